# SPDX-License-Identifier: GPL-2.0-only
"""What each array of a call becomes: one pattern or three colours, at a depth of its own."""

import bisect
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from . import _library as c
from ._errors import Refused
from ._pixels import Array, Format

Pixels = tuple[memoryview, int, int]

COLOURS = {"red": c.DMD_LIGHT_RED, "green": c.DMD_LIGHT_GREEN, "blue": c.DMD_LIGHT_BLUE}
# Most grey patterns give themselves away in a sample. A prime step does not follow stripes.
SAMPLE_STEP = 997


def is_colour(pattern: Any) -> bool:
    """It converts no image, which would cost a copy."""
    if hasattr(pattern, "getbands"):
        return bool(pattern.mode == "RGB")
    return tuple(np.shape(pattern))[2:] == (len(COLOURS),)


def is_binary(steps: Array, depth: int) -> bool:
    return all(((it == 0) | (it == 2 ** depth - 1)).all()
               for it in (steps.ravel()[::SAMPLE_STEP], steps))


class Converter:
    """For the arrays of one call. flags are the DMD's."""

    def __init__(self, form: Format, flags: int, patterns: object) -> None:
        self.form, self._flags = form, flags
        self.can_mix = bool(flags & c.DMD_CAN_MIX) and form.depth is None
        # A stack is one array, so a black frame in a grey film takes as long as the others.
        self._mixes = self.can_mix and not hasattr(patterns, "shape") and \
            not (form.window and form.window.grey_mask)

    def convert(self, pattern: Any, index: int, depth: int) -> tuple[list[Pixels], int]:
        """The pixels of its patterns in a set of that depth, and its own depth if less, or 0."""
        form, name = self.form, f"pattern {index}"
        parts = {name: pattern}
        if is_colour(pattern):
            if not self._flags & c.DMD_CAN_COLOUR:
                raise Refused(f"{name} is a colour picture, but this DMD's light does not have "
                              "three colours; give one grey array")
            array = np.asanyarray(pattern)
            parts = {f"the {it} of {name}": array[..., i] for i, it in enumerate(COLOURS)}
        if form.depths and index >= len(form.depths):
            raise Refused(f"depth has {len(form.depths)} values, but there are more patterns")

        own = form.depths[index] if form.depths else depth
        pixels = [form.convert(part, own, it) for it, part in parts.items()]
        if own < depth:
            return [widen(it, own, depth) for it in pixels], own
        return pixels, int(depth > 1 and self._mixes and
                           all(is_binary(np.asarray(it[0]), depth) for it in pixels))

    def entries(self, entry: c.Entry, first: int, colour: bool, depth: int,
                options: c.Record) -> list[c.Entry]:
        """What entry becomes, for an array whose patterns begin at first."""
        exposure, dark, period, _, offset, flags, level, light, *rest = entry
        if colour and (light != c.DMD_LIGHT_ALL or offset):
            raise Refused("a colour picture takes no light and no row_offset; for one of its "
                          "colours, write picture[..., 0]")
        # An offset reaches into other patterns. By level, fewer planes would give more light.
        if not self.form.depths and (offset or options["flags"] & c.DMD_PLAY_GREY_BY_LEVEL):
            depth = 0
        return [(exposure, dark, period, first + i, offset, flags, level, it, depth, *rest[1:])
                for i, it in enumerate(COLOURS.values() if colour else [light])]


def widen(pixels: Pixels, own: int, depth: int) -> Pixels:
    """Steps of fewer bits become the top bits."""
    word, kind = (np.uint8, c.DMD_PIXELS_U8) if depth <= 8 else (np.uint16, c.DMD_PIXELS_U16)
    steps = np.asarray(pixels[0])
    wide: Array = (steps != 0 if own == 1 else steps).astype(word) << word(depth - own)
    return wide.data, 0, kind


class Contents:
    """Where the arrays of a set lie in it. The stack may be a number of blank patterns."""

    def __init__(self, form: Format, flags: int, stack: Sequence[object] | int) -> None:
        self.converter = Converter(form, flags, stack)
        self.count = stack if isinstance(stack, int) else len(stack)
        if form.depths and len(form.depths) != self.count:
            raise Refused(f"depth has {len(form.depths)} values for {self.count} patterns")
        self._depths = dict(enumerate(form.depths))
        self._colours: Sequence[int] = ()
        if isinstance(stack, (list, tuple)):
            self._colours = [i for i, it in enumerate(stack) if is_colour(it)]
        elif not isinstance(stack, int) and is_colour(stack[0]):
            self._colours = range(self.count)
        self.patterns = self._first(self.count)

    def _first(self, index: int) -> int:
        return index + (len(COLOURS) - 1) * bisect.bisect_left(self._colours, index)

    def is_colour(self, index: int) -> bool:
        return len(self.numbers(index)) > 1

    def numbers(self, index: int) -> range:
        """Those of the array's patterns in the set"""
        return range(self._first(index), self._first(index + 1))

    def own_depth(self, index: int) -> int:
        """0 if it is the set's"""
        return self._depths.get(index, 0)

    def place(self, index: int, pattern: object, depth: int,
              write: Callable[[list[tuple[int, Pixels]]], None] | None = None) -> None:
        """Replaces an array. write gets its pixels, each with its number in the set."""
        pixels, own = self.converter.convert(pattern, index, depth)
        if (len(pixels) > 1) != self.is_colour(index):
            raise Refused(f"pattern {index} is {'a' if len(pixels) > 1 else 'no'} colour picture, "
                          "unlike the one whose place it takes")
        if write:
            write(list(enumerate(pixels, self._first(index))))
        # After a refused write, the old pixels must keep their depth.
        if own or index in self._depths:
            self._depths[index] = own

    def entries(self, entries: list[c.Entry], options: c.Record) -> list[c.Entry]:
        """From entries that count arrays to those that count the set's patterns."""
        if not self._colours and not self._depths:
            return entries
        return [it for entry in entries for index in [entry[3]] for it in self.converter.entries(
            entry, self._first(index), self.is_colour(index), self._depths.get(index, 0), options)]

    def still(self, entries: list[c.Entry], options: c.Record) -> list[c.Entry]:
        """For show(), where a guessed depth would change the share of the time that is lit."""
        (_, _, _, index, _, flags, *_), = entries
        if self.is_colour(index):
            raise Refused(f"pattern {index} is a colour picture, which is three exposures; write "
                          f"dmd.play(patterns, order=[{index}], period=..., repeat=math.inf)")
        own = self.converter.form.depths or flags & c.DMD_ENTRY_HOLD
        return self.converter.entries(entries[0], self._first(index), False,
                                      self._depths.get(index, 0) if own else 0, options)
