# SPDX-License-Identifier: GPL-2.0-only
"""Each way in which a link can fail, against the model's light. Times are the board's own."""

import json
import shutil
from errno import ECANCELED

import pytest

import long_sets
from harness import TOP, Board

pytestmark = pytest.mark.skipif(not long_sets.FULL, reason="a long set")


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000"], kernel="stock") as board:
        for name in "host/serve_client.py", "system/serve_guest.py":
            shutil.copy(TOP / "tests" / name, board.share)
        yield board


def fail(board, how):
    """For how long the light went on after the failure, and what the client saw."""
    before = board.report()
    seen = json.loads(board.run(f"python3 serve_guest.py '{how}'").stdout)
    after = json.loads((board.share / "report.json").read_text())
    seen["total"] = (after["lit_ns"] - before["lit_ns"]) / 1e9
    print(how, seen)
    return seen["total"] - seen["lit"], seen


@pytest.mark.parametrize("how, least, most, wanted", [
    ("drop", 0, 0.1, {"exit": 0}),
    ("deaf", 0, 0.1, {"exit": 0}),
    ("kill", 0, 0.1, {"exit": -9}),
    ("hang", 0.8, 1, {}),
    ("silence", 0.65, 0.8, {"exit": None, "fault": "none"}),
    ("endless waiting silence", 0.65, 0.8, {"result": -ECANCELED}),
    ("unread", 0.65, 0.8, {"exit": None, "fault": "none"}),
    ("blocked drop", 0, 0.3, {"exit": 0}),
    ("blocked silence", 0.65, 1, {"fault": "stopped"}),
    ("blocked kill", 0, 1, {"exit": -9}),
    ("blocked alive drop", 0, 0.1, {"exit": 0}),
    ("stream stop", 0, 0.1, {"status": ["none", "waiting", 1], "waiting": 4}),
    ("stream drop", 0, 0.1, {"exit": 0}),
    ("finish drop", 0, 0.1, {"exit": 0}),
    ("finish endless silence", 0.65, 0.8, {"result": -ECANCELED}),
    ("finish sequence hang", 0.8, 1, {}),
    ("finish briefly sequence drop", 1.95, 2.1, {"exit": 0}),
    # Heartbeats go on, and must not renew the client's own time. Its own renewals must.
    ("own", 0.25, 0.35, {"fault": "dead-man"}),
    ("own renewed", 0.25, 0.35, {"fault": "dead-man"}),
    ("own long renewed", 1.95, 2.05, {"fault": "dead-man"}),
    ("own long hang", 0.8, 1, {}),
    ("own long finish sequence drop", 1.95, 2.05, {"exit": 0}),
])
def test_the_light_ends_in_time(board, how, least, most, wanted):
    seconds, seen = fail(board, how)
    assert least - 0.02 < seconds < most
    assert {name: seen[name] for name in wanted} == wanted


@pytest.mark.parametrize("how", ["drop", "silence"])
def test_a_queue_may_finish_and_then_holds_no_light(board, how):
    _, seen = fail(board, f"finish sequence {how}")
    assert 6 <= seen["total"] < 6.1 and seen.get("result", 0) == 0


def test_pipelined_pushes_keep_a_stream_fed(board):
    _, seen = fail(board, "fast drop")
    assert seen["gaps"] == 0 and seen["total"] == pytest.approx(2, abs=1e-6)


def test_video_ends_too(board):
    _, seen = fail(board, "finish video silence")
    assert "fell silent" in seen["warning"] and 1 < seen["total"] < seen["lit"] + 1
