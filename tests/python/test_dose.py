# SPDX-License-Identifier: GPL-2.0-only
"""What the library says was shown, against the light that the model recorded."""

import json
import os
import re
import shlex
import shutil
import textwrap
import zlib
from pathlib import Path
from types import SimpleNamespace

import pytest

import long_sets
from harness import Board
from python.comparison import compare, compare_video
from python.random_jobs import KINDS
from system.patterns import MS, US
from system.test_patterns_control import SUSPEND

# How often the driver reads the serializer, with a tick of the kernel's timer
POLL_NS = 20 * MS
# With readings that far apart, on the model's bus
TIME_DOUBT_NS = 4 * US
# Of the guest's patterns, in their order
CRCS = [zlib.crc32(bytes([number + 1]) * 768 * 128) for number in range(16)]
# A DLP7000's
LOAD_NS = 30720


def furnish(board):
    for name in "guest_doses.py", "guest_times.py":
        shutil.copy(Path(__file__).with_name(name), board.share)
    shutil.copytree(Path(__file__).with_name("doses"), board.share / "doses")
    return board


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000"], kernel="stock") as board:
        yield furnish(board)


def time_errors(start, doubt, seen):
    """Each time that is not lost is as near the model's as it claims to be."""
    assert len(start) == len(seen)
    known = [(abs(it - true), most) for it, most, true in zip(start, doubt, seen) if it is not None]
    assert [it for it in known if it[0] > it[1]] == []
    return [error for error, _ in known]


def check_times(trial, first, start, doubt, seen):
    time_errors(start, doubt, seen)
    assert first == trial.first and all(it < TIME_DOUBT_NS for it in doubt)
    for index, until, woken_ns in trial.notes.get("woken", []):
        assert woken_ns > start[index] + (until == "ended") * trial.exposure * 0.999e9


def check(trial, preludes, held, dose, status, errors, warnings, pulses, times, seen,
          most_doubt_ns=0):
    ns = {name: round((dose[name] or 0) * 1e9)
          for name in ("lit", "cut", "doubt", "gap_time", "held_gap_time")}
    trial = SimpleNamespace(**trial)
    exposure_ns = round(trial.exposure * 1e9)
    whole = sum(marked or (lit == exposure_ns and not held) for _, lit, marked, _ in seen)
    cut_ns = sum(lit for _, lit, _, _ in seen[whole:])

    assert ns["doubt"] <= most_doubt_ns
    assert ns["lit"] == pytest.approx(sum(it[1] for it in seen), abs=US + ns["doubt"])
    assert dose["exposures"] == whole and ns["cut"] == pytest.approx(cut_ns, abs=US + ns["doubt"])
    assert (dose["cut"] is None) == (not cut_ns)
    assert trial.replaced or trial.closed or status["exposures"] == whole
    assert [it[3] for it in seen] == (trial.crcs or CRCS)[:len(seen)]
    check_times(trial, **times)
    assert dose["resume_from"] == trial.first + whole
    assert dose["resume_lit"] == pytest.approx((dose["cut"] or 0) + trial.lit_before * (not whole))
    # The last may have been cut, or held until a commit.
    if trial.one_pulse:
        slack_ns = held * most_doubt_ns and most_doubt_ns + US
        assert pulses[:-1] == [[[start_ns, pytest.approx(lit_ns, abs=slack_ns)]]
                               for start_ns, lit_ns, _, _ in seen[:-1]]
    if cut_ns or whole < dose["asked"]:
        assert any(re.search(rf"\b{whole} of \d+ exposures", it) for it in warnings + errors)
    if not trial.finishes:
        return

    assert (whole, errors) == (trial.count, [])
    assert trial.triggers in (None, dose["triggers"])
    assert status["early_triggers"] == dose["early_triggers"] + dose["dry_triggers"]
    assert bool(dose["warning"]) == bool(ns["held_gap_time"] or dose["dry_triggers"])
    assert not dose["warning"] or dose["warning"] in warnings
    if trial.steady:
        steps = [b[0] - a[0] for a, b in zip(seen, seen[1:])]
        delays = [it - min(steps) for it in steps if it > min(steps)]
        assert dose["gaps"] == status["gaps"] == len(delays)
        assert ns["gap_time"] == pytest.approx(sum(delays), abs=US)
        assert ns["held_gap_time"] == ns["gap_time"] * held


