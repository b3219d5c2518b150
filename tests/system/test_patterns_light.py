# SPDX-License-Identifier: GPL-2.0-only
"""Light over time: its account, its rating however it is cut up, and the wear under a hold."""

import errno
import random

import numpy as np
import pytest

import long_sets
from harness import Board
from system.kms_shell import MODESET
from system.patterns import (FOLLOW, HOLD, MS, US, WAIT, Projector, entry, noise_bits, periods,
                             send_edges)

# At 30 W this ceramic leaves room for light in 57 of any 100 ms.
CERAMIC_CELSIUS = 51
# The second head wears so fast that it would soon be derated.
OVERLAY = """&dmd0 { optical-power-microwatt = <30000000>; };
             &dmd1 { dmd-drm,wear-averaging-sec = <2>; };"""
HWMON = "/sys/class/drm/card*-LVDS-{}/dmd/hwmon/*"
BITS = noise_bits(4)
# For each stop, since the registers are read after it
STOP_NS = 2 * US


@pytest.fixture(scope="module", params=[1, 0] if long_sets.FULL else [1], ids="1.{}".format)
def minor(request):
    return request.param


@pytest.fixture(scope="module")
def board(minor):
    world = {"0:light-watts": 30, "interface-minor": minor}
    with Board(["dlp7000"] * 2, "stock", OVERLAY, world=world) as board:
        yield board


def warm(board, celsius):
    board.set("ceramic-celsius", celsius)
    board.sleep(2)


@pytest.fixture
def dmd(board):
    warm(board, CERAMIC_CELSIUS)
    with Projector(board) as dmd:
        dmd.strip(BITS)
        yield dmd
    board.record("exposures", 0)
    # The supervisor's own limit, which is 3 C below the model's
    assert board.report()["hottest_lit_celsius"] < 62
    assert board.take_violations() == []


def burst(count, dark_first=False, dark_last=False):
    rest = [entry(0, 50 * US, 200 * MS)]
    return rest * dark_first + [entry(1, 5 * MS, 100 * US)] * count + rest * dark_last


def is_refused(dmd, blob):
    try:
        dmd.start(blob)
    except OSError as error:
        assert error.errno == errno.EINVAL
        return True
    dmd.do("await", "queued", 0, 5000)
    return False


def account(board):
    lines = board.run("cat /sys/class/drm/card*-LVDS-1/sequence/account").stdout.splitlines()
    return {name: int(value) for name, value in map(str.split, lines)}


def test_bursts_that_meet_between_batches_are_rated_together(board, dmd):
    assert not is_refused(dmd, dmd.blob(burst(9, dark_first=True)))
    assert is_refused(dmd, dmd.blob(burst(9, dark_last=True), FOLLOW))
    assert is_refused(dmd, dmd.blob(burst(18, True, True)))
    dmd.await_state("done")

    # Two that fit together are announced together.
    watts = f"cat {HWMON.format(1)}/power1_input"
    board.sleep(0.2)
    dmd.start(dmd.blob([entry(0, 50 * US, 900 * MS), *burst(5)]))
    assert int(board.run(watts).stdout) == pytest.approx(30e6 * 0.25, rel=0.02)
    dmd.start(dmd.blob(burst(5, dark_last=True), FOLLOW))
    assert int(board.run(watts).stdout) == pytest.approx(30e6 * 0.5, rel=0.02)
    dmd.await_state("done")


def test_video_waits_for_a_burst_to_pass(board, dmd):
    board.sleep(0.2)
    dmd.start(dmd.blob(burst(11, dark_first=True)))
    dmd.await_state("done")
    dmd.commit("DMD_SEQUENCE", dmd.file("none", b""))
    board.sleep(0.2)
    assert board.report()["light_on"]


