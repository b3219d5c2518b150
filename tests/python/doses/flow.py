# SPDX-License-Identifier: GPL-2.0-only
"""Queues, level triggers, pauses, and stops between exposures."""

import time

from . import board, ending, ends, kind, patterns, rng


@kind
def queued(dmd, trial):
    cuts = [0, *sorted(rng.sample(range(1, trial.count), 3)), trial.count]
    run = dmd.play(patterns(trial)[:cuts[1]], **trial.how)
    for first, end in zip(cuts[1:], cuts[2:]):
        run = dmd.queue(patterns(trial)[first:end], **trial.how)
    return run


@kind
def gated(dmd, trial):
    trial.how |= dict(trigger_in=True, edge="low")
    trial.triggers = trial.count
    board("set", "trigger-level", 1)
    run = dmd.play(patterns(trial), **trial.how)
    for level in 0, 1, 0:
        board("set", "trigger-level", level)
    return run


@ending
def pause(dmd, run, trial):
    trial.steady = False
    time.sleep(trial.seconds)
    for _ in range(rng.randint(1, 3)):
        dmd.pause(rng.choice(["exposure", "exposure", "pass"]), timeout=10)
        time.sleep(rng.choice([0, 0.03]))
        dmd.resume()
    ends.wait(dmd, run, trial)


@ending
def end_between_exposures(dmd, run, trial):
    time.sleep(trial.seconds)
    if rng.random() < 0.5:
        dmd.stop(rng.choice(["exposure", "pass"]), timeout=10)
    else:
        dmd.pause(timeout=10)
        rng.choice([ends.replace, ends.close, ends.power_good])(dmd, run, trial)
