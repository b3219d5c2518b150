# SPDX-License-Identifier: GPL-2.0-only
"""Formats, source rectangles, damage, gamma and reflection, judged by the light."""

import errno

import numpy as np
import pytest

import long_sets
from harness import Board
from system.kms_shell import (MODESET, REFLECT_X, REFLECT_Y, ROTATE_0, ROTATE_180, TEST_ONLY,
                              Client)
from system.light import is_light, light_of, linear, noise, nv12, xrgb

WIDTH, HEIGHT = 1024, 768
ROW_BYTES = 30 * WIDTH // 8


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000"], long_sets.KERNEL) as board:
        yield board


@pytest.fixture
def client(board):
    with Client(board) as client:
        yield client


def packed(fields, dtype):
    """Random pixels with red, green and blue at (shift, bits): their bytes and their light."""
    pixels = np.random.default_rng(1).integers(0, np.iinfo(dtype).max + 1,
                                               (HEIGHT + 9, WIDTH + 40)).astype(dtype)
    values = [(pixels >> shift & 2 ** bits - 1) / (2 ** bits - 1) for shift, bits in fields]
    return pixels.view(np.uint8), linear(np.dstack(values))


@pytest.mark.parametrize("fourcc, fields, dtype, planes", [
    ("XR24", [(16, 8), (8, 8), (0, 8)], "<u4", 10),
    ("XB24", [(0, 8), (8, 8), (16, 8)], "<u4", 10),
    ("XR30", [(20, 10), (10, 10), (0, 10)], "<u4", 10),
    # Five and six bits are widened to eight, which is off by up to half a code.
    ("RG16", [(11, 5), (5, 6), (0, 5)], "<u2", 7),
    ("R8  ", [(0, 8)] * 3, "u1", 10),
])
def test_format_with_odd_pitch_offset_and_source(board, client, fourcc, fields, dtype, planes):
    rows, light = packed(fields, dtype)
    client.fb(0, rows, WIDTH + 40, fourcc, pad=13, offset=4099)
    client.modeset(0)
    assert is_light(board.capture(), light[:HEIGHT, :WIDTH], planes)
    client.commit("plane", 0, 37, 9)
    assert is_light(board.capture(), light[9:, 37:37 + WIDTH], planes)


def test_one_bit_video(client):
    bits = noise(WIDTH + 16, HEIGHT)[..., 0] & 1
    client.fb(0, np.packbits(bits, axis=1), WIDTH + 16, "R1  ")
    client.modeset(0, "plane", 0, 16, 0)
    assert client.shows(np.dstack([bits[:, 16:] * 255] * 3))
    with pytest.raises(OSError) as refusal:
        client.commit("plane", 0, 3, 0)
    assert refusal.value.errno == errno.EINVAL


@pytest.mark.parametrize("bt709, full, imported", [(0, 0, False), (1, 1, True)])
def test_nv12(board, client, bt709, full, imported):
    rows, light = nv12(WIDTH + 40, HEIGHT + 10, bt709, full)
    client.fb(0, rows, WIDTH + 40, "NV12", pad=13, offset=4099, imported=imported)
    client.modeset(0, "COLOR_ENCODING", bt709, "COLOR_RANGE", full, "plane", 0, 38, 9)
    assert is_light(board.capture(), light[9:-1, 38:-2], curve=0.001)

    # Only the range changes; then it is small, upside down, and at an odd place.
    light = nv12(WIDTH + 40, HEIGHT + 10, bt709, not full)[1]
    client.commit("COLOR_RANGE", 1 - full, *client.damage((40, 10, 42, 12)))
    assert is_light(board.capture(), light[9:-1, 38:-2], curve=0.001)
    client.commit("plane", 0, 2, 3, "window", 101, 7, 300, 200, "rotation", ROTATE_180)
    screen = np.zeros((HEIGHT, WIDTH, 3))
    screen[7:207, 101:401] = light[202:2:-1, 301:1:-1]
    assert is_light(board.capture(), screen, curve=0.001)

    for settings in ("plane", 0, 1, 0), ("window", 100, 7, 301, 200):
        with pytest.raises(OSError) as refusal:
            client.commit(*settings)
        assert refusal.value.errno == errno.EINVAL


def test_imported_buffer(client):
    picture = noise(WIDTH, HEIGHT)
    client.fb(0, xrgb(picture), WIDTH, imported=True)
    client.modeset(0)
    assert client.shows(picture)


def sent_by(board, action):
    before = board.report()["stream_bytes"]
    action()
    return board.report()["stream_bytes"] - before


@pytest.mark.parametrize("rotation", [ROTATE_0, ROTATE_180])
def test_only_damaged_rows_are_sliced_and_sent(board, client, rotation):
    def turned(picture):
        return picture[::-1, ::-1] if rotation == ROTATE_180 else picture

    picture = client.picture(0)
    client.modeset(0, "rotation", rotation)
    client.flip(0, *client.damage((0, 0, 1, 1)))
    client.flip(0, *client.damage((0, 0, 1, 1)))

    # Not named as damage, so never to be seen
    client.do("fill", 0, 0, 700, WIDTH, 710, 0xffffff)

    client.do("fill", 0, 10, 100, 74, 164, 0xff0000)
    picture[100:164, 10:74] = 255, 0, 0
    assert sent_by(board, lambda: client.flip(0, *client.damage((10, 100, 74, 164)))) == \
        (64 + 1) * ROW_BYTES
    assert client.shows(turned(picture))

    # The other bank catches up with the damage before.
    client.do("fill", 0, 500, 400, 600, 410, 0x00ff00)
    picture[400:410, 500:600] = 0, 255, 0
    assert sent_by(board, lambda: client.do("dirty", 0, 500, 400, 600, 410)) == \
        (10 + 64) * ROW_BYTES
    assert client.shows(turned(picture))


