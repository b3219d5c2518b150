# SPDX-License-Identifier: GPL-2.0-only
"""Video keeps to what the device tree says of its colour wheel. PROPERTY_CASES runs more."""

import json
import re
import subprocess

import pytest

import long_sets
from host.sequence_build import HERE, TOP, build

SMOOTH, FULL, BRIGHT = range(3)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    program = tmp_path_factory.mktemp("wheel") / "wheel_property"
    build(program, "gcc", HERE / "sequence_player.c", HERE / "wheel_check.c",
          *sorted(TOP.glob("tests/board/model/*.c")), "-lz")

    def run(*arguments):
        done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout
    return run


def test_random_wheels_rates_and_settings(run):
    cases = long_sets.size(300, 20000, "PROPERTY_CASES")
    counts = json.loads(run(1, cases))
    print(counts)
    assert min(counts.values()) > cases / 25, "the generator hardly reaches some kind of case"


def test_the_manuals_planes(run):
    manual = (TOP / "Documentation/light.rst").read_text()
    rows = re.findall(r"^(DLP\w+), (wheel|lamp) +(\d+) +(\d+) +(\d+) +(\d+)$", manual, re.M)
    assert len(rows) == 2

    for part, light, *planes in rows:
        for mode in SMOOTH, FULL:
            assert [run(part, light, hz, mode).split()[0] for hz in (24, 50, 60, 120)] == planes


@pytest.mark.parametrize("hz", [24, 50, 60])
def test_little_of_what_the_spokes_leave_is_wasted(run, hz):
    smooth, full, bright = (float(run("dlp800re", "wheel", hz, mode).split()[1].rstrip("%"))
                            for mode in (SMOOTH, FULL, BRIGHT))
    # Red, green and blue, each less a spoke and two guards
    most = (100 + 110 + 80 - 3 * (8 + 2 * 2.5)) / 3.6
    # Half a turn spends more of it against flicker.
    assert (0.91 if hz == 50 else 0.95) * most < full < most < bright
    assert 0.93 * full <= smooth < full


@pytest.mark.parametrize("arguments, says", [
    (("dlp800re", "wheel", 75, FULL), "turns-per-frame gives the wheel no speed for 75.00 Hz"),
    (("dlp670re", "lamp", 60, BRIGHT), "needs a white or a yellow segment"),
    (("dlp651le", "wheel", 120, BRIGHT), "the white and yellow segments add no light")])
def test_refusals_say_why(run, arguments, says):
    assert says in run(*arguments)
