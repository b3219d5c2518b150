# SPDX-License-Identifier: GPL-2.0-only
"""Wear in dark times, the dead-man time and dmdctl stop, judged by the model's mirrors."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import long_sets
from harness import Board
from python.test_on_board import BITS, CRCS, Raised, is_dark, python, run  # noqa: F401
from system.patterns import MS, US, periods, shown
from system.test_patterns_control import SUSPEND

# flake8: noqa: F811
WEAR = "/sys/class/hwmon/hwmon*/supervisor/wear_map"
AVERAGING_S = 60
VIDEO_GROUP = 44
long_run = pytest.mark.skipif(not long_sets.FULL, reason="a long set")
AS_USER = "setpriv --reuid 1000 --regid 1000 --groups {} "


@pytest.fixture(scope="module")
def board():
    overlay = f"&dmd0 {{ dmd-drm,wear-averaging-sec = <{AVERAGING_S}>; }};"
    with Board(["dlp7000"], kernel="stock", overlay=overlay) as board:
        np.save(board.share / "packed.npy", np.packbits(BITS, 2))
        np.save(board.share / "mask.npy", BITS[0].astype(bool))
        np.full(768 * 1024, 32768, "<u2").tofile(board.share / "new")
        for name in "guest_shell.py", "stand_in.py":
            shutil.copy(Path(__file__).with_name(name), board.share)
        yield board


def wear(board, run, code):
    """What the mirrors did while the code ran, and how far the map then leans, each from 0 to 1."""
    run("loaded = dmd.load(stack); import subprocess")
    board.run(f"cat new >$(echo {WEAR})")
    board.record("exposures")
    run("subprocess.run('boardctl record duty 1'.split(), check=True)\n" + code +
        "\nsubprocess.run('boardctl duty duty.pfm'.split(), check=True)")
    board.record("duty", 0)
    board.run(f"cat {WEAR} >map")
    duty = np.frombuffer((board.share / "duty.pfm").read_bytes()[-4 * 768 * 1024:], "<f4")
    return (duty.reshape(768, 1024)[::-1],
            np.fromfile(board.share / "map", "<u2").reshape(768, 1024) / 65535)


def lean(duty):
    return abs(duty - 0.5).max()


def test_dark_times_even_out_the_wear_and_move_no_exposure(board, run):
    duty, booked = wear(board, run, """
dmd.play(loaded, order=[0, 1], exposure=2, dark=8, level=0.3).wait()""")
    seen = board.exposures()
    assert shown(seen) == CRCS[:2] and periods(seen) == {10_000 * MS}
    assert [it["lit_ns"] for it in seen] == [2000 * MS] * 2
    assert lean(duty) < 0.002 and lean(booked) < 0.002


@long_run
def test_a_streams_batches_do_not_count_as_cut_off(board, run):
    duty, booked = wear(board, run, """
dmd.stream([stack[0]] * 7, exposure=3, dark=3.1, level=0.3).wait()""")
    assert lean(duty) < 0.002 and lean(booked) < 0.002


@pytest.mark.parametrize("how", [
    "rows=range(100, 300)", pytest.param("reset='phased', rows=range(100, 500)", marks=long_run)])
def test_so_they_do_for_grey_and_outside_the_rows_of_interest(board, run, how):
    run("grey = dmd.load([np.arange(768 * 1024).reshape(768, 1024).astype(np.uint8)])")
    duty, _ = wear(board, run, f"dmd.play(grey, exposure=0.2, dark=0.3, repeat=2, {how}).wait()")
    assert periods(board.exposures()) == {500 * MS} and lean(duty) < 0.01


@long_run
def test_the_pattern_stays_if_asked_and_the_map_says_so(board, run):
    duty, booked = wear(board, run, """
dmd.play(loaded, order=[0], exposure=2, dark=18, level=0.3, complement="never").wait()""")
    assert abs(duty - BITS[0]).max() < 0.002
    assert np.median(abs(booked - 0.5)) == pytest.approx((1 - np.exp(-20 / AVERAGING_S)) / 2,
                                                         abs=0.04)


def test_a_loop_of_single_exposures_is_made_up_for_between_them(board, run):
    duty, booked = wear(board, run, """
states = []
for layer in 0, 1:
    dmd.play(loaded, order=[layer], exposure=2, level=0.3).wait()
    time.sleep(1)
    states.append([dmd.status().sequence, dmd.status().exposures, dmd.dose().lit])
    time.sleep(2)""")
    assert run("result = states") == [["done", 1, 2]] * 2
    assert [it["lit_ns"] for it in board.exposures()] == [2000 * MS] * 2
    assert lean(duty) < 0.005 and lean(booked) < 0.005


def test_a_wait_is_balanced_at_the_latency_of_the_plan(board, run):
    run("how = dict(order=[0, 1], repeat=2, exposure=0.4, level=0.3, trigger_in=True)")
    latency = round(run("result = dmd.plan(2, complement='waits', **how).wait_latency") * 1e9)
    assert (latency, run("result = dmd.plan(2, **how).wait_latency")) == (61440, 0)
    duty, booked = wear(board, run, """
