# SPDX-License-Identifier: GPL-2.0-only
"""The Makefile and the test runner, copied into a project of a few tests that need no set-up."""

import os
import shutil
import subprocess

import pytest

from harness import TOP

FILES = ["Makefile", "pytest.ini", "scripts/install.mk", "scripts/test", "tests/conftest.py",
         "tests/long_sets.py"]
TESTS = r"""
import pytest
import long_sets

NAMES = ["plain", "it's $(touch made) `x` a::b [c] #\u00e9"]

@pytest.mark.parametrize("name", NAMES[:long_sets.size(1, 2, "SOME_CASES")])
def test_name(name):
    assert name == "plain"
"""


@pytest.fixture
def run(tmp_path):
    top = tmp_path / "a project"
    for name in FILES:
        (top / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(TOP / name, top / name)
    (top / "tests/small").mkdir()
    (top / "tests/small/test_small.py").write_text(TESTS)
    for name, line in [("setup", "echo NEWEST_PIN=pinned"), ("demo", 'echo "$PART $WIRING"'),
                       ("timing", "echo timed")]:
        (top / "scripts" / name).write_text(f"#!/bin/sh\n{line}\n")
        (top / "scripts" / name).chmod(0o755)

    def run(command):
        done = subprocess.run(command, shell=True, cwd=top, text=True, capture_output=True,
                              env={"PATH": os.environ["PATH"], "JOBS": "0"})
        return done.stdout.splitlines() or done.stderr.splitlines()

    return run


@pytest.mark.parametrize("command", ["make test FULL=1 JOBS=1", "SOME_CASES=2 make test"])
def test_a_failure_prints_a_command_that_runs_it_alone(run, command):
    *_, heading, alone, counts = run(command)
    assert (heading, counts) == ("To run a failed test alone:", "1 passed, 1 failed")
    assert run(alone)[-2:] == [alone, "0 passed, 1 failed"]


def test_the_long_sets_run_only_when_asked(run):
    lines = run("make test FULL=0")
    assert lines[-1] == "1 passed, 0 failed" and "alone" not in "".join(lines)
    assert run("make test FULL=yes")[0] == "error: FULL is 'yes'; give 1 for the long sets, or 0"


def test_a_kernel_that_is_not_the_pinned_one_is_reported_apart(run):
    run("echo 'pytestmark = pytest.mark.newest_kernel' >>tests/small/test_small.py; : >pinned")
    lines = run("make test FULL=1 && echo green")
    assert lines[-2:] == ["1 passed, 0 failed, 1 skipped", "green"]
    assert 'assert name == "plain"' in "".join(lines).partition("Not counted")[2]
    assert run("echo 7 >pinned; make test FULL=1 && echo green")[-1] == "1 passed, 1 failed"


def test_the_cost_of_each_test_is_logged(run):
    run("make test")
    (cost, name), = map(str.split, run("cat build/test-costs.log"))
    assert 0 <= float(cost) and name == "tests/small/test_small.py::test_name[plain]"


def test_targets_reach_their_scripts(run):
    assert run("make demo PART=dlp7000 WIRING=chipset timing") == ["dlp7000 chipset", "timed"]
