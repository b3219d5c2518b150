# SPDX-License-Identifier: GPL-2.0-only
"""Threads, fork, collection and Ctrl-C, with a Library that pretends to project."""

import contextlib
import itertools
import os
import queue
import random
import signal
import threading
import time
import warnings

import numpy as np
import pytest

import long_sets

MASK = np.tri(768, 1024, dtype=bool)
STREAM = {"packed": True, "exposure": 1e-3, "batch": 1}


def numbered(number):
    pattern = np.zeros((768, 128), "u1")
    pattern[0, :2] = number % 256, number // 256
    return pattern


def until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(2e-4)


def feeders():
    return [it for it in threading.enumerate() if it.name == "dmd_drm stream"]


class Supply:
    """An iterator that waits for numbers. An exception among them is raised."""

    def __init__(self):
        self.queue, self.asked = queue.Queue(), 0

    def __iter__(self):
        return self

    def __next__(self):
        self.asked += 1
        if isinstance(it := self.queue.get(), type):
            raise it
        return numbered(it)

    def give(self, it):
        """Returns when the thread has dealt with it, and asks for more."""
        until(lambda: self.asked > self.queue.unfinished_tasks)
        self.queue.put(it)
        until(lambda: self.asked > self.queue.unfinished_tasks)


def in_a_child(call):
    """While another thread has the lock, as the stream's often does."""
    taken, done = threading.Event(), threading.Event()

    def keep_lock():
        with call.__self__._handle.lock:
            taken.set()
            done.wait()

    threading.Thread(target=keep_lock).start()
    taken.wait()
    if not (child := os.fork()):
        try:
            signal.alarm(10)
            call()
        except Exception as error:
            os._exit(0 if "child" in str(error) else 2)
        finally:
            os._exit(1)
    done.set()
    return os.waitpid(child, 0)[1]


@pytest.mark.parametrize("seed", range(200 if long_sets.FULL else 12))
def test_any_mix_shows_each_pattern_once_and_tells_each_error_once(module, seed):
    dice, numbers = random.Random(seed), itertools.count()
    dmd = module.open()
    library, supply, run = dmd._handle.library, Supply(), None
    wanted, waiters, outcomes, raised = [], [], [], 0

    def wait(call):
        try:
            call()
        except Exception as error:
            outcomes.append(error)

    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        for _ in range(25):
            step = dice.choice(["give", "give", "stream", "stream", "stop", "show", "wait", "fork",
                                "raise"])
            if step == "stream":
                run = dmd.stream(supply, **STREAM)
                until(lambda: library.pushed == wanted)
                step = "give"
            if step == "give" and run:
                wanted.append(next(numbers))
                supply.give(wanted[-1])
                assert library.pushed == wanted and library.lit and not run.done()
            elif step in ("stop", "show"):
                dmd.stop() if step == "stop" else dmd.show(MASK)
                # The thread is waiting in the iterator, and so takes this. The next stream has it.
                if run and dice.random() < 0.5:
                    supply.queue.put(late := next(numbers))
                    until(lambda: not feeders())
                    assert library.pushed == wanted and library.lit == (step == "show")
                    wanted.append(late)
                run = None
            elif step == "wait":
                waiters.append(threading.Thread(target=wait, args=[dmd.wait]))
                waiters[-1].start()
            elif step == "fork":
                assert in_a_child(run.done if run else dmd.wait) == 0
            elif step == "raise" and run:
                supply.queue.put(ZeroDivisionError)
                until(lambda: not feeders())
                assert not library.lit
                run, raised = None, raised + 1
        dmd.stream(supply, **STREAM)
        until(lambda: library.pushed == wanted)
        supply.give(0)
        if waiters:
            dmd.stop()
        for waiter in waiters:
            waiter.join()
        assert {type(it) for it in outcomes} <= {ZeroDivisionError}
        # An error's traceback refers to the DMD.
        waited_for = len({id(it) for it in outcomes})
        dmd.close() if outcomes else None
        del dmd, run
        until(lambda: library.closed)
        supply.queue.put(StopIteration)
        until(lambda: not feeders())
    assert all("ZeroDivisionError" in str(it.message) for it in told)
    assert len(told) <= raised <= len(told) + waited_for and library.pushed == [*wanted, 0]


def test_a_forgotten_dmd_closes_under_a_stream_that_waits_for_room(module):
    dmd = module.open()
    library = dmd._handle.library
    dmd.stream(itertools.repeat(numbered(1)), **STREAM)
    until(lambda: library.lit)
    library.full = True
    del dmd
    until(lambda: library.closed and not feeders())


def test_a_wait_that_began_earlier_does_not_finish_a_later_stream(module, monkeypatch):
    with module.open() as dmd:
        supply, wait = Supply(), module.Run.wait

        def overtaken(run, timeout):
            dmd.stream(supply, **STREAM)
            supply.give(1)
            wait(run, timeout)

        dmd.show(MASK)
        monkeypatch.setattr(module.Run, "wait", overtaken)
        dmd.wait()
        assert dmd._handle.library.streaming
    supply.queue.put(StopIteration)
    until(lambda: not feeders())


def test_a_second_iterator_is_warned_of_the_one_that_still_waits(module):
    with module.open() as dmd:
        dmd.stream(supply := Supply(), **STREAM)
        supply.give(1)
        dmd.stop()
        with pytest.warns(RuntimeWarning, match="make one iterator") as told:
            dmd.stream([], **STREAM).wait()
        assert told[0].filename == __file__
        supply.queue.put(StopIteration)
        until(lambda: not feeders())


@pytest.mark.parametrize("ending", ["forgotten", "another exception"])
def test_an_iterators_exception_is_told_without_a_wait(module, ending):
    dmd = module.open()
    dmd.stream((1 / 0 for _ in "x"), **STREAM)
    until(lambda: not feeders())
    with pytest.warns(RuntimeWarning, match="ZeroDivisionError"), contextlib.suppress(KeyError):
        if ending == "forgotten":
            del dmd
        else:
            with dmd:
                raise KeyError


@pytest.mark.parametrize("inside, call", [
    ("dmd_trigger", "dmd.trigger()"), ("dmd_get_status", "dmd.status()"),
    ("dmd_plan", "dmd.plan(1, exposure=1)"), ("dmd_set_write", "loaded[0] = MASK"),
    ("dmd_wait", "run.done()"), ("dmd_stop", "dmd.stop()"), ("dmd_show", "loaded.show(0)"),
])
def test_ctrl_c_in_any_call_turns_the_light_off(module, inside, call):
    with module.open() as dmd:
        library, loaded = dmd._handle.library, dmd.load(MASK)
        run = dmd.play(loaded, hold=True)
        library.interrupt = inside
        assert library.lit
        with pytest.raises(KeyboardInterrupt):
            exec(call, {"dmd": dmd, "loaded": loaded, "run": run, "MASK": MASK})
        assert not library.lit
