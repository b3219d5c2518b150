# SPDX-License-Identifier: GPL-2.0-only
"""Runs in the guest: guest_doses.py SEED COUNT SUSPEND. Makes random calls, and prints a line of
JSON for each run, with what the library says of it and what the model saw."""

import contextlib
import json
import random
import subprocess
import sys
import time
import warnings

import numpy as np

import dmd_drm

ENDINGS = ["wait", "stop", "replace", "wait", "underrun", "power-fail", "wait", "power-good"]
KINDS = ["play", "stream", "held stream", "triggers", "edges"]
RED = 1


def board(*words):
    return subprocess.run(["boardctl", *map(str, words)], capture_output=True, check=True).stdout


def late(rng, patterns):
    for index, pattern in enumerate(patterns):
        if index and index % 4 == 0 and rng.random() < 0.5:
            time.sleep(0.12)
        yield pattern


def start(dmd, rng, kind, count, exposure):
    patterns = [np.full((768, 128), index + 1, np.uint8) for index in range(count)]
    common = dict(exposure=exposure, level=0.3, light="red", packed=True)
    if kind == "held stream":
        return dmd.stream(late(rng, patterns), batch=4, hold=True, **common)
    common["dark"] = rng.choice([1e-4, 3e-3])
    if kind == "stream":
        return dmd.stream(late(rng, patterns), batch=4, **common)
    if kind == "play":
        return dmd.play(patterns, **common)

    run = dmd.play(patterns, trigger_in=True, **common)
    if kind == "edges":
        board("set", "trigger-period-us", rng.choice([2000, 9000, 17000]))
        board("set", "trigger", count)
    for _ in range(count if kind == "triggers" else 0):
        dmd.trigger()
        time.sleep(rng.choice([0, 0, 0.004]))
    return run


def end(dmd, rng, run, ending, seconds):
    while dmd.status().sequence in ("none", "done") and not run.done():
        time.sleep(1e-3)
    if ending != "wait":
        time.sleep(rng.uniform(0, seconds))
    if ending == "replace":
        dmd.show(np.ones((768, 128), np.uint8), packed=True, level=0.3, light="green")
        return
    if ending == "suspend":
        subprocess.run(sys.argv[3], shell=True, check=True, capture_output=True)
    elif ending not in ("wait", "stop"):
        board("set", ending, int(ending != "power-good"))
        time.sleep(0.05)
        board("set", ending, int(ending == "power-good"))
    if ending != "stop":
        run.wait(10)


def one_run(rng, kind, ending):
    count, exposure = rng.randint(9, 16), rng.randint(2000, 15000) / 1e6
    if ending == "suspend":
        kind, exposure = "play", 0.3
    errors = []
    with dmd_drm.open() as dmd, warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        board("record", "exposures", 100)
        try:
            end(dmd, rng, start(dmd, rng, kind, count, exposure), ending, count * exposure / 2)
        except dmd_drm.Error as error:
            errors.append(str(error))
        with contextlib.suppress(dmd_drm.Fault):
            dmd.stop()
        dose, status = dmd.dose(previous=ending == "replace" and not errors), dmd.status()
        seen = [it for it in json.loads(board("exposures"))
                if any(plane["gates"] == RED for plane in it["planes"])]
    return dict(kind=kind, ending=ending, count=count, exposure_ns=round(exposure * 1e9),
                dose=dose._asdict(), status=status._asdict(), errors=errors,
                warnings=[str(it.message) for it in told],
                seen=[(it["start_ns"], it["lit_ns"], it["marked"]) for it in seen])


def main():
    rng = random.Random(int(sys.argv[1]))
    pairs = [(kind, ending) for kind in KINDS for ending in ENDINGS]
    rng.shuffle(pairs)
    for kind, ending in [*pairs[:int(sys.argv[2])], ("play", "suspend")]:
        print(json.dumps(one_run(rng, kind, ending)), flush=True)


main()
