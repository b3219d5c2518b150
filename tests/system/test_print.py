# SPDX-License-Identifier: GPL-2.0-only
"""Stage moves, kills and resumes, judged by the model's light. The first is the manual's print."""

import collections
import json
import shutil
import subprocess
import textwrap

import numpy as np
import pytest
from PIL import Image

import long_sets
from harness import TOP, Board
from system.patterns import MS, SECOND, crcs, shown

EXAMPLES = TOP / "tools/examples"
LAYERS = 40
RAMP = np.tile(np.arange(256, dtype=np.uint8), (768, 4))
FOUR = "cone/0.pbm cone/1.pbm cone/2.pbm cone/3.pbm"


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000"], kernel="stock",
               overlay="&dmd0 { dmd-drm,wear-averaging-sec = <60>; };") as board:
        subprocess.run([EXAMPLES / "cone.py", board.share / "cone"], check=True)
        shutil.copy(EXAMPLES / "printer.sh", board.share)
        Image.fromarray(RAMP).save(board.share / "ramp.png")
        board.layers = crcs(np.array(Image.open(board.share / f"cone/{it}.pbm"))
                            for it in range(LAYERS))
        yield board


def lines(text):
    return [json.loads(it) for it in text.splitlines()]


def exposures(board):
    """Without the dark one that a stop plays"""
    return [it for it in board.exposures() if it["lit_ns"]]


def layers_shown(board):
    return [board.layers.index(crc) for crc in shown(board.exposures())]


def doses(board):
    """For how long each layer has been lit"""
    lit = collections.Counter()
    for exposure in board.exposures():
        for plane in exposure["planes"]:
            lit[board.layers.index(plane["crc"])] += plane["lit_ns"]
    return lit


def last_run(board):
    return json.loads(board.run("dmdctl status --json").stdout)["heads"][0]["last_run"]


@pytest.mark.parametrize("lit, move, options", [(0.1, 0.1, "")] + long_sets.FULL * [
    (2, 8, ""), (2, 0, "--dark 8s"), (2, 8, "--stream")])
def test_a_print_survives_a_kill(board, lit, move, options):
    board.record("exposures")
    board.record("duty")
    board.run(f"""export MOVE_SECONDS={move}; job="cone --exposure {lit}s --level 30% {options}"
        rm -f stage.log; ./printer.sh start $job & sleep .1
        until grep -qsx 15 stage.log; do sleep {lit + move}; done
        until grep -qsx 17 stage.log; do sleep {lit / 10}; done
        sleep {move + lit / 2}; kill -KILL $!; wait""")
    run, before = last_run(board), doses(board)
    assert run["resume_from"] == 17 and 0.1 < run["resume_lit_ns"] / (lit * SECOND) < 0.9
    assert run["resume_lit_ns"] == pytest.approx(before[17], abs=1000)
    assert not board.report()["light_on"]

    result = board.run(f"MOVE_SECONDS={move} ./printer.sh resume cone --exposure {lit}s "
                       f"--level 30% {options}")
    assert not result.stdout and not result.stderr
    duty, error = board.duty(), [it / (lit * SECOND) - 1 for it in doses(board).values()]
    worst = int(board.run("cat /sys/class/hwmon/hwmon*/supervisor/worst_duty_ppm").stdout) / 1e6
    print(f"doses are within {np.abs(error).max():.1e}; mirrors were on for {duty.min():.2%} to "
          f"{duty.max():.2%}; the supervisor's worst is {worst:.2%}")
    assert list(doses(board)) == list(range(LAYERS)) and np.abs(error).max() < 0.001
    assert 0.45 < duty.min() and duty.max() < 0.55 and 0.45 < worst < 0.55

    told = lines((board.share / "exposures.jsonl").read_text())
    assert [(it["exposure"], it["whole"], it["lit_ns"]) for it in told] == [
        (it, True, round(lit * SECOND)) for it in range(LAYERS)]
    assert (board.share / "stage.log").read_text().split() == list(map(str, range(LAYERS)))


@pytest.mark.parametrize("options", ["--stream"] + long_sets.FULL * [""])
def test_the_command_runs_in_the_dark_and_its_failure_ends_the_job(board, options):
    folder = board.share / "$(touch run) `touch run`; touch run"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for it in range(4):
        shutil.copy(board.share / f"cone/{it}.pbm", folder)
    board.record("exposures")
    before = board.report()["lit_ns"]
    result = board.run(f"""dmdctl play '{folder.name}' --exposure 5ms --json {options} --between '
        ls -l /proc/$$/fd >fds; echo moved; sleep .05; boardctl report >report$DMD_EXPOSURE
        [ $DMD_EXPOSURE != 3 ] || exit 7'""", check=False)
    assert result.returncode == 7 and result.stderr.count("moved\n") == 3
    assert "ended with status 7, so exposure 3 was not lit" in result.stderr
    assert layers_shown(board) == [0, 1, 2] and last_run(board)["resume_from"] == 3
    for it in 1, 2, 3:
        report = json.loads((board.share / f"report{it}").read_text())
        assert report["lit_ns"] - before == it * 5 * MS
    fds = (board.share / "fds").read_text()
    assert not any(it in fds for it in ("/dev/dri", "/sys", "anon_inode"))
    assert not (board.share / "run").exists()

    starts = np.diff([it["start_ns"] for it in lines(result.stdout)])
    assert starts == pytest.approx(np.diff([it["start_ns"] for it in exposures(board)]), abs=5e4)


