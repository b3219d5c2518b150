# SPDX-License-Identifier: GPL-2.0-only
"""The two packages."""

import re
import subprocess

import pytest

from install.archives import unpack


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    return unpack("guest-debs", tmp_path_factory.mktemp("packages"))


def test_the_tools_package_is_complete(packages, tmp_path):
    deb = next(packages.glob("dmdctl_*.deb"))
    subprocess.run(["dpkg-deb", "-x", deb, tmp_path], check=True)
    for name in "include/drm/dmd_drm.h", "share/man/man1/dmdctl.1.gz":
        assert (tmp_path / "usr" / name).is_file()

    depends = subprocess.check_output(["dpkg-deb", "-f", deb, "Depends"], text=True)
    dynamic = subprocess.check_output(["readelf", "-d", tmp_path / "usr/bin/dmdctl"], text=True)
    special = {"libm6": "libc6", "libz1": "zlib1g", "libpng1616": "libpng16-16"}
    needed = ["".join(it) for it in re.findall(r"\[(lib\w+)\.so\.(\d+)\]", dynamic)]
    assert needed and {special.get(it, it) for it in needed} <= set(re.split("[ ,\n]", depends))
