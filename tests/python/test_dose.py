# SPDX-License-Identifier: GPL-2.0-only
"""What the library says was shown, against the light that the model recorded."""

import json
import shlex
import shutil
import textwrap
from pathlib import Path

import pytest

import long_sets
from harness import Board
from system.patterns import MS, US
from system.test_patterns_control import SUSPEND

# How often the driver reads the serializer, with a tick of the kernel's timer
POLL_NS = 20 * MS


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000"], kernel="stock") as board:
        shutil.copy(Path(__file__).with_name("guest_doses.py"), board.share)
        yield board


def check(kind, ending, count, exposure_ns, dose, status, errors, warnings, seen):
    ns = {name: round((dose[name] or 0) * 1e9)
          for name in ("lit", "cut", "doubt", "gap_time", "held_gap_time")}
    held, slack = kind == "held stream", ns["doubt"] + US
    whole = sum(marked or (lit == exposure_ns and not held) for _, lit, marked in seen)
    cut_ns = sum(lit for _, lit, _ in seen[whole:])

    assert ns["lit"] == pytest.approx(sum(lit for _, lit, _ in seen), abs=slack)
    if ending in ("wait", "stop", "replace", "suspend") and kind not in ("triggers", "edges"):
        assert ns["doubt"] == 0
    if ending == "wait":
        assert (whole, ns["doubt"], errors) == (count, 0, [])
    assert ns["doubt"] <= POLL_NS
    # If an exposure's light may or may not have been over, it is reported as cut.
    if ns["doubt"] and dose["cut"] is not None and whole == dose["exposures"] + 1:
        whole, cut_ns = whole - 1, seen[whole - 1][1]
    assert dose["exposures"] == whole and ns["cut"] == pytest.approx(cut_ns, abs=slack)
    assert ending == "replace" or status["exposures"] == whole

    steps = [b[0] - a[0] for a, b in zip(seen, seen[1:])]
    if "stream" in kind and ending == "wait":
        delays = [it - min(steps) for it in steps if it > min(steps)]
        assert dose["gaps"] == status["gaps"] == len(delays)
        assert ns["gap_time"] == pytest.approx(sum(delays), abs=US)
        assert ns["held_gap_time"] == ns["gap_time"] * held
        assert bool(warnings) == bool(held and delays)
    elif ending == "wait":
        assert not warnings and dose["triggers"] == count * (kind != "play")
    if cut_ns or whole < dose["asked"]:
        assert f"{whole} of {dose['asked']} exposures" in " ".join(warnings + errors)


@pytest.mark.parametrize("seed", range(long_sets.size(1, 10, "DOSES")))
def test_the_account_is_the_light_that_was_shown(board, seed):
    count = long_sets.size(20, 40, "DOSE_RUNS")
    lines = board.run(f"python3 guest_doses.py {seed} {count} {shlex.quote(SUSPEND)}").stdout
    runs = list(map(json.loads, lines.splitlines()))
    for run in runs:
        print(json.dumps(run))
    for run in runs:
        check(**run)
    assert sum(bool(it["dose"]["cut"]) for it in runs) > 3
    assert any(it["dose"]["held_gap_time"] for it in runs)
    board.take_violations()


def python(board, code):
    (board.share / "code.py").write_text(
        "import os, subprocess, time, numpy as np, dmd_drm\n"
        "dmd = dmd_drm.open(); mask = np.ones(dmd.shape, bool)\n" + textwrap.dedent(code))
    return board.run("python3 -u ./code.py 2>&1; true").stdout


def test_triggers_for_a_dry_stream_and_a_death_are_reported(board):
    board.record("exposures")
    text = python(board, """
        def source(give):
            yield mask
            time.sleep(0.05); give(); time.sleep(0.05); give(); time.sleep(0.05)
            yield mask
        def edge():
            subprocess.run(["boardctl", "set", "trigger", "1"])

        for give, kind in (dmd.trigger, "software"), (edge, "rising"):
            run = dmd.stream(source(give), exposure=1e-3, level=0.3, trigger_in=True, edge=kind,
                             batch=1)
            try:
                run.wait(0.5)
            except dmd_drm.Timeout:
                print("counts", dmd.dose().triggers, dmd.dose().missed_triggers, dmd.dose().gaps)
        dmd.play([mask] * 2, exposure=0.2, level=0.3)
        time.sleep(0.3)
        os.kill(os.getpid(), 9)
        """)
    assert 0 <= text.find("1 trigger came while the stream was dry") < text.find("counts 1 1 1")
    assert 0 <= text.find("any trigger edge in that time was lost") < text.find("counts 1 0 1")

    run = json.loads(board.run("dmdctl status --json").stdout)["heads"][0]["last_run"]
    assert (run["exposures"], run["stopped"], run["doubt_ns"]) == (1, True, 0)
    assert run["cut_ns"] == pytest.approx(board.exposures()[-1]["lit_ns"], abs=US)
