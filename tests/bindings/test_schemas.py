# SPDX-License-Identifier: GPL-2.0-only
"""The schemas are valid, accept their examples and the example boards, and refuse mistakes."""

import re
import subprocess

import pytest

import harness
from bindings.mistakes import CHIPSET, CONTROLLER, MISTAKES, SWITCHED, controller_overlay
from bindings.mistakes import serializer_overlay

BINDINGS = harness.TOP / "dt-bindings"
SCHEMAS = sorted(BINDINGS.glob("*.yaml"))
EXAMPLES = [path for path in SCHEMAS if not path.stem.endswith("-common")]
PARTS = sorted(path.stem for path in BINDINGS.glob("boards/dlp*.dtsi"))


def run(*command, text=None):
    """All that it prints: dt-schema's tools report most errors with status 0."""
    done = subprocess.run(command, input=text, text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT)
    assert done.returncode == 0, done.stdout
    return done.stdout


def dt(tool, *arguments):
    return run(harness.setup("dt-schema")["DT_SCHEMA"] / f"dt-{tool}", *arguments)


@pytest.fixture(scope="module")
def linux():
    return harness.setup("linux-source")["LINUX_SOURCE"]


@pytest.fixture(scope="module")
def processed(tmp_path_factory):
    path = tmp_path_factory.mktemp("schemas") / "processed.json"
    assert dt("mk-schema", "-j", "-o", path, BINDINGS) == ""
    return path


def complaints(processed, dtb):
    """What the project's own schemas have against a tree, one message each."""
    messages = dt("validate", "-s", processed, dtb).split(f"{dtb}: ")
    # Newer versions put the compatible after the node's name.
    messages = [re.sub(r"^(\S+) \(\S+\):", r"\1:", it) for it in messages]
    return [it for it in messages if any(path.name in it for path in SCHEMAS)]


def test_schemas_are_valid(linux):
    assert dt("doc-validate", "-u", BINDINGS, *SCHEMAS) == ""
    assert run("yamllint", "-s", "-c", linux / "Documentation/devicetree/bindings/.yamllint",
               *SCHEMAS) == ""


@pytest.mark.parametrize("schema", EXAMPLES, ids=lambda path: path.stem)
def test_example_in_schema(schema, linux, processed, tmp_path):
    source = run("cpp", "-nostdinc", "-undef", "-x", "assembler-with-cpp", f"-I{linux}/include",
                 text=dt("extract-example", schema))
    run("dtc", "-q", "-O", "dtb", "-o", tmp_path / "example.dtb", text=source)
    assert complaints(processed, tmp_path / "example.dtb") == []


@pytest.mark.parametrize("wiring, parts, extras", [
    *((wiring, parts, []) for wiring in ("switched", "chipset")
      for parts in (PARTS[:4], PARTS[4:])),
    ("controller", [it for it in PARTS if it != "dlp7000"], ["light-watchdog", "logic-sensor"]),
    ("controller", ["dlp670re"] * 3, ["0:own-light", "1:own-light-alone", "2:controller-expander"]),
    ("switched", ["dlp670re", "dlp7000"],
     ["window", "humidity", "shared-lines", "0:expander", "1:pl330"]),
], ids=lambda it: it if isinstance(it, str) else "+".join(it))
def test_example_boards(wiring, parts, extras, processed, tmp_path):
    harness.build_tree(tmp_path / "board.dtb", parts, wiring=wiring, extras=extras)
    assert complaints(processed, tmp_path / "board.dtb") == []


@pytest.mark.parametrize("wiring", ["switched", "controller"])
def test_the_example_lamps(wiring, processed, tmp_path):
    harness.build_tree(tmp_path / "board.dtb", ["dlp670re", "dlp470te", "dlp651le"], wiring=wiring,
                       light="lamp")
    assert complaints(processed, tmp_path / "board.dtb") == []


def test_the_examples_of_constant_light_and_a_wheel(processed, tmp_path):
    harness.build_tree(tmp_path / "board.dtb", ["dlp7000", "dlp800re"] * 2,
                       wiring=["switched"] * 2 + ["chipset"] * 2, light=["constant", "wheel"] * 2)
    assert complaints(processed, tmp_path / "board.dtb") == []


@pytest.mark.parametrize("name", ["printer", "stereo", "bright"])
def test_the_variants_of_the_dlp7000(name, processed, tmp_path):
    harness.build_tree(tmp_path / "board.dtb", ["dlp7000"],
                       f'#define HEAD 0\n#include "{name}.dtsi"')
    assert complaints(processed, tmp_path / "board.dtb") == []


def test_the_three_chip_engine(processed, tmp_path):
    harness.build_tree(tmp_path / "board.dtb", ["dlp7000"] * 3, '#include "three-chip.dtsi"')
    assert complaints(processed, tmp_path / "board.dtb") == []


@pytest.mark.parametrize("names", [["window"], ["air", "humidity"], ["window", "air", "humidity"]],
                         ids="+".join)
def test_io_channels(names, processed, tmp_path):
    harness.build_tree(tmp_path / "board.dtb", ["dlp670re"], f"""
        / {{ iio: iio {{ #io-channel-cells = <0>; }}; }};
        &dmd0 {{ io-channels = {", ".join("<&iio>" for _ in names)};
                 io-channel-names = {", ".join(f'"{it}"' for it in names)}; }};""")
    assert complaints(processed, tmp_path / "board.dtb") == []


@pytest.mark.parametrize("change, says", [
    ("/delete-node/ ports;", "'ports' is a required"),
    (f"clocks = <{'&bus_clock ' * 5}>;", "is too long"),
    ('clocks = <&bus_clock>; clock-names = "axi";', "'axi' is not one of"),
], ids=["no-ports", "five-clocks", "clock-name"])
def test_serializer_mistake(change, says, processed, tmp_path):
    harness.build_tree(tmp_path / "board.dtb", ["dlp670re"],
                       "&dmd_in0 { /delete-property/ remote-endpoint; };"
                       f"&serializer {{ {change} }};")
    assert says in "".join(complaints(processed, tmp_path / "board.dtb"))


@pytest.fixture(scope="module")
def refusals(processed, tmp_path_factory):
    dtb = tmp_path_factory.mktemp("mistakes") / "board.dtb"
    harness.build_tree(dtb, ["dlp670re"] * 2, serializer_overlay(MISTAKES + SWITCHED + CHIPSET))
    found = complaints(processed, dtb)
    harness.build_tree(dtb, ["dlp670re"], controller_overlay(), wiring="controller")
    found += complaints(processed, dtb)
    assert not [it for it in found if it.startswith("dmd-good-")]
    return found


@pytest.mark.parametrize("mistake", [it for it in MISTAKES + SWITCHED + CHIPSET + CONTROLLER
                                     if it.schema], ids=lambda it: it.name)
def test_mistake(mistake, refusals):
    # Once a common schema fails, all of its properties are listed as "were unexpected".
    found = [it for it in refusals if it.startswith(f"dmd-{mistake.name}:")]
    assert mistake.schema in "".join(it for it in found if "were unexpected" not in it)
