# SPDX-License-Identifier: GPL-2.0-only
"""The estimate of the landed duty cycle, for what the board's display output cannot do."""

import numpy as np
import pytest

from host.dmdctl_build import output, run

ROWS, COLUMNS = 12, 16
SHARES = np.array([0.3, 0.5, 0.2])
NO_PICTURE, TILED, COVERED, FORMAT, SHAPE = 4, 5, 7, 8, 9
BASE = (f"array={COLUMNS},{ROWS}", f"mode={COLUMNS},{ROWS}", "shares=30,50,20", "gamma=2.2")
HALF_A_STEP = 0.6 / 255


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def noise(rows=ROWS, columns=COLUMNS, depth=3, most=255):
    return np.random.default_rng(rows).integers(0, most + 1, (rows, columns, depth))


def save(name, array, kind):
    np.asarray(array).astype(kind).tofile(name)
    return name


def layer(fourcc, planes, size=(COLUMNS, ROWS), place=(0, 0, COLUMNS, ROWS), corner=(0, 0)):
    """Each plane is rows of bytes, which are given some padding."""
    rows = [np.pad(it.reshape(len(it), -1), ((0, 0), (0, 5))) for it in planes]
    return ("layer", f"format={fourcc}", "place=" + ",".join(map(str, place)),
            "source=" + ",".join(str(it << 16) for it in (*corner, *size)),
            f"buffer={corner[0] + size[0]},{corner[1] + size[1]}",
            *(f"plane={i},{it.shape[1]},{save(f'{fourcc}{i}', it, 'u1')}"
              for i, it in enumerate(rows)))


def rgb(picture, **where):
    return layer("BG24", [picture], **{"size": picture.shape[1::-1], **where})


def duty(*settings):
    return np.frombuffer(output("scene", *BASE, *settings), "u1").reshape(ROWS, COLUMNS) / 255


def expect(values, *settings, within=HALF_A_STEP):
    assert abs(duty(*settings) - values ** 2.2 @ SHARES).max() < within


def test_the_datasheets_worked_examples():
    """The DLP800RE's: without gamma, and a grey of 40% with it."""
    colours = [(100, 0, 0), (0, 12, 35), (60, 0, 35), (60, 12, 0), (100, 100, 100), (40, 40, 40)]
    picture = np.resize((np.array(colours) * 2.55).round(), (ROWS, COLUMNS, 3))
    assert list((100 * duty(*rgb(picture), "gamma=1")[0, :6]).round()) == [30, 13, 25, 24, 100, 40]
    assert round(100 * duty(*rgb(picture))[0, 5]) == 13


@pytest.mark.parametrize("fourcc, fields", [
    ("XR24", "x8 r8 g8 b8"), ("AR24", "a8 r8 g8 b8"), ("XB24", "x8 b8 g8 r8"),
    ("AB24", "a8 b8 g8 r8"), ("RX24", "r8 g8 b8 x8"), ("BX24", "b8 g8 r8 x8"),
    ("RG24", "r8 g8 b8"), ("BG24", "b8 g8 r8"), ("RG16", "r5 g6 b5"),
    ("XR30", "x2 r10 g10 b10"), ("AR30", "a2 r10 g10 b10"), ("XB30", "x2 b10 g10 r10"),
    ("AB30", "a2 b10 g10 r10")])
def test_rgb_formats(fourcc, fields):
    """The fields are from the top of a little-endian word, as drm_fourcc.h lists them."""
    codes, words, values, size = noise(depth=4, most=1023), 0, {}, 0
    for index, field in enumerate(fields.split()):
        bits = int(field[1:])
        code = codes[..., index] % 2 ** bits
        words, values[field[0]], size = words << bits | code, code / (2 ** bits - 1), size + bits
    pixels = np.dstack([words >> it & 255 for it in range(0, size, 8)])
    expect(np.dstack([values[it] for it in "rgb"]), *layer(fourcc, [pixels]))


@pytest.mark.parametrize("fourcc, encoding, full", [
    ("NV12", 0, False), ("NV21", 1, False), ("NV16", 2, False), ("YU12", 0, True),
    ("YV12", 1, True), ("YUYV", 2, True), ("UYVY", 1, False)])
