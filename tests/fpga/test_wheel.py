# SPDX-License-Identifier: GPL-2.0-only
"""A colour wheel: its lock, the light that depends on it, and programs in step with it.

The turns are a hundred times shorter than a real wheel's. The loop counts in turns, so it does
not notice. The model's serializer is given the same indexes.
"""

import math
import zlib
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

from fpga.interface import Command, Control, Error, Flag, Irq, Pause, Reg, Status, Trigger
from fpga.native import FULL
from fpga.simulation import SETTLE, Event, Simulation

TURN, WINDOW, OFFSET = 4096, 40, 3000
RUNNING = Control.LINK | Control.RUN | Control.LIGHT | Control.CRC
LOOP = (Reg.WHEEL_PERIOD, Reg.WHEEL_PHASE, Reg.WHEEL_SPEED)


def start(head, turn=TURN, gain=0):
    """Returns the TIME of a due index. A wheel with no inertia then has a phase of 0."""
    sim = head.sim
    head[Reg.WHEEL_OFFSET], head[Reg.WHEEL_WINDOW], head[Reg.WHEEL_GAIN] = OFFSET, WINDOW, gain
    head[Reg.WHEEL_TICKS] = turn
    due = sim.time() + 200
    head[Reg.WHEEL_START] = due
    if not sim.world.wheel_inertia:
        sim.world.wheel_turn, sim.world.index_delay = turn, turn // 2
        sim.run(2 * turn + 300)
        due += 3 * turn + head[Reg.WHEEL_PHASE] % turn
        head[Reg.WHEEL_START] = due
    return due


def after_index(head, turns=1):
    """Runs until the loop has dealt with an index, and returns when that came."""
    for _ in range(turns):
        while not head.pins("wheel_index"):
            head.sim.run(5)
        head.sim.run(100)
    return head.events(Event.INDEX)["tick"][-2]


def await_lock(head, turns=30):
    head.wait(Reg.STATUS, Status.LOCKED, Status.LOCKED, turns * head[Reg.WHEEL_TICKS])
    assert head.agreed(Reg.STATUS) & Status.LOCKED and head.agreed(Reg.IRQ_STATUS) & Irq.LOCK
    head[Reg.IRQ_STATUS] = Irq.LOCK


def hold(head):
    head.play([head.slot(flags=Flag.GLOBAL | Flag.HOLD | Flag.RED)])


@contextmanager
def wheel_head(**world):
    with Simulation(wheel_fitted=1, **world) as sim:
        yield sim.heads[0].power_up()


def gain_for(turn, top_turn, inertia):
    """The rule of Documentation/serializer.rst, in ticks"""
    return min(int(math.log2(3_400_000 * top_turn * inertia / turn ** 3)), 15)


# The time constant in turns, as stated and as it is, and the top speed over the wanted one
MOTORS = [(12, 12, 2.2)] + FULL * [(60, 30, 2.2), (60, 60, 2.2), (60, 240, 2.2), (30, 30, 4.4),
                                   (60, 60, 1.15)]


