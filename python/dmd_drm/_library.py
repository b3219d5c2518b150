# SPDX-License-Identifier: GPL-2.0-only
"""The only door to libdmd. A test compares its declarations with <dmd.h>."""

import errno
import functools
import itertools
import select
from collections.abc import Sequence
from ctypes import (CDLL, POINTER, Array, Structure, addressof, c_char, c_char_p, c_double,
                    c_float, c_int, c_int32, c_int64, c_size_t, c_uint, c_uint16, c_uint32,
                    c_uint64, c_ulong, c_void_p, py_object, pythonapi, sizeof)
from pathlib import Path
from typing import Any

import numpy as np

from ._errors import Error, error_for

SONAME = "libdmd.so.1"
# Where pip could not build libdmd, the package has this file instead, with the reason.
EXCUSE = "no-libdmd.txt"
# Where pip found no libdrm, its copy has this name. It reaches no device.
WITHOUT_DRM = "libdmd-no-drm.so.1"

DMD_NAME_SIZE = 64
DMD_MAX_DEPTH, DMD_MAX_TIME_NS, DMD_MAX_DELAY_NS = 12, 86400 * 10 ** 9, 10 ** 9
DMD_FULL = 0xffff
DMD_NO_TEMPERATURE = -2 ** 31
DMD_OPEN_SHARED, DMD_OPEN_LOOK = 1, 2
DMD_CAN_HOLD, DMD_CAN_TRIGGER, DMD_CAN_PHASE = 1, 2, 4
DMD_CAN_BALANCE_WAITS = 0x100000
DMD_CAN_MIX, DMD_CAN_COLOUR = 0x4000, 0x8000
DMD_SIMULATED = 0x1000000
DMD_SOURCE_UNGATED, DMD_SOURCE_WHEEL, DMD_SOURCE_SHUTTER, DMD_SOURCE_ENABLE = 1, 2, 4, 8
DMD_CENTRE = -1
DMD_PIXELS_RAW, DMD_PIXELS_U8, DMD_PIXELS_U16 = 0, 1, 2
DMD_LIGHT_RED, DMD_LIGHT_GREEN, DMD_LIGHT_BLUE, DMD_LIGHT_ALL = 1, 2, 4, 7
DMD_ENTRY_INVERT, DMD_ENTRY_WAIT, DMD_ENTRY_TRIGGER_OUT, DMD_ENTRY_HOLD = 1, 2, 4, 8
DMD_PLAY_GLOBAL, DMD_PLAY_PHASED, DMD_PLAY_FASTEST, DMD_PLAY_GREY_BY_LEVEL = 0x1, 0x2, 0x4, 0x8
DMD_PLAY_FLIP_X, DMD_PLAY_FLIP_Y, DMD_PLAY_IN_FALLING, DMD_PLAY_IN_SOFTWARE = 0x10, 0x20, 0x40, 0x80
DMD_PLAY_DROP_EARLY, DMD_PLAY_OUT_LOW, DMD_PLAY_ENDLESS = 0x100, 0x200, 0x400
DMD_PLAY_IN_LEVEL = 0x1000000
DMD_AT_EXPOSURE, DMD_AT_PASS = 1, 2
DMD_PLAY_CUE = 0x2000
DMD_PLAY_NO_BALANCE, DMD_PLAY_BALANCE_WAITS = 0x100000, 0x200000
DMD_DOSE_LATEST, DMD_DOSE_PREVIOUS = 0, 1
DMD_DOSE_STOPPED, DMD_DOSE_CUT = 1, 2
DMD_WARN_TRIGGERS_LOST = 4
DMD_KEPT_TIMES, DMD_TIME_LOST, DMD_UNTIL_BEGUN = 65536, 1, 1
DMD_STEP_WAIT, DMD_STEP_TRIGGER_OUT, DMD_STEP_ENDS_ENTRY = 1, 2, 8
DMD_SLEEP_EVENT, DMD_SLEEP_EXPOSURE = 1, 2
DMD_SIM_OPEN, DMD_SIM_CUT, DMD_SIM_VIDEO, DMD_SIM_PULSE = 1, 2, 4, 8

Record = dict[str, Any]  # a structure's fields by name
Entry = tuple[int, ...]  # those of struct dmd_entry, in order


def structure(*groups: tuple[Any, str], reserved: int) -> Any:
    """Each group is a type and the names of its fields. Reserved words end every structure."""
    fields = [(name, kind) for kind, names in groups for name in names.split()]
    return type("struct", (Structure,), {"_fields_": [*fields, ("reserved", c_uint32 * reserved)]})


