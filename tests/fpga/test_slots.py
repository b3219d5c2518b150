# SPDX-License-Identifier: GPL-2.0-only
"""Every feature of a slot and a program, against the document and against the model."""

import zlib
from dataclasses import replace

import numpy as np
import pytest

from fpga.interface import Command, Control, Flag, Irq, Reg, Status, Trigger
from fpga.native import FULL
from fpga.simulation import DESIGNS, DLPC410, PHASE, SETTLE, Event, Simulation

LIT = Flag.GLOBAL | Flag.GREEN


def test_planes_follow_each_other_at_the_full_rate(each_head):
    head = each_head
    slots = [head.slot() for _ in range(2)]
    head.play(slots, repeat=2)

    flashes = head.same_light()
    assert list(flashes["crc"]) == [head.crc(slot) for slot in slots] * 2
    rate = {"dlp7000": 23137, "dlp670re": 9756, "dlp470te": 18868, "dlp651le": 9135}
    assert {round(1e8 / gap) for gap in np.diff(flashes["start"])} == {rate[head.sim.part]}
    assert head.agreed(Reg.FRAME_CRC) == head.crc(*slots)
    assert head.agreed(Reg.FRAME_COUNT) == 2

    # The gate opens SETTLE after the reset, and the next load begins with it.
    start = flashes["start"][0]
    assert head.events(Event.RESET, start - SETTLE)["tick"][0] == start - SETTLE
    rows = head.events(Event.ROW, start)[:head.rows]
    assert list(rows["value"]) == list(range(head.rows))
    assert list(rows["tick"] - start) == [head.load_ticks(row) for row in range(head.rows)]


def test_bit_orders_inversion_and_fill(each_head):
    head = each_head
    plain = head.slot()
    stored = np.frombuffer(head.rows_of(plain), np.uint8)
    bits = np.unpackbits(stored.reshape(-1, 16, 1), axis=2, bitorder="little")
    interleaved = np.packbits(bits.transpose(0, 2, 1))
    expected = {
        Flag.INVERT: ~stored,
        Flag.INTERLEAVED: interleaved,
        Flag.INTERLEAVED | Flag.INVERT: ~interleaved,
        Flag.FILL: stored & 0,
        Flag.FILL | Flag.INVERT: stored | 255,
    }
    head.play([replace(plain, flags=LIT | flags) for flags in expected])

    assert list(head.same_light()["crc"]) == [zlib.crc32(plane) for plane in expected.values()]
    assert head.agreed(Reg.FRAME_CRC) == head.crc(plain, plain, plain)


def test_strides_and_bands(each_head):
    """An odd stride makes rows straddle 4 KiB pages, which no AXI burst may."""
    head = each_head
    whole = head.slot()
    last = whole.address + (head.rows - 1) * head.stride
    slots = [
        replace(whole, address=last, stride=-head.stride),
        replace(whole, stride=0),
        replace(whole, address=whole.address + 96, stride=32),
        replace(whole, first_row=head.rows - 301, rows=301, stride=head.stride + 160),
        replace(whole, first_row=7, rows=1),
        replace(whole, rows=0),
    ]
    head.play(slots)

    crcs = list(head.same_light()["crc"])
    assert crcs[:3] == [head.crc(slot) for slot in slots[:3]]
    assert len(set(crcs)) == 5 and crcs[4] == crcs[5]
    assert head.agreed(Reg.FRAME_CRC) == head.crc(*slots)


def test_a_slot_without_a_reset_moves_no_mirror(head):
    first, second = head.slot(), head.slot(flags=Flag.RED)
    head.play([first, second, head.slot(rows=0)])
    assert list(head.same_light()["crc"]) == [head.crc(first), head.crc(first), head.crc(second)]


def test_windows_gates_and_levels(head):
    plane = head.slot()
    head[Reg.LEVEL] = 0x7fff
    head.play([
        replace(plane, flags=Flag.GLOBAL | Flag.RED, light_start=2000, light_ticks=100),
        replace(plane, flags=Flag.GLOBAL | Flag.BLUE, level=0x1235),
        replace(plane, light_ticks=0, light_start=0xffffffff),
        replace(plane, flags=Flag.RED | Flag.GREEN | Flag.BLUE, light_start=0, level=2),
    ])
    assert head.same_light()[["gates", "ticks", "level"]].tolist() == [
        (1, 100, 0x7fff), (4, 3072, 0x91a), (7, 3072, 1)]


