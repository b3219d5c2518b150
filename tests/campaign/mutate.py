# SPDX-License-Identifier: GPL-2.0-only
"""
Plants faults in the supervisor mechanically, one at a time, and runs the host tests on each
such mutant. See Documentation/testing.rst.
"""

import argparse
import hashlib
import os
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from .native import PROGRAMS, SUPERVISOR, TOP, Build, BuildError, Planted, sources

FILES = sorted(str(path.relative_to(TOP / SUPERVISOR)) for it in ("machine", "power", "judge")
               for path in (TOP / SUPERVISOR / it).glob("*.[ch]"))
SAMPLE = 300
# The first seed, and fewer scenarios than the campaign's own test runs
ARGUMENTS = {"campaign": ["0", "1000"]}

NOT_CODE = re.compile(r'/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\])*"|^#include[^\n]*', re.S | re.M)
OPPOSITES = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">", "!": "",
             "min": "max", "max": "min", "min_t": "max_t", "max_t": "min_t"}
COMPARISON = re.compile(r"(?<= )(?:[=!<>]=|[<>])(?=\s)|!(?!=)|\b(?:min|max)(?:_t)?(?=\()")
CONSTANT = re.compile(r"\b(?:0x[\da-f]+|\d+|true\b|false\b)")
# Kernel style puts a space after a keyword, and none after the name of a function.
CALL = re.compile(r"(?<![\w.>])(?=((?:\w+(?:\([^()]*\))?(?:->|\.))*([a-z]\w*))\()")


@dataclass(frozen=True)
class Mutant:
    file: str
    text: str
    kind: str
    start: int
    end: int
    new: str

    @property
    def place(self) -> str:
        lines = self.text[:self.start].split("\n")
        return f"{self.file}:{len(lines)}:{len(lines[-1]) + 1}"

    def __str__(self) -> str:
        old = " ".join(self.text[self.start:self.end].split())
        return f"{self.place}: '{old}' to '{self.new}'"

    def rank(self, seed: int, *more: str) -> bytes:
        """Random, but by the text around it, so that an edit leaves most of a sample as it was"""
        around = self.text[max(self.start - 60, 0):self.end + 60]
        return hashlib.sha256(repr([seed, self.file, around, more]).encode()).digest()


@dataclass(frozen=True)
class Outcome:
    mutant: Mutant
    caught_by: str
    message: str = ""


