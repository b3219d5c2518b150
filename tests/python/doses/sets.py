# SPDX-License-Identifier: GPL-2.0-only
"""Sets that have stayed in the store, and patterns that are small or replaced."""

import zlib

import numpy as np

from . import GREEN, kind, pattern, patterns, rng


@kind
def resident(dmd, trial):
    """Another set plays in between, and one pattern is right only after its replacement."""
    wrong = rng.randrange(trial.count)
    loaded = dmd.load((pattern(99 if n == wrong else n) for n in range(trial.count)), packed=True)
    dmd.play([pattern(0)], exposure=1e-4, repeat=float("inf"), **GREEN)
    loaded[wrong] = pattern(wrong)
    return dmd.play(loaded, **{name: it for name, it in trial.how.items() if name != "packed"})


@kind
def window(dmd, trial):
    small = [it[:8, :2] for it in patterns(trial)]
    inverts = [rng.random() < 0.5 for _ in small]
    trial.crcs = []
    for bits, invert in zip(small, inverts):
        mirrors = np.zeros((768, 128), np.uint8)
        mirrors[5:21, 3:7] = np.packbits(np.unpackbits(bits ^ np.uint8(255 * invert), 1)
                                         .repeat(2, 0).repeat(2, 1), 1)
        trial.crcs.append(zlib.crc32(mirrors.data))
    return dmd.play(small, scale=2, left=24, top=5, invert=inverts, **trial.how)


@kind
def masked(dmd, trial):
    mask = np.zeros(dmd.shape, bool)
    mask[:300] = True
    trial.crcs = [zlib.crc32((~it & np.packbits(mask, 1)).data)
                  for it in patterns(trial)]
    return dmd.play(patterns(trial), mask=mask, invert=True, **trial.how)
