# SPDX-License-Identifier: GPL-2.0-only
"""What keeps the mirrors safe: errors, the watchdog, parking and the idle cycle."""

import zlib
from dataclasses import replace

import numpy as np
import pytest

from fpga.interface import Command, Control, Error, Flag, Irq, Reg, Status
from fpga.native import FULL, STORE_BYTES
from fpga.simulation import DESIGNS, PHASE, SETTLE, Event, Simulation

LIT = Flag.GLOBAL | Flag.GREEN
IDLES = Flag.IDLE | Flag.WAIT
BUSY = Status.PLAYING | Status.ARMED


def await_error(head, error):
    head.wait(Reg.ERROR, ~0, error)
    assert head[Reg.IRQ_STATUS] & Irq.ERROR


def recover(head):
    head.wait(Reg.STATUS, BUSY, 0)
    head[Reg.COMMAND] = Command.FEED
    head[Reg.ERROR] = 0x1f
    head[Reg.IRQ_STATUS] = 0xf


def assert_dark_from(head, tick):
    last = head.events(Event.GATES)[-1]
    assert last["value"] == 0 and last["tick"] <= tick


def assert_only_whole_planes_were_reset(head):
    rows = head.events(Event.ROW)
    for tick in head.events(Event.RESET)["tick"]:
        assert list(rows[rows["tick"] < tick]["value"][-head.rows:]) == list(range(head.rows))


def test_bad_slots_stop_the_program_before_they_load(head):
    good = head.slot()
    bad_changes = [
        dict(address=16), dict(stride=136), dict(first_row=1), dict(first_row=0xffff, rows=2),
        dict(rows=0x8001), dict(stride=-128), dict(address=STORE_BYTES - 767 * 128),
        dict(address=STORE_BYTES, stride=-128), dict(stride=1 << 30, rows=5),
        dict(stride=-1 << 31, rows=3), dict(flags=3 | 0xf0), dict(flags=Flag.GROUPS),
        dict(flags=LIT | 4), dict(flags=LIT | 1 << 23), dict(flags=LIT | 1 << 31),
        dict(flags=Flag.HOLD), dict(flags=Flag.HOLD | Flag.PHASED),
        dict(load_delay=399), dict(load_delay=4323), dict(light_ticks=3073),
        dict(light_start=0xffff_ffff, light_ticks=2), dict(level=0x10000), dict(reserved=1),
        dict(flags=LIT | Flag.ACTUATOR, actuator_start=4322),
        dict(flags=LIT | Flag.STAMP, light_start=4322, light_ticks=0), dict(idle_start=1),
        dict(flags=IDLES, light_ticks=0), dict(flags=IDLES, rows=0),
        dict(flags=Flag.IDLE, rows=0, light_ticks=0),
        dict(flags=IDLES | Flag.GLOBAL, rows=0, light_ticks=0),
        dict(flags=IDLES | Flag.PHASED, rows=0, light_ticks=0),
    ]
    for changes in bad_changes:
        head.arm([good, replace(good, **changes)])
        await_error(head, Error.PROGRAM)
        assert head.agreed(Reg.ERROR) and head.agreed(Reg.SLOT) == 0, changes
        recover(head)
    # Each stopped as its load was due, which is when the light would have come on.
    assert not len(head.flashes())


def test_slots_at_the_limits_are_good(head):
    plane = head.slot()
    top = head.upload(head.rows_of(plane), STORE_BYTES - 768 * 128)
    head.play([
        replace(plane, address=top),
        replace(plane, flags=Flag.GREEN, load_delay=400, address=0xffff_ffe0, rows=0),
        replace(plane, flags=LIT | Flag.FILL, address=0xffff_ffe0, load_delay=4322),
        replace(plane, flags=Flag.ACTUATOR, actuator_start=4321, first_row=768, rows=0),
        replace(plane, address=STORE_BYTES - 128, stride=-128),
    ])
    assert len(head.same_light()) == 4


def test_bad_next_registers_stop_what_plays(head):
    slot = head.slot(length=100_000, light_ticks=0)
    for changes in ({Reg.NEXT_ADDRESS: 32}, {Reg.NEXT_SLOTS: 0}, {Reg.NEXT_SLOTS: 262145},
                    {Reg.NEXT_LOOP: 1}, {Reg.NEXT_LOOP: 1 << 31},
                    {Reg.NEXT_ADDRESS: STORE_BYTES - 64, Reg.NEXT_SLOTS: 2},
                    {Reg.NEXT_ADDRESS: 0xffff_ffc0}):
        head.arm([slot])
        head.wait_irq(Irq.SWITCH)
        for register, value in changes.items():
            head[register] = value
        head[Reg.COMMAND] = Command.ARM
        await_error(head, Error.PROGRAM)
        assert head.agreed(Reg.ERROR), changes
        recover(head)