NAME = c_char * DMD_NAME_SIZE
dmd_device = structure((NAME, "name hwmon card connector part wiring"), reserved=32)
dmd_info = structure((dmd_device, "device"), (c_uint64, "store_bytes"),
                     (c_uint32, "flags columns rows pitch_nm lanes dclk_khz switching_ns "
                                "min_pulse_ns tick_hz max_slots num_modes source open_us"),
                     reserved=17)
dmd_status = structure((NAME, "state fault sequence"),
                       (c_uint64, "exposures stream_entries stream_period_ns"),
                       (c_uint32, "early_triggers gaps"), (c_int32, "temperature_mc"),
                       (c_char * 16, "picture_mode"), reserved=19)
dmd_dose = structure((c_char * 384, "warning"),
                     (c_uint64, "number asked exposures lit_ns doubt_ns cut_ns gaps gap_ns "
                                "held_gap_ns triggers early_triggers dry_triggers extra_triggers"),
                     (c_uint32, "flags warnings"),
                     (c_uint64, "first_exposure resume_from resume_lit_ns"), reserved=30)
dmd_shape = structure((c_uint32, "count depth rows flags"), reserved=4)
dmd_window = structure((c_uint32, "columns rows scale"), (c_int32, "left top"),
                       (c_uint32, "mask_white flags"), reserved=9)
dmd_entry = structure((c_uint64, "exposure_ns dark_ns period_ns"), (c_uint32, "pattern"),
                      (c_int32, "row_offset"), (c_uint32, "flags"), (c_uint16, "level channels"),
                      (c_uint32, "depth"), reserved=1)
dmd_options = structure((c_uint32, "flags repeat first_row num_rows trigger_in_delay_ns"),
                        (c_int32, "trigger_out_delay_ns"), (c_uint32, "trigger_out_width_ns"),
                        (c_uint32, "first_exposure lit_before_us"), reserved=7)
dmd_plan = structure((c_uint64, "pass_ns exposure_ns min_exposure_ns min_period_ns "
                                "fastest_exposure_ns store_bytes"),
                     (c_uint32, "store_images flags slots lit_ppm planes colour_cycles "
                                "refusal max_level balanced_ppm wait_latency_ns max_depth "
                                "wheel_rpm"), reserved=8)
dmd_mode = structure((c_uint64, "frame_ns"), (c_uint32, "width height flags"), reserved=3)
dmd_light_limit = structure((NAME, "name"), (c_uint32, "cause max_level"), reserved=14)
dmd_balance = structure((NAME, "calibration"), (c_uint32 * 3, "shares_ppm default_shares_ppm"),
                        (c_uint32 * 6, "primaries_ppm"), (c_uint32 * 2, "white_ppm"), reserved=18)


class dmd_time(Structure):
    _fields_ = [("start_ns", c_uint64), ("doubt_ns", c_uint32), ("flags", c_uint32)]


class dmd_span(Structure):
    _fields_ = [("start_ns", c_uint64), ("length_ns", c_uint64)]


dmd_step = structure((dmd_span, "whole reset light load trigger_out"), (c_uint64, "actuator_ns"),
                     (c_uint32, "flags"), (c_uint16, "level channels"), reserved=8)
dmd_sim_exposure = structure((c_uint64, "index run number start_ns end_ns lit_ns pulse_ns "
                                        "pulse_width_ns"),
                             (c_uint32, "flags"), (c_uint16, "level channels"), reserved=14)
dmd_sim_surroundings = structure((c_int32, "ambient_mc"),
                                 (c_uint32, "cooler_mc_per_w cooler_ms wear_ppm"), reserved=4)

TIME, STEP, SIM_EXPOSURE = np.dtype(dmd_time), np.dtype(dmd_step), np.dtype(dmd_sim_exposure)
SHAPE, ENTRIES, OPTIONS = POINTER(dmd_shape), POINTER(dmd_entry), POINTER(dmd_options)
PIXELS = c_void_p, c_size_t, c_uint32
BALANCE, MODE = POINTER(dmd_balance), POINTER(dmd_mode)
WINDOW, SURROUNDINGS = POINTER(dmd_window), POINTER(dmd_sim_surroundings)
DEVICE, DEVICE_BYTES = POINTER(dmd_device), sizeof(dmd_device)
# ctypes takes other arguments as they are.
CONVERTED = {c_void_p, WINDOW, SHAPE, ENTRIES, OPTIONS, BALANCE, MODE, SURROUNDINGS}

