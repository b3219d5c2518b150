# SPDX-License-Identifier: GPL-2.0-only
"""User space, built and installed as Yocto and Buildroot do it, from a source that is read-only."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from host.dmdctl_build import ENVIRONMENT, FLAGS, TOP, build, output

OPTIONAL = ["LIBJPEG", "LIBTIFF", "LIBZIP", "MATIO", "NETPBM", "STB"]
PLAN = "plan --part dlp7000 --depth 8 --rate max".split()
SITE = "usr/lib/python3/site-packages"


def run(*command, **options):
    return subprocess.check_output(command, text=True, **options)


def files_in(root):
    return sorted(str(it.relative_to(root)) for it in root.rglob("*") if not it.is_dir())


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """Root can write to it all the same, so it is also compared afterwards."""
    copy = tmp_path_factory.mktemp("source")
    run("cp", "-rp", "--parents", "Makefile", "scripts/install.mk", "drivers", "include", "python",
        "packaging", "tools", copy, cwd=TOP)
    run("chmod", "-R", "a-w", copy)
    before = run("find", copy, "-printf", "%p %T@\n")
    yield copy
    after = run("find", copy, "-printf", "%p %T@\n")
    run("chmod", "-R", "u+w", copy)
    assert after == before


def assert_no_host_path(root, work):
    for name in files_in(root):
        assert not re.search(b"|".join(re.escape(bytes(it)) for it in (work.parent, TOP)),
                             (root / name).read_bytes()), name


def test_libdmd_for_musl_with_yoctos_variables(source, tmp_path):
    sysroot, root = tmp_path / "sysroot", tmp_path / "root"
    include, lib = sysroot / "usr/include", sysroot / "usr/lib"
    include.mkdir(parents=True)
    (lib / "pkgconfig").mkdir(parents=True)
    for name in ("linux", "asm-generic", "libdrm", "xf86drm.h", "xf86drmMode.h",
                 run("gcc", "-print-multiarch").strip() + "/asm"):
        (include / Path(name).name).symlink_to(Path("/usr/include", name))
    (lib / "pkgconfig/libdrm.pc").write_text(
        "Name: libdrm\nDescription:\nVersion: 2\nCflags: -I/usr/include/libdrm\n"
        "Libs: -L/usr/lib -ldrm\n")
    # Debian has no libdrm for musl. Nothing here opens a card, so its names are enough.
    names = re.findall(r" T (drm\w+)", run("nm", "-D", run("gcc", "-print-file-name=libdrm.so")
                                           .strip()))
    run("musl-gcc", "-shared", "-fPIC", "-xc", "-", "-o", lib / "libdrm.so",
        input="".join(f"void {name}(void) {{ __builtin_trap(); }}\n" for name in names))

    compiler = f"musl-gcc -fstack-protector-strong --sysroot={sysroot} -isystem =/usr/include"
    maps = f"-ffile-prefix-map={source}=/usr/src/debug -ffile-prefix-map={sysroot}="
    run("make", "-sC", source, f"OUT={tmp_path}/out", f"DESTDIR={root}", "libdmd_install",
        env=dict(os.environ, CC=compiler, CFLAGS=f"-O0 -g -Werror {maps}",
                 CPPFLAGS="-D_TIME_BITS=64 -D_FILE_OFFSET_BITS=64",
                 LDFLAGS="-Wl,--as-needed,--no-undefined,-z,now",
                 prefix="/usr", libdir="/usr/lib64", PKG_CONFIG_SYSROOT_DIR=str(sysroot),
                 PKG_CONFIG_LIBDIR=f"{lib}/pkgconfig", PKG_CONFIG_ALLOW_SYSTEM_LIBS="1"))
    assert files_in(root) == ["usr/include/dmd.h", "usr/lib64/libdmd.so", "usr/lib64/libdmd.so.1",
                              "usr/lib64/pkgconfig/libdmd.pc", "usr/share/man/man3/libdmd.3"]
    assert_no_host_path(root, tmp_path)
    library = run("readelf", "-dW", "--dyn-syms", root / "usr/lib64/libdmd.so.1")
    assert "[libc.so]" in library and "BIND_NOW" in library and "PATH)" not in library
    # From version 1.2.5 on, musl declares no basename() that takes a constant string.
    assert "basename" not in library

    run(*compiler.split(), "-std=gnu11", "-D_GNU_SOURCE", "-w", TOP / "tests/host/libdmd_cases.c",
        *(f"-I{TOP}/{it}" for it in ("tools/libdmd", "tools/include", "include", "include/uapi",
                                     "drivers/gpu/drm/dmd/sequence")),
        tmp_path / "out/libdmd/libdmd.a", f"-L{lib}", "-ldrm", "-o", tmp_path / "cases")
    for case in "times", "refusals", "threads", "pixels", "parts":
        assert run(tmp_path / "cases", case, env={"LD_LIBRARY_PATH": lib}) == ""


@pytest.fixture(scope="module")
def image(source, tmp_path_factory):
    """With Buildroot's variables, BusyBox's init, and none of the optional libraries."""
    work = tmp_path_factory.mktemp("image")
    root = work / "root"
    shutil.copytree(build() / "libdmd", work / "out/libdmd")
    make = ["make", "-sC", source, f"OUT={work}/out", "PREFIX=/usr", "CC=gcc", "AR=gcc-ar"]
    run(*make, f"CFLAGS={FLAGS}", f"PREFIX={work}/staging/usr", "DESTDIR=/", "libdmd_install")
    run(*make, f"CFLAGS=-O0 -g -Werror -ffile-prefix-map={work.parent}=", f"LDFLAGS={FLAGS}",
        "CPPFLAGS=-D_LARGEFILE_SOURCE -D_FILE_OFFSET_BITS=64", "LIBDMD=installed",
        f"PKG_CONFIG=PKG_CONFIG_PATH={work}/staging/usr/lib/pkgconfig pkg-config",
        *(f"{it}=no" for it in OPTIONAL), "UNITDIR=", "INITSCRIPT=/etc/init.d/S13dmd-wear",
        "STATEDIR=/data/dmd", f"PYTHONDIR=/{SITE}", f"DESTDIR={root}", "dmdctl_install",
        "python_install")
    return root


def run_in(image, *command, **variables):
    return subprocess.run(command, capture_output=True, env=dict(
        ENVIRONMENT, PATH="", LD_LIBRARY_PATH=f"{image.parent}/staging/usr/lib", **variables))


def test_the_image_has_the_init_script_and_no_unit(image):
    assert [it for it in files_in(image) if not it.startswith(SITE)] == [
        "etc/init.d/S13dmd-wear", "usr/bin/dmdctl", "usr/include/drm/dmd_drm.h",
        "usr/share/man/man1/dmdctl.1"]
    script = image / "etc/init.d/S13dmd-wear"
    assert os.access(script, os.X_OK) and "\nDMDCTL=/usr/bin/dmdctl\n" in script.read_text()
    assert b"/data/dmd/%s.wear" in (image / "usr/bin/dmdctl").read_bytes()
    assert_no_host_path(image, image.parent)


def test_the_least_dmdctl_uses_the_installed_library_and_reads_png(image, tmp_path):
    needed = run("readelf", "-dW", "--dyn-syms", image / "usr/bin/dmdctl")
    assert "[libdmd.so.1]" in needed
    assert not re.search(r"lib(jpeg|tiff|zip|matio|hdf5|netpbm)|basename", needed)
    Image.linear_gradient("L").resize((1024, 768)).save(tmp_path / "a.png")
    assert run_in(image, image / "usr/bin/dmdctl", *PLAN, tmp_path / "a.png").stdout == output(
        "dmdctl", *PLAN, tmp_path / "a.png")


@pytest.mark.parametrize("start, library", [
    (b"\xff\xd8\xff", "libjpeg"), (b"II*\0", "libtiff"), (b"PK\3\4", "libzip"), (b"BM", "stb"),
    (b"MATLAB 5.0 MAT-file", "libmatio"), (b"P5", "libnetpbm")])
def test_a_format_that_was_left_out_names_its_library(image, tmp_path, start, library):
    (tmp_path / "a").write_bytes(start)
    result = run_in(image, image / "usr/bin/dmdctl", *PLAN, tmp_path / "a")
    assert result.returncode == 1 and f"built without {library}" in result.stderr.decode()


def test_python_finds_libdmd_with_no_ldconfig_or_compiler(image):
    result = run_in(image, sys.executable, "-Bc", "import dmd_drm, importlib.metadata as m; "
                    "print(dmd_drm.__file__, m.version('dmd-drm'))", PYTHONPATH=f"{image}/{SITE}",
                    LD_PRELOAD=run("gcc", "-print-file-name=libasan.so").strip())
    assert result.stdout.decode() == f"{image}/{SITE}/dmd_drm/__init__.py " + (
        TOP / "tools/dmdctl/VERSION").read_text(), result.stderr


@pytest.mark.parametrize("recipe", ["meta-dmd/recipes-dmd/dmd/dmdctl_git.bb",
                                    "buildroot/package/dmdctl/dmdctl.mk"])
def test_a_recipe_decides_on_every_optional_library(recipe):
    assert re.findall(r"^\t(\w+):\S*:", (TOP / "tools/dmdctl/Makefile").read_text(),
                      re.M) == OPTIONAL
    assert sorted(re.findall(r"(\w+)=no", (TOP / "packaging" / recipe).read_text())) == OPTIONAL
