# SPDX-License-Identifier: GPL-2.0-only
"""A light that the gates do not switch: what leaves the array, its heat, and its rules."""

from dataclasses import replace

import numpy as np
import pytest

from board.rig import DOWN, MS, PARTS, SETTLE, US, Rig
from fpga.interface import Command, Control, Flag, Pause, Reg, Slot, Status

SOURCE, SHUTTER, SHUTTER_CLOSED = range(24, 27)
WHITE = Flag.RED | Flag.GREEN | Flag.BLUE
RUNNING = Control.LINK | Control.RUN | Control.LIGHT
DARK = 16
CORNER = (0, 0, 64, 8)


def constant(part="dlp7000", dark=True, **world):
    """Idle, with the shutter open if there is one"""
    rig = Rig(part, **world).start()
    rig.write(Reg.CONTROL, RUNNING | DARK * dark)
    rig.advance(MS)
    rig.set("source", "constant")
    return rig.pins((SOURCE, 1), (SHUTTER, 1), wait=10 * MS)


def shown(rig, bits=1, ticks=200 * US, flags=0):
    return rig.plane(bits, WHITE | flags, length=ticks, light_start=0, light_ticks=ticks)


def off(rig, ticks=200 * US, flags=0):
    return Slot(0, 0, 0, rig.rows, Flag.FILL | Flag.GLOBAL | flags, ticks, SETTLE, 0, 0)


def leaves(rig, ticks=10 * MS):
    """For how many ns of so long"""
    before = rig.report()["lit_ns"]
    rig.advance(ticks)
    return rig.report()["lit_ns"] - before


def test_idle_mirrors_pass_half_of_the_beam():
    rig = constant(dark=False)
    assert np.abs(rig.capture(region=CORNER) - 0.5).max() < 0.01
    assert rig.broken() == ["light-idle"]


@pytest.mark.parametrize("part", PARTS)
def test_with_dark_they_pass_none_and_are_still_reset(part):
    rig = constant(part)
    resets = rig.report()["resets"]
    assert leaves(rig) == 0 and rig.report()["resets"] == resets + 10
    assert not rig.capture(region=CORNER).any()
    assert rig.broken() == []


def test_interface_1_1_has_no_dark():
    rig = constant(interface_minor=1)
    assert not rig.read(Reg.CONTROL) & DARK
    assert rig.broken() == ["light-idle"]


@pytest.mark.parametrize("phase_us", [0, 20, 500, 1000, 1020, 1500])
def test_dark_takes_effect_within_two_loads(phase_us):
    rig = constant(dark=False)
    rig.advance(2 * MS - rig.now % (2 * MS) + phase_us * US)
    rig.write(Reg.CONTROL, RUNNING | DARK)
    rig.advance(2 * 3072 + 2 * SETTLE + 10)
    assert rig.broken() == ["light-idle"]
    assert leaves(rig) == 0


@pytest.mark.parametrize("how", ["stop", "end", "pause", "watchdog", "underrun"])
def test_whatever_ends_a_program_turns_the_mirrors_off(how):
    rig = constant()
    rig.play(shown(rig, flags=Flag.MARK), repeat=12 if how == "end" else 0)
    assert leaves(rig, 100 * US) == 100_000
    if how == "underrun":
        rig.set("underrun", 1)
    elif how != "end":
        rig.write(*{"stop": (Reg.COMMAND, Command.STOP), "pause": (Reg.PAUSE, Pause.AT_MARK),
                    "watchdog": (Reg.WATCHDOG_TICKS, 1)}[how])
    rig.advance(500 * US)
    assert leaves(rig) == 0 and rig.broken() == []


def test_a_program_is_taken_only_after_the_mirrors_are_off():
    rig = constant()
    slot = shown(rig)
    rig.play(slot).write(Reg.COMMAND, Command.STOP)
    switches = rig.report()["switches"]
    rig.arm([slot])
    rig.advance(3072)
    assert rig.read(Reg.STATUS) & Status.ARMED and rig.quiet_ticks() > 0
    assert leaves(rig, 200 * US) < 170_000 and rig.report()["switches"] == switches + 1
    assert rig.broken() == []


@pytest.mark.parametrize("crossing_us", [0, 6.25, 10])
def test_an_exposure_lasts_from_one_crossing_to_the_next(crossing_us):
    rig = constant(mirror_crossing_us=crossing_us)
    bits = [rig.noise(seed) for seed in range(2)]
    first, second = (replace(shown(rig, it, ticks, Flag.MARK | Flag.TRIGGER_OUT), trigger_ticks=US)
                     for it, ticks in zip(bits, (100 * US, 300 * US)))
    rig.record("images")
    rig.play(first, second, off(rig), repeat=1)
    seen = rig.exposures()
    assert [it["lit_ns"] for it in seen] == [100_000, 300_000]
    for number, it in enumerate(seen):
        (pulse,) = it["pulses"]
        assert it["start_ns"] - pulse["start_ns"] == crossing_us * 1000
        assert (rig.exposure(number) == bits[number][..., None]).all()
    assert rig.broken() == []


