# SPDX-License-Identifier: GPL-2.0-only
"""Builds dmdctl and its probes for the host, with sanitizers, and runs them."""

import fcntl
import functools
import os
import subprocess
from pathlib import Path

from host.compiler import cached

TOP = Path(__file__).resolve().parents[2]
# As seen from dmdctl's folder, since make cannot take a space in the checkout's path
OUT = "../../build/dmdctl-sanitized"
BUILD = TOP / "tools/dmdctl" / OUT
FLAGS = "-O1 -g -Werror -fsanitize=address,undefined -fno-sanitize-recover=all"
PROBE_RULES = """
parts := $(filter-out %/main.o,$(objects)) $(libdmd)
inside := tools/libdmd tools/include include include/uapi drivers/gpu/drm/dmd/sequence
$(O)/tests/dmdctl_inside.o: CPPFLAGS += $(inside:%=-I$(TOP)/%)
$(O)/tests/%.o: $(TOP)/tests/host/%.c Makefile $(libdmd_header)
\t@mkdir -p $(@D)
\t$(CC) $(own_flags) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<
$(O)/probe: $(O)/tests/dmdctl_probe.o $(O)/tests/dmdctl_inside.o $(parts)
$(O)/fuzz: $(O)/tests/dmdctl_fuzz.o $(parts)
$(O)/scene: $(O)/tests/dmdctl_scene.o $(parts)
$(O)/tests/here_%.o: wear/%.c Makefile $(libdmd_header)
\t@mkdir -p $(@D)
\t$(CC) $(own_flags) -DROOT='"."' $(CFLAGS) -MMD -MP -c -o $@ $<
$(O)/dmdctl-here: $(addprefix $(O)/tests/,dmdctl_here.o here_counts.o here_record.o here_stamp.o) \
    $(filter-out %/counts.o %/record.o %/stamp.o,$(objects)) $(libdmd)
$(O)/probe: wraps := -Wl,--wrap=dmd_part_get
$(O)/dmdctl-here: wraps := -Wl,--wrap=glob64,--wrap=open64
$(O)/probe $(O)/fuzz $(O)/scene $(O)/dmdctl-here:
\t$(CC) $(CFLAGS) $(wraps) -o $@ $^ $(own_libraries)
-include $(wildcard $(O)/tests/*.d)
"""
SANITIZER_STATUS = 99
# An error ends the program with its memory in hand, which is no leak.
ENVIRONMENT = dict(os.environ, ASAN_OPTIONS=f"detect_leaks=0:exitcode={SANITIZER_STATUS}",
                   UBSAN_OPTIONS=f"exitcode={SANITIZER_STATUS}")


@functools.cache
def build() -> Path:
    BUILD.mkdir(parents=True, exist_ok=True)
    with open(BUILD / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        subprocess.run(["make", "-sC", TOP / "tools/dmdctl", "-f", "Makefile", "-f", "-",
                        f"-j{len(os.sched_getaffinity(0))}", f"O={OUT}", f"CFLAGS={FLAGS}", "all",
                        f"{OUT}/probe", f"{OUT}/fuzz", f"{OUT}/scene", f"{OUT}/dmdctl-here"],
                       input=PROBE_RULES, env=os.environ | cached(), text=True, check=True)
    return BUILD


def run(program: str, *arguments: object) -> subprocess.CompletedProcess[bytes]:
    result = subprocess.run([str(build() / program), *map(str, arguments)], capture_output=True,
                            env=ENVIRONMENT, timeout=120)
    assert result.returncode in (0, 1, 2), result.stderr.decode(errors="replace")
    return result


def output(program: str, *arguments: object) -> bytes:
    """Of a run that succeeds without a warning."""
    result = run(program, *arguments)
    assert (result.returncode, result.stderr.decode()) == (0, "")
    return result.stdout


def refusal(program: str, *arguments: object) -> str:
    """The one line with which a run fails."""
    result = run(program, *arguments)
    message = result.stderr.decode(errors="replace")
    assert result.returncode != 0 and result.stdout == b"" and message.count("\n") == 1, message
    return message
