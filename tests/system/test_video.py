# SPDX-License-Identifier: GPL-2.0-only
"""Every part in every example mode, and the grey scale."""

import numpy as np
import pytest

import long_sets
from harness import Board
from harness.measures import measure
from system.kms_shell import MODESET, Client
from system.light import is_light, light_of, noise, overlapped, xrgb
from system.motion import check_film, check_smooth_at_60_hz, ramp_waveform, with_ramp

# Width, height and rate; the first is preferred.
MODES = {
    "dlp670re": [(1920, 1200, hz) for hz in (60, 50, 24)],
    "dlp800re": [(1920, 1200, hz) for hz in (60, 120, 50, 24)],
    "dlp470te": [(3840, 2160, hz) for hz in (60, 50, 24)] +
                [(1920, 1080, hz) for hz in (240, 120, 60, 50, 24)],
    "dlp7000": [(1024, 768, hz) for hz in (60, 120, 50, 24)],
    "dlp651le": [(1280, 800, hz) for hz in (60, 120, 50, 24)],
}


# Other tests show each part's preferred mode.
@pytest.mark.parametrize("part", MODES if long_sets.FULL else ["dlp670re"])
def test_every_mode(part):
    # The staging memory has to fit the CMA of Debian's kernel.
    with Board(parts=[part], cmdline="cma=64M") as board:
        assert "alloc failed" not in board.dmesg()
        assert not board.report()["light_on"]
        assert board.report()["lit_ns"] == 0

        with Client(board) as client:
            assert [(m.width, m.height, round(1e9 / m.frame_ns))
                    for m in client.modes] == MODES[part]
            assert [m.preferred for m in client.modes] == [1] + [0] * (len(client.modes) - 1)

            pictures = {}
            for index, mode in enumerate(client.modes):
                shifted = mode.width == 3840
                if shifted not in pictures:
                    pictures[shifted] = with_ramp(noise(mode.width, mode.height))
                    client.fb(int(shifted), xrgb(pictures[shifted]), mode.width)
                client.modeset(int(shifted), mode=index)

                expected = light_of(pictures[shifted])
                seen = board.capture()
                report = board.report()
                planes = report["program_planes"] // (12 if shifted else 3)
                assert planes >= 8
                assert report["lit_fraction"] >= (0.72 if shifted else 0.85)
                assert (0.09 < report["blur_worst"] < 0.1) == shifted
                assert abs(report["frame_ns"] - mode.frame_ns) <= 10
                assert is_light(seen, overlapped(expected) if shifted else expected, planes)
                if part == "dlp670re":
                    figures = measure(ramp_waveform(client, mode.width))
                    check_film(figures)
                    if mode.preferred:
                        check_smooth_at_60_hz(figures)
            client.commit("mode", -1, flags=MODESET)

        board.run("sleep 3")
        report = board.report()
        assert (report["light_on"], report["mirrors"]) == (False, "parked")
        assert max(map(abs, report["volts"].values())) < 0.5


def test_all_levels_of_grey_and_each_primary():
    # Four quarters, each 16 by 16 patches of 48 by 32 mirrors
    codes = np.kron(np.arange(256).reshape(16, 16), np.ones((32, 48), int))
    masks = np.array([[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]])
    places = [np.s_[y:y + 512, x:x + 768] for y in (0, 600) for x in (0, 960)]
    picture = np.zeros((1200, 1920, 3), np.uint8)
    for mask, place in zip(masks, places):
        picture[place] = codes[..., None] * mask

    with Board(["dlp670re"], long_sets.KERNEL) as board, Client(board) as client:
        client.fb(0, xrgb(picture), 1920)
        client.modeset(0)
        seen = board.capture()
        report = board.report()

    assert report["program_planes"] == 30
    assert report["lit_fraction"] >= 0.86
    for mask, place in zip(masks, places):
        means = seen[place].reshape(16, 32, 16, 48, 3).mean((1, 3), dtype=float).reshape(256, 3)
        assert np.abs(means - light_of(np.arange(256))[:, None] * mask).max() < 0.001
        assert (np.diff(means[:, mask == 1], axis=0) > 0).all()
        assert (means[:, mask == 0] == 0).all()
        assert (means[0] == 0).all()
        assert (means[10, mask == 1] > 0.0025).all()


def test_modes_that_cannot_be_carried_are_rejected():
    # The store holds two frames of 1080p, but not of 4K; no link loads 24 planes in 500 us.
    overlay = """/dts-v1/; /plugin/;
        &dmd0 { display-timings { timing1 { clock-frequency = <4290000000>; }; }; };"""
    with Board(["dlp470te"], long_sets.KERNEL, overlay, world={"store-kib": 32768}) as board:
        with Client(board) as client:
            assert [(m.width, round(1e9 / m.frame_ns)) for m in client.modes] == \
                [(1920, hz) for hz in (240, 120, 50, 24)]
        rejected = [line for line in board.dmesg().splitlines() if "rejected: " in line]

    assert len(rejected) == 4
    assert "3840x2160 at 60 Hz" in rejected[0] and "store" in rejected[0]
    assert "1920x1080 at 1950 Hz" in rejected[1]


@pytest.mark.parametrize("world, message", [
    ({"dclk-khz": 400000}, "LINK_KHZ = 400000, DLP651LE needs 320000 to 330000"),
    ({"store-kib": 1024}, "no mode of display-timings can be shown"),
])
def test_a_serializer_that_does_not_suit_is_refused(world, message):
    with Board(["dlp651le"], long_sets.KERNEL, world=world) as board:
        assert message in board.dmesg()
        assert board.run("test -e /dev/dri/card0", check=False).returncode
        assert max(map(abs, board.report()["volts"].values())) == 0
