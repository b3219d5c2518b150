# SPDX-License-Identifier: GPL-2.0-only
"""Release 1.1.0's trees in all three wirings, booted, with its serializer and its clients."""

import struct
import zlib

import numpy as np
import pytest
from PIL import Image

import long_sets
from release.on_board import HWMON, LIGHT_OF_1_1, boot, check_light, check_sysfs, guest_compiler
from release.released import PARTS, V1_1, build_libdmd_client, lost_keys
from system.kms_shell import MODESET, Client

CONTROLLED = PARTS[1:] if long_sets.FULL else ["dlp651le"]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    return build_libdmd_client(V1_1, tmp_path_factory.mktemp("release"), *guest_compiler())


@pytest.fixture(scope="module", params=[1, 2] if long_sets.FULL else [1],
                ids=lambda it: f"serializer-1.{it}")
def board(client, request):
    with boot(V1_1, ["dlp7000", "dlp7000", "dlp470te"], [client, V1_1],
              ["switched", "chipset", "chipset"], request.param) as board:
        yield board


def check_video(board, head):
    board.run(f"./client-1.1.0 video dmd-{head} 'boardctl --head {head} capture light.png'")
    light = np.array(Image.open(board.share / "light.png").convert("L"))
    # Pixel shift spreads the edge over its neighbours.
    assert light[2:-2, -62:-2].min() == 255 and light[:, :-66].max() == 0


def test_sysfs_files(board):
    check_sysfs(board, V1_1)


@pytest.mark.parametrize("command", LIGHT_OF_1_1, ids=["libdmd", "python"])
def test_a_client_gives_the_light_that_it_gave(board, command):
    check_light(board, command, *LIGHT_OF_1_1[command])


@pytest.mark.parametrize("head", range(3))
def test_a_tree_with_a_serializer_shows_video(board, head):
    check_video(board, head)


def test_dmdctl_prints_its_keys(board):
    Image.new("L", (1024, 768)).save(board.share / "a.png")
    board.run("dmdctl show a.png --quiet --run 'dmdctl status --connector LVDS-1 --json >status'")
    assert not lost_keys(V1_1, "status", (board.share / "status").read_text())
    assert not lost_keys(V1_1, "info", board.run("dmdctl info --connector LVDS-1 --json").stdout)


# Last on its board, since the wear lowers the temperature limit.
def test_a_version_2_record_is_restored(board):
    worn = np.random.default_rng(1).integers(20000, 40000, 1024 * 768).astype("<u2").tobytes()
    body = struct.pack("<8s4IQ32sQ", b"DMDWEAR\n", 2, 1024, 768, 1024 * 768, 5400, b"DLP7000",
                       9000) + worn
    (board.share / "old").write_bytes(body + struct.pack("<I", zlib.crc32(body)))
    # Wear is added to the map until the mirrors have had their rest.
    times = board.run(f"""set -e; sleep 3; dmdctl wear restore old --device dmd-0
        cd {HWMON}/supervisor; cat wear_map >/share/map; cat cold_seconds dew_seconds""").stdout
    assert times == "5400\n9000\n" and (board.share / "map").read_bytes() == worn


@pytest.mark.parametrize("part", CONTROLLED)
def test_a_tree_with_a_controller_shows_video(part):
    with boot(V1_1, [part], wiring="controller") as board, Client(board) as display:
        width, height = display.modes[0].width, display.modes[0].height
        display.do("fb", 0, int.from_bytes(b"XR24", "little"), width, height, 4 * width, 0, 0)
        display.do("fill", 0, 0, 0, 64, 64, 0xffffff)
        display.commit("mode", 0, "plane", 0, 0, 0, flags=MODESET)
        board.sleep(4)
        light = board.capture(region=(0, 0, 128, 64))
        assert light[:, :64].min() > 0 and light[:, 64:].max() == 0


@pytest.mark.skipif(not long_sets.FULL, reason="a long set")
@pytest.mark.parametrize("wiring, parts", [("switched", PARTS[1:]), ("chipset", PARTS[2:])],
                         ids=["switched", "chipset"])
def test_the_other_trees_show_video(client, wiring, parts):
    with boot(V1_1, parts, [client], wiring) as board:
        for head in range(len(parts)):
            check_video(board, head)
