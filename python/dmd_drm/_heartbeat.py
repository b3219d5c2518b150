# SPDX-License-Identifier: GPL-2.0-only
"""A program that copies a link's requests from its input to its output, and adds heartbeats.

A thread of the script could not send those in time: it stands still while a long call of C code
keeps Python's global lock, and at a debugger's breakpoint. Its argument is the script's process.
"""

import os
import sys
import threading
import time

BEAT_SECONDS = 0.1
HEADER_BYTES = 8

writing = threading.Lock()


def write(message: bytes) -> None:
    view = memoryview(message)
    while view:
        view = view[os.write(1, view):]


def copy() -> None:
    """Only whole messages go on, so that a heartbeat can follow if the script stalls in one."""
    try:
        while len(header := sys.stdin.buffer.read(HEADER_BYTES)) == HEADER_BYTES:
            body = sys.stdin.buffer.read(int.from_bytes(header[:4], "little"))
            with writing:
                write(header + body)
    finally:
        os._exit(0)


def beat(script: int) -> None:
    """A forked child of the script may keep the input open. Windows has neither that nor init."""
    try:
        while sys.platform == "win32" or os.getppid() == script:
            if writing.acquire(blocking=False):
                write(bytes(HEADER_BYTES))
                writing.release()
            time.sleep(BEAT_SECONDS)
    finally:
        os._exit(0)


if __name__ == "__main__":
    # The server counts silence from the client's greeting, so that must come after Python's start.
    write(sys.stdin.buffer.readline())
    threading.Thread(target=copy).start()
    beat(int(sys.argv[1]))
