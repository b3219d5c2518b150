# SPDX-License-Identifier: GPL-2.0-only
"""scripts/board and the harness, on booted boards."""

import json
import subprocess

import pytest

import harness
from harness import TOP, Board, BoardError

LEFT_ON = "&logic0 { regulator-boot-on; }; &voffset0 { regulator-boot-on; };"


def launch(*arguments):
    return subprocess.run([TOP / "scripts/board", "--timeout=600", *arguments],
                          capture_output=True, text=True)


def test_arguments_output_and_status_pass_through(tmp_path):
    share = tmp_path / "a, b"
    share.mkdir()
    script = 'echo "$1"; echo err >&2; boardctl report --head 1 >made; exit 7'
    done = launch("--part=dlp7000", "--part=dlp651le", "--set=1:ceramic-celsius=41", "--share",
                  share, "--", "sh", "-c", script, "-", "it's $HOME")
    assert (done.returncode, done.stdout) == (7, "it's $HOME\n")
    assert done.stderr.endswith("err\n")
    report = json.loads((share / "made").read_text())
    assert (report["part"], report["ceramic_celsius"]) == ("dlp651le", 41)


def test_a_broken_rule_and_a_kernel_warning_fail_it():
    done = launch("--no-load", "--",
                  "boardctl set vbias-stuck 1 && echo '<4>WARNING: on purpose' >/dev/kmsg")
    assert done.returncode == 1
    assert "rule logic-first was broken on head 0" in done.stderr
    assert "the kernel warned" in done.stderr and "on purpose" in done.stderr


@pytest.mark.parametrize("arguments, message", [
    (["--part=dlp9"], "there is no part 'dlp9'; there are: dlp470te"),
    (["--part=dlp7000"] * 5, "1 to 4 parts, not 5"),
    (["--light=sun"], "there is no light 'sun'; there are: gated, constant, wheel, lamp"),
    (["--light=lamp", "--part=dlp800re"], "there is no light 'lamp' for the dlp800re"),
    (["--light=wheel", "--wiring=controller"], "no light 'wheel' with the controller wiring"),
    (["--overlay=none.dtso"], "none.dtso is not a file"),
    (["--share=/dev/null"], "/dev/null is not a folder"),
    (["--kernel=best"], "there is no kernel 'best'; there are:"),
    (["--set=vbias-volts=99"], "vbias-volts is '99'; it must be a number from 0 to 50")])
def test_bad_options_fail_before_booting(arguments, message):
    done = launch(*arguments, "--", "true")
    assert done.returncode
    assert message in done.stderr


def test_a_rule_broken_by_the_final_power_off_fails_the_board():
    with pytest.raises(BoardError, match="rule logic-last was broken"):
        with Board(kernel="stock", load=False, overlay=LEFT_ON, world={"boot-gpios": 3}) as board:
            assert board.report()["violations"] == []


def test_time_jobs_suspend_and_a_recording(tmp_path):
    trace = tmp_path / "trace"
    with Board(["dlp7000"], "stock", trace=trace) as board:
        (board.share / "dot.pgm").write_bytes(b"P5 1 1 255\n\xff")
        board.run("(while sleep 1; do echo unheard; echo >>ticks; done) & "
                  "dmdctl show dot.pgm --for 100s & sleep 2.5")
        assert board.report()["time_ns"] == board.report()["time_ns"]
        assert board.run("sleep 3; wc -l <ticks").stdout == "5\n"

        board.run("echo +2 >/sys/class/rtc/rtc0/wakealarm; echo freeze >/sys/power/state; sleep 1")
        board.run("boardctl capture --region 500,380,2,1 light.pfm")
        assert (board.share / "light.pfm").read_bytes().endswith(b"\0\0\x80\x3f" * 6)

        board.panic()
        board.sleep(10)
        last = board.report()
        assert (last["light_on"], last["mirrors"]) == (False, "parked")

    replay = subprocess.run([harness.setup("model")["MODEL"] / "replay", trace],
                            capture_output=True)
    assert (replay.returncode, replay.stderr) == (0, b"")
    assert json.loads(replay.stdout) == [last]
