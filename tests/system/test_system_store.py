# SPDX-License-Identifier: GPL-2.0-only
"""A serializer whose store is in the SoC's memory, and which the SoC holds in reset."""

import pytest

from harness import Board
from system.kms_shell import Client

DRIVER = "/sys/bus/platform/drivers/dmd-drm"
GOOD = {"store-base": 0x6000_0000, "store-kib": 65536, "interface-minor": 2}
# More nodes for the same core, each with one mistake
WRONG_NODES = {
    "missing": ("", "memory-region is missing, the stores are in system memory at 0x60000000"),
    "mapped": ("mapped", "which must have reg and no-map"),
    "floating": ("floating", "which must have reg and no-map"),
    "late": ("late", "memory-region is /late, which was not reserved at boot"),
    "clashing": ("clashing", "which is in use"),
}
OVERLAY = """
    / { late: late { reg = <0 0x60000000 0 0x4000000>; no-map; }; };
    &{/reserved-memory} {
        mapped: mapped@58000000 { reg = <0 0x58000000 0 0x4000000>; };
        floating: floating { size = <0 0x100000>; no-map; };
        /* The kernel's own image is in this one. */
        clashing: clashing@40000000 { reg = <0 0x40000000 0 0x4000000>; no-map; };
    };""" + "".join(f"""
    / {{ {name}@b000000 {{
        compatible = "dmd-drm,serializer";
        reg = <0 SERIALIZER_BASE 0 SERIALIZER_BYTES>;
        resets = <&reset 0>;
        {f"memory-region = <&{region}>;" if region else ""}
    }}; }};""" for name, (region, _) in WRONG_NODES.items())


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000"], "stock", OVERLAY, extras=["system-store"]) as board:
        yield board


def probe(board, node="display-controller", **world):
    """What the driver says against the node, or None if it binds."""
    board.run(f"echo b000000.display-controller >{DRIVER}/unbind; dmesg -C", check=False)
    for name, value in (GOOD | {key.replace("_", "-"): it for key, it in world.items()}).items():
        board.set(name, value)
    board.run(f"echo b000000.{node} >{DRIVER}/bind", check=False)
    bound = board.run(f"ls {DRIVER}").stdout
    return None if f"b000000.{node}" in bound else board.run("dmesg").stdout


def shows_a_picture(board):
    with Client(board) as client:
        picture = client.picture(0)
        client.modeset(0)
        board.sleep(0.5)
        return client.shows(picture)


def test_it_is_released_from_reset_and_takes_its_region(board):
    assert "60000000-63ffffff : b000000.display-controller" in board.run("cat /proc/iomem").stdout
    assert shows_a_picture(board)


def test_a_running_core_is_not_reset(board):
    """The line may reach the DMA controller and the bus too."""
    assert probe(board) is None
    assert board.report()["core_resets"] == 1


@pytest.mark.parametrize("world, says", [
    ({"store_kib": 65540}, "65540 KiB at 0x60000000"),
    ({"store_base": 0x6000_1000}, "65536 KiB at 0x60001000"),
    ({"store_base": 0x5fff_f000, "store_kib": 32768}, "32768 KiB at 0x5ffff000"),
    ({"store_base": 0x8_6000_0000}, "65536 KiB at 0x860000000"),
    ({"store_kib": 65540, "interface_minor": 1}, "65540 KiB at 0x60000000"),
], ids=["larger", "above", "below", "high-word", "larger-1.1"])
def test_a_store_outside_the_region_is_refused(board, world, says):
    sent = board.report()["stream_bytes"]
    assert (f"the stores take {says}, memory-region has 65536 KiB at 0x60000000"
            in probe(board, **world))
    assert board.report()["stream_bytes"] == sent


@pytest.mark.parametrize("world", [{"store_base": 0x6200_0000, "store_kib": 32768},
                                   {"interface_minor": 1}], ids=["upper-half", "1.1"])
def test_a_store_within_the_region_is_taken(board, world):
    assert probe(board, **world) is None


@pytest.mark.parametrize("node", WRONG_NODES)
def test_a_wrong_region_is_refused(board, node):
    base = 0x4000_0000 if node == "clashing" else GOOD["store-base"]
    assert WRONG_NODES[node][1] in probe(board, node, store_base=base)