def test_the_light_bit_shuts_the_gates_and_nothing_else(head):
    head.arm([head.slot(length=20_000)] * 2)
    head.wait_irq(Irq.SWITCH)
    for control in (0, Control.LIGHT):
        head.sim.run(5000)
        head[Reg.CONTROL] = Control.LINK | Control.RUN | control
    head.finish()
    flashes = head.same_light(cuts=2)
    assert len(flashes) == 3 and np.diff(flashes["start"][::2]) == 20_000


def test_the_actuator_steps_on_time(each_head):
    head = each_head
    # The part that has an actuator must wait for it.
    dark = 122_000 if head.sim.part == "dlp470te" else 22_000
    plane = head.slot(length=dark + 3000, light_start=dark, light_ticks=1000)
    steps = [(1, 0), (3, 777), (2, 5000)]
    head.play([replace(plane, flags=LIT | Flag.ACTUATOR | step << Flag.STEP_SHIFT,
                       actuator_start=start) for step, start in steps] +
              [replace(plane, flags=LIT | 1 << Flag.STEP_SHIFT)])

    starts = head.same_light()["start"] - dark
    moves = head.events(Event.STEP)
    assert list(zip(moves["value"], moves["tick"] - starts[:3])) == steps


def phased(head, length=3072):
    """A lead-in that gives the first load its head start, and three planes."""
    start = 3 * PHASE + SETTLE + 3
    planes = [head.slot(flags=Flag.PHASED | Flag.GREEN, length=length, load_delay=SETTLE + 3,
                        light_start=start, light_ticks=length - start) for _ in range(3)]
    return [head.slot(flags=Flag.GLOBAL | Flag.FILL, address=0, light_ticks=0), *planes]


@pytest.mark.parametrize("length", [3072, 3073, 3074, 3075, 3333])
def test_phased_resets(head, length):
    """At most lengths the resets fall within row cycles, and have to wait for the next."""
    slots = phased(head, length)
    head.play(slots, loop=1, repeat=3)

    flashes = head.same_light()
    assert list(flashes["crc"]) == [head.crc(slot) for slot in slots[1:]] * 3
    assert set(np.diff(flashes["start"])) == {length}
    starts = flashes["start"] - slots[1].light_start
    resets = head.events(Event.RESET, starts[0])[:36].reshape(9, 4)
    assert (resets["value"] == [1, 2, 4, 8]).all()
    late = resets["tick"] - starts[:, None] - PHASE * np.arange(4)
    assert 0 <= late.min() and late.max() <= 3


def test_some_groups_only(head):
    whole = head.slot()
    band = head.slot(first_row=200, rows=500, flags=Flag.GROUPS | 0xa0 | Flag.GREEN,
                     light_start=2000, light_ticks=500, load_delay=2000)
    head.play([whole, band])

    plane, rows = bytearray(head.rows_of(whole)), head.rows_of(band)
    for first, end in ((200, 384), (576, 700)):
        plane[128 * first:128 * end] = rows[128 * (first - 200):128 * (end - 200)]
    assert head.same_light()["crc"][1] == zlib.crc32(plane)


def test_passes_loop_and_count(head):
    slots = [head.slot(flags=LIT | Flag.MARK * (index == 1)) for index in range(3)]
    head[Reg.IRQ_ENABLE] = Irq.FRAME | Irq.DONE
    head.arm(slots, loop=1, repeat=3)
    seen = []
    for _ in range(4):
        assert head.sim.run_to_irq(30_000)
        head.sim.run(100)
        assert 100 < head[Reg.FRAME_AGE] < 160 or head[Reg.IRQ_STATUS] & Irq.DONE
        seen.append([head.agreed(register) for register in
                     (Reg.IRQ_STATUS, Reg.FRAME_COUNT, Reg.SLOT, Reg.MARKS, Reg.FRAME_CRC)])
        head[Reg.IRQ_STATUS] = 0x7f
        head.sim.run(10)

    assert seen == [[Irq.FRAME | Irq.SWITCH, 1, 0, 0, 0],
                    [Irq.FRAME | Irq.MARK, 2, 1, 1, head.crc(*slots)],
                    [Irq.FRAME | Irq.MARK, 3, 1, 2, head.crc(*slots[1:])],
                    [Irq.DONE | Irq.MARK, 3, 2, 3, head.crc(*slots[1:])]]
    assert len(head.same_light()) == 7


