# SPDX-License-Identifier: GPL-2.0-only
"""The builds of scripts/steps/other-builds.sh."""

import os
import subprocess
from pathlib import Path

from harness import TOP


def unpack(thing: str, folder: Path, **variables: object) -> Path:
    """Sets the thing up with these variables, and unpacks the archive that it makes."""
    printed = subprocess.run([TOP / "scripts/setup", thing], check=True, stdout=subprocess.PIPE,
                             env=os.environ | {k: str(v) for k, v in variables.items()}, text=True)
    subprocess.run(["cpio", "--quiet", "-id", "--no-preserve-owner", "-F",
                    printed.stdout.splitlines()[-1].partition("=")[2]], cwd=folder, check=True)
    return folder
