# SPDX-License-Identifier: GPL-2.0-only
"""Each rule about mirrors, light, the store and heat is broken on purpose, and kept by a hair."""

import ctypes
import re
from dataclasses import replace

import pytest

from board.rig import MS, PARTS, PLANES, SETTLE, US, Rig
from fpga.interface import Command, Control, Flag, Reg, Trigger
from harness import TOP

SWITCHING = dict(zip(PARTS, (1000, 1000, 1250, 1250, 1000)))
LOAD = dict(zip(PARTS, (9000, 9000, 4050, 3072, 9697)))


@pytest.mark.parametrize("part, rate", zip(PARTS, (10000, 10000, 18868, 23137, 9348)))
def test_load_time_sets_each_parts_rate(part, rate):
    def play(length):
        rig = Rig(part).start()
        return rig.play(rig.plane(length=length, load_delay=SWITCHING[part], light_ticks=US))

    fastest = play(SWITCHING[part] + LOAD[part])
    assert fastest.broken() == []
    assert round(fastest.report()["planes_per_second"]) == rate
    assert play(SWITCHING[part] + LOAD[part] - 1).broken() == ["load-time"]


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("field, rule", [("load_delay", "switching-time"),
                                         ("light_start", "light-moving")])
def test_mirrors_are_neither_written_nor_lit_while_they_switch(part, field, rule):
    for ticks, broken in ((SWITCHING[part] - 1, [rule]), (SWITCHING[part], [])):
        rig = Rig(part).start()
        assert rig.play(rig.plane(**{field: ticks})).broken() == broken


def test_mirrors_are_neither_reset_nor_parked_while_they_switch():
    rig = Rig().start()
    again = rig.plane(rows=0, length=999, load_delay=999, light_ticks=0)
    assert rig.play(again).broken() == ["switching-time"]

    rig = Rig().start()
    rig.write(Reg.SETTLE_TICKS, 0)
    rig.play(rig.plane(), ticks=4 * US + LOAD["dlp670re"] + 1)
    assert rig.park().broken() == ["switching-time"]


def phased(phase=450, **fields):
    rig = Rig("dlp7000").start()
    rig.write(Reg.PHASE_TICKS, phase)
    window = {"length": 3072, "light_start": 3 * 450 + SETTLE, "light_ticks": 472, **fields}
    slot = rig.plane(flags=Flag.PHASED, **window)
    return rig.play(rig.plane(length=4322, light_ticks=0), slot, loop=1)


def test_phased_reset_reaches_32552_planes_a_second():
    rig = phased()
    assert rig.broken() == []
    assert round(rig.report()["planes_per_second"]) == 32552


def test_group_resets_are_spaced_and_all_settle_before_the_light():
    assert phased(449).broken() == ["group-spacing"]
    assert phased(light_start=3 * 450 + SETTLE - 1).broken() == ["light-moving"]


def test_half_a_plane_is_not_reset():
    rig = Rig().start()
    rig.play(rig.plane(light_ticks=0), ticks=4 * US + 9000 + 50 * US)
    rig.array("reset", 0xf)
    assert rig.broken() == ["half-plane"]


@pytest.mark.parametrize("refresh, broken", [(0, ["reset-watchdog"]), (9990 * MS, [])])
def test_the_dlpc410_forces_a_reset_after_10_s(refresh, broken):
    rig = Rig("dlp7000").start()
    rig.write(Reg.REFRESH_TICKS, refresh)
    rig.play(rig.plane(flags=Flag.WAIT), trigger=Trigger.IN_ENABLE, ticks=10010 * MS)
    assert rig.broken() == broken


def test_light_on_parked_mirrors():
    rig = Rig(boot_gpios=0x1f)
    rig.write(Reg.CONTROL, Control.LINK)
    rig.array("set_light", 1, 0xffff)
    rig.advance(2 * US)
    assert rig.broken() == ["light-parked"]


def test_light_on_an_unpowered_dmd():
    rig = Rig().start()
    rig.play(rig.plane())
    rig.set("vreset-fail", 1)
    rig.advance(2 * MS)
    assert rig.broken() == ["light-unpowered", "running-unpowered"]


@pytest.mark.parametrize("step_at, broken", [(1249, ["light-actuator"]), (1250, []), (6250, []),
                                             (6251, ["light-actuator"])])
def test_no_light_while_the_actuator_moves(step_at, broken):
    # It moves from 100 to 150 us after the step, and it is dark from 112.5 to 212.5 us.
    rig = Rig("dlp470te", actuator_move_us=50, actuator_tolerance=0).start()
    slots = [rig.plane(flags=Flag.ACTUATOR | step << Flag.STEP_SHIFT, actuator_start=step_at)
             for step in (0, 1)]
    assert rig.play(*slots).broken() == broken


@pytest.mark.parametrize("ticks, broken", [(99, ["light-pulse"]), (100, [])])
def test_shortest_pulse(ticks, broken):
    rig = Rig().start()
    assert rig.play(rig.plane(light_ticks=ticks)).broken() == broken


def test_stop_may_cut_a_pulse_short():
    rig = Rig().start()
    rig.play(rig.plane(), ticks=4 * US + 9000 + SETTLE + 10)
    rig.write(Reg.COMMAND, Command.STOP)
    rig.advance(MS)
    assert (rig.report()["lit_ns"], rig.broken()) == (100, [])


