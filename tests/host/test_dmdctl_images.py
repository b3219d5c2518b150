# SPDX-License-Identifier: GPL-2.0-only
"""Image files, as programs really save them, give exactly the pixels that were meant."""

import random
import struct
import subprocess
import zlib

import numpy as np
import pytest
from PIL import Image, ImageOps

from host.dmdctl_build import output, refusal, run

CONVERT = "/usr/bin/convert"
COLUMNS, ROWS = 128, 16
PLAY = ("probe", "play", "--part", "dlp7000", "--mode", f"{COLUMNS}x{ROWS}")
RANDOM = np.random.default_rng(1)
BINARY = RANDOM.integers(0, 2, (ROWS, COLUMNS), dtype=np.uint8)
GREY = RANDOM.integers(0, 256, (ROWS, COLUMNS), dtype=np.uint8)
DEEP = RANDOM.integers(0, 65536, (ROWS, COLUMNS), dtype=np.uint16)
HEADER = struct.Struct("<8I IiI 20x")
ENTRY = np.dtype([("exposure", "<u8"), ("dark", "<u8"), ("pattern", "<u4"), ("offset", "<i4"),
                  ("flags", "<u4"), ("level", "<u2"), ("channels", "<u2"), ("reserved", "V8")])


def parse(data):
    header = HEADER.unpack_from(data)
    entries = np.frombuffer(data, ENTRY, header[2], HEADER.size)
    return header, entries, data[HEADER.size + entries.nbytes:]


def decode(data):
    """The depth, and each pattern's codes."""
    header, _, strip = parse(data)
    depth = header[3]
    if depth == 1:
        codes = np.unpackbits(np.frombuffer(strip, np.uint8))
    else:
        codes = np.frombuffer(strip, np.uint8 if depth <= 8 else "<u2") >> (-depth % 8)
    return depth, codes.reshape(-1, ROWS, COLUMNS)


def load(*arguments):
    return decode(output(*PLAY, *arguments))


def warned(*arguments):
    """The one warning of a run that succeeds, and its codes."""
    result = run(*PLAY, *arguments)
    assert result.returncode == 0 and result.stderr.count(b"\n") == 1, result.stderr
    return result.stderr.decode(), decode(result.stdout)[1]


def save(path, pixels, **options):
    Image.fromarray(pixels).save(path, **options)
    return path


def convert(folder, pixels, name, options=""):
    """Has ImageMagick, whose writers share nothing with Pillow's, save the pixels."""
    source = folder / "source.pgm"
    source.write_bytes(b"P5 %d %d %d\n" % (*pixels.shape[::-1], np.iinfo(pixels.dtype).max)
                       + pixels.astype(pixels.dtype.newbyteorder(">")).tobytes())
    subprocess.run([CONVERT, source, *options.split(), name], cwd=folder, check=True)
    return folder / name.split(":")[-1]


FLOAT = "-depth 32 -define quantum:format=floating-point -compress Zip"
FORMS = [
    ("a.png", ""), ("a.png", "-interlace PNG"), ("png8:a.png", ""), ("png24:a.png", ""),
    ("png32:a.png", ""), ("a.png", "-define png:color-type=4"), ("a.png", "-set gamma 1"),
    ("a.bmp", ""), ("a.bmp", "-type TrueColor"), ("a.bmp", "-type TrueColorAlpha"),
    ("bmp3:a.bmp", "-type Palette -compress None"), ("bmp3:a.bmp", "-type Palette -compress RLE"),
    ("a.tif", ""), ("a.tif", "-compress LZW"), ("a.tif", "-type Palette"),
    ("a.tif", "-type TrueColor -interlace Plane"), ("a.tif", "-type GrayscaleAlpha"),
    ("a.tif", "-define tiff:tile-geometry=48x32"), ("a.tif", "-define tiff:rows-per-strip=3"),
    ("tiff64:a.tif", "-define tiff:endian=msb"), ("a.tif", "-flip -orient BottomLeft"),
    ("a.tif", "-rotate -90 -orient RightTop"), ("a.tif", "-transverse -orient RightBottom"),
    ("a.pgm", ""), ("a.pgm", "-compress None"), ("a.ppm", ""),
]
BINARY_FORMS = [
    ("a.pbm", ""), ("a.pbm", "-compress None"),
    ("a.tif", "-depth 1"), ("a.tif", "-depth 4"), ("a.bmp", "-monochrome"), ("png48:a.png", ""),
    ("a.png", "-define png:bit-depth=2 -define png:color-type=0"),
    ("a.png", "-transparent black"), ("a.tif", FLOAT),
]


