# SPDX-License-Identifier: GPL-2.0-only
"""pip install on a computer that lacks a compiler, make, libdrm or Linux."""

import os
import re
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

from harness import TOP
from host.compiler import cached
from python.pip_install import python_alone, sdist

TRY = """
    import sys, dmd_drm
    for name in sys.argv[1:]:
        try:
            with dmd_drm.open(name) as dmd:
                print(dmd.shape)
        except dmd_drm.Error as error:
            print(error)"""
# The back end is imported afterwards, so that it cannot have taken any of these first.
ELSEWHERE = """
import os, subprocess, sys, sysconfig, tarfile, tempfile, zipfile
sys.platform = {!r}
sys.modules.update(dict.fromkeys(["fcntl", "grp", "pwd", "resource", "termios"]))
del os.fork, os.getuid, os.sched_getaffinity, os.uname, subprocess.Popen
"""


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    work = tmp_path_factory.mktemp("source")
    with tarfile.open(sdist(work)) as archive:
        archive.extractall(work / "a source")
    return next((work / "a source").iterdir())


def wheel_of(source, site, before="", **variables):
    """Unpacks it into site, and returns its tag."""
    site.mkdir(exist_ok=True)
    subprocess.run([sys.executable, "-SBc", f"{before}\nimport python_backend\n"
                    f"python_backend.build_wheel({str(site)!r})"], cwd=source / "packaging",
                   check=True, env={**os.environ, "CFLAGS": "-O0", **variables})
    wheel, = site.glob("*.whl")
    zipfile.ZipFile(wheel).extractall(site)
    tag = wheel.stem.split("-", 2)[2]
    assert next(site.glob("*.dist-info/WHEEL")).read_text().endswith(
        f"Root-Is-Purelib: {'true' if tag.endswith('any') else 'false'}\nTag: {tag}\n")
    return tag


def test_with_no_tools_the_whole_module_installs_and_the_simulator_says_why_not(pure_site):
    assert "Tag: py3-none-any" in next(pure_site.glob("*.dist-info/WHEEL")).read_text()
    assert ({it.name for it in pure_site.glob("dmd_drm/*.py")} ==
            {it.name for it in TOP.glob("python/dmd_drm/*.py")})
    assert re.search(r"simulator.* need libdmd.*\('make': No such file.*install make and gcc",
                     python_alone(pure_site, TRY, "sim:dlp7000"))


@pytest.mark.parametrize("variables, cause", [
    ({"CC": "no-such-gcc"}, "no-such-gcc: No such file"),
    ({"CPPFLAGS": "-include no-such-header.h"}, "error: no-such-header.h")])
def test_a_failed_build_is_quoted(source, tmp_path, variables, cause):
    assert wheel_of(source, tmp_path, **variables) == "py3-none-any"
    assert cause in python_alone(tmp_path, TRY, "sim:dlp7000")


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_other_systems_get_a_pure_wheel_and_run_no_program(source, tmp_path, platform):
    assert wheel_of(source, tmp_path, ELSEWHERE.format(platform)) == "py3-none-any"
    assert f"only on Linux, and this is {platform}" in (
        tmp_path / "dmd_drm/no-libdmd.txt").read_text()


def test_windows_and_macos_can_unpack_the_source(source):
    paths = list(source.rglob("*"))
    assert len({str(it).lower() for it in paths}) == len(paths) > 100
    assert not [it for it in paths if it.is_symlink() or re.search(
        r'(?i)^(aux|con|nul|prn|com\d|lpt\d)(\.|$)|[:*?"<>|\\]|[. ]$', it.name)]


def test_a_pure_install_finds_the_systems_library(pure_site, dmd_drm):
    assert python_alone(pure_site, TRY, "sim:dlp7000",
                        libraries=Path(dmd_drm.__file__).parent) == "(768, 1024)\n"


def test_with_no_libdrm_it_simulates_and_plans_and_yields_to_the_systems(source, dmd_drm, tmp_path):
    tag = wheel_of(source, tmp_path, PKG_CONFIG="no-such-pkg-config", **cached())
    assert tag.startswith("py3-none-linux")
    symbols = subprocess.check_output(["readelf", "-dW", "--dyn-syms",
                                       *tmp_path.glob("dmd_drm/*.so.1")], text=True)
    assert "dmd_open" in symbols and not re.search(r"libdrm|UND drm", symbols)
    names = "sim:dlp7000", "part:dlp670re", "no-such-dmd"
    simulated, planned, real = python_alone(tmp_path, TRY, *names).splitlines()
    assert (simulated, planned) == ("(768, 1024)", "(1200, 1920)")
    assert "built without libdrm" in real
    assert "libdrm" not in python_alone(tmp_path, TRY, *names,
                                        libraries=Path(dmd_drm.__file__).parent)
