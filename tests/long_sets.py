# SPDX-License-Identifier: GPL-2.0-only
"""Whether to run the long sets: all of them with FULL=1, or one with its own variable."""

import os

FULL = os.environ.get("FULL") == "1"
# For boots whose code other tests already run under the sanitizers
KERNEL = "debug" if FULL else "stock"


def size(short: int, full: int, variable: str = "") -> int:
    """How many cases to run. A number in the environment's variable comes first."""
    text = os.environ.get(variable)
    if not text:
        return full if FULL else short
    if not text.isdecimal():
        raise ValueError(f"{variable} is '{text}', not a whole number")
    return int(text)
