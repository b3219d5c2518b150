# SPDX-License-Identifier: GPL-2.0-only
"""A client of dmdctl serve, written from Documentation/protocol.rst. It runs in the guest too."""

import itertools
import struct
import subprocess
from typing import NamedTuple

HELLO, HEARTBEAT = b"dmd-link 1\n", bytes(8)
FOREVER, MS, SECOND = -1, 10 ** 6, 10 ** 9
RAW, U8, U16 = 0, 1, 2
WAIT, HOLD = 2, 8
ENDLESS, CUE = 0x400, 0x2000
SHARED, LOOK = 1, 2


def value(it):
    if it is None:
        return struct.pack("<q", -1)
    if isinstance(it, (bytes, str)):
        data = it.encode() if isinstance(it, str) else it
        return struct.pack("<Q", len(data)) + data + bytes(-len(data) % 8)
    return struct.pack("<d", it) if isinstance(it, float) else struct.pack("<Q", it % 2 ** 64)


def message(tag, body):
    return struct.pack("<II", len(body), tag) + body


def body(name, *arguments, chain=0):
    return b"".join(map(value, (chain, name, *arguments)))


def shape(count=1, depth=1, rows=0, flags=0):
    return struct.pack("<4I16x", count, depth, rows, flags)


def window(columns, rows, scale=1, left=-1, top=-1):
    return struct.pack("<3I2i44x", columns, rows, scale, left, top)


def entry(exposure_ns=MS, pattern=0, flags=0, level=0x4000):
    return struct.pack("<3QIiIHH8x", exposure_ns, 0, 0, pattern, 0, flags, level, 7)


def options(flags=0, repeat=0):
    return struct.pack("<2I56x", flags, repeat)


class Reply(NamedTuple):
    result: int
    cause: int
    sentence: str
    warning: str
    output: bytes


class Client:
    def __init__(self, *command, hello=HELLO, **more):
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        stderr=subprocess.PIPE, **more)
        self.greeting = [self.process.stdout.readline().decode() for _ in range(4)]
        self.tags, self.replies, self.beats = itertools.count(1), {}, 0
        self.write(hello)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def write(self, data):
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def send(self, name, *arguments, chain=0):
        self.write(message(tag := next(self.tags), body(name, *arguments, chain=chain)))
        return tag

    def read(self):
        """The next message but heartbeats, whole."""
        while (header := self.process.stdout.read(8)) == HEARTBEAT:
            self.beats += 1
        assert len(header) == 8, self.process.stderr.read().decode(errors="replace")
        return header + self.process.stdout.read(struct.unpack("<I4x", header)[0])

    def receive(self, tag):
        """Replies are kept in the order of their arrival."""
        while tag not in self.replies:
            data = self.read()
            own, result, cause = struct.unpack_from("<4xIqQ", data)
            at, values = 24, []
            while at < len(data):
                size, = struct.unpack_from("<Q", data, at)
                values.append(data[at + 8:at + 8 + size])
                at += 8 + size + -size % 8
            assert at == len(data) and own not in self.replies
            sentence, warning, output = values
            self.replies[own] = Reply(result, cause, sentence.decode(errors="replace"),
                                      warning.decode(), output)
        return self.replies[tag]

    def ask(self, name, *arguments, chain=0):
        return self.receive(self.send(name, *arguments, chain=chain))

    def call(self, name, *arguments):
        reply = self.ask(name, *arguments)
        assert reply.result >= 0, reply
        return reply.result

    def status(self, dmd):
        """The fault, the sequence's state, and the exposures"""
        *names, exposures = struct.unpack_from("<64x64s64sQ",
                                               self.ask("dmd_get_status", dmd).output)
        return *(it.partition(b"\0")[0].decode() for it in names), exposures

    def end(self):
        """The exit status, and what the server has said"""
        self.process.stdin.close()
        self.process.stdout.read()
        return self.process.wait(120), self.process.stderr.read().decode(errors="replace")
