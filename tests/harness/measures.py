# SPDX-License-Identifier: GPL-2.0-only
"""How a picture looks in motion, from the waveform of a grey ramp and from nothing else.

Documentation/picture.rst defines the measures.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

COLOURS = ("red", "green", "blue")
SPEED = 8    # columns a frame
MARGIN = 60  # columns at each end that do not count
ROWS = 64    # over which the dithering evens out


def ramp(width: int) -> Array:
    """The sRGB code of each column."""
    return np.arange(width) * 256 // width


def encoded(light: Array) -> Array:
    """Linear light as sRGB codes, which are not rounded."""
    curved = 1.055 * np.maximum(light, 0) ** (1 / 2.4) - 0.055
    return 255 * np.where(light <= 0.0031308, 12.92 * light, curved)


def _overlap_until(distance: Array) -> Array:
    """A column of the eye overlaps one of the screen by 1 - |distance|. This is its integral."""
    near = distance.clip(-1, 1)
    result: Array = 0.5 + near - near * abs(near) / 2
    return result


def _swept(light: Array, start: Array, end: Array, speed: int) -> Array:
    """The sum of [pulse, column] in an eye that moves. Times are shares of the frame."""
    width = light.shape[1]
    padded = np.pad(light, ((0, 0), (0, speed)), "edge")
    seen = np.zeros(width)
    for right in range(speed + 1):
        share = _overlap_until(speed * end - right) - _overlap_until(speed * start - right)
        seen += share / (speed * (end - start)) @ padded[:, right:right + width]
    return seen


class Colour:
    """The pulses of one colour. A white pulse is one of each colour's."""

    def __init__(self, waveform: dict[str, Any], name: str) -> None:
        every = waveform["pulses"]
        mine = np.array([name in pulse["light"] for pulse in every], bool)
        if not mine.any():
            raise ValueError(f"the waveform has no {name} light")
        pulses = [pulse for pulse in every if name in pulse["light"]]
        self.hz = 1e9 / waveform["frame_ns"]
        self.start = np.array([pulse["start_ns"] for pulse in pulses]) / waveform["frame_ns"]
        self.length = np.array([pulse["lit_ns"] for pulse in pulses]) / waveform["frame_ns"]
        weight = self.length * [pulse.get("level", 1) for pulse in pulses]
        # [pulse, column], such that mirrors which are always on sum to 1
        self.light = np.array([pulse["on"] for pulse in pulses]) * (weight / weight.sum())[:, None]
        self.on_share = float(weight.sum())
        self.still = self.light.sum(axis=0)

        # A burst ends with the first pulse that lacks the colour, and may span two frames.
        begun = np.cumsum(mine & ~np.roll(mine, 1))
        self._burst = (begun % max(begun[-1], 1))[mine]

    def followed(self, speed: int = SPEED) -> Array:
        """The light of each column, to an eye that follows the picture."""
        return _swept(self.light, self.start, self.start + self.length, speed)

    def steady(self, speed: int = SPEED) -> Array:
        """The same, if each column's light were spread evenly over the frame."""
        return _swept(self.still[None], np.zeros(1), np.ones(1), speed)

    def errors(self) -> Array:
        """In sRGB codes, for each column that counts."""
        result: Array = abs(encoded(self.followed()) - encoded(self.steady()))[MARGIN:-MARGIN]
        return result

    def false_contour(self) -> float:
        return float(self.errors().max())

    def _by_code(self, codes: Array) -> Array:
        """[pulse, code]: each pulse's share of the code's light, or 0 if the code has none."""
        light = self.light @ (codes[:, None] == np.arange(256))
        result: Array = light / np.maximum(light.sum(axis=0), 1e-30)
        return result

    def flicker(self, codes: Array, harmonic: int = 1) -> Array:
        """For each code, the component at that multiple of the frame rate, over the mean."""
        turn = np.exp(2j * np.pi * harmonic * (self.start + self.length / 2))
        result: Array = abs((turn * np.sinc(harmonic * self.length)) @ self._by_code(codes))
        return result

    def cycles(self, codes: Array) -> Array:
        """For each code, its bursts a second. A burst that is weaker than the rest counts less."""
        shares = (np.unique(self._burst)[:, None] == self._burst) @ self._by_code(codes)
        result: Array = self.hz * shares.sum(axis=0) / np.maximum((shares ** 2).sum(axis=0), 1e-30)
        return result


def measure(waveform: dict[str, Any], codes: Array | None = None) -> dict[str, Any]:
    """All measures of a waveform whose columns show these codes; by default, those of ramp().

    The flicker and the cycles are those of the worst colour.
    """
    colours = [Colour(waveform, name) for name in COLOURS]
    codes = ramp(len(colours[0].still)) if codes is None else codes
    flicker = np.max([colour.flicker(codes) for colour in colours], axis=0)
    cycles = np.min([colour.cycles(codes) for colour in colours], axis=0)
    return {
        "hz": colours[0].hz,
        "pulses": len(waveform["pulses"]),
        "lit_share": sum(pulse["lit_ns"] for pulse in waveform["pulses"]) / waveform["frame_ns"],
        # The shares of the frame for which the three sources are on, added up
        "white": sum(colour.on_share for colour in colours),
        "false_contour": {name: it.false_contour() for name, it in zip(COLOURS, colours)},
        "flicker": float(flicker.max()),
        "flicker_from_64": float(flicker[64:].max()),
        "flicker_from_96": float(flicker[96:].max()),
        "flicker_by_code": flicker.round(4).tolist(),
        "cycles_by_code": cycles.round(1).tolist(),
    }


def measure_wheel(frames: list[dict[str, Any]]) -> dict[str, Any]:
    """The same, of an even and an odd frame. They differ if a frame ends half a turn on.

    Such a pair repeats at half the frame rate, so there may be flicker at that rate too.
    """
    frame_ns = frames[0]["frame_ns"]
    pair = {"frame_ns": 2 * frame_ns,
            "pulses": [{**pulse, "start_ns": pulse["start_ns"] + number * frame_ns}
                       for number, frame in enumerate(frames) for pulse in frame["pulses"]]}
    colours = [Colour(pair, name) for name in COLOURS]
    codes = ramp(len(colours[0].still))
    flicker = np.max([colour.flicker(codes, 2) for colour in colours], axis=0)
    slow = measure(pair)
    return {
        **slow,
        "hz": 2 * slow["hz"],
        "pulses": slow["pulses"] / 2,
        "false_contour": {name: max(Colour(it, name).false_contour() for it in frames)
                          for name in COLOURS},
        "flicker": float(flicker.max()),
        "flicker_from_64": float(flicker[64:].max()),
        "flicker_from_96": float(flicker[96:].max()),
        "flicker_by_code": flicker.round(4).tolist(),
        "half_rate_flicker": slow["flicker_from_64"],
    }