@pytest.mark.parametrize("repeat, join", [(0, 0), (3, 0), (0, Trigger.JOIN)])
def test_banks_switch_between_passes_without_a_gap(head, repeat, join):
    old, new = [head.slot(), head.slot()], [head.slot(), head.slot()]
    head.arm(old, repeat=repeat, trigger=join)
    head.wait_irq(Irq.SWITCH)
    head.arm(new, loop=1, trigger=join)
    assert head.agreed(Reg.STATUS) & Status.ARMED
    head.arm(old)                       # ignored
    head.wait_irq(Irq.SWITCH)
    assert head[Reg.FRAME_CRC] == head.crc(*old)
    head.finish()

    flashes = head.same_light()
    shown = old * (repeat or 1) + (new[1:] if join else new)
    assert list(flashes["crc"]) == [head.crc(slot) for slot in shown]
    assert set(np.diff(flashes["start"])) == {4322}


def test_a_program_armed_after_the_last_slot_started_follows_from_idle(head):
    slot = head.slot()
    head.arm([slot])
    head.wait_irq(Irq.SWITCH)
    head.play([slot])
    assert np.diff(head.same_light(drift=1)["start"]) == 4322 + 1 + 400 + 3072


def random_program(head, planes):
    """Legal for the DMD whatever comes before or after it, but otherwise anything."""
    pick = head.sim.random
    slots = []
    for index in range(pick.randrange(2, 7)):
        rows = pick.choice([head.rows, pick.randrange(head.rows), 0]) if index else head.rows
        load_delay = SETTLE + pick.randrange(50)
        length = load_delay + head.load_ticks(head.rows) + pick.randrange(50)
        start = SETTLE + pick.randrange(500)
        flags = pick.getrandbits(32) & (Flag.INVERT | Flag.INTERLEAVED | Flag.MARK | Flag.STAMP |
                                        7 << 20)
        if not index or pick.random() < 0.8:
            flags |= Flag.GLOBAL | Flag.HOLD * (pick.random() < 0.4)
        slots.append(head.slot(
            address=planes + 32 * pick.randrange(head.rows), stride=32 * pick.randrange(-1, 9),
            first_row=pick.randint(0, head.rows - rows), rows=rows, level=pick.getrandbits(16),
            flags=flags | Flag.FILL * (pick.random() < 0.1),
            length=length, load_delay=load_delay, light_start=start,
            light_ticks=pick.randint(100, length - start)))
    return slots


@pytest.mark.parametrize("seed", range(12 if FULL else 1))
@pytest.mark.parametrize("design", DESIGNS)
def test_random_programs_under_random_clocks(design, seed):
    """The next program is uploaded while one plays, so writes compete with reads."""
    pick = np.random.default_rng(seed).integers
    fastest, slowest = (2500, 7000) if design in (DLPC410, "dlp651le") else (2000, 3300)
    with Simulation(design, seed, bus_ps=pick(3000, 30_000), store_ps=pick(fastest, slowest),
                    latency_min=0, latency_max=pick(1, 150)) as sim:
        head = sim.heads[-1].power_up()
        planes = head.upload(sim.random.randbytes(32 * 10 * head.rows)) + 32 * head.rows
        for turn in range(3):
            slots = random_program(head, planes)
            head.arm(slots, loop=sim.random.randrange(len(slots)), repeat=2 * (turn == 2))
            head.upload(sim.random.randbytes(100_000 & ~31))
            head.wait_irq(Irq.SWITCH)
        head.finish()
        head.same_light(cuts=bool(head.agreed(Reg.STATUS) & Status.HOLDING))
        for register in (Reg.FRAME_COUNT, Reg.FRAME_CRC, Reg.SLOT, Reg.MARKS, Reg.STAMP_COUNT,
                         Reg.STAMP_FIRST):
            head.agreed(register)


if FULL:
    def test_heads_are_independent():
        with Simulation("dlp651le") as sim:
            heads = [head.power_up() for head in sim.heads]
            slots = [head.slot() for head in heads]
            heads[0].arm([slots[0]], repeat=0)
            heads[1].arm([slots[1]], repeat=4)
            heads[1][Reg.IRQ_ENABLE] = Irq.DONE
            sim.run(40_000)
            heads[0][Reg.COMMAND] = Command.STOP
            assert sim.run_to_irq(40_000)
            heads[1].finish()
            assert set(heads[0].same_light(cuts=1)["crc"]) == {heads[0].crc(slots[0])}
            assert list(heads[1].same_light()["crc"]) == [heads[1].crc(slots[1])] * 4
