# SPDX-License-Identifier: GPL-2.0-only
"""The measures of a moving picture, on waveforms whose answer is known."""

import numpy as np
import pytest

from harness.measures import COLOURS, Colour, encoded, measure, measure_wheel, ramp
from system.light import light_of

FRAME = 20_000_000
CODES = ramp(512)
GREY = light_of(CODES).astype(float)
INSTANT = 1e-6


def waveform(*pulses):
    """Each pulse is a start and a length as shares of the frame, its mirrors, and its sources."""
    return {"frame_ns": FRAME,
            "pulses": [{"start_ns": start * FRAME, "lit_ns": length * FRAME, "on": list(on),
                        "light": light or list(COLOURS)} for start, length, on, *light in pulses]}


def test_codes_are_those_of_srgb():
    assert encoded(GREY) == pytest.approx(CODES, abs=1e-3)
    assert (CODES[0], CODES[-1], len(set(CODES))) == (0, 255, 256)


def test_steady_light_is_perfect():
    figures = measure(waveform((0, 0.3, GREY), (0.3, 0.7, GREY)))
    assert max(figures["false_contour"].values()) < 1e-9
    assert figures["flicker"] < 1e-9
    assert (figures["hz"], figures["lit_share"], figures["white"]) == (50, 1, 3)


@pytest.mark.parametrize("starts, length, expected", [
    ([0.3], INSTANT, 1), ([0.2], 0.5, 2 / np.pi), ([0.1, 0.6], 0.2, 0),
    ([0, 0.25], INSTANT, 0.5 ** 0.5)])
def test_flicker(starts, length, expected):
    figures = measure(waveform(*[(start, length, GREY) for start in starts]))
    assert figures["flicker_by_code"] == pytest.approx([0] + [expected] * 255, abs=1e-4)


def test_a_repeated_schedule_flickers_at_twice_the_rate():
    red = Colour(waveform((0, INSTANT, GREY), (0.5, INSTANT, GREY)), "red")
    assert red.flicker(CODES, harmonic=2)[1:] == pytest.approx(1)


def test_columns_of_one_code_are_taken_together():
    even = np.arange(512) % 2
    assert measure(waveform((0, INSTANT, even), (0.5, INSTANT, 1 - even)))["flicker"] < 1e-9


def test_flicker_counts_from_its_code_and_in_the_worst_colour():
    figures = measure(waveform((0, INSTANT, GREY), (0.5, INSTANT, GREY, "red", "green"),
                               (0.5, INSTANT, GREY * (CODES != 95), "blue")))
    assert figures["flicker_from_64"] == pytest.approx(1)
    assert figures["flicker_from_96"] < 1e-9


def test_the_eye_meets_late_light_further_on():
    line = np.arange(512) == 300
    red = Colour(waveform((0.75, INSTANT, line)), "red")
    assert red.followed() == pytest.approx(np.roll(line, -6), abs=1e-4)
    assert red.steady()[291:302] * 16 == pytest.approx([0, 1, 2, 2, 2, 2, 2, 2, 2, 1, 0])


@pytest.mark.parametrize("early_side, light", [("left", 1), ("right", 0)])
def test_equal_greys_from_opposite_ends_of_the_frame_make_a_line(early_side, light):
    early = (np.arange(512) < 256) == (early_side == "left")
    figures = measure(waveform((0, INSTANT, early), (1 - INSTANT, INSTANT, ~early)))
    expected = abs(255 * light - 187.516)
    assert figures["false_contour"] == pytest.approx(dict.fromkeys(COLOURS, expected), abs=0.01)


def test_the_ends_of_the_ramp_do_not_count():
    early = abs(np.arange(512) - 260) > 200
    figures = measure(waveform((0, INSTANT, early), (1 - INSTANT, INSTANT, ~early)))
    assert figures["false_contour"]["red"] < 1e-6


def test_white_counts_for_each_colour_and_a_dimmed_pulse_for_less():
    pulses = waveform((0, 0.1, GREY, "red"), (0.2, 0.3, 0 * GREY), (0.6, 0.2, GREY, "blue"))
    pulses["pulses"][2]["level"] = 0.5
    for name, share in zip(COLOURS, (0.25, 0, 0.25)):
        assert Colour(pulses, name).still == pytest.approx(share * GREY)
    with pytest.raises(ValueError, match="no green light"):
        measure(waveform((0, 0.1, GREY, "red")))


def test_cycles_are_the_bursts_in_which_a_grey_has_light():
    rounds = [CODES > 0, CODES >= 100, CODES >= 200, (CODES >= 200) * 0.5]
    pulses = [((3 * i + j) / 12, 0.05, on, name)
              for i, on in enumerate(rounds) for j, name in enumerate(COLOURS)]
    cycles = measure(waveform(*pulses))["cycles_by_code"]
    assert [cycles[code] for code in (0, 1, 99, 100, 200)] == [0, 50, 50, 100, 188.5]


def test_a_burst_runs_on_through_white_and_into_the_next_frame():
    names = [["red"], COLOURS, ["green"], ["blue"], ["red"]]
    red = Colour(waveform(*[(i / 5, 0.1, GREY, *it) for i, it in enumerate(names)]), "red")
    assert red.cycles(CODES)[1:] == pytest.approx(50)


def test_two_frames_that_are_alike_measure_as_one():
    frame = waveform((0.1, 0.1, GREY * (CODES % 2)), (0.4, 0.2, GREY, "red"),
                     (0.7, 0.1, GREY, "green", "blue"))
    one, two = measure(frame), measure_wheel([frame, frame])
    assert two.pop("half_rate_flicker") < 1e-9
    for name, value in one.items():
        assert two[name] == pytest.approx(value, abs=1e-4), name


@pytest.mark.parametrize("first, half_rate", [(1, 0), (2, 1 / 6)])
def test_a_half_turn_flickers_only_if_its_turns_differ(first, half_rate):
    even = waveform((0, first * INSTANT, GREY), (0.4, INSTANT, GREY), (0.8, INSTANT, GREY))
    odd = waveform((0.2, INSTANT, GREY), (0.6, INSTANT, GREY))
    figures = measure_wheel([even, odd])
    assert figures["half_rate_flicker"] == pytest.approx(half_rate, abs=1e-4)
    assert figures["flicker"] == pytest.approx(half_rate, abs=1e-4) and figures["hz"] == 50