@pytest.mark.parametrize("name, options", FORMS + BINARY_FORMS)
def test_binary_in_every_form(tmp_path, name, options):
    depth, codes = load(convert(tmp_path, BINARY * 255, name, options))
    assert depth == 1 and np.array_equal(codes, [BINARY])


@pytest.mark.parametrize("name, options", FORMS + [("a.pam", "")])
def test_grey_in_every_form(tmp_path, name, options):
    # ImageMagick's palettes merge greys that are close.
    pixels = GREY // 32 * 32 + 7 if "Palette" in options else GREY
    depth, codes = load(convert(tmp_path, pixels, name, options))
    assert depth == 8 and np.array_equal(codes, [pixels])


@pytest.mark.parametrize("name, options", [
    ("a.png", ""), ("png64:a.png", ""), ("a.pgm", ""), ("a.tif", "-define tiff:endian=msb"),
    ("a.tif", FLOAT),
])
def test_sixteen_bits_give_their_top_twelve(tmp_path, name, options):
    depth, codes = load(convert(tmp_path, DEEP, name, options))
    assert depth == 12 and np.array_equal(codes, [DEEP >> 4])


@pytest.mark.parametrize("name, dtype, white", [
    ("a.png", bool, 1), ("a.png", np.uint8, 1), ("a.png", np.uint16, 1), ("a.bmp", np.uint8, 1),
    ("a.bmp", bool, 1), ("a.pgm", np.uint8, 1), ("a.tif", bool, 1), ("a.tif", np.int32, 1),
    ("a.tif", np.float32, 1), ("a.tif", np.float32, 255), ("a.tif", np.uint16, 65535),
])
def test_arrays_of_0_and_1_equal_those_of_0_and_255(tmp_path, name, dtype, white):
    plain = save(tmp_path / "plain.png", BINARY * 255)
    other = save(tmp_path / name, (BINARY.astype(int) * white).astype(dtype))
    if dtype == np.uint8:
        message, codes = warned(plain, other)
        assert "full light, as 255 is in other" in message and "1/255 of that" in message
        assert np.array_equal(codes, load("--depth", 1, plain, other)[1])
        assert np.array_equal(load("--white", 255, plain, other)[1], [BINARY * 255, BINARY])
    else:
        codes = load(plain, other)[1]
    assert np.array_equal(codes, [BINARY, BINARY])


def test_plan_says_what_decided_the_depth(tmp_path):
    for name, value in ("bool", True), ("255", np.uint8(255)), ("254", np.uint8(254)):
        save(tmp_path / f"{name}.png", np.full((768, 1024), value))

    def plan(*words):
        words = [tmp_path / it if it.endswith("png") else it for it in words]
        return output("dmdctl", "plan", "--part", "dlp7000", *words).decode()

    assert "1-bit, since the files have only black and full light" in plan("255.png")
    assert f"8-bit, since {tmp_path}/254.png has grey in it" in plan("254.png", "255.png")
    assert '"depth_guessed": true' in plan("255.png", "--json")
    assert '"depth_guessed": false' in plan("bool.png", "--json")
    assert "guess" not in plan("254.png", "--depth", "8")


def test_a_fax_tiff_plays_as_it_looks(tmp_path):
    message, codes = warned(convert(tmp_path, BINARY * 255, "a.tif", "-compress Group4"))
    assert "stored values play inverted" in message and np.array_equal(codes, [BINARY])


@pytest.mark.parametrize("options", [
    "-type TrueColor", "-type TrueColorAlpha", "-type TrueColor -define bmp:format=bmp3",
    "-type TrueColor -define bmp:subtype=RGB565"])
def test_a_bmp_with_a_colour_table_that_it_does_not_use(tmp_path, options):
    path = convert(tmp_path, BINARY * 255, "a.bmp", options)
    data = bytearray(path.read_bytes())
    start, = struct.unpack_from("<I", data, 10)
    struct.pack_into("<I", data, 10, start + 1024)
    struct.pack_into("<I", data, 46, 256)
    path.write_bytes(data[:start] + bytes(range(256)) * 4 + data[start:])
    assert np.array_equal(load(path)[1], [BINARY])


