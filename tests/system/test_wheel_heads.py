# SPDX-License-Identifier: GPL-2.0-only
"""Several colour wheels on one serializer, and what dmdctl and an old serializer make of one."""

import json

import long_sets
from harness import Board
from system.kms_shell import Client

AT_50_HZ = 2

if long_sets.FULL:
    def test_heads_keep_step_whenever_their_wheels_start():
        with Board(["dlp7000"] * 2, "stock", light="wheel") as board, Client(board) as client:
            for head in range(2):
                client.select(head)
                assert client.modes[AT_50_HZ].frame_ns == 20_000_000
                client.picture(head, seed=head)
                client.modeset(head, mode=AT_50_HZ)
                # The serializer's TIME wraps before the second wheel starts.
                board.sleep(4 if head else 45)

            # It comes back from idle on an even or an odd frame of the other.
            for pause in range(4):
                board.run("cd /sys/class/backlight/dmd-1; echo 4 >bl_power")
                board.sleep(0.3 + 0.013 * pause)
                board.run("cd /sys/class/backlight/dmd-1; echo 0 >bl_power")
                board.sleep(0.2)
                client.commit("head", 0, "plane", 1, 0, 0, "head", 1, "plane", 0, 0, 0)
                board.sleep(0.1)
                reports = [board.report(head) for head in range(2)]
                assert all(it["light_on"] for it in reports)
                for name in "last_frame_ns", "last_switch_ns":
                    assert reports[0][name] == reports[1][name]

    def test_dmdctl_shows_video_and_refuses_patterns():
        with Board(["dlp800re"], "stock", light="wheel") as board:
            plan = json.loads(board.run("dmdctl plan --json").stdout)
            board.run("dmdctl show --card white >/dev/null 2>&1 & sleep 1")
            assert "until its colour wheel has locked" in board.run("dmdctl status").stdout
            board.sleep(3)
            wheel = json.loads(board.run("dmdctl status --json").stdout)["heads"][0]["wheel"]
            assert wheel["state"] == "locked" and 1 < wheel["lock_seconds"] < 3
            assert abs(wheel["rpm"] - 7200) < 10 and plan["wheel_rpm"] == 7200
            assert wheel["lit_percent"] == plan["lit_percent"]
            assert abs(wheel["lit_percent"] - 100 * board.report()["lit_fraction"]) < 0.01

            board.run("kill $(pidof dmdctl); sleep .5")
            (board.share / "white.pbm").write_bytes(b"P4 1920 1200\n" + bytes(240 * 1200))
            done = board.run("dmdctl play --exposure 1ms white.pbm", check=False)
            assert done.returncode and "can show video but no patterns" in done.stderr

    def test_an_older_serializer_is_refused():
        with Board(["dlp7000"], "stock", light="wheel", world={"interface-minor": 1}) as board:
            assert "a colour wheel needs serializer 1.2, this is 1.1" in board.dmesg()
            assert board.report()["lit_ns"] == 0
