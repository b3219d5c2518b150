# SPDX-License-Identifier: GPL-2.0-only
"""Frame rates and latency on the DLP670RE, with pipelined flips and without.

Whole frames are committed at set times before the vblank, and then by Weston and Sway.
"""

from typing import Any

import numpy as np

from harness import Board
from system.compositors import COMMANDS, prepare
from system.kms_shell import UNPIPELINED, Client

LEADS_US = [1000, 2500, 4000, 7000, 15000]
FLIPS = 7
SECONDS = 2
# weston-simple-shm has two buffers, and ends when Sway holds both.
ANIMATION = {"weston": "WAYLAND_DISPLAY=wayland-1 weston-presentation-shm",
             "sway": "WAYLAND_DISPLAY=/tmp/wayland-1 weston-presentation-shm"}


def latches_ns(board: Board) -> list[int]:
    return [frame["start_ns"] for frame in board.frames() if frame["switched"]]


def late_commits(board: Board) -> dict[int, dict[str, float]]:
    figures = {}
    with Client(board) as client:
        mode = client.modes[0]
        for number in range(2):
            client.do("fb", number, int.from_bytes(b"XR24", "little"), mode.width, mode.height,
                      4 * mode.width, 0, 0)
        client.modeset(1)
        ahead_ns, = client.do("clock")

        for lead_us in LEADS_US:
            board.record("frames")
            events = np.array(client.do("late", 0, 1, FLIPS, lead_us)[1::2])
            board.sleep(0.04)
            # The times until which the client has slept, whether or not its events were right
            commits = events[:-1] + ahead_ns + mode.frame_ns - 1000 * lead_us
            figures[lead_us] = {
                "flips_per_second": 1e9 / np.diff(events).mean(),
                "commit_to_light_ms": (latches_ns(board)[1 - FLIPS:] - commits).mean() / 1e6}
    return figures


def animate(board: Board, name: str) -> float:
    """New frames a second, with a client that draws whenever it may."""
    server = board.run(f"{COMMANDS[name]} >server.log 2>&1 & echo $!; sleep 6").stdout.strip()
    board.run(f"{ANIMATION[name]} >client.log 2>&1 & sleep 2")
    board.record("frames")
    board.sleep(SECONDS)
    latches = latches_ns(board)
    board.run(f"kill {server}; sleep 3")
    if len(latches) < 2:
        raise RuntimeError((board.share / "client.log").read_text() +
                           (board.share / "server.log").read_text())
    return float(1e9 / np.diff(latches).mean())


def measure() -> dict[str, Any]:
    result: dict[str, Any] = {}
    for name, overlay in ("pipelined", ""), ("plain", UNPIPELINED):
        with Board(["dlp670re"], "stock", overlay, world={"cpu-slice-us": 100}) as board:
            late = late_commits(board)
            prepare(board, pictured=False)
            result[name] = {"leads_us": late, **{it: animate(board, it) for it in ANIMATION}}
    return result
