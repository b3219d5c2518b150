# SPDX-License-Identifier: GPL-2.0-only
"""queue(), pause(), resume() and stop()"""

import math

from dmd_drm import DoseWarning, Error, Refused, Timeout

from .bench import MS, STACK, US, between, lit, periods, same, shown


def a_deep_queue_plays_with_no_gap_while_the_script_sleeps(bench, dmd):
    loaded = dmd.load(STACK)
    dmd.queue(loaded, order=[0], exposure=1e-3, period=0.04, trigger_in=True, edge="software")
    dmd.queue(STACK[1:3], exposure=2e-3, period=0.04)
    dmd.queue(loaded, order=[3], exposure=3e-3, period=0.04, repeat=2)
    dmd.queue(STACK[0:1], exposure=4e-3, period=0.04)
    dmd.queue(loaded, order=[2], exposure=5e-3, period=0.04)
    with bench.raises(Error, "is queued"):
        loaded[0] = STACK[1]
    loaded.close()
    same(dmd.dose().asked, 7)
    dmd.trigger()
    dmd.sleep(0.35)
    seen = bench.seen()
    same((dmd.status().sequence, shown(seen)), ("done", [0, 1, 2, 3, 3, 0, 2]))
    same((lit(seen), periods(seen)), ([n * MS for n in (1, 2, 2, 3, 3, 4, 5)], {40 * MS}))
    same(bench.check_dose(dmd).gaps, 0)


def what_is_endless_or_held_gives_way_to_the_queue(bench, dmd):
    dmd.play(STACK[:3], exposure=1e-3, period=5e-3, repeat=math.inf)
    dmd.queue(STACK[3:], exposure=2e-3, hold=True).wait()
    dmd.sleep(0.02)
    dmd.queue(STACK[:1], exposure=3e-3).wait()
    *passes, held, last = seen = bench.seen()
    same(shown(seen), [0, 1, 2] * max(len(passes) // 3, 1) + [3, 0])
    same(periods([*passes, held]), {5 * MS})
    assert held.lit > 20 * MS
    between(0, last.start - held.start - held.lit, 100 * US)
    same(bench.check_dose(dmd).asked, 0)


def the_queue_refuses_at_once_and_ends_with_its_run(bench, dmd):
    dmd.play(STACK[:1], exposure=1e-3, trigger_in=True)
    dmd.queue(STACK[1:2], exposure=1e-3)
    dmd.queue(STACK[2:3], exposure=1e-3)
    with bench.raises(Refused, "shortest possible"):
        dmd.queue(STACK, exposure=1e-9)
    with bench.raises(TypeError, "takes no batch"):
        dmd.queue(STACK, exposure=1, batch=1)
    with bench.raises(Refused, "not one of 'exposure', 'pass'"):
        dmd.pause("never")
    dmd.pause()
    with bench.warns(DoseWarning, "0 of 3 exposures"):
        dmd.play(STACK[3:], exposure=1e-3).wait(1)
    dmd.sleep(0.02)
    same(shown(bench.seen()), [3])

    dmd.stream(STACK, exposure=1e-3, trigger_in=True)
    with bench.raises(Refused, "behind a stream"):
        dmd.queue(STACK, exposure=1)
    with bench.warns(DoseWarning, "0 of 4 exposures"):
        dmd.stop()
    with bench.raises(Refused, "no sequence that could pause"):
        dmd.pause()


def a_pause_is_dark_and_costs_no_exposure(bench, dmd):
    dmd.play(STACK[:3], exposure=0.05, period=0.1, repeat=3)
    same((dmd.pause(), dmd.status().sequence), (True, "paused"))
    assert bench.is_dark(0.2)
    same(bench.check_dose(dmd).exposures, 1)
    with bench.raises(Timeout, "0.01 s"):
        dmd.wait(0.01)
    same((dmd.pause("pass"), dmd.status().exposures), (True, 3))
    dmd.resume()
    with bench.warns(DoseWarning, "^4 of 9 exposures were shown in full$"):
        dmd.stop("exposure")
    seen = bench.seen()
    same((shown(seen), lit(seen)), ([0, 1, 2, 0], [50 * MS] * 4))
    assert bench.check_dose(dmd).stopped


def a_pause_that_times_out_still_comes_unless_it_is_taken_back(bench, dmd):
    dmd.play(STACK[:3], exposure=0.01, period=0.2)
    with bench.raises(Timeout):
        dmd.pause(timeout=0.01)
    dmd.sleep(0.5)
    same(dmd.status()[3:5], ("paused", 1))
    dmd.resume()
    with bench.raises(Timeout):
        dmd.pause(timeout=0.01)
    dmd.resume()
    dmd.wait(1)
    same(periods(bench.seen()[1:]), {200 * MS})


def an_endless_run_stops_at_the_end_of_its_pass(bench, dmd):
    dmd.play(STACK[:3], exposure=1e-3, period=0.05, repeat=math.inf)
    dmd.wait_exposure(3)
    dmd.stop("pass")
    same(shown(bench.seen()), [0, 1, 2] * 2)
    assert bench.is_dark(0.1)
    bench.check_dose(dmd)


def a_pause_after_the_last_exposure_holds_back_what_is_queued(bench, dmd):
    dmd.play(STACK[:1], exposure=0.06)
    assert not dmd.pause()
    dmd.queue(STACK[1:2], exposure=1e-3)
    same((dmd.pause(), dmd.status().exposures), (True, 1))
    dmd.resume()
    dmd.wait(1)
    same(shown(bench.seen()), [0, 1])


def a_stream_and_a_queue_pause_and_go_on(bench, dmd):
    for start in (lambda: dmd.stream(STACK, exposure=2e-3, period=0.06, batch=1),
                  lambda: [dmd.queue([it], exposure=2e-3, period=0.06) for it in STACK]):
        dmd.stop()
        bench.eye.forget()
        start()
        counts = []
        while dmd.pause():
            dmd.sleep(0.07)
            counts.append(dmd.status().exposures)
            dmd.resume()
        dmd.wait(1)
        same((counts, shown(bench.seen())), (list(range(counts[0], 4)), [0, 1, 2, 3]))
        same(bench.check_dose(dmd).warning, None)
