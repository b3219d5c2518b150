# SPDX-License-Identifier: GPL-2.0-only
"""The simulator against boards with the other kinds of light, a diode, and the other wiring."""

import re

import pytest
from PIL import Image

import long_sets
from harness import Board
from host import dmdctl_build
from system.described import compare, describe

pytestmark = pytest.mark.skipif(not long_sets.FULL, reason="a boot of its own; FULL=1 runs it")
DIODE, CONSTANT, WHEEL, LAMP = HEADS = [f"LVDS-{it}" for it in range(1, 5)]


@pytest.fixture(scope="module")
def booted():
    with Board(["dlp470te", "dlp7000", "dlp800re", "dlp670re"], "stock",
               wiring=["switched", "chipset", "switched", "switched"],
               light=["gated", "constant", "wheel", "lamp"]) as board:
        Image.new("1", (16, 16), 1).save(board.share / "dot.png")
        yield board


@pytest.fixture
def board(booted, monkeypatch):
    monkeypatch.chdir(booted.share)
    return booted


def hold(board, connector, celsius):
    """Returns once the DMD is off again, so that its diode is as warm as its ceramic."""
    board.set("ceramic-celsius", celsius, HEADS.index(connector))
    board.sleep(4)
    return describe(board, connector)


@pytest.mark.parametrize("connector", HEADS)
def test_modes_limits_and_plans(board, connector):
    hold(board, connector, 45)
    for job in "info --json", "status --json", "plan --json":
        assert compare(board, connector, job) == ""


@pytest.mark.parametrize("connector, celsius, options, words", [
    (DIODE, 62, "", "the highest level that would do"), (DIODE, 62, "--level 55%", None),
    (CONSTANT, 50.25, "", "weaken the source"), (CONSTANT, 50.125, "", None),
    (WHEEL, 25, "", "wheel"), (LAMP, 25, "", "wheel"), (CONSTANT, 5, "", "too-cold")])
def test_requests_near_the_limits(board, connector, celsius, options, words):
    hold(board, connector, celsius)
    job = f"play dot.png --place centre --exposure 0.2s --quiet {options}"
    if words == "too-cold":
        # The words have the connector's name.
        ours = dmdctl_build.refusal("dmdctl", *job.split(), "--device", f"sim:{connector}.txt")
        real = board.run(f"dmdctl {job} --connector {connector}", check=False).stderr
        assert words in real and ours.replace("LVDS-1", connector) == real
    else:
        said = compare(board, connector, job)
        assert words in said if words else not said


def test_video_is_dimmed_alike(board):
    name = hold(board, DIODE, 62)
    show = "show --card white --for 1s --quiet"
    real = board.run(f"dmdctl {show} --connector {DIODE}").stderr
    ours = dmdctl_build.run("dmdctl", *show.split(), "--device", name).stderr.decode()
    percents = [float(re.search(r"([\d.]+)%", it)[1]) for it in (real, ours)]
    assert 40 < percents[0] < 90 and percents[1] == pytest.approx(percents[0], abs=1)
