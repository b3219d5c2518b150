# SPDX-License-Identifier: GPL-2.0-only
"""
The interlock, the curves from level to drive, and the source's sensor and fan. The details are in
campaign/cases/source_test.c. With -s this prints the worst cases that it has measured.
"""

import json
import random

import numpy as np
import pytest

import long_sets
from harness import Board
from system.light import light_of
from system.puppet import FULL, Puppet, expect_off

TRIALS = 10
CORNER = (0, 0, 64, 64)
QUICK = {"controller-start-us": 50_000, "ceramic-celsius": 20}
INTERLOCK = "/sys/devices/platform/dmd-0/hwmon/*/supervisor/interlock"
LOADS = {
    "idle": [],
    "real-time": ["spin 99 0 30000 100"],
    "readers": ["spin 49 0 30000 70", "readers 0 30000 /sys/class/hwmon/*/supervisor/*"],
}
long_set = pytest.mark.skipif(not long_sets.FULL, reason="a long set")


def rearm(board):
    board.run("dmdctl rearm; sleep 0.6")


def expect_latched(board, lit_ns):
    report = board.report()
    assert report["lit_ns"] == lit_ns and not report["light_on"]
    assert board.run(f"cat {INTERLOCK}").stdout == "tripped\n"


@pytest.fixture(scope="module")
def shared():
    with Board(["dlp7000"], "stock", world=QUICK, extras=["lasers", "cooling"]) as board:
        yield board
        assert board.take_warnings() == []
        # A guest that the model has run ahead of can only be killed.
        board._lost = board.stopped


@pytest.fixture
def board(shared):
    yield shared
    assert shared.take_violations() == []


