# SPDX-License-Identifier: GPL-2.0-only
"""The account of light and the rating over time, against the model. ACCOUNT_CASES runs more."""

import json
import subprocess

import pytest

import long_sets
from host.sequence_build import HERE, TOP, build

ENGINE = [TOP / f"drivers/gpu/drm/dmd/engine/dmd_{name}.c"
          for name in ("account", "book", "forecast", "history", "reading", "run")]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    program = tmp_path_factory.mktemp("account") / "account_property"
    build(program, "gcc", f"-I{TOP}/tests/campaign/include", HERE / "sequence_player.c", *ENGINE,
          *sorted(TOP.glob("tests/board/model/*.c")), "-lz")
    return lambda *words: subprocess.run([program, "1", *words], capture_output=True, text=True)


def test_no_way_of_cutting_a_train_breaks_a_rule_or_the_account(run):
    cases = long_sets.size(4000, 50000, "ACCOUNT_CASES")

    done = run(str(cases))

    assert done.returncode == 0, done.stderr
    counts = json.loads(done.stdout)
    print(counts)
    assert min(counts.values()) > cases / 20, "the generator hardly reaches some kind of case"


def test_rating_each_piece_alone_breaks_the_rule(run):
    done = run("200", "alone")
    assert done.returncode and "the array is lit at" in done.stderr
