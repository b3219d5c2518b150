# SPDX-License-Identifier: GPL-2.0-only
"""The releases' headers, clients, trees, command lines and wear files, with no device."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import harness
import long_sets
from bindings.test_socs import BASES, Trees
from harness import TOP
from host.compiler import cached
from host.dmdctl_build import ENVIRONMENT, build, output
from host.dmdctl_sysfs import make_supervisor
from release.released import (BOARDS, OTHERS_OF_1_2, RELEASES, V1_0, V1_1, V1_2,
                              build_libdmd_client, lost_keys)

HEAD = "--device x --connector x"
SIMULATED = "--ceramic x --wear x"
PROJECT = f"--for x --run x --flip x --share --quiet --dead-man x {SIMULATED} --save-light x"
PATTERNS = """--exposure x --dark x --rate x --repeat x --order x --no-sort --depth x --white x
    --planes --invert --rows x --scroll x --channel x --level x --reset x --grey x --trigger-in x
    --wait x --in-delay x --drop-early --trigger-out x --out-delay x --out-width x
    --hold --list x --stream --place x --mask x --memory x --packed --rotate x --scale x
    --complement x --out-every x"""
WHITE = "--shares x --white-point x"
FLAGS = {
    "show": f"{HEAD} {PROJECT} --mode x --picture-mode x --card x --output x --frame-signal x "
            f"{WHITE}",
    "play": f"{HEAD} {PROJECT} {PATTERNS} --stop-at x --pause-at x --between x --from x "
            "--already-lit x --json --trigger-every x",
    "plan": f"{HEAD} {PATTERNS} --part x --min-pulse x --mode x --count x --svg x --json "
            f"--flip x --preview x --picture-mode x --light x {SIMULATED}",
    "info": f"{HEAD} --part x --min-pulse x --json --light x",
    "status": f"{HEAD} --json --check {SIMULATED}",
    "wear": f"{HEAD} --from x --every x --json",
    "stop": HEAD,
    "rearm": HEAD,
    "describe": f"{HEAD} {SIMULATED}",
    "serve": "--device x --silence x",
    "balance": f"{WHITE} --red x --green x --blue x --json",
}
FAULTS = [{"time": "2027-01-02T12:49:27Z", "cause": "too-hot", "why": "the array is at 75000 mC",
           "sensor_celsius": 71.5},
          {"time": "2027-01-02T12:50:00Z", "cause": "sensor", "why": "no answer",
           "sensor_celsius": None}]


def layout(release, header, include, program):
    """What each name in a released header comes to, when compiled against the one in include."""
    text = re.sub(r"/\*.*?\*/", "", (release / header).read_text(), flags=re.S)
    # The version may rise, the caps may grow, and reserved fields may be put to use.
    numbers = re.findall(r"#define ((?:DRM_)?DMD_(?!VERSION)\w+)[ \t]+[\d(I]", text)
    for name, body in re.findall(r"^(struct \w+) {(.*?)}", text, re.S | re.M):
        numbers += [f"sizeof({name})"] * (name != "struct drm_dmd_caps")
        for kind, field in re.findall(r"^\t((?:struct )?\w+) (?!reserved)(\w+)(?:\[\w+\])?;",
                                      body, re.M):
            member = f"(({name} *)0)->{field}"
            numbers += [f"offsetof({name}, {field})", f"sizeof({member})",
                        f"_Generic({member}, {kind}: 1, default: 0)"]
    lines = [f'printf("{it} = %lld\\n", (long long){it});' for it in numbers]
    lines += [f'printf("{it} = %s\\n", {it});' for it in re.findall(r'#define (\w+)\s+"', text)]
    source = "".join(f"#include <{it}>\n" for it in ("stddef.h", "stdio.h", header))
    # A call that has changed its type conflicts with its released declaration.
    source += "".join(re.findall(r"^\w[\w ]* \*?dmd_\w+\(.*?;", text, re.S | re.M))
    subprocess.run(["gcc", "-I", include, "-xc", "-", "-o", program], check=True, text=True,
                   input=f"{source}int main(void) {{ {' '.join(lines)} }}")
    return subprocess.check_output([program], text=True).splitlines()


@pytest.mark.parametrize("release, header, folder, sample", [
    (V1_0, "drm/dmd_drm.h", "include/uapi", "offsetof(struct drm_dmd_caps, store_bytes) = 124"),
    (V1_1, "drm/dmd_drm.h", "include/uapi", "DRM_DMD_ENTRY_HOLD = 8"),
    (V1_1, "dmd.h", "tools/libdmd", "DMD_FOREVER = -1"),
    (V1_2, "drm/dmd_drm.h", "include/uapi", "DRM_DMD_PICTURE_PROPERTY = picture mode"),
    (V1_2, "dmd.h", "tools/libdmd", "offsetof(struct dmd_dose, lit_ns) = 408"),
], ids=["uapi-1.0.0", "uapi-1.1.0", "libdmd-1.1.0", "uapi-1.2.0", "libdmd-1.2.0"])
def test_a_header_keeps_its_names_values_and_layout(release, header, folder, sample, tmp_path):
    released = layout(release, header, release, tmp_path / "released")
    assert sample in released
    assert layout(release, header, TOP / folder, tmp_path / "present") == released


@pytest.fixture(scope="module")
def todays_library():
    """The environment in which programs find this checkout's libdmd and Python module."""
    subprocess.run(["make", "-sC", TOP / "tools/libdmd", "O=../../build/libdmd-release",
                    "CFLAGS=-O0"], env=os.environ | cached(), check=True)
    return os.environ | {"LD_LIBRARY_PATH": str(TOP / "build/libdmd-release"),
                         "PYTHONPATH": str(TOP / "python")}


