# SPDX-License-Identifier: GPL-2.0-only
"""A camera on the DMD's trigger output, for the simulator and the virtual board.

It has a pixel for each mirror of a square at the array's top left, and takes a frame of each
exposure that sends a pulse. It has no blur or noise. On a bench, your camera's library goes here.
"""

import json
import subprocess
import tempfile
from typing import Any

import numpy as np
from numpy.typing import NDArray

import dmd_drm

SIDE = 96


def boardctl(*words: str) -> bytes:
    return subprocess.check_output(["boardctl", *words])


class Camera:
    def __init__(self, dmd: dmd_drm.DMD) -> None:
        self._sim, self._first = dmd.sim, 0

    def arm(self, count: int) -> None:
        """From now on each pulse takes a frame, and there is room for so many."""
        if self._sim:
            self._first = sum(it.index + 1 for it in self._sim.exposures(-1))
        else:
            boardctl("record", "images", str(count), "--region", f"0,0,{SIDE},{SIDE}")

    def read(self) -> list[NDArray[Any]]:
        """The frames since arm(). A pixel has its mirror's light, in seconds at the full level."""
        if self._sim:
            return [it.light[:SIDE, :SIDE] * it.lit for it in self._sim.exposures(self._first)
                    if it.pulse]
        return [self._light(index) * it["lit_ns"] / 1e9
                for index, it in enumerate(json.loads(boardctl("exposures"))) if it["pulses"]]

    def _light(self, index: int) -> NDArray[Any]:
        with tempfile.NamedTemporaryFile(suffix=".pfm") as file:
            boardctl("exposure", str(index), file.name)
            # A PFM file ends with its pixels, from the bottom row up.
            pixels = np.frombuffer(file.read()[-SIDE * SIDE * 12:], "<f4")
        light: NDArray[Any] = pixels.reshape(SIDE, SIDE, 3)[::-1].max(axis=2)
        return light
