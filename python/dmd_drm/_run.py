# SPDX-License-Identifier: GPL-2.0-only
"""Waiting for patterns."""

import contextlib
import math
from collections.abc import Callable, Iterator

from ._calls import public
from ._clock import ROOM_SECONDS
from ._errors import Error, Timeout
from ._handle import Handle, Job
from ._pixels import Format
from ._records import Plan
from ._settings import number
from ._steps import until_next_look


class Run:
    """Patterns that play() or stream() has started. While it is referred to, so is its DMD."""

    def __init__(self, handle: Handle, job: Job, form: Format | None = None,
                 plan: Callable[[], Plan | None] | None = None) -> None:
        self._handle, self._job, self._form, self._plan = handle, job, form, plan

    @property
    def guess(self) -> str | None:
        """How the arrays were read, if the values decided that. It is None for bools."""
        return self._form.guess() if self._form else None

    @property
    @public
    def plan(self) -> Plan | None:
        """What plan() gives for the same call, such as lit_fraction, while the DMD is open.

        For a stream it is that of the first exposure, and None until its pattern has come.
        """
        return self._plan() if self._plan else None

    @public
    def wait(self, timeout: float | None = None) -> None:
        """Returns when all patterns have been shown, or a later call has ended them.

        It raises what went wrong meanwhile, such as a Fault. Any exception but Timeout,
        Ctrl-C included, leaves the light off.
        """
        seconds = math.inf if timeout is None else number("timeout", timeout, 0, math.inf, " s")
        clock = self._handle.clock
        # A simulator that has been closed has no clock to ask.
        deadline = math.inf if self._job.over else clock.deadline(seconds)
        with self._dark_on_error():
            while not (done := self._done()) and clock.left(deadline) > 0:
                self._handle.step(self._job)
                self._pause(until_next_look(self._job.steps, clock.left(deadline)))
        if not done:
            raise Timeout(f"the patterns have not ended in {seconds:g} s")

    @public
    def done(self) -> bool:
        """Whether wait() would return at once. It raises what that would."""
        self._handle.clock.note_look()
        return self._done()

    def _done(self) -> bool:
        with self._handle.lock:
            if not self._job.over:
                try:
                    self._job.over = self._has_ended()
                except Error as error:
                    self._handle.fail(self._job, error)
            over = self._job.over
        self._handle.raise_error(self._job)
        self._handle.warn_of_dose()
        self._handle.pass_on_warning()
        return over

    def _has_ended(self) -> bool:
        # dmd_wait() would finish a stream. An iterator may block, and must not hide a fault.
        if not self._job.fed.is_set() and self._sequence() != "fault":
            return False
        try:
            self._handle.call("dmd_wait", 0)
        except Timeout:
            return False
        return True

    def _sequence(self) -> str | None:
        """The state of the sequence, once it is this stream's."""
        status = self._handle.call("dmd_get_status")
        return status["sequence"] if self._job.begun and status["stream_entries"] else None

    def _pause(self, seconds: float) -> None:
        if not self._job.fed.is_set():
            self._handle.clock.wait_for(self._job.fed, seconds)
            return
        with self._handle.lock:
            if self._job.over:
                return
            fd = self._handle.call("dmd_get_fd")
        self._handle.clock.poll(fd, seconds)

    def _take_first_step(self) -> "Run":
        """No move comes before the first exposure, so that need not wait for wait()."""
        with self._dark_on_error():
            while self._job.steps and not self._job.steps.triggered and not self._done():
                self._handle.step(self._job)
                if not self._job.steps.triggered:
                    self._handle.clock.nap(ROOM_SECONDS)
        return self

    def _wait_for_start(self) -> None:
        while not self._done() and not self._sequence():
            self._handle.clock.nap()

    @contextlib.contextmanager
    def _dark_on_error(self) -> Iterator[None]:
        try:
            yield
        except BaseException:
            self._handle.fail(self._job, None)
            raise
