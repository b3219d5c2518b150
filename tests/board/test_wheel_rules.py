# SPDX-License-Identifier: GPL-2.0-only
"""The colour wheel: its lock, the colours that it gives, and its rules."""

import zlib

import numpy as np
import pytest

from board.rig import MS, SETTLE, US, Rig
from board.test_ungated_rules import DARK
from fpga.interface import TIME, Command, Error, Flag, Irq, Pause, Reg, Slot, Status, Trigger
from harness import BoardError

# 7,200 rpm, to within 0.1%
DEGREE = 2316
TURN = 360 * DEGREE
SEGMENTS = [(["red"], 100), (["red", "green"], 40), (["green"], 110),
            (["red", "green", "blue"], 30), (["blue"], 80)]
WHEEL = {"wheel_segments": "R100,Y40,G110,W30,B80", "wheel_spoke_degrees": 8,
         "wheel_index_degrees": 20, "light_watts": 1}


def laser(**world):
    return Rig("dlp7000", **{"source": "wheel", "wheel_phosphor": 1, **WHEEL, **world}).start()


def spin(rig, turn=TURN, gain=6, offset=20):
    for register, value in ((Reg.WHEEL_OFFSET, turn * offset // 360), (Reg.WHEEL_GAIN, gain),
                            (Reg.WHEEL_WINDOW, turn // 180), (Reg.WHEEL_TICKS, turn)):
        rig.write(register, value)
    return rig


def locked(rig):
    return bool(rig.read(Reg.STATUS) & Status.LOCKED)


def lock(rig, **registers):
    spin(rig, **registers).sleep(8)
    assert locked(rig)
    return rig


def turn_of(rig, margin=6):
    """A slot for each segment, lit but for so many degrees at each end."""
    return [rig.plane(length=degrees * DEGREE, light_start=round(margin * DEGREE),
                      light_ticks=round((degrees - 2 * margin) * DEGREE))
            for _, degrees in SEGMENTS]


def show(rig, slots=None, trigger=0):
    return rig.play(*slots or turn_of(rig), trigger=Trigger.WHEEL | trigger, ticks=5 * TURN)


@pytest.mark.parametrize("rpm, gain", [(3600, 3), (7200, 6), (14400, 9)])
@pytest.mark.parametrize("inertia_ms", [250, 500, 2000])
def test_the_lock_holds_through_jitter_and_drift(rpm, gain, inertia_ms):
    rig = spin(laser(wheel_inertia_us=1000 * inertia_ms), 2 * round(3e9 / rpm), gain)
    rig.sleep(45)
    wheel = rig.report()["wheel"]
    assert wheel["locked"] and wheel["losses"] == 0 and wheel["rpm"] == pytest.approx(rpm, rel=1e-3)
    assert 0 < wheel["worst_degrees"] < 2
    # No drive can get it there sooner.
    assert -inertia_ms * np.log(1 - rpm / 16100) < wheel["lock_ns"] / 1e6 < 10_000
    assert rig.read(Reg.WHEEL_PERIOD) == pytest.approx(6e9 / rpm, rel=2e-3)
    assert rig.read(Reg.WHEEL_SPEED) == pytest.approx(65535 * rpm / 16000, rel=0.15)


def test_jitter_and_drift_each_move_the_index():
    def worst(**world):
        rig = lock(laser(**{"wheel_jitter_us": 0, "wheel_drift_ppm": 0, **world}))
        phases = []
        for _ in range(300):
            rig.sleep(0.1)
            phases.append(rig.read(Reg.WHEEL_PHASE) + 2 ** 31 & 0xffffffff)
        return np.ptp(phases) / US

    assert worst() < 1 and 15 < worst(wheel_jitter_us=10) < 60 and worst(wheel_drift_ppm=5000) > 2


def test_the_light_has_the_colour_of_the_wheels_angle():
    rig = lock(laser())
    assert show(rig).broken() == []
    pulses = rig.waveform(region=(0, 0, 1, 1))["pulses"]
    assert [it["light"] for it in pulses] == [colours for colours, _ in SEGMENTS]
    assert rig.capture(region=(0, 0, 1, 1)) == pytest.approx(1)

    # The same program, on a wheel whose mark is elsewhere
    rig.set("wheel-index-degrees", 20 + 80)
    assert rig.waveform(region=(0, 0, 1, 1))["pulses"][0]["light"] == ["blue"]
    assert rig.broken() == ["light-spoke"]


@pytest.mark.parametrize("spoke, margin, broken", [
    (8, 4.05, []), (8, 3.95, ["light-spoke"]), (15, 7.55, []), (15, 7.45, ["light-spoke"])])
def test_light_in_a_spoke(spoke, margin, broken):
    rig = lock(laser(wheel_spoke_degrees=spoke, wheel_jitter_us=0, wheel_drift_ppm=0))
    assert show(rig, turn_of(rig, margin)).broken() == broken


def test_the_gates_are_shut_until_the_lock():
    rig = show(spin(laser()))
    assert rig.report()["frames"] and rig.report()["lit_ns"] == 0 and not rig.report()["light_on"]
    rig.write(Reg.IRQ_ENABLE, Irq.LOCK)
    while not rig.irq():
        assert not locked(rig)
        rig.advance(rig.quiet_ticks())
    assert locked(rig) and rig.report()["lit_ns"] == 0
    rig.sleep(1)
    assert rig.report()["lit_ns"] > 0.8e9 and rig.broken() == []


@pytest.mark.parametrize("world, broken", [
    ({}, ["light-before-lock", "phosphor-stopped"]), ({"wheel_phosphor": 0}, ["light-before-lock"]),
    ({"wheel_fitted": 1}, []),
    ({"wheel_fitted": 1, "interface_minor": 1}, ["light-before-lock", "phosphor-stopped"])])
def test_a_driver_that_knows_of_no_wheel(world, broken):
    rig = laser(**world)
    assert rig.play(rig.plane()).broken() == broken


@pytest.mark.parametrize("fault", ["wheel-stall", "wheel-index-lost"])
@pytest.mark.parametrize("degrees", [1, 120, 359])
def test_a_lost_index_ends_the_light_within_a_turn(fault, degrees):
    rig = show(lock(laser()))
    rig.advance((rig.read(Reg.FRAME_TIME) + (degrees + 700) * DEGREE - rig.read(TIME, -1))
                % 2 ** 32)
    rig.set(fault, 1)
    rig.sleep(0.1)
    report = rig.report()
    assert report["response"]["light_off_ns"] == pytest.approx((362 - degrees) * DEGREE * 10,
                                                               abs=DEGREE * 10)
    assert report["last_lit_ns"] <= report["response"]["start_ns"] + 10 * 362 * DEGREE
    assert (report["error"], report["wheel"]["drive"], report["mirrors"]) == (Error.WHEEL, 0,
                                                                              "idle")
    assert rig.broken() == []

    rig.set(fault, 0)
    rig.write(Reg.WHEEL_TICKS, TURN)
    rig.write(Reg.ERROR, Error.WHEEL)
    rig.sleep(8)
    assert show(rig).report()["light_on"] and rig.broken() == []


@pytest.mark.parametrize("fault, broken", [("wheel-stall", ["index-lost", "phosphor-stopped"]),
                                           ("wheel-index-lost", ["index-lost"])])
def test_a_serializer_that_ignores_a_lost_index(fault, broken):
    rig = show(lock(laser()))
    rig.set(fault, 1)
    rig.write(Reg.COMMAND, Command.STOP)
    rig.write(Reg.WHEEL_TICKS, 0)
    rig.play(rig.plane(), address=4096, ticks=TURN * 9 // 10)
    assert rig.broken() == []
    rig.advance(TURN * 12 // 10)
    assert set(rig.broken()) - {"light-before-lock"} == set(broken)


def test_a_wheel_that_strays_gets_its_light_back():
    rig = show(lock(laser()))
    rig.set("wheel-top-rpm", 15500)
    rig.sleep(0.15)
    assert not locked(rig) and not rig.report()["light_on"] and rig.read(Reg.ERROR) == 0
    rig.sleep(5)
    assert rig.report()["light_on"] and rig.broken() == []


def ungated():
    """A source that always shines, with the mirrors off"""
    rig = Rig("dlp7000", **WHEEL).start()
    rig.write(Reg.CONTROL, rig.read(Reg.CONTROL) | DARK)
    rig.advance(MS)
    rig.set("source", "constant")
    return rig


def mirror_timed(rig, margin=6):
    """The mirrors are off for so many degrees at each end of a segment."""
    off = Slot(rows=rig.rows, flags=Flag.GLOBAL | Flag.FILL, length=margin * DEGREE,
               load_delay=SETTLE)
    return [slot for _, degrees in SEGMENTS for ticks in [(degrees - 2 * margin) * DEGREE]
            for slot in (off, rig.plane(length=ticks, light_start=0, light_ticks=ticks), off)]


@pytest.mark.parametrize("margin, broken", [(6, []), (3, ["light-spoke"])])
def test_without_gates_the_mirrors_must_be_off_in_a_spoke(margin, broken):
    rig = lock(ungated())
    assert show(rig, mirror_timed(rig, margin)).broken() == broken
    pulses = rig.waveform(region=(0, 0, 1, 1))["pulses"]
    assert [it["light"] for it in pulses] == [colours for colours, _ in SEGMENTS]


def test_without_gates_the_mirrors_are_off_unless_it_is_locked():
    rig = ungated()
    assert rig.play(*mirror_timed(rig)).broken() == ["light-before-lock"]

    rig = spin(ungated())
    assert show(rig, mirror_timed(rig)).report()["lit_ns"] == 0
    rig.sleep(8)
    rig.set("wheel-stall", 1)
    rig.sleep(0.1)
    report = rig.report()
    assert report["lit_ns"] and rig.broken() == []
    assert report["last_lit_ns"] - report["response"]["start_ns"] < 15 * TURN


def test_passes_begin_on_the_beat_and_odd_ones_on_the_half_beat():
    rig = laser(wheel_segments="none")
    start = rig.read(TIME, -1) + MS
    spin(rig).write(Reg.WHEEL_START, start)
    beat = rig.now + MS + 20 * DEGREE
    bits = [rig.noise(seed) for seed in (0, 1)]
    rig.put(0, b"".join(bytes(rig.plane(it, length=TURN * 5 // 2 - short))
                        for it, short in zip(bits, (0, 1000))))
    rig.advance(2 * MS)
    rig.record("frames")
    for register, value in ((Reg.NEXT_SLOTS, 1), (Reg.NEXT_TRIGGER, Trigger.WHEEL |
                                                  Trigger.ALTERNATE), (Reg.COMMAND, Command.ARM)):
        rig.write(register, value)
    rig.advance(12 * TURN)
    assert [(it["start_ns"] // 10 - beat, it["crc"]) for it in rig.frames()] == [
        (TURN + TURN * 5 // 2 * n, zlib.crc32(np.packbits(bits[n % 2]))) for n in range(4)]


def test_a_pause_ends_on_a_beat():
    rig = show(lock(laser()))
    rig.write(Reg.PAUSE, Pause.AT_PASS)
    rig.advance(2 * TURN + 100 * DEGREE)
    assert rig.read(Reg.STATUS) & Status.PAUSED
    rig.write(Reg.PAUSE, 0)
    before = rig.report()["lit_ns"]
    rig.advance(5 * TURN)
    assert rig.report()["lit_ns"] > before and rig.broken() == []


@pytest.mark.parametrize("text", ["", "R120,G120", "R120,G120,X120", "R360,", "R-10,G370",
                                  "R40," * 8 + "G40"])
def test_segments_that_make_no_wheel(text):
    with pytest.raises(BoardError, match="add up to 360"):
        Rig().set("wheel-segments", text)
