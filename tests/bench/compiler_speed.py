# SPDX-License-Identifier: GPL-2.0-only
"""Times the video compiler on this machine."""

import subprocess
from pathlib import Path

from harness import TOP
from host.compiler import build_program

KINDS = ("smooth", "full", "bright", "draft")


def measure(folder: Path) -> dict[str, dict[str, float]]:
    """Milliseconds, by mode and kind of compilation."""
    program = folder / "compiler_speed"
    build_program(
        "gcc", program, "-O2", "-Wall", Path(__file__).with_suffix(".c"),
        *(f"-I{TOP / it}" for it in ("tools/include", "include", "include/uapi")),
        TOP / "drivers/hwmon/dmd/dmd_parts.c",
        *sorted(TOP.glob("drivers/gpu/drm/dmd/sequence/*.c")), "-lm")
    lines = subprocess.run([program], capture_output=True, text=True, check=True).stdout
    return {mode: dict(zip(KINDS, map(float, times)))
            for mode, *times in map(str.split, lines.splitlines())}
