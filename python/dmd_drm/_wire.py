# SPDX-License-Identifier: GPL-2.0-only
"""The bytes of the messages in Documentation/protocol.rst."""

import errno
import re
import struct
from collections.abc import Iterable
from typing import NamedTuple

from ._errors import Error, error_for

MAGIC, VERSION = b"dmd-link ", b"1"
GREETING = re.compile(rb"^dmd-link (.*)\n(.*)\n(.*)\n", re.MULTILINE)
HEADER, NUMBER = struct.Struct("<II"), struct.Struct("<q")
HEARTBEAT = HEADER.pack(0, 0)
MAX_BODY = 64 << 20

# The protocol has Linux's numbers. Those that are not here are the same on every system.
ERRNOS = {11: errno.EAGAIN, 35: errno.EDEADLK, 36: errno.ENAMETOOLONG, 38: errno.ENOSYS,
          61: errno.ENODATA, 71: errno.EPROTO, 75: errno.EOVERFLOW, 95: errno.EOPNOTSUPP,
          110: errno.ETIMEDOUT, 125: errno.ECANCELED}

Value = int | float | bytes | memoryview | None


class Reply(NamedTuple):
    result: int
    sentence: str
    warning: bytes
    output: bytes

    def error(self) -> Error:
        """Raise it with no variable: that would be a cycle, which keeps a forgotten DMD lit."""
        return error_for(ERRNOS.get(-self.result, -self.result), self.sentence)


def request(tag: int, chain: int, name: str, values: Iterable[Value]) -> bytes:
    """It copies the pixels, so the caller may fill its array again."""
    parts: list[bytes | memoryview] = []
    size = 0
    row: list[Value] = [chain, name.encode(), *values]
    for it in row:
        if isinstance(it, (bytes, memoryview)):
            length = memoryview(it).nbytes
            parts += NUMBER.pack(length), it, bytes(-length % 8)
            size += length + -length % 8
        elif isinstance(it, float):
            parts.append(struct.pack("<d", it))
        else:
            parts.append(struct.pack("<Q", (-1 if it is None else int(it)) % 2 ** 64))
        size += NUMBER.size
    if size > MAX_BODY:
        raise error_for(errno.E2BIG, f"the call has {size} bytes, and a link takes {MAX_BODY}")
    return b"".join([HEADER.pack(size, tag), *parts])


def reply(body: bytes) -> Reply:
    """Raises struct.error if it is none. A later release may add values at its end."""
    result, _cause = struct.unpack_from("<qq", body)
    offset = 2 * NUMBER.size
    strings: list[bytes] = []
    for _ in range(3):
        length = max(NUMBER.unpack_from(body, offset)[0], 0)
        strings += struct.unpack_from(f"{length}s", body, offset + NUMBER.size)
        offset += NUMBER.size + length + -length % 8
    return Reply(result, printable(strings[0]), *strings[1:])


def printable(text: bytes) -> str:
    """One line, with nothing in it that a terminal would act on."""
    lines = (it.strip() for it in text.decode(errors="replace").splitlines())
    return "".join(it if it.isprintable() else "?" for it in " ".join(filter(None, lines)))
