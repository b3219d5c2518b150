# SPDX-License-Identifier: GPL-2.0-only
"""The iterator of a stream, in which a thread may still be waiting when the stream has ended."""

import contextlib
import inspect
import os
import threading
import time
import weakref
from collections.abc import Callable, Iterator

from ._errors import warn
from ._queues import Sleeper, set_aside

# How long a call that ends a stream waits for the pattern that is being made.
SETTLE_SECONDS = 0.05
LOOK_SECONDS = 0.001
# Each costs a thread, and nothing tells whether its iterator will be streamed again.
MAX_SLEEPERS = 32

# By the id of the iterator. One may go from a DMD that was closed to the next that is opened.
sources: "weakref.WeakValueDictionary[int, Source]" = weakref.WeakValueDictionary()
# The oldest first. Whoever pops one from here owns it.
sleepers: dict["Source", Sleeper] = {}
# Those whose thread was still in the iterator after its stream had ended, and could not be held
overdue: set["Source"] = set()
if hasattr(os, "register_at_fork"):  # Windows has no fork.
    for _clear in sources.clear, sleepers.clear, overdue.clear:
        os.register_at_fork(after_in_child=_clear)


class Source:
    """One thread at a time takes patterns. One that comes after its stream has ended is kept."""

    def __init__(self, patterns: Iterator[object]) -> None:
        self.patterns = patterns
        self.late: list[object] = []
        # An iterator may itself stop the DMD.
        self._taking = threading.RLock()
        # The thread that is in the iterator, and for each stream whether it is over
        self.taker: int | None = None
        self._streams: list[Callable[[], bool]] = []

    @classmethod
    def of(cls, patterns: Iterator[object]) -> "Source":
        """An iterator has one Source, so what it gave too late for one stream goes to the next."""
        return sources.setdefault(id(patterns), cls(patterns))

    def warn_of_losses(self) -> None:
        """For a stream that is about to begin."""
        others = overdue.copy()
        lost = [it for it in others if it is not self and (not it.settle() or it.late)]
        overdue.difference_update(others)
        if lost:
            warn("an earlier stream ended while its iterator was waiting for a pattern, and that "
                 "pattern is not shown; if this stream has the same supply, it misses one: make "
                 "one iterator, and give it to both streams")
        if inspect.isgenerator(self.patterns) and not self.patterns.gi_frame:
            warn("the generator has ended already, so the stream is empty; make a new one")

    def take(self, over: Callable[[], bool]) -> Iterator[object]:
        self._streams.append(over)
        try:
            self._wake()
            while taken := self._next(over):
                yield taken.pop()
        finally:
            self._streams.remove(over)

    def _next(self, over: Callable[[], bool]) -> list[object]:
        with self._taking:
            if not over() and not self.late:
                self.taker = threading.get_ident()
                try:
                    self.late.append(next(self.patterns))
                except StopIteration:
                    return []
                finally:
                    self.taker = None
            return [] if over() else [self.late.pop()]

    def settle(self) -> bool:
        """For a stream that is over. Returns False if its thread may yet take a pattern."""
        deadline = time.monotonic() + SETTLE_SECONDS
        while self not in sleepers and not self._is_in_use():
            if self.taker and (sleeper := set_aside(self.taker)):
                self._keep(sleeper)
            elif self._taking.acquire(timeout=LOOK_SECONDS):
                self._taking.release()
                break
            elif time.monotonic() > deadline:
                overdue.add(self)
                return False
        return True

    def _is_in_use(self) -> bool:
        return not all(over() for over in self._streams[:])

    def _wake(self) -> None:
        with contextlib.suppress(KeyError):
            sleepers.pop(self).wake()

    def _keep(self, sleeper: Sleeper) -> None:
        sleepers[self] = sleeper
        # Another thread may have begun a stream meanwhile.
        if self._is_in_use():
            self._wake()
        for oldest in list(sleepers)[:-MAX_SLEEPERS]:
            with contextlib.suppress(KeyError):
                sleepers.pop(oldest).dismiss()
