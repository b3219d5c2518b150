# SPDX-License-Identifier: GPL-2.0-only
"""The times of events when video begins, compared with the model's, and the CPU after a flip."""

import numpy as np
import pytest

from harness import Board
from system.kms_shell import EVENT, MODESET, Client
from system.patterns import MS, US, Projector, entry

XR24 = int.from_bytes(b"XR24", "little")
BRIGHTNESS = "/sys/class/backlight/*/brightness"
FULL_BRIGHTNESS = "/sys/class/backlight/*/max_brightness"
WATCHED = 40
# An upload takes 4, 8, 12 and 16 ms at these, so video begins in each quarter of a frame.
DMA_SPEEDS = [1600, 360, 240, 180]
# Events carry whole microseconds, and it takes some to compare the clocks.
ERROR_NS = 5 * US


class Viewer(Client):
    """Can also play its picture as patterns."""

    strip_rows = 768
    blob = Projector.blob


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000"], "stock", world={"i2c-khz": 100}) as board:
        yield board


@pytest.fixture
def client(board):
    with Viewer(board) as client:
        for number in range(2):
            client.do("fb", number, XR24, 1024, 768, 4096, 0, 0)
        client.modeset(0)
        client.ahead_ns, = client.do("clock")
        yield client
        board.set("dma-mb-per-second", 1600)


@pytest.mark.parametrize("before", ["off", "standby", "other mode", "no plane", "patterns"])
def test_the_commit_that_begins_video_is_dated_by_its_first_frame(board, client, before):
    patterns = client.file("patterns", client.blob([entry(0, dark=MS)], repeat=0))
    away = {"off": ["mode", -1], "standby": ["ACTIVE", 0], "other mode": ["mode", 1],
            "no plane": ["plane", -1, 0, 0], "patterns": ["DMD_SEQUENCE", patterns]}[before]
    errors_ns = []
    for speed in DMA_SPEEDS:
        client.commit(*away, flags=MODESET)
        board.set("dma-mb-per-second", speed)
        client.commit("mode", 0, "plane", 0, 0, 0, "DMD_SEQUENCE", client.file("none", b""),
                      flags=MODESET | EVENT)
        errors_ns.append(client.do("wait")[1] + client.ahead_ns - board.report()["last_switch_ns"])
    assert np.abs(errors_ns).max() < ERROR_NS


@pytest.mark.parametrize("away, back", [
    (f"echo 0 >{BRIGHTNESS}", f"cat {FULL_BRIGHTNESS} >{BRIGHTNESS}"),
    ("boardctl set power-fail 1", "boardctl set power-fail 0")], ids=["idle", "fault"])
def test_video_that_resumes_by_itself_has_a_vblank_for_each_frame(board, client, away, back):
    for quarter in range(4):
        board.run(away)
        # Longer than the pause before a retry
        board.sleep(1.2 * 2 ** quarter)
        assert not board.report()["light_on"]
        client.do("vblanks", 1)
        board.record("frames")
        client.do("watch", WATCHED)
        board.sleep(0.02 + quarter / 240)
        board.run(back)

        sequences, times_ns = np.array([client.do("wait") for _ in range(WATCHED)]).T
        times_ns += client.ahead_ns
        # A frame is recorded when it ends.
        board.sleep(0.02)
        starts_ns = np.array([frame["start_ns"] for frame in board.frames()
                              if frame["start_ns"] < times_ns[-1] + ERROR_NS])
        assert 1 < len(starts_ns) < WATCHED
        assert (np.diff(sequences) == 1).all() and (np.diff(times_ns) > 0).all()
        assert np.abs(times_ns[-len(starts_ns):] - starts_ns).max() < ERROR_NS


def test_slicing_leaves_the_client_a_cpu_after_its_flip(board, client):
    """Slicing this picture takes 4 ms, and begins with the event."""
    board.set("cpu-slice-us", 20)
    waits_ns, losses_ns = np.reshape(client.do("draw", 0, 1, 30, 1000), (-1, 2)).T
    board.set("cpu-slice-us", 0)
    assert losses_ns.max() < 500 * US
    # At first the scheduler may wake the client on the slicer's CPU, though the other is idle.
    assert waits_ns[4:].max() < 500 * US
