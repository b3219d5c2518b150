# SPDX-License-Identifier: GPL-2.0-only
"""What every public method that uses the DMD has in common."""

import contextlib
import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

from ._errors import ENDINGS, Error

Method = TypeVar("Method", bound=Callable[..., Any])


def public(method: Method) -> Method:
    """For a method of an object that has a _handle."""
    @functools.wraps(method)
    def call(self: Any, /, *arguments: Any, **keywords: Any) -> Any:
        try:
            if "rate" in keywords:
                raise TypeError(f"{method.__name__}() takes no rate, but times in seconds: "
                                f"write period=1 / {keywords['rate']}")
            self._handle.clock.take_turn()
            result = method(self, *arguments, **keywords)
            self._handle.pass_on_warning()
            return result
        except ENDINGS:
            self._handle.fault_told = True
            raise
        except KeyboardInterrupt:
            # An interactive Python lives on after Ctrl-C, and so would the light.
            with contextlib.suppress(Error, Warning):
                self._handle.replace("dmd_stop")
            raise

    return cast(Method, call)
