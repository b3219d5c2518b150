# SPDX-License-Identifier: GPL-2.0-only
"""Who may light a DMD: libdmd beside the console, other programs, and a head for patterns only."""

import json
import random
import shutil
import textwrap

import pytest

import long_sets
from harness import TOP, Board
from system.compositors import COMMANDS, prepare
from system.kms_shell import SERIALIZER, Client, bound_to

DISPLAY, OTHER, PRINTER = HEADS = range(3)
OVERLAY = f'#define HEAD {PRINTER}\n#include "printer.dtsi"\n'
PRELUDE = """
    import fcntl, os, time
    import numpy as np
    import dmd_drm

    VT_ACTIVATE, VT_WAITACTIVE, KDSETMODE, FBIOBLANK = 0x5606, 0x5607, 0x4b3a, 0x4611
    mask = np.ones((768, 1024), bool)
    handles = {}

    def ioctl(path, *calls):
        with open(path) as file:
            for call in calls:
                fcntl.ioctl(file, *call)

    def failure(call):
        start = time.monotonic()
        try:
            call()
        except dmd_drm.Error as error:
            return str(error), time.monotonic() - start
"""
# Each of these makes the console set all of its heads.
CONSOLE = {
    "switch": "for vt in 2, 1: ioctl('/dev/tty0', (VT_ACTIVATE, vt), (VT_WAITACTIVE, vt))",
    "unblank": "ioctl('/dev/fb0', (FBIOBLANK, 4), (FBIOBLANK, 0))",
    # This one does not even wait for there to be no master.
    "text": "ioctl('/dev/tty1', (KDSETMODE, 1), (KDSETMODE, 0))",
    "resume": "assert not os.system('rtcwake -m freeze -s 2 >/dev/null')",
}


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000"] * len(HEADS), "debug" if long_sets.FULL else "stock", OVERLAY,
               fbdev=True) as board:
        shutil.copy(TOP / "tests/python/guest_shell.py", board.share)
        board.run(r"printf '\033[?25l' | tee /dev/tty1 >/dev/tty2; mkfifo /tmp/python.{in,out}; "
                  "python3 guest_shell.py <>/tmp/python.in 1<>/tmp/python.out 2>errors &")
        python(board, PRELUDE)
        yield board


@pytest.fixture(autouse=True)
def close_all(board):
    yield
    python(board, "while handles: handles.popitem()[1].close()")


def python(board, code):
    (board.share / "code.py").write_text(textwrap.dedent(code))
    answer = json.loads(board.converse("/tmp/python", "run"))
    assert "error" not in answer, answer
    return answer["result"]


def hold(board, head, shared=True):
    python(board, f"handles[{head}] = dmd_drm.open('dmd-{head}', shared={shared})")


def lit_ns(board):
    return [board.report(head)["lit_ns"] for head in HEADS]


def seen(board):
    """What each head shows. A held pattern is lit all the time, and video is not."""
    board.sleep(0.05)
    before = lit_ns(board)
    board.sleep(0.05)
    return ["dark" if ns == old else "pattern" if ns - old > 49.5e6 else "console"
            for ns, old in zip(lit_ns(board), before)]


def test_the_console_takes_the_displays_only(board):
    assert seen(board) == ["console", "console", "dark"]
    assert lit_ns(board)[PRINTER] == 0
    words = board.run("modetest -M dmd -c | grep -A3 non-desktop | grep value:").stdout.split()
    assert words[1::2] == ["0", "0", "1"]


def test_a_head_for_patterns_refuses_video(board):
    with Client(board) as client:
        picture = client.picture(0)
        client.modeset(0)
        client.select(PRINTER)
        with pytest.raises(OSError, match="Invalid argument"):
            client.modeset(0)
        client.select(DISPLAY)
        assert client.shows(picture)
    refusal = board.run("echo P1 1 1 0 >/tmp/dot.pbm; dmdctl show /tmp/dot.pbm --for 1s "
                        f"--device dmd-{PRINTER}", check=False)
    assert "LVDS-3 is for patterns only" in refusal.stderr
    assert lit_ns(board)[PRINTER] == 0


@pytest.mark.parametrize("shared", [True, False])
def test_the_console_stays_off_a_dmd_that_is_open(board, shared):
    hold(board, DISPLAY, shared)
    before = lit_ns(board)[DISPLAY]
    for name, code in CONSOLE.items():
        python(board, code)
        assert seen(board) == ["dark", "console", "dark"], name
    assert lit_ns(board)[DISPLAY] == before


def test_a_pattern_that_has_been_stopped_stays_dark(board):
    hold(board, DISPLAY)
    python(board, f"handles[{DISPLAY}].show(mask, level=0.3); handles[{DISPLAY}].stop()")
    before = lit_ns(board)[DISPLAY]
    for code in CONSOLE.values():
        python(board, code)
    assert seen(board) == ["dark", "console", "dark"]
    assert lit_ns(board)[DISPLAY] == before


def test_the_console_neither_cuts_nor_repeats_exposures(board):
    hold(board, PRINTER)
    board.record("exposures", head=PRINTER)
    python(board, f"run = handles[{PRINTER}].play([mask], order=[0] * 4, exposure=0.2, level=0.3)")
    for code in [CONSOLE["switch"], CONSOLE["unblank"], "run.wait()", CONSOLE["text"]]:
        python(board, code)
    board.sleep(0.3)
    assert [it["lit_ns"] for it in board.exposures(head=PRINTER)] == [200_000_000] * 4


