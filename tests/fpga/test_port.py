# SPDX-License-Identifier: GPL-2.0-only
"""The data port and its two handshakes, in front of the core. bench/port.sv has the checks."""

import re
import subprocess

import pytest

from fpga.native import FULL, built

if FULL:
    @pytest.fixture(scope="module")
    def bench():
        return built("port-bench")

    def longest_wait(bench, seed, *settings):
        done = subprocess.run([bench, f"+verilator+seed+{seed}", "+verilator+rand+reset+2",
                               *settings], text=True, capture_output=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return int(re.search(r"waited for at most (\d+) cycles", done.stdout)[1])

    @pytest.mark.parametrize("beats", [1, 8, 32])
    @pytest.mark.parametrize("asked", ["level", "arm", "arm +flush=0", "ack"])
    def test_a_controller_that_is_asked_never_waits(bench, asked, beats):
        for seed in (1, 2):
            assert longest_wait(bench, seed, *f"+request={asked} +beats={beats}".split()) == 0

    def test_one_that_is_not_asked_waits_and_loses_nothing(bench):
        assert longest_wait(bench, 1, "+request=none") > 100
