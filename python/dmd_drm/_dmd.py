# SPDX-License-Identifier: GPL-2.0-only
"""A DMD, and the sets of patterns that are loaded for it."""

from __future__ import annotations

import contextlib
import functools
import itertools
import os
from collections.abc import Iterable, Sequence, Sized
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _library as c
from . import _address, _balance, _dose, _flow, _notebook, _records, _steps, _times, _video
from ._calls import public
from ._contents import Contents, Converter, Pixels
from ._errors import ENDINGS, Error, Refused, warn
from ._handle import Handle, Job
from ._pixels import Array, Format, check_pages, warn_of_pages
from ._records import Device, Info, Plan, Status
from ._remote import AnyLibrary, Remote
from ._run import Run
from ._settings import (Between, Complement, Depth, Each, Edge, Order, Reset, Settings, Times,
                        nanoseconds, whole)
from ._sim import Simulator
from ._source import Source
from ._spool import is_generator, spool
from ._stream import Feeder

FORMAT = "depth", "white", "packed", "scale", "left", "top", "mask"
JOB = "start", "already_lit", "between"
ANY_BYTES = 2 ** 64 - 1


class DMD(contextlib.AbstractContextManager["DMD"]):
    """What open() gives. Closing it, or leaving its "with" block, turns the DMD off.

    show(), play(), stream() and load() each replace what was playing. Any thread may call.
    help(Settings) explains the keywords. A call refuses those whose type is None.
    """

    def __init__(self, library: AnyLibrary, number: int) -> None:
        self._handle = Handle(library, number)
        record = self._handle.call("dmd_get_info")
        self.info: Info = _records.info(record)
        self._flags: int = record["flags"]
        self.shape: tuple[int, int] = self.info.rows, self.info.columns
        self.sim = Simulator(self._handle, self.shape, self.info.simulated)
        if self.sim:
            self._handle.use_simulated_time()

    def __repr__(self) -> str:
        device = self.info.device
        return f"<{device.part} {device.name or 'for planning'}, shape {self.shape}>"

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.sim._keep_light()
        if not error:
            self.close()
        elif (pending := self._handle.close()) and not isinstance(pending, ENDINGS):
            warn(f"a stream ended in {pending!r}")

    @public
    def close(self) -> None:
        """Turns the DMD off. It then raises a fault or a stream's error that is still pending."""
        self.sim._keep_light()
        if pending := self._handle.close():
            raise pending

    @public
    def now(self) -> float:
        """The time by which the DMD plays: time.monotonic(), or the simulator's own."""
        self._handle.clock.note_look()
        return self._handle.clock.now()

    @public
    def sleep(self, seconds: float) -> None:
        """Lets so much of that time pass. On the simulator, time.sleep() lets none pass."""
        self._handle.clock.sleep(nanoseconds("the time", seconds, 0) / 1e9)

    @public
    def status(self) -> Status:
        """A fault is no error here."""
        self._handle.clock.note_look()
        record = self._handle.call("dmd_get_status")
        try:
            limit = self._handle.call("dmd_get_light_limit")
        except Refused:  # by the driver of release 1.1.0, which does not tell
            limit = None
        status = _records.status(record, limit)
        if status.fault:
            self._handle.fault_told = True
        return status

    @public
    def dose(self, *, previous: bool = False) -> _dose.Dose:
        """What the latest play(), stream() or show() has really shown, or the one before it."""
        self._handle.clock.note_look()
        which = c.DMD_DOSE_PREVIOUS if previous else c.DMD_DOSE_LATEST
        return _dose.dose(self._handle.call("dmd_get_dose", which))

    @public
    def times(self, first: int | None = None, count: int | None = None, *,
              previous: bool = False) -> _times.ExposureTimes:
        """When each exposure of the latest run has begun so far, or each of the run before it.

        first and count choose some of them. A negative first counts back from the last.
        """
        self._handle.clock.note_look()
        return _times.times(self._handle, first, count, previous)

    @public
    def wait_exposure(self, number: int, /, *, until: _times.Until = "ended",
                      timeout: float | None = None) -> None:
        """Returns when that exposure of the latest run has "ended", or has "begun".

        It raises Refused if that will never be. Otherwise it fails as Run.wait() does.
        """
        _times.wait(self._handle, number, until, timeout)

    @public
    def balance(self) -> _balance.Balance:
        """Video's colour shares as they are now, the white that they give, and the calibration."""
        return _balance.balance(self._handle.call("dmd_get_balance"))

    @public
    def use_balance(self, *, shares: Iterable[float] | None = None,
                    white_point: Iterable[float] | None = None) -> None:
        """For video that is shown from now on. With neither keyword, it is the unit's default.

        shares are red, green and blue's, and add up to 1. white_point is CIE 1931 x and y.
        """
        _balance.use(self._handle, shares, white_point)

    @public
    def use_picture_mode(self, name: str | None = None) -> None:
        """For video that is shown from now on: "smooth", "full", "bright", or the default."""
        if name is not None and not isinstance(name, str):
            raise TypeError(f"the picture mode is a name, not {name!r}")
        self._handle.call("dmd_use_picture_mode", encoded(name))

    @public
    def show_video(self, picture: ArrayLike, /, *, hz: float | None = None, flip_x: bool = False,
                   flip_y: bool = False) -> None:
        """Shows rows x columns x 3 bytes of sRGB in the mode of that size, until the next call."""
        _video.show(self._handle, picture, hz,
                    c.DMD_PLAY_FLIP_X * bool(flip_x) | c.DMD_PLAY_FLIP_Y * bool(flip_y))

    @public
    def show(self, pattern: ArrayLike, /, *, exposure: Times = None, dark: Times = None,
             period: Times = None, level: Each[float] = 1, light: Each[str] = "white",
             invert: Each[bool] = False, row_offset: Each[int] = 0, hold: Each[bool] = False,
             trigger_in: Each[bool] = False, trigger_out: Each[bool] = False, order: None = None,
             repeat: None = None, batch: None = None, fastest: bool = False, reset: Reset = "auto",
             rows: range | None = None, flip_x: bool = False, flip_y: bool = False,
             grey_by_level: bool = False, edge: Edge = "rising", in_delay: float = 0,
             drop_early: bool = False, out_delay: float = 0, out_width: float | None = None,
             start: None = None, already_lit: None = None, between: None = None,
             out_low: bool = False, complement: Complement = "dark", depth: Depth = None,
             white: float | None = None, packed: bool | None = None, scale: int | None = None,
             left: int | None = None, top: int | None = None,
             mask: ArrayLike | None = None) -> None:
        """Returns once the pattern is lit. It stays until the next call."""
        settings = Settings.of(locals()).without("show()", "order", "repeat", "batch", *JOB)
        if isinstance(pattern, Patterns):
            raise TypeError("show() takes one array, not a loaded set: write patterns.show(index)")
        form = settings.format(self.shape, self._handle.library)
        warn_of_pages(pattern)
        depth, pixels = form.at_depth(lambda it: (it, form.convert(pattern, it, "the pattern")))
        entries, options = settings.table(1, 1), settings.options()
        settings.warn_of_repeating("play(pattern, exposure=...)")
        if form.window:
            self._handle.replace("dmd_show_window", depth, *form.window.arguments, *pixels, entries,
                                 options)
        else:
            self._handle.replace("dmd_show_pixels", depth, *pixels, entries, options)

    @public
    def play(self, patterns: ArrayLike | Patterns, /, *, exposure: Times = None, dark: Times = None,
             period: Times = None, level: Each[float] = 1, light: Each[str] = "white",
             invert: Each[bool] = False, row_offset: Each[int] = 0, hold: Each[bool] = False,
             trigger_in: Each[bool] = False, trigger_out: Each[bool] = False, order: Order = None,
             repeat: float | None = None, batch: None = None, fastest: bool = False,
             reset: Reset = "auto", rows: range | None = None, flip_x: bool = False,
             flip_y: bool = False, grey_by_level: bool = False, edge: Edge = "rising",
             in_delay: float = 0, drop_early: bool = False, out_delay: float = 0,
             out_width: float | None = None, start: int | None = None,
             already_lit: float | None = None, between: Between = None, out_low: bool = False,
             complement: Complement = "dark", depth: Depth = None, white: float | None = None,
             packed: bool | None = None, scale: int | None = None, left: int | None = None,
             top: int | None = None, mask: ArrayLike | None = None) -> Run:
        """Plays a stack, a list of arrays or what load() gave. Returns once that has begun."""
        settings = Settings.of(locals()).without("play()", "batch").stepped(self._flags)
        if self._handle.cueing:
            settings.without("play() within together()", *JOB)
        return self._play(patterns, settings)._take_first_step()

    @public
    def queue(self, patterns: ArrayLike | Patterns, /, **keywords: Any) -> Run:
        """As play(), with its keywords, but after all that plays or is queued, and with no gap.

        It returns at once. They all become one Run. What is endless ends with its pass.
        """
        if unknown := keywords.keys() - Settings.__dataclass_fields__:
            raise TypeError(f"queue() takes no {min(unknown)}")
        settings = Settings(**keywords).without("queue()", "batch", *JOB)
        if self._handle.job.steps and not self._handle.job.over:
            raise Refused("nothing can be queued behind patterns with between; wait for them")
        return self._play(patterns, settings, queued=True)

    def _play(self, patterns: ArrayLike | Patterns, settings: Settings,
              queued: bool = False) -> Run:
        with contextlib.ExitStack() as cleanup:
            options = settings.options()
            if isinstance(patterns, Patterns):
                settings.without("play() of loaded patterns", *FORMAT)
                if patterns._dmd is not self:
                    raise Refused("the patterns were loaded for another DMD")
                entries = settings.table(len(patterns), self.info.max_slots)
            else:
                form = settings.format(self.shape, self._handle.library)
                stack = form.stack(patterns)
                entries = settings.table(len(stack), self.info.max_slots)
                patterns = cleanup.enter_context(self._fill(stack, form, options))
            settings.need_time("play()")
            job, options = Job(steps=settings.steps()), patterns._flipped(options)
            entries = patterns._contents.entries(entries, options)
            if queued:
                job = _flow.queue(self._handle, patterns._number, entries, options)
            else:
                (first, its_options), *later = _steps.resume(entries, options)
                if later and patterns._in_pieces:
                    raise Refused("the patterns are too large for memory, so no pass can follow "
                                  "one that is resumed; play the rest of that pass by itself")
                self._handle.replace("dmd_play", first, len(first), its_options,
                                     on=patterns._number, job=job)
                for part in later:
                    _flow.queue(self._handle, patterns._number, *part)
            form = patterns._form
            plan = functools.partial(self._plan, patterns._contents.patterns, patterns.depth,
                                     entries, _steps.from_the_top(options), form)
        return Run(self._handle, job, form, plan)

    @public
    def stream(self, patterns: Iterable[ArrayLike], /, *, exposure: Times = None,
               dark: Times = None, period: Times = None, level: Each[float] = 1,
               light: Each[str] = "white", invert: Each[bool] = False, row_offset: Each[int] = 0,
               hold: Each[bool] = False, trigger_in: Each[bool] = False,
               trigger_out: Each[bool] = False, order: None = None, repeat: None = None,
               batch: int | None = None, fastest: bool = False, reset: Reset = "auto",
               rows: range | None = None, flip_x: bool = False, flip_y: bool = False,
               grey_by_level: bool = False, edge: Edge = "rising", in_delay: float = 0,
               drop_early: bool = False, out_delay: float = 0, out_width: float | None = None,
               start: int | None = None, already_lit: float | None = None, between: Between = None,
               out_low: bool = False, complement: Complement = "dark", depth: Depth = None,
               white: float | None = None, packed: bool | None = None, scale: int | None = None,
               left: int | None = None, top: int | None = None,
               mask: ArrayLike | None = None) -> Run:
        """Shows each pattern of any iterable once. Another thread takes them as they are needed.

        It returns at once; with trigger_in, when the first batch is ready for its triggers.
        """
        settings = Settings.of(locals()).without("stream()", "order", "repeat").stepped(self._flags)
        form = settings.format(self.shape, self._handle.library)
        if isinstance(patterns, np.ndarray):
            form.check_stack(patterns.shape)
        check_pages(patterns)
        settings.need_time("stream()")
        count = len(patterns) if isinstance(patterns, Sized) else None
        source, options = Source.of(iter(patterns)), settings.options()
        job, whole_job = Job(source, steps=settings.steps()), _steps.from_the_top(options)
        feeder = Feeder(self._handle, job, source, Converter(form, self._flags, patterns),
                        settings.entries(itertools.repeat(0), count), options,
                        0 if settings.batch is None else whole("batch", settings.batch, 1))
        run = Run(self._handle, job, form,
                  lambda: self._plan(1, *job.first, whole_job, form) if job.first else None)
        try:
            # The call only asks whether the DMD is there.
            self._handle.replace("dmd_get_status", job=job)
            source.warn_of_losses()
            self._handle.clock.start(feeder)
            if settings.trigger_in is not False:
                run._wait_for_start()
        except BaseException:
            if self._handle.job is job:
                self._handle.fail(job, None)
            raise
        return run._take_first_step()

    @public
    def load(self, patterns: ArrayLike | Iterable[ArrayLike], *, depth: Depth = None,
             white: float | None = None, packed: bool = False, flip_x: bool = False,
             flip_y: bool = False, scale: int | None = None, left: int | None = None,
             top: int | None = None, mask: ArrayLike | None = None) -> Patterns:
        """Uploads a stack, a list or a generator of arrays for later calls. It leaves the DMD dark.

        Earlier sets stay in the store for as long as there is room.
        """
        settings = Settings(depth=depth, white=white, packed=packed, flip_x=flip_x,
                            flip_y=flip_y, scale=scale, left=left, top=top, mask=mask)
        form, options = settings.format(self.shape, self._handle.library), settings.options()
        given: Any = patterns
        if is_generator(given):
            given = spool(given, form, 8 * self.info.store_bytes)
        loaded = self._fill(form.stack(given), form, options)
        loaded._flips = options["flags"]
        self._handle.replace("dmd_load", options, on=loaded._number)
        return loaded

    @public
    def plan(self, patterns: ArrayLike | Patterns, /, *, exposure: Times = None, dark: Times = None,
             period: Times = None, level: Each[float] = 1, light: Each[str] = "white",
             invert: Each[bool] = False, row_offset: Each[int] = 0, hold: Each[bool] = False,
             trigger_in: Each[bool] = False, trigger_out: Each[bool] = False, order: Order = None,
             repeat: float | None = None, batch: None = None, fastest: bool = False,
             reset: Reset = "auto", rows: range | None = None, flip_x: bool = False,
             flip_y: bool = False, grey_by_level: bool = False, edge: Edge = "rising",
             in_delay: float = 0, drop_early: bool = False, out_delay: float = 0,
             out_width: float | None = None, start: None = None, already_lit: None = None,
             between: Between = None, out_low: bool = False, complement: Complement = "dark",
             depth: Depth = None, white: float | None = None, packed: bool | None = None,
             scale: int | None = None, left: int | None = None, top: int | None = None,
             mask: ArrayLike | None = None) -> Plan:
        """What play() would do, or why it would refuse. A number stands for so many patterns."""
        settings = Settings.of(locals()).without("plan()", "batch", "start", "already_lit")
        settings = settings.stepped(self._flags)
        form = settings.format(self.shape, self._handle.library)
        if isinstance(patterns, Patterns):
            contents, depth, form = patterns._contents, patterns.depth, patterns._form
        elif isinstance(patterns, (int, np.integer)):
            contents = Contents(form, self._flags, whole("the number of patterns", patterns, 1))
            depth = form.depth or 1
        else:
            stack = form.stack(patterns)
            contents = Contents(form, self._flags, stack)

            def check_all(depth: int) -> int:
                for index in range(len(stack)):
                    contents.place(index, stack[index], depth)
                return depth

            depth = form.at_depth(check_all)
        settings.need_time("plan()")
        # First with one entry, so that no table is built for an absurd number of patterns.
        for it in Settings(order=[0], fastest=True), settings:
            entries = contents.entries(it.table(contents.count, self.info.max_slots), it.options())
            plan = self._plan(contents.patterns, depth, entries, it.options(), form)
        if plan.refusal:
            warn(f"play() would be refused: {plan.refusal}")
        return plan

    def _plan(self, count: int, depth: int, entries: list[c.Entry], options: c.Record,
              form: Format) -> Plan:
        with self._handle.lock:
            plan = _records.plan(self._handle.call("dmd_plan", {"count": count, "depth": depth},
                                                   entries, len(entries), options))
            with contextlib.suppress(Refused):  # by a server that does not have the call
                plan._timeline = self._handle.call("dmd_get_timeline",
                                                   min(plan.slots, _notebook.MAX_STEPS))
        plan.depth, plan.guess = depth, form.guess()
        return plan

    @public
    def trigger(self) -> None:
        """One trigger, for an exposure with trigger_in. It returns at once."""
        self._handle.call("dmd_trigger")

    @public
    def wait(self, timeout: float | None = None) -> None:
        """Run.wait() for the latest play() or stream(). After show(), it only raises a fault."""
        Run(self._handle, self._handle.latest_job()).wait(timeout)

    @public
    def pause(self, at: _flow.At = "exposure", timeout: float | None = None) -> bool:
        """Pauses in the dark at the end of the "exposure" or the "pass", for any time.

        Returns True once it has, or False if all had been shown. After a Timeout it still will.
        """
        return _flow.pause(self._handle, at, timeout)

    @public
    def resume(self) -> None:
        """Goes on with the next exposure, or takes back a pause that has not begun."""
        _flow.resume(self._handle)

    @public
    def stop(self, at: _flow.At | None = None, timeout: float | None = None) -> None:
        """Returns once the light is off. The DMD keeps its power, and what was loaded.

        It stops at once, unless at is "exposure" or "pass". It then waits for the end of that.
        """
        if at is None:
            self._handle.replace("dmd_stop")
        else:
            _flow.stop(self._handle, at, timeout)

    @public
    def set_dead_man(self, seconds: float | None) -> None:
        """From now on the kernel ends light that is not renewed for so long; None is never.

        renew() renews it, and so do the calls that show, play, trigger or wait.
        """
        self._handle.call("dmd_set_dead_man", nanoseconds("the dead-man time", seconds))

    @public
    def renew(self) -> None:
        """Starts the dead-man time again. It raises a Fault if the light has ended in one."""
        self._handle.call("dmd_renew")

    def _fill(self, stack: Sequence[object], form: Format, options: c.Record) -> Patterns:
        contents = Contents(form, self._flags, stack)

        def fill(depth: int) -> Patterns:
            with contextlib.ExitStack() as cleanup:
                patterns = cleanup.enter_context(Patterns(self, contents, depth, options))
                for index in range(len(stack)):
                    patterns[index] = stack[index]
                cleanup.pop_all()
            return patterns

        return form.at_depth(fill)