def test_the_capture_and_the_waveform_follow_the_mirrors_and_not_the_gates():
    rig = constant()
    bits = rig.noise(0)
    brief = rig.plane(bits, Flag.RED, length=300 * US, light_ticks=250 * US)
    rig.play(off(rig), brief, shown(rig, 1 - bits, 100 * US), off(rig))
    assert np.allclose(rig.capture(), (0.25 + 0.5 * bits)[..., None])
    assert [(it["start_ns"], it["lit_ns"], len(it["light"]))
            for it in rig.waveform(region=CORNER)["pulses"]] == [(206_250, 300_000, 3),
                                                                 (506_250, 100_000, 3)]
    assert rig.broken() == []


def test_a_picture_that_stays_with_the_gates_shut_is_stray_light():
    for dark_us, broken in ((100, []), (110, ["light-stray"])):
        rig = constant()
        slot = rig.plane(1, WHITE, length=(100 + dark_us) * US, light_start=0)
        assert rig.play(slot).broken() == broken

    rig = constant()
    assert rig.play(shown(rig), shown(rig, flags=Flag.WAIT)).broken() == ["light-stray"]


def test_mirrors_rest_and_park_only_behind_a_closed_shutter():
    for ticks, early in ((6 * MS, True), (8 * MS, False)):
        rig = constant(shutter="ok").pins((SHUTTER, 0), wait=ticks)
        rig.write(Reg.CONTROL, RUNNING)
        rig.advance(10 * MS)
        assert rig.broken() == ["light-idle"] * early

        rig = constant(shutter="ok").pins((SHUTTER, 0), wait=ticks)
        assert rig.report()["beam"]["shutter"] == ("closing" if early else "closed")
        rig.array("set_pin", 7, False)
        rig.advance(US)
        assert rig.broken() == ["light-parked"] * early


def test_parked_mirrors_pass_a_little_and_nobody_is_blamed_who_cannot_stop_it():
    rig = Rig("dlp7000", source="constant", parked_share=0.02)
    assert np.allclose(rig.capture(region=CORNER), 0.02, atol=1e-4)
    report = rig.report()
    assert report["beam"]["parked_ns"] == report["time_ns"] and rig.broken() == []

    rig.set("source-enable", 1)
    assert not rig.capture(region=CORNER).any() and rig.broken() == []
    assert rig.pins((SOURCE, 1)).broken() == [], "the permit is low"
    rig.set("interface-minor", 1)
    assert rig.pins((SOURCE, 1)).broken() == ["light-parked", "light-unpowered"]
    assert constant().park().pins(*DOWN).broken() == []


@pytest.mark.parametrize("line, world", [
    (SHUTTER, {"shutter": "ok", "shutter_open_us": 3000, "shutter_close_us": 5000}),
    (SOURCE, {"source_enable": 1, "source_on_us": 3000, "source_off_us": 5000})])
def test_half_of_the_light_passes_while_it_comes_or_goes(line, world):
    rig = constant(**world).pins((line, 0))
    rig.play(shown(rig, ticks=100 * MS, flags=Flag.MARK), off(rig), repeat=1)
    rig.record("exposures")
    # The second time, it turns round half way.
    rig.pins((line, 1), (line, 0), wait=20 * MS).pins((line, 1), wait=1500 * US)
    rig.pins((line, 0), wait=70 * MS)
    (seen,) = rig.exposures()
    dose_us = sum(it["lit_ns"] * it["level"] for it in seen["planes"]) / 0xffff / 1000
    assert dose_us == pytest.approx(20_000 - 1500 + 2500 + (1500 + 2500) / 4, abs=5)
    assert rig.broken() == []


def test_a_shutter_sticks_and_its_switch_tells():
    def closed(*steps):
        return bool(rig.pins(*steps).inputs() >> SHUTTER_CLOSED & 1)

    rig = constant(shutter="ok")
    rig.gpio(SHUTTER, False)
    assert not closed() and 0 < rig.quiet_ticks() <= 8 * MS
    assert closed((SHUTTER, 0))
    rig.set("shutter", "stuck-closed")
    assert closed((SHUTTER, 1)) and closed((SHUTTER, 0))
    rig.set("shutter", "stuck-open")
    assert closed((SHUTTER, 0)) and not closed((SHUTTER, 1)) and not closed((SHUTTER, 0))
    assert "light-parked" in rig.park().broken()


def test_the_beam_heats_the_array_whatever_the_mirrors_show():
    rig = constant(shutter="ok", fan_fail=1, cooling_time_us=1e6)
    assert leaves(rig, 200 * MS) == 0
    assert rig.report()["light_watts"] == pytest.approx(19.34, rel=0.01) and rig.broken() == []
    rig.sleep(3)
    assert rig.broken() == ["temperature"]
    rig.pins((SHUTTER, 0)).broken()
    rig.sleep(0.2)
    assert rig.report()["light_watts"] == 0 and rig.broken() == []
