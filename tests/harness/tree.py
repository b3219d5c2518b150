# SPDX-License-Identifier: GPL-2.0-only
"""The board's device tree."""

import subprocess
from collections.abc import Sequence
from pathlib import Path

from .paths import TOP, BoardError, setup

EXAMPLES = TOP / "dt-bindings/boards"
MOST_HEADS = 4


def check_parts(parts: Sequence[str]) -> None:
    known = sorted(path.stem for path in EXAMPLES.glob("dlp*.dtsi"))
    for part in parts:
        if part not in known:
            raise BoardError(f"there is no part '{part}'; there are: {', '.join(known)}")
    if not 1 <= len(parts) <= MOST_HEADS:
        raise BoardError(f"a board has 1 to {MOST_HEADS} parts, not {len(parts)}")


def _tool(command: Sequence[str | Path], text: str = "") -> str:
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    if done.returncode:
        raise BoardError(f"{command[0]} refuses the device tree:\n{done.stderr.strip()}")
    return done.stdout


def _compile(source: str, out: Path, includes: Sequence[Path]) -> None:
    flags = [f"-I{folder}" for folder in includes]
    expanded = _tool(["cpp", "-nostdinc", "-undef", "-x", "assembler-with-cpp", *flags], source)
    _tool(["dtc", "-@", "-q", "-O", "dtb", "-o", out], expanded)


def build(out: Path, parts: Sequence[str], overlay: str | Path = "",
          linux: Path | None = None, root_bytes: int = 2 << 20) -> None:
    """Writes the tree to out. An overlay is its text, or the path of its source."""
    heads = range(len(parts))
    source = f'#define ROOT_BYTES {root_bytes}\n#include "board.dts"\n'
    for head, part in enumerate(parts):
        source += (f'#define HEAD {head}\n#include "head.dtsi"\n#include "{part}.dtsi"\n'
                   "#undef HEAD\n")
    channels = ", ".join(f"<&dma{head} 0>" for head in heads)
    names = ", ".join(f'"head{head}"' for head in heads)
    source += f"&serializer {{ dmas = {channels}; dma-names = {names}; }};\n"

    includes = [TOP / "tests/board", EXAMPLES,
                (linux or setup("linux-source")["LINUX_SOURCE"]) / "include"]
    if isinstance(overlay, Path):
        includes.append(overlay.parent)
        overlay = overlay.read_text(encoding="utf-8-sig", errors="replace")
    overlay = '#line 1 "overlay"\n' + overlay.replace("/dts-v1/;", "").replace("/plugin/;", "")

    # Compiled as part of the tree, an overlay can also delete from it. One that
    # spells out its fragments has to be applied the usual way.
    if "__overlay__" not in overlay:
        _compile(f"{source}{overlay}\n", out, includes)
        return
    _compile(source, out, includes)
    _compile(f"/dts-v1/;\n/plugin/;\n{overlay}\n", out.with_suffix(".dtbo"), includes)
    _tool(["fdtoverlay", "-i", out, "-o", out, out.with_suffix(".dtbo")])
