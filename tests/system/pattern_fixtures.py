# SPDX-License-Identifier: GPL-2.0-only
"""A DLP7000 for each test module that imports these, and a new client for each test."""

from collections.abc import Iterator

import pytest

from harness import Board
from system.patterns import Projector


@pytest.fixture(scope="module", name="board")
def board_fixture(request: pytest.FixtureRequest) -> Iterator[Board]:
    """The module names its KERNEL."""
    with Board(parts=["dlp7000"], kernel=request.module.KERNEL) as board:
        yield board


@pytest.fixture(name="dmd")
def dmd_fixture(board: Board) -> Iterator[Projector]:
    dmd = Projector(board)
    yield dmd
    dmd.kill()
    board.record("exposures", 0)
    assert board.take_violations() == []
