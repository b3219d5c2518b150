# SPDX-License-Identifier: GPL-2.0-only
"""What was really shown, and warnings where that is not what was asked for."""

import contextlib
from collections.abc import Callable
from typing import NamedTuple

from . import _library as c
from ._errors import Error


class DoseWarning(RuntimeWarning):
    """The light was not what was asked for. DMD.dose() has the figures."""


class Dose(NamedTuple):
    """What one play(), stream() or show() has really shown. Times are in seconds."""

    asked: int
    exposures: int
    lit: float
    cut: float | None
    doubt: float
    stopped: bool
    gaps: int
    gap_time: float
    held_gap_time: float
    triggers: int
    early_triggers: int
    dry_triggers: int
    extra_triggers: int
    warning: str | None
    resume_from: int
    resume_lit: float


def dose(it: c.Record) -> Dose:
    return Dose(it["asked"], it["exposures"], it["lit_ns"] / 1e9,
                it["cut_ns"] / 1e9 if it["flags"] & c.DMD_DOSE_CUT else None, it["doubt_ns"] / 1e9,
                bool(it["flags"] & c.DMD_DOSE_STOPPED), it["gaps"], it["gap_ns"] / 1e9,
                it["held_gap_ns"] / 1e9, it["triggers"], it["early_triggers"],
                it["dry_triggers"], it["extra_triggers"], it["warning"] or None,
                it["resume_from"], it["resume_lit_ns"] / 1e9)


class DoseWatch:
    """Finds each of libdmd's warnings once for each run."""

    def __init__(self) -> None:
        self._given: dict[int, int] = {}
        # Whether a run may have a warning to come. Still patterns have none, and need no look.
        self.has_played = False
        # Whether a stream has yet to give libdmd some of its patterns, and whether one never did
        self.feeding = self.unfed = False

    def settle(self, call: Callable[..., c.Record]) -> None:
        """Before closing: stops an unfinished run, since only then are its figures final."""
        with contextlib.suppress(Error):
            it = call("dmd_get_dose", c.DMD_DOSE_LATEST) if self.has_played else None
            if it and it["exposures"] < it["asked"]:
                call("dmd_stop")

    def new_warnings(self, call: Callable[..., c.Record], playing: bool = False) -> list[str]:
        """Looks at the last two runs. While the latest is playing, its late time can still grow."""
        texts = self._look(call, playing) if self.has_played else []
        if self.unfed and not texts:
            texts.append("a stream was ended before all of its patterns had been shown")
        self.unfed = False
        return texts

    def _look(self, call: Callable[..., c.Record], playing: bool) -> list[str]:
        given: dict[int, int] = {}
        texts: list[str] = []
        for which in c.DMD_DOSE_PREVIOUS, c.DMD_DOSE_LATEST:
            try:
                it = call("dmd_get_dose", which)
            except Error:  # The DMD is closed or gone, or its driver keeps no account.
                return texts
            found, before = it["warnings"], self._given.get(it["number"], 0)
            if playing and which == c.DMD_DOSE_LATEST:
                found &= c.DMD_WARN_TRIGGERS_LOST
            given[it["number"]] = before | found
            if found & ~before:
                texts.append(it["warning"])
        self._given = given
        return texts
