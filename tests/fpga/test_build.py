# SPDX-License-Identifier: GPL-2.0-only
"""Lint, synthesis and the bring-up guide's device tree."""

import re
import subprocess
from pathlib import Path

import pytest

from fpga.native import FULL, built
import harness

TOP = harness.TOP
FPGA = TOP / "fpga"
PARTS = {part: parameters for part, *parameters in
         map(str.split, (FPGA / "parts.txt").read_text().splitlines()) if part != "#"}


def said(*command, text=None):
    done = subprocess.run(command, input=text, text=True, capture_output=True)
    return done.stdout + done.stderr + (f"status {done.returncode}" if done.returncode else "")


def lint(top, *parameters):
    text = said("verilator", "--lint-only", "-Wall", "--language", "1364-2005",
                "-y", FPGA / "core", "-y", FPGA / "dlpc410",
                "-v", TOP / "tests/fpga/bench/primitives.v", FPGA / top,
                *(f"-G{parameter}" for parameter in parameters))
    # Newer versions end with statistics.
    return re.sub(r"(?m)^- V.*\n", "", text)


@pytest.mark.parametrize("part", PARTS)
def test_the_core_is_clean_under_lint(part):
    heads = 1 + list(PARTS).index(part) % 4
    assert lint("core/dmd_serializer.v", *PARTS[part], f"HEADS={heads}") == ""


@pytest.mark.parametrize("module", ["dmd_port", "dmd_request_arm", "dmd_request_ack"])
def test_the_data_port_is_clean_under_lint(module):
    assert lint(f"core/{module}.v") == ""


def test_the_dlp7000_design_is_clean_under_lint():
    assert lint("dlpc410/dmd_dlp7000.v", "PWR_FLOAT_LEVEL=1") == ""


@pytest.mark.parametrize("parameters, message", [
    ("", "look_up_PWR_FLOAT_LEVEL_in_DLPS024"),
    ("PWR_FLOAT_LEVEL=0 COMMAND_TICKS=380", "COMMAND_TICKS_plus_ECHO_TICKS"),
    ("PWR_FLOAT_LEVEL=0 QUIET_TICKS=70000", "QUIET_TICKS_must_be"),
    ("PWR_FLOAT_LEVEL=0 COLUMN_BITS=32'h76543211", "COLUMN_BITS_must_have_each_digit"),
])
def test_the_dlp7000_design_needs_its_facts(parameters, message):
    assert message in lint("dlpc410/dmd_dlp7000.v", *parameters.split())


@pytest.mark.parametrize("parameter, message", [
    ("HEADS=5", "HEADS_must_be_1_to_4"),
    ("COLUMNS=1000", "COLUMNS_must_be_a_multiple_of_128"),
    ("COLUMNS=1920", "raise_BEAT_WORDS"),
    ("TICK_KHZ=50000", "raise_TICK_KHZ"),
    ("FIFO_LOG2=2", "raise_FIFO_LOG2"),
    ("GROUP_ROWS=48", "GROUP_ROWS_must_be_0_or_a_quarter"),
    ("STORE_KIB=4194304", "under_4_GiB"),
    ("ADDRESS_BITS=29", "beyond_ADDRESS_BITS"),
])
def test_parameters_that_cannot_work_do_not_build(parameter, message):
    assert message in lint("core/dmd_serializer.v", parameter)


def test_the_device_tree_passes_the_schemas(tmp_path):
    linux, dtb = harness.setup("linux-source")["LINUX_SOURCE"], tmp_path / "board.dtb"
    source = '/dts-v1/;\n#include "zynqmp.dtsi"\n#include "zynqmp-dlp7000.dtsi"\n'
    assert said("cpp", "-nostdinc", "-undef", "-x", "assembler-with-cpp", f"-I{FPGA}",
                f"-I{linux}/include", f"-I{linux}/arch/arm64/boot/dts/xilinx",
                "-o", tmp_path / "board.dts", text=source) == ""
    assert said("dtc", "-q", "-o", dtb, tmp_path / "board.dts") == ""
    bindings = linux / "Documentation/devicetree/bindings"
    schemas = [*(TOP / "dt-bindings").glob("*.yaml"), bindings / "hwmon/national,lm90.yaml"]
    tools = harness.setup("dt-schema")["DT_SCHEMA"]
    assert said(tools / "dt-mk-schema", "-j", "-o", tmp_path / "schemas.json", *schemas) == ""

    def complaints():
        text = said(tools / "dt-validate", "-s", tmp_path / "schemas.json", dtb)
        ours = ("dmd", "display-controller@a", "temperature-sensor", "regulator-dmd", "Traceback")
        return [message for message in text.split(f"{dtb}: ") if message.startswith(ours)]

    assert complaints() == []
    assert said("fdtput", "-d", dtb, "/dmd", "dmd-drm,ramp-up-us") == ""
    assert "'dmd-drm,ramp-up-us' is a required" in "".join(complaints())


if FULL:
    def test_synthesis_gives_the_documented_figures():
        report = Path(built("synthesis", DESIGN="dlpc410", PARAMETERS="")).read_text()

        def cells(pattern):
            return sum(map(int, re.findall(rf"^ +(?:{pattern}) +(\d+)$", report, re.M)))

        assert cells(r"\$\w+|LD.E") == 0 and cells("OSERDESE3") == 55
        measured = [cells(r"LUT\d|INV"), cells(r"SRL\w+") + 8 * cells("RAM32M16"), cells("FD.E"),
                    cells("RAMB36E2"), cells("DSP48E2")]
        row = re.search(r"^``dlpc410`` +([\d, ]+)$",
                        (TOP / "Documentation/gateware.rst").read_text(), re.M)
        assert measured == pytest.approx([int(it) for it in row[1].replace(",", "").split()], 0.03)
