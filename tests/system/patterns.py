# SPDX-License-Identifier: GPL-2.0-only
"""Builds strips and DMD_SEQUENCE blobs, and plays them through guest/pattern-shell.c."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from harness import Board
from system.kms_shell import MODESET, Client

# From include/uapi/drm/dmd_drm.h; written out again, so that a change to it is noticed.
PHASED, BY_LEVEL, FOLLOW, IN_FALLING, OUT_LOW, DROP_EARLY, SOFTWARE = (1 << n for n in range(7))
INVERT, WAIT, PULSE = RED, GREEN, BLUE = 1, 2, 4
HOLD = 8
US, MS, SECOND = 10**3, 10**6, 10**9

Array = Any
Exposure = dict[str, Any]


def entry(pattern: int, exposure: int = 100 * US, dark: int = 0, flags: int = 0, offset: int = 0,
          level: int = 0xffff, channels: int = GREEN) -> bytes:
    return struct.pack("<QQIiIHH8x", exposure, dark, pattern, offset, flags, level, channels)


def entries(patterns: Iterable[int], **settings: int) -> list[bytes]:
    return [entry(pattern, **settings) for pattern in patterns]


def noise_bits(count: int, seed: int = 0, rows: int = 768, columns: int = 1024) -> Array:
    """[count, rows, columns] of 0 and 1"""
    return np.unpackbits(np.random.default_rng(seed).integers(
        0, 256, (count, rows, columns // 8), np.uint8), axis=2)


def packed(bits: Array) -> Array:
    """XRGB8888 frames of 24 patterns each. The X byte is set, and must be ignored."""
    frames = np.full(((len(bits) + 23) // 24, *bits.shape[1:]), 0xff000000, "<u4")
    for number, plane in enumerate(bits):
        frames[number // 24] |= plane.astype("<u4") << number % 24
    return frames


def crcs(bits: Iterable[Array]) -> list[int]:
    """What the model reports for mirrors that show each of these."""
    return [zlib.crc32(np.packbits(plane).data) for plane in bits]


def shown(exposures: Iterable[Exposure]) -> list[int]:
    return [plane["crc"] for exposure in exposures for plane in exposure["planes"]]


def periods(exposures: Sequence[Exposure]) -> set[int]:
    return set(map(int, np.diff([exposure["start_ns"] for exposure in exposures])))


class Projector(Client):
    """One process with the card open. Its first commit to a head sets a native mode."""

    program = "pattern-shell"

    def select(self, head: int) -> None:
        self.head = head
        self.caps = self.do("head", head)
        self.columns, self.rows = self.caps[10:12]
        # The first three modes of a board with an actuator are doubled ones.
        self.mode: int | None = 3 if self.caps[1] & 2 else 0
        self.strip_rows = 0

    def blank_strip(self, frames: int, pitch: int, fourcc: str = "R1  ", number: int = 0) -> None:
        self.do("strip", number, int.from_bytes(fourcc.encode(), "little"), self.columns,
                self.rows, pitch, frames)
        self.strip_rows = frames * self.rows

    def strip(self, frames: Array, fourcc: str = "R1  ", number: int = 0, pad: int = 0) -> None:
        """Takes [frames, rows, columns] of the format's pixels."""
        data = np.packbits(frames, axis=2) if fourcc == "R1  " else frames.view(np.uint8)
        data = np.pad(data, ((0, 0), (0, 0), (0, pad)), constant_values=0x5a)
        self.blank_strip(len(data), data.shape[2], fourcc, number)
        self.do("load", number, self.file("strip", data.tobytes()))

    def blob(self, order: Sequence[bytes], flags: int = 0, depth: int = 1, repeat: int = 1,
             rows: tuple[int, int] = (0, 0), in_delay: int = 0, out_delay: int = 0,
             out_width: int = 0) -> bytes:
        return struct.pack("<9IiI20x", 1, flags, len(order), depth, self.strip_rows, repeat, *rows,
                           in_delay, out_delay, out_width) + b"".join(order)

    def start(self, blob: bytes, *settings: object, strip: int | None = 0, flags: int = 0) -> int:
        """Returns the blob's id. With strip=None, the commit does not name the plane."""
        if strip is not None:
            settings = ("strip", strip, *settings)
        if self.mode is not None:
            settings, flags = ("mode", self.mode, "rotation", 1, *settings), flags | MODESET
        number, self.commit_ns = self.do("commit", flags, *settings,
                                         "DMD_SEQUENCE", self.file("blob", blob))
        self.mode = None
        return number

    def await_state(self, state: str, seconds: int = 5) -> None:
        self.do("await", "state", state, seconds * 1000)

    def play(self, blob: bytes, *settings: object, strip: int | None = 0, seconds: int = 5,
             what: str = "exposures") -> list[Exposure]:
        """Plays a finite sequence to its end, and returns what the model saw."""
        self.board.record(what, head=self.head)
        self.start(blob, *settings, strip=strip)
        self.await_state("done", seconds)
        return self.board.exposures(head=self.head)

    def progress(self) -> dict[str, str]:
        lines = self.board.run(f"cd /sys/class/drm/card*-LVDS-{self.head + 1}/sequence; "
                               "grep . id state exposures early_triggers queued gaps")
        return {name: value for name, _, value in
                (line.partition(":") for line in lines.stdout.split())}


def send_edges(board: Board, count: int, period_us: int, width_us: int = 1) -> None:
    board.set("trigger-period-us", period_us)
    board.set("trigger-width-us", width_us)
    board.set("trigger", count)
    board.sleep(count * period_us / 1e6 + 0.05)
