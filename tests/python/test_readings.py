# SPDX-License-Identifier: GPL-2.0-only
"""Values that have two readings, and calls that do not do what they seem to."""

import datetime
import itertools

import numpy as np
import pytest
from PIL import Image, ImageSequence

pytestmark = pytest.mark.filterwarnings("error")
MASK = np.tri(768, 1024, dtype=bool)
ONES, FULL = MASK * np.uint8(1), MASK * np.uint8(255)


@pytest.fixture
def dmd(module):
    with module.open() as dmd:
        yield dmd


@pytest.mark.parametrize("patterns", [[ONES, FULL], [FULL, MASK, ONES], np.stack([ONES, FULL])])
def test_1_beside_255_is_grey(dmd, patterns):
    with pytest.warns(RuntimeWarning, match="1/255 of full light"):
        plan = dmd.plan(patterns, exposure=1e-2)
    with pytest.warns(RuntimeWarning, match="1/255 of full light"):
        run = dmd.play(patterns, exposure=1e-2)
    assert plan.depth == 8 and plan.guess == run.guess == "depth 8, and fully on is 255 in integers"
    assert run.plan == plan and len(plan) == 10
    for depth in 1, 8:
        assert dmd.plan(patterns, exposure=1e-2, depth=depth).guess is None


def test_masks_of_different_types_stay_binary(dmd):
    plan = dmd.plan([MASK, FULL, MASK * 1.0, FULL * 0], exposure=1e-3)
    assert plan.guess == "depth 1, and fully on is 255 in integers and 1 in floats"
    assert dmd.play(MASK, exposure=1e-3).guess is None
    assert dmd.plan([FULL, MASK * np.uint16(65535)], exposure=1e-3).depth == 1
    grey = dmd.play(MASK * np.uint8(254), period=2e-3).plan
    assert grey.lit_fraction < dmd.play(FULL, period=2e-3).plan.lit_fraction - 0.05


def test_a_run_has_its_plan_even_of_a_stream(dmd):
    grey = MASK * np.uint8(254)
    run = dmd.stream(iter([grey, FULL]), period=2e-3)
    run.wait()
    assert run.plan == dmd.plan(grey, period=2e-3) and run.plan.guess.startswith("depth 8")
    assert dmd.stream([], period=2e-3).plan is None


def test_a_later_pattern_cannot_change_the_depth_and_says_so(dmd):
    with pytest.warns(RuntimeWarning, match="pattern 1 .* fully on, as 255 is"):
        dmd.stream([FULL, ONES], exposure=1e-3).wait()
    with pytest.warns(RuntimeWarning, match="pattern 0 .* fully on, as 255 is"):
        dmd.load(FULL)[0] = ONES


def test_show_warns_that_an_exposure_repeats(dmd):
    for show, pattern in (dmd.show, MASK), (dmd.load(MASK).show, 0):
        with pytest.warns(RuntimeWarning, match=r"repeats .*play\("):
            show(pattern, exposure=0.05)
        show(pattern, exposure=0.05, period=1)
        show(pattern, exposure=0.05, trigger_in=True)


@pytest.mark.parametrize("keywords, kind, text", [
    ({"exposure": np.timedelta64(500, "ns")}, TypeError, "for seconds, divide"),
    ({"exposure": np.array([1, 2], "m8[ns]")}, TypeError, "for seconds, divide"),
    ({"dark": datetime.timedelta(seconds=1)}, TypeError, "for seconds, divide"),
    ({"row_offset": np.timedelta64(2, "ns")}, TypeError, "not a whole number"),
    ({"invert": np.timedelta64(1, "ns")}, TypeError, "not True or False"),
    ({"exposure": bytearray([1, 2])}, TypeError, "not a number"),
    ({"order": b"\0\1"}, TypeError, "not a list of indices"),
    ({"order": np.array([[1], [0]])}, TypeError, r"a table of shape \(2, 1\)"),
    ({"order": 0}, TypeError, r"order is 0, .* order=\[0\]"),
    ({"order": {1, 0}}, TypeError, "not a list of indices"),
    ({"order": itertools.cycle([0, 1])}, ValueError, r"more than \d+ indices"),
    ({"rate": 500}, TypeError, "write period=1 / 500"),
])
def test_a_keyword_is_refused_with_what_to_write(dmd, keywords, kind, text):
    for call in dmd.plan, dmd.play:
        with pytest.raises(kind, match=text):
            call([MASK, MASK], **{"exposure": 1e-3} | keywords)


def test_show_of_a_loaded_set_says_what_to_write(dmd):
    with pytest.raises(TypeError, match=r"patterns.show\(index\)"):
        dmd.show(dmd.load(MASK))


def test_pillow_images_are_light_or_are_refused(dmd, tmp_path):
    image = Image.fromarray(FULL)
    dmd.show(image)
    with pytest.raises(ValueError, match=r'palette .*convert\("L"\)'):
        dmd.show(image.convert("P"))

    image.save(tmp_path / "nine.tif", save_all=True, append_images=[image] * 8)
    with Image.open(tmp_path / "nine.tif") as nine:
        for it in nine, list(ImageSequence.Iterator(nine)):
            nine.seek(0)
            with pytest.raises(ValueError, match="9 pages"):
                dmd.load(it)
        with pytest.raises(ValueError, match="9 pages"):
            dmd.stream([nine], exposure=1e-3)
        loaded = dmd.load(ImageSequence.all_frames(nine))
        assert len(loaded) == 9
        dmd.stream(ImageSequence.Iterator(nine), exposure=1e-3).wait()
        assert len(dmd._handle.library.pushed) == 9

        # These may be a step of a loop over the pages.
        for call in (dmd.show, lambda it: loaded.__setitem__(0, it),
                     lambda it: dmd.stream(iter([it]), exposure=1e-3).wait()):
            nine.seek(0)
            with pytest.warns(RuntimeWarning, match="9 pages"):
                call(nine)
            nine.seek(3)
            call(nine)
