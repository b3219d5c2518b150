# SPDX-License-Identifier: GPL-2.0-only
"""Whatever the compiler accepts breaks none of the model's rules. PROPERTY_CASES runs more."""

import json
import subprocess

import long_sets
from host.sequence_build import HERE, TOP, build


def test_accepted_programs_pass_the_models_rules(tmp_path):
    program = tmp_path / "sequence_property"
    build(program, "gcc", HERE / "sequence_player.c", *sorted(TOP.glob("tests/board/model/*.c")),
          "-lz")
    cases = long_sets.size(1000, 10000, "PROPERTY_CASES")

    run = subprocess.run([program, "1", str(cases)], capture_output=True, text=True)

    assert run.returncode == 0, run.stderr
    counts = json.loads(run.stdout)
    print(counts)
    assert min(counts.values()) > cases / 4, "the generator hardly reaches some kind of case"


def test_schedules_hold_up_to_an_eye(tmp_path):
    program = tmp_path / "schedule_property"
    build(program, "gcc", HERE / "schedule_measures.c")
    cases = long_sets.size(40, 1000, "SCHEDULE_CASES")

    run = subprocess.run([program, "1", str(cases)], capture_output=True, text=True)

    assert run.returncode == 0, run.stderr[-400:]
    counts = json.loads(run.stdout)
    print(counts)
    assert min(counts.values()) > cases / 20, "the generator hardly reaches some kind of case"
