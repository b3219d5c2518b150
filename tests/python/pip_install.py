# SPDX-License-Identifier: GPL-2.0-only
"""Installs dmd_drm as a user would: with pip, from a git URL, and with no network."""

import os
import subprocess
import sys
import tarfile
import tempfile
import textwrap
from pathlib import Path

import numpy

from harness import TOP


def run(*command: object, cwd: Path, **variables: object) -> None:
    subprocess.run(list(map(str, command)), cwd=cwd, check=True,
                   env=os.environ | {name: str(value) for name, value in variables.items()})


def sdist(work: Path) -> Path:
    run(sys.executable, "-c", f"import python_backend; python_backend.build_sdist({str(work)!r})",
        cwd=TOP / "packaging")
    return next(work.glob("*.tar.gz"))


def pip(target: Path, source: object, **variables: object) -> Path:
    run(sys.executable, "-m", "pip", "--isolated", "install", "-q", "--no-index", "--no-deps",
        "--no-cache-dir", "--root-user-action=ignore", "--target", target, source,
        cwd=target.parent, CFLAGS="-O0", **variables)
    return target


def pip_install(target: Path, work: Path, **variables: object) -> Path:
    """The repository is made of the source archive, so it has the edits not yet committed."""
    with tarfile.open(sdist(work)) as archive:
        archive.extractall(work / "git")
    source = next((work / "git").iterdir())
    run("sh", "-c", "git init -q && git add . && git -c user.name=test "
        "-c user.email=test@dmd-drm.example commit -qm test",
        cwd=source, GIT_CONFIG_GLOBAL="/dev/null")
    pip(target, f"git+{source.as_uri()}", **variables)
    run("rm", "-r", work / "git", cwd=work)
    return target


def python_alone(site: Path, script: str, *arguments: str, libraries: Path | None = None,
                 path: str = "") -> str:
    """What a script prints that has only that site, numpy, and the libdmd in libraries if any."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "numpy").symlink_to(Path(numpy.__file__).parent)
        Path(folder, "libdmd.so.1").write_text("This hides any that is installed.\n" * 9)
        done = subprocess.run(
            [sys.executable, "-Sc", textwrap.dedent(script), *arguments], cwd=folder, text=True,
            capture_output=True, timeout=300,
            env={"PYTHONPATH": site, "LD_LIBRARY_PATH": libraries or folder, "PATH": path})
    assert (done.returncode, done.stderr) == (0, ""), done.stdout + done.stderr
    return done.stdout
