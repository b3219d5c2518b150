# SPDX-License-Identifier: GPL-2.0-only
"""Temperature and light, in closed loop with the model's heat."""

import errno
import json

import pytest

import long_sets
from harness import Board
from system.puppet import FULL, SENSE_MS, Puppet, expect_off

# A thermal zone, two die diodes and a TMP451
PARTS = ["dlp670re", "dlp800re", "dlp470te", "dlp7000"]
HEADS = range(len(PARTS))
HOLD_CELSIUS = [69.5, 69.5, 69.5, 61.5]
# In a second. A DLP7000 is so near its absolute limit that it must keep up with its ceramic.
FALL = [0.21, 0.21, 0.21, 0.35]
BRIGHTNESS = "/sys/class/backlight/dmd-0/brightness"


@pytest.fixture(scope="module")
def shared():
    # Minutes of four pictures. The faults' paths run on the debug kernel in test_power.py.
    with Board(parts=PARTS, kernel="stock", extras=["latching"]) as board:
        dmd = Puppet(board)
        for head in HEADS:
            dmd.show(head)
        yield dmd


@pytest.fixture
def dmd(shared):
    yield shared
    assert shared.board.take_violations() == []


def hold(dmd, celsius, head=0, seconds=SENSE_MS / 1000):
    dmd.board.set("ceramic-celsius", celsius, head)
    dmd.board.sleep(seconds)
    return dmd.status(head)


def history(dmd, seconds):
    """For each head, the model's report at every second."""
    reports = []
    for _ in range(seconds):
        dmd.board.sleep(1)
        reports.append([dmd.board.report(head) for head in HEADS])
    return list(zip(*reports))


def test_a_fan_fails_and_is_mended(dmd):
    board = dmd.board
    for head in HEADS:
        board.set("fan-fail", 1, head)
    for head, reports in enumerate(history(dmd, 70)):
        levels = [it["level"] / FULL for it in reports]
        assert all(it["light_on"] for it in reports)
        assert max(a - b for a, b in zip(levels, levels[1:])) <= FALL[head]
        assert max(levels[-20:]) - min(levels[-20:]) < 0.01 and levels[-1] < 0.7
        assert all(-0.6 < it["array_celsius"] - HOLD_CELSIUS[head] < 0.2 for it in reports[-20:])
        assert reports[-1]["hottest_lit_celsius"] < HOLD_CELSIUS[head] + 0.5
        assert reports[-1]["fan_boost"]

        status = dmd.status(head)
        assert (status["light_limit"], status["temp1_max_alarm"]) == ("heat", 1)
        print(PARTS[head], levels[-1], reports[-1]["array_celsius"],
              reports[-1]["hottest_lit_celsius"])

    for head in HEADS:
        board.set("fan-fail", 0, head)
    for head, reports in enumerate(history(dmd, 26)):
        levels = [it["level"] for it in reports]
        assert levels == sorted(levels) and levels[-1] == FULL
        assert dmd.status(head)["temp1_max_alarm"] == 0
    assert dmd.faults() == []


@pytest.mark.skipif(not long_sets.FULL, reason="campaign/cases/fan_test.c has these on the host")
@pytest.mark.parametrize("parts, wiring", [
    (PARTS, "chipset"), (["dlp651le"] * 2, ["switched", "chipset"])], ids=["chipset", "dlp651le"])
def test_a_fan_fails_on_the_other_boards(parts, wiring):
    with Board(parts, "stock", wiring=wiring, world={"ceramic-celsius": 50}) as board:
        dmd = Puppet(board)
        for head in range(len(parts)):
            dmd.show(head)
            board.set("fan-fail", 1, head)
            board.set("ceramic-celsius", "auto", head)
        board.sleep(25)
        for head, part in enumerate(parts):
            report, setpoint = board.report(head), 61.5 if part == "dlp7000" else 69.5
            print(part, report["array_celsius"], report["hottest_lit_celsius"])
            assert report["light_on"] and report["array_celsius"] > setpoint - 0.6
            assert report["hottest_lit_celsius"] < (65 if part == "dlp7000" else 70)


