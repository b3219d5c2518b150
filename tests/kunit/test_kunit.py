# SPDX-License-Identifier: GPL-2.0-only
"""Loads every KUnit module of this folder in one boot, and reports each of them."""

import re
from pathlib import Path

import pytest

from harness import Board

MODULES = sorted(path.stem for path in Path(__file__).parent.glob("dmd_*_test.c"))
RESULTS = "/sys/kernel/debug/kunit"


@pytest.fixture(scope="module")
def board():
    with Board(kernel="debug", load=False) as board:
        board.run("modprobe kunit enable=1")
        yield board


@pytest.mark.parametrize("module", MODULES)
def test_module(board, module):
    ktap = board.run(f"modprobe {module} && cat {RESULTS}/*/results && rmmod {module}").stdout

    cases = re.findall(r"^ +(?:not )?ok \d+ .*", ktap, re.M)
    suites = re.findall(r"^(?:not )?ok \d+ .*", ktap, re.M)
    print("\n".join(suites), f"({len(cases)} cases)")
    assert suites and cases, ktap
    assert not re.search(r"^ *not ok |# SKIP", ktap, re.M), ktap