dmd.play(loaded, complement="waits", edge="software", **how)
time.sleep(0.6)
for _ in range(4):
    dmd.trigger()
    time.sleep(1)""")
    assert lean(duty) < 0.01 and lean(booked) < 0.005

    # One train of edges serves both sequences, and meets every phase of the idle cycle.
    board.set("trigger-period-us", 10_311)
    board.set("trigger", 200)
    phases = []
    for complement in "dark", "waits":
        board.record("exposures")
        run("dmd.play(loaded, order=[0], repeat=35, exposure=1e-4, trigger_in=True, "
            f"drop_early=True, complement={complement!r}).wait(1)")
        seen = board.exposures()
        assert shown(seen) == [CRCS[0]] * 35 and periods(seen) == {10_311 * US}
        phases.append(seen[0]["start_ns"])
    board.set("trigger", 0)
    assert (phases[1] - phases[0]) % (10_311 * US) == latency


@long_run
def test_the_map_books_complements_that_are_cut_off(board, run):
    duty, booked = wear(board, run, """
for _ in range(20):
    dmd.play(loaded, order=[0], exposure=2, dark=8, level=0.3)
    time.sleep(2)""")
    assert abs(duty - BITS[0]).max() < 0.01
    # It takes up to 10 s on trust.
    least, most = ((1 - np.exp(-seconds / AVERAGING_S)) / 2 for seconds in (26, 42))
    assert least < np.median(np.where(BITS[0], booked, 1 - booked)) - 0.5 < most
    board.run(f"cat new >$(echo {WEAR})")


def test_a_stopped_program_loses_its_light_and_is_told(board, run):
    with pytest.raises(Raised, match="Fault: .*dead-man .*not renewed"):
        run("""
            dmd.set_dead_man(0.5)
            os.system(f"(sleep 1; kill -STOP {os.getpid()}; sleep 2; kill -CONT {os.getpid()}) &")
            dmd.play(stack[:1], exposure=20, level=0.3).wait()
        """)
    lit_ns, = (it["lit_ns"] for it in board.exposures())
    assert 1000 * MS < lit_ns < 1550 * MS
    assert run("result = dmd.dose().cut") * 1e9 == pytest.approx(lit_ns, abs=2 * US)

    board.record("exposures")
    assert run("""
        dmd.show(stack[0], level=0.3)
        for _ in range(5):
            time.sleep(0.4)
            dmd.renew()
        time.sleep(1)
        result = dmd.status().fault""") == "dead-man"
    assert board.exposures()[0]["lit_ns"] == pytest.approx(2500 * MS, abs=20 * MS)


def test_only_light_has_to_be_renewed(board, run):
    assert run("""
        dmd.set_dead_man(0.1)
        dmd.play(stack[:1], exposure=0.5, level=0.3).wait()
        time.sleep(1)
        dmd.set_dead_man(None)
        dmd.show(stack[0], level=0.3)
        time.sleep(0.5)
        result = dmd.status().fault""") is None
    assert not is_dark(board)
    with pytest.raises(Raised, match="Refused: .*10 ms, outside 100 ms to"):
        run("dmd.set_dead_man(0.01)")


def test_whoever_may_open_the_card_can_end_the_light(board, run):
    board.run(f"chgrp {VIDEO_GROUP} /dev/dri/card0; chmod 660 /dev/dri/card0")
    run("dmd.show(stack[0], level=0.3)")
    outsider = board.run(AS_USER.format(1000) + "dmdctl stop", check=False)
    assert outsider.returncode == 1 and "join its group" in outsider.stderr and not is_dark(board)
    assert board.run("echo 0123456789abcde >/dev/dri/card0", check=False).returncode
    assert not is_dark(board)

    board.run(AS_USER.format(VIDEO_GROUP) + "dmdctl stop")
    assert is_dark(board) and "dmdctl stop" in board.run("dmdctl status").stdout
    with pytest.raises(Raised, match="Fault: .*stopped"):
        run("dmd.show(stack[1], level=0.3)")
    assert is_dark(board)

    run("dmd.show_video(np.full((768, 1024, 3), 200, np.uint8))")
    assert not is_dark(board)
    run("dmd_drm.end_light()")
    for wait in "sleep 3", SUSPEND:
        board.run(f"{wait}; sleep 1")
        assert is_dark(board) and run("result = dmd.status().fault") == "stopped"


def test_dmdctl_renews_its_light_and_hears_of_its_end(board, python):
    for action, why in ("kill -STOP $!; sleep 1; kill -CONT $!", "dead-man"), \
                       ("dmdctl stop", "stopped"):
        board.record("exposures")
        done = board.run("dmdctl play mask.npy --exposure 20s --level 30% --dead-man 200ms & "
                         f"sleep 1.5; {action}; wait $!", check=False)
        assert done.returncode == 1 and f"fault: {why}" in done.stderr
        assert 1000 * MS < board.exposures()[0]["lit_ns"] < 1750 * MS
    board.run("dmdctl stop")
    assert board.take_violations() == []


@pytest.mark.parametrize("minor", [1, 0] if long_sets.FULL else [0])
def test_older_serializers_balance_all_but_waits(board, python, minor):
    board.run("modprobe -r dmd-drm")
    board.set("interface-minor", minor)
    board.run("modprobe dmd-drm")
    python("dmd = dmd_drm.open()")
    with pytest.raises(Raised, match="needs serializer 1.2"):
        python("dmd.play(stack, exposure=1, trigger_in=True, complement='waits')")
    duty, _ = wear(board, python, """
dmd.play(loaded, order=[0, 1], exposure=0.5, dark=[1, 0], level=0.3).wait()
time.sleep(0.6)""")
    python("dmd.close()")
    assert lean(duty) < 0.005 and board.take_violations() == []
