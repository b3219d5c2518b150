# SPDX-License-Identifier: GPL-2.0-only
"""A controller board whose lines are on I2C chips, as beside a Raspberry Pi's 24-bit DPI."""

import shutil
import subprocess

import pytest

import long_sets
from harness import Board
from system.puppet import FULL, Puppet, expect_off

PWM_CHIP = """
    &i2c0 { pwm_chip: pwm@40 { compatible = "nxp,pca9685-pwm"; reg = <0x40>; #pwm-cells = <2>; }; };
    &dmd0 { pwms = <&pwm_chip 0 1000000>; };"""
POLLED = "&dmd0 { power-fail-gpios = <&expander0 7 GPIO_ACTIVE_HIGH>; };"
WORLD = {"controller-start-us": 200_000, "ceramic-celsius": 20}
WATCHDOG_US = 1_500_000


def build_pwm_driver(board, folder):
    """Mainline's, which Debian does not build."""
    paths = board.prepare()
    shutil.copy(paths["LINUX_SOURCE"] / "drivers/pwm/pwm-pca9685.c", folder)
    (folder / "Kbuild").write_text("obj-m := pwm-pca9685.o\n")
    subprocess.run(["make", "-sC", paths["KERNEL"] / "build", f"M={folder}", "ARCH=arm64",
                    "CROSS_COMPILE=aarch64-linux-gnu-", "CC=aarch64-linux-gnu-gcc",
                    "KCFLAGS=-g0", "modules"], check=True)


def light(dmd):
    dmd.show()
    dmd.board.sleep(0.5)
    assert dmd.board.report()["light_on"], dmd.status()


def state(report):
    return report["light_on"], report["controller"]["state"], report["pins"]["logic"]


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pwm")
    board = Board(["dlp651le"], "stock", PWM_CHIP, load=False, world=WORLD, wiring="controller",
                  extras=["controller-expander", "latching", "late-start"], share=folder)
    build_pwm_driver(board, folder)
    with board:
        board.run("insmod pwm-pca9685.ko && modprobe panel-ti-dmd &&"
                  "timeout 10 sh -c 'until [ -e /dev/dri/card0 ]; do sleep .1; done'")
        yield Puppet(board)


@pytest.fixture
def dmd(shared):
    light(shared)
    yield shared
    assert shared.board.take_violations() == []


def test_it_lights_dims_and_powers_down(dmd):
    board = dmd.board
    assert "enable-gpios is behind a bus, so a crash cannot stop the controller" in board.dmesg()
    for brightness in FULL // 4, 0, FULL:
        board.run(f"echo {brightness} >/sys/class/backlight/dmd-0/brightness; sleep 0.1")
        report = board.report()
        assert report["level"] * report["light_on"] == pytest.approx(brightness, abs=FULL / 4000)
    dmd.blank()
    expect_off(board.report())


