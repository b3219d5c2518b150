# SPDX-License-Identifier: GPL-2.0-only
"""The settings, the heat, and the model's promise of when it can be left alone."""

import random

import pytest

from board.rig import (FAN, FAULT, LOGIC, MS, PARTS, POWER_FAIL, POWER_GOOD, SETTLE, UP, US, VBIAS,
                       Rig)
from fpga.interface import Command, Control, Error, Flag, Irq, Reg, Status, Trigger
from harness import TOP, BoardError, Model


def lit(part, **world):
    rig = Rig(part, **world).start()
    return rig.play(rig.plane(length=1000 * MS, light_ticks=1000 * MS - SETTLE), ticks=200 * MS)


@pytest.mark.parametrize("part, array", [("dlp670re", 61.75), ("dlp800re", 66.6),
                                         ("dlp470te", 67.25), ("dlp651le", 65.2)])
def test_the_datasheets_worked_temperatures(part, array):
    assert lit(part, ceramic_celsius=55).report()["array_celsius"] == pytest.approx(array, abs=0.01)


@pytest.mark.parametrize("part", PARTS)
def test_the_cooler_holds_35_c_and_the_fan_matters(part):
    rig = lit(part)
    rig.sleep(19.8)
    assert 31.2 < rig.report()["ceramic_celsius"] < 31.5
    rig.sleep(200)
    assert rig.report()["ceramic_celsius"] == pytest.approx(35, abs=0.01)
    rig.pins((FAN, 1)).sleep(200)
    assert rig.report()["ceramic_celsius"] == pytest.approx(31, abs=0.01)
    assert rig.broken() == []


def test_power_good_and_the_fault_lines_follow_the_rails():
    rig = Rig(interlock="open").pins((LOGIC, 1), wait=MS)
    assert rig.inputs() == 0
    assert rig.pins(*UP).inputs() == 1 << POWER_GOOD
    rig.set("vbias-fail", 1)
    assert rig.inputs() == 1 << POWER_GOOD | 1 << FAULT + VBIAS
    rig.advance(rig.quiet_ticks())
    assert rig.inputs() == 1 << FAULT + VBIAS
    assert rig.report()["volts"]["vbias"] == 15.5


def test_a_setting_can_wait_for_an_edge_and_then_a_time():
    rig = Rig()
    rig.set("power-fail", 1, on="logic-rise", nth=2, after_us=7)
    rig.pins((LOGIC, 1), (LOGIC, 0)).pins((LOGIC, 1), wait=7 * US - 1)
    assert not rig.inputs() >> POWER_FAIL & 1
    rig.advance(1)
    assert rig.inputs() >> POWER_FAIL & 1


@pytest.mark.parametrize("name, error, mirrors", [("power-fail", Error.POWER_FAIL, "parked"),
                                                  ("underrun", Error.UNDERRUN, "idle")])
def test_a_fault_puts_the_light_out_without_the_cpu(name, error, mirrors):
    rig = Rig().start()
    rig.play(rig.plane()).set(name, 1)
    rig.advance(MS)
    report = rig.report()
    assert (report["error"], report["mirrors"], report["light_on"]) == (error, mirrors, False)
    assert rig.broken() == []


def test_a_wrong_dmd_stays_parked():
    rig = Rig("dlp7000", dmd_type=15).start()
    assert rig.read(Reg.STATUS) == 15 << 8 | Status.LINK_READY | Status.PARKED


def test_a_lost_interrupt_is_still_pending():
    rig = Rig(irq_lost=1).start()
    assert not rig.play(rig.plane()).irq()
    rig.set("irq-lost", 0)
    assert rig.irq()


@pytest.mark.parametrize("seed", range(8))
def test_no_interrupt_comes_within_the_quiet_time(seed):
    """QEMU sleeps for that long, so an interrupt inside it would reach the guest late."""
    dice, rig, events = random.Random(seed), Rig("dlp7000").start(), 0
    planes = [rig.plane(flags=flags, length=length * US)
              for flags in (0, 0, 0, Flag.WAIT) for length in (120, 333, 5000)]
    rig.write(Reg.WATCHDOG_TICKS, 30 * MS)
    rig.set("trigger-period-us", 700)
    rig.set("trigger", 1000000)
    for step in range(300):
        if dice.random() < 0.2:
            rig.write(Reg.ERROR, Error.WATCHDOG)
            rig.write(Reg.COMMAND, Command.FEED)
        if dice.random() < 0.2 and not rig.read(Reg.STATUS) & Status.ARMED:
            rig.arm(dice.choices(planes, k=dice.randint(1, 5)), 512 * step,
                    repeat=dice.randrange(3), trigger=Trigger.IN_ENABLE | Trigger.DROP_EARLY)
        rig.write(Reg.IRQ_STATUS, 0xf)
        rig.advance(rig.quiet_ticks() - 1)
        assert not rig.irq()
        rig.advance(1)
        events += bool(rig.read(Reg.IRQ_STATUS) & Irq.FRAME)
    assert events > 5
    assert rig.broken() == []


def test_heads_share_nothing():
    model = Model("dlp7000", "dlp470te")
    model.write(Reg.CONTROL, Control.LINK, head=1)
    assert model.read(0x08, head=-1) == 2
    assert [model.report(head)["pins"]["link"] for head in (0, 1)] == [False, True]
    assert {it["head"] for it in model.report()["violations"]} == {1}


@pytest.mark.parametrize("words, message", [
    (["set", "colour", "1"], "there is no setting 'colour'"),
    (["set", "ceramic-celsius", "hot"], "is 'hot'; it must be a number from -60 to 200"),
    (["set", "ceramic-celsius", "nan"], "from -60 to 200"),
    (["set", "vbias-fail", "0.5"], "whole number"),
    (["set", "actuator-order", "0112"], "digits 0123 in some order"),
    (["set", "sensor", "mute", "--after-us", "5"], "ok, silent, hung or open"),
    (["set", "underrun", "1", "--on", "vbias"], "PIN-rise or PIN-fall"),
    (["set", "underrun", "1", "--nth", "2"], "--nth counts the edges that --on names"),
    (["record", "frames", "0.5"], "the count is '0.5'; it must be a whole number"),
    (["set", "underrun"], "'set' takes 2 arguments, not 1"),
    (["report", "--head", "1"], "--head is '1'; it must be a number from 0 to 0"),
    (["begin-capture", "--region", "1900,0,21,1"], "within 1920x1200"),
    (["exposure", "0", "png"], "no image has been recorded"),
    (["dance"], "there is no command 'dance'")])
def test_a_bad_command_is_refused_with_the_reason(words, message):
    with pytest.raises(BoardError, match=message):
        Rig().command(*words)


def test_every_setting_is_documented():
    manual = (TOP / "Documentation/board.rst").read_text()
    names = Rig().command("settings").decode().split()
    assert names
    assert [name for name in names if f"``{name}``" not in manual] == []
