# SPDX-License-Identifier: GPL-2.0-only
"""4K video keeps to what the device tree says of its actuator. PROPERTY_CASES runs more."""

import json
import re
import subprocess

import pytest

import long_sets
from host.sequence_build import HERE, TOP, build

PICTURE_MODES = ["smooth", "full", "bright"]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    program = tmp_path_factory.mktemp("shift") / "shift_property"
    build(program, "gcc", HERE / "sequence_player.c", *sorted(TOP.glob("tests/board/model/*.c")),
          "-lz")

    def run(*arguments):
        done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout
    return run


def test_random_actuators_and_changes_of_mode(run):
    cases = long_sets.size(100, 3000, "PROPERTY_CASES")
    counts = json.loads(run(1, cases))
    print(counts)
    assert min(counts.values()) > cases / 4, "the generator hardly reaches some kind of case"


def test_the_manuals_figures(run):
    manual = (TOP / "Documentation/picture.rst").read_text()
    rows = re.findall(r"^(\d+) Hz +(\d+) µs +(\d+) µs +(.*%)$", manual, re.M)
    assert len(rows) >= 12

    measured = []
    for hz, move, lit, _ in rows:
        seen = [[float(it) for it in run(hz, mode, move, lit).split()]
                for mode in range(len(PICTURE_MODES))]
        blur = [max(it[column] for it in seen) for column in (2, 3)]
        measured.append([*(f"{it[1]:.1%}" for it in seen), f"{blur[0]:.0%}", f"{blur[1]:.2%}"])
        print(hz, move, lit, *measured[-1], "planes:", *(round(it[0]) for it in seen))
    assert measured == [row[3].split() for row in rows]
