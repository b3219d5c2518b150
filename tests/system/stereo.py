# SPDX-License-Identifier: GPL-2.0-only
"""Stereo pairs whose every plane tells its eye, and the judge of the signal that goes with them."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from system.patterns import crcs

NO_SIGNAL, FRAME_PULSE, STEREO = range(3)
LEFT, RIGHT, BOTH = "left", "right", "both"
ARRAYS = {"dlp7000": (768, 1024), "dlp470te": (1080, 1920)}


def pair_mode(head: int, columns: int, rows: int, hz: int) -> str:
    """An overlay that makes a pair of such pictures the preferred mode."""
    return f"""&dmd{head} {{ display-timings {{ timing0 {{
        clock-frequency = <{(columns + 76) * (2 * rows + 64) * hz}>;
        hback-porch = <36>; vactive = <{2 * rows}>; vback-porch = <55>; }}; }}; }};"""


def band(part: str, number: int) -> NDArray[np.uint8]:
    """The mirrors for picture NUMBER: white on black, and the same when turned over."""
    mirrors = np.zeros(ARRAYS[part], np.uint8)
    mirrors[8 * number + 8:-8 * number - 8] = 1
    return mirrors


class Pairs:
    """Makes two pairs in the client's preferred mode, as framebuffers FIRST and the next."""

    def __init__(self, client: Any, first: int, part: str = "dlp7000") -> None:
        bands = [band(part, number) for number in range(4)]
        scale = client.modes[0].width // bands[0].shape[1]
        for pair in range(2):
            pixels = np.vstack(bands[2 * pair:2 * pair + 2]).repeat(scale, 0).repeat(scale, 1)
            client.fb(first + pair, np.packbits(pixels, axis=1), pixels.shape[1], "R1  ")
        self.eyes = dict(zip(crcs(bands), [(0, LEFT), (0, RIGHT), (1, LEFT), (1, RIGHT)]))


def check_eyes(eyes: Mapping[Any, tuple[int, str]], flashes: Sequence[tuple[int, int, Any]],
               pulses: Sequence[tuple[int, int]], frame: float, blank: int,
               slack: int = 0) -> set[tuple[int, str]]:
    """Each flash must pass through its own eye's open shutter. Returns the pictures that were seen.

    eyes     for each CRC, the pair and the eye
    flashes  the start, the length and the CRC of each
    pulses   the start and the width of each
    slack    by how much a stop may end the pulse before the light
    """
    starts = [start for start, _ in pulses]
    pair_of_frame: dict[int, int] = {}
    for start, length, crc in flashes:
        pair, eye = eyes[crc]
        index = bisect_right(starts, start) - 1
        assert index >= 0, f"light at {start}, before any pulse"
        rise, width = pulses[index]
        left = rise + blank <= start and start + length <= rise + width + slack
        right = (abs(width - frame / 2) <= 10 and rise + width + blank <= start and
                 start + length <= rise + frame)
        assert {LEFT: left, RIGHT: right, BOTH: left or right}[eye], (eye, start, rise, width)
        assert pair_of_frame.setdefault(index, pair) == pair, f"two pairs in the frame at {rise}"
    return {eyes[crc] for _, _, crc in flashes}