def fail_the_power(dmd, trials):
    """The longest times until the light is off, and the power"""
    board, seen = dmd.board, []
    for trial in range(trials):
        light(dmd)
        # The first meet a transfer that has just begun, and the others a poll at any point.
        when = {"on": "i2c"} if trial < 2 else {"after_us": 250_000 * trial // trials}
        board.set("power-fail", 1, **when)
        board.sleep(0.7)
        report = board.report()
        expect_off(report)
        assert dmd.status()["fault"] == "power-fail"
        board.set("power-fail", 0)
        seen.append([report["response"][it] / 1e6 for it in ("light_off_ns", "logic_off_ns")])
    print(worst := [max(it) for it in zip(*seen)])
    return worst


def test_a_power_failure_takes_the_time_of_the_bus_more(dmd):
    light_ms, power_ms = fail_the_power(dmd, long_sets.size(3, 50))
    # The manual's hold-up time for 50 ms of parking, and its allowance for the bus
    assert light_ms < 5 and power_ms < 2 + 50 * 17 / 16 + 5


def test_in_a_hang_only_the_watchdog_acts(dmd):
    early, late = dmd.do("priority 99", "spin 98 300 2000000 100", "sleep 1100", "board report",
                         "sleep 450", "board report", "calm", "priority 0", "sleep 500")[3:6:2]
    assert state(early) == (True, "ready", True)
    assert state(late) == (False, "off", True)
    expect_off(dmd.board.report())


def lose_the_expander(dmd, how, watchdog_us):
    board = dmd.board
    board.set("light-watchdog-us", watchdog_us)
    board.sleep(0.5)
    board.set("expander", how)
    board.sleep(1.55)
    dark = state(board.report())
    board.sleep(8)
    held = state(board.report())
    board.set("expander", "ok")
    board.sleep(8)
    board.set("light-watchdog-us", WATCHDOG_US)
    expect_off(board.report())
    assert dmd.status()["state"] == "off"
    return dark, held


@pytest.mark.parametrize("how, watchdog_us, meanwhile", [
    ("hung", WATCHDOG_US, (False, "off", True)),
    ("hung", 0, (True, "ready", True)),
    # The PWM's chip still answers.
    ("silent", 0, (False, "ready", True))])
def test_a_bus_that_fails(dmd, how, watchdog_us, meanwhile):
    assert lose_the_expander(dmd, how, watchdog_us) == (meanwhile, meanwhile)


def test_in_a_crash_only_the_watchdog_acts(dmd):
    board = dmd.board
    board.panic()
    board.sleep(1.1)
    assert state(board.report()) == (True, "ready", True)
    board.sleep(0.45)
    assert state(board.report()) == (False, "off", True)


if long_sets.FULL:
    def small_board(kernel, overlay="", *extras):
        return Board(["dlp651le"], kernel, overlay, world=WORLD, wiring="controller",
                     extras=["controller-expander", "latching", *extras])

    def test_a_power_failure_on_an_expander_without_interrupts_is_polled():
        with small_board("stock", POLLED) as board:
            assert "power-fail-gpios has no interrupt" in board.dmesg()
            light_ms, power_ms = fail_the_power(Puppet(board), 20)
            assert 100 < light_ms < 255 and power_ms < 250 + 2 + 50 * 17 / 16 + 5

    @pytest.mark.parametrize("kernel", [
        "debug", pytest.param("newest", marks=pytest.mark.newest_kernel)])
    def test_a_write_that_failed_is_really_made_again(kernel):
        # With no ready line, it is the failed write that finds the fault.
        overlay = ("&dmd0 { /delete-property/ ready-gpios; /delete-property/ light-watchdog-gpios;"
                   "dmd-drm,start-up-ms = <300>; };")
        with small_board(kernel, overlay) as board:
            board.set("light-watchdog-us", 0)
            dmd = Puppet(board)
            light(dmd)
            board.set("expander", "silent")
            dmd.blank()
            assert dmd.status()["state"] == "stuck"
            assert state(board.report()) == (False, "ready", True)
            board.set("expander", "ok")
            board.sleep(1)
            expect_off(board.report())
            assert not board.report()["controller"]["light_enable"]

    def test_the_controllers_light_stays_off_after_a_write_that_failed():
        overlay = ("&dmd0 { /delete-property/ ready-gpios; /delete-property/ light-watchdog-gpios;"
                   "dmd-drm,start-up-ms = <300>; enable-gpios = <&gpio0 1 0>; };")
        with small_board("stock", overlay, "own-light") as board:
            board.set("light-watchdog-us", 0)
            dmd = Puppet(board)
            light(dmd)
            board.set("expander", "silent")
            dmd.blank()
            assert state(board.report())[:2] == (False, "off")
            # The light has outlasted the video while the controller stopped.
            assert [it["rule"] for it in board.take_violations()] == ["video-first"]
            lit_ns = board.report()["lit_ns"]
            board.set("expander", "ok")
            board.run("echo 0 >/sys/class/backlight/dmd-0/brightness")
            dmd.show()
            board.sleep(0.5)
            assert state(board.report()) == (False, "ready", True)
            assert board.report()["lit_ns"] == lit_ns

    @pytest.mark.parametrize("line, overlay, extras, left", [
        ("light", "light-enable-gpios = <&gpio0 2 0>;", [], (False, "ready", True)),
        ("enable", "enable-gpios = <&gpio0 1 0>;", [], (True, "ready", True)),
        ("own", "enable-gpios = <&gpio0 1 0>;", ["own-light"], (False, "off", True))])
    def test_a_crash_with_one_line_on_the_soc(line, overlay, extras, left):
        with small_board("stock", f"&dmd0 {{ {overlay} }};", *extras) as board:
            light(Puppet(board))
            board.panic()
            board.sleep(0.1)
            assert state(board.report()) == left
