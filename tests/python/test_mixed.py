# SPDX-License-Identifier: GPL-2.0-only
"""Patterns of different depths, and colour pictures, with no device."""

import numpy as np
import pytest
from PIL import Image

SHAPE = 768, 1024
MASK = np.tri(*SHAPE, dtype=bool)
GREY = np.random.default_rng(2).integers(0, 256, SHAPE, np.uint8)
PICTURE = np.dstack([GREY, GREY[::-1], MASK * np.uint8(255)])


@pytest.fixture
def dmd(dmd_drm):
    with dmd_drm.open_part("dlp7000") as dmd:
        yield dmd


@pytest.mark.parametrize("code", [MASK, MASK * np.uint8(255), MASK * 1.0])
def test_mixed_patterns_take_the_sum_of_their_times(dmd, code):
    codes, phases, both = (dmd.plan(it, fastest=True).duration
                           for it in ([code] * 10, [GREY] * 3, [code] * 10 + [GREY] * 3))
    assert both == pytest.approx(codes + phases, abs=1e-9) and both < 1.73e-3


def test_a_list_gives_each_depth(dmd, dmd_drm):
    depths = [1, 4, 12]
    alone = [dmd.plan(1, depth=it, fastest=True, reset="global").duration for it in depths]
    for patterns in 3, [MASK, GREY // 16, GREY]:
        plan = dmd.plan(patterns, depth=depths, fastest=True, reset="global")
        assert plan.duration == pytest.approx(sum(alone), abs=1e-9) and plan.depth == 12
    with pytest.raises(dmd_drm.Refused, match="depth has 3 values for 2 patterns"):
        dmd.plan([MASK, GREY], depth=depths, fastest=True)
    with pytest.raises(dmd_drm.Refused, match="pattern 1 has 255 .* white is 15"):
        dmd.plan([MASK, GREY, GREY], depth=depths, fastest=True)


@pytest.mark.parametrize("keywords", [
    dict(period=2e-3), dict(period=475e-6), dict(exposure=1e-3, period=2e-3),
    dict(exposure=1e-3, grey_by_level=True), dict(fastest=True, grey_by_level=True),
    dict(exposure=1e-3, row_offset=[5, 0]),
])
def test_a_guessed_depth_leaves_the_light_alone(dmd, keywords):
    mixed, deep = (dmd.plan([MASK, GREY], depth=it, **keywords) for it in (None, 8))
    assert ((mixed.exposure, mixed.duration, mixed.lit_fraction, mixed.reset) ==
            (deep.exposure, deep.duration, deep.lit_fraction, deep.reset))


def test_a_stack_has_one_depth_and_a_short_period_needs_only_its_own(dmd):
    assert dmd.plan(np.stack([GREY * 0, GREY]), fastest=True).slots >= 16
    assert dmd.plan([MASK, GREY], period=[1e-4, 1e-3]).duration == pytest.approx(1.1e-3)


def test_a_colour_picture_is_three_exposures(dmd, dmd_drm):
    three = dmd.plan([GREY] * 3, fastest=True)
    for picture in PICTURE, [PICTURE], PICTURE[np.newaxis], Image.fromarray(PICTURE):
        assert dmd.plan(picture, fastest=True) == three
    plan = dmd.plan([MASK, PICTURE, MASK], order=[1, 2], period=[2e-3, 1e-3])
    assert plan.duration == pytest.approx(7e-3)

    for keywords in dict(light="red"), dict(row_offset=1):
        with pytest.raises(dmd_drm.Refused, match="a colour picture takes no light"):
            dmd.plan(PICTURE, exposure=1e-3, **keywords)
    with pytest.raises(dmd_drm.Refused, match="the blue of pattern 0 has 256"):
        dmd.plan(PICTURE + np.array([0, 0, 1]), exposure=1e-3)
    dmd._flags &= ~dmd_drm._library.DMD_CAN_COLOUR
    with pytest.raises(dmd_drm.Refused, match="does not have three colours"):
        dmd.plan(PICTURE, exposure=1e-3)
