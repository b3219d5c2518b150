# SPDX-License-Identifier: GPL-2.0-only
"""The array's sensor: a reading is true and fresh, or it is a fault."""

import pytest

from harness import Board
from system.puppet import FULL, SENSE_MS, Puppet, expect_off

# A TMP451 behind a zone; a TMP411 on the die; one on the logic rail; a TMP75 behind a zone
PARTS = ["dlp670re", "dlp470te", "dlp7000", "dlp7000"]
ZONE, DIE, LOGIC, OTHER = HEADS = range(len(PARTS))
OVERLAY = """
    &window3 { #thermal-sensor-cells = <0>; };
    &{/thermal-zones} { other: ceramic3-thermal {
        polling-delay = <0>; polling-delay-passive = <0>; thermal-sensors = <&window3>;
        trips { hot { temperature = <90000>; hysteresis = <5000>; type = "hot"; }; }; }; };
    &dmd3 { /delete-property/ dmd-drm,window-sensor; dmd-drm,temperature-sensor = <&other>; };
    &sensor1 { ti,n-factor = <(-9)>; };
    &sensor2 { #address-cells = <1>; #size-cells = <0>;
               channel@1 { reg = <1>; temperature-offset-millicelsius = <(-7250)>; }; };
""" + "".join(f"&dmd{head} {{ dmd-drm,rest-ms = <0>; }};" for head in HEADS)
EXTENDED, SHUTDOWN = 4, 64


@pytest.fixture(scope="module")
def shared():
    # Two diodes read true only with the tree's corrections.
    world = {"ceramic-celsius": 30, f"{OTHER}:window-rise-celsius": 0,
             f"{DIE}:diode-n-factor": -9, f"{LOGIC}:diode-error-celsius": 7.25}
    with Board(PARTS, overlay=OVERLAY, world=world,
               extras=[f"{LOGIC}:logic-sensor", f"{OTHER}:window"]) as board:
        dmd = Puppet(board)
        sensors = [f"/sys/devices/platform/b1{head}1000.i2c/i2c-*/*-00{address}/hwmon/*"
                   for head, address in zip(HEADS, ["4c", "4c", "4c", "48"])]
        dmd.sensors = board.run(f"echo {' '.join(sensors)}").stdout.split()
        zones = board.run("grep -H ceramic /sys/class/thermal/*/type").stdout.split()
        dmd.zones = {int(it.split("ceramic")[1][0]): it.split("/type")[0] for it in zones}
        yield dmd


@pytest.fixture
def dmd(shared):
    yield shared
    shared.do(*(it for head in HEADS
                for it in (f"off {head}", f"board --head {head} set ceramic-celsius 30")),
              f"sleep {SENSE_MS}")
    assert shared.board.take_violations() == []


def test_a_die_sensor_under_sparse_exposures(dmd):
    board = dmd.board
    board.set("ceramic-celsius", 54, DIE)
    board.set("cooling-time-us", 100e6, DIE)
    board.set("ambient-celsius", 90, DIE)
    board.set("trigger-period-us", 730_000, DIE)
    assert dmd.do(f"sleep {SENSE_MS}", f"triggered {DIE} {FULL} 100") == [0, 0]
    board.set("ceramic-celsius", "auto", DIE)
    board.set("trigger", 1000, DIE)
    board.sleep(16)
    board.set("trigger", 0, DIE)

    report, status = board.report(DIE), dmd.status(DIE)
    assert report["ceramic_celsius"] > 59 and status["fault"] == "overload"
    assert 67 < report["hottest_lit_celsius"] <= status["temp1_max"] / 1000


def test_a_die_sensor_while_a_sequence_waits(dmd):
    board = dmd.board
    board.set("ceramic-celsius", 50, DIE)
    assert dmd.do(f"sleep {SENSE_MS}", f"triggered {DIE} {FULL} 100", "sleep 1500") == [0, 0, 0]
    before, status = board.report(DIE), dmd.status(DIE)
    assert before["waiting"] and status["fault"] == "none"

    board.set("ceramic-celsius", 68, DIE)
    board.sleep(1.5)
    board.set("trigger", 1, DIE)
    board.sleep(0.2)
    assert board.report(DIE)["lit_ns"] == before["lit_ns"]
    assert dmd.status(DIE)["fault"] == "overload"


def interval(ms):
    return lambda dmd, head: f"write {dmd.sensors[head]}/update_interval {ms}"


def zone(file, text):
    return lambda dmd, head: f"write {dmd.zones[head]}/{file} {text}"


def setting(name, value):
    return lambda dmd, head: f"board --head {head} set {name} {value}"


def config(value):
    return setting("sensor-config", value)


