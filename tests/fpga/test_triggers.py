# SPDX-License-Identifier: GPL-2.0-only
"""Trigger in and out."""

from dataclasses import replace

import numpy as np
import pytest

from fpga.interface import Command, Flag, Irq, Reg, Slot, Status, Trigger
from fpga.simulation import SETTLE, Event

LIT = Flag.GLOBAL | Flag.GREEN


def await_waiting(head):
    head.wait(Reg.STATUS, Status.WAITING, Status.WAITING)
    head.sim.run(50)
    assert head.agreed(Reg.STATUS) & Status.WAITING


@pytest.mark.parametrize("mode, delay", [(0, 0), (0, 1), (Trigger.IN_FALLING, 777)])
def test_a_slot_starts_a_fixed_time_after_its_edge(head, mode, delay):
    head.arm([head.slot(flags=LIT | Flag.WAIT)], repeat=3, delay=delay,
             trigger=Trigger.IN_ENABLE | mode)
    edges = []
    for _ in range(3):
        await_waiting(head)
        edges.append(head.pulse() + (10 if mode else 0))
    head.finish()

    starts = head.same_light()["start"] - SETTLE
    assert list(starts - edges) == [3 + head.sim.latency + delay] * 3
    assert head.agreed(Reg.EARLY) == 0


@pytest.mark.parametrize("mode, shown", [(0, 3), (Trigger.DROP_EARLY, 1)])
def test_early_edges_are_kept_or_dropped(head, mode, shown):
    head.arm([head.slot(flags=LIT | Flag.WAIT)], repeat=0, trigger=Trigger.IN_ENABLE | mode)
    head.pulse()                        # before the program plays: nothing
    await_waiting(head)
    for _ in range(3):
        head.pulse()
    head.sim.run(15_000)

    flashes = head.same_light()
    assert len(flashes) == shown and set(np.diff(flashes["start"])) <= {4322}
    assert head.agreed(Reg.EARLY) == 2
    await_waiting(head)


def test_idling_forgets_kept_edges(head):
    slot = head.slot(flags=LIT | Flag.WAIT)
    for _ in range(2):
        head.arm([slot], trigger=Trigger.IN_ENABLE)
        await_waiting(head)
        assert head.agreed(Reg.EARLY) == 0
        head.pulse()
        head.pulse()
        head.finish()
    assert len(head.same_light()) == 2


@pytest.mark.parametrize("mode, between, shown, early", [
    (Trigger.CARRY, None, 4, 1),
    (Trigger.CARRY | Trigger.DROP_EARLY, None, 1, 1),
    (Trigger.CARRY, Command.STOP, 1, 1),
    (Trigger.CARRY, Command.CUT, 1, 1),
    (0, None, 1, 0)])
def test_edges_after_the_end_are_counted_and_may_be_carried(head, mode, between, shown, early):
    slot = head.slot(flags=LIT | Flag.WAIT)
    head.pulse()                        # before any program: nothing
    head.arm([slot], trigger=Trigger.IN_ENABLE | mode & Trigger.DROP_EARLY)
    await_waiting(head)
    head.pulse()
    head.pulse()
    head.finish()
    head.pulse()
    head[Reg.COMMAND] = Command.TRIGGER
    head.sim.run(10)
    if between:
        head[Reg.COMMAND] = between
        head.sim.run(10)
        head.pulse()
    head.arm([slot], repeat=0, trigger=Trigger.IN_ENABLE | mode)
    head.sim.run(20_000)

    await_waiting(head)
    flashes = head.same_light()
    assert len(flashes) == shown and head.agreed(Reg.LIT_TICKS) == flashes["ticks"].sum()
    assert (head.agreed(Reg.EARLY), head.agreed(Reg.DRY_EDGES)) == (early, 2)


def test_the_light_of_a_slot_that_is_stopped_is_counted(head):
    head.arm([head.slot(flags=LIT, length=50_000, light_ticks=40_000)])
    head.sim.run(20_000)
    head[Reg.COMMAND] = Command.STOP
    head.sim.run(100)
    assert 0 < head[Reg.LIT_TICKS] == head.flashes()["ticks"].sum() < 40_000


def test_edges_need_in_enable(head):
    head.arm([head.slot(flags=LIT | Flag.WAIT)])
    await_waiting(head)
    head.pulse()
    await_waiting(head)


