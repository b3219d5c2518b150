# SPDX-License-Identifier: GPL-2.0-only
"""Runs in which a few patterns are grey, and the others binary."""

import numpy as np

from . import CONSTANT, gated_only, kind, patterns, rng


def mixed(trial):
    """The top plane of a grey pattern is the binary pattern whose place it takes."""
    trial.how["packed"], trial.one_pulse = False, False
    trial.how["dark"] += 1e-4  # for the lowest planes of grey, which are mostly dark
    if CONSTANT:
        trial.exposure = trial.how["exposure"] = max(trial.exposure, 0.012)
    grey = rng.sample(range(trial.count), 3)
    for index, packed in enumerate(patterns(trial)):
        bits = np.tile(np.unpackbits(packed[0]), (len(packed), 1))
        yield bits << 7 | 0x35 if index in grey else bits.view(bool)


@kind
def mixed_depths(dmd, trial):
    return dmd.play(list(mixed(trial)), **trial.how)


@kind
def stream_that_turns_grey(dmd, trial):
    return dmd.stream(list(mixed(trial)), **trial.how)


@gated_only
@kind
def colours(dmd, trial):
    trial.count -= trial.count % 3
    bits = [np.unpackbits(it, 1).view(bool) for it in patterns(trial)]
    pictures = [np.dstack(bits[index:index + 3]) for index in range(0, trial.count, 3)]
    return dmd.play(pictures, **trial.how | dict(packed=False, light="white", level=0.25))
