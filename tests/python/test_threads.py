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

pytestmark = pytest.mark.filterwarnings("ignore:a stream was ended before")


def numbered(number):
    pattern = np.zeros((768, 128), "u1")
    pattern[0, :2] = number % 256, number // 256
    return pattern


def until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(2e-4)


def feeders(module=None):
    """With the module, only those that it does not keep asleep."""
    asleep = [it._thread for it in list(module._source.sleepers.values())] if module else []
    return [it for it in threading.enumerate()
            if it.name == "dmd_drm stream" and it.ident not in asleep]


@pytest.fixture(autouse=True)
def no_thread_is_left(module):
    yield
    while module._source.sleepers:
        module._source.sleepers.popitem()[1].dismiss()
    until(lambda: not feeders())
    module._source.overdue.clear()


class Supply:
    """An iterator that waits for numbers. An exception among them is raised.

    The module can keep a thread from taking from a Queue, but not from a SimpleQueue.
    """

    def __init__(self, kind=queue.SimpleQueue):
        self.queue, self.asked, self.given = kind(), 0, 0

    def __iter__(self):
        return self

    def __next__(self):
        self.asked += 1
        if isinstance(it := self.queue.get(), type):
            raise it
        return numbered(it)

    def is_awaited(self):
        if isinstance(self.queue, queue.Queue):
            return self.queue.empty() and self.queue.not_empty._waiters
        return self.asked > self.given

    def put(self, it):
        self.given += 1
        self.queue.put(it)

    def give(self, it):
        """Returns when the thread has dealt with it, and asks for more."""
        until(self.is_awaited)
        asked = self.asked
        self.put(it)
        until(lambda: self.asked > asked and self.is_awaited())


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


class Mix:
    """Steps that a program may take in any order, and the patterns that they must show."""

    def __init__(self, module, seed):
        self.module, self.dice, self.numbers = module, random.Random(seed), itertools.count()
        self.has_queue = seed % 2
        self.supply = Supply(queue.Queue if self.has_queue else queue.SimpleQueue)
        self.libraries, self.wanted, self.waiters = [], [], []
        self.raised, self.caught = 0, set()
        self.open()

    def open(self):
        self.dmd, self.run = self.module.open(), None
        self.library = self.dmd._handle.library
        self.libraries.append(self.library)

    def pushed(self):
        return [number for it in self.libraries for number in it.pushed]

    def catch(self, call):
        try:
            call()
        except Exception as error:
            self.caught.add(error)

    def stream(self):
        anew = self.has_queue and self.dice.random() < 0.7
        self.run = self.dmd.stream((it for it in self.supply) if anew else self.supply, **STREAM)
        until(lambda: self.pushed() == self.wanted)
        self.give()

    def give(self):
        if self.run:
            self.wanted.append(next(self.numbers))
            self.supply.give(self.wanted[-1])
            assert self.pushed() == self.wanted and self.library.lit and not self.run.done()

    def ended(self, was_streaming, lit=False):
        """What comes while there is no stream is for the next one."""
        self.run = None
        if was_streaming and self.dice.random() < 0.5:
            self.supply.put(late := next(self.numbers))
            until(lambda: not feeders(self.module))
            assert self.pushed() == self.wanted
            self.wanted.append(late)
        assert self.library.lit == lit

    def stop(self):
        self.dmd.stop()
        self.ended(self.run)

    def show(self):
        self.dmd.show(MASK)
        self.ended(self.run, lit=True)

    def close(self):
        self.catch(self.dmd.close)
        self.ended(self.run)
        self.open()

    def forget(self):
        # A waiting thread refers to the DMD, and so does an error's traceback.
        if self.caught or any(it.is_alive() for it in self.waiters):
            return self.close()
        was_streaming, self.dmd, self.run = bool(self.run), None, None
        until(lambda: self.library.closed)
        self.ended(was_streaming)
        self.open()

    def wait(self):
        self.waiters.append(threading.Thread(target=self.catch, args=[self.dmd.wait]))
        self.waiters[-1].start()

    def fork(self):
        assert in_a_child(self.run.done if self.run else self.dmd.wait) == 0

    def fail(self):
        if self.run:
            self.supply.put(ZeroDivisionError)
            until(lambda: not feeders(self.module))
            assert not self.library.lit
            self.run, self.raised = None, self.raised + 1


@pytest.mark.parametrize("seed", range(long_sets.size(12, 120, "PROPERTY_CASES")))
def test_any_mix_shows_each_pattern_once_and_tells_each_error_once(module, seed):
    mix = Mix(module, seed)
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        warnings.simplefilter("ignore", module.DoseWarning)
        for _ in range(25):
            mix.dice.choice([mix.stream] * 3 + [mix.give, mix.stop, mix.show, mix.close, mix.forget,
                                                mix.wait, mix.fork, mix.fail])()
        mix.stream()
        mix.supply.put(StopIteration)
        mix.run.wait(20)
        for waiter in mix.waiters:
            waiter.join()
        mix.dmd.close()
    # A thread may begin to wait only after the DMD has been closed.
    caught = [it for it in mix.caught if "is closed" not in str(it)]
    assert all("ZeroDivisionError" in repr(it) for it in caught + [it.message for it in told])
    assert len(told) <= mix.raised <= len(told) + len(caught) and mix.pushed() == mix.wanted


def test_threads_that_wait_on_a_queue_do_not_pile_up(module, monkeypatch):
    monkeypatch.setattr(module._source, "MAX_SLEEPERS", 2)
    supply = Supply(queue.Queue)
    generators = [(it for it in supply) for _ in range(5)]
    with module.open() as dmd:
        for number, generator in enumerate(generators):
            dmd.stream(generator, **STREAM)
            supply.give(number)
        dmd.stop()
        until(lambda: len(feeders()) == 2)
        assert dmd._handle.library.pushed == [0, 1, 2, 3, 4]
        with pytest.warns(RuntimeWarning, match="has ended already"):
            dmd.stream(generators[0], **STREAM).wait()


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
    supply.put(StopIteration)
    until(lambda: not feeders())


def test_a_second_iterator_is_warned_of_the_one_that_still_waits(module):
    with module.open() as dmd:
        dmd.stream(supply := Supply(), **STREAM)
        supply.give(1)
        dmd.stop()
        with pytest.warns(RuntimeWarning, match="make one iterator") as told:
            dmd.stream([], **STREAM).wait()
        assert told[0].filename == __file__
        supply.put(StopIteration)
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
    ("dmd_plan", "run.plan"), ("dmd_set_free", "loaded.close()"), ("dmd_load", "dmd.load(MASK)"),
    ("dmd_show_pixels", "dmd.show(MASK)"), ("dmd_play", "dmd.play(loaded, hold=True)"),
    ("dmd_get_status", "dmd.stream([], hold=True)"), ("dmd_wait", "dmd.wait()"),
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


def test_no_public_method_lacks_the_guard_for_ctrl_c(module):
    for kind in module.DMD, module.Patterns, module.Run:
        for name, method in vars(kind).items():
            if callable(method) and not name.startswith("_"):
                assert hasattr(method, "__wrapped__"), name


def test_a_stream_that_is_stopped_before_its_source_has_ended_says_so(module):
    with module.open() as dmd:
        dmd.stream(itertools.repeat(np.packbits(MASK, axis=-1)), **STREAM)
        with pytest.warns(module.DoseWarning, match="ended before all of its patterns"):
            dmd.stop()