# The result, and then the arguments.
FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "dmd_error": (c_char_p,),
    "dmd_find": (c_int, c_char_p, c_char_p, POINTER(dmd_device), c_size_t),
    "dmd_open": (c_int, c_char_p, c_uint32, POINTER(c_void_p)),
    "dmd_open_part": (c_int, c_char_p, c_int64, POINTER(c_void_p)),
    "dmd_part_name": (c_char_p, c_uint),
    "dmd_guess_depth": (c_uint32, c_double, c_int, c_double, c_uint32),
    "dmd_take_warning": (c_char_p, c_void_p),
    "dmd_close": (None, c_void_p),
    "dmd_get_info": (None, c_void_p, POINTER(dmd_info)),
    "dmd_get_status": (c_int, c_void_p, POINTER(dmd_status)),
    "dmd_get_dose": (c_int, c_void_p, c_uint32, POINTER(dmd_dose)),
    "dmd_get_light_limit": (c_int, c_void_p, POINTER(dmd_light_limit)),
    "dmd_get_balance": (c_int, c_void_p, BALANCE),
    "dmd_shares_for_white": (c_int, BALANCE, c_uint32, c_uint32, POINTER(c_uint32 * 3)),
    "dmd_use_shares": (c_int, c_void_p, c_void_p),
    "dmd_use_picture_mode": (c_int, c_void_p, c_char_p),
    "dmd_find_mode": (c_int, c_void_p, c_uint32, c_uint32, c_double, MODE),
    "dmd_video_new": (c_int, c_void_p, MODE, POINTER(c_void_p)),
    "dmd_video_show": (c_int, c_void_p, c_uint32),
    "dmd_set_new_within": (c_int, c_void_p, SHAPE, OPTIONS, c_uint64, POINTER(c_void_p)),
    "dmd_set_in_pieces": (c_int, c_void_p),
    "dmd_set_free": (None, c_void_p),
    "dmd_fit_window": (c_int, WINDOW, c_uint32, c_uint32, WINDOW),
    "dmd_set_window": (c_int, c_void_p, WINDOW, c_void_p),
    "dmd_stream_window": (c_int, c_void_p, WINDOW, c_void_p),
    "dmd_show_window": (c_int, c_void_p, c_uint32, WINDOW, c_void_p, *PIXELS, ENTRIES, OPTIONS),
    "dmd_set_write": (c_int, c_void_p, c_uint32, *PIXELS),
    "dmd_plan": (c_int, c_void_p, SHAPE, ENTRIES, c_size_t, OPTIONS, POINTER(dmd_plan)),
    "dmd_load": (c_int, c_void_p, OPTIONS),
    "dmd_play": (c_int, c_void_p, ENTRIES, c_size_t, OPTIONS),
    "dmd_show": (c_int, c_void_p, ENTRIES, OPTIONS),
    "dmd_show_pixels": (c_int, c_void_p, c_uint32, *PIXELS, ENTRIES, OPTIONS),
    "dmd_start_together": (c_int, POINTER(c_void_p), c_size_t),
    "dmd_trigger": (c_int, c_void_p),
    "dmd_wait": (c_int, c_void_p, c_int64),
    "dmd_get_times": (c_int, c_void_p, c_uint32, c_uint64, POINTER(dmd_time), c_size_t),
    "dmd_wait_exposure": (c_int, c_void_p, c_uint64, c_uint32, c_int64),
    "dmd_get_exposure_fd": (c_int, c_void_p),
    "dmd_get_fd": (c_int, c_void_p),
    "dmd_stop": (c_int, c_void_p),
    "dmd_set_dead_man": (c_int, c_void_p, c_uint64),
    "dmd_renew": (c_int, c_void_p),
    "dmd_end_light": (c_int, POINTER(dmd_device)),
    "dmd_rearm": (c_int, POINTER(dmd_device)),
    "dmd_queue": (c_int, c_void_p, ENTRIES, c_size_t, OPTIONS),
    "dmd_feed_queue": (c_int, c_void_p),
    "dmd_pause": (c_int, c_void_p, c_uint32, c_int64),
    "dmd_resume": (c_int, c_void_p),
    "dmd_stop_at": (c_int, c_void_p, c_uint32, c_int64),
    "dmd_stream_begin": (c_int, c_void_p, SHAPE, OPTIONS),
    "dmd_stream_push": (c_int, c_void_p, *PIXELS, ENTRIES, c_size_t, c_int64),
    "dmd_stream_deepen": (c_int, c_void_p, c_uint32, c_int64),
    "dmd_stream_flush": (c_int, c_void_p, c_int64),
    "dmd_stream_finish": (c_int, c_void_p, c_int64),
    "dmd_get_timeline": (c_int, c_void_p, POINTER(dmd_step), c_size_t),
    "dmd_set_read": (c_int, c_void_p, c_uint32, POINTER(c_char), c_size_t),
    "dmd_now": (c_uint64, c_void_p),
    "dmd_sleep": (c_int, c_void_p, c_int64, c_uint32),
    "dmd_sim_trigger": (c_int, c_void_p, c_uint64, c_uint64, c_uint64, c_uint64),
    "dmd_sim_level": (c_int, c_void_p, c_int, c_uint64),
    "dmd_sim_get_surroundings": (c_int, c_void_p, SURROUNDINGS),
    "dmd_sim_set_surroundings": (c_int, c_void_p, SURROUNDINGS),
    "dmd_sim_count": (c_int, c_void_p, POINTER(c_uint64), POINTER(c_uint64)),
    "dmd_sim_exposures": (c_int, c_void_p, c_uint64, POINTER(dmd_sim_exposure), c_size_t),
    "dmd_sim_light": (c_int, c_void_p, c_uint64, c_uint32, POINTER(c_float), c_size_t),
}

