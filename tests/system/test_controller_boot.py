# SPDX-License-Identifier: GPL-2.0-only
"""A controller at boot: one that runs is taken over, and any other is started early."""

import pytest

import long_sets
from harness import Board
from system.puppet import FULL
from system.test_controller import BRIGHTNESS, OVERLAY, REST_S, Display, expect_off, powered
from system.test_receiver import BL_POWER, Output

BOOT_ON = "&logic0 { regulator-boot-on; };"
HOLD_S = 8
HOLD = f"&dmd0 {{ dmd-drm,boot-hold-ms = <{HOLD_S * 1000}>; }};"
LEVEL = FULL // 2


def boot(part="dlp651le", overlay="", extras=(), **world):
    return Board([part], "stock", OVERLAY + BOOT_ON + HOLD + overlay, wiring="controller",
                 extras=extras, world={"boot-picture": LEVEL, **world})


def expect_never_dark(board):
    report = board.report()
    assert report["light_on"] and report["lit_ns"] == report["time_ns"]
    assert report["level"] == pytest.approx(LEVEL, rel=0.01)


def probe_again(board):
    board.run("cd /sys/bus/platform; echo dmd-0 >drivers/panel-ti-dmd/unbind")
    expect_off(board)
    began_ns = board.report()["time_ns"]
    board.run("cd /sys/bus/platform; echo dmd-0 >drivers_probe;"
              "basename devices/*.lcdif >drivers_probe")
    return began_ns


def test_a_picture_is_kept_and_a_cold_start_overlaps_the_boot():
    with boot() as board:
        board.sleep(2)
        expect_never_dark(board)
        assert int(board.run(f"cat {BRIGHTNESS}").stdout) == pytest.approx(LEVEL, rel=0.01)
        with Display(board) as dmd:
            assert dmd.status()["state"] == "lit"
            dmd.on()
            board.sleep(HOLD_S)
            expect_never_dark(board)
            dmd.power_down()

        # The controller takes 2 s, and the first picture comes after 3.
        began_ns = probe_again(board)
        board.sleep(3)
        before = board.report()
        assert before["controller"]["ready"] and not before["light_on"]
        with Display(board) as dmd:
            dmd.on()
            shown_ns = board.report()["time_ns"]
            board.sleep(0.1)
            report = board.report()
            edges = report["edges_ns"]
            print(f"\nenabled {(edges['enable-rise'] - began_ns) / 1e6:.0f} ms into the probe; lit",
                  f"{(edges['light-enable-rise'] - shown_ns) / 1e6:.0f} ms after the modeset")
            assert report["light_on"] and edges["enable-rise"] < began_ns + 1e9

        probe_again(board)
        board.sleep(HOLD_S - 1)
        assert powered(board.report()) == {"enable", "running", "power"}
        board.sleep(1.5)
        expect_off(board)


if long_sets.FULL:
    @pytest.mark.parametrize("part, extras", [("dlp670re", ["logic-sensor"]), ("dlp470te", [])])
    def test_a_picture_that_nobody_claims_ends(part, extras):
        with boot(part, extras=extras) as board:
            board.sleep(HOLD_S - 2)
            expect_never_dark(board)
            board.sleep(2.5 + REST_S)
            expect_off(board)

    @pytest.mark.parametrize("name, value, fault", [
        ("power-fail", 1, "power-fail"), ("sensor", "open", "sensor"),
        ("ceramic-celsius", -30, "too-cold")])
    def test_a_picture_that_fails_a_check_ends_at_once(name, value, fault):
        with boot(**{name: value}) as board:
            expect_off(board)
            assert f"fault {fault}:" in board.dmesg()
            print([it for it in board.dmesg().splitlines() if "dmd-0" in it])
            # The boot loader's light was on before there was a driver.
            assert {it["rule"] for it in board.take_violations()} <= {"temperature"}

    @pytest.mark.parametrize("overlay", [
        "&dmd0 { /delete-node/ display-timings; };",
        "&dmd0 { /delete-property/ dmd-drm,temperature-sensor; };"], ids=["late", "early"])
    def test_a_probe_that_fails_ends_the_light(overlay):
        with boot(overlay=overlay) as board:
            assert not board.report()["light_on"]
            # The regulator's own driver would drop the supply of a running controller.
            board.set("controller-dead", 1)
            board.poweroff()
            board.take_violations()

    @pytest.mark.parametrize("extras", [["hdmi"], ["hdmi", "signal-line"]], ids="+".join)
    def test_a_picture_is_kept_with_no_port(extras):
        with boot(overlay="&dmd0 { dmd-drm,rest-ms = <2000>; };", extras=extras) as board:
            board.sleep(HOLD_S + 1)
            expect_never_dark(board)
            assert board.run(f"cat {BL_POWER}").stdout == "0\n"
            dmd = Output(board)
            dmd.on()
            board.sleep(0.6)
            report = board.report()
            print("dark for", (report["time_ns"] - report["lit_ns"]) / 1e6, "ms")
            assert report["light_on"] and report["edges_ns"]["enable-rise"] == 0
            dmd.power(4)
