# SPDX-License-Identifier: GPL-2.0-only
"""The light that the compiler and the slicer give together in the bright picture mode."""

import json
import subprocess

import pytest

import long_sets
from host.slice_build import HERE, TOP, build


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    return build(tmp_path_factory.mktemp("bright") / "bright", HERE / "bright_property.c",
                 f"-I{TOP / 'include'}", f"-I{TOP / 'include/uapi'}",
                 TOP / "drivers/hwmon/dmd/dmd_parts.c",
                 *sorted(TOP.glob("drivers/gpu/drm/dmd/sequence/*.c")), "-lm")


def test_white_and_yellow_segments_keep_greys_and_hues(program):
    cases = long_sets.size(40, 2000, "PROPERTY_CASES")

    seen = json.loads(subprocess.check_output([program, "1", str(cases), "wheel"]))
    print(seen)

    assert seen["accepted"] > cases / 3
    assert seen["tint"] < 0.002 and seen["grey"] < 0.0004
    assert seen["hue"] < 0.5 and seen["leak"] == 0
    assert seen["fall"] < 0.0001 and seen["step"] < 0.0005, "a ramp must have no step"


def test_white_is_brighter_and_colours_are_kept(program):
    cases = long_sets.size(60, 2000, "PROPERTY_CASES")

    seen = json.loads(subprocess.check_output([program, "1", str(cases), "gated"]))
    print(seen)

    assert seen["accepted"] > cases / 2 and seen["shifted"] and seen["stereo"]
    assert seen["gain"] >= 1.25
    assert seen["tint"] < 0.002, "white must have the colour shares that were asked for"
    assert seen["grey"] < 0.0004, "each source's part of a grey must follow sRGB"
    assert seen["hue"] < 0.5 and seen["leak"] == 0
    assert seen["fall"] < 0.0001 and seen["step"] < 0.0005, "a ramp must have no step"
