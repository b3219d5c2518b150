# SPDX-License-Identifier: GPL-2.0-only
"""The iterator of a stream. Nothing can interrupt a thread that is waiting inside it."""

import threading
from collections.abc import Callable, Iterator

# How long a call that ends a stream waits for the pattern that is being made.
SETTLE_SECONDS = 0.05


class Source:
    """One thread at a time takes patterns. One that comes after its stream has ended is kept."""

    def __init__(self, patterns: Iterator[object]) -> None:
        self.patterns = patterns
        self.late: list[object] = []
        # An iterator may itself stop the DMD.
        self._taking = threading.RLock()

    def take(self, over: Callable[[], bool]) -> Iterator[object]:
        while True:
            with self._taking:
                if not over() and not self.late:
                    try:
                        self.late.append(next(self.patterns))
                    except StopIteration:
                        return
                if over():
                    return
                pattern = self.late.pop()
            yield pattern

    def settle(self) -> bool:
        """Returns False if a thread is still waiting for a pattern after a short while."""
        if settled := self._taking.acquire(timeout=SETTLE_SECONDS):
            self._taking.release()
        return settled