@pytest.mark.parametrize("seed", range(long_sets.size(1, 10, "DOSES")))
def test_the_account_is_the_light_that_was_shown(board, seed):
    rounds = long_sets.size(1, 4, "DOSE_ROUNDS")
    only = os.environ.get("DOSE_ONLY", "")
    command = f"python3 guest_doses.py {seed} {rounds} {shlex.quote(SUSPEND)} {only}"
    lines = board.run(command).stdout
    runs = list(map(json.loads, lines.splitlines()))
    for run in runs:
        print(json.dumps(run))
    for run in runs:
        check(**run)
    if only:
        return
    assert sum(bool(it["dose"]["cut"]) for it in runs) > 2
    assert all(any(it["dose"][name] for it in runs) for name in ("held_gap_time", "dry_triggers"))
    print("worst error of lit time, in ns:",
          max(abs(round(it["dose"]["lit"] * 1e9) - sum(row[1] for row in it["seen"]))
              for it in runs))


@pytest.mark.skipif(not long_sets.size(0, 1, "CONSTANT_DOSES"), reason="FULL=1 runs it")
def test_the_account_is_the_constant_light_that_left():
    # The light follows each reset at once, so that it has the times of the trigger output.
    with Board(["dlp7000"], kernel="stock", light="constant",
               world={"mirror-crossing-us": 0}) as board:
        furnish(board)
        runs = [json.loads(line) for seed in range(long_sets.size(1, 3, "CONSTANT_DOSES"))
                for line in board.run(f"LIGHT=constant python3 guest_doses.py {seed} 1 "
                                      f"{shlex.quote(SUSPEND)}").stdout.splitlines()]
        # A failing supply parks the mirrors sooner than any shutter closes.
        assert {it["rule"] for it in board.take_violations()} <= {"light-parked"}
    for run in runs:
        print(json.dumps(run))
    for run in runs:
        ends_by_itself = run["trial"]["finishes"] and not run["held"]
        check(**run, most_doubt_ns=0 if ends_by_itself else LOAD_NS)
    assert sum(bool(it["dose"]["cut"]) for it in runs) > 2


def test_the_simulator_gives_the_light_and_the_times_of_the_model(board, dmd_drm):
    with dmd_drm.open("sim:dlp7000") as dmd:
        compare(board, dmd, 0, long_sets.size(len(KINDS), 160, "COMPARED_JOBS"))


@pytest.mark.parametrize("seed", range(long_sets.size(1, 12, "VIDEO_CASES")))
def test_so_it_does_for_video(board, dmd_drm, seed):
    with dmd_drm.open("sim:dlp7000") as dmd:
        compare_video(board, dmd, seed)


@pytest.mark.skipif(not long_sets.size(0, 1, "COMPARED_BOARDS"), reason="FULL=1 runs it")
@pytest.mark.parametrize("seed, part, light", [
    (1, "dlp7000", "constant"), (2, "dlp670re", "gated"), (3, "dlp651le", "gated"),
    (4, "dlp470te", "constant"), (5, "dlp800re", "gated")])
def test_so_it_does_for_other_parts_and_lights(dmd_drm, seed, part, light):
    # The simulator's mirrors cross at the instant of their reset.
    with Board([part], kernel="stock", light=light, world={"mirror-crossing-us": 0}) as board, \
         dmd_drm.open(f"sim:{part},{light}") as dmd:
        compare(board, dmd, seed, 2 * len(KINDS))


@pytest.fixture(scope="module")
def timed(board):
    return json.loads(board.run("python3 guest_times.py").stdout)


