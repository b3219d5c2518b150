# SPDX-License-Identifier: GPL-2.0-only
"""A refusal names its limit and a level that really plays, and a busy DMD names its program."""

import json
import re
import textwrap

import pytest
from PIL import Image

import long_sets
from harness import Board
from system.described import compare, describe

# The first DMD is limited by heat, and the second by the UV of a 3 W LED at 405 nm.
OVERLAY = """&dmd0 { optical-power-microwatt = <30000000>; };
             &dmd1 { optical-power-microwatt = <3000000>; dmd-drm,uv-ppm = <750000>;
                     dmd-drm,ir-ppm = <0>; dmd-drm,blue-ppm = <250000>;
                     dmd-drm,deep-blue-ppm = <250000>; };"""
UV = "UV power density of 10 mW/cm2"
HEAT = "array temperature of 61.5 C"

GUEST = """
    import json, os, re, subprocess, time, warnings
    import numpy as np
    import dmd_drm

    def refusal(call, *arguments, **keywords):
        try:
            with warnings.catch_warnings(action="error"):
                result = call(*arguments, **keywords)
            if hasattr(result, "wait"):
                result.wait()
        except (ValueError, dmd_drm.Error, RuntimeWarning) as error:
            return str(error)

    def named(why):
        return int(re.search(r"or (\\d+) of 65535", why)[1])

    def probe(dmd, pattern, **keywords):
        why = refusal(dmd.play, [pattern], **keywords)
        with warnings.catch_warnings(action="ignore"):
            plan = dmd.plan([pattern], **keywords)
        return {"play": why, "plan": refusal(dmd.plan, [pattern], **keywords),
                "fields": [plan.refusal, plan.max_level],
                "around": [refusal(call, [pattern], level=(named(why) + more) / 65535, **keywords)
                           is None for more in (1, 0) for call in (dmd.plan, dmd.play)]}

    def second_open(name):
        return subprocess.run(["dmdctl", "show", "white.png", "--share", "--connector", name],
                              capture_output=True, text=True).stderr

    seen = {"pid": os.getpid()}
    with dmd_drm.open("LVDS-2", shared=True) as dmd:
        seen["density"] = probe(dmd, np.ones(dmd.shape, bool), exposure=1e-3, dark=0.05)
        seen["density status"] = dmd.status().limit, dmd.status().max_level
        seen["other"], seen["own"] = second_open("LVDS-2"), refusal(dmd_drm.open, "LVDS-2")

    with dmd_drm.open("LVDS-1") as dmd:
        mask = np.ones(dmd.shape, bool)
        seen["heat"] = probe(dmd, mask, exposure=8e-3, dark=2e-3)
        seen["hold"] = probe(dmd, mask, exposure=1e-3, hold=True)
        dmd.stop()
        seen["heat status"] = dmd.status().limit, dmd.status().max_level
        seen["grey"] = probe(dmd, np.ones(dmd.shape, np.uint8) * 3, depth=2, exposure=0.2,
                             grey_by_level=True)
        lit = float(re.search(r"at most (\\S+) ms", seen["heat"]["play"])[1]) / 1e3
        seen["dark time"] = [refusal(dmd.play, [mask], exposure=it, period=0.1) is None
                             for it in (lit + 1e-4, lit - 1e-6)]

        # Two bursts that each fit, and that meet between two batches
        def bursts(level):
            time.sleep(0.2)
            why = refusal(dmd.stream, [mask] * 4, batch=2, exposure=[1.5, 0.045, 0.045, 0.2],
                          level=[0, 1, level / 65535, 0])
            dmd.stop()
            return why

        why = bursts(65535)
        seen["overlap"] = why, bursts(named(why) * 1.04) is None, bursts(named(why)) is None
    print(json.dumps(seen))
"""


@pytest.fixture(scope="module")
def board():
    world = {"0:light-watts": 30, "1:light-watts": 3}
    with Board(["dlp7000", "dlp651le"], "stock", OVERLAY, world=world) as board:
        Image.new("1", (1280, 800), 1).save(board.share / "white.png")
        Image.new("1", (1024, 768), 1).save(board.share / "xga.png")
        # This leaves room for light in 57 of any 100 ms.
        board.set("ceramic-celsius", 51)
        board.sleep(2)
        yield board


@pytest.fixture(scope="module")
def seen(board):
    (board.share / "refusals.py").write_text(textwrap.dedent(GUEST))
    return json.loads(board.run("python3 refusals.py").stdout)


def named(why):
    return int(re.search(r"or (\d+) of 65535", why)[1])


@pytest.mark.parametrize("case, limit, advice", [
    ("density", UV, "dark time does not help"), ("heat", HEAT, "add dark time"),
    ("hold", HEAT, "do not hold"), ("grey", HEAT, "add dark time")])
def test_the_named_level_plays_and_the_next_does_not(seen, case, limit, advice):
    it = seen[case]
    assert limit in it["play"] and advice in it["play"] and it["play"] in it["plan"]
    assert it["fields"] == [it["play"], named(it["play"]) / 65535]
    assert it["around"] == [False, False, True, True]


