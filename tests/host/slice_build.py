# SPDX-License-Identifier: GPL-2.0-only
"""Builds the driver's own slicer sources into a program or library for user space."""

import platform
from pathlib import Path

from host.compiler import build_program

HERE = Path(__file__).resolve().parent
TOP = HERE.parents[1]
SLICE = TOP / "drivers/gpu/drm/dmd/slice"

COMMON = ["dmd_bitmap.c", "dmd_curve.c", "dmd_matrix.c", "dmd_portable.c", "dmd_row.c",
          "dmd_slice.c", "dmd_variant.c"]
NEON = ["dmd_neon.c", "dmd_neon_formats.S", "dmd_neon_white.S"]
VARIANTS = {"x86_64": ["dmd_avx2.c", "dmd_avx512.c"],
            "aarch64": [*NEON, "dmd_neon_colour.S", "dmd_neon_cut.S", "dmd_neon_unpack.S"],
            "arm": [*NEON, "dmd_armv7_cut.S", "dmd_armv7_rows.S"]}

# As Debian's kernel is compiled: hardened, and with no SIMD registers for plain C.
FLAGS = ["-O2", "-fno-strict-aliasing", "-fno-strict-overflow", "-fno-tree-vectorize",
         "-fconserve-stack", "-fstack-protector-strong", "-ftrivial-auto-var-init=zero",
         "-Wall", "-Werror"]


def build(output: Path, *more: str | Path, machine: str = platform.machine()) -> Path:
    abi = "gnueabihf" if machine == "arm" else "gnu"
    build_program(f"{machine}-linux-{abi}-gcc", output, *FLAGS, f"-I{TOP / 'tools/include'}",
                  f"-I{SLICE}", *(SLICE / name for name in COMMON + VARIANTS.get(machine, [])),
                  *more)
    return output
