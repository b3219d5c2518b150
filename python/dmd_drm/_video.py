# SPDX-License-Identifier: GPL-2.0-only
"""A colour picture as one frame of video."""

import numpy as np
from numpy.typing import ArrayLike

from . import _library as c
from ._errors import Refused
from ._handle import Handle
from ._settings import number


def show(handle: Handle, picture: ArrayLike, hz: float | None, flags: int) -> None:
    rgb = np.asarray(picture)
    if rgb.dtype != np.uint8 or rgb.ndim != 3 or rgb.shape[2] != 3 or not rgb.size:
        raise Refused(f"the picture is {rgb.dtype} of shape {rgb.shape}; video takes uint8 of "
                      "shape (rows, columns, 3)")
    rows, columns, _ = rgb.shape
    mode = handle.call("dmd_find_mode", columns, rows,
                       0.0 if hz is None else number("hz", hz, 0.001, 1e9))
    xrgb = np.zeros((rows, columns, 4), np.uint8)
    xrgb[..., 2::-1] = rgb

    frame = handle.call("dmd_video_new", mode)
    try:
        handle.call("dmd_set_write", 0, xrgb.data.cast("B"), 4 * columns, c.DMD_PIXELS_RAW,
                    on=frame)
        handle.replace("dmd_video_show", flags, on=frame)
    finally:
        # libdmd keeps it for as long as it is shown.
        handle.call("dmd_set_free", on=frame)
