# SPDX-License-Identifier: GPL-2.0-only
"""Buffers and the device go away under a sequence, with KASAN watching."""

from system.kms_shell import NONBLOCK, SERIALIZER
from system.pattern_fixtures import board_fixture, dmd_fixture  # noqa: F401
from system.patterns import (FOLLOW, MS, SECOND, WAIT, crcs, entries, entry, noise_bits, send_edges,
                             shown)

KERNEL = "debug"


def test_a_framebuffer_may_be_removed_while_it_is_queued(board, dmd):
    bits = noise_bits(4)
    dmd.strip(bits)
    other = noise_bits(4, seed=1)
    dmd.strip(other, number=1)
    board.record("exposures")
    dmd.start(dmd.blob(entries(range(4), flags=WAIT)))
    dmd.start(dmd.blob(entries(range(4)), FOLLOW), strip=1)
    dmd.do("remove", 0)
    send_edges(board, 4, 1000)
    assert shown(board.exposures()) == crcs([*bits, *other])

    # Removing the one that the DMA is still reading switches the CRTC off, as for any plane.
    board.record("exposures")
    board.set("dma-mb-per-second", 1)
    dmd.start(dmd.blob(entries(range(4), exposure=MS), repeat=0), strip=1, flags=NONBLOCK)
    assert board.exposures() == []
    dmd.do("remove", 1)
    board.set("dma-mb-per-second", 1600)
    board.sleep(0.1)
    assert set(shown(board.exposures())) <= set(crcs(other))
    assert not board.report()["light_on"]


def test_an_endless_wait_does_not_block_unbind(board, dmd):
    dmd.strip(noise_bits(1))
    dmd.start(dmd.blob([entry(0, flags=WAIT)], repeat=0))
    device = board.run(f"cd {SERIALIZER}; echo *.*").stdout.strip()
    before = board.report()["time_ns"]
    board.run(f"echo {device} >{SERIALIZER}/unbind")
    report = board.report()
    assert report["mirrors"] == "parked" and report["time_ns"] - before < SECOND

    dmd.kill()
    board.run(f"echo {device} >{SERIALIZER}/bind; sleep 1")
