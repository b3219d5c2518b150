# SPDX-License-Identifier: GPL-2.0-only
"""A file with one flipped bit is refused or warned of, unless nothing in it could show that."""

import collections
import io
import random
import struct
import subprocess
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image

import long_sets
from host.dmdctl_build import ENVIRONMENT, refusal, run
from host.test_dmdctl_images import (BINARY, COLUMNS, CONVERT, GREY, PLAY, ROWS, convert, decode,
                                     fit, load, save, warned)

DISC = np.hypot(*(np.indices((ROWS, COLUMNS)) - [[[8]], [[60]]])) < 7
SHADED = np.where(DISC, GREY, 0).astype(np.uint8)
FLIPS = long_sets.size(8, 144)


def flip_bits(path, start, end, pixels, is_whole=None, flips=FLIPS):
    """Other pixels may play only if is_whole() finds the damaged file a faultless one of them."""
    whole, counts = path.read_bytes(), collections.Counter()
    bits = range(8 * start, 8 * end)
    for bit in random.Random(1).sample(bits, min(flips, len(bits))):
        damaged = bytearray(whole)
        damaged[bit // 8] ^= 1 << bit % 8
        path.write_bytes(damaged)
        result = run(*PLAY, path)
        if result.returncode:
            assert path.name.encode() in result.stderr and not result.stdout
            counts["refused"] += 1
            continue
        if result.stderr:
            assert f"{path.name} may be damaged".encode() in result.stderr
            counts["warned of"] += 1
            continue
        played = decode(result.stdout)[1][0]
        if np.array_equal(played, pixels):
            counts["unchanged"] += 1
        else:
            assert is_whole and is_whole(played), f"bit {bit} plays other pixels"
            counts["another valid file"] += 1
    print(dict(counts))
    assert counts["refused"]


def strip_of(path):
    with tifffile.TiffFile(path) as file:
        (start,), (size,) = file.pages[0].dataoffsets, file.pages[0].databytecounts
    return start, start + size


def test_flips_in_a_group_4_tiff(tmp_path):
    def is_whole(played):
        again = io.BytesIO()
        Image.fromarray(played > 0).save(again, "TIFF", compression="group4")
        return again.getvalue() == path.read_bytes()

    path = save(tmp_path / "a.tif", DISC, compression="group4")
    flip_bits(path, *strip_of(path), DISC, is_whole, long_sets.size(48, 144))


@pytest.mark.parametrize("compression, pixels", [
    ("group3", DISC), ("tiff_lzw", SHADED), ("packbits", SHADED)], ids=["g3", "lzw", "rle"])
def test_flips_in_a_tiff_without_a_checksum(tmp_path, compression, pixels):
    def is_whole(played):
        other = subprocess.run([CONVERT, path, "-depth", "8", "gray:-"], capture_output=True)
        seen = np.frombuffer(other.stdout, np.uint8).astype(pixels.dtype)
        return not other.stderr and np.array_equal(seen, played.ravel())

    path = save(tmp_path / "a.tif", pixels, compression=compression)
    flip_bits(path, *strip_of(path), pixels, is_whole, long_sets.size(12, 144))


@pytest.mark.parametrize("predictor", [False, True])
def test_flips_in_a_deflated_tiff(tmp_path, predictor):
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, SHADED, compression="zlib", predictor=predictor)
    flip_bits(path, *strip_of(path), SHADED)


def test_a_deflated_strip_is_checked_beyond_its_last_pixel(tmp_path):
    path, longer = tmp_path / "a.tif", zlib.compress(GREY.tobytes() + bytes(500))
    for strip in longer, longer[:-1] + bytes([longer[-1] ^ 1]):
        tifffile.imwrite(path, iter([strip]), shape=GREY.shape, dtype="u1", compression="zlib")
        if strip == longer:
            assert np.array_equal(load(path)[1], [GREY])
        else:
            assert "a.tif is a broken TIFF" in refusal(*PLAY, path)


@pytest.mark.parametrize("options", [
    "Group4 -define tiff:fill-order=lsb", "Group4 -define tiff:tile-geometry=48x32",
    "Group4 -define tiff:rows-per-strip=3", "Fax", "Zip -define tiff:fill-order=lsb"])
def test_whole_tiffs_pass_the_checks(tmp_path, options):
    result = run(*PLAY, convert(tmp_path, BINARY * 255, "a.tif", "-compress " + options))
    assert b"damaged" not in result.stderr and np.array_equal(decode(result.stdout)[1], [BINARY])


def test_a_tag_that_the_pixels_need_is_never_ignored(tmp_path):
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, SHADED, compression="zlib", predictor=True)
    entry = struct.pack("<HHI", 317, 3, 1)
    path.write_bytes(path.read_bytes().replace(entry, struct.pack("<HHI", 317, 3, 3)))
    assert "Predictor" in refusal(*PLAY, path)


def test_flips_in_a_png(tmp_path):
    path = save(tmp_path / "a.png", np.where(DISC, GREY, 7).astype(np.uint8), transparency=7)
    pixels, start = np.where(SHADED == 7, 0, SHADED), path.read_bytes().index(b"tRNS")
    whole = path.read_bytes()
    for span in (0, len(whole)), (start, start + 6):
        path.write_bytes(whole)
        flip_bits(path, *span, pixels, flips=FLIPS if not span[0] else 4)


def with_chunk(path, kind, data):
    whole, chunk = path.read_bytes(), kind + data
    path.write_bytes(whole[:33] + struct.pack(">I", len(data)) + chunk
                     + struct.pack(">I", zlib.crc32(chunk)) + whole[33:])
    return path


def test_a_faulty_chunk_that_the_pixels_need_is_refused(tmp_path):
    path = tmp_path / "a.png"
    assert "tRNS" in refusal(*PLAY, with_chunk(save(path, GREY), b"tRNS", bytes(5)))


def test_a_pngs_comments_are_not_unpacked(tmp_path, monkeypatch):
    path, comment = tmp_path / "a.png", b"Comment\0\0" + zlib.compress(b"x" * 7000000)
    monkeypatch.setitem(ENVIRONMENT, "ASAN_OPTIONS",
                        ENVIRONMENT["ASAN_OPTIONS"] + ":max_allocation_size_mb=4")
    assert np.array_equal(load(with_chunk(save(path, GREY), b"zTXt", comment))[1], [GREY])


def test_spare_bytes_after_a_jpegs_scan(tmp_path):
    path = save(tmp_path / "a.jpg", GREY)
    whole, pixels = path.read_bytes(), np.array(Image.open(path))
    path.write_bytes(whole[:20] + b"spare" + whole[20:])
    assert np.array_equal(fit(path, COLUMNS, ROWS)[..., 0], pixels)
    path.write_bytes(whole[:-2] + b"spare" * 9 + whole[-2:])
    assert "a.jpg is a broken JPEG" in refusal("probe", "fit", "--mode", "8x8", path)


@pytest.mark.parametrize("photometric, options", [
    ("minisblack", "-compress Group4"), (None, "-compress Group4"), (None, "-compress LZW")])
def test_a_mask_that_was_saved_again_gives_both_readings(tmp_path, photometric, options):
    tifffile.imwrite(tmp_path / "first.tif", DISC, photometric=photometric)
    subprocess.run([CONVERT, "first.tif", *options.split(), "a.tif"], cwd=tmp_path, check=True)
    message, (codes,) = warned(tmp_path / "a.tif")
    assert np.array_equal(codes, DISC) or np.array_equal(codes, ~DISC)
    assert f"taken as {codes.mean():.2%} lit" in message
    assert f"could also be {1 - codes.mean():.2%} lit" in message
