# SPDX-License-Identifier: GPL-2.0-only
"""A connector's EDID, as edid-decode reads it."""

import re
import subprocess
from dataclasses import dataclass

from harness import Board

SRGB = [0.64, 0.33, 0.3, 0.6, 0.15, 0.06, 0.3127, 0.329]


@dataclass
class Edid:
    text: str
    name: str
    serial: str
    xy: list[float]
    first: tuple[int, int, float]
    modes: list[tuple[int, int, float]]
    preferred: list[bool]


def read_edid(board: Board, connector: str) -> Edid:
    """Fails unless edid-decode finds it conforming, and has no warning."""
    board.run(f"cat /sys/class/drm/{connector}/edid >edid")
    result = subprocess.run(["edid-decode", "--check", board.share / "edid"], text=True,
                            capture_output=True)
    text = result.stdout + result.stderr
    assert not result.returncode and "conformity: PASS" in text and "Warnings" not in text, text

    timings = re.findall(r"DTD(?: 1)?: +(\d+)x(\d+) +([\d.]+) Hz(.*)", text)
    first, *modes = [(int(width), int(height), float(hz)) for width, height, hz, _ in timings]
    name, serial = re.findall(r"Display Product (?:Name|Serial Number): '(.*)'", text)
    pairs = re.findall(r"(?:Red|Green|Blue|White) *: ([\d.]+), ([\d.]+)", text)
    return Edid(text, name, serial, [float(it) for pair in pairs for it in pair], first, modes,
                ["preferred" in it[3] for it in timings[1:]])
