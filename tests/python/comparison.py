# SPDX-License-Identifier: GPL-2.0-only
"""Plays the same random jobs on the simulator and on a board, whose model tells what it saw."""

import json
import random
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

from harness.view import read_pfm
from python import random_jobs

STRIP_COLUMNS = 48
# Both add up whole ticks, but in floats of 32 bits.
LIGHT_ERROR = 1e-5


def in_ns(seconds):
    return round(seconds * 1e9)


def simulated(dmd, seed, number):
    """The job's result, when its first edge came, and its exposures"""
    first, edges = sum(it.index + 1 for it in dmd.sim.exposures(-1)), []

    def send(count, period_us, width_us):
        edges.append(in_ns(dmd.now()))
        dmd.sim.trigger(count, period_us / 1e6, width=width_us / 1e6)

    result = random_jobs.Job(dmd, seed, number).play(send)
    return result, sum(edges), [it for it in dmd.sim.exposures(first) if it.lit]


def relative(job, edge_ns, rows):
    """Each exposure's start counts from the first edge, or from the latest break."""
    out = []
    for index, (start, end, lit, pulse) in enumerate(rows):
        if index in job["breaks"]:
            zero = edge_ns if job["triggered"] else start
        out.append(dict(start=start - zero, end=end - zero, lit=lit,
                        pulse=pulse and pulse[0] - zero, width=pulse and pulse[1]))
    if job["loose_end"] and out:
        out[-1] |= dict(end=None, lit=None, width=None)
    return out


def compare(board, dmd, seed, count):
    shutil.copy(Path(random_jobs.__file__), board.share)
    left = random.Random(seed).randrange(dmd.shape[1] - STRIP_COLUMNS)
    board.command("record", "images", 10_000, "--region",
                  f"{left},0,{STRIP_COLUMNS},{dmd.shape[0]}")
    jobs = list(map(json.loads,
                    board.run(f"python3 random_jobs.py {seed} {count}").stdout.splitlines()))
    seen = [(index, it) for index, it in enumerate(board.exposures()) if it["lit_ns"]]

    for number, job in enumerate(jobs):
        print("job", number, job)
        edge_ns, end_ns = job.pop("edge_ns"), job.pop("end_ns")
        true, seen = ([it for it in seen if (it[1]["start_ns"] < end_ns) == now]
                      for now in (True, False))
        result, its_edge_ns, exposures = simulated(dmd, seed, number)
        assert result == job
        assert relative(job, its_edge_ns, [
            (in_ns(it.start), in_ns(it.end), in_ns(it.lit), it.pulse and list(map(in_ns, it.pulse)))
            for it in exposures
        ]) == relative(job, edge_ns, [
            (it["start_ns"], it["planes"][-1]["start_ns"] + it["planes"][-1]["lit_ns"],
             it["lit_ns"], next(((p["start_ns"], p["width_ns"]) for p in it["pulses"]), None))
            for _, it in true])
        for exposure, (index, _) in zip(exposures, true):
            error = np.abs(exposure.colours[:, left:left + STRIP_COLUMNS] - board.exposure(index))
            assert error.max() == pytest.approx(0, abs=LIGHT_ERROR), exposure
        assert true or job["error"]
    board.record("exposures", 0)
    board.set("trigger-period-us", 1000)
    board.set("trigger-width-us", 1)
    assert len(jobs) == count and sum(bool(it["error"]) for it in jobs) <= count / 8


def compare_video(board, dmd, seed):
    shutil.copy(Path(random_jobs.__file__), board.share)
    script = f"""import dmd_drm, random_jobs
with dmd_drm.open() as dmd:
    random_jobs.show_video(dmd, {seed})
    dmd.sleep(0.1)
    random_jobs.board("capture", "light.pfm")
    print(random_jobs.board("report").decode())"""
    report = json.loads(board.run(f"python3 -c {shlex.quote(script)}").stdout)

    random_jobs.show_video(dmd, seed)
    dmd.sleep(0.1)
    frame, = dmd.sim.exposures(-1)
    true = read_pfm((board.share / "light.pfm").read_bytes())
    assert in_ns(frame.lit) == round(report["lit_fraction"] * report["frame_ns"])
    assert frame.video and np.abs(frame.colours - true).max() == pytest.approx(0, abs=LIGHT_ERROR)
