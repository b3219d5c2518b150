# SPDX-License-Identifier: GPL-2.0-only
"""Release 1.0.0's five trees, booted, with its serializer, client, sysfs, JSON and wear file."""

import json
import struct
import subprocess
import zlib

import numpy as np
import pytest
from PIL import Image

import long_sets
from release.on_board import HWMON, boot, check_sysfs, guest_compiler
from release.released import BOARDS, V1_0, lost_keys

FORMATS = "XR24 XB24 XR30 RG16 R8 R1 AR24"
OFFERS = {
    "dlp7000": "DLP7000 1024x768 switching=12500 group-reset=4500 1024x768@60 1024x768@120",
    "dlp470te": "DLP470TE 1920x1080 3840x2160@60 1920x1080@60 1920x1080@120 1920x1080@240",
    "dlp651le": "DLP651LE 1280x800 1280x800@60 1280x800@120",
    "dlp670re": "DLP670RE 1920x1200 1920x1200@60 1920x1200@50",
    "dlp800re": "DLP800RE 1920x1200 1920x1200@60 1920x1200@120",
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    path = tmp_path_factory.mktemp("release") / "client"
    subprocess.run([*guest_compiler(), "-O1", "-Wall", "-Werror", V1_0 / "client.c", "-o", path,
                    "-ldrm"], check=True)
    return path


@pytest.fixture(scope="module", params=[False, True] if long_sets.FULL else [False])
def swapped(request):
    """One board has serializer 1.0, and the other today's."""
    return request.param


@pytest.fixture(scope="module")
def dlp7000(client, swapped):
    with boot(V1_0, BOARDS[0], [client], minor=2 if swapped else 0) as board:
        yield board


@pytest.fixture(scope="module")
def others(client, swapped):
    with boot(V1_0, BOARDS[1], [client], minor=0 if swapped else 2) as board:
        yield board


def test_sysfs_files(dlp7000):
    check_sysfs(dlp7000, V1_0)


@pytest.mark.parametrize("part", OFFERS)
def test_the_client_plays_on_each_tree(part, swapped, request):
    board = request.getfixturevalue("dlp7000" if part == "dlp7000" else "others")
    head = board.parts.index(part)
    pulses = board.report(head)["trigger_pulses"]
    board.record("images", 4, head)
    offered = board.run(f"./client {head}").stdout.split()
    assert not set(f"{OFFERS[part]} {FORMATS}".split()) - set(offered)

    exposures = board.exposures(head)
    assert [it["lit_ns"] for it in exposures] == [500000, 300000, 200000]
    assert np.diff([it["start_ns"] for it in exposures]).tolist() == [1200000, 900000]
    assert board.report(head)["trigger_pulses"] == pulses + 1

    light = [board.exposure(index, head) for index in range(3)]
    row, column = np.indices(light[0].shape[:2])
    for colour, lit in enumerate([row % 2 == 1, column % 8 == 0, row % 2 == 0]):
        assert np.array_equal(light[colour] > 0, lit[..., None] & (np.arange(3) == colour))


def test_dmdctl_projects_and_prints_its_keys(dlp7000):
    picture = np.zeros((768, 1024), np.uint8)
    picture[:100, :200] = 255
    Image.fromarray(picture).save(dlp7000.share / "a.png")
    dlp7000.run("dmdctl show a.png --device /dev/dri/card0 --mode 1024x768@120 --flip xy --quiet "
                "--run 'boardctl capture light.png && dmdctl status --json >status'")
    assert np.array_equal(Image.open(dlp7000.share / "light.png").convert("L"), picture[::-1, ::-1])
    assert not lost_keys(V1_0, "status", (dlp7000.share / "status").read_text())
    info = dlp7000.run("dmdctl info --connector LVDS-1 --json").stdout
    assert not lost_keys(V1_0, "info", info)


# Last on its board, since the wear lowers the temperature limit.
def test_a_version_1_record_is_restored_and_survives_a_save(dlp7000):
    worn = np.random.default_rng(1).integers(20000, 40000, 1024 * 768).astype("<u2").tobytes()
    body = struct.pack("<8s4IQ32s", b"DMDWEAR\n", 1, 1024, 768, 0, 5400, b"DLP7000") + worn
    (dlp7000.share / "old").write_bytes(body + struct.pack("<I", zlib.crc32(body)))
    record = "/var/lib/dmd/dmd-0.wear"
    # Wear is added to the map until the mirrors have had their rest.
    cold = dlp7000.run(f"""set -e; sleep 3; mkdir -p /var/lib/dmd; cp old {record}
        dmdctl wear restore; cat {HWMON}/supervisor/wear_map >map; dmdctl wear save
        cat {HWMON}/supervisor/cold_seconds""").stdout
    assert cold == "5400\n" and (dlp7000.share / "map").read_bytes() == worn

    saved = json.loads(dlp7000.run(f"dmdctl wear --json --from {record} /tmp/a.png").stdout)
    assert saved["cold_hours"] == 1.5
    dlp7000.run(f"cp {record} new")
    assert worn in (dlp7000.share / "new").read_bytes()
