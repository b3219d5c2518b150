# SPDX-License-Identifier: GPL-2.0-only
"""The exceptions."""

from errno import E2BIG, EINVAL, EIO, EOPNOTSUPP, ETIMEDOUT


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


def error_for(errno: int | None, sentence: str) -> Error:
    kinds = {EINVAL: Refused, E2BIG: Refused, EOPNOTSUPP: Refused, ETIMEDOUT: Timeout, EIO: Fault}
    error: Error = kinds.get(errno or 0, Error)(sentence)
    error.errno = errno
    return error
