# SPDX-License-Identifier: GPL-2.0-only
"""together(). These cases get a bench with two heads."""

import math

import dmd_drm
from dmd_drm import Error, Fault, Refused

from .bench import MS, STACK, periods, same, shown


def each_head_keeps_its_own_sequence(bench, left):
    with bench.open(1) as right:
        with dmd_drm.together(left, right):
            left.play(STACK[:2], exposure=1e-3, period=0.02, level=0.3, repeat=math.inf)
            run = right.play(STACK[2:], exposure=2e-4, trigger_in=[False, True])
            assert bench.is_dark()
        left.wait_exposure(1)
        left.close()
        right.trigger()
        run.wait(5)
        same(right.dose().exposures, 2)
    first, second = (eye.seen() for eye in bench.eyes)
    same((shown(first[:2]), periods(first), shown(second)), ([0, 1], {20 * MS}, [2, 3]))
    same(first[0].start, second[0].start)


def none_starts_unless_all_can(bench, left):
    def stopped():
        right.play(STACK, exposure=1e-3)
        dmd_drm.end_light(bench.names[1])

    with bench.open(1) as right:
        for call, kind, words in [
                (lambda: right.play(STACK, exposure=1e-9), Refused, "shortest possible"),
                (lambda: None, Refused, "has been given no patterns"),
                (lambda: right.stream(STACK, exposure=1e-3), Refused, r"only play\(\) and show"),
                (lambda: right.play(STACK, exposure=1e-3).wait(), Error, "only cued"),
                (stopped, Fault, "is dark with a fault: stopped")]:
            with bench.quiet(), bench.raises(kind, words), dmd_drm.together(left, right):
                left.play(STACK, exposure=1e-3)
                call()
            assert bench.is_dark()
            same([eye.seen() for eye in bench.eyes], [[], []])
            assert left.status().sequence in ("none", "done")
