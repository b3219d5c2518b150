# SPDX-License-Identifier: GPL-2.0-only
"""The model's pause and level trigger, and their absence before interface 1.2."""

import numpy as np
import pytest

from board.rig import MS, US, Rig
from fpga.interface import Command, Flag, Irq, Pause, Reg, Status, Trigger


@pytest.mark.parametrize("part", ["dlp7000", "dlp670re"])
def test_a_pause_idles_and_then_shows_the_next_plane(part):
    rig = Rig(part).start()
    rig.write(Reg.IDLE_TICKS, MS)
    rig.record("images")
    planes = [rig.noise(seed) for seed in range(3)]
    rig.play(*(rig.plane(it, Flag.MARK) for it in planes), repeat=2, ticks=150 * US)
    rig.write(Reg.PAUSE, Pause.AT_MARK)
    rig.advance(MS)
    rig.record("duty")
    age = rig.read(Reg.FRAME_AGE)
    rig.advance(40 * MS)
    assert rig.read(Reg.STATUS) & Status.PAUSED and rig.read(Reg.IRQ_STATUS) & Irq.PAUSED
    assert age == rig.read(Reg.FRAME_AGE) == 200 * US and np.abs(rig.duty() - 0.5).max() < 0.03

    for register, value, marks in [(Reg.COMMAND, Command.GO, 2), (Reg.PAUSE, Pause.AT_PASS, 3),
                                   (Reg.PAUSE, 0, 6)]:
        rig.write(register, value)
        rig.advance(2 * MS)
        assert rig.read(Reg.MARKS) == marks
    assert [it["lit_ns"] for it in rig.exposures()] == [100000] * 6
    assert all((rig.exposure(n)[..., 0].astype(bool) == planes[n % 3]).all() for n in range(6))
    assert rig.broken() == []


@pytest.mark.parametrize("minor, marks", [(1, 1), (2, 5)])
def test_only_interface_1_2_takes_a_level_and_pauses(minor, marks):
    rig = Rig("dlp7000", interface_minor=minor).start()
    rig.play(rig.plane(1, Flag.MARK | Flag.WAIT), trigger=Trigger.IN_ENABLE | Trigger.IN_LEVEL)
    rig.set("trigger-level", 1)
    rig.advance(900 * US)
    rig.set("trigger-level", 0)
    rig.write(Reg.PAUSE, Pause.AT_MARK)
    rig.advance(MS)
    assert (rig.read(Reg.MARKS), rig.read(Reg.EARLY)) == (marks, 0)
    state = Status.PAUSED if minor == 2 else Status.WAITING
    assert rig.read(Reg.STATUS) & (Status.PAUSED | Status.WAITING) == state
