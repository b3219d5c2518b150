# SPDX-License-Identifier: GPL-2.0-only
"""A boot with no console: Plymouth waits for the driver, and hands over to Weston."""

import numpy as np
import pytest

import long_sets
from harness import Board
from system.edid import read_edid
from system.light import is_light, light_of

WIRINGS = ["switched", "controller"] + (["chipset"] if long_sets.FULL else [])
SPLASH, DESKTOP = (0, 255, 255), (255, 128, 0)
REGION = (600, 400, 8, 8)
START_PLYMOUTH = r"""set -e
    cd /usr/share/plymouth/themes; mkdir -p cyan /etc/plymouth /run/plymouth
    printf '%s\n' '[Plymouth Theme]' ModuleName=script [script] ImageDir=$PWD/cyan \
        ScriptFile=$PWD/cyan/script >cyan/cyan.plymouth
    printf 'Window.SetBackground%sColor(0, 1, 1);\n' Top Bottom >cyan/script
    echo 'sprite = Sprite();' >>cyan/script # Plymouth 22.02 crashes if there is none
    printf '%s\n' [Daemon] Theme=cyan DeviceTimeout=60 >/etc/plymouth/plymouthd.conf
    /lib/systemd/systemd-udevd --daemon
    plymouthd --kernel-command-line='splash plymouth.ignore-serial-consoles'
    plymouth show-splash
"""
START_WESTON = r"""set -e
    printf '%s\n' [core] require-input=false shell=kiosk-shell.so [shell] \
        background-color=0xffff8000 >/tmp/weston.ini
    # Weston 10 refuses every backlight, since it does not expect a newline after a number.
    cd /sys/class/backlight/dmd-0
    for file in {max,actual}_brightness; do
        printf '%s\0' $(<$file) >/tmp/$file; mount --bind /tmp/$file $file
    done
    plymouth deactivate
    weston --backend=drm-backend.so --use-pixman --tty=1 --config=/tmp/weston.ini \
        --socket=splash --log=/tmp/weston.log &>/dev/null &
"""


def colour_shown(board):
    """In the next frame. None if it is neither of the two."""
    light = board.capture(region=REGION)
    return next((it for it in (SPLASH, DESKTOP)
                 if is_light(light, light_of(np.full((8, 8, 3), it)), planes=8)), None)


@pytest.fixture(scope="module", params=WIRINGS)
def board(request):
    with Board(["dlp651le"], kernel="stock", load=False, wiring=request.param,
               world={"controller-start-us": 200_000}) as board:
        board.run(START_PLYMOUTH)
        board.run("modprobe -a panel-ti-dmd dmd-drm")
        for _ in range(40):
            board.sleep(0.25)
            if board.report()["light_on"] and colour_shown(board) == SPLASH:
                break
        else:
            pytest.fail("Plymouth shows nothing")
        yield board


@pytest.fixture(scope="module")
def hand_over(board):
    """The model's reports before and after, and the colour of each frame that was captured."""
    before = board.report()
    if before["wiring"] != "controller":
        board.record("frames")
    board.run(START_WESTON)
    seen = []
    while len(seen) < 300 and DESKTOP not in seen:
        seen.append(colour_shown(board))
    board.run("plymouth quit --retain-splash; sleep 0.5; ! pidof plymouthd")
    return before, board.report(), seen


def test_no_frame_is_dark(board, hand_over):
    before, after, seen = hand_over
    assert seen == [SPLASH] * (len(seen) - 1) + [DESKTOP]
    assert colour_shown(board) == DESKTOP
    assert after["edges_ns"] == before["edges_ns"]

    if before["wiring"] == "controller":
        elapsed = after["time_ns"] - before["time_ns"]
        assert after["lit_ns"] - before["lit_ns"] == elapsed
        assert after["frames"] - before["frames"] == pytest.approx(elapsed / after["frame_ns"],
                                                                   abs=1)
        return

    frames = board.frames()
    assert frames[0]["start_ns"] < before["time_ns"] + after["frame_ns"]
    for frame, following in zip(frames, frames[1:]):
        assert frame["whole"] and frame["lit_ns"] == frames[0]["lit_ns"] > 0
        assert frame["start_ns"] + frame["length_ns"] == following["start_ns"]
    # One change of picture, so there was no black one between the two.
    assert sum(a["crc"] != b["crc"] for a, b in zip(frames, frames[1:])) == 1


def test_weston_names_the_dmd(board, hand_over):
    assert read_edid(board, "card0-*").name == "DLP651LE"
    assert "model: 'DLP651LE'" in board.run("WAYLAND_DISPLAY=splash weston-info").stdout


def test_weston_finds_the_backlight(board, hand_over):
    assert "', device /sys/class/backlight/dmd-0\n" in board.run("cat /tmp/weston.log").stdout
    # Weston 14 is stricter. It takes another device's backlight only for LVDS, and by its type.
    kind = board.run("cat /sys/class/backlight/*/type").stdout.strip()
    assert kind == ("raw" if board.report()["wiring"] == "controller" else "platform")


def test_the_backlights_paths_stay(board):
    assert board.run("cd /sys/class/backlight; realpath * */device").stdout.split() == [
        "/sys/devices/platform/dmd-0/backlight/dmd-0", "/sys/devices/platform/dmd-0"]


def test_brightnessctl_dims_the_light(board, hand_over):
    board.run("brightnessctl set 25%; sleep 0.2")
    assert board.report()["level"] == pytest.approx(65535 / 4, rel=0.01)
    board.run("brightnessctl set 100%; sleep 0.2")