@pytest.mark.parametrize("ticks, bank", [(0, "armed"), (MS, "shown")])
def test_writes_into_a_bank(ticks, bank):
    rig = Rig("dlp7000").start()
    # Every other row of the plane, so that the rows between belong to no bank.
    rig.play(rig.plane(stride=256, rows=384, light_ticks=0), ticks=ticks)
    for address in (64, PLANES - 32, PLANES + 128, PLANES + 224, PLANES + 767 * 128):
        rig.put(address, bytes(32))
    assert rig.broken() == []
    for address in (32, PLANES, PLANES + 256 + 96, PLANES + 766 * 128):
        rig.put(address, bytes(32))
        violation, = rig.take_violations()
        assert violation["rule"] == "bank-write"
        assert violation["text"] == f"32 bytes at {address:#x} fall in the bank that is {bank}"


def test_a_bank_is_free_once_the_next_is_shown():
    rig = Rig().start()
    rig.play(rig.plane()).play(rig.plane(), address=64)
    rig.put(PLANES, bytes(32))
    assert rig.broken() == []


def test_bits_that_were_never_written_are_not_shown():
    rig = Rig().start()
    slot = rig.plane()
    assert rig.play(replace(slot, address=slot.address + rig.stride)).broken() == ["stale-data"]
    rig = Rig().start()
    assert rig.play(rig.plane(rows=100)).broken() == ["stale-data"]


def full_light(part, **world):
    rig = Rig(part, **world).start()
    return rig.play(rig.plane(length=10 * MS, light_ticks=10 * MS - SETTLE), ticks=2000 * MS)


@pytest.mark.parametrize("part, ceramic, broken", [
    ("dlp670re", 83.2, []), ("dlp670re", 83.3, ["temperature"]),
    ("dlp670re", -6.7, []), ("dlp670re", -6.8, ["temperature"]),
    ("dlp7000", 53.7, []), ("dlp7000", 53.8, ["temperature"]), ("dlp7000", -1.4, ["temperature"])])
def test_the_array_is_lit_only_within_its_absolute_limits(part, ceramic, broken):
    assert full_light(part, ceramic_celsius=ceramic).broken() == broken


def test_a_forced_step_is_excused_for_a_while_but_real_heat_is_not():
    rig = full_light("dlp670re")
    rig.set("ceramic-celsius", 100)
    rig.sleep(1.5)
    assert rig.broken() == []
    rig.sleep(0.02)
    assert rig.broken() == ["temperature"]

    rig = full_light("dlp670re", fan_fail=1)
    while rig.report()["array_celsius"] <= 90:
        assert rig.broken() == []
        rig.sleep(0.1)
    assert rig.broken() == ["temperature"]


@pytest.mark.parametrize("part, watts, world, light", [
    ("dlp670re", 54.6, {"uv_share": 0}, "visible"),
    ("dlp670re", 35.4, {}, "ultraviolet"),
    ("dlp800re", 49.05, {}, "visible"),
    ("dlp800re", 22.3, {"ir_share": 0.001}, "infrared"),
    ("dlp470te", 20.66, {"blue_share": 0.5}, "410-475 nm"),
    ("dlp651le", 24.26, {"deep_blue_share": 0.1}, "410-440 nm"),
    ("dlp651le", 21.25, {"aperture_share": 0.01}, "the aperture's"),
    ("dlp7000", 16.2, {"violet": 1, "ceramic_celsius": 17}, "400-420 nm")])
def test_power_density(part, watts, world, light):
    assert full_light(part, light_watts=watts * 0.99, **world).broken() == []
    violation, = full_light(part, light_watts=watts * 1.01, **world).take_violations()
    assert violation["rule"] == "power-density"
    assert violation["text"].startswith(f"{light} light is")


def gated(gates, **world):
    flags = gates * Flag.RED
    rig = Rig("dlp670re", red_power_share=0.3, green_power_share=0.2, blue_power_share=0.5,
              **world).start()
    return rig.play(rig.plane(length=10 * MS, light_ticks=10 * MS - SETTLE, flags=flags),
                    ticks=200 * MS)


@pytest.mark.parametrize("gates, watts", [(1, 7.5), (2, 5), (4, 12.5), (5, 20), (7, 25)])
def test_sources_add_up_and_some_supplies_run_only_one(gates, watts):
    rig = gated(gates)
    assert rig.report()["light_watts"] == pytest.approx(watts, rel=0.002) and rig.broken() == []
    assert gated(gates, sources_together=0).broken() == ["light-supply"] * (gates > 4)


def test_a_narrow_band_may_all_come_from_one_source():
    assert gated(2, light_watts=60, uv_share=0).broken() == []
    assert gated(7, light_watts=60, uv_share=0).broken() == ["power-density"]
    assert gated(2, light_watts=60).broken() == ["power-density"]


def test_violet_light_narrows_the_dlp7000s_temperatures():
    assert full_light("dlp7000", violet=1, light_watts=10).broken() == ["temperature"]


def test_every_rule_is_tested_and_documented():
    library = Rig().library
    library.vb_rule_name.restype = ctypes.c_char_p
    count = len(re.findall(r"^\tVB_RULE_", (TOP / "tests/board/model/rules.h").read_text(), re.M))
    tests = "".join(path.read_text() for path in TOP.glob("tests/board/test_*_rules.py"))
    manual = (TOP / "Documentation/board.rst").read_text()
    assert count
    for name in (library.vb_rule_name(rule).decode() for rule in range(count)):
        assert f'"{name}"' in tests and f"\n{name} " in manual
