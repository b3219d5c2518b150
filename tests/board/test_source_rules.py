# SPDX-License-Identifier: GPL-2.0-only
"""The interlock, the permit, the drive levels and the source's own heat."""

import numpy as np
import pytest

from board.rig import MS, US, Rig
from fpga.interface import Command, Control, Flag, Reg

RELEASE, CURVE, CURVE_INDEX, CURVE_DATA = 1 << 7, 1 << 5, 0x100, 0x104
OPEN, PERMIT, TRIPPED = 1 << 12, 1 << 14, 1 << 6
WHITE = Flag.RED | Flag.GREEN | Flag.BLUE


def lit(**world):
    rig = Rig("dlp7000", light_watts=1, **world).start()
    return rig.play(rig.plane(flags=WHITE))


def gives_light(rig):
    before = rig.report()["lit_ns"]
    rig.play(rig.plane(), address=0x1000)
    return rig.report()["lit_ns"] > before


@pytest.mark.parametrize("how", ["open", "broken", "glitch"])
def test_only_a_release_undoes_the_interlock(how):
    rig = lit()
    assert rig.read(Reg.STATUS) & (OPEN | PERMIT) == PERMIT
    rig.set("interlock", how)
    rig.write(Reg.COMMAND, RELEASE)
    assert rig.read(Reg.STATUS) & (OPEN | PERMIT) == OPEN and not gives_light(rig)
    assert rig.report()["response"]["light_off_ns"] == 0
    assert rig.report()["interlock_open"] == (how != "glitch")

    rig.set("interlock", "closed")
    rig.write(Reg.ERROR, 0xff)
    assert rig.read(Reg.ERROR) == TRIPPED and not gives_light(rig)
    rig.write(Reg.COMMAND, RELEASE)
    assert rig.read(Reg.STATUS) & PERMIT and gives_light(rig) and rig.broken() == []


@pytest.mark.parametrize("after_us, rules", [(990, []), (1200, ["light-interlock"])])
def test_software_has_a_millisecond_where_the_core_has_no_input(after_us, rules):
    rig = lit(interface_minor=1)
    rig.set("interlock", "open")
    rig.advance(after_us * US)
    assert rig.read(Reg.ERROR) == 0
    rig.write(Reg.COMMAND, Command.STOP)
    rig.advance(MS)
    assert rig.broken() == rules


def test_the_permit_outlasts_a_stop_but_not_the_watchdog():
    rig = lit()
    rig.write(Reg.COMMAND, Command.STOP | Command.FEED)
    rig.write(Reg.WATCHDOG_TICKS, MS)
    assert rig.report()["permit"]
    rig.advance(2 * MS)
    assert not rig.report()["permit"]


def test_each_source_bends_the_level_in_its_own_way():
    rig = lit(red_threshold=0.2, green_droop=0.2, blue_threshold=0.6)
    rig.write(Reg.LEVEL, 0x7fff)
    assert rig.capture(region=(0, 0, 1, 1))[0, 0] == pytest.approx([0.375, 0.5625, 0], abs=1e-4)


@pytest.mark.parametrize("minor", [1, 2])
def test_the_table_gives_each_colour_its_drive(minor):
    rig = lit(interface_minor=minor)
    rig.write(CURVE_INDEX, 0)
    for colour, span in np.ndindex(3, 64):
        rig.write(CURVE_DATA, 256 << 16 | 0x1000 * (colour + 1) + 256 * span)
    rig.write(Reg.CONTROL, Control.LINK | Control.RUN | Control.LIGHT | CURVE)
    rig.write(Reg.LEVEL, 0x8200)
    expected = [0x3080, 0x4080, 0x5080] if minor == 2 else [0x8200] * 3
    assert 0xffff * rig.capture(region=(0, 0, 1, 1))[0, 0] == pytest.approx(expected, abs=1)


@pytest.mark.parametrize("world, rules", [
    ({"source_max_celsius": 35}, []),
    ({"source_max_celsius": 35, "fan_fail": 1}, ["source-hot"]),
    ({"source_stalled_share": 0.6, "fan_fail": 1}, []),
    ({"source_stalled_share": 0.4, "fan_fail": 1}, ["source-uncooled"]),
])
def test_a_source_needs_its_fan(world, rules):
    rig = Rig("dlp7000", light_watts=1, **world).start()
    rig.play(rig.plane(length=20 * MS, light_ticks=10 * MS), ticks=6000 * MS)
    assert rig.broken() == rules
