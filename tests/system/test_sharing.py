# SPDX-License-Identifier: GPL-2.0-only
"""Power-good and power-fail lines that several DMDs share."""

import re

import pytest

import long_sets
from harness import Board
from system.puppet import RAILS, Puppet, expect_off

PARTS = ["dlp470te", "dlp670re", "dlp7000"]
HEADS = range(len(PARTS))
NO_REST = "".join(f"&dmd{head} {{ dmd-drm,rest-ms = <0>; }};" for head in HEADS)


@pytest.fixture(scope="module")
def shared():
    with Board(PARTS, "stock", NO_REST, extras=["shared-lines"]) as board:
        yield Puppet(board)


@pytest.fixture
def dmd(shared):
    for head in HEADS:
        shared.light(head)
    yield shared
    assert shared.board.take_violations() == []


def lit(dmd):
    return [dmd.board.report(head)["light_on"] for head in HEADS]


def expect_all_stop(dmd, name, bad, good, head=0):
    dmd.board.set(name, bad, head)
    dmd.board.sleep(0.001)
    assert not any(lit(dmd))
    dmd.board.set(name, good, head)
    dmd.board.sleep(0.055)
    assert not any(dmd.board.report(head)["pins"]["logic"] for head in HEADS)
    dmd.board.sleep(0.05)
    for head in HEADS:
        expect_off(dmd.board.report(head))
        assert dmd.status(head)["fault"] == name


@pytest.mark.parametrize("name, bad, good", [("power-fail", 1, 0), ("power-good", 0, 1)])
def test_a_shared_line_stops_every_dmd(dmd, name, bad, good):
    assert all(lit(dmd))
    expect_all_stop(dmd, name, bad, good, head=1)


def test_a_power_cycle_does_not_disturb_the_others(dmd):
    dmd.faults()
    for head in HEADS:
        dmd.do(f"off {head}", "sleep 200")
        expect_off(dmd.board.report(head))
        assert lit(dmd) == [it != head for it in HEADS]
        dmd.light(head)
        assert all(lit(dmd))
    assert dmd.faults() == []


@pytest.mark.parametrize("rail", RAILS)
def test_a_ramp_that_is_broken_off_does_not_disturb_the_others(dmd, rail):
    dmd.board.set(f"{rail}-warn", 1, 0, on=f"{rail}-rise", after_us=100)
    dmd.do("off 0", "sleep 200", "pattern 0 1000", "sleep 200")
    dmd.board.set(f"{rail}-warn", 0, 0)
    assert lit(dmd) == [False, True, True] and dmd.status(0)["fault"] == "regulator"
    expect_off(dmd.board.report(0))

    dmd.board.set("power-good", 0, 1)
    dmd.board.sleep(0.001)
    assert not any(lit(dmd))
    dmd.board.set("power-good", 1, 1)
    dmd.board.sleep(0.1)


@pytest.mark.parametrize("edge", ["logic-rise", "vreset-rise", "link-rise", "vbias-fall"])
def test_a_fault_is_not_lost_in_a_neighbours_power_cycle(dmd, edge):
    # A DLP7000's link takes 220 ms to start, but only its ramps may hide the line.
    dmd.board.set("power-good", 0, 2, on=edge, after_us=100)
    dmd.do("off 2", "sleep 200", "pattern 2 1000", "sleep 200")
    response = dmd.board.report(2)["response"]
    dmd.board.set("power-good", 1, 2)
    for head in HEADS:
        expect_off(dmd.board.report(head))
        assert dmd.status(head)["fault"] == "power-good"
    assert all(dmd.board.report(head)["response"]["start_ns"] == response["start_ns"] and
               dmd.board.report(head)["response"]["light_off_ns"] < 15e6 for head in (0, 1))


def test_the_lines_outlive_their_first_user(dmd):
    dmd.quit()
    dmd.board.run("cd /sys/bus/platform/drivers; for it in dmd-0 dmd-1; do"
                  " echo $it >panel-ti-dmd/unbind; echo $it >panel-ti-dmd/bind; done; sleep 1.5;"
                  "[ -e /dev/dri/card? ] || basename ../devices/*.display-controller >dmd-drm/bind")
    dmd.start()
    for head in HEADS:
        dmd.light(head)
    expect_all_stop(dmd, "power-good", 0, 1)


if long_sets.FULL:
    def test_a_line_that_is_low_while_any_dmd_is_off():
        overlay = "".join(f"&dmd{head} {{ dmd-drm,power-good-needs-all-rails; }};"
                          for head in HEADS)
        with Board(PARTS, overlay=NO_REST + overlay, extras=["shared-lines"],
                   world={"power-good-when-off": 0}) as board:
            dmd = Puppet(board)
            for head in HEADS:
                dmd.light(head)
            dmd.do("off 1", "sleep 600")
            assert lit(dmd) == [True, False, True]
            dmd.light(1)
            expect_all_stop(dmd, "power-good", 0, 1)


def test_an_interlock_that_opens_in_a_start_is_the_only_fault():
    """A chipset's rails are still rising when its start is broken off."""
    with Board(PARTS, "stock", NO_REST, wiring=["switched", "switched", "chipset"],
               extras=["shared-lines"]) as board:
        dmd = Puppet(board)
        for head, step in [(0, "vbias-rise"), (0, "link-rise"), (2, "link-rise"),
                           (2, "voffset-rise"), (2, "pwrdnz-rise")]:
            for it in HEADS:
                dmd.light(it)
            dmd.do(f"off {head}", "sleep 200")
            logged = len(board.dmesg())
            board.set("interlock", "open", head, on=step, after_us=10)
            dmd.do(f"pattern {head} 1000", "sleep 200")
            faults = re.findall(r"dmd-(\d): fault (\S+):", board.dmesg()[logged:])
            assert faults == [(str(head), "interlock")], step
            assert lit(dmd) == [it != head for it in HEADS], step
            board.set("interlock", "closed", head)
            dmd.do(f"write {dmd.hwmon[head]}/supervisor/interlock rearm")
