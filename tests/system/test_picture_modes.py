# SPDX-License-Identifier: GPL-2.0-only
"""Choosing a picture mode: when it changes, how its light is rated, and who inherits it."""

import errno
import json
import random

import numpy as np
import pytest

import long_sets
from harness import Board
from system.kms_shell import MODESET, NONBLOCK, TEST_ONLY, Client
from system.light import light_of, xrgb
from system.stereo import FRAME_PULSE, STEREO, pair_mode

MODES = ["smooth", "full", "bright"]
SMOOTH, FULL, BRIGHT = range(3)
FRAME_NS = 16_666_670
# Head 0 is the bright example. Head 1's supply runs one source at a time, and its flips are direct.
OVERLAY = """#define HEAD 0
    #include "bright.dtsi"
    &dmd1 { /delete-property/ dmd-drm,sources-together;
            /delete-property/ dmd-drm,pipelined-flips; };"""
WORLD = {"ceramic-celsius": 30, "1:sources-together": 0,
         **{f"0:{colour}-power-share": watts / 19.34
            for colour, watts in (("red", 6.5), ("green", 5), ("blue", 7.84))}}


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000"] * 2, "debug" if long_sets.FULL else "stock", OVERLAY, world=WORLD,
               fbdev=True) as board:
        yield board


def modes_now(board):
    return board.run("cat /sys/class/drm/card0-LVDS-?/picture_mode").stdout.split()


def rated(board, name):
    return board.run(f"cat /sys/devices/platform/dmd-0/hwmon/*/{name}").stdout.strip()


def pulses_now(board):
    before = board.report()["trigger_pulses"]
    board.sleep(0.04)
    return board.report()["trigger_pulses"] > before


def lit_frames(board, head=0):
    """The record, once it is seen to have no gap, no cut frame and no dark one."""
    frames = [it for it in board.frames(head) if it["whole"]]
    assert set(np.diff([it["start_ns"] for it in frames])) == {frames[0]["length_ns"]}
    assert min(it["lit_ns"] / it["length_ns"] for it in frames) > 0.4
    return frames


def test_the_mode_changes_between_two_frames(board):
    dice = random.Random(1)
    assert modes_now(board) == ["bright", "smooth"]
    with Client(board) as client:
        pictures = [client.picture(it, seed=it) for it in range(2)]
        client.commit(*(word for head in range(2) for word in ("head", head, "mode", 0, "plane",
                                                               0, 0, 0)), flags=MODESET)
        before = [board.report(head)["edges_ns"] for head in range(2)]
        for head in range(2):
            board.record("frames", head=head)
        # Each mode follows each other, by itself or with a flip that claims to change one pixel.
        for step, mode in enumerate([SMOOTH, FULL, BRIGHT, FULL, SMOOTH, BRIGHT]):
            flip = dice.choice([(), ("plane", 0, 0, 0, *client.damage((0, 0, 1, 1)))])
            client.commit("head", 1, "picture", 1 - step % 2, "head", 0, "picture", mode, *flip)
            assert modes_now(board) == [MODES[mode], MODES[1 - step % 2]]
            seen = board.capture(region=(0, 0, 256, 64))
            greys = np.abs(seen - light_of(pictures[0])[:64, :256]).max()
            assert greys > 0.05 if mode == BRIGHT else greys < 0.002
        frames = [lit_frames(board, head) for head in range(2)]
        assert [board.report(head)["edges_ns"] for head in range(2)] == before

    assert [len({it["lit_ns"] for it in head}) for head in frames] == [3, 2]
    assert {(it["start_ns"] - frames[0][0]["start_ns"]) % FRAME_NS for it in frames[1]} == {0}


def test_bright_gains_white_and_keeps_greys_and_hues(board):
    # Patches of 16 by 16: four rows of all the greys, saturated colours, and pale ones
    dice = np.random.default_rng(1)
    codes = np.arange(6 * 64).reshape(6, 64, 1).repeat(3, 2)
    codes[4:] = dice.permuted(dice.integers((0, 0, 200), (150, 256, 256), (2, 64, 3)), axis=2)
    codes[4][codes[4] == codes[4].min(1, keepdims=True)] = 0
    picture = np.zeros((768, 1024, 3), np.uint8)
    picture[:96] = codes.repeat(16, 0).repeat(16, 1)

    def white_ns():
        pulses = board.waveform(region=(1008, 48, 1, 1))["pulses"]
        return np.array([sum(it["lit_ns"] * it["on"][0] for it in pulses if source in it["light"])
                         for source in ("red", "green", "blue")])

    def hue(light):
        return light @ np.exp(2j * np.pi * np.arange(3) / 3)

    with Client(board) as client:
        client.fb(0, xrgb(picture), 1024)
        client.modeset(0, "picture", FULL)
        full = white_ns()
        # The white point moves with no new pixels, which must then be trimmed afresh.
        for shares, change in (((0.30, 0.45, 0.25), ("picture", BRIGHT)),
                               ((0.42, 0.23, 0.35), ("DMD_RED_SHARE", 420000,
                                                     "DMD_BLUE_SHARE", 350000))):
            client.commit(*change)
            white = white_ns()
            seen = board.capture(region=(0, 0, 1024, 96))
            seen = seen.reshape(6, 16, 64, 16, 3).mean((1, 3), dtype=float)

            assert white.sum() >= 1.25 * full.sum()
            assert white / white.sum() == pytest.approx(shares, abs=0.001)
            assert np.abs(seen - light_of(codes))[:4].max() < 0.0004
            assert (np.diff(seen[:4].reshape(256, 3), axis=0) > 0).all()
            assert np.abs(np.angle(hue(seen[4:]) / hue(light_of(codes[4:])), deg=True)).max() < 0.2
            assert (seen[codes == 0] == 0).all()


