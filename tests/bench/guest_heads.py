# SPDX-License-Identifier: GPL-2.0-only
"""Measures whether one head holds up another, on a virtual board with two DLP7000s."""

import json
import shutil

from harness import TOP, Board


def measure() -> dict[str, dict[str, float]]:
    with Board(parts=["dlp7000", "dlp7000"], kernel="stock", timeout=600) as board:
        shutil.copy(TOP / "tests/python/heads_speed.py", board.share)
        return dict(json.loads(board.run("python3 heads_speed.py").stdout))
