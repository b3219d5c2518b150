# SPDX-License-Identifier: GPL-2.0-only
"""Pauses between exposures and passes, and the ways out of them."""

import zlib
from dataclasses import replace

import numpy as np
import pytest

from fpga.interface import Command, Control, Error, Flag, Irq, Pause, Reg, Slot, Status, Trigger
from fpga.native import FULL
from fpga.simulation import DESIGNS, PHASE, SETTLE, Event, Simulation

LIT = Flag.GLOBAL | Flag.GREEN
STATE = Status.PLAYING | Status.ARMED | Status.WAITING | Status.HOLDING | Status.PAUSED
PAUSED = Status.PLAYING | Status.PAUSED


def state(head):
    return head.agreed(Reg.STATUS) & STATE


def await_pause(head):
    head.wait_irq(Irq.PAUSED)
    head.sim.run(30)
    assert state(head) == PAUSED


@pytest.mark.parametrize("where, shown", [(Pause.AT_MARK, [0, 2, 3, 5]), (Pause.AT_PASS, [0, 3])])
def test_go_plays_from_one_pause_to_the_next(head, where, shown):
    slots = [head.slot(flags=LIT | Flag.MARK * (index == 1)) for index in range(3)]
    head[Reg.PAUSE] = where
    head[Reg.COMMAND] = Command.GO      # nothing has paused: ignored
    head.arm(slots, repeat=2)
    for count in shown:
        await_pause(head)
        assert len(head.flashes()) == count
        head[Reg.COMMAND] = Command.GO
    head.finish()

    assert list(head.same_light(drift=8)["crc"]) == [head.crc(slot) for slot in slots] * 2
    assert head.agreed(Reg.FRAME_CRC) == head.crc(*slots) and head.agreed(Reg.FRAME_COUNT) == 2


def test_a_pause_ends_a_hold_and_its_pulse_and_idles(head):
    head[Reg.IDLE_TICKS] = 5000
    held = head.slot(flags=LIT | Flag.HOLD | Flag.MARK | Flag.TRIGGER_OUT, trigger_start=SETTLE,
                     trigger_ticks=0xffffffff)
    after = head.slot()
    head.arm([held, after])
    head.wait_irq(Irq.SWITCH)
    head[Reg.PAUSE] = Pause.AT_MARK
    await_pause(head)
    paused = head.sim.now
    head.sim.run(13_500)
    assert abs(head[Reg.FRAME_AGE] - held.length) <= 2 and state(head) == PAUSED
    assert list(np.diff(head.events(Event.RESET, paused)["tick"])) == [5000] * 2
    head[Reg.PAUSE] = 0
    asked = head.sim.now
    head.finish()

    flashes = head.same_light(drift=8)
    assert flashes[["ticks", "crc"]].tolist() == [(it.light_ticks, head.crc(it))
                                                  for it in (held, after)]
    assert head.same_pulses() == 1
    assert flashes["start"][1] - SETTLE - head.sim.latency - asked <= (
        3 * head.load_ticks(head.rows) + 2 * SETTLE + 10)


def test_a_phased_band_comes_back_with_all_else_off(head):
    """The idle cycle has left every mirror on, and the slot resets only one group."""
    head[Reg.IDLE_TICKS] = 1
    band = head.slot(first_row=200, rows=100, flags=Flag.GROUPS | 0x20 | Flag.GREEN,
                     light_start=2000, light_ticks=500, load_delay=2000)
    head[Reg.PAUSE] = Pause.AT_PASS
    head.arm([band], repeat=2)
    for idled in (1, 2):
        await_pause(head)
        for _ in range(idled):
            assert head.run_to_reset(10_000)
            head.sim.run(500)
        head[Reg.COMMAND] = Command.GO
    head.finish()

    plane = bytes(200 * 128) + head.rows_of(band) + bytes(468 * 128)
    assert list(head.same_light(drift=8)["crc"]) == [zlib.crc32(plane)] * 2


def test_a_wait_pauses_at_once_and_keeps_its_edges(head):
    head.arm([head.slot(flags=LIT | Flag.WAIT)], repeat=0, trigger=Trigger.IN_ENABLE)
    head.wait_irq(Irq.SWITCH)
    head[Reg.PAUSE] = Pause.AT_PASS
    await_pause(head)
    head[Reg.COMMAND] = Command.GO
    head.wait(Reg.STATUS, Status.WAITING, Status.WAITING)
    head[Reg.PAUSE] = Pause.AT_PASS     # takes the GO back
    await_pause(head)
    head.pulse()
    head.sim.run(4000)
    assert head.agreed(Reg.EARLY) == 1 and not len(head.flashes())

    head[Reg.COMMAND] = Command.GO
    head[Reg.PAUSE] = Pause.AT_PASS     # and so it does on the way out
    await_pause(head)
    assert not len(head.flashes())
    head[Reg.PAUSE] = 0
    head.wait(Reg.STATUS, Status.WAITING, Status.WAITING)
    assert len(head.same_light()) == 1


