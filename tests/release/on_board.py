# SPDX-License-Identifier: GPL-2.0-only
"""Boots a release's device trees under today's driver."""

import contextlib
import re
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from unittest import mock

import harness
from harness import TRIPLET, Board

HWMON = "/sys/class/drm/card0-LVDS-1/dmd/hwmon/hwmon*"
# The releases' trees describe this one.
ACTUATOR = {"actuator-move-us": 50, "actuator-tolerance": 0}


def guest_compiler() -> list[str]:
    root = harness.setup("root")["GUEST_ROOT"] / "tree"
    return [f"{TRIPLET}-gcc", f"--sysroot={root}", f"-B{root}/usr/lib/{TRIPLET}",
            # DRM's mmap() offsets need that in a 32-bit program under a 64-bit kernel.
            "-D_FILE_OFFSET_BITS=64",
            *(f"-isystem{root}/usr/include/{it}" for it in ("libdrm", TRIPLET, ""))]


@contextlib.contextmanager
def boot(release: Path, parts: Sequence[str], files: Sequence[Path] = (),
         wiring: str | Sequence[str] = "switched") -> Iterator[Board]:
    """The files are put in the board's shared folder."""
    with contextlib.ExitStack() as stack:
        with mock.patch("harness.tree.EXAMPLES", release / "boards"):
            board = stack.enter_context(Board(parts, "stock", world=ACTUATOR, wiring=wiring))
        for file in files:
            shutil.copy(file, board.share)
        yield board


def check_sysfs(board: Board, release: Path) -> None:
    """Head 0, an idle DLP7000, has the files that the release lists."""
    lines = (release / "sysfs.txt").read_text().splitlines()
    files = [line.split(" ", 2) for line in lines if not line.startswith("#")]
    paths = " ".join(path for _, path, _ in files)
    modes = board.run(f"""set -e; mkdir /tmp/sys /tmp/tracing; cd /tmp/sys
        mount -t tracefs none /tmp/tracing; ln -s /tmp/tracing/events/dmd events
        ln -s /sys/class/drm/card0-LVDS-1 connector; ln -s {HWMON} hwmon
        ln -s connector/dmd/backlight/* backlight; stat -c '%a %n' {paths}""").stdout
    assert modes.splitlines() == [f"{mode} {path}" for mode, path, _ in files], modes

    texts = board.run(f"cd /tmp/sys; head -vc 2000 {paths}").stdout
    found = dict(re.findall(r"==> (\S+) <==\n(.*?)\n*(?===> |\Z)", texts, re.S))
    wrong = {path: found[path] for _, path, content in files
             if not re.fullmatch(content, found[path], re.S)}
    assert not wrong, wrong
