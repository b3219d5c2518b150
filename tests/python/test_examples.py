# SPDX-License-Identifier: GPL-2.0-only
"""The README's lines and the worked example, straight after pip's installation.

test_on_board.py runs the example on the virtual board, and over ssh to that.
"""

import re
import subprocess
import sys

import pytest

from harness import TOP
from harness.sshd import Sshd
from host import dmdctl_build
from python import illumination
from python.back_ends import PATIENT


def python(site, *arguments, path=""):
    done = subprocess.run([sys.executable, "-B", *arguments], cwd=site.parent, text=True,
                          capture_output=True, timeout=300, env={"PYTHONPATH": site, "PATH": path})
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_the_readmes_lines_run_on_the_simulator(site):
    code, = re.findall(r"^```python\n(.*?)^```", (TOP / "README.md").read_text(), re.M | re.S)
    printed, = re.findall("# prints (.*)", code)
    assert python(site, "-c", code).splitlines() == printed.split(", then ")


@pytest.mark.parametrize("name", ["sim:dlp7000", "sim:dlp7000,constant"])
def test_structured_illumination_on_the_simulator(site, tmp_path, name):
    saved = tmp_path / "frames.npz"
    illumination.check(saved, python(site, illumination.SCRIPT, saved, name))


def test_structured_illumination_over_ssh_with_no_library(pure_site, tmp_path):
    saved = tmp_path / "frames.npz"
    with Sshd(dmdctl_build.build() / "dmdctl", options=PATIENT) as sshd:
        illumination.check(saved, python(pure_site, illumination.SCRIPT, saved,
                                         "ssh://user@board/sim:dlp7000", path=sshd.path))
