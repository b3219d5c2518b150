# SPDX-License-Identifier: GPL-2.0-only
"""Opening and closing, and light that is ended from outside"""

import errno
import itertools
import math

import dmd_drm
from dmd_drm import DoseWarning, Error, Fault, Refused

from .bench import MS, PACKED, SHAPE, STACK, US, between, near, same, shown


def it_is_the_part_that_open_part_plans_for(bench, dmd):
    part, info = dmd_drm.open_part("dlp7000"), dmd.info
    same((dmd.shape, info.device.part, info.device.wiring), (SHAPE, "DLP7000", "switched"))
    assert "DLP7000" in map(str.upper, dmd_drm.parts()) and "DLP7000" in repr(dmd)
    for name in {*info._fields, "timed_by"} - {"device", "store_bytes", "max_slots"}:
        same(getattr(info, name), getattr(part.info, name))
    for keywords in dict(fastest=True), dict(period=1e-2, depth=8), dict(exposure=1, dark=3):
        same(dmd.plan(4, **keywords)[:-1], part.plan(4, **keywords)[:-1])
    status = dmd.status()
    assert status.state in ("off", "resting") and not status.fault, status
    dmd.show(STACK[0], level=0.3)
    same(dmd.status().state, "lit")


def a_second_handle_may_only_look(bench, dmd):
    dmd.play(STACK, exposure=1e-3).wait()
    with bench.raises(Error, errno=errno.EBUSY):
        bench.open()
    with bench.open(look=True) as look:
        same((look.info, look.status().exposures, look.dose()[1:]),
             (dmd.info, 4, dmd.dose()[1:]))
        same(look.plan(4, fastest=True), dmd.plan(4, fastest=True))
        same(len(look.times().start), 4)
        with bench.raises(Error, "look"):
            look.show(STACK[0])
    assert bench.is_dark()


def closing_cuts_a_run_short_and_leaves_its_dose(bench, dmd):
    loaded = dmd.load(STACK)
    run = dmd.play(loaded, exposure=0.5, level=0.3)
    dmd.sleep(0.7)
    with bench.warns(DoseWarning, "1 of 4 exposures were shown in full, and the next was cut"):
        dmd.close()
    assert bench.is_dark()
    dmd.close()
    run.wait(0)
    for call in dmd.status, dmd.stop, dmd.trigger, lambda: dmd.show(STACK[0]):
        with bench.raises(Error, "closed"):
            call()
    with bench.raises(Error, "closed"):
        loaded.show(0)
    with bench.open() as again:
        same(again.dose().resume_from, 1)
        near(again.dose().resume_lit * 1e9, bench.seen()[1].lit, 2 * US)


def an_exception_or_forgetting_the_dmd_leaves_the_light_off(bench, dmd):
    with bench.raises(ZeroDivisionError), dmd:
        dmd.show(STACK[0])
        raise ZeroDivisionError
    assert bench.is_dark()

    run = bench.open().play(STACK, exposure=1e-2, repeat=math.inf)
    assert not bench.is_dark()
    del run
    assert bench.is_dark()

    with bench.warns(DoseWarning, "exposures|stream"):
        other = bench.open()
        other.stream(itertools.cycle(PACKED), packed=True, exposure=0.05)
        other.wait_exposure(0)
        del other
        assert bench.goes_dark()


def end_light_is_a_fault_that_is_told_once(bench, dmd):
    for call in dmd.wait, dmd.stop, dmd.renew, lambda: dmd.show(STACK[1]), dmd.close:
        dmd.show(STACK[0], level=0.3)
        assert not bench.is_dark()
        dmd_drm.end_light(bench.names[0])
        assert bench.is_dark()
        with bench.raises(Fault, "stopped", name="stopped", errno=errno.EIO):
            call()


def a_fault_ends_the_queue_and_the_dose_says_where(bench, dmd):
    loaded = dmd.load(STACK)
    for _ in range(3):
        dmd.queue(loaded, exposure=0.2, level=0.3)
    dmd.wait_exposure(1, until="begun")
    dmd.sleep(0.01)
    dmd_drm.end_light(bench.names[0])
    same(dmd.status().fault, "stopped")
    with bench.raises(Fault, "stopped.*1 of 12 exposures", name="stopped"):
        dmd.wait()
    seen, dose = bench.seen(), dmd.dose()
    same((shown(seen), dose.asked, dose.exposures, dose.stopped), ([0, 1], 12, 1, True))
    near(dose.cut * 1e9, seen[1].lit, 2 * US)
    bench.eye.forget()
    dmd.play(loaded, exposure=1e-3).wait()
    same((shown(bench.seen()), dmd.status().fault), ([0, 1, 2, 3], None))


def light_that_is_not_renewed_ends(bench, dmd):
    with bench.raises(Refused, "10 ms, outside 100 ms to"):
        dmd.set_dead_man(0.01)
    dmd.set_dead_man(0.2)
    dmd.play(STACK[:1], exposure=0.5, level=0.3).wait()
    dmd.sleep(0.5)
    dmd.show(STACK[0], level=0.3)
    for _ in range(3):
        dmd.sleep(0.15)
        dmd.renew()
    dmd.sleep(0.5)
    with bench.raises(Fault, "dead-man .*not renewed", name="dead-man"):
        dmd.renew()
    whole, ended = bench.seen()
    same(whole.lit, 500 * MS)
    between(650 * MS, ended.lit, 720 * MS)
    dmd.set_dead_man(None)
    dmd.show(STACK[0], level=0.3)
    dmd.sleep(0.5)
    assert not bench.is_dark()


def finding_and_rearming_disturb_nothing(bench, dmd):
    dmd.show(STACK[0], level=0.3)
    assert dmd.info.device in dmd_drm.find(bench.names[0])
    dmd_drm.rearm(bench.names[0])
    assert not bench.is_dark()
