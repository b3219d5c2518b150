# SPDX-License-Identifier: GPL-2.0-only
"""Pipelined flips, and several heads in sync. All times are the guest's."""

import errno

import numpy as np
import pytest

from harness import Board
from system.kms_shell import EVENT, MODESET, NONBLOCK, Client
from system.patterns import HOLD, MS, SOFTWARE, WAIT, Projector, entry, noise_bits

R8 = int.from_bytes(b"R8  ", "little")
# Head 2 has an actuator, so its programs have a lead-in, and its flips are not pipelined.
PARTS = ["dlp670re", "dlp7000", "dlp470te"]
SIDE_BY_SIDE = {"cpu-slice-us": 100, "i2c-khz": 100}
OVERLAY = "&dmd2 { /delete-property/ dmd-drm,pipelined-flips; };"
MODES = [0, 0, 5]


@pytest.fixture(scope="module")
def board():
    with Board(PARTS, "stock", OVERLAY, world=SIDE_BY_SIDE, cmdline="cma=128M") as board:
        yield board


def blank(client, head, number, mode=0, fourcc=R8, size=1):
    client.select(head)
    width, height = client.modes[mode].width, client.modes[mode].height
    client.do("fb", number, fourcc, width, height, size * width, 0, 0)


def switches(board, head):
    return [frame["start_ns"] for frame in board.frames(head) if frame["switched"]]


def test_a_late_flip_completes_at_that_vblank_and_is_lit_a_frame_later(board):
    with Client(board) as client:
        for number in range(2):
            blank(client, 0, number, fourcc=int.from_bytes(b"XR24", "little"), size=4)
            client.do("fill", number, 0, 0, 100, 100, 0x808080 >> number)
        client.modeset(1)
        first = client.do("flips", 1, 1, 1)[1]
        offset = board.report()["last_switch_ns"] - first

        board.record("frames")
        sequences, times = np.reshape(client.do("late", 0, 1, 8, 1000), (-1, 2)).T
        board.sleep(0.04)
        frame_ns = board.report()["frame_ns"]
        assert (np.diff(sequences) == 1).all()
        assert abs(switches(board, 0)[-8:] - times - offset).max() < 5000
        assert len({frame["crc"] for frame in board.frames() if frame["whole"]}) == 2

        # A modeset is not pipelined, which tells how the two clocks differ.
        client.commit("mode", -1, flags=MODESET)
        client.commit("mode", 0, "plane", 0, 0, 0, flags=MODESET | EVENT)
        lit = client.do("wait")[1]
        assert abs(offset - (board.report()["last_switch_ns"] - lit) - frame_ns) < 5000


def test_a_slow_upload_holds_back_the_next_event(board):
    with Client(board) as client:
        client.select(1)
        client.picture(0)
        client.picture(1, seed=1)
        client.modeset(1)
        board.set("dma-mb-per-second", 60, head=1)
        board.record("frames", head=1)
        sequences = client.do("late", 0, 1, 4, 1000)[::2]
        board.set("dma-mb-per-second", 1600, head=1)
        assert np.diff(sequences).min() > 2
        assert len({frame["crc"] for frame in board.frames(1) if frame["whole"]}) == 2


def test_heads_with_one_frame_time_keep_step(board):
    with Client(board) as client:
        for head, mode in enumerate(MODES):
            blank(client, head, head, mode)
            client.modeset(head, mode=mode)
            # The serializer's TIME wraps, and the third head joins a grid that is old.
            board.sleep(1.5 * head)
        for head in range(3):
            board.record("frames", head=head)

        for _ in range(5):
            board.sleep(0.0031)
            client.commit("head", 0, "plane", 0, 0, 0, "head", 1, "plane", 1, 0, 0)
        board.sleep(0.02)
        assert len(switches(board, 0)) == 5 and switches(board, 0) == switches(board, 1)

        # A modeset and a fault on one leave the others alone, and it comes back in step.
        board.set("power-fail", 1, head=1)
        board.sleep(0.1)
        board.set("power-fail", 0, head=1)
        client.commit("mode", -1, flags=MODESET)
        client.modeset(1)
        board.sleep(0.04)
        for head in 0, 2:
            frames = board.frames(head)
            assert len({(it["whole"], it["length_ns"], it["lit_ns"]) for it in frames}) == 1
        assert len({board.report(head)["last_frame_ns"] for head in range(3)}) == 1


@pytest.mark.parametrize("minor", [1, 0])
def test_unpipelined_heads_and_sequences_start_together_unless_it_is_1_0(minor):
    overlay = "".join(OVERLAY.replace("dmd2", f"dmd{head}") for head in range(2))
    with Board(["dlp7000"] * 2, "debug" if minor else "stock", overlay,
               world={"interface-minor": minor, **SIDE_BY_SIDE}) as board:
        with Client(board) as client:
            pictures = [client.picture(head, seed=head) for head in range(2)]
            client.commit(*(word for head in range(2)
                            for word in ("head", head, "mode", 0, "plane", head, 0, 0)),
                          flags=MODESET)
            for _ in range(3):
                board.sleep(0.0043)
                client.commit("head", 0, "plane", 1, 0, 0, "head", 1, "plane", 0, 0, 0,
                              flags=NONBLOCK | EVENT)
                client.do("wait")
                client.do("wait")
                latches = {board.report(head)["last_switch_ns"] for head in range(2)}
                assert len(latches) == 2 - minor
            client.select(1)
            assert client.shows(pictures[0])

        with Projector(board) as dmd:
            dmd.strip(noise_bits(1))
            for head in range(2):
                board.record("exposures", head=head)
            # The second has a lead-in.
            names = [dmd.file(f"blob{head}", dmd.blob([entry(0, MS)], rows=(0, 500 * head)))
                     for head in range(2)]
            dmd.commit(*(word for head, name in enumerate(names) for word in
                         ("head", head, "mode", 0, "strip", 0, "DMD_SEQUENCE", name)),
                       flags=MODESET)
            dmd.await_state("done")
            assert len({board.exposures(head)[0]["start_ns"] for head in range(2)}) == 2 - minor

            assert dmd.caps[1] & 0x30 == 0x30 * minor
            if minor:
                return
            board.run("echo 4 >/sys/module/drm/parameters/debug")
            for commit in (lambda: dmd.start(dmd.blob([entry(0, flags=HOLD)])),
                           lambda: dmd.start(dmd.blob([entry(0, flags=WAIT)], SOFTWARE)),
                           lambda: dmd.commit("trigger", 1)):
                with pytest.raises(OSError) as refusal:
                    commit()
                assert refusal.value.errno == errno.EINVAL
                assert "needs serializer 1.1, this is 1.0" in board.run("dmesg -c").stdout