def test_four_bit_runs_in_a_bmp(tmp_path):
    # Bottom row: three pixels 1 0 1, then 1 1 0 as they are; then two right and one up.
    runs = bytes([3, 0x10, 0, 3, 0x11, 0x00, 0, 2, 2, 1, 1, 0x10, 0, 1])
    path = tmp_path / "a.bmp"
    path.write_bytes(b"BM" + struct.pack("<I4xIIiiHHI20x", 0, 62, 40, COLUMNS, ROWS, 1, 4, 2)
                     + bytes([0, 0, 0, 0, 255, 255, 255, 0]) + runs)
    assert np.argwhere(load(path)[1][0]).tolist() == [[14, 8], [15, 0], [15, 2], [15, 3], [15, 4]]


@pytest.mark.parametrize("mark, encoding", [
    ("", "cp1251"), ("\ufeff", "utf-8"), ("\ufeff", "utf-16-le"), ("\ufeff", "utf-16-be")])
def test_plain_pgm_from_windows(tmp_path, mark, encoding):
    # In UTF-16, one byte of this letter is that of a line feed.
    lines = ["P2", "# \u040a 7", f"{COLUMNS} {ROWS}", "255", *(" ".join(map(str, r)) for r in GREY)]
    path = tmp_path / "a.pgm"
    path.write_bytes((mark + "\r\n".join(lines)).encode(encoding))
    assert np.array_equal(load(path)[1], [GREY])


def test_windows_line_ends_do_not_shift_a_raw_pgm(tmp_path):
    path, pixels = tmp_path / "a.pgm", GREY.copy()
    pixels[0, 0], pixels[-1] = ord("\n"), 0
    clean = b"P5\n%d %d\n255\n" % (COLUMNS, ROWS)
    for line_end in b"\r\n", b"\r":
        path.write_bytes(clean.replace(b"\n", line_end) + pixels.tobytes())
        assert np.array_equal(load(path)[1], [pixels])
    path.write_bytes((clean + pixels.tobytes()).replace(b"\n", b"\r\n"))
    assert "write it in binary mode" in refusal(*PLAY, path)
    path.write_bytes((clean + pixels.tobytes()).decode("latin-1").encode("utf-16"))
    assert "is UTF-16 text" in refusal(*PLAY, path)


def test_a_tiff_palette_of_eight_bits_a_colour(tmp_path):
    path = tmp_path / "a.tif"
    image = Image.fromarray(GREY)
    image.putpalette(bytes(np.arange(256, dtype=np.uint8)[::-1].repeat(3)))
    image.save(path)
    colours = np.array(Image.open(path).tag_v2[320], "<u2")
    assert path.read_bytes().count(colours.tobytes()) == 1
    path.write_bytes(path.read_bytes().replace(colours.tobytes(),
                                               (colours >> 8).astype("<u2").tobytes()))
    assert np.array_equal(warned(path)[1], [255 - GREY])


@pytest.mark.parametrize("name", ["stack.tif", "stack.pgm"])
def test_stacks_play_page_by_page(tmp_path, name):
    pages = [GREY, GREY[::-1], 255 - GREY]
    names = [save(tmp_path / f"{i}.pgm", page) for i, page in enumerate(pages)]
    subprocess.run([CONVERT, *names, tmp_path / name], check=True)
    assert np.array_equal(load(tmp_path / name)[1], pages)


def test_one_grey_file_makes_the_whole_set_grey(tmp_path):
    save(tmp_path / "1.png", BINARY.astype(bool))
    save(tmp_path / "2.png", GREY)
    depth, codes = load(tmp_path)
    assert depth == 8 and np.array_equal(codes, [BINARY * 255, GREY])


def test_depth_and_white(tmp_path):
    grey, twelve = save(tmp_path / "a.png", GREY), save(tmp_path / "b.png", DEEP >> 4)
    assert np.array_equal(load("--depth", 3, grey)[1], [GREY >> 5])
    assert np.array_equal(load("--depth", 1, grey)[1], [GREY >> 7])
    assert np.array_equal(load("--white", 4095, twelve)[1], [DEEP >> 4])
    assert b"of 65535; if that is full light, give --white" in run(*PLAY, twelve).stderr
    assert "above --white 100" in refusal(*PLAY, "--white", 100, grey)
    assert "give --white" in refusal(*PLAY, save(tmp_path / "c.tif", GREY.astype(np.int32)))


def test_white_leaves_masks_at_full_light(tmp_path):
    for i, pixels in enumerate([DEEP >> 4, BINARY.astype(bool), BINARY * 255]):
        save(tmp_path / f"{i}.png", pixels)
    mask = BINARY.astype(int) * 4095
    assert np.array_equal(load("--white", 4095, tmp_path)[1], [DEEP >> 4, mask, mask])


