# SPDX-License-Identifier: GPL-2.0-only
"""Builds dmd_drm for pip (PEP 517), with libdmd inside it if that can be built here.

It needs nothing from a package index, so it also works on a machine that has no network.
It runs on Windows and macOS too.
"""

import base64
import hashlib
import io
import os
import re
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

TOP = Path(__file__).resolve().parent.parent
VERSION = (TOP / "tools/dmdctl/VERSION").read_text("utf-8").strip()
NAME = f"dmd_drm-{VERSION}"
METADATA = ((TOP / "packaging/python.metadata").read_text("utf-8")
            .replace("@VERSION@", VERSION).encode())
# The package has one of these three.
SONAME, WITHOUT_DRM, EXCUSE = "libdmd.so.1", "libdmd-no-drm.so.1", "no-libdmd.txt"
SOURCES = ["COPYING", "README.md", "pyproject.toml", "packaging", "python", "tools", "include",
           "drivers"]


def make(*arguments: str) -> None:
    subprocess.run(["make", "-sC", str(TOP / "tools/libdmd"), *arguments], check=True,
                   stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace")


def build_library(folder: str) -> tuple[str, bytes]:
    """Its name in the package, which tells dmd_drm._library whether it can reach a device."""
    try:
        make(f"O={folder}", "LIBDRM=yes", "check-libraries")
        name, libdrm = SONAME, "yes"
    except subprocess.CalledProcessError:
        name, libdrm = WITHOUT_DRM, "no"
    make(f"O={folder}", f"LIBDRM={libdrm}", f"-j{os.cpu_count() or 1}", f"{folder}/{SONAME}")
    return name, Path(folder, SONAME).read_bytes()


def library_or_excuse() -> tuple[str, bytes]:
    """pip hides what a build prints, so the package itself keeps the reason for a failure."""
    if sys.platform != "linux":
        return EXCUSE, f"it can be built only on Linux, and this is {sys.platform}".encode()
    try:
        with tempfile.TemporaryDirectory() as folder:
            return build_library(folder)
    except OSError as error:
        cause = f"{error.filename!r}: {error.strerror}"
    except subprocess.CalledProcessError as error:
        lines = error.stderr.splitlines() or [f"status {error.returncode}"]
        cause = next((line for line in lines if re.search(r"error\b", line)), lines[0])
    return EXCUSE, (f"pip could not build it ({cause}); install make and gcc, and repeat pip "
                    "install with --force-reinstall --no-deps --no-cache-dir").encode()


def record(name: str, data: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=")
    return f"{name},sha256={digest.decode()},{len(data)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    library, content = library_or_excuse()
    pure = library == EXCUSE
    # ctypes makes it good for any Python, but the library is for one kind of machine.
    tag = "py3-none-" + ("any" if pure else re.sub(r"\W", "_", sysconfig.get_platform()))
    info = f"{NAME}.dist-info"
    files = {f"dmd_drm/{path.name}": path.read_bytes()
             for path in sorted((TOP / "python/dmd_drm").iterdir())
             if path.suffix in (".py", ".typed")}
    files[f"dmd_drm/{library}"] = content
    files[f"{info}/COPYING"] = (TOP / "COPYING").read_bytes()
    files[f"{info}/METADATA"] = METADATA
    files[f"{info}/WHEEL"] = ("Wheel-Version: 1.0\nGenerator: dmd-drm\n"
                              f"Root-Is-Purelib: {str(pure).lower()}\nTag: {tag}\n").encode()
    files[f"{info}/RECORD"] = "".join([*map(record, files, files.values()),
                                       f"{info}/RECORD,,\n"]).encode()

    path = Path(wheel_directory, f"{NAME}-{tag}.whl")
    with zipfile.ZipFile(path, "w") as wheel:
        for name, data in files.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o100644 << 16
            wheel.writestr(member, data, zipfile.ZIP_DEFLATED)
    return path.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    built = re.compile(r"/\.|__pycache__|\.(o|ko|mod|mod\.c|order)$")
    path = Path(sdist_directory, f"{NAME}.tar.gz")
    with tarfile.open(path, "w:gz") as archive:
        for name in SOURCES:
            archive.add(TOP / name, f"{NAME}/{name}",
                        filter=lambda member: None if built.search(member.name) else member)
        member = tarfile.TarInfo(f"{NAME}/PKG-INFO")
        member.size = len(METADATA)
        archive.addfile(member, io.BytesIO(METADATA))
    return path.name