def test_a_wait_behind_a_lead_in_pauses(head):
    head.arm([head.slot(light_ticks=0), head.slot(flags=LIT | Flag.WAIT)])
    head.wait(Reg.STATUS, Status.WAITING, Status.WAITING)
    head[Reg.PAUSE] = Pause.AT_PASS
    head.sim.run(30)
    assert state(head) == Status.PLAYING | Status.WAITING
    head[Reg.PAUSE] = Pause.AT_MARK
    await_pause(head)


def test_a_stop_at_any_step_out_of_a_pause_shows_nothing(head):
    head[Reg.IDLE_TICKS] = 1
    slot = head.slot()
    # In the idle cycle's load, the zeros' load, their switching time and the slot's own load
    for ticks in (1000, 4000, 6700, 9000):
        head[Reg.PAUSE] = Pause.AT_PASS
        head.arm([slot])
        await_pause(head)
        head[Reg.COMMAND] = Command.GO
        head.sim.run(ticks)
        head[Reg.COMMAND] = Command.STOP
        head.wait(Reg.STATUS, STATE, 0, ticks=2000)
        head.sim.run(3500)
    assert head.agreed(Reg.PAUSE) == Pause.AT_PASS
    head[Reg.PAUSE] = 0
    head.play([slot])
    assert list(head.same_light()["crc"]) == [head.crc(slot)]


def test_rows_that_do_not_come_again_are_an_underrun(head):
    head[Reg.PAUSE] = Pause.AT_PASS
    head.arm([head.slot()])
    await_pause(head)
    head.sim.world.stall_reads = 1
    head[Reg.COMMAND] = Command.GO
    head.wait(Reg.ERROR, ~0, Error.UNDERRUN, ticks=15_000)
    head.sim.world.stall_reads = 0
    head.sim.run(5000)
    assert not head[Reg.STATUS] & STATE and not len(head.flashes())


def random_job(head):
    """Exposures of any kind, some behind a wait, which may idle."""
    pick, load = head.sim.random, head.load_ticks(head.rows)
    delay = max(load, SETTLE)
    plane = head.slot(length=SETTLE + load + 4 * PHASE)
    slots = []
    for _ in range(pick.randrange(3, 6)):
        flags = LIT | Flag.STAMP | pick.getrandbits(32) & (Flag.INVERT | Flag.MARK | Flag.HOLD)
        kind = pick.choice(["runs", "waits", "idles"])
        if kind == "idles":
            slots.append(Slot(flags=Flag.WAIT | Flag.IDLE, load_delay=delay, length=delay + load,
                              idle_start=pick.randrange(1, 3000)))
        slots.append(replace(plane, flags=flags | Flag.WAIT * (kind == "waits"),
                             level=pick.randrange(1, 1 << 16), light_ticks=1000,
                             light_start=SETTLE + pick.randrange(500)))
    return slots


@pytest.mark.parametrize("design, seed", [(design, seed) for design in DESIGNS
                                          for seed in range(8)][:None if FULL else 1])
def test_random_jobs_with_pauses_levels_and_idle_waits(design, seed):
    with Simulation(design, seed) as sim:
        head, pick = sim.heads[-1].power_up(), sim.random
        sim.time()
        head[Reg.CONTROL] |= Control.DARK * (seed % 2)
        head[Reg.IDLE_TICKS] = pick.randrange(20_000)
        head[Reg.REFRESH_TICKS] = pick.choice([0, 3 * head.load_ticks(head.rows)])
        head[Reg.PAUSE] = pick.choice([Pause.AT_MARK, Pause.AT_PASS])
        head.arm(random_job(head), repeat=2, delay=pick.choice([0, 1, 300]),
                 trigger=Trigger.IN_ENABLE | pick.choice([0, Trigger.IN_LEVEL]))
        while not head[Reg.IRQ_STATUS] & Irq.DONE:
            assert not head[Reg.ERROR]
            sim.run(200)
            if head[Reg.IRQ_STATUS] & Irq.PAUSED:
                await_pause(head)
                sim.run(pick.randrange(12_000))
                head[Reg.COMMAND] = Command.GO
            elif head[Reg.STATUS] & Status.WAITING:
                sim.run(pick.randrange(30, 12_000))
                head.trigger(True)
                sim.run(SETTLE + 100)
                head.trigger(False)
        head.finish()
        head[Reg.COMMAND] = Command.STOP
        sim.run(30)

        # A hold that waits for an edge is as much longer as the gateware was ahead.
        head.same_light(drift=24, cuts=12)
        head.same_stamps(drift=24)
        for register in (Reg.FRAME_COUNT, Reg.FRAME_CRC, Reg.MARKS, Reg.EARLY):
            head.agreed(register)
