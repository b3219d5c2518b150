# SPDX-License-Identifier: GPL-2.0-only
"""Plays and streams, triggered or not and held or not, and what comes before them."""

import contextlib
import json
import queue
import sys
import threading
import time

import dmd_drm

from . import GREEN, board, kind, pattern, patterns, prelude, rng


@prelude
def held(dmd):
    dmd.show(pattern(0), **GREEN)


@prelude
def repeated(dmd):
    dmd.play([pattern(0)] * 2, exposure=1e-4, repeat=float("inf"), **GREEN)


@prelude
def loaded(dmd):
    dmd.load([pattern(0)], packed=True)


@prelude
def stopped(dmd):
    dmd.stop()


@prelude
def played(dmd):
    dmd.play([pattern(0)], exposure=1e-3, **GREEN).wait()


@prelude
def refused(dmd):
    with contextlib.suppress(dmd_drm.Refused):
        dmd.play([pattern(0)], exposure=1e-9, **GREEN)


@prelude
def failed(dmd):
    board("set", "dma-error", 1)
    with contextlib.suppress(dmd_drm.Error):
        dmd.show(pattern(0), **GREEN)
        sys.exit("show() has hidden a failed upload")


def hold(trial):
    trial.how |= dict(hold=True, dark=None)


def late(trial):
    naps = [index == 4 or index == 8 and rng.random() < 0.7 for index in range(trial.count)]

    def source():
        for index, nap in enumerate(naps):
            time.sleep(0.12 * nap)
            yield pattern(index)

    return source()


def triggered(dmd, trial, start):
    trial.how["trigger_in"], trial.triggers = True, trial.count
    if rng.random() < 0.5:
        dmd.show(pattern(0), **GREEN)
    run = start(dmd, trial)
    if not trial.how.get("hold"):
        assert not json.loads(board("report"))["holding"], "an earlier pattern is still lit"
    return run


def send_edges(trial, periods_us):
    board("set", "trigger-period-us", rng.choice(periods_us))
    board("set", "trigger", trial.count)


@kind
def play(dmd, trial):
    return dmd.play(patterns(trial), **trial.how)


@kind
def stream(dmd, trial):
    trial.steady = not trial.triggers
    return dmd.stream(late(trial), batch=4, **trial.how)


@kind
def held_stream(dmd, trial):
    hold(trial)
    return stream(dmd, trial)


@kind
def triggers(dmd, trial):
    run = triggered(dmd, trial, play)
    for _ in range(trial.count):
        dmd.trigger()
        time.sleep(rng.choice([0, 0, 0.004]))
    return run


@kind
def edges(dmd, trial):
    run = triggered(dmd, trial, play)
    send_edges(trial, [2000, 9000, 17000])
    return run


@kind
def edge_stream(dmd, trial):
    run = triggered(dmd, trial, stream)
    send_edges(trial, [9000, 17000])
    return run


@kind
def held_edges(dmd, trial):
    hold(trial)
    return edges(dmd, trial)


@kind
def from_a_used_queue(dmd, trial):
    """An earlier stream was waiting for that queue, and another thread for that stream."""
    numbers = queue.Queue()
    dmd.stop()
    earlier = dmd.stream(map(pattern, iter(numbers.get, None)), **trial.how)
    waiter = threading.Thread(target=earlier.wait)
    waiter.start()
    time.sleep(0.01)
    run = dmd.stream(map(pattern, iter(numbers.get, None)), batch=4, **trial.how)
    for number in [*range(trial.count), None]:
        numbers.put(number)
    waiter.join()
    return run
