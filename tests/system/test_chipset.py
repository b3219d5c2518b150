# SPDX-License-Identifier: GPL-2.0-only
"""The chipset wiring. The model makes the high rails by itself, with new ramps each time."""

import errno
import itertools
import json
import re

import numpy
import pytest

import long_sets
from harness import Board
from system.patterns import PHASED, Projector, crcs, entries, noise_bits, shown
from system.puppet import BLANK_MS, FULL, PARTS, RAILS, SENSE_MS, STALE_MS, Puppet, expect_off

# Head 0 is wired as TI's boards are. Head 1 names no supply at all, and has too much infrared.
IR_SHARE = 0.002
OVERLAY = f"""
    &dmd0 {{ dmd-drm,wear-averaging-sec = <150>; dmd-drm,rest-ms = <200>; }};
    &dmd1 {{ /delete-property/ logic-supply; dmd-drm,ir-ppm = <{IR_SHARE * 1e6:.0f}>; }};
    /delete-node/ &logic1;
    / {{ tick: tick {{ compatible = "fixed-clock"; #clock-cells = <0>;
                     clock-frequency = <100000000>; }}; }};
    &serializer {{ clocks = <&tick>; }};"""
DLPC410 = "&dmd0 { dmd-drm,switching-time-ns = <13500>; dmd-drm,group-reset-ns = <4750>; };"
WORLD = {"1:logic-stuck": 1, "1:ir-share": IR_SHARE}
# Columns, rows, pitch in micrometres, and the example boards' watts
OPTICS = {"dlp670re": (1920, 1200, 7.56, 25), "dlp800re": (1920, 1200, 9.0, 40),
          "dlp470te": (1920, 1080, 5.4, 31), "dlp7000": (1024, 768, 13.68, 19.34),
          "dlp651le": (1280, 800, 10.8, 45)}


@pytest.fixture(scope="module", params=PARTS if long_sets.FULL else ["dlp7000"])
def shared(request):
    overlay = OVERLAY + DLPC410 * (request.param == "dlp7000")
    with Board([request.param] * 2, "debug" if long_sets.FULL else "stock", overlay, world=WORLD,
               wiring="chipset", extras=["0:logic-sensor", "latching"]) as board:
        expect_off(board.report())
        yield Puppet(board)


@pytest.fixture
def dmd(shared):
    light(shared)
    shared.faults()
    yield shared
    assert shared.board.take_violations() == []


def light(dmd):
    assert dmd.do("off 0", f"pattern 0 {FULL}", "sleep 50") == [0, 0, 0]
    assert dmd.board.report()["light_on"]


def powered(report):
    volts = report["volts"]
    return {name for name, on in [
        ("light", report["light_on"]), ("mirrors", report["mirrors"] != "parked"),
        ("link", report["pins"]["link"]), ("rails", any(abs(volts[it]) > 4 for it in RAILS[1:])),
        ("logic", report["pins"]["logic"])] if on}


def test_power_goes_in_order_whatever_the_ramps(dmd):
    order = ["light", "mirrors", "link", "rails", "logic"]
    for seed in range(long_sets.size(3, 12, "CHIPSET_CASES")):
        dmd.board.set("chipset-seed", seed)
        reports = dmd.do("board report", "off 0", "sleep 150",
                         *["board report", "sleep 1"] * 150, "sleep 50", "board report")
        reports = [it for it in reports if it]
        steps = [it for it, _ in itertools.groupby(map(powered, reports))]
        assert all(it == set(order[len(order) - len(it):]) for it in steps), steps
        assert [len(it) for it in steps if len(it) != 3] == [5, 4, 2, 1, 0]
        expect_off(reports[-1])
        # The model's rules judge the way up.
        light(dmd)
    assert dmd.faults() == []


def test_hwmon_shows_only_the_rails_that_the_tree_names(dmd):
    status = dmd.status()
    assert (status["wiring"], status["state"]) == ("chipset", "lit")
    assert {name[:3] for name in status if re.match(r"in\d", name)} == {"in0"}
    assert status["in0_label"] == "logic"
    assert status["in0_input"] == round(1000 * dmd.board.report()["volts"]["logic"])
    assert not [name for name in dmd.status(1) if re.match(r"in\d", name)]

    heads = json.loads(dmd.board.run("dmdctl status --json").stdout)["heads"]
    assert [[rail["name"] for rail in it["rails"]] for it in heads] == [["logic"], []]

    dmd.do("off 0", "sleep 600")
    status = dmd.status()
    assert (status["in0_input"], status["temp1_fault"], status["fault"]) == (0, 0, "none")
    assert "temp1_input" not in status and "temp1_input" in dmd.status(1)


@pytest.mark.parametrize("name, bad, good, fault, within_ms", [
    ("power-fail", 1, 0, "power-fail", 1),
    ("power-good", 0, 1, "power-good", 1),
    ("logic-warn", 1, 0, "regulator", 1),
    ("underrun", 1, 0, "underrun", 50),
    ("sensor", "silent", "ok", "sensor", STALE_MS),
    ("ceramic-celsius", 95, 30, "too-hot", 1000),
])
def test_a_fault_is_latched_until_a_modeset(dmd, name, bad, good, fault, within_ms):
    _, _, soon, _, down, _, _, mended = dmd.do(
        f"board set {name} {bad}", f"sleep {within_ms}", "board report", "sleep 200",
        "board report", f"board set {name} {good}", "sleep 500", "board report")
    assert not soon["light_on"]
    expect_off(down)
    expect_off(mended)
    assert (dmd.status()["fault"], dmd.faults()) == (fault, [fault])

    light(dmd)
    assert (dmd.status()["fault"], dmd.faults()) == ("none", ["none"])