@pytest.mark.parametrize("stated, real, headroom", MOTORS)
def test_a_wheel_locks_from_rest_as_in_the_model(stated, real, headroom):
    top_turn = round(TURN / headroom)
    with wheel_head(wheel_turn=top_turn, wheel_inertia=real * TURN, index_jitter=2,
                    index_bounces=1) as head:
        hold(head)
        head[Reg.IRQ_ENABLE] = Irq.LOCK
        start(head, gain=gain_for(TURN, top_turn, stated * TURN))
        for _ in range(1000):
            after_index(head)
            for register in LOOP:
                head.agreed(register)
            if head.agreed(Reg.STATUS) & Status.LOCKED:
                break
        (locked,), (lit,) = head.events(Event.IRQ)["tick"], head.events(Event.GATES)["tick"]
        assert abs(lit - locked) < 8
        assert head[Reg.WHEEL_SPEED] == pytest.approx(0xffff / headroom, 0.1)

        if FULL:    # The motor grows weaker, and then the frame rate changes.
            for turn in range(100):
                head.sim.world.wheel_turn += turn % 25 == 0
                after_index(head)
                assert all(head.agreed(it) for it in (Reg.WHEEL_PERIOD, Reg.WHEEL_SPEED))
            assert len(head.events(Event.GATES)) == 1
            head[Reg.IRQ_STATUS] = Irq.LOCK
            start(head, TURN * 6 // 5 & ~1, gain_for(TURN * 6 // 5, top_turn, stated * TURN))
            assert not head.pins("light_gates")
            await_lock(head, 1000)
            assert head.agreed(Reg.ERROR) == 0 and head.pins("light_gates")


@pytest.mark.parametrize("gain", [0, 7, 15] if FULL else [15])
def test_the_loop_agrees_with_the_model_on_wild_indexes(gain):
    with wheel_head() as head:
        start(head, gain=gain)
        speeds = set()
        for _ in range(200 if FULL else 25):
            head.sim.world.wheel_turn = head.sim.random.choice([700, 4000, 4096, 4200, 7000])
            head.sim.world.index_delay = head.sim.random.randrange(300)
            after_index(head)
            speeds.add([head.agreed(it) for it in LOOP][-1])
        assert len(speeds) > 3


def test_no_light_without_the_lock_and_none_after_a_lost_index():
    with wheel_head() as head:
        sim = head.sim
        hold(head)
        assert not len(head.events(Event.GATES)), "a driver that knows of no wheel lit it"
        start(head)
        await_lock(head)
        assert head.pins("light_gates")

        # A stray index costs the light for sixteen turns, and is no error.
        for shift, stays in ((WINDOW, True), (-WINDOW, True), (-WINDOW - 1, False)):
            sim.world.index_delay = TURN // 2 + shift
            after_index(head)
            assert head.agreed(Reg.WHEEL_PHASE) == shift % 2 ** 32
            assert bool(head.agreed(Reg.STATUS) & Status.LOCKED) == stays
            assert bool(head.pins("light_gates")) == stays
        sim.world.index_delay = TURN // 2 + WINDOW // 2
        after_index(head, 15)
        assert not head.pins("light_gates") and head.pins("light_permit")
        sim.world.index_delay = TURN // 2
        last = after_index(head)
        assert head.pins("light_gates")

        # No register is touched from here until the light is out for good.
        sim.world.index_lost = 1
        sim.run(2 * TURN)
        sim.world.index_lost = 0
        sim.run(20 * TURN)
        cut, dropped = head.events(Event.GATES)[-1], head.events(Event.PERMIT)[-1]
        assert not cut["value"] and 0 < cut["tick"] - last - TURN - WINDOW <= 8
        assert not dropped["value"] and 0 < dropped["tick"] - last - TURN * 3 // 2 <= 8
        assert head.agreed(Reg.ERROR) == Error.WHEEL and head.agreed(Reg.WHEEL_SPEED) == 0
        assert not head.agreed(Reg.STATUS) & (Status.LOCKED | Status.HOLDING | Status.PERMIT)

        # A wheel that runs up again is slow, which is no second error.
        sim.world.wheel_turn = 2 * TURN
        head[Reg.ERROR] = Error.WHEEL
        after_index(head, 3)
        assert head.agreed(Reg.ERROR) == 0 and head.agreed(Reg.WHEEL_SPEED) == 0xffff


if FULL:
    @pytest.mark.parametrize("turn", [TURN // 2, TURN * 2, TURN + 3])
    def test_a_wheel_at_the_wrong_speed_never_locks(turn):
        with wheel_head() as head:
            hold(head)
            start(head)
            head.sim.world.wheel_turn = turn
            head.sim.world.index_delay = 0
            head.sim.run(40 * TURN)
            head[Reg.WHEEL_START] = head.sim.time() + 200
            after_index(head, 3)
            head[Reg.WHEEL_START] = head.sim.time() + turn * 2 - 110
            after_index(head, 40)
            assert not head.agreed(Reg.IRQ_STATUS) & Irq.LOCK and not len(head.flashes())


def test_dark_mirrors_stay_off_until_the_lock():
    with wheel_head() as head:
        head[Reg.CONTROL] = RUNNING | Control.DARK
        slot = head.slot(flags=Flag.GLOBAL | Flag.GREEN | Flag.INVERT)
        head.arm([slot], repeat=0)
        head.wait(Reg.FRAME_COUNT, ~0, 2)
        head.sim.run(100)
        assert head.mirrors() == zlib.crc32(bytes(head.rows * head.row_bytes))
        assert head.agreed(Reg.FRAME_CRC) == head.crc(slot)
        start(head)
        await_lock(head)
        head.sim.run(3 * slot.length)
        assert head.mirrors() == zlib.crc32(bytes(~np.frombuffer(head.rows_of(slot), np.uint8)))


def frame_times(head, count):
    times = []
    for _ in range(count):
        head.wait_irq(Irq.FRAME)
        times.append(head.agreed(Reg.FRAME_TIME))
    return times


def test_passes_begin_on_beats_through_switches_and_pauses():
    with wheel_head() as head:
        sim = head.sim
        beat = start(head) + OFFSET
        await_lock(head)
        even, odd, other = (head.slot(length=TURN * 5 // 2) for _ in range(3))
        short = replace(other, length=TURN + 1000, light_ticks=TURN + 1000 - SETTLE)

        def arm(slots, flags, repeat):
            head.prepare(slots, repeat=repeat, trigger=Trigger.WHEEL | flags)
            head[Reg.NEXT_SLOTS] = 1
            head[Reg.COMMAND] = Command.ARM

        def half_turns(count):
            halves, rest = np.divmod(np.array(frame_times(head, count)) - beat, TURN // 2)
            assert not rest.any()
            return list(halves)

        # The parity goes on through a switch, and a plain program waits for a whole turn.
        arm([even, odd], Trigger.ALTERNATE, 3)
        halves = half_turns(1)
        arm([odd, even], Trigger.ALTERNATE, 2)
        halves += half_turns(3)
        arm([short], 0, 3)
        halves += half_turns(3)
        assert halves[0] % 2 == 0 and list(np.diff(halves)) == [5, 5, 5, 5, 6, 4]

        head[Reg.PAUSE] = Pause.AT_PASS
        head.wait_irq(Irq.PAUSED)
        head[Reg.COMMAND] = Command.GO
        head.finish()
        head[Reg.PAUSE] = 0
        head[Reg.NEXT_START] = not_before = sim.time() + 3 * TURN
        head[Reg.IRQ_STATUS] = Irq.FRAME
        arm([odd, even], Trigger.ALTERNATE | Trigger.TIMED, 1)
        (half,) = half_turns(1)
        assert half % 2 == 0 and 0 <= beat + half * TURN // 2 - not_before < TURN
        head.finish()

        flashes = head.same_light()
        assert list(flashes["crc"]) == [head.crc(it) for it in (
            even, odd, even, even, odd, other, other, other, odd)]
        assert (flashes["start"][7] - flashes["start"][0]) % TURN == 0


def test_both_halves_of_an_alternating_program_must_lie_in_the_store(head):
    head.prepare([head.slot()], trigger=Trigger.ALTERNATE)
    head[Reg.NEXT_ADDRESS] = head[Reg.STORE_KIB] * 1024 - 64
    head[Reg.COMMAND] = Command.ARM
    head.sim.run(10)
    assert head.agreed(Reg.ERROR) == Error.PROGRAM
