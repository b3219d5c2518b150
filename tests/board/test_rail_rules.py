# SPDX-License-Identifier: GPL-2.0-only
"""Each rule about supplies and pins is broken on purpose, and kept by a hair."""

import pytest

from board.rig import (DOWN, LOGIC, MS, PARTS, PWRDNZ, RESET_OEZ, UP, US, VBIAS, VOFFSET, VRESET,
                       Rig)
from fpga.interface import Control, Reg


@pytest.mark.parametrize("part", PARTS)
def test_the_datasheet_order_breaks_nothing(part):
    rig = Rig(part).start()
    rig.play(rig.plane(), ticks=200 * MS)
    assert rig.report()["light_on"]
    rig.park().pins((RESET_OEZ, 1), *DOWN)
    assert rig.broken() == []
    assert set(rig.report()["volts"].values()) == {0}


@pytest.mark.parametrize("part", PARTS)
def test_cutting_the_power_of_a_running_dmd_is_seen(part):
    rig = Rig(part).start()
    rig.library.vb_board_cut_power(rig.board)
    rig.advance(50 * MS)
    assert {"logic-last", "running-unpowered", "pwrdnz-before-park"} <= set(rig.broken())


def test_a_violation_has_its_time_and_values():
    rig = Rig(vbias_volts=18, vbias_ramp_us=1800).pins(*UP[:3]).pins((VBIAS, 1))
    first = rig.take_violations()[0]
    assert first["rule"] == "overvoltage"
    assert first["time_ns"] == 75_000_000 + 1_650_000 + 10
    assert first["text"] == "vbias is heading for 18.00 V; the limit is 16.50 V"


@pytest.mark.parametrize("part, rail, limit", [
    ("dlp670re", "logic", 3.45), ("dlp670re", "vreset", 10.5), ("dlp800re", "vbias", 21.5),
    ("dlp470te", "voffset", 10.5), ("dlp7000", "voffset", 7.75), ("dlp651le", "vreset", 27)])
def test_overvoltage(part, rail, limit):
    assert Rig(part, **{f"{rail}_volts": limit}).pins(*UP).broken() == []
    assert "overvoltage" in Rig(part, **{f"{rail}_volts": limit + 0.01}).pins(*UP).broken()


@pytest.mark.parametrize("wait_us, broken", [(1813, ["logic-first"]), (1814, [])])
def test_logic_settles_first(wait_us, broken):
    # It reaches 3.15 of 3.3 V after 1813.6 of its 1900 us.
    assert Rig().pins((LOGIC, 1), wait=wait_us * US).pins((VOFFSET, 1)).broken() == broken


@pytest.mark.parametrize("wait_us, broken", [(4000, ["logic-last"]), (4020, [])])
def test_logic_stays_until_the_high_rails_have_discharged(wait_us, broken):
    # VOFFSET passes 4 V after 4235 us, and logic leaves its range after 227 us.
    rig = Rig().pins((LOGIC, 1), (VOFFSET, 1)).pins((VOFFSET, 0), wait=wait_us * US)
    assert rig.pins((LOGIC, 0)).broken() == broken


@pytest.mark.parametrize("ramp_us, broken", [(2100, ["logic-lvds"]), (2080, [])])
def test_logic_and_lvds_stay_together(ramp_us, broken):
    assert Rig(lvds_ramp_us=ramp_us).pins((LOGIC, 1)).broken() == broken


@pytest.mark.parametrize("line", [PWRDNZ, RESET_OEZ])
def test_no_input_is_high_without_logic(line):
    assert Rig().pins((line, 1)).broken() == ["input-without-logic"]
    assert Rig().pins((LOGIC, 1), (line, 1), (LOGIC, 0)).broken() == ["input-without-logic"]


def test_the_link_is_an_input_too():
    rig = Rig()
    rig.write(Reg.CONTROL, Control.LINK)
    assert rig.broken() == ["input-without-logic"]


@pytest.mark.parametrize("part", ["dlp670re", "dlp470te"])
def test_vbias_before_voffset(part):
    assert {"offset-first", "bias-offset"} <= set(Rig(part).pins(*UP[:2], (VBIAS, 1)).broken())


@pytest.mark.parametrize("part", ["dlp670re", "dlp470te"])
@pytest.mark.parametrize("wait, broken", [(0, ["bias-offset", "offset-last"]), (12 * MS, [])])
def test_vbias_must_have_fallen_and_not_just_be_off(part, wait, broken):
    rig = Rig(part, vbias_discharge_us=24000).pins(*UP[:4]).pins((VBIAS, 0), wait=wait)
    assert rig.pins((VOFFSET, 0)).broken() == broken