# These end with an array that they fill, and its room.
FILLING = {"dmd_get_times", "dmd_get_timeline", "dmd_set_read", "dmd_sim_exposures",
           "dmd_sim_light"}


class Missing:
    """Stands for a libdmd that could not be loaded. A DMD on another computer needs none here."""

    def __init__(self, reasons: list[str]) -> None:
        self.reasons = reasons

    def __getattr__(self, function: str) -> Any:
        if function not in FUNCTIONS:
            raise AttributeError(function)
        raise error_for(errno.ENOSYS, "the simulator and the DMDs of this computer need libdmd, "
                                      f"which is missing: {'; '.join(self.reasons)}. "
                                      'open("ssh://user@board") works without it')


def load() -> CDLL | Missing:
    """The copy that pip has put in the package, or else the system's, or else pip's lesser one."""
    own, lesser, excuse = map(Path(__file__).with_name, (SONAME, WITHOUT_DRM, EXCUSE))
    reasons = [excuse.read_text("utf-8", "replace").strip()] if excuse.exists() else []
    for name in [str(own)] * own.exists() + [SONAME] + [str(lesser)] * lesser.exists():
        try:
            library = CDLL(name)
            for function, (result, *arguments) in FUNCTIONS.items():
                getattr(library, function).restype = result
                getattr(library, function).argtypes = arguments
            return library
        except (OSError, AttributeError) as error:  # The second is from a libdmd that is too old.
            reasons.append(str(error))
    return Missing(reasons)


lib = load()


@functools.lru_cache(maxsize=16)
def one_entry(fields: Entry) -> Any:
    """A stream gives the same few again and again. libdmd only reads them."""
    return dmd_entry(*fields)


def to_structure(kind: Any, it: Any) -> Any:
    if kind is ENTRIES:
        return one_entry(it[0]) if len(it) == 1 else (dmd_entry * len(it))(*it)
    return kind._type_(**it)


def to_plain(it: Any) -> Any:
    if isinstance(it, Array):
        return tuple(it)
    if isinstance(it, Structure):
        return {name: to_plain(getattr(it, name)) for name, *_ in it._fields_ if name != "reserved"}
    return it.decode(errors="replace") if isinstance(it, bytes) else it


def to_values(name: str, arguments: Sequence[Any]) -> list[Any]:
    """The arguments of Library.call() for a link, which carries structures as their bytes."""
    return [float(it) if kind is c_double else
            it if it is None or kind is c_void_p or kind not in CONVERTED else
            bytes(to_structure(kind, it)) for kind, it in zip(FUNCTIONS[name][1:], arguments)]


def from_bytes(kind: Any, data: bytes) -> Any:
    return to_plain(kind._type_.from_buffer_copy(data))


