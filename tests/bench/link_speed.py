# SPDX-License-Identifier: GPL-2.0-only
"""The remote link against the same pipe carrying plain bytes. The DMD is the simulator."""

import contextlib
import itertools
import os
import shlex
import statistics
import subprocess
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import numpy

from harness import TOP
from harness.sshd import Sshd
from python.pip_install import pip, sdist

SLOW_PIPE = Path(__file__).with_name("slow_pipe.py")
# Megabytes a second, and the milliseconds of a round trip
NETWORKS = {"gigabit": (117, 0.5), "100 Mbit": (11.7, 1), "Wi-Fi": (30, 10), "unlimited": None}
# So slow that the computers' own time hardly counts beside it
FAR = 117, 100
ROUNDS = int(os.environ.get("BENCH_ROUNDS", 2))
# Long enough that the round trips at a stream's two ends are a small part of it
SECONDS, MOST_PATTERNS = 6, 20000
# It plays in no time, so the pipe alone sets the pace.
DEVICE = "sim:dlp7000"
# So that a busy machine spoils a round, and not the whole run
PATIENT = "--silence 1min"
BOOLS = numpy.random.default_rng(1).random((8, 768, 1024)) < 0.5
PACKED = numpy.packbits(BOOLS, axis=2)


class Pipe(NamedTuple):
    name: str  # for dmd_drm.open()
    shell: list[str]  # runs the command that is appended to it at the far end


@contextlib.contextmanager
def pipe(way: str, network: tuple[float, float] | None, dmdctl: Path) -> Iterator[Pipe]:
    through = [str(SLOW_PIPE), *map(str, network)] if network else []
    if way == "exec":
        yield Pipe("exec:" + shlex.join([*through, str(dmdctl), "serve", "--device", DEVICE,
                                         *PATIENT.split()]),
                   [*through, "sh", "-c"])
        return
    with Sshd(dmdctl, through=through, options=PATIENT) as sshd, \
            mock.patch.dict(os.environ, PATH=sshd.path):
        yield Pipe(f"ssh://user@board/{DEVICE}", ["ssh", "-T", "user@board"])


def plain_rate(it: Pipe, count: int) -> float:
    """Patterns a second, from after the login until the far end says that it has them all."""
    with subprocess.Popen([*it.shell, "echo; cat >/dev/null; echo"], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, pipesize=1 << 20) as far:
        assert far.stdin and far.stdout and far.stdout.readline()
        start = time.perf_counter()
        for pattern in itertools.islice(itertools.cycle(PACKED), count):
            far.stdin.write(pattern.data)
        far.stdin.close()
        assert far.stdout.readline()
        return count / (time.perf_counter() - start)


def stream_rate(dmd: Any, patterns: Any, count: int) -> float:
    """Patterns a second, from the call until the last exposure has ended."""
    start = time.perf_counter()
    dmd.stream(itertools.islice(itertools.cycle(patterns), count), packed=patterns is PACKED,
               fastest=True).wait()
    seconds = time.perf_counter() - start
    assert dmd.dose().exposures == count
    return count / seconds


def streams(dmd_drm: Any, it: Pipe) -> dict[str, float]:
    """They take turns, so that a disturbance hits all alike. The best of each counts."""
    count = min(round(plain_rate(it, 100) * SECONDS), MOST_PATTERNS)
    with dmd_drm.open(it.name) as dmd:
        rounds = [(plain_rate(it, count), stream_rate(dmd, PACKED, count),
                   stream_rate(dmd, BOOLS, count)) for _ in range(ROUNDS)]
    plain, packed, bools = numpy.max(rounds, axis=0).tolist()
    return {"plain_mb_per_second": plain * PACKED[0].nbytes / 1e6, "patterns_per_second": packed,
            "packed_percent": 100 * packed / plain, "bools_percent": 100 * bools / plain}


def round_trips(dmd_drm: Any, it: Pipe) -> dict[str, float]:
    def count(call: Any) -> float:
        times = []
        for index in range(7):
            start = time.perf_counter()
            call(index)
            times.append(time.perf_counter() - start)
        return statistics.median(times) / (FAR[1] / 1e3)

    with warnings.catch_warnings(), dmd_drm.open(it.name) as dmd:
        # Each play cuts the last one short.
        warnings.simplefilter("ignore", dmd_drm.DoseWarning)
        loaded = dmd.load(BOOLS)
        return {"show of a loaded pattern": count(loaded.show),
                "show of an array": count(lambda index: dmd.show(BOOLS[index])),
                "play of a loaded set": count(lambda _: dmd.play(loaded, exposure=1e-3)),
                "load of 8 patterns": count(lambda _: dmd.load(BOOLS).close()),
                "status": count(lambda _: dmd.status())}


def measure(folder: Path) -> dict[str, Any]:
    # As seen from dmdctl's folder, since make cannot take a space in the checkout's path
    subprocess.run(["make", "-sC", TOP / "tools/dmdctl", f"-j{os.cpu_count()}",
                    "O=../../build/dmdctl-bench"], check=True)
    dmdctl = TOP / "build/dmdctl-bench/dmdctl"
    sys.path.append(str(pip(folder / "site", sdist(folder), PATH=folder / "nothing")))
    import dmd_drm

    result: dict[str, Any] = {"streams": {}, "round_trips": {}}
    # Told that it is simulated, the client would wait for each reply, to keep the script's time.
    with mock.patch("dmd_drm._library.DMD_SIMULATED", 0):
        for way in "ssh", "exec":
            for name, network in NETWORKS.items():
                with pipe(way, network, dmdctl) as it:
                    result["streams"][f"{way}, {name}"] = streams(dmd_drm, it)
            with pipe(way, FAR, dmdctl) as it:
                result["round_trips"][way] = round_trips(dmd_drm, it)
    return result