def test_grey_white_and_the_backlight_are_linear_in_light(board):
    """Red is dark below a drive of 0.3, and green a quarter too bright at the lowest."""
    dmd = Puppet(board)
    for code, brightness in (255, FULL), (188, FULL // 10), (24, FULL), (24, FULL // 3):
        dmd.do(f"write /sys/class/backlight/dmd-0/brightness {brightness}")
        dmd.show(0, *[f"{code:02x}" * 3] * 2)
        light = board.capture(region=CORNER).mean((0, 1)) * FULL / dmd.status()["light_level"]
        expected = light_of(np.array([code]))[0]
        assert light == pytest.approx([light[0]] * 3, rel=0.01)
        assert light == pytest.approx([expected] * 3, rel=0.03)
    dmd.do(f"write /sys/class/backlight/dmd-0/brightness {FULL}")

    for level in FULL // 100, FULL // 3:
        dmd.light(0, level)
        board.record("exposures", 2)
        board.sleep(0.2)
        assert board.exposures()[1]["planes"][0]["level"] == pytest.approx(level, rel=0.01)
    dmd.quit()


def test_the_sensor_dims_and_the_fan_stops(board):
    dmd = Puppet(board)
    board.set("source-celsius", 65)
    board.sleep(1.5)
    dmd.show()
    status = dmd.status()
    assert (status["temp5_input"], status["light_limit"]) == (65000, "source")
    assert status["light_level"] == pytest.approx(0.625 * FULL, abs=2)
    assert "because its source is at 65 C" in board.run("dmdctl status").stdout

    dmd.light()
    board.set("source-celsius", 70)
    board.sleep(1.7)
    assert dmd.status()["fault"] == "source-hot"
    board.set("source-celsius", 30)
    board.sleep(1.7)
    dmd.light()
    board.set("fan-fail", 1)
    board.sleep(4.5)
    assert dmd.status()["fault"] == "fan-stall"
    expect_off(board.report())
    board.set("fan-fail", 0)
    dmd.quit()


def test_patterns_need_a_rearming_and_then_a_new_start(board):
    play = "dmdctl play dots.pbm --level 10% --exposure 5ms --repeat 4"
    (board.share / "dots.pbm").write_bytes(b"P4 1024 768 " + b"0" * 98304)
    board.set("interlock", "open", after_us=7000, on="running-rise")
    for command, says in ((play, "interlock was opened"), (play, "dmdctl rearm"),
                          ("dmdctl rearm", "interlock of dmd-0 is still open")):
        done = board.run(command, check=False)
        assert done.returncode == 1 and says in done.stderr, done.stderr
    board.set("interlock", "closed")
    head = json.loads(board.run("dmdctl status --json").stdout)["heads"][0]
    assert (head["fault"], head["interlock"]) == ("interlock", "tripped")

    lit_ns = board.report()["lit_ns"]
    rearm(board)
    assert board.report()["lit_ns"] == lit_ns
    board.run(play)
    assert board.report()["lit_ns"] - lit_ns == 20_000_000


def test_the_serializer_cuts_the_light_with_the_cpu_stopped(board):
    """The guest never runs again, so this is the last on its board."""
    Puppet(board).light()
    before = board.report()
    board.stopped = True
    board.set("interlock", "glitch", after_us=20_000)
    board.sleep(0.1)
    report = board.report()
    assert before["lit_ns"] < report["lit_ns"] and report["response"]["light_off_ns"] == 0
    assert report["last_lit_ns"] <= report["response"]["start_ns"]
    assert report["mirrors"] == "idle" and not report["permit"], "no driver has parked them"


@long_set
def test_a_pwm_light_is_linear_and_a_gpio_cuts_it_within_a_millisecond():
    with Board(["dlp651le"], "stock", wiring="controller", extras=["pwm-laser"], world=QUICK,
               cmdline="video=VGA-1:1280x800") as board:
        dmd, chance = Puppet(board), random.Random(1)
        dmd.show(0, "ffffff", "ffffff")
        for brightness in FULL // 20, FULL // 3:
            dmd.do(f"write /sys/class/backlight/dmd-0/brightness {brightness}", "sleep 400")
            assert board.capture(region=CORNER).mean() == pytest.approx(brightness / FULL, rel=0.03)

        dmd.do("priority 99")
        for name, load in LOADS.items():
            times = []
            for _ in range(TRIALS):
                dmd.do(f"board set interlock glitch --after-us {chance.randint(5000, 20_000)}",
                       *load, "sleep 200", "calm")
                report = board.report()
                times.append(report["response"]["light_off_ns"])
                dmd.show()
                expect_latched(board, report["lit_ns"])
                rearm(board)
                assert board.report()["light_on"]
            print(f"\n{name}: at worst {max(times)} ns in {TRIALS}", end="")
            assert 0 < min(times) and max(times) < 1_000_000


@long_set
@pytest.mark.parametrize("part, options", [
    ("dlp7000", {"extras": ["latching"]}),
    ("dlp7000", {"world": {"interface-minor": 0}}),
    ("dlp7000", {"wiring": "chipset", "fbdev": True}),
    ("dlp7000", {"light": "constant"}),
    ("dlp800re", {"light": "wheel"}),
    ("dlp670re", {"light": "lamp"}),
    ("dlp651le", {"wiring": "controller", "extras": ["hdmi", "signal-line"], "world": QUICK}),
], ids=["offers", "1.0", "console", "constant", "wheel", "lamp", "receiver"])
def test_nothing_else_brings_the_light_back(part, options):
    with Board([part], "stock", cmdline="video=VGA-1:1280x800", **options) as board:
        def await_light():
            for _ in range(100):
                board.sleep(1)
                if board.report()["light_on"] and dmd.status()["state"] == "lit":
                    return
            pytest.fail(str(dmd.status()))

        dmd = Puppet(board)
        dmd.show()
        await_light()
        board.set("interlock", "open")
        board.sleep(0.3)
        report = board.report()
        print(f"\ndark after {report['response']['light_off_ns']} ns", end="")
        assert dmd.faults()[-1] == "interlock"
        board.set("interlock", "closed")

        board.sleep(3)
        dmd.show()
        board.run("rtcwake -m freeze -s 2")
        board.set("video-unplugged", 1)
        board.sleep(0.5)
        board.set("video-unplugged", 0)
        dmd.quit()
        board.sleep(1)
        dmd.start()
        dmd.show()
        board.sleep(1)
        expect_latched(board, report["lit_ns"])
        assert dmd.faults() == []

        rearm(board)
        if "latching" in options.get("extras", []):
            dmd.show()
        await_light()


@long_set
def test_a_broken_wire_at_the_probe_ends_the_boot_loaders_picture():
    with Board(["dlp651le"], "stock", "&logic0 { regulator-boot-on; };", load=False,
               wiring="controller", world={**QUICK, "boot-picture": FULL // 2}) as board:
        board.set("interlock", "broken")
        board.run("modprobe panel-ti-dmd; modprobe mxsfb; sleep 1")
        assert [it["rule"] for it in board.take_violations()] == ["light-interlock"]
        expect_off(board.report())
        assert board.run(f"cat {INTERLOCK}").stdout == "open\n"


@long_set
@pytest.mark.parametrize("extras, overlay, says", [
    (["lasers"], "", "a curve from level to drive needs serializer 1.2"),
    ([], "&dmd0 { /delete-property/ interlock-gpios; };", "dmd-drm,interlock needs serializer 1.2"),
], ids=["curve", "interlock"])
def test_an_older_serializer_is_refused(extras, overlay, says):
    with Board(["dlp7000"], "stock", overlay, load=False, extras=extras,
               world={"interface-minor": 1}) as board:
        board.run("modprobe panel-ti-dmd; modprobe dmd-drm; sleep 0.5")
        assert says in board.dmesg() and not board.run("ls /dev/dri", check=False).stdout
