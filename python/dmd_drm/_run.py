# SPDX-License-Identifier: GPL-2.0-only
"""Waiting for patterns, and feeding a stream."""

import contextlib
import math
import threading
import time
from collections.abc import Iterator

from . import _library as c
from ._errors import Error, Timeout
from ._handle import Handle
from ._pixels import Format
from ._settings import number

# How soon a waiting thread sees what another has done, and a stream sees room.
POLL_SECONDS = 0.05
ROOM_SECONDS = 0.001


class Run:
    """Patterns that play() or stream() has started."""

    def __init__(self, handle: Handle) -> None:
        self._handle = handle
        self._over = False
        self._error: BaseException | None = None
        self._reported = False

    def wait(self, timeout: float | None = None) -> None:
        """Returns when all patterns have been shown, or a later call has ended them.

        It raises what went wrong meanwhile, such as a Fault. Any exception but Timeout,
        Ctrl-C included, leaves the light off.
        """
        seconds = math.inf if timeout is None else number("timeout", timeout, 0, math.inf, " s")
        deadline = time.monotonic() + seconds
        with self._dark_on_error():
            while not self.done() and (left := deadline - time.monotonic()) > 0:
                self._pause(min(left, POLL_SECONDS))
        if not self._over:
            raise Timeout(f"the patterns have not ended in {seconds:g} s")

    def done(self) -> bool:
        """Whether wait() would return at once. It raises what that would."""
        with self._handle.lock:
            if not self._over:
                try:
                    self._over = self._has_ended()
                except Error as error:
                    self._fail(error)
            if self._error:
                self._reported = True
                raise self._error
            return self._over

    def _has_ended(self) -> bool:
        try:
            self._handle.call("dmd_wait", 0)
        except Timeout:
            return False
        return True

    def _pause(self, seconds: float) -> None:
        with self._handle.lock:
            if self._over:
                return
            fd = self._handle.call("dmd_get_fd")
        self._handle.library.poll(fd, seconds)

    @contextlib.contextmanager
    def _dark_on_error(self) -> Iterator[None]:
        try:
            yield
        except BaseException:
            self._fail(None)
            raise

    def _fail(self, error: BaseException | None) -> None:
        """Turns the light off, unless it is a later call's by now."""
        with self._handle.lock:
            if not self._over:
                self._over, self._error = True, error
                with contextlib.suppress(Error):
                    self._handle.call("dmd_stop")

    def _retire(self) -> BaseException | None:
        """Leaves the DMD to a later call. Returns the error, if it is still pending."""
        self._over = True
        error = None if self._reported else self._error
        self._reported = True
        return error


class Stream(Run):
    """A thread takes the patterns from the iterator, as there is room for them."""

    def __init__(self, handle: Handle, patterns: Iterator[object], form: Format,
                 entries: Iterator[c.Entry], options: c.Record, batch: int) -> None:
        super().__init__(handle)
        self._begun = False
        self._fed = threading.Event()
        self._thread = threading.Thread(target=self._feed, name="dmd_drm stream", daemon=True,
                                        args=(patterns, form, entries, options, batch))

    def _feed(self, patterns: Iterator[object], form: Format, entries: Iterator[c.Entry],
              options: c.Record, batch: int) -> None:
        try:
            depth = 0
            for index, pattern in enumerate(patterns):
                name = f"pattern {index}"
                if depth:
                    pixels = form.convert(pattern, depth, name)
                else:
                    depth, pixels = form.at_depth(lambda it: (it, form.convert(pattern, it, name)))
                    self._send("dmd_stream_begin", {"count": batch, "depth": depth}, options)
                    self._begun = True
                self._send("dmd_stream_push", *pixels, [next(entries)], 1, 0)
                # The next pattern may be long in coming.
                if batch and (index + 1) % batch == 0:
                    self._send("dmd_stream_flush", 0)
                if self._over:
                    return
            if depth:
                self._send("dmd_stream_finish", 0)
            else:
                self._fail(None)
        except BaseException as error:
            self._fail(error)
        finally:
            self._fed.set()

    def _send(self, name: str, *arguments: object) -> None:
        while True:
            try:
                with self._handle.lock:
                    if not self._over:
                        self._handle.call(name, *arguments)
                    return
            except Timeout:
                time.sleep(ROOM_SECONDS)

    def _sent(self) -> c.Record | None:
        """The status, once it is this stream's."""
        status = self._handle.call("dmd_get_status")
        return status if self._begun and status["stream_entries"] else None

    def _wait_for_start(self) -> None:
        with self._dark_on_error():
            while not self.done() and not self._sent():
                time.sleep(ROOM_SECONDS)

    def _has_ended(self) -> bool:
        # dmd_wait() would finish the stream. An iterator may block, and must not hide a fault.
        if self._fed.is_set() or ((status := self._sent()) and status["sequence"] == "fault"):
            return super()._has_ended()
        return False

    def _pause(self, seconds: float) -> None:
        if self._fed.is_set():
            super()._pause(seconds)
        else:
            self._fed.wait(seconds)
