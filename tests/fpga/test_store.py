# SPDX-License-Identifier: GPL-2.0-only
"""The register bus, the stream and PEEK."""

import struct

import pytest

from fpga.interface import Command, Error, Irq, Reg, Status, header
from fpga.native import STORE_BYTES
from fpga.simulation import DESIGNS, Simulation


@pytest.mark.parametrize("design", DESIGNS)
def test_every_register_reads_as_in_the_model(design):
    with Simulation(design) as sim:
        base = sim.heads[-1].base
        addresses = [*range(0, 0x20, 4), *range(base, base + 0x110, 4), base + 0x820, 0x4000]
        addresses.remove(base + Reg.FRAME_AGE)
        addresses.remove(base + Reg.STAMP_DATA)     # undefined until it is written
        assert sim.read_both(0)[0] == 0x444d4453
        sim.time()
        for value in (None, 0xffff_fff8, 0x5555_5554, 0xaaaa_aaaa):
            for address in addresses:
                if value:
                    sim.write(address, value)
                ours, theirs = sim.read_both(address)
                assert ours == theirs, hex(address)


NO_PAUSES = dict(page_cycles=0, refresh_cycles=0)


def test_a_partial_write_is_refused(sim):
    head = sim.heads[0]
    assert sim.write(head.base + Reg.LEVEL, 0x1234, strobes=0x3) == 2
    assert head[Reg.LEVEL] == 0


@pytest.mark.parametrize("stream_percent, memory_percent", [(100, 100), (100, 10), (10, 100)])
def test_packets_of_any_size_reach_their_place(stream_percent, memory_percent):
    with Simulation(stream_percent=stream_percent, memory_percent=memory_percent) as sim:
        head, pick = sim.heads[0], sim.random
        base, size = STORE_BYTES - 0x8000, 0x8000
        expected, stream, total = bytearray(size), b"", 0
        for words in [1] * 40 + [pick.randint(1, 200) for _ in range(30)] + [3]:
            data = pick.randbytes(32 * words)
            at = size - len(data) if words == 3 else pick.randrange(0, size - len(data), 32)
            expected[at:at + len(data)] = data
            stream += header(base + at, len(data)) + data
            total += len(data)
        head.stream(stream)
        head.wait(Reg.STREAM_BYTES, ~0, total)
        assert head.stored(base, size) == expected
        assert head.agreed(Reg.ERROR) == 0


def test_the_stream_runs_at_nearly_a_word_a_cycle():
    with Simulation(stream_percent=100, memory_percent=100, **NO_PAUSES) as sim:
        head, began = sim.heads[0], sim.now
        head.upload(bytes(32 * 20_000))
        assert (sim.now - began) * 10_000 / sim.world.store_ps < 20_000 * 1.05


def test_a_stalled_store_holds_the_stream_back(sim):
    head, data = sim.heads[0], sim.random.randbytes(8192)
    sim.world.stall_writes = 1
    sim.call("stream", 0, header(0, len(data)) + data, 32 + len(data))
    sim.run(2000)
    assert head.stream_left() == len(data) - 1024 and head[Reg.STREAM_BYTES] == 0
    sim.world.stall_writes = 0
    head.wait(Reg.STREAM_BYTES, ~0, len(data))
    assert head.stored(0, len(data)) == data


def test_bad_headers_discard_the_stream_until_it_is_reset(sim):
    head = sim.heads[0]
    head[Reg.IRQ_ENABLE] = Irq.ERROR
    for bad in (header(0, 32, magic=0x504d4445), header(16, 32), header(0, 48), header(0, 0),
                header(0, 32, reserved=1 << 31), header(STORE_BYTES - 32, 64),
                header(0xffff_ffe0, 64), header(64, 0xffff_ffe0)):
        assert not sim.run_to_irq(10)
        head.stream(bad + header(0, 32) + b"x" * 32)
        assert sim.run_to_irq(100) and head.agreed(Reg.ERROR) == Error.STREAM
        sim.run(200)
        assert b"x" not in head.stored(0, 128)

        head[Reg.COMMAND] = Command.STREAM_RESET
        head[Reg.ERROR] = Error.STREAM
        head[Reg.IRQ_STATUS] = Irq.ERROR
        head.upload(b"y" * 32, 0)
        assert head.agreed(Reg.STREAM_BYTES) == 32 and head.agreed(Reg.ERROR) == 0


