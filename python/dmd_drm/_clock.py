# SPDX-License-Identifier: GPL-2.0-only
"""The time by which a DMD plays, and every way in which the module waits for it to pass."""

import math
import threading
import time

from . import _library as c
from ._remote import AnyLibrary
from ._turns import Call, Helper, helper_of, turns

# How soon a waiting thread sees what another has done, and how soon a stream sees room
POLL_SECONDS, ROOM_SECONDS = 0.05, 0.001

# A thread that asks for the state more often than this, with no wait between, is polling for it.
# Each further look takes a share of the time for which it has been polling, within these bounds.
FREE_LOOKS, LOOK_SHARE, SHORTEST_LOOK_SECONDS, LONGEST_LOOK_SECONDS = 16, 0.125, 1e-4, 1.0
# The calls that show that a thread has other work than that
WORK = "dmd_play", "dmd_show", "dmd_stop", "dmd_load", "dmd_queue", "dmd_stream_push"
# The calls that give a waiting thread nothing new to see
QUIET = "dmd_get_", "dmd_take_warning", "dmd_feed_queue", "dmd_now"


class Clock:
    """A real DMD's. It does not refer to the handle. Nothing waits with the handle's lock held."""

    def __init__(self, library: AnyLibrary) -> None:
        self._library = library

    def now(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    def deadline(self, seconds: float) -> float:
        return seconds if seconds == math.inf else self.now() + seconds

    def left(self, deadline: float) -> float:
        """What rounding leaves of a timeout is no time."""
        return deadline if deadline == math.inf else max(round(deadline - self.now(), 9), 0)

    # These wait for at most so many seconds. They may return sooner, so the caller looks again.

    def poll(self, fd: int, seconds: float = math.inf, until: int = c.DMD_SLEEP_EVENT,
             look: float = POLL_SECONDS) -> None:
        """Until the descriptor, which that DMD_SLEEP_* names, is readable."""
        self._library.poll(fd, min(seconds, look))

    def nap(self, seconds: float = math.inf) -> None:
        """For a change that no descriptor tells this thread of."""
        time.sleep(ROOM_SECONDS)

    def wait_for(self, event: threading.Event, seconds: float) -> None:
        """Until a helper sets that."""
        event.wait(min(seconds, POLL_SECONDS))

    def start(self, helper: Helper) -> None:
        helper.start()

    # Real time passes by itself, and so needs none of these.

    def take_turn(self) -> None:
        """Comes before each call that a script or a helper makes."""

    def note_call(self, name: str, arguments: tuple[object, ...]) -> None:
        """Comes after each call of libdmd that has succeeded."""

    def note_look(self) -> None:
        """Comes before each call with which a script may be polling."""


class Polling(threading.local):
    """How often a thread has looked, and how much time that has taken"""

    looks, seconds = 0, 0.0

    def end(self) -> None:
        self.looks, self.seconds = 0, 0.0


class SimulatedClock(Clock):
    """It moves only when every thread waits, and then straight to the next event."""

    def __init__(self, library: AnyLibrary, call: Call) -> None:
        super().__init__(library)
        self._call, self._renews, self._polling = call, False, Polling()

    def now(self) -> float:
        return int(self._call("dmd_now")) / 1e9

    def sleep(self, seconds: float) -> None:
        self._wait(seconds, 0)

    def poll(self, fd: int, seconds: float = math.inf, until: int = c.DMD_SLEEP_EVENT,
             look: float = POLL_SECONDS) -> None:
        # It is the looks between the waits that renew the light.
        self._wait(min(seconds, POLL_SECONDS) if self._renews else seconds, until)

    def nap(self, seconds: float = math.inf) -> None:
        self.poll(-1, seconds)

    def wait_for(self, event: threading.Event, seconds: float) -> None:
        self.poll(-1, seconds)

    def start(self, helper: Helper) -> None:
        helper.simulated = True
        helper.start()

    def take_turn(self) -> None:
        if helper_of(threading.current_thread()):
            turns.wait(self._call, 0)
        else:
            turns.note_use()

    def note_call(self, name: str, arguments: tuple[object, ...]) -> None:
        if name == "dmd_set_dead_man":
            self._renews = bool(arguments[0])
        elif name.startswith(WORK):
            self._polling.end()
        if not name.startswith(QUIET):
            turns.note_change()

    def note_look(self) -> None:
        it = self._polling
        it.looks += 1
        if it.looks > FREE_LOOKS:
            step = min(max(it.seconds * LOOK_SHARE, SHORTEST_LOOK_SECONDS), LONGEST_LOOK_SECONDS)
            it.seconds += step
            turns.wait(self._call, round(step * 1e9))

    def _wait(self, seconds: float, until: int) -> None:
        self._polling.end()
        turns.wait(self._call, seconds if seconds == math.inf else round(seconds * 1e9), until)
