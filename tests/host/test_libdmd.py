# SPDX-License-Identifier: GPL-2.0-only
"""libdmd with no device: its plans, its refusals, its simulator, and what it installs."""

import fcntl
import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from host.compiler import cached
from long_sets import FULL

SOURCE = Path(__file__).resolve().parents[2] / "tools/libdmd"
# As seen from the library's folder, since make cannot take a space in the checkout's path
OUT = "../../build/libdmd-sanitized"
FLAGS = "-O1 -g -Werror -fsanitize=address,undefined -fno-sanitize-recover=all"
RULES = """
host := $(TOP)/tests/host
$(O)/libdmd_%.o: $(host)/libdmd_%.c $(wildcard $(host)/libdmd_*.h) $(objects)
\t$(CC) $(own_flags) -Wno-missing-field-initializers $(CFLAGS) -c -o $@ $<
$(O)/libdmd-cases: $(O)/libdmd_cases.o
$(O)/sim-cases: $(patsubst $(host)/%.c,$(O)/%.o,$(wildcard $(host)/libdmd_sim*.c))
$(O)/libdmd-cases $(O)/sim-cases: $(objects)
\t$(CC) $(CFLAGS) -o $@ $^ $(own_libraries)
"""
HEADER = (SOURCE / "dmd.h").read_text()
# A client has these built in, so none may ever change.
SIZES = {"device": 512, "info": 640, "status": 320, "shape": 32, "entry": 48, "options": 64,
         "plan": 128, "mode": 32, "text": 64, "part_info": 256, "raster": 32, "span": 16,
         "step": 128, "light_limit": 128, "dose": 640, "display": 320, "window": 64,
         "time": 16, "balance": 192, "sim_exposure": 128, "sim_surroundings": 32}


def calls(header):
    return set(re.findall(r"^\w[\w ]* \*?(dmd_\w+)\(", header, re.M))


CALLS = calls(HEADER)


def output(*command, **options):
    result = subprocess.run(command, text=True, capture_output=True, **options)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    root = tmp_path_factory.mktemp("root")
    (SOURCE / OUT).mkdir(parents=True, exist_ok=True)
    with open(SOURCE / OUT / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        subprocess.run(["make", "-sC", SOURCE, "-f", "Makefile", "-f", "-", f"O={OUT}",
                        f"CFLAGS={FLAGS}", f"DESTDIR={root}", "PREFIX=/opt/x",
                        "LIBDIR=/opt/x/lib64", "install", f"{OUT}/libdmd-cases",
                        f"{OUT}/sim-cases"],
                       input=RULES, env=os.environ | cached(), text=True, check=True)
    return root


@pytest.mark.parametrize("case", ["times", "mixed", "refusals", "threads", "anything", "pixels",
                                  "packing", "depths", "timeline", "parts", "own-time"])
def test_calls(installed, case):
    assert output(SOURCE / OUT / "libdmd-cases", case) == ""


@pytest.mark.parametrize("case", [
    "parts", "light", "changes", "pieces", "video", "names", "triggers", "level", "holds", "stops",
    "pauses", "queue", "streams", "faults", "together", "endless", "heat", "mixture",
    *(["record", "work"] if FULL else [])])
def test_the_simulator(installed, case):
    assert output(SOURCE / OUT / "sim-cases", case) == ""


def test_the_example_builds_with_pkg_config_alone(installed, tmp_path):
    prefix = installed / "opt/x"
    assert sorted(str(p.relative_to(prefix)) for p in installed.rglob("*") if p.is_file()) == [
        "include/dmd.h", "lib64/libdmd.so", "lib64/libdmd.so.1", "lib64/pkgconfig/libdmd.pc",
        "share/man/man3/libdmd.3"]
    flags = output("pkg-config", "--cflags", "--libs", "libdmd", env=dict(
        os.environ, PKG_CONFIG_LIBDIR=f"{prefix}/lib64/pkgconfig",
        PKG_CONFIG_SYSROOT_DIR=str(installed)))
    output("gcc", "-Wall", *FLAGS.split(), SOURCE / "../examples/bars.c", "-o", tmp_path / "bars",
           *shlex.split(flags))
    assert "[libdmd.so.1]" in output("readelf", "-d", tmp_path / "bars")


def test_it_exports_the_header_and_can_neither_print_nor_exit(installed):
    lines = output("nm", "-D", "--format=posix", installed / "opt/x/lib64/libdmd.so.1")
    symbols = re.findall(r"^(\w+)\S* (\w)", lines, re.M)
    assert {name for name, kind in symbols if kind in "TDBR"} == CALLS
    used = {name for name, kind in symbols if kind == "U"}
    assert "drmIoctl" in used
    assert not used & {"printf", "fprintf", "puts", "fputs", "fwrite", "write", "perror", "stderr",
                       "err", "errx", "warn", "warnx", "exit", "_exit", "abort", "__assert_fail"}


def test_each_call_keeps_the_version_in_which_it_came(installed):
    lines = output("nm", "-D", "--defined-only", installed / "opt/x/lib64/libdmd.so.1")
    released = calls((SOURCE / "../../tests/release/1.1.0/dmd.h").read_text())
    assert len(released) == 32 and released < CALLS
    assert dict(re.findall(r" (dmd_\w+)@@(\S+)", lines)) == {
        name: "LIBDMD_1.0" if name in released else "LIBDMD_1.1" for name in CALLS}


def test_only_the_kms_back_end_reaches_the_system(installed):
    sources = [*SOURCE.glob("core/*.c"), *SOURCE.glob("backends/*.c")]
    objects = [SOURCE / OUT / it.relative_to(SOURCE).with_suffix(".o") for it in sources
               if it.name != "no_kms.c"]
    used = set(re.findall(r"^(\w+) U", output("nm", "--format=posix", *objects), re.M))
    # Memory, strings and the size of a page; and nothing of a back end but its table
    plain = r"dmd_(?!kms|sysfs)\w+|dmd_kms_backend|_\w+|(m|c|re)alloc|free|mem\w+|str\w+|" \
            r"v?sn?printf|atoi|sysconf"
    assert "calloc" in used and [it for it in used if not re.fullmatch(plain, it)] == []


@pytest.mark.parametrize("folder, builds", [("core", False), ("backends", False),
                                            ("backends/kms", True)])
def test_only_the_kms_back_end_can_include_libdrm(tmp_path, folder, builds):
    (tmp_path / folder).mkdir(parents=True)
    (tmp_path / folder / "probe.c").write_text("#include <xf86drmMode.h>\n")
    result = subprocess.run(["make", "-sC", SOURCE, f"VPATH={tmp_path}", f"O={tmp_path}/out",
                             f"{tmp_path}/out/{folder}/probe.o"], text=True, capture_output=True)
    assert (result.returncode == 0, "drm.h: No such file" in result.stderr) == (builds, not builds)


def test_the_structures_keep_their_sizes_with_no_padding():
    assert set(re.findall(r"^struct dmd_(\w+) {", HEADER, re.M)) == set(SIZES)
    checks = "".join(f"char {name}[sizeof(struct dmd_{name}) == {size} ? 1 : -1];\n"
                     for name, size in SIZES.items())
    output("gcc", "-std=c99", "-fsyntax-only", "-pedantic", "-Wall", "-Wpadded", "-xc", "-",
           input=HEADER + checks)


def test_the_manual_page_names_every_call():
    output("mandoc", "-Tlint", "-Wwarning", SOURCE / "libdmd.3")
    assert CALLS <= set(re.findall(r"\w+", (SOURCE / "libdmd.3").read_text()))
