#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""Slices a cone into 40 layers for a DLP7000: see Documentation/jobs.rst.

usage: cone.py FOLDER
"""

import sys
from pathlib import Path

import numpy as np

ROWS, COLUMNS, LAYERS = 768, 1024, 40


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    radius = np.hypot(np.arange(ROWS)[:, None] - ROWS / 2, np.arange(COLUMNS) - COLUMNS / 2)
    for layer in range(LAYERS):
        # In a PBM, 1 is black.
        dark = radius > 9 * (LAYERS - layer)
        (folder / f"{layer}.pbm").write_bytes(
            b"P4 %d %d\n" % (COLUMNS, ROWS) + np.packbits(dark).tobytes())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
