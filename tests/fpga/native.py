# SPDX-License-Identifier: GPL-2.0-only
"""Builds and loads the C bench and the compiled gateware. See bench/bench.h."""

import ctypes as c
import functools
import os
import subprocess

import numpy as np

import long_sets
from harness import TOP, setup

# "make test ONLY=fpga" runs the full set too.
FULL = long_sets.FULL or os.environ.get("ONLY") == "fpga"

# As large as the virtual board's store, and at an address that needs a carry.
STORE_BYTES = 3 << 30
STORE_BASE = 0x4_8000_1000

EVENT = np.dtype([("tick", "<i8"), ("kind", "<u4"), ("value", "<u4")])
PULSE = np.dtype([("start", "<i8"), ("ticks", "<i8")])
FLASH = np.dtype([("start", "<i8"), ("ticks", "<i8"), ("resets", "<i8"), ("crc", "<u4"),
                  ("level", "<u2"), ("gates", "u1"), ("position", "u1"), ("tint", "<i4", 3)],
                 align=True)

# The clocks are unrelated: 71 MHz for the bus, 187 MHz for the store.
DEFAULT_WORLD = dict(
    bus_ps=14_083, store_ps=5_347, latency_min=10, latency_max=120, memory_percent=95,
    stream_percent=90, stall_reads=0, stall_writes=0, bad_from=0, bad_to=0, init_ticks=2100,
    dmd_type=1, foreign_reset=0, serial=0, store_base=STORE_BASE,
    # DDR4: 48 ns from one page of a bank to the next, and 350 ns of refresh in each 7.8 us
    page_cycles=9, refresh_period=1459, refresh_cycles=66,
    config_ticks=0, reset_latency=0, reset_ticks=450, float_level=0, tick_stopped=0,
    wheel_fitted=0, wheel_turn=0, wheel_inertia=0, index_delay=0, index_jitter=0, index_lost=0,
    index_bounces=0)


class World(c.Structure):
    _fields_ = [(name, c.c_uint64) for name in DEFAULT_WORLD]


def built(thing: str, **variables: str) -> str:
    """The path that scripts/setup gives for THING, with these variables set."""
    done = subprocess.run([TOP / "scripts/setup", thing], env=os.environ | variables, text=True,
                          stdout=subprocess.PIPE, check=True)
    return done.stdout.strip().split("=", 1)[1]


@functools.cache
def gateware(design: str, heads: int, more: str) -> c.CDLL:
    parameters = (f"STORE_KIB={STORE_BYTES >> 10} STORE_BASE=64'd{STORE_BASE} SYSTEM_STORE=1 "
                  "ADDRESS_BITS=40")
    if heads > 1:
        parameters += f" HEADS={heads}"
    library = c.CDLL(built("gateware", DESIGN=design, PARAMETERS=f"{parameters} {more}"))
    library.gateware_new.restype = c.c_void_p
    library.gateware_free.argtypes = [c.c_void_p]
    return library


@functools.cache
def bench() -> c.CDLL:
    c.CDLL(str(setup("model")["MODEL"] / "libmodel.so"), c.RTLD_GLOBAL)
    library = c.CDLL(built("gateware-bench"))
    u32, u64, flag, pointer = c.c_uint32, c.c_uint64, c.c_bool, c.c_void_p
    signatures: dict[str, tuple[type | None, ...]] = {
        "new": (pointer, pointer, c.c_char_p, u32, u64),
        "free": (None,),
        "run": (None, u64),
        "run_to_irq": (flag, u64),
        "run_to_reset": (flag, u32, u64),
        "access": (u64, u32, u32, u32, pointer),
        "stream": (None, u32, c.c_char_p, u64),
        "trigger": (None, u32, flag),
        "trigger_after": (None, u32, u64),
        "power_fail": (None, u32, flag),
        "interlock": (None, u32, flag),
        "pins": (u64, u32, c.c_char_p),
        "mirrors": (u32, u32, flag),
        "shift_time": (None, u32),
        "reset": (None, flag),
        "stream_left": (u64, u32),
        "store": (pointer, u32),
        "world": (c.POINTER(World),),
        "now": (u64,),
        "first_fault": (c.c_char_p,),
        "events": (u32, u32, pointer),
        "flashes": (u32, u32, flag, pointer),
        "model_pulses": (u32, u32, pointer),
        "violations": (u32, u32, flag, pointer, c.c_size_t),
    }
    for name, (result, *arguments) in signatures.items():
        function = getattr(library, f"bench_{name}")
        function.restype, function.argtypes = result, [pointer, *arguments]
    return library
