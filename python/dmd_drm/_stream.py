# SPDX-License-Identifier: GPL-2.0-only
"""The thread that feeds a stream."""

import weakref
from collections.abc import Iterator

from . import _library as c
from ._contents import Converter, Pixels
from ._errors import Error, Fault, Timeout, warn
from ._handle import Handle, Job
from ._pixels import GREY_DEPTH, NotBinary, watch_pages
from ._remote import Remote, Stream
from ._source import Source
from ._steps import check_start
from ._turns import Helper


class Feeder(Helper):
    """It acts only while its job is the handle's, and does not keep the handle alive."""

    def __init__(self, handle: Handle, job: Job, source: Source, converter: Converter,
                 entries: Iterator[c.Entry], options: c.Record, batch: int) -> None:
        super().__init__("dmd_drm stream")
        self._owner, self._job, self._source = weakref.ref(handle), job, source
        self._converter, self._entries, self._options = converter, entries, options
        self._batch, self._depth, self._clock = batch, 0, handle.clock
        # Over a link, the patterns need not wait for each other's answers.
        self._ahead: Stream | None = None
        self._failing = False

    def run(self) -> None:
        try:
            self._clock.take_turn()
            try:
                self._feed()
            finally:
                # What has gone ahead comes before the iterator's error.
                if self._ahead and not self.is_over():
                    self._ahead.drain()
        except BaseException as error:
            # The module's own errors then only say that the DMD has gone, or the thread must.
            if not self._fail(error) and not isinstance(error, (Error, GeneratorExit)):
                warn(f"the iterator of an earlier stream raised {error!r}")
        finally:
            if self._ahead:
                self._ahead.on_error = None
            self._job.fed.set()

    def _feed(self) -> None:
        start, skipped, pushed = self._options.get("first_exposure", 0), 0, 0
        for index, pattern in enumerate(watch_pages(self._source.take(self.is_over))):
            parts, own = self._convert(pattern, index)
            entries = [next(self._entries)]
            if own or len(parts) > 1:
                entries = self._converter.entries(entries[0], 0, len(parts) > 1, own, self._options)
            for pixels, entry in zip(parts, entries):
                push = [(*entry[:3], 0, *entry[4:]) if entry[3] else entry]
                self._job.first = self._job.first or (self._depth, push)
                if skipped < start:
                    skipped += 1
                    continue
                self._send("dmd_stream_push", *pixels, push, 1, 0)
                pushed += 1
                # The next pattern may be long in coming.
                if self._batch and pushed % self._batch == 0:
                    self._send("dmd_stream_flush", 0)
        if pushed:
            self._send("dmd_stream_finish", 0)
            if handle := self._owner():
                handle.note_fed(self._job)
        else:
            check_start(start, skipped)
            self._fail(None)

    def _convert(self, pattern: object, index: int) -> tuple[list[Pixels], int]:
        """It begins the stream at the first pattern's depth, and deepens it at the first grey."""
        form, convert = self._converter.form, self._converter.convert
        if not self._job.first:
            self._depth, result = form.at_depth(lambda it: (it, convert(pattern, index, it)))
            self._send("dmd_stream_begin", {"count": self._batch, "depth": self._depth},
                       self._options)
            if form.window:
                self._send("dmd_stream_window", *form.window.arguments)
            self._job.begun = True
            self._look_ahead()
            return result
        try:
            return convert(pattern, index, self._depth)
        except NotBinary:
            if not self._converter.can_mix or \
               self._options["flags"] & c.DMD_PLAY_GREY_BY_LEVEL or not form.turn_grey():
                raise
        self._depth = GREY_DEPTH
        result = convert(pattern, index, self._depth)
        exposure, dark, period, _, _, flags, *_ = self._job.first[1][0]
        if period and not (exposure or dark or flags & c.DMD_ENTRY_HOLD):
            warn(f"pattern {index} is the stream's first with grey, so from there on a period "
                 "gives a little less light; give an exposure, or depth=8")
        self._send("dmd_stream_deepen", self._depth, 0)
        return result

    def is_over(self) -> bool:
        """Simulated time must not pass between the job's end and the stop of its light."""
        return not self._failing and (self._job.over or not self._owner())

    def acting(self) -> int | None:
        """An earlier stream's thread may still be in the iterator."""
        return self._source.taker or self.ident

    def _send(self, name: str, *arguments: object) -> None:
        self._clock.take_turn()
        while not self._try(name, arguments):
            self._clock.nap()

    def _try(self, name: str, arguments: tuple[object, ...]) -> bool:
        """Returns False if there is no room yet."""
        if self._ahead and not self.is_over():
            self._ahead.call(name, arguments)
        elif handle := self._owner():
            try:
                handle.call_for(self._job, name, arguments)
            except Timeout:
                return False
        return True

    def _look_ahead(self) -> None:
        if (handle := self._owner()) and isinstance(handle.library, Remote):
            with handle.lock:
                if not self._job.over and handle.library.stream:
                    self._ahead = handle.library.stream
                    self._ahead.on_error = self._fail

    def _fail(self, error: BaseException | None) -> bool:
        handle = self._owner()
        if handle and isinstance(error, Fault) and not error.name:
            handle.name_fault(error)
        self._failing = self.simulated
        try:
            return handle.fail(self._job, error) if handle else False
        finally:
            self._failing = False
