# SPDX-License-Identifier: GPL-2.0-only
"""The colour shares from the device tree, the properties and an nvmem cell, judged by the light."""

import errno
import json
import random
import re
import struct
import zlib

import numpy as np
import pytest

import long_sets
from harness import Board
from harness.measures import COLOURS
from system.edid import SRGB, read_edid
from system.kms_shell import NONBLOCK, PANEL, TEST_ONLY, Client, rebind
from system.light import is_light, light_of, noise, xrgb

TREE = [312345, 441000, 246655]
SOURCE_WATTS = [2, 4, 13]
LASERS = [690000, 305000, 190000, 720000, 145000, 40000]
MEMORY = 0x60000000


def nvram(cells):
    """An overlay with these cells in the memory that write_cell() fills"""
    return f"""/ {{ reserved-memory {{
        #address-cells = <2>; #size-cells = <2>; ranges;
        nvram@{MEMORY:x} {{
            compatible = "nvmem-rmem"; reg = <0 {MEMORY} 0 0x10000>; no-map;
            #address-cells = <1>; #size-cells = <1>;
            nvmem-layout {{
                compatible = "fixed-layout"; #address-cells = <1>; #size-cells = <1>; {cells}
            }};
        }};
    }}; }};"""


# Head 0's cell is too short, and head 1's has room to spare.
OVERLAY = nvram("""cell1: balance@40 { reg = <0x40 64>; };
                   cell0: balance@80 { reg = <0x80 52>; };""") + f"""
    &dmd0 {{
        /delete-property/ dmd-drm,colour-shares-percent;
        dmd-drm,colour-shares-ppm = <{" ".join(map(str, TREE))}>;
        dmd-drm,source-microwatts = <{" ".join(f"{it}000000" for it in SOURCE_WATTS)}>;
        dmd-drm,wear-averaging-sec = <1>;
        nvmem-cells = <&cell0>; nvmem-cell-names = "white-balance";
    }};
    &dmd1 {{ nvmem-cells = <&cell1>; nvmem-cell-names = "white-balance"; }};"""
WORLD = {"ceramic-celsius": 30,
         **{f"0:{name}-power-share": it / 19.34 for name, it in zip(COLOURS, SOURCE_WATTS)}}
FRAME_NS = 16_666_670
SMOOTH, FULL, BRIGHT = range(3)
# One 10 ns tick more in each of a colour's 1023 units, over a lit time of 14 ms or more
STEP = 1023 * 10 / 14e6
long_set = pytest.mark.skipif(not long_sets.FULL, reason="a long set")


def record(*numbers, version=1):
    data = struct.pack("<4s12I", b"DMDW", version, *numbers, *[0] * (11 - len(numbers)))
    return data + struct.pack("<I", zlib.crc32(data))


def write_cell(board, cell):
    (board.share / "cell").write_bytes(cell.ljust(64, b"\x5a"))
    board.run(f"""python3 -IS -c "import mmap; memory = open('/dev/mem', 'r+b', 0)
mmap.mmap(memory.fileno(), 4096, offset={MEMORY})[0x40:0x80] = open('cell', 'rb').read()" """)


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000"] * 2, "stock", OVERLAY, load=False, world=WORLD) as board:
        write_cell(board, record(333333, 333334, 333333, *LASERS, 300000, 320000))
        board.run("modprobe -a nvmem-rmem panel-ti-dmd dmd-drm && "
                  "timeout 10 sh -c 'until [ -e /sys/class/drm/*-2/white_balance ]; "
                  "do sleep .1; done'")
        yield board


def times(board):
    """How long each source is on in a frame"""
    pulses = board.waveform(region=(0, 0, 1, 1))["pulses"]
    return np.array([sum(it["lit_ns"] for it in pulses if name in it["light"]) for name in COLOURS])


def error_of(board, ppm):
    lit = times(board)
    return abs(lit / lit.sum() - np.divide(ppm, 1e6)).max()


def setting(ppm):
    return "DMD_RED_SHARE", ppm[0], "DMD_BLUE_SHARE", ppm[2]


def status(board):
    heads = json.loads(board.run("dmdctl status --json").stdout)["heads"]
    return [it["white_balance"] for it in heads]


def greys(client, number):
    """Makes a framebuffer of grey noise, which every picture mode must keep, and returns it."""
    picture = noise(1024, 768, number)[..., [0, 0, 0]]
    client.fb(number, xrgb(picture), 1024)
    return picture


def mixture(primaries, masses):
    """The x and y of lights with so much X + Y + Z"""
    return np.average(np.reshape(primaries, (3, 2)), axis=0, weights=masses)


