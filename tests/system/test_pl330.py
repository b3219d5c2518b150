# SPDX-License-Identifier: GPL-2.0-only
"""Uploads through QEMU's own PL330 and Linux's pl330 driver, into the serializer's data port."""

import numpy as np
import pytest

from harness import Board
from long_sets import FULL
from system.kms_shell import EVENT, NONBLOCK, Client
from system.patterns import FOLLOW, MS, Projector, crcs, entries, noise_bits, periods, shown

SHORT_BURSTS = "&serializer { reg-io-width = <4>; /delete-property/ dmd-drm,burst-bytes; };"
BOARDS = {"arm64": {}}
if FULL:
    BOARDS |= {
        "arm": {"cpu": "arm"},
        "oldest": {"kernel": "oldest"},
        "newest": {"kernel": "newest"},
        # The PL330 has 32 address lines, and the other head keeps its AXI DMA.
        "4-GiB": {"parts": ["dlp7000"] * 2, "extras": ["0:pl330"], "memory_mib": 4096,
                  "overlay": SHORT_BURSTS},
    }


@pytest.fixture(scope="module", params=BOARDS)
def board(request):
    with Board(**{"parts": ["dlp7000"], "kernel": "stock", "extras": ["pl330"]} |
               BOARDS[request.param]) as board:
        yield board


def sent(board):
    report = board.report()
    return np.array([report["port_bytes"], report["stream_bytes"]])


@pytest.mark.parametrize("fault", ["dma-error", *(["dma-stall", "dma-irq-lost"] if FULL else [])])
def test_video_and_an_upload_that_fails(board, fault):
    """pl330 reports a channel's fault as the end of the transfer."""
    with Client(board) as client:
        pictures = [client.picture(it, seed=it) for it in range(2)]
        before = sent(board)
        client.modeset(0)
        assert client.shows(pictures[0])
        through_port, stored = sent(board) - before
        assert through_port > stored > 24 * 1024 * 768 // 8

        board.run("dmesg -C")
        board.set("dma-fault-after-bytes", 100_000)
        board.set(fault, 1)
        client.flip(1, flags=NONBLOCK | EVENT)
        client.do("wait")
        # The flip is pipelined, so its event comes before the driver gives up.
        board.sleep(0.6)
        assert client.shows(pictures[0])
        said = board.dmesg()
        assert "upload failed" in said and ("Reset Channel" in said) == (fault == "dma-error")

        board.set(fault, 0)
        client.flip(1, *client.damage((0, 0, 1, 1)))
        assert client.shows(pictures[1])

        # The program that played during the fault is sent again, and only once.
        counts = [sent(board)[1]]
        for it in range(2):
            client.flip(it)
            counts.append(sent(board)[1])
        again, usual = np.diff(counts)
        assert again > usual


def test_a_stream(board):
    """Each set is new, and is read from its strip while the one before plays."""
    bits = noise_bits(120 if FULL else 20)
    with Projector(board) as dmd:
        board.run("dmesg -C")
        board.record("exposures")
        for number, patterns in enumerate(bits.reshape(-1, 4, *bits.shape[1:])):
            dmd.strip(patterns, number=number % 3)
            dmd.start(dmd.blob(entries(range(4), exposure=10 * MS), FOLLOW), strip=number % 3)
            dmd.do("await", "queued", 0, 1000)
        dmd.await_state("done")
    exposures = board.exposures()
    assert shown(exposures) == crcs(bits) and len(periods(exposures)) == 1
    assert "upload failed" not in board.dmesg()