@pytest.mark.parametrize("lead_in, length, groups", [(False, 3072, 1), (True, 3 * PHASE, 3)])
def test_a_group_that_cannot_fire_in_time_is_an_error(head, lead_in, length, groups):
    slot = head.slot(flags=Flag.PHASED, length=length, light_ticks=0)
    head.arm([head.slot(light_ticks=0)] * lead_in + [slot])
    await_error(head, Error.PROGRAM)
    assert head.agreed(Reg.ERROR) and not head.agreed(Reg.IRQ_STATUS) & Irq.DONE
    assert [value for value in head.events(Event.RESET)["value"] if value != 15] == [
        1, 2, 4][:groups]


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("trouble", ["rows stall", "slot stalls", "slow", "bad row", "bad slot"])
def test_a_store_that_falls_behind_never_shows_half_a_plane(design, trouble):
    with Simulation(design) as sim:
        head = sim.heads[0].power_up()
        slots = [head.slot(), head.slot()]
        head.prepare(slots, repeat=0)
        if trouble.startswith("bad"):
            sim.world.bad_from = (head[Reg.NEXT_ADDRESS] + 96 if trouble == "bad slot" else
                                  slots[1].address + (head.rows - 1) * head.stride)
            sim.world.bad_to = sim.world.bad_from + 32
        head[Reg.COMMAND] = Command.ARM
        head[Reg.IRQ_ENABLE] = Irq.ERROR
        head.wait_irq(Irq.SWITCH)
        sim.run(slots[0].length - 150 if trouble == "slot stalls" else 1500)
        sim.world.stall_reads = "stall" in trouble
        sim.world.memory_percent = 10 if trouble == "slow" else 95
        assert sim.run_to_irq(30_000) and head[Reg.ERROR] == Error.UNDERRUN
        stopped = head.events(Event.IRQ)["tick"][-1] if trouble != "bad slot" else sim.now

        # The idle cycle needs no store, but the bank is in use until the store answers.
        head[Reg.IDLE_TICKS] = 1
        sim.run(2 * slots[0].length + 100)
        assert len(head.events(Event.RESET, stopped))
        assert bool(head[Reg.STATUS] & Status.PLAYING) == ("stall" in trouble)
        if trouble != "bad slot":
            assert_dark_from(head, stopped)
        assert_only_whole_planes_were_reset(head)

        sim.world.stall_reads, sim.world.memory_percent, sim.world.bad_to = 0, 95, 0
        head[Reg.COMMAND] = Command.STOP     # for the model, which had no trouble
        head[Reg.IDLE_TICKS] = 1_000_000
        sim.run(SETTLE)
        recover(head)
        head.play(slots)
        crcs = [head.crc(slot) for slot in slots]
        assert list(head.flashes()["crc"][-2:]) == crcs and set(head.flashes()["crc"]) == set(crcs)
        assert head[Reg.FRAME_CRC] == head.crc(*slots)


def test_stop_at_any_moment_leaves_a_head_that_plays(each_head):
    head, sim = each_head, each_head.sim
    old, new = head.slot(), head.slot()
    # The first load, the first start, the second load and the second start, from ARM
    turns = np.cumsum([400, head.load_ticks(head.rows), SETTLE, old.length - SETTLE])
    moments = [0, 50, *(turns[:, None] + np.arange(-16, 1, 1 if FULL else 8)).flat]
    for moment in moments:
        head.arm([old], repeat=0)
        sim.run(moment)
        head[Reg.COMMAND] = Command.STOP
        stopped = sim.now
        head.wait(Reg.STATUS, BUSY, 0, ticks=1000)
        head.play([new])
        flashes = head.flashes()
        assert flashes["crc"][-1] == head.crc(new) == head[Reg.FRAME_CRC]
        assert (flashes["start"] + flashes["ticks"])[:-1].max(initial=0) <= stopped + 3
    assert_only_whole_planes_were_reset(head)


def test_stop_wins_over_arm_in_one_write(head):
    head.prepare([head.slot()])
    head[Reg.COMMAND] = Command.ARM | Command.STOP
    assert not head.agreed(Reg.STATUS) & BUSY


def test_idling_lands_every_mirror_half_the_time(each_head):
    head = each_head
    head[Reg.IDLE_TICKS] = 12_000
    head.sim.run(60_000)
    assert set(np.diff(head.events(Event.RESET)["tick"])) == {12_000}
    assert not len(head.events(Event.GATES))

    # A slot that loads nothing lights what the last idle reset landed.
    head.excused.append("stale-data")
    shown = []
    for _ in range(2):
        assert head.run_to_reset(24_000)
        head.play([head.slot(rows=0, flags=Flag.RED)])
        shown.append(head.flashes()["crc"][-1])
    size = head.rows * head.row_bytes
    assert set(shown) == {zlib.crc32(b"\0" * size), zlib.crc32(b"\xff" * size)}


