# SPDX-License-Identifier: GPL-2.0-only
"""Input is used or named as left out, and what has two readings is refused or warned of."""

import random
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from host.dmdctl_build import output, refusal, run
from host.test_dmdctl_play import COLUMNS, FEED, PLAN, ROWS, save, told_feed, write

MS = 10**6


def mark(name, number):
    """A pattern whose only lit mirror is in the column of its number."""
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    pixels = np.zeros((ROWS, COLUMNS), bool)
    pixels[0, number] = True
    return save(name, pixels)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number in range(4):
        mark(f"set/{number}.png", number)


def played(*arguments):
    """The warnings, the patterns' numbers and their entries."""
    told, entries, pixels = told_feed(*arguments)
    return told, pixels[:, 0].argmax(axis=1).tolist(), entries


def listed(text, *options):
    return played("--list", write(text), *options)


@pytest.mark.parametrize("text, message", [
    ("file,dark\n1.png,3s\nfile,dark,level\n2.png,1s,9%", "line 2: '1.png' is a file to play, or"),
    ("dark;file\n3s;1.png\ndark;file;level\n1s;2.png;9%", "line 2: '1.png' is a file to play, or"),
    ("file,dark\n1.png,1s\nfile,level\n2.png,9%", "line 3: this header differs from that of line"),
    ("file,dark_s\n1.png,1\nfile,dark_ms\n2.png,1", "line 3: this header differs"),
    ("file,dark\n1.png,1s\ndark,file\n1s,2.png", "line 3: this header differs"),
    ("file;dark_us\n1.png;1\xa0500", "line 2: the dark is '1 500'; give a plain number"),
    ("1.png\npath\n2.png", "line 1: '1.png' is a file to play, or a title above line 2"),
    ("file;exposure_us;dark\n1.png;2.250;0.5s\n2.png;7,5;", "write 2250 or 2.2500"),
    ("file;exposure_us\n1.png;2.250\n2.png;7,5\n3.png;7.5", "write 2250 or 2.2500"),
    ("file,pulse [us]\n1.png,40", "column 2 has times, and nothing gives the exposure"),
    ("file,note,on\n1.png,x,40us", "column 3 has times, and nothing gives the exposure"),
    ("file,,level\n1.png,4ms,9%", "column 2 has times, and nothing gives the exposure"),
    ("file,channel\n1.png,red+", "the channel is 'red+'"),
    ("file,channel\n1.png,red+uv", "the channel is 'red+uv'"),
    ("file,channel\n1.png,dark red", "the channel is 'dark red'"),
])
def test_a_list_that_would_lose_something_is_refused(text, message):
    result = run(*FEED, "--list", write(text))
    assert (result.returncode, result.stdout) == (1, b"") and message in result.stderr.decode()


@pytest.mark.parametrize("text, warning", [
    ("Run 5\nfile,exposure\n1.png,2ms", "line 1: leaving out 'Run 5', which is above the header"),
    (",file,exposure\n0,1.png,2ms", "line 2: leaving out column 1, which has no heading"),
    ("file,exposure,wait (s)\n1.png,2ms,4", "line 1: leaving out the column 'wait (s)'"),
    ("exposure,file\n# 3ms,2.png\n2ms,1.png", "line 2: leaving out 2.png, whose row begins with"),
    ("file,exposure (ms)\n1.png,2.000", "the exposure '2.000': taken as decimals (write 2.0000); "
                                        "it could also be thousands (write 2000)"),
    ("file;exposure;dark\n1.png;2,000ms;1,5s", "could also be thousands (write 2000)"),
    ("# 2.png is for later\nsep=,\nfile,exposure,,\n1.png,2.000e-3s,,", None),
    ("file,exposure (ms),level %\n,[ms],%\n1.png,2,", None),
])
def test_what_a_list_leaves_out_or_open_is_named(text, warning):
    told, numbers, entries = listed(text)
    assert (numbers, entries["exposure"].tolist()) == ([1], [2 * MS])
    assert len(told) == bool(warning) and all(warning in line for line in told)