@pytest.mark.parametrize("name, count", [("fast", 1500), ("slow", 40), ("closed loop", 8)])
def test_times_follow_the_drift_and_the_wrap(timed, name, count):
    errors = time_errors(**timed[name])
    print("worst error and doubt, in ns:", max(errors), max(timed[name]["doubt"]))
    assert len(errors) == count and max(timed[name]["doubt"]) < TIME_DOUBT_NS


def test_times_that_were_overwritten_are_lost(timed):
    assert 1000 < len(time_errors(**timed["slow bus"])) < 4000 == len(timed["slow bus"]["start"])

    many = timed["too many"]
    assert (many["count"], many["lost"], many["last"]) == (66000, list(range(66000 - 65536)), True)
    assert many["steps"] == pytest.approx([many["period"]] * 2, abs=1e-6)


def test_times_are_those_of_the_run_that_is_asked_for(timed):
    assert timed["previous"] == [66000, 1] and timed["before the first batch"] <= 1


@pytest.mark.parametrize("until, after_ns", [("begun", 0), ("ended", 2 * MS - 20 * US)])
def test_an_interrupt_ends_the_wait_for_an_exposure(timed, until, after_ns):
    seen = timed[f"until {until}"]["seen"]
    delays = [ns - seen[int(index)] - after_ns for index, ns in timed[until].items()]
    print("delays, in ns:", sorted(delays))
    # Each comes within the next exposure, which the driver's readings are too rare for.
    assert len(delays) == 12 and all(0 < it < 2 * MS for it in delays)


def test_a_wait_for_an_exposure_says_why_it_fails(timed):
    *told, fault = timed["told"]
    assert told == ["Refused: there is no exposure 9: the run begins with number 10",
                    "Refused: there is no exposure 13: the run ends with number 12",
                    "Timeout: exposure 10 has not ended in 0.01 s",
                    "Refused: there is no exposure 9: the run begins with number 10",
                    "Refused: the run was over before exposure 11 had ended"]
    assert re.match("Fault: .* power-good", fault)


def python(board, code):
    (board.share / "code.py").write_text(
        "import os, subprocess, time, numpy as np, dmd_drm\n"
        "dmd = dmd_drm.open(); mask = np.ones(dmd.shape, bool)\n" + textwrap.dedent(code))
    return board.run("python3 -u ./code.py 2>&1; true").stdout


DRY_STREAM = """
    def edge():
        subprocess.run(["boardctl", "set", "trigger", "1"])

    def source(give):
        yield mask
        for _ in range(3):
            time.sleep(0.03)
            give()
        time.sleep(0.03)
        yield from [mask] * 2

    for give, kind, drop in (dmd.trigger, "software", 0), (edge, "rising", 0), (edge, "rising", 1):
        run = dmd.stream(source(give), exposure=1e-3, level=0.3, trigger_in=True, edge=kind,
                         batch=1, drop_early=bool(drop))
        try:
            run.wait(0.4)
        except dmd_drm.Timeout:
            print("timeout", end=" ")
        print("counts", dmd.status().exposures, dmd.status().early_triggers)
    """


def counts(text):
    return re.findall(r"(?:timeout )?counts \d+ \d+", text)


def test_triggers_for_a_dry_stream_are_counted_and_served(board):
    text = python(board, DRY_STREAM)
    assert counts(text) == ["counts 3 2", "counts 3 2", "timeout counts 1 2"]
    assert "2 triggers came while the stream was dry, and had to wait" in text
    assert "2 triggers came while the stream was dry, and showed nothing" in text


@pytest.mark.parametrize("end, told", [("os.kill(os.getpid(), 9)", False), ("", True)])
def test_a_program_that_ends_in_an_exposure_leaves_its_dose(board, end, told):
    board.record("exposures")
    text = python(board, f"dmd.play([mask] * 2, exposure=0.2, level=0.3); time.sleep(0.25); {end}")
    assert ("1 of 2 exposures were shown in full, and the next was cut" in text) == told

    run = json.loads(board.run("dmdctl status --json").stdout)["heads"][0]["last_run"]
    assert (run["exposures"], run["stopped"], run["doubt_ns"]) == (1, True, 0)
    assert run["cut_ns"] == pytest.approx(board.exposures()[1]["lit_ns"], abs=US)


