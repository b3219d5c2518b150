# SPDX-License-Identifier: GPL-2.0-only
"""Builds the sequence compiler into a host program."""

from pathlib import Path

from host.compiler import build_program

HERE = Path(__file__).resolve().parent
TOP = HERE.parents[1]


def build(program: Path, compiler: str, *more: str | Path) -> None:
    """The main file is the one in this folder that has the program's name."""
    build_program(
        compiler, program, "-O1", "-g", "-Wall", HERE / f"{program.name}.c",
        *(f"-I{TOP / folder}" for folder in ("tools/include", "include", "include/uapi")),
        HERE / "sequence_check.c", TOP / "drivers/hwmon/dmd/dmd_parts.c",
        *sorted(TOP.glob("drivers/gpu/drm/dmd/sequence/*.c")), *more, "-lm")
