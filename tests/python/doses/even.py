# SPDX-License-Identifier: GPL-2.0-only
"""Complements in the dark, and light that the kernel or another program ends."""

import time

import dmd_drm

from . import GREEN, ending, gated_only, kind, pattern, prelude, rng, starts


@prelude
def left_to_its_epilogue(dmd):
    dmd.play([pattern(0)], exposure=0.06, **GREEN).wait()


@kind
def long_dark(dmd, trial):
    trial.how["dark"] = trial.exposure + 0.012
    return starts.play(dmd, trial)


@gated_only
@kind
def balanced_waits(dmd, trial):
    trial.how["complement"] = "waits"
    return rng.choice([starts.triggers, starts.edges, starts.edge_stream])(dmd, trial)


@ending
def stop_by_another(dmd, run, trial):
    time.sleep(trial.seconds)
    dmd_drm.end_light()
    run.wait(10)


@ending
def dead_man(dmd, run, trial):
    dmd.set_dead_man(0.1)
    time.sleep(0.12)
    dmd.set_dead_man(None)
    run.wait(10)


dead_man.kinds = ["long_dark"]


@ending
def renew(dmd, run, trial):
    dmd.set_dead_man(0.1)
    while not run.done():
        dmd.renew()
        time.sleep(0.03)
    dmd.set_dead_man(None)
    trial.finishes = True


renew.kinds = ["long_dark"]
