# SPDX-License-Identifier: GPL-2.0-only
"""The model's lamp, and each of its rules broken on purpose."""

import pytest

from board.rig import MS, Rig

ENABLE, LIT, FAN = 24, 27, 30
QUICK = {"lamp_strike_us": 10_000, "lamp_warm_up_us": 100_000, "lamp_cool_down_us": 200_000,
         "lamp_igniter_us": 50_000, "lamp_rest_us": 100_000}
# Of the arrays, from the datasheets' counts and pitches
AREA_CM2 = {"dlp670re": 1.31682, "dlp470te": 0.60466, "dlp651le": 1.19439, "dlp7000": 1.47175}


def cold(part="dlp670re", **world):
    rig = Rig(part, source_enable=1, source="lamp", **{**QUICK, **world}).start()
    return rig.pins((FAN, 1), wait=MS)


def lit(part="dlp670re", **world):
    return cold(part, **world).pins((ENABLE, 1), wait=250 * MS)


def broken(rig):
    """Nothing here keeps the mirrors dark, which has rules and tests of its own."""
    return [it for it in rig.broken() if it not in ("light-idle", "light-moving")]


def seen(rig):
    return rig.report()["lamp"]["state"], bool(rig.inputs() >> LIT & 1)


def test_a_lamp_is_struck_warms_up_and_cools_down():
    rig = cold()
    assert seen(rig) == ("cold", False)
    assert seen(rig.pins((ENABLE, 1), wait=9 * MS)) == ("striking", False)
    rig.advance(2 * MS)
    assert seen(rig) == ("warming", True)
    rig.advance(100 * MS)
    assert seen(rig) == ("lit", True) and 0.4 * 25 < rig.report()["light_watts"] < 0.7 * 25
    rig.advance(110 * MS)
    assert rig.report()["light_watts"] == pytest.approx(25)
    assert seen(rig.pins((ENABLE, 0), wait=199 * MS)) == ("cooling", False)
    assert rig.report()["light_watts"] == 0
    rig.advance(2 * MS)
    assert seen(rig) == ("cold", False)
    assert seen(rig.pins((ENABLE, 1))) == ("warming", True)
    assert broken(rig) == []


def test_a_hot_lamp_does_not_light_and_must_not_be_struck():
    rig = lit().pins((ENABLE, 0), wait=199 * MS).pins((ENABLE, 1))
    assert seen(rig) == ("striking", False) and broken(rig) == ["lamp-hot"]


@pytest.mark.parametrize("wait_ms, rules", [(790, ["lamp-hot"]), (810, [])])
def test_a_lamp_that_is_found_hot_cools_slowly_in_still_air(wait_ms, rules):
    rig = cold().pins((FAN, 0), wait=MS)
    rig.set("lamp-hot", 1)
    rig.advance(wait_ms * MS)
    assert broken(rig.pins((FAN, 1), (ENABLE, 1), wait=1)) == rules


def test_a_ballast_that_stays_enabled_strikes_a_lamp_that_has_gone_out():
    rig = lit(lamp_cool_down_us=1e6)
    rig.set("lamp-out", 1)
    rig.advance(490 * MS)
    assert seen(rig) == ("cooling", False) and broken(rig) == []
    rig.advance(20 * MS)
    assert broken(rig) == ["lamp-hot"]


@pytest.mark.parametrize("fire_ms, rest_ms, rules", [
    (49, 101, []), (65, 101, ["lamp-igniter"]), (49, 99, ["lamp-igniter"])])
def test_an_igniter_fires_briefly_and_then_rests(fire_ms, rest_ms, rules):
    rig = cold(lamp_failures=1).pins((ENABLE, 1), wait=fire_ms * MS)
    assert seen(rig) == ("striking", False)
    rig.pins((ENABLE, 0), wait=rest_ms * MS).pins((ENABLE, 1))
    lamp = rig.report()["lamp"]
    assert (lamp["strikes"], lamp["ignitions"], broken(rig)) == (2, 1, rules)


@pytest.mark.parametrize("own_fan, rules", [(0, ["lamp-fan"]), (1, [])])
def test_a_lamp_must_not_burn_without_its_fan(own_fan, rules):
    assert broken(lit(lamp_own_fan=own_fan).pins((FAN, 0))) == rules


@pytest.mark.parametrize("wait_ms, rules", [(199, ["lamp-run-on"]), (201, [])])
def test_the_fan_must_run_on(wait_ms, rules):
    assert broken(lit().pins((ENABLE, 0), wait=wait_ms * MS).pins((FAN, 0))) == rules


def test_the_ballast_s_signal_and_its_switch_can_stick():
    assert seen(cold(lamp_signal="stuck-high")) == ("cold", True)
    assert seen(lit(lamp_signal="stuck-low")) == ("lit", False)
    assert seen(lit(lamp_stuck=1).pins((ENABLE, 0))) == ("lit", True)


def test_a_lamp_must_not_shine_on_parked_mirrors():
    assert "light-parked" in broken(lit(interface_minor=1).park()), "that core has no permit"


def test_the_dlp800re_takes_no_lamp():
    assert broken(lit("dlp800re", light_watts=1)) == ["lamp-unrated"]


@pytest.mark.parametrize("factor, rules", [(0.99, []), (1.01, ["power-density"])])
@pytest.mark.parametrize("part, band, limit", [
    ("dlp670re", "visible", 29.3), ("dlp470te", "visible", 36.8), ("dlp651le", "visible", 23.5),
    *((part, band, limit) for part in ("dlp670re", "dlp470te", "dlp651le")
      for band, limit in (("uv_395", 0.002), ("ir", 0.01))),
    ("dlp7000", "uv", 0.01), ("dlp7000", "ir", 0.01)])
def test_the_limits_on_a_lamp_s_light(part, band, limit, factor, rules):
    # What would be far too much violet and blue from a laser is visible light from a lamp.
    world = {"overfill": 0, "aperture_share": 0, "uv_395_share": 0, "ir_share": 0,
             "uv_share": 0 if part == "dlp7000" else 0.05, "visible_share": 0.95,
             "blue_share": 0.9, "deep_blue_share": 0.5, "light_watts": 10}
    watts = factor * limit * AREA_CM2[part]
    world.update({"light_watts": watts} if band == "visible" else {f"{band}_share": watts / 10})
    assert broken(lit(part, **world)) == rules
