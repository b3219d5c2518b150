# SPDX-License-Identifier: GPL-2.0-only
"""dmd.sim, and the module's waits and threads in the simulator's time."""

import concurrent.futures
import contextlib
import doctest
import errno
import gc
import itertools
import math
import queue
import random
import sys
import threading
import time
import warnings

import numpy as np
import pytest

import long_sets
from harness import TOP

MASK = np.tri(768, 1024, dtype=bool)
BITS = np.packbits(MASK, axis=-1)
FAST = dict(packed=True, exposure=1e-3, dark=1e-3, level=0.3)

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def runs_may_be_cut_short(dmd_drm):
    """A mark cannot name the warning, since pip has yet to install the module."""
    warnings.simplefilter("ignore", dmd_drm.DoseWarning)


@pytest.fixture
def dmd(dmd_drm, monkeypatch):
    # However slow this machine is, no thread is given up on.
    monkeypatch.setattr(dmd_drm._turns, "PATIENCE_SECONDS", 60)
    monkeypatch.setattr(dmd_drm._turns, "GRACE_SECONDS", 60)
    dmd_drm._turns.turns.reset()
    with dmd_drm.open("sim:dlp7000") as dmd:
        yield dmd


def steps(dmd):
    return np.diff([it.start for it in dmd.sim.exposures()]).round(9).tolist()


def test_edges_begin_exposures_whose_light_outlasts_the_dmd(dmd):
    stack = [MASK, ~MASK, MASK[::-1]]
    run = dmd.play(stack, exposure=1e-3, trigger_in=True, trigger_out=True, level=0.5)
    dmd.sim.trigger(len(stack), period=5e-3)
    run.wait()
    seen = dmd.sim.exposures()
    assert steps(dmd) == [5e-3] * 2 and dmd.times().start.tolist() == [it.start for it in seen]
    assert [[it.number for it in dmd.sim.exposures(first)] for first in (1, -1, -9, 9)] == [
        [1, 2], [2], [0, 1, 2], []]
    seen[0].light[:] = 7
    dmd.close()
    for it, pattern in zip(seen, stack):
        assert (it.lit, it.pulse, it.cut, it.open) == (1e-3, (it.start, 1e-3), False, False)
        assert np.abs(it.light - pattern / 2).max() < 1e-4


def test_a_level_holds_patterns_back(dmd):
    run = dmd.play([BITS] * 2, trigger_in=True, edge="high", **FAST)
    begun = dmd.now()
    dmd.sim.level(True, delay=7)
    run.wait()
    assert dmd.sim.exposures()[0].start - begun == pytest.approx(7, abs=1e-4)


def test_the_manual_has_true_answers(dmd_drm):
    failed, tried = doctest.testfile(str(TOP / "Documentation/simulator.rst"), False)
    assert tried and not failed


def test_the_surroundings_reach_the_supervisor(dmd_drm, dmd):
    assert dmd.sim.surroundings(ambient=20, cooler=1.5, time_constant=30, wear=0.75) == \
        dmd.sim.surroundings() == (20, 1.5, 30, 0.75)
    run = dmd.play(BITS, repeat=math.inf, **FAST)
    assert dmd.sim.surroundings(ceramic=95) == (95, 0, 30, 0.75)
    with pytest.raises(dmd_drm.Fault, match="too-hot"):
        run.wait(10)


def test_any_other_dmd_says_that_it_is_no_simulator(dmd_drm, dmd):
    other = dmd_drm.open_part("dlp7000")
    assert dmd.sim and dmd.info.simulated and not other.sim and not other.info.simulated
    for call in other.sim.trigger, other.sim.exposures, lambda: other.sim.level(True):
        with pytest.raises(dmd_drm.Refused, match="this DMD is no simulator"):
            call()
    before = time.monotonic()
    other.sleep(0.01)
    assert before + 0.01 <= other.now() <= time.monotonic()


def test_bad_input_is_named(dmd_drm, dmd):
    for call, why in [(lambda: dmd.sim.trigger(-1), "count is -1"),
                      (lambda: dmd.sim.trigger(2, period=0), "period is 0 s"),
                      (lambda: dmd.sim.trigger(2, period=1e-3, width=2e-3), "2 ms"),
                      (lambda: dmd.sim.trigger(1.5), "not a whole number"),
                      (lambda: dmd.sleep(math.nan), "the time is nan"),
                      (lambda: dmd.sleep(-1), "the time is -1")]:
        with pytest.raises((dmd_drm.Refused, TypeError), match=why):
            call()


