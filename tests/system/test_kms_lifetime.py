# SPDX-License-Identifier: GPL-2.0-only
"""Blanking, suspend, unbinding, the backlight, the console, and two DMDs at once."""

import errno

import numpy as np
import pytest

import long_sets
from harness import Board
from system.kms_shell import MODESET, PANEL, SERIALIZER, Client, bound_to, rebind
from system.light import is_light, light_of, noise, xrgb


@pytest.fixture(scope="module")
def board():
    with Board(parts=["dlp7000", "dlp651le"]) as board:
        yield board


@pytest.fixture
def client(board):
    with Client(board) as client:
        client.first = client.picture(0)
        client.modeset(0)
        yield client


def is_off(board, head=0):
    report = board.report(head=head)
    return report["mirrors"] == "parked" and max(map(abs, report["volts"].values())) < 4


def test_dpms(board, client):
    client.do("dpms", 3)
    report = board.report()
    assert (report["light_on"], report["mirrors"]) == (False, "idle")
    board.run("sleep 3")
    assert is_off(board)
    client.do("dpms", 0)
    assert client.shows(client.first)


def test_suspend_restores_the_picture(board, client):
    before = board.report()
    board.run("rtcwake -m freeze -s 5")
    after = board.report()
    assert after["time_ns"] - before["time_ns"] > 4e9
    assert after["lit_ns"] - before["lit_ns"] < 1e9
    assert client.shows(client.first)


def test_backlight(board, client):
    light = "/sys/class/drm/card*-LVDS-1/dmd/backlight/*"
    board.run(f"cd {light}; echo $(($(cat max_brightness) / 4)) >brightness; sleep .3")
    seen = board.capture()
    board.run(f"cd {light}; cat max_brightness >brightness")
    assert is_light(seen, light_of(client.first) / 4)


def test_a_modeset_on_one_head_leaves_the_other_alone(board, client):
    board.record("frames", 1000)
    client.select(1)
    second = client.picture(1, seed=1)
    for mode in 0, 1, 0:
        client.modeset(1, mode=mode)
    assert client.shows(second)
    client.commit("mode", -1, flags=MODESET)
    board.run("sleep 3")
    assert is_off(board, head=1)

    frames = [frame for frame in board.frames() if frame["whole"]]
    assert len(frames) > 180
    assert len({(frame["crc"], frame["lit_ns"], frame["length_ns"]) for frame in frames}) == 1
    assert set(np.diff([frame["start_ns"] for frame in frames])) == {frames[0]["length_ns"]}
    client.select(0)
    assert client.shows(client.first)


@pytest.mark.parametrize("driver", [SERIALIZER, PANEL])
def test_unbind_while_open(board, client, driver):
    device = bound_to(board, driver)[0]
    board.run(f"echo {device} >{driver}/unbind")
    assert is_off(board) and is_off(board, head=1)
    with pytest.raises(OSError) as refusal:
        client.do("dirty", 0, 0, 0, 1, 1)
    assert refusal.value.errno == errno.ENODEV
    client.kill()

    rebind(board, driver, device)
    with Client(board) as again:
        picture = again.picture(0, seed=2)
        again.modeset(0)
        assert again.shows(picture)


@pytest.mark.skipif(not long_sets.FULL, reason="it needs a boot of its own")
def test_unbind_frees_a_console_buffer_that_was_mapped_but_never_shown():
    with Board(["dlp7000"], "stock", fbdev=True, cmdline="fbcon=map:1", timeout=40) as board:
        board.run("python3 -Sc \"import mmap, os; "
                  "mmap.mmap(os.open('/dev/fb0', os.O_RDWR), 4096)[0] = 1\"")
        assert not board.report()["light_on"]
        board.run(f"cd {SERIALIZER}; echo *.display-controller >unbind; [ ! -e /dev/fb0 ]")


def test_fbdev_and_console():
    with Board(parts=["dlp7000"], fbdev=True) as board:
        board.run(r"printf '\033[?25l\033[2J\033[H' >/dev/tty1; sleep .5")
        assert board.report()["light_on"]
        assert board.capture().max() == 0

        board.run("echo 'Hello, mirrors' >/dev/tty1; sleep .5")
        seen = board.capture()
        text = board.run("cat /dev/fb0 >screen") and np.fromfile(board.share / "screen", np.uint8)
        assert seen[:16].max() > 0.3 and seen[16:].max() == 0
        assert is_light(seen, light_of(text.reshape(768, 1024, 4)[..., 2::-1]))

        picture = noise(1024, 768)
        xrgb(picture).tofile(board.share / "pixels")
        board.run("cat pixels >/dev/fb0; sleep .5")
        assert is_light(board.capture(), light_of(picture))

        with Client(board) as client:
            other = client.picture(0, seed=1)
            client.modeset(0)
            assert client.shows(other)
        board.run("sleep .5")
        assert board.report()["light_on"]
        assert not is_light(board.capture(), light_of(other))
