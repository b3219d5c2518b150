# SPDX-License-Identifier: GPL-2.0-only
"""The registers, packets and slots of Documentation/serializer.rst."""

import struct
from dataclasses import dataclass
from enum import IntEnum

HEAD_STRIDE = 0x1000
TIME = 0x14


class Reg(IntEnum):
    STORE_KIB = 0x00
    GEOMETRY = 0x04
    LINK_LANES = 0x08
    LINK_KHZ = 0x0c
    GROUP_ROWS = 0x10
    CONTROL = 0x20
    COMMAND = 0x24
    STATUS = 0x28
    ERROR = 0x2c
    IRQ_STATUS = 0x30
    IRQ_ENABLE = 0x34
    LEVEL = 0x38
    WATCHDOG_TICKS = 0x3c
    SETTLE_TICKS = 0x40
    PHASE_TICKS = 0x44
    IDLE_TICKS = 0x48
    REFRESH_TICKS = 0x4c
    PAUSE = 0x50
    NEXT_ADDRESS = 0x60
    NEXT_SLOTS = 0x64
    NEXT_LOOP = 0x68
    NEXT_REPEAT = 0x6c
    NEXT_TRIGGER = 0x70
    NEXT_DELAY = 0x74
    NEXT_START = 0x78
    FRAME_COUNT = 0x80
    FRAME_AGE = 0x84
    FRAME_CRC = 0x88
    SLOT = 0x8c
    MARKS = 0x90
    EARLY = 0x94
    STREAM_BYTES = 0x98
    FRAME_TIME = 0x9c
    PEEK_ADDRESS = 0xa0
    PEEK_DATA = 0xa4
    LIT_TICKS = 0xa8
    DRY_EDGES = 0xac
    STAMP_DEPTH = 0xc0
    STAMP_COUNT = 0xc4
    STAMP_FIRST = 0xc8
    STAMP_INDEX = 0xcc
    STAMP_DATA = 0xd0
    STAMP_ALARM = 0xd4
    WHEEL_TICKS = 0xe0
    WHEEL_OFFSET = 0xe4
    WHEEL_WINDOW = 0xe8
    WHEEL_GAIN = 0xec
    WHEEL_START = 0xf0
    WHEEL_PERIOD = 0xf4
    WHEEL_PHASE = 0xf8
    WHEEL_SPEED = 0xfc
    CURVE_INDEX = 0x100
    CURVE_DATA = 0x104


class Control:
    LINK, RUN, LIGHT, CRC, DARK, CURVE = 1, 2, 4, 8, 16, 32


class Command:
    ARM, STOP, FEED, STREAM_RESET, CUT, TRIGGER, GO, RELEASE = 1, 2, 4, 8, 16, 32, 64, 128


class Status:
    LINK_READY, PARKED, PLAYING, ARMED, WAITING, POWER_FAIL, HOLDING = 1, 2, 4, 8, 16, 32, 64
    PAUSED, INTERLOCK, LOCKED, PERMIT = 128, 1 << 12, 1 << 13, 1 << 14


class Error:
    WATCHDOG, POWER_FAIL, UNDERRUN, PROGRAM, STREAM, RESET_LOST = 1, 2, 4, 8, 16, 32
    INTERLOCK, WHEEL = 64, 128


class Irq:
    FRAME, SWITCH, DONE, ERROR, STAMP, MARK, PAUSED, LOCK = 1, 2, 4, 8, 16, 32, 64, 128


class Pause:
    AT_MARK, AT_PASS = 1, 2


class Trigger:
    IN_ENABLE, IN_FALLING, DROP_EARLY, OUT_LOW, JOIN, TIMED, CARRY = 1, 2, 4, 8, 16, 32, 64
    IN_LEVEL, WHEEL, ALTERNATE = 128, 256, 512


class Flag:
    GLOBAL, GROUPS = 1, 2
    GROUP_SHIFT, STEP_SHIFT = 4, 16
    PHASED = GROUPS | 0xf << GROUP_SHIFT
    FILL, INVERT, INTERLEAVED, WAIT, TRIGGER_OUT, MARK, ACTUATOR = (1 << n for n in range(8, 15))
    HOLD, STAMP, IDLE = 1 << 15, 1 << 18, 1 << 19
    RED, GREEN, BLUE = 1 << 20, 1 << 21, 1 << 22


@dataclass(frozen=True)
class Slot:
    address: int = 0
    stride: int = 0
    first_row: int = 0
    rows: int = 0
    flags: int = 0
    length: int = 0
    load_delay: int = 0
    light_start: int = 0
    light_ticks: int = 0
    level: int = 0xffff
    trigger_start: int = 0
    trigger_ticks: int = 0
    actuator_start: int = 0
    idle_start: int = 0
    reserved: int = 0

    def __bytes__(self) -> bytes:
        return struct.pack("<IiHH10I8xI", *vars(self).values())


def header(address: int, size: int, magic: int = 0x504d4444, reserved: int = 0) -> bytes:
    return struct.pack("<3I16xI", magic, address, size, reserved)
