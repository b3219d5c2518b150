# SPDX-License-Identifier: GPL-2.0-only
"""Runs in the guest. Prints JSON of the times that the library gives, and of the model's."""

import json
import time

import numpy as np

import dmd_drm
from doses import board, pattern
from doses.times import clock, in_ns

HOW = dict(packed=True, level=0.3)
FASTEST = dict(fastest=True, rows=range(16), **HOW)
dmd = dmd_drm.open()
results = {}


def compare(name):
    times = dmd.times()
    results[name] = dict(
        start=in_ns(times.start), doubt=in_ns(times.doubt),
        seen=[clock.monotonic_ns(it["start_ns"]) for it in json.loads(board("exposures"))])
    dmd.stop()
    board("record", "exposures", 100_000)


def drift_and_wrap():
    """The rate changes during the run, and so do the high bits of TIME and of STAMP_COUNT."""
    for name, ppms, how in [("fast", [-500, -300], dict(repeat=1500, **FASTEST)),
                            ("slow", [100, -100, 50], dict(repeat=40, period=5e-3, **HOW))]:
        clock.set_ppm(ppms[0])
        board("set", "stamp-count", 2 ** 32 - 20)
        board("set", "time-offset",
              -(json.loads(board("report"))["time_ns"] + 25_000_000) // 10 % 2 ** 32)
        run = dmd.play([pattern(0)], **how)
        for ppm in ppms[1:]:
            time.sleep(0.013)
            clock.set_ppm(ppm)
        run.wait()
        compare(name)


def slow_bus():
    """Stamps come faster than they can be read."""
    run = dmd.play([pattern(0)], repeat=4000, **FASTEST)
    board("set", "register-read-us", 60)
    time.sleep(0.06)
    board("set", "register-read-us", 0)
    run.wait()
    compare("slow bus")


def closed_loop():
    """Each pattern is made only when the one before it has been shown."""
    def source():
        for index in range(8):
            yield pattern(index)
            dmd.wait_exposure(index)

    run = dmd.stream(source(), exposure=1e-3, batch=1, **HOW)
    results["before the first batch"] = len(dmd.times().start)
    run.wait(5)
    compare("closed loop")


def waits():
    for until in "begun", "ended":
        results[until] = woken = {}
        run = dmd.play([pattern(0)] * 40, exposure=1e-3, dark=1e-3, **HOW)
        for index in range(4, 40, 3):
            dmd.wait_exposure(index, until=until)
            woken[index] = time.monotonic_ns()
        run.wait()
        compare(f"until {until}")


def too_many():
    board("record", "exposures", 0)
    run = dmd.play([pattern(0)] * 10, repeat=6600, **FASTEST)
    dmd.wait_exposure(65_999)
    start = dmd.times().start
    results["too many"] = dict(
        lost=np.flatnonzero(np.isnan(start)).tolist(), count=len(start),
        period=run.plan.duration / 10, last=in_ns(dmd.times(-2).start) == in_ns(start[-2:]),
        steps=[float(it(np.diff(start))) for it in (np.nanmin, np.nanmax)])
    dmd.show(pattern(0), **HOW)
    results["previous"] = [len(dmd.times(previous=True).start), len(dmd.times().start)]


def refusals():
    def told(call, *arguments, **keywords):
        try:
            call(*arguments, **keywords)
        except dmd_drm.Error as error:
            results["told"].append(f"{type(error).__name__}: {error}")

    results["told"] = []
    dmd.play([pattern(0)] * 13, exposure=1e-3, trigger_in=True, start=10, **HOW)
    for number in 9, 13, 10:
        told(dmd.wait_exposure, number, timeout=0.01)
    told(dmd.times, 9)
    dmd.trigger()
    told(dmd.wait_exposure, 10)
    dmd.stop()
    told(dmd.wait_exposure, 11)

    dmd.play([pattern(0)] * 3, exposure=1e-3, trigger_in=True, **HOW)
    board("set", "power-good", 0)
    told(dmd.wait_exposure, 0, timeout=1)
    board("set", "power-good", 1)


dmd.load([pattern(0)], packed=True)
clock.measure_offset()
board("record", "exposures", 100_000)
for step in drift_and_wrap, slow_bus, closed_loop, waits, too_many, refusals:
    step()
clock.set_ppm(0)
print(json.dumps(results))
