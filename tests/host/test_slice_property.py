# SPDX-License-Identifier: GPL-2.0-only
"""Every variant of the slicer gives the same, right planes. PROPERTY_CASES runs more."""

import platform
import subprocess
from pathlib import Path

import pytest

import long_sets
from host.slice_build import HERE, build

CASES = long_sets.size(3000, 30000, "PROPERTY_CASES")
SOURCES = [HERE / "slice_property.c", HERE / "slice_reference.c", "-lm"]


def variants_that_pass(*command, seed, cases):
    run = subprocess.run([*command, str(seed), str(cases)], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout.split()


def test_this_cpu(tmp_path):
    program = build(tmp_path / "property", *SOURCES, "-fsanitize=undefined",
                    "-fno-sanitize-recover")
    flags = Path("/proc/cpuinfo").read_text().split()
    needs = {"avx512": "avx512vbmi", "avx2": "avx2", "neon": "asimd"}

    passed = variants_that_pass(program, seed=1, cases=CASES)

    assert passed == [name for name, flag in needs.items() if flag in flags] + ["portable"]


@pytest.mark.emulated
def test_neon(tmp_path):
    program = build(tmp_path / "property", *SOURCES, "-static", machine="aarch64")

    passed = variants_that_pass("qemu-aarch64", program, seed=2, cases=CASES // 4)

    assert passed == ["neon", "portable"]


# The flag is for the assembly. Debian compiles C to Thumb-2, so the first case mixes the two.
@pytest.mark.emulated
@pytest.mark.parametrize("flags", [
    pytest.param([], id="arm"),
    pytest.param(["-Wa,-mthumb"], id="thumb2",
                 marks=pytest.mark.skipif(not long_sets.FULL, reason="a long set"))])
def test_armv7(tmp_path, flags):
    program = build(tmp_path / "property", *SOURCES, "-static", *flags, machine="arm")

    # The A8 has the fewest instructions. QEMU traps a wrong promise of alignment, as cores do.
    assert variants_that_pass("qemu-arm", "-cpu", "cortex-a8", program, seed=4,
                              cases=CASES // 8) == ["neon", "portable"]
    assert variants_that_pass("qemu-arm", "-cpu", "cortex-a9,neon=off", program, seed=5,
                              cases=10) == ["portable"]


if platform.machine() == "x86_64":
    @pytest.mark.emulated
    def test_older_x86_cpus_get_a_variant_that_they_can_run(tmp_path):
        program = build(tmp_path / "property", *SOURCES)

        for cpu, variants in ("Haswell", ["avx2", "portable"]), ("Nehalem", ["portable"]):
            assert variants_that_pass("qemu-x86_64", "-cpu", cpu, program, seed=3,
                                      cases=40) == variants
