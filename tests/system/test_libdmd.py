# SPDX-License-Identifier: GPL-2.0-only
"""libdmd's calls on the board, made by libdmd_cases.c and judged by the model's light."""

import json
import zlib

import numpy as np
import pytest

import long_sets
from harness import Board
from harness.view import read_pfm
from system.libdmd_cases import BITS, NOISE, install, run
from system.patterns import crcs, periods, shown


@pytest.fixture(scope="module")
def shared_board():
    # The subject here is user space, so the faster kernel will do.
    with Board(["dlp7000", "dlp651le"], kernel="stock") as board:
        install(board)
        yield board


@pytest.fixture
def board(shared_board):
    shared_board.record("exposures")
    yield shared_board
    report = shared_board.report()
    assert not report["light_on"] and not report["holding"]


def lit(board):
    return [it for it in board.exposures() if it["lit_ns"]]


def test_the_example(board):
    board.run("bars")
    bars = np.repeat(np.eye(8, dtype=bool), 96 * 1024, axis=1)
    assert shown(lit(board)) == crcs(bars) * 125 and periods(lit(board)) == {1000000}


def test_a_set_in_pieces_that_the_store_has_lost_is_refused(board):
    run(board, "lose-pieces")
    assert shown(lit(board)) == crcs(BITS[[0, 1, 3, 2, 1]])
    assert "lacks the earlier pieces" in board.dmesg()


def test_a_set_in_pieces_shows_what_was_last_written(board):
    printed = run(board, f"mix-pieces 1 {long_sets.size(80, 800)}")
    plays = np.array(printed.split(), int).reshape(-1, 2)
    assert len(plays) > 20
    assert shown(lit(board)) == crcs(BITS[mask, ::-1 if flip else 1] for mask, flip in plays)


def test_each_entry_has_its_own_pattern_times_and_light(board):
    run(board, "entries")
    exposures = lit(board)
    scrolled = BITS.reshape(-1, 1024)[768 + 5:][:768]
    assert shown(exposures) == crcs([BITS[3], ~BITS[0], scrolled, BITS[2]]) * 2
    assert [it["lit_ns"] for it in exposures] == [100000, 1987500, 700000, 50000] * 2
    assert np.diff([it["start_ns"] for it in exposures[:4]]).tolist() == [1e6, 2e6, 1e6]
    assert [(it["planes"][0]["gates"], it["planes"][0]["level"], len(it["pulses"]))
            for it in exposures[2:4]] == [(7, 0xffff, 0), (2, 0x4000, 1)]


def test_a_set_is_uploaded_only_when_it_has_changed(board):
    run(board, "uploads")
    assert shown(lit(board)) == crcs([BITS[1], BITS[1], BITS[1] | True, BITS[2, ::-1, ::-1]])


def test_images_may_be_only_the_rows_of_interest(board):
    run(board, "regions")
    expected = np.zeros((2, 768, 1024), bool)
    expected[:, 50:150] = BITS[2, :100], BITS[1, 99::-1]
    assert shown(lit(board)) == crcs(expected)


def test_grey_and_planes_keep_every_bit(board):
    run(board, "depths")
    words = NOISE.reshape(-1).view("<u4")[:768 * 1024]
    planes = [NOISE[0] >> 15 - bit & 1 for depth in (5, 12) for bit in range(depth)]
    assert shown(lit(board)) == crcs([*planes, (words >> 19 & 1).astype(bool)])


def test_a_shown_pattern_is_held_until_the_next(board):
    run(board, "show")
    exposures = lit(board)
    assert shown(exposures) == crcs(BITS[[0, 1, 2, 3, 1]])
    for one, following in zip(exposures, exposures[1:]):
        assert following["start_ns"] - one["start_ns"] - one["lit_ns"] == 12500


def test_shown_grey_is_linear(board):
    run(board, "show-grey; cp grey.pfm $OLDPWD")
    light = read_pfm((board.share / "grey.pfm").read_bytes())[..., 0]
    expected = NOISE.reshape(-1).view(np.uint8)[:768 * 1024].reshape(768, 1024) / 255
    assert np.abs(light - expected).max() < 0.0005


def test_software_triggers_step_and_waits_can_be_interrupted(board):
    run(board, "triggers")
    exposures = lit(board)
    assert shown(exposures) == crcs(BITS[:3])
    assert all(it["lit_ns"] > 20e6 for it in exposures)


def stamped(count):
    rest = NOISE.tobytes()[4:768 * 128]
    return [zlib.crc32(i.to_bytes(4, "little") + rest) for i in range(count)]


def test_a_stream_shows_each_pattern_once_with_no_gap(board):
    count = long_sets.size(1400, 34000)
    assert json.loads(run(board, f"stream {count} 125000")) == {"gaps": 0, "period_ns": 125000}
    exposures = lit(board)
    assert shown(exposures) == stamped(count) and periods(exposures) == {125000}


def test_a_stream_that_runs_dry_goes_dark_and_says_so(board):
    result = json.loads(run(board, "stream 450 1000000 250"))
    exposures = lit(board)
    steps = np.diff([it["start_ns"] for it in exposures])
    assert shown(exposures) == stamped(450) and {it["lit_ns"] for it in exposures} == {987500}
    assert result["gaps"] == (steps != 1e6).sum() == 1
    assert result["period_ns"] == pytest.approx((steps.sum() + 1e6) / 450, rel=0.01)


def test_a_strict_wait_fails_after_an_exposure_was_cut_short(board):
    cut_ns = int(run(board, "strict"))
    assert cut_ns == lit(board)[-1]["lit_ns"]


def test_stopping_a_stream_drops_what_is_queued(board):
    before = board.report()["lit_ns"]
    run(board, "full-stream")
    assert 10e6 < board.report()["lit_ns"] - before < 400e6


def test_death_darkens_the_dmd_though_a_child_lives_on(board):
    result = board.run("cd /tmp; ./libdmd-cases orphan >log 2>&1; echo $?; cat log; "
                       "pidof libdmd-cases | wc -w")
    assert result.stdout.split() == ["137", "1"]


def test_a_fault_is_named_and_the_next_call_recovers(board):
    run(board, "fault")


def test_handles_exclude_each_other_unless_they_share_or_look(board):
    run(board, "sharing")
    assert not board.report(1)["light_on"]


def test_a_shared_handle_undoes_what_another_master_has_set(board):
    run(board, "intruder")
    assert shown(it for it in lit(board) if it["marked"]) == crcs(BITS[:3])


def test_a_monitor_reads_and_writes_beside_a_handle(board):
    run(board, "monitor")


# These two are last on this board, which they leave with no driver and the old serializer.
def test_an_unbound_driver_is_reported(board):
    run(board, "unbind")


def test_serializer_1_0_refuses_to_hold_and_repeats_instead(board):
    board.run("modprobe -r dmd-drm")
    board.set("interface-minor", 0)
    board.run("modprobe dmd-drm")
    run(board, "refusals-of-1.0")
    board.record("exposures")
    run(board, "show")
    exposures = lit(board)
    order = shown(exposures)
    assert [crc for i, crc in enumerate(order) if not i or crc != order[i - 1]] == crcs(
        BITS[[0, 1, 2, 3, 1]])
    assert max(it["lit_ns"] for it in exposures) == 187500
