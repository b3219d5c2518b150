# SPDX-License-Identifier: GPL-2.0-only
"""Arrays, as numpy, tifffile and ImageJ save them, play plane by plane with their own values."""

import io
import random
import struct

import numpy as np
import pytest
import tifffile

from host.dmdctl_build import output, refusal, run
from host.test_dmdctl_images import (BINARY, COLUMNS, DEEP, GREY, PLAY, ROWS, fit, load, parse,
                                     warned)

STACK = np.random.default_rng(2).integers(0, 256, (12, ROWS, COLUMNS), dtype=np.uint8)
# tifffile warns that it takes three planes for colours, which is what is tested.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def tiff(folder, array, **options):
    tifffile.imwrite(folder / "a.tif", array, **options)
    return folder / "a.tif"


def npy(folder, array, **options):
    np.save(folder / "a.npy", array, **options)
    return folder / "a.npy"


def npy_bytes(array, version=None):
    file = io.BytesIO()
    np.lib.format.write_array(file, array, version)
    return file.getvalue()


def with_header(text, data=b""):
    return b"\x93NUMPY\1\0" + struct.pack("<H", len(text)) + text.encode("latin-1") + data


@pytest.mark.parametrize("options", [
    {}, {"metadata": None}, {"description": "masks"}, {"rowsperstrip": 5}, {"bigtiff": True}])
@pytest.mark.parametrize("pages", [1, 3])
def test_true_is_lit_in_a_tiff_of_bools(tmp_path, pages, options):
    masks = STACK[:pages] > 200
    assert np.array_equal(load(tiff(tmp_path, masks.squeeze(), **options))[1], masks)


