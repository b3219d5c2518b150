# SPDX-License-Identifier: GPL-2.0-only
"""The trigger input and the trigger output"""

import threading

from dmd_drm import Refused

from .bench import MS, PACKED, STACK, US, lit, periods, same, shown


def each_edge_begins_one_exposure(bench, dmd):
    for edge, count in ("rising", 4), ("falling", 4), ("software", 0):
        bench.eye.forget()
        run = dmd.play(PACKED, packed=True, exposure=1e-3, trigger_in=True, edge=edge)
        assert bench.is_dark() and not run.done()
        same(dmd.status().sequence, "waiting")
        bench.eye.edges(5, 5e-3)
        dmd.sleep(0.05)
        seen, dose = bench.seen(), dmd.dose()
        same((shown(seen), periods(seen) - {5 * MS}), (list(range(count)), set()))
        same((dose.triggers, dose.early_triggers, dose.extra_triggers), (count, 0, count // 4))
    for _ in range(4):
        dmd.trigger()
    run.wait(1)
    same(shown(bench.seen()), [0, 1, 2, 3])


def the_edge_and_the_delay_decide_when_the_light_comes(bench, dmd):
    dmd.play(STACK[:1], exposure=1e-4, trigger_in=True)
    dmd.queue(STACK[1:2], exposure=1e-4, trigger_in=True, in_delay=3e-4)
    bench.eye.edges(2, 0.1, width=2e-3)
    dmd.wait(1)
    same(periods(bench.seen()), {100_300 * US})

    dmd.play(STACK[:1], exposure=1e-4, trigger_in=True, edge="falling")
    dmd.sleep(0.1)
    bench.eye.level(True)
    assert bench.is_dark()
    bench.eye.level(False)
    dmd.wait(1)


def early_triggers_are_kept_or_dropped(bench, dmd):
    for drop, wanted in (False, {2500 * US}), (True, {3 * MS}):
        bench.eye.forget()
        dmd.play(STACK[:3], exposure=2e-3, period=2.5e-3, trigger_in=True, drop_early=drop)
        bench.eye.edges(7 if drop else 3, 1e-3)
        dmd.wait(1)
        seen, dose = bench.seen(), bench.check_dose(dmd)
        same((shown(seen), periods(seen)), ([0, 1, 2], wanted))
        same((dose.triggers, dose.early_triggers, dmd.status().early_triggers),
             (3, 4, 4) if drop else (3, 2, 2))


def a_trigger_in_a_pause_is_served_after_it(bench, dmd):
    dmd.play(STACK[:2], exposure=1e-3, hold=True, trigger_in=True, edge="software")
    assert dmd.pause(timeout=1)
    dmd.resume()
    dmd.trigger()
    dmd.sleep(0.01)
    dmd.pause()
    dmd.trigger()
    assert bench.is_dark(0.1)
    dmd.resume()
    dmd.wait(1)
    dmd.stop()
    same((shown(bench.seen()), bench.check_dose(dmd).early_triggers), ([0, 1], 1))


def another_thread_steps_held_patterns_while_one_waits(bench, dmd):
    def step():
        for _ in STACK:
            dmd.sleep(0.01)
            dmd.trigger()

    run = dmd.play(STACK, hold=True, trigger_in=True, edge="software")
    (thread := threading.Thread(target=step)).start()
    run.wait()
    thread.join()
    assert not bench.is_dark()
    dmd.stop()
    seen = bench.seen()
    same(shown(seen), [0, 1, 2, 3])
    assert min(lit(seen)) > 9.9 * MS, lit(seen)


def patterns_play_while_the_input_has_its_level(bench, dmd):
    for edge, call in ("low", dmd.stream), ("high", dmd.play):
        bench.eye.forget()
        bench.eye.level(edge == "low")
        call([*PACKED] * 2, packed=True, exposure=1e-3, period=2e-3, trigger_in=True, edge=edge)
        for width, count in (4.1e-3, 3), (1e-6, 4), (9e-3, 8):
            same(dmd.status().sequence, "waiting")
            bench.eye.edges(1, 0.02, width)
            dmd.sleep(0.03)
            same(len(bench.seen()), count)
        dmd.wait(1)
        seen = bench.seen()
        same((shown(seen), periods(seen[:3]) | periods(seen[4:])), ([0, 1, 2, 3] * 2, {2 * MS}))
        same(bench.check_dose(dmd).early_triggers, 0)


def a_shown_pattern_goes_dark_under_a_play_that_waits_unless_it_holds(bench, dmd):
    for hold in False, True:
        dmd.show(STACK[0])
        dmd.play(STACK[:1], exposure=1e-3, trigger_in=True, hold=hold)
        same(bench.is_dark(), not hold)
        bench.eye.edges(1)
        dmd.wait(1)


def a_trigger_needs_a_sequence(bench, dmd):
    with bench.raises(Refused, "no sequence"):
        dmd.trigger()


def the_pulse_follows_the_light_or_has_its_own_times(bench, dmd):
    for keywords in {}, dict(out_delay=-2e-5, out_width=5e-5):
        dmd.play(STACK[:1], exposure=1e-3, trigger_out=True, **keywords).wait()
    same([it.pulse for it in bench.seen()], [(0, MS), (-20 * US, 50 * US)])


def one_pulse_spans_red_green_and_blue(bench, dmd):
    for call in dmd.play, dmd.stream:
        for times in dict(exposure=1e-3), dict(period=1.03e-3):
            bench.eye.forget()
            call([PACKED[0]] * 6, packed=True, light=["red", "green", "blue"] * 2,
                 trigger_out=[True, False, False] * 2, out_width=3.077e-3, **times).wait()
            seen = bench.seen()
            same([it.pulse for it in seen], [(0, 3077 * US), None, None] * 2)
            assert seen[2].start + seen[2].lit <= seen[0].start + 3078 * US


def a_pulse_that_cannot_span_is_told(bench, dmd):
    wide, gate = dict(packed=True, exposure=1e-3, out_width=3.5e-3), [1, 0, 0, 0]
    with bench.warns(RuntimeWarning, "a trigger pulse outlasts its exposure"):
        dmd.plan(PACKED, trigger_out=True, **wide)
    for call, keywords, words in [
            (dmd.play, dict(trigger_out=True), "a trigger pulse outlasts its exposure"),
            (dmd.stream, dict(trigger_out=True, batch=1), "a trigger pulse outlasts"),
            (dmd.stream, dict(trigger_out=gate, batch=2), "a batch .* under a trigger")]:
        with bench.warns(RuntimeWarning, words):
            call(PACKED, **keywords, **wide).wait()
    for call in dmd.play, dmd.stream:
        with bench.raises(Refused, "pulse must end before"):
            call(PACKED[:2], trigger_out=gate[:2], dark=1e-4, **wide).wait()