@pytest.mark.parametrize("name, bad, good, faults", [
    # A back end may wait for its rails before it is ready, and a DLPC410 does not.
    ("chipset-dead", 1, 0, ("link", "power-good")),
    ("vbias-fail", 1, 0, ("link", "power-good")),
    ("link-dead", 1, 0, ("link",)),
    ("power-good", 0, 1, ("power-good",)),
])
def test_mirrors_never_run_if_the_chipset_fails_to_start(dmd, name, bad, good, faults):
    _, _, before, _, _, _, after, _ = dmd.do(
        "off 0", "sleep 400", "board report", f"board set {name} {bad}", f"pattern 0 {FULL}",
        "sleep 300", "board report", f"board set {name} {good}")
    expect_off(after)
    assert (after["resets"], after["lit_ns"]) == (before["resets"], before["lit_ns"])
    assert dmd.status()["fault"] in faults


def test_no_high_rail_is_asked_for_while_it_is_too_hot(dmd):
    board = dmd.board
    dmd.do("off 0", "sleep 400", "board set ceramic-celsius 95")
    board.set("fan-fail", 0, on="link-rise")
    dmd.do("video 0 0 0", "sleep 300")
    report = board.report()
    board.command("cancel")
    board.set("ceramic-celsius", 30)
    expect_off(report)
    assert (report["planned"], dmd.status()["fault"]) == (1, "too-hot")


def test_a_failed_fan_dims_the_light(dmd):
    board = dmd.board
    dmd.show()
    limit = dmd.status()["temp1_max"] / 1000
    board.set("ceramic-celsius", 50)
    board.sleep(SENSE_MS / 1000)
    board.set("ceramic-celsius", "auto")
    board.set("fan-fail", 1)
    board.sleep(16)
    report, status = board.report(), dmd.status()
    dmd.do("off 0", "board set fan-fail 0", "board set ceramic-celsius 30", "sleep 400")

    assert report["light_on"] and report["level"] < 0.8 * FULL
    assert limit - 5 < report["array_celsius"] < limit + 2
    assert (status["light_limit"], status["fault"]) == ("heat", "none")


def test_the_light_is_held_to_its_density_with_no_supply_named(dmd):
    board = dmd.board
    columns, rows, pitch, watts = OPTICS[board.parts[1]]
    lit_cm2 = columns * rows * (pitch / 1e4) ** 2 / (1 - 0.163)
    assert dmd.do(f"pattern 1 {FULL}") == [-errno.EINVAL]
    dmd.show(1)
    assert board.report(1)["light_on"] and dmd.status(1)["light_limit"] == "density"
    assert board.report(1)["level"] / FULL == pytest.approx(0.01 * lit_cm2 / (IR_SHARE * watts),
                                                            rel=0.005)
    dmd.do("off 1", f"sleep {BLANK_MS}")
    assert not powered(board.report(1))


def test_wear_is_counted_and_derates(dmd):
    board, file = dmd.board, f"{dmd.hwmon[0]}/supervisor/wear_map"
    columns, rows, _, _ = OPTICS[board.parts[0]]
    dmd.show(colour="ffffff", logo="ffffff")
    board.run(f"head -c {2 * rows * columns} /dev/zero >{file}")
    assert dmd.status()["temp1_max"] == 40000

    numpy.full((rows, columns), 32768, "<u2").tofile(board.share / "map")
    board.run(f"cat map >{file}")
    board.run(f"sleep 2; cat {file} >map")
    wear = numpy.fromfile(board.share / "map", "<u2")
    assert wear.min() == 32768 < wear.max()


def test_patterns_arrive_bit_for_bit(dmd):
    dmd.quit()
    with Projector(dmd.board) as projector:
        bits = noise_bits(4, rows=projector.rows, columns=projector.columns)
        projector.strip(bits)
        seen = projector.play(projector.blob(entries(range(4))))
    dmd.board.record("exposures", 0)
    dmd.start()
    assert shown(seen) == crcs(bits) and {it["lit_ns"] for it in seen} == {100_000}


def test_the_serializers_clocks_are_held_on(dmd):
    assert dmd.board.run("cat /sys/kernel/debug/clk/tick/clk_enable_count").stdout == "1\n"


@pytest.mark.parametrize("busy_us, fault", [(4.7, "none"), (4.9, "link")])
def test_the_trees_spacing_of_resets_is_kept_and_a_lost_one_is_a_fault(dmd, busy_us, fault):
    if dmd.board.parts[0] != "dlp7000":
        pytest.skip("only the DLP7000 has reset groups")
    dmd.quit()
    dmd.board.set("reset-active-us", busy_us)
    with Projector(dmd.board) as projector:
        bits = noise_bits(4)
        projector.strip(bits)
        dmd.board.record("exposures")
        projector.start(projector.blob(entries(range(4)), PHASED))
        dmd.board.sleep(0.3)
        seen = dmd.board.exposures()
    dmd.board.record("exposures", 0)
    dmd.board.set("reset-active-us", 0)
    dmd.start()
    assert dmd.status()["fault"] == fault
    assert shown(seen) == (crcs(bits) if fault == "none" else [])


def test_suspend_powers_down(dmd):
    board = dmd.board
    board.set("fan-fail", 0, on="logic-fall")
    board.run("echo +2 >/sys/class/rtc/rtc0/wakealarm; echo freeze >/sys/power/state; sleep 1")
    report = board.report()
    assert report["planned"] == 0 and report["light_on"] and dmd.faults() == []


def test_a_panic_powers_down(dmd):
    dmd.board.panic()
    dmd.board.sleep(0.1)
    expect_off(dmd.board.report())
