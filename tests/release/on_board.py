# SPDX-License-Identifier: GPL-2.0-only
"""Boots a release's device trees under today's driver, and checks what its files then do."""

import contextlib
import re
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import harness
from harness import TRIPLET, Board
from release.released import V1_2
from system.patterns import crcs, shown

HWMON = "/sys/class/drm/card0-LVDS-1/dmd/hwmon/hwmon*"
# The trees before 1.2.0 describe this one.
ACTUATOR = {"actuator-move-us": 50, "actuator-tolerance": 0}
# 1.1.0's clients: the bars that they show, and for how many milliseconds
LIGHT_OF_1_1 = {
    "./client-1.1.0 play": ([8, 16, 8, 16, 8, 24, 32, 40, 48], [1, 2, 1, 2, 3, 4, 5]),
    "python3 1.1.0/script.py play": ([8, 16, 8, 16, 8, 24, 32, 40, 40, 48],
                                     [1, 2, 1, 2, 3, 4, 5, 6]),
}


def guest_compiler() -> list[str]:
    root = harness.setup("root")["GUEST_ROOT"] / "tree"
    return [f"{TRIPLET}-gcc", f"--sysroot={root}", f"-B{root}/usr/lib/{TRIPLET}",
            # DRM's mmap() offsets need that in a 32-bit program under a 64-bit kernel.
            "-D_FILE_OFFSET_BITS=64",
            *(f"-isystem{root}/usr/include/{it}" for it in ("libdrm", TRIPLET, ""))]


@contextlib.contextmanager
def boot(release: Path, parts: Sequence[str], files: Sequence[Path] = (),
         wiring: str | Sequence[str] = "switched", minor: int = 2, **more: Any) -> Iterator[Board]:
    """The serializer has version 1.minor. The files and folders go in the shared folder."""
    world = {"interface-minor": minor, **({} if release == V1_2 else ACTUATOR)}
    with contextlib.ExitStack() as stack:
        with mock.patch("harness.tree.EXAMPLES", release / "boards"):
            board = stack.enter_context(Board(parts, "stock", world=world, wiring=wiring, **more))
        for file in files:
            subprocess.run(["cp", "-r", file, board.share], check=True)
        yield board


def check_sysfs(board: Board, release: Path) -> None:
    """Head 0, an idle DLP7000, has the files that the release lists."""
    lines = (release / "sysfs.txt").read_text().splitlines()
    files = [line.split(" ", 2) for line in lines if not line.startswith("#")]
    paths = " ".join(path for _, path, *_ in files)
    modes = board.run(f"""set -e; mkdir /tmp/sys /tmp/tracing; cd /tmp/sys
        mount -t tracefs none /tmp/tracing; ln -s /tmp/tracing/events/dmd events
        ln -s /sys/class/drm/card0-LVDS-1 connector; ln -s {HWMON} hwmon
        ln -s connector/dmd/backlight/* backlight; stat -c '%a %n' {paths}""").stdout
    assert modes.splitlines() == [f"{mode} {path}" for mode, path, *_ in files], modes

    files = [it for it in files if len(it) == 3]
    paths = " ".join(path for _, path, _ in files)
    texts = board.run(f"cd /tmp/sys; head -vc 2000 {paths}").stdout
    found = dict(re.findall(r"==> (\S+) <==\n(.*?)\n*(?===> |\Z)", texts, re.S))
    wrong = {path: found[path] for _, path, content in files
             if not re.fullmatch(content, found[path], re.S)}
    assert not wrong, wrong


def check_light(board: Board, command: str, bars: list[int], milliseconds: list[int]) -> None:
    """The command lights head 0's leftmost columns. The last bars stay lit until its next call."""
    board.record("exposures")
    board.run(command)
    # Loading a set counts as an exposure with no light.
    exposures = [it for it in board.exposures() if it["lit_ns"]]
    assert shown(exposures) == crcs(np.tile(np.arange(1024) < it, (768, 1)) for it in bars)
    assert [it["lit_ns"] / 1e6 for it in exposures[:len(milliseconds)]] == milliseconds
    assert not board.report()["light_on"]