def test_ycbcr_formats(fourcc, encoding, full):
    down = 1 if fourcc in ("NV16", "YUYV", "UYVY") else 2
    y, both = noise(depth=1)[..., 0], noise(ROWS // down, COLUMNS // 2, 2)
    u, v, even, odd = both[..., 0], both[..., 1], y[:, ::2], y[:, 1::2]
    planes = {"NV12": [y, both], "NV16": [y, both], "NV21": [y, both[..., ::-1]],
              "YU12": [y, u, v], "YV12": [y, v, u]}.get(fourcc) or [
        np.dstack([even, u, odd, v] if fourcc == "YUYV" else [u, even, v, odd])]

    # The standards define the way from RGB, so this inverts that.
    red, blue = [(0.299, 0.114), (0.2126, 0.0722), (0.2627, 0.0593)][encoding]
    luma = np.array([red, 1 - red - blue, blue])
    forward = [luma, ([0, 0, 1] - luma) / (2 - 2 * blue), ([1, 0, 0] - luma) / (2 - 2 * red)]
    codes = np.dstack([y, both.repeat(down, 0).repeat(2, 1)])
    signals = (codes - [0, 128, 128]) / 255 if full else (codes - [16, 128, 128]) / [219, 224, 224]
    expect((signals @ np.linalg.inv(forward).T).clip(0, 1), *layer(fourcc, planes),
           f"encoding={encoding}", *["full"] * full, within=1 / 255)


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize("reflect", range(4))
def test_rotations(turns, reflect):
    picture = noise(COLUMNS, ROWS) if turns % 2 else noise()
    turned = np.rot90(picture[::-1 if reflect & 2 else 1, ::-1 if reflect & 1 else 1], turns)
    expect(turned / 255, *rgb(picture), f"rotation={1 << turns | reflect << 4}")


def test_a_scaled_part_that_hangs_over_the_edge():
    picture, screen = noise(), np.zeros((ROWS, COLUMNS, 3))
    screen[3:, :8] = picture[2:7, 1:5].repeat(2, 0).repeat(3, 1)[:9, 4:]
    expect(screen / 255, *rgb(picture, corner=(1, 2), size=(4, 5), place=(-4, 3, 12, 10)))


def test_pixel_shift_averages_the_light_of_four_pixels():
    picture = noise(2 * ROWS, 2 * COLUMNS)
    light = ((picture / 255) ** 2.2 @ SHARES).reshape(ROWS, 2, COLUMNS, 2).mean((1, 3))
    found = duty(f"mode={2 * COLUMNS},{2 * ROWS}", *rgb(picture, place=(0, 0, 32, 24)))
    assert abs(found - light).max() < HALF_A_STEP


def test_a_small_mode_fills_the_array():
    picture = noise(ROWS // 2, COLUMNS // 2)
    expect(picture.repeat(2, 0).repeat(2, 1) / 255, "mode=8,6", *rgb(picture, place=(0, 0, 8, 6)))


@pytest.mark.parametrize("mixed", [False, True])
def test_the_crtcs_tables_and_matrix_come_in_order_and_reach_the_background(mixed):
    def table(name, size, shape):
        return save(name, (np.pad(shape(np.linspace(0, 1, size)[:, None]), ((0, 0), (0, 1))) *
                           65535).round(), "<u2")

    def first(value):
        return value ** [2, 1.5, 1]

    def last(value):
        return 0.2 + value * [0.8, 0.7, 0.3]

    matrix = np.array([[1.2, -0.3, 0.1], [0, 0.5, 0.25], [-0.5, 0, 2]]) if mixed else np.eye(3)
    words = (abs(matrix) * 2 ** 32).astype("u8") | (matrix < 0).astype("u8") << np.uint64(63)
    screen = np.pad(noise(), ((0, 0), (2, 0), (0, 0)))[:, :-2] / 255
    expect(last((first(screen) @ matrix.T).clip(0, 1)), *rgb(noise(), place=(2, 0, COLUMNS, ROWS)),
           f"degamma={table('first', 1024, first)}", f"table={table('last', 17, last)}",
           *[f"matrix={save('matrix', words, '<u8')}"] * mixed, within=1 / 255)


WHOLE = ("layer", "format=XR24", f"place=0,0,{COLUMNS},{ROWS}")


@pytest.mark.parametrize("obstacle, settings", [
    (NO_PICTURE, ()),
    (NO_PICTURE, (*WHOLE, f"place={COLUMNS},0,4,4")),
    (NO_PICTURE, (*WHOLE, f"source=1,0,{8 << 16},{8 << 16}", "buffer=8,8")),
    (NO_PICTURE, (*WHOLE, f"source=0,1,{8 << 16},{8 << 16}", "buffer=8,8")),
    (TILED, (*WHOLE, "modifier=1")),
    (FORMAT, (*WHOLE, "format=P010")),
    (SHAPE, (*WHOLE, "mode=16,9")),
    (COVERED, (*WHOLE, *WHOLE, "zpos=1", "place=15,11,4,4")),
    (COVERED, (*WHOLE, "zpos=1", "format=AR24", *WHOLE)),
    (COVERED, (*WHOLE, *WHOLE)),
    (COVERED, (*WHOLE, "faded")),
    (COVERED, (*WHOLE, "format=AR24", "coverage"))])
def test_what_cannot_be_known(obstacle, settings):
    result = run("scene", *BASE, *settings)
    assert (result.returncode, int(result.stdout)) == (1, obstacle)


def test_planes_that_cannot_be_seen_do_not_matter():
    expect(noise() / 255, *WHOLE, "modifier=1", *WHOLE, *rgb(noise()), "zpos=2", *WHOLE, "zpos=1",
           *WHOLE, "zpos=3", "place=-4,0,4,4")
