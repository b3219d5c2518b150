# SPDX-License-Identifier: GPL-2.0-only
"""Archives and pipes give what their files would, and no file can take all memory or time."""

import io
import random
import resource
import struct
import subprocess
import zipfile
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image

from host.dmdctl_build import ENVIRONMENT, build, output, refusal, run
from host.test_dmdctl_arrays import STACK, npy_bytes, with_header
from host.test_dmdctl_images import GREY, PLAY, load, warned

FIT = ("probe", "fit", "--mode", "8x8")


def encoded(pixels, kind="PNG", **options):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, kind, **options)
    return file.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, data in members:
            archive.writestr(name, data)
    return file.getvalue()


def write(path, data):
    path.write_bytes(data)
    return path


def capped(program, *arguments, **options):
    """With 128 MiB and 5 s of CPU time. The sanitizer cannot run under RLIMIT_AS, so it counts."""
    caps = ":hard_rss_limit_mb=128:max_allocation_size_mb=64:quarantine_size_mb=4"
    return subprocess.run(
        [build() / program, *arguments], capture_output=True, timeout=120,
        env={**ENVIRONMENT, "ASAN_OPTIONS": ENVIRONMENT["ASAN_OPTIONS"] + caps},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (5, 5)), **options)


def test_a_zip_from_a_desktop(tmp_path):
    stack = io.BytesIO()
    tifffile.imwrite(stack, STACK[2:7])
    path = write(tmp_path / "set.zip", zipped([
        ("set/", ""), ("set/b/1.bmp", encoded(STACK[8], "BMP")), ("set/a/10.tif", stack.getvalue()),
        ("set/a/2.PNG", encoded(STACK[1])), ("set\\a\\11 é.pgm", encoded(STACK[7], "PPM")),
        ("set/a/1.png", encoded(STACK[0])), ("__MACOSX/set/a/._1.png", "x"), ("set/._2.png", "x"),
        ("set/.DS_Store", "x"), ("set/Thumbs.db", "x"), ("set/.cache/3.png", "x"),
        ("set/desktop.ini", "x"), ("notes.txt", "x")]))
    message, codes = warned(path)
    assert "leaving out notes.txt" in message and np.array_equal(codes, STACK[:9])
    assert np.array_equal(warned(path / "set/b/1.bmp", path / "set/a/10.tif")[1],
                          STACK[[8, 2, 3, 4, 5, 6]])
    result = run(*PLAY, path / "3.png")
    assert result.returncode == 1 and b"holds no image 3.png" in result.stderr


@pytest.mark.parametrize("preview", ["thumbnail/thumbnail400x400.png", "preview.png"])
def test_a_print_job(tmp_path, preview):
    layers = [(f"part{i:05}.png", encoded(layer)) for i, layer in enumerate(STACK)]
    path = write(tmp_path / "part.sl1", zipped(
        [("config.ini", "expTime = 2"), (preview, encoded(GREY[:4, :4])), *layers[::-1]]))
    message, codes = warned(path)
    assert f"leaving out {preview}" in message and np.array_equal(codes, STACK)


@pytest.mark.parametrize("savez", [np.savez, np.savez_compressed])
def test_an_npz_plays_in_the_order_of_saving(tmp_path, savez):
    path = tmp_path / "a.npz"
    savez(path, *STACK.reshape(6, 2, *GREY.shape))
    assert np.array_equal(load(path)[1], STACK)
    savez(path, white=STACK[0], times=[1, 2], black=np.asfortranarray(STACK[1:4]))
    message, codes = warned(path)
    assert "leaving out times.npy" in message and np.array_equal(codes, STACK[:4])


def test_more_stacks_than_stay_open(tmp_path):
    pairs = [(f"{i}.npy", npy_bytes(STACK[i:i + 2])) for i in range(10)]
    files = [write(tmp_path / name, data) for name, data in pairs]
    members = [write(tmp_path / "a.zip", zipped(pairs)) / name for name, _ in pairs]
    turns = [*range(10), *range(9, -1, -1)]
    for paths in files, members:
        assert np.array_equal(load("--no-sort", *(paths[i] for i in turns))[1],
                              np.concatenate([STACK[i:i + 2] for i in turns]))


def test_standard_input(tmp_path):
    for data in encoded(GREY), encoded(GREY, "TIFF"), npy_bytes(STACK), zipped(
            [("1.png", encoded(GREY))]):
        path = write(tmp_path / "file", data)
        expected = output(*PLAY, path, path)
        assert capped(*PLAY, "-", "-", input=data).stdout == expected
        with open(path) as file:
            assert capped(*PLAY, "-", "-", stdin=file).stdout == expected
    assert b"standard input is empty" in capped(*PLAY, "-", input=b"").stderr
    with open("/dev/zero") as endless:
        assert b"standard input is no known kind" in capped(*PLAY, "-", stdin=endless).stderr


