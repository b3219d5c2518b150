# SPDX-License-Identifier: GPL-2.0-only
"""Drift between the clocks, and waits for an exposure."""

import json
import subprocess
import time

from . import board, ending, prelude, rng


class Clock:
    """Turns the model's times into CLOCK_MONOTONIC, through each change of its rate."""

    def __init__(self):
        self.pieces, self.offset_ns = [], 0

    def set_ppm(self, ppm):
        board("set", "clock-ppm", ppm)
        report = json.loads(board("report"))
        self.pieces.insert(0, (report["clock_set_ns"], report["time_ns"], report["cpu_time_ns"],
                               1 + ppm / 1e6))

    def measure_offset(self):
        """A suspend changes it."""
        self.offset_ns = int(subprocess.check_output("clock-offset"))

    def monotonic_ns(self, ns):
        _, then_ns, cpu_ns, rate = next(it for it in self.pieces if it[0] <= ns)
        return round(cpu_ns + (ns - then_ns) / rate) - self.offset_ns


clock = Clock()


def in_ns(seconds):
    return [round(it * 1e9) if it == it else None for it in seconds.tolist()]


@prelude
def drift(dmd):
    clock.set_ppm(rng.randint(-200, 200))


@ending
def wait_for_exposures(dmd, run, trial):
    trial.notes["woken"] = woken = []
    for index in sorted(rng.sample(range(trial.count), 4)):
        until = rng.choice(["begun", "ended"])
        dmd.wait_exposure(trial.first + index, until=until, timeout=10)
        woken.append((index, until, time.monotonic_ns()))
    trial.finishes = True
    run.wait(10)
