# SPDX-License-Identifier: GPL-2.0-only
"""A Library that pretends to project, for tests of the module's own logic on the host."""

from errno import EINVAL, ETIMEDOUT
from threading import Lock
from time import sleep
from typing import Any

from dmd_drm._errors import error_for
from dmd_drm._library import dmd_status

from python.stand_in import StandIn


class Pretend:
    """Opens a part. A stream's patterns are packed bits, and are known by their first two bytes."""

    def __init__(self) -> None:
        self._real, self._inside = StandIn(), Lock()
        self.lit = self.closed = self.streaming = self.full = False
        self.pushed: list[int] = []
        # The name of a call that Ctrl-C is to interrupt
        self.interrupt = ""

    def poll(self, fd: int, seconds: float) -> None:
        sleep(min(seconds, 1e-3))

    def call(self, name: str, *arguments: Any) -> Any:
        if name == self.interrupt:
            self.interrupt = ""
            raise KeyboardInterrupt
        if name == "dmd_open":
            return self._real.call("dmd_open_part", b"dlp7000", -1)
        if name in ("dmd_guess_depth", "dmd_fit_window"):
            return self._real.call(name, *arguments)
        if name.startswith("dmd_set_"):
            return 2
        assert self._inside.acquire(blocking=False), "two threads are in libdmd"
        try:
            sleep(0)
            return self._call(name, *arguments)
        finally:
            self._inside.release()

    def _call(self, name: str, *arguments: Any) -> Any:
        if self.closed:
            raise error_for(None, "the DMD is closed")
        if name.startswith("dmd_stream") and name != "dmd_stream_begin" and not self.streaming:
            raise error_for(EINVAL, "no stream is open")
        match name:
            case "dmd_get_status":
                return self._status()
            case "dmd_stream_begin":
                self.streaming = True
            case "dmd_stream_push":
                if self.full:
                    raise error_for(ETIMEDOUT, "there is no room")
                self.pushed.append(int.from_bytes(arguments[1].cast("B")[:2], "little"))
                self.lit = True
            case "dmd_stream_finish" | "dmd_stop":
                self.streaming = self.lit = False
            case "dmd_wait":
                self.streaming = False
            case "dmd_play" | "dmd_show" | "dmd_show_pixels" | "dmd_load":
                self.streaming, self.lit = False, name != "dmd_load"
            case "dmd_close":
                self.closed, self.lit = True, False
                self._real.call(name, *arguments)
            case "dmd_trigger" | "dmd_stream_flush" | "dmd_get_fd":
                pass
            case _:
                return self._real.call(name, *arguments)
        return 0

    def _status(self) -> dict[str, Any]:
        return {name: 0 for name, *_ in dmd_status._fields_} | {
            "state": "on", "fault": "none", "sequence": "running", "stream_entries": self.lit}
