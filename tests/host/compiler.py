# SPDX-License-Identifier: GPL-2.0-only
"""Builds a test program through ccache, so that only the files that have changed are compiled."""

import os
import subprocess
from pathlib import Path

import harness


def build_program(compiler: str, program: Path, *arguments: str | Path) -> None:
    """Arguments that are paths are the sources. The others are flags and libraries."""
    flags = [it for it in arguments if isinstance(it, str)]
    objects = {it: f"{program}-{number}.o" for number, it in enumerate(arguments)
               if isinstance(it, Path)}
    environment = os.environ | {"CCACHE_DIR": str(harness.setup("host-ccache")["HOST_CCACHE"])}
    for source, name in objects.items():
        subprocess.run(["ccache", compiler, *(it for it in flags if not it.startswith("-l")), "-c",
                        source, "-o", name], env=environment, check=True)
    subprocess.run([compiler, *objects.values(), *flags, "-o", program], check=True)
