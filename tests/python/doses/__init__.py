# SPDX-License-Identifier: GPL-2.0-only
"""The calls that guest_doses.py mixes. Each module here adds some, with three decorators:

@prelude   f(dmd) makes a call before a run. Any light that it shows is GREEN.
@kind      f(dmd, trial) starts a run with trial.how, and returns it.
@ending    f(dmd, run, trial) does something to that run, and waits for it if it is to finish.

test_dose.py expects pattern(0), pattern(1) and so on up to trial.count, once each, in red. A
function that makes anything else happen says so in the trial's fields.
"""

import os
import random
import subprocess
from dataclasses import dataclass, field

import numpy as np

# Constant light has one level and no colours. What is no run is then known by its pattern.
CONSTANT = os.environ.get("LIGHT") == "constant"
RED = {} if CONSTANT else dict(level=0.3, light="red")
GREEN = dict(packed=True, **dict(invert=True) if CONSTANT else dict(level=0.3, light="green"))
PRELUDES, KINDS, ENDINGS = {}, {}, {}
rng = random.Random()


@dataclass
class Trial:
    kind: str
    ending: str
    count: int  # of exposures, 9 to 16
    exposure: float
    seconds: float  # after which the ending is to act; within the first half of the run
    how: dict  # the keywords of play() or stream()
    # The CRC of each exposure's first plane; by default those of pattern(0) and so on
    crcs: list | None = None
    # Whether each exposure is one pulse of light, which the trigger output follows
    one_pulse: bool = True
    # Whether the run is a stream at a steady rate, in which only a late batch makes a gap
    steady: bool = False
    # Whether every exposure is shown, and how many triggers that takes, if it is known
    finishes: bool = False
    triggers: int | None = 0
    # Whether a later run has replaced it, and whether its handle has gone
    replaced: bool = False
    closed: bool = False
    # The keywords start and already_lit
    first: int = 0
    lit_before: float = 0
    # What an ending has seen, for test_dose.py
    notes: dict = field(default_factory=dict)


def prelude(function):
    PRELUDES[function.__name__] = function
    return function


def kind(function):
    KINDS[function.__name__] = function
    return function


def gated_only(kind):
    if CONSTANT:
        del KINDS[kind.__name__]
    return kind


def ending(function):
    """If it has an attribute "kinds", it follows only those."""
    ENDINGS[function.__name__] = function
    return function


def board(*words):
    return subprocess.run(["boardctl", *map(str, words)], capture_output=True, check=True).stdout


def pattern(number):
    return np.full((768, 128), number + 1, np.uint8)


def patterns(trial):
    return [pattern(index) for index in range(trial.count)]
