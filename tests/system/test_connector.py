# SPDX-License-Identifier: GPL-2.0-only
"""What a connector says as soon as the driver has loaded: its status, modes and EDID."""

import random
import re
from pathlib import Path

import pytest

import long_sets
from harness import Board
from system.edid import SRGB, read_edid
from system.kms_shell import SERIALIZER

COMMON = Path(__file__).resolve().parents[2] / "dt-bindings/boards/common"
BT2020 = [0.708, 0.292, 0.17, 0.797, 0.131, 0.046, 0.3127, 0.329]
DISPLAYS = ["dlp470te", "dlp651le", "dlp670re", "dlp800re"]
BOOTS = [[("dlp470te", "switched"), ("dlp7000", "chipset"), ("dlp670re", "switched"),
          ("dlp800re", "controller")]]
if long_sets.FULL:
    BOOTS += [[(part, wiring) for part in DISPLAYS]
              for wiring in ("switched", "chipset", "controller")] + [[("dlp7000", "switched")]]


def connectors(board):
    """By the name of each one's DMD. Reading sysfs makes DRM probe nothing."""
    names = board.run("cd /sys/class/drm; ls -d card*-*").stdout.split()
    for name in names:
        assert board.run(f"cat /sys/class/drm/{name}/status").stdout == "connected\n"
    edids = {name: read_edid(board, name) for name in names}
    return {edid.serial: (name, edid) for name, edid in edids.items()}


def listed(board, connector):
    """Each mode's size, rate and flags, as a client is given them."""
    number = board.run(f"cat /sys/class/drm/{connector}/connector_id").stdout.strip()
    driver = "dmd" if "LVDS" in connector else "mxsfb-drm"
    text = board.run(f"modetest -M {driver} -c").stdout
    text = re.search(rf"^{number}\s.*?props:", text, re.M | re.S)[0]
    return [(int(width), int(height), float(hz), flags) for width, height, hz, flags in
            re.findall(r"#\d+ (\d+)x(\d+) ([\d.]+) .*flags: (.*)", text)]


def rounded(modes):
    return sorted((width, height, round(hz, 1)) for width, height, hz, *_ in modes)


@pytest.mark.parametrize("heads", BOOTS, ids=lambda it: "-".join(map("-".join, it)))
def test_the_examples(heads):
    parts, wirings = zip(*heads)
    with Board(parts, kernel="stock", wiring=wirings) as board:
        found = connectors(board)
        assert sorted(found) == [f"dmd-{head}" for head in range(len(heads))]

        for head, part in enumerate(parts):
            connector, edid = found[f"dmd-{head}"]
            tree = [(int(width), int(height), int(hz)) for hz, width, height in re.findall(
                r"TIMING\((\d+), (\d+), \d+, (\d+)", (COMMON / f"{part}.dtsi").read_text())]
            sizes = board.run(f"cat /sys/class/drm/{connector}/modes").stdout.split()
            assert sorted(sizes) == sorted(f"{width}x{height}" for width, height, _ in tree)

            assert edid.name == part.upper()
            assert rounded(edid.modes) == rounded(tree)
            assert rounded([edid.first]) == rounded(tree[:1])
            assert edid.preferred == [True] + [False] * (len(tree) - 1)
            assert edid.xy == pytest.approx(BT2020 if part == "dlp470te" else SRGB, abs=0.0006)
            assert ("sRGB" in edid.text) == (part != "dlp470te")
            bits = 8 if wirings[head] == "controller" else 10
            assert f"Bits per primary color channel: {bits}" in edid.text

            # modetest finds only a driver's first card.
            if wirings[head] != "controller" or wirings.count("controller") == 1:
                modes = listed(board, connector)
                assert rounded(modes) == rounded(tree)
                assert not any("sync" in flags for *_, flags in modes)


def timings(head, modes):
    """modes has the rate, and then the active part, porch, sync and porch of each axis."""
    names = [axis + it for axis in "hv" for it in ("active", "front-porch", "sync-len",
                                                   "back-porch")]
    nodes = ["".join(f"{name} = <{value}>;" for name, value in zip(names, values)) +
             f"clock-frequency = <{hz * sum(values[:4]) * sum(values[4:])}>;"
             for hz, *values in modes]
    return (f"&dmd{head} {{ /delete-node/ display-timings; }}; &dmd{head} {{ display-timings {{" +
            "".join(f"timing{i} {{ {node} }};" for i, node in enumerate(nodes)) + "}; };")


@pytest.mark.skipif(not long_sets.FULL, reason="a long set")
def test_odd_trees():
    rng = random.Random(0)
    porches = [0, 1, 63, 64, 255, 256, 1023, 1024]
    many = [(20 + i, 1024, *rng.choices(porches, k=3), 768, *rng.choices(porches, k=3))
            for i in range(14)]
    bare, fast = (60, 1024, 0, 0, 0, 768, 0, 0, 0), (60, 1024, 8, 32, 40, 768, 3, 6, 20000)
    too_slow, large = (10, 1024, 8, 32, 40, 768, 3, 6, 23), (50, 1024, 1023, 777, 9, 768, 63, 37, 5)
    trees = [many, [too_slow, bare], [fast], [fast, large]]
    overlay = "".join(timings(head, modes) for head, modes in enumerate(trees)) + """
        &dmd0 { width-mm = <4000>; height-mm = <3000>; };
        &dmd1 { width-mm = <66>; height-mm = <49>; dmd-drm,patterns-only; };
        &dmd2 { /delete-property/ width-mm; /delete-property/ height-mm;
                dmd-drm,primaries-ppm = <734700 265300 0 1000000 100000 0>;
                dmd-drm,white-point-ppm = <283100 297100>; };
        &dmd3 { width-mm = <2546>; height-mm = <1904>; };"""
    with Board(["dlp7000"] * 4, kernel="stock", overlay=overlay) as board:
        found = connectors(board)
        edids = [found[f"dmd-{head}"][1] for head in range(4)]
        for head, modes in enumerate(trees):
            wanted = [(1024, 768, it[0]) for it in modes if it != too_slow]
            assert rounded(edids[head].modes) == rounded(wanted)
            assert rounded(listed(board, found[f"dmd-{head}"][0])) == rounded(wanted)
        assert [round(it.first[2]) for it in edids[1:]] == [60, 60, 50]
        assert re.search(r"Hfront 1023 Hsync 777 Hback +9 .*\n.*Vfront +63 Vsync +37 Vback +5 ",
                         edids[3].text.split("Block 1")[0])
        assert "(2546 mm x 1904 mm)" in edids[3].text
        assert edids[2].xy == pytest.approx([0.7347, 0.2653, 0, 1, 0.1, 0, 0.2831, 0.2971],
                                            abs=0.0011)

        # Setting an EDID resets these two, and so does forcing a connector off.
        board.run("cd /sys/class/drm/card0-LVDS-2; echo off >status; echo detect >status")
        text = board.run("modetest -M dmd -c").stdout
        assert re.findall(r"LVDS-\d\s+(\d+x\d+)", text) == ["4000x3000", "66x49", "0x0",
                                                            "2546x1904"]
        assert re.findall(r"non-desktop:.*?value: (\d)", text, re.S) == ["0", "1", "0", "0"]
        assert board.run("cat /sys/class/backlight/*/type").stdout.split() == [
            "platform", "raw", "platform", "platform"]

        board.run(f"cd {SERIALIZER}; name=$(echo *.*); echo $name >unbind; echo $name >bind")
        assert connectors(board) == found
