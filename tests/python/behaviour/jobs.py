# SPDX-License-Identifier: GPL-2.0-only
"""The times of exposures, waits for them, between, and resuming"""

import numpy as np

from dmd_drm import DoseWarning, Refused, Timeout

from .bench import MS, RAMP, STACK, between, corner, lit, near, same, shown


def times_are_those_of_the_light_by_the_dmds_clock(bench, dmd):
    before = dmd.now()
    dmd.play(STACK, exposure=1e-3, dark=[1e-3, 2e-3, 3e-3, 4e-3]).wait()
    after, times, seen = dmd.now(), dmd.times(), bench.seen()
    same((times.first, len(times.start)), (0, 4))
    near(np.diff(times.start), np.diff([it.start for it in seen]) / 1e9, 4e-6)
    between(before - times.doubt[0], times.start[0], after - 0.0139 + times.doubt[0])
    between(0, times.doubt.max(), 0.01)
    for arguments, first, count in ((1, 2), 1, 2), ((-1,), 3, 1), ((9,), 9, 0):
        some = dmd.times(*arguments)
        same((some.first, len(some.start)), (first, count))
        assert np.allclose(some.start, times.start[first:first + count], 0, times.doubt.max())
    dmd.play(STACK[:1], exposure=1e-3).wait()
    same((len(dmd.times().start), len(dmd.times(previous=True).start)), (1, 4))


def a_wait_for_an_exposure_ends_with_its_start_or_its_end(bench, dmd):
    dmd.play(STACK, exposure=0.05, period=0.1)
    with bench.raises(Timeout, "exposure 1 has not begun in 0.01 s"):
        dmd.wait_exposure(1, until="begun", timeout=0.01)
    for until, seconds in ("begun", 0), ("ended", 0.1):
        dmd.wait_exposure(1, until=until)
        near(dmd.now() - dmd.times(1, 1).start[0], seconds + 0.01, 0.02)
    with bench.raises(Refused, "exposure"):
        dmd.wait_exposure(4)
    dmd.wait_exposure(0, timeout=0)
    dmd.wait()
    bench.check_dose(dmd)


def between_is_called_in_the_dark_before_each_later_exposure(bench, dmd):
    def move(number):
        calls.append((number, len(bench.seen()), bench.is_dark(0.05)))

    for call in dmd.play, dmd.stream:
        calls = []
        bench.eye.forget()
        call(STACK[:3], exposure=0.01, between=move).wait()
        seen = bench.seen()
        same(calls, [(1, 1, True), (2, 2, True)])
        same((shown(seen), lit(seen)), ([0, 1, 2], [10 * MS] * 3))
        bench.check_dose(dmd)


def an_exception_in_between_ends_the_job_in_the_dark(bench, dmd):
    def interrupt(number):
        raise KeyboardInterrupt

    run = dmd.play(STACK, exposure=0.01, between=interrupt)
    with bench.raises(Refused, "nothing can be queued behind"):
        dmd.queue(STACK, exposure=1e-3)
    with bench.warns(DoseWarning, "1 of 4 exposures"):
        with bench.raises(KeyboardInterrupt):
            run.wait()
        assert bench.is_dark()
        same((shown(bench.seen()), dmd.dose().resume_from), ([0], 1))
        dmd.stop()


def a_resumed_job_gives_each_mirror_what_it_is_owed(bench, dmd):
    job = dict(order=[0, 1], repeat=2, exposure=0.4, level=0.3)
    layers = dmd.load([STACK[0], RAMP])
    dmd.play(layers, **job)
    dmd.wait_exposure(1, until="begun")
    dmd.sleep(0.25)
    with bench.warns(DoseWarning, "1 of 4 exposures were shown in full, and the next was cut"):
        dmd.stop()
    dose = dmd.dose()
    dmd.play(layers, start=dose.resume_from, already_lit=dose.resume_lit, **job).wait()
    first, cut, rest, third, fourth = bench.seen()
    same((shown([first, third]), dmd.times().first, dmd.dose().resume_from), ([0, 0], 1, 4))
    near((cut.corner() * cut.lit + rest.corner() * rest.lit) / fourth.lit,
         0.3 * corner(RAMP) / 255, 1e-4)
    with bench.raises(Refused, "start is 4, but there are 4 exposures"):
        dmd.play(layers, start=4, **job)