def patched(archive, offset, value):
    """With a 32-bit field of the first member's entry in the list changed."""
    at = archive.index(b"PK\1\2") + offset
    return archive[:at] + struct.pack("<I", value) + archive[at + 4:]


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_bad_archives_are_named_with_the_cause(tmp_path):
    good = zipped([("1.png", encoded(GREY))])
    for data, cause in [
        (good[:-30], " is a broken ZIP"), (zipped([]), " holds no PNG"),
        (zipped([("a.txt", "x")]), " holds no PNG"), (zipped([("1.png", "")]), "/1.png is empty"),
        (zipped([("1.png", encoded(GREY))] * 2), " holds 1.png twice"),
        (zipped([("a\nb.png", "text")]), "/a?b.png is no known kind"),
        (zipped([("1.npz", good)]), "/1.npz is an archive within"),
        (zipped([("1.png", encoded(GREY[:5]))]), "/1.png is 128x5"),
        (zipped([("1.npy", npy_bytes(GREY)[:-1])]), "/1.npy is a broken NPY"),
        (patched(good, 16, 0), "/1.png cannot be unpacked: CRC"),
        (patched(good, 8, 8 << 16 | 1), "/1.png cannot be unpacked: No password"),
        (patched(good, 24, 100), "/1.png cannot be unpacked"),
        (patched(good, 20, 1 << 30), " is a broken ZIP"),
    ]:
        assert "a.zip" + cause in refusal(*PLAY, write(tmp_path / "a.zip", data))

    dice = random.Random(5)
    for _ in range(25):
        damaged = bytearray(good)
        damaged[dice.randrange(-75, 40)] = dice.choice([0, 1, 8, 128, 255])
        result = run(*PLAY, write(tmp_path / "a.zip", damaged))
        assert b"a.zip" in result.stderr if result.returncode else result.stdout.endswith(
            GREY.tobytes())


def test_past_a_limit_a_file_is_refused_quickly(tmp_path):
    def array(shape):
        return with_header(f"{{'descr': '|u1', 'fortran_order': False, 'shape': {shape}}}")

    png = bytearray(encoded(GREY))
    png[16:24] = struct.pack(">II", 16385, 16384)
    png[29:33] = struct.pack(">I", zlib.crc32(png[12:29]))
    jpeg = bytearray(encoded(GREY, "JPEG"))
    jpeg[(at := jpeg.index(b"\xff\xc0") + 5):at + 4] = struct.pack(">HH", 60000, 60000)
    scans = bytearray(encoded(GREY, "JPEG", progressive=True))
    first_scan = scans[(at := scans.index(b"\xff\xda")):scans.index(b"\xff\xc4", at)]
    # With all its bits, a scan may be repeated.
    first_scan[9] = 0

    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("1.png", png)
        archive.infolist()[0].file_size = (4 << 30) + 1
    many = struct.pack("<4sQ12x4Q4s4xQI4s4xHHIIH", b"PK\6\6", 44, 10**7, 10**7, 0, 0, b"PK\6\7",
                       0, 1, b"PK\5\6", 65535, 65535, 0, 0, 0)

    for data, room, cause in [
        (png, 0, " is 16385x16384; an image must have 1 to 268435456 pixels"),
        (jpeg, 0, " is 60000x60000; an image must"),
        (scans[:at] + first_scan * 100 + scans[at:], 0, " has over 100 scans"),
        (array((20000, 20000)), 20000**2, " is 20000x20000; an image must"),
        (array((10**6 + 1, 2, 2)), 4 * 10**6 + 4, " has over 1000000 pages"),
        (array((2**40, 2**40)), 0, " is a broken NPY file"),
        (file.getvalue(), 0, "/1.png has 4294967297 bytes; the most for an archive's member is 4"),
        (many, 0, " has 10000000 members; the most for an archive is 100000"),
    ]:
        with open(tmp_path / "big", "wb") as big:
            big.write(data)
            big.truncate(len(data) + room)
        result = capped(*FIT, tmp_path / "big", text=True)
        assert result.returncode == 1 and "big" + cause in result.stderr


def test_a_stack_larger_than_memory_is_read_by_the_page(tmp_path):
    path = tmp_path / "a.npy"
    np.lib.format.open_memmap(path, "w+", np.uint8, (10**5, 256, 256))[0] = 77
    assert capped(*FIT, path).stdout == bytes([77, 77, 77, 0]) * 64
