# SPDX-License-Identifier: GPL-2.0-only
"""Coming back from a fault: by itself, at user space's request, or not at all."""

import json
import re

import pytest

import long_sets
from harness import Board
from system.kms_shell import MODESET, SERIALIZER, Client, bound_to, rebind
from system.patterns import MS, Projector, entry, noise_bits
from system.puppet import expect_off

HEADS = SWITCHED, CHIPSET, LATCHING = range(3)
SUSPEND = "rtcwake -m freeze -s 2"
# The first pause, a second look at the inputs, and a power-up that waits for its sensor
BACK_S = 2.5


@pytest.fixture(scope="module")
def shared():
    with Board(["dlp7000"] * 3, "debug" if long_sets.FULL else "stock",
               wiring=["switched", "chipset", "switched"],
               extras=[f"{CHIPSET}:logic-sensor", f"{LATCHING}:latching"],
               world={"ceramic-celsius": 30}) as board:
        yield board


@pytest.fixture
def board(shared):
    yield shared
    assert shared.take_violations() == []


def status(board, head=0):
    return tuple(board.run(f"cd /sys/devices/platform/dmd-{head}/hwmon/*/supervisor;"
                           "cat fault cause recovery").stdout.split())


def blip(board, name="power-fail", bad=1, good=0, heads=(0,), seconds=0.01):
    for value, then in (bad, seconds), (good, 0.2):
        for head in heads:
            board.set(name, value, head)
        board.sleep(then)


def show(client, head, seed=0):
    client.select(head)
    picture = client.picture(head, seed)
    client.modeset(head)
    return picture


def link_is_bad(board, head):
    values = re.findall(r"link-status:.*?value: (\d)", board.run("modetest -M dmd -c").stdout, re.S)
    return values[head] == "1"


def test_a_still_picture_returns_on_each_head_that_may(board):
    with Client(board) as client:
        pictures = [show(client, head, head) for head in HEADS]
        blip(board, heads=HEADS)
        for head in HEADS:
            expect_off(board.report(head))
            assert status(board, head) == ("power-fail", "power-fail", "waiting")

        board.sleep(BACK_S)
        for head in SWITCHED, CHIPSET:
            client.select(head)
            assert client.shows(pictures[head]) and status(board, head) == ("none",) * 3
        assert board.report(SWITCHED)["last_frame_ns"] == board.report(CHIPSET)["last_frame_ns"]
        assert [link_is_bad(board, head) for head in HEADS] == [False, False, True]

        # Its own master's flips are no modeset.
        client.select(LATCHING)
        client.flip(LATCHING)
        expect_off(board.report(LATCHING))
        assert status(board, LATCHING) == ("power-fail", "power-fail", "offered")


def test_it_waits_for_the_cause_and_shows_the_last_commit(board):
    """The chipset's sensor runs from logic, so only a retry can tell that it has cooled."""
    with Client(board) as client:
        board.set("ceramic-celsius", 90, CHIPSET)
        board.sleep(2)
        show(client, CHIPSET)
        board.set("fan-fail", 0, CHIPSET, on="voffset-rise")
        picture = client.picture(3, seed=3)
        client.flip(3)
        board.sleep(70)
        assert board.report(CHIPSET)["planned"] == 1, "a high rail has come on"
        assert status(board, CHIPSET) == ("too-hot", "too-hot", "waiting")

        board.set("ceramic-celsius", 30, CHIPSET)
        for _ in range(35):
            board.sleep(1)
            if board.report(CHIPSET)["light_on"]:
                break
        assert client.shows(picture)


def test_a_fault_that_keeps_returning_latches_until_a_modeset(board):
    with Client(board) as client:
        picture = show(client, SWITCHED)
        board.run("dmesg -C")
        board.set("power-good", 0)
        board.sleep(70)
        board.set("power-good", 1)
        board.sleep(35)
        expect_off(board.report())
        log = board.dmesg()
        assert "gave up after 6 retries: fault power-good is latched until a modeset" in log
        # One retry of this run was spent in an earlier test, if that has been run.
        times = [float(it) for it in re.findall(r"\[ *([\d.]+)\].*dmd-0: trying again", log)]
        assert [round(b - a) for a, b in zip(times, times[1:])][-4:] == [4, 8, 16, 32]
        head = json.loads(board.run("dmdctl status --json").stdout)["heads"][0]
        assert (head["fault"], head["recovery"]) == ("power-good", "gave-up")

        client.do("dpms", 3)
        client.do("dpms", 0)
        blip(board)
        board.sleep(BACK_S)
        assert client.shows(picture)


def test_blanking_and_suspend_come_between(board):
    with Client(board) as client:
        picture = show(client, SWITCHED)
        blip(board)
        client.do("dpms", 3)
        board.set("fan-fail", 0, on="logic-rise")
        board.sleep(10)
        assert board.report()["planned"] == 1 and status(board)[2] == "latched"
        client.do("dpms", 0)
        assert client.shows(picture)

        board.set("power-fail", 1)
        board.run(SUSPEND)
        board.set("power-fail", 0)
        board.sleep(6)
        assert client.shows(picture)


def test_patterns_wait_for_their_owner(board):
    with Projector(board) as dmd:
        dmd.strip(noise_bits(1))
        endless = dmd.blob([entry(0, 20 * MS, level=1000)], repeat=0)
        dmd.start(endless)
        blip(board)
        lit_ns = board.report()["lit_ns"]
        board.sleep(10)
        dmd.start(endless)
        board.run(SUSPEND)
        board.sleep(1)
        expect_off(board.report())
        assert board.report()["lit_ns"] == lit_ns and dmd.progress()["state"] == "fault"
        assert status(board) == ("power-fail", "power-fail", "latched")

        dmd.commit("mode", -1, flags=MODESET)
        dmd.mode = 0
        dmd.start(endless)
        board.sleep(0.1)
        assert board.report()["light_on"]


def test_the_wrong_dmd_stays_latched(board):
    with Client(board) as client:
        board.sleep(2.5)
        board.set("dmd-type", 3)
        show(client, SWITCHED)
        board.set("dmd-type", 1)
        board.sleep(10)
        expect_off(board.report())
        assert status(board) == ("link", "wrong-dmd", "latched")


def test_unbinding_ends_the_retries(board):
    device, = bound_to(board, SERIALIZER)
    with Client(board) as client:
        for head in CHIPSET, LATCHING:
            show(client, head)
        blip(board, heads=[CHIPSET, LATCHING])
        board.run(f"echo {device} >{SERIALIZER}/unbind")
        board.sleep(10)
        for head in HEADS:
            expect_off(board.report(head))
    rebind(board, SERIALIZER, device)
