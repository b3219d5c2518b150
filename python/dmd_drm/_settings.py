# SPDX-License-Identifier: GPL-2.0-only
"""The keywords of a call, as libdmd's entries and options. libdmd judges what they mean."""

import datetime
import itertools
import math
import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set, Sized
from dataclasses import dataclass, replace
from errno import E2BIG
from typing import Any, Literal, TypeVar, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _library as c
from ._errors import Refused, error_for, warn
from ._pixels import Format, extremes
from ._remote import AnyLibrary
from ._window import Window
from ._steps import Steps

T = TypeVar("T")

Each = Union[T, Iterable[T]]  # one value, or one for each exposure
Times = Each[float] | None
Order = Sequence[int] | np.ndarray[Any, Any] | None
Depth = int | Sequence[int] | None
Between = Callable[[int], object] | None
Complement = Literal["dark", "waits", "never"]
Reset = Literal["auto", "global", "phased"]
Edge = Literal["rising", "falling", "software", "high", "low"]

MAX_TIME, MAX_DELAY = c.DMD_MAX_TIME_NS / 1e9, c.DMD_MAX_DELAY_NS / 1e9
LIGHTS = {"red": c.DMD_LIGHT_RED, "green": c.DMD_LIGHT_GREEN, "blue": c.DMD_LIGHT_BLUE,
          "white": c.DMD_LIGHT_ALL}
EDGES = {"rising": 0, "falling": c.DMD_PLAY_IN_FALLING, "software": c.DMD_PLAY_IN_SOFTWARE,
         "high": c.DMD_PLAY_IN_LEVEL, "low": c.DMD_PLAY_IN_LEVEL | c.DMD_PLAY_IN_FALLING}
COMPLEMENTS = {"dark": 0, "waits": c.DMD_PLAY_BALANCE_WAITS, "never": c.DMD_PLAY_NO_BALANCE}
RESETS = {"auto": 0, "global": c.DMD_PLAY_GLOBAL, "phased": c.DMD_PLAY_PHASED}
SWITCHES = {"fastest": c.DMD_PLAY_FASTEST, "grey_by_level": c.DMD_PLAY_GREY_BY_LEVEL,
            "flip_x": c.DMD_PLAY_FLIP_X, "flip_y": c.DMD_PLAY_FLIP_Y,
            "drop_early": c.DMD_PLAY_DROP_EARLY, "out_low": c.DMD_PLAY_OUT_LOW}


# A number that does not fit its field in C would wrap, so each of these checks the range.

def number(name: str, value: Any, low: float, high: float, unit: str = "") -> float:
    # numpy counts a timedelta64 as an integer, whatever its unit.
    if isinstance(value, (np.timedelta64, datetime.timedelta)):
        raise TypeError(f"{name} is {value!r}, not a number; for seconds, divide it by "
                        "np.timedelta64(1, 's')")
    if isinstance(value, bool) or not isinstance(value, (float, int, numbers.Real)):
        raise TypeError(f"{name} is {value!r}, not a number")
    if not low <= float(value) <= high:
        raise Refused(f"{name} is {value}{unit}, outside {low:g} to {high:g}{unit}")
    return float(value)


def whole(name: str, value: Any, low: int, high: int = 2 ** 32 - 1) -> int:
    if isinstance(value, (bool, np.timedelta64)) or not isinstance(value, (int, np.integer)):
        raise TypeError(f"{name} is {value!r}, not a whole number")
    if not low <= value <= high:
        raise Refused(f"{name} is {value}, outside {low} to {high}")
    return int(value)


def nanoseconds(name: str, value: Any, low: float = 1e-9, high: float = MAX_TIME) -> int:
    return 0 if value is None else round(number(name, value, low, high, " s") * 1e9)


def switch(name: str, value: Any) -> bool:
    if not isinstance(value, (int, np.bool_, np.integer)) or isinstance(value, np.timedelta64) or \
       value not in (0, 1):
        raise TypeError(f"{name} is {value!r}, not True or False")
    return bool(value)