def test_a_stream_at_full_duty_with_no_heat_to_spare_has_no_gap(board, dmd):
    batch = [entry(number % 4, 3 * MS) for number in range(31)]
    for celsius in np.arange(46.5, 45, -0.125):
        warm(board, float(celsius))
        if not is_refused(dmd, dmd.blob(batch)):
            break
    assert celsius < 46.5
    dmd.await_state("done")

    board.record("exposures")
    dmd.start(dmd.blob(batch, repeat=4))
    for _ in range(4):
        assert not is_refused(dmd, dmd.blob(batch, FOLLOW, repeat=4))
    dmd.await_state("done")
    seen = board.exposures()
    assert len(seen) == 31 * 20 and len(periods(seen)) == 1


@pytest.mark.parametrize("seed", range(long_sets.size(1, 10, "CUTTINGS")))
def test_a_train_that_is_cut_up_breaks_no_rule_and_is_accounted_for(board, dmd, minor, seed):
    rng = random.Random(seed)
    before, lit_ns = account(board), board.report()["lit_ns"]
    board.record("exposures")
    refused, pieces = 0, 40
    for _ in range(pieces):
        ends_dark = rng.random() < 0.5
        piece = burst(rng.randint(5, 11), not ends_dark, ends_dark)
        if minor and rng.random() < 0.2:
            piece = [entry(2, MS, flags=HOLD, level=rng.randint(20000, 37000))]
        flags = FOLLOW * (rng.random() < 0.6)
        refused += is_refused(dmd, dmd.blob(piece, flags, repeat=rng.choice([1, 1, 1, 0])))
        board.sleep(rng.choice([0, 0, 0.03, 0.24]))
    dmd.commit("mode", -1, flags=MODESET)

    after, lit_ns = account(board), board.report()["lit_ns"] - lit_ns
    booked = {name: after[name] - before[name] for name in after}
    print(refused, lit_ns, booked)
    assert 0 < refused < pieces / 2 and booked["doubt_ns"] == 0
    assert booked["exposures"] == sum(it["marked"] for it in board.exposures())
    assert booked["lit_ns"] == pytest.approx(lit_ns, abs=pieces * STOP_NS)


def test_edges_are_counted_across_batches(board, dmd):
    before = account(board)
    batch = [entry(0, MS, 9 * MS, flags=WAIT)] * 5
    dmd.start(dmd.blob(batch))
    dmd.start(dmd.blob(batch, FOLLOW))
    send_edges(board, 8, 20000)
    after = account(board)
    assert [after[it] - before[it] for it in ("edges", "exposures", "lit_ns")] == [8, 8, 8 * MS]


def wear_map(board):
    board.run(f"cat {HWMON.format(2)}/supervisor/wear_map >map")
    return np.fromfile(board.share / "map", "<u2").reshape(BITS[0].shape) / 0xffff


def test_wear_is_booked_for_a_hold_under_a_waiting_sequence(board, dmd, minor):
    if not minor:
        pytest.skip("version 1.0 cannot hold")
    dmd.select(1)
    for number in range(3):
        dmd.strip(noise_bits(4, seed=number), number=number)
    dmd.start(dmd.blob([entry(2, flags=HOLD, level=1000)]))
    # The third set goes to the side of the store where the held pattern is.
    step = [entry(0, flags=HOLD | WAIT, level=1000)]
    dmd.start(dmd.blob(step), strip=1)
    dmd.start(dmd.blob(step, FOLLOW), strip=2)

    before = wear_map(board)
    board.record("duty", head=1)
    board.sleep(8)
    duty, wear = board.duty(1), wear_map(board)
    board.record("duty", 0, head=1)
    sampled = abs(wear - before).max(axis=1) > 0.01
    print(sampled.sum(), abs(wear - duty)[sampled].max())
    assert np.array_equal(duty.round(), BITS[2]) and sampled.sum() > 20
    # A row that was sampled at once has had only a second's worth.
    assert np.array_equal(wear[sampled].round(), BITS[2][sampled])
    assert np.median(abs(wear - duty)[sampled]) < 0.05

    for _ in range(2):
        dmd.commit("trigger", 1)
        board.sleep(0.01)
    assert np.array_equal(board.capture(head=1)[..., 1] > 0, noise_bits(4, seed=2)[0])
