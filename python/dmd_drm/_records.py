# SPDX-License-Identifier: GPL-2.0-only
"""What libdmd reports, in seconds, metres and degrees Celsius."""

from typing import NamedTuple

from . import _library as c
from . import _notebook


class Device(NamedTuple):
    """One DMD of this machine. open() takes any of the first four."""

    name: str
    hwmon: str
    card: str
    connector: str
    part: str
    wiring: str


class InfoTuple(NamedTuple):
    device: Device
    rows: int
    columns: int
    pitch: float
    switching_time: float
    min_pulse: float
    tick: float
    store_bytes: int
    max_slots: int
    can_hold: bool
    can_trigger: bool
    can_phase: bool


class Info(InfoTuple):
    """What does not change."""

    # Programs unpack the tuple, so these are not in it.
    timed_by: str = "gates"
    has_wheel: bool = False
    has_shutter: bool = False
    has_enable: bool = False
    open_time: float = 0
    simulated: bool = False

    def __repr__(self) -> str:
        return (f"{super().__repr__()[:-1]}, timed_by={self.timed_by!r}, "
                f"has_wheel={self.has_wheel}, has_shutter={self.has_shutter}, "
                f"has_enable={self.has_enable}, open_time={self.open_time}, "
                f"simulated={self.simulated})")


class StatusTuple(NamedTuple):
    state: str
    fault: str | None
    celsius: float | None
    sequence: str
    exposures: int
    early_triggers: int
    gaps: int
    stream_period: float


class Status(StatusTuple):
    """The supervisor's state, and the progress of what plays."""

    # Programs unpack the tuple, so these are not in it. Two are for light without a pause.
    limit: str | None = None
    max_level: float | None = None
    picture_mode: str | None = None

    def __repr__(self) -> str:
        return (f"{super().__repr__()[:-1]}, limit={self.limit!r}, max_level={self.max_level}, "
                f"picture_mode={self.picture_mode!r})")


class PlanTuple(NamedTuple):
    duration: float
    exposure: float
    min_exposure: float
    min_period: float
    fastest_exposure: float
    lit_fraction: float
    reset: str
    slots: int
    store_bytes: int
    store_patterns: int


class Plan(PlanTuple):
    """What the driver would make of a request. Times of one exposure are the first's."""

    # Programs unpack the tuple, so these are not in it.
    depth: int = 1
    guess: str | None = None
    balanced_fraction: float = 0
    wait_latency: float = 0
    max_depth: int = 1
    refusal: str | None = None
    max_level: float | None = None
    # What dmd_get_timeline() gave
    _timeline: tuple[int, bytes] = 0, b""

    def __repr__(self) -> str:
        refusal = f", refusal={self.refusal!r}, max_level={self.max_level}" if self.refusal else ""
        return f"{super().__repr__()[:-1]}, depth={self.depth}, guess={self.guess!r}{refusal})"

    def _repr_svg_(self) -> str | None:
        duration, exposure = map(_notebook.in_units, (self.duration, self.exposure))
        lines = [f"A pass takes {duration}, and is lit for {self.lit_fraction:.1%} of that. The "
                 f"first exposure is {exposure}. Depth {self.depth}, {self.reset} reset."]
        if self.refusal:
            lines.append(f"play() would be refused: {self.refusal}")
        return _notebook.timeline(lines, *self._timeline) if self._timeline[0] else None


def info(it: c.Record) -> Info:
    can = (bool(it["flags"] & bit) for bit in (c.DMD_CAN_HOLD, c.DMD_CAN_TRIGGER, c.DMD_CAN_PHASE))
    made = Info(Device(**it["device"]), it["rows"], it["columns"], it["pitch_nm"] / 1e9,
                it["switching_ns"] / 1e9, it["min_pulse_ns"] / 1e9, 1 / it["tick_hz"],
                it["store_bytes"], it["max_slots"], *can)
    made.timed_by = "mirrors" if it["source"] & c.DMD_SOURCE_UNGATED else "gates"
    made.has_wheel = bool(it["source"] & c.DMD_SOURCE_WHEEL)
    made.has_shutter = bool(it["source"] & c.DMD_SOURCE_SHUTTER)
    made.has_enable = bool(it["source"] & c.DMD_SOURCE_ENABLE)
    made.open_time = it["open_us"] / 1e6
    made.simulated = bool(it["flags"] & c.DMD_SIMULATED)
    return made


def status(it: c.Record, limit: c.Record | None) -> Status:
    celsius = None if it["temperature_mc"] == c.DMD_NO_TEMPERATURE else it["temperature_mc"] / 1e3
    made = Status(it["state"], None if it["fault"] == "none" else it["fault"], celsius,
                  it["sequence"], it["exposures"], it["early_triggers"], it["gaps"],
                  it["stream_period_ns"] / 1e9)
    made.picture_mode = it["picture_mode"] or None
    if limit:
        made.limit = limit["name"] if limit["cause"] else None
        made.max_level = limit["max_level"] / c.DMD_FULL
    return made


def plan(it: c.Record) -> Plan:
    made = Plan(it["pass_ns"] / 1e9, it["exposure_ns"] / 1e9, it["min_exposure_ns"] / 1e9,
                it["min_period_ns"] / 1e9, it["fastest_exposure_ns"] / 1e9, it["lit_ppm"] / 1e6,
                "phased" if it["flags"] & c.DMD_PLAY_PHASED else "global", it["slots"],
                it["store_bytes"], it["store_images"])
    made.balanced_fraction = it["balanced_ppm"] / 1e6
    made.wait_latency = it["wait_latency_ns"] / 1e9
    made.max_depth = it["max_depth"]
    if it["refusal"]:
        made.refusal, made.max_level = it["why"], it["max_level"] / c.DMD_FULL
    return made