def choice(name: str, value: Any, choices: Mapping[str, T]) -> T:
    if not isinstance(value, str) or value not in choices:
        raise Refused(f"{name} is {value!r}, not one of {', '.join(map(repr, choices))}")
    return choices[value]


def lights(name: str, value: Any) -> int:
    channels = 0
    for word in value.split("+") if isinstance(value, str) else [value]:
        channels |= choice(name, word, LIGHTS)
    return channels


def flag(bit: int) -> Callable[[str, Any], int]:
    return lambda name, value: bit * switch(name, value)


# The keywords that may have one value for each exposure.
EACH: dict[str, Callable[[str, Any], int]] = {
    "exposure": nanoseconds,
    "dark": lambda name, value: nanoseconds(name, value, 0),
    "period": nanoseconds,
    "level": lambda name, value: round(number(name, value, 0, 1) * c.DMD_FULL),
    "light": lights,
    "row_offset": lambda name, value: whole(name, value, -2 ** 31, 2 ** 31 - 1),
    "invert": flag(c.DMD_ENTRY_INVERT),
    "hold": flag(c.DMD_ENTRY_HOLD),
    "trigger_in": flag(c.DMD_ENTRY_WAIT),
    "trigger_out": flag(c.DMD_ENTRY_TRIGGER_OUT),
}


def is_list(name: str, given: Any) -> bool:
    """Whether iterating gives its values, in their order. A pandas table gives its headings."""
    if getattr(given, "ndim", 1) > 1:
        raise TypeError(f"{name} is a table of shape {given.shape}; give one row or column of it")
    return np.iterable(given) and not isinstance(given, (str, bytes, bytearray, Set, Mapping))


def column(name: str, given: Any, count: int | None) -> Iterator[int]:
    """A keyword's value for each exposure. Only an iterator's are checked late."""
    if given is getattr(Settings, name):
        return DEFAULT_COLUMNS[name]
    convert = EACH[name]
    if isinstance(given, np.ndarray) and not given.ndim:
        given = given[()]
    if not is_list(name, given):
        return itertools.repeat(convert(name, given))
    values = (convert(f"{name}[{i}]", value) for i, value in enumerate(given))
    if isinstance(given, Sized):
        if count is not None and len(given) != count:
            raise Refused(f"{name} has {len(given)} values for {count} exposures")
        if count is not None:
            return iter(list(values))

    def run_out() -> Iterator[int]:
        taken = 0
        for taken, value in enumerate(values, 1):
            yield value
        raise Refused(f"{name} has {taken} values, but there are more exposures")

    return run_out()


