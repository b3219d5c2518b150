# SPDX-License-Identifier: GPL-2.0-only
"""Where things are."""

import functools
import os
import subprocess
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]


class BoardError(Exception):
    """The board could not do what was asked, or something on it went wrong."""


@functools.cache
def setup(*things: str, kernel: str = "stock") -> dict[str, Path]:
    """Makes the things ready with scripts/setup, and returns what that prints."""
    done = subprocess.run([TOP / "scripts/setup", *things], stdout=subprocess.PIPE, text=True,
                          env={**os.environ, "BOARD_KERNEL": kernel})
    if done.returncode:
        raise BoardError(f"could not set up {', '.join(things)}")
    lines = (line.partition("=") for line in done.stdout.splitlines())
    return {name: Path(path) for name, _, path in lines}
