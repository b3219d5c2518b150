# SPDX-License-Identifier: GPL-2.0-only
"""When each exposure began, and waiting for one."""

import math
from errno import ERANGE
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _library as c
from ._errors import Error, Refused, Timeout, error_for
from ._handle import ALREADY, Handle, Job
from ._settings import choice, number, whole
from ._steps import until_next_look

Until = Literal["ended", "begun"]

LAST_NUMBER = 2 ** 63 - 1


class ExposureTimes(NamedTuple):
    """When the light of each exposure came on, by DMD.now(), from number first on.

    doubt is by how many seconds each may be wrong. Both are NaN where the time has been lost.
    """

    first: int
    start: NDArray[np.float64]
    doubt: NDArray[np.float64]


def has_yet_to_begin(job: Job) -> bool:
    """Whether it is a stream that libdmd does not know of yet."""
    return job.fed is not ALREADY and not job.begun


def times(handle: Handle, first: int | None, count: int | None, previous: bool) -> ExposureTimes:
    first = None if first is None else whole("first", first, -LAST_NUMBER, LAST_NUMBER)
    count = LAST_NUMBER if count is None else whole("count", count, 0, LAST_NUMBER)
    with handle.lock:
        # To libdmd, a stream is the latest run only once it has sent a batch.
        unsent = has_yet_to_begin(handle.job) or (
            handle.job.begun and not handle.call("dmd_get_status")["stream_entries"])
        which = c.DMD_DOSE_PREVIOUS if previous and not unsent else c.DMD_DOSE_LATEST
        dose = handle.call("dmd_get_dose", which)
        begin: int = dose["first_exposure"]
        end: int = begin + dose["exposures"]
        end += handle.call("dmd_get_times", which, end, 0)[0]
        if unsent and not previous:
            return ExposureTimes(max(first or 0, 0), np.empty(0), np.empty(0))

        first = begin if first is None else max(begin, end + first) if first < 0 else first
        count = max(0, min(count, end - first))
        # Those that the driver no longer has need not be asked for.
        gone = min(count, max(0, end - c.DMD_KEPT_TIMES - first))
        data = handle.call("dmd_get_times", which, first + gone, count - gone)[1]

    kept: NDArray[Any] = np.frombuffer(data, c.TIME)
    start, doubt = np.full(count, np.nan), np.full(count, np.nan)
    for out, name in (start, "start_ns"), (doubt, "doubt_ns"):
        out[gone:] = np.where(kept["flags"] & c.DMD_TIME_LOST, np.nan, kept[name] / 1e9)
    return ExposureTimes(first, start, doubt)


def look(handle: Handle, job: Job, exposure: int, flags: int) -> int | None:
    """Returns None if the wait is over, or else what to poll, which is -1 for nothing."""
    with handle.lock:
        if job is not handle.job or (job.over and has_yet_to_begin(job)):
            raise error_for(ERANGE, f"the run was over before exposure {exposure}")
        try:
            if not has_yet_to_begin(job):
                handle.call("dmd_wait_exposure", exposure, flags, 0)
                return None
        except Timeout:
            pass
        fd: int = handle.call("dmd_get_exposure_fd")
        return -1 if has_yet_to_begin(job) else fd


def wait(handle: Handle, exposure: int, until: Until, timeout: float | None) -> None:
    exposure = whole("the exposure", exposure, 0, LAST_NUMBER)
    flags = choice("until", until, {"ended": 0, "begun": c.DMD_UNTIL_BEGUN})
    seconds = math.inf if timeout is None else number("timeout", timeout, 0, math.inf, " s")
    clock = handle.clock
    deadline, job = clock.deadline(seconds), handle.job
    try:
        while (fd := look(handle, job, exposure, flags)) is not None:
            if not clock.left(deadline):
                break
            handle.step(job)
            left = until_next_look(job.steps, clock.left(deadline))
            if fd < 0:
                clock.nap(left)
            else:
                clock.poll(fd, left, c.DMD_SLEEP_EXPOSURE)
    except Error as error:
        # To ask for an exposure that will not come does the run no harm.
        if not isinstance(error, Refused):
            handle.fail(job, error)
        handle.raise_error(job)
        raise
    except BaseException:
        handle.fail(job, None)
        raise
    if fd is not None:
        raise Timeout(f"exposure {exposure} has not {until} in {seconds:g} s")