@pytest.mark.parametrize("wait", [
    lambda dmd, s: dmd.wait(s), lambda dmd, s: dmd.wait_exposure(0, timeout=s),
    lambda dmd, s: dmd.pause(timeout=s), lambda dmd, s: dmd.stop("pass", timeout=s)])
def test_a_timeout_counts_simulated_time(dmd_drm, dmd, wait):
    dmd.play(BITS, packed=True, exposure=3600, level=0.1)
    dmd.sleep(1)
    before = dmd.now()
    with pytest.raises(dmd_drm.Timeout):
        wait(dmd, 1000)
    assert dmd.now() - before == pytest.approx(1000, abs=0.01)
    wait(dmd, 3000)
    assert dmd.now() - dmd.sim.exposures()[0].start == pytest.approx(3600, abs=0.05)


def test_a_wait_that_nothing_can_end_fails(dmd_drm, dmd):
    for start in dmd.play, dmd.stream:
        run = start([BITS] * 3, trigger_in=True, **FAST)
        dmd.sim.trigger(2, period=0.1)
        with pytest.raises(dmd_drm.Error, match=r"send dmd.sim.trigger\(\)") as error:
            run.wait()
        assert error.value.errno == errno.EDEADLK and dmd.dose().exposures == 2


def test_waits_renew_the_light_and_sleeping_does_not(dmd_drm, dmd):
    dmd.set_dead_man(0.2)
    dmd.play(BITS, packed=True, exposure=2, level=0.1).wait()
    run = dmd.play(BITS, packed=True, exposure=2, level=0.1)
    dmd.sleep(1)
    with pytest.raises(dmd_drm.Fault, match="dead-man"):
        run.wait()
    assert [it.lit for it in dmd.sim.exposures()] == pytest.approx([2, 0.2], abs=0.02)


def test_polling_lets_time_pass(dmd):
    run = dmd.stream([BITS] * 5, packed=True, exposure=2, level=0.1, batch=1)
    assert len({dmd.now() for _ in range(10)}) == 1
    assert any(dmd.status().exposures == 2 for _ in range(200))
    assert any(run.done() for _ in range(200))


def test_a_source_that_asks_for_the_time_is_not_polling(dmd):
    dmd.stream((BITS for _ in range(200) if dmd.now() >= 0), batch=100, **FAST)
    dmd.sleep(0.41)
    assert (dmd.dose().exposures, dmd.dose().gaps) == (200, 0)


def slow(count):
    for _ in range(count):
        time.sleep(0.01)
        yield BITS


def from_a_thread(count):
    source = queue.Queue(2)
    threading.Thread(target=lambda: [source.put([it]) for it in slow(count)]).start()
    return (source.get()[0] for _ in range(count))


def from_a_pool(count):
    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        yield from pool.map(next, [slow(count)] * count)


@pytest.mark.parametrize("source", [slow, from_a_thread, from_a_pool])
def test_a_slow_source_leaves_no_gap(dmd_drm, dmd, source, monkeypatch):
    # An idle worker of a pool cannot be told from one that works.
    monkeypatch.setattr(dmd_drm._turns, "GRACE_SECONDS", 0.05)
    dmd.stream(source(8), batch=2, **FAST).wait(1)
    assert steps(dmd) == [2e-3] * 7 and not dmd.dose().gaps


def test_a_source_that_takes_simulated_time_leaves_its_gaps(dmd):
    def source():
        for _ in range(4):
            yield BITS
            dmd.sleep(0.5)

    dmd.stream(source(), batch=1, **FAST).wait()
    assert dmd.dose().gaps == 3 and steps(dmd)[1:] == pytest.approx([0.5] * 2, abs=1e-3)


def test_the_script_feeds_a_stream_through_a_queue(dmd):
    source = queue.Queue(1)
    patterns = (source.get() for _ in itertools.count())
    for _ in range(2):
        dmd.stream(patterns, batch=1, **FAST)
        for number in range(3):
            source.put(BITS)
            dmd.wait_exposure(number)
        assert dmd.dose().exposures == 3
        dmd.stop()
    # Here it waits in put(), and never for the DMD.
    dmd.stream(patterns, batch=1, **FAST)
    for _ in range(8):
        source.put(BITS)
    dmd.wait_exposure(7)
    assert steps(dmd)[-7:] == [2e-3] * 7


def test_time_goes_on_without_an_iterator_that_is_stuck(dmd_drm, dmd, monkeypatch):
    monkeypatch.setattr(dmd_drm._turns, "PATIENCE_SECONDS", 0.05)
    source = queue.SimpleQueue()
    run = dmd.stream((source.get() for _ in range(1)), **FAST)
    with pytest.warns(RuntimeWarning, match="stood still for 0.05 s for a stream's iterator"):
        dmd.sleep(1)
    monkeypatch.setattr(dmd_drm._turns, "PATIENCE_SECONDS", 60)
    source.put(BITS)
    run.wait()
    assert dmd.dose().exposures == 1


