# SPDX-License-Identifier: GPL-2.0-only
"""Stands in for the module's Library, and lets only what a pipe could carry reach the real one."""

import io
import pickle
from collections.abc import Callable
from typing import Any

from dmd_drm._errors import Error, error_for
from dmd_drm._library import Library


class PlainPickler(pickle.Pickler):
    def reducer_override(self, it: object) -> Any:
        """Pickle asks this about all but None and its own numbers, strings and containers."""
        if it is bytes:
            return NotImplemented
        if isinstance(it, memoryview) and it.c_contiguous:
            return bytes, (it.tobytes(),)
        raise TypeError(f"a {type(it).__name__} is not plain data")


def carried(message: object) -> Any:
    PlainPickler(pipe := io.BytesIO()).dump(message)
    return pickle.loads(pipe.getvalue())


class StandIn:
    def __init__(self) -> None:
        self._far_end = Library()

    def __getattr__(self, method: str) -> Callable[..., Any]:
        assert method in ("call", "find", "poll"), f"{method} is no part of the seam"

        def send(*arguments: object) -> Any:
            try:
                return carried(getattr(self._far_end, method)(*carried(arguments)))
            except Error as error:
                failure = error.errno, str(error)
            raise error_for(*carried(failure))

        return send