def test_a_good_cell_is_used_and_a_short_one_named(board):
    assert "dmd-0: nvmem cell white-balance has 52 bytes, must have 56; using" in board.dmesg()
    assert [(it["calibration"], it["shares_percent"]) for it in status(board)] == [
        ("short", [it / 1e4 for it in TREE]), ("applied", [33.3333, 33.3334, 33.3333])]
    assert read_edid(board, "card0-LVDS-2").xy == pytest.approx(
        [*np.divide(LASERS, 1e6), 0.3, 0.32], abs=6e-4)


def test_the_properties_move_the_light_and_its_rating(board):
    hwmon = "/sys/bus/platform/devices/dmd-0/hwmon/*"
    with Client(board) as client:
        picture = greys(client, 0)
        client.modeset(0)
        assert error_of(board, TREE) < STEP

        ratings = []
        for ppm in [500000, 400000, 100000], [100000, 200000, 700000]:
            client.commit(*setting(ppm))
            assert error_of(board, ppm) < STEP and client.shows(picture)
            board.sleep(0.3)
            rated = int(board.run(f"cat {hwmon}/power1_input").stdout) / 1e6
            ratings.append(rated / (times(board) @ SOURCE_WATTS / FRAME_NS))
        # The supervisor leaves out the light that misses the array, which is the same share.
        assert ratings[0] == pytest.approx(ratings[1], rel=0.005) and 0.7 < ratings[0] < 1.005

        # sRGB's matrix has these sums of X, Y and Z.
        white = mixture(SRGB[:6], np.multiply([0.6444, 1.1920, 1.2032], ppm) / TREE)
        assert status(board)[0]["white_point"] == pytest.approx(white, abs=1e-4)

        # Too little for green, none, and a red whose lowest plane is under the shortest pulse
        for red, blue in (500000, 490001), (980000, 980000), (10000, 250000):
            for flags in TEST_ONLY, 0:
                with pytest.raises(OSError) as refusal:
                    client.commit(*setting([red, 0, blue]), flags=flags)
                assert refusal.value.errno == errno.EINVAL
        assert error_of(board, ppm) < STEP
    assert status(board)[0]["shares_percent"] == [it / 1e4 for it in TREE]


@pytest.mark.parametrize("seed", range(long_sets.size(1, 20, "BALANCE_CASES")))
def test_shares_picture_modes_and_flips_mix(board, seed):
    dice = random.Random(seed)
    with Client(board) as client:
        pictures = [greys(client, number) for number in range(2)]
        shown, mode, ppm = 0, SMOOTH, TREE
        client.modeset(0)
        board.record("frames")
        for step in range(long_sets.size(5, 12)):
            settings = []
            if step % 3 != 1 or dice.random() < 0.5:
                red, blue = (dice.randrange(230000, 380000) for _ in range(2))
                ppm = [red, 10 ** 6 - red - blue, blue]
                settings += setting(ppm)
            if step % 3 != 2 or dice.random() < 0.5:
                mode = (mode + dice.choice([1, 2])) % 3
                settings += "picture", mode
            if dice.random() < 0.5:
                shown ^= 1
                settings += "plane", shown, 0, 0
            if dice.random() < 0.3:
                client.commit(*settings, flags=NONBLOCK)
                board.sleep(0.1)
            else:
                client.commit(*settings)

            # In "bright", a source's time is that of two segments, each with its rounding.
            assert error_of(board, ppm) < STEP * (1 + (mode == BRIGHT)), (step, mode, ppm)
            assert (times(board).sum() > FRAME_NS) == (mode == BRIGHT)
            assert is_light(board.capture(region=(0, 0, 256, 16)),
                            light_of(pictures[shown][:16, :256])), (step, mode, ppm)

        frames = board.frames()
        assert set(np.diff([it["start_ns"] for it in frames])) == {FRAME_NS}
        assert min(it["lit_ns"] for it in frames[:-1]) > 0.8 * FRAME_NS


@long_set
def test_wear_follows_the_shares(board):
    with Client(board) as client:
        client.fb(0, xrgb(np.broadcast_to(np.uint8([255, 0, 0]), (768, 1024, 3))), 1024)
        client.modeset(0, *setting([600000, 250000, 150000]))
        board.record("duty")
        board.sleep(0.1)
        landed = board.duty().mean()
        board.record("duty", 0)
        board.sleep(250)
        board.run("cat /sys/bus/platform/devices/dmd-0/hwmon/*/supervisor/wear_map >map")
        wear = np.fromfile(board.share / "map", "<u2").mean() / 0xffff
        assert landed > 0.5 and wear == pytest.approx(landed, abs=0.01)


def restart_with(board, cell):
    write_cell(board, cell)
    board.run(f"dmesg -C; echo dmd-1 >{PANEL}/unbind")
    rebind(board, PANEL, "dmd-1")


