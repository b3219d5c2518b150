# SPDX-License-Identifier: GPL-2.0-only
"""Jobs that are resumed, and those with a function between their exposures."""

import time

from . import kind, pattern, patterns, rng


@kind
def resumed(dmd, trial):
    """The first exposure is longer by what it has had, so its pulse is wider than its light."""
    trial.first, trial.lit_before = rng.randint(1, 5), rng.randrange(1000) / 1e6
    trial.one_pulse = False
    job = [pattern(99)] * trial.first + patterns(trial)
    times = [trial.exposure] * len(job)
    times[trial.first] += trial.lit_before
    return rng.choice([dmd.play, dmd.stream])(
        job, **trial.how | dict(exposure=times, start=trial.first, already_lit=trial.lit_before))


@kind
def between(dmd, trial):
    """It goes on only while somebody waits, so it is taken past its first moves here."""
    trial.triggers = trial.count
    run = dmd.play(patterns(trial), between=lambda number: time.sleep(number % 3 / 1e3),
                   **trial.how)
    dmd.wait_exposure(2, until="begun", timeout=10)
    return run
