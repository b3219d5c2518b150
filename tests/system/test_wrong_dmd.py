# SPDX-License-Identifier: GPL-2.0-only
"""A DLPC410 that finds another DMD than the device tree names."""

from harness import Board
from system.puppet import Puppet, expect_off


def test_it_is_never_run_and_the_power_outlasts_pwr_float():
    with Board(["dlp7000"], "stock", world={"dmd-type": 5}) as board:
        dmd = Puppet(board)
        dmd.do("video 0 0 0", "sleep 500")
        report = board.report()

        assert "the controller reports DMD type 5" in board.run("dmesg").stdout
        assert (report["resets"], report["violations"]) == (0, [])
        expect_off(report)
