# SPDX-License-Identifier: GPL-2.0-only
"""Compiles through ccache, so that only the files that no checkout has compiled yet take time."""

import os
import subprocess
from pathlib import Path

import harness


def cached(compiler: str = "gcc") -> dict[str, str]:
    """What to add to the environment of make"""
    return {"CC": f"ccache {compiler}", "CCACHE_BASEDIR": str(harness.TOP),
            "CCACHE_NOHASHDIR": "1", "CCACHE_MAXSIZE": "1G",
            "CCACHE_DIR": str(harness.setup("host-ccache")["HOST_CCACHE"])}


def build_program(compiler: str, program: Path, *arguments: str | Path) -> None:
    """Arguments that are paths are the sources. The others are flags and libraries."""
    flags = [it for it in arguments if isinstance(it, str)]
    objects = {it: f"{program}-{number}.o" for number, it in enumerate(arguments)
               if isinstance(it, Path)}
    for source, name in objects.items():
        subprocess.run(["ccache", compiler, *(it for it in flags if not it.startswith("-l")), "-c",
                        source, "-o", name], cwd=harness.TOP, env=os.environ | cached(), check=True)
    subprocess.run([compiler, *objects.values(), *flags, "-o", program], check=True)
