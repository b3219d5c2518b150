# SPDX-License-Identifier: GPL-2.0-only
"""
The ways down that only a kernel has, under a constant light with a shutter and no enable. The
model's rules judge the order, and parked_ns is the time for which light fell on parked mirrors.
"""

import numpy as np
import pytest

import long_sets
from harness import Board
from system.kms_shell import MODESET, Client
from system.puppet import expect_off

pytestmark = pytest.mark.skipif(not long_sets.FULL, reason="FULL=1 runs it")

OVERLAY = """&dmd0 {
    /delete-property/ light-enable-gpios;
    dmd-drm,rest-mode = "inverse";
    dmd-drm,rest-ms = <60000>;
};"""
WHITE = np.full((1200, 4 * 1920), 255, np.uint8)
DMD = "/sys/devices/platform/dmd-0"
BRIGHTNESS = "/sys/class/backlight/dmd-0/brightness"


@pytest.fixture(scope="module")
def shared():
    with Board(["dlp670re"], "stock", OVERLAY, world={"source-enable": 0, "ceramic-celsius": 30},
               light="constant") as board:
        yield board


@pytest.fixture
def board(shared):
    yield shared
    assert shared.report()["beam"]["parked_ns"] == 0
    assert shared.take_violations() == []


def leaves(board):
    before = board.report()["lit_ns"]
    board.sleep(0.05)
    return board.report()["lit_ns"] != before


def show(board):
    """A client that shows white"""
    client = Client(board)
    client.fb(0, WHITE, 1920)
    client.modeset(0)
    board.sleep(0.1)
    assert leaves(board)
    return client


def shutter(board):
    return board.report()["beam"]["shutter"]


def test_the_backlight_is_a_switch(board):
    with show(board):
        board.run(f"echo 0 >{BRIGHTNESS}; sleep .05")
        assert shutter(board) == "closed"
        board.run(f"echo 1 >{BRIGHTNESS}; sleep .1")
        assert leaves(board)
        assert board.run(f"cat {DMD}/hwmon/*/supervisor/light_level").stdout == "65535\n"


def test_an_inverse_rest_ends_before_the_shutter_opens(board):
    with show(board) as client:
        client.commit("mode", -1, flags=MODESET)
        board.sleep(1)
        assert shutter(board) == "closed" and board.report()["mirrors"] == "running"

        # The rest's own light would break the rule light-stray.
        client.modeset(0)
        board.sleep(0.1)
        assert leaves(board)


def test_a_suspend(board):
    with show(board):
        board.set("fan-fail", 0, on="logic-fall")
        board.run("rtcwake -m freeze -s 2; sleep .3")
        assert board.report()["planned"] == 0, "it has not powered down"
        assert leaves(board)


def test_an_unbind(board):
    with show(board):
        board.run(f"echo dmd-0 >{DMD}/driver/unbind; sleep .1")
        expect_off(board.report())
        assert shutter(board) == "closed"
    board.run("modprobe -r dmd-drm; echo dmd-0 >/sys/bus/platform/drivers_probe; modprobe dmd-drm;"
              "until [ -e /dev/dri/card0 ]; do sleep .1; done")


def test_a_panic(board):
    """This ends the boot."""
    show(board)
    board.panic()
    board.sleep(0.1)
    expect_off(board.report())
    assert shutter(board) == "closed"
