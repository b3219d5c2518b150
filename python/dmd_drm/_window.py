# SPDX-License-Identifier: GPL-2.0-only
"""Where small arrays go, and the mask, as libdmd takes them. libdmd places and enlarges them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _library as c
from ._errors import Refused, warn
from ._remote import AnyLibrary

# A mask that stays below this share of white was probably meant for another scale.
DIM_DIVISOR = 16


@dataclass
class Window:
    """record is a struct dmd_window. Unless placed, the arrays have the DMD's shape."""

    record: c.Record
    placed: bool
    mask: memoryview | None = None
    grey_mask: bool = False

    def take_mask(self, array: NDArray[Any]) -> None:
        """It has the DMD's shape, and values that are finite."""
        low, top = float(array.min()), float(array.max())
        # Arrays of 0 and 1 are masks in any type.
        white = np.iinfo(array.dtype).max if top > 1 and array.dtype.char in "BH" else 1
        if low < 0 or top > white:
            raise Refused(f"the mask has {low if low < 0 else top:g}; give bools, uint8, uint16, "
                          "or floats from 0 to 1")
        if top <= white / DIM_DIVISOR:
            warn(f"the mask lets little light through: its highest value is {top:g} of {white}")
        if array.dtype.kind == "f":
            array, white = np.rint(array.astype(np.float64) * c.DMD_FULL), c.DMD_FULL
        values = np.array(array, np.uint16, order="C")
        self.mask, self.record["mask_white"] = values.data, white
        self.grey_mask = white > 1 and not ((values == 0) | (values == white)).all()

    def take_size(self, library: AnyLibrary, rows: int, columns: int,
                  shape: tuple[int, int]) -> None:
        """The first array of a call gives the size of all."""
        if not 0 < min(rows, columns) <= max(rows, columns) < 2 ** 32:
            raise Refused(f"an array has {rows} rows and {columns} columns")
        self.record = library.call("dmd_fit_window",
                                   self.record | {"rows": rows, "columns": columns}, *shape[::-1])
        self.placed = False

    @property
    def arguments(self) -> tuple[c.Record, memoryview | None]:
        return self.record, self.mask
