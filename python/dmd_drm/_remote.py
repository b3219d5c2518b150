# SPDX-License-Identifier: GPL-2.0-only
"""libdmd on another computer."""

import contextlib
import errno
import time
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from . import _library as c
from ._address import Address
from ._errors import Error, error_for
from ._link import Chain, Link, Request
from ._wire import NUMBER, Reply, Value

MAX_DEVICES, MAX_GUESSES = 256, 1024
# The board's clock is compared with this computer's so often, and they drift apart by this share.
CLOCK_LOOKS, CLOCK_DRIFT = 3, 200e-6
PIXELS_AT = {"dmd_stream_push": 1, "dmd_set_write": 2, "dmd_show_pixels": 2, "dmd_show_window": 4}


def packed(values: Sequence[Any], at: int, depth: int) -> list[Any]:
    """The pixels, stride and type begin there. A binary pattern travels as a bit a mirror."""
    if depth == 1 and values[at + 2] == c.DMD_PIXELS_U8:
        bits = np.packbits(np.asarray(values[at]), -1)
        return [*values[:at], bits.data, 0, c.DMD_PIXELS_RAW, *values[at + 3:]]
    return list(values)


class Stream(Chain):
    """The calls of one stream. The server waits for room, so they need no lock on the handle."""

    def __init__(self, remote: "Remote", handle: int, depth: int) -> None:
        super().__init__(remote.link, remote.note)
        self._handle, self._depth = handle, depth

    def call(self, name: str, arguments: Sequence[Any]) -> None:
        """The arguments lack the handle, and end with a timeout, which is ignored."""
        values = [self._handle, *arguments[:-1], -1]
        if name == "dmd_stream_push":
            values = packed(values, 1, self._depth)
        elif name == "dmd_stream_deepen":
            self._depth = arguments[0]
        self.send(name, c.to_values(name, values))
        # Who gives a batch size wants the patterns taken no sooner than they are needed.
        if name in ("dmd_stream_flush", "dmd_stream_finish"):
            self.drain()


