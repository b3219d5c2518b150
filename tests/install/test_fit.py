# SPDX-License-Identifier: GPL-2.0-only
"""How the build finds out what a kernel has, and how DKMS skips one that has too little."""

import re
import subprocess

import pytest

import harness
from harness import TOP

BRIDGE = ["CONFIG_DRM_BRIDGE_CONNECTOR", "CONFIG_DRM_DISPLAY_HELPER"]
BRIDGE_SYMBOL = "0x0\tdrm_bridge_connector_init\tvmlinux\tEXPORT_SYMBOL_GPL\t\n"


def headers_of(name):
    kernel = harness.setup(f"{name}-kernel")[f"KERNEL_{name.upper()}"]
    return next(kernel.glob("root/usr/src/*-common"))


def features(source):
    flags = subprocess.check_output(
        ["make", "-sf", TOP / "include/linux/dmd/Makefile.compat", f"srctree={source}",
         "--eval", "flags: ; @echo $(subdir-ccflags-y)", "flags"], text=True)
    return dict(re.findall(r"-D(\w+)=([01])", flags))


@pytest.mark.newest_kernel
def test_each_feature_is_used_and_tells_two_kernels_apart():
    oldest, newest = features(headers_of("oldest")), features(headers_of("newest"))
    used = re.findall(r"DMD_HAVE_\w+", (TOP / "include/linux/dmd/compat.h").read_text())
    assert set(used) == set(oldest)
    # Every supported kernel has the first. The second came and went between these two.
    assert [it for it in oldest if oldest[it] == newest[it]] == [
        "DMD_HAVE_CLEANUP", "DMD_HAVE_FBDEV_GENERIC_H"]


def test_a_backport_is_found_and_a_mention_is_not(tmp_path):
    """Linux 6.6.33 renamed this function in the middle of a stable series."""
    old = (headers_of("oldest") / "include/linux/pwm.h").read_text()
    header = tmp_path / "include/linux/pwm.h"
    header.parent.mkdir(parents=True)
    for text, found in [(old.replace("pwm_apply_state", "pwm_apply_might_sleep"), "1"),
                        (old + "/* Later called pwm_apply_might_sleep() */\n", "0")]:
        header.write_text(text)
        assert features(tmp_path)["DMD_HAVE_PWM_MIGHT_SLEEP"] == found


@pytest.fixture(scope="module")
def needed():
    """The options that the build asks of a kernel that has none."""
    done = subprocess.run(["make", "-f", TOP / "Kbuild", "src=.", "CONFIG_MODULES=y"], cwd=TOP,
                          capture_output=True, text=True)
    return re.search("needs a kernel with (.*);", done.stderr)[1].split()


def test_dkms_asks_for_the_same_options_as_the_build(needed):
    asked = subprocess.check_output(
        ["bash", "-c", ". packaging/dkms.conf; echo $BUILD_EXCLUSIVE_CONFIG"], cwd=TOP, text=True)
    assert sorted(asked.split()) == needed


@pytest.mark.parametrize("version, lacks, symbols, builds", [
    ((5, 15, 190), [], "", False),
    ((6, 1, 78), [], "", False),
    ((6, 1, 79), BRIDGE, BRIDGE_SYMBOL, True),
    ((6, 4, 16), [], "", False),
    ((6, 5, 0), [], "", True),
    ((6, 12, 0), BRIDGE, "", False),
    ((7, 0, 0), ["CONFIG_OF"], BRIDGE_SYMBOL, False),
], ids=["5.15", "6.1.78", "6.1.79", "6.4", "6.5", "no-bridge-connector", "no-device-tree"])
def test_dkms_skips_a_kernel_that_cannot_take_the_driver(tmp_path, needed, version, lacks, symbols,
                                                         builds):
    major, minor, patch = version
    files = {
        "src/dmd-drm-1/dkms.conf": (TOP / "packaging/dkms.conf").read_text().replace(
            "@VERSION@", "1"),
        "src/dmd-drm-1/Kbuild": "",
        "kernel/.config": "".join(f"{it}=y\n" for it in needed if it not in lacks),
        "kernel/Module.symvers": symbols,
        "kernel/include/generated/uapi/linux/version.h":
            f"#define LINUX_VERSION_CODE {major << 16 | minor << 8 | patch}\n",
        "kernel/Makefile": "all: ; touch tried; false\nclean: ;\n",
        "dkms/dkms_dbversion": "2.0.0\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)

    # The kernel is named as Debian does it, without the last part of its version.
    done = subprocess.run(
        [harness.setup("dkms")["DKMS"] / "root/usr/sbin/dkms", "build", "dmd-drm/1",
         "-k", f"{major}.{minor}.0-1-arm64/aarch64", "--kernelsourcedir", tmp_path / "kernel",
         "--sourcetree", tmp_path / "src", "--dkmstree", tmp_path / "dkms"])
    assert (tmp_path / "kernel/tried").exists() == builds
    # This is the status that lets a package's installation go on.
    assert (done.returncode == 77) != builds