def test_the_watchdog_puts_the_light_out_and_idles(head):
    head.arm([head.slot()], repeat=0)
    head[Reg.IDLE_TICKS] = 5000
    head[Reg.COMMAND] = Command.FEED
    head[Reg.WATCHDOG_TICKS] = 10_000
    for _ in range(3):
        head.sim.run(9900)
        head[Reg.COMMAND] = Command.FEED
    fed = head.sim.now
    await_error(head, Error.WATCHDOG)
    head.sim.run(16_000)

    last = head.same_light(cuts=1)[-1]
    assert abs(last["start"] + last["ticks"] - fed - 10_000) < 16
    assert len(head.events(Event.RESET, fed + 10_000)) >= 2
    head[Reg.ERROR] = Error.WATCHDOG
    head[Reg.COMMAND] = Command.ARM
    assert head.agreed(Reg.ERROR) == Error.WATCHDOG and not head.agreed(Reg.STATUS) & BUSY

    recover(head)
    head[Reg.WATCHDOG_TICKS] = 0
    head.play([head.slot()])


@pytest.mark.parametrize("after", [200, 3000])
@pytest.mark.parametrize("cause", ["power fails", "RUN is cleared", "LINK is cleared"])
def test_parking_is_dark_and_waits_for_the_mirrors(each_head, cause, after):
    head, sim = each_head, each_head.sim
    slot = head.slot()
    head.arm([slot], repeat=0)
    head.wait_irq(Irq.SWITCH)
    sim.run(slot.length + after)
    if cause == "power fails":
        head.power_fail(True)
    else:
        head[Reg.CONTROL] &= ~(Control.RUN if cause == "RUN is cleared" else Control.LINK)
    asked = sim.now
    head.wait(Reg.STATUS, Status.PARKED, Status.PARKED)

    assert_dark_from(head, asked + (1 if cause == "power fails" else 5))
    head.same_light(cuts=1)
    (parked,) = head.events(Event.PARK)["tick"]
    assert 0 <= parked - max(asked, head.events(Event.RESET)["tick"][-1] + SETTLE) < 20
    assert 0 <= sim.now - parked - (30_000 if sim.part == "dlp7000" else SETTLE) < 100
    sim.run(20)
    assert head.events(Event.LINK)["value"][-1] == (cause != "LINK is cleared")
    head[Reg.COMMAND] = Command.ARM
    assert not head.agreed(Reg.STATUS) & BUSY


def test_power_fail_holds_the_head_parked_until_it_is_cleared(each_head):
    head = each_head
    head.power_fail(True)
    head.sim.run(40_000)
    head[Reg.ERROR] = Error.POWER_FAIL
    assert head.agreed(Reg.ERROR) == Error.POWER_FAIL
    assert head.agreed(Reg.STATUS) & Status.POWER_FAIL
    head.power_fail(False)
    head.sim.run(5000)
    assert head.agreed(Reg.STATUS) & (Status.PARKED | Status.POWER_FAIL) == Status.PARKED

    head[Reg.ERROR] = Error.POWER_FAIL
    head.wait(Reg.STATUS, Status.PARKED, 0)
    slot = head.slot()
    head.play([slot])
    assert list(head.flashes()["crc"]) == [head.crc(slot)]


def test_losing_the_link_parks():
    with Simulation("dlp670re") as sim:
        head = sim.heads[0].power_up()
        head.arm([head.slot()], repeat=0)
        head.wait_irq(Irq.SWITCH)
        sim.run(3000)
        sim.world.init_ticks, lost = 0, sim.now
        head.wait(Reg.STATUS, ~0, Status.PARKED)
        assert_dark_from(head, lost + 5)
        assert len(head.events(Event.PARK)) == 1


def test_a_refresh_that_falls_due_as_parking_begins_is_waited_for_or_dropped():
    refresh_ticks, refreshed = 2 * SETTLE, set()
    with Simulation("dlp670re") as sim:
        head = sim.heads[0].power_up()
        head[Reg.REFRESH_TICKS] = refresh_ticks
        head.prepare([head.slot(flags=LIT | Flag.WAIT, stride=0)])
        for early in range(2, 9):
            head[Reg.COMMAND] = Command.ARM
            head.wait(Reg.STATUS, Status.WAITING, Status.WAITING)
            assert head.run_to_reset(2 * refresh_ticks)
            # Unlike a register write, losing the link can be placed on a tick.
            sim.run(refresh_ticks - early)
            sim.world.init_ticks, lost = 0, sim.now
            head.wait(Reg.STATUS, Status.PARKED, Status.PARKED)

            reset, parked = (head.events(kind)["tick"][-1] for kind in (Event.RESET, Event.PARK))
            assert parked - reset >= SETTLE, early
            refreshed.add(bool(reset > lost))
            head[Reg.COMMAND] = Command.STOP     # for the model, which kept its link
            sim.world.init_ticks = 1
            head.wait(Reg.STATUS, Status.PARKED, 0)
    assert refreshed == {False, True}