@pytest.mark.parametrize("mode, shown", [(0, 3), (Trigger.DROP_EARLY, 1)])
def test_the_trigger_command_is_an_edge_that_needs_no_in_enable(head, mode, shown):
    head.arm([head.slot(flags=LIT | Flag.WAIT)], repeat=0, trigger=mode)
    head[Reg.COMMAND] = Command.TRIGGER     # before the program plays: nothing
    await_waiting(head)
    for _ in range(3):
        head[Reg.COMMAND] = Command.TRIGGER
    head.sim.run(15_000)
    assert len(head.same_light()) == shown and head.agreed(Reg.EARLY) == 2


def test_a_command_and_an_edge_in_one_tick_both_count(head):
    head.arm([head.slot(length=100_000)], trigger=Trigger.IN_ENABLE)
    head.wait_irq(Irq.SWITCH)
    # A write takes effect a few ticks after it is begun, and how many varies.
    for lead in list(range(12)) * 5:
        head.sim.call("trigger_after", head.index, 1 + lead)
        head[Reg.COMMAND] = Command.TRIGGER
        head.sim.run(10)
        head.trigger(False)
        head.sim.run(10)
    assert head[Reg.EARLY] == 120


def test_a_long_wait_refreshes_the_mirrors_and_defers_the_edge(head):
    head[Reg.REFRESH_TICKS] = 10_000
    head.arm([head.slot(), head.slot(flags=LIT | Flag.WAIT)], trigger=Trigger.IN_ENABLE, delay=5)
    head.wait_irq(Irq.SWITCH)
    head.sim.run(20_300)
    head.pulse()
    assert not head.agreed(Reg.STATUS) & Status.WAITING
    head.finish()

    first = head.same_light()["start"][0] - SETTLE
    assert list(head.events(Event.RESET, first)["tick"] - first) == [
        0, 10_000, 20_000, 20_000 + SETTLE + 5]
    assert head.agreed(Reg.EARLY) == 0


@pytest.mark.parametrize("falling", [0, Trigger.IN_FALLING])
def test_a_level_plays_with_no_gap_for_as_long_as_it_is_active(head, falling):
    slot = head.slot(flags=LIT | Flag.WAIT)
    head.trigger(bool(falling))
    head.arm([slot], repeat=0, trigger=Trigger.IN_ENABLE | Trigger.IN_LEVEL | falling)
    await_waiting(head)
    began = head.sim.now
    # A short gap in mid-slot is no edge. A kept edge is used only once the level has gone.
    for active, ticks in ((True, 1000), (False, 10), (True, 1000)):
        head.trigger(active != bool(falling))
        head.sim.run(ticks)
    head[Reg.COMMAND] = Command.TRIGGER
    head.sim.run(slot.length)
    head.trigger(bool(falling))
    head.sim.run(2 * slot.length)

    await_waiting(head)
    starts = head.same_light()["start"] - SETTLE - began - 3 - head.sim.latency
    assert list(starts) == [0, slot.length, 2 * slot.length]
    assert head.agreed(Reg.EARLY) == 1


def test_a_level_counts_for_the_program_that_asks_for_it(head):
    """Each program's first slot is entered in the tick in which the one before ends."""
    slot = head.slot(flags=LIT | Flag.WAIT)
    head.trigger(True)
    head.arm([replace(slot, flags=LIT)] * 2, trigger=Trigger.IN_LEVEL)
    head.wait_irq(Irq.SWITCH)
    head.arm([slot] * 2, trigger=Trigger.IN_ENABLE | Trigger.IN_LEVEL)
    head.wait_irq(Irq.SWITCH)
    head.arm([slot], trigger=Trigger.IN_LEVEL)
    head.wait_irq(Irq.SWITCH)
    await_waiting(head)
    assert list(np.diff(head.same_light()["start"])) == [slot.length] * 3


def idle_slot(head, idle_start):
    load = head.load_ticks(head.rows)
    delay = max(load, SETTLE)
    return Slot(flags=Flag.WAIT | Flag.IDLE, idle_start=idle_start, load_delay=delay,
                length=delay + load)


