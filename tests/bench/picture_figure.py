# SPDX-License-Identifier: GPL-2.0-only
"""Draws the manual's comparison of the picture modes, from the light of the board's DLP670RE."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from harness import Board
from harness.measures import COLOURS, MARGIN, SPEED, Array, Colour, encoded, measure, ramp
from system.kms_shell import Client
from system.light import light_of, xrgb
from system.motion import PICTURE_MODES, Json, ramp_waveform, with_ramp

COLUMNS, ROWS = 1920, 1200
BALL = (800, 400, 360, 200)  # x, y, width, height
GREY = 64

# The layout. It is drawn at twice the size, since Pillow does not smooth its lines.
SCALE = 2
LEFT, PANEL, GAP, GRAPH, HEIGHT = 44, 360, 26, 100, 812
INK, FAINT, LINE = "#1a1a1a", "#d8d8d8", "#1a5fb4"
PAINT = {"red": "#e0282e", "green": "#22a845", "blue": "#2b5be8"}


def scene() -> Array:
    """The ramp, and below it a softly lit ball of the colour of skin."""
    picture = np.full((ROWS, COLUMNS, 3), 30.0)
    x, y, width, height = BALL
    down, right = np.mgrid[:ROWS, :COLUMNS] - np.reshape([y + height / 2, x + width / 2], (2, 1, 1))
    shade = 1 - np.hypot(right + 30, down + 30) / 190
    inside = np.hypot(right, down) < 0.46 * height
    picture[inside] = shade[inside, None] * [255, 205, 175]
    return with_ramp(picture.round().astype(np.uint8))


def record() -> dict[str, tuple[Json, Array]]:
    """For each picture mode, the ramp's waveform and the ball as a following eye sees it."""
    seen = {}
    with Board(["dlp670re"], kernel="stock", cmdline="cma=64M") as board, Client(board) as client:
        client.fb(0, xrgb(scene()), COLUMNS)
        for value, name in enumerate(PICTURE_MODES):
            client.modeset(0, "picture", value)
            seen[name] = ramp_waveform(client, COLUMNS), board.capture(region=BALL, follow=SPEED)
    return seen


class Sheet:
    def __init__(self, width: int, height: int) -> None:
        self.image = Image.new("RGB", (SCALE * width, SCALE * height), "white")
        self.draw = ImageDraw.Draw(self.image)

    def text(self, x: float, y: float, text: str, anchor: str = "la", size: int = 14,
             bold: bool = False) -> None:
        font = ImageFont.truetype(f"DejaVuSans{'-Bold' * bold}.ttf", SCALE * size)
        self.draw.text((SCALE * x, SCALE * y), text, INK, font, anchor)

    def box(self, x: float, y: float, width: float, height: float, paint: str) -> None:
        self.draw.rectangle([SCALE * it for it in (x, y, x + width, y + height)], paint)

    def line(self, xs: Array, ys: Array) -> None:
        self.draw.line(list(zip(SCALE * xs, SCALE * ys)), LINE, 3, "curve")

    def light(self, x: int, y: int, height: int, light: Array) -> None:
        picture = Image.fromarray(encoded(light).round().clip(0, 255).astype(np.uint8))
        self.image.paste(picture.resize((SCALE * PANEL, SCALE * height), Image.BOX),
                         (SCALE * x, SCALE * y))


def draw_pulses(sheet: Sheet, x: int, y: int, waveform: Json) -> None:
    scale, chosen = PANEL / waveform["frame_ns"], ramp(COLUMNS) == GREY
    sheet.box(x, y, PANEL, 50, "black")
    for pulse in waveform["pulses"]:
        on = 50 * np.mean(pulse["on"], where=chosen)
        paint = PAINT[pulse["light"][0]] if len(pulse["light"]) == 1 else "white"
        if on:
            sheet.box(x + scale * pulse["start_ns"], y + 50 - on, scale * pulse["lit_ns"], on,
                      paint)
    sheet.text(x, y + 54, "0")
    sheet.text(x + PANEL / 2, y + 54, "time", "ma")
    sheet.text(x + PANEL, y + 54, f"{waveform['frame_ns'] / 1e6:.1f} ms", "ra")


def draw_graph(sheet: Sheet, x: int, y: int, codes: Array, values: Array, top: float) -> None:
    for share in 0, 0.5, 1:
        sheet.box(x, y + GRAPH * (1 - share), PANEL, 0.5, FAINT)
        if x == LEFT:
            sheet.text(x - 6, y + GRAPH * (1 - share), f"{share * top:g}", "rm")
    sheet.line(x + codes * PANEL / 255, y + GRAPH * (1 - values / top))
    sheet.light(x, y + GRAPH + 4, 8, light_of(np.arange(256))[None])
    for code, anchor in (0, "la"), (64, "ma"), (128, "ma"), (192, "ma"), (255, "ra"):
        sheet.text(x + code * PANEL / 255, y + GRAPH + 15, f"{code or 'grey 0'}", anchor)


def draw(path: Path) -> None:
    seen = record()
    sheet = Sheet(LEFT + 3 * (PANEL + GAP), HEIGHT)
    for y, title in [
            (76, f"1. When a dark grey (code {GREY}) gets its light, during one frame"),
            (196, f"2. A ball that moves {SPEED} pixels a frame, to an eye that follows it. "
                  "The rings are false contours."),
            (446, "3. How strong such false contours are at each grey, in sRGB codes (lower is "
                  "better)"),
            (636, "4. How much each grey flickers: 0 is steady light, and 1 is a single flash "
                  "in each frame")]:
        sheet.text(LEFT, y, title, size=16, bold=True)

    full = measure(seen["full"][0])
    for column, (name, (waveform, ball)) in enumerate(seen.items()):
        x, figures = LEFT + column * (PANEL + GAP), measure(waveform)
        sheet.text(x + PANEL / 2, 8, name, "ma", 24, bold=True)
        white = figures["white"] / full["white"]
        sheet.text(x + PANEL / 2, 40, f"brightness of white: {white:.0%}", "ma")
        draw_pulses(sheet, x, 104, waveform)
        sheet.light(x, 224, BALL[3], ball)
        codes = ramp(COLUMNS)[MARGIN:-MARGIN]
        errors = np.max([Colour(waveform, it).errors() for it in COLOURS], axis=0)
        draw_graph(sheet, x, 482, np.unique(codes),
                   np.array([errors[codes == it].max() for it in np.unique(codes)]), 30)
        draw_graph(sheet, x, 672, np.arange(1, 256), np.array(figures["flicker_by_code"][1:]), 1)
    sheet.image.reduce(SCALE).save(path, optimize=True)
