# SPDX-License-Identifier: GPL-2.0-only
"""The driver's stand-in in tests of the model. It does things right unless told not to."""

import ctypes
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from fpga.interface import Command, Control, Flag, Reg, Slot, header
from harness import Model
from harness.view import Image

PARTS = ["dlp670re", "dlp800re", "dlp470te", "dlp7000", "dlp651le"]
LOGIC, VOFFSET, VBIAS, VRESET, PWRDNZ, RESET_OEZ, POWER_GOOD, POWER_FAIL, FAULT = range(9)
FAN = 12
US, MS = 100, 100_000
SETTLE = 1250
PLANES = 1 << 25

# Each step is a line and its level.
UP = [(LOGIC, 1), (RESET_OEZ, 1), (VOFFSET, 1), (VBIAS, 1), (VRESET, 1), (PWRDNZ, 1)]
DOWN = [(line, 0) for line, _ in reversed(UP)]


class Rig(Model):
    def __init__(self, part: str = "dlp670re", **world: float | str) -> None:
        super().__init__(part)
        for name, value in world.items():
            self.set(name.replace("_", "-"), value)
        self.rows, self.columns = divmod(self.read(Reg.GEOMETRY), 0x10000)
        self.stride = -(-self.columns // 256) * 32
        self._free = PLANES
        for register, value in ((Reg.SETTLE_TICKS, SETTLE), (Reg.PHASE_TICKS, 450),
                                (Reg.IDLE_TICKS, MS), (Reg.LEVEL, 0xffff), (Reg.IRQ_ENABLE, 0xf)):
            self.write(register, value)

    def pins(self, *steps: tuple[int, int], wait: int = 25 * MS) -> "Rig":
        for line, level in steps:
            self.gpio(line, bool(level))
            self.advance(wait)
        return self

    def start(self) -> "Rig":
        """Powers up, and leaves the mirrors idling with the light allowed."""
        self.pins(*UP)
        self.write(Reg.CONTROL, Control.LINK)
        self.advance(221 * MS)
        self.pins((RESET_OEZ, 0))
        self.write(Reg.CONTROL, Control.LINK | Control.RUN | Control.LIGHT | Control.CRC)
        self.advance(3 * MS)
        return self

    def park(self, wait: int = MS) -> "Rig":
        self.write(Reg.CONTROL, 0)
        self.advance(wait)
        return self

    def put(self, address: int, data: bytes) -> None:
        self.stream(header(address, len(data)) + data)

    def noise(self, seed: int) -> Image:
        return np.random.default_rng(seed).integers(0, 2, (self.rows, self.columns), np.uint8)

    def plane(self, bits: Image = 1, flags: int = 0, **fields: int) -> Slot:
        """Stores a plane, and returns a correct slot that shows it for 100 of 200 us."""
        bits = np.broadcast_to(bits, (self.rows, self.columns)).astype(np.uint8)
        if flags & Flag.INTERLEAVED:
            bits = bits.reshape(self.rows, -1, 8, 16)[:, :, ::-1].swapaxes(2, 3)
        rows = np.zeros((self.rows, self.stride), np.uint8)
        rows[:, :self.columns // 8] = np.packbits(bits.reshape(self.rows, -1), axis=1)
        address, self._free = self._free, self._free + rows.size
        self.put(address, rows.tobytes())
        flags |= 0 if flags & (Flag.RED | Flag.GREEN | Flag.BLUE) else Flag.RED
        flags |= 0 if flags & Flag.GROUPS else Flag.GLOBAL
        return replace(Slot(address, self.stride, 0, self.rows, flags, 200 * US, SETTLE, SETTLE,
                            100 * US), **fields)

    def arm(self, slots: Iterable[Slot], address: int = 0, loop: int = 0, repeat: int = 0,
            trigger: int = 0) -> None:
        program = b"".join(map(bytes, slots))
        self.put(address, program)
        for register, value in ((Reg.NEXT_ADDRESS, address), (Reg.NEXT_SLOTS, len(program) // 64),
                                (Reg.NEXT_LOOP, loop), (Reg.NEXT_REPEAT, repeat),
                                (Reg.NEXT_TRIGGER, trigger), (Reg.COMMAND, Command.ARM)):
            self.write(register, value)

    def play(self, *slots: Slot, ticks: int = 2 * MS, **registers: int) -> "Rig":
        self.arm(slots, **registers)
        self.advance(ticks)
        return self

    def array(self, function: str, *arguments: Any) -> None:
        """Calls the row and reset interface behind the sequencer's back, as gateware could."""
        self.library.vb_board_dmd.restype = ctypes.c_void_p
        dmd = ctypes.c_void_p(self.library.vb_board_dmd(self.board, 0))
        getattr(self.library, f"vb_dmd_{function}")(dmd, *arguments)

    def broken(self) -> list[str]:
        return sorted(it["rule"] for it in self.take_violations())