@pytest.mark.parametrize("head", HEADS, ids=PARTS)
def test_the_array_is_as_hot_as_the_model_says(dmd, head):
    status, report = hold(dmd, 40, head), dmd.board.report(head)
    assert status["temp1_label"] == "array"
    assert status["temp1_input"] / 1000 == pytest.approx(report["array_celsius"], abs=0.15)
    assert status["power1_input"] / 1e6 == pytest.approx(report["light_watts"], rel=0.02)
    sensed = report[{"ceramic": "ceramic_celsius", "die": "array_celsius"}[status["temp2_label"]]]
    assert status["temp2_input"] / 1000 == pytest.approx(sensed, abs=0.15)


def test_lm_sensors_and_the_thermal_zone(dmd):
    array_mc = hold(dmd, 40)["temp1_input"]
    chips = json.loads(dmd.board.run("sensors -j 'dmd-*' | head -c 100000").stdout,
                       object_pairs_hook=list)
    assert len(chips) == len(PARTS)
    arrays = [dict(dict(chip)["array"]) for _, chip in chips]
    assert (array_mc / 1000, 10, 70, 90) in [
        tuple(it[f"temp1_{name}"] for name in ("input", "min", "max", "crit")) for it in arrays]

    zone = dmd.board.run("cat $(dirname $(grep -l array0 /sys/class/thermal/*/type))/temp")
    assert int(zone.stdout) == array_mc


