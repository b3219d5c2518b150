# SPDX-License-Identifier: GPL-2.0-only
"""Window sensors on other buses than I2C, with awkward sysfs files. See spi/board_spi.c."""

import shutil
import subprocess

import pytest

import long_sets
from bindings.mistakes import Mistake, dmd_node
from harness import TOP, Board
from system.puppet import Puppet, expect_off

# On SPI with an update_interval that has no show method, with a hidden one, and on another bus
SENSORS = ["mute_interval", "hidden_interval", "odd"]
HEADS = range(len(SENSORS))
REFUSED = Mistake("mute", "thermometer@2, must have hwmon's temp1_input", wiring="chipset",
                  properties={"dmd-drm,window-sensor": "<&mute_input>"})
THERMOMETERS = "".join(
    f'{label}: thermometer@{select} {{ compatible = "dmd-drm,board-thermometer";'
    f" reg = <{select}>; spi-max-frequency = <1000000>; }};"
    for select, label in enumerate([*SENSORS[:2], "mute_input"]))
OVERLAY = f"""/ {{
    spi {{ compatible = "dmd-drm,board-spi"; #address-cells = <1>; #size-cells = <0>;
           {THERMOMETERS} }};
    odd: odd-thermometer {{ }};
    {dmd_node(0, REFUSED)} }};
""" + "".join(f"&dmd{head} {{ dmd-drm,window-sensor = <&{it}>; }};"
              for head, it in enumerate(SENSORS))
KERNELS = ["stock", pytest.param("newest", marks=pytest.mark.newest_kernel)]


@pytest.fixture(scope="module", params=KERNELS if long_sets.FULL else KERNELS[:1])
def dmd(request, tmp_path_factory):
    board = Board(["dlp7000"] * len(SENSORS), request.param, OVERLAY, load=False,
                  world={"ceramic-celsius": 30})
    folder = tmp_path_factory.mktemp("spi")
    shutil.copy(TOP / "tests/system/spi/board_spi.c", folder)
    (folder / "Kbuild").write_text("obj-m := board_spi.o\n")
    subprocess.run(["make", "-sC", board.prepare()["KERNEL"] / "build", f"M={folder}", "ARCH=arm64",
                    "CROSS_COMPILE=aarch64-linux-gnu-", "CC=aarch64-linux-gnu-gcc",
                    "KCFLAGS=-g0 -Werror", "modules"], check=True)
    with board:
        shutil.copy(folder / "board_spi.ko", board.share)
        # The sensors come last, so the probes are deferred until they do.
        board.run("modprobe -a panel-ti-dmd dmd-drm; sleep 1; [ ! -e /dev/dri/card0 ] &&"
                  "insmod board_spi.ko &&"
                  "timeout 10 sh -c 'until [ -e /dev/dri/card0 ]; do sleep .1; done'")
        yield Puppet(board)


def test_a_hot_window_ends_the_light(dmd):
    for head in HEADS:
        assert dmd.status(head)["temp3_input"] == 30000
        dmd.light(head)

    dmd.board.run("echo 41500 >/sys/module/board_spi/parameters/millicelsius; sleep 1.3")
    for head in HEADS:
        expect_off(dmd.board.report(head))
        status = dmd.status(head)
        assert (status["temp3_input"], status["fault"]) == (41500, "window")


def test_an_input_that_cannot_be_read_is_refused(dmd):
    lines = dmd.board.dmesg().splitlines()
    assert REFUSED.probe in "".join(it for it in lines if " dmd-mute: " in it)
