# SPDX-License-Identifier: GPL-2.0-only
"""The pictures that Jupyter shows: a plan's timeline, and patterns. Each has a bounded size."""

import base64
import html
import itertools
import math
import struct
import textwrap
import zlib
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _library as c

Array = NDArray[Any]

MAX_STEPS, MAX_EXPOSURES, MAX_PATTERNS = 256, 16, 12

# In pixels
LEFT, PLOT_WIDTH, RIGHT, LINE_PITCH, LANE_PITCH, BAR_HEIGHT = 96, 760, 36, 18, 26, 18
THINNEST_BAR, INSTANT_WIDTH = 0.4, 2
PICTURE_WIDTH, DETAIL_ROWS, DETAIL_ZOOM = 200, 12, 4
LINE_LETTERS = 120

LANES = {"trigger in": "#000", "rows load": "#999", "mirrors move": "#444", "red light": "#d22",
         "green light": "#2a2", "blue light": "#26d", "trigger out": "#c80"}
LIGHTS = {"red light": c.DMD_LIGHT_RED, "green light": c.DMD_LIGHT_GREEN,
          "blue light": c.DMD_LIGHT_BLUE}


def escaped(text: str) -> str:
    """XML has no way at all to write most control characters."""
    return html.escape("".join(it if it.isprintable() else "?" for it in text))


def in_units(seconds: float) -> str:
    for unit, size in ("s", 1), ("ms", 1e-3), ("\N{MICRO SIGN}s", 1e-6), ("ns", 1e-9):
        if seconds >= size:
            return f"{seconds / size:.6g} {unit}"
    return "0 s"


def bars(step: Any) -> Iterator[tuple[str, int, int, float]]:
    """The lane, start, length and height of each. One of no length is an instant."""
    if step["flags"] & c.DMD_STEP_WAIT:
        yield "trigger in", step["whole"]["start_ns"], 0, 1
    spans = [("rows load", "load", 1.0), ("mirrors move", "reset", 1.0)]
    spans += [(lane, "light", step["level"] / c.DMD_FULL)
              for lane, bit in LIGHTS.items() if step["channels"] & bit]
    if step["flags"] & c.DMD_STEP_TRIGGER_OUT:
        spans.append(("trigger out", "trigger_out", 1.0))
    for lane, name, height in spans:
        start_ns, length_ns = step[name].tolist()
        if length_ns and height:
            yield lane, start_ns, length_ns, height


def timeline(lines: list[str], total: int, data: bytes) -> str:
    """An SVG of the first of so many struct dmd_step, under those lines of text."""
    steps = np.frombuffer(data, c.STEP)[:total]
    ends = np.flatnonzero(steps["flags"] & c.DMD_STEP_ENDS_ENTRY)
    if len(ends) > MAX_EXPOSURES:
        steps = steps[:ends[MAX_EXPOSURES - 1] + 1]
    total_ns = max(sum(steps[-1]["whole"].tolist()), 1)
    if len(steps) < total:
        lines = [*lines, f"Only the first {in_units(total_ns / 1e9)} is drawn."]
    lines = [part for line in lines for part in textwrap.wrap(line, LINE_LETTERS, max_lines=4)]

    top, scale = (len(lines) + 1) * LINE_PITCH, PLOT_WIDTH / total_ns
    bottom = top + len(LANES) * LANE_PITCH
    floors = {lane: top + i * LANE_PITCH + BAR_HEIGHT for i, lane in enumerate(LANES)}
    width, height = LEFT + PLOT_WIDTH + RIGHT, bottom + 24
    out = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
           f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12">',
           f'<rect width="{width}" height="{height}" fill="#fff"/>']
    out += [f'<text x="8" y="{i * LINE_PITCH}">{escaped(it)}</text>'
            for i, it in enumerate(lines, 1)]
    out += [f'<text x="8" y="{y - 5}">{lane}</text>' for lane, y in floors.items()]

    rounds = (digit * 10 ** power for power in itertools.count() for digit in (1, 2, 5))
    for ns in range(0, total_ns + 1, next(it for it in rounds if it * 10 >= total_ns)):
        x = LEFT + ns * scale
        out.append(f'<path d="M{x:.1f} {top - 4}V{bottom}" stroke="#ddd"/><text x="{x:.1f}" '
                   f'y="{bottom + 14}" text-anchor="middle">{in_units(ns / 1e9)}</text>')

    for lane, start_ns, length_ns, share in itertools.chain.from_iterable(map(bars, steps)):
        if (left_ns := total_ns - int(start_ns)) > 0:
            wide = max(min(length_ns, left_ns) * scale, THINNEST_BAR) if length_ns else \
                INSTANT_WIDTH
            high = max(share * BAR_HEIGHT, 1)
            out.append(f'<rect x="{LEFT + start_ns * scale:.2f}" y="{floors[lane] - high:.1f}" '
                       f'width="{wide:.2f}" height="{high:.1f}" fill="{LANES[lane]}"><title>{lane} '
                       f'at {in_units(start_ns / 1e9)} for {in_units(length_ns / 1e9)}</title>'
                       '</rect>')
    return "\n".join([*out, "</svg>"])


