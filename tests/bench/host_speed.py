# SPDX-License-Identifier: GPL-2.0-only
"""Times the slicer on this CPU, beside memcpy and bitshuffle of the same frame."""

import ctypes
import itertools
import os
import re
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy
from numpy.typing import NDArray

from host.slice_build import build

HERE = Path(__file__).resolve().parent
COLUMNS, ROWS = 1920, 1200
FRAME_BYTES = 4 * COLUMNS * ROWS
# The most planes that a job makes, in rows of 256 bytes
PLANE_BYTES = 40 * 256 * ROWS
JOBS = ["raw", "video", "xrgb2101010", "nv12", "ctm"]
OTHER_JOBS = ["video_8_planes", "reflected", "smooth_gamma", "stepped_gamma", "ctm_gamma",
              "rgb565", "r8", "r1", "bright", "bright_nv12", "bright_ctm", "r8_pattern",
              "word_pattern"]
ROUNDS = int(os.environ.get("BENCH_ROUNDS", 15))

Bytes = NDArray[numpy.uint8]
Runs = dict[tuple[str, str], Callable[[], object]]


def page_aligned(count: int) -> Bytes:
    block = numpy.ones(count + 4096, numpy.uint8)
    start = -block.ctypes.data % 4096
    return block[start:start + count]


def noise() -> Bytes:
    return numpy.random.default_rng(1).integers(0, 256, FRAME_BYTES, numpy.uint8)


def desktop() -> Bytes:
    """A shaded background, a panel, and windows full of text."""
    picture = numpy.zeros((ROWS, COLUMNS, 4), numpy.uint8)
    picture[..., :3] = numpy.linspace((160, 110, 40), (60, 40, 40), ROWS)[:, None]
    picture[:32] = 32
    random = numpy.random.default_rng(2)
    font = numpy.pad(random.choice([0, 128, 255, 255], (40, 10, 6)), ((0, 0), (3, 3), (1, 1)),
                     constant_values=255)
    font[32:] = 255
    for left, top in (80, 90), (700, 260), (1150, 520):
        text = font[random.integers(0, len(font), (36, 90))].swapaxes(1, 2).reshape(576, 720, 1)
        picture[top:top + 28, left:left + 720] = 164, 101, 52, 0
        picture[top + 28:top + 604, left:left + 720] = text
    return picture.reshape(-1)


def load_slicer(folder: Path) -> ctypes.CDLL:
    slicer = ctypes.CDLL(str(build(folder / "frame.so", HERE / "frame.c", "-shared", "-fPIC",
                                   "-Wl,-Bsymbolic", "-lm")))
    slicer.frame_variant.restype = ctypes.c_char_p
    slicer.frame_open.restype = ctypes.c_void_p
    slicer.frame_slice.argtypes = [ctypes.c_void_p] * 3
    return slicer


def load_bitshuffle() -> Callable[[int, int], None]:
    """The library's C entry point, since its Python one allocates the result."""
    path = next(Path("/usr/lib/python3/dist-packages/bitshuffle").glob("ext.*.so"))
    library = ctypes.CDLL(str(path))
    # Work done on other threads would escape this thread's clock.
    library.omp_set_num_threads(1)
    function = library.bshuf_bitshuffle
    function.argtypes = [ctypes.c_void_p] * 2 + [ctypes.c_size_t] * 3
    function.restype = ctypes.c_int64

    def shuffle(planes: int, pixels: int) -> None:
        if function(pixels, planes, COLUMNS * ROWS, 4, 0) != FRAME_BYTES:
            raise RuntimeError("bitshuffle failed")
    return shuffle


def shortest_ms(runs: Runs) -> dict[tuple[str, str], float]:
    """The runs take turns, so that a disturbance hits all alike. Each warms the caches first."""
    best = dict.fromkeys(runs, float("inf"))
    for _, (name, run), _ in itertools.product(range(ROUNDS), runs.items(), range(3)):
        start = time.thread_time_ns()
        run()
        best[name] = min(best[name], (time.thread_time_ns() - start) / 1e6)
    return best


def cpu_name() -> str:
    fields = dict(re.findall(r"(?m)^(.*?)\t+: (.*)", Path("/proc/cpuinfo").read_text()))
    return (f"{fields.get('model name', 'unknown')}, family {fields.get('cpu family', '?')}, "
            f"model {fields.get('model', '?')}")


def measure(folder: Path) -> dict[str, Any]:
    slicer, bitshuffle = load_slicer(folder), load_bitshuffle()
    variants = [name.decode() for name in
                itertools.takewhile(bool, map(slicer.frame_variant, itertools.count()))]
    pixels, planes = page_aligned(FRAME_BYTES), page_aligned(PLANE_BYTES)
    buffers = planes.ctypes.data, pixels.ctypes.data
    result: dict[str, Any] = {"cpu": cpu_name(), "variant": variants[0], "pictures": {}}

    for name, picture in ("noise", noise()), ("desktop", desktop()):
        jobs = JOBS + (OTHER_JOBS if name == "noise" else [])
        pixels[:] = picture
        runs: Runs = {("memcpy", ""): partial(ctypes.memmove, *buffers, FRAME_BYTES),
                      ("bitshuffle", ""): partial(bitshuffle, *buffers)}
        for job, variant in itertools.product(jobs, variants):
            frame = slicer.frame_open(variant.encode(), job.encode(), ROWS)
            runs[job, variant] = partial(slicer.frame_slice, frame, *buffers)

        times = shortest_ms(runs)
        memcpy_ms = times.pop(("memcpy", ""))
        figures: dict[str, Any] = {
            "memcpy_ms": memcpy_ms,
            "bitshuffle_vs_memcpy": times.pop(("bitshuffle", "")) / memcpy_ms, "vs_memcpy": {}}
        for (job, variant), ms in times.items():
            figures["vs_memcpy"].setdefault(job, {})[variant] = ms / memcpy_ms
        result["pictures"][name] = figures
    return result
