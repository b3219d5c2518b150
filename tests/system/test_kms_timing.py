# SPDX-License-Identifier: GPL-2.0-only
"""Vblanks, flips, fences and CRCs, also with a slow or failing DMA. All times are the guest's."""

import errno

import numpy as np
import pytest

from harness import Board
from system.kms_shell import EVENT, NONBLOCK, UNPIPELINED, Client

CRC = "/sys/kernel/debug/dri/0/crtc-0/crc"


@pytest.fixture(scope="module")
def board():
    """As in release 1.0.0, a flip's event is its light."""
    with Board(["dlp7000"], overlay=UNPIPELINED) as board:
        yield board


@pytest.fixture
def client(board):
    with Client(board) as client:
        client.pictures = [client.picture(0, seed=0), client.picture(1, seed=1)]
        client.modeset(0)
        yield client


def assert_on_the_frame_grid(client, sequences, times_ns):
    """Events carry whole microseconds, and a frame is a whole number of 10 ns ticks."""
    frame_ns = client.board.report()["frame_ns"]
    assert (np.diff(sequences) > 0).all()
    assert np.abs(np.diff(times_ns) - np.diff(sequences) * frame_ns).max() < 5000


def test_vblank_counts_and_times(board, client):
    first = np.reshape(client.do("vblanks", 20), (-1, 3))
    frames = board.report()["frames"]
    # Long enough for DRM to turn the interrupt off
    board.run("sleep 7")
    second = np.reshape(client.do("vblanks", 20), (-1, 3))

    sequences, times_ns, woken_ns = np.concatenate([first, second]).T
    assert (np.diff(first[:, 0]) == 1).all() and (np.diff(second[:, 0]) == 1).all()
    assert abs(second[-1, 0] - first[-1, 0] - (board.report()["frames"] - frames)) <= 1
    assert_on_the_frame_grid(client, sequences, times_ns)
    assert (woken_ns > times_ns).all()


def test_a_read_that_is_held_up_makes_no_vblank_late(board, client):
    board.set("age-read-us", 50)
    vblanks = np.reshape(client.do("vblanks", 12), (-1, 3))
    board.set("age-read-us", 0)
    assert_on_the_frame_grid(client, *vblanks.T[:2])


def test_nonblocking_flip(board, client):
    board.set("dma-mb-per-second", 20)
    client.flip(1, flags=NONBLOCK | EVENT)
    with pytest.raises(OSError) as refusal:
        client.flip(0, flags=NONBLOCK)
    assert refusal.value.errno == errno.EBUSY
    assert client.shows(client.pictures[0])

    client.do("wait")
    board.set("dma-mb-per-second", 1600)
    report = board.report()
    assert client.shows(client.pictures[1])
    # The first vblank after the upload, unless its last slot had begun already
    assert 0 < report["last_switch_ns"] - report["last_upload_end_ns"] < report["frame_ns"] * 1.05


def test_fences(client):
    client.do("fenced", 1)
    with pytest.raises(TimeoutError):
        client.do("shown", 300)
    assert client.shows(client.pictures[0])
    client.do("signal")
    client.do("shown", 1000)
    assert client.shows(client.pictures[1])


@pytest.mark.parametrize("speed", [1600, 60])
def test_no_frame_is_torn_and_crcs_are_the_serializers(board, client, speed):
    board.set("dma-mb-per-second", speed)
    board.run(f"echo auto >{CRC}/control; timeout 3 cat {CRC}/data >/tmp/crcs & sleep .1")
    board.record("frames", 400)
    events = np.reshape(client.do("flips", 1, 0, 12), (-1, 2))
    board.run("sleep 3")
    frames = [frame for frame in board.frames() if frame["whole"]]
    board.set("dma-mb-per-second", 1600)

    assert_on_the_frame_grid(client, *events.T)
    assert sum(frame["switched"] for frame in frames) == 12
    assert len({frame["length_ns"] for frame in frames}) == 1
    assert len({frame["crc"] for frame in frames}) == 2

    crcs = {int(number, 16): int(crc, 16) for number, crc in
            map(str.split, board.run(r"tr -d \\0 </tmp/crcs").stdout.splitlines())}
    assert set(crcs.values()) == {frame["crc"] for frame in frames}
    assert list(crcs) == list(range(min(crcs), max(crcs) + 1))
    # Each flip's picture is in the frame that ends one vblank after its event, and not before.
    assert all(crcs[number] != crcs[number + 1] for number in events[:, 0])


@pytest.mark.parametrize("fault", ["dma-stall", "dma-error", "dma-irq-lost"])
def test_a_failed_upload_keeps_the_last_good_frame(board, client, fault):
    for _ in range(2):
        board.run("dmesg -C")
        board.set("dma-fault-after-bytes", 1000000)
        board.set(fault, 1)
        client.flip(1, flags=NONBLOCK | EVENT)
        client.do("wait")
        assert client.shows(client.pictures[0])
        assert "upload failed" in board.dmesg()

    board.set(fault, 0)
    client.flip(1, *client.damage((0, 0, 1, 1)))
    assert client.shows(client.pictures[1])
    client.flip(1, *client.damage((0, 0, 1, 1)))
    assert client.shows(client.pictures[1])


def test_lost_interrupts(board, client):
    board.set("irq-lost", 1)
    events = np.reshape(client.do("flips", 1, 0, 5), (-1, 2))
    board.set("irq-lost", 0)
    assert_on_the_frame_grid(client, *events.T)
    assert np.diff(events[:, 0]).max() < 10
    assert client.shows(client.pictures[1])


def test_commits_complete_on_a_faulted_head(board, client):
    board.set("power-fail", 1)
    board.run("sleep .2")
    sequences = client.do("flips", 1, 0, 3)[::2]
    assert set(np.diff(sequences)) == {1} and "timed out" not in board.dmesg()
    assert not board.report()["light_on"]

    board.set("power-fail", 0)
    client.do("dpms", 3)
    client.do("dpms", 0)
    assert client.shows(client.pictures[1])
