# SPDX-License-Identifier: GPL-2.0-only
"""A lamp on the board, with seconds for its minutes. campaign/cases/lamp_test.c has the rest."""

import json

import pytest

import long_sets
from harness import Board
from system.kms_shell import PANEL
from system.puppet import FULL, Puppet, expect_off

MS = {"strike": 200, "retry": 500, "warm-up": 500, "cool-down": 1500}
LINGER_MS = 1000
# From going out until it is lit again, with the driver's margins
AGAIN_S = (MS["cool-down"] + MS["strike"] + MS["warm-up"] + 400) / 1000
WORLD = {"lamp-strike-us": 100_000, "lamp-rest-us": 1000 * MS["retry"], "lamp-igniter-us": 400_000,
         "lamp-warm-up-us": 1000 * MS["warm-up"], "lamp-cool-down-us": 1000 * MS["cool-down"]}
TIMES = " ".join(f"dmd-drm,lamp-{name}-ms = <{it}>;" for name, it in MS.items())
LINGER = f"dmd-drm,lamp-linger-ms = <{LINGER_MS}>; dmd-drm,rest-ms = <100>;"
WARM_UP = ("dmdctl show --card black --run "
           "'until grep -qx lit /sys/class/hwmon/*/supervisor/lamp; do sleep 0.1; done'")


def full_only(test):
    return test if long_sets.FULL else None


@pytest.fixture(scope="module")
def shared():
    """With no wheel, so that it plays patterns too"""
    overlay = f"&dmd0 {{ {TIMES} {LINGER} /delete-node/ colour-wheel; }};"
    with Board(["dlp651le"], "stock", overlay, light="lamp",
               world={**WORLD, "wheel-segments": "none"}) as board:
        yield Puppet(board)


@pytest.fixture
def dmd(shared):
    """It is lit."""
    burn(shared)
    return shared


def burn(dmd):
    dmd.show()
    for _ in range(40):
        if dmd.status()["lamp"] == "lit":
            break
        dmd.board.sleep(0.25)
    assert lamp(dmd)["state"] == "lit" and dmd.board.report()["light_on"], dmd.status()


def lamp(dmd):
    return dmd.board.report()["lamp"]


def status(dmd):
    return json.loads(dmd.board.run("dmdctl status --json").stdout)["heads"][0]


def test_it_is_struck_lingers_and_cools(dmd):
    strikes = lamp(dmd)["strikes"]
    dmd.show()
    dmd.do("off 0", f"sleep {LINGER_MS - 300}")
    assert not dmd.board.report()["light_on"] and dmd.status()["power1_input"] == 25_000_000
    assert dmd.do("white 0", "sleep 50") == [0, 0] and dmd.board.report()["light_on"]
    assert lamp(dmd)["strikes"] == strikes == dmd.status()["source_strikes"]

    dmd.do("off 0", f"sleep {LINGER_MS + 500}")
    expect_off(dmd.board.report())
    assert (dmd.status()["lamp"], lamp(dmd)["fan"]) == ("cooling", True)
    dmd.show()
    head = status(dmd)
    assert (head["reason"], head["lamp"]["state"]) == ("lamp", "cooling")
    assert 1 <= head["lamp"]["wait_seconds"] <= 2
    dmd.do("off 0", f"sleep {MS['cool-down']}")
    assert (dmd.status()["lamp"], lamp(dmd)["fan"]) == ("cold", False)


def test_a_dead_lamp_is_a_fault_after_three_strikes(shared):
    shared.do("off 0", "sleep 3000")
    strikes = lamp(shared)["strikes"]
    shared.board.set("lamp-failures", 3)
    shared.show()
    shared.board.sleep(6)
    head = status(shared)
    assert (head["fault"], head["cause"], head["recovery"]) == ("lamp", "lamp-strike", "latched")
    assert "would not strike" in head["why"] and lamp(shared)["strikes"] == strikes + 3
    expect_off(shared.board.report())


def test_a_fault_as_the_enable_rises_leaves_it_at_one_strike(shared):
    """A PL061 writes twice to change a direction, and the other CPU's halt may come between."""
    shared.do("off 0", "sleep 3000")
    strikes = lamp(shared)["strikes"]
    # Interrupts go to CPU 0.
    shared.board.run("taskset -p 2 $(pidof puppet)")
    shared.board.set("power-good", 0, on="source-rise", after_us=0)
    shared.do("video 0 ffffff ffffff", "sleep 200", "off 0")
    shared.board.set("power-good", 1)
    shared.board.run("taskset -p 3 $(pidof puppet)")
    assert shared.status()["fault"] == "power-good" and lamp(shared)["strikes"] == strikes + 1
    assert shared.board.take_violations() == []