def other_values(constant: str) -> list[str]:
    if constant in ("true", "false"):
        return ["false" if constant == "true" else "true"]
    value = int(constant, 0)
    return [str(value * 2), str(value // 2)] if value else ["1"]


def end_of_call(code: str, at: int) -> int:
    depth = 0
    for bracket in re.finditer(r"[()]", code[at:]):
        depth += 1 if bracket[0] == "(" else -1
        if not depth:
            break
    return at + bracket.end()


def sites(file: str) -> Iterator[list[Mutant]]:
    """For each comparison, constant and call, the ways of changing it"""
    text = (TOP / SUPERVISOR / file).read_text()
    code = NOT_CODE.sub(lambda it: " " * len(it[0]), text)

    for it in COMPARISON.finditer(code):
        yield [Mutant(file, text, "comparison", *it.span(), OPPOSITES[it[0]])]
    for it in CONSTANT.finditer(code):
        yield [Mutant(file, text, "constant", *it.span(), new) for new in other_values(it[0])]
    for it in CALL.finditer(code):
        in_a_body = code.count("{", 0, it.start()) > code.count("}", 0, it.start())
        if in_a_body and it[2] not in (*OPPOSITES, "sizeof"):
            yield [Mutant(file, text, "call", it.start(), end_of_call(code, it.end(1)), "0")]


def shuffled(seed: int) -> list[Mutant]:
    """One mutant for each site"""
    chosen = [min(ways, key=lambda it: it.rank(seed, it.new))
              for file in FILES for ways in sites(file)]
    return sorted(chosen, key=lambda it: it.rank(seed))


def at_place(place: str) -> list[Mutant]:
    return [it for file in FILES for ways in sites(file) for it in ways
            if f"{it.place}:".startswith(f"{place}:")]


class Judge:
    """Builds the programs as they are, and sees them pass, before it tries any mutant."""

    def __init__(self, folder: Path) -> None:
        self.clean = Build(folder)
        self.seconds = dict.fromkeys(PROGRAMS, 60)
        for program in PROGRAMS:
            path = self.clean.link(program)
            before = sum(os.times()[2:4])
            if failure := self.run(path):
                raise RuntimeError(f"{program} fails with no fault planted: {failure}")
            self.seconds[program] = 1 + round(4 * (sum(os.times()[2:4]) - before))

    def run(self, program: Path) -> str:
        """Why it failed. The limit is on CPU time, so a busy machine catches no more mutants."""
        done = subprocess.run(["prlimit", f"--cpu={self.seconds[program.name]}", "--core=0",
                               program, *ARGUMENTS.get(program.name, [])],
                              stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True,
                              errors="replace")
        return f"status {done.returncode}\n{done.stderr}" if done.returncode else ""

    def judge(self, mutant: Mutant) -> Outcome | None:
        """None if it does not compile, or leaves the optimized object code as it was"""
        file = f"{SUPERVISOR}/{mutant.file}"
        text = mutant.text[:mutant.start] + mutant.new + mutant.text[mutant.end:]

        with tempfile.TemporaryDirectory(dir=self.clean.folder) as folder:
            build = Planted(Path(folder), self.clean, file, text)
            try:
                if all(build.compile(it).read_bytes() == self.clean.compile(it).read_bytes()
                       for it in sources("campaign")):
                    return None
                for program in PROGRAMS:
                    if (any(self.clean.reads(it, file) for it in sources(program)) and
                            (failure := self.run(build.link(program)))):
                        return Outcome(mutant, program, failure)
            except BuildError:
                return None
        return Outcome(mutant, "")

    def first(self, count: int, mutants: list[Mutant]) -> list[Outcome]:
        """The outcomes of the first so many mutants that count"""
        outcomes: list[Outcome] = []
        with ThreadPoolExecutor(int(os.environ.get("JOBS") or os.cpu_count() or 1)) as pool:
            while batch := mutants[:count - len(outcomes)]:
                mutants = mutants[len(batch):]
                outcomes += filter(None, pool.map(self.judge, batch))
        return outcomes


def summary(outcomes: list[Outcome]) -> str:
    caught = [it for it in outcomes if it.caught_by]
    kinds = Counter(it.mutant.kind for it in outcomes)
    return "\n".join([
        *sorted(f"survived: {it.mutant}" for it in outcomes if not it.caught_by),
        *(f"{kind}: {sum(it.mutant.kind == kind for it in caught)} of {kinds[kind]}"
          for kind in sorted(kinds)),
        *(f"by {name}: {count}" for name, count in Counter(it.caught_by for it in caught).items()),
        f"caught {len(caught)} of {len(outcomes)}"])


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/mutate", description=__doc__)
    parser.add_argument("places", nargs="*", metavar="FILE[:LINE[:COLUMN]]",
                        help="try every mutant here, such as judge/dmd_heat.c:24, not a sample")
    parser.add_argument("--seed", type=int, default=0, help="which sample to take")
    parser.add_argument("--count", type=int, default=SAMPLE, help="its size")
    options = parser.parse_args()

    named = [it for place in options.places for it in
             at_place(place) or parser.error(f"there is nothing to change at '{place}'")]
    with tempfile.TemporaryDirectory() as folder:
        outcomes = Judge(Path(folder)).first(len(named) or options.count,
                                             named or shuffled(options.seed))
    for it in outcomes:
        if named and it.caught_by:
            print(f"{it.mutant}: caught by {it.caught_by}, with {it.message.strip()}")
    print(summary(outcomes))


if __name__ == "__main__":
    main()
