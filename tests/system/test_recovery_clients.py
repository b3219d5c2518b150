# SPDX-License-Identifier: GPL-2.0-only
"""Debian's compositors and the console get their picture back after a fault."""

import pytest
from PIL import Image

import long_sets
from harness import Board
from system.compositors import COMMANDS, prepare
from system.kms_shell import Client
from system.light import is_light, light_of, noise, xrgb

WIDTH, HEIGHT = 1280, 800
CLIENTS = ["console", *COMMANDS]
# The wiring, and whether the device tree lacks dmd-drm,self-recovery
BOARDS = [("switched", True), ("controller", False), ("controller", True)]
if long_sets.FULL:
    BOARDS += [("switched", False), ("chipset", False)]


@pytest.fixture(scope="module", params=BOARDS,
                ids=[wiring + "-latching" * latching for wiring, latching in BOARDS])
def board(request):
    wiring, latching = request.param
    with Board(["dlp651le"], "stock", wiring=wiring, extras=["latching"] * latching, fbdev=True,
               world={"controller-start-us": 200_000, "ceramic-celsius": 20}) as board:
        board.latching = latching
        board.run(r"printf '\033[?25l' >/dev/tty1")
        if long_sets.FULL:
            prepare(board)
            # Sway and X get their hotplug events from it.
            board.run("/lib/systemd/systemd-udevd --daemon --resolve-names=never")
        yield board


def comes(board, picture, seconds):
    for _ in range(seconds):
        board.sleep(1)
        # X loads a gamma ramp of its own, which is up to 0.5% darker than the identity.
        if board.report()["light_on"] and is_light(board.capture(), light_of(picture), 7):
            return True
    return False


def dip(board):
    board.set("power-fail", 1)
    board.sleep(0.01)
    board.set("power-fail", 0)
    board.sleep(0.2)
    assert not board.report()["light_on"]


@pytest.mark.parametrize("name", CLIENTS if long_sets.FULL else CLIENTS[:1])
def test_the_picture_returns(board, name):
    picture = noise(WIDTH, HEIGHT, seed=CLIENTS.index(name))
    Image.fromarray(picture).save(board.share / "picture.png", compress_level=0)
    xrgb(picture).tofile(board.share / "pixels")
    command = COMMANDS.get(name, "dd if=pixels of=/dev/fb0 bs=1M")
    pid = board.run(f"{command} >client.log 2>&1 & echo $!").stdout.strip()
    try:
        assert comes(board, picture, 20), (board.share / "client.log").read_text()
        dip(board)
        # Weston takes no notice of link-status.
        assert comes(board, picture, 20) != (board.latching and name == "weston")
    finally:
        board.run(f"kill {pid}; sleep 3", check=False)


@pytest.mark.parametrize("board", BOARDS[:1], indirect=True, ids=["switched-latching"])
def test_a_new_masters_first_commit_is_a_modeset(board):
    with Client(board) as client:
        picture = client.picture(0)
        dip(board)
        board.sleep(20)
        assert not board.report()["light_on"]
        client.flip(0)
        assert comes(board, picture, 1)
