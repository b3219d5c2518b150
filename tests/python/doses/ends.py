# SPDX-License-Identifier: GPL-2.0-only
"""Waits, stops, faults and the end of a handle."""

import contextlib
import os
import subprocess
import sys
import threading
import time

import dmd_drm

from . import GREEN, board, ending, pattern


@ending
def wait(dmd, run, trial):
    trial.finishes = True
    run.wait(10)


@ending
def fork(dmd, run, trial):
    time.sleep(trial.seconds)
    if not os.fork():
        with contextlib.suppress(dmd_drm.Error):
            dmd.close()
            run.done()
        sys.exit()
    assert os.wait()[1] == 0
    wait(dmd, run, trial)


@ending
def stop(dmd, run, trial):
    time.sleep(trial.seconds)
    dmd.stop()


@ending
def stop_from_a_thread(dmd, run, trial):
    stopper = threading.Timer(trial.seconds, dmd.stop)
    stopper.start()
    run.wait(10)
    stopper.join()


@ending
def replace(dmd, run, trial):
    time.sleep(trial.seconds)
    dmd.show(pattern(0), **GREEN)
    trial.replaced = True
    run.wait(10)


@ending
def collect(dmd, run, trial):
    time.sleep(trial.seconds)
    trial.closed = True


@ending
def close(dmd, run, trial):
    collect(dmd, run, trial)
    dmd.close()


@ending
def suspend(dmd, run, trial):
    time.sleep(trial.seconds)
    subprocess.run(sys.argv[3], shell=True, check=True, capture_output=True)
    run.wait(10)


suspend.kinds = ["play"]


def fault(run, trial, setting, bad):
    time.sleep(trial.seconds)
    board("set", setting, bad)
    time.sleep(0.05)
    board("set", setting, 1 - bad)
    run.wait(10)


@ending
def underrun(dmd, run, trial):
    fault(run, trial, "underrun", 1)


@ending
def power_fail(dmd, run, trial):
    fault(run, trial, "power-fail", 1)


@ending
def power_good(dmd, run, trial):
    fault(run, trial, "power-good", 0)
