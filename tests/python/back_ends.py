# SPDX-License-Identifier: GPL-2.0-only
"""Finds the cases in behaviour/, and runs them in a Python of the host."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import long_sets

FOLDER = Path(__file__).with_name("behaviour")
# Read, and not imported, since dmd_drm is not installed yet when pytest collects.
CASES = [f"{path.stem}.{name}" for path in sorted(FOLDER.glob("*.py"))
         for name in re.findall(r"^def (\w+)\(bench, ", path.read_text(), re.MULTILINE)]
TWO_HEADS = [it for it in CASES if it.startswith("heads.")]
ONE_HEAD = [it for it in CASES if it not in TWO_HEADS]

# Each name is for str.format(), with the head counted from 0 and from 1.
SIMULATOR = "sim:dlp7000#{1}"
BOARD = "dmd-{}"
# So that no load can pass for a silent link
PATIENT = "--silence 1min"
LINK_TO_BOARD = "exec:dmdctl serve"
# Only a link to a real DMD sends a stream's patterns ahead, polls, and converts times.
FEW = ["streams.each_pattern_is_shown_once_with_no_gap",
       "handles.an_exception_or_forgetting_the_dmd_leaves_the_light_off",
       "jobs.times_are_those_of_the_light_by_the_dmds_clock"]


def names(name: str, case: str) -> list[str]:
    return [name.format(head, head + 1) for head in range(2 if case in TWO_HEADS else 1)]


def on_the_board(cases: list[str]) -> list[tuple[str, str]]:
    """The name and the case of each test"""
    return [(name, case) for name in (BOARD, LINK_TO_BOARD) for case in cases
            if name == BOARD or case in FEW or long_sets.FULL]


def code_for(case: str, name: str) -> str:
    """For guest_shell.py, in a folder that has a copy of behaviour/"""
    return f"import behaviour; result = behaviour.run_case({case!r}, {names(name, case)!r})"


class Host:
    """A Python that has only what pip has installed. A case that hangs ends it, and no other."""

    def __init__(self, site: Path) -> None:
        self._site = site
        self._python: subprocess.Popen[str] | None = None
        self._told: dict[str, list[str]] = {}

    def run(self, case: str, name: str, path: str = os.environ["PATH"]) -> list[str]:
        """What the case was told"""
        if not self._python:
            self._python = subprocess.Popen(
                [sys.executable, "-Bm", FOLDER.name], cwd=FOLDER.parent, text=True,
                stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                env={"PYTHONPATH": str(self._site), "ASAN_OPTIONS": "detect_leaks=0"})
        assert self._python.stdin and self._python.stdout
        print(json.dumps([path, case, names(name, case)]), file=self._python.stdin, flush=True)
        answer: dict[str, Any] = json.loads(self._python.stdout.readline() or
                                            '{"failure": "Python has ended"}')
        if answer["failure"]:
            self.close()
        return told(answer)

    def told_by_the_simulator(self, case: str) -> list[str]:
        if case not in self._told:
            self._told[case] = self.run(case, SIMULATOR)
        return self._told[case]

    def compare(self, case: str, words: list[str]) -> None:
        """With the simulator's. A case that expects none has seen to it that there are none."""
        if words:
            assert words == self.told_by_the_simulator(case), (words, self._told[case])

    def close(self) -> None:
        if self._python:
            self._python.communicate()
            self._python = None


def told(answer: dict[str, Any]) -> list[str]:
    """Of an answer from run_case()"""
    assert not answer["failure"], answer["failure"]
    return list(answer["told"])
