# SPDX-License-Identifier: GPL-2.0-only
"""A user of the Python module 1.2.0, with every call, keyword and field that 1.1.0 did not have.

"script.py patterns NAME NAME" needs two DLP7000s on one serializer, real or simulated, and
"script.py video NAME" one.
"""

import contextlib
import errno
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

import dmd_drm

SHAPE = 768, 1024
TUPLES = {
    "Balance": "shares default_shares white_point primaries calibration",
    "Dose": "asked exposures lit cut doubt stopped gaps gap_time held_gap_time triggers "
            "early_triggers dry_triggers extra_triggers warning resume_from resume_lit",
    "ExposureTimes": "first start doubt",
    "Surroundings": "ambient cooler time_constant wear",
}


def bar(columns: int) -> Any:
    return np.broadcast_to(np.arange(SHAPE[1]) < columns, SHAPE)


@contextlib.contextmanager
def raises(kind: type[dmd_drm.Error], number: int) -> Iterator[None]:
    try:
        yield
    except kind as error:
        assert error.errno == number and str(error), repr(error)
    else:
        raise AssertionError(f"no {kind.__name__}")


def names() -> None:
    # Programs unpack these, so none may gain a field.
    for name, fields in TUPLES.items():
        assert getattr(dmd_drm, name)._fields == tuple(fields.split())
    assert issubclass(dmd_drm.DoseWarning, RuntimeWarning)
    assert issubclass(dmd_drm.Disconnected, ConnectionError)
    with raises(dmd_drm.Disconnected, errno.ENOTCONN):
        dmd_drm.open("exec:false")
    with dmd_drm.open_part("dlp7000", light="constant") as dmd:
        assert dmd.info.timed_by == "mirrors" and not dmd.info.has_wheel


def plan(dmd: dmd_drm.DMD) -> None:
    info, status = dmd.info, dmd.status()
    assert (info.timed_by, info.has_shutter, info.has_enable) == ("gates", False, False)
    assert info.open_time == 0 and info.simulated == bool(dmd.sim)
    assert (status.limit, status.max_level, status.picture_mode) == (None, 1, "smooth")

    it = dmd.plan(bar(8) * np.uint8(100), exposure=0.01, dark=0.02, trigger_in=True, edge="high",
                  complement="waits")
    assert (it.depth, it.refusal, it.max_level) == (8, None, None) and it.guess
    assert it.balanced_fraction > 0 and it.wait_latency >= 0 and it.max_depth >= 8
    it = dmd.plan([bar(8), bar(8)], depth=[1, 4], exposure=0.01, complement="never")
    assert it.balanced_fraction == 0 and "<svg" in it._repr_svg_()


def play(dmd: dmd_drm.DMD) -> None:
    """The test expects each exposure's bar and time."""
    dmd.play(bar(8), exposure=1e-3, repeat=2, trigger_in=True, edge="software")
    run = dmd.queue(np.ones((96, 4), bool), exposure=2e-3, scale=8, left=0, top=0, mask=bar(16))
    dmd.trigger()
    dmd.wait_exposure(0, until="ended", timeout=5)
    dmd.trigger()
    run.wait()
    dose, times = dmd.dose(), dmd.times(first=-2, count=2)
    assert (dose.asked, dose.exposures, dose.lit, dose.warning) == (3, 3, 4e-3, None)
    assert times.first == 1 and times.start[0] < times.start[1] < dmd.now() + times.doubt[1]

    run = dmd.play(bar(24), exposure=0.1, repeat=12, start=10)
    assert run.plan.exposure == 0.1 and run.guess is None
    assert dmd.pause(at="exposure", timeout=5)
    dmd.resume()
    dmd.stop(at="exposure", timeout=5)
    assert dmd.dose(previous=True).exposures == len(dmd.times(previous=True).start) == 3

    moves: list[int] = []
    dmd.play([bar(64), bar(32), bar(32)], exposure=4e-3, start=1, already_lit=1e-3,
             between=moves.append).wait()
    assert moves == [2]


def fall_silent(dmd: dmd_drm.DMD) -> None:
    with dmd.load([np.ones((96, 5), bool)], scale=8, left=0, top=0, mask=bar(64)) as loaded:
        assert "<img" in loaded._repr_html_()
        dmd.set_dead_man(0.5)
        loaded.show(0)
        dmd.renew()
        dmd.sleep(0.7)
    with raises(dmd_drm.Fault, errno.EIO):
        dmd.renew()


def simulate(dmd: dmd_drm.DMD) -> None:
    assert isinstance(dmd.sim, dmd_drm.Simulator)
    run = dmd.play(bar(8), exposure=1e-3, repeat=2, level=0.5, light="red", trigger_in=True,
                   trigger_out=True)
    dmd.sim.trigger(count=1, period=5e-3, width=1e-3, delay=1e-3)
    dmd.sim.level(True, delay=1e-3)
    run.wait()
    first, it = dmd.sim.exposures(first=-2)
    assert isinstance(it, dmd_drm.Exposure) and round(it.start - first.start, 9) == 6e-3
    assert (it.index, it.run, it.number) == (first.index + 1, first.run, 1)
    assert it.lit == round(it.end - it.start, 9) == it.pulse[1] == 1e-3
    assert not (it.cut or it.open or it.video)
    assert np.allclose(it.light, bar(8) * it.level) and not it.colours[..., 1:].any()

    assert dmd.sim.surroundings(ambient=30, cooler=2, time_constant=60, wear=0.25) == (
        30, 2, 60, 0.25)
    assert dmd.sim.surroundings(ceramic=25, wear=0.5).cooler == 0


def patterns(name: str, other: str) -> None:
    names()
    with dmd_drm.open(name, shared=True, finish=False) as dmd:
        plan(dmd)
        play(dmd)
        with dmd_drm.open(other, shared=True) as second:
            with dmd_drm.together(dmd, second):
                runs = [it.play(bar(48), exposure=5e-3) for it in (dmd, second)]
            for run in runs:
                run.wait()
        if dmd.sim:
            simulate(dmd)
        fall_silent(dmd)


def video(name: str) -> None:
    with dmd_drm.open(name) as dmd:
        dmd.use_picture_mode("full")
        dmd.use_balance(white_point=(0.3457, 0.3585))
        dmd.use_balance(shares=(0.5, 0.25, 0.25))
        dmd.show_video(np.full((*SHAPE, 3), 255, np.uint8), hz=60, flip_x=True, flip_y=True)
        assert dmd.balance().shares == (0.5, 0.25, 0.25) and dmd.status().picture_mode == "full"
        dmd.sleep(0.1)
        assert dmd_drm.find(name)[0] == dmd.info.device
        dmd_drm.end_light(name)
        assert dmd.status().fault == "stopped"
        dmd_drm.rearm(name)


if __name__ == "__main__":
    warnings.simplefilter("error")
    globals()[sys.argv[1]](*sys.argv[2:])
