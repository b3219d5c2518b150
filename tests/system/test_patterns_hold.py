# SPDX-License-Identifier: GPL-2.0-only
"""Held patterns, the software trigger, and streams that run dry."""

import errno

import numpy as np
import pytest

from system.pattern_fixtures import board_fixture, dmd_fixture  # noqa: F401
from system.patterns import (FOLLOW, HOLD, MS, PHASED, PULSE, SECOND, SOFTWARE, US, WAIT, crcs,
                             entries, entry, noise_bits, send_edges)

KERNEL = "stock"
SWITCHING_NS = 12500


@pytest.fixture
def bits(dmd):
    bits = noise_bits(4)
    dmd.strip(bits)
    return bits


def flashes(board, dmd):
    """Ends the light. Returns what each flash showed, and the dark times between them."""
    dmd.commit("mode", -1, flags=0x400)
    planes = [plane for it in board.exposures() for plane in it["planes"]]
    dark = [b["start_ns"] - a["start_ns"] - a["lit_ns"] for a, b in zip(planes, planes[1:])]
    return [plane["crc"] for plane in planes], set(dark)


def test_only_the_mirrors_move_between_held_patterns(board, dmd, bits):
    board.record("exposures")
    dmd.start(dmd.blob([entry(0, US, flags=HOLD), *entries([1, 2], flags=HOLD | WAIT)]))
    dmd.await_state("waiting")
    send_edges(board, 1, 1000)
    dmd.commit("trigger", 1)
    dmd.await_state("holding")
    assert dmd.progress()["exposures"] == "3" and board.report()["light_on"]

    # By a commit: of the same patterns, while one has yet to have its time, and of new ones
    dmd.start(dmd.blob([entry(3, SECOND, flags=HOLD)]), strip=None)
    dmd.start(dmd.blob([entry(1, flags=HOLD)]), strip=None)
    other = noise_bits(1, seed=1)
    dmd.strip(other, number=1)
    dmd.start(dmd.blob([entry(0, flags=HOLD)]), strip=1)
    board.sleep(0.01)
    assert flashes(board, dmd) == (crcs([*bits, bits[1], *other]), {SWITCHING_NS})


@pytest.mark.parametrize("rows", [(0, 0), (100, 200)])
def test_a_dlp7000_keeps_the_held_pattern_through_its_resets(board, dmd, bits, rows):
    board.record("exposures")
    dmd.start(dmd.blob([entry(0, flags=HOLD), entry(1, flags=HOLD | WAIT)], rows=rows))
    board.sleep(10)
    send_edges(board, 1, 1000)
    board.sleep(5)
    dmd.start(dmd.blob([entry(2, flags=HOLD | WAIT)], rows=rows), strip=None)
    send_edges(board, 1, 1000)

    if rows[1]:
        bits[:, :100] = bits[:, 300:] = 0
    assert flashes(board, dmd) == (crcs(bits[[0, 0, 0, 1, 1, 2]]), {SWITCHING_NS})


def test_a_hold_is_continuous_light_and_wear(board, dmd, bits):
    hwmon = "cd /sys/class/drm/card*-LVDS-1/dmd/hwmon/*"
    dmd.start(dmd.blob([entry(0, SECOND)], repeat=0))
    continuous = board.run(f"{hwmon}; cat power1_input").stdout
    dmd.start(dmd.blob([entry(0, US, flags=HOLD)]), strip=None)
    board.sleep(1)
    assert board.run(f"{hwmon}; cat power1_input").stdout == continuous
    assert np.array_equal(board.capture()[..., 1] > 0, bits[0])

    board.set("power-fail", 1)
    board.sleep(0.1)
    board.set("power-fail", 0)
    assert dmd.progress()["state"] == "fault" and not board.report()["light_on"]


@pytest.mark.parametrize("flags, follow", [(WAIT, FOLLOW), (WAIT | HOLD, 0)])
def test_a_hold_is_rated_while_a_dimmer_sequence_waits_under_it(board, dmd, bits, flags, follow):
    def rated():
        return int(board.run("sleep .3; cat /sys/class/drm/card*-LVDS-1/dmd/hwmon/*/power1_input")
                   .stdout)

    dmd.start(dmd.blob([entry(0, US, flags=HOLD)]))
    continuous = rated()
    dmd.start(dmd.blob([entry(1, flags=flags, level=0x1000)], follow, repeat=0), strip=None)
    assert rated() == continuous and board.report()["holding"]
    send_edges(board, 1, 1000)
    assert 0 < rated() < continuous / 10


