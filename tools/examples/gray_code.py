#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""Gray-code structured light: see Documentation/structured-light.rst.

usage: gray_code.py make FOLDER COLUMNS ROWS
       gray_code.py decode FOLDER MAP.npy COLUMNS ROWS [NOISE]
"""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray


def bits(size: int) -> int:
    return (size - 1).bit_length()


def stripes(size: int) -> list[NDArray[np.bool_]]:
    """Each bit of the Gray codes of 0 to size - 1, top bit first, and then its inverse."""
    code = np.arange(size) ^ np.arange(size) >> 1
    return [(code >> bit & 1) != inverse
            for bit in reversed(range(bits(size))) for inverse in (0, 1)]


def patterns(columns: int, rows: int) -> list[NDArray[np.bool_]]:
    """Those that number the columns, and then those that number the rows."""
    lines = stripes(columns) + [line[:, np.newaxis] for line in stripes(rows)]
    return [np.broadcast_to(line, (rows, columns)) for line in lines]


def number(frames: Sequence[NDArray[Any]], size: int, noise: float) -> NDArray[np.int64]:
    """What the frames of stripes(size) spell in each pixel, or -1."""
    found = np.zeros(frames[0].shape, np.int64)
    seen = np.zeros(found.shape, bool)
    for plain, inverse in zip(frames[::2], frames[1::2]):
        contrast = np.subtract(plain, inverse, dtype=np.float32)
        # A pixel on a stripe's edge sees no contrast in that bit, and either value will do.
        seen |= abs(contrast) > noise
        # A binary digit is the Gray digit, flipped if the binary digit above it is set.
        found = found * 2 + (found % 2 != (contrast > 0))
    return np.where(seen & (found < size), found, -1)


def decode(frames: Sequence[NDArray[Any]], columns: int, rows: int,
           noise: float = 0) -> NDArray[np.int64]:
    """For each pixel of the frames of patterns(), the column and row that lit it, or -1 and -1."""
    across, down = 2 * bits(columns), 2 * bits(rows)
    if len(frames) != across + down:
        raise ValueError(f"there are {len(frames)} frames, but {columns}x{rows} mirrors need "
                         f"{across} for the columns and {down} for the rows")
    mirrors = np.dstack([number(frames[:across], columns, noise),
                         number(frames[across:], rows, noise)])
    mirrors[(mirrors < 0).any(axis=2)] = -1
    return mirrors


def make(folder: Path, columns: int, rows: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for index, lit in enumerate(patterns(columns, rows)):
        # In a PBM, 1 is black.
        (folder / f"{index}.pbm").write_bytes(
            b"P4 %d %d\n" % (columns, rows) + np.packbits(~lit, axis=1).tobytes())


def read_capture(path: Path, channels: Sequence[int]) -> NDArray[np.float32]:
    """The sum of these colours in a PFM file. A real camera's reader goes here."""
    _, size, _, data = path.read_bytes().split(b"\n", 3)
    width, height = map(int, size.split())
    colours = np.frombuffer(data, "<f4").reshape(height, width, 3)[::-1]
    return np.asarray(np.sum([colours[..., it] for it in channels], axis=0, dtype=np.float32))


def read_captures(folder: Path, channels: Sequence[int] = (0, 1, 2)) -> list[NDArray[np.float32]]:
    """0.pfm, 1.pfm and so on. They go by number, so a dropped frame is no wrong mirror."""
    paths = [folder / f"{i}.pfm" for i in range(len(list(folder.glob("[0-9]*.pfm"))))]
    for path in paths:
        if not path.exists():
            raise ValueError(f"{path} is missing")
    return [read_capture(path, channels) for path in paths]


if __name__ == "__main__":
    try:
        match sys.argv[1:]:
            case ["make", target, width, height]:
                make(Path(target), int(width), int(height))
            case ["decode", source, target, width, height, *noise] if len(noise) < 2:
                np.save(target, decode(read_captures(Path(source)), int(width), int(height),
                                       *map(float, noise)))
            case _:
                sys.exit(__doc__)
    except (OSError, ValueError) as error:
        sys.exit(str(error))
