# SPDX-License-Identifier: GPL-2.0-only
"""Video's pulse and stereo level, judged by the model's record of the pin and the light."""

import errno
import random
import struct

import numpy as np
import pytest
from PIL import Image

import long_sets
from harness import Board
from system.kms_shell import MODESET, REFLECT_Y, ROTATE_0, ROTATE_180, Client
from system.patterns import HOLD, OUT_LOW, PULSE, US, crcs, entry, noise_bits
from system.stereo import (BOTH, FRAME_PULSE, LEFT, NO_SIGNAL, RIGHT, STEREO, Pairs, band,
                           check_eyes, pair_mode)

# Two heads are the stereo example, and one of them hangs from the ceiling.
OVERLAY = "".join(f'#undef HEAD\n#define HEAD {head}\n#include "stereo.dtsi"\n'
                  for head in range(2)) + '&dmd1 { dmd-drm,mounting = "ceiling"; };'
FRAME_NS, BLANK_NS = 16_666_670, 800 * US
PAIR, PLAIN_120, PLAIN = range(3)
SEEDS = range(long_sets.size(1, 20, "STEREO_CASES"))


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000"] * 2, "debug" if long_sets.FULL else "stock", OVERLAY,
               world={"ceramic-celsius": 30}) as board:
        yield board


def seen_by(board, head=0):
    """The flashes and the pulses. The record is complete only once the video has stopped."""
    record = board.exposures(head)
    return ([(it["start_ns"], it["lit_ns"], it["crc"]) for run in record for it in run["planes"]],
            [(it["start_ns"], it["width_ns"]) for run in record for it in run["pulses"]])


def test_a_pulse_begins_each_frame_until_the_property_changes(board):
    with Client(board) as client:
        client.picture(0, mode=PLAIN)
        client.modeset(0, "signal", NO_SIGNAL, mode=PLAIN)
        before = board.report()["trigger_pulses"]
        board.sleep(0.04)
        assert board.report()["trigger_pulses"] == before and board.report()["light_on"]

        with pytest.raises(OSError) as refusal:
            client.commit("signal", FRAME_PULSE)
        assert refusal.value.errno == errno.EINVAL
        client.commit("ACTIVE", 0, flags=MODESET)
        client.commit("signal", FRAME_PULSE, flags=MODESET)
        for what in "exposures", "frames":
            board.record(what)
        client.commit("ACTIVE", 1, flags=MODESET)
        client.do("late", 0, 0, 2, 1000)
        client.commit("mode", -1, "signal", STEREO, flags=MODESET)

    starts, widths = zip(*seen_by(board)[1])
    assert list(starts) == [frame["start_ns"] for frame in board.frames()]
    assert set(np.diff(starts)) == {FRAME_NS} and set(widths[:-1]) == {100 * US}


class Show:
    """Things that happen to a stereo film on two heads. Each leaves it playing."""

    def __init__(self, board, client, dice):
        self.board, self.client, self.dice = board, client, dice
        self.eyes = Pairs(client, 0).eyes
        plain, self.pattern = band("dlp7000", 9), noise_bits(1)[0]
        self.eyes[crcs([plain])[0]] = (None, BOTH)
        for number, mirrors in (2, plain), (3, self.pattern):
            client.fb(number, np.packbits(mirrors, axis=1), 1024, "R1  ")

    def commit(self, *settings, heads=(0, 1), flags=0):
        self.client.commit(*(word for head in heads for word in ("head", head, *settings)),
                           flags=flags)

    def some_heads(self):
        return self.dice.choice([[0], [1], [0, 1]])

    def flip(self):
        self.commit("plane", self.dice.randrange(2), 0, 0)

    def picture_mode(self):
        self.commit("picture", self.dice.randrange(3), heads=self.some_heads())

    def hurried_flips(self):
        self.client.select(self.dice.randrange(2))
        self.client.do("flips", 0, 1, 3)

    def slow_upload(self):
        head = self.dice.randrange(2)
        self.board.set("dma-mb-per-second", 150, head)
        self.flip()
        self.board.set("dma-mb-per-second", 1600, head)

    def failed_upload(self):
        self.board.set("dma-error", 1, self.dice.randrange(2))
        self.flip()
        self.flip()

    def turn_over(self):
        self.commit("rotation", self.dice.choice([ROTATE_180, ROTATE_0 | REFLECT_Y]))
        self.flip()
        self.commit("rotation", ROTATE_0, heads=self.some_heads())

    def modeset(self):
        heads = self.some_heads()
        self.commit("mode", -1, heads=heads, flags=MODESET)
        self.commit("mode", PAIR, "plane", 0, 0, 0, heads=heads, flags=MODESET)

    def patterns(self):
        heads = self.some_heads()
        blob = struct.pack("<9I28x", 1, self.dice.choice([0, OUT_LOW]), 1, 1, 0, 1, 0, 0, 0)
        name = self.client.file("held", blob + entry(0, flags=HOLD | PULSE))
        video = "plane", 2, 0, 0, "DMD_SEQUENCE", self.client.file("none", b"")
        self.commit("mode", PLAIN, *video, "rotation", ROTATE_0, heads=heads, flags=MODESET)
        self.commit("plane", 3, 0, 0, "DMD_SEQUENCE", name, heads=heads)
        self.commit(*video, heads=heads)
        self.board.sleep(0.02)
        self.commit("mode", PAIR, "plane", 1, 0, 0, heads=heads, flags=MODESET)

    def fault(self):
        """The other head is blanked for the wait, which would take long to record."""
        head = self.dice.randrange(2)
        self.board.set("power-fail", 1, head)
        self.flip()
        assert not self.board.report(head)["trigger_out"]
        self.board.set("power-fail", 0, head)
        self.commit("ACTIVE", 0, heads=[1 - head], flags=MODESET)
        for _ in range(100):
            self.board.sleep(0.04)
            if self.board.report(head)["light_on"]:
                break
        self.commit("ACTIVE", 1, heads=[1 - head], flags=MODESET)

    def suspend(self):
        self.board.run("rtcwake -m freeze -s 2")