def png(light: Array) -> bytes:
    """Of grey or RGB from 0 to 1. A byte is proportional to the light, as in the user's arrays."""
    def chunk(kind: bytes, data: bytes) -> bytes:
        return b"".join([struct.pack(">I", len(data)), kind, data,
                         struct.pack(">I", zlib.crc32(kind + data))])

    rows, columns = light.shape[:2]
    codes = np.rint(np.clip(light, 0, 1) * 255).astype(np.uint8).reshape(rows, -1)
    header = struct.pack(">IIBBBBB", columns, rows, 8, 2 if light.ndim == 3 else 0, 0, 0, 0)
    # Each row begins with its filter, which is none.
    return b"".join([b"\x89PNG\r\n\x1a\n", chunk(b"IHDR", header),
                     chunk(b"IDAT", zlib.compress(np.pad(codes, ((0, 0), (1, 0))).tobytes())),
                     chunk(b"IEND", b"")])


def views(light: Array) -> tuple[Array, Array]:
    """The whole array, and its middle mirror by mirror, since fine stripes shrink to grey."""
    whole, factor = light, math.ceil(light.shape[1] / PICTURE_WIDTH)
    for axis in 0, 1:
        starts = np.arange(0, whole.shape[axis], factor)
        sizes = np.diff(starts, append=whole.shape[axis])
        whole = np.add.reduceat(whole, starts, axis) / \
            sizes.reshape(-1, *[1] * (light.ndim - axis - 1))
    columns = whole.shape[1] // DETAIL_ZOOM
    top, left = (light.shape[0] - DETAIL_ROWS) // 2, (light.shape[1] - columns) // 2
    detail = light[top:top + DETAIL_ROWS, left:left + columns]
    return whole, detail.repeat(DETAIL_ZOOM, 0).repeat(DETAIL_ZOOM, 1)


def gallery(heading: str, pictures: Iterable[tuple[str, Array]]) -> str:
    """HTML of each picture with its caption."""
    figures = []
    for caption, light in pictures:
        images = "".join(
            f'<img alt="{alt}" title="{alt}" style="display:block;margin:2px 0;border:1px solid '
            f'#888" src="data:image/png;base64,{base64.b64encode(png(it)).decode()}"/>'
            for alt, it in zip(("all mirrors", "the middle, enlarged"), views(light)))
        figures.append(f'<div style="display:inline-block;margin:4px">{escaped(caption)}{images}'
                       '</div>')
    return f"<div><p>{escaped(heading)}</p>{''.join(figures)}</div>"


def unpacked(raw: bytes, shape: tuple[int, int], depth: int, own: int) -> Array:
    """From 0 to 1, for a raw image of a set of that depth. It uses only own of the bits."""
    words = np.frombuffer(raw, "<u2" if depth > 8 else "u1")
    steps: Array = np.unpackbits(words) if depth == 1 else words >> 8 * words.itemsize - own
    light: Array = steps[:shape[0] * shape[1]].reshape(shape).astype(np.float32) / (2 ** own - 1)
    return light