@pytest.mark.parametrize("old", ["holding", "endless", "under another"])
def test_a_hold_ends_when_a_sequence_that_does_not_hold_waits(board, dmd, bits, old):
    dmd.start(dmd.blob(entries(range(2), flags=HOLD), repeat=int(old != "endless")))
    board.sleep(0.01)
    if old == "under another":
        dmd.start(dmd.blob([entry(1, flags=WAIT)], FOLLOW), strip=None)
    assert board.report()["holding"]
    dmd.start(dmd.blob([entry(2, flags=WAIT)]), strip=None)
    before = board.report()["lit_ns"]
    board.sleep(0.01)
    assert board.report()["lit_ns"] == before
    board.record("exposures")
    send_edges(board, 1, 1000)
    assert flashes(board, dmd)[0] == crcs(bits[2:3])


@pytest.mark.parametrize("flags, header, exact", [
    (PULSE | HOLD, {}, True), (0, dict(flags=FOLLOW), True),
    (0, dict(flags=FOLLOW, rows=(8, 8)), True), (0, {}, False), (PULSE, dict(out_width=US), False)])
def test_the_pulse_of_a_held_light_ends_with_it(board, dmd, bits, flags, header, exact):
    board.record("exposures")
    dmd.start(dmd.blob([entry(0, flags=HOLD | PULSE), entry(1, flags=HOLD | WAIT),
                        entry(2, flags=HOLD | WAIT | PULSE)]))
    send_edges(board, 2, 10000)
    dmd.start(dmd.blob([entry(3, flags=flags)], **header), strip=None)
    board.sleep(0.01)
    assert board.report()["trigger_out"] == bool(flags & HOLD)
    dmd.commit("mode", -1, flags=0x400)

    first, second, third = board.exposures()[:3]
    assert first["pulses"] == [{"start_ns": first["start_ns"], "width_ns": first["lit_ns"]}]
    assert second["pulses"] == [] and third["lit_ns"] > 10 * MS
    assert 0 <= third["lit_ns"] - third["pulses"][0]["width_ns"] <= (0 if exact else 200 * US)


def test_a_software_trigger_is_its_owners_alone(board, dmd, bits):
    dmd.start(dmd.blob(entries(range(2), flags=WAIT), SOFTWARE))
    send_edges(board, 2, 1000)
    dmd.commit("trigger", 0)
    dmd.do("master", 1)
    with pytest.raises(OSError) as refusal:
        dmd.commit("trigger", 1)
    assert refusal.value.errno == errno.EINVAL
    assert (dmd.progress()["state"], dmd.progress()["exposures"]) == ("waiting", "0")

    dmd.do("master", 0)
    dmd.commit("trigger", 1)
    dmd.do("await", "exposures", 1, 1000)
    dmd.commit("trigger", 1)
    dmd.await_state("done")


def test_what_cannot_be_held_is_refused(dmd, bits):
    for blob in dmd.blob([entry(0, flags=HOLD)], PHASED), dmd.blob([entry(0, dark=MS, flags=HOLD)]):
        with pytest.raises(OSError) as refusal:
            dmd.start(blob)
        assert refusal.value.errno == errno.EINVAL


def test_a_stream_that_runs_dry_goes_dark_and_is_counted(board, dmd, bits):
    board.record("exposures")
    dmd.start(dmd.blob(entries(range(4), exposure=20 * MS)))
    following = dmd.blob(entries(range(4), exposure=20 * MS), FOLLOW)
    for pause, gaps in (0, "0"), (0.3, "1"), (0, "1"), (0.3, "2"):
        board.sleep(pause)
        dmd.start(following)
        dmd.do("await", "queued", 0, 1000)
        assert dmd.progress()["gaps"] == gaps
    dmd.await_state("done")
    dmd.start(dmd.blob([entry(0)]))
    assert dmd.progress()["gaps"] == "0"
    assert flashes(board, dmd)[0] == crcs(bits) * 5 + crcs(bits[:1])