@long_set
def test_the_manuals_calibration(board):
    primaries, efficacy = np.divide(LASERS, 1e6), np.array([2000, 2100, 4400])

    def show(options):
        """The light's X + Y + Z from each source"""
        board.run(f"dmdctl show --connector LVDS-2 {options} "
                  "--run 'boardctl --head 1 waveform --region 0,0,1,1 wave'")
        pulses = json.loads((board.share / "wave").read_text())["pulses"]
        return efficacy * [sum(it["lit_ns"] * it["on"][0] for it in pulses if name in it["light"])
                           for name in COLOURS] / FRAME_NS

    restart_with(board, bytes(56))
    assert status(board)[1]["calibration"] == "blank"
    masses = [show(f"--picture-mode smooth --shares 30,45,25 --card {it}").sum() for it in COLOURS]
    assert abs(mixture(primaries, masses) - SRGB[6:]).max() > 0.01
    readings = " ".join(f"--{name} {x},{y},{mass * y:.2f}" for name, (x, y), mass
                        in zip(COLOURS, np.reshape(primaries, (3, 2)), masses))
    board.run(f"dmdctl balance --shares 30,45,25 {readings} --white-point 0.3,0.32 cell.bin")
    restart_with(board, (board.share / "cell.bin").read_bytes())

    assert status(board)[1]["calibration"] == "applied"
    assert mixture(primaries, show("--card white")) == pytest.approx([0.3, 0.32], abs=5e-4)
    assert read_edid(board, "card0-LVDS-2").xy == pytest.approx([*primaries, 0.3, 0.32], abs=6e-4)
    assert mixture(primaries, show("--card white --white-point 5003K")) == pytest.approx(
        [0.3457, 0.3585], abs=6e-4)
    refused = board.run("dmdctl show --card white --shares 1,74,25", check=False)
    assert refused.returncode == 1 and "shortest pulse" in refused.stderr


GOOD = record(333333, 333334, 333333)
CELLS = [
    ("damaged", "is damaged: its CRC is", GOOD[:8] + b"\x16" + GOOD[9:12] + b"\x15" + GOOD[13:]),
    ("damaged", "is damaged: its CRC is", GOOD[:32] + b"\xff" * 24),
    ("blank", "is blank", b"\xff" * 56),
    ("foreign", "begins with 00 44 4d 44", b"\0" + GOOD),
    ("foreign", "has version 2", record(333333, 333334, 333333, version=2)),
    ("invalid", "has the shares 30 45 25", record(30, 45, 25)),
    ("invalid", "has the shares 4294967295", record(2 ** 32 - 1, 500001, 500000)),
    ("invalid", "impossible primaries", record(*TREE, 150000, 60000, 300000, 600000, 640000,
                                               330000, 312700, 329000)),
    ("applied", "calibrated colour shares: 333333 333334 333333 ppm", GOOD),
]


@long_set
@pytest.mark.parametrize("word, says, cell", CELLS, ids=[it[0] for it in CELLS])
def test_what_becomes_of_a_cell(board, word, says, cell):
    restart_with(board, cell)
    told = status(board)[1]
    assert says in board.dmesg() and told["calibration"] == word
    assert told["shares_percent"] == (
        [33.3333, 33.3334, 33.3333] if word == "applied" else [30, 45, 25])
    assert told["white_point"] == pytest.approx(SRGB[6:], abs=2e-6)


@long_set
def test_a_kernel_without_nvmem_says_so():
    with Board(["dlp7000"] * 2, "debug", OVERLAY, world=WORLD) as board:
        waiting = board.run("cat /sys/kernel/debug/devices_deferred").stdout
        assert re.search(r"dmd-0.*supplier.*nvram", waiting), waiting

    with Board(["dlp7000"] * 2, "debug", OVERLAY, world=WORLD,
               cmdline="fw_devlink=permissive") as board:
        assert "without CONFIG_NVMEM; using the device tree's" in board.dmesg()
        assert status(board)[0]["calibration"] == "unreadable"
        test_shares_picture_modes_and_flips_mix(board, 0)


@long_set
def test_4k_keeps_its_frames_and_its_shifts():
    with Board(["dlp470te"], "stock") as board, Client(board) as client:
        assert client.modes[0].width == 3840
        client.fb(0, np.full((2160, 4 * 3840), 255, np.uint8), 3840)
        client.modeset(0)
        board.record("frames")
        for ppm in [350000, 400000, 250000], [260000, 420000, 320000]:
            client.commit(*setting(ppm))
            assert error_of(board, ppm) < 0.001
        assert len(set(np.diff([it["start_ns"] for it in board.frames()]))) == 1