def test_the_supervisor_rates_the_sources_that_are_on(board):
    with Client(board) as client:
        client.picture(0)
        client.modeset(0)
        watts, rises = [], []
        for mode in BRIGHT, FULL, SMOOTH:
            client.commit("picture", mode, flags=NONBLOCK)
            board.sleep(0.2)
            report = board.report()
            watts.append(report["light_watts"])
            rises.append(report["array_celsius"] - report["ceramic_celsius"])
            assert int(rated(board, "power1_input")) / 1e6 == pytest.approx(watts[-1], rel=0.01)
        print("watts in bright, full and smooth:", watts)
        assert watts[0] > 1.24 * watts[1] and watts[1] > watts[2]

        # A ceramic that leaves room for one source at a time, but not for the white segment
        setpoint = int(rated(board, "supervisor/heat_setpoint")) / 1e3
        board.set("ceramic-celsius", setpoint - (rises[0] + rises[2]) / 2, 0)
        board.sleep(2.5)
        try:
            for mode, limit in (SMOOTH, "none"), (BRIGHT, "heat"), (SMOOTH, "none"):
                client.commit("picture", mode)
                board.sleep(0.2)
                assert rated(board, "supervisor/light_limit") == limit
                assert board.report()["array_celsius"] < setpoint + 0.1
        finally:
            board.set("ceramic-celsius", 30, 0)


def test_settings_go_with_the_pictures_of_their_client(board):
    def show_and_die(*settings):
        with Client(board) as client:
            client.picture(0)
            client.modeset(0, *settings)
            assert modes_now(board)[0] == "smooth" and pulses_now(board)
        assert board.report()["light_on"], "the console is not back"

    show_and_die("picture", SMOOTH, "signal", FRAME_PULSE)
    assert modes_now(board)[0] == "bright" and not pulses_now(board)

    # What a tool sets for others stands, and is what comes back.
    for mode in FULL, BRIGHT:
        with Client(board) as tool:
            tool.commit("picture", mode)
        show_and_die("picture", SMOOTH, "signal", FRAME_PULSE)
        assert modes_now(board)[0] == MODES[mode]


def test_dmdctl_and_a_supply_that_runs_one_source(board):
    shown = board.run("dmdctl show --card white --picture-mode full --quiet "
                      "--run 'dmdctl status --json'")
    assert [it["picture_mode"] for it in json.loads(shown.stdout)["heads"]] == ["full", "smooth"]
    assert modes_now(board) == ["bright", "smooth"]
    plans = [json.loads(board.run(f"dmdctl plan --json {option}").stdout)["store_bytes"]
             for option in ("", "--picture-mode full")]
    assert 3 * plans[0] == 4 * plans[1]

    for command in "show --card white --for 1ms", "plan":
        refusal = board.run(f"dmdctl {command} --connector LVDS-2 --picture-mode bright",
                            check=False)
        assert refusal.returncode and "lacks dmd-drm,sources-together" in refusal.stderr
    with Client(board) as client, pytest.raises(OSError) as refusal:
        client.commit("head", 1, "picture", BRIGHT, flags=TEST_ONLY)
    assert refusal.value.errno == errno.EINVAL


if long_sets.FULL:
    @pytest.mark.parametrize("stereo", [False, True])
    def test_pixel_shift_has_no_dark_frame_either(stereo):
        with Board(["dlp470te"], "stock", pair_mode(0, 3840, 2160, 30) * stereo) as board:
            with Client(board) as client:
                mode = client.modes[0]
                client.fb(0, np.full((mode.height, mode.width // 8), 255, np.uint8), mode.width,
                          "R1  ")
                client.modeset(0, *["signal", STEREO] * stereo)
                board.record("frames")
                for picture in FULL, BRIGHT, SMOOTH, BRIGHT, FULL, SMOOTH:
                    client.commit("picture", picture)
                assert len({it["lit_ns"] for it in lit_frames(board)}) >= 2
