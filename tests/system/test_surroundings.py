# SPDX-License-Identifier: GPL-2.0-only
"""The window, the air, and the narrower ranges of temperature under UV, IR and violet light."""

import pytest

from harness import Board
from system.puppet import FULL, SENSE_MS, Puppet, expect_off

PARTS = ["dlp670re", "dlp7000", "dlp7000", "dlp7000"]
DISPLAY, VISIBLE, INFRARED, ULTRAVIOLET = HEADS = range(len(PARTS))
OVERLAY = """
    &dmd2 { dmd-drm,ir-ppm = <1000000>; dmd-drm,uv-ppm = <0>; optical-power-microwatt = <15000>; };
    &dmd3 { dmd-drm,uv-ppm = <20000>; optical-power-microwatt = <700000>; };
""" + "".join(f"&dmd{head} {{ dmd-drm,rest-ms = <0>; }};" for head in HEADS)
WORLD = {"ceramic-celsius": 30,
         "2:ir-share": 1, "2:uv-share": 0, "2:visible-share": 0, "2:light-watts": 0.015,
         "3:uv-share": 0.02, "3:light-watts": 0.7}
MILD = {"ceramic-celsius": 30, "ambient-celsius": 25, "window-celsius": "auto",
        "window-sensor": "ok", "humidity-sensor": "ok"}
# A sensor's driver keeps a reading for up to 2 s, and is asked once a second.
AIR_S = 3.5


@pytest.fixture(scope="module")
def shared():
    extras = [f"{head}:{it}" for head in (DISPLAY, VISIBLE) for it in ("window", "humidity")]
    with Board(PARTS, "stock", OVERLAY, world=WORLD, extras=extras) as board:
        yield Puppet(board)


def weather(dmd, head, seconds=AIR_S, **settings):
    for name, value in settings.items():
        dmd.board.set(name.replace("_", "-"), value, head)
    dmd.board.sleep(seconds)


@pytest.fixture
def dmd(shared):
    yield shared
    shared.do(*(f"off {head}" for head in HEADS))
    for head in HEADS:
        weather(shared, head, 0, humidity_percent=40, **MILD)
    shared.board.sleep(AIR_S)
    assert shared.board.take_violations() == []


def test_hwmon_shows_the_sensors_that_there_are(dmd):
    weather(dmd, DISPLAY, window_celsius=37, humidity_percent=63)
    status, report = dmd.status(DISPLAY), dmd.board.report(DISPLAY)
    assert (status["temp3_label"], status["temp4_label"]) == ("window", "dew point")
    assert status["temp3_input"] == pytest.approx(37000, abs=500)
    assert status["humidity1_input"] == pytest.approx(63000, abs=500)
    assert status["temp4_input"] / 1000 == pytest.approx(report["dew_point_celsius"], abs=0.3)
    assert not [it for it in dmd.status(INFRARED) if it.startswith(("temp3", "temp4", "humid"))]


# What the datasheet allows, and the one change with which it no longer does
@pytest.mark.parametrize("head, fault, good, bad", [
    (DISPLAY, "window", dict(window_celsius=42), dict(window_celsius=45.5)),
    (DISPLAY, "window", dict(window_celsius=18), dict(window_celsius=14.5)),
    (VISIBLE, "window", dict(window_celsius=37), dict(window_celsius=40.5)),
    (VISIBLE, "window", dict(ceramic_celsius=56, window_celsius=61), dict(window_celsius=65.5)),
    (VISIBLE, "window", dict(ceramic_celsius=15, window_celsius=13, humidity_percent=10),
     dict(window_celsius=9.5)),
    (DISPLAY, "condensation", dict(ceramic_celsius=20, humidity_percent=50),
     dict(humidity_percent=75)),
    (DISPLAY, "condensation", dict(window_celsius=19, humidity_percent=50),
     dict(humidity_percent=75)),
    (VISIBLE, "condensation", dict(ceramic_celsius=40, humidity_percent=93),
     dict(humidity_percent=96)),
], ids=["warm-window", "cool-window", "dlp7000-warm-window", "dlp7000-hot-window",
        "dlp7000-cold-window", "dew-on-ceramic", "dew-on-window", "dlp7000-humidity"])
def test_a_limit_ends_the_light_and_bars_power(dmd, head, fault, good, bad):
    weather(dmd, head, **good)
    dmd.light(head)
    weather(dmd, head)
    assert dmd.board.report(head)["light_on"]

    weather(dmd, head, **bad)
    expect_off(dmd.board.report(head))
    assert (dmd.status(head)["fault"], dmd.faults()[-1]) == (fault, fault)
    assert dmd.refusal(head) == fault

    weather(dmd, head, **good)
    dmd.light(head)


@pytest.mark.parametrize("sensor", ["window_sensor", "humidity_sensor"])
def test_a_sensor_that_stays_silent_is_a_fault(dmd, sensor):
    dmd.light(DISPLAY)
    weather(dmd, DISPLAY, 3.5, **{sensor: "silent"})
    weather(dmd, DISPLAY, **{sensor: "ok"})
    assert dmd.board.report(DISPLAY)["light_on"] and dmd.status(DISPLAY)["fault"] == "none"

    weather(dmd, DISPLAY, 7.5, **{sensor: "silent"})
    expect_off(dmd.board.report(DISPLAY))
    assert dmd.refusal(DISPLAY) == "sensor"
    weather(dmd, DISPLAY, **{sensor: "ok"})
    dmd.light(DISPLAY)


def test_time_at_an_elevated_dew_point_is_counted(dmd):
    def gain(**settings):
        weather(dmd, DISPLAY, **settings)
        before = dmd.status(DISPLAY)["dew_seconds"]
        dmd.board.sleep(6)
        return dmd.status(DISPLAY)["dew_seconds"] - before

    # Dew points of 27.2 and 29.9 C. The limit holds in storage too.
    assert gain(ceramic_celsius=45, ambient_celsius=35, humidity_percent=64) == 0
    assert gain(humidity_percent=75) == pytest.approx(6, abs=1)
    dmd.light(DISPLAY)
    assert gain() == pytest.approx(6, abs=1)
    assert gain(humidity_percent=40) == 0

    file = f"{dmd.hwmon[DISPLAY]}/supervisor/dew_seconds"
    assert dmd.do(f"write {file} 1000", f"write {file} 5", f"write {file} x") == [0, 0, -22]
    status = dmd.status(DISPLAY)
    assert status["dew_seconds"] == 1000
    assert status["dew_seconds_max"] / 86400 == pytest.approx(2 * 365, abs=1)


@pytest.mark.parametrize("head", [INFRARED, ULTRAVIOLET], ids=["ir", "uv"])
def test_a_dlp7000_under_uv_or_ir_keeps_to_20_to_40_c(dmd, head):
    board, seconds = dmd.board, SENSE_MS / 1000
    status = dmd.status(head)
    assert (status["temp1_min"], status["temp1_max"]) == (20000, 40000)

    dmd.show(head)
    assert board.report(head)["level"] == FULL
    weather(dmd, head, seconds, ceramic_celsius=38)
    assert not board.report(head)["light_on"]
    dmd.do(f"off {head}", f"pattern {head} {FULL}", "sleep 50")
    assert not board.report(head)["light_on"]

    weather(dmd, head, seconds, ceramic_celsius=30)
    dmd.light(head)
    weather(dmd, head, seconds, ceramic_celsius=15)
    expect_off(board.report(head))
    weather(dmd, head, seconds, ceramic_celsius=19)
    assert dmd.refusal(head) == "too-cold"
