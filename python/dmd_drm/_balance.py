# SPDX-License-Identifier: GPL-2.0-only
"""Video's colour shares, and the white that they give."""

import struct
from collections.abc import Iterable
from typing import NamedTuple

from . import _library as c
from ._errors import Refused
from ._handle import Handle
from ._settings import number

PPM = 10 ** 6


class Balance(NamedTuple):
    """Shares of the lit time are red, green and blue's. Colours are CIE 1931 x and y."""

    shares: tuple[float, ...]
    default_shares: tuple[float, ...]
    white_point: tuple[float, ...]
    primaries: tuple[tuple[float, ...], ...]
    calibration: str


def balance(it: c.Record) -> Balance:
    shares, default, white, xy = (tuple(value / PPM for value in it[f"{name}_ppm"])
                                  for name in ("shares", "default_shares", "white", "primaries"))
    return Balance(shares, default, white, (xy[:2], xy[2:4], xy[4:]), it["calibration"])


def fractions(name: str, values: Iterable[float], count: int) -> list[float]:
    found = [number(f"a number in {name}", it, 0, 1) for it in values]
    if len(found) != count:
        raise Refused(f"{name} has {len(found)} numbers, not {count}")
    return found


def use(handle: Handle, shares: Iterable[float] | None,
        white_point: Iterable[float] | None) -> None:
    if shares is not None and white_point is not None:
        raise TypeError("give shares or white_point, not both")
    if shares is not None:
        red, green, blue = fractions("shares", shares, 3)
        # Thirds, and what was rounded to six decimals, cannot add up exactly.
        if abs(red + green + blue - 1) > 2 / PPM:
            raise Refused(f"the shares add up to {red + green + blue:.7g}, not to 1")
        ppm = [round(red * PPM), max(PPM - round(red * PPM) - round(blue * PPM), 0),
               round(blue * PPM)]
    elif white_point is not None:
        xy = [round(it * PPM) for it in fractions("white_point", white_point, 2)]
        known = handle.call("dmd_get_balance") | {"calibration": b""}
        ppm = handle.library.call("dmd_shares_for_white", known, *xy)
    else:
        ppm = handle.call("dmd_get_balance")["default_shares_ppm"]
    handle.call("dmd_use_shares", struct.pack("3I", *ppm))