@pytest.mark.parametrize("seed", SEEDS)
def test_each_eye_sees_only_its_own_picture_whatever_happens(board, seed):
    dice = random.Random(seed)
    if seed:
        board.sleep(601)        # until the last seed's fault no longer counts
    with Client(board) as client:
        show = Show(board, client, dice)
        for head in range(2):
            board.record("exposures", head=head)
        show.commit("mode", PAIR, "plane", 0, 0, 0, "rotation", ROTATE_0, flags=MODESET)
        steps = [show.flip, show.hurried_flips, show.slow_upload, show.failed_upload,
                 show.turn_over, show.modeset, show.patterns, show.fault, show.suspend]
        for step in dice.sample(steps, len(steps)):
            show.picture_mode()
            step()
            board.sleep(dice.uniform(0.001, 0.02))
            assert all(board.report(head)["light_on"] for head in range(2)), step.__name__
        for pair in range(2):
            show.commit("plane", pair, 0, 0)
        board.sleep(0.02)
        show.commit("mode", -1, flags=MODESET)
    assert "flip_done timed out" not in board.dmesg()

    rises = []
    for head in range(2):
        flashes, pulses = seen_by(board, head)
        held = {start for start, _, crc in flashes if crc == crcs([show.pattern])[0]}
        pulses = [it for it in pulses if it[0] not in held]
        seen = check_eyes(show.eyes, [it for it in flashes if it[0] not in held], pulses,
                          FRAME_NS, BLANK_NS)
        assert seen >= {(pair, eye) for pair in range(2) for eye in (LEFT, RIGHT)}
        rises.append([start for start, width in pulses if width >= FRAME_NS // 2 - 10])

    # One emitter serves both heads.
    apart = abs(np.subtract.outer(*rises))
    assert set(apart[apart < FRAME_NS // 2]) == {0}


def test_dmdctl_fits_each_eye_and_puts_the_default_back(board):
    # Too wide for the array, so that each eye has black bars of its own
    halves = np.zeros((2, 752, 1024), np.uint8)
    halves[0], halves[1, 8:-8] = 255, 255
    Image.fromarray(np.vstack(halves)).convert("RGB").save(board.share / "pair.png")
    eyes = dict(zip(crcs(band("dlp7000", it) for it in range(2)), [(0, LEFT), (0, RIGHT)]))

    def show(options):
        board.record("exposures")
        board.run(f"dmdctl show pair.png --for 40ms {options}")
        return seen_by(board)

    assert check_eyes(eyes, *show("--flip y"), FRAME_NS, BLANK_NS) == set(eyes.values())
    assert show("--frame-signal none")[1] == []
    assert show("--frame-signal pulse")[1][0][1] == 100 * US
    with Client(board) as client:
        pairs = Pairs(client, 0)
        board.record("exposures")
        client.modeset(0)
        board.sleep(0.02)
        client.commit("mode", -1, flags=MODESET)
    assert len(check_eyes(pairs.eyes, *seen_by(board), FRAME_NS, BLANK_NS)) == 2


if long_sets.FULL:
    def test_pixel_shift_and_a_mode_that_is_too_fast():
        # The example's actuator is too slow for eight moves in a frame at 60 Hz.
        fast = "&dmd0 { dmd-drm,shift-blank-ns = <50000>; dmd-drm,shift-lit-ns = <0>, <0>; };"
        with Board(["dlp470te"], "stock", pair_mode(0, 3840, 2160, 60) + fast,
                   world={"actuator-move-us": 50, "actuator-tolerance": 0}) as board:
            with Client(board) as client:
                pairs = Pairs(client, 0, "dlp470te")
                board.record("exposures")
                client.modeset(0, "signal", STEREO)
                client.flip(1, "rotation", ROTATE_180)
                board.sleep(0.02)
                client.commit("mode", -1, flags=MODESET)
            assert check_eyes(pairs.eyes, *seen_by(board), FRAME_NS, 500 * US) == set(
                pairs.eyes.values())
            assert len({(it["crc"], it["position"]) for run in board.exposures()
                        for it in run["planes"]}) == 16

            Image.new("RGB", (8, 8)).save(board.share / "black.png")
            refusal = board.run("dmdctl show black.png --mode 1920x1080@240 --frame-signal stereo",
                                check=False)
            assert refusal.returncode and "allows 120 Hz in stereo" in refusal.stderr