def calls(release):
    return set(re.findall(r"\b(dmd_\w+)\(", (release / "dmd.h").read_text()))


@pytest.mark.parametrize("release, version, new, commands", [
    (V1_1, "1.0", calls(V1_1), ["plan"]),
    (V1_2, "1.1", calls(V1_2) - calls(V1_1),
     ["plan", "play sim:dlp7000", "together sim:dlp7000 sim:dlp7000#2"]),
], ids=["1.1.0", "1.2.0"])
def test_a_libdmd_client_runs(release, version, new, commands, todays_library, tmp_path):
    client = build_libdmd_client(release, tmp_path, "gcc")
    used = subprocess.check_output(["nm", "-Du", client], text=True)
    assert set(re.findall(rf"(dmd_\w+)@LIBDMD_{version}", used)) == new
    for command in commands:
        subprocess.run([client, *command.split()], env=todays_library, check=True)


@pytest.mark.parametrize("release, arguments", [
    (V1_1, ["plan"]), (V1_2, ["patterns", "sim:dlp7000.txt", "sim:dlp7000#2"]),
    (V1_2, ["video", "sim:dlp7000"])], ids=["1.1.0", "1.2.0-patterns", "1.2.0-video"])
def test_a_python_script_runs(release, arguments, todays_library):
    subprocess.run([sys.executable, "script.py", *arguments], cwd=release, env=todays_library,
                   check=True)


def test_a_client_of_the_protocol_runs():
    subprocess.run([sys.executable, V1_2 / "link.py", build() / "dmdctl", "serve", "--silence",
                    "1min"], env=ENVIRONMENT, check=True)


def test_a_description_gives_the_plan_that_it_gave():
    plan = json.loads(output("dmdctl", "plan", "--json", "--device", f"sim:{V1_2 / 'wheel.txt'}"))
    assert (plan["part"], plan["mode"], plan["wheel_rpm"]) == ("DLP800RE", "1920x1200@60", 7200)


