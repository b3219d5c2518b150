# SPDX-License-Identifier: GPL-2.0-only
"""Plans for a light that the mirrors alone time."""

import json

import pytest

from host.dmdctl_build import output, refusal
from host.test_dmdctl import plan

# The switching time and one load, from the datasheets
DLP7000_NS, DLP670RE_NS = 12500 + 30720, 10000 + 90000


@pytest.mark.parametrize("options, shortest_ns, period_ns", [
    ("dlp7000", DLP7000_NS, 2 * DLP7000_NS),
    ("dlp7000 --depth 8", 255 * DLP7000_NS, 256 * DLP7000_NS),
    ("dlp7000 --rows 100-299", 12500 + 8000, 2 * 20500),
    ("dlp670re --depth 4", 15 * DLP670RE_NS, 16 * DLP670RE_NS),
])
def test_the_shortest_exposure_is_from_reset_to_reset(options, shortest_ns, period_ns):
    result = plan(options, "--light", "constant", "--rate", "max")
    assert (result["min_exposure_ns"], result["exposure_ns"]) == (shortest_ns, shortest_ns)
    assert (result["pass_ns"], result["reset"]) == (period_ns, "global")


def test_a_plan_has_the_depths_that_fit_and_no_complement():
    result = plan("dlp7000 --light constant --exposure 1ms --dark 100ms")
    assert (result["max_depth"], result["balanced_percent"], result["slots"]) == (4, 0, 3)


@pytest.mark.parametrize("part, latency_ns", [("dlp7000", DLP7000_NS), ("dlp670re", 0)])
def test_a_part_that_is_refreshed_loads_after_the_trigger(part, latency_ns):
    result = plan(part, *"--light constant --exposure 1ms --trigger-in rising".split())
    assert result["wait_latency_ns"] == latency_ns


@pytest.mark.parametrize("options, bits", [
    ("dlp7000", 8), ("dlp7000 --mode 1024x768@120", 7), ("dlp7000 --mode 1024x768@24", 8),
    ("dlp670re", 7), ("dlp470te", 8), ("dlp470te --mode 3840x2160", 6)])
def test_video_has_the_bits_that_the_mirrors_can_time(options, bits):
    result = plan(options, "--light", "constant")
    assert result["planes"] == bits and result["lit_percent"] > (80 if "3840" in options else 99)


@pytest.mark.parametrize("options, message", [
    ("--exposure 1ms --level 50%", "cannot be dimmed; shorten the exposure"),
    ("--exposure 1ms --channel red", "cannot be switched by colour"),
    ("--exposure 1ms --depth 8", "is 11.0211 ms, since the mirrors alone time this light; "
                                 "a depth of 4 would fit"),
    ("--exposure 1ms --dark 20us", "the shortest possible after 1000000 ns of light is 43220 ns"),
    ("--exposure 20ms --depth 8 --grey level", "grey must be by time"),
    ("--exposure 1ms --reset phased", "parts of two planes at once"),
    ("--exposure 1ms --trigger-in rising --complement waits", "would let it through"),
    ("--picture-mode bright", "this light is monochrome"),
    ("--min-pulse 1us", "shortest pulse cannot be chosen"),
    ("--light candle", "the light is 'candle'; it must be one of: gated constant"),
])
def test_what_the_mirrors_cannot_do_is_refused_with_a_reason(options, message):
    light = [] if "--light" in options else ["--light", "constant"]
    assert message in refusal("dmdctl", "plan", "--part", "dlp7000", *light, *options.split())


@pytest.mark.parametrize("light, expected", [
    ("gated", ["gates", False, False, 1000]), ("constant", ["mirrors", True, True, DLP7000_NS])])
def test_info_says_what_the_light_is(light, expected):
    text = output("dmdctl", "info", "--json", "--part", "dlp7000", "--light", light)
    part, = json.loads(text)["parts"]
    assert [part[it] for it in ("timed_by", "monochrome", "shutter", "min_pulse_ns")] == expected
