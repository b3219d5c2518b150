# SPDX-License-Identifier: GPL-2.0-only
"""load(), and what it gives"""

from dmd_drm import Error, Refused

from .bench import PACKED, RAMP, STACK, corner, crc, near, same, shown


def loaded_patterns_are_shown_and_replaced_by_index(bench, dmd):
    dmd.show(STACK[0])
    loaded = dmd.load(PACKED, packed=True)
    assert bench.is_dark()
    same((len(loaded), loaded.depth), (4, 1))
    bench.eye.forget()
    for index in 3, 1, -2:
        loaded.show(index)
        dmd.sleep(1e-3)
    dmd.play(loaded, order=[0, 3], exposure=1e-3).wait()
    loaded[1] = PACKED[0]
    loaded.show(1)
    loaded.close()
    assert not bench.is_dark()
    dmd.stop()
    same(shown(bench.seen()), [3, 1, 2, 0, 3, 0])
    with bench.raises(Error, "the patterns are closed"):
        loaded.show(0)


def several_sets_keep_their_patterns_depths_and_flips(bench, dmd):
    flipped = dmd.load(iter(STACK[:2]), flip_x=True)
    with dmd.load([STACK[2], RAMP >> 5], depth=[1, 3]) as mixed:
        dmd.play(STACK[3:], exposure=1e-3).wait()
        dmd.play(flipped, order=[1], exposure=1e-3).wait()
        dmd.play(flipped, order=[1], exposure=1e-3, flip_x=True).wait()
        dmd.play(mixed, exposure=1e-3).wait()
        same((mixed.depth, dmd.plan(mixed, exposure=1e-3).depth), (3, 3))
    *binary, grey = bench.seen()
    same(shown(binary), [3, crc(STACK[1, :, ::-1]), 1, 2])
    near(grey.corner(), corner(RAMP >> 5) / 7, 1e-3)


def a_replaced_pattern_does_not_change_what_plays(bench, dmd):
    loaded = dmd.load(STACK[:2])
    run = dmd.play(loaded, exposure=1e-3, trigger_in=True, edge="software")
    loaded[0], loaded[1] = STACK[2:]
    dmd.trigger()
    dmd.sleep(0.01)
    dmd.trigger()
    run.wait(1)
    dmd.play(loaded, exposure=1e-3).wait()
    same(shown(bench.seen()), [0, 1, 2, 3])


def a_set_refuses_what_does_not_fit_it(bench, dmd):
    loaded = dmd.load(STACK[:2])
    with bench.raises(Refused, "index is 2"):
        loaded.show(2)
    with bench.raises(Refused, "shape"):
        loaded[0] = STACK[0, 1:]
    with bench.raises(Refused, "binary"):
        loaded[0] = RAMP
    with bench.raises(TypeError, "depth"):
        dmd.play(loaded, exposure=1e-3, depth=8)
    with bench.raises(TypeError, r"patterns.show\(index\)"):
        dmd.show(loaded)
    dmd.play(loaded, exposure=1e-3).wait()
    same(shown(bench.seen()), [0, 1])
