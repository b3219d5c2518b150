# SPDX-License-Identifier: GPL-2.0-only
"""The gateware under simulation, with the C model running beside it on the same traffic."""

import ctypes as c
import random
import zlib
from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fpga import native
from fpga.interface import HEAD_STRIDE, TIME, Command, Control, Flag, Irq, Reg, Slot, Status, header

DLPC410 = "dlpc410"

# The DLP800RE's parameters are the DLP670RE's. One design has two heads.
DESIGNS = [DLPC410, "dlp670re"] + (["dlp470te", "dlp651le"] if native.FULL else [])
HEADS = {"dlp651le": 2}

# Enough for each part's row rate: 1920-column rows are 256 bytes in the store.
STORE_PS = {"dlp670re": 4_703, "dlp470te": 3_331}

SETTLE = 1250
PHASE = 456

Array = NDArray[Any]


class Event(IntEnum):
    ROW, RESET, PARK, LINK, GATES, LEVEL, STEP, TRIGGER, IRQ, PERMIT, INDEX, SPEED = range(12)


class Simulation:
    """Leaving it as a context fails on a broken protocol, or a broken rule of the DMD's."""

    def __init__(self, design: str = DLPC410, seed: int = 1, parameters: str = "",
                 **world: int) -> None:
        heads = HEADS.get(design, 1)
        self.part = "dlp7000" if design == DLPC410 else design
        self.random = random.Random(seed)
        self._gateware = native.gateware(design, heads, parameters)
        self._top = self._gateware.gateware_new(seed)
        functions = (c.c_void_p * 3)(self._top, c.cast(self._gateware.gateware_eval, c.c_void_p),
                                     c.cast(self._gateware.gateware_port, c.c_void_p))
        if design in STORE_PS:
            world.setdefault("store_ps", STORE_PS[design])
        self._bench = native.bench().bench_new(
            functions, c.byref(native.World(**native.DEFAULT_WORLD | world)), self.part.encode(),
            heads, seed)
        self.world = self.call("world").contents
        self.heads = [Head(self, index) for index in range(heads)]

        # From the sequencer's tick to the pins, as Documentation/gateware.rst gives it
        self.latency = 7 if design == DLPC410 else 3

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        problems = self.call("first_fault").decode() + "".join(
            head.violations(of_model) for head in self.heads for of_model in (False, True))
        self.call("free")
        self._gateware.gateware_free(self._top)
        assert not problems, problems

    def call(self, name: str, *arguments: object) -> Any:
        return getattr(native.bench(), f"bench_{name}")(self._bench, *arguments)

    def array(self, name: str, dtype: np.dtype[Any], *arguments: object) -> Array:
        items = np.zeros(self.call(name, *arguments, None), dtype)
        self.call(name, *arguments, items.ctypes.data)
        return items

    @property
    def now(self) -> int:
        return int(self.call("now"))

    def run(self, ticks: int) -> None:
        self.call("run", ticks)

    def run_to_irq(self, ticks: int) -> bool:
        return bool(self.call("run_to_irq", ticks))

    def read_both(self, address: int) -> tuple[int, int]:
        """What the gateware and the model answer."""
        of_model = c.c_uint32()
        answer = self.call("access", address, 0, 0, c.byref(of_model))
        assert answer >> 32 == 0, f"reading {address:#x} failed"
        return answer, of_model.value

    def time(self) -> int:
        """Reads TIME, and sets the model's by it."""
        value, of_model = self.read_both(TIME)
        self.call("shift_time", (value - of_model) % 2 ** 32)
        return value

    def write(self, address: int, value: int, strobes: int = 0xf) -> int:
        """Returns BRESP."""
        return int(self.call("access", address, value, strobes, None)) >> 32


