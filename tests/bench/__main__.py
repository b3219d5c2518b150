# SPDX-License-Identifier: GPL-2.0-only
"""Runs the benchmarks, prints them, and writes build/bench.json."""

import json
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from bench import (compiler_speed, guest_commits, guest_deadlines, guest_heads, guest_library,
                   guest_python, guest_streams, host_speed, link_speed, neon_counts,
                   picture_figure)
from harness import TOP
from system import motion

RESULT = TOP / "build/bench.json"
FIGURE = TOP / "build/picture-modes.png"
TARGETS = {
    "raw_vs_memcpy": 2, "video_vs_memcpy": 4, "xrgb2101010_vs_memcpy": 4, "nv12_vs_memcpy": 4,
    "ctm_vs_memcpy": 4, "neon_raw_insns_per_pixel": 1.75, "neon_video_insns_per_pixel": 4.4,
    "neon_xrgb2101010_insns_per_pixel": 7, "neon_nv12_insns_per_pixel": 7,
    "neon_ctm_insns_per_pixel": 10, "neon_ctm_gamma_insns_per_pixel": 14,
    "neon_ctm_stepped_gamma_insns_per_pixel": 14, "neon_r1_insns_per_pixel": 4,
    "armv7_video_insns_per_pixel": 7,
    "commit_vs_slicer": 1.25, "damage_vs_full": 0.08, "still_sliced_rows": 0, "still_dma_bytes": 0,
    "4k_vs_1080p": 4, "replace_ms": 0.5, "fast_stream_gaps": 0,
    "false_contour_codes": 12, "flicker_from_64": 0.45, "flicker_from_96": 0.15,
    "film_flicker": 0.02, "neighbour_trigger_ms": 1, "neighbour_gaps": 0,
    "link_show_round_trips": 1,
}
LEAST = {"stream_per_second": 14600, "fast_stream_per_second": 32552,
         "python_stream_bools_per_second": 4000, "lit_percent": 86, "bright_vs_full_percent": 125,
         "link_network_percent": 90, "link_unlimited_percent": 90}

Json = dict[str, Any]


