# SPDX-License-Identifier: GPL-2.0-only
"""The cases in behaviour/, on the simulator and through a link to it.

test_on_board.py and test_heads.py run the same on the virtual board.
"""

import shlex

import pytest

import long_sets
from harness.sshd import Sshd
from host import dmdctl_build
from python.back_ends import CASES, ONE_HEAD, PATIENT, SIMULATOR, TWO_HEADS


@pytest.mark.parametrize("case", CASES)
def test_on_the_simulator(host, case):
    host.told_by_the_simulator(case)


@pytest.mark.parametrize("case", ONE_HEAD[::long_sets.size(4, 1)])
def test_through_a_pipe(host, case):
    dmdctl = shlex.quote(str(dmdctl_build.build() / "dmdctl"))
    told = host.run(case, f"exec:{dmdctl} serve {PATIENT} --device {SIMULATOR}")
    host.compare(case, told)


@pytest.mark.parametrize("case", TWO_HEADS)
def test_through_ssh(host, case):
    """Only that kind of name can choose among the heads of one link."""
    with Sshd(dmdctl_build.build() / "dmdctl", options=PATIENT) as sshd:
        told = host.run(case, f"ssh://user@board/{SIMULATOR}", sshd.path)
    host.compare(case, told)
