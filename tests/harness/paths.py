# SPDX-License-Identifier: GPL-2.0-only
"""Where things are."""

import functools
import os
import subprocess
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
# What boards have unless they are told otherwise, so that "make test CPU=arm" moves any test.
CPU = os.environ.get("CPU") or "arm64"
# The compiler for that guest's programs
TRIPLET = "aarch64-linux-gnu" if CPU == "arm64" else "arm-linux-gnueabihf"


class BoardError(Exception):
    """The board could not do what was asked, or something on it went wrong."""


@functools.cache
def setup(*things: str, kernel: str = "stock", cpu: str = CPU) -> dict[str, Path]:
    """Makes the things ready with scripts/setup, and returns what that prints."""
    done = subprocess.run([TOP / "scripts/setup", *things], stdout=subprocess.PIPE, text=True,
                          env={**os.environ, "BOARD_KERNEL": kernel, "BOARD_CPU": cpu})
    if done.returncode:
        raise BoardError(f"could not set up {', '.join(things)}")
    lines = (line.partition("=") for line in done.stdout.splitlines())
    return {name: Path(path) for name, _, path in lines}
