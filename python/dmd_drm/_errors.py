# SPDX-License-Identifier: GPL-2.0-only
"""The exceptions and warnings."""

import sys
import warnings
from errno import E2BIG, EINVAL, EIO, ENOTCONN, EOPNOTSUPP, ERANGE, ETIMEDOUT


class Error(Exception):
    """Something that libdmd could not do. errno is as in libdmd(3)."""

    errno: int | None = None


class Refused(Error, ValueError):
    """The request is impossible, or too much for the DMD."""

    errno = EINVAL


class Timeout(Error, TimeoutError):
    """wait() has run out of time. The patterns play on."""

    errno = ETIMEDOUT


class Fault(Error):
    """The supervisor has turned the DMD off. name is the fault's, such as "too-hot"."""

    errno = EIO
    name = ""


class Disconnected(Error, ConnectionError):
    """The link to another computer's DMD could not be made, or has failed. Open the DMD again."""

    errno = ENOTCONN


# These have ended the light. Closing the DMD raises one that no call has.
ENDINGS = Fault, Disconnected


def warn(sentence: str, kind: type[Warning] = RuntimeWarning) -> None:
    """Points at the user's line, since Python shows a warning only once for each line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(sentence, kind, level)


def error_for(errno: int | None, sentence: str) -> Error:
    kinds = {EINVAL: Refused, E2BIG: Refused, EOPNOTSUPP: Refused, ERANGE: Refused,
             ETIMEDOUT: Timeout, EIO: Fault}
    error: Error = kinds.get(errno or 0, Error)(sentence)
    error.errno = errno
    return error