class Patterns(contextlib.AbstractContextManager["Patterns"]):
    """What DMD.load() gives. It stays in the store, and is uploaded again if it was pushed out."""

    def __init__(self, dmd: DMD, contents: Contents, depth: int, options: c.Record) -> None:
        self._dmd, self._contents, self._flips = dmd, contents, 0
        self._count, self._form = contents.count, contents.converter.form
        self._handle, self.depth, self._has_window = dmd._handle, depth, False
        shape = {"count": whole("the number of patterns", contents.patterns, 1), "depth": depth}
        self._number: int = dmd._handle.call("dmd_set_new_within", shape, options, ANY_BYTES)
        self._close = dmd._handle.finalizer(self, "dmd_set_free", self._number)
        self._in_pieces = bool(dmd._handle.call("dmd_set_in_pieces", on=self._number))

    def __len__(self) -> int:
        return self._count

    def __repr__(self) -> str:
        return f"<{self._count} pattern{'s' * (self._count > 1)} of depth {self.depth}>"

    def _repr_html_(self) -> str:
        heading, shown = repr(self)[1:-1], min(self._count, _notebook.MAX_PATTERNS)
        try:
            return _notebook.gallery(heading + f", of which these are the first {shown}" *
                                     (shown < self._count),
                                     ((str(it), self._picture(it)) for it in range(shown)))
        except Error as error:
            return _notebook.gallery(f"{heading}, with no pictures: {error}", [])

    def _picture(self, index: int) -> Array:
        """As the mirrors would show it, from 0 to 1"""
        rows, columns = self._dmd.shape
        size = rows * columns * (1 if self.depth == 1 else 8 if self.depth <= 8 else 16) // 8
        light = np.dstack([
            _notebook.unpacked(self._handle.call("dmd_set_read", it, size, on=self._number)[1],
                               self._dmd.shape, self.depth,
                               self._contents.own_depth(index) or self.depth)
            for it in self._contents.numbers(index)]).squeeze()
        return light[::-1 if self._flips & c.DMD_PLAY_FLIP_Y else 1,
                     ::-1 if self._flips & c.DMD_PLAY_FLIP_X else 1]

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.close()

    @public
    def close(self) -> None:
        """Frees their memory. What is showing plays on."""
        self._close()

    @public
    def __setitem__(self, index: int, pattern: object) -> None:
        """Changes one pattern for the next call that uses these, which uploads only that one."""
        index = self._index(index)
        warn_of_pages(pattern)
        self._contents.place(index, pattern, self.depth, self._write)

    def _write(self, placed: list[tuple[int, Pixels]]) -> None:
        if self._in_pieces:
            # The write may upload a piece, which would end the present run behind its back.
            self._handle.replace("dmd_stop")
        # Only now is the arrays' size known.
        if self._form.window and not self._has_window:
            self._handle.call("dmd_set_window", *self._form.window.arguments, on=self._number)
            self._has_window = True
        for number, pixels in placed:
            self._handle.call("dmd_set_write", number, *pixels, on=self._number)

    @public
    def show(self, index: int, /, *, exposure: Times = None, dark: Times = None,
             period: Times = None, level: Each[float] = 1, light: Each[str] = "white",
             invert: Each[bool] = False, row_offset: Each[int] = 0, hold: Each[bool] = False,
             trigger_in: Each[bool] = False, trigger_out: Each[bool] = False, order: None = None,
             repeat: None = None, batch: None = None, fastest: bool = False, reset: Reset = "auto",
             rows: range | None = None, flip_x: bool = False, flip_y: bool = False,
             grey_by_level: bool = False, edge: Edge = "rising", in_delay: float = 0,
             drop_early: bool = False, out_delay: float = 0, out_width: float | None = None,
             start: None = None, already_lit: None = None, between: None = None,
             out_low: bool = False, complement: Complement = "dark", depth: None = None,
             white: None = None, packed: None = None, scale: None = None, left: None = None,
             top: None = None, mask: None = None) -> None:
        """DMD.show() for one of them."""
        settings = Settings.of(locals()).without("show() of loaded patterns",
                                                 "order", "repeat", "batch", *FORMAT, *JOB)
        entries, options = list(settings.entries([self._index(index)], 1)), settings.options()
        settings.warn_of_repeating("dmd.play(patterns, order=[index], exposure=...)")
        entries = self._contents.still(entries, options)
        self._handle.replace("dmd_show", entries, self._flipped(options), on=self._number)

    def _index(self, index: int) -> int:
        return whole("the index", index, -self._count, self._count - 1) % self._count

    def _flipped(self, options: c.Record) -> c.Record:
        return options | {"flags": options["flags"] ^ self._flips}