def test_a_column_settles_its_own_decimals():
    told, _, entries = listed("file;exposure (ms)\n1.png;1.250\n2.png;0.500")
    assert not told and entries["exposure"].tolist() == [1250000, 500000]


def test_the_default_time_is_told_when_a_column_is_left_out():
    text = "file,duration\n1.png,2"
    assert "plays 10 patterns a second" in listed(text)[0][1]
    assert "plays 10 patterns a second" in listed("file,exposure\n1.png,")[0][0]
    told, _, entries = listed(text + "ms", "--exposure", "3ms")
    assert len(told) == 1 and entries["exposure"].tolist() == [3 * MS]


@pytest.mark.parametrize("text", ["image\n1.png", "file\n1.png\nimage"])
def test_a_heading_that_is_also_a_folder(text):
    mark("set/image/a.png", 7)
    (warning,), numbers, _ = listed(text)
    assert numbers == [1] and "a header; it could also be a name to play" in warning
    assert sorted(listed(text.replace("image", "./image"))[1]) == [1, 7]


def test_no_row_vanishes_from_lists_that_are_shuffled_together():
    dice = random.Random(22)
    others = ["file,exposure", "file,exposure,level", "File", "Title", "", "file,exposure,note"]
    taken = 0
    for _ in range(40):
        lines = [f"{number}.png,{number + 1}ms" for number in range(3)]
        for line in dice.sample(others, dice.randrange(3)):
            lines.insert(dice.choice([0, 0, 1, 2, 3]), line)
        lines.insert(dice.choice([0, 0, 0, 1]), "file,exposure")
        if run(*FEED, "--list", write("\n".join(lines))).returncode == 0:
            _, numbers, entries = listed("\n".join(lines))
            assert (numbers, entries["exposure"].tolist()) == ([0, 1, 2], [MS, 2 * MS, 3 * MS])
            taken += 1
    assert 5 < taken < 35


def test_units_and_channels_in_words():
    told, _, entries = listed("file,exposure (sec),dark [msec],channel\n0.png,2,3,White\n"
                              "1.png,4 usec,1 seconds,red+blue\n2.png,1,1,G + Blue")
    assert not told and entries[["exposure", "dark", "channels"]].tolist() == [
        (2000 * MS, 3 * MS, 7), (4000, 1000 * MS, 5), (1000 * MS, MS, 6)]


@pytest.mark.parametrize("text, message", [
    ("3\n#N/A\n1", "line 2: '#N/A' is a spreadsheet's error or a comment"),
    ("3;#DIV/0!;1", "line 1: '#DIV/0!' is a spreadsheet's error"),
    ("2,000\n1,000", "line 1: '2,000' is two patterns or pattern 2;"),
    ('"3,00";"1,00"', "line 1: '3,00' is two patterns or pattern 3;"),
    (",0\r\n0,3\r\n1,1\r\n", "line 1: the first cell is empty"),
])
def test_a_doubtful_order_is_refused(text, message):
    assert message in refusal(*FEED, "set", "--order", "@" + write(text, "order"))


@pytest.mark.parametrize("text, numbers, warning", [
    ("0,3\n1,1\n", [0, 3, 1, 1], "one order, row by row; it could also be a table of 2 columns"),
    ("3,0\n1,0\n", [3, 0, 1, 0], "line 1: '3,0': taken as two patterns; it could also be pattern"),
    ("3,,1", [3, 1], "line 1: leaving out an empty cell"),
    ('3\n""\n\n1', [3, 1], "line 2: leaving out an empty cell"),
    ("#TODO\n3", [3], "line 1: leaving out '#TODO', as a comment"),
    ("\n3\n1\n\n", [3, 1], None), ("0-1\n\n3-2", [0, 1, 3, 2], None),
    ("3,1 #then,2", [3, 1], "line 1: leaving out '#then,2', as a comment"),
    ("3,0\n", [3, 0], None), ("03,00,01", [3, 0, 1], None), ("# A\n3,\n# B\n1, # C", [3, 1], None),
    ("[3, 0,\n 1]", [3, 0, 1], None),
])
def test_an_order_plays_with_its_doubt_named(text, numbers, warning):
    told, shown, _ = played("set", "--order", "@" + write(text, "order"))
    assert shown == numbers and len(told) == bool(warning) and all(warning in it for it in told)


