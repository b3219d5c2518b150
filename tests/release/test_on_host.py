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
from harness import TOP
from host.dmdctl_build import output
from host.dmdctl_sysfs import make_supervisor
from release.released import BOARDS, RELEASES, V1_0, V1_1, build_libdmd_client, lost_keys

HEAD = "--device x --connector x"
PROJECT = "--for x --run x --flip x --share --quiet"
PATTERNS = """--exposure x --dark x --rate x --repeat x --order x --no-sort --depth x --white x
    --planes --invert --rows x --scroll x --channel x --level x --reset x --grey x --trigger-in x
    --wait x --in-delay x --drop-early --trigger-out x --out-delay x --out-width x
    --hold --list x --stream --place x --mask x"""
FLAGS = {
    "show": f"{HEAD} {PROJECT} --mode x",
    "play": f"{HEAD} {PROJECT} {PATTERNS}",
    "plan": f"{HEAD} {PATTERNS} --part x --min-pulse x --mode x --count x --svg x --json "
            "--flip x --preview x",
    "info": f"{HEAD} --part x --min-pulse x --json",
    "status": f"{HEAD} --json",
    "wear": f"{HEAD} --from x --every x --json",
}


def layout(release, header, include, program):
    """What each name in a released header comes to, when compiled against the one in include."""
    text = re.sub(r"/\*.*?\*/", "", (release / header).read_text(), flags=re.S)
    # The version may rise, the caps may grow, and reserved fields may be put to use.
    numbers = re.findall(r"#define ((?:DRM_)?DMD_(?!VERSION)\w+)[ \t]+[\d(I]", text)
    for name, body in re.findall(r"^(struct \w+) {(.*?)}", text, re.S | re.M):
        numbers += [f"sizeof({name})"] * (name != "struct drm_dmd_caps")
        for kind, field in re.findall(r"^\t(\w+) (?!reserved)(\w+)\S*;", body, re.M):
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
], ids=["uapi-1.0.0", "uapi-1.1.0", "libdmd-1.1.0"])
def test_a_header_keeps_its_names_values_and_layout(release, header, folder, sample, tmp_path):
    released = layout(release, header, release, tmp_path / "released")
    assert sample in released
    assert layout(release, header, TOP / folder, tmp_path / "present") == released


@pytest.fixture(scope="module")
def todays_library():
    """The environment in which programs find this checkout's libdmd and Python module."""
    subprocess.run(["make", "-sC", TOP / "tools/libdmd", "O=../../build/libdmd-release",
                    "CFLAGS=-O0"], check=True)
    return os.environ | {"LD_LIBRARY_PATH": str(TOP / "build/libdmd-release"),
                         "PYTHONPATH": str(TOP / "python")}


def test_the_libdmd_client_plans(todays_library, tmp_path):
    client = build_libdmd_client(tmp_path, "gcc")
    used = subprocess.check_output(["nm", "-Du", client], text=True)
    assert (set(re.findall(r"(dmd_\w+)@LIBDMD_1.0", used)) ==
            set(re.findall(r"\b(dmd_\w+)\(", (V1_1 / "dmd.h").read_text())))
    subprocess.run([client, "plan"], env=todays_library, check=True)


def test_the_python_script_plans(todays_library):
    subprocess.run([sys.executable, V1_1 / "script.py", "plan"], env=todays_library, check=True)


def test_the_schemas_accept_the_trees(tmp_path, monkeypatch):
    """dt-validate is also silent about a node that no schema matches. So each tree has a twin
    with a stray property in each of our nodes, and each of those must be refused."""
    trees, expected = [], set()
    for release, wiring, parts in [
            *((V1_0, "switched", it) for it in BOARDS), (V1_1, "controller", BOARDS[1]),
            *((V1_1, wiring, it) for wiring in ("switched", "chipset") for it in BOARDS)]:
        monkeypatch.setattr("harness.tree.EXAMPLES", release / "boards")
        name = f"{release.name}-{wiring}-{parts[0]}"
        labels = [f"dmd{it}" for it in range(len(parts))]
        labels += [] if wiring == "controller" else ["serializer"]
        trees += [tmp_path / f"{name}.dtb", tmp_path / f"{name}-twin.dtb"]
        harness.build_tree(trees[-2], parts, wiring=wiring)
        harness.build_tree(trees[-1], parts, "".join(f"&{it} {{ stray-{it}; }};" for it in labels),
                           wiring=wiring)
        expected |= {(trees[-1].name, it) for it in labels}

    tools = harness.setup("dt-schema")["DT_SCHEMA"]
    said = subprocess.check_output([tools / "dt-validate", "-s", TOP / "dt-bindings", *trees],
                                   stderr=subprocess.STDOUT, text=True)
    ours = [it for it in said.split(f"{tmp_path}/")
            if any(schema.name in it for schema in TOP.glob("dt-bindings/*.yaml"))]
    assert {(it.split(":")[0], "".join(re.findall(r"stray-(\w+)", it)[:1]))
            for it in ours} == expected, said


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


@pytest.mark.parametrize("command", ["plan --part dlp7000", "plan --part dlp7000 --count 2",
                                     "info --part dlp7000"])
def test_dmdctl_prints_its_keys(command):
    printed = output("dmdctl", *command.split(), "--json")
    for release in RELEASES:
        assert not lost_keys(release, command, printed)


@pytest.mark.parametrize("file, more", [(V1_0 / "version1.wear", {}),
                                        (V1_1 / "version2.wear", {"dew_hours": 2.5})],
                         ids=["1", "2"])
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


def test_make_has_its_targets():
    targets = "modules clean demo test bench igt help dmdctl install modules_install " \
              "dmdctl_install deb libdmd libdmd_install timing"
    rules = subprocess.run(["make", "-qpC", TOP, "help"], capture_output=True, text=True).stdout
    assert set(targets.split()) <= set(re.findall(r"^(\w+):.*\n#  Phony", rules, re.M))
