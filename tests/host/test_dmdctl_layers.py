# SPDX-License-Identifier: GPL-2.0-only
"""Each of dmdctl's folders uses only those below it, and all use only libdmd's public side."""

import re
import shutil
import subprocess

from host.dmdctl_build import ENVIRONMENT, FLAGS, TOP, build, output

SOURCE = TOP / "tools/dmdctl"
# From the top down
FOLDERS = ["command", "report", "prepare", "read", "read/image", "wear", "sample", "base"]


def level(path):
    return FOLDERS.index(str(path.resolve().parent.relative_to(SOURCE)))


def test_no_include_points_upward():
    checked = 0
    for path in SOURCE.glob("**/*.[ch]"):
        for name in re.findall(r'^\s*#\s*include\s*"(.*)"', path.read_text(), re.M):
            header = path.parent / name if (path.parent / name).exists() else SOURCE / name
            assert level(header) >= level(path), f"{path.relative_to(SOURCE)} includes {name}"
            checked += 1
    assert checked


def test_a_copy_builds_against_the_installed_library_alone_and_without_libmatio(tmp_path):
    prefix, copy = tmp_path / "prefix", tmp_path / "tools/dmdctl"
    objects = shutil.copytree(build() / "libdmd", tmp_path / "libdmd")
    subprocess.run(["make", "-sC", TOP / "tools/libdmd", f"O={objects}", f"CFLAGS={FLAGS}",
                    f"PREFIX={prefix}", "install"], check=True)
    shutil.copytree(SOURCE, copy)
    shutil.copy(TOP / "tools/toolchain.mk", copy.parent)
    environment = dict(ENVIRONMENT, PKG_CONFIG_PATH=f"{prefix}/lib/pkgconfig",
                       LD_LIBRARY_PATH=f"{prefix}/lib")
    subprocess.run(["make", "-sC", copy, "LIBDMD=installed", "MATIO=no", f"O={tmp_path}/built",
                    "CFLAGS=-O0 -Werror", f"LDFLAGS={FLAGS}"], env=environment, check=True)

    program, plan = tmp_path / "built/dmdctl", "plan --part dlp7000 --depth 8 --rate max".split()
    needed = subprocess.check_output(["readelf", "-d", program])
    assert b"[libdmd.so.1]" in needed and b"matio" not in needed and b"hdf5" not in needed
    assert subprocess.check_output([program, *plan], env=environment) == output("dmdctl", *plan)

    (tmp_path / "a.mat").write_bytes(b"MATLAB 5.0 MAT-file")
    result = subprocess.run([program, *plan, tmp_path / "a.mat"], env=environment,
                            capture_output=True)
    assert result.returncode == 1 and b"built without libmatio" in result.stderr
