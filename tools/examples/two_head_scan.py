#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""Two heads scan one scene at once, in red and in blue: see Documentation/jobs.rst.

usage: two_head_scan.py project [LEFT RIGHT]
       two_head_scan.py decode FOLDER MAP.npy COLUMNS ROWS
"""

import sys
from pathlib import Path

import numpy as np

import gray_code

RED, BLUE = 0, 2


def project(left_name: str = "LVDS-1", right_name: str = "LVDS-2") -> None:
    """The left head's trigger output starts the camera, for both."""
    import dmd_drm

    with (dmd_drm.open(left_name, shared=True) as left,
          dmd_drm.open(right_name, shared=True) as right):
        stripes = gray_code.patterns(left.info.columns, left.info.rows)
        with dmd_drm.together(left, right):
            runs = [left.play(stripes, exposure=1e-3, dark=3e-3, light="red", trigger_out=True),
                    right.play(stripes, exposure=1e-3, dark=3e-3, light="blue")]
        for run in runs:
            run.wait()


def decode(folder: Path, target: str, columns: int, rows: int) -> None:
    """For each head and each pixel of the camera, the column and row that lit it."""
    np.save(target, [gray_code.decode(gray_code.read_captures(folder, [colour]), columns, rows)
                     for colour in (RED, BLUE)])


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["project", *names] if len(names) in (0, 2):
            project(*names)
        case ["decode", source, target, width, height]:
            decode(Path(source), target, int(width), int(height))
        case _:
            sys.exit(__doc__)
