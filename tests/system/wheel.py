# SPDX-License-Identifier: GPL-2.0-only
"""Colour wheels for the board: each is described to the driver and to the model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from harness import Board
from harness.measures import COLOURS, ROWS, measure_wheel
from system.kms_shell import Client
from system.light import Picture, xrgb
from system.motion import PICTURE_MODES, with_ramp

Json = dict[str, Any]

NAMES = {"R": "red", "G": "green", "B": "blue", "W": "white", "Y": "yellow"}
SUPERVISOR = "/sys/devices/platform/dmd-0/hwmon/*/supervisor"


@dataclass
class Wheel:
    segments: str
    spoke: int
    index: float
    turns: str  # as in dmd-drm,turns-per-frame

    def overlay(self) -> str:
        segments = self.segments.split(",")
        return f"""&dmd0 {{ colour-wheel {{
            dmd-drm,segments = {", ".join(f'"{NAMES[it[0]]}"' for it in segments)};
            dmd-drm,segment-degrees = <{" ".join(it[1:] for it in segments)}>;
            dmd-drm,spoke-degrees = <{self.spoke}>;
            dmd-drm,index-offset-millidegrees = <{round(1000 * self.index)}>;
            dmd-drm,turns-per-frame = {self.turns}; }}; }};"""

    def world(self) -> Json:
        return {"wheel-segments": self.segments, "wheel-spoke-degrees": self.spoke,
                "wheel-index-degrees": self.index}


def status(board: Board, name: str) -> str:
    return board.run(f"cat {SUPERVISOR}/{name}").stdout.strip()


def await_light(board: Board, seconds: float = 12) -> Json:
    """The report, once whole frames are lit."""
    for _ in range(round(seconds * 4)):
        lit = board.report()["light_on"]
        board.sleep(0.25)
        if lit:
            return board.report()
    raise AssertionError(f"no light in {seconds} s: {board.report()}")


def mode_at(client: Client, hz: int) -> int:
    return next(index for index, it in enumerate(client.modes) if round(1e9 / it.frame_ns) == hz)


def both_frames(board: Board, region: tuple[int, int, int, int]) -> list[Json]:
    """The waveforms of an even frame and an odd one, which differ if a frame has a half turn."""
    def at() -> tuple[int, Json]:
        board.record("frames", 1000)
        waveform = board.waveform(region=region)
        # The first is the frame that was under way.
        return board.frames()[1]["start_ns"], waveform

    start, first = at()
    for _ in range(20):
        later, second = at()
        if round((later - start) / first["frame_ns"]) % 2:
            return [first, second]
        board.sleep(first["frame_ns"] / 1e9)
    raise AssertionError("every frame that was recorded has the same parity")


def light_ns(frames: list[Json]) -> Picture:
    """[column, colour]: the time for which a mirror passes that colour at full level."""
    result: Picture = np.sum([np.outer(it["on"], [name in it["light"] for name in COLOURS]) *
                              it["lit_ns"] * it.get("level", 1)
                              for frame in frames for it in frame["pulses"]], axis=0)
    return result


def survey(part: str) -> dict[str, dict[str, Json]]:
    """The measures of the example's wheel at each frame rate, in each picture mode."""
    modes: dict[str, dict[str, Json]] = {}
    with Board([part], "stock", light="wheel") as board, Client(board) as client:
        width, height = client.modes[0].width, client.modes[0].height
        client.fb(0, xrgb(with_ramp(np.zeros((height, width, 3), np.uint8))), width)
        for index, mode in enumerate(client.modes):
            figures = modes[f"{1e9 / mode.frame_ns:.0f}"] = {}
            for value, name in enumerate(PICTURE_MODES):
                # The white and yellow segments are then too short, and it is refused.
                if name == "bright" and mode.frame_ns < 10_000_000:
                    continue
                client.modeset(0, "picture", value, mode=index)
                await_light(board)
                figures[name] = measure_wheel(both_frames(board, (0, 2, width, ROWS)))
    return modes
