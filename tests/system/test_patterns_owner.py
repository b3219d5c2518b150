# SPDX-License-Identifier: GPL-2.0-only
"""A sequence belongs to the file that set it."""

import numpy as np
import pytest

from harness import Board
from system.patterns import MS, Projector, entry

WHITE, GREY = 0xffffff, 0xbcbcbc


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000"], "stock", fbdev=True) as board:
        yield board


@pytest.fixture
def dmd(board):
    """Has played one exposure, and holds a picture of the strip's format."""
    with Projector(board) as dmd:
        for number, colour in enumerate([WHITE, GREY]):
            dmd.strip(np.full((1, dmd.rows, dmd.columns), colour, "<u4"), "XR24", number)
        assert dmd.play(dmd.blob([entry(0, 20 * MS)]))[-1]["lit_ns"] == 20 * MS
        board.record("exposures")
        yield dmd
    assert board.take_violations() == []


def expect_video(board):
    board.sleep(0.1)
    assert board.report()["frame_ns"] == pytest.approx(1e9 / 60, rel=1e-3)
    assert not [it for it in board.exposures() if it["marked"]]
    board.record("exposures", 0)


@pytest.mark.parametrize("words", ["pageflip 1", "setcrtc 1", "commit 0 strip 1", "restore 1"])
def test_another_master_gets_video(board, dmd, words):
    dmd.do("master", 1)
    dmd.do(words)
    expect_video(board)
    assert board.capture(region=(0, 0, 8, 8)) == pytest.approx(0.5, abs=0.01)


def test_the_console_gets_video(board, dmd):
    dmd.do("master", -1)
    board.run("echo 0,0 >/sys/class/graphics/fb0/pan")
    expect_video(board)


def test_the_owner_keeps_it_while_another_master_only_looks(board, dmd):
    dmd.do("master", 1)
    dmd.do("master", 0)
    assert dmd.do("restore", 1) != [0]
    board.sleep(0.1)
    assert [it["lit_ns"] for it in board.exposures()] == [20 * MS]


LESSOR, LESSEE = 0, 1


def start_as_lessee(board, dmd, strips_of, repeat):
    """Closing a file removes its framebuffers, so the strips may be the other file's."""
    dmd.do("lease")
    dmd.do("as", strips_of)
    for number, colour in enumerate([WHITE, GREY]):
        dmd.strip(np.full((1, dmd.rows, dmd.columns), colour, "<u4"), "XR24", number)
    dmd.do("as", LESSEE)
    dmd.start(dmd.blob([entry(0, 20 * MS)], repeat=repeat))
    board.sleep(0.05)


@pytest.mark.parametrize("end, strips_of", [
    ("revoke", LESSOR), (f"close {LESSEE}", LESSOR), (f"close {LESSOR}", LESSEE)])
def test_a_sequence_ends_with_its_lease(board, end, strips_of):
    with Projector(board) as dmd:
        start_as_lessee(board, dmd, strips_of, repeat=0)
        assert dmd.progress()["state"] == "running"
        dmd.do(end)
        before = board.report()["lit_ns"]
        board.sleep(0.1)
        assert board.report()["lit_ns"] == before
        assert dmd.progress()["state"] == "none"

        if strips_of == LESSOR:
            board.record("exposures")
            dmd.do("as", LESSOR)
            dmd.do("commit 0 strip 1")
            expect_video(board)


@pytest.mark.parametrize("words", ["pageflip 1", "restore 1"])
def test_a_lessor_fires_no_exposure_of_its_lessee(board, words):
    with Projector(board) as dmd:
        start_as_lessee(board, dmd, LESSOR, repeat=1)
        board.record("exposures")
        dmd.do("as", LESSOR)
        dmd.do(words)
        expect_video(board)
