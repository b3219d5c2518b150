# SPDX-License-Identifier: GPL-2.0-only
"""An engine with one colour to a head, and the logbook of its sources."""

import errno
import json
import time

import numpy as np
import pytest

import long_sets
from harness import Board
from harness.measures import COLOURS
from system.kms_shell import MODESET, Client
from system.light import is_light, light_of

ENGINE = '#include "three-chip.dtsi"'
SIDE_BY_SIDE = {"cpu-slice-us": 100}
RELOAD = "modprobe -r dmd-drm panel-ti-dmd; modprobe -a panel-ti-dmd dmd-drm; sleep 1"


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000"] * 3, "stock", ENGINE, world=SIDE_BY_SIDE) as board:
        yield board


def on_all(*words):
    return [word for head in range(3) for word in ("head", head, *words)]


def test_three_heads_give_one_picture_from_one_framebuffer(board):
    with Client(board) as client:
        pictures = [client.picture(number, seed=number) for number in range(2)]
        client.commit(*on_all("mode", 0, "plane", 0, 0, 0), flags=MODESET)
        client.commit(*on_all("plane", 1, 0, 0))
        board.sleep(0.04)

        assert is_light(sum(board.capture(head=it) for it in range(3)), light_of(pictures[1]))
        assert len({board.report(head)["last_switch_ns"] for head in range(3)}) == 1
        for head, colour in enumerate(COLOURS):
            frame = board.waveform(head, (0, 0, 1, 1))
            assert {tuple(it["light"]) for it in frame["pulses"]} == {(colour,)}
            lit = sum(it["lit_ns"] for it in frame["pulses"]) / frame["frame_ns"]
            print(f"{colour} is lit for {lit:.1%} of the frame")
            assert lit > 0.85

        with pytest.raises(OSError) as refusal:
            client.commit("head", 0, "DMD_RED_SHARE", 500000, "DMD_BLUE_SHARE", 200000)
        assert refusal.value.errno == errno.EINVAL

    for option in "--shares 30,45,25", "--white-point 5000K":
        result = board.run(f"dmdctl show --device dmd-1 --card white {option}", check=False)
        assert result.returncode == 1 and "the head has one colour" in result.stderr


@pytest.mark.skipif(not long_sets.FULL, reason="a long set")
def test_under_constant_light_each_head_shows_its_own_colour():
    with Board(["dlp7000"] * 3, "stock", ENGINE, world=SIDE_BY_SIDE, light="constant") as board:
        with Client(board) as client:
            picture = client.picture(0)
            client.commit(*on_all("mode", 0, "plane", 0, 0, 0), flags=MODESET)
            board.sleep(0.1)
            # The model's source is white, so the test stands in for the prism.
            seen = np.stack([board.capture(head=it)[..., it] for it in range(3)], axis=-1)
            assert is_light(seen, light_of(picture), planes=8)


def logbook(board):
    head, = json.loads(board.run("dmdctl status --json --device dmd-0").stdout)["heads"]
    return round(head["source"]["hours"] * 3600), head["faults"]


def show(board, seconds):
    board.run(f"dmdctl show --device dmd-0 --card white --for {seconds}s")


def fail_power(board):
    with Client(board) as client:
        client.picture(0)
        client.modeset(0)
        board.set("power-fail", 1)
        board.sleep(0.05)
    board.set("power-fail", 0)


def test_hours_and_faults_outlast_the_driver(board):
    board.run(f"{RELOAD}; date -us 2031-05-06T07:08:00; dmdctl wear restore")
    assert logbook(board) == (0, [])
    show(board, 2)
    board.run("dmdctl wear save --device dmd-0 --every 1h >/tmp/log 2>&1 & echo $! >/tmp/pid")
    board.sleep(1)
    fail_power(board)
    seconds, (fault,) = logbook(board)
    assert seconds == 2 and fault["cause"] == "power-fail" and fault["why"]
    assert time.strptime(fault["time"], "%Y-%m-%dT%H:%M:%SZ")[:5] == (2031, 5, 6, 7, 8)
    assert 15 < fault["sensor_celsius"] < 45

    # The service saves a fault unasked, so it outlasts a kill. Then light comes before the restore.
    board.run(f"sleep 12; kill -9 $(</tmp/pid); {RELOAD}; date -us 1970-01-02")
    show(board, 1)
    fail_power(board)
    board.run("dmdctl wear restore; dmdctl wear save; "
              "dmdctl wear restore /var/lib/dmd/dmd-0.wear --device dmd-0")
    seconds, faults = logbook(board)
    assert seconds == 3 and faults[0] == fault
    assert [it["time"][:4] for it in faults] == ["2031", "1970"]
    print(board.run("dmdctl status --device dmd-0").stdout)

    board.run(f"dmdctl wear new-source --device dmd-0; {RELOAD}; dmdctl wear restore")
    assert logbook(board) == (0, faults)