def test_the_named_dark_time_plays(seen):
    assert seen["dark time"] == [False, True]


def test_status_names_the_same_limits(seen):
    assert seen["density status"] == [UV, named(seen["density"]["play"]) / 65535]
    assert seen["heat status"] == [HEAT, named(seen["hold"]["play"]) / 65535]


def test_an_overlap_names_the_level_for_its_batch(seen):
    why, more_plays, named_plays = seen["overlap"]
    assert "after the light of the batch before" in why and HEAT in why
    assert named_plays and not more_plays


def test_a_busy_dmd_names_its_process(seen):
    assert f"another program is using LVDS-2, python3 (process {seen['pid']})" in seen["other"]
    assert f"this program (process {seen['pid']}) has LVDS-2 open already" in seen["own"]


def test_dmdctl_names_the_limit_in_plan_play_and_status(board):
    job = "white.png --connector LVDS-2 --exposure 1ms --repeat 1"
    plan = board.run(f"dmdctl plan {job} --json")
    facts = json.loads(plan.stdout)
    assert UV in facts["refusal"] and facts["refusal"] in plan.stderr
    assert facts["refusal"] in board.run(f"dmdctl play {job}", check=False).stderr
    assert facts["max_level_percent"] == float(re.search(r"do is (\S+)%", facts["refusal"])[1])
    board.run(f"dmdctl play {job} --level {facts['max_level_percent']}%")
    assert UV in board.run(f"dmdctl plan {job} --stream").stderr

    heat, uv = (it["pattern_limits"]
                for it in json.loads(board.run("dmdctl status --json").stdout)["heads"])
    assert (uv["density"], uv["max_level_percent"]) == (UV, facts["max_level_percent"])
    assert (heat["density"], heat["heat_celsius"]) == ("none", 61.5)
    assert heat["max_mean_level_percent"] == pytest.approx(57, abs=1.5)


def test_a_dmd_that_is_too_warm_for_any_light(board):
    board.set("ceramic-celsius", 58)
    board.sleep(2)
    why = board.run("dmdctl play xga.png --exposure 1ms --repeat 1", check=False).stderr
    board.set("ceramic-celsius", 51)
    board.sleep(2)
    assert HEAT in why and "no level would do; cool the DMD" in why


@pytest.mark.parametrize("how", ["", "--stream"])
def test_a_plan_finds_the_one_bright_row_of_a_list(board, how):
    (board.share / "rows.csv").write_text("file,level\n" + "white.png,0.2%\n" * 3 + "white.png,50%")
    plan = board.run(f"dmdctl plan --list rows.csv --connector LVDS-2 --exposure 1ms {how}")
    assert f"a level of 50% breaks the DLP651LE's limit on {UV}" in plan.stderr


@pytest.fixture(scope="module")
def described(board):
    return {it: describe(board, it) for it in ("LVDS-1", "LVDS-2")}


@pytest.mark.parametrize("connector, job, refused", [
    ("LVDS-1", "info --json", False), ("LVDS-2", "status --json", False),
    ("LVDS-1", "play xga.png --quiet --exposure 58ms --rate 10", True),
    ("LVDS-1", "play xga.png --quiet --exposure 57ms --rate 10", False),
    ("LVDS-2", "play white.png --quiet --exposure 1ms --level 0.633%", True),
    ("LVDS-2", "play white.png --quiet --exposure 1ms --level 0.632%", False),
    ("LVDS-2", "info --json", False), ("LVDS-1", "status --json", False),
    ("LVDS-1", "plan xga.png --exposure 8ms --dark 2ms --json", True)][:long_sets.size(5, 9)])
def test_the_simulator_answers_as_the_board_that_it_describes(board, described, monkeypatch,
                                                              connector, job, refused):
    monkeypatch.chdir(board.share)
    assert ("breaks the" in compare(board, connector, job)) == refused


@pytest.mark.skipif(not long_sets.FULL, reason="it starts Python again; FULL=1 runs it")
def test_the_simulator_refuses_the_same_calls_with_the_same_words(board, described, seen):
    script = textwrap.dedent(GUEST).replace("time.sleep", "dmd.sleep")
    for connector, name in described.items():
        script = script.replace(f'dmd_drm.open("{connector}"', f'dmd_drm.open("{name}"')
    (board.share / "simulated.py").write_text(re.sub(r".*second_open\(\".*", "", script))
    ours = json.loads(board.run("python3 simulated.py").stdout)

    for case in "density", "density status", "heat", "hold", "heat status", "grey", "dark time":
        assert ours[case] == seen[case]
    # The driver's windows lie differently each time.
    why, *plays = ours["overlap"]
    assert "after the light of the batch before" in why and plays == seen["overlap"][1:]
    assert named(why) == pytest.approx(named(seen["overlap"][0]), rel=0.02)
