# SPDX-License-Identifier: GPL-2.0-only
"""The examples for real SoCs, applied to those boards' own trees from the Linux source."""

import shutil
import struct

import libfdt
import pytest

import harness
from bindings.test_schemas import BINDINGS, SCHEMAS, dt, run

SOCS = BINDINGS / "boards/soc"
# Each example, and the tree that its Makefile applies it to
BASES = {"imx8mp-one-link": "imx8mp-evk", "imx8mp-two-links": "imx8mp-evk", "rpi4-dpi": "rpi4",
         "rpi4-hdmi": "rpi4", "kv260": "kv260-kit"}
KERNEL_SCHEMAS = ["display/bridge/fsl,ldb", "display/brcm,bcm2835-dpi", "gpio/gpio-pca95xx",
                  "hwmon/national,lm90"]
LDB = "/soc@0/bus@32c00000/blk-ctrl@32ec0000/bridge@5c"


def read(dtb):
    """The properties of each node, by its path."""
    tree, nodes = libfdt.Fdt(dtb.read_bytes()), {}

    def visit(offset, path):
        nodes[path or "/"] = properties = {}
        at = tree.first_property_offset(offset, libfdt.QUIET_NOTFOUND)
        while at >= 0:
            it = tree.get_property_by_offset(at)
            properties[it.name] = bytes(it)
            at = tree.next_property_offset(at, libfdt.QUIET_NOTFOUND)
        at = tree.first_subnode(offset, libfdt.QUIET_NOTFOUND)
        while at >= 0:
            visit(at, f"{path}/{tree.get_name(at)}")
            at = tree.next_subnode(at, libfdt.QUIET_NOTFOUND)

    visit(0, "")
    return nodes


def cells(value):
    return struct.unpack(f">{len(value) // 4}I", value)


def by_phandle(nodes):
    return {cells(it["phandle"])[0]: it for it in nodes.values() if "phandle" in it}


def loose_links(nodes):
    known = by_phandle(nodes)
    return [f"{path} is not linked both ways" for path, it in nodes.items()
            if "remote-endpoint" in it and
            known[cells(it["remote-endpoint"])[0]].get("remote-endpoint", 0) != it.get("phandle")]


def shared_pins(nodes):
    """A Raspberry Pi numbers its pins as GPIOs. On an i.MX, each has its own register."""
    known, users = by_phandle(nodes), {}
    for path, node in nodes.items():
        if node.get("status", b"okay\0") != b"okay\0" or path == "/__symbols__":
            continue
        pins = []
        if node.get("pinctrl-names", b"").startswith(b"default\0"):
            for group in (known[it] for it in cells(node.get("pinctrl-0", b""))):
                pins += cells(group.get("brcm,pins", b"")) + cells(group.get("fsl,pins", b""))[::6]
        for chip, line, *_ in (cells(node[it]) for it in node if it.endswith("-gpios")):
            if b"brcm,bcm2711-gpio" in known[chip].get("compatible", b""):
                pins.append(line)
        for pin in pins:
            users.setdefault(pin, []).append(path)
    return [f"pin {pin} is used by {' and '.join(paths)}" for pin, paths in users.items()
            if len(paths) > 1]


def wrong_clocks(nodes):
    """The limit and the ratios are those of the driver fsl-ldb."""
    if LDB not in nodes:
        return []
    links = sum("remote-endpoint" in nodes[f"{LDB}/ports/port@{it}/endpoint"] for it in (1, 2))
    pixel_hz, = cells(nodes["/dmd/display-timings/timing0"]["clock-frequency"])
    pll_hz = cells(nodes[LDB]["assigned-clock-rates"])[1]
    return [text for text, wrong in [("too fast for the links", pixel_hz > links * 80_000_000),
                                     ("the PLL does not divide", pll_hz % (7 * pixel_hz))] if wrong]


class Trees:
    def __init__(self, folder):
        linux = harness.setup("linux-source")["LINUX_SOURCE"]
        self.folder, self.schemas = folder, folder / "schemas.json"
        run("make", "-sC", SOCS, f"LINUX={linux}", f"O={folder}")
        assert dt("mk-schema", "-j", "-o", self.schemas, *SCHEMAS,
                  *(linux / f"Documentation/devicetree/bindings/{it}.yaml"
                    for it in KERNEL_SCHEMAS)) == ""

    def faults(self, example, *changes):
        """Each change is the arguments of an fdtput."""
        dtb = shutil.copy(self.folder / f"{example}.dtb", self.folder / "changed.dtb")
        for change in changes:
            run("fdtput", dtb, *change.split())
        nodes, base = read(dtb), read(self.folder / f"{BASES[example]}.base")

        # Only what the overlay has added or changed counts. The boards have faults of their own.
        touched = [path for path in nodes if nodes[path] != base.get(path)]
        names = {path.rpartition("/")[2] for path in touched}
        names |= {it.split("/port")[0].rpartition("/")[2] for it in touched}
        said = dt("validate", "-s", self.schemas, dtb)
        assert "Traceback" not in said, said
        messages = [it for it in said.split(f"{dtb}: ")[1:]
                    if it.split(":")[0].split(" ")[0].rpartition("/")[2] in names]
        return messages + loose_links(nodes) + shared_pins(nodes) + wrong_clocks(nodes)


@pytest.fixture(scope="module")
def trees(tmp_path_factory):
    return Trees(tmp_path_factory.mktemp("socs"))


def test_each_example_is_checked_and_marked():
    assert sorted(it.stem for it in SOCS.glob("*.dtso")) == sorted(BASES)
    assert all("NOT RUN ON HARDWARE" in it.read_text() for it in SOCS.glob("*.dtso"))


@pytest.mark.parametrize("example", BASES)
def test_example(example, trees):
    assert trees.faults(example) == []


@pytest.mark.parametrize("example, mistakes", [
    ("imx8mp-two-links", {
        "-d /dmd/ports/port@1 dual-lvds-even-pixels": "dmd: ports:",
        f"-d {LDB}/ports/port@2/endpoint remote-endpoint": "port@1/endpoint is not linked",
        f"-ts {LDB} clock-names lvds": "'ldb' was expected",
        "-tu /dmd/display-timings/timing0 clock-frequency 150000000": "too fast for the links",
        f"-tu {LDB} assigned-clock-rates 0 1039500000": "the PLL does not divide"}),
    ("rpi4-dpi", {
        "-ts /soc/i2c@7e804000 status okay": "pin 2 is used by",
        "-d /i2c-mux0/i2c@1/gpio@20 gpio-controller": "'gpio-controller' is a",
        "-tu /dmd/display-timings/timing0 hsync-active 2": "hsync-active"}),
    ("kv260", {"-d /axi/display-controller@a0000000 dma-names": "'dma-names' is a required"}),
], ids=["imx8mp", "rpi4", "kv260"])
def test_mistakes_are_found(example, mistakes, trees):
    found = "\n".join(trees.faults(example, *mistakes))
    assert [it for it in mistakes.values() if it not in found] == [], found
