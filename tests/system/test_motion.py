# SPDX-License-Identifier: GPL-2.0-only
"""The picture in motion, on every part. test_video.py has the DLP670RE's default mode."""

import json
import re

import numpy as np
import pytest

import long_sets
from harness import TOP, Board
from harness.measures import COLOURS, ROWS, Colour, ramp
from system.kms_shell import Client
from system.light import light_of, xrgb
from system.motion import (GREYS, PARTS, PICTURE_MODES, check_film, check_smooth_at_60_hz,
                           survey)
from system.stereo import STEREO, pair_mode

pytestmark = pytest.mark.skipif(not long_sets.FULL, reason="a long set")


def rows_of_the_manual(part, modes):
    """Those of picture.rst's two tables of measurements."""
    for mode, figures in modes.items():
        size, hz = mode.replace("x", "×").split("@")
        yield f"{part.upper():8} {size:9} {hz:3} " + " ".join(
            f"{100 * it['lit_share']:<5.1f} {max(it['false_contour'].values()):<5.1f} "
            f"{it['flicker_from_64']:<5.2f} {it['flicker_from_96']:<6.2f}"
            for it in figures.values()).rstrip()
    for mode, figures in modes.items():
        size, hz = mode.replace("x", "×").split("@")
        for name in (PICTURE_MODES if part == "dlp670re" else ["smooth"]) if hz == "60" else []:
            yield f"{part.upper():8} {size:9} {f'``{name}``':12} " + " ".join(
                f"{figures[name]['cycles_by_code'][code]:<4.0f}" for code in GREYS).rstrip()


@pytest.mark.parametrize("part", PARTS)
def test_every_mode_in_every_picture_mode(part):
    modes = survey(part)
    for mode, figures in modes.items():
        smooth, full, bright = figures.values()
        assert full["lit_share"] >= smooth["lit_share"], mode
        assert bright["white"] >= 1.25 * full["white"], mode
        for it in figures.values():
            check_film(it)
    if part == "dlp670re":
        check_smooth_at_60_hz(modes["1920x1200@60"]["smooth"])

    rows = list(rows_of_the_manual(part, modes))
    manual = (TOP / "Documentation/picture.rst").read_text().splitlines()
    stated = [line for line in manual if re.match(rf"{part.upper()} +\d+×\d+ +[\d`]", line)]
    assert stated == rows, "\n".join(["picture.rst should have these rows:", *rows])


def test_boardctl_records_each_eye_of_a_stereo_pair_on_another_head():
    codes = ramp(1024)
    pair = np.repeat([codes, codes[::-1]], 768, axis=0).astype(np.uint8)[..., None].repeat(3, 2)
    with Board(["dlp651le", "dlp7000"], kernel="stock", cmdline="cma=64M",
               overlay=pair_mode(1, 1024, 768, 60)) as board, Client(board) as client:
        client.select(1)
        client.fb(0, xrgb(pair), 1024)
        client.modeset(0, "signal", STEREO)
        board.run(f"boardctl --head 1 waveform frame.json --region 0,100,1024,{ROWS}")
        waveform = json.loads((board.share / "frame.json").read_text())
        assert "no program is playing" in board.run("boardctl waveform x", check=False).stderr

    for half, expected in enumerate([codes, codes[::-1]]):
        pulses = [it for it in waveform["pulses"]
                  if 2 * it["start_ns"] // waveform["frame_ns"] == half]
        for name in COLOURS:
            still = Colour({**waveform, "pulses": pulses}, name).still
            assert still == pytest.approx(light_of(expected), abs=0.004)
