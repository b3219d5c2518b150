# SPDX-License-Identifier: GPL-2.0-only
"""Tells whether another thread can go on by itself. Python has no call for that."""

import threading
from types import FrameType

WAITING_MODULES = "threading", "queue", "concurrent.futures._base"
JOINS = "join", "_wait_for_tstate_lock"


def obstacle(frame: FrameType | None, timed: bool) -> object:
    """What the thread in that frame waits for another thread to release or end, or else None.

    It knows join(), and all that rests on threading.Condition: queues, events and futures. A wait
    with a timeout ends by itself, and so counts only with timed, or if it is for a queue.
    """
    caller = frame
    while caller and caller.f_globals.get("__name__") in WAITING_MODULES:
        timed |= caller.f_globals["__name__"] == "queue"
        caller = caller.f_back
    # This module's own waits, as for a reply over the link, are part of a call.
    if not frame or frame.f_globals is not vars(threading) or \
       (caller and caller.f_globals.get("__package__") == __package__):
        return None

    names = dict(frame.f_locals)
    if not timed and names.get("timeout") not in (None, -1):
        return None
    if frame.f_code is threading.Condition.wait.__code__:
        lock = names.get("waiter")
        return lock if lock in tuple(names["self"]._waiters) else None
    if frame.f_code.co_name in JOINS and names["self"] in threading.enumerate():
        return names["self"]
    return None
