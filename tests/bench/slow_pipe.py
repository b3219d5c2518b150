#!/usr/bin/python3 -IS
# SPDX-License-Identifier: GPL-2.0-only
"""slow_pipe.py MB_PER_SECOND ROUND_TRIP_MS COMMAND...: runs it as if behind such a network."""

import contextlib
import os
import queue
import socket
import subprocess
import sys
import threading
import time

# What a sender may have waiting for the wire, like a socket's buffer
BUFFER_BYTES = 1 << 20

# Pieces on their way. A receiver that takes none then holds the sender up.
MOST_PIECES = 256

Wire = queue.Queue[tuple[float, bytes]]


def sleep_until(when: float) -> None:
    if (left := when - time.monotonic()) > 0:
        time.sleep(left)


def send(source: int, wire: Wire, rate: float, delay: float) -> None:
    free = 0.0
    with contextlib.suppress(ConnectionError):
        while data := os.read(source, 65536):
            free = max(free, time.monotonic()) + len(data) / rate
            wire.put((free + delay, data))
            sleep_until(free - BUFFER_BYTES / rate)
    wire.put((0, b""))


def deliver(wire: Wire, sink: int) -> None:
    with contextlib.suppress(ConnectionError):
        for due, data in iter(wire.get, (0, b"")):
            sleep_until(due)
            while data:
                data = data[os.write(sink, data):]


def main() -> int:
    rate, delay = float(sys.argv[1]) * 1e6, float(sys.argv[2]) / 2e3
    ours, theirs = socket.socketpair()
    with theirs:
        command = subprocess.Popen(sys.argv[3:], stdin=theirs.fileno(), stdout=theirs.fileno())
    up, down = Wire(MOST_PIECES), Wire(MOST_PIECES)

    def deliver_up() -> None:
        deliver(up, ours.fileno())
        ours.shutdown(socket.SHUT_WR)

    for source, wire in (0, up), (ours.fileno(), down):
        threading.Thread(target=send, args=(source, wire, rate, delay), daemon=True).start()
    threading.Thread(target=deliver_up, daemon=True).start()
    deliver(down, 1)
    return command.wait()


if __name__ == "__main__":
    sys.exit(main())
