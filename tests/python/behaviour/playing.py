# SPDX-License-Identifier: GPL-2.0-only
"""show(), play() and plan(), and the keywords that decide the light"""

import errno
import math

import numpy as np

from dmd_drm import DoseWarning, Refused

from .bench import (MS, PACKED, RAMP, SHAPE, STACK, US, corner, crc, lit, near, periods, same,
                    shown)


def show_is_lit_when_it_returns_and_stays(bench, dmd):
    dmd.show(STACK[0], level=0.3)
    assert not bench.is_dark(1e-4)
    dmd.sleep(1)
    near(bench.eye.corner(), 0.3 * corner(STACK[0]), 1e-4)
    with bench.raises(Refused, r"\(1024, 768\).*\(768, 1024\).*transpose"):
        dmd.show(STACK[1].T)
    near(bench.eye.corner(), 0.3 * corner(STACK[0]), 1e-4)
    for depth in 8, 10:
        dmd.show(RAMP, depth=depth)
        near(bench.eye.corner(), corner(RAMP) / (2 ** depth - 1), 1e-4)
    dmd.wait()
    dmd.stop()
    assert bench.is_dark()


def show_repeats_its_times(bench, dmd):
    with bench.warns(RuntimeWarning, "play"):
        dmd.show(STACK[0], exposure=1e-2)
    dmd.stop()
    bench.eye.forget()
    dmd.show(STACK[1], exposure=1e-3, period=0.02)
    dmd.sleep(0.05)
    dmd.stop()
    seen = bench.seen()[:3]
    same((shown(seen), lit(seen), periods(seen)), ([1] * 3, [MS] * 3, {20 * MS}))


