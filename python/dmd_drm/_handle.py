# SPDX-License-Identifier: GPL-2.0-only
"""A handle of libdmd that threads can share, and that frees itself and its sets."""

import contextlib
import os
import threading
import weakref
from collections.abc import Callable
from typing import Any

from ._errors import Error, Fault
from ._library import Library


class Handle:
    """libdmd takes one thread at a time. Nothing waits for patterns with the lock held."""

    def __init__(self, library: Library, number: int) -> None:
        self.library, self._number = library, number
        self.lock = threading.RLock()
        self.process = os.getpid()
        # Whether closing must look for a fault: none has been reported since the last patterns.
        self.watched = False
        self.close = self.finalizer(self, "dmd_close", number)

    def check_process(self) -> None:
        if os.getpid() != self.process:
            raise Error("the DMD belongs to the process that opened it, not to its child")

    def call(self, name: str, *arguments: object, on: int | None = None) -> Any:
        """Its first argument is the handle, or on, which is one of the handle's sets."""
        self.check_process()
        with self.lock:
            try:
                return self.library.call(name, on or self._number, *arguments)
            except Fault as fault:
                self.watched = False
                with contextlib.suppress(Error):
                    fault.name = self.library.call("dmd_get_status", self._number)["fault"]
                raise

    def finalizer(self, owner: object, name: str, number: int) -> Callable[[], None]:
        """Frees the handle or one of its sets: when called, with owner, or at exit."""
        library, lock, process = self.library, self.lock, self.process

        def free() -> None:
            # In a forked child the lock may be held for ever. A set goes with its handle.
            if os.getpid() == process:
                with lock, contextlib.suppress(Error):
                    library.call(name, number)

        return weakref.finalize(owner, free)
