# SPDX-License-Identifier: GPL-2.0-only
"""The light and the trigger input of one head: the model's, or the simulator's. Times are in ns."""

import json
import subprocess
import zlib
from dataclasses import dataclass
from typing import Callable

import numpy as np

# The mirrors whose light can be looked at one by one
ROWS, COLUMNS = 32, 64
REGION = "--region", f"0,0,{COLUMNS},{ROWS}"


def crc(bits):
    return zlib.crc32(np.packbits(bits).data)


def ns(seconds):
    return round(seconds * 1e9)


@dataclass
class Seen:
    """An exposure that has had light, and has ended"""

    start: int
    lit: int
    # From the start of the light until its trigger pulse, and the width of that
    pulse: tuple | None
    # Of all of the mirrors, for a binary pattern
    crc: Callable
    # Red, green and blue at the top left, from 0 to 1
    corner: Callable


class ModelEye:
    def __init__(self, head):
        self._head = head

    def _ask(self, *words):
        return subprocess.check_output(["boardctl", "--head", *map(str, (self._head, *words))])

    def _picture(self, *words):
        self._ask(*words, "/tmp/corner.pfm")
        with open("/tmp/corner.pfm", "rb") as file:
            pixels = file.read()[-ROWS * COLUMNS * 12:]
        return np.frombuffer(pixels, "<f4").reshape(ROWS, COLUMNS, 3)[::-1]

    def forget(self):
        self._ask("record", "images", 1000, *REGION)

    def seen(self):
        def convert(index, it):
            crcs = {plane["crc"] for plane in it["planes"]}
            pulse, = [(pulse["start_ns"] - it["start_ns"], pulse["width_ns"])
                      for pulse in it["pulses"]] or [None]
            return Seen(it["start_ns"], it["lit_ns"], pulse,
                        lambda: min(crcs) if len(crcs) == 1 else None,
                        lambda: self._picture("exposure", index))

        return [convert(*it) for it in enumerate(json.loads(self._ask("exposures")))
                if it[1]["lit_ns"]]

    def corner(self):
        return self._picture("capture", *REGION)

    def lit(self):
        return json.loads(self._ask("report"))["lit_ns"]

    def edges(self, count, period=0.01, width=1e-6):
        self._ask("set", "trigger-period-us", round(period * 1e6))
        self._ask("set", "trigger-width-us", round(width * 1e6))
        self._ask("set", "trigger", count)

    def level(self, high):
        self._ask("set", "trigger-level", int(high))


class SimulatorEye:
    def __init__(self, dmd):
        self._sim, self._first = dmd.sim, 0

    def forget(self):
        self._first = sum(it.index + 1 for it in self._sim.exposures(-1))

    def seen(self):
        def convert(it):
            return Seen(ns(it.start), ns(it.lit),
                        it.pulse and (ns(it.pulse[0] - it.start), ns(it.pulse[1])),
                        lambda: crc(it.light > 0), lambda: it.colours[:ROWS, :COLUMNS])

        return [convert(it) for it in self._sim.exposures(self._first) if it.lit and not it.open]

    def corner(self):
        return self._sim.exposures(-1)[0].colours[:ROWS, :COLUMNS]

    def lit(self):
        return sum(ns(it.lit) for it in self._sim.exposures())

    def edges(self, count, period=0.01, width=1e-6):
        self._sim.trigger(count, period, width=width)

    def level(self, high):
        self._sim.level(high)