@pytest.mark.parametrize("seed", range(long_sets.size(1, 8)))
def test_programs_and_the_console_in_any_order(board, seed):
    chance = random.Random(seed)
    expected, held, steps = ["console", "console", "dark"], set(), []
    for _ in range(24):
        head = chance.choice(HEADS)
        step = chance.choice(["switch", "unblank", "text", "look",
                              *(["show", "show", "stop", "close"] if head in held else
                                ["open"] * 4)])
        steps.append((step, head))
        if step == "open":
            hold(board, head)
            held.add(head)
        else:
            python(board, {**CONSOLE, "look": f"dmd_drm.open('dmd-{head}', look=True).close()",
                           "show": f"handles[{head}].show(mask, level=0.3)",
                           "stop": f"handles[{head}].stop()",
                           "close": f"handles.pop({head}).close()"}[step])
        if step == "close":
            held.remove(head)
        if step in ("open", "show", "stop", "close"):
            expected[head] = "pattern" if step == "show" else "dark"
        if step in CONSOLE or not held:
            for free in {DISPLAY, OTHER} - held:
                expected[free] = "console"
        assert seen(board) == expected, steps


def test_a_claim_outlasts_a_fault(board):
    """The console comes back by itself, but only on the head that is free."""
    hold(board, DISPLAY)
    python(board, f"handles[{DISPLAY}].show(mask, level=0.3)")
    for bad in 1, 0:
        for head in DISPLAY, OTHER:
            board.set("power-fail", bad, head)
        board.sleep(0.1)
    before = lit_ns(board)[DISPLAY]
    board.sleep(4)
    python(board, CONSOLE["switch"])
    assert seen(board) == ["dark", "console", "dark"]
    assert lit_ns(board)[DISPLAY] == before
    assert "power-fail" in python(board, f"result = failure(handles[{DISPLAY}].stop)")[0]


def test_looking_leaves_a_blanked_console_dark(board):
    python(board, "ioctl('/dev/fb0', (FBIOBLANK, 4))")
    before = lit_ns(board)
    python(board, "dmd_drm.open(look=True).close()")
    board.run("dmdctl info; echo P1 1 1 0 >/tmp/dot.pbm; dmdctl plan /tmp/dot.pbm --exposure 1ms; "
              "modetest -M dmd; sleep .3")
    assert lit_ns(board) == before
    python(board, "ioctl('/dev/fb0', (FBIOBLANK, 0))")
    assert seen(board) == ["console", "console", "dark"]


def test_a_stopped_master_is_named_at_once(board):
    hold(board, DISPLAY)
    python(board, f"handles[{DISPLAY}].show(mask, level=0.3)")
    with Client(board) as master:
        board.run(f"kill -STOP {master.pid}")
        for call in f"handles[{DISPLAY}].show(mask)", f"dmd_drm.open('dmd-{OTHER}', shared=True)":
            text, guest_seconds = python(board, f"result = failure(lambda: {call})")
            assert f"kms-shell (process {master.pid}): it is stopped" in text
            assert guest_seconds < 0.5
        python(board, f"handles[{DISPLAY}].stop()")
        assert seen(board)[DISPLAY] == "dark"
    python(board, f"handles[{DISPLAY}].show(mask, level=0.3)")
    assert seen(board)[DISPLAY] == "pattern"


def test_dead_handles_take_neither_the_name_nor_the_dmd(board):
    device = bound_to(board, SERIALIZER)[0]
    python(board, "handles['first'] = dmd_drm.open('LVDS-2')")
    for round_ in range(3):
        board.run(f"cd {SERIALIZER}; echo {device} >unbind; echo {device} >bind; sleep .5")
        links = board.run("cd /sys/class/drm; for it in card*-*; do "
                          "echo ${it#*-} $(basename $(readlink $it/dmd)); done").stdout
        assert links.splitlines() == [f"LVDS-{head + 1} dmd-{head}" for head in HEADS]
        python(board, f"handles[{round_}] = dmd_drm.open('LVDS-2'); "
                      f"handles[{round_}].show(mask, level=0.3)")
        assert seen(board)[OTHER] == "pattern"
        if round_ == 1:
            python(board, "handles.pop('first').close()")


# This one is last, since it leaves the driver with other settings.
def test_the_module_parameter_keeps_the_console_and_weston_off(board):
    board.run("for it in /sys/class/vtconsole/*; do grep -q frame $it/name && echo 0 >$it/bind; "
              "done; modprobe -r dmd-drm")
    before = lit_ns(board)
    board.run("modprobe dmd-drm patterns_only=3; sleep .5")
    python(board, CONSOLE["switch"])
    assert lit_ns(board) == before

    board.run("modprobe -r dmd-drm; modprobe dmd-drm patterns_only=1")
    prepare(board, pictured=False)
    board.run(f"{COMMANDS['weston']} >client.log 2>&1 &")
    board.run("until grep -q 'LVDS-2. enabled' client.log; do sleep .2; done; sleep 1", timeout=60)
    after = lit_ns(board)
    board.run("killall weston")
    assert [ns > old for ns, old in zip(after, before)] == [False, True, False]
