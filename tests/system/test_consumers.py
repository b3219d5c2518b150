# SPDX-License-Identifier: GPL-2.0-only
"""
Sensors as thermal zones and IIO channels. With FULL=1 the supervisor is built for this
without CONFIG_SENSORS_DMD_HWMON_FILES, and must refuse the trees that need it.
"""

import shutil
import subprocess
from dataclasses import replace

import pytest

import harness
import long_sets
from bindings.mistakes import Mistake, dmd_node
from harness import TOP, Board
from system.puppet import Puppet, expect_off
from system.test_surroundings import AIR_S, weather

# The first has its window in a zone and its air in IIO; the second its window in IIO.
ZONE, IIO = HEADS = range(2)
NEED_HWMON = [
    Mistake("window", "temperature-sensor@48, which needs CONFIG_SENSORS_DMD_HWMON_FILES",
            properties={"dmd-drm,window-sensor": "<&window0>"}),
    Mistake("humidity", "humidity-sensor@44, which needs CONFIG_SENSORS_DMD_HWMON_FILES",
            properties={"dmd-drm,humidity-sensor": "<&humidity0>"}),
]
REFUSED = [
    *(NEED_HWMON if long_sets.FULL else []),
    Mistake("swapped", 'io-channels "humidity" must measure a relative humidity',
            properties={"io-channels": "<&humidity0 1>, <&humidity0 0>",
                        "io-channel-names": '"air", "humidity"'}),
]
OVERLAY = "".join(f"""
    &humidity{head} {{ compatible = "dmd-drm,board-iio"; #io-channel-cells = <1>; }};
    &dmd{head} {{ /delete-property/ dmd-drm,humidity-sensor; dmd-drm,rest-ms = <0>; }};
""" for head in HEADS) + """
    &window0 { #thermal-sensor-cells = <0>; };
    &{/thermal-zones} { window_zone: window-thermal {
        polling-delay = <0>; polling-delay-passive = <0>; thermal-sensors = <&window0>;
        trips { hot { temperature = <90000>; hysteresis = <5000>; type = "hot"; }; }; }; };
    &dmd0 { dmd-drm,window-sensor = <&window_zone>;
            io-channels = <&humidity0 0>, <&humidity0 1>; io-channel-names = "air", "humidity"; };
    &dmd1 { io-channels = <&humidity1 0>; io-channel-names = "window"; };
"""


def build_modules():
    """The modules that the board lacks. The folder stays, so later builds are incremental."""
    folder = TOP / "build/consumers"
    for name in "drivers", "include", "tests/system/iio":
        shutil.copytree(TOP / name, folder / name, dirs_exist_ok=True,
                        ignore=shutil.ignore_patterns("*.o", "*.cmd", "*.ko", "*.mod*"))
    goals = "tests/system/iio/board_iio.o" + (" drivers/hwmon/dmd/" if long_sets.FULL else "")
    (folder / "Kbuild").write_text(f"{(TOP / 'Kbuild').read_text()}obj-m := {goals}\n")
    subprocess.run(["make", "-sC", harness.setup("stock-kernel")["KERNEL_STOCK"] / "build",
                    f"M={folder}", "ARCH=arm64", "CROSS_COMPILE=aarch64-linux-gnu-",
                    "KCFLAGS=-g0 -Werror", "CONFIG_SENSORS_DMD_HWMON_FILES=n", "modules"],
                   check=True)
    return [(folder / it).with_suffix(".ko")
            for it in (folder / "modules.order").read_text().splitlines()]


@pytest.fixture(scope="module")
def dmd():
    modules = build_modules()
    nodes = "".join(dmd_node(index, replace(it, wiring="chipset"))
                    for index, it in enumerate(REFUSED))
    with Board(["dlp670re"] * 2, "stock", OVERLAY + f"/ {{ {nodes} }};", load=False,
               world={"ceramic-celsius": 30}, extras=["0:window", "humidity"]) as board:
        board.run("modprobe industrialio")
        for module in modules:
            shutil.copy(module, board.share)
            board.run(f"insmod {module.name}")
        board.run("modprobe -a panel-ti-dmd dmd-drm;"
                  "until [ -e /dev/dri/card0 ]; do sleep .1; done", timeout=120)
        yield Puppet(board)


@pytest.mark.parametrize("mistake", REFUSED, ids=lambda it: it.name)
def test_the_probe_says_why_it_refuses(dmd, mistake):
    lines = dmd.board.dmesg().splitlines()
    assert mistake.probe in "".join(it for it in lines if f" dmd-{mistake.name}: " in it)


def test_the_readings_are_the_models(dmd):
    weather(dmd, IIO, 0, ambient_celsius=28)
    weather(dmd, ZONE, ambient_celsius=25, window_celsius=37, humidity_percent=63)
    status, report = dmd.status(ZONE), dmd.board.report(ZONE)
    assert status["temp3_input"] == pytest.approx(37000, abs=500)
    assert status["humidity1_input"] == pytest.approx(63000, abs=500)
    assert status["temp4_input"] / 1000 == pytest.approx(report["dew_point_celsius"], abs=0.3)
    assert dmd.status(IIO)["temp3_input"] == pytest.approx(28000, abs=100)
    assert "humidity1_input" not in dmd.status(IIO)


@pytest.mark.parametrize("head, fault, seconds, good, bad", [
    (ZONE, "window", AIR_S, dict(window_celsius=42), dict(window_celsius=45.5)),
    (ZONE, "condensation", AIR_S, dict(window_celsius=19, humidity_percent=50),
     dict(humidity_percent=75)),
    (IIO, "window", AIR_S, dict(ambient_celsius=42), dict(ambient_celsius=45.5)),
    (IIO, "sensor", 6.5, dict(ambient_celsius=30, humidity_sensor="ok"),
     dict(humidity_sensor="silent")),
], ids=["zone-window", "iio-humidity", "iio-window", "iio-silent"])
def test_a_limit_ends_the_light(dmd, head, fault, seconds, good, bad):
    weather(dmd, head, **good)
    dmd.light(head)
    weather(dmd, head, seconds, **bad)
    expect_off(dmd.board.report(head))
    assert dmd.status(head)["fault"] == fault
    weather(dmd, head, 0, **good)
