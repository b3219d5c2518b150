# SPDX-License-Identifier: GPL-2.0-only
"""Files of different depths, and colour pictures."""

from pathlib import Path

import numpy as np
import pytest

from host.dmdctl_build import refusal
from host.test_dmdctl_play import FEED, GREY, NOISE, feed, plan, save, told_feed, write

CODE = NOISE[0] * 255
PICTURE = np.dstack([GREY, GREY[::-1], NOISE[1]])
COLOURS = list(np.moveaxis(PICTURE, -1, 0))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("set").mkdir()
    for name, pixels in dict(bits=CODE > 0, code=CODE, grey=GREY, picture=PICTURE).items():
        save(f"set/{name}.png", pixels)


def depths(*arguments):
    return feed(*arguments, bits=8)[0]["depth"].tolist()


def test_mixed_files_take_the_sum_of_their_times():
    save("code.png", np.tri(768, 1024, dtype=bool))
    save("phase.png", np.full((768, 1024), 30, np.uint8))
    codes, phases = ["code.png"] * 10, ["phase.png"] * 3
    for options in [], ["--stream"]:
        plans = [plan(*it, "--rate", "max", *options)
                 for it in (codes, phases, codes + phases, phases + codes)]
        assert plans[0]["pass_ns"] + plans[1]["pass_ns"] == plans[2]["pass_ns"] < 1.73e6
        assert (plans[3]["pass_ns"], plans[3]["shallow_images"]) == (plans[2]["pass_ns"], 10)
    mixed, deep = (plan(*codes, *phases, "--rate", 500, *it) for it in ([], ["--depth", 8]))
    assert [mixed[it] for it in ("exposure_ns", "lit_percent", "max_rate_hz")] == \
           [deep[it] for it in ("exposure_ns", "lit_percent", "max_rate_hz")]


def test_each_file_has_its_depth_unless_that_would_change_its_light():
    files = "set/bits.png", "set/grey.png", "set/code.png"
    entries, pixels = feed(*files, bits=8)
    assert entries["depth"].tolist() == [1, 0, 1] and np.array_equal(pixels, [CODE, GREY, CODE])
    for options in ["--depth", 8], ["--grey", "level"], ["--mask", files[1]], ["--scroll", 16]:
        assert depths(*files, *options) == [0, 0, 0]

    np.save("film.npy", [GREY * 0, GREY, CODE])
    np.save("codes.npy", [CODE, CODE])
    assert depths("codes.npy", "film.npy", "codes.npy") == [1, 1, 0, 0, 0, 1, 1]


def test_an_8_bit_file_is_the_top_bits_of_a_12_bit_set():
    save("deep.png", GREY.astype(np.uint16) * 250)
    entries, pixels = feed("set/grey.png", "deep.png", bits=16)
    assert entries["depth"].tolist() == [8, 0] and np.array_equal(pixels[0][:, 1::2], GREY)


def test_a_list_may_give_binary_files_times_that_grey_could_not_have():
    rows = "file,exposure\ngrey.png,1ms\ncode.png,20us\nbits.png,30us\n"
    assert depths("--list", write(rows)) == [0, 1, 1]
    assert "line 5: the exposure is 20 us" in refusal(
        *FEED, "--list", write(rows + "grey.png,20us")).replace("µ", "u")


def test_a_colour_picture_is_three_exposures_wherever_it_stands():
    files = "set/code.png", "set/picture.png", "set/grey.png", "set/picture.png"
    entries, pixels = feed(*files, "--exposure", "2ms", bits=8)
    assert np.array_equal(pixels, [CODE, *COLOURS, GREY, *COLOURS])
    assert entries["channels"].tolist() == [7, 1, 2, 4, 7, 1, 2, 4]
    assert entries["depth"].tolist() == [1] + [0] * 7 and (entries["exposure"] == 2e6).all()

    assert np.array_equal(feed(*files, "--order", "2-0,3", bits=8)[1],
                          [GREY, *COLOURS, CODE, *COLOURS])
    entries, _ = feed("--list", write("file,exposure\ngrey.png,1ms\npicture.png,3ms\ncode.png,9us"),
                      bits=8)
    assert entries["exposure"].tolist() == [1e6, 3e6, 3e6, 3e6, 9e3]
    assert "needs all of a light" in refusal(*FEED, files[1], "--channel", "red")


def test_grey_in_an_rgb_file_is_one_exposure_and_one_colour_gets_advice():
    assert len(feed(save("a.png", np.dstack([GREY] * 3)), bits=8)[0]) == 1
    told, entries, _ = told_feed(save("b.png", np.dstack([CODE * 0, CODE * 0, CODE])))
    assert len(entries) == 3 and len(told) == 1 and "--channel blue makes it one" in told[0]


def test_a_stray_mark_of_colour_is_warned_of():
    marked = np.dstack([CODE] * 3)
    marked[3, 5] = 255, 0, 0
    told, entries, _ = told_feed(save("a.png", marked))
    assert len(entries) == 3 and len(told) == 1 and "a few stray pixels of colour" in told[0]
