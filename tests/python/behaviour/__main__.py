# SPDX-License-Identifier: GPL-2.0-only
"""For each line of JSON with a PATH and run_case()'s arguments, prints one with its result."""

import faulthandler
import json
import os
import sys

import dmd_drm

from . import run_case

HUNG_SECONDS = 120

dmd_drm._link.SILENCE_SECONDS = dmd_drm._link.GREETING_SECONDS = HUNG_SECONDS

for line in sys.stdin:
    os.environ["PATH"], *arguments = json.loads(line)
    faulthandler.dump_traceback_later(HUNG_SECONDS, exit=True)
    print(json.dumps(run_case(*arguments)), flush=True)
    faulthandler.cancel_dump_traceback_later()
