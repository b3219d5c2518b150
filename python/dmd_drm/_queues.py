# SPDX-License-Identifier: GPL-2.0-only
"""Keeps a thread that waits in queue.Queue.get() from taking anything.

Python has no call for that. But such a thread sleeps on a lock of its own, which put() finds in a
list, and it looks at the queue only when it is woken.
"""

import queue
import sys
import threading
from typing import Any

from ._library import raise_in_thread

# A finalizer may run in a thread that has the queue's mutex.
MUTEX_SECONDS = 0.05


class Sleeper:
    """A thread that put() no longer wakes. Call one of the methods, once."""

    def __init__(self, thread: int, lock: Any) -> None:
        self._thread, self._lock = thread, lock

    def wake(self) -> None:
        """It goes on with get()."""
        self._lock.release()

    def dismiss(self) -> None:
        """get() raises GeneratorExit, so a generator ends as it does when it is collected."""
        raise_in_thread(self._thread, GeneratorExit)
        self._lock.release()


def set_aside(thread: int) -> Sleeper | None:
    """Returns None if the thread is doing anything but get() with no timeout."""
    wait = sys._current_frames().get(thread)
    if not wait or wait.f_code is not threading.Condition.wait.__code__ or \
       not wait.f_back or wait.f_back.f_code is not queue.Queue.get.__code__:
        return None
    names = dict(wait.f_locals)
    condition, lock = names["self"], names.get("waiter")
    if names["timeout"] is not None or not condition.acquire(timeout=MUTEX_SECONDS):
        return None
    try:
        condition._waiters.remove(lock)
    except (AttributeError, ValueError):  # It has been woken already.
        return None
    finally:
        condition.release()
    return Sleeper(thread, lock)
