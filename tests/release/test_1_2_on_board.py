# SPDX-License-Identifier: GPL-2.0-only
"""Release 1.2.0's trees, booted, with its clients, sysfs files, JSON and stored files."""

import json
import re
import struct
import zlib

import numpy as np
import pytest
from PIL import Image

import long_sets
from release.on_board import HWMON, LIGHT_OF_1_1, boot, check_light, check_sysfs, guest_compiler
from release.released import (BOARDS, OTHERS_OF_1_2, PARTS, V1_1, V1_2, build_libdmd_client,
                              lost_keys)
from system.test_balance import nvram, write_cell

# Head 1's calibration
CELL = (nvram("cell: balance@40 { reg = <0x40 56>; };") +
        '&dmd1 { nvmem-cells = <&cell>; nvmem-cell-names = "white-balance"; };')
LIGHT = {
    **LIGHT_OF_1_1,
    "./client-1.2.0 play dmd-0": ([8, 8, 16, 24, 24, 32, 40], [1, 1, 2, 30, 30, 4]),
    "./client-1.2.0 together dmd-0 dmd-1": ([48], [5]),
    "python3 1.2.0/script.py patterns dmd-0 dmd-1": ([8, 8, 16, 24, 24, 32, 32, 48, 40],
                                                     [1, 1, 2, 100, 100, 3, 4, 5]),
}
TREES = {
    **OTHERS_OF_1_2,
    **{wiring: (wiring, BOARDS[1], "gated", "") for wiring in ("switched", "chipset")},
    **{f"controller-{it}": ("controller", [it], "gated", "") for it in PARTS[1:]},
}


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    clients = [build_libdmd_client(it, tmp_path_factory.mktemp("release"), *guest_compiler())
               for it in (V1_1, V1_2)]
    with boot(V1_2, ["dlp7000"] * 3, [*clients, V1_1, V1_2], ["switched", "chipset", "switched"],
              light=["gated", "gated", "constant"], overlay=CELL, load=False) as board:
        write_cell(board, (V1_2 / "cell.bin").read_bytes())
        board.run("modprobe -a nvmem-rmem panel-ti-dmd dmd-drm && "
                  "timeout 10 sh -c 'until [ -e /sys/class/drm/*-3 ]; do sleep .1; done'")
        yield board


def check_white(board, head, command="show --card white"):
    board.run(f"dmdctl {command} --device dmd-{head} --quiet --run 'boardctl --head {head} capture "
              f"--region 0,0,64,64 light.png && dmdctl status --device dmd-{head} --json >status'")
    assert np.array(Image.open(board.share / "light.png")).max(axis=2)[2:, 2:].min() > 100
    return (board.share / "status").read_text()


def test_sysfs_files(board):
    check_sysfs(board, V1_2)


def test_the_drivers_version_tells_of_the_release(board):
    """It is what drmGetVersion() gives."""
    assert int(re.search(r"Initialized dmd 1\.(\d+)", board.dmesg())[1]) >= 2


def test_dmdctl_prints_its_keys(board):
    assert not lost_keys(V1_2, "status", check_white(board, 0))
    assert not lost_keys(V1_2, "info", board.run("dmdctl info --connector LVDS-1 --json").stdout)


@pytest.mark.parametrize("command", LIGHT)
def test_a_client_gives_the_light_that_it_gave(board, command):
    """1.1.0's are here too, since its own board has an older serializer."""
    check_light(board, command, *LIGHT[command])


@pytest.mark.parametrize("command", ["./client-1.2.0 board", "python3 1.2.0/script.py video"])
def test_a_client_shows_video_and_ends_it(board, command):
    before = board.report()["lit_ns"]
    board.run(f"{command} dmd-0")
    assert board.report()["lit_ns"] > before and not board.report()["light_on"]


def test_a_calibration_is_applied(board):
    balance = json.loads(check_white(board, 1))["heads"][0]["white_balance"]
    assert balance["calibration"] == "applied"
    assert balance["shares_percent"] == [35.2513, 41.4707, 23.278]


def test_constant_light_shows_video(board):
    check_white(board, 2)


# Last on its board, since the wear lowers the temperature limit.
def test_a_version_3_record_is_restored(board):
    worn = np.random.default_rng(1).integers(20000, 40000, 1024 * 768).astype("<u2").tobytes()
    fault = b"1000.250 too-hot 71500 the array is at 75000 mC\n"
    body = struct.pack("<8s4IQ32sQQ3I4x", b"DMDWEAR\n", 3, 1024, 768, 1024 * 768, 5400, b"DLP7000",
                       9000, 12600, 9, 1, len(fault)) + worn + fault
    (board.share / "old").write_bytes(body + struct.pack("<I", zlib.crc32(body)))
    # Wear is added to the map until the mirrors have had their rest.
    kept = board.run(f"""set -e; sleep 3; dmdctl wear restore old --device dmd-0
        cd {HWMON}/supervisor; cat wear_map >/share/map
        cat cold_seconds dew_seconds source_past_seconds source_past_strikes fault_log""").stdout
    assert kept.startswith(f"5400\n9000\n12600\n9\n{fault.decode()}")
    assert (board.share / "map").read_bytes() == worn


@pytest.mark.skipif(not long_sets.FULL, reason="a long set")
@pytest.mark.parametrize("name", TREES)
def test_the_other_trees_give_light(name):
    wiring, parts, light, overlay = TREES[name]
    with boot(V1_2, parts, wiring=wiring, light=light, overlay=overlay) as board:
        Image.new("1", (1024, 768), 1).save(board.share / "white.png")
        for head in range(len(parts)):
            if (name, head) == ("uses", 2):
                check_white(board, head, "play white.png --rate 100 --repeat forever")
            elif (name, head) == ("lights", 1):
                assert not lost_keys(V1_2, "status of a wheel", check_white(board, head))
            else:
                check_white(board, head)
