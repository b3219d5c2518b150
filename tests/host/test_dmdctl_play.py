# SPDX-License-Identifier: GPL-2.0-only
"""Lists, orders, places, masks, previews and streams give the exposures that were meant."""

import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import long_sets
from host.dmdctl_build import ENVIRONMENT, build, output, refusal, run

COLUMNS, ROWS = 128, 16
SMALL = ("--part", "dlp7000", "--mode", f"{COLUMNS}x{ROWS}")
FEED = ("probe", "feed", *SMALL)
PLAN = ("dmdctl", "plan", "--part", "dlp7000")
RANDOM = np.random.default_rng(3)
NOISE = RANDOM.integers(0, 2, (3, ROWS, COLUMNS), dtype=np.uint8)
GREY = RANDOM.integers(0, 256, (ROWS, COLUMNS), dtype=np.uint8)
NAMES = ["a.png", "sub/b b.png", "é€.png"]
ENTRY = [("exposure", "<u8"), ("dark", "<u8"), ("period", "<u8"), ("pattern", "<u4"),
         ("offset", "<i4"), ("flags", "<u4"), ("level", "<u2"), ("channels", "<u2"),
         ("depth", "<u4"), ("reserved", "V4")]


def save(path, pixels, **options):
    Image.fromarray(pixels).save(path, **options)
    return path


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("set/sub").mkdir(parents=True)
    for name, pixels in zip(NAMES, NOISE):
        save(f"set/{name}", pixels * 255)


