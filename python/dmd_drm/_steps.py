# SPDX-License-Identifier: GPL-2.0-only
"""Beginning a job in the middle, and calling a function between its exposures."""

import threading
from collections.abc import Callable
from typing import Any

from . import _library as c
from ._clock import POLL_SECONDS
from ._errors import Refused

Part = tuple[list[c.Entry], c.Record]


def from_the_top(options: c.Record) -> c.Record:
    return options | {"first_exposure": 0, "lit_before_us": 0}


def check_start(start: int, exposures: int) -> None:
    if start and start >= exposures:
        raise Refused(f"start is {start}, but there are {exposures} exposures, counted from 0")


def resume(entries: list[c.Entry], options: c.Record) -> list[Part]:
    """What is left of a job. A pass that has been begun plays by itself, before the whole ones."""
    start, lit = options.get("first_exposure", 0), options.get("lit_before_us", 0)
    if not entries or not (start or lit):
        return [(entries, options)]
    passes, index = divmod(start, len(entries))
    left = 0
    if not (endless := options["flags"] & c.DMD_PLAY_ENDLESS):
        check_start(start, options.get("repeat", 1) * len(entries))
        left = options.get("repeat", 1) - passes
    if not index and not lit:
        return [(entries, options | {"repeat": left})]
    parts = [(entries[index:], options | {"repeat": 1, "flags": options["flags"] & ~endless})]
    if left != 1:
        parts.append((entries, from_the_top(options) | {"repeat": left and left - 1}))
    return parts


def until_next_look(steps: "Steps | None", seconds: float) -> float:
    """No event tells that an exposure waits for its trigger."""
    return min(seconds, POLL_SECONDS) if steps else seconds


class Steps:
    """Each exposure waits for a software trigger, which is due once the function has returned."""

    def __init__(self, between: Callable[[int], object], first: int) -> None:
        self._between, self._first = between, first
        self.triggered = 0
        # Several threads may wait for the job, and so may the function.
        self._busy = threading.Lock()

    def step(self, call: Callable[[str], Any]) -> None:
        """Begins the next exposure if its turn has come. call() gives None once the job is over."""
        if not self._busy.acquire(blocking=False):
            return
        try:
            it = call("dmd_get_status")
            if it and it["sequence"] == "waiting" and it["exposures"] >= self.triggered:
                if self.triggered:
                    self._between(self._first + self.triggered)
                self.triggered += 1
                call("dmd_trigger")
        finally:
            self._busy.release()
