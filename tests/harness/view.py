# SPDX-License-Identifier: GPL-2.0-only
"""boardctl's commands, as the host sends them."""

import json
from abc import ABC, abstractmethod
from typing import Any

from .paths import BoardError

DONE, REFUSED, AGAIN = range(3)

Json = dict[str, Any]
Value = str | int | float
Region = tuple[int, int, int, int]  # x, y, width, height
Image = Any  # a numpy array; numpy is loaded late, since only tests have it


def read_pfm(data: bytes) -> Image:
    """[rows, columns, 3], or [rows, columns] if the file is grey."""
    import numpy

    kind, size, _, pixels = data.split(b"\n", 3)
    width, height = map(int, size.split())
    shape = (height, width, 3) if kind == b"PF" else (height, width)
    return numpy.frombuffer(pixels, "<f4").reshape(shape)[::-1].copy()


def _only(region: Region | None) -> list[str]:
    return ["--region", ",".join(map(str, region))] if region else []


class View(ABC):
    """What can be asked of the model, whether or not a guest runs beside it."""

    @abstractmethod
    def _ask(self, request: bytes) -> tuple[int, bytes]:
        """The outcome and the reply."""

    @abstractmethod
    def sleep(self, seconds: float) -> None:
        """Lets time pass on the board."""

    def command(self, *words: Value, head: int = 0, timeout: float = 60) -> bytes:
        """Any command. One that has to wait may take timeout seconds of board time."""
        request = "".join(f"{word}\0" for word in ("--head", head, *words)).encode()
        waited, step = 0.0, 0.02
        while True:
            outcome, reply = self._ask(request)
            if outcome == DONE:
                return reply
            if outcome == REFUSED:
                raise BoardError(reply.decode(errors="replace"))
            if waited >= timeout:
                raise BoardError(f"no answer to {words[0]} in {timeout} s of board time")
            self.sleep(step)
            waited += step

    def report(self, head: int = 0) -> Json:
        return dict(json.loads(self.command("report", head=head)))

    def take_violations(self) -> list[Json]:
        """The broken rules of all heads, which then no longer count."""
        return list(json.loads(self.command("take-violations")))

    def set(self, name: str, value: Value, head: int = 0, after_us: float | None = None,
            on: str | None = None, nth: int = 1) -> None:
        """Changes the world: now, or after_us from now, or after_us from the nth edge."""
        when: list[Value] = []
        if after_us is not None:
            when += ["--after-us", after_us]
        if on is not None:
            when += ["--on", on, "--nth", nth]
        self.command("set", name, int(value) if isinstance(value, bool) else value, *when,
                     head=head)

    def capture(self, head: int = 0, region: Region | None = None,
                follow: float | None = None) -> Image:
        """The next whole frame's linear light, as [rows, columns, 3].

        With follow, it is what an eye sees that moves so many pixels to the right in a frame.
        """
        eye = [] if follow is None else ["--follow", str(follow)]
        self.command("begin-capture", *_only(region), *eye, head=head)
        return read_pfm(self.command("end-capture", "pfm", *eye, head=head))

    def waveform(self, head: int = 0, region: Region | None = None) -> Json:
        """The next whole frame's pulses."""
        self.command("begin-waveform", *_only(region), head=head)
        return dict(json.loads(self.command("end-waveform", head=head)))

    def record(self, what: str, count: int = 100000, head: int = 0) -> None:
        """Keeps the next count "exposures", "images" or "frames", or measures the "duty"."""
        self.command("record", what, count, head=head)

    def exposures(self, head: int = 0) -> list[Json]:
        return list(json.loads(self.command("exposures", head=head)))

    def exposure(self, index: int, head: int = 0) -> Image:
        """The light of one of the recorded "images"."""
        return read_pfm(self.command("exposure", index, "pfm", head=head))

    def frames(self, head: int = 0) -> list[Json]:
        return list(json.loads(self.command("frames", head=head)))

    def duty(self, head: int = 0) -> Image:
        """The share of time that each mirror has been on, as [rows, columns]."""
        return read_pfm(self.command("duty", "pfm", head=head))
