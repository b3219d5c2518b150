# SPDX-License-Identifier: GPL-2.0-only
"""make timing: the gateware on an ECP5. See Documentation/gateware.rst."""

import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import harness
from harness import TOP, BoardError
from harness.launcher import run_program

WORK = TOP / "build/timing"
CHIP = ["--85k", "--package", "CABGA756", "--speed", "8"]
CELLS = {"luts": "TRELLIS_COMB", "flip_flops": "TRELLIS_FF", "block_rams": "DP16KD",
         "multipliers": "MULT18X18D"}
SEEDS = {"dlpc410": (1, 2, 3), "dlp470te": (1,), "port": (1,)}
TOPS = {"dlpc410": ("dmd_dlp7000", ["PWR_FLOAT_LEVEL=0"]), "port": ("dmd_port", ["DEPTH_LOG2=10"])}
GOALS_MHZ = {"dlpc410": {"tick_clk": 110, "store_clk": 125}, "port": {"clk": 125}}

Report = dict[str, Any]


def _run(command: list[Any], log: Path) -> None:
    with log.open("w") as out:
        if subprocess.run(command, cwd=log.parent, stdout=out, stderr=out).returncode:
            raise BoardError(f"{Path(command[0]).name} failed; see {log}")


def synthesize(design: str) -> None:
    folder = WORK / design
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    # Yosys's scripts cannot quote a path.
    for file in [*TOP.glob("fpga/*/*.v*"), Path(__file__).with_name("dlpc410_serdes.v")]:
        shutil.copy(file, folder)

    parts = {part: words for part, *words in
             map(str.split, (TOP / "fpga/parts.txt").read_text().splitlines())}
    top, parameters = TOPS.get(design) or ("dmd_serializer", parts[design])
    settings = " ".join(f"-set {it.replace('=', ' ')}" for it in parameters)
    sources = " ".join(sorted(it.name for it in folder.glob("*.v")))
    _run(["yosys", "-p", f"read_verilog -defer {sources}; chparam {settings} {top}; "
          f"synth_ecp5 -abc9 -top {top} -json top.json"], folder / "yosys.log")


def route(design: str, seed: int) -> Report:
    folder = WORK / design
    _run([harness.setup("nextpnr")["NEXTPNR"], *CHIP, "--out-of-context", "--freq", "125",
          "--timing-allow-fail", "--seed", str(seed), "--json", folder / "top.json",
          "--report", folder / f"{seed}.json"], folder / f"{seed}.log")
    report = json.loads((folder / f"{seed}.json").read_text())
    crossings = [sum(step["delay"] for step in it["path"]) for it in report["critical_paths"]
                 if it["from"] != it["to"] and "async" not in it["from"] + it["to"]]
    return {"mhz": {clock: round(it["achieved"], 1) for clock, it in report["fmax"].items()},
            "crossing_ns": round(max(crossings, default=0), 2),
            "cells": {name: report["utilization"][cell]["used"] for name, cell in CELLS.items()}}


def measure(designs: list[str]) -> dict[str, Report]:
    """Each figure is the worst of the design's seeds."""
    harness.setup("nextpnr")
    with ThreadPoolExecutor(int(os.environ.get("JOBS") or os.cpu_count() or 1)) as pool:
        list(pool.map(synthesize, designs))
        jobs = {it: [pool.submit(route, it, seed) for seed in SEEDS[it]] for it in designs}

    results = {}
    for design in designs:
        runs = [it.result() for it in jobs[design]]
        results[design] = {
            "mhz": {clock: min(it["mhz"][clock] for it in runs) for clock in runs[0]["mhz"]},
            "crossing_ns": max(it["crossing_ns"] for it in runs), "cells": runs[0]["cells"],
            "seeds": {seed: it["mhz"] for seed, it in zip(SEEDS[design], runs)}}
    return results


def misses(results: dict[str, Report]) -> list[str]:
    return [f"{design} reaches {it['mhz'][clock]} MHz on {clock}, not {goal}"
            for design, it in results.items() for clock, goal in GOALS_MHZ.get(design, {}).items()
            if it["mhz"][clock] < goal]


def summary(results: dict[str, Report]) -> Report:
    """Each design's report, after the clocks of the DLP7000's if that was routed."""
    clocks = results["dlpc410"]["mhz"] if "dlpc410" in results else {}
    return {**{clock.replace("_clk", "_mhz"): mhz for clock, mhz in clocks.items()}, **results}


def main() -> int:
    designs = sys.argv[1:] or list(SEEDS)
    if unknown := set(designs) - set(SEEDS):
        raise BoardError(f"there is no design '{min(unknown)}'; there are: {', '.join(SEEDS)}")

    results = measure(designs)
    (TOP / "build/timing.json").write_text(json.dumps(summary(results), indent=2) + "\n")
    for design, it in results.items():
        print(f"{design}: {it['mhz']} MHz, {it['crossing_ns']} ns between clocks, {it['cells']}")
    if misses(results):
        raise BoardError("; ".join(misses(results)))
    return 0


if __name__ == "__main__":
    run_program(main)
