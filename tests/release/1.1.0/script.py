# SPDX-License-Identifier: GPL-2.0-only
"""A user of the Python module 1.1.0, with every call, keyword and field that it had.

"script.py plan" needs no device, and "script.py play" needs the DLP7000 named dmd-0.
"""

import contextlib
import errno
import math
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

import dmd_drm

SHAPE = 768, 1024
FIELDS = {
    "Device": "name hwmon card connector part wiring",
    "Info": "device rows columns pitch switching_time min_pulse tick store_bytes max_slots "
            "can_hold can_trigger can_phase",
    "Status": "state fault celsius sequence exposures early_triggers gaps stream_period",
    "Plan": "duration exposure min_exposure min_period fastest_exposure lit_fraction reset slots "
            "store_bytes store_patterns",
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
    for name, fields in FIELDS.items():
        assert getattr(dmd_drm, name)._fields[:len(fields.split())] == tuple(fields.split())
    assert set(dmd_drm.parts()) >= {"DLP670RE", "DLP800RE", "DLP470TE", "DLP7000", "DLP651LE"}
    assert issubclass(dmd_drm.Refused, ValueError) and issubclass(dmd_drm.Timeout, TimeoutError)
    for kind in dmd_drm.Fault, dmd_drm.Refused, dmd_drm.Timeout:
        assert issubclass(kind, dmd_drm.Error)
    assert (dmd_drm.Fault.errno, dmd_drm.Fault.name) == (errno.EIO, "")
    settings = dmd_drm.Settings(exposure=1e-3)
    assert (settings.exposure, settings.level, settings.light) == (1e-3, 1, "white")


def plan() -> None:
    names()
    with dmd_drm.open_part(part="dlp7000", min_pulse=2e-6) as dmd:
        assert isinstance(dmd, dmd_drm.DMD) and dmd.shape == SHAPE
        assert dmd.info[1:6] == (768, 1024, 13.68e-6, 12.5e-6, 2e-6)
        assert dmd.info.device.part == "DLP7000" and dmd.info.can_phase

        it = dmd.plan(2, exposure=[1e-3, 2e-3], dark=5e-4, level=[1, 0.5], invert=[False, True],
                      light=["red", "green+blue"], order=[1, 0], repeat=math.inf, reset="global",
                      flip_x=True, flip_y=True, row_offset=[-8, 0], rows=range(0, 384))
        assert (it.duration, it.exposure, it.reset) == (4e-3, 1e-3, "global")
        it = dmd.plan(1, exposure=2e-3, hold=True, trigger_in=True, edge="falling", in_delay=1e-4,
                      drop_early=True, trigger_out=True, out_delay=1e-5, out_width=1e-4,
                      out_low=True)
        assert it.exposure == 2e-3 and dmd.plan(3, period=2e-3).duration == 6e-3
        it = dmd.plan(np.packbits([bar(8)], axis=-1), packed=True, fastest=True, reset="phased")
        assert (it.min_period, it.reset, it.store_bytes) == (30.72e-6, "phased", 98304)
        it = dmd.plan([bar(8) * 50.0], white=100, depth=4, grey_by_level=True, exposure=4e-3)
        assert it.store_bytes == 4 * 98304
        assert dmd.plan(bar(8) * np.uint8(100), exposure=0.01).store_bytes == 8 * 98304
        with raises(dmd_drm.Refused, errno.EINVAL):
            dmd.plan(1, exposure=1e-6)


def play() -> None:
    """The test expects each exposure's bar and time."""
    assert dmd_drm.find()[0][:1] + dmd_drm.find()[0][4:6] == ("dmd-0", "DLP7000", "switched")
    with raises(dmd_drm.Error, errno.ENODEV):
        dmd_drm.open("no-such-dmd")
    dmd = dmd_drm.open(name="dmd-0", shared=True, look=False)

    run = dmd.play([bar(8), bar(16)], exposure=[1e-3, 2e-3], dark=5e-4, repeat=2)
    run.wait(timeout=5)
    assert isinstance(run, dmd_drm.Run) and run.done()
    with dmd_drm.open("LVDS-1", look=True) as other:
        status = other.status()
    assert (status.fault, status.sequence, status.exposures, status.gaps) == (None, "done", 4, 0)

    dmd.play(bar(8), exposure=3e-3, trigger_in=True, edge="software")
    with raises(dmd_drm.Timeout, errno.ETIMEDOUT):
        dmd.wait(timeout=0.01)
    dmd.trigger()
    dmd.wait()

    dmd.stream((bar(it) for it in (24, 32)), exposure=iter([4e-3, 5e-3]), batch=1).wait()

    with dmd.load(patterns=[bar(64), bar(64)], depth=1, white=None, packed=False, flip_x=True,
                  flip_y=True) as loaded:
        assert isinstance(loaded, dmd_drm.Patterns) and (len(loaded), loaded.depth) == (2, 1)
        loaded[1] = bar(40)[:, ::-1]
        assert dmd.plan(loaded, exposure=6e-3).exposure == 6e-3
        dmd.play(loaded, order=[1], exposure=6e-3).wait()
        loaded.show(1, level=0.5)
    loaded.close()
    dmd.show(bar(48), light="red")
    dmd.stop()
    dmd.close()


if __name__ == "__main__":
    warnings.simplefilter("error")
    {"plan": plan, "play": play}[sys.argv[1]]()
