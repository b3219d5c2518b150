# SPDX-License-Identifier: GPL-2.0-only
"""dmd_drm as pip installs it, on the host."""

import contextlib
import importlib
from pathlib import Path

import pytest

from host.compiler import cached
from python.back_ends import Host
from python.pip_install import pip, pip_install, sdist


@pytest.fixture(scope="session")
def dmd_drm(tmp_path_factory):
    work = tmp_path_factory.mktemp("pip")
    site = pip_install(work / "a site", work, **cached())
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(site)
        module = importlib.import_module("dmd_drm")
        assert module._library.lib._name == str(site / "dmd_drm/libdmd.so.1")
        yield module


@pytest.fixture(scope="session")
def site(dmd_drm):
    return Path(dmd_drm.__file__).parents[1]


@pytest.fixture(scope="session")
def host(site):
    with contextlib.closing(Host(site)) as host:
        yield host


@pytest.fixture(scope="session")
def pure_site(tmp_path_factory):
    """Where pip has installed the source archive, with no other program to be found."""
    work = tmp_path_factory.mktemp("pure")
    return pip(work / "site", sdist(work), PATH=work / "nothing")


@pytest.fixture
def module(dmd_drm, monkeypatch):
    """With a Library that pretends to project."""
    monkeypatch.setattr(dmd_drm._library, "Library",
                        importlib.import_module("python.pretend").Pretend)
    monkeypatch.setattr(dmd_drm._source, "SETTLE_SECONDS", 0.002)
    return dmd_drm
