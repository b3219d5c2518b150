# SPDX-License-Identifier: GPL-2.0-only
"""Queueing patterns behind others, and pausing between them."""

import math
import weakref
from collections.abc import Callable
from errno import ECANCELED
from typing import Literal, TypeVar

from . import _library as c
from ._clock import POLL_SECONDS, ROOM_SECONDS
from ._errors import Error, Fault, Refused, Timeout
from ._handle import ALREADY, Handle, Job
from ._run import Run
from ._settings import choice, number
from ._steps import until_next_look
from ._turns import Helper

T = TypeVar("T")

At = Literal["exposure", "pass"]
PLACES = {"exposure": c.DMD_AT_EXPOSURE, "pass": c.DMD_AT_PASS}


def queue(handle: Handle, patterns: int, entries: list[c.Entry], options: c.Record) -> Job:
    """Returns the job that the entries have become a part of."""
    arguments = entries, len(entries), options
    with handle.lock:
        job = handle.job
        # Going on would hide that a part of the queue was never shown.
        handle.raise_pending()
        if job.fed is not ALREADY and not Run(handle, job)._done():
            raise Refused("nothing can be queued behind a stream; chain the iterables instead")
        if job.over or job.still:
            handle.replace("dmd_queue", *arguments, on=patterns, job=(job := Job()))
        else:
            try:
                handle.call("dmd_queue", *arguments, on=patterns)
            except Error as error:
                if isinstance(error, Fault) or error.errno == ECANCELED:
                    handle.fail(job, error)
                    handle.raise_error(job)
                raise
        if not job.has_feeder and _feed(handle, job):
            handle.clock.start(QueueFeeder(handle, job))
        handle.raise_error(job)
    return job


def _feed(handle: Handle, job: Job) -> bool:
    """Returns whether libdmd still has sequences that the driver has had no room for."""
    with handle.lock:
        try:
            job.has_feeder = not job.over and handle.call("dmd_feed_queue") > 1
        except Error as error:
            job.has_feeder = False
            handle.fail(job, error)
        return job.has_feeder


class QueueFeeder(Helper):
    """It does not keep the handle alive."""

    def __init__(self, handle: Handle, job: Job) -> None:
        super().__init__("dmd_drm queue")
        self._owner, self._job, self._clock = weakref.ref(handle), job, handle.clock
        self._fd = handle.call("dmd_get_fd")

    def run(self) -> None:
        self._clock.take_turn()
        while (handle := self._owner()) and _feed(handle, self._job):
            del handle
            self._clock.poll(self._fd)

    def is_over(self) -> bool:
        return self._job.over or not self._owner()


def _retry(handle: Handle, at: str, timeout: float | None, attempt: Callable[[int], T]) -> T:
    """Nothing waits for patterns with the lock held, so each attempt has no timeout."""
    where = choice("at", at, PLACES)
    seconds = math.inf if timeout is None else number("timeout", timeout, 0, math.inf, " s")
    deadline = handle.clock.deadline(seconds)
    while True:
        try:
            return attempt(where)
        except Timeout:
            pass
        if not handle.clock.left(deadline):
            raise Timeout(f"the {at} has not ended in {seconds:g} s")
        with Run(handle, handle.job)._dark_on_error():
            handle.step(handle.job)
        # A stream's thread takes the events for itself.
        handle.clock.poll(handle.call("dmd_get_fd"),
                          until_next_look(handle.job.steps, handle.clock.left(deadline)),
                          look=POLL_SECONDS if handle.job.fed.is_set() else ROOM_SECONDS)


def pause(handle: Handle, at: str, timeout: float | None) -> bool:
    def attempt(where: int) -> bool:
        with handle.lock:
            handle.raise_pending()
            run = Run(handle, handle.job)
            feeding = not handle.job.fed.is_set() and not run._done()
            if feeding and not run._sequence():
                raise Timeout("the stream has not begun")
            # A stream that has run dry pauses before its next batch.
            return bool(handle.call("dmd_pause", where, 0)) or feeding

    return _retry(handle, at, timeout, attempt)


def resume(handle: Handle) -> None:
    with handle.lock:
        handle.raise_pending()
        handle.call("dmd_resume")


def stop(handle: Handle, at: str, timeout: float | None) -> None:
    _retry(handle, at, timeout, lambda where: handle.replace("dmd_stop_at", where, 0))
