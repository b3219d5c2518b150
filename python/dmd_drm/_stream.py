# SPDX-License-Identifier: GPL-2.0-only
"""The thread that feeds a stream."""

import threading
import time
import weakref
from collections.abc import Iterator

from . import _library as c
from ._errors import Error, Timeout, warn
from ._handle import Handle, Job
from ._pixels import Format, watch_pages
from ._source import Source

# How soon a stream sees room.
ROOM_SECONDS = 0.001


class Feeder(threading.Thread):
    """It acts only while its job is the handle's, and does not keep the handle alive."""

    def __init__(self, handle: Handle, job: Job, source: Source, form: Format,
                 entries: Iterator[c.Entry], options: c.Record, batch: int) -> None:
        super().__init__(name="dmd_drm stream", daemon=True)
        self._owner, self._job, self._source = weakref.ref(handle), job, source
        self._form, self._entries, self._options, self._batch = form, entries, options, batch

    def run(self) -> None:
        try:
            self._feed()
        except BaseException as error:
            # The module's own errors then only say that the DMD has gone, or the thread must.
            if not self._fail(error) and not isinstance(error, (Error, GeneratorExit)):
                warn(f"the iterator of an earlier stream raised {error!r}")
        finally:
            self._job.fed.set()

    def _feed(self) -> None:
        form, depth = self._form, 0
        for index, pattern in enumerate(watch_pages(self._source.take(self._is_over))):
            name = f"pattern {index}"
            if depth:
                pixels = form.convert(pattern, depth, name)
            else:
                depth, pixels = form.at_depth(lambda it: (it, form.convert(pattern, it, name)))
                self._send("dmd_stream_begin", {"count": self._batch, "depth": depth},
                           self._options)
                self._job.begun = True
            entries = [next(self._entries)]
            self._job.first = self._job.first or (depth, entries)
            self._send("dmd_stream_push", *pixels, entries, 1, 0)
            # The next pattern may be long in coming.
            if self._batch and (index + 1) % self._batch == 0:
                self._send("dmd_stream_flush", 0)
        if depth:
            self._send("dmd_stream_finish", 0)
            if handle := self._owner():
                handle.note_fed(self._job)
        else:
            self._fail(None)

    def _is_over(self) -> bool:
        return self._job.over or not self._owner()

    def _send(self, name: str, *arguments: object) -> None:
        while not self._try(name, arguments):
            time.sleep(ROOM_SECONDS)

    def _try(self, name: str, arguments: tuple[object, ...]) -> bool:
        """Returns False if there is no room yet."""
        if handle := self._owner():
            try:
                handle.call_for(self._job, name, arguments)
            except Timeout:
                return False
        return True

    def _fail(self, error: BaseException | None) -> bool:
        handle = self._owner()
        return handle.fail(self._job, error) if handle else False
