# SPDX-License-Identifier: GPL-2.0-only
"""The packages, on a board from which all that came from the checkout is removed."""

import re
import subprocess

import numpy as np
import pytest
from PIL import Image

from harness import Board
from install.archives import unpack

# The root's packages were never configured, so dpkg starts with an empty database.
INSTALL = """set -e
    release=$(uname -r)
    rm -r /usr/local/bin/dmdctl /usr/local/lib/* /lib/modules/$release/{dmd-*,panel-ti-dmd}.ko
    mkdir -p /var/lib/dpkg/{info,updates} /lib/modules/$release/updates/dkms
    touch /var/lib/dpkg/status
    cp *.ko /lib/modules/$release/updates/dkms
    depmod
    dpkg --force-depends,bad-path -i {dmdctl,libdmd1}_*_arm64.deb python3-dmd-drm_*.deb
"""
# systemd has to be process 1, if only of a namespace. It starts nothing but udev.
START_SYSTEMD = """set -e
    mount -t cgroup2 none /sys/fs/cgroup
    mkdir -p /run/systemd/system
    : >/etc/machine-id
    for unit in sysinit basic; do echo '[Unit]' >/run/systemd/system/$unit.target; done
    find /lib/systemd/system/{sysinit,sockets}.target.wants -type l ! -name '*udev*' \\
        -exec rm {} +
    unshare --pid --fork --mount-proc /lib/systemd/systemd --unit=sysinit.target \\
        --log-target=kmsg &>/tmp/systemd.log &
"""
SHOW_FROM_PYTHON = """import os, numpy, dmd_drm
with dmd_drm.open() as dmd:
    dmd.show(numpy.eye(*dmd.shape, dtype=bool))
    os.system("boardctl capture --region 0,0,8,8 /share/light.png")
"""
SYSTEMCTL = "nsenter -p -m -t $(pidof systemd) systemctl"


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    return unpack("guest-debs", tmp_path_factory.mktemp("packages"))


def test_the_packages_are_complete(packages, tmp_path):
    for deb in packages.glob("*.deb"):
        subprocess.run(["dpkg-deb", "-x", deb, tmp_path], check=True)
    for name in ("include/drm/dmd_drm.h", "include/dmd.h", "share/man/man1/dmdctl.1.gz",
                 "share/man/man3/libdmd.3.gz", "lib/aarch64-linux-gnu/libdmd.so",
                 "lib/python3/dist-packages/dmd_drm/py.typed",
                 *(f"share/doc/dmd-drm-dkms/dt-bindings/{it}" for it in (
                     "ti,dmd-common.yaml", "boards/soc/Makefile", "boards/soc/projector.dtsi",
                     "boards/soc/kv260.dtso"))):
        assert (tmp_path / "usr" / name).is_file()
    config = tmp_path / "usr/lib/aarch64-linux-gnu/pkgconfig/libdmd.pc"
    assert "libdir=/usr/lib/aarch64-linux-gnu\n" in config.read_text()


@pytest.mark.parametrize("package, binary", [("dmdctl", "bin/dmdctl"),
                                             ("libdmd1", "lib/aarch64-linux-gnu/libdmd.so.1")])
def test_a_package_depends_on_its_libraries(packages, tmp_path, package, binary):
    deb = next(packages.glob(f"{package}_*.deb"))
    subprocess.run(["dpkg-deb", "-x", deb, tmp_path], check=True)
    depends = subprocess.check_output(["dpkg-deb", "-f", deb, "Depends"], text=True)
    dynamic = subprocess.check_output(["readelf", "-d", tmp_path / "usr" / binary], text=True)
    special = {"libm6": "libc6", "libz1": "zlib1g", "libpng1616": "libpng16-16",
               "libjpeg62": "libjpeg62-turbo"}
    needed = ["".join(it) for it in re.findall(r"library: \[(lib\w+)\.so\.(\d+)\]", dynamic)]
    assert needed and {special.get(it, it) for it in needed} <= set(re.split("[ ,\n]", depends))


def test_installed_they_load_project_and_keep_the_wear(packages):
    colours = np.array([[[255, 0, 0], [0, 0, 255]]], np.uint8).repeat(768, 0).repeat(512, 1)
    Image.fromarray(colours).save(packages / "picture.png")
    with Board(["dlp7000"], kernel="stock", load=False, share=packages) as board:
        board.run(INSTALL)
        assert "dmd" not in board.run("lsmod").stdout
        board.run(START_SYSTEMD)
        board.run("for i in $(seq 60); do pidof dmdctl && exit; sleep 1; done; exit 1")

        board.run("cd / && /usr/bin/dmdctl show /share/picture.png "
                  "--run 'boardctl capture /share/light.png'")
        assert np.array_equal(Image.open(packages / "light.png").convert("RGB"), colours)

        board.run(f"cd / && python3 -c '{SHOW_FROM_PYTHON}'")
        assert np.array_equal(Image.open(packages / "light.png").convert("L"), 255 * np.eye(8))

        unit = board.run("cd /sys/class/drm/card0-LVDS-1/dmd/hwmon; echo dmd-wear@$(ls)").stdout
        board.run("echo 3600 >$(echo /sys/class/hwmon/*/supervisor/cold_seconds)")
        board.run(f"{SYSTEMCTL} stop {unit}")
        board.run("modprobe -r dmd-drm panel-ti-dmd && sleep 1 && "
                  "udevadm trigger -c add -s platform && sleep 10")
        assert board.run("cat /sys/class/hwmon/*/supervisor/cold_seconds").stdout == "3600\n"
        board.run("kill -KILL $(pidof systemd)")
