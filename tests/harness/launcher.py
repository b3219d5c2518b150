# SPDX-License-Identifier: GPL-2.0-only
"""scripts/board"""

import argparse
import os
import shlex
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from .board import Board, Sink
from .paths import CPU, BoardError
from .tree import EXTRAS, LIGHTS, usual_part


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME=VALUE")
    return name, value


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/board", usage="%(prog)s [OPTION...] -- COMMAND...",
        description="Boots the virtual board and runs COMMAND on it. Fails if that fails, "
        "a rule was broken or the kernel warned.")
    add = parser.add_argument
    add("--part", action="append", metavar="P",
        help="once for each head; by default dlp670re, or the part that suits the light")
    add("--wiring", default="switched", metavar="NAME",
        help="switched (default), chipset, controller")
    add("--light", default="gated", metavar="NAME",
        help=", ".join(LIGHTS).replace("gated", "gated (default)"))
    add("--extra", action="append", default=[], metavar="[HEAD:]NAME",
        help=", ".join(EXTRAS))
    add("--cpu", default=CPU, metavar="NAME",
        help="arm64 (default), arm, or compat: 32-bit programs under the 64-bit kernel")
    add("--kernel", default="stock", metavar="NAME", help="stock (default), debug, oldest, newest")
    add("--overlay", type=Path, metavar="F.dtso", help="changes to the device tree")
    add("--share", type=Path, default=Path(), metavar="DIR",
        help="the folder that COMMAND runs in; by default this one")
    add("--set", action="append", default=[], type=_setting, metavar="[HEAD:]NAME=VALUE",
        help="a boardctl setting, made before boot")
    add("--fbdev", action="store_true", help="put the kernel's console on the DMD")
    add("--cmdline", default="", metavar="ARGUMENTS", help="more kernel arguments")
    add("--memory", type=int, default=1024, metavar="MIB", help="RAM; 1024 unless given")
    add("--no-load", action="store_true", help="leave the project's modules unloaded")
    add("--kmemleak", action="store_true", help="also fail on a leak; needs the debug kernel")
    add("--trace", type=Path, metavar="FILE", help="record all traffic to the model")
    add("--timeout", type=float, metavar="SECONDS", help="give up after this much real time")
    add("command", nargs="+", metavar="COMMAND", help="a program and its arguments, "
        "or one word that holds a shell command")
    args = parser.parse_args()
    if not args.share.is_dir():
        parser.error(f"--share: {args.share} is not a folder")
    if args.overlay and not args.overlay.is_file():
        parser.error(f"--overlay: {args.overlay} is not a file")
    if args.memory < 256:
        parser.error(f"--memory is {args.memory}; the guest needs at least 256")
    return args


def _passing_to(stream: BinaryIO) -> Sink:
    return lambda data: (stream.write(data), stream.flush())


def main() -> int:
    args = _parse()
    command = shlex.join(args.command)
    if len(args.command) == 1 and not os.path.isfile(args.share / args.command[0]):
        command = args.command[0]
    parts = [part.lower() for part in args.part or [usual_part(args.light)]]
    with Board(parts, args.kernel, args.overlay,
               not args.no_load, dict(args.set), share=args.share, fbdev=args.fbdev,
               cmdline=args.cmdline, memory_mib=args.memory, kmemleak=args.kmemleak,
               trace=args.trace, timeout=args.timeout, wiring=args.wiring,
               extras=args.extra, cpu=args.cpu, light=args.light) as board:
        status = board.stream(command, _passing_to(sys.stdout.buffer),
                              _passing_to(sys.stderr.buffer))
        if status is None:
            # A panic is a warning, and the rails then stay as they are.
            if "Kernel panic" not in board.console():
                board.cut_power()
        elif args.kmemleak and (leaks := board.leaks()):
            raise BoardError(f"the kernel leaked memory:\n{leaks}")
    return status or 0


def run_program(body: Callable[[], int]) -> None:
    """Exits with the status of body, or with its error in one line."""
    # Unwinding is what ends QEMU and removes the board's files.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        sys.exit(body())
    except BoardError as error:
        sys.exit(f"error: {error}")
    except (KeyboardInterrupt, BrokenPipeError):
        sys.exit(130)


if __name__ == "__main__":
    run_program(main)
