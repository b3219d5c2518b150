# SPDX-License-Identifier: GPL-2.0-only
"""What a kernel that goes down leaves to the next one, or to the board's reset."""

import re

import pytest

import long_sets
from harness import Board, kexec
from system.puppet import Puppet, expect_off

# The most rules, the longest hold after parking, TI's chips, and enables behind a bus
PARTS = ["dlp470te", "dlp7000", "dlp7000", "dlp670re"]
WIRINGS = ["switched", "switched", "chipset", "switched"]
*DIRECT, EXPANDER = HEADS = range(len(PARTS))


def lit_board(kernel="stock"):
    return Board(PARTS, kernel, wiring=WIRINGS, extras=[f"{EXPANDER}:expander"],
                 cmdline=kexec.RESERVE)


def light_all(board):
    dmd = Puppet(board)
    for head in HEADS:
        dmd.light(head)
    for head in HEADS:
        board.set("stopwatch", 1, head)
    return dmd


def expect_parked(report):
    assert not report["light_on"] and report["mirrors"] == "parked", report


@pytest.mark.parametrize("kernel", ["stock"] + long_sets.FULL * [
    "oldest", pytest.param("newest", marks=pytest.mark.newest_kernel)])
def test_kdump(kernel):
    with lit_board(kernel) as board:
        light_all(board)
        board.kdump()
        for head in DIRECT:
            expect_off(board.report(head))
        expect_parked(board.report(EXPANDER))
        board.poweroff()
        # Nothing can lower that head's rails in order. Its board has to.
        assert {it["head"] for it in board.take_violations()} <= {EXPANDER}


if long_sets.FULL:
    @pytest.mark.parametrize("key", "cb", ids=["panic", "emergency-restart"])
    def test_a_crash_neither_sleeps_nor_locks(key):
        with lit_board("debug") as board:
            light_all(board).crash(key, 0)
            board.sleep(0.03)
            reports = [board.report(head) for head in HEADS]
            for head in DIRECT:
                expect_off(reports[head])
            expect_parked(reports[EXPANDER])
            assert all(reports[EXPANDER]["volts"].values())

            # No DMD stays lit while another's rails discharge.
            times = [it["response"]["light_off_ns"] for it in reports]
            assert max(times) - min(times) < 2e6

    def test_kexec_hands_over_an_unpowered_dmd():
        with lit_board() as board:
            light_all(board)
            board.kexec()
            for head in HEADS:
                expect_off(board.report(head))
            light_all(board)

    @pytest.mark.newest_kernel
    def test_inputs_may_go_through_the_shared_proxy_but_outputs_not():
        overlay = """
            / { other { gpios = <&gpio2 2 GPIO_ACTIVE_HIGH>, <&gpio3 2 GPIO_ACTIVE_HIGH>; }; };
            &serializer_out2 { /delete-property/ remote-endpoint; };"""
        with Board(["dlp7000"] * 3 + ["dlp651le"], "newest", overlay, extras=["1:shared-lines"],
                   wiring=["switched"] * 3 + ["controller"]) as board:
            log = board.run("modprobe gpio-shared-proxy; sleep 3; dmesg").stdout
            assert re.search("dmd-2: .*vbias-supply shares its enable with another node", log), log
            assert re.search("dmd-3: .*light-enable-gpios is a line that another node", log), log

            dmd = Puppet(board)
            for head in 0, 1:
                dmd.light(head)
            board.panic()
            board.sleep(0.1)
            for head in 0, 1:
                expect_off(board.report(head))
