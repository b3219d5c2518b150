# SPDX-License-Identifier: GPL-2.0-only
"""A handle of libdmd that threads can share, and the one job that it is doing."""

import contextlib
import os
import threading
import traceback
import weakref
from collections.abc import Callable
from errno import ECANCELED
from typing import Any

from ._clock import Clock, SimulatedClock
from ._dose import DoseWarning, DoseWatch
from ._errors import ENDINGS, Error, Fault, Refused, warn
from ._library import DMD_PLAY_CUE, Entry
from ._link import aside
from ._remote import AnyLibrary
from ._source import Source
from ._steps import Steps

# Shared, since making an Event would slow each show() down.
ALREADY = threading.Event()
ALREADY.set()


class Job:
    """What one call has started. Only the handle's present job can be not over.

    It changes under the handle's lock, and does not refer to the handle.
    """

    def __init__(self, source: Source | None = None, *, still: bool = False,
                 steps: Steps | None = None) -> None:
        self.source, self.still, self.steps = source, still, steps
        self.over = False
        self.error: BaseException | None = None
        # Whether libdmd has begun the stream, and whether it has been given all of the patterns.
        self.begun = False
        # Whether a thread passes its queue on to the driver
        self.has_feeder = False
        # A stream's depth and first entry, once they are known
        self.first: tuple[int, list[Entry]] | None = None
        self.fed = threading.Event() if source else ALREADY


