# SPDX-License-Identifier: GPL-2.0-only
"""The interlock, the permit, mirrors that idle all off, and the drive levels."""

import zlib

import numpy as np
import pytest

from fpga.interface import Command, Control, Error, Flag, Irq, Pause, Reg, Slot, Status, Trigger
from fpga.native import FULL
from fpga.simulation import SETTLE, Event

RUNNING = Control.LINK | Control.RUN | Control.LIGHT | Control.CRC
HELD = Flag.GLOBAL | Flag.HOLD | Flag.GREEN


def all_off(head, of_model=False):
    return head.mirrors(of_model) == zlib.crc32(bytes(head.rows * head.row_bytes))


def test_the_interlock_cuts_the_light_until_it_is_released(each_head):
    head, sim = each_head, each_head.sim
    held = head.slot(flags=HELD)
    for ticks in (1, 500):
        head.play([held])
        assert head.pins("light_gates") and head.pins("light_permit")
        opened = sim.now
        head.interlock(True)
        sim.run(ticks)
        assert not head.pins("light_gates") and not head.pins("light_permit")
        if ticks > 1:
            head[Reg.COMMAND] = Command.RELEASE
            assert head.agreed(Reg.STATUS) & Status.INTERLOCK
        head.interlock(False)

        # As a driver that knows of no interlock would try again
        sim.run(20)
        head[Reg.ERROR] = 0xffff_ffff
        head.arm([held])
        sim.run(2 * held.length)
        assert head.agreed(Reg.ERROR) == Error.INTERLOCK and head.agreed(Reg.IRQ_STATUS) & Irq.ERROR
        assert head.agreed(Reg.STATUS) & ~0xf00 == Status.LINK_READY
        for pin in (Event.GATES, Event.PERMIT):
            assert not head.events(pin)[-1]["value"] and not len(head.events(pin, opened + 6))

        head[Reg.COMMAND] = Command.RELEASE
        head[Reg.IRQ_STATUS] = Irq.ERROR
        assert head.agreed(Reg.ERROR) == 0 and not head.pins("light_gates")


def test_the_permit_falls_only_for_what_makes_light_unsafe(sim):
    head = sim.heads[0]

    def permitted():
        sim.run(20)
        assert bool(head.agreed(Reg.STATUS) & Status.PERMIT) == head.pins("light_permit")
        return head.pins("light_permit")

    assert not permitted()
    head.power_up()
    head[Reg.CONTROL] = RUNNING & ~Control.LIGHT
    head[Reg.WHEEL_TICKS] = 4096
    head[Reg.COMMAND] = Command.STOP
    head.arm([Slot()])
    head.wait(Reg.ERROR, ~0, Error.PROGRAM)
    assert permitted() and len(head.events(Event.PERMIT)) == 1

    head[Reg.WATCHDOG_TICKS] = 1
    assert not permitted()
    head[Reg.WATCHDOG_TICKS] = 0
    assert not permitted()
    head[Reg.ERROR] = Error.WATCHDOG
    assert permitted()
    head[Reg.CONTROL] = Control.LINK
    assert not permitted()
    head.wait(Reg.STATUS, Status.PARKED, Status.PARKED)
    assert head.events(Event.PERMIT)["tick"][-1] < head.events(Event.PARK)["tick"][-1]


def stop(head, slot):
    head.play([head.slot(flags=HELD)])
    head[Reg.COMMAND] = Command.STOP


def end(head, slot):
    head.play([slot])


def starve(head, slot):
    head.arm([slot], repeat=0)
    head.wait_irq(Irq.SWITCH)
    head.sim.run(100)
    head[Reg.WATCHDOG_TICKS] = 1


def pause(head, slot):
    head.arm([slot], repeat=0)
    head.wait_irq(Irq.SWITCH)
    head[Reg.PAUSE] = Pause.AT_PASS
    head.wait_irq(Irq.PAUSED)


def wait(head, slot):
    idles = head.slot(flags=Flag.IDLE | Flag.WAIT, rows=0, light_ticks=0)
    head.arm([slot, idles])
    head.wait(Reg.STATUS, Status.WAITING, Status.WAITING)


def stop_and_arm(head, slot):
    """A program that is not due yet must not keep the old plane on the mirrors."""
    head.play([head.slot(flags=HELD)])
    head.prepare([slot], trigger=Trigger.TIMED)
    head[Reg.NEXT_START] = head.sim.time() + 1_000_000
    head[Reg.COMMAND] = Command.STOP
    head[Reg.COMMAND] = Command.ARM


@pytest.mark.parametrize("leave", [stop, end, starve, pause, wait, stop_and_arm])
def test_dark_mirrors_go_off_at_once_and_stay_off(head, leave):
    head[Reg.CONTROL] = RUNNING | Control.DARK
    slot = head.slot()
    leave(head, slot)
    assert not all_off(head)
    head.sim.run(2 * slot.length + 10)
    assert all_off(head) and all_off(head, of_model=True)
    head[Reg.IDLE_TICKS] = slot.length
    for _ in range(0 if leave is stop_and_arm else 3):
        assert head.run_to_reset(2 * slot.length) and all_off(head)


def test_setting_dark_never_lands_a_load_of_ones(head):
    cycle = SETTLE + head.load_ticks(head.rows)
    for delay in range(cycle - 40, cycle + 1, 1 if FULL else 40):
        head[Reg.CONTROL], head[Reg.IDLE_TICKS] = RUNNING, 1
        assert head.run_to_reset(2 * cycle)
        while not all_off(head):
            assert head.run_to_reset(2 * cycle)
        head.sim.run(delay)
        head[Reg.CONTROL] = RUNNING | Control.DARK
        head.sim.run(head.sim.latency + 3)
        head[Reg.IDLE_TICKS] = 1_000_000
        assert head.run_to_reset(2 * cycle) and all_off(head)


def test_the_dlpc410_lets_dark_mirrors_move_in_an_open_window(head):
    head.excused.append("light-moving")
    head[Reg.CONTROL] = RUNNING | Control.DARK
    length = SETTLE + head.load_ticks(head.rows)
    head.play([head.slot(light_start=0, light_ticks=length)], repeat=2)
    assert head.agreed(Reg.LIT_TICKS) == 2 * length


def test_the_drives_follow_their_curves(each_head):
    head, random = each_head, each_head.sim.random
    table = [random.getrandbits(32) for _ in range(192)]
    for word in table + [0] * 64:
        head[Reg.CURVE_DATA] = word
    assert head.agreed(Reg.CURVE_INDEX) == 0
    head.play([head.slot(flags=HELD)])

    for master in [0, 1, 1023, 1024, 0xffff] + [random.getrandbits(16) for _ in range(40)]:
        head[Reg.LEVEL] = master
        for curve in (0, Control.CURVE):
            head[Reg.CONTROL] = RUNNING | curve
            head.sim.run(8)
            level = head.pins("light_level")
            expected = [(word + ((word >> 16) * (level & 1023) >> 10)) & 0xffff
                        if curve and level else level for word in table[level >> 10::64]]
            drives = np.array([head.pins("light_drives")], "<u8").view("<u2")
            assert level == master and list(drives[:3]) == expected