@pytest.mark.parametrize("options, first, expected", [
    ("", 3, [3]), ("--repeat 3", 6, [2, 3, 0, 1, 2, 3]), ("--repeat 3", 8, [0, 1, 2, 3]),
    ("--repeat 2 --stream", 3, [3, 0, 1, 2, 3]), ("--order 3-0 --between :", 1, [2, 1, 0])])
def test_any_sequence_begins_anywhere(board, options, first, expected):
    board.record("exposures")
    result = board.run(f"dmdctl play {FOUR} --exposure 20ms --from {first} --json {options} "
                       "--already-lit 5ms")
    assert not result.stderr and layers_shown(board) == expected
    assert [it["lit_ns"] for it in board.exposures()] == [15 * MS] + [20 * MS] * len(expected[1:])
    assert [(it["exposure"], it["pattern"]) for it in lines(result.stdout)] == list(
        enumerate(expected, first))
    assert last_run(board)["resume_from"] == first + len(expected)


def test_a_grey_layer_that_is_cut_twice_gets_each_mirrors_dose(board):
    board.record("exposures")
    lit_ns = 0
    for more in "--for 300ms", "--for 500ms", "":
        result = board.run(f"dmdctl play ramp.png --exposure 1.02s --repeat 1 --json {more} "
                           f"--already-lit {lit_ns}ns", check=not more)
        [line], lit_ns = lines(result.stdout), last_run(board)["resume_lit_ns"]
        assert line["whole"] == (not more)
        assert line["lit_ns"] == pytest.approx(lit_ns or 1020 * MS, abs=1000)

    values = RAMP[0, :256]
    bits = {crc: bit for bit, crc in enumerate(crcs(RAMP >> bit & 1 for bit in range(8)))}
    dose = sum((values >> bits[plane["crc"]] & 1) * float(plane["lit_ns"])
               for exposure in board.exposures() for plane in exposure["planes"])
    assert len(exposures(board)) == 3 and dose == pytest.approx(values * 4e6, abs=2000)


def test_mistakes_light_nothing(board):
    before = board.report()["lit_ns"]
    for options, message in {
        "--from 4": "--from is 4, but the last exposure is 3",
        "--already-lit 6ms": "lit for 6000 us, but has only 5000000 ns of light",
        "--between : --hold": "give --between or --hold",
        "--between : --trigger-in rising": "give --between or --trigger-in",
    }.items():
        result = board.run(f"dmdctl play {FOUR} --exposure 5ms {options}", check=False)
        assert result.returncode and message in result.stderr
    assert board.report()["lit_ns"] == before


@pytest.mark.skipif(not long_sets.FULL, reason="the seeded test of doses has a short form")
def test_python_moves_fails_and_resumes(board):
    (board.share / "job.py").write_text(textwrap.dedent("""
        import time, warnings
        import numpy as np
        import dmd_drm

        def read(layer):
            with open(f"cone/{layer}.pbm", "rb") as file:
                return ~np.frombuffer(file.read()[-768 * 128:], np.uint8).reshape(768, 128)

        def move(layer):
            time.sleep(0.03)
            print(layer, round(dmd.dose().lit * 1e3))
            if layer == jam:
                raise OSError("jammed")

        layers, times = [read(it) for it in range(4)], [0.01, 0.02, 0.03, 0.04]
        warnings.simplefilter("ignore", dmd_drm.DoseWarning)
        with dmd_drm.open() as dmd:
            for call in dmd.play, dmd.stream:
                jam = 2
                try:
                    call(layers, packed=True, exposure=times, between=move).wait()
                except OSError as error:
                    print(error)
                jam = None
                call(layers, packed=True, exposure=times, between=move, start=2,
                     already_lit=0.005).wait()
            jam = 1
            run = dmd.play(layers, packed=True, exposure=times, between=move)
            try:
                dmd.pause("pass")
            except OSError as error:
                print(error, run.done())
            dmd.play(layers, packed=True, exposure=times, start=7, repeat=3).wait()
        """))
    board.record("exposures")
    assert board.run("python3 job.py").stdout == "1 10\n2 30\njammed\n3 25\n" * 2 + (
        "1 10\njammed True\n")
    assert layers_shown(board) == [0, 1, 2, 3] * 2 + [0, 3, 0, 1, 2, 3]
    assert [it["lit_ns"] / MS for it in exposures(board)] == [10, 20, 25, 40] * 2 + [
        10, 40, 10, 20, 30, 40]