def test_a_still_picture_sends_nothing(board, client):
    client.picture(0)
    client.modeset(0)
    frames = board.report()["frames"]
    assert sent_by(board, lambda: board.run("sleep 1")) == 0
    assert sent_by(board, lambda: client.commit("ACTIVE", 1)) == 0
    assert board.report()["frames"] >= frames + 60


def test_gamma_comes_before_the_srgb_decode(board, client):
    picture = client.picture(0)
    client.modeset(0)
    ramp = np.arange(256) * 257
    table = np.stack([65535 - ramp, ramp // 2, ramp, ramp * 0], axis=1).astype("<u2")
    client.commit("GAMMA_LUT", client.file("gamma", table.tobytes()))
    expected = np.dstack([linear(table[:, c] / 65535)[picture[..., c]] for c in range(3)])
    assert is_light(board.capture(), expected)

    with pytest.raises(OSError) as refusal:
        client.commit("GAMMA_LUT", client.file("gamma", table[:255].tobytes()))
    assert refusal.value.errno == errno.EINVAL

    client.commit("GAMMA_LUT", client.file("gamma", b""))
    assert client.shows(picture)


def test_the_ctm_mixes_light_before_the_gamma_table(board, client):
    picture = client.picture(0)
    client.modeset(0)
    matrix = np.array([[0.7, 0.25, 0.05], [-0.1, 1.05, 0.05], [0, 1, 0]])
    stored = (abs(matrix) * 2 ** 32).astype("<u8") | (matrix < 0).astype("<u8") << np.uint64(63)
    client.commit("CTM", client.file("ctm", stored.tobytes()))
    mixed = (light_of(picture) @ matrix.T).clip(0, 1)
    assert is_light(board.capture(), mixed, curve=0.001)

    half = np.arange(256).repeat(4) * 257 // 2
    client.commit("GAMMA_LUT", client.file("gamma", half.astype("<u2").tobytes()))
    encoded = np.where(mixed <= 0.0031308, mixed * 12.92, 1.055 * mixed ** (1 / 2.4) - 0.055)
    assert is_light(board.capture(), linear(encoded / 2), curve=0.001)

    client.commit("CTM", client.file("ctm", b""), "GAMMA_LUT", "ctm")
    assert client.shows(picture)


def test_reflections(client):
    picture = client.picture(0)
    client.modeset(0)
    for rotation, down, across in [(ROTATE_0 | REFLECT_X, 1, -1), (ROTATE_0 | REFLECT_Y, -1, 1),
                                   (ROTATE_180, -1, -1), (ROTATE_180 | REFLECT_X, -1, 1),
                                   (ROTATE_180 | REFLECT_X | REFLECT_Y, 1, 1)]:
        client.flip(0, "rotation", rotation, *client.damage((0, 0, 1, 1)))
        assert client.shows(picture[::down, ::across])


def test_mounting_from_the_device_tree():
    mountings = {"rear": (1, -1), "ceiling": (-1, -1), "rear-ceiling": (-1, 1)}
    overlay = "/dts-v1/; /plugin/;" + "".join(
        f'&dmd{head} {{ dmd-drm,mounting = "{name}"; }};' for head, name in enumerate(mountings))
    with Board(["dlp7000"] * 3, long_sets.KERNEL, overlay) as board, Client(board) as client:
        picture = client.picture(0)
        for head, (down, across) in enumerate(mountings.values()):
            client.select(head)
            client.modeset(0)
            assert client.shows(picture[::down, ::across])
        client.flip(0, "rotation", ROTATE_180)
        assert client.shows(picture[:, ::-1])

        client.flip(0, "rotation", ROTATE_0, "window", 8, 16, 100, 50)
        screen = np.zeros_like(picture)
        screen[16:66, 8:108] = picture[:50, :100]
        assert client.shows(screen[::-1])


def test_no_plane_is_no_light(board, client):
    picture = client.picture(0)
    client.modeset(0)
    client.commit("plane", -1, 0, 0)
    report = board.report()
    assert (report["light_on"], report["mirrors"]) == (False, "idle")
    client.flip(0, *client.damage((0, 0, 1, 1)))
    assert client.shows(picture)


@pytest.mark.parametrize("scale", [0.2, 40])
def test_an_impossible_mode_leaves_the_picture_alone(board, client, scale):
    picture = client.picture(0)
    client.modeset(0)
    for flags in MODESET | TEST_ONLY, MODESET:
        with pytest.raises(OSError) as refusal:
            client.commit("clock", int(50000 * scale), flags=flags)
        assert refusal.value.errno == errno.EINVAL
    assert is_light(board.capture(), light_of(picture))


@pytest.mark.parametrize("rotation, step", [(ROTATE_0, 1), (ROTATE_180, -1)])
def test_a_plane_that_does_not_cover_the_screen(client, rotation, step):
    picture = noise(300, 200)
    client.fb(0, xrgb(picture), 300, "AR24")
    for x, y in (101, 50), (900, 700):
        client.modeset(0, "rotation", rotation, "window", x, y, 300, 200)
        client.do("fill", 0, 0, 190, 300, 195, x)
        picture[190:195] = 0, x >> 8, x & 255
        client.do("dirty", 0, 0, 190, 300, 195)

        screen = np.zeros((HEIGHT + 200, WIDTH + 300, 3), np.uint8)
        screen[y:y + 200, x:x + 300] = picture[::step, ::step]
        assert client.shows(screen[:HEIGHT, :WIDTH])
