# SPDX-License-Identifier: GPL-2.0-only
"""The highest rates, the longest times and the most patterns, as the model measures them."""

import errno
import struct
import zlib

import numpy as np
import pytest

from harness import Board
from system.patterns import (BY_LEVEL, PHASED, PULSE, SECOND, US, Projector, crcs, entries, entry,
                             noise_bits, periods, shown)

OTHERS = {"dlp670re": (90000, 10000), "dlp800re": (90000, 10000), "dlp470te": (40500, 18868),
          "dlp651le": (96970, 9348)}
LONGEST_SLOT_NS = (2**32 - 1) * 10


@pytest.fixture(scope="module")
def xga():
    """The second head has a store that is quick to fill."""
    with Board(parts=["dlp7000"] * 2, kernel="stock", world={"1:store-kib": 65536},
               memory_mib=3584) as board:
        yield board


@pytest.fixture(scope="module")
def others():
    with Board(parts=list(OTHERS), kernel="stock") as board:
        yield board


def rate_of(seen):
    (period,) = periods(seen)
    return round(SECOND / period)


@pytest.mark.parametrize("flags, rows, exposure, rate", [
    (0, 768, 30720, 23137), (PHASED, 768, 4510, 32552), (0, 500, 20000, 30769),
    (0, 200, 8000, 48780)])
def test_one_bit_rates(xga, flags, rows, exposure, rate):
    bits = noise_bits(3)
    with Projector(xga) as dmd:
        dmd.strip(bits)
        seen = dmd.play(dmd.blob(entries(range(3), exposure=exposure), flags, repeat=30,
                                 rows=(0, rows)))
    bits[:, rows:] = 0
    assert shown(seen) == crcs(bits) * 30
    assert rate_of(seen) == rate
    assert xga.take_violations() == []


@pytest.mark.parametrize("flags, exposure, rate", [
    (0, 255 * US, 2094), (PHASED | BY_LEVEL, 36080, 4069)])
def test_eight_bit_rates(xga, flags, exposure, rate):
    pixels = np.random.default_rng(0).integers(0, 256, (2, 768, 1024), np.uint8)
    with Projector(xga) as dmd:
        dmd.strip(pixels, "R8  ")
        seen = dmd.play(dmd.blob(entries(range(2), exposure=exposure), flags, 8, repeat=10))
    planes = [image >> bit & 1 for image in pixels for bit in range(7, -1, -1)]
    assert shown(seen) == crcs(planes) * 10
    assert rate_of(seen) == rate
    assert xga.take_violations() == []


@pytest.mark.parametrize("head, part", list(enumerate(OTHERS)))
def test_global_rate_of_the_other_parts(others, head, part):
    exposure, rate = OTHERS[part]
    with Projector(others) as dmd:
        dmd.select(head)
        bits = noise_bits(3, rows=dmd.rows, columns=dmd.columns)
        dmd.strip(bits)
        seen = dmd.play(dmd.blob(entries(range(3), exposure=exposure), repeat=10))
    assert shown(seen) == crcs(bits) * 10
    assert rate_of(seen) == rate
    assert others.take_violations() == []


def test_times_at_the_counters_limit_are_right_or_refused(others):
    times = [LONGEST_SLOT_NS - 10 * US, LONGEST_SLOT_NS, LONGEST_SLOT_NS + 10]
    with Projector(others) as dmd:
        dmd.strip(noise_bits(1, rows=1200, columns=1920))
        seen = dmd.play(dmd.blob([entry(0, time, flags=PULSE * (time <= LONGEST_SLOT_NS))
                                  for time in times]), seconds=200)
        with pytest.raises(OSError) as refusal:
            dmd.start(dmd.blob([entry(0, times[2], flags=PULSE)]))

    assert refusal.value.errno == errno.EINVAL
    assert [plane["lit_ns"] for it in seen for plane in it["planes"]] == times
    assert [pulse["width_ns"] for it in seen for pulse in it["pulses"]] == times[:2]


def play_numbered(dmd, count):
    dmd.blank_strip(count, 128)
    dmd.do("number", 0)
    seen = dmd.play(dmd.blob(entries(range(count), exposure=4510), PHASED))

    middle = bytes(768 * 128 - 8)
    assert shown(seen) == [
        zlib.crc32(struct.pack("<I", n) + middle + struct.pack("<i", ~n))
        for n in range(1, count + 1)]
    assert rate_of(seen) == 32552


def test_a_full_store_plays_in_order_and_one_more_is_refused(xga):
    with Projector(xga) as dmd:
        dmd.select(1)
        most = dmd.caps[31] // (768 * 128)
        assert 300 < most < 1000
        play_numbered(dmd, most)

        dmd.blank_strip(most + 1, 128, number=1)
        with pytest.raises(OSError) as refusal:
            dmd.start(dmd.blob([entry(0)]), strip=1)
        assert refusal.value.errno == errno.E2BIG


def test_20000_patterns_in_one_sequence(xga):
    with Projector(xga) as dmd:
        play_numbered(dmd, 20000)
