# SPDX-License-Identifier: GPL-2.0-only
"""The host's side of guest/puppet.c, and what the supervisor's tests share."""

import json
from typing import Any

from harness import Board, BoardError

PARTS = ["dlp670re", "dlp800re", "dlp470te", "dlp7000", "dlp651le"]
RAILS = ["logic", "voffset", "vbias", "vreset"]
FULL = 65535

# Long enough for the example boards to rest and power down
BLANK_MS = 2300
# The oldest that a sensor's result can be: it converts twice a second, for up to 130 ms
CONVERSION_MS = 630
# Long enough for a silent sensor's last reading to go stale
STALE_MS = 1350
# Long enough for a sensor's driver to renew its reading, and for a poll to see that
SENSE_MS = 1600 + CONVERSION_MS


def expect_off(report: dict[str, Any]) -> None:
    """By the model: dark, parked, every pin low and every rail at rest."""
    assert not report["light_on"] and report["mirrors"] == "parked", report
    assert not any(report["pins"].values()), report["pins"]
    assert not any(report["volts"].values()), report["volts"]


class Puppet:
    """Holds the card open, so that what it shows stays up between commands."""

    def __init__(self, board: Board) -> None:
        self.board = board
        self.start()

    def start(self) -> None:
        self.hwmon = self.board.run(
            "rm -f /run/puppet.*; mkfifo /run/puppet.{in,out};"
            "{ puppet 2>puppet.err; echo ended; } <>/run/puppet.in 1<>/run/puppet.out &"
            "echo /sys/devices/platform/dmd-?/hwmon/*").stdout.split()

    def _tell(self, word: str) -> str | None:
        return self.board.converse("/run/puppet", word)

    def do(self, *commands: str) -> list[Any]:
        (self.board.share / "puppet.in").write_text("".join(f"{it}\n" for it in commands))
        assert self._tell("run") == "done\n", (self.board.share / "puppet.err").read_text()
        return list(json.loads((self.board.share / "puppet.out").read_text()))

    def crash(self, key: str, after_us: int, *commands: str) -> None:
        """Stops the machine with a SysRq key while it does the commands: c panics, b restarts."""
        try:
            self.do(f"sysrq {after_us} {key}", *commands, "calm")
        except BoardError:
            if not self.board.stopped:
                raise
        assert self.board.stopped
        assert [it for it in self.board.take_warnings() if "sysrq triggered crash" not in it] == []

    def quit(self) -> None:
        assert self._tell("quit") == "ended\n"

    def show(self, head: int = 0, colour: str = "bcbcbc", logo: str = "bcbcbc") -> None:
        """A modeset, as recovery from a fault takes."""
        assert self.do(f"off {head}", f"video {head} {colour} {logo}", "sleep 150") == [0, 0, 0]

    def light(self, head: int = 0, level: int = FULL // 16) -> None:
        """A modeset to a pattern, which has to give light. It costs far less than video."""
        assert self.do(f"off {head}", f"pattern {head} {level}", "sleep 50") == [0, 0, 0]
        assert self.board.report(head)["light_on"], self.status(head)

    def refusal(self, head: int = 0) -> str:
        """The fault with which a modeset of an unpowered DMD fails before any high rail."""
        self.board.set("fan-fail", 0, head, on="voffset-rise")
        self.do(f"off {head}", f"pattern {head} 1", "sleep 300")
        report = self.board.report(head)
        self.board.command("cancel")
        assert report["planned"] == 1, "VOFFSET was switched on"
        expect_off(report)
        return str(self.status(head)["fault"])

    def blank(self, head: int = 0) -> None:
        assert self.do(f"off {head}", f"sleep {BLANK_MS}") == [0, 0]

    def status(self, head: int = 0) -> dict[str, Any]:
        """All files of hwmon and the supervisor that can be read, with numbers as numbers."""
        folders = self.do(f"read {self.hwmon[head]}", f"read {self.hwmon[head]}/supervisor")
        return {name: int(text) if text.lstrip("-").isdigit() else text
                for folder in folders for name, text in folder.items()}

    def faults(self) -> list[str]:
        """Those announced by uevent since the last call."""
        return list(self.do("uevents")[0])
