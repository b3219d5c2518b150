#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""Gray-code structured light: see Documentation/structured-light.rst.

usage: gray_code.py make FOLDER COLUMNS ROWS
       gray_code.py decode FOLDER COLUMNS.npy
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray


def make(folder: Path, columns: int, rows: int) -> None:
    """Writes each bit of the columns' Gray codes, top bit first, and then its inverse."""
    column = np.arange(columns)
    code = column ^ column >> 1
    folder.mkdir(parents=True, exist_ok=True)
    for step, bit in enumerate(reversed(range((columns - 1).bit_length()))):
        for inverse in 0, 1:
            lit = (code >> bit & 1) != inverse
            # In a PBM, 1 is black.
            (folder / f"{2 * step + inverse}.pbm").write_bytes(
                b"P4 %d %d\n" % (columns, rows) + np.packbits(~lit).tobytes() * rows)


def read_capture(path: Path) -> NDArray[np.float32]:
    """The brightness in a colour PFM file. A real camera's reader goes here."""
    _, size, _, data = path.read_bytes().split(b"\n", 3)
    width, height = map(int, size.split())
    return np.asarray(np.frombuffer(data, "<f4").reshape(height, width, 3)[::-1].sum(axis=2))


def decode(folder: Path) -> NDArray[np.int64]:
    """The column that lit each pixel of the captures 0.pfm, 1.pfm, ...; -1 if none did."""
    # By number, so that a dropped frame is an error and not a wrong column.
    paths = [folder / f"{i}.pfm" for i in range(len(list(folder.glob("[0-9]*.pfm"))))]
    if not paths or len(paths) % 2:
        sys.exit(f"{folder} contains {len(paths)} captures, but they must come in pairs")
    for path in paths:
        if not path.exists():
            sys.exit(f"{path} is missing")

    column = np.zeros(read_capture(paths[0]).shape, np.int64)
    seen = np.ones(column.shape, bool)
    for plain, inverse in zip(paths[::2], paths[1::2]):
        contrast = read_capture(plain) - read_capture(inverse)
        seen &= contrast != 0
        # A binary digit is the Gray digit, flipped if the binary digit above it is set.
        column = column * 2 + (column % 2 != (contrast > 0))
    return np.where(seen, column, -1)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["make", target, width, height]:
            make(Path(target), int(width), int(height))
        case ["decode", source, target]:
            np.save(target, decode(Path(source)))
        case _:
            sys.exit(__doc__)