@pytest.mark.parametrize("order", "CF")
def test_packed_bits_are_recognised(tmp_path, order):
    masks = STACK[:3] > 200
    packed = np.packbits(masks, axis=-1).copy(order)
    np.savez(tmp_path / "a.npz", *packed)
    for path in npy(tmp_path, packed), tmp_path / "a.npz":
        message, codes = warned(path)
        assert "taken as packed bits" in message and np.array_equal(codes, masks)
    assert np.array_equal(load("--packed", path)[1], masks)

    message, codes = warned("--place", "0,0", path)
    assert "could also be packed bits" in message
    assert np.array_equal(codes[..., :COLUMNS // 8], packed)


def test_packed_bits_with_other_options(tmp_path):
    mask = STACK[0] > 100
    small = load("--packed", "--place", "3,1", npy(tmp_path, np.packbits(mask[:5, :16], -1)))[1]
    assert np.array_equal(small[0, 1:6, 3:19], mask[:5, :16]) and small.sum() == mask[:5, :16].sum()
    portrait = npy(tmp_path, np.packbits(np.rot90(mask), -1))
    assert np.array_equal(warned("--rotate", 90, portrait)[1], [mask])
    path = npy(tmp_path, np.packbits(mask, -1))
    assert np.array_equal(warned("--mask", path, tiff(tmp_path, GREY))[1], [GREY * mask])
    assert "--packed" in refusal(*PLAY, "--packed", tiff(tmp_path, GREY))


@pytest.mark.parametrize("axis", [None, 0])
def test_bits_packed_along_another_axis_are_refused(tmp_path, axis):
    assert "packbits() needs axis=-1" in refusal(*PLAY, npy(tmp_path, np.packbits(BINARY, axis)))


def test_a_tag_that_inverts_is_obeyed_with_one_warning(tmp_path):
    ramp = np.tile(np.arange(255, -1, -1, dtype=np.uint16) * 257, (3, 1))
    for options in {"photometric": "miniswhite"}, {"colormap": ramp}:
        message, codes = warned(tiff(tmp_path, STACK[:5], **options))
        assert "a.tif is tagged to show 0 as white" in message
        assert np.array_equal(codes, 255 - STACK[:5])


@pytest.mark.parametrize("shape, options", [
    ((3,), {}), ((4,), {}), ((4,), {"metadata": None}), ((4,), {"description": "spots"}),
    ((3,), {"compression": "zlib", "tile": (16, 48)}), ((3, 4), {"rowsperstrip": 5}),
    ((3,), {"metadata": {"axes": "ZYX"}}), ((3,), {"ome": True}),
    ((5,), {"photometric": "minisblack", "planarconfig": "separate"}),
    ((5,), {"volumetric": True}), ((2, 5), {"volumetric": True, "rowsperstrip": 5}),
    ((5,), {"volumetric": True, "compression": "zlib", "predictor": True, "rowsperstrip": 5}),
    ((5,), {"volumetric": True, "tile": (16, 48), "bigtiff": True, "byteorder": ">"}),
    ((5,), {"volumetric": True, "tile": (2, 16, 48), "compression": "zlib"}),
    ((3, 2), {"volumetric": True}),
    ((7,), {"truncate": True}), ((7,), {"truncate": True, "description": "x", "rowsperstrip": 5}),
    ((2, 3), {"truncate": True}), ((7,), {"truncate": True, "imagej": True, "byteorder": ">"}),
    ((2, 3), {"imagej": True}),
], ids=str)
def test_every_plane_of_a_tiff_plays(tmp_path, shape, options):
    planes = STACK[:np.prod(shape)]
    path = tiff(tmp_path, planes.reshape(*shape, ROWS, COLUMNS), **options)
    assert np.array_equal(load(path)[1], planes)


@pytest.mark.parametrize("options", [{"truncate": True}, {"volumetric": True}], ids=str)
def test_later_planes_keep_their_byte_order(tmp_path, options):
    planes = np.stack([DEEP, DEEP[::-1]])
    assert np.array_equal(load(tiff(tmp_path, planes, byteorder=">", **options))[1], planes >> 4)


def test_series_of_several_kinds_in_one_tiff(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as file:
        file.write(STACK[:5], truncate=True)
        file.write(STACK[5:8])
        file.write(np.dstack([STACK[8]] * 3))
    assert np.array_equal(load(tmp_path / "a.tif")[1], STACK[:9])


def test_a_metamorph_stack(tmp_path):
    uic2 = (33629, "2I", 5, (1,) * 10, True)
    path = tiff(tmp_path, STACK[0], metadata=None, software="MetaMorph", extratags=[uic2])
    path.write_bytes(path.read_bytes() + STACK[1:5].tobytes())
    assert np.array_equal(load(path)[1], STACK[:5])


def test_missing_planes_are_never_passed_over(tmp_path):
    for options in {"truncate": True}, {"truncate": True, "imagej": True}, {"volumetric": True}:
        path = tiff(tmp_path, STACK[:5], **options)
        path.write_bytes(path.read_bytes()[:-100])
        assert "a.tif" in refusal(*PLAY, path)
    path = tiff(tmp_path, GREY, metadata=None, description='{"shape": [5, 16, 128]}')
    message, codes = warned(path)
    assert "holds 1 of the 5 images" in message and np.array_equal(codes, [GREY])


def test_rgb_tiffs_are_still_colour(tmp_path):
    pixels = np.moveaxis(STACK[:3], 0, -1)
    for array, is_stack, options in [
        (pixels, False, {}), (STACK[:3], True, {}),
        (STACK[:3], False, {"metadata": {"axes": "SYX"}}),
        (STACK[:3], False, {"metadata": None, "software": "a camera"}),
    ]:
        path = tiff(tmp_path, array, **options)
        _, entries, strip = parse(output(*PLAY, "--planes", path))
        assert len(entries) == 24
        assert np.array_equal(np.frombuffer(strip, np.uint8).reshape(ROWS, -1, 4)[..., 2::-1],
                              pixels)
        assert np.array_equal(fit(path, COLUMNS, ROWS), pixels)
        assert parse(output(*PLAY, path))[1]["channels"].tolist() == ([7] * 3 if is_stack else
                                                                      [1, 2, 4])


@pytest.mark.parametrize("write", [npy, tiff])
def test_floats_scale_by_white_and_may_be_rounded(tmp_path, write):
    def codes(array, *options):
        return load(*options, write(tmp_path, array))

    share = DEEP / 65535
    for white in 255, 1e6, 0.5, 6.2832:
        assert np.array_equal(codes(share * white, "--white", white)[1], [DEEP >> 4])
    assert np.array_equal(codes(share, "--white", 65535)[1], [DEEP >> 4])
    assert np.array_equal(codes(GREY * (1 + 1e-7), "--white", 255)[1], [GREY])
    assert np.array_equal(codes(DEEP.astype(np.uint32) * 16, "--white", 65535 * 16)[1], [DEEP >> 4])
    half = share.astype(np.float16)
    assert np.array_equal(codes(half)[1], [np.floor(half.astype(float) * 65535 + .5) // 16])

    for low, high in (-1e-17, 1.0000002), (-1e-4, 1.0005), (-1, 1), (-0.9999999, 1.0000001):
        depth, lit = codes(np.where(BINARY, high, low).astype(np.float32))
        assert depth == 1 and np.array_equal(lit, [BINARY])
    assert np.array_equal(codes(np.stack([BINARY, 0 * BINARY]).astype(np.int8) * 2 - 1)[1],
                          [BINARY, 0 * BINARY])

    for values, options, cause in [
        ((0.5, 1.01), (), "give --white"), ((0.5, 256), ("--white", 255), "above --white 255"),
        ((0, np.nan), (), "holds nan"), ((0, np.inf), (), "holds inf"),
        ((-1, 0), (), "all are -1 or +1"), ((0.5, -1), (), "must not be negative"),
    ]:
        path = write(tmp_path, np.resize(np.array(values, float), GREY.shape))
        assert cause in refusal(*PLAY, *options, path)


def test_a_picture_of_floats_takes_the_smallest_scale_that_holds_it(tmp_path):
    for white in 1, 255, 65535:
        path = npy(tmp_path, np.clip(GREY + 0.1, 0, 255) / 255 * white)
        assert np.array_equal(fit(path, COLUMNS, ROWS)[..., 0], GREY)


@pytest.mark.parametrize("kind", "? u1 i1 >u2 <i2 <u4 >i4 >u8 <i8 >f2 <f4 >f8".split())
def test_npy_of_every_type_and_order(tmp_path, kind):
    planes = STACK[:6] > 127 if kind == "?" else STACK[:6] // 2
    for order in "CF":
        path = npy(tmp_path, planes.reshape(2, 3, ROWS, COLUMNS).astype(kind, order=order))
        assert np.array_equal(load(*["--white", 127] * (kind != "?"), path)[1], planes)


def test_npy_of_every_shape_and_version(tmp_path):
    opaque = np.full_like(GREY, 255)
    for array in GREY, GREY[..., None], np.dstack([GREY] * 3), np.dstack([GREY] * 3 + [opaque]):
        for order in "CF":
            assert np.array_equal(load(npy(tmp_path, np.asarray(array, order=order)))[1], [GREY])
    odd = GREY[:, :21] & 0x82
    assert np.array_equal(fit(npy(tmp_path, odd.view(bool)), 21, ROWS)[..., 0], 255 * (odd > 0))
    colour = np.moveaxis(STACK[:3], 0, -1)
    assert np.array_equal(fit(npy(tmp_path, np.asfortranarray(colour)), COLUMNS, ROWS), colour)

    python2 = '{"shape": (16L, 128L), "fortran_order": False, "descr": "|u1"}\n'
    for data in npy_bytes(GREY, (2, 0)), npy_bytes(GREY, (3, 0)), with_header(python2,
                                                                              GREY.tobytes()):
        (tmp_path / "a.npy").write_bytes(data)
        assert np.array_equal(load(tmp_path / "a.npy")[1], [GREY])


def test_npy_files_that_are_no_patterns(tmp_path):
    for data, cause in [
        (npy_bytes(np.array([[None]])), "pickled objects"),
        (npy_bytes(GREY.astype(complex)), "a type other than"),
        (npy_bytes(np.zeros((2, 2), "u1,f4")), "records"),
        (npy_bytes(np.arange(5)), "without rows and columns"),
        (npy_bytes(STACK[:0]), "an empty array"),
        (npy_bytes(np.moveaxis(STACK[:4], 0, -1)), "(pages, rows, columns)"),
        (npy_bytes(GREY) * 2, "goes on after its array"),
        (npy_bytes(GREY)[:-1], "ends too soon"),
    ]:
        (tmp_path / "a.npy").write_bytes(data)
        message = refusal(*PLAY, tmp_path / "a.npy")
        assert "a.npy" in message and cause in message


def test_fuzzed_npy_headers_are_refused_or_read_as_numpy_reads_them(tmp_path):
    words = ["(", ")", ",", "'", '"', "{", "}", "[", ":", " ", "\0", "True", "False", "0", "1",
             "3", "-", "9" * 20, "4294967296", "1, " * 40, "'shape'", ">", "u2", "b1", "x" * 99]
    dice, path, agreed = random.Random(17), tmp_path / "a.npy", 0
    for _ in range(120):
        text = ["{", "'descr'", ":", "'", "<", "u1", "'", ",", "'fortran_order'", ":",
                dice.choice(["True", "False"]), ",", "'shape'", ":", "(", "2", ",", "16", ",",
                "128", ")", ",", "}"]
        for _ in range(dice.choice([0, 1, 1, 1, 1, 1, 2, 3])):
            at = dice.randrange(len(text))
            text[at:at + dice.randrange(2)] = dice.choices(words, k=dice.randrange(2))
        data = bytearray(with_header("".join(text), STACK[:2].tobytes()))
        if dice.random() < 0.15:
            data[dice.randrange(4, 12)] = dice.choice([0, 2, 3, 255])
        path.write_bytes(data)
        result = run(*PLAY, path)
        if result.returncode:
            assert b"a.npy" in result.stderr
            continue
        try:
            expected = np.load(path)
        except (ValueError, SyntaxError):
            continue
        if expected.dtype == np.uint8:
            assert parse(result.stdout)[2] == expected.tobytes()
            agreed += 1
    assert agreed > 20