def encoded(name: str | os.PathLike[str] | None) -> bytes | None:
    if name is not None and b"\0" in os.fsencode(name):
        raise Refused(f"the name {name!r} has a NUL in it")
    return None if name is None else os.fsencode(name)


def reach(name: str | os.PathLike[str] | None,
          finish_ns: int = 0) -> tuple[AnyLibrary, bytes | None]:
    """The libdmd that a name leads to, and the DMD's name there."""
    own = encoded(name)
    if address := _address.parse(name):
        return Remote(address, finish_ns), encoded(address.dmd)
    return c.Library(), own


def find(name: str | os.PathLike[str] | None = None) -> list[Device]:
    """The DMDs of this machine, or of one such as "ssh://user@board". It disturbs none."""
    library, own = reach(name)
    return [Device(**it) for it in library.find(own)]


def open(name: str | os.PathLike[str] | None = None, *, shared: bool = False,
         look: bool = False, finish: bool | float = False) -> DMD:
    """Opens the first DMD, or the one with that name in find(). It stays dark.

    "ssh://user@board" is the first DMD of another computer, and "ssh://user@board/NAME" any other.
    "exec:COMMAND" reaches one through a command that leads to "dmdctl serve".

    shared  let other handles and programs drive the card's other DMDs
    look    for info, status() and plan() only; another program may be using the DMD
    finish  if such a link fails, let what play() has begun finish; a number is the most seconds
    """
    flags = c.DMD_OPEN_SHARED * bool(shared) | c.DMD_OPEN_LOOK * bool(look)
    library, own = reach(name, c.DMD_MAX_TIME_NS * finish if isinstance(finish, bool) else
                         nanoseconds("finish", finish, 0))
    return DMD(library, library.call("dmd_open", own, flags))


def end_light(name: str | os.PathLike[str] | None = None) -> None:
    """Ends the light of every DMD, or of those with that name in find(), whoever has lit it."""
    library, own = reach(name)
    for error in library.call_on_devices("dmd_end_light", own):
        raise error


def rearm(name: str | os.PathLike[str] | None = None) -> None:
    """Allows light again after the fault "interlock". Call it only when a person asks for that."""
    library, own = reach(name)
    for error in library.call_on_devices("dmd_rearm", own):
        raise error


def open_part(part: str, *, min_pulse: float | None = None, light: str | None = None) -> DMD:
    """One of parts() as on its example board, for info and plan(). It needs no device.

    light is the kind of light, as the device tree names it, such as "constant".
    """
    if light is not None:
        part = f"{part},{light}"
    pulse = -1 if min_pulse is None else nanoseconds("min_pulse", min_pulse, 0)
    return DMD(library := c.Library(), library.call("dmd_open_part", encoded(part), pulse))


def parts() -> list[str]:
    """The DMDs that the driver knows."""
    library = c.Library()
    names = (library.call("dmd_part_name", index) for index in itertools.count())
    return [name.decode() for name in itertools.takewhile(bool, names)]
