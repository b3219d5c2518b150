# SPDX-License-Identifier: GPL-2.0-only
"""What users of each release have. Nothing in a release's folder is edited to make a test pass."""

import json
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

V1_0, V1_1, V1_2 = RELEASES = [Path(__file__).parent / it for it in ("1.0.0", "1.1.0", "1.2.0")]
PARTS = ["dlp7000", "dlp470te", "dlp651le", "dlp670re", "dlp800re"]
# A board has four heads.
BOARDS = [PARTS[:1], PARTS[1:]]
# 1.2.0's other example trees: the wiring, the parts, their light, and what is added
OTHERS_OF_1_2 = {
    "lights": ("switched", ["dlp7000", "dlp800re", "dlp670re"], ["constant", "wheel", "lamp"], ""),
    "controller-lamp": ("controller", ["dlp670re"], "lamp", ""),
    "three-chip": ("switched", ["dlp7000"] * 3, "gated", '#include "three-chip.dtsi"\n'),
    "uses": ("switched", ["dlp7000"] * 3, "gated", "".join(
        f'#define HEAD {head}\n#include "{it}.dtsi"\n#undef HEAD\n'
        for head, it in enumerate(["bright", "stereo", "printer"]))),
}
TYPES = {bool: "flag", int: "number", float: "number", str: "text", type(None): "null"}


def keys(value: object, path: str = "") -> Iterator[str]:
    """Each leaf of a JSON value with its type, such as ".heads[].part text"."""
    if isinstance(value, dict):
        for key, member in value.items():
            yield from keys(member, f"{path}.{key}")
    elif isinstance(value, list):
        for member in value:
            yield from keys(member, f"{path}[]")
    else:
        yield f"{path} {TYPES[type(value)]}"


def lost_keys(release: Path, name: str, printed: str | bytes) -> set[str]:
    """Those that the release printed for this sample, and that are gone or of another type."""
    sample = json.loads((release / "dmdctl.json").read_text())[name]
    return set(keys(sample)) - set(keys(json.loads(printed)))


def build_libdmd_client(release: Path, folder: Path, *compiler: str) -> Path:
    """Links the client as its user did: against that release's symbols and versions."""
    client = folder / f"client-{release.name}"
    calls = re.findall(r"(dmd_\w+);", (release / "libdmd.map").read_text())
    subprocess.run([*compiler, "-shared", "-xc", "-", "-o", folder / "libdmd.so",
                    f"-Wl,-soname,libdmd.so.1,--version-script={release / 'libdmd.map'}"],
                   input="".join(f"void {it}(void) {{}}" for it in calls), text=True, check=True)
    subprocess.run([*compiler, "-Wall", "-Werror", "-I", release, release / "client.c",
                    "-L", folder, "-ldmd", "-o", client], check=True)
    return client
