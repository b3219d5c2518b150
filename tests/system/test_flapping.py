# SPDX-License-Identifier: GPL-2.0-only
"""
The campaign's faults on boards that recover by themselves. Each comes, goes, and comes again at
some step of the retry. FLAPS is the number of scenarios for each DMD, and CAMPAIGN_SEED the seed.
"""

import pytest

import long_sets
from harness import Board
from system.puppet import CONVERSION_MS, Puppet, expect_off
from system.test_campaign import SEED, Chipset, Controller, Switched

SCENARIOS = long_sets.size(3, 30, "FLAPS")
MOST_RETRIES = 6
BOARDS = {"serializer": [(Switched, "dlp7000"), (Chipset, "dlp7000")],
          "controller": [(Controller, "dlp651le")]}


def comes_back(board, head):
    for _ in range(72):
        if board.report(head)["light_on"]:
            return True
        board.sleep(0.5)
    return False


def flap(dmd, it, times):
    board, head = dmd.board, it.head
    # No rail is made to collapse again and again, since that does break rules. An interlock is
    # never retried.
    fault = it.random.choice([fault for fault in it.faults
                              if not fault.excused and fault.setting != "interlock"])
    steps = ["display", *it.random.choices([step for step in it.steps if step.endswith("-rise")],
                                           k=times - 1)]
    story = f"{it.wiring}: {fault.setting} at {steps}"
    dmd.do(*it.world(), f"off {head}", f"video {head} 808080 808080", f"sleep {it.start_ms + 100}")
    assert board.report(head)["light_on"], story

    for step in steps:
        board.set(fault.setting, fault.bad, head, after_us=it.random.randrange(3000),
                  on=None if step == "display" else step)
        if dmd.do("await 36000") != [0]:
            break
        # Less than the shortest pause, since a regulator reports only the start of its fault.
        board.sleep((1500 + CONVERSION_MS if fault.polled else 500) / 1000)
        assert not board.report(head)["light_on"], story
        assert dmd.status(head)["fault"] in fault.names, story
        board.set(fault.setting, fault.good, head)
    board.command("cancel")

    back = comes_back(board, head)
    assert dmd.status(head)["recovery"] == ("none" if back else "gave-up"), story
    assert board.take_violations() == [], story
    if not back:
        expect_off(board.report(head))
    # Ten minutes without a fault end the run of retries. Dark ones cost the emulator least.
    dmd.do(f"off {head}")
    board.sleep(600 * back)
    return back


@pytest.mark.parametrize("name", BOARDS)
def test_flapping(name):
    heads = [kind(head, part, f"{SEED} flapping") for head, (kind, part) in enumerate(BOARDS[name])]
    with Board([it.part for it in heads], "stock", "".join(it.overlay() for it in heads),
               world={"ceramic-celsius": 30, "controller-start-us": 100_000},
               wiring=[it.wiring for it in heads]) as board:
        dmd = Puppet(board)
        for it in heads:
            assert not flap(dmd, it, 2 * MOST_RETRIES)
            for _ in range(SCENARIOS - 1):
                assert flap(dmd, it, it.random.randint(1, MOST_RETRIES))
