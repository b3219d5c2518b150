# SPDX-License-Identifier: GPL-2.0-only
"""The modules build without a warning for other machines, and inside a kernel tree."""

import shutil
import subprocess

import pytest

import harness
import long_sets
from harness import TOP
from install.archives import unpack

MODULES = ["dmd-drm", "dmd-supervisor", "panel-ti-dmd"]
long_set = pytest.mark.skipif(not long_sets.FULL, reason="a long set")


@pytest.mark.parametrize("kernel, triplet, version", [
    pytest.param("OLDEST_X86", "x86_64-linux-gnu", "6.1.", marks=long_set),
    pytest.param("STOCK_X86", "x86_64-linux-gnu", "6.12.", marks=long_set),
    pytest.param("NEWEST_X86", "x86_64-linux-gnu", "", marks=[pytest.mark.newest_kernel, long_set]),
    ("STOCK_ARM", "arm-linux-gnueabihf", "6.12."),
])
def test_make_installs_cross_built_modules(tmp_path, kernel, triplet, version):
    thing = "newest-headers" if kernel == "NEWEST_X86" else "other-headers"
    headers = harness.setup(thing)[f"KERNEL_{kernel}"]
    release = next((headers / "root/lib/modules").iterdir()).name
    assert release.startswith(version)

    unpack("installed-modules", tmp_path, HEADERS=headers, TRIPLET=triplet)
    found = sorted((tmp_path / "lib/modules" / release).rglob("*.ko*"), key=lambda it: it.name)
    assert [it.name.partition(".")[0] for it in found] == MODULES
    for module in found:
        assert subprocess.check_output(["/sbin/modinfo", "-F", "vermagic", module],
                                       text=True).startswith(release)


@pytest.mark.skipif(not long_sets.size(0, 1, "LINK_KERNEL"), reason="a long set")
@pytest.mark.parametrize("how", ["y", "m"])
def test_inside_a_kernel_tree(tmp_path, how):
    unpack("in-tree", tmp_path, IN_TREE=how)
    config = (tmp_path / "config").read_text().splitlines()
    symbols = (tmp_path / "symbols").read_text()
    for option in "SENSORS_DMD", "DRM_PANEL_TI_DMD", "DRM_DMD":
        assert f"CONFIG_{option}={how}" in config
    assert any(it.startswith("CONFIG_DRM_CLIENT_SELECTION=") for it in config)
    for function in "dmd_supervisor_attach", "dmd_panel_from_drm", "dmd_compile_video":
        assert f" T {function}\n" in symbols
    assert (" T init_module\n" in symbols) == (how == "m")


def test_a_missing_kernel_option_is_named(tmp_path):
    headers, source = tmp_path / "headers", tmp_path / "source"
    original = (harness.setup("stock-kernel")["KERNEL_STOCK"] / "build").resolve()
    subprocess.run(["cp", "-rs", original, headers], check=True)
    for link in "scripts", "tools":
        (headers / link).unlink()
        (headers / link).symlink_to((original / link).resolve())
    subprocess.run(["sed", "-i", "/CONFIG_THERMAL_OF=/d; /CONFIG_DRM_GEM_SHMEM_HELPER=/d",
                    headers / "include/config/auto.conf"], check=True)
    shutil.copytree(TOP / "drivers", source / "drivers", ignore=shutil.ignore_patterns("*.[cho]"))
    shutil.copy(TOP / "Kbuild", source)

    result = subprocess.run(["make", "-C", headers, f"M={source}", "ARCH=arm64",
                             "CROSS_COMPILE=aarch64-linux-gnu-"], capture_output=True, text=True)
    assert result.returncode != 0 and " CC " not in result.stdout
    assert "needs a kernel with CONFIG_DRM_GEM_SHMEM_HELPER CONFIG_THERMAL_OF;" in result.stderr
