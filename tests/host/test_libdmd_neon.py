# SPDX-License-Identifier: GPL-2.0-only
"""libdmd, built as Debian builds for 32-bit arm, uses NEON if the CPU has it, and only then."""

import subprocess

import pytest

from harness import TOP
from host.compiler import build_program

LIBRARY = TOP / "tools/libdmd"


@pytest.mark.emulated
def test_masks_are_packed_right_with_and_without_neon(tmp_path):
    program, log = tmp_path / "pack_mask", tmp_path / "log"
    build_program("arm-linux-gnueabihf-gcc", program, "-O2", "-Wall", "-Werror", "-static",
                  "-D_GNU_SOURCE", f"-I{TOP / 'tools/include'}", f"-I{LIBRARY}",
                  TOP / "tests/host/pack_mask.c", LIBRARY / "core/pixels.c",
                  LIBRARY / "core/error.c")

    for neon in "on", "off":
        subprocess.run(["qemu-arm", "-cpu", f"cortex-a9,neon={neon}", "-d", "in_asm", "-D", log,
                        program], check=True)
        assert ("vld4.8" in log.read_text()) == (neon == "on")