def test_the_schemas_accept_the_trees(tmp_path, monkeypatch):
    """dt-validate is also silent about a node that no schema matches. So each tree has a twin
    with a stray property in each of our nodes, and each of those must be refused."""
    trees, expected = [], set()
    for release, wiring, parts, light, overlay in [
            *((V1_0, "switched", it, "gated", "") for it in BOARDS),
            *((it, "controller", BOARDS[1], "gated", "") for it in (V1_1, V1_2)),
            *((release, wiring, it, "gated", "") for release in (V1_1, V1_2)
              for wiring in ("switched", "chipset") for it in BOARDS),
            *((V1_2, *it) for it in OTHERS_OF_1_2.values())]:
        monkeypatch.setattr("harness.tree.EXAMPLES", release / "boards")
        name = f"{release.name}-{len(trees)}"
        labels = [f"dmd{it}" for it in range(len(parts))]
        labels += [] if wiring == "controller" else ["serializer"]
        trees += [tmp_path / f"{name}.dtb", tmp_path / f"{name}-twin.dtb"]
        strays = "".join(f"&{it} {{ stray-{it}; }};" for it in labels)
        for tree, text in zip(trees[-2:], [overlay, overlay + strays]):
            harness.build_tree(tree, parts, text, wiring=wiring, light=light)
        expected |= {(trees[-1].name, it) for it in labels}

    tools = harness.setup("dt-schema")["DT_SCHEMA"]
    said = subprocess.check_output([tools / "dt-validate", "-s", TOP / "dt-bindings", *trees],
                                   stderr=subprocess.STDOUT, text=True)
    ours = [it for it in said.split(f"{tmp_path}/")
            if any(schema.name in it for schema in TOP.glob("dt-bindings/*.yaml"))]
    assert {(it.split(":")[0], "".join(re.findall(r"stray-(\w+)", it)[:1]))
            for it in ours} == expected, said


@pytest.mark.skipif(not long_sets.FULL, reason="a long set")
def test_the_schemas_accept_the_trees_for_real_socs(tmp_path, monkeypatch):
    monkeypatch.setattr("bindings.test_socs.SOCS", V1_2 / "boards/soc")
    trees = Trees(tmp_path)
    assert [it for example in BASES for it in trees.faults(example)] == []


@pytest.mark.parametrize("command", FLAGS)
def test_dmdctl_takes_its_flags(command):
    text = output("dmdctl", command, *FLAGS[command].split(), "--help").decode()
    for flag, value in re.findall(r"(--\S+)( x)?", FLAGS[command]):
        assert re.search(rf"^  {flag} " + (r"\S" if value else " "), text, re.M), flag


@pytest.mark.parametrize("options, expected", [
    ("--rate max --reset phased --depth 8 --grey level", {"reset": "phased", "depth": 8}),
    ("--rate 2.5kHz --reset global --grey time --repeat forever --channel green --level 50%",
     {"rate_hz": 2500, "exposure_ns": 387500}),
    ("--exposure 1.5ms --dark 500us --count 10 --order 0-9,4,9-0 --repeat 3 --invert --channel rb",
     {"exposures": 21, "pass_ns": 42000000}),
    ("--exposure 1min --rows 100-299 --trigger-in rising --wait first --in-delay 900ns "
     "--drop-early --trigger-out low --out-delay -20us --out-width 1s", {"exposure_ns": 6e10}),
    ("--exposure 1h --trigger-in falling --wait each --trigger-out high --out-width 1ms "
     "--min-pulse 2us",
     {"exposure_ns": 36e11, "min_exposure_ns": 2000}),
    ("--mode 1024x768@120", {"mode": "1024x768@120"}),
])
def test_dmdctl_takes_their_values(options, expected):
    plan = json.loads(output("dmdctl", "plan", "--json", "--part", "dlp7000", *options.split()))
    assert {key: plan[key] for key in expected} == expected


