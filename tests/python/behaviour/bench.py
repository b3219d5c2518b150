# SPDX-License-Identifier: GPL-2.0-only
"""What the cases work with: patterns, checks, and a bench around the DMD."""

import contextlib
import re
import time
import warnings

import numpy as np

import dmd_drm

from .eyes import COLUMNS, ROWS, ModelEye, SimulatorEye, crc

US, MS = 10 ** 3, 10 ** 6
SHAPE = 768, 1024
PACKED = np.random.default_rng(0).integers(0, 256, (4, 768, 128), np.uint8)
STACK = np.unpackbits(PACKED, axis=2).view(bool)
CRCS = [crc(it) for it in STACK]
RAMP = np.broadcast_to(np.arange(1024).astype(np.uint8) * np.uint8(4), SHAPE)


def same(found, wanted):
    assert found == wanted, f"{found!r} is not {wanted!r}"


def near(found, wanted, by):
    assert np.abs(np.subtract(found, wanted)).max() <= by, f"{found!r} is not {wanted!r} ± {by}"


def between(least, found, most):
    assert least <= found <= most, f"{found!r} is not from {least} to {most}"


def corner(array, colours=(1, 1, 1)):
    """As an eye gives the light of that array"""
    return array[:ROWS, :COLUMNS, None] * np.array(colours, float)


def shown(seen):
    """For each exposure, the index of its pattern in STACK, or else its CRC"""
    return [CRCS.index(it) if it in CRCS else it for it in (it.crc() for it in seen)]


def lit(seen):
    return [it.lit for it in seen]


def periods(seen):
    return {later.start - it.start for it, later in zip(seen, seen[1:])}


class Bench(contextlib.ExitStack):
    """It watches from outside the handle under test, and so also sees what follows its close().

    told has the errors and warnings that were expected, for comparing one back end with another.
    """

    def __init__(self, names):
        super().__init__()
        self.names, self.told = names, []

    def __enter__(self):
        self._warnings = self.enter_context(warnings.catch_warnings(record=True))
        warnings.simplefilter("always")
        self.push(lambda kind, *_: None if kind else same(self._take_warnings(), []))
        self._looks = [self.enter_context(dmd_drm.open(name, look=True)) for name in self.names]
        self.eyes = [SimulatorEye(it) if it.sim else ModelEye(head)
                     for head, it in enumerate(self._looks)]
        self.eye = self.eyes[0]
        self.seen = self.eye.seen
        for eye in self.eyes:
            eye.forget()
        return self

    def open(self, head=0, **keywords):
        return dmd_drm.open(self.names[head], shared=len(self.names) > 1, **keywords)

    def is_dark(self, seconds=0.02):
        before = [eye.lit() for eye in self.eyes]
        self._looks[0].sleep(seconds)
        return [eye.lit() for eye in self.eyes] == before

    def goes_dark(self):
        """For what another thread does, in its own time"""
        for _ in range(100):
            if self.is_dark():
                return True
            time.sleep(0.1)
        return False

    def check_dose(self, dmd):
        """That a run which was not cut short is accounted for as it was seen. Gives its dose."""
        seen, dose = self.seen(), dmd.dose()
        same((dose.exposures, dose.cut, dose.doubt), (len(seen), None, 0))
        near(dose.lit * 1e9, sum(lit(seen)), 2 * US)
        return dose

    def _note(self, it):
        """Without what depends on when a run was ended, or on the DMD's names and the process"""
        text = str(it).partition(";")[0] if isinstance(it, dmd_drm.Fault) else str(it)
        text = re.sub(r"process \d+", "process", text)
        for look in self._looks:
            for name in filter(None, look.info.device[:4]):
                text = text.replace(name, "NAME")
        if not isinstance(it, dmd_drm.DoseWarning):
            self.told.append(f"{type(it).__name__} {getattr(it, 'errno', None)}: {text}")

    @contextlib.contextmanager
    def raises(self, kind, words="", **fields):
        try:
            yield
        except kind as error:
            assert re.search(words, str(error)), f"{error!r} lacks {words!r}"
            same({name: getattr(error, name) for name in fields}, fields)
            self._note(error)
        else:
            raise AssertionError(f"there was no {kind.__name__}: {words}")

    def _take_warnings(self):
        taken, self._warnings[:] = [it.message for it in self._warnings], []
        return taken

    @contextlib.contextmanager
    def warns(self, kind, words):
        """Once, and of nothing else"""
        same(self._take_warnings(), [])
        yield
        found = self._take_warnings()
        assert [type(it) for it in found] == [kind] and re.search(words, str(found[0])), found
        self._note(found[0])

    @contextlib.contextmanager
    def quiet(self):
        """For where it does not matter whether a dose is warned of"""
        yield
        same([it for it in self._take_warnings() if not isinstance(it, dmd_drm.DoseWarning)], [])
