# SPDX-License-Identifier: GPL-2.0-only
"""The model's data port, with the test as its DMA controller."""

import random

import pytest

from board.rig import MS, US, Rig
from fpga.interface import Command, Reg, header

PAYLOAD = random.Random(0).randbytes(16384)
PACKET = header(0, len(PAYLOAD)) + PAYLOAD


def feed(rig, data, width=8, burst=128):
    for at in range(0, len(data), burst):
        while not rig.port_request():
            rig.advance(rig.quiet_ticks())
        rig.write_port(data[at:at + burst], width)
    rig.advance(MS)


def stored(rig):
    rig.write(Reg.PEEK_ADDRESS, 0)
    words = rig.read(Reg.STREAM_BYTES) // 4
    return b"".join(rig.read(Reg.PEEK_DATA).to_bytes(4, "little") for _ in range(words))


@pytest.mark.parametrize("width, burst", [(4, 4), (8, 24), (8, 128), (8, 3072)])
def test_a_controller_that_heeds_the_request_loses_nothing(width, burst):
    rig = Rig()
    feed(rig, PACKET, width, burst)
    assert stored(rig) == PAYLOAD and rig.broken() == []


@pytest.mark.parametrize("width, offset", [(1, 0), (2, 0), (4, 2), (8, 4)])
def test_port_width(width, offset):
    rig = Rig()
    rig.write_port(PACKET[:64], width, offset)
    rig.advance(MS)
    assert rig.broken() == ["port-width"] and stored(rig) == b""


@pytest.mark.parametrize("more, broken", [(0, []), (4, ["port-overrun"])])
def test_port_overrun(more, broken):
    rig = Rig()
    rig.write_port(PACKET[:4096 + more], 4)
    assert rig.broken() == broken


@pytest.mark.parametrize("late, broken", [(US, []), (US + 1, ["port-request"])])
def test_port_request(late, broken):
    rig = Rig(dma_mb_per_second=200)
    rig.write_port(PACKET[:1020], 4)
    assert rig.port_request()
    rig.write_port(PACKET[1020:1024], 4)
    assert not rig.port_request()
    rig.advance(late)
    rig.write_port(PACKET[1024:1032])
    assert rig.broken() == broken


def test_a_stream_reset_empties_the_port():
    rig = Rig()
    rig.write_port(PACKET[:2004], 4)
    rig.write(Reg.COMMAND, Command.STREAM_RESET)
    feed(rig, PACKET)
    assert stored(rig) == PAYLOAD and rig.read(Reg.ERROR) == 0
