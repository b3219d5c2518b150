#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""Takes the nine frames of structured illumination: see Documentation/structured-illumination.rst.

usage: structured_illumination.py FRAMES.npz [DMD]
"""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

import dmd_drm
from virtual_camera import Camera

# Each direction has so many fringes in CELL mirrors, along a row and down a column.
CELL = 48
DIRECTIONS = (8, 0), (4, 7), (-4, 7)
PHASES = 3
EXPOSURE, READOUT = 5e-3, 15e-3


def fringes(shape: tuple[int, int]) -> list[NDArray[np.bool_]]:
    """Each phase is the one before it moved by whole mirrors, and by exactly a third of a turn."""
    y, x = np.ogrid[:CELL, :CELL]
    cells = [(across * x + down * y + phase * CELL // PHASES) % CELL < CELL // 2
             for across, down in DIRECTIONS for phase in range(PHASES)]
    rows, columns = shape
    return [np.tile(it, (rows // CELL + 1, columns // CELL + 1))[:rows, :columns] for it in cells]


def acquire(dmd: dmd_drm.DMD, camera: Camera) -> tuple[NDArray[Any], NDArray[Any]]:
    """The frames, and when the light of each came on."""
    patterns = dmd.load(fringes(dmd.shape))
    camera.arm(len(patterns))
    dmd.play(patterns, exposure=EXPOSURE, dark=READOUT, trigger_out=True).wait()
    frames = np.array(camera.read())
    if len(frames) != len(patterns):
        raise RuntimeError(f"the camera took {len(frames)} frames of {len(patterns)} patterns")
    return frames, dmd.times().start


def measure(frame: NDArray[Any]) -> tuple[float, float, float]:
    """The strongest fringe's angle and phase in degrees, and its period in pixels."""
    spectrum = np.fft.fft2(frame - frame.mean())[:len(frame) // 2]
    down, across = np.meshgrid(*(np.fft.fftfreq(it, 1) for it in frame.shape), indexing="ij")
    # Each fringe has two peaks. This keeps the one at an angle from 0 up to 180 degrees.
    spectrum[0, across[0] < 0] = 0
    peak = np.unravel_index(np.abs(spectrum).argmax(), spectrum.shape)
    wave = complex(across[peak], down[peak])
    return (float(np.angle(wave, deg=True)), float(np.angle(spectrum[peak], deg=True)),
            1 / abs(wave))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    with dmd_drm.open(*sys.argv[2:]) as dmd:
        frames, times = acquire(dmd, Camera(dmd))
    np.savez(sys.argv[1], frames=frames, times=times)

    print("frame  time, ms  angle  period  phase")
    found = [measure(frame) for frame in frames]
    for number, (angle, phase, period) in enumerate(found):
        step = round(phase - found[number - number % PHASES][1]) % 360
        print(f"{number:5}  {(times[number] - times[0]) * 1e3:8.1f}  {angle:5.1f}  {period:6.2f}"
              f"  {step:5}")
