# SPDX-License-Identifier: GPL-2.0-only
"""More pixels than a 32-bit kernel's vmalloc area can map, on a board of 1 GiB."""

import errno

import numpy as np
import pytest

import long_sets
from harness import Board
from system.kms_shell import TEST_ONLY, Client
from system.light import noise, xrgb
from system.patterns import Projector, crcs, entries, noise_bits, shown

pytestmark = pytest.mark.skipif(not long_sets.FULL, reason="it needs the 32-bit board")

MIB = 1 << 20
BITS = noise_bits(7)


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000"], cpu="arm", kernel="stock", timeout=600) as board:
        sizes = dict(line.split()[:2] for line in
                     board.run("cat /proc/meminfo").stdout.splitlines())
        assert int(sizes["HighTotal:"]) > 200000 and int(sizes["VmallocTotal:"]) <= 240 * 1024
        yield board


def mapped_mib(board):
    areas = map(str.split, board.run("cat /proc/vmallocinfo").stdout.splitlines())
    return sum(int(words[1]) for words in areas if "vmap" in words) / MIB


def large_picture(client, number, mib):
    """A picture at the top of a buffer of this size"""
    picture, pitch = noise(1024, 768, number), 32768
    client.do("fb", number, int.from_bytes(b"XR24", "little"), 1024, mib * MIB // pitch, pitch,
              0, 0)
    rows = np.pad(xrgb(picture), ((0, 0), (0, pitch - 4096)))
    client.do("load", number, client.file("pixels", rows.tobytes()))
    return picture


def test_a_slide_show_leaves_the_kernel_its_addresses(board):
    with Client(board) as client:
        pictures = [large_picture(client, number, 24) for number in range(12)]
        client.modeset(0)
        for number in [*range(1, 12), 0, 11, 5]:
            client.flip(number)
            assert client.shows(pictures[number])
            # The picture, the one before, a quarter of the area and the console
            assert 24 <= mapped_mib(board) <= 24 + 24 + 60 + 4
    assert mapped_mib(board) <= 4


def test_a_picture_that_cannot_be_mapped_is_refused(board):
    with Client(board) as client:
        picture = client.picture(0)
        client.modeset(0)
        large_picture(client, 1, 240)
        large_picture(client, 2, 238)
        for number, flags, error in [(1, TEST_ONLY, errno.E2BIG), (2, 0, errno.ENOMEM)]:
            with pytest.raises(OSError) as refused:
                client.flip(number, flags=flags)
            assert refused.value.errno == error and client.shows(picture)
        picture = large_picture(client, 3, 128)
        client.flip(3)
        assert client.shows(picture)


@pytest.mark.parametrize("pad", [0, 3], ids=["as it lies", "copied"])
def test_a_long_strip_is_right_where_its_parts_meet(board, pad):
    order = range(180)
    with Projector(board) as dmd:
        dmd.strip(BITS[[it % 7 for it in order]], pad=pad)
        assert shown(dmd.play(dmd.blob(entries(order)))) == (crcs(BITS) * 26)[:180]
        assert mapped_mib(board) <= 4


def test_python_loads_a_set_that_is_larger_than_the_area(board):
    np.save(board.share / "packed.npy", np.packbits(BITS, 2))
    order = [*range(0, 3200, 85), 3199]
    (board.share / "code.py").write_text(f"""
import numpy as np, dmd_drm
packed = list(np.load("packed.npy"))
dmd = dmd_drm.open()
masks = dmd.load([packed[it % 7] for it in range(3200)], packed=True)
# A set that had gone to the store in pieces could not be flipped this way.
dmd.play(masks, order={order}, exposure=1e-4, flip_x=True).wait()
""")
    board.record("exposures")
    board.run("python3 -W error code.py", timeout=300)
    flipped = crcs(BITS[:, :, ::-1])
    assert shown(it for it in board.exposures() if it["lit_ns"]) == [
        flipped[it % 7] for it in order]