def test_status_names_the_exposure_of_a_job_that_is_killed_in_it_twice(board):
    board.record("exposures")
    python(board, """
        dmd.close()
        for nap in 0.25, 0.05:
            if not os.fork():
                dmd = dmd_drm.open()
                dose = dmd.dose()
                first, lit = (17, 0) if nap > 0.2 else (dose.resume_from, dose.resume_lit)
                dmd.play([mask] * 20, exposure=0.2, level=0.3, start=first, already_lit=lit)
                time.sleep(lit + nap)
                os.kill(os.getpid(), 9)
            os.wait()
        """)
    run = json.loads(board.run("dmdctl status --json").stdout)["heads"][0]["last_run"]
    assert (run["last_exposure"], run["last_in_full"], run["resume_from"]) == (18, False, 18)
    _, *parts = (it["lit_ns"] for it in board.exposures() if it["lit_ns"])
    assert len(parts) == 2 and run["resume_lit_ns"] == pytest.approx(sum(parts), abs=2 * US)
    assert re.search(r"resume with --from\W+18\n", board.run("dmdctl status").stdout)


def test_dmdctl_tells_of_an_exposure_that_a_fault_has_cut_short(board):
    (board.share / "on.pbm").write_bytes(b"P4 1024 768\n" + bytes(768 * 128))
    board.record("exposures")
    text = board.run("dmdctl play on.pbm --repeat 100 --exposure 50ms --level 30% "
                     "--run 'sleep 0.12; boardctl set underrun 1; sleep 0.2' 2>&1; true").stdout
    shown = sum(it["lit_ns"] == 50 * MS for it in board.exposures())
    assert f"{shown} of 100 exposures were shown in full" in text
    assert f"Played {shown} exposures" in text and 1 < shown < 10


# This is last, since it leaves the board with that serializer.
def test_an_older_serializer_tells_its_doubts(board):
    board.run("modprobe -r dmd-drm")
    board.set("interface-minor", 1)
    board.run("modprobe dmd-drm")
    text = python(board, DRY_STREAM + """
    for call in dmd.times, lambda: dmd.wait_exposure(0):
        try:
            call()
        except dmd_drm.Refused as error:
            print(error)
    """)
    assert counts(text) == ["timeout counts 1 2", "timeout counts 1 0", "timeout counts 1 0"]
    assert text.count("cannot time its exposures, which needs driver and serializer 1.2") == 2
    assert "loses the trigger edges of that time" in text

    board.record("exposures")
    text = python(board, """
        dmd.play([mask], exposure=0.02, level=0.3)
        for call in (dmd.pause, lambda: dmd.stop("pass"),
                     lambda: dmd.play([mask], exposure=1e-3, trigger_in=True, edge="high")):
            try:
                call()
            except dmd_drm.Refused as error:
                print(error)
        dmd.queue([mask], exposure=0.01, level=0.3).wait()
        """)
    assert text.count("which needs serializer 1.2") == 3
    assert [it["lit_ns"] for it in board.exposures() if it["planes"]] == [20 * MS, 10 * MS]

    for fault in ["power-fail", "underrun", "power-good"][:long_sets.size(1, 3, "DOSE_ROUNDS")]:
        board.record("exposures")
        text = python(board, f"""
            run = dmd.play([mask] * 40, exposure=0.0123, level=0.3)
            for value in 1, 0:
                time.sleep(0.1)
                subprocess.run(["boardctl", "set", "{fault}", str(value ^ {fault == 'power-good'})])
            print(dmd.dose().lit * 1e9, dmd.dose().doubt * 1e9, flush=True)
            os._exit(0)
            """)
        lit_ns, doubt_ns = map(float, text.split())
        error_ns = abs(lit_ns - sum(it["lit_ns"] for it in board.exposures()))
        print(fault, error_ns, doubt_ns)
        assert error_ns <= doubt_ns + 2 * US and doubt_ns <= POLL_NS