def table(title: str, heads: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    cells = [list(heads)] + [[f"{cell:.2f}" if isinstance(cell, float) else str(cell)
                              for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells)]
    print(f"\n{title}")
    for name, *rest in cells:
        print(" ", name.ljust(widths[0]), *map(str.rjust, rest, widths[1:]), sep="  ", flush=True)


def run_host(folder: Path) -> Json:
    host = host_speed.measure(folder)
    pictures = host["pictures"]
    for name, figures in pictures.items():
        ratios = {"memcpy": 1.0, "bitshuffle": figures["bitshuffle_vs_memcpy"],
                  **{f"{variant} {job}": ratio for job, variants in figures["vs_memcpy"].items()
                     for variant, ratio in variants.items()}}
        table(f"1920x1200 of {name} on one core of {host['cpu']}",
              ["job", "ms", "times memcpy", "times bitshuffle"],
              ([job, ratio * figures["memcpy_ms"], ratio, ratio / ratios["bitshuffle"]]
               for job, ratio in ratios.items()))

    # The variant that the driver would choose, on the picture that suits it less.
    return {**{f"{job}_vs_memcpy": max(figures["vs_memcpy"][job][host["variant"]]
                                       for figures in pictures.values())
               for job in host_speed.JOBS},
            "bitshuffle_vs_memcpy": min(it["bitshuffle_vs_memcpy"] for it in pictures.values()),
            "host": host}


def run_arm64(folder: Path) -> Json:
    arm64 = neon_counts.measure(folder, "aarch64")
    table("arm64, for each pixel; cycles are llvm-mca's estimates",
          ["job", "instructions", "(in a SIMD section)", "A53 cycles", "A72 cycles"],
          ([f"{variant} {job}", *figures.values()]
           for variant, jobs in arm64.items() for job, figures in jobs.items()))
    return {**{f"neon_{job}_{key}": value for job in neon_counts.JOBS
               for key, value in arm64["neon"][job].items()}, "arm64": arm64}


def run_armv7(folder: Path) -> Json:
    armv7 = neon_counts.measure(folder, "arm")
    table("ARMv7, for each pixel", ["job", "instructions", "(in a SIMD section)"],
          ([f"{variant} {job}", *figures.values()]
           for variant, jobs in armv7.items() for job, figures in jobs.items()))
    return {**{f"armv7_{job}_insns_per_pixel": figures["insns_per_pixel"]
               for job, figures in armv7["neon"].items()}, "armv7": armv7}


def run_guest(folder: Path) -> Json:
    guest = guest_commits.measure()
    table("Commits on the virtual board, which runs 1,000 million instructions a second in all",
          ["mode", "M insns", "/slicer", "64x64 %", "still %", "upload ms", "to light ms",
           "at most", "flips/s"],
          ([f"{part} {mode}", it["commit_insns"] / 1e6, it["commit_vs_slicer"],
            100 * it["damage_vs_full"], 100 * it["still_cpu_share"], it["upload_ms"],
            it["commit_to_light_ms"]["mean"], it["commit_to_light_ms"]["max"],
            it["flips_per_second"]] for part, modes in guest.items() for mode, it in modes.items()))

    frame, shifting = guest["dlp670re"]["1920x1200@60"], guest["dlp470te"]
    return {**{key: frame[key] for key in frame if key in TARGETS},
            "4k_vs_1080p": (shifting["3840x2160@60"]["commit_insns"] /
                            shifting["1920x1080@60"]["commit_insns"]),
            "guest": guest}


def run_deadlines(folder: Path) -> Json:
    ways = guest_deadlines.measure()
    table("Whole frames on the DLP670RE, committed before the vblank by",
          ["us", *(f"{way}: {it}" for way in ways for it in ("flips/s", "to light ms"))],
          ([lead, *(value for it in ways.values() for value in it["leads_us"][lead].values())]
           for lead in guest_deadlines.LEADS_US))
    table("Frames a second of an animating client", ["", *ways],
          ([name, *(it[name] for it in ways.values())] for name in guest_deadlines.ANIMATION))
    return {"deadlines": ways}


def run_streams(folder: Path) -> Json:
    streams = guest_streams.measure()
    table("One-bit patterns on the virtual board's DLP7000; the fast bus has "
          f"{guest_streams.FAST_MB_PER_SECOND:,} MB/s", ["key", "measured"], streams.items())
    return streams


def run_library(folder: Path) -> Json:
    library = guest_library.measure()
    table("libdmd on the virtual board's DLP7000", ["key", "measured"], library.items())
    return {"library": library}


def run_python(folder: Path) -> Json:
    python = guest_python.measure()
    table("The Python module on the virtual board's DLP7000", ["key", "measured"], python.items())
    return python


def run_heads(folder: Path) -> Json:
    heads = guest_heads.measure()
    table("One of two DLP7000s, while another program is busy with the other",
          ["the other's work", "longest trigger(), ms", "gaps in a stream"],
          ([work, *it.values()] for work, it in heads.items()))
    return {"neighbour_trigger_ms": max(it["trigger_ms"] for it in heads.values()),
            "neighbour_gaps": sum(it["gaps"] for it in heads.values()), "heads": heads}


def run_link(folder: Path) -> Json:
    link = link_speed.measure(folder)
    streams, trips = link["streams"], link["round_trips"]
    table("A stream to a DLP7000 through the link, beside plain bytes through the same pipe",
          ["pipe", "plain MB/s", "patterns/s", "packed, % of plain", "bools, % of plain"],
          ([name, *it.values()] for name, it in streams.items()))
    table("Round trips", ["call", *trips],
          ([call, *(it[call] for it in trips.values())] for call in trips["ssh"]))
    return {**{key: min(it["packed_percent"] for name, it in streams.items()
                        if name.endswith("unlimited") == unlimited)
               for key, unlimited in [("link_network_percent", False),
                                      ("link_unlimited_percent", True)]},
            "link_show_round_trips": max(round(it["show of a loaded pattern"])
                                         for it in trips.values()), "link": link}


def run_picture(folder: Path) -> Json:
    parts = {part: motion.survey(part) for part in motion.PARTS}
    shown = [(f"{part} {mode} {name}", it, figures["full"]) for part, modes in parts.items()
             for mode, figures in modes.items() for name, it in figures.items()]
    table("The picture in motion: false contours in sRGB codes, and flicker from two codes up",
          ["mode", "pulses", "lit %", "white/full", "red", "green", "blue", "from 64", "from 96"],
          ([name, it["pulses"], f"{100 * it['lit_share']:.1f}", it["white"] / full["white"],
            *(f"{error:.1f}" for error in it["false_contour"].values()), it["flicker_from_64"],
            it["flicker_from_96"]] for name, it, full in shown))
    table("Colour cycles a second, for the grey of each code",
          ["mode", *map(str, motion.GREYS)],
          ([name, *(round(it["cycles_by_code"][code]) for code in motion.GREYS)]
           for name, it, _ in shown))
    films = {name: it["flicker"] for name, it, _ in shown if it["hz"] < 47.9}
    table("Film modes: the component at the frame rate, in the worst grey", ["mode", "% of mean"],
          ([name, 100 * flicker] for name, flicker in films.items()))

    smooth, full, bright = parts["dlp670re"]["1920x1200@60"].values()
    return {"false_contour_codes": max(smooth["false_contour"].values()),
            **{key: smooth[key] for key in ("flicker_from_64", "flicker_from_96")},
            "film_flicker": max(films.values()), "lit_percent": 100 * smooth["lit_share"],
            "bright_vs_full_percent": 100 * bright["white"] / full["white"], "picture": parts}


def run_figure(folder: Path) -> Json:
    picture_figure.draw(FIGURE)
    print(f"\nThe figure of the picture modes is in {FIGURE.relative_to(TOP)}.")
    return {}


def run_compiler(folder: Path) -> Json:
    times = compiler_speed.measure(folder)
    table("Compiling a video mode on one core of this machine, in ms",
          ["mode", "smooth", "full", "bright", "draft"],
          ([mode, *it.values()] for mode, it in times.items()))
    return {"compiler_ms": times}


def main(names: list[str]) -> int:
    runs = {"host": run_host, "arm64": run_arm64, "armv7": run_armv7, "guest": run_guest,
            "deadlines": run_deadlines, "streams": run_streams, "library": run_library,
            "python": run_python, "heads": run_heads, "link": run_link,
            "compiler": run_compiler, "picture": run_picture, "figure": run_figure}
    if not set(names) <= set(runs):
        print(f"usage: scripts/bench [{'] ['.join(runs)}]", file=sys.stderr)
        return 2

    result: Json = {}
    RESULT.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="dmd-bench-") as folder:
        for name in names or runs:
            result.update(runs[name](Path(folder)))
            # A later failure must not lose what has been measured.
            RESULT.write_text(json.dumps(result, indent=2) + "\n")

    table("Targets", ["key", "measured", "at most", ""],
          ([key, f"{result[key]:.3g}", f"{most:g}", "met" if result[key] <= most else "MISSED"]
           for key, most in TARGETS.items() if key in result))
    table("Rates and shares", ["key", "measured", "at least", ""],
          ([key, round(result[key]), least, "met" if result[key] >= least else "MISSED"]
           for key, least in LEAST.items() if key in result))
    print(f"\nAll figures are in {RESULT.relative_to(TOP)}.")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