def told_feed(*arguments, bits=1):
    """The warnings, and each exposure's entry and pixels as a stream would be given them."""
    result = run(*FEED, *arguments)
    assert result.returncode == 0, result.stderr
    dtype = np.dtype([*ENTRY, ("bytes", "u1", (ROWS, COLUMNS * bits // 8))])
    entries = np.frombuffer(result.stdout, dtype)
    pixels = np.unpackbits(entries["bytes"], axis=2) if bits == 1 else entries["bytes"]
    return result.stderr.decode(errors="replace").splitlines(), entries, pixels


def feed(*arguments, bits=1):
    told, entries, pixels = told_feed(*arguments, bits=bits)
    assert not told
    return entries, pixels


def write(text, name="set/list.csv"):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def plan(*arguments):
    return json.loads(output(*PLAN, "--json", *arguments))


CLEAN = """file,exposure,dark,channel,level
é€.png,1.5ms,250us,blue,50%
a.png,2ms,,rg,
sub/b b.png,40µs,1ms,,12.5%
a.png,1s,0,green,100%
"""
EXCEL = """Dose test; 3 March;;;;\r
;;;;\r
Level [%];Dark time (µs);CHANNEL;Exposure (ms);File name\r
50;250;Blue;1,500;é€.png\r
;;;;\r
;;RG;2;.\\a.png\r
12,5;1000;;0,04;"sub\\b b.png"\r
100\xa0%;0;GREEN;1000;a.png;;\r
"""
LISTS = {
    "clean": CLEAN, "bom": "\ufeff" + CLEAN, "mac": CLEAN.replace("\n", "\r").rstrip(),
    "tabs": CLEAN.replace(",", "\t"), "bars": CLEAN.replace(",", " | "),
    "quoted": re.sub(r"([^,\n]+)", r'"\1"', CLEAN).replace(".5", ",5"),
    "sep": "sep=;\n" + CLEAN.replace(",", ";"),
    "joined": CLEAN.replace("sub/", "# second half\nFile,Exposure,Dark,Channel,Level\nsub/"),
    "units": CLEAN.replace("level\n", "level\n,[ms],,,%\n").replace("2ms", "2"),
    "shift-jis": "\u9732\u5149\u3000\u8a66\u9a13\n".encode("shift-jis") + EXCEL.encode("cp1252"),
    "pandas": re.sub(r"(?m)^(?=.)", "7,", CLEAN)[1:].replace("exposure", "exposure_ms"),
    **{code: EXCEL.encode(code) for code in ("utf-8", "cp1252", "utf-16", "utf-16-be", "utf-32")},
}
# Titles, and an index
LEFT_OUT = {"shift-jis": 2, "pandas": 1,
            **dict.fromkeys(("utf-8", "cp1252", "utf-16", "utf-16-be", "utf-32"), 1)}


@pytest.mark.parametrize("form", LISTS)
def test_a_list_reads_however_it_was_saved(form):
    told, entries, pixels = told_feed("--list", write(LISTS[form]))
    assert len(told) == LEFT_OUT.get(form, 0) and all("leaving out" in line for line in told)
    assert np.array_equal(pixels, NOISE[[2, 0, 1, 0]])
    assert entries[["exposure", "dark", "channels", "level"]].tolist() == [
        (1500000, 250000, 4, 32768), (2000000, 0, 3, 65535), (40000, 1000000, 7, 8192),
        (10**9, 0, 2, 65535)]


@pytest.mark.parametrize("head", ["", "# File list\n\nFILE\n"])
def test_names_alone_take_the_command_lines_values_and_stacks_play_whole(head):
    save("set/stack.tif", NOISE[1] * 255, save_all=True,
         append_images=[Image.fromarray(NOISE[2] * 255)])
    entries, pixels = feed("--list", write(head + "stack.tif\na.png\nsub\n"), "--exposure", "3ms")
    assert np.array_equal(pixels, NOISE[[1, 2, 0, 1]]) and set(entries["exposure"]) == {3000000}


@pytest.mark.parametrize("text, message", [
    ("file;exposure (ms)\na.png;1,500", "line 2: the exposure '1,500' has decimals or thousands"),
    ("file;dark_us\na.png;2,5\na.png;1.500", "line 3: the dark '1.500' has decimals or"),
    ("file,exposure\n\r\na.png,5", "line 3: the exposure is '5'; give a time like 1.5ms"),
    ("file,exposure\na.png,0ms", "line 2: the exposure is '0ms'; it must be from 1 ns"),
    ("file,exposure\na.png,1,5ms", "line 2: the row has 3 cells and the header 2"),
    ("file,exposure\na.png,1ms\na.png,", "line 3: the exposure is empty"),
    ("file,exposure\na.png,1ms\na.png,10ns", "line 3: the exposure is 10 ns; the shortest"),
    ("file,exposur\na.png,1ms", "line 1: if the column 'exposur' is the exposure"),
    ("file,level\na.png,0.5", "line 2: the level is '0.5'; give 0% to 100%"),
    ("file,level,Level %\n", "line 1: two columns give the level"),
    ("file,channel\na.png,uv", "line 2: the channel is 'uv'"),
    ("file,dark (ms)\n,us", "line 2: the row names no file"),
    ("file,channel\n,red", "line 2: the row names no file"),
    ('file\na.png\n"a.png\na.png', "line 3: a quote is never closed"),
    ("file\nC:\\a.png", "line 2: set/C:/a.png: No such file or directory; name it from"),
    ("a.png,1ms", "needs a header with 'file'"),
    ("file\na\0.png", "line 2: this is not text"),
    ("file\na.png\n".encode("utf-16") + b"\0\xd8a\0", "line 3: this is not text"),
    ("PK\3\4", "save the sheet as CSV"), ("file\n", "names no file"), ("", "names no file"),
])
def test_a_bad_list_is_refused_by_its_line(text, message):
    assert message in refusal(*FEED, "--list", write(text))


def test_other_columns_are_named_and_left_out():
    result = run(*FEED, "--list", write('file,notes\na.png,"two\nlines, ""quoted"""\n'))
    assert result.returncode == 0 and b"line 1: leaving out the column 'notes'" in result.stderr


@pytest.mark.parametrize("text", [
    "2,0,1,2", "2 0\t1\r\n2\r\n", "[2E+00, 0-2]", "# order\n2\n0\n1-2".encode("utf-16"),
    "".join(f"{it:.18e}\n" for it in (2, 0, 1, 2))])
def test_an_order_comes_from_a_file(text):
    files = [f"set/{name}" for name in NAMES]
    assert np.array_equal(feed(*files, "--order", "@" + write(text))[1], NOISE[[2, 0, 1, 2]])


@pytest.mark.parametrize("word", ["3000", "1.000", "1.5", "-1", "1-", "...", "0x1"])
def test_a_bad_order_is_refused_by_its_line(word):
    assert f"order, line 2: '{word}' is not a pattern from 0 to 2999" in refusal(
        *PLAN, "--count", 3000, "--order", "@" + write(f"0\n1 {word}", "order"))


@pytest.mark.parametrize("parser, samples", [
    ("list", list(LISTS.values())),
    ("order", ["2,0,1 9-3\r\n[99; 4.0] # end", "1\n20-30\n".encode("utf-16")])])
def test_damaged_lists_and_orders_are_read_soundly_or_refused(parser, samples):
    os.chdir("set")
    paths = [write(text, f"sample{i}") for i, text in enumerate(samples)]
    runs = long_sets.size(2000, 200000)
    taken, refused = map(int, output("fuzz", parser, 1, runs, *paths).split())
    assert min(taken, refused) > runs / 20


def capped(*arguments):
    """What plan says within 300 MB and 20 s of CPU time."""
    cap = ENVIRONMENT["ASAN_OPTIONS"] + ":hard_rss_limit_mb=300:quarantine_size_mb=1"
    return subprocess.run(["prlimit", "--cpu=20", build() / "dmdctl", *PLAN[1:], *arguments],
                          env={"ASAN_OPTIONS": cap}, capture_output=True, text=True).stderr


def test_lists_have_a_greatest_size():
    with open("huge", "wb") as file:
        file.truncate(1 << 33)
    for option, value in ("--list", "huge"), ("--order", "@huge"), ("--list", "/dev/zero"):
        assert f"{value.strip('@')} is over 64 MiB" in capped(option, value)
    os.unlink("huge")
    assert "list.csv, line 1000001: a list has at most 1000000 rows" in capped(
        "--list", write("a.png\n" * 1000001))


@pytest.mark.parametrize("arguments, taken", [
    ("--level 1% a --level 2% b", False), ("a --level 1% b --level=2%", False),
    ("--level 1% --level 2% a b", True), ("--level 1% a b --level 2%", True),
    ("--level 2% a --level 2% b", True), ("a --level 1% --level 2% b", True),
])
def test_an_option_cannot_change_between_files(arguments, taken):
    words = [f"set/{NAMES[0]}" if len(word) == 1 else word for word in arguments.split()]
    if taken:
        told, entries, _ = told_feed(*words)
        assert entries["level"].tolist() == [1311, 1311] and len(told) == ("1%" in words)
    else:
        result = run(*FEED, *words)
        assert result.returncode == 2 and b"--list gives each its own" in result.stderr


def test_one_colour_plays_with_its_channel():
    path = save("blue.png", np.dstack([0 * GREY, 0 * GREY, GREY]))
    assert np.array_equal(feed(path, "--channel", "blue", bits=8)[1], [GREY])
    assert np.array_equal(feed("--list", write("file,channel\n../blue.png,b"), bits=8)[1], [GREY])
    twice = write("file,channel\n../blue.png,b\n../blue.png,r")
    for arguments in [path, "--scroll", "1"], [path, "--channel", "red"], ["--list", twice]:
        assert "play it with --channel blue" in refusal(*FEED, *arguments)


def test_white_may_be_a_fraction():
    path = save("a.tif", NOISE[0].astype(np.float32) / 4)
    assert np.array_equal(feed(path, "--white", "0.25")[1], NOISE[:1])


@pytest.mark.parametrize("place, x, y", [("centre", 57, 5), ("3,2", 3, 2), ("115,11", 115, 11)])
def test_a_small_image_is_placed_and_its_margin_stays_dark(place, x, y):
    small = NOISE[0, :5, :13]
    path = save("small.png", small.astype(bool))
    for options, inside in ([], small), (["--invert"], 1 - small):
        expected = np.zeros_like(GREY)
        expected[y:y + 5, x:x + 13] = inside
        entries, pixels = feed("set/a.png" if place == "centre" else path, path, "--place", place,
                               *options)
        assert np.array_equal(pixels[1], expected) and not entries["flags"].any()


def test_a_small_image_is_never_scaled_or_cut():
    path = save("small.png", GREY[:5, :13])
    assert "--place centre" in refusal(*FEED, path)
    assert "--place can be at most 115,11" in refusal(*FEED, path, "--place", "116,0")


@pytest.mark.parametrize("options, x, y", [([], 44, 0), (["--place", "3,1"], 3, 1)])
def test_superpixels(options, x, y):
    expected = np.zeros_like(GREY)
    expected[y:y + 15, x:x + 39] = np.kron(255 - GREY[:5, :13], np.ones((3, 3)))
    path = save("small.png", GREY[:5, :13])
    assert np.array_equal(feed(path, "--scale", "3", "--invert", *options, bits=8)[1], [expected])
    assert "--scale can be at most 3" in refusal(*FEED, path, "--scale", "4", *options)
    assert "--place can be at most 89,1" in refusal(*FEED, path, "--scale", "3", "--place", "0,2")


def test_a_list_inverts_row_by_row_and_never_outside_the_mask():
    cells = ["1", "no", "", "TRUE", "0.0", "x"]
    path = write("file,Inverted\n" + "".join(f"a.png,{cell}\n" for cell in cells))
    mask = save("mask.png", NOISE[1].astype(bool))
    for usual in [], ["--invert"]:
        inverts = np.array([1, 0, len(usual), 1, 0, 1])
        entries, pixels = feed("--list", path, *usual)
        assert np.array_equal(entries["flags"], inverts) and (pixels == NOISE[0]).all()
        entries, pixels = feed("--list", path, "--mask", mask, *usual)
        assert np.array_equal(pixels, (NOISE[0] ^ inverts[:, None, None]) & NOISE[1])
        assert not entries["flags"].any()
    for text, why in [("invert\na.png,2", "line 2: invert is '2'"), ("invert\na.png,0.5", "'0.5'"),
                      ("inversion\na.png,1", "is the invert, name it so")]:
        assert why in refusal(*FEED, "--list", write("file," + text))


def test_a_mask_multiplies_what_is_lit():
    grey, binary = save("grey.png", GREY), save("binary.png", NOISE[1].astype(bool))
    ones = save("ones.png", NOISE[0])
    assert np.array_equal(feed(ones, "--mask", binary)[1], [NOISE[0] & NOISE[1]])
    assert np.array_equal(feed(ones, "--mask", grey, "--invert", bits=8)[1],
                          [(1 - NOISE[0]) * GREY])
    assert np.array_equal(feed(grey, "--mask", grey, bits=8)[1], [np.round(GREY / 255 * GREY)])
    assert "a mask for the DLP7000 must be 128x16" in refusal(
        *FEED, grey, "--mask", save("small.png", GREY[1:]))


@pytest.mark.parametrize("step", [1, 3, 20])
def test_a_stream_scrolls_across_images(step):
    tall = RANDOM.integers(0, 2, (70, COLUMNS)).astype(bool)
    paths = [save(f"{i}.png", part) for i, part in enumerate(np.split(tall, 7))]
    assert np.array_equal(feed(*paths, "--scroll", step)[1],
                          [tall[y:y + ROWS] for y in range(0, 70 - ROWS + 1, step)])


def test_a_stream_keeps_the_planes_of_its_images():
    paths = [save(f"{i}.png", np.dstack([GREY + i] * 3)) for i in range(2)]
    entries, pixels = feed(*paths, "--planes", "--order", "22-25,0", bits=32)
    assert entries["pattern"].tolist() == [22, 23, 0, 1, 0]
    assert (pixels[:, 0, 0] - GREY[0, 0]).tolist() == [0, 0, 1, 1, 0]


def test_a_stream_ten_times_as_long_takes_no_more_memory():
    path = str(save("a.pbm", np.zeros((768, 1024), bool)))
    options = {"ASAN_OPTIONS": ENVIRONMENT["ASAN_OPTIONS"] + ":quarantine_size_mb=0"}

    def peak_kib(count):
        # ru_maxrss would count the memory that the child had from this process.
        script = '"$@" >/dev/null & while grep -s VmHWM /proc/$!/status; do :; done; wait $!'
        said = subprocess.check_output(["sh", "-c", script, "sh", build() / "probe", "feed",
                                        "--part", "dlp7000", *[path] * count], env=options)
        return int(said.split()[-2])

    # The 450 further patterns take 43,200 KiB.
    assert peak_kib(500) - peak_kib(50) < 8000


@pytest.mark.parametrize("options, since", [
    ("--count 32426", None), ("--count 32427", "larger than the store"),
    ("--count 2 --stream", "--stream"), ("--count 1000 --order @order", "longer than"),
    ("--count 257 --memory 24", None),
    ("--count 100 --depth 8 --order @short", "program"), ("--count 2000 --planes", "store"),
])
def test_plan_tells_what_would_be_streamed(options, since):
    write("0-999\n" * 300, "order")
    write("0-99\n" * 400, "short")
    result = plan("--rate", 100, *options.split())
    assert result["streamed"] == bool(since) and (since or "") in result.get("streamed_since", "")
    assert result["pass_ns"] == result["exposures"] * 10**7 and result["rate_hz"] == 100


def boxes():
    """Box k is an eighth of the array's height, and k + 1 eighths of its width."""
    for k in range(3):
        pixels = np.zeros((768, 1024), bool)
        pixels[:96, :128 * (k + 1)] = True
        yield save(f"{k}.pbm", pixels)


def test_plan_counts_the_mirrors_that_are_on():
    paths = list(boxes())
    for options, sixty_fourths in {"": 2, "--order 2,2,0,0,0,0": 10 / 6, "--invert": 62,
                                   "--rows 48-767": 1, "--rows 48-767 --flip y": 2,
                                   "--scroll 1536": 2, "--scroll 48 --rows 0-47": 9 / 66}.items():
        assert plan(*paths, *options.split())["mirrors_on_percent"] == pytest.approx(
            100 * sixty_fourths / 64), options
    text = output(*PLAN, *paths, "--order", "1,2,0").decode()
    assert re.search(r"first file +1.pbm\nlast file +0.pbm", text)


def test_the_preview_shows_each_exposure_in_order():
    paths = list(boxes())
    rows = write("file,channel,level\n2.pbm,red,\n0.pbm,gb,\n1.pbm,,25%", "list.csv")
    for _ in range(2):
        assert plan("--list", rows, "--flip", "x", "--preview", "sheet.png")["previewed"] == 3
    sheet = np.array(Image.open("sheet.png"))
    for tile, (k, colour) in enumerate([(2, (255, 0, 0)), (0, (0, 255, 255)), (1, (136,) * 3)]):
        expected = np.zeros((384, 512, 3))
        expected[:48, -64 * (k + 1):] = colour
        top, left = 18 + tile // 2 * 402, 4 + tile % 2 * 516
        assert np.array_equal(sheet[top:top + 384, left:left + 512], expected)

    before = Path("set/a.png").read_bytes(), Path(rows).read_bytes()
    assert "no earlier preview" in refusal(*PLAN, "--preview", "set/a.png", *paths)
    assert "which is an input" in refusal(*PLAN, "--svg", rows, "--list", rows)
    assert (Path("set/a.png").read_bytes(), Path(rows).read_bytes()) == before
