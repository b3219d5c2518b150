# SPDX-License-Identifier: GPL-2.0-only
"""A connection to one "dmdctl serve", which any number of threads and handles may use.

Threads of its own read and write, so that Ctrl-C never leaves half a message. They do nothing but
block on a pipe, which works on every system. A signal's handler or a finalizer may make a call in
the middle of another, so calls take no lock.
"""

import contextlib
import itertools
import os
import queue
import struct
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from errno import EOPNOTSUPP

from . import _wire
from ._address import Address
from ._errors import Disconnected, Error, error_for
from ._heartbeat import BEAT_SECONDS
from ._pipe import Pipe
from ._wire import HEADER, Reply, Value

# Waiting is counted in ticks, so a pause of this process is not taken for the board's silence.
TICK_SECONDS, SILENCE_SECONDS = 0.1, 3.0
# For the greeting. At a terminal, ssh may be asking for a password.
GREETING_SECONDS, TERMINAL_SECONDS = 15.0, 60.0
GREETING_BYTES = READ_BYTES = 65536
# How far a chain runs ahead of its replies. Any other call has to wait until that is through.
# On a fast link it is a time, which bridges the moments in which the server sends a batch.
AHEAD_BYTES, AHEAD_SECONDS, MOST_AHEAD_BYTES, AHEAD_REQUESTS = 2 << 20, 0.15, 32 << 20, 200

# In a thread that reads or writes, "errand" is the last thread that aside() has started.
own_thread = threading.local()


def aside(function: Callable[..., object], *arguments: object) -> None:
    """For finalizers. The collector runs those in any thread, even one that a call depends on."""
    def errand(earlier: threading.Thread | None) -> None:
        if earlier:
            earlier.join()
        function(*arguments)

    if hasattr(own_thread, "errand"):
        thread = threading.Thread(target=errand, args=[own_thread.errand], name="dmd_drm errand")
        thread.start()
        own_thread.errand = thread
    else:
        function(*arguments)


class Request:
    def __init__(self, size: int, then: Callable[[Reply], None]) -> None:
        self.size, self.then = size, then
        self.reply: Reply | None = None
        self.woken = threading.Lock()
        self.woken.acquire()

    def wake(self) -> None:
        """Its reply and the link's end may both come."""
        with contextlib.suppress(RuntimeError):
            self.woken.release()


