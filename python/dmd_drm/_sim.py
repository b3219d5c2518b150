# SPDX-License-Identifier: GPL-2.0-only
"""The world around a simulated DMD: what reaches its trigger input, and the light that leaves."""

import contextlib
import weakref
from errno import EOPNOTSUPP
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _library as c
from . import _notebook
from ._calls import public
from ._contents import COLOURS
from ._errors import Error, Refused, error_for, warn
from ._handle import Handle
from ._settings import nanoseconds, number, switch, whole

Light = NDArray[np.float32]

LAST_INDEX = 2 ** 63 - 1
# Of the light of exposures that the script still has when it closes the DMD
KEPT_BYTES = 256 << 20


class Surroundings(NamedTuple):
    """What a simulated DMD's temperature, and its limit on that, depend on."""

    ambient: float
    cooler: float
    time_constant: float
    wear: float


class Exposure:
    """What left the mirrors for one exposure, or one frame of video. Times are by DMD.now().

    start, end  when the light came on, and when it last went off
    lit         for how long it was on between the two
    light       for each mirror, the share of that time for which it was on, times the level
    colours     the same for red, green and blue, as (rows, columns, 3)
    level       the light's highest level
    pulse       the start and the width of its pulse on the trigger output, or None
    index       its place among all of the DMD's exposures
    run, number which run it is of, and its number in that
    cut         it was stopped before all of its light
    open        it had not ended yet
    video       it is a frame of video
    """

    def __init__(self, simulator: "Simulator", it: c.Record) -> None:
        self._simulator, self._channels = simulator, it["channels"]
        self._kept: Light | None = None
        self.index: int = it["index"]
        self.run: int = it["run"]
        self.number: int = it["number"]
        self.start: float = it["start_ns"] / 1e9
        self.end: float = it["end_ns"] / 1e9
        self.lit: float = it["lit_ns"] / 1e9
        self.level: float = it["level"] / c.DMD_FULL
        self.pulse: tuple[float, float] | None = None
        if it["flags"] & c.DMD_SIM_PULSE:
            self.pulse = it["pulse_ns"] / 1e9, it["pulse_width_ns"] / 1e9
        self.cut, self.open, self.video = (
            bool(it["flags"] & bit) for bit in (c.DMD_SIM_CUT, c.DMD_SIM_OPEN, c.DMD_SIM_VIDEO))

    def __repr__(self) -> str:
        notes = "".join(f", {it}" for it in ("cut", "open", "video") if getattr(self, it))
        return (f"<exposure {self.number} of run {self.run}, at {self.start:.9f} s for "
                f"{_notebook.in_units(self.lit)}{notes}>")

    @property
    def light(self) -> Light:
        return (self._simulator._light(self, 0) if self._kept is None else self._kept).copy()

    @property
    def colours(self) -> Light:
        if self.video:
            return np.stack([self._simulator._light(self, it) for it in COLOURS.values()], -1)
        lit = np.array([bool(self._channels & it) for it in COLOURS.values()], np.float32)
        return self.light[..., np.newaxis] * lit

    def _repr_html_(self) -> str:
        return _notebook.gallery(repr(self)[1:-1], [("", self.colours)])