@pytest.mark.parametrize("release", RELEASES, ids=lambda it: it.name)
def test_dmdctl_prints_its_keys(release):
    """The samples that have options in their names need no DMD."""
    commands = [it for it in json.loads((release / "dmdctl.json").read_text()) if " --" in it]
    assert len(commands) >= 3
    for command in commands:
        assert not lost_keys(release, command, output("dmdctl", *command.split(), "--json"))


def test_dmdctl_prints_its_keys_for_exposures_and_wear(tmp_path):
    Image.new("L", (1024, 768)).save(tmp_path / "a.png")
    assert not lost_keys(V1_2, "play", output("dmdctl", "play", tmp_path / "a.png", "--json",
                                              "--device", "sim:dlp7000", "--exposure", "1ms"))
    assert not lost_keys(V1_2, "wear", output("dmdctl", "wear", "--json", "--from",
                                              V1_2 / "version3.wear", tmp_path / "wear.png"))


@pytest.mark.parametrize("file, more", [
    (V1_0 / "version1.wear", {}), (V1_1 / "version2.wear", {"dew_hours": 2.5}),
    (V1_2 / "version3.wear", {"dew_hours": 2.5, "source": {"hours": 3.5, "strikes": 9},
                              "faults": FAULTS}),
], ids=["1", "2", "3"])
def test_a_wear_file_opens_whole(file, more, tmp_path):
    printed = output("dmdctl", "wear", "--json", "--from", file, tmp_path / "a.png")
    assert json.loads(printed).items() >= {
        "part": "DLP7000", "cold_hours": 1.5, **more,
        "worst_mirror": {"column": 0, "row": 1, "duty_percent": 100}}.items()
    assert np.array(Image.open(tmp_path / "a.png")).tolist() == [
        [[255, 255, 255], [255, 127, 127], [127, 127, 255]],
        [[255, 0, 0], [0, 0, 255], [255, 255, 255]]]


@pytest.mark.parametrize("name, worn", [
    ("version2.wear", (V1_0 / "version1.wear").read_bytes()[64:-4]),
    ("version2-no-map.wear", b"\x00\x80" * 6)], ids=["map", "no-map"])
def test_a_version_2_wear_file_is_restored(name, worn, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    supervisor = make_supervisor(tmp_path, {}) / "supervisor"
    Path("a.wear").write_bytes((V1_1 / name).read_bytes())
    output("dmdctl-here", "wear", "restore", "a.wear")
    assert [int((supervisor / it).read_text()) for it in ("cold_seconds", "dew_seconds")] == [
        5400, 9000]
    assert (supervisor / "wear_map").read_bytes() == worn


def test_a_version_3_wear_file_is_restored(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wanted = {"cold_seconds": b"5400", "dew_seconds": b"9000", "source_past_seconds": b"12600",
              "source_past_strikes": b"9", "wear_map": (V1_0 / "version1.wear").read_bytes()[64:-4]}
    supervisor = make_supervisor(tmp_path, {
        **{f"supervisor/source_{it}": 0
           for it in ("seconds", "strikes", "past_seconds", "past_strikes")},
        "supervisor/fault_log": b"", "supervisor/fault_past": b""}) / "supervisor"
    Path("a.wear").write_bytes((V1_2 / "version3.wear").read_bytes())
    output("dmdctl-here", "wear", "restore", "a.wear")
    assert {it: (supervisor / it).read_bytes().removesuffix(b"\n") for it in wanted} == wanted
    # Each fault is a write of its own, from the file's start.
    assert (supervisor / "fault_past").read_bytes().startswith(b"1798894200.000 sensor - no answer")


def test_make_has_its_targets():
    targets = "modules clean demo test bench igt help dmdctl install modules_install " \
              "dmdctl_install deb libdmd libdmd_install timing check clangd python_install"
    rules = subprocess.run(["make", "-qpC", TOP, "help"], capture_output=True, text=True).stdout
    assert set(targets.split()) <= set(re.findall(r"^(\w+):.*\n#  Phony", rules, re.M))