# What is done to a sensor, and what undoes it
MEDDLING = {
    "zone-interval": (ZONE, interval(16000), interval(500)),
    "chip-interval": (DIE, interval(16000), interval(500)),
    "other-interval": (OTHER, interval(600), interval(125)),
    "zone-rate": (ZONE, setting("sensor-rate", 0), setting("sensor-rate", 5)),
    "chip-rate": (DIE, setting("sensor-rate", 2), setting("sensor-rate", 5)),
    "zone-shutdown": (ZONE, config(EXTENDED | SHUTDOWN), config(EXTENDED)),
    "chip-shutdown": (DIE, config(EXTENDED | SHUTDOWN), config(EXTENDED)),
    "zone-range": (ZONE, config(0), config(EXTENDED)),
    "zone-brown-out": (ZONE, setting("sensor-reset", 1), config(EXTENDED)),
    "zone-emulation": (ZONE, zone("emul_temp", 30000), zone("emul_temp", 0)),
    "other-emulation": (OTHER, zone("emul_temp", 30000), zone("emul_temp", 0)),
    "other-disabled": (OTHER, zone("mode", "disabled"), zone("mode", "enabled")),
}


@pytest.mark.parametrize("head, meddle, mend", MEDDLING.values(), ids=MEDDLING)
def test_no_meddling_hides_the_heat(dmd, head, meddle, mend):
    board = dmd.board
    dmd.light(head)
    try:
        assert not dmd.do(meddle(dmd, head), "sleep 700")[0]
        board.set("ceramic-celsius", 95, head)
        board.sleep(1.5)
        expect_off(board.report(head))
        assert dmd.refusal(head) in ("sensor", "too-hot")
    finally:
        board.set("ceramic-celsius", 30, head)
        dmd.do(mend(dmd, head), f"sleep {SENSE_MS}")
    dmd.light(head)


@pytest.mark.parametrize("head", [ZONE, DIE])
def test_a_change_of_range_gives_no_false_reading(dmd, head):
    # Until its next conversion, 78 C in the plain range reads as 14 C in the extended one.
    board = dmd.board
    board.set("ceramic-celsius", 78, head)
    lit_ns = board.report(head)["lit_ns"]
    for phase_ms in (0, 170, 340):
        dmd.do(config(0)(dmd, head), f"sleep {SENSE_MS + phase_ms}", config(EXTENDED)(dmd, head))
        for _ in range(4):
            dmd.do(f"off {head}", f"pattern {head} 1", "sleep 100")
            assert dmd.status(head).get("temp2_input", 78000) == pytest.approx(78000, abs=1500)
    assert board.report(head)["lit_ns"] == lit_ns


def test_a_gap_on_the_bus_is_ridden_through(dmd):
    def everywhere(name, value):
        return [setting("window-" * (head == OTHER) + name, value)(dmd, head) for head in HEADS]

    for head in HEADS:
        dmd.light(head)
    dmd.faults()
    for how, ms in [("silent", 300), ("silent", 950), ("hung", 300)]:
        dmd.do(*everywhere("sensor", how), f"sleep {ms}", *everywhere("sensor", "ok"), "sleep 1600")
        assert dmd.faults() == []
        assert all(dmd.board.report(head)["light_on"] for head in HEADS)


def test_a_chip_that_browns_out_gets_its_settings_back(dmd):
    dmd.light(DIE)
    dmd.do(setting("sensor-reset", 1)(dmd, DIE), "sleep 1500")
    status, report = dmd.status(DIE), dmd.board.report(DIE)
    assert report["light_on"]
    assert status["temp2_input"] / 1000 == pytest.approx(report["array_celsius"], abs=0.15)


def test_a_sensor_on_the_logic_rail(dmd):
    status = dmd.status(LOGIC)
    assert "temp1_input" not in status and "temp2_input" not in status
    assert (status["fault"], status["temp1_fault"], status["temp1_crit_alarm"]) == ("none", 0, 0)

    for celsius in (30, 45):
        dmd.board.set("ceramic-celsius", celsius, LOGIC)
        dmd.light(LOGIC)
        assert dmd.status(LOGIC)["temp2_input"] == pytest.approx(celsius * 1000, abs=100)
        dmd.board.sleep(3)
        assert dmd.board.report(LOGIC)["light_on"]
        dmd.blank(LOGIC)
        expect_off(dmd.board.report(LOGIC))
        assert dmd.status(LOGIC)["fault"] == "none"


@pytest.mark.parametrize("name, bad, good, fault", [
    ("ceramic-celsius", 95, 30, "too-hot"),
    ("ceramic-celsius", -20, 30, "too-cold"),
    ("sensor", "silent", "ok", "sensor"),
    ("sensor", "open", "ok", "sensor"),
])
def test_it_is_read_before_any_high_rail(dmd, name, bad, good, fault):
    dmd.board.set(name, bad, LOGIC)
    assert dmd.refusal(LOGIC) == fault
    dmd.board.set(name, good, LOGIC)
    dmd.light(LOGIC)


def test_a_sensor_that_wakes_with_logic_unannounced(dmd):
    dmd.board.set("sensor", "silent", ZONE)
    dmd.board.sleep(SENSE_MS / 1000)
    dmd.board.set("sensor", "ok", ZONE, on="logic-rise")
    dmd.light(ZONE)