def test_a_timer_triggers_before_the_timeout(dmd):
    run = dmd.play(BITS, trigger_in=True, **FAST)
    threading.Timer(0.02, dmd.trigger).start()
    run.wait(0.1)


def test_two_dmds_stream_in_one_time(dmd_drm, dmd):
    with dmd_drm.open("sim:dlp7000#2") as other:
        for run in [it.stream([BITS] * 12, batch=3, **FAST) for it in (dmd, other)]:
            run.wait()
        assert steps(dmd) == steps(other) == [2e-3] * 11


def test_a_forgotten_dmd_is_closed_with_no_help_from_the_collector(dmd_drm):
    gc.disable()
    try:
        dmd = dmd_drm.open("sim:dlp7000")
        with contextlib.suppress(dmd_drm.Error):
            dmd.play(BITS, repeat=math.inf, **FAST).wait()
        dmd.stream(itertools.repeat(BITS), batch=2, **FAST)
        dmd.sleep(0.01)
        feeder = [it for it in threading.enumerate() if it.name == "dmd_drm stream"][-1]
        del dmd
        feeder.join(60)
        dmd_drm.open("sim:dlp7000").close()
    finally:
        gc.enable()


def busy_script(dmd, dawdle):
    """Streams, queues, pauses and steps, with a second thread as a camera."""
    def source():
        for _ in range(12):
            dawdle()
            yield BITS

    def camera():
        for _ in range(12):
            dawdle()
            dmd.sleep(3e-3)
            dmd.trigger()

    zero = dmd.now()
    run = dmd.stream(source(), batch=2, trigger_in=True, **FAST)
    (thread := threading.Thread(target=camera)).start()
    dawdle()
    dmd.wait_exposure(4)
    looks = [dmd.pause(), dmd.status()]
    dmd.sleep(0.01)
    dmd.resume()
    run.wait()
    thread.join()
    for _ in range(5):
        dawdle()
        run = dmd.queue([BITS] * 2, **FAST)
    dmd.sleep(0.009)
    looks.append(dmd.dose())
    run.wait()
    dmd.stream(source(), batch=3, between=lambda _: (dawdle(), dmd.sleep(0.25)), **FAST).wait()
    return looks, [(round(it.start - zero, 9), it.lit) for it in dmd.sim.exposures()]


def test_the_result_does_not_depend_on_how_threads_are_scheduled(dmd_drm, dmd):
    expected = busy_script(dmd, lambda: None)
    assert len(expected[1]) == 34 and steps(dmd)[12:21] == [2e-3] * 9
    assert steps(dmd)[22:] == pytest.approx([0.28] * 11, abs=0.03)
    dmd.close()
    interval = sys.getswitchinterval()
    try:
        for seed in range(long_sets.size(4, 100, "SCHEDULES")):
            rng = random.Random(seed)
            sys.setswitchinterval(rng.choice([1e-6, 1e-4, 5e-3]))
            with dmd_drm.open("sim:dlp7000") as dmd:
                assert busy_script(dmd, lambda: time.sleep(rng.choice([0, 0, 2e-3]))) == expected
    finally:
        sys.setswitchinterval(interval)


def test_a_set_in_pieces_resumes_only_within_its_last_pass(dmd_drm, dmd, monkeypatch):
    monkeypatch.setattr(dmd_drm._dmd, "ANY_BYTES", 1 << 20)
    with pytest.raises(dmd_drm.Refused, match="rest of that pass"):
        dmd.play([BITS] * 120, repeat=2, start=118, **FAST)
    assert not dmd.sim.exposures()
    dmd.play([BITS] * 120, repeat=2, start=238, **FAST).wait()
    assert [it.number for it in dmd.sim.exposures()] == [238, 239]


def test_time_stands_still_while_a_stream_is_ending_itself(dmd, monkeypatch):
    """Over a link, the stop takes a while."""
    def call(name, *arguments, **keywords):
        if name == "dmd_stop":
            time.sleep(0.05)
        return plain(name, *arguments, **keywords)

    plain = dmd._handle.call
    monkeypatch.setattr(dmd._handle, "call", call)
    dmd.stream([], exposure=1e-3).wait()

    dmd.stream((dmd.sleep(1) or 1 / 0 if it else MASK for it in range(2)), exposure=5, batch=1)
    dmd.sleep(3)
    assert [round(it.lit, 2) for it in dmd.sim.exposures()] == [1]
    with pytest.raises(ZeroDivisionError):
        dmd.wait()
