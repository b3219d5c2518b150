# SPDX-License-Identifier: GPL-2.0-only
"""What the device tree says of a controller's video reaches mainline's mxsfb, and its clients."""

import pytest
from PIL import Image

import long_sets
from harness import Board
from system.kms_shell import MODESET
from system.light import is_light, light_of, noise
from system.puppet import FULL
from system.test_controller import QUICK, WESTON_INI, Display

# Of two modes. Left to itself, mxsfb has 0, 0, 1 and 0.
POLARITIES = [{"hsync": 1, "vsync": 0, "de": 0, "pixelclk": 1},
              {"hsync": 0, "vsync": 1, "de": 0, "pixelclk": 1}]
TIMINGS = "".join(f"timing{at} {{ TIMING({60 - 10 * at}, 1280, 1360, 800, 825);" +
                  "".join(f"{name}-active = <{it}>;" for name, it in levels.items()) + "};"
                  for at, levels in enumerate(POLARITIES))
# It hangs from the ceiling, and has two links. Nothing drives the second.
OVERLAY = """
    / { second-link { status = "disabled";
                      port { second_out: endpoint { remote-endpoint = <&even>; }; }; }; };
    &dmd0 { /delete-node/ display-timings; /delete-node/ port; };
    &dmd0 {
        rotation = <180>;
        data-mapping = "vesa-24";
        display-timings { TIMINGS };
        ports {
            #address-cells = <1>;
            #size-cells = <0>;
            port@0 { reg = <0>; dual-lvds-odd-pixels;
                     odd: endpoint { remote-endpoint = <&lcdif_out0>; }; };
            port@1 { reg = <1>; dual-lvds-even-pixels;
                     even: endpoint { remote-endpoint = <&second_out>; }; };
        };
    };
    &lcdif_out0 { remote-endpoint = <&odd>; };""".replace("TIMINGS", TIMINGS)
PICTURE = noise(1280, 800)


@pytest.fixture(scope="module")
def board():
    with Board(["dlp651le"], "stock", OVERLAY, world=QUICK, wiring="controller",
               fbdev=True) as board:
        assert "card0" in board.run("ls /sys/class/drm").stdout, board.dmesg()
        board.set("ceramic-celsius", 20)
        Image.fromarray(PICTURE).save(board.share / "picture.png", compress_level=0)
        yield board


def comes_to_show(board, command, picture):
    pid = board.run(f"{command} &>client.log & echo $!").stdout.strip()
    try:
        for _ in range(20):
            board.sleep(1)
            report = board.report()
            if report["light_on"] and is_light(board.capture(),
                                               report["level"] / FULL * light_of(picture)):
                return True
        return False
    finally:
        board.run(f"kill {pid}; while [ -e /proc/{pid}/exe ]; do sleep .1; done", check=False)


def test_the_console_is_turned(board):
    board.run(r"printf '\033[?25l\033[2J\033[H\033[47m    \033[0m' >/dev/tty1; sleep 2")
    rows, columns = board.capture()[..., 0].nonzero()
    assert (rows.min(), columns.min(), len(rows)) == (800 - 16, 1280 - 4 * 8, 4 * 8 * 16)


def test_each_modes_polarities_reach_the_registers(board):
    with Display(board) as display:
        for mode, levels in enumerate(POLARITIES):
            display.commit("mode", mode, "plane", 0, 0, 0, flags=MODESET)
            assert board.report()["active"] == levels


def test_dmdctl_is_turned(board):
    assert comes_to_show(board, "dmdctl show picture.png --for 60s", PICTURE[::-1, ::-1])


def test_there_is_no_choice_of_picture_mode(board):
    refusal = board.run("dmdctl show picture.png --for 1ms --picture-mode full", check=False)
    assert refusal.returncode and "controller, which gives Linux no choice of" in refusal.stderr


@pytest.mark.parametrize("transform, seen", [
    ("", PICTURE[::-1, ::-1]),
    *([("flipped", PICTURE[:, ::-1]), ("flipped-rotate-180", PICTURE[::-1])]
      if long_sets.FULL else []),
], ids=lambda it: (it or "ceiling") if isinstance(it, str) else "")
def test_weston_is_turned(board, transform, seen):
    connector = board.run("cat /sys/devices/platform/dmd-0/hwmon/*/supervisor/connector").stdout
    output = f"[output]\nname={connector.strip()}\ntransform={transform}\n" if transform else ""
    (board.share / "weston.ini").write_text(WESTON_INI + output)
    assert comes_to_show(board, "weston --backend=drm-backend.so --use-pixman --tty=1 "
                         "--continue-without-input --config=$PWD/weston.ini", seen), \
        (board.share / "client.log").read_text()
