# SPDX-License-Identifier: GPL-2.0-only
"""The real driver's traffic, recorded on the virtual board and played into the gateware."""

from contextlib import contextmanager

import numpy as np
import pytest
from PIL import Image

from fpga.interface import Reg, Status
from fpga.native import FULL
from fpga.replay import Replay
from fpga.simulation import DLPC410, Event, Simulation
from harness import Board
from system.kms_shell import MODESET, Client
from system.light import noise, xrgb
from system.patterns import (FOLLOW, HOLD, OUT_LOW, PULSE, SECOND, WAIT, Projector, crcs, entry,
                             noise_bits)
from system.stereo import FRAME_PULSE, STEREO, Pairs, check_eyes, pair_mode

PARTS = ["dlp7000"] + (["dlp670re", "dlp470te"] if FULL else [])
NO_REST = "&dmd0 { dmd-drm,rest-ms = <0>; };"


class Recording:
    def __init__(self, part, folder):
        self.part, self.trace, self.planes = part, folder / "trace", None

    @contextmanager
    def board(self, overlay="", **options):
        """A boot, what the test does, and a power-off."""
        with Board([self.part], "stock", NO_REST + overlay, trace=self.trace, **options) as board:
            board.record("exposures")
            yield board
            board.poweroff()
            self.planes = {(plane["crc"], plane["gates"], plane["position"])
                           for exposure in board.exposures() for plane in exposure["planes"]}

    @contextmanager
    def replayed(self, cuts=0):
        with Simulation(DLPC410 if self.part == "dlp7000" else self.part) as sim:
            head = sim.heads[0]
            Replay(head).play(self.trace)
            self.trace.unlink()

            # Flash for flash the model's, and nothing is missing that the board showed.
            flashes = head.same_light(drift=24, cuts=cuts)
            assert set(flashes[["crc", "gates", "position"]].tolist()) == self.planes

            # It powered down: dark, then parked, then every pin low.
            assert head.agreed(Reg.STATUS) == Status.PARKED and head.agreed(Reg.ERROR) == 0
            ends = [head.events(kind)[-1] for kind in (Event.GATES, Event.PARK, Event.LINK)]
            assert [end["value"] for end in ends] == [0, 1, 0]
            assert ends[0]["tick"] < ends[1]["tick"] < ends[2]["tick"]
            yield head, flashes


def pulses_of(head, low=False):
    """The tick on which each began, and its width."""
    edges = head.events(Event.TRIGGER)[int(low):]
    count = len(edges) // 2
    assert list(edges["value"][:2 * count]) == [not low, low] * count
    return [(start, end - start) for start, end in edges["tick"][:2 * count].reshape(-1, 2)]


@pytest.mark.parametrize("part", PARTS)
def test_video_and_a_damage_update(part, tmp_path):
    recording = Recording(part, tmp_path)
    with recording.board() as board, Client(board) as client:
        index, mode = min(enumerate(client.modes), key=lambda it: (-it[1].width, it[1].frame_ns))
        picture = client.picture(0, mode=index)
        client.modeset(0, "signal", FRAME_PULSE, mode=index)
        sent = [board.report()["stream_bytes"]]
        # The second update is the first that leaves part of its bank as it was.
        for seed, top in enumerate((96, 400), 1):
            picture[top:top + 40, 64:320] = noise(256, 40, seed)
            client.do("load", 0, client.file("pixels", xrgb(picture).tobytes()))
            client.flip(0, *client.damage((64, top, 320, top + 40)))
            sent.append(board.report()["stream_bytes"])
        assert 0 < sent[2] - sent[1] < sent[0] / 4
        board.sleep(0.04)
        planes = board.report()["program_planes"]

    with recording.replayed() as (head, flashes):
        assert len(set(flashes["crc"])) >= 3 * (planes - 3) > 0
        assert flashes["ticks"].sum() > 3 * mode.frame_ns / 10 / 2
        # The last may have been cut short.
        starts, widths = zip(*pulses_of(head))
        assert len(starts) >= 3 and set(widths[:-1]) == {10_000}
        assert set(np.diff(starts)) == {round(mode.frame_ns / 10)}