def test_a_failing_voffset_breaks_the_difference_with_no_edge():
    rig = Rig().pins(*UP)
    rig.set("voffset-fail", 1)
    rig.advance(10 * MS)
    assert rig.broken() == ["bias-offset"]


def test_vbias_to_vreset():
    assert Rig("dlp470te", vbias_volts=18.5, vreset_volts=14.5).pins(*UP).broken() == []
    assert "bias-reset" in Rig("dlp470te", vbias_volts=18.5, vreset_volts=14.6).pins(*UP).broken()


@pytest.mark.parametrize("line", [VBIAS, VRESET])
@pytest.mark.parametrize("part, delay", [("dlp470te", MS), ("dlp651le", 2 * MS)])
def test_delay_after_voffset(part, delay, line):
    for wait, broken in ((delay - 1, ["offset-delay"]), (delay, [])):
        rig = Rig(part, voffset_ramp_us=0).pins(*UP[:2]).pins((VOFFSET, 1), wait=wait)
        assert rig.pins((line, 1)).broken() == broken


def test_reset_oez_is_high_while_the_high_rails_move():
    assert Rig("dlp470te").pins((LOGIC, 1), (VOFFSET, 1)).broken() == ["reset-oez"]
    assert Rig("dlp470te").start().park().pins(*DOWN[:2]).broken() == ["reset-oez"]


def test_reset_oez_rises_only_once_parked():
    assert Rig("dlp470te").start().pins((RESET_OEZ, 1)).broken() == ["running-unpowered"]


@pytest.mark.parametrize("discharge_us, broken", [(1, ["pg-offset-hold"]), (3, [])])
def test_pg_offset_holds(discharge_us, broken):
    rig = Rig("dlp470te", voffset_discharge_us=discharge_us).pins(*UP[:3], (VOFFSET, 0))
    assert rig.broken() == broken


@pytest.mark.parametrize("part", ["dlp800re", "dlp651le"])
def test_pwrdnz_waits_for_vcc2_and_the_link_for_pwrdnz(part):
    rig = Rig(part).pins((LOGIC, 1)).pins((VOFFSET, 1), wait=MS).pins((PWRDNZ, 1))
    assert rig.broken() == ["pwrdnz-early"]
    for wait, broken in ((2 * US - 1, ["link-early"]), (2 * US, [])):
        rig = Rig(part).pins(*UP[:-1]).pins((PWRDNZ, 1), wait=wait)
        rig.write(Reg.CONTROL, Control.LINK)
        assert rig.broken() == broken


@pytest.mark.parametrize("part", PARTS)
def test_park_then_pwrdnz_then_the_rails(part):
    assert Rig(part).start().pins((PWRDNZ, 0)).broken() == ["pwrdnz-before-park",
                                                            "running-unpowered"]
    rig = Rig(part).start().park().pins((RESET_OEZ, 1), (VRESET, 0))
    assert rig.broken() == ["rail-before-pwrdnz"]


def test_mirrors_do_not_run_on_a_low_rail():
    assert Rig(vreset_volts=9.4).start().broken() == ["running-unpowered"]


@pytest.mark.parametrize("wait, broken", [(290 * US, ["float-time"]), (313 * US, [])])
def test_pwr_float_comes_300_us_before_power_goes(wait, broken):
    assert Rig("dlp7000").start().park(wait).pins(*DOWN[:2], wait=0).broken() == broken


@pytest.mark.parametrize("wait, broken", [(300 * US - 1, ["float-time"]), (300 * US, [])])
def test_a_controller_that_never_ran_needs_its_pwr_float_too(wait, broken):
    rig = Rig("dlp7000", dmd_type=15).start()
    assert rig.park(wait).pins(*DOWN[:2], wait=0).broken() == broken


@pytest.mark.parametrize("khz, broken", [(319999, ["link-clock"]), (320000, []),
                                         (330001, ["link-clock"])])
def test_link_clock(khz, broken):
    assert Rig("dlp651le", dclk_khz=khz).start().broken() == broken


@pytest.mark.parametrize("wait, broken", [(219 * MS, ["link-not-ready"]), (220 * MS, [])])
def test_the_controller_takes_no_rows_while_it_starts(wait, broken):
    rig = Rig("dlp7000").pins(*UP)
    rig.write(Reg.CONTROL, Control.LINK)
    rig.advance(wait)
    rig.array("write_row", 0, bytes(128))
    assert rig.broken() == broken


def test_rails_left_on_by_the_boot_loader_are_judged_on_the_way_down():
    assert Rig("dlp470te", boot_gpios=0x3f).pins(*DOWN).broken() == []
    assert Rig(boot_gpios=0x0f).pins((LOGIC, 0)).broken() == ["logic-last"]
