# SPDX-License-Identifier: GPL-2.0-only
"""Times the Python module on the virtual board's DLP7000."""

import re
import shutil

from harness import TOP, Board

LINE = re.compile(r"(?m)^(\w+) of (?:a )?(\w+).*: ([\d.]+) (ms|a second)$")
UNITS = {"ms": "ms", "a second": "per_second"}


def measure() -> dict[str, float]:
    with Board(parts=["dlp7000"], kernel="stock") as board:
        shutil.copy(TOP / "tests/python/speed.py", board.share)
        lines = board.run("python3 speed.py").stdout
    return {f"python_{call}_{kind}_{UNITS[unit]}": float(figure)
            for call, kind, figure, unit in LINE.findall(lines)}
