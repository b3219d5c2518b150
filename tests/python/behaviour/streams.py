# SPDX-License-Identifier: GPL-2.0-only
"""stream()"""

import itertools
import queue

import numpy as np

from dmd_drm import DoseWarning, Refused, Timeout

from .bench import MS, PACKED, RAMP, STACK, US, between, corner, lit, near, periods, same, shown


def each_pattern_is_shown_once_with_no_gap(bench, dmd):
    def patterns(array=PACKED[0].copy()):
        for index in range(14):
            array[:] = PACKED[index % 3]
            yield array

    dmd.stream([], exposure=1e-3).wait()
    run = dmd.stream(patterns(), packed=True, exposure=itertools.cycle([2e-2, 3e-2]), dark=1e-4,
                     batch=4)
    run.wait()
    seen = bench.seen()
    same(shown(seen), [index % 3 for index in range(14)])
    same((lit(seen), periods(seen)), ([20 * MS, 30 * MS] * 7, {20_100 * US, 30_100 * US}))
    same((bench.check_dose(dmd).gaps, dmd.status().gaps, run.plan.exposure), (0, 0, 2e-2))
    near(dmd.status().stream_period, 0.0251, 1e-3)


def a_stream_turns_grey(bench, dmd):
    dmd.stream(iter([*STACK[:2], RAMP, STACK[3]]), exposure=1e-3).wait()
    seen = bench.seen()
    same((shown([*seen[:2], seen[3]]), lit(seen)), ([0, 1, 3], [MS] * 4))
    near(seen[2].corner(), corner(RAMP) / 255, 1e-3)


def a_triggered_stream_is_ready_when_it_returns(bench, dmd):
    dmd.stream(STACK, exposure=1e-4, trigger_in=True)
    with bench.raises(Timeout, " 0.02 s"):
        dmd.wait(0.02)
    bench.eye.edges(4, 1e-3)
    dmd.sleep(0.05)
    dmd.wait(0)
    seen = bench.seen()
    same((shown(seen), periods(seen)), ([0, 1, 2, 3], {MS}))


def a_late_batch_is_a_gap_and_a_held_one_is_told(bench, dmd):
    def patterns():
        yield STACK[0]
        dmd.wait_exposure(0)
        dmd.sleep(0.1)
        yield STACK[1]

    dmd.stream(patterns(), exposure=0.02, batch=1).wait()
    seen, dose = bench.seen(), bench.check_dose(dmd)
    same((shown(seen), lit(seen), dose.gaps, dose.warning), ([0, 1], [20 * MS] * 2, 1, None))
    between(0.1, dose.gap_time, 0.3)
    near(dose.gap_time * 1e9, seen[1].start - seen[0].start - 20 * MS, 100 * US)

    bench.eye.forget()
    with bench.warns(DoseWarning, "ran dry 1 time, which kept held exposures lit .* too long"):
        dmd.stream(patterns(), exposure=0.02, batch=1, hold=True).wait()
    held = dmd.dose().held_gap_time
    dmd.stop()
    near(held * 1e9, bench.seen()[0].lit - 20 * MS, 100 * US)


def each_pattern_may_depend_on_the_exposure_before(bench, dmd):
    def patterns():
        for number in range(4):
            yield STACK[len(bench.seen())]
            dmd.wait_exposure(number)

    dmd.stream(patterns(), exposure=1e-3, batch=1).wait()
    same(shown(bench.seen()), [0, 1, 2, 3])


def a_stopped_stream_leaves_its_next_pattern_to_the_next_stream(bench, dmd):
    def patterns():
        return (STACK[index] for index in iter(later.get, None))

    for same_iterator in True, False:
        later = queue.Queue()
        bench.eye.forget()
        dmd.stream(first := patterns(), exposure=1e-2, batch=1)
        later.put(3)
        dmd.wait_exposure(0)
        dmd.sleep(0.05)
        with bench.warns(DoseWarning, "a stream was ended before all of its patterns"):
            dmd.stop()
        dmd.stream(first if same_iterator else patterns(), exposure=1e-2, batch=1)
        for index in 0, 1, 2, None:
            later.put(index)
        dmd.wait()
        same(shown(bench.seen()), [3, 0, 1, 2])


def a_generators_error_ends_the_light_and_is_not_lost(bench, dmd):
    def failing():
        yield from STACK[:2]
        dmd.wait_exposure(0, until="begun")
        yield 1 / 0

    dmd.stream(failing(), exposure=0.5, level=0.3, batch=1)
    dmd.sleep(0.4)
    assert bench.is_dark()
    between(0, sum(lit(bench.seen())), 400 * MS)
    with bench.warns(DoseWarning, "0 of 2 exposures"), bench.raises(ZeroDivisionError):
        dmd.close()


def a_refused_stream_leaves_the_dmd_dark(bench, dmd):
    dmd.show(STACK[0])
    with bench.raises(Refused, "pattern 1 has nan at row 0"):
        dmd.stream([STACK[0], np.full(dmd.shape, np.nan, "f4")], exposure=1e-3).wait()
    assert bench.is_dark()
    for exposures in [1e-9] * 4, [1e-3, 1e-3, 1e-9, 1e-3]:
        dmd.show(STACK[0])
        with bench.raises(Refused, "shortest possible"):
            dmd.stream(STACK, exposure=exposures).wait()
        assert bench.is_dark()
    with bench.raises(TypeError, "takes no repeat"):
        dmd.stream(STACK, exposure=1e-3, repeat=2)
    bench.eye.forget()
    dmd.stream(STACK[:2], exposure=1e-3).wait()
    same(shown(bench.seen()), [0, 1])
