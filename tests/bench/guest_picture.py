# SPDX-License-Identifier: GPL-2.0-only
"""Measures the picture in motion, for every part, example mode and picture mode."""

from harness import Board
from system.kms_shell import Client
from system.motion import Json, survey

PARTS = ["dlp670re", "dlp800re", "dlp470te", "dlp7000", "dlp651le"]
GREYS = [8, 16, 32, 64, 96, 128, 192, 255]


def measure_part(part: str) -> dict[str, dict[str, Json | None]]:
    modes: dict[str, dict[str, Json | None]] = {}
    with Board([part], kernel="stock", cmdline="cma=64M") as board, Client(board) as client:
        for mode, picture_mode, figures in survey(client):
            modes.setdefault(mode, {})[picture_mode] = figures
    return modes


def measure() -> Json:
    return {part: measure_part(part) for part in PARTS}