def from_output(name: str, arguments: Sequence[Any], result: int, output: bytes) -> Any:
    """What Library.call() would return, from what has come over a link."""
    kinds = FUNCTIONS[name][1:]
    if name in FILLING:
        return result, output.ljust(sizeof(kinds[-2]._type_) * arguments[-1], b"\0")
    if name == "dmd_sim_count":
        return from_bytes(POINTER(c_uint64 * 2), output)
    return from_bytes(kinds[-1], output) if output else result


def raise_in_thread(thread: int, kind: type[BaseException]) -> None:
    """The thread raises that as soon as it runs Python again."""
    pythonapi.PyThreadState_SetAsyncExc(c_ulong(thread), py_object(kind))


class Library:
    """libdmd in this process, for at most one handle and its sets.

    Its calls take and return plain data, so that Remote can send them through a pipe.
    Any thread may call, but calls that name the handle or a set must come one at a time.
    """

    def __init__(self) -> None:
        self._objects: dict[int, c_void_p] = {}
        self._numbers = itertools.count(1)

    def call(self, name: str, *arguments: Any) -> Any:
        """Calls one of FUNCTIONS. A failure is error_for() of its errno and sentence.

        A handle or a set is a number, a structure a dict, entries a list of tuples and pixels
        bytes or a memoryview. An output is left out of the arguments, and becomes the result.
        Those of FILLING give their result, and the bytes of the room that was asked for.
        """
        kinds = FUNCTIONS[name][1:]
        if name in FILLING:
            arguments = *arguments[:-1], (kinds[-2]._type_ * arguments[-1])(), arguments[-1]
        elif name == "dmd_sim_count":
            arguments = *arguments, c_uint64(), c_uint64()
        values = [self._to_c(kind, it) if kind in CONVERTED else it
                  for kind, it in zip(kinds, arguments)]
        if has_output := len(values) < len(kinds):
            values.append(kinds[-1]._type_())
        if name == "dmd_close":
            self._objects.clear()
        elif name == "dmd_set_free":
            del self._objects[arguments[0]]
        while (result := getattr(lib, name)(*values)) == -errno.EINTR:
            pass
        if type(result) is int and result < 0:
            raise error_for(-result, self._to_plain(lib.dmd_error()))
        if name in FILLING:
            return result, bytes(values[-2])
        if name == "dmd_sim_count":
            return values[-2].value, values[-1].value
        if name == "dmd_plan" and values[-1].refusal:
            return {**self._to_plain(values[-1]), "why": self._to_plain(lib.dmd_error())}
        return self._to_plain(values[-1]) if has_output else result

    def find(self, name: bytes | None = None) -> list[Record]:
        devices = (dmd_device * self.call("dmd_find", name, None, None, 0))()
        count = self.call("dmd_find", name, None, devices, len(devices))
        return list(map(self._to_plain, devices[:count]))

    def call_on_devices(self, function: str, name: bytes | None) -> list[Error]:
        """For each DMD that has the name. Returns the errors, none of which stops the rest."""
        devices = (dmd_device * self.call("dmd_find", name, None, None, 0))()
        errors = [] if devices else [error_for(errno.ENODEV, "found no DMD")]
        for device in devices[:self.call("dmd_find", name, None, devices, len(devices))]:
            try:
                self.call(function, device)
            except Error as error:
                errors.append(error)
        return errors

    def start_together(self, handles: list[tuple["Library", int]]) -> None:
        """Each handle comes with the library that knows its number."""
        dmds = (c_void_p * len(handles))(*(it._to_c(c_void_p, number) for it, number in handles))
        self.call("dmd_start_together", dmds, len(dmds))

    def poll(self, fd: int, seconds: float) -> None:
        """Sleeps for that long, or until what dmd_get_fd() gave is readable."""
        events = select.poll()
        events.register(fd, select.POLLIN)
        events.poll(seconds * 1e3)

    def _to_c(self, kind: Any, it: Any) -> Any:
        if it is None:
            return None
        if kind is not c_void_p:
            return to_structure(kind, it)
        if type(it) is not int:
            if type(it) is bytes or it.readonly:  # ctypes would copy it; numpy is only slower.
                return np.frombuffer(it, np.uint8).ctypes.data
            return addressof(c_char.from_buffer(it))
        if it not in self._objects:
            raise Error("the patterns are closed" if self._objects else "the DMD is closed")
        return self._objects[it]

    def _to_plain(self, it: Any) -> Any:
        if isinstance(it, c_void_p):
            self._objects[number := next(self._numbers)] = it
            return number
        return to_plain(it)
