# SPDX-License-Identifier: GPL-2.0-only
"""Project numpy arrays with a DMD, through libdmd and the dmd-drm driver.

    with dmd_drm.open() as dmd:
        dmd.show(mask, level=0.3)
        dmd.play(stack, exposure=1e-3).wait()
        dmd.stream(arrays, exposure=1e-3).wait()

open("ssh://user@board") reaches the DMD of another computer.
Times are in seconds. help(dmd_drm.Settings) lists the keywords.
"""

from ._balance import Balance
from ._dmd import DMD, Patterns, end_light, find, open, open_part, parts, rearm
from ._dose import Dose, DoseWarning
from ._errors import Disconnected, Error, Fault, Refused, Timeout
from ._records import Device, Info, Plan, Status
from ._run import Run
from ._settings import Settings
from ._sim import Exposure, Simulator, Surroundings
from ._times import ExposureTimes
from ._together import together

__all__ = ["Balance", "DMD", "Device", "Disconnected", "Dose", "DoseWarning", "Error", "Exposure",
           "ExposureTimes", "Fault", "Info", "Patterns", "Plan", "Refused", "Run", "Settings",
           "Simulator", "Status", "Surroundings", "Timeout", "end_light", "find", "open",
           "open_part", "parts", "rearm", "together"]

# So that a traceback says dmd_drm.Refused.
for _kind in Disconnected, DoseWarning, Error, Fault, Refused, Timeout:
    _kind.__module__ = __name__