class Remote:
    """As Library, but through "dmdctl serve". It saves round trips where no caller can tell."""

    def __init__(self, address: Address, finish_ns: int = 0) -> None:
        self._address, self._finish_ns = address, finish_ns
        self.link: Link
        self._handle, self._simulated = 0, False
        # The depth of each set, and under the handle's number that of its stream
        self._depths: dict[int, int] = {}
        # Each reply brings what dmd_take_warning() would give.
        self._warnings: deque[bytes] = deque()
        # The writes to each new set, until its first use
        self._filling: dict[int, Chain] = {}
        # The latest stream's calls, if they need not wait for each other
        self.stream: Stream | None = None
        # After show() has replaced a run, the module asks for both doses. They go with the call.
        self._has_played = False
        self._doses: dict[int, Request] = {}
        self._offset_ns: int | None = None
        self._guesses: dict[object, int] = {}

    def call(self, name: str, *arguments: Any) -> Any:
        if name == "dmd_open":
            return self._dmd_open(*arguments)
        if name == "dmd_guess_depth":
            if len(self._guesses) > MAX_GUESSES:
                self._guesses = {}
            return self._guesses.get(arguments) or \
                self._guesses.setdefault(arguments, self._ask(name, *arguments))
        if name in ("dmd_fit_window", "dmd_shares_for_white"):
            return self._ask(name, *arguments)
        if arguments[0] not in self._depths:
            raise Error("the patterns are closed" if self._depths else "the DMD is closed")
        if name == "dmd_get_dose" and (request := self._doses.pop(arguments[1], None)):
            return self._result(name, arguments, request)
        self._doses.clear()
        if special := getattr(self, f"_{name}", None):
            return special(*arguments)

        if chain := self._filling.pop(arguments[0], None):
            chain.drain()
        request = self._send(name, self._values(name, arguments))
        if name.startswith("dmd_show") and self._has_played:
            self._doses = {it: self._send("dmd_get_dose", [self._handle, it])
                           for it in (c.DMD_DOSE_PREVIOUS, c.DMD_DOSE_LATEST)}
        result = self._result(name, arguments, request)
        if name.startswith(("dmd_show", "dmd_play", "dmd_queue")):
            self._has_played = not name.startswith("dmd_show")
        return result

    def find(self, name: bytes | None = None) -> list[c.Record]:
        with self._visit():
            return [c.from_bytes(c.DEVICE, it) for it in self._devices(name)]

    def call_on_devices(self, function: str, name: bytes | None) -> list[Error]:
        with self._visit():
            if not (devices := self._devices(name)):
                return [error_for(errno.ENODEV, "found no DMD")]
            replies = [self.link.wait(self._send(function, [it])) for it in devices]
            return [it.error() for it in replies if it.result < 0]

    def start_together(self, handles: list[tuple[Any, int]]) -> None:
        """They are all on this link."""
        if not all(library._depths for library, _ in handles):
            raise Error("the DMD is closed")
        self._exchange("dmd_start_together",
                       b"".join(NUMBER.pack(number) for _, number in handles), len(handles))

    def poll(self, fd: int, seconds: float) -> None:
        """The next call tells of any error."""
        with contextlib.suppress(Error):
            self._exchange("link_poll", fd, round(seconds * 1e9))

    def note(self, reply: Reply) -> None:
        if reply.warning:
            self._warnings.append(reply.warning)

    # The calls that need more than to be passed on. call() finds each by its name.

    def _dmd_open(self, name: bytes | None, flags: int) -> int:
        def opened(reply: Reply) -> None:
            self.note(reply)
            self._handle = max(reply.result, 0)
            # Ctrl-C has ended the call, and other DMDs may keep the link open.
            if self._handle and given_up:
                with contextlib.suppress(Error):
                    self._send("dmd_close", [self._handle])

        given_up = False
        self.link = Link.join(self._address, self)
        try:
            self._checked(self.link.send("dmd_open", [name, flags], opened))
            self._depths[self._handle] = 0
            self._simulated = bool(self._ask("dmd_get_info", self._handle)["flags"] &
                                   c.DMD_SIMULATED)
            if self._finish_ns:
                self._exchange("link_finish", self._handle, self._finish_ns)
        except BaseException:
            given_up = True
            self._dmd_close(self._handle)
            raise
        return self._handle

    def _dmd_close(self, handle: int) -> None:
        self._depths.clear()
        try:
            with contextlib.suppress(Error):
                if handle:
                    self._exchange("dmd_close", handle)
        finally:
            self.link.leave(self)

    def _dmd_take_warning(self, handle: int) -> bytes | None:
        texts = [self._warnings.popleft() for _ in range(len(self._warnings))]
        return b"; ".join(dict.fromkeys(texts)) or None

    def _dmd_set_new_within(self, handle: int, shape: c.Record, *rest: object) -> int:
        number: int = self._ask("dmd_set_new_within", handle, shape, *rest)
        self._depths[number], self._filling[number] = shape["depth"], Chain(self.link, self.note)
        return number

    def _dmd_video_new(self, handle: int, mode: c.Record) -> int:
        number: int = self._ask("dmd_video_new", handle, mode)
        self._depths[number] = 0
        return number

    def _dmd_set_in_pieces(self, number: int) -> int:
        """Each write to such a set may upload it, and so fail as a call that plays does."""
        if in_pieces := self._exchange("dmd_set_in_pieces", number).result:
            self._filling.pop(number, None)
        return in_pieces

    def _dmd_set_window(self, *arguments: Any) -> None:
        self._fill("dmd_set_window", arguments)

    def _dmd_set_write(self, *arguments: Any) -> None:
        self._fill("dmd_set_write", arguments)

    def _dmd_set_free(self, number: int) -> None:
        del self._depths[number]
        self._filling.pop(number, None)
        self._exchange("dmd_set_free", number)

    def _dmd_stream_begin(self, handle: int, shape: c.Record, options: c.Record) -> None:
        # The thread of the last stream may be about to send one more pattern.
        if self.stream:
            self._send("link_cancel", [self.stream.number])
        self._ask("dmd_stream_begin", handle, shape, options)
        self._depths[handle], self._has_played = shape["depth"], True
        # Simulated time passes only when a push has had no room, so each needs its answer.
        self.stream = None if self._simulated else Stream(self, handle, shape["depth"])

    def _dmd_stream_deepen(self, handle: int, depth: int, timeout_ns: int) -> None:
        self._ask("dmd_stream_deepen", handle, depth, timeout_ns)
        self._depths[handle] = depth

    def _dmd_get_times(self, *arguments: Any) -> tuple[int, bytes]:
        """They go from the board's clock to this computer's."""
        count, data = self._ask("dmd_get_times", *arguments)
        if self._simulated or not data:
            return count, data
        times: Any = np.frombuffer(data, c.TIME).copy()
        now, offset, doubt = self._compare_clocks()
        start = times["start_ns"].astype(np.int64)
        times["start_ns"] = np.maximum(start + offset, 0)
        times["doubt_ns"] = np.minimum(times["doubt_ns"] + abs(now - start) * CLOCK_DRIFT + doubt,
                                       2 ** 32 - 1)
        times["flags"][start + offset < 0] |= c.DMD_TIME_LOST
        return count, times.tobytes()

    # The rest serve those.

    def _compare_clocks(self) -> tuple[int, int, int]:
        """The board's time, what to add to it, and by how much that may be wrong."""
        looks = []
        for _ in range(CLOCK_LOOKS):
            before = time.monotonic_ns()
            now = self._exchange("dmd_now", self._handle).result
            half = (time.monotonic_ns() - before) // 2
            looks.append((half, before + half - now, now))
        half, offset, now = min(looks)
        half += round(time.get_clock_info("monotonic").resolution * 1e9)
        # For as long as it can be right, the last offset stays, and so does each exposure's time.
        if self._offset_ns is None or abs(offset - self._offset_ns) > 2 * half:
            self._offset_ns = offset
        return now, self._offset_ns, half + abs(offset - self._offset_ns)

    def _fill(self, name: str, arguments: Sequence[Any]) -> None:
        """load() and play() use a new set before they return, and so get any error in time."""
        if chain := self._filling.get(arguments[0]):
            chain.send(name, self._values(name, arguments))
        else:
            self._ask(name, *arguments)

    @contextlib.contextmanager
    def _visit(self) -> Iterator[None]:
        self.link = Link.join(self._address, self)
        try:
            yield
        finally:
            self.link.leave(self)

    def _devices(self, name: bytes | None) -> list[bytes]:
        data, size = self._exchange("dmd_find", name, None, MAX_DEVICES).output, c.DEVICE_BYTES
        return [data[it:it + size] for it in range(0, len(data), size)]

    def _values(self, name: str, arguments: Sequence[Any]) -> list[Value]:
        if at := PIXELS_AT.get(name):
            depth = arguments[1] if name.startswith("dmd_show") else self._depths[arguments[0]]
            arguments = packed(arguments, at, depth)
        return c.to_values(name, arguments)

    def _send(self, name: str, values: Sequence[Value]) -> Request:
        return self.link.send(name, values, self.note)

    def _exchange(self, name: str, *values: Value) -> Reply:
        return self._checked(self._send(name, values))

    def _checked(self, request: Request) -> Reply:
        if (reply := self.link.wait(request)).result < 0:
            raise reply.error()
        return reply

    def _ask(self, name: str, *arguments: Any) -> Any:
        return self._result(name, arguments, self._send(name, self._values(name, arguments)))

    def _result(self, name: str, arguments: Sequence[Any], request: Request) -> Any:
        result, sentence, _, output = self._checked(request)
        plain = c.from_output(name, arguments, result, output)
        return plain | {"why": sentence} if name == "dmd_plan" and plain["refusal"] else plain


AnyLibrary = c.Library | Remote
