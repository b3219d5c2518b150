# SPDX-License-Identifier: GPL-2.0-only
"""The supervisor's own code against the model, without QEMU. NATIVE_CASES runs more."""

import json
import os
import shutil
import subprocess
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

import long_sets
from harness import TOP

DRIVERS = TOP / "drivers"
SUPERVISOR, SERIALIZER = "hwmon/dmd", "gpu/drm/dmd"
SOURCES = [*(f"{SUPERVISOR}/{it}" for it in ("dmd_parts.c", "hw/dmd_tmp411.c", "judge/*.c",
                                             "machine/*.c", "power/*.c")),
           f"{SERIALIZER}/engine/dmd_control.c", f"{SERIALIZER}/sequence/dmd_target.c"]
# Functions that nothing calls are dropped, so that dmd_target.c needs no more of the compiler.
GCC = ["gcc", "-O2", "-Wall", "-Werror", "-D_GNU_SOURCE", "-ffunction-sections",
       "-Wl,--gc-sections", *(f"-I{TOP / it}" for it in (
           "tests/campaign/include", "tools/include", "include", "include/uapi"))]
SHORT = 4000

# A file, some text in it, what is put in its place, and what the campaign must then say
PLANTED = {
    "voffset-falls-with-vbias": (
        "power/dmd_switched.c", "BIT(DMD_RAIL_VBIAS) | BIT(DMD_RAIL_VRESET)", "DMD_HIGH_RAILS",
        "a rule is broken"),
    "no-wait-for-the-chipset": (
        "power/dmd_chipset.c", "dmd_power_settle(power, ramp_us)", "dmd_power_settle(power, 0)",
        "chipset"),
    "light-before-ready": (
        "power/dmd_controller.c", "ready == -ENODEV ? due : ready", "ready >= 0", "controller"),
    "a-slowed-sensor-is-believed": (
        "hw/dmd_tmp411.c", "rate >= TMP411_RATE_2_HZ", "rate >= 0", "outlived a fault"),
    "no-verdict-on-dew": (
        "judge/dmd_air.c", "if (!air->has_humidity)\n", "if (air->has_humidity)\n",
        "outlived a fault"),
    "no-second-try": (
        "machine/dmd_reader.c", "TRIES\t3", "TRIES\t1", "it has not recovered"),
    "no-wait-for-a-first-result": (
        "machine/dmd_reader.c", "mode != DMD_READ_NOW", "mode == DMD_READ_NOW",
        "it has not recovered"),
    "no-settling-time": (
        "engine/dmd_control.c", "dmd_settle_ticks(target)", "0", "a rule is broken"),
    "a-halt-does-nothing": (
        "engine/dmd_control.c", "(port), DMD_CONTROL, DMD_CONTROL_LIGHT | DMD_CONTROL_RUN",
        "(port), DMD_CONTROL, 0", "outlived a fault"),
    "no-limit-on-density": (
        "judge/dmd_light_source.c", "\t*level = allowed;\n", "", "power-density"),
    "infrared-is-like-any-light": (
        "judge/dmd_light_source.c", "> DMD_INVISIBLE_PPM", "> DMD_PPM", "uv-ir-temperature"),
    "wear-is-not-rated": (
        "judge/dmd_wear.c", "dmd_wear_worse(least, most)", "most", "worn mirrors are too warm"),
    "the-demand-is-taken-for-the-light": (
        "machine/dmd_level.c", "min(light->kind->get_least_ppm(light),",
        "max(light->kind->get_least_ppm(light),", "a pattern that waited is too warm"),
}


@pytest.fixture(scope="module")
def objects(tmp_path_factory):
    folder = tmp_path_factory.mktemp("campaign")
    subprocess.run([*GCC, "-c", *TOP.glob("tests/campaign/*.c"),
                    *(it for pattern in SOURCES for it in DRIVERS.glob(pattern))],
                   cwd=folder, check=True)
    subprocess.run(["gcc", "-O2", "-D_GNU_SOURCE", "-c", *TOP.glob("tests/board/model/*.c")],
                   cwd=folder, check=True)
    return {it.stem: it for it in folder.glob("*.o")}


def link(program, objects):
    subprocess.run([*GCC, "-o", program, *objects.values(), "-lz", "-lm"], check=True)
    return lambda first, count: subprocess.run([program, str(first), str(count)],
                                               capture_output=True, text=True)


def test_two_faults_at_random_instants(objects, tmp_path):
    run = link(tmp_path / "campaign", objects)
    first = int(os.environ.get("NATIVE_SEED", 0))
    cases = long_sets.size(SHORT, 1_000_000, "NATIVE_CASES")
    step = -(-cases // os.cpu_count())
    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(lambda at: run(first + at, min(step, cases - at)),
                             range(0, cases, step)))

    assert [it.stderr for it in runs if it.returncode] == []
    shares = [json.loads(it.stdout) for it in runs]
    counts = sum(map(Counter, shares), Counter())
    print(shares)
    if cases >= SHORT:
        assert min(it.pop("kinds") for it in shares) >= 8, "some kind of fault never comes"
        assert min(counts[it] for it in shares[0]) > cases / 20


@pytest.mark.parametrize("file, old, new, says", PLANTED.values(), ids=PLANTED)
def test_a_planted_fault_is_caught(objects, tmp_path, file, old, new, says):
    folder = SERIALIZER if file.startswith("engine/") else SUPERVISOR
    source = shutil.copytree(DRIVERS / folder, tmp_path / "dmd") / file
    assert source.read_text().count(old) == 1
    source.write_text(source.read_text().replace(old, new))

    done = link(tmp_path / "campaign", {**objects, source.stem: source})(0, SHORT)
    print(done.stderr)
    assert done.returncode == 1 and says in done.stderr
