# SPDX-License-Identifier: GPL-2.0-only
"""Cues. This board has one head; test_heads.py has the seeded test with two."""

import contextlib

import dmd_drm

from . import GREEN, kind, pattern, patterns, prelude


@prelude
def cued_in_vain(dmd):
    with contextlib.suppress(ZeroDivisionError), dmd_drm.together(dmd):
        dmd.play([pattern(0)], exposure=1e-3, **GREEN)
        raise ZeroDivisionError


@kind
def cued(dmd, trial):
    with dmd_drm.together(dmd):
        return dmd.play(patterns(trial), **trial.how)
