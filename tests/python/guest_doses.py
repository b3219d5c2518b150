# SPDX-License-Identifier: GPL-2.0-only
"""Runs in the guest: guest_doses.py SEED ROUNDS SUSPEND [NAME...]. Makes random calls, and prints a
line of JSON for each run, with what the library says of it and what the model saw. Only runs are
red. With names, it makes only the runs that have one of those kinds or endings."""

import contextlib
import dataclasses
import gc
import importlib
import json
import pkgutil
import sys
import time
import warnings
import zlib

import dmd_drm
import doses
from doses import CONSTANT, ENDINGS, KINDS, PRELUDES, Trial, board, rng
from doses.times import clock, in_ns

RED = 1
# A run in several colours is known by a level below this.
DIM = 0.28 * 0xffff
NO_RUN_CRC = zlib.crc32((~doses.pattern(0)).data)


def is_of_a_run(plane):
    if CONSTANT:
        return plane["crc"] != NO_RUN_CRC
    return plane["gates"] == RED or plane["level"] < DIM


def play(dmd, trial):
    run = KINDS[trial.kind](dmd, trial)
    while not ((dose := dmd.dose()).asked > 1 and dose.lit or run.done()):
        time.sleep(1e-3)
    ENDINGS[trial.ending](dmd, run, trial)


def one_run(handles, kind, ending, preludes):
    count = rng.randint(9, 16)
    exposure = 0.3 if ending == "suspend" else rng.randint(2000, 15000) / 1e6
    trial = Trial(kind, ending, count, exposure, rng.uniform(0, count * exposure / 2),
                  dict(exposure=exposure, dark=rng.choice([1e-4, 3e-3]), packed=True,
                       trigger_out=True, **doses.RED))
    dmd, errors = handles.pop(), []
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        for name in preludes:
            PRELUDES[name](dmd)
        clock.measure_offset()
        board("record", "exposures", 100_000)
        try:
            play(dmd, trial)
        except dmd_drm.Error as error:
            errors.append(str(error))

        if trial.closed:
            del dmd
            gc.collect()
            dmd = dmd_drm.open()
        else:
            with contextlib.suppress(dmd_drm.Fault):
                dmd.stop()
        dose, status = dmd.dose(previous=trial.replaced), dmd.status()
        times = dmd.times(previous=trial.replaced)
    handles.append(dmd)

    seen = [it for it in json.loads(board("exposures")) if any(map(is_of_a_run, it["planes"]))]
    # Whatever is left of these would reach the next run.
    for setting in "trigger", "trigger-level", "underrun":
        board("set", setting, 0)
    held, trial.how = bool(trial.how.get("hold")), {}
    return dict(trial=dataclasses.asdict(trial), preludes=preludes, held=held,
                dose=dose._asdict(), status=status._asdict(), errors=errors,
                pulses=[[(pulse["start_ns"], pulse["width_ns"]) for pulse in it["pulses"]]
                        for it in seen],
                times=dict(first=times.first, start=in_ns(times.start), doubt=in_ns(times.doubt),
                           seen=[clock.monotonic_ns(it["start_ns"]) for it in seen]),
                warnings=[str(it.message) for it in told],
                seen=[(it["start_ns"], it["lit_ns"], it["marked"], it["planes"][0]["crc"])
                      for it in seen])


def shuffled(names):
    """Each comes once before any comes again."""
    while True:
        yield from rng.sample(sorted(names), len(names))


def main():
    """Each round has every kind to its end, and every ending once."""
    for module in pkgutil.iter_modules(doses.__path__):
        importlib.import_module(f"doses.{module.name}")
    rng.seed(int(sys.argv[1]))
    clock.set_ppm(0)
    handles, kinds, preludes = [dmd_drm.open()], shuffled(KINDS), shuffled(PRELUDES)
    for _ in range(int(sys.argv[2])):
        pairs = [(kind, "wait") for kind in KINDS]
        pairs += [(next(it for it in kinds if it in getattr(function, "kinds", KINDS)), ending)
                  for ending, function in ENDINGS.items() if ending != "wait"]
        rng.shuffle(pairs)
        for pair in pairs:
            if not sys.argv[4:] or set(pair) & set(sys.argv[4:]):
                print(json.dumps(one_run(handles, *pair, [next(preludes), next(preludes)])),
                      flush=True)
    clock.set_ppm(0)


main()
