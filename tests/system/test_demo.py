# SPDX-License-Identifier: GPL-2.0-only
"""make demo, as a newcomer runs it. DEMO_ALL=1 runs the desktop on every part."""

import os
import re
import subprocess

import numpy as np
import pytest
from PIL import Image

import long_sets
from harness import TOP
from system.light import light_of

SIZES = {"dlp670re": (1920, 1200), "dlp800re": (1920, 1200), "dlp470te": (3840, 2160),
         "dlp7000": (1024, 768), "dlp651le": (1280, 800)}


def demo(part, image="", *more):
    return subprocess.run(["make", "-s", "demo", f"PART={part}", f"IMAGE={image}", *more],
                          cwd=TOP, capture_output=True, text=True, timeout=1800)


def projected(part, image="", *more):
    path = TOP / f"build/demo/{part}.png"
    path.unlink(missing_ok=True)
    done = demo(part, image, *more)
    assert done.returncode == 0, done.stderr
    lines = dict(re.split(r"  +", line) for line in done.stdout.splitlines())
    assert lines["mode"] == "{}, {}x{} at 60 Hz".format(part.upper(), *SIZES[part])
    assert float(lines["lit share"].rstrip("%")) >= (72 if part == "dlp470te" else 85)
    assert 25 < float(lines["array temperature"].split()[0]) < 45
    assert lines["rules broken"] == "0"
    return lines, np.asarray(Image.open(path)).astype(int)


@pytest.mark.parametrize("part",
                         SIZES if long_sets.FULL or os.environ.get("DEMO_ALL") else ["dlp670re"])
def test_the_desktop_has_a_terminal_on_it(part):
    lines, light = projected(part)
    if part == "dlp670re":
        assert lines["planes"].startswith("30 a frame")
        assert float(lines["lit share"].rstrip("%")) >= 86
    red, green, blue = light.reshape(-1, 3).T
    assert (blue > 200).mean() > 0.3, "no wallpaper"
    assert (light.max(axis=2) == 0).mean() > 0.1, "no window"
    assert ((green > 200) & (red < 120) & (blue < 120)).sum() > 200, "no prompt in the window"


def test_an_image_is_fitted_to_the_array_and_can_be_followed(tmp_path):
    image = tmp_path / "my photo's.png"
    Image.new("RGB", (50, 50), (200, 100, 30)).save(image)
    lines, light = projected("dlp651le", image, "MOTION=8", "PICTURE_MODE=full")
    assert np.abs(light[:, 250:1030].mean(axis=(0, 1)) - (200, 100, 30)).max() < 1
    assert not light[:, :235].any() and not light[:, 1045:].any()

    # Only the edges change: they are drawn out to the left, over the eye's path in one frame.
    moving = np.asarray(Image.open(TOP / lines["in motion"])).astype(int)
    assert np.abs(moving[:, 250:1030].mean(axis=(0, 1)) - (200, 100, 30)).max() < 1
    assert 100 < moving[:, 236, 0].mean() < 180 and 100 < moving[:, 1036, 0].mean() < 180
    assert not moving[:, :230].any() and not moving[:, 1041:].any()


@pytest.mark.skipif(not long_sets.FULL, reason="a long set")
@pytest.mark.parametrize("light, part", [("constant", "dlp7000"), ("wheel", "dlp800re"),
                                         ("lamp", "dlp670re")])
def test_each_light_shows_an_image(light, part, tmp_path):
    Image.new("RGB", (50, 50), (200, 100, 30)).save(tmp_path / "orange.png")
    done = demo("", tmp_path / "orange.png", f"LIGHT={light}")
    assert done.returncode == 0, done.stderr
    seen = np.asarray(Image.open(TOP / f"build/demo/{part}-{light}.png"))[:, 400:600]
    # That orange has the luminance of this grey.
    expected = np.array([128] * 3 if light == "constant" else [200, 100, 30])
    # A lamp has few planes, and its dithering keeps the mean of the light, not of the codes.
    mean = light_of(seen).mean(axis=(0, 1), dtype=float)
    assert (light_of(expected - 1) < mean).all() and (mean < light_of(expected + 1)).all()


@pytest.mark.parametrize("setting, message", [
    ("PART=dlp9", "there is no part 'dlp9'"),
    ("IMAGE=none.png", "IMAGE=none.png is not a file"),
    ("LIGHT=sun", "there is no light 'sun'"),
    ("MOTION=fast", "MOTION=fast is not a number"),
    ("PICTURE_MODE=vivid", "there is no picture mode 'vivid'")])
def test_mistakes_are_named(setting, message):
    done = demo("dlp670re", "", setting)
    assert done.returncode
    assert message in done.stderr