class Simulator:
    """DMD.sim. On a DMD that is not simulated it is false, and its calls are refused."""

    def __init__(self, handle: Handle, shape: tuple[int, int], simulated: bool) -> None:
        self._handle, self._shape, self._simulated = handle, shape, simulated
        self._given: weakref.WeakSet[Exposure] = weakref.WeakSet()
        self._latest: dict[tuple[int, int], Light] = {}

    def __bool__(self) -> bool:
        return self._simulated

    def __repr__(self) -> str:
        return "<simulator>" if self else "<no simulator>"

    @public
    def trigger(self, count: int = 1, period: float | None = None, *, width: float | None = None,
                delay: float = 0) -> None:
        """Sends pulses to the trigger input, and returns at once. They come as time passes.

        The first begins after the delay, counted from now or from the end of those sent before.
        Each takes a whole period, of 2 us by default, and turns the input over for half of it.
        """
        self._call("dmd_sim_trigger", whole("count", count, 0), nanoseconds("period", period),
                   nanoseconds("width", width), nanoseconds("delay", delay, 0))

    @public
    def level(self, high: bool, *, delay: float = 0) -> None:
        """Likewise takes the trigger input, which begins low, to a level at which it stays."""
        self._call("dmd_sim_level", switch("high", high), nanoseconds("delay", delay, 0))

    @public
    def surroundings(self, *, ceramic: float | None = None, ambient: float | None = None,
                     cooler: float | None = None, time_constant: float | None = None,
                     wear: float | None = None) -> Surroundings:
        """Changes those that are given, and returns all.

        ceramic        holds the DMD's ceramic at so many degrees Celsius, with no cooler
        ambient        the temperature of the air, or of the cooler's water
        cooler         the thermal resistance from the ceramic to that, in kelvin per watt
        time_constant  the cooler's, in seconds
        wear           the worst mirror's landed duty cycle, from 0 to 1; a new DMD has 0.5
        """
        if ceramic is not None and (ambient, cooler) != (None, None):
            raise Refused("a ceramic that is held at a temperature has no ambient and no cooler")
        changes = {field: round(number(name, value, low, high) * scale)
                   for field, name, value, low, high, scale in [
                       ("ambient_mc", "ceramic", ceramic, -273, 1e6, 1e3),
                       ("ambient_mc", "ambient", ambient, -273, 1e6, 1e3),
                       ("cooler_mc_per_w", "cooler", cooler if ceramic is None else 0, 0, 1e6, 1e3),
                       ("cooler_ms", "time_constant", time_constant, 0, 1e6, 1e3),
                       ("wear_ppm", "wear", wear, 0, 1, 1e6)] if value is not None}
        with self._handle.lock:
            it = self._call("dmd_sim_get_surroundings") | changes
            if changes:
                self._call("dmd_sim_set_surroundings", it)
        return Surroundings(it["ambient_mc"] / 1e3, it["cooler_mc_per_w"] / 1e3,
                            it["cooler_ms"] / 1e3, it["wear_ppm"] / 1e6)

    @public
    def exposures(self, first: int | None = None) -> list[Exposure]:
        """Those since the DMD was opened, or from that index on. A negative one counts back."""
        wanted = 0 if first is None else whole("first", first, -LAST_INDEX, LAST_INDEX)
        self._handle.clock.note_look()
        with self._handle.lock:
            oldest, end = self._call("dmd_sim_count")
            wanted = max(end + wanted, 0) if wanted < 0 else min(wanted, end)
            first = max(wanted, oldest)
            data = self._call("dmd_sim_exposures", first, end - first)[1]
        if wanted < oldest:
            warn(f"the simulator has only its exposures from index {oldest} on; to see all of a "
                 "long run, ask for exposures(first) as it goes")
        names = c.SIM_EXPOSURE.names or ()
        made = [Exposure(self, dict(zip(names, it)))
                for it in np.frombuffer(data, c.SIM_EXPOSURE).tolist()]
        self._given.update(made)
        return made

    def _call(self, name: str, *arguments: object) -> Any:
        if not self:
            raise error_for(EOPNOTSUPP, "this DMD is no simulator, so dmd.sim can do nothing; "
                                        'open "sim:dlp7000", or ask "if dmd.sim:" first')
        return self._handle.call(name, *arguments)

    def _light(self, exposure: Exposure, channels: int) -> Light:
        """All of a long run's light would not fit in memory, so only the latest is kept."""
        key = exposure.index, channels
        if (light := self._latest.get(key)) is None:
            try:
                data = self._call("dmd_sim_light", *key, self._shape[0] * self._shape[1])[1]
            except Error as error:
                if error.errno is not None:
                    raise
                raise Error(f"{error}, and this light was not kept; only the latest exposures "
                            "keep theirs, so read the others' before closing") from None
            light = np.frombuffer(data, np.float32).reshape(self._shape)
            self._latest = {} if exposure.open else {key: light}
        return light

    def _keep_light(self) -> None:
        """Before the DMD is closed, since a script may look at its exposures only afterwards."""
        most = KEPT_BYTES // (self._shape[0] * self._shape[1] * np.float32().nbytes)
        for exposure in sorted(self._given, key=lambda it: -it.index)[:most]:
            with contextlib.suppress(Error):
                exposure._kept = self._light(exposure, 0)
        self._given.clear()
