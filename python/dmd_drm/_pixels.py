# SPDX-License-Identifier: GPL-2.0-only
"""From an array of any type, stride and order to the pixels that libdmd takes."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _library as c
from ._errors import Refused, warn
from ._remote import AnyLibrary
from ._window import Window

Array = NDArray[Any]
T = TypeVar("T")

GREY_DEPTH = 8
# How far, as a share of white, rounding errors may have taken a float out of range.
SLACK = 1e-5


class NotBinary(Refused):
    """A pattern has grey in it."""


@dataclass
class Format:
    """How to read the arrays of one call. depth, white and packed are as in Settings."""

    library: AnyLibrary
    # The DMD's shape, and that of the arrays
    mirrors: tuple[int, int]
    shape: tuple[int, int]
    depth: int | None
    white: float | None
    packed: bool
    # One for each pattern, if that was given; depth is then the greatest.
    depths: Sequence[int] = ()
    window: Window | None = None
    # The arrays are binary, and only their mask makes the patterns grey.
    binary_in_grey: bool = False
    # The depth that the values have decided, and the value that is fully on in integers and floats
    guessed: int | None = None
    whites: dict[str, float] = field(default_factory=dict)
    # Whether each array of integers so far is fully on at the top of its type
    all_at_top: bool = True
    warned: bool = False

    def at_depth(self, use: Callable[[int], T]) -> T:
        """Calls use with the depth that was asked for, or else the first that suits."""
        if self.depth is not None:
            return use(self.depth)
        self.binary_in_grey = bool(self.window and self.window.grey_mask)
        try:
            depth = GREY_DEPTH if self.binary_in_grey else 1
            result, self.guessed = use(depth), depth
            return result
        except NotBinary:
            self.whites.clear()
            self.binary_in_grey = False
        result, self.guessed = use(GREY_DEPTH), GREY_DEPTH
        return result

    def turn_grey(self) -> bool:
        """For a stream that began as binary. False if a value would then change its light."""
        if any(on != (self.white or (1 if kind == "floats" else 2 ** GREY_DEPTH - 1))
               for kind, on in self.whites.items()):
            return False
        self.guessed, self.binary_in_grey = GREY_DEPTH, False
        return True

    def guess(self) -> str | None:
        """None if nothing was guessed, or it could not matter."""
        if not self.guessed or not self.whites:
            return None
        whites = " and ".join(f"{on:g} in {kind}" for kind, on in dict(self.whites).items())
        return f"depth {self.guessed}, and fully on is {whites}"

    def note_white(self, array: Array, on: float, name: str) -> None:
        """A value means the same light in all arrays of a call."""
        kind = "floats" if array.dtype.kind == "f" else "integers"
        if self.depth is not None:
            return
        if kind == "integers":
            self.all_at_top &= on == np.iinfo(array.dtype).max
        # 255 in uint8 and 65535 in uint16 can both mean nothing but fully on.
        if (known := self.whites.setdefault(kind, on)) == on or \
           (kind == "integers" and self.all_at_top):
            return
        if not self.guessed:
            raise NotBinary()
        self.warn_once(f"{name} has only black and {on:g}, which is shown fully on, as {known:g} "
                       "is in earlier patterns; give depth=8 for grey, or depth=1 for masks")

    def warn_once(self, sentence: str) -> None:
        if not self.warned:
            self.warned = True
            warn(sentence)

    def convert(self, pattern: object, depth: int, name: str) -> tuple[memoryview, int, int]:
        """The pixels, stride and type for dmd_set_write(), which packs them."""
        array = self.checked(pattern, name)
        if self.binary_in_grey:
            lit = np.unpackbits(array, axis=-1) if self.packed else self.binary(array, name)
            array = lit != 0
        elif self.packed:
            return np.ascontiguousarray(array).data, 0, c.DMD_PIXELS_RAW
        array = self.binary(array, name) if depth == 1 else self.grey(array, depth, name)
        kind = c.DMD_PIXELS_U8 if depth <= 8 else c.DMD_PIXELS_U16
        return np.ascontiguousarray(array).data, 0, kind

    def binary(self, array: Array, name: str) -> Array:
        """A byte for each mirror, not 0 where it is on, unless libdmd finds the array grey."""
        if array.dtype.kind == "b":
            return array
        low, high = extremes(array, name)
        guess = functools.partial(self.library.call, "dmd_guess_depth")
        on = self.white or (int(high) if high > 0 and guess(high, True, 0, GREY_DEPTH) == 1 else 1)
        off = -1 if low == -1 and on == 1 else 0
        # For bytes, subtracting 1 turns 0 into 255, which is much faster than comparing.
        if array.dtype == np.uint8 and high <= on and (on == 1 or (array - 1).min() >= on - 1):
            if high > 0:
                self.note_white(array, on, name)
            return array
        lit: Array = array == on
        known = lit | (array == off)
        if guess(on, bool(known.all()), on, GREY_DEPTH) != 1:
            raise NotBinary(f"{name} has {first(array, ~known)}, but a binary pattern has only "
                            f"{off} and {on:g}; for grey, give a depth such as 8")
        if high > 0:
            self.note_white(array, on, name)
        return lit

    def grey(self, array: Array, depth: int, name: str) -> Array:
        """The nearest of the steps 0 to 2 ** depth - 1."""
        top = 2 ** depth - 1
        word: Any = np.uint8 if depth <= 8 else np.uint16
        if array.dtype == bool:
            return np.where(array, word(top), word(0))
        floats = array.dtype.kind == "f"
        white = self.white or (1 if floats else top)
        slack = SLACK * white if floats else 0
        low, high = extremes(array, name)
        if low < -slack or high > white + slack:
            wrong = array == (array.min() if low < -slack else array.max())
            raise Refused(f"{name} has {first(array, wrong)}, but black is 0 and white is {white:g}"
                          + ("" if low < -slack else "; white= names another"))
        self.note_white(array, white, name)
        if high == 1 and not floats and self.depth is None and self.white is None:
            self.warn_once(f"{name} has only 0 and 1, but other patterns go higher, so its 1 gives "
                           f"1/{top} of full light; give depth={depth} if that is meant, or else "
                           "make it an array of bools")
        if white == top and not floats:
            return np.ascontiguousarray(array, word)
        scaled: Array = np.multiply(array, top / white, dtype=np.float64)
        return np.ascontiguousarray(np.rint(scaled, out=scaled), word)

    def checked(self, pattern: object, name: str) -> Array:
        if type(pattern) is not np.ndarray and np.ma.is_masked(pattern):  # type: ignore
            raise Refused(f"{name} has masked values; say what they are with filled()")
        if hasattr(pattern, "getpalette") and getattr(pattern, "mode") in ("P", "PA"):
            raise Refused(f"{name} is a palette image, whose values are indices and not light; "
                          'write image.convert("L")')
        array = np.asarray(pattern)
        if array.dtype.kind not in "biuf":
            raise TypeError(f"{name} contains {array.dtype}, not bools, integers or floats")
        if self.packed and array.dtype.char != "B":
            raise TypeError(f"{name} contains {array.dtype}, but packed bits are uint8")
        self.check_shape(array.shape, name)
        return array

    def check_shape(self, shape: tuple[int, ...], name: str) -> None:
        if self.window and self.window.placed and len(shape) == 2:
            self.shape = shape[0], shape[1] * (8 if self.packed else 1)
            self.window.take_size(self.library, *self.shape, self.mirrors)
        rows, columns = self.shape
        packed = rows, (columns + 7) // 8
        wanted = packed if self.packed else self.shape
        if shape == wanted:
            return
        whose = "the DMD's" if self.shape == self.mirrors else "the first pattern's"
        text = f"{name} has shape {shape}, but {whose} is {self.shape}"
        if self.packed:
            text += f", which is {packed} in packed bits"
        if shape[::-1] == wanted:
            text += "; that is the transpose, and rows come first"
        elif shape == packed:
            text += "; if it is packed bits, give packed=True"
        elif len(shape) == 3 and shape[:2] == wanted:
            text += ("; play() and stream() take a colour picture as (rows, columns, 3), and a "
                     "stack is (n, rows, columns)")
        elif len(shape) == 3 and shape[1:] == wanted:
            text += "; that is a stack, which play() takes"
        elif len(shape) == 2 and self.shape == self.mirrors and name != "the mask" and \
                shape[0] < rows and shape[1] < columns:
            text += "; scale=, left= or top= puts a smaller array on it"
        raise Refused(text)

    def stack(self, patterns: Any) -> Sequence[object]:
        """The patterns of a list, a stack or a single array, without copying them."""
        if isinstance(patterns, str) or not (isinstance(patterns, Sequence) or
                                             hasattr(patterns, "shape")):
            if not hasattr(patterns, "__array_interface__"):
                raise TypeError(f"the patterns are a {type(patterns).__name__}, not an array or "
                                "a list of arrays; load() and stream() take any iterable")
            if is_at_first_of_pages(patterns):
                raise Refused(of_pages(patterns))
            return [patterns]
        if hasattr(patterns, "shape"):
            shape = tuple(patterns.shape)
            if shape[2:] == (3,) and self.window and self.window.placed:
                raise Refused(f"the shape {shape} is a colour picture's or a stack's; write "
                              "[picture] or list(stack)")
            if len(shape) == 2 or shape[2:] == (3,):
                return [patterns]
            self.check_stack(shape)
        if not len(patterns):
            raise Refused("there are no patterns")
        check_pages(patterns)
        return patterns  # type: ignore[no-any-return]

    def check_stack(self, shape: tuple[int, ...]) -> None:
        rows, columns = self.shape
        shape = shape[:3] if shape[3:] == (3,) else shape
        if len(shape) != 3 or (shape[:2] == self.shape and shape[1:] != self.shape):
            raise Refused(f"the stack has shape {shape}, not (n, {rows}, {columns})")
        self.check_shape(shape[1:], f"each pattern of the stack {shape}")


# numpy takes only the present page of a Pillow image.

def is_at_first_of_pages(image: Any) -> bool:
    return getattr(image, "n_frames", 1) > 1 and not image.tell()


def of_pages(image: Any) -> str:
    return (f"the image has {image.n_frames} pages, but counts as one pattern; write "
            "PIL.ImageSequence.all_frames(image) for all, or image.copy() for the present one")


def check_pages(patterns: object) -> None:
    """A list of an image's pages is that image many times, at its last page."""
    for pattern in patterns if isinstance(patterns, (list, tuple)) else ():
        if getattr(pattern, "n_frames", 1) > 1:
            raise Refused(of_pages(pattern))


def warn_of_pages(pattern: object) -> None:
    """Where one pattern is wanted, a loop over the pages may be giving each in turn."""
    if is_at_first_of_pages(pattern):
        warn(of_pages(pattern))


def watch_pages(patterns: Iterator[object]) -> Iterator[object]:
    """Warns of an image whose first page is not followed by another."""
    image, sentence = None, ""
    for pattern in patterns:
        if image is not None and (pattern is not image or is_at_first_of_pages(image)):
            warn(sentence)
        image = pattern if is_at_first_of_pages(pattern) else None
        sentence = "" if image is None else of_pages(image)
        yield pattern
    if image is not None:
        warn(sentence)


def first(array: Array, wrong: Array) -> str:
    row, column = divmod(int(np.argmax(wrong)), array.shape[1])
    return f"{array[row, column]} at row {row}, column {column}"


def extremes(array: Array, name: str) -> tuple[float, float]:
    low, high = float(array.min()), float(array.max())
    if not math.isfinite(low) or not math.isfinite(high):
        raise Refused(f"{name} has {first(array, ~np.isfinite(array))}")
    return low, high