def test_black_on_transparent_is_warned_of(tmp_path):
    path = save(tmp_path / "a.png", np.dstack([0 * BINARY, 255 * BINARY]))
    assert b"a.png is all dark" in run(*PLAY, path).stderr


def test_colour_is_three_patterns_unless_it_is_planes(tmp_path):
    pixels = np.dstack([GREY, GREY[::-1], 255 - GREY])
    path = save(tmp_path / "a.png", pixels)
    assert parse(output(*PLAY, path))[2] == np.moveaxis(pixels, -1, 0).tobytes()
    _, entries, strip = parse(output(*PLAY, "--planes", path))
    assert entries["pattern"].tolist() == list(range(24))
    assert np.array_equal(np.frombuffer(strip, np.uint8).reshape(ROWS, -1, 4)[..., 2::-1], pixels)


def test_order_of_files(tmp_path):
    names = ["0", "p2", "P3", "p09", "p010", "p11 é", "p100"]
    paths = [save(tmp_path / f"{name}.PNG", np.full_like(GREY, 100 + i))
             for i, name in enumerate(names)]
    for litter in "._p2.png", "Thumbs.db", "notes.txt":
        (tmp_path / litter).write_text("not an image")

    def order(*arguments):
        return (load(*arguments)[1][:, 0, 0] - 100).tolist()

    as_a_shell_expands = [paths[i] for i in (4, 3, 6, 5, 1)]
    message, codes = warned(tmp_path)
    assert "leaving out notes.txt" in message and codes[:, 0, 0].tolist() == [*range(100, 107)]
    assert order(*as_a_shell_expands) == [1, 3, 4, 5, 6]
    assert order("--no-sort", *as_a_shell_expands) == [4, 3, 6, 5, 1]
    assert order(paths[5], paths[0]) == [5, 0]


def test_options_reach_the_blob(tmp_path):
    paths = [save(tmp_path / f"{i}.png", BINARY) for i in range(4)]
    header, entries, _ = parse(output(
        *PLAY, *paths, *"""--exposure 1.5ms --dark 100µs --order 3-1,1,0 --repeat 7 --rows 2-9
        --invert --channel rb --level 50% --trigger-in falling --wait first --in-delay 3us
        --drop-early --trigger-out low --out-delay -20us --out-width 5us""".split()))
    assert header == (1, 0x10000038, 5, 1, 4 * ROWS, 7, 2, 8, 3000, -20000, 5000)
    assert entries["pattern"].tolist() == [3, 2, 1, 1, 0]
    assert entries["flags"].tolist() == [7, 5, 5, 5, 5]
    assert set(entries[["exposure", "dark", "level", "channels"]].tolist()) == {
        (1500000, 100000, 32768, 5)}


def test_a_tall_image_scrolls(tmp_path):
    tall = np.vstack([BINARY, BINARY[:7]])
    _, entries, strip = parse(output(*PLAY, "--scroll", 3, save(tmp_path / "a.png", tall)))
    assert entries["offset"].tolist() == [0, 3, 6] and strip == np.packbits(tall).tobytes()


def test_bad_files_are_named_with_the_cause(tmp_path):
    page = Image.fromarray(GREY)
    save(tmp_path / "small.png", GREY[:10, :100])
    save(tmp_path / "mixed.tif", GREY, save_all=True, append_images=[page.crop((0, 0, 5, 5))])
    save(tmp_path / "moving.png", 255 - GREY, save_all=True, append_images=[page])
    save(tmp_path / "photo.png", GREY, format="JPEG")
    save(tmp_path / "negative.tif", GREY.astype(np.float32) - 300)
    save(tmp_path / "imagej.tif", GREY, description="ImageJ=1.54\nimages=9000\n")
    (tmp_path / "empty.png").touch()
    (tmp_path / "folder").mkdir()
    for name, cause in {
        "small.png": " is 100x10; patterns for the DLP7000 must be 128x16, and are never scaled",
        "mixed.tif": ", page 2 is 5x5", "moving.png": " is an animated PNG",
        "photo.png": " is a JPEG", "negative.tif": " holds -", "empty.png": " is empty",
        "imagej.tif": " is an ImageJ stack of 9000", "folder": " holds no PNG",
        "absent.png": ": No such file",
    }.items():
        assert name + cause in refusal(*PLAY, tmp_path / name)