def test_stream_reset_abandons_a_packet_that_was_cut_short(sim):
    head = sim.heads[0]
    head.stream(header(0, 4096) + b"a" * 608)
    head[Reg.COMMAND] = Command.STREAM_RESET
    assert head.agreed(Reg.STREAM_BYTES) == 0
    head.upload(b"b" * 64, 4096)
    assert head.stored(0, 4160) == b"a" * 608 + bytes(4096 - 608) + b"b" * 64
    assert head.agreed(Reg.STREAM_BYTES) == 64


def test_a_write_that_the_memory_refuses_is_a_stream_error():
    with Simulation(bad_from=512, bad_to=544) as sim:
        head = sim.heads[0]
        head.stream(header(0, 65536) + bytes(65536))
        sim.run(300)
        assert head[Reg.ERROR] == Error.STREAM and head[Reg.STREAM_BYTES] < 65536
        head[Reg.COMMAND] = Command.STREAM_RESET
        assert head.stored(head.upload(b"z" * 32), 32) == b"z" * 32


def error_when_playing(design, **world):
    with Simulation(design, memory_percent=100, **world) as sim:
        head = sim.heads[0].power_up()
        slot = head.slot()
        sim.run(slot.length)        # so that no idle reset puts the first load off
        head.arm([slot], repeat=3)
        head.wait(Reg.STATUS, Status.PLAYING | Status.ARMED, 0)
        return head[Reg.ERROR]


@pytest.mark.parametrize("design", DESIGNS)
def test_the_documented_bandwidth_is_enough_and_needed(design):
    word_ps = {"dlpc410": 10_000, "dlp670re": 9375, "dlp470te": 4687, "dlp651le": 24_242}[design]
    assert error_when_playing(design, store_ps=word_ps, latency_max=20, **NO_PAUSES) == 0
    assert error_when_playing(design, store_ps=word_ps * 3 // 2, latency_max=20) == Error.UNDERRUN


@pytest.mark.parametrize("stride, error", [(3840, 0), (32768, Error.UNDERRUN)])
def test_rows_that_all_lie_in_one_bank_are_an_underrun(head, stride, error):
    head.excused.append("stale-data")
    head.arm([head.slot(address=1 << 20, stride=stride)], repeat=3)
    head.wait(Reg.STATUS, Status.PLAYING | Status.ARMED, 0)
    assert head[Reg.ERROR] == error


@pytest.mark.parametrize("latency_ns, error", [(1800, 0), (2000, Error.UNDERRUN)])
def test_the_documented_latency_is_the_limit(latency_ns, error):
    cycles = latency_ns // 5
    assert error_when_playing("dlpc410", store_ps=5000, latency_min=cycles,
                              latency_max=cycles) == error


def test_peek_reads_the_store_while_a_program_plays(each_head):
    head = each_head
    data = head.sim.random.randbytes(96)
    head.upload(data, STORE_BYTES - 96)
    head.arm([head.slot()], repeat=2)
    head.wait_irq(Irq.SWITCH)
    head.sim.run(1000)
    head[Reg.PEEK_ADDRESS] = STORE_BYTES - 92
    words = [head.agreed(Reg.PEEK_DATA) for _ in range(25)]
    assert struct.pack("<25I", *words) == data[4:] + bytes(8)
    head.finish()
    head.same_light()


def test_peek_gives_up_on_a_dead_store(sim):
    head = sim.heads[0]
    head.upload(struct.pack("<8I", *range(10, 18)))
    sim.world.stall_reads = 1
    began = sim.now
    assert [head[Reg.PEEK_DATA] for _ in range(2)] == [0, 0]
    assert 8000 < sim.now - began < 8100
    sim.world.stall_reads = 0
    assert head[Reg.PEEK_DATA] == 12