class Handle:
    """libdmd takes one thread at a time. Nothing waits for patterns with the lock held."""

    def __init__(self, library: AnyLibrary, number: int) -> None:
        self.library, self._number = library, number
        self._lock = threading.RLock()
        self.process = os.getpid()
        # Whether a fault needs no telling: one has been told since the last patterns, if any.
        self.fault_told = True
        self.job = Job(still=True)
        # Within together(), calls that would light the DMD only get it ready.
        self.cueing = False
        # The job's error, until a call has raised it
        self._pending: list[BaseException] = []
        # The job's source, if it has one
        self._sources: list[Source] = []
        self._doses = DoseWatch()
        self.clock = Clock(library)
        # The later finalizer runs first, so the light does not wait for the source.
        weakref.finalize(self, aside, forget, self._sources, self._pending, self.process)
        self._free = self.finalizer(self, "dmd_close", number)
        weakref.finalize(self, aside, abandon, library, number, self._lock, self._doses,
                         self.process)

    @property
    def lock(self) -> contextlib.AbstractContextManager[object]:
        """In a forked child it may be held for ever."""
        check_process(self.process)
        return self._lock

    @property
    def reference(self) -> tuple[Any, int]:
        return self.library, self._number

    def use_simulated_time(self) -> None:
        library, number, lock, process = self.library, self._number, self._lock, self.process

        def call(name: str, *arguments: object) -> Any:
            check_process(process)
            with lock:
                return library.call(name, number, *arguments)

        self.clock = SimulatedClock(library, call)

    def call(self, name: str, *arguments: object, on: int | None = None) -> Any:
        """Its first argument is the handle, or on, which is one of the handle's sets."""
        with self.lock:
            return self._call(name, on or self._number, arguments)

    def call_for(self, job: Job, name: str, arguments: tuple[object, ...]) -> None:
        """Does nothing if the job is over."""
        with self.lock:
            if not job.over:
                self._call(name, self._number, arguments)

    def _call(self, name: str, number: int, arguments: tuple[object, ...]) -> Any:
        try:
            result = self.library.call(name, number, *arguments)
        except Fault as fault:
            self.name_fault(fault)
            raise
        self.clock.note_call(name, arguments)
        return result

    def name_fault(self, fault: Fault) -> None:
        with self.lock, contextlib.suppress(Error):
            fault.name = self.library.call("dmd_get_status", self._number)["fault"]

    def replace(self, name: str, *arguments: Any, on: int | None = None,
                job: Job | None = None) -> None:
        """Makes a call that ends the present job, unless it is refused."""
        if self.cueing and name in ("dmd_play", "dmd_show", "dmd_show_pixels", "dmd_show_window"):
            options = arguments[-1]
            arguments = *arguments[:-1], options | {"flags": options["flags"] | DMD_PLAY_CUE}
        elif self.cueing and name not in ("dmd_load", "dmd_stop"):
            raise Refused("together() can start only play() and show()")
        old = None
        try:
            with self.lock:
                try:
                    self.call(name, *arguments, on=on)
                except Error as error:
                    if isinstance(error, Fault) or error.errno == ECANCELED:
                        old = self._change_job(None)
                    raise
                self._doses.has_played |= bool(job and not job.still)
                old = self._change_job(job)
                errors = self._take_pending()
                self.fault_told |= any(isinstance(it, Fault) for it in errors)
                self.fault_told &= name in ("dmd_stop", "dmd_stop_at")
        finally:
            if old:
                self.release_source(old)
        warn_of(errors, self.process)
        self.warn_of_dose()

    def _take_pending(self) -> list[BaseException]:
        errors, self._pending[:] = self._pending[:], []
        return [it for it in errors if not (self.fault_told and isinstance(it, ENDINGS))]

    def pass_on_warning(self) -> None:
        for text in self._take_warning():
            warn(text)

    def _take_warning(self) -> list[str]:
        try:
            text = self.call("dmd_take_warning")
        except Error:  # The DMD is closed, or this is a forked child.
            return []
        return [text.decode()] if text else []

    def warn_of_dose(self) -> None:
        with self.lock:
            texts = self._dose_warnings()
        for text in texts:
            warn(text, DoseWarning)

    def _dose_warnings(self) -> list[str]:
        playing = not (self.job.still or self.job.over)
        texts = self._doses.new_warnings(self.call, playing)
        self._doses.has_played = not self.job.still
        return texts

    def _change_job(self, job: Job | None) -> Job:
        old, self.job = self.job, job or Job(still=True)
        old.over = True
        self._doses.unfed |= self._doses.feeding
        self._doses.feeding = bool(self.job.source)
        self._sources[:] = [self.job.source] if self.job.source else []
        return old

    def note_fed(self, job: Job) -> None:
        with self.lock:
            self._doses.feeding &= job is not self.job

    def latest_job(self) -> Job:
        """A still pattern can have a fault at any time, so each wait for it looks afresh."""
        with self.lock:
            if self.job.still and self.job.over:
                self._change_job(None)
            return self.job

    def fail(self, job: Job, error: BaseException | None) -> bool:
        """Ends the job and turns the light off. Returns False if it was over already."""
        with self.lock:
            if job.over:
                return False
            job.over, job.error = True, error
            self._doses.feeding = False
            if error:
                # Its frames would keep the DMD from being collected.
                traceback.clear_frames(error.__traceback__)
                self._pending.append(error)
            with contextlib.suppress(Error):
                self.call("dmd_stop")
            if isinstance(error, Error) and (texts := self._dose_warnings()):
                error.args = ("; ".join([str(error), *texts]),)
            return True

    def raise_pending(self) -> None:
        """Raises the error in which the present job has ended, unless a call has done so."""
        if any(it is self.job.error for it in self._pending):
            self.raise_error(self.job)

    def step(self, job: Job) -> None:
        """For a job with between: calls that, with no lock held, if an exposure waits for it."""
        def attempt(name: str) -> Any:
            with self.lock:
                try:
                    return None if job.over else self.call(name)
                except Error as error:
                    self.fail(job, error)
                    return None

        if job.steps:
            job.steps.step(attempt)

    def raise_error(self, job: Job) -> None:
        if job.error:
            with self.lock:
                self._pending[:] = [it for it in self._pending if it is not job.error]
            self.release_source(job)
            raise job.error

    def release_source(self, job: Job) -> None:
        """Once the job is over: lets its source finish the pattern that it is making."""
        with self.lock:
            source, job.source = job.source, None
        if source:
            source.settle()

    def close(self) -> BaseException | None:
        """Returns the fault or the stream's error that no call has raised."""
        if os.getpid() != self.process:
            return None
        with self.lock:
            old = self._change_job(None)
            try:
                if not self.fault_told and self.call("dmd_get_status")["fault"] != "none":
                    self.call("dmd_wait", 0)
                self._doses.settle(self.call)
            except ENDINGS as fault:
                self._pending.append(fault)
            except Error:
                pass
            finally:
                others, texts = self._take_warning(), self._dose_warnings()
                self._free()
            errors = self._take_pending()
        self.release_source(old)
        for text in texts:
            warn(text, DoseWarning)
        for text in others:
            warn(text)
        return errors[0] if errors else None

    def finalizer(self, owner: object, name: str, number: int) -> Callable[[], None]:
        """Frees the handle or one of its sets: when called, with owner, or at exit."""
        library, lock, process = self.library, self._lock, self.process

        def free() -> None:
            # A set goes with its handle.
            if os.getpid() == process:
                with lock, contextlib.suppress(Error):
                    library.call(name, number)

        return weakref.finalize(owner, aside, free)


def check_process(process: int) -> None:
    if os.getpid() != process:
        raise Error("the DMD belongs to the process that opened it, not to its child")


def abandon(library: AnyLibrary, number: int, lock: contextlib.AbstractContextManager[object],
            doses: DoseWatch, process: int) -> None:
    """A script that ends, or lets go of its DMD, may cut a run short."""
    if os.getpid() != process or not doses.has_played:
        return

    def call(name: str, *arguments: object) -> Any:
        return library.call(name, number, *arguments)

    with lock:
        doses.settle(call)
        doses.unfed |= doses.feeding
        texts = doses.new_warnings(call)
    for text in texts:
        warn(text, DoseWarning)


def forget(sources: list[Source], errors: list[BaseException], process: int) -> None:
    for source in sources if os.getpid() == process else ():
        source.settle()
    warn_of(errors, process)


def warn_of(errors: list[BaseException], process: int) -> None:
    for error in errors if os.getpid() == process else ():
        warn(f"an earlier stream ended in {error!r}")
