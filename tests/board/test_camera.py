# SPDX-License-Identifier: GPL-2.0-only
"""What the model shows is the light of the planes and slots, and nothing else."""

import io
import zlib
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from board.rig import MS, PLANES, SETTLE, US, Rig
from fpga.interface import Command, Flag, Reg, Trigger


@pytest.fixture
def rig():
    rig = Rig("dlp7000").start()
    yield rig
    assert rig.broken() == []


def crc(bits):
    return zlib.crc32(np.packbits(bits))


def test_each_channel_is_weighted_by_its_own_time(rig):
    a, b, c = (rig.noise(seed) for seed in range(3))
    rig.play(rig.plane(a, light_ticks=75 * US), rig.plane(b, Flag.INTERLEAVED, light_ticks=25 * US),
             rig.plane(c, Flag.GREEN | Flag.INVERT, light_ticks=US, level=0x8000))
    expected = np.dstack([0.75 * a + 0.25 * b, 0.5 * (1 - c), 0 * a])
    assert np.abs(rig.capture() - expected).max() < 1e-4
    assert rig.report()["lit_fraction"] == pytest.approx(101 / 600)

    rig.write(Reg.LEVEL, 0x3fff)
    assert np.abs(rig.capture(region=(5, 700, 30, 9)) - expected[700:709, 5:35] / 4).max() < 1e-4


def test_png_is_srgb(rig):
    rig.play(rig.plane(light_ticks=100 * US), rig.plane(0, light_ticks=100 * US),
             rig.plane(flags=Flag.BLUE))
    rig.command("begin-capture")
    picture = Image.open(io.BytesIO(rig.command("end-capture", "png")))
    assert picture.size == (1024, 768)
    assert picture.getcolors() == [(1024 * 768, (188, 0, 255))]


def test_no_light_is_black(rig):
    assert not rig.capture().any()
    rig.play(rig.plane()).write(Reg.LEVEL, 0)
    assert not rig.capture().any()
    assert not rig.report()["light_on"]


def test_rows_outside_a_slot_keep_their_cells_when_the_store_is_reused(rig):
    old, new = rig.noise(1), rig.noise(2)
    rig.play(rig.plane(old)).play(rig.plane(new, first_row=100, rows=50), address=64)
    rig.put(PLANES, bytes(old.size // 8))
    old[100:150] = new[:50]
    assert (rig.capture()[..., 0] == old).all()


def test_a_negative_stride_turns_the_plane_over(rig):
    bits = rig.noise(3)
    slot = rig.plane(bits)
    rig.play(replace(slot, address=slot.address + 767 * 128, stride=-128))
    assert (rig.capture()[..., 0] == bits[::-1]).all()


@pytest.mark.parametrize("order", ["0132", "2031"])
def test_a_mirror_covers_two_by_two_pixels_where_the_actuator_puts_it(order):
    rig = Rig("dlp470te", actuator_order=order, actuator_lead_us=0, actuator_move_us=50).start()
    slots, expected = [], np.zeros((2160, 3840))
    for step, position in enumerate(map(int, order)):
        bits = np.zeros((1080, 1920))
        bits[10, 20 + 5 * step] = bits[-1, -1] = 1
        slots.append(rig.plane(bits, Flag.ACTUATOR | step << Flag.STEP_SHIFT, light_start=50 * US))
        for row, column in np.argwhere(bits):
            y, x = 2 * row + position // 2, 2 * column + position % 2
            expected[y:y + 2, x:x + 2] += 0.25
    rig.play(*slots)
    assert (rig.capture()[..., 0] == expected).all()
    assert (rig.capture(region=(41, 21, 40, 2))[..., 0] == expected[21:23, 41:81]).all()
    assert rig.broken() == []


def test_exposures_hold_their_planes_pulses_and_light(rig):
    a, b = rig.noise(4), rig.noise(5)
    rig.record("images", 2)
    rig.play(rig.plane(a, Flag.WAIT | Flag.TRIGGER_OUT, trigger_start=SETTLE, trigger_ticks=US),
             rig.plane(b, Flag.MARK | Flag.INTERLEAVED | Flag.INVERT), trigger=Trigger.IN_ENABLE)
    assert rig.exposures() == []

    edge_ns = rig.report()["time_ns"]
    rig.set("trigger", 3)
    rig.advance(10 * MS)
    first, second = rig.exposures()
    assert [plane["crc"] for plane in first["planes"]] == [crc(a), crc(1 - b)]
    assert (first["start_ns"], first["lit_ns"]) == (edge_ns + 12500, 200000)
    assert first["pulses"] == [{"start_ns": edge_ns + 12500, "width_ns": 1000}]
    assert second["start_ns"] - first["start_ns"] == 1000000
    assert (rig.exposure(1)[..., 0] == (a + 1 - b) / 2).all()
    assert rig.report()["trigger_pulses"] == 3


def test_recorded_images_can_be_limited_to_a_region(rig):
    bits = rig.noise(9)
    rig.command("record", "images", 2, "--region", "5,700,30,9")
    rig.play(rig.plane(bits, Flag.MARK))
    assert np.array_equal(rig.exposure(1)[..., 0], bits[700:709, 5:35])


def test_the_frame_log_shows_a_switch_without_a_gap(rig):
    a, b = rig.noise(6), rig.noise(7)
    rig.record("frames")
    rig.play(*[rig.plane(a)] * 2, ticks=MS).play(rig.plane(b), address=128, ticks=MS)
    rig.write(Reg.COMMAND, Command.STOP)
    *whole, cut = rig.frames()
    assert [frame["crc"] for frame in whole[:4]] == [crc(np.vstack([a, a]))] * 3 + [crc(b)]
    assert [frame["switched"] for frame in whole[:5]] == [True, False, False, True, False]
    assert whole[3]["first_slot_ns"] - whole[2]["last_slot_ns"] == whole[2]["max_gap_ns"] == 200000
    assert rig.read(Reg.FRAME_CRC) == crc(b)
    assert not cut["whole"]


def test_landed_duty_counts_dark_time_too(rig):
    rig.record("duty")
    rig.advance(100 * MS)
    assert np.abs(rig.duty() - 0.5).max() < 1e-6

    bits = rig.noise(8)
    rig.play(rig.plane(bits, length=600 * US, light_ticks=0), rig.plane(0))
    rig.record("duty")
    rig.advance(80 * MS)
    assert np.abs(rig.duty() - 0.75 * bits).max() < 1e-6
