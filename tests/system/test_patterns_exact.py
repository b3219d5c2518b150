# SPDX-License-Identifier: GPL-2.0-only
"""The right bits reach the right mirrors, in the right order."""

import numpy as np
import pytest

from system.kms_shell import MODESET, REFLECT_X, REFLECT_Y, ROTATE_0, ROTATE_180
from system.pattern_fixtures import board_fixture, dmd_fixture  # noqa: F401
from system.patterns import (BLUE, BY_LEVEL, GREEN, INVERT, MS, PHASED, RED, US, crcs, entries,
                             entry, noise_bits, packed, shown)

KERNEL = "stock"


def test_no_light_before_the_first_commit_or_after_power_down(board, dmd):
    dmd.strip(noise_bits(2))
    board.sleep(1)
    assert board.report()["lit_ns"] == 0

    dmd.play(dmd.blob(entries(range(2))))
    dmd.commit("mode", -1, flags=MODESET)
    board.sleep(4)
    report = board.report()
    assert (report["mirrors"], report["lit_ns"]) == ("parked", 200 * US)


def test_random_planes_arrive_bit_for_bit_across_modesets(dmd):
    bits = noise_bits(24)
    dmd.strip(packed(bits), "XR24", pad=12)
    blob = dmd.blob(entries(range(24)))
    inverting = dmd.file("gamma", np.repeat(np.arange(255, -1, -1) * 257, 4).astype("<u2").data)
    assert shown(dmd.play(blob, "GAMMA_LUT", inverting)) == crcs(bits)

    dmd.mode = 1
    assert shown(dmd.play(blob, "GAMMA_LUT", dmd.file("gamma", b""))) == crcs(bits)


def test_a_walking_bit_lands_in_its_own_slot(dmd):
    bits = np.zeros((24, 768, 1024), np.uint8)
    for bit in range(24):
        bits[bit, 32 * bit:32 * bit + 32] = 1
    dmd.strip(packed(bits), "XR24")
    assert shown(dmd.play(dmd.blob(entries(range(24))))) == crcs(bits)


@pytest.mark.parametrize("fourcc", ["R1  ", "XR24"])
def test_sets_around_a_frames_worth_play_in_order(dmd, fourcc):
    bits = noise_bits(25, seed=1)
    dmd.strip(packed(bits) if fourcc == "XR24" else bits, fourcc)
    for count in 1, 23, 24, 25:
        dmd.strip_rows = 768 * (count if fourcc == "R1  " else (count + 23) // 24)
        assert shown(dmd.play(dmd.blob(entries(range(count))))) == crcs(bits[:count])


def test_each_entry_has_its_own_settings(dmd):
    bits = noise_bits(3)
    dmd.strip(bits, pad=5)
    seen = dmd.play(dmd.blob([
        entry(2, 40 * US, 60 * US, channels=RED),
        entry(2, 1 * MS, 15 * US, flags=INVERT, level=1234, channels=GREEN | BLUE),
        entry(0, 1 * US, 999 * US, offset=100),
        entry(0, 50 * US, 50 * US, channels=0),
        entry(2, 70 * US, offset=-1),
    ], repeat=2))

    scrolled = [bits.reshape(-1, 1024)[top:top + 768] for top in (100, 1535)]
    planes = [plane for exposure in seen for plane in exposure["planes"]]
    assert shown(seen) == crcs([bits[2], 1 - bits[2], *scrolled]) * 2
    assert [(plane["lit_ns"], plane["level"], plane["gates"]) for plane in planes] == [
        (40 * US, 0xffff, RED), (MS, 1234, GREEN | BLUE), (US, 0xffff, GREEN),
        (70 * US, 0xffff, GREEN)] * 2
    assert list(np.diff([plane["start_ns"] for plane in planes[:5]])) == \
        [100 * US, 1015 * US, 1100 * US, 82500]


@pytest.mark.parametrize("flags", [0, PHASED])
def test_rows_outside_those_of_interest_are_off(board, dmd, flags):
    bits = noise_bits(2)
    dmd.strip(bits)
    bits[:, :150] = bits[:, 450:] = 0
    # Idle mirrors are all on for half of the time, so start in both halves.
    for _ in range(4):
        assert shown(dmd.play(dmd.blob(entries(range(2)), flags, rows=(150, 300)))) == crcs(bits)


def test_reflection_turns_each_pattern_and_keeps_their_order(dmd):
    bits = noise_bits(2)
    dmd.strip(bits)
    blob = dmd.blob(entries(range(2)))
    dmd.play(blob)
    for rotation, down, across in [(ROTATE_0 | REFLECT_X, 1, -1), (ROTATE_0 | REFLECT_Y, -1, 1),
                                   (ROTATE_180, -1, -1)]:
        assert shown(dmd.play(blob, "rotation", rotation)) == crcs(bits[:, ::down, ::across])


@pytest.mark.parametrize("fourcc, depth, flags, exposure", [
    ("R8  ", 8, 0, 1 * MS), ("R8  ", 8, PHASED | BY_LEVEL, 36 * US), ("R8  ", 3, 0, 700 * US),
    ("RG16", 12, 0, 10 * MS)])
def test_grey_is_linear_over_all_codes(board, dmd, fourcc, depth, flags, exposure):
    width = 16 if fourcc == "RG16" else 8
    pixels = (np.arange(768 * 1024) % 2**width).astype(f"<u{width // 8}").reshape(1, 768, 1024)
    dmd.strip(pixels, fourcc)
    seen = dmd.play(dmd.blob([entry(0, exposure)], flags, depth), what="images")
    light = board.exposure(0)[..., 1]

    full_scale = 2**depth - 1
    assert seen[0]["lit_ns"] == exposure
    assert np.abs(light / light.max() * full_scale - (pixels[0] >> width - depth)).max() < 0.05


def test_files_of_0_and_1_or_0_and_255_give_the_same_pattern(board):
    bits = noise_bits(1)
    for top in 1, 255:
        (board.share / f"{top}.pgm").write_bytes(b"P5 1024 768 255\n" + (bits * top).tobytes())
    board.record("exposures", 2)
    board.run("dmdctl play 1.pgm 255.pgm --exposure 1ms --for 100ms")
    assert shown(board.exposures()) == crcs(bits) * 2


def test_noise_costs_the_same_as_a_flat_field(board, dmd):
    frames = [np.zeros((2, 768, 1024), np.uint8),
              np.random.default_rng(0).integers(0, 256, (2, 768, 1024), np.uint8)]
    costs = []
    for number, pixels in enumerate(frames):
        dmd.strip(pixels, "R8  ", number)
        for _ in range(2):
            before = board.report()["stream_bytes"]
            dmd.play(dmd.blob(entries(range(2), exposure=MS), depth=8), strip=number)
        costs.append((board.report()["stream_bytes"] - before, dmd.commit_ns))

    assert costs[0][0] == costs[1][0] == 2 * 8 * (768 * 128 + 64)
    # The board's clock counts instructions, so the host's load is not in this.
    assert costs[1][1] == pytest.approx(costs[0][1], rel=0.2)