def test_triggered_and_phased_patterns(tmp_path):
    recording = Recording("dlp7000", tmp_path)
    patterns = np.random.default_rng(1).random((4, 768, 1024)) < 0.5
    with recording.board() as board:
        for index, pattern in enumerate(patterns):
            Image.fromarray(pattern).save(board.share / f"{index}.pbm")
        board.set("trigger-period-us", 250)
        board.run("dmdctl play ?.pbm --exposure 100us --trigger-in rising --trigger-out high "
                  "--repeat 2 --run 'boardctl set trigger 8; sleep .02'")
        board.run("dmdctl play ?.pbm --rate max --reset phased --repeat 10")

    with recording.replayed() as (head, flashes):
        assert list(flashes["crc"]) == crcs(patterns) * 12
        triggered, phased = flashes[:8], flashes[8:]
        assert set(triggered["ticks"]) == {10_000} and set(np.diff(triggered["start"])) == {25_000}
        assert head.same_pulses() == 8
        assert {int(1e8 / gap) for gap in np.diff(phased["start"])} == {32_552}


if FULL:
    def test_patterns_that_the_mirrors_time(tmp_path):
        """Their windows are open while the mirrors move, which must not look like a lost reset."""
        recording = Recording("dlp7000", tmp_path)
        patterns = np.random.default_rng(1).random((3, 768, 1024)) < 0.5
        with recording.board(light="constant") as board:
            for index, pattern in enumerate(patterns):
                Image.fromarray(pattern).save(board.share / f"{index}.pbm")
            board.run("dmdctl play ?.pbm --exposure 100us --repeat 2")

        with Simulation() as sim:
            head = sim.heads[0]
            head.excused.append("light-moving")      # the bench's DMD has a gated light
            Replay(head).play(recording.trace)
            flashes = head.same_light(drift=24)
            assert list(flashes["crc"]) == crcs(patterns) * 2 and set(flashes["ticks"]) == {10_000}
            assert head.agreed(Reg.STATUS) == Status.PARKED and head.agreed(Reg.ERROR) == 0

    def test_held_patterns(tmp_path):
        recording, bits = Recording("dlp7000", tmp_path), noise_bits(4)
        with recording.board() as board, Projector(board) as dmd:
            dmd.select(0)
            dmd.strip(bits)
            dmd.start(dmd.blob([entry(0, flags=HOLD), entry(1, flags=HOLD | WAIT)]))
            dmd.await_state("waiting")
            dmd.commit("trigger", 1)
            dmd.await_state("holding")
            # The second of these cuts the first short.
            dmd.start(dmd.blob([entry(2, SECOND, flags=HOLD)]), strip=None)
            dmd.start(dmd.blob([entry(3, flags=HOLD)]), strip=None)
            dmd.await_state("holding")

        with recording.replayed(cuts=4) as (head, flashes):
            assert list(flashes["crc"]) == crcs(bits)
            dark = np.diff(flashes["start"]) - flashes["ticks"][:-1]
            assert set(dark) == {head[Reg.SETTLE_TICKS]}

    @pytest.mark.parametrize("low", [0, OUT_LOW])
    def test_the_pulses_of_held_patterns(low, tmp_path):
        recording, bits = Recording("dlp7000", tmp_path), noise_bits(7)
        with recording.board() as board, Projector(board) as dmd:
            dmd.strip(bits)
            # A pulse of no width ends each: the next entry's, a later program's, a lead-in's.
            dmd.start(dmd.blob([entry(0, flags=HOLD | PULSE), entry(1, flags=HOLD | WAIT),
                                entry(2, flags=HOLD | PULSE)], low))
            dmd.await_state("waiting")
            dmd.commit("trigger", 1)
            dmd.await_state("holding")
            dmd.start(dmd.blob([entry(3), entry(4, flags=HOLD | PULSE)], FOLLOW | low), strip=None)
            dmd.await_state("holding")
            dmd.start(dmd.blob([entry(5), entry(6)], FOLLOW | low, rows=(8, 8)), strip=None)
            dmd.await_state("done")

        with recording.replayed(cuts=3) as (head, flashes):
            assert len(flashes) == 7 and list(flashes["crc"][:5]) == crcs(bits[:5])
            assert pulses_of(head, bool(low)) == flashes[[0, 2, 4]][["start", "ticks"]].tolist()

    @pytest.mark.parametrize("part, columns, rows, hz", [
        ("dlp7000", 1024, 768, 120), ("dlp470te", 3840, 2160, 50)])
    def test_stereo(part, columns, rows, hz, tmp_path):
        recording = Recording(part, tmp_path)
        with recording.board(pair_mode(0, columns, rows, hz)) as board, Client(board) as client:
            pairs = Pairs(client, 0, part)
            client.modeset(0, "signal", STEREO)
            client.flip(1)
            board.sleep(0.04)
            client.commit("mode", -1, flags=MODESET)

        with recording.replayed() as (head, flashes):
            seen = check_eyes(pairs.eyes, flashes[["start", "ticks", "crc"]].tolist(),
                              pulses_of(head), round(1e8 / hz), 50_000, slack=10)
            assert seen == set(pairs.eyes.values())