@full_only
def test_one_that_goes_out_comes_back(dmd):
    dmd.board.set("lamp-out", 1)
    dmd.board.sleep(0.2)
    assert dmd.status()["cause"] == "lamp-out"
    dmd.board.sleep(AGAIN_S)
    assert dmd.status()["lamp"] == "lit" and dmd.board.report()["light_on"]


@full_only
def test_patterns_wait_for_the_manuals_warm_up(shared):
    board = shared.board
    shared.quit()
    board.run("sleep 3; printf 'P1 1 1 0' >dot.pbm")
    play = "dmdctl play dot.pbm --place centre --exposure 1ms"
    assert "the lamp is cold" in board.run(play, check=False).stderr
    board.record("exposures")
    board.run(f"{WARM_UP} && {play}")
    plane, = [it for exposure in board.exposures() for it in exposure["planes"]][-1:]
    assert (plane["lit_ns"], plane["level"]) == (1_000_000, FULL)
    shared.start()


@full_only
def test_the_interlock_puts_it_out(dmd):
    dmd.board.set("interlock", "glitch")
    dmd.board.sleep(AGAIN_S)
    assert (dmd.status()["fault"], lamp(dmd)["state"]) == ("interlock", "cold")
    dmd.board.run("dmdctl rearm")


@full_only
def test_a_suspend_puts_it_out_and_leaves_the_fan_on(dmd):
    dmd.board.run("echo +2 >/sys/class/rtc/rtc0/wakealarm; echo freeze >/sys/power/state")
    assert (dmd.status()["lamp"], lamp(dmd)["fan"]) == ("cooling", True)
    dmd.board.sleep(AGAIN_S)
    assert dmd.status()["lamp"] == "lit" and dmd.board.report()["light_on"]


def test_it_is_not_struck_hot_after_a_rebind(dmd):
    board = dmd.board
    board.run(f"echo dmd-0 >{PANEL}/unbind")
    assert (lamp(dmd)["state"], lamp(dmd)["fan"]) == ("cooling", True)
    dmd.quit()
    board.run(f"echo dmd-0 >{PANEL}/bind; sleep 0.3; [ -e /dev/dri/card? ] ||"
              f"basename /sys/bus/platform/devices/*.display-controller >{PANEL}/../dmd-drm/bind")
    dmd.start()
    dmd.show()
    assert dmd.status()["lamp"] == lamp(dmd)["state"] == "cooling"
    burn(dmd)


@full_only
def test_a_crash_puts_it_out_and_leaves_the_fan_on(dmd):
    """This ends the shared boot."""
    dmd.crash("c", 1000, "sleep 100")
    dmd.board.sleep(0.1)
    expect_off(dmd.board.report())
    assert (lamp(dmd)["state"], lamp(dmd)["enable"], lamp(dmd)["fan"]) == ("cooling", False, True)
    dmd.board.cut_power()


@full_only
def test_a_wheel_relocks_without_a_strike():
    with Board(["dlp670re"], "stock", f"&dmd0 {{ {TIMES} }};", light="lamp", world=WORLD) as board:
        for rate in 60, 50, 60:
            board.run(f"dmdctl show --card white --mode 1920x1200@{rate} "
                      "--run 'sleep 8; boardctl report >report.json'; sleep 1")
            report = json.loads((board.share / "report.json").read_text())
            assert report["light_on"] and report["wheel"]["locked"], report
            assert (report["lamp"]["state"], report["lamp"]["strikes"]) == ("lit", 1)


@full_only
def test_behind_a_controller_and_its_watchdog():
    with Board(["dlp651le"], "stock", f"&dmd0 {{ {TIMES} }};", wiring="controller", light="lamp",
               extras=["light-watchdog"], world={**WORLD, "controller-start-us": 200_000}) as board:
        dmd = Puppet(board)
        burn(dmd)
        dmd.show()
        assert dmd.status()["lamp"] == "cooling"
        board.sleep(AGAIN_S)
        assert lamp(dmd)["state"] == "lit" and lamp(dmd)["strikes"] == 2
