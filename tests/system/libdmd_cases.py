# SPDX-License-Identifier: GPL-2.0-only
"""Builds libdmd_cases.c for the guest, and runs it there."""

import os
import shutil
import subprocess

import numpy as np

import harness
from harness import TOP, TRIPLET, Board
from host.compiler import cached

NOISE = np.random.default_rng(5).integers(0, 1 << 16, (4, 768, 1024), dtype=np.uint16)
BITS = (NOISE & 1).astype(bool)
# As seen from the library's folder, since make cannot take a space in the checkout's path
OUT = f"../../build/libdmd-{TRIPLET}"
RULES = """
$(O)/libdmd-cases: $(TOP)/tests/system/libdmd_cases.c $(O)/$(SONAME)
\t$(CC) -O2 -Wall -Werror -I. -o $@ $^
"""


def install(board: Board) -> None:
    root = harness.setup("root")["GUEST_ROOT"] / "tree"
    subprocess.run(["make", "-sC", TOP / "tools/libdmd", "-f", "Makefile", "-f", "-", f"O={OUT}",
                    f"CROSS_COMPILE={TRIPLET}-", f"SYSROOT={root}", f"{OUT}/libdmd-cases"],
                   input=RULES, env=os.environ | cached(f"{TRIPLET}-gcc"), text=True, check=True)
    shutil.copy(TOP / "tools/libdmd" / OUT / "libdmd-cases", board.share)
    # Any value but 0 is on.
    masks = (BITS << np.arange(1024) % 8).astype(np.uint8)
    (board.share / "noise").write_bytes(NOISE.tobytes() + masks.tobytes())
    board.run("cp libdmd-cases noise /tmp")


def run(board: Board, case: str) -> str:
    return board.run(f"cd /tmp && ./libdmd-cases {case}").stdout
