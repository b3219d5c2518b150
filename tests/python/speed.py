# SPDX-License-Identifier: GPL-2.0-only
"""Prints the figures of Documentation/python.rst. It needs a DMD, or scripts/board."""

import itertools
import time
from collections.abc import Callable

import numpy as np

import dmd_drm


def time_of(name: str, call: Callable[[], None], count: int = 50) -> None:
    call()
    start = time.perf_counter()
    for _ in range(count):
        call()
    print(f"{name}: {(time.perf_counter() - start) / count * 1e3:.2f} ms")


with dmd_drm.open() as dmd:
    mask = np.tri(*dmd.shape, dtype=bool)
    packed, bytes_, floats = np.packbits(mask, 1), mask * np.uint8(255), mask * 1.0
    loaded = dmd.load([mask, ~mask])
    time_of("show of a loaded pattern", lambda: loaded.show(1))
    time_of("show of packed bits", lambda: dmd.show(packed, packed=True))
    time_of("show of bools", lambda: dmd.show(mask))
    time_of("show of uint8", lambda: dmd.show(bytes_))
    time_of("show of float64", lambda: dmd.show(floats))
    for name, array, count in ("packed bits", packed, 30000), ("bools", mask, 6000):
        dmd.stream(itertools.repeat(array, count), packed=array is packed, fastest=True).wait()
        print(f"stream of {name}: {1 / dmd.status().stream_period:.0f} a second")
