# SPDX-License-Identifier: GPL-2.0-only
"""Runs in the guest, for tests/bench: how much one head's slow work delays the other head."""

import json
import math
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

import dmd_drm

NEIGHBOUR = """
import contextlib, os, sys, numpy as np, dmd_drm
dmd, mask = dmd_drm.open("dmd-0", shared=True), np.tri(768, 1024, dtype=bool)
dmd.show(mask, level=0.3)
for line in sys.stdin:
    if line == "load\\n":
        dmd.load(np.zeros((2000, 768, 128), "u1"), packed=True).close()
    elif line == "relight\\n":
        os.system("boardctl set power-fail 1; sleep .1; boardctl set power-fail 0; sleep .1")
        with contextlib.suppress(dmd_drm.Fault):
            dmd.wait()
        dmd.show(mask, level=0.3)
    elif line == "stall\\n":
        os.system("boardctl set dma-stall 1")
        with contextlib.suppress(dmd_drm.Error):
            dmd.show(mask, level=0.3)
        os.system("boardctl set dma-stall 0")
        dmd.show(mask, level=0.3)
    print(flush=True)
"""
MASK = np.packbits(np.tri(768, 1024, dtype=bool), axis=1)


class Neighbour:
    """Another program, on the other head"""

    def __init__(self) -> None:
        self.process = subprocess.Popen([sys.executable, "-W", "ignore", "-c", NEIGHBOUR],
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        assert self.process.stdin and self.process.stdout
        self.orders, self.answers = self.process.stdin, self.process.stdout
        os.set_blocking(self.answers.fileno(), False)

    def begin(self, work: str) -> None:
        self.orders.write(f"{work}\n".encode())

    def is_busy(self) -> bool:
        answer = self.answers.read(1)
        if answer == b"":
            sys.exit("the other program has failed")
        return answer is None


def longest_trigger_ms(dmd: dmd_drm.DMD, neighbour: Neighbour, work: str) -> float:
    dmd.play([MASK], packed=True, exposure=1e-3, level=0.3, trigger_in=True, repeat=math.inf)
    dmd.trigger()
    longest = 0.0
    neighbour.begin(work)
    while neighbour.is_busy():
        time.sleep(0.003)
        before = time.monotonic()
        dmd.trigger()
        longest = max(longest, time.monotonic() - before)
    return longest * 1e3


def stream_gaps(dmd: dmd_drm.DMD, neighbour: Neighbour, work: str) -> int:
    def masks() -> Iterator[Any]:
        yield from [MASK] * 300
        neighbour.begin(work)
        while neighbour.is_busy():
            yield from [MASK] * 10

    dmd.stream(masks(), packed=True, exposure=5e-4, period=1e-3, level=0.3).wait()
    return dmd.dose().gaps


def main() -> None:
    warnings.simplefilter("ignore", dmd_drm.DoseWarning)
    neighbour = Neighbour()
    neighbour.begin("nothing")
    while neighbour.is_busy():
        time.sleep(0.1)
    with dmd_drm.open("dmd-1", shared=True) as dmd:
        print(json.dumps({work: {"trigger_ms": longest_trigger_ms(dmd, neighbour, work),
                                 "gaps": stream_gaps(dmd, neighbour, work)}
                          for work in ("load", "relight", "stall")}))
    neighbour.orders.close()
    neighbour.process.wait()


if __name__ == "__main__":
    main()
