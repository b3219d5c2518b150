# SPDX-License-Identifier: GPL-2.0-only
"""Plays a recording of the virtual board's traffic into the simulation.

A second of the board's time would take minutes, so the time between records is left out. Every
register access, stream byte and pin change is kept, in order. Where the driver saw that
something had happened, the replay waits until it has happened in the gateware too. What is lost
is idling, and repeats of passes that are shown at least once.
"""

import struct
from collections.abc import Iterator
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from fpga.interface import HEAD_STRIDE, TIME, Command, Control, Irq, Reg, Status
from fpga.simulation import Head

RECORD = struct.Struct("<QHHIII")
PATIENCE_TICKS = 5_000_000
LONGEST_TRIGGER_GAP = 50_000
HELD_TICKS = 3000       # long enough for a held light to have come on

# These depend on the time that was left out, or on the tick in which they are read.
TIMED = {Reg.STATUS, Reg.IRQ_STATUS, Reg.FRAME_COUNT, Reg.FRAME_AGE, Reg.FRAME_CRC, Reg.SLOT,
         Reg.MARKS, Reg.STREAM_BYTES, Reg.FRAME_TIME, Reg.LIT_TICKS, Reg.DRY_EDGES,
         Reg.STAMP_COUNT, Reg.STAMP_FIRST, Reg.STAMP_DATA, TIME - HEAD_STRIDE}
# Where the store lies. The simulated core is built with another address than the board's.
STORE_BASE = {0x18 - HEAD_STRIDE, 0x1c - HEAD_STRIDE}


class Kind(IntEnum):
    """tests/board/model/trace.h"""
    PART, WRITE, READ, STREAM, TRIGGER, POWER_FAIL = range(1, 7)


class Record(NamedTuple):
    tick: int
    kind: int
    address: int
    value: int
    payload: bytes


def records(path: Path) -> Iterator[Record]:
    with path.open("rb") as file:
        while fields := file.read(RECORD.size):
            tick, kind, _, address, value, size = RECORD.unpack(fields)
            yield Record(tick, kind, address, value, file.read(size))


class Replay:
    """For a recording of one head, played into head 0."""

    def __init__(self, head: Head) -> None:
        self.head, self.sim = head, head.sim
        self.lit_from_frame = 0
        self.edge = (0, 0)          # the last trigger edge's tick, as recorded and as played

    def play(self, path: Path) -> None:
        stream = bytearray()
        for record in records(path):
            if record.kind == Kind.STREAM:
                stream += record.payload
                continue
            if stream:
                self.head.stream(bytes(stream))
                stream.clear()
            if record.kind == Kind.WRITE:
                if record.address == HEAD_STRIDE + Reg.COMMAND and record.value & Command.TRIGGER:
                    self.await_edge(record.tick)
                self.write(record.address - HEAD_STRIDE, record.value)
            elif record.kind == Kind.READ:
                self.read(record.address - HEAD_STRIDE, record.value)
            elif record.kind == Kind.TRIGGER:
                self.await_edge(record.tick)
                self.head.trigger(bool(record.value))
            elif record.kind == Kind.POWER_FAIL:
                self.head.power_fail(bool(record.value))
        self.sim.run(100)

    def await_edge(self, tick: int) -> None:
        gap = min(tick - self.edge[0], LONGEST_TRIGGER_GAP)
        since = self.sim.now if gap == LONGEST_TRIGGER_GAP else self.edge[1]
        self.sim.run(max(since + gap - self.sim.now, 0))
        self.edge = (tick, self.sim.now)

    def write(self, register: int, value: int) -> None:
        head = self.head
        stops = register == Reg.COMMAND and value & (Command.STOP | Command.CUT)
        changes = register in (Reg.CONTROL, Reg.LEVEL) and value != head[register]
        if (stops or changes) and head[Reg.STATUS] & Status.HOLDING:
            self.sim.run(HELD_TICKS)
        elif (stops or changes) and head[Reg.STATUS] & Status.PLAYING:
            if stops or (register == Reg.CONTROL and not value & Control.LIGHT):
                self.show_a_whole_pass()
            # Just after a reset it is dark, so the command cuts no flash short.
            head.run_to_reset(100_000)
            if changes and value & Control.LIGHT and register == Reg.CONTROL:
                self.lit_from_frame = head[Reg.FRAME_COUNT] + 1
        head[register] = value

    def show_a_whole_pass(self) -> None:
        head = self.head
        while (head[Reg.CONTROL] & Control.LIGHT and head[Reg.FRAME_COUNT] <= self.lit_from_frame
               and head[Reg.STATUS] & (Status.PLAYING | Status.WAITING) == Status.PLAYING):
            self.sim.run(500)

    def read(self, register: int, recorded: int) -> None:
        head = self.head
        if register in STORE_BASE:
            return
        if register not in TIMED:
            value = head.agreed(register)
            assert value == recorded, f"{register:#x} is {value:#x}; the driver read {recorded:#x}"
            return
        deadline = self.sim.now + PATIENCE_TICKS
        while self.is_behind(register, value := head[register], recorded):
            assert self.sim.now < deadline, (
                f"{Reg(register)!r} stays {value:#x}; the driver read {recorded:#x}")
            self.sim.run(200)
        if register == Reg.IRQ_STATUS and recorded & Irq.SWITCH:
            self.lit_from_frame = head[Reg.FRAME_COUNT]

    def is_behind(self, register: int, value: int, recorded: int) -> bool:
        if register == Reg.IRQ_STATUS:
            return bool(recorded & ~value & ~(Irq.FRAME | Irq.STAMP | Irq.MARK))
        if register in (Reg.STREAM_BYTES, Reg.MARKS):
            return value < recorded
        if register != Reg.STATUS:
            return False
        to_be_parked = 0 if self.head[Reg.CONTROL] & Control.RUN else Status.PARKED
        comes = Status.LINK_READY | 0xf00 | Status.WAITING | to_be_parked
        goes = Status.ARMED | Status.PARKED & ~to_be_parked
        if not recorded & Status.ARMED:
            goes |= Status.PLAYING
        return bool(recorded & ~value & comes or value & ~recorded & goes)
