# SPDX-License-Identifier: GPL-2.0-only
"""The rules about TI's chipset, its controller and a lost reset are broken on purpose."""

import pytest

from board.rig import LOGIC, MS, PARTS, Rig
from fpga.interface import Control, Reg
from harness import Model

ENABLE, LIGHT = 1, 2


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("wait_ms, broken", [(40, False), (3, True)])
def test_logic_has_to_outlast_the_chipsets_rails(part, wait_ms, broken):
    rig = Rig(part, wiring="chipset").pins((LOGIC, 1))
    rig.write(Reg.CONTROL, Control.LINK)
    rig.advance(230 * MS)
    assert all(rig.report()["volts"].values())
    rig.park(wait_ms * MS).pins((LOGIC, 0))
    assert ("logic-last" in rig.broken()) == broken


def test_the_core_is_left_alone_until_its_reset_is_over():
    model = Model("dlp7000")
    for held, wait_ms, rules in (1, 1, ["core-in-reset"]), (0, 0, ["core-in-reset"]), (0, 1, []):
        model.set("core-reset", held)
        model.advance(wait_ms * MS)
        assert bool(model.read(Reg.GEOMETRY)) != bool(rules) and broken(model) == rules


def controller(video=(1280, 800), start_ms=2000, light="pwm"):
    model = Model("dlp651le")
    model.set("light", light)
    model.set("wiring", "controller")
    model.library.vb_board_video(model.board, 0, *video)
    model.library.vb_board_dim(model.board, 0, 0xffff)
    for line, wait_ms in (LOGIC, 5), (ENABLE, start_ms), (LIGHT, 1):
        model.gpio(line, True)
        model.advance(wait_ms * MS)
    return model


def broken(model):
    return [it["rule"] for it in model.take_violations()]


def test_a_controllers_light_needs_video_and_ready():
    assert broken(controller()) == []
    assert broken(controller(video=(0, 0))) == ["video-first"]
    assert broken(controller(start_ms=1999)) == ["light-parked"]


@pytest.mark.parametrize("line, wait_ms, rules", [
    (0, 0, ["video-first"]), (1, 4, []), (1, 6, ["video-first"])])
def test_light_must_follow_a_receivers_signal(line, wait_ms, rules):
    model = controller()
    model.set("signal-line", line)
    model.set("video-unplugged", 1)
    model.advance(wait_ms * MS)
    model.gpio(LIGHT, False)
    assert broken(model) == rules

    model.advance(100 * MS)
    model.set("video-unplugged", 0)
    model.gpio(LIGHT, True)
    assert broken(model) == ["video-first"]


@pytest.mark.parametrize("gaps_ms, rules", [
    ([], []), ([16], []), ([17], ["video-first"]), ([1, 1], ["video-first"])])
def test_the_boot_loaders_video_may_be_restarted_once(gaps_ms, rules):
    model = Model("dlp651le")
    model.set("wiring", "controller")
    model.set("boot-picture", 0x8000)
    model.advance(MS)
    for gap_ms in gaps_ms:
        for size, ms in ((0, 0), gap_ms), ((1280, 800), 50):
            model.library.vb_board_video(model.board, 0, *size)
            model.advance(ms * MS)
    assert model.report()["light_on"] and broken(model) == rules


@pytest.mark.parametrize("light, lit", [
    ("controller", [False, True, False, False, False]),
    ("controller-alone", [False, True, True, True, False])])
def test_a_controllers_own_light_lasts_until_it_has_parked(light, lit):
    model = controller(start_ms=10, light=light)
    seen = [model.report()["light_on"]]
    for line, high, ms in (LIGHT, 1, 2000), (LIGHT, 0, 1), (ENABLE, 0, 19), (ENABLE, 0, 2):
        model.gpio(line, high)
        model.advance(ms * MS)
        seen.append(model.report()["light_on"])
    assert seen == lit and broken(model) == []


@pytest.mark.parametrize("wait_ms, rules", [(20, []), (19, ["park-time"])])
def test_a_controller_needs_its_time_to_park(wait_ms, rules):
    model = controller()
    for line, ms in (LIGHT, 1), (ENABLE, wait_ms), (LOGIC, 10):
        model.gpio(line, False)
        model.advance(ms * MS)
    assert broken(model) == rules


@pytest.mark.parametrize("minor, error, rules", [(0, 0, ["reset-lost"]), (1, 0x28, [])])
def test_only_interface_1_1_notices_a_lost_reset(minor, error, rules):
    rig = Rig("dlp7000", interface_minor=minor).start()
    rig.play(rig.plane())
    rig.set("lose-reset", 1)
    rig.advance(MS)
    assert (rig.read(Reg.ERROR), rig.broken()) == (error, rules)
