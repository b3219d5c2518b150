# SPDX-License-Identifier: GPL-2.0-only
"""A waveform has the light of each slot at its time, and adds up to what a capture shows."""

import numpy as np
import pytest

from board.rig import MS, SETTLE, US, Rig
from fpga.interface import Flag, Reg
from harness import BoardError
from harness.measures import COLOURS, Colour


def test_each_pulse_has_its_time_its_sources_and_its_mirrors():
    rig = Rig("dlp7000").start()
    a, b = rig.noise(1), rig.noise(2)
    rig.play(rig.plane(a, Flag.BLUE), rig.plane(a, light_ticks=0),
             rig.plane(b, Flag.RED | Flag.GREEN | Flag.INTERLEAVED | Flag.INVERT, light_ticks=US))
    assert rig.waveform(region=(5, 700, 30, 8)) == {"frame_ns": 600_000, "pulses": [
        {"start_ns": 12_500, "lit_ns": 100_000, "light": ["blue"],
         "on": list(a[700:708, 5:35].mean(axis=0))},
        {"start_ns": 412_500, "lit_ns": 1000, "light": ["red", "green"],
         "on": list(1 - b[700:708, 5:35].mean(axis=0))}]}
    assert rig.waveform()["pulses"][0]["on"] == pytest.approx(a.mean(axis=0), abs=1e-6)

    rig.write(Reg.LEVEL, 0x3fff)
    assert [it["level"] for it in rig.waveform()["pulses"]] == pytest.approx([0.25] * 2, abs=1e-4)
    rig.write(Reg.LEVEL, 0)
    assert rig.waveform()["pulses"] == []


def test_a_pulse_stays_whole_when_time_passes_in_small_steps():
    rig = Rig("dlp7000").start()
    rig.play(rig.plane()).command("begin-waveform")
    for _ in range(60):
        rig.advance(7 * US)
    assert rig.command("end-waveform").count(b'"lit_ns": 100000,') == 1


@pytest.mark.parametrize("steps", [4, 1])
@pytest.mark.parametrize("region", [(0, 0, 40, 3), (41, 21, 40, 2), (3801, 2155, 39, 5)])
def test_the_pixels_are_those_of_a_capture(steps, region):
    rig = Rig("dlp470te", actuator_order="2031", actuator_lead_us=0, actuator_move_us=50).start()
    rig.play(*[rig.plane(rig.noise(step), Flag.ACTUATOR | step << Flag.STEP_SHIFT,
                         light_start=50 * US) for step in range(steps)])
    captured = rig.capture(region=region)
    still = Colour(rig.waveform(region=region), "red").still
    assert still == pytest.approx(captured[..., 0].mean(axis=0), abs=1e-5)
    assert np.abs(rig.capture(region=region, follow=0) - captured).max() < 1e-5


def test_the_models_following_eye_agrees_with_the_measures():
    rig = Rig("dlp7000").start()
    colours = [Flag.RED, Flag.GREEN, Flag.RED | Flag.GREEN | Flag.BLUE, Flag.BLUE]
    rig.play(*[rig.plane(rig.noise(i), flags, light_ticks=(150 - 40 * i) * US)
               for i, flags in enumerate(colours)])
    waveform = rig.waveform(region=(100, 9, 208, 4))
    seen = rig.capture(region=(100, 9, 200, 4), follow=8).mean(axis=0)
    for channel, name in enumerate(COLOURS):
        assert seen[:, channel] == pytest.approx(Colour(waveform, name).followed()[:200], abs=1e-5)


@pytest.mark.parametrize("speed", [8, -8])
def test_a_following_eye_sees_a_line_where_it_was_when_the_light_came(speed):
    rig = Rig("dlp7000").start()
    line = np.arange(1024) == 500
    rig.play(rig.plane(0, light_ticks=0), rig.plane(line, light_start=100 * US, light_ticks=US))
    seen = rig.capture(region=(0, 0, 1024, 1), follow=speed)[0, :, 0]
    assert seen == pytest.approx(np.roll(line, -speed * 3 // 4), abs=0.011)


def test_what_has_no_waveform_is_refused():
    rig = Rig("dlp7000").start()
    with pytest.raises(BoardError, match="no waveform was begun"):
        rig.command("end-waveform")
    with pytest.raises(BoardError, match="no program is playing"):
        rig.waveform()
    with pytest.raises(BoardError, match="within 1024x768"):
        rig.waveform(region=(1000, 0, 25, 1))
    with pytest.raises(BoardError, match="--follow"):
        rig.capture(follow=1000)
    with pytest.raises(BoardError, match="display controller"):
        Rig(wiring="controller").waveform()

    rig.play(*[rig.plane(length=50 * US, light_start=SETTLE, light_ticks=US)] * 4097, ticks=MS)
    with pytest.raises(BoardError, match="more than 4096 pulses"):
        rig.waveform(region=(0, 0, 1, 1))
