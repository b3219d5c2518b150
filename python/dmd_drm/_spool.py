# SPDX-License-Identifier: GPL-2.0-only
"""A generator's patterns wait here until their number and depth are known, in little memory."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from errno import E2BIG

import numpy as np

from ._contents import is_colour
from ._errors import error_for
from ._pixels import GREY_DEPTH, Array, Format, extremes, watch_pages


@dataclasses.dataclass
class Spooled:
    """Stands for an array, which it makes again when numpy asks for it."""

    shape: tuple[int, ...]
    restore: Callable[[], Array]
    grey: bool

    def __array__(self, dtype: object = None, copy: object = None) -> Array:
        return self.restore().reshape(self.shape)


def is_generator(patterns: object) -> bool:
    """Or any other iterable that has an order, but no index."""
    return isinstance(patterns, Iterable) and \
        not isinstance(patterns, (Sequence, Set, Mapping)) and \
        not hasattr(patterns, "shape") and not hasattr(patterns, "__array_interface__")


def shrink(form: Format, array: Array, depth: int, name: str) -> Spooled:
    """A copy, since the generator may fill its array again. It gives the same light."""
    shape, kind = array.shape, array.dtype
    array = array.reshape(len(array), -1)
    if form.packed:
        return Spooled(shape, array.copy().view, False)
    extremes(array, name)
    low, high = array.min(), array.max()
    if ((lit := array == high) | (array == low)).all():
        bits, count = np.packbits(lit), lit.size
        return Spooled(shape, lambda: np.where(np.unpackbits(bits, count=count), high, low), False)

    # This refuses what is wrong now, and not after the last pattern.
    trial = dataclasses.replace(form, whites={}, warned=True)
    steps = np.array((trial.grey(array, depth, name) if depth > 1 else trial.binary(array, name)))
    if kind.kind == "f":
        step = (form.white or 1) / (2 ** depth - 1)
        return Spooled(shape, lambda: np.asarray(steps * step), True)
    small = array.astype(np.min_scalar_type(high) if low >= 0 else kind)
    return Spooled(shape, lambda: small.astype(kind), True)


def spool(patterns: Iterable[object], form: Format, store_mirrors: int) -> list[object]:
    """store_mirrors is the store's size in bits. It ends a generator that has no end."""
    spooled: list[object] = []
    images, least_depth = 0, form.depth or 1
    for index, pattern in enumerate(watch_pages(iter(patterns))):
        name, colour = f"pattern {index}", is_colour(pattern)
        array = np.asanyarray(pattern) if colour else form.checked(pattern, name)
        for part in range(array.shape[2] if colour else 0):
            form.checked(array[..., part], name)
        depth = form.depths[index] if index < len(form.depths) else form.depth or GREY_DEPTH
        spooled.append(item := shrink(form, array, depth, name))

        images += array.shape[2] if colour else 1
        least_depth = max(least_depth, depth if item.grey else 1)
        if images * least_depth * form.mirrors[0] * form.mirrors[1] > store_mirrors:
            raise error_for(E2BIG, f"{name} no longer fits in the store; stream() takes any number")
    return spooled
