# SPDX-License-Identifier: GPL-2.0-only
"""A light that TI's controller drives. campaign/cases/own_light_test.c has its temperatures."""

import pytest

import long_sets
from harness import Board
from system.puppet import FULL, SENSE_MS, Puppet, expect_off

CONTROL = {"own-light": "on-off", "own-light-alone": "none"}


@pytest.mark.parametrize("extra", list(CONTROL) if long_sets.FULL else ["own-light"])
def test_heat_is_kept_by_going_dark(extra):
    alone = extra == "own-light-alone"
    with Board(["dlp651le"], "stock", wiring="controller", extras=[extra],
               world={"controller-start-us": 200_000, "ceramic-celsius": 20}) as board:
        dmd = Puppet(board)
        board.sleep(1)
        assert board.report()["lit_ns"] == 0
        dmd.show()
        board.run("sleep 0.5; echo 1 >/sys/class/backlight/dmd-0/brightness; sleep 0.2")
        status, report = dmd.status(), board.report()
        assert (status["state"], status["light_level"]) == ("lit", FULL)
        assert status["light_control"] == CONTROL[extra]
        assert status["temp1_input"] / 1000 == pytest.approx(report["array_celsius"], abs=0.15)

        board.run("echo 0 >/sys/class/backlight/dmd-0/brightness; sleep 0.2")
        assert board.report()["light_on"] == alone
        board.run(f"echo {FULL} >/sys/class/backlight/dmd-0/brightness; sleep 0.2")

        # The light would now take the array past the 40 C of the worst wear.
        board.set("ceramic-celsius", 30)
        board.sleep(SENSE_MS / 1000)
        status, report = dmd.status(), board.report()
        assert "The light is cut off by an assumed wear" in board.run("dmdctl status").stdout
        assert not report["light_on"] and report["controller"]["ready"] != alone
        assert (status["state"], status["light_limit"], status["fault"]) == (
            ("off", "none", "overload") if alone else ("dark", "heat", "none"))

        board.set("ceramic-celsius", 20)
        board.sleep(6)
        assert not board.report()["light_on"]
        board.sleep(6)
        assert board.report()["light_on"]

        board.panic()
        board.sleep(0.1)
        expect_off(board.report())