def each_exposure_has_its_own_settings(bench, dmd):
    dmd.play(STACK, order=[2, 0, 3], exposure=[1e-3, 2e-3, 5e-4], dark=np.arange(1, 4) / 1e3,
             light=["red", "green+blue", "white"], level=[1, 0.5, 0.25],
             invert=[False, True, False], trigger_out=[True, False, True], out_delay=1e-5,
             out_width=2e-5, repeat=2).wait()
    seen, status = bench.seen(), dmd.status()
    same(shown(seen), [2, crc(~STACK[0]), 3] * 2)
    same([(it.lit, it.pulse) for it in seen],
         [(MS, (10 * US, 20 * US)), (2 * MS, None), (MS // 2, (10 * US, 20 * US))] * 2)
    same(np.diff([it.start for it in seen]).tolist(), [2 * MS, 4 * MS, 3500 * US, 2 * MS, 4 * MS])
    near([it.corner() for it in seen[3:]], [corner(STACK[2], (1, 0, 0)),
                                            corner(~STACK[0], (0, 0.5, 0.5)),
                                            corner(STACK[3]) / 4], 1e-4)
    same((status.sequence, status.exposures, status.fault), ("done", 6, None))
    assert 20 < status.celsius < 40 and bench.is_dark()
    same(bench.check_dose(dmd).asked, 6)


def patterns_are_flipped_scrolled_and_cut_to_a_band(bench, dmd):
    band = np.isin(np.arange(768), range(96, 480))[:, None]
    for keywords, wanted in [
            (dict(flip_x=True), STACK[0, :, ::-1]), (dict(flip_y=True), STACK[0, ::-1]),
            (dict(row_offset=100), np.vstack([STACK[0, 100:], STACK[1, :100]])),
            (dict(rows=range(96, 480)), STACK[0] & band), (dict(reset="phased"), STACK[0])]:
        bench.eye.forget()
        dmd.play(PACKED[:2], packed=True, order=[0], exposure=1e-3, **keywords).wait()
        same([(it.crc(), it.lit) for it in bench.seen()], [(crc(wanted), MS)])


def the_plan_has_the_times_that_are_played(bench, dmd):
    for keywords, period, exposure in [(dict(period=1 / 20000), 50_000, 37_500),
                                       (dict(fastest=True, reset="global"), 43_220, 30_720)]:
        bench.eye.forget()
        plan = dmd.plan(PACKED, packed=True, **keywords)
        run = dmd.play(PACKED, packed=True, **keywords)
        run.wait()
        seen = bench.seen()
        same((run.plan, run.guess, run.done(), plan.reset), (plan, None, True, "global"))
        same((periods(seen), lit(seen)), ({period}, [exposure] * 4))
        near([plan.duration, plan.exposure], [4e-9 * period, 1e-9 * exposure], 1e-12)


def grey_is_proportional_to_the_value(bench, dmd):
    with bench.warns(RuntimeWarning, "1/255"):
        run = dmd.play([STACK[0] * np.uint8(value) for value in (1, 255)], exposure=1e-2)
    run.wait()
    assert run.guess.startswith("depth 8")
    dmd.play([RAMP], exposure=1e-2, grey_by_level=True).wait()
    dmd.play([RAMP], exposure=1e-2, white=252, invert=True).wait()
    dim, full, by_level, inverted = bench.seen()
    near(dim.corner() * 255, corner(STACK[0]), 0.01)
    near(full.corner(), corner(STACK[0]), 1e-3)
    near(by_level.corner() / by_level.corner().max(), corner(RAMP) / 252, 2e-3)
    near(inverted.corner(), 1 - corner(RAMP) / 252, 0.6 / 255)


def a_colour_picture_is_three_exposures(bench, dmd):
    picture = np.dstack([RAMP, ~RAMP, RAMP // 2])
    dmd.play([STACK[0], picture], exposure=1e-3).wait()
    mask, *colours = seen = bench.seen()
    same((shown([mask]), lit(seen)), ([0], [MS] * 4))
    near([it.corner() for it in colours],
         [corner(picture[..., it], np.eye(3)[it]) / 255 for it in range(3)], 1e-3)
    bench.check_dose(dmd)


def a_small_array_is_enlarged_placed_and_masked(bench, dmd):
    small, mask, wanted = STACK[0, :10, :20], ~STACK[1], np.zeros((2, *SHAPE), bool)
    wanted[:, 7:37, 5:65] = [it.repeat(3, 0).repeat(3, 1) for it in (small, ~small)]
    window = dict(scale=3, left=5, top=7, mask=mask)
    dmd.play([small], order=[0, 0], invert=[False, True], exposure=1e-3, **window).wait()
    dmd.stream([small, ~small], exposure=1e-3, **window).wait()
    dmd.show(small, **window)
    dmd.sleep(1e-3)
    dmd.stop()
    same(shown(bench.seen()), [crc(wanted[it] & mask) for it in (0, 1, 0, 1, 0)])


def what_is_refused_leaves_the_patterns_playing(bench, dmd):
    dmd.play(PACKED[:1], packed=True, exposure=1e-2, repeat=math.inf)
    for keywords, words in [
            (dict(exposure=1e-9), "shortest possible"),
            (dict(period=1e-6), "the highest .* is 32552.1/s"),
            (dict(exposure=1e-3, dark=1e-8), "shortest possible"),
            (dict(exposure=2e-3, period=1e-3), "the rate is 1000"),
            (dict(exposure=1e-3, level=1.5), "level"),
            (dict(exposure=1e-3, light="violet"), "violet"),
            (dict(exposure=1e-3, order=[4]), "4"),
            (dict(exposure=1e-3, row_offset=1), "row"),
            (dict(exposure=1e-3, rows=range(700, 800)), "rows"),
            (dict(exposure=1e-3, edge="high"), "without trigger_in"),
            (dict(exposure=1e-3, hold=True, trigger_in=True, complement="waits"), "be held")]:
        for call in dmd.plan, dmd.play:
            with bench.raises(Refused, words, errno=errno.EINVAL):
                call(PACKED, packed=True, **keywords)
    with bench.raises(Refused, "only 1 bit can be held"):
        dmd.play([RAMP], exposure=1e-3, hold=True)
    with bench.raises(Refused, "at row 0, column 0"):
        dmd.show(np.full((1, 1), np.nan), scale=1)
    with bench.raises(Refused):
        dmd.plan(10 ** 7, exposure=1e-3)
    same(dmd.status().sequence, "running")
    assert not bench.is_dark()


def a_later_call_cuts_a_run_short_and_says_so(bench, dmd):
    first = dmd.play(STACK[:2], exposure=0.5, level=0.3)
    dmd.sleep(0.7)
    with bench.warns(DoseWarning, "1 of 2 exposures were shown in full, and the next was cut"):
        dmd.play(STACK[3:], exposure=1e-3).wait()
    first.wait(0)
    seen, dose = bench.seen(), dmd.dose(previous=True)
    same(shown(seen), [0, 1, 3])
    same((dose.asked, dose.exposures, dose.stopped, dose.resume_from), (2, 1, True, 1))
    near([dose.cut, dose.resume_lit, dose.lit - 0.5], seen[1].lit / 1e9, 2e-6)
    same((dmd.dose().exposures, dmd.dose().warning), (1, None))
