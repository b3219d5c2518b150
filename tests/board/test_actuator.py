# SPDX-License-Identifier: GPL-2.0-only
"""The actuator's move: where it has the image, when that may be lit, and the blur that it makes."""

import math

import pytest

from board.rig import MS, US, Rig
from fpga.interface import Flag

BROKEN = ["light-actuator"]


def lit_between(start_us, end_us, period=2 * MS, **world):
    """Steps to and fro, with light between these times, which count from when the image leaves."""
    rig = Rig("dlp470te", actuator_move_us=1000, **world).start()
    slots = [rig.plane(flags=Flag.ACTUATOR | step << Flag.STEP_SHIFT, length=period,
                       light_start=round((100 + start_us) * US),
                       light_ticks=round((end_us - start_us) * US)) for step in (1, 0)]
    return rig.play(*slots, ticks=12 * MS)


@pytest.mark.parametrize("profile, tolerance, until_us, from_us", [
    ("cosine", 0, 0, 1000), ("cosine", 0.1, 204.83, 795.17), ("cosine", 0.3, 369.01, 630.99),
    ("linear", 0.100005, 100, 900)])
def test_light_is_allowed_only_near_the_images_place(profile, tolerance, until_us, from_us):
    world = dict(actuator_profile=profile, actuator_tolerance=tolerance)
    assert lit_between(-50, until_us, **world).broken() == []
    assert lit_between(-50, until_us + 0.01, **world).broken() == BROKEN
    assert lit_between(from_us, 1200, **world).broken() == []
    assert lit_between(from_us - 0.01, 1200, **world).broken() == BROKEN


@pytest.mark.parametrize("start_us, end_us, broken", [
    (-50, 44, []), (-50, 46, BROKEN), (240, 255, []), (240, 1200, BROKEN), (450, 1200, [])])
def test_a_ringing_actuator_leaves_at_once_and_overshoots(start_us, end_us, broken):
    assert lit_between(start_us, end_us, actuator_profile="ringing",
                       actuator_tolerance=0.1).broken() == broken


def test_light_across_the_middle_of_a_move():
    assert lit_between(-50, 1200, actuator_tolerance=0.45).broken() == BROKEN


def test_an_actuator_that_is_sent_on_too_soon_is_lost():
    assert lit_between(0, 10, period=1100 * US, actuator_tolerance=0.1).broken() == []
    assert lit_between(0, 10, period=1100 * US - 1, actuator_tolerance=0.1).broken() == BROKEN


def test_the_blur_is_that_of_the_cosine():
    rig = lit_between(800, 1300, actuator_tolerance=0.1)
    report = rig.report()
    assert report["blur_worst"] == pytest.approx((1 - math.cos(0.2 * math.pi)) / 2, rel=1e-3)
    assert report["blur_mean"] == pytest.approx(0.2 - math.sin(0.2 * math.pi) / math.pi, rel=1e-2)

    report = rig.play(rig.plane(), address=4096, ticks=8 * MS).report()
    assert (report["blur_worst"], report["blur_mean"]) == (0, 0) and report["lit_fraction"]
