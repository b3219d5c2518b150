# SPDX-License-Identifier: GPL-2.0-only
"""make demo"""

import contextlib
import json
import os
import re
import shlex
import shutil
import struct
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from .board import Board
from .launcher import run_program
from .paths import TOP, BoardError
from .tree import usual_part

# Run in the guest while the picture is lit.
MEASURE = """
while grep -qvxE 'none|cold|lit' /sys/class/hwmon/*/supervisor/lamp; do sleep 1; done
boardctl capture light.png && boardctl report >report.json &&
cat "$(dirname "$(grep -lx dmd /sys/class/hwmon/*/name)")/temp1_input" >array
"""
FOLLOW = "boardctl capture moving.png --follow {}"
FASTEST_EYE = 100
PICTURE_MODES = ("smooth", "full", "bright")


@contextlib.contextmanager
def _step(title: str) -> Iterator[None]:
    """Reported like the steps of scripts/setup."""
    print(f"  ...   {title}", file=sys.stderr)
    start = time.monotonic()
    yield
    print(f"{time.monotonic() - start:5.0f} s {title}", file=sys.stderr)


def _project(board: Board, image: str, motion: str) -> None:
    (board.share / "measure.sh").write_text(
        f"{MEASURE.strip()} && {FOLLOW.format(motion)}" if motion else MEASURE)
    if not image:
        shutil.copy(TOP / "tests/board/demo/desktop.sh", board.share)
        with _step("run Weston, and capture the light"):
            board.run("bash desktop.sh && bash measure.sh")
        return

    # Under its own name, so that dmdctl's messages use it.
    (board.share / "image").mkdir()
    shutil.copyfile(image, board.share / "image" / Path(image).name)
    with _step("show the image, and capture the light"):
        shown = board.run(f"cd image && dmdctl show {shlex.quote('./' + Path(image).name)} "
                          "--run 'cd .. && bash measure.sh'", check=False)
        if shown.returncode:
            raise BoardError(shown.stderr.strip())


def _summary(share: Path, part: str, broken: int) -> str:
    report = json.loads((share / "report.json").read_text())
    width, height = struct.unpack_from(">II", (share / "light.png").read_bytes(), 16)
    planes = "planes             made by TI's controller, which is not modelled\n"
    if "controller" not in report:
        planes = (f"planes             {report['program_planes']} a frame, shown "
                  f"{report['planes_per_second']:.0f} times a second in all\n"
                  f"lit share          {report['lit_fraction']:.1%}\n")
    return (f"mode               {part.upper()}, {width}x{height} at "
            f"{1e9 / report['frame_ns']:.0f} Hz\n{planes}"
            f"array temperature  {int((share / 'array').read_text()) / 1000:.1f} C\n"
            f"rules broken       {broken}")


def _motion(wiring: str) -> str:
    motion = os.environ.get("MOTION", "")
    if motion and not (re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", motion) and
                       abs(float(motion)) <= FASTEST_EYE):
        raise BoardError(f"MOTION={motion} is not a number of pixels a frame, "
                         f"from -{FASTEST_EYE} to {FASTEST_EYE}")
    if motion and wiring == "controller":
        raise BoardError("MOTION needs the pulses of light, and a controller's are not modelled")
    return motion


def _overlay(wiring: str) -> str | None:
    mode = os.environ.get("PICTURE_MODE", "")
    if mode and mode not in PICTURE_MODES:
        raise BoardError(f"there is no picture mode '{mode}'; "
                         f"there are: {', '.join(PICTURE_MODES)}")
    if mode and wiring == "controller":
        raise BoardError("the controller wiring has no PICTURE_MODE")
    return f'&dmd0 {{ dmd-drm,picture-mode = "{mode}"; }};' if mode else None


def main() -> int:
    light = os.environ.get("LIGHT") or "gated"
    part = (os.environ.get("PART") or usual_part(light)).lower()
    image = os.environ.get("IMAGE", "")
    if image and not (os.path.isfile(image) and os.access(image, os.R_OK)):
        raise BoardError(f"IMAGE={image} is not a file that can be read")
    wiring = os.environ.get("WIRING") or "switched"
    if image and wiring == "controller":
        raise BoardError("IMAGE needs dmdctl show, which the controller wiring does not have")
    motion = _motion(wiring)
    name = part if light == "gated" else f"{part}-{light}"
    picture, moving = (TOP / "build/demo" / f"{name}{end}.png" for end in ("", "-moving"))
    board = Board([part], os.environ.get("KERNEL") or "stock", _overlay(wiring), wiring=wiring,
                  light=light)
    board.prepare()

    with contextlib.ExitStack() as stack:
        with _step("boot the board"):
            stack.enter_context(board)
        _project(board, image, motion)
        picture.parent.mkdir(exist_ok=True)
        shutil.copyfile(board.share / "light.png", picture)
        if motion:
            shutil.copyfile(board.share / "moving.png", moving)
        board.poweroff()
        print(_summary(board.share, part, len(board.report()["violations"])))
        print(f"picture            {os.path.relpath(picture)}")
        if motion:
            print(f"in motion          {os.path.relpath(moving)}")
    return 0


if __name__ == "__main__":
    run_program(main)