class Head:
    def __init__(self, sim: Simulation, index: int) -> None:
        self.sim, self.index = sim, index
        self.base = HEAD_STRIDE * (index + 1)
        self.rows, self.columns = divmod(self.agreed(Reg.GEOMETRY), 1 << 16)
        self.row_bytes = self.columns // 8
        self.stride = (self.row_bytes + 31) & ~31
        self._bits_per_ms = 2 * self.agreed(Reg.LINK_LANES) * self.agreed(Reg.LINK_KHZ)
        self._free = 0
        self.excused: list[str] = []

    def __getitem__(self, register: int) -> int:
        return self.sim.read_both(self.base + register)[0]

    def __setitem__(self, register: int, value: int) -> None:
        assert self.sim.write(self.base + register, value) == 0

    def agreed(self, register: int) -> int:
        """A register that must read the same in the model."""
        value, of_model = self.sim.read_both(self.base + register)
        assert value == of_model, f"{register!r} is {value:#x}, and {of_model:#x} in the model"
        return value

    def wait(self, register: int, mask: int, value: int, ticks: int = 200_000) -> None:
        deadline = self.sim.now + ticks
        while self[register] & mask != value:
            assert self.sim.now < deadline, (
                f"{register!r} is still {self[register]:#x}; ERROR is {self[Reg.ERROR]:#x}")
            self.sim.run(50)

    def wait_irq(self, bit: int) -> None:
        self.wait(Reg.IRQ_STATUS, bit, bit)
        self[Reg.IRQ_STATUS] = bit

    def run_to_reset(self, ticks: int) -> bool:
        return bool(self.sim.call("run_to_reset", self.index, ticks))

    def load_ticks(self, rows: int) -> int:
        return -(-rows * self.columns * 100_000 // self._bits_per_ms)

    def power_up(self) -> "Head":
        self[Reg.SETTLE_TICKS] = SETTLE
        self[Reg.PHASE_TICKS] = PHASE
        self[Reg.IDLE_TICKS] = 1_000_000
        self[Reg.LEVEL] = 0xffff
        self[Reg.CONTROL] = Control.LINK
        self.wait(Reg.STATUS, Status.LINK_READY, Status.LINK_READY)
        self[Reg.CONTROL] = Control.LINK | Control.RUN | Control.LIGHT | Control.CRC
        self.wait(Reg.STATUS, Status.PARKED, 0)
        return self

    def stream(self, data: bytes) -> None:
        """Returns once the gateware has taken it all."""
        self.sim.call("stream", self.index, data, len(data))
        deadline = self.sim.now + len(data) + 10_000
        while self.stream_left():
            assert self.sim.now < deadline, "the stream is stuck"
            self.sim.run(20)

    def stream_left(self) -> int:
        return int(self.sim.call("stream_left", self.index))

    def upload(self, data: bytes, address: int | None = None) -> int:
        """Puts DATA in the store, by default after all that went before, and returns where."""
        if address is None:
            address, self._free = self._free, (self._free + len(data) + 63) & ~63
        expected = self[Reg.STREAM_BYTES] + len(data)
        self.stream(header(address, len(data)) + data)
        self.wait(Reg.STREAM_BYTES, ~0, expected)
        return address

    def stored(self, address: int, size: int) -> bytes:
        return c.string_at(self.sim.call("store", self.index) + address, size)

    def slot(self, **changes: int) -> Slot:
        """A lit slot with a new random plane, as short as a global reset allows."""
        rows = changes.get("rows", self.rows)
        length = changes.get("length", SETTLE + self.load_ticks(self.rows))
        slot = Slot(stride=self.stride, rows=rows, flags=Flag.GLOBAL | Flag.GREEN, length=length,
                    load_delay=SETTLE, light_start=SETTLE, light_ticks=length - SETTLE)
        if rows and "address" not in changes:
            changes["address"] = self.upload(self.sim.random.randbytes(rows * self.stride))
        return replace(slot, **changes)

    def rows_of(self, slot: Slot) -> bytes:
        return b"".join(self.stored(slot.address + row * slot.stride, self.row_bytes)
                        for row in range(slot.rows))

    def crc(self, *slots: Slot) -> int:
        return zlib.crc32(b"".join(map(self.rows_of, slots)))

    def prepare(self, slots: Sequence[Slot], loop: int = 0, repeat: int = 1, trigger: int = 0,
                delay: int = 0) -> None:
        address = self.upload(b"".join(map(bytes, slots)))
        for index, value in enumerate((address, len(slots), loop, repeat, trigger, delay)):
            self[Reg.NEXT_ADDRESS + 4 * index] = value

    def arm(self, slots: Sequence[Slot], **next_registers: int) -> None:
        self.prepare(slots, **next_registers)
        self[Reg.COMMAND] = Command.ARM

    def play(self, slots: Sequence[Slot], **next_registers: int) -> None:
        self.arm(slots, **next_registers)
        self.finish()

    def finish(self) -> None:
        self.wait(Reg.STATUS, Status.PLAYING | Status.ARMED, 0, 2_000_000)
        self.sim.run(30)
        assert self.agreed(Reg.ERROR) == 0
        assert self.agreed(Reg.IRQ_STATUS) & Irq.DONE

    def trigger(self, high: bool) -> None:
        self.sim.call("trigger", self.index, high)

    def pulse(self) -> int:
        """Returns when the pulse rose."""
        rose = self.sim.now
        for level in (True, False):
            self.trigger(level)
            self.sim.run(10)
        return rose

    def power_fail(self, high: bool) -> None:
        self.sim.call("power_fail", self.index, high)

    def interlock(self, is_open: bool) -> None:
        self.sim.call("interlock", self.index, is_open)

    def pins(self, name: str) -> int:
        return int(self.sim.call("pins", self.index, name.encode()))

    def mirrors(self, of_model: bool = False) -> int:
        """The CRC of what they show now"""
        return int(self.sim.call("mirrors", self.index, of_model))

    def events(self, kind: Event, since: int = 0) -> Array:
        events = self.sim.array("events", native.EVENT, self.index)
        return events.compress((events["kind"] == kind) & (events["tick"] >= since))

    def flashes(self, of_model: bool = False) -> Array:
        """Each stretch of unchanging light, with the CRC of the mirrors that it fell on."""
        return self.sim.array("flashes", native.FLASH, self.index, of_model)

    def violations(self, of_model: bool) -> str:
        text = c.create_string_buffer(8192)
        self.sim.call("violations", self.index, of_model, text, len(text))
        return "".join(f"\n{'model' if of_model else 'gateware'}: {line}"
                       for line in text.value.decode().splitlines()
                       if not any(rule in line for rule in self.excused))

    def same_light(self, drift: int = 0, cuts: int = 0) -> Array:
        """Returns the flashes, once it has held them to the model's.

        The two are unparked a few ticks apart, which can shift a whole program. The shift may
        vary by DRIFT ticks. At most CUTS flashes, which commands began or ended without the
        sequencer's latency, may differ in length by that latency.
        """
        ours, theirs = self.flashes(), self.flashes(of_model=True)
        assert len(ours) == len(theirs) > 0, f"{len(ours)} flashes; the model has {len(theirs)}"
        for field in ("crc", "gates", "level", "position"):
            np.testing.assert_array_equal(ours[field], theirs[field], field)
        longer = ours["ticks"] - theirs["ticks"]
        assert np.count_nonzero(longer) <= cuts and abs(longer).max() <= 24, longer[longer != 0]
        shift = ours["start"] - theirs["start"] - self.sim.latency
        uncut = shift[longer == 0] if (longer == 0).any() else shift
        assert abs(shift).max() <= 24 and np.ptp(uncut) <= drift, np.unique(shift)
        return ours

    def same_pulses(self, low: bool = False) -> int:
        """Returns how many trigger pulses went out, each as far from the light as the model's."""
        theirs = self.sim.array("model_pulses", native.PULSE, self.index)
        ours = self.events(Event.TRIGGER)["tick"][int(low):][:2 * len(theirs) + 1].reshape(-1, 2)
        shift = self.flashes()["start"][0] - self.flashes(of_model=True)["start"][0]
        np.testing.assert_array_equal(ours[:, 0] - shift, theirs["start"])
        np.testing.assert_array_equal(ours[:, 1] - ours[:, 0], theirs["ticks"])
        return len(ours)

    def same_stamps(self, drift: int = 0) -> Array:
        """Returns all stamps, once it has held them to the model's. Simulation.time() is first."""
        self[Reg.STAMP_INDEX] = 0
        ours, theirs = np.array([self.sim.read_both(self.base + Reg.STAMP_DATA)
                                 for _ in range(self.agreed(Reg.STAMP_COUNT))]).T
        assert abs(ours - theirs).max() <= 24 and np.ptp(ours - theirs) <= drift, ours - theirs
        return np.asarray(ours)
