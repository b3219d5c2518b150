# SPDX-License-Identifier: GPL-2.0-only
"""Lets threads share simulated time, with the same result however they are scheduled.

Time moves only while every thread waits. Those whose wait is over then go on one at a time, in a
fixed order, each until it waits again. The module's own threads are helpers. A thread of the
script is a user once it has called a simulated DMD, and a stranger until then.
"""

import copy
import errno
import itertools
import math
import os
import sys
import threading
import time
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ._errors import Error, error_for, warn
from ._threads import obstacle

# By the wall: how long time stands still for a thread that does not wait, or for a stranger
PATIENCE_SECONDS, GRACE_SECONDS = 5.0, 0.5
# A thread that blocks or ends tells nobody, so the others look, ever more rarely.
FIRST_LOOK_SECONDS, LAST_LOOK_SECONDS = 0.0002, 0.01
# Of PATIENCE_SECONDS, an iterator that computes uses more of the processor than this.
WORK_SHARE = 0.02
# One sleep hears only its own DMD's events, and no Ctrl-C.
SHARED_STEP_NS, LONGEST_STEP_NS = 10 ** 6, 10 ** 10

Call = Callable[..., Any]  # one of libdmd, for a certain handle


class Helper(threading.Thread):
    """One of the module's own threads, which serves one job."""

    _serials = itertools.count()

    def __init__(self, name: str) -> None:
        super().__init__(name=name, daemon=True)
        self.serial = next(self._serials)
        self.simulated = False

    def is_over(self) -> bool:
        raise NotImplementedError

    def acting(self) -> int | None:
        """The thread that does its work at present."""
        return self.ident


def helper_of(thread: threading.Thread) -> Helper | None:
    is_helper = isinstance(thread, Helper) and thread.simulated and not thread.is_over()
    return thread if is_helper else None  # type: ignore[return-value]


@dataclass(eq=False)
class Waiter:
    """It waits for the time due_ns, and with a DMD_SLEEP_* for any change as well."""

    thread: threading.Thread
    helper: Helper | None
    call: Call
    due_ns: float
    until: int
    changes: int
    woken: bool = False
    error: Error | None = None

    def left_ns(self) -> float:
        if self.due_ns in (0, math.inf):
            return self.due_ns
        try:
            return max(self.due_ns - int(self.call("dmd_now")), 0)
        except Error:  # Its next call will tell why.
            return 0

    def rank(self) -> tuple[float, str]:
        return self.helper.serial if self.helper else math.inf, self.thread.name


