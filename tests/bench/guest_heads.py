# SPDX-License-Identifier: GPL-2.0-only
"""Measures whether one head holds up another, on a virtual board with two DLP7000s."""

import json
import shutil

from harness import TOP, Board
from harness.board import SHORT_TURNS


def measure() -> dict[str, dict[str, float]]:
    # In long turns, either CPU would stand still for milliseconds while the other is busy.
    with Board(["dlp7000"] * 2, kernel="stock", world=SHORT_TURNS, timeout=600) as board:
        shutil.copy(TOP / "tests/python/heads_speed.py", board.share)
        return dict(json.loads(board.run("python3 heads_speed.py").stdout))
