# SPDX-License-Identifier: GPL-2.0-only
"""Builds the programs that test the supervisor on the host, with or without a planted fault."""

import os
import shutil
import subprocess
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
SUPERVISOR, SERIALIZER = "drivers/hwmon/dmd", "drivers/gpu/drm/dmd"
MODEL = "tests/board/model"

RIG = [*(f"{SUPERVISOR}/{it}" for it in ("dmd_parts.c", "hw/dmd_tmp411.c", "judge/*.c",
                                         "machine/*.c", "power/*.c")),
       f"{SERIALIZER}/engine/dmd_control.c", f"{SERIALIZER}/sequence/dmd_target.c",
       f"{SERIALIZER}/engine/dmd_motor.c",
       f"{SERIALIZER}/engine/dmd_source.c", f"{MODEL}/*.c", "tests/campaign/rig*.c"]
KUNIT = "tests/campaign/cases/kunit.c"

# The sources of each program, from the quickest to the slowest
PROGRAMS = {
    **{f"kunit-{it}": [KUNIT, f"tests/kunit/dmd_{it}_test.c"]
       for it in ("air", "limits", "power", "wear")},
    "cases": [*RIG, "tests/campaign/cases/*.c"],
    "campaign": [*RIG, "tests/campaign/*.c"],
}

INCLUDES = [f"-I{TOP / it}" for it in ("tests/campaign/include", "tools/include", "include",
                                       "include/uapi")]


def sources(program: str) -> list[str]:
    return sorted({str(path.relative_to(TOP)) for it in PROGRAMS[program] for path in TOP.glob(it)})


class Build:
    """Compiles each source into a folder when it is first needed. Paths are from the top."""

    warnings = ["-Wall", "-Werror"]

    def __init__(self, folder: Path, top: Path = TOP) -> None:
        self.folder, self.top = folder, top
        self.included: dict[str, set[str]] = {}

    def compile(self, source: str) -> Path:
        output = self.folder / f"{source.replace('/', '-')}.o"
        if source not in self.included:
            # Test cases take far longer to optimize than to run.
            level = "-O0" if source.endswith("_test.c") else "-O2"
            flags = [] if source.startswith(MODEL) else [*self.warnings, *INCLUDES]
            self.gcc(level, *flags, "-D_GNU_SOURCE", "-ffunction-sections", "-MMD", "-c", source,
                     "-o", output)
            rule = output.with_suffix(".d").read_text()
            self.included[source] = {os.path.normpath(it) for it in rule.split()}
        return output

    def link(self, program: str) -> Path:
        # Functions that nothing calls are dropped, so dmd_target.c needs no more of the compiler.
        self.gcc("-Wl,--gc-sections", "-o", self.folder / program,
                 *map(self.compile, sources(program)), "-lz", "-lm")
        return self.folder / program

    def reads(self, source: str, file: str) -> bool:
        self.compile(source)
        return file in self.included[source]

    def gcc(self, *arguments: str | Path) -> None:
        done = subprocess.run(["gcc", "-pipe", *arguments], cwd=self.top, text=True,
                              capture_output=True)
        if done.returncode:
            raise BuildError(done.stderr)


class BuildError(Exception):
    """What the compiler said"""


class Planted(Build):
    """A build in which one file has another text. Only what reads that file is compiled again."""

    warnings = ["-w"]

    def __init__(self, folder: Path, clean: Build, file: str, text: str) -> None:
        super().__init__(folder, folder / "top")
        self.clean, self.file = clean, file
        for it in SUPERVISOR, SERIALIZER, MODEL, "tests/campaign", "tests/kunit":
            shutil.copytree(TOP / it, self.top / it, copy_function=os.symlink)
        (self.top / file).unlink()
        (self.top / file).write_text(text)

    def compile(self, source: str) -> Path:
        if self.clean.reads(source, self.file):
            return super().compile(source)
        return self.clean.compile(source)