@pytest.mark.parametrize("name", ["a.png", "a.bmp", "a.tif", "a.pgm"])
def test_cut_files_are_refused_and_damaged_headers_are_not_misread(tmp_path, name):
    path = save(tmp_path / name, GREY)
    whole = path.read_bytes()
    for size in 5, 40, len(whole) // 2, len(whole) - 1:
        path.write_bytes(whole[:size])
        assert f"{name} is a broken" in refusal(*PLAY, path)
    dice = random.Random(name)
    for _ in range(25):
        damaged = bytearray(whole)
        damaged[dice.randrange(130)] = dice.choice([0, 1, 2, 3, 8, 16, 32, 128, 255])
        path.write_bytes(damaged)
        result = run(*PLAY, path)
        if result.returncode or result.stderr:
            assert name.encode() in result.stderr
        elif not np.array_equal(played := decode(result.stdout)[1][0], GREY):
            # Without a checksum, the damage may leave a faultless file of other pixels.
            assert name != "a.png" and np.array_equal(played, Image.open(path).convert("L"))


def fit(path, width, height):
    pixels = np.frombuffer(output("probe", "fit", "--mode", f"{width}x{height}", path), np.uint8)
    return pixels.reshape(height, width, 4)[..., 2::-1]


@pytest.mark.parametrize("channels", [3, 4])
def test_a_picture_that_fits_is_untouched(tmp_path, channels):
    planes = [GREY, GREY[::-1], 255 - GREY, np.full_like(GREY, 255)]
    assert len(np.unique(GREY)) == 256
    path = save(tmp_path / "a.png", np.dstack(planes[:channels]))
    assert np.array_equal(fit(path, COLUMNS, ROWS), np.dstack(planes[:3]))


@pytest.mark.parametrize("size, rows, columns", [
    ((1, 1), (0, 60), (20, 80)), ((300, 1000), (15, 45), (0, 100)), ((5000, 1), (0, 60), (49, 50)),
])
def test_aspect_is_kept_and_the_rest_is_black(tmp_path, size, rows, columns):
    expected = np.zeros((60, 100, 3), np.uint8)
    expected[slice(*rows), slice(*columns)] = 10, 128, 255
    path = save(tmp_path / "a.png", np.full((*size, 3), (10, 128, 255), np.uint8))
    assert np.array_equal(fit(path, 100, 60), expected)


def test_scaling_and_transparency_work_on_light(tmp_path):
    half_light = 188
    checks = np.indices((330, 330)).sum(axis=0) % 2 == 0
    assert np.abs(fit(save(tmp_path / "a.png", checks), 100, 100)[2:-2, 2:-2] - 187.5).max() < 2
    veiled = np.full((4, 4, 2), (255, 128), np.uint8)
    assert (fit(save(tmp_path / "b.png", veiled), 8, 8) == half_light).all()
    # Colour under a transparent pixel must not bleed.
    hidden = np.array([[[255, 0, 0, 0], [0, 255, 0, 255]]], np.uint8)
    assert not fit(save(tmp_path / "c.png", hidden), 20, 10)[..., 0].any()


def test_a_linear_png_is_encoded(tmp_path):
    data = save(tmp_path / "a.png", np.full((4, 4), 128, np.uint8)).read_bytes()
    chunk = b"gAMA" + struct.pack(">I", 100000)
    (tmp_path / "a.png").write_bytes(
        data[:33] + struct.pack(">I", 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) + data[33:])
    assert (fit(tmp_path / "a.png", 4, 4) == 188).all()


@pytest.mark.parametrize("orientation", range(10))
def test_a_jpeg_is_shown_upright(tmp_path, orientation):
    exif = Image.Exif()
    exif.endian = "<>"[orientation % 2]
    exif[0x10f], exif[0x112] = "a camera", orientation
    pixels = np.dstack([GREY, GREY[::-1], 255 - GREY]) if orientation % 3 else GREY
    path = save(tmp_path / "a.jpg", pixels, exif=exif, progressive=orientation > 5)
    upright = ImageOps.exif_transpose(Image.open(path)).convert("RGB")
    assert np.array_equal(fit(path, *upright.size), upright)


def test_jpegs_that_cannot_be_shown(tmp_path):
    show = "probe", "fit", "--mode", "8x8", tmp_path / "a.jpg"
    whole = save(show[-1], GREY).read_bytes()
    for size in 5, len(whole) // 2:
        show[-1].write_bytes(whole[:size])
        assert "a.jpg is a broken JPEG" in refusal(*show)
    Image.fromarray(GREY).convert("CMYK").save(show[-1])
    assert "CMYK" in refusal(*show)
