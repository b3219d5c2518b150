# SPDX-License-Identifier: GPL-2.0-only
"""Shows a grey ramp on the board, and measures how it would look in motion."""

from typing import Any

import numpy as np

from harness import Board
from harness.measures import ROWS, measure, ramp
from system.kms_shell import Client
from system.light import Picture, xrgb

Json = dict[str, Any]

PARTS = ["dlp670re", "dlp800re", "dlp470te", "dlp7000", "dlp651le"]
# The codes whose colour cycles are printed
GREYS = [8, 16, 32, 64, 96, 128, 192, 255]
# In the order of the property's values
PICTURE_MODES = ("smooth", "full", "bright")


def with_ramp(picture: Picture) -> Picture:
    """Paints the ramp over the top rows. Pixel shift blurs the row above into the first."""
    picture[:ROWS + 2] = ramp(picture.shape[1])[:, None]
    return picture


def ramp_waveform(client: Client, width: int) -> Json:
    return client.board.waveform(client.head, (0, 2, width, ROWS))


def survey(part: str) -> dict[str, dict[str, Json]]:
    """The measures of each example mode, in each picture mode."""
    modes: dict[str, dict[str, Json]] = {}
    widths: list[int] = []
    with Board([part], kernel="stock", cmdline="cma=64M") as board, Client(board) as client:
        for index, mode in enumerate(client.modes):
            if mode.width not in widths:
                picture = with_ramp(np.zeros((mode.height, mode.width, 3), np.uint8))
                client.fb(len(widths), xrgb(picture), mode.width)
                widths.append(mode.width)
            figures = modes[f"{mode.width}x{mode.height}@{1e9 / mode.frame_ns:.0f}"] = {}
            for value, name in enumerate(PICTURE_MODES):
                client.modeset(widths.index(mode.width), "picture", value, mode=index)
                figures[name] = measure(ramp_waveform(client, mode.width))
    return modes


def check_smooth_at_60_hz(figures: Json) -> None:
    """What the manual promises of the DLP670RE."""
    assert max(figures["false_contour"].values()) <= 12
    assert figures["flicker_from_64"] <= 0.45
    assert figures["flicker_from_96"] <= 0.15
    assert figures["lit_share"] >= 0.86


def check_film(figures: Json) -> None:
    """No grey may flicker below 48 Hz."""
    assert figures["hz"] > 47.9 or figures["flicker"] < 0.02