class Turns:
    """There is one, since the simulated DMDs of a process have one clock."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._lock = threading.Condition()
        self._waiters: list[Waiter] = []
        self._changes = 0
        self._users: weakref.WeakSet[threading.Thread] = weakref.WeakSet()
        # For how long each has been waited for in vain. What ran before the module was imported,
        # such as a notebook's own threads, is no part of the script.
        self._given_up = weakref.WeakKeyDictionary(
            {it: math.inf for it in threading.enumerate() if it is not threading.main_thread()})
        self._note_progress()

    def note_use(self) -> None:
        self._users.add(thread := threading.current_thread())
        self._given_up.pop(thread, None)

    def note_change(self) -> None:
        """Those who wait for an event look again before time moves."""
        self._changes += 1

    def wait(self, call: Call, ns: float, until: int = 0) -> None:
        """The caller must not hold a handle's lock. A helper also goes on when its job is over."""
        self.note_use()
        thread, look = threading.current_thread(), FIRST_LOOK_SECONDS
        due_ns = ns if ns in (0, math.inf) else call("dmd_now") + ns
        me = Waiter(thread, helper_of(thread), call, due_ns, until, self._changes)
        with self._lock:
            try:
                self._waiters.append(me)
                self._note_progress()
                while not me.woken and not (me.helper and me.helper.is_over()):
                    if not self._step(me):
                        self._lock.wait(look)
                        look = min(2 * look, LAST_LOOK_SECONDS)
            finally:
                self._waiters = [it for it in self._waiters if it is not me]
        if me.error:
            # The error itself would close a cycle that keeps the DMD from being collected.
            raise copy.copy(me.error)

    def _note_progress(self) -> None:
        self._since = time.monotonic()
        self._worked: float | None = None

    def _step(self, me: Waiter) -> bool:
        """Wakes a thread or moves time. Returns False if neither can be done yet."""
        waiters = sorted(self._waiters, key=Waiter.rank)
        script = [it for it in waiters if not it.helper]
        if not self._all_wait(bool(script), judges=me is (script or waiters)[0]):
            return False
        self._note_progress()

        lefts = {}
        for it in waiters:
            if (it.until and it.changes != self._changes) or not (left := it.left_ns()):
                self._wake(it)
                return True
            lefts[it] = left

        lead, ns = min(script or waiters, key=lefts.__getitem__), min(lefts.values())
        if any(it.until and it.call is not lead.call for it in waiters):
            ns = min(ns, SHARED_STEP_NS)
        try:
            lead.call("dmd_sleep", -1 if ns == math.inf else int(min(ns, LONGEST_STEP_NS)),
                      max(it.until for it in waiters if it.call is lead.call))
        except Error as error:
            if error.errno == errno.EDEADLK:
                if not script or self._may_yet_act():
                    return False
                error = error_for(error.errno, f"{error}; send dmd.sim.trigger() before the wait, "
                                               "or give it a timeout")
            if error.errno != errno.EAGAIN:
                self._wake(lead, copy.copy(error))
        self.note_change()
        return True

    def _wake(self, waiter: Waiter, error: Error | None = None) -> None:
        self._waiters.remove(waiter)
        waiter.woken, waiter.error = True, error
        self._lock.notify_all()

    def _others(self, timed: bool) -> dict[threading.Thread, object]:
        """The threads that do not wait here, and what keeps each from running, if anything."""
        waiting = {it.thread.ident for it in self._waiters}
        threads = {it: helper.acting() if (helper := helper_of(it)) else it.ident
                   for it in threading.enumerate() if it.ident not in waiting and
                   (helper_of(it) or not it.name.startswith("dmd_drm"))}
        frames = sys._current_frames() if threads else {}
        # This frame would refer to itself, and keep its callers' DMD from being collected.
        frames.pop(threading.get_ident(), None)
        return {it: obstacle(frames.get(ident or 0), timed)
                for it, ident in threads.items() if ident not in waiting}

    def _may_yet_act(self) -> bool:
        return any(not why and self._given_up.get(it) != math.inf
                   for it, why in self._others(False).items())

    def _all_wait(self, script_waits: bool, judges: bool) -> bool:
        """Unless the script waits here, helpers go on only if it is blocked, perhaps on them.

        One of the waiting threads judges when to give up on another.
        """
        others = self._others(not script_waits)
        # One thread may have released another, and blocked or ended, between the looks at the two.
        if others and others != self._others(not script_waits):
            return False
        # Any thread may be making what a stream's iterator waits for.
        starved = any(map(helper_of, others))
        all_wait = True
        for thread in (it for it, why in others.items() if not why):
            known = thread in self._users or helper_of(thread)
            patience = PATIENCE_SECONDS if known or starved else GRACE_SECONDS
            if self._given_up.get(thread, 0) >= patience:
                continue
            if not judges or (known and not script_waits) or \
               not self._has_stalled(thread, patience):
                all_wait = False
                continue
            self._given_up[thread] = patience
            if known:
                who = "a stream's iterator" if helper_of(thread) else f"the thread {thread.name!r}"
                warn(f"the simulator's time has stood still for {patience:g} s for {who}, and "
                     "now goes on without it; to let time pass, call dmd.sleep()")
        return all_wait

    def _has_stalled(self, thread: threading.Thread, patience: float) -> bool:
        """An iterator may take any time, as long as it computes."""
        worked = time.process_time() - time.thread_time()
        if self._worked is None:
            self._worked = worked
        if time.monotonic() - self._since < patience:
            return False
        if helper_of(thread) and worked - self._worked > WORK_SHARE * patience:
            self._note_progress()
            return False
        return True


turns = Turns()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=turns.reset)
