# SPDX-License-Identifier: GPL-2.0-only
"""Counts the slicer's instructions on arm64 and ARMv7. llvm-mca estimates arm64's cycles."""

import re
import subprocess
from pathlib import Path
from typing import Any

from host.slice_build import build

HERE = Path(__file__).resolve().parent
COLUMNS = 1920
BAND_ROWS = 32
CORES: dict[str, list[str]] = {"aarch64": ["cortex-a53", "cortex-a72"], "arm": []}
JOBS = ["raw", "video", "video_8_planes", "reflected", "smooth_gamma", "stepped_gamma", "shifted",
        "shifted_8_planes", "xrgb2101010", "nv12", "shifted_nv12", "ctm", "ctm_gamma",
        "ctm_stepped_gamma", "ctm_xrgb2101010", "ctm_nv12", "ctm_stepped_nv12", "rgb565", "r8",
        "r1", "bright", "bright_nv12", "bright_ctm", "bright_stepped", "shifted_bright",
        "r8_pattern", "word_pattern"]
# The pixels of one SIMD section, as in dmd_slice.c
SECTION_PIXELS = 4 * COLUMNS


def row_pixels(job: str) -> int:
    return COLUMNS * (2 if job.startswith("shifted") else 1)


def executed(machine: str, program: Path, variant: str, job: str, rows: int) -> list[str]:
    """Every instruction from the call of frame_slice() to its return, by QEMU's log."""
    log = program.with_suffix(".log")
    subprocess.run([f"qemu-{machine}", "-d", "in_asm,exec,nochain", "-D", log,
                    program, variant, job, str(rows)], check=True)
    blocks: dict[int, list[str]] = {}
    block: list[str] = []
    trace: list[str] = []

    with log.open() as lines:
        for line in lines:
            if line.startswith("IN:"):
                block = []
            elif line.startswith("0x"):
                address, _, instruction = line.split(None, 2)
                if not block:
                    blocks[int(address[:-1], 16)] = block
                block.append(instruction.strip())
            elif line.startswith("Trace"):
                if trace and line.endswith(" main\n"):
                    log.unlink()
                    return trace
                if trace or line.endswith(" frame_slice\n"):
                    trace += blocks[int(line.split("/")[1], 16)]
    raise RuntimeError(f"{log} holds no whole call of frame_slice")


def estimate_cycles(trace: list[str], core: str) -> int:
    """llvm-mca follows no branch and knows no address, so both become their plainest form."""
    text = re.sub(r"(?m)^(b|b\.\w+|bl|blr|br|ret|[ct]bn?z)\b(?!\w).*", "b .", "\n".join(trace))
    text = re.sub(r"(?m)^adrp? +(\w+),.*", r"adr \1, .", text)
    run = subprocess.run(["llvm-mca", "-mtriple=aarch64", f"-mcpu={core}", "-iterations=1",
                          "-all-views=false", "-summary-view"],
                         input=text + "\n", capture_output=True, text=True, check=True)
    summary = dict(re.findall(r"(?m)^([\w ]+): +(\d+)$", run.stdout))
    if int(summary["Instructions"]) != len(trace):
        raise RuntimeError(f"llvm-mca skipped instructions: {run.stderr[:500]}")
    return int(summary["Total Cycles"])


def measure_job(machine: str, program: Path, variant: str, job: str) -> dict[str, float]:
    band = executed(machine, program, variant, job, BAND_ROWS)
    section = executed(machine, program, variant, job, SECTION_PIXELS // row_pixels(job))
    figures = {"insns_per_pixel": len(band) / (BAND_ROWS * row_pixels(job)),
               "section_insns": len(section)}
    for core in CORES[machine]:
        key = f"estimated_{core.removeprefix('cortex-')}_cycles_per_pixel"
        figures[key] = estimate_cycles(section, core) / SECTION_PIXELS
    return figures


def measure(folder: Path, machine: str) -> dict[str, Any]:
    program = build(folder / "frame_once", HERE / "frame.c", HERE / "frame_once.c", "-static",
                    "-lm", machine=machine)
    return {"neon": {job: measure_job(machine, program, "neon", job) for job in JOBS},
            "portable": {job: measure_job(machine, program, "portable", job) for job in JOBS[:2]}}
