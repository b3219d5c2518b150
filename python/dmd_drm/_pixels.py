# SPDX-License-Identifier: GPL-2.0-only
"""From an array of any type, stride and order to the pixels that libdmd takes."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _library as c
from ._errors import Refused

Array = NDArray[Any]
T = TypeVar("T")

GREY_DEPTH = 8
# How far, as a share of white, rounding errors may have taken a float out of range.
SLACK = 1e-5


class NotBinary(Refused):
    """A pattern has grey in it."""


class Format(NamedTuple):
    """How to read arrays. The last three are as in Settings."""

    library: c.Library
    shape: tuple[int, int]
    depth: int | None
    white: float | None
    packed: bool

    def at_depth(self, use: Callable[[int], T]) -> T:
        """Calls use with the depth that was asked for, or else the first that suits."""
        if self.depth is not None:
            return use(self.depth)
        try:
            return use(1)
        except NotBinary:
            pass
        return use(GREY_DEPTH)

    def convert(self, pattern: object, depth: int, name: str) -> tuple[memoryview, int, int]:
        """The pixels, stride and type for dmd_set_write(), which packs them."""
        array = self.checked(pattern, name)
        if self.packed:
            return np.ascontiguousarray(array).data, 0, c.DMD_PIXELS_RAW
        array = self.binary(array, name) if depth == 1 else grey(array, depth, self.white, name)
        kind = c.DMD_PIXELS_U8 if depth <= 8 else c.DMD_PIXELS_U16
        return np.ascontiguousarray(array).data, 0, kind

    def binary(self, array: Array, name: str) -> Array:
        """A byte for each mirror, not 0 where it is on, unless libdmd finds the array grey."""
        if array.dtype == bool:
            return array
        low, high = extremes(array, name)
        guess = functools.partial(self.library.call, "dmd_guess_depth")
        on = self.white or (int(high) if high > 0 and guess(high, True, 0, GREY_DEPTH) == 1 else 1)
        off = -1 if low == -1 and on == 1 else 0
        # For bytes, subtracting 1 turns 0 into 255, which is much faster than comparing.
        if array.dtype == np.uint8 and high <= on and (on == 1 or (array - 1).min() >= on - 1):
            return array
        lit: Array = array == on
        known = lit | (array == off)
        if guess(on, bool(known.all()), on, GREY_DEPTH) != 1:
            raise NotBinary(f"{name} has {first(array, ~known)}, but a binary pattern has only "
                            f"{off} and {on:g}; for grey, give a depth such as 8")
        return lit

    def checked(self, pattern: object, name: str) -> Array:
        if type(pattern) is not np.ndarray and np.ma.is_masked(pattern):  # type: ignore
            raise Refused(f"{name} has masked values; say what they are with filled()")
        array = np.asarray(pattern)
        if array.dtype.kind not in "biuf":
            raise TypeError(f"{name} contains {array.dtype}, not bools, integers or floats")
        if self.packed and array.dtype != np.uint8:
            raise TypeError(f"{name} contains {array.dtype}, but packed bits are uint8")
        self.check_shape(array.shape, name)
        return array

    def check_shape(self, shape: tuple[int, ...], name: str) -> None:
        rows, columns = self.shape
        packed = rows, (columns + 7) // 8
        wanted = packed if self.packed else self.shape
        if shape == wanted:
            return
        text = f"{name} has shape {shape}, but the DMD's is {self.shape}"
        if self.packed:
            text += f", which is {packed} in packed bits"
        if shape[::-1] == wanted:
            text += "; that is the transpose, and rows come first"
        elif shape == packed:
            text += "; if it is packed bits, give packed=True"
        elif len(shape) == 3 and shape[:2] == wanted:
            text += "; a pattern has no colours, and a stack is (n, rows, columns)"
        elif len(shape) == 3 and shape[1:] == wanted:
            text += "; that is a stack, which play() takes"
        raise Refused(text)

    def stack(self, patterns: Any) -> Sequence[object]:
        """The patterns of a list, a stack or a single array, without copying them."""
        if isinstance(patterns, str) or not (isinstance(patterns, Sequence) or
                                             hasattr(patterns, "shape")):
            if not hasattr(patterns, "__array_interface__"):
                raise TypeError(f"the patterns are a {type(patterns).__name__}, not an array or "
                                "a list of arrays; stream() takes any iterable")
            return [patterns]
        if hasattr(patterns, "shape"):
            shape = tuple(patterns.shape)
            if len(shape) == 2:
                return [patterns]
            self.check_stack(shape)
        if not len(patterns):
            raise Refused("there are no patterns")
        return patterns  # type: ignore[no-any-return]

    def check_stack(self, shape: tuple[int, ...]) -> None:
        rows, columns = self.shape
        if len(shape) != 3 or (shape[:2] == self.shape and shape[1:] != self.shape):
            raise Refused(f"the stack has shape {shape}, not (n, {rows}, {columns})")
        self.check_shape(shape[1:], f"each pattern of the stack {shape}")


def first(array: Array, wrong: Array) -> str:
    row, column = divmod(int(np.argmax(wrong)), array.shape[1])
    return f"{array[row, column]} at row {row}, column {column}"


def extremes(array: Array, name: str) -> tuple[float, float]:
    low, high = float(array.min()), float(array.max())
    if not math.isfinite(low) or not math.isfinite(high):
        raise Refused(f"{name} has {first(array, ~np.isfinite(array))}")
    return low, high


def grey(array: Array, depth: int, white: float | None, name: str) -> Array:
    """The nearest of the steps 0 to 2 ** depth - 1."""
    top = 2 ** depth - 1
    word: Any = np.uint8 if depth <= 8 else np.uint16
    if array.dtype == bool:
        return np.where(array, word(top), word(0))
    floats = array.dtype.kind == "f"
    white = white or (1 if floats else top)
    slack = SLACK * white if floats else 0
    low, high = extremes(array, name)
    if low < -slack or high > white + slack:
        wrong = array == (array.min() if low < -slack else array.max())
        raise Refused(f"{name} has {first(array, wrong)}, but black is 0 and white is {white:g}"
                      + ("" if low < -slack else "; white= names another"))
    if white == top and not floats:
        return np.ascontiguousarray(array, word)
    scaled: Array = np.multiply(array, top / white, dtype=np.float64)
    return np.ascontiguousarray(np.rint(scaled, out=scaled), word)