@pytest.mark.parametrize("text", ["7\n1,234\n8", "7\n1\xa0234\n8", "7,1 234,8", "7;1,234"])
def test_thousands_in_an_order(text):
    order = "@" + write(text, "order")
    assert b"it could also be pattern 1234" in run(*PLAN, "--count", 1235, "--order", order).stderr
    output(*PLAN, "--count", 1234, "--order", order)


@pytest.mark.parametrize("text", ["7,1,234", "1,234,7", "7 1 234", "0-1,234", "1 234-9", "1, 234"])
def test_a_row_of_patterns_has_no_thousands(text):
    output(*PLAN, "--count", 9999, "--order", "@" + write(text, "order"))


@pytest.mark.parametrize("names, warning", [
    ("fringe(2)-0 fringe(2)-1 fringe(2)-10", None), ("5%-01 5%-02", None), ("a[1]-1 a[1]-2", None),
    ("z_-2 z_-1 z_0", None), ("(z)-2 (z)-1 (z)+1", None),
    ("z_-2 z_-1", "z_-2.png before z_-1.png, with a dash as a minus; it could also be z_-1.png"),
    ("a_1 z_-2 z_-1", "as a minus"), ("s1.10 s1.2", "it could also be s1.2.png first"),
])
def test_a_dash_or_a_point_in_names(names, warning):
    for number, name in enumerate(names.split()):
        mark(f"named/{name}.png", number)
    told, numbers, _ = played("named")
    assert numbers == list(range(len(names.split())))
    assert len(told) == bool(warning) and all(warning in it for it in told)


def test_control_characters_do_not_reach_the_terminal():
    name, shown = "a\x1b[2J\n\x7f\x9b\udc9bé€", "a?[2J?????é€"
    Image.new("1", (1024, 768)).save(name + ".png")
    Image.new("1", (8, 8)).save(name + ".bmp")
    assert f" {shown}.png\n" in output(*PLAN, name + ".png").decode()
    for arguments in [name], [name + ".bmp"], ["--rate", name]:
        assert shown in refusal(*PLAN, *arguments)
    assert "the column 'x??2J'" in listed("file,x\x9b2J\n1.png,")[0][0]


@pytest.mark.parametrize("ground", [(200, 0, 0), (0, 0, 9), (0, 70, 70)])
def test_advice_on_colour_works(ground):
    pixels = np.full((ROWS, COLUMNS, 3), ground, np.uint8)
    message = refusal(*FEED, save("a.png", pixels), "--channel", "green")
    channel = re.search(r"--channel (\w+)", message)[1]
    assert run(*FEED, "a.png", "--channel", channel).returncode == 0
    pixels[3, 5] = 255
    for options in ["--scroll", "1"], ["--channel", channel]:
        message = refusal(*FEED, save("a.png", pixels), *options)
        assert f"{ground} at column 0, row 0 and (255, 255, 255) at column 5, row 3" in message
        assert "--channel" not in message


def test_an_option_that_no_row_needs():
    told, _, entries = listed("file,dark,level\n1.png,1ms,100%\n2.png,,100%", "--level", "10%",
                              "--dark", "2ms")
    assert entries[["dark", "level"]].tolist() == [(MS, 65535), (2 * MS, 65535)]
    assert told == ["probe: --level: leaving out '10%', since every row of the list has its own"]


def test_show_names_the_pages_that_it_leaves_out():
    for pages in 1, 2:
        np.save("stack.npy", np.zeros((pages, ROWS, COLUMNS), bool))
        told = run("dmdctl", "show", "stack.npy", "--device", "none").stderr
        assert (b"stack.npy: leaving out every image but the first" in told) == (pages > 1)


def test_an_option_that_is_given_twice():
    told, numbers, _ = played("set", "--order", "0,1", "--order=3", "--invert", "--invert")
    assert len(numbers) == 1
    assert told == ["probe: --order: leaving out '0,1', since it is given again as '3'"]
