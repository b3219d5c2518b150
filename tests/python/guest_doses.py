# SPDX-License-Identifier: GPL-2.0-only
"""Runs in the guest: guest_doses.py SEED ROUNDS SUSPEND. Makes random calls, and prints a line of
JSON for each run, with what the library says of it and what the model saw. Only runs are red."""

import contextlib
import gc
import json
import os
import queue
import random
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

import dmd_drm

KINDS = ["play", "stream", "held stream", "triggers", "edges", "edge stream", "held edges",
         "queue stream"]
FAULTS = ["underrun", "power-fail", "power-good"]
ENDINGS = ["wait", "fork", "stop", "thread", "replace", "close", "collect", *FAULTS]
RED = 1
rng = random.Random(int(sys.argv[1]))


def board(*words: object) -> bytes:
    return subprocess.run(["boardctl", *map(str, words)], capture_output=True, check=True).stdout


def pattern(number: int) -> Any:
    return np.full((768, 128), number + 1, np.uint8)


def late(naps: list[float]) -> Iterator[Any]:
    for index, nap in enumerate(naps):
        time.sleep(nap)
        yield pattern(index)


def from_a_used_queue(dmd: dmd_drm.DMD, count: int, how: dict[str, Any]) -> dmd_drm.Run:
    """An earlier stream was waiting for that queue, and another thread for that stream."""
    numbers: queue.Queue[int | None] = queue.Queue()
    dmd.stop()
    earlier = dmd.stream(map(pattern, iter(numbers.get, None)), **how)
    waiter = threading.Thread(target=earlier.wait)
    waiter.start()
    time.sleep(0.01)
    run = dmd.stream(map(pattern, iter(numbers.get, None)), batch=4, **how)
    for number in [*range(count), None]:
        numbers.put(number)
    waiter.join()
    return run


def prelude(dmd: dmd_drm.DMD) -> None:
    green: dict[str, Any] = dict(packed=True, level=0.3, light="green")
    for call in rng.sample(["held", "repeated", "load", "stop", "play", "refused", "failed"], 2):
        if call == "held":
            dmd.show(pattern(0), **green)
        elif call == "repeated":
            dmd.play([pattern(0)] * 2, exposure=1e-4, repeat=float("inf"), **green)
        elif call == "load":
            dmd.load([pattern(0)], packed=True)
        elif call == "failed":
            board("set", "dma-error", 1)
            with contextlib.suppress(dmd_drm.Error):
                dmd.show(pattern(0), **green)
                sys.exit("show() has hidden a failed upload")
        elif call == "stop":
            dmd.stop()
        elif call == "play":
            dmd.play([pattern(0)], exposure=1e-3, **green).wait()
        else:
            with contextlib.suppress(dmd_drm.Refused):
                dmd.play([pattern(0)], exposure=1e-9, **green)


def start(dmd: dmd_drm.DMD, kind: str, count: int, exposure: float) -> dmd_drm.Run:
    how: dict[str, Any] = dict(exposure=exposure, level=0.3, light="red", packed=True,
                               hold="held" in kind, trigger_in="edge" in kind or kind == "triggers")
    how["trigger_out"] = True
    if how["trigger_in"] and rng.random() < 0.5:
        dmd.show(pattern(0), packed=True, level=0.3, light="green")
    if "held" not in kind:
        how["dark"] = rng.choice([1e-4, 3e-3])
    if kind == "queue stream":
        run = from_a_used_queue(dmd, count, how)
    elif "stream" in kind:
        naps = [0.12 * (index == 4 or index == 8 and rng.random() < 0.7) for index in range(count)]
        run = dmd.stream(late(naps), batch=4, **how)
    else:
        run = dmd.play([pattern(index) for index in range(count)], **how)

    if how["trigger_in"] and not how["hold"]:
        assert not json.loads(board("report"))["holding"], "an earlier pattern is still lit"
    if "edge" in kind:
        board("set", "trigger-period-us",
              rng.choice([9000, 17000] + [2000] * ("stream" not in kind)))
        board("set", "trigger", count)
    for _ in range(count if kind == "triggers" else 0):
        dmd.trigger()
        time.sleep(rng.choice([0, 0, 0.004]))
    while not ((dose := dmd.dose()).asked > 1 and dose.lit or run.done()):
        time.sleep(1e-3)
    return run


def end(dmd: dmd_drm.DMD, run: dmd_drm.Run, ending: str, seconds: float) -> None:
    if ending == "thread":
        stopper = threading.Timer(seconds, dmd.stop)
        stopper.start()
        run.wait(10)
        return stopper.join()

    time.sleep(seconds)
    if ending == "replace":
        dmd.show(pattern(0), packed=True, level=0.3, light="green")
    elif ending == "fork" and not os.fork():
        with contextlib.suppress(dmd_drm.Error):
            dmd.close()
            run.done()
        sys.exit()
    elif ending == "fork":
        assert os.wait()[1] == 0
    elif ending == "suspend":
        subprocess.run(sys.argv[3], shell=True, check=True, capture_output=True)
    elif ending in FAULTS:
        board("set", ending, int(ending != "power-good"))
        time.sleep(0.05)
        board("set", ending, int(ending == "power-good"))
    if ending not in ("stop", "close", "collect"):
        run.wait(10)


def one_run(handles: list[dmd_drm.DMD], kind: str, ending: str) -> dict[str, Any]:
    count = rng.randint(9, 16)
    exposure = 0.3 if ending == "suspend" else rng.randint(2000, 15000) / 1e6
    seconds = rng.uniform(0, count * exposure / 2)
    dmd, errors = handles.pop(), []
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        prelude(dmd)
        board("record", "exposures", 100_000)
        try:
            end(dmd, start(dmd, kind, count, exposure), ending, seconds)
        except dmd_drm.Error as error:
            errors.append(str(error))

        if ending == "close":
            dmd.close()
        if ending in ("close", "collect"):
            del dmd
            gc.collect()
            dmd = dmd_drm.open()
        else:
            with contextlib.suppress(dmd_drm.Fault):
                dmd.stop()
        dose, status = dmd.dose(previous=ending == "replace"), dmd.status()
    handles.append(dmd)

    seen = [it for it in json.loads(board("exposures"))
            if any(plane["gates"] == RED for plane in it["planes"])]
    # Whatever is left of these would reach the next run.
    board("set", "trigger", 0)
    board("set", "underrun", 0)
    return dict(kind=kind, ending=ending, count=count, exposure_ns=round(exposure * 1e9),
                dose=dose._asdict(), status=status._asdict(), errors=errors,
                pulses=[[(pulse["start_ns"], pulse["width_ns"]) for pulse in it["pulses"]]
                        for it in seen],
                warnings=[str(it.message) for it in told],
                seen=[(it["start_ns"], it["lit_ns"], it["marked"], it["planes"][0]["crc"])
                      for it in seen])


def main() -> None:
    """Each round has every kind to its end, and every ending once."""
    handles = [dmd_drm.open()]
    for _ in range(int(sys.argv[2])):
        pairs = [(kind, "wait") for kind in KINDS] + [("play", "suspend")]
        pairs += zip(rng.sample(KINDS * 2, len(ENDINGS) - 1), ENDINGS[1:])
        rng.shuffle(pairs)
        for kind, ending in pairs:
            print(json.dumps(one_run(handles, kind, ending)), flush=True)


main()