@dataclass(kw_only=True, eq=False, repr=False)
class Settings:
    """The keywords of show(), play(), stream() and plan(). Times are in seconds.

    One value, or one for each exposure:

    exposure       how long the light is on
    dark           how long it is then off; by default the shortest possible
    period         from one exposure to the next; give at most two of these three
    level          of the light, 0 to 1
    light          "white", "red", "green", "blue", or a sum such as "red+blue"
    invert         show the complement
    row_offset     take the pattern from that many rows further down the stack
    hold           stay lit until the next exposure begins
    trigger_in     wait for a trigger first
    trigger_out    send a pulse

    For the whole call:

    order          the index of each exposure's pattern; by default each in turn
    repeat         how often to play them all; math.inf is endless
    batch          how many patterns a stream sends at once; by default about 100 ms
    fastest        with no period, play at the highest rate
    reset          "global", "phased", or "auto" for global unless the rate needs phased
    rows           a range of rows; the others are off, which is faster
    flip_x         mirror each pattern left to right; flip_y, top to bottom
    grey_by_level  weight the planes of grey by level, not by time
    edge           what triggers: "rising", "falling", or "software" for trigger() alone;
                   or "high" or "low", to play while the input has that level
    in_delay       from a trigger until its exposure begins
    drop_early     forget a trigger that comes while nothing waits
    out_delay      from the light until the pulse; it may be negative
    out_width      of the pulse; by default it spans the light
    start          begin at the exposure of this number, counted from 0 through all passes
    already_lit    how long earlier runs have lit that one, which gets only the rest
    between        wait() calls this in the dark between exposures, with the next one's number
    out_low        the pulse is active low
    complement     when the mirrors even out their wear: in "dark" times, in "waits" for a trigger
                   too, which adds Plan.wait_latency, or "never"

    How to read the arrays:

    depth          bits in a pattern, 1 to 12, or a list with those of each pattern; by default
                   1, or 8 for an array with grey
    white          the value that is fully on
    packed         the arrays are from numpy.packbits(..., axis=-1)
    scale          the arrays are smaller than the DMD, and each pixel is this many mirrors wide
    left, top      likewise, and they begin at this column and row; by default they are centred
    mask           an array of the DMD's shape that multiplies each pattern, inverted or not
    """

    exposure: Times = None
    dark: Times = None
    period: Times = None
    level: Each[float] = 1
    light: Each[str] = "white"
    invert: Each[bool] = False
    row_offset: Each[int] = 0
    hold: Each[bool] = False
    trigger_in: Each[bool] = False
    trigger_out: Each[bool] = False

    order: Order = None
    repeat: float | None = None
    batch: int | None = None
    fastest: bool = False
    reset: Reset = "auto"
    rows: range | None = None
    flip_x: bool = False
    flip_y: bool = False
    grey_by_level: bool = False
    edge: Edge = "rising"
    in_delay: float = 0
    drop_early: bool = False
    out_delay: float = 0
    out_width: float | None = None
    start: int | None = None
    already_lit: float | None = None
    between: Between = None
    out_low: bool = False
    complement: Complement = "dark"

    depth: Depth = None
    white: float | None = None
    packed: bool | None = None
    scale: int | None = None
    left: int | None = None
    top: int | None = None
    mask: ArrayLike | None = None

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> "Settings":
        """From the locals() of a method that has all of the keywords."""
        return cls(**{name: arguments[name] for name in cls.__dataclass_fields__})

    def without(self, call: str, *names: str) -> "Settings":
        for name in names:
            if getattr(self, name) is not None:
                raise TypeError(f"{call} takes no {name}")
        return self

    def stepped(self, can: int) -> "Settings":
        """With between, each exposure waits for a software trigger. can is the DMD's flags."""
        if self.between is None:
            return self
        if not callable(self.between):
            raise TypeError(f"between is {self.between!r}, not a function")
        if self.trigger_in is not False or self.hold is not False or self.edge != "rising":
            raise Refused("between decides when each exposure begins, and runs in the dark, so it "
                          "goes with none of trigger_in, edge and hold")
        waits = self.complement == "dark" and can & c.DMD_CAN_BALANCE_WAITS
        return replace(self, trigger_in=True, edge="software",
                       complement="waits" if waits else self.complement)

    def steps(self) -> Steps | None:
        return Steps(self.between, self.start or 0) if self.between else None

    def need_time(self, call: str) -> None:
        if self.exposure is None and self.period is None and not self.fastest and \
           self.hold is False:
            raise Refused(f"{call} needs an exposure, a period, fastest=True or hold=True")

    def warn_of_repeating(self, instead: str) -> None:
        """For show(). With a dark time, a period, a trigger or hold, repeating is what is meant."""
        if self.exposure is not None and self.dark is None and self.period is None and \
           not self.trigger_in and not self.hold:
            warn("show() repeats its exposure until the next call; to expose once, write "
                 f"{instead}, and to flash, give a period or a dark time too")

    def format(self, shape: tuple[int, int], library: AnyLibrary) -> Format:
        given: Any = self.depth
        depths = []
        if is_list("depth", given) and isinstance(given, (Sequence, np.ndarray)) and len(given):
            depths = [whole(f"depth[{i}]", it, 1, c.DMD_MAX_DEPTH) for i, it in enumerate(given)]
            given = max(depths)
        depth = None if given is None else whole("depth", given, 1, c.DMD_MAX_DEPTH)
        white = None if self.white is None else number("white", self.white, 1e-30, 1e30)
        packed = switch("packed", self.packed or False)
        if packed and (white or depth not in (None, 1)):
            raise Refused("packed bits have a depth of 1, and no white")
        form = Format(library, shape, shape, depth, white, packed, depths)
        form.window = self._window(form)
        return form

    def _window(self, form: Format) -> Window | None:
        placed = not (self.scale is None and self.left is None and self.top is None)
        if not placed and self.mask is None:
            return None
        record = {name: c.DMD_CENTRE if it is None else whole(name, it, 0, 2 ** 31 - 1)
                  for name, it in (("left", self.left), ("top", self.top))}
        record["scale"] = 1 if self.scale is None else whole("scale", self.scale, 1)
        window = Window(record, placed)
        if self.mask is not None:
            plain = Format(form.library, form.shape, form.shape, None, None, False)
            extremes(mask := plain.checked(self.mask, "the mask"), "the mask")
            window.take_mask(mask)
        if window.grey_mask and len(set(form.depths)) > 1:
            raise Refused("under a grey mask all patterns are grey, so give one depth for all")
        return window

    def options(self) -> c.Record:
        options = dict(
            flags=choice("edge", self.edge, EDGES) | choice("reset", self.reset, RESETS) |
            choice("complement", self.complement, COMPLEMENTS) |
            sum(bit for name, bit in SWITCHES.items()
                if (given := getattr(self, name)) is not False and switch(name, given)),
            trigger_in_delay_ns=nanoseconds("in_delay", self.in_delay, 0, MAX_DELAY),
            trigger_out_delay_ns=nanoseconds("out_delay", self.out_delay, -MAX_DELAY, MAX_DELAY),
            trigger_out_width_ns=nanoseconds("out_width", self.out_width, high=4.294967295))
        if options["flags"] & c.DMD_PLAY_IN_LEVEL and self.trigger_in is False:
            raise Refused(f"edge={self.edge!r} holds nothing back without trigger_in=True")
        if self.start is not None:
            options["first_exposure"] = whole("start", self.start, 0)
        if self.already_lit is not None:
            options["lit_before_us"] = round(nanoseconds("already_lit", self.already_lit, 0, 4294) /
                                             1000)
        if self.repeat == math.inf:
            options["flags"] |= c.DMD_PLAY_ENDLESS
        elif self.repeat is not None:
            options["repeat"] = whole("repeat", self.repeat, 1)
        if self.rows is not None:
            if not isinstance(self.rows, range) or self.rows.step != 1:
                raise TypeError(f"rows is {self.rows!r}, not a range such as range(100, 300)")
            options["first_row"] = whole("the first of rows", self.rows.start, 0)
            options["num_rows"] = whole("the number of rows", self.rows.stop - self.rows.start, 1)
        return options

    def entries(self, order: Iterable[int], count: int | None) -> Iterator[c.Entry]:
        """An entry for each index in order, of which there are count if that is known."""
        columns = [column(name, getattr(self, name), count) for name in EACH]
        return ((exposure, dark, period, index, offset, sum(flags), level, light)
                for index, exposure, dark, period, level, light, offset, *flags
                in zip(order, *columns))

    def table(self, patterns: int, limit: int) -> list[c.Entry]:
        """The entries for so many patterns. An order may be endless, so it has a limit."""
        order: Sequence[int] = range(patterns)
        if self.order is not None:
            given: Any = self.order
            if not is_list("order", given):
                raise TypeError(f"order is {given!r}, not a list of indices; write order=[2, 0, 1]"
                                ", or order=[0] for one pattern")
            order = [whole(f"order[{i}]", index, 0, patterns - 1)
                     for i, index in enumerate(itertools.islice(given, limit + 1))]
            if len(order) > limit:
                raise error_for(E2BIG, f"order has more than {limit} indices, which is the limit "
                                       "(info.max_slots); for more, use repeat or stream()")
        return list(self.entries(order, len(order)))


# Checking the defaults at each call would take a fifth of the time of a show().
DEFAULT_COLUMNS = {name: itertools.repeat(convert(name, getattr(Settings, name)))
                   for name, convert in EACH.items()}