class Link:
    """join() gives one, and each join() needs a leave()."""

    # By the process and the command. The DMDs of a board can start together only on one link.
    _known: dict[object, "Link"] = {}
    _locks: dict[object, contextlib.AbstractContextManager[object]] = {}

    @classmethod
    def join(cls, address: Address, user: object) -> "Link":
        key = os.getpid(), address.command
        with cls._locks.setdefault(key, threading.RLock()):
            if not (link := cls._known.get(key)) or link._failure:
                link = cls._known[key] = cls(address, key)
            link._users.add(id(user))
            return link

    def leave(self, user: object) -> None:
        with self._locks[self._key]:
            self._users.discard(id(user))
            if self._users:
                return
            if self._known.get(self._key) is self:
                del self._known[self._key]
        self._end(f"the link to {self.place} is closed", gently=True)

    def __init__(self, address: Address, key: object) -> None:
        self.place, self._key = address.place, key
        self._users: set[int] = set()
        self._failure = self._release = ""
        self._calls: frozenset[str] = frozenset()
        self._numbers = itertools.count()
        self._input, self._heard = bytearray(), 0
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._greeting = Request(0, lambda reply: None)
        self._waiting = {0: self._greeting}
        self._pipe = Pipe(address)
        try:
            self._start(self._read)
            self._wait_for_greeting()
            self._beat = None if self._pipe.add_heartbeats() else BEAT_SECONDS
            self._outbox.put(_wire.MAGIC + _wire.VERSION + b"\n")
            self._start(self._write)
        except BaseException:
            self._pipe.requests.close()
            self._end(f"the link to {self.place} was not opened")
            raise

    def number(self) -> int:
        """For a request or a chain."""
        return next(self._numbers) % 0xffffffff + 1

    def send(self, name: str, values: Iterable[Value], then: Callable[[Reply], None],
             chain: int = 0) -> Request:
        """The thread that reads will call then, which must not wait."""
        if self._failure:
            raise Disconnected(self._failure)
        if name not in self._calls:
            raise error_for(EOPNOTSUPP, f"the dmdctl of {self.place} is of release "
                                        f"{self._release}, which has no {name}")
        message = _wire.request(tag := self.number(), chain, name, values)
        request = self._waiting[tag] = Request(len(message), then)
        self._outbox.put(message)
        return request

    def wait(self, request: Request) -> Reply:
        """A call may take any time, as long as the server's heartbeats come."""
        if sys.is_finalizing() or hasattr(own_thread, "errand"):
            raise Error("a DMD on another computer cannot be used from __del__ at this moment")
        heard, ticks = self._heard, 0
        while not request.reply:
            if self._failure:
                raise Disconnected(self._failure)
            if not request.woken.acquire(timeout=TICK_SECONDS):
                heard, ticks = self._heard, ticks + 1 if heard == self._heard else 0
                if ticks * TICK_SECONDS >= SILENCE_SECONDS:
                    self._end(f"the link to {self.place} has been silent for "
                              f"{SILENCE_SECONDS:g} s{self._pipe.last_words()}")
        return request.reply

    def _wait_for_greeting(self) -> None:
        seconds = TERMINAL_SECONDS if os.isatty(0) else GREETING_SECONDS
        if not any(self._greeting.woken.acquire(timeout=TICK_SECONDS)
                   for _ in range(round(seconds / TICK_SECONDS))):
            raise Disconnected(f"no greeting from dmdctl serve has come from {self.place} in "
                               f"{seconds:g} s{self._pipe.last_words(bytes(self._input))}")
        if self._failure:
            raise Disconnected(self._failure)

    def _start(self, work: Callable[[], None]) -> None:
        threading.Thread(target=work, name="dmd_drm link", daemon=True).start()

    def _end(self, why: str, gently: bool = False) -> None:
        """The first cause stands."""
        self._failure = self._failure or why
        for request in self._waiting.copy().values():
            request.wake()
        self._outbox.put(None)
        self._pipe.end(gently)

    def _write(self) -> None:
        own_thread.errand = None
        # If the pipe breaks, the thread that reads learns why.
        with contextlib.suppress(OSError), self._pipe.requests as pipe:
            while message := self._next_message():
                view = memoryview(message)
                while view:
                    view = view[pipe.write(view):]

    def _next_message(self) -> bytes | None:
        try:
            return self._outbox.get(timeout=self._beat)
        except queue.Empty:
            return _wire.HEARTBEAT

    def _read(self) -> None:
        own_thread.errand = None
        with self._pipe.replies:
            try:
                why = self._read_greeting() or self._read_replies()
            except (EOFError, OSError):
                if self._calls:
                    self._pipe.status()
                    why = f"the link to {self.place} has dropped{self._pipe.last_words()}"
                else:
                    why = self._pipe.why_no_server(bytes(self._input))
            except (struct.error, KeyError):
                why = (f"the link to {self.place} is garbled; something other than dmdctl serve "
                       "has written to it")
        self._end(why, gently=bool(self._calls))

    def _receive(self) -> None:
        if not (data := self._pipe.replies.read(READ_BYTES)):
            raise EOFError
        self._input += data
        self._heard += 1

    def _take(self, size: int) -> bytes:
        while len(self._input) < size:
            self._receive()
        data = bytes(self._input[:size])
        del self._input[:size]
        return data

    def _read_greeting(self) -> str | None:
        """Returns what is wrong with it. A login may write other things first."""
        while not (found := _wire.GREETING.search(self._input)):
            if len(self._input) > GREETING_BYTES:
                return (f"{self.place} writes something other than the greeting of dmdctl serve"
                        f"{self._pipe.last_words(bytes(self._input))}")
            self._receive()
        versions, self._release, calls = map(_wire.printable, found.groups())
        if _wire.VERSION.decode() not in versions.split():
            return (f"the dmdctl of {self.place}, of release {self._release}, speaks version "
                    f"{versions} of the protocol, and this dmd_drm only 1; install that release")
        self._take(found.end())
        self._calls = frozenset(calls.split())
        self._waiting.pop(0).wake()
        return None

    def _read_replies(self) -> str:
        while True:
            size, tag = HEADER.unpack(self._take(HEADER.size))
            if size % 8 or size > 2 * _wire.MAX_BODY or (tag and tag not in self._waiting):
                raise KeyError(tag)
            if not size and not tag:
                continue
            reply = _wire.reply(self._take(size))
            if not tag:
                return f"the dmdctl of {self.place} has ended the link: {reply.sentence}"
            request = self._waiting.pop(tag)
            request.then(reply)
            request.reply = reply
            request.wake()
            del request


class Chain:
    """Calls that go ahead without their replies. After one has failed, no other is carried out."""

    def __init__(self, link: Link, then: Callable[[Reply], None]) -> None:
        self._link, self._then = link, then
        self.number = link.number()
        self._ahead: deque[Request] = deque()
        self._bytes, self._answered_bytes, self._began = 0, 0, time.monotonic()
        self._failed: Reply | None = None
        # Another thread calls this with the first error, in case nothing more is sent.
        self.on_error: Callable[[Error], object] | None = None

    def send(self, name: str, values: Iterable[Value]) -> None:
        """It waits only for room. What it raises is from an earlier call."""
        while len(self._ahead) > 1 and (self._bytes > self._room() or
                                        len(self._ahead) >= AHEAD_REQUESTS):
            self._wait()
        self._check()
        self._ahead.append(self._link.send(name, values, self._note, self.number))
        self._bytes += self._ahead[-1].size

    def drain(self) -> None:
        while self._ahead:
            self._wait()
        self._check()

    def _room(self) -> float:
        """The first patterns are answered at once however slow the DMD is, so they say little."""
        rate = self._answered_bytes / max(time.monotonic() - self._began, 2 * AHEAD_SECONDS)
        return min(max(AHEAD_BYTES, rate * AHEAD_SECONDS), MOST_AHEAD_BYTES)

    def _wait(self) -> None:
        self._link.wait(self._ahead[0])
        size = self._ahead.popleft().size
        self._bytes -= size
        self._answered_bytes += size

    def _check(self) -> None:
        if self._failed:
            raise self._failed.error()

    def _note(self, reply: Reply) -> None:
        self._then(reply)
        if not self._failed and reply.result < 0:
            self._failed = reply
            if on_error := self.on_error:
                aside(on_error, reply.error())