def test_the_backlight_is_linear(dmd):
    board, watts = dmd.board, hold(dmd, 30)["power1_input"] / 1e6
    for brightness in (FULL // 4, 0, FULL):
        board.run(f"echo {brightness} >{BRIGHTNESS}; sleep 0.3")
        assert board.report()["light_watts"] == pytest.approx(watts * brightness / FULL, rel=0.02)
        assert dmd.status()["temp1_input"] / 1000 == pytest.approx(
            board.report()["array_celsius"], abs=0.15)


@pytest.mark.parametrize("file, dark, lit", [("brightness", 0, FULL), ("bl_power", 4, 0)])
def test_without_light_the_mirrors_run_evenly(dmd, file, dark, lit):
    board, file, region = dmd.board, f"/sys/class/backlight/dmd-3/{file}", (200, 180, 128, 32)
    hold(dmd, 30, head=3)
    dmd.show(3, "000000", "ffffff")
    assert dmd.do(f"write {file} {dark}", "sleep 500") == [0, 0]
    lit_ns = board.report(3)["lit_ns"]
    board.record("duty", head=3)
    assert dmd.do("video 3 ffffff 000000", "sleep 400") == [0, 0]
    assert abs(board.duty(3) - 0.5).max() < 0.03 and board.report(3)["lit_ns"] == lit_ns
    board.record("duty", 0, head=3)

    # The light comes back on what was committed in the dark.
    assert dmd.do(f"write {file} {lit}", "sleep 100") == [0, 0]
    picture = board.capture(3, region)
    assert picture[0, 0].min() > 0.95 and picture[-1, -1].max() < 0.01


def test_too_hot_has_hysteresis(dmd):
    status = hold(dmd, 88)
    expect_off(dmd.board.report())
    assert (status["fault"], status["temp1_crit_alarm"]) == ("too-hot", 1)

    assert hold(dmd, 85, seconds=2)["temp1_crit_alarm"] == 1
    dmd.show()
    expect_off(dmd.board.report())

    # Cool enough for power, but not for light
    assert hold(dmd, 80, seconds=2)["temp1_crit_alarm"] == 0
    dmd.show()
    status = dmd.status()
    assert (status["fault"], status["state"], status["light_limit"]) == ("none", "dark", "heat")
    dmd.board.sleep(0.5)
    assert dmd.board.report()["mirrors"] == "idle" and not dmd.board.report()["light_on"]


def test_crit_alarm_clears_below_crit_hyst(dmd):
    # An unpowered array is as warm as its ceramic, without the 4 C that power would add.
    assert hold(dmd, 61, head=3)["temp1_crit_alarm"] == 1
    for celsius in (57, 55):
        status = hold(dmd, celsius, head=3)
        assert status["temp1_crit_alarm"] == (status["temp1_input"] >= status["temp1_crit_hyst"])
    assert status["temp1_crit_alarm"] == 0


def test_an_open_diode_behind_a_thermal_zone(dmd):
    hold(dmd, 30)
    dmd.show()
    dmd.board.set("sensor", "open")
    status = hold(dmd, 30)
    dmd.board.set("sensor", "ok")
    expect_off(dmd.board.report())
    assert (status["fault"], status["temp1_fault"]) == ("sensor", 1)
    assert "temp1_input" not in status


def test_patterns_are_never_dimmed(dmd):
    board = dmd.board
    hold(dmd, 30)
    board.run(f"echo 100 >{BRIGHTNESS}")
    assert dmd.do("off 0", f"pattern 0 {FULL}", "sleep 200") == [0, 0, 0]
    assert board.report()["level"] == FULL
    board.run(f"echo {FULL} >{BRIGHTNESS}")

    assert hold(dmd, 65)["fault"] == "overload"
    expect_off(board.report())
    assert dmd.do("off 0", f"pattern 0 {FULL}") == [0, -errno.EINVAL]
    assert dmd.do(f"pattern 0 {FULL // 4}", "sleep 1000") == [0, 0]
    assert board.report()["light_on"] and board.report()["level"] == FULL


def test_cold_time_is_counted_and_runs_out(dmd):
    hold(dmd, 3)
    assert dmd.do("off 0", "pattern 0 1000") == [0, 0]
    before = dmd.status()["cold_seconds"]
    status = hold(dmd, 3, seconds=4)
    assert (status["temp1_min_alarm"], status["state"]) == (1, "lit")
    assert status["cold_seconds"] - before == pytest.approx(4, abs=1)

    file = f"{dmd.hwmon[0]}/supervisor/cold_seconds"
    dmd.board.run(f"echo {500 * 3600 - 1} >{file}; echo 0 >{file}")
    assert hold(dmd, 3)["fault"] == "too-cold"
    hold(dmd, 20)
    dmd.show()
    assert dmd.status()["state"] == "lit"


def test_limits_on_the_light_itself():
    overlay = """
        &dmd0 { optical-power-microwatt = <60000000>; default-brightness = <60000>; };
        &dmd1 { optical-power-microwatt = <25000000>; dmd-drm,violet-ppm = <1000000>;
                dmd-drm,uv-ppm = <0>; dmd-drm,ir-ppm = <0>; };
        &dmd2 { dmd-drm,aperture-ppm = <9360>; };"""
    world = {"0:light-watts": 60, "1:light-watts": 25, "1:violet": 1, "1:ceramic-celsius": 16.25,
             "1:ambient-celsius": 15, "2:aperture-share": 0.00936}
    # Visible density, 16.2 W of violet, and three times the datasheet's 11.2 W/cm2 of 17
    allowed = [33.5 / 31.53 * 45 / 60, 16.2 / 25, 17 / 11.235 / 3]
    with Board(["dlp651le", "dlp7000", "dlp651le"], "stock", overlay, world=world) as board:
        dmd = Puppet(board)
        for head, share in enumerate(allowed):
            assert dmd.do(f"pattern {head} {FULL}") == [-errno.EINVAL]
            if head == 1:
                # Under violet light it has to be at 20 C for power, which then keeps it there.
                assert dmd.refusal(head) == "too-cold"
                hold(dmd, 22.5, head)
                dmd.light(head, level=1)
                hold(dmd, 16.25, head)
            dmd.show(head)
            assert board.report(head)["level"] / FULL == pytest.approx(share, rel=0.002)
            assert dmd.status(head)["light_limit"] == "density"

        status = hold(dmd, 20, head=1, seconds=3)
        assert (status["temp1_min"], status["temp1_max"]) == (20000, 30000)
        assert 26 < board.report(1)["array_celsius"] < 27

        # The model's rule is that the array is never lit above 30 C, however fast it warms.
        board.set("fan-fail", 1, 1)
        for show, fault in (("video 1 0 0", "none"), (f"pattern 1 {FULL // 4}", "overload")):
            hold(dmd, 17, head=1)
            assert dmd.do("off 1", show, "sleep 50") == [0, 0, 0]
            assert board.report(1)["light_on"]
            assert hold(dmd, "auto", head=1, seconds=8)["fault"] == fault
            assert board.take_violations() == [] and not board.report(1)["light_on"]

        hold(dmd, 21, head=1)
        dmd.show(1)
        assert hold(dmd, 15, head=1)["fault"] == "too-cold"
