# SPDX-License-Identifier: GPL-2.0-only
"""What dmd_drm does, written once for every back end. It also runs in the guest, without pytest.

A case is a function f(bench, dmd) in any module here. It uses the module's public names alone, and
never asks which back end it has. It lets time pass with dmd.sleep(), and allows for calls that take
some time, as on a board, or none, as on the simulator. A warning that it does not expect fails it.
"""

import gc
import importlib
import traceback

from .bench import Bench


def run_case(case, names):
    """names has one for each head. Returns why it failed, if it did, and what it was told."""
    module, _, function = case.partition(".")
    try:
        with Bench(names) as bench:
            with bench.open() as dmd:
                getattr(importlib.import_module(f".{module}", __name__), function)(bench, dmd)
            assert bench.is_dark(), "there is light after close()"
    except (Exception, KeyboardInterrupt):
        failure = traceback.format_exc()
    else:
        return {"failure": None, "told": bench.told}
    # A handle that the case has left open would fail all later ones.
    gc.collect()
    return {"failure": failure, "told": []}