def test_an_edge_at_any_point_of_the_idle_cycle_has_the_same_latency(head):
    head[Reg.IDLE_TICKS] = 5000
    idle, plane = idle_slot(head, 100), head.slot()
    # Before the cycle, in its load, after that, as the mirrors move, and in the next load
    waits = [20, 200, 3500, 5100, 7000]
    head[Reg.IRQ_ENABLE] = Irq.FRAME
    head.arm([idle, plane], repeat=len(waits), trigger=Trigger.IN_ENABLE, delay=7)
    edges = []
    for ticks in waits:
        assert head.sim.run_to_irq(30_000)
        head.sim.run(ticks)
        edges.append(head.pulse())
        head[Reg.IRQ_STATUS] = Irq.FRAME
        head.sim.run(10)
    head.finish()

    flashes = head.same_light()
    assert list(flashes["crc"]) == [head.crc(plane)] * len(waits)
    assert set(flashes["start"] - SETTLE - edges) == {3 + head.sim.latency + 7 + idle.length}
    assert head.agreed(Reg.FRAME_CRC) == head.crc(plane) and head.agreed(Reg.EARLY) == 0


def test_idling_ends_a_hold_and_takes_over_from_its_refreshes(head):
    head[Reg.IDLE_TICKS], head[Reg.REFRESH_TICKS] = 7000, 6000
    held, plane = head.slot(flags=LIT | Flag.HOLD), head.slot()
    head.arm([held, idle_slot(head, 5000), plane])
    head.wait_irq(Irq.SWITCH)
    head.sim.run(20_300)
    assert head.agreed(Reg.STATUS) & (Status.WAITING | Status.HOLDING) == Status.WAITING
    head[Reg.COMMAND] = Command.TRIGGER
    head.finish()

    flashes = head.same_light(drift=8)
    first = flashes["start"][0] - SETTLE
    assert list(flashes["crc"]) == [head.crc(held)] * 2 + [head.crc(plane)]
    assert flashes["start"][1] + flashes["ticks"][1] - first == held.length + 5000
    assert list(head.events(Event.RESET, first)["tick"][:-1] - first) == [0, 6000, 13_000, 20_000]


@pytest.mark.parametrize("low", [False, True])
def test_pulses_out(head, low):
    plane = head.slot(flags=LIT | Flag.TRIGGER_OUT)
    head.play([
        replace(plane, flags=LIT),
        replace(plane, trigger_start=0, trigger_ticks=1),
        replace(plane, trigger_start=4000, trigger_ticks=1000),     # outlives its slot
        replace(plane, flags=LIT, trigger_ticks=9),
        replace(plane, trigger_start=5000, trigger_ticks=10),       # replaced before it begins
        replace(plane, trigger_start=4500, trigger_ticks=20),       # after the program
    ], trigger=Trigger.OUT_LOW * low)
    head.sim.run(500)

    edges = head.events(Event.TRIGGER)
    assert list(edges["value"]) == [1] * low + [not low, low] * 3
    ticks = edges["tick"][int(low):] - (head.same_light()["start"][1] - SETTLE)
    assert list(ticks) == [0, 1, 8322, 9322, 4 * 4322 + 4500, 4 * 4322 + 4520]
    head.same_pulses(low)


@pytest.mark.parametrize("low", [False, True])
def test_a_pulse_of_no_width_ends_an_open_one_and_sends_nothing(each_head, low):
    head = each_head
    opens = head.slot(flags=LIT | Flag.HOLD | Flag.TRIGGER_OUT, trigger_start=SETTLE,
                      trigger_ticks=0xffffffff)
    ends = head.slot(flags=LIT | Flag.TRIGGER_OUT)
    head.play([ends, opens, ends, ends, opens, opens, ends], trigger=Trigger.OUT_LOW * low)

    held = head.same_light()[[1, 4, 5]]
    edges = head.events(Event.TRIGGER)[int(low):]
    assert list(edges["value"]) == [not low, low] * 3
    assert list(edges["tick"][::2]) == list(held["start"])
    assert list(edges["tick"][1::2]) == list(held["start"] + held["ticks"])
    assert head.same_pulses(low) == 3


def test_stop_ends_a_pulse(head):
    head.arm([head.slot(flags=LIT | Flag.TRIGGER_OUT, trigger_ticks=1_000_000)])
    head.finish()
    head[Reg.COMMAND] = Command.STOP
    head.sim.run(10)
    assert list(head.events(Event.TRIGGER)["value"]) == [1, 0]
