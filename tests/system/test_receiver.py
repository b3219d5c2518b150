# SPDX-License-Identifier: GPL-2.0-only
"""A DMD with no port, as behind an HDMI receiver. The display driver knows nothing of it."""

import numpy
import pytest

from harness import Board
from system.kms_shell import MODESET, PANEL
from system.light import is_light, light_of
from system.test_controller import OVERLAY, QUICK, REST_S, Display, expect_off

BL_POWER = "/sys/class/backlight/dmd-0/bl_power"
# Until a signal counts as steady, and the controller has started
START_S = 0.8
SUSPEND = "echo +2 >/sys/class/rtc/rtc0/wakealarm; echo freeze >/sys/power/state"


class Output(Display):
    """The connector offers many modes, of which the receiver takes only the DMD's."""

    def select(self, head):
        super().select(head)
        self.mode = [(it.width, it.height) for it in self.modes].index((1280, 800))
        self.modes = [self.modes[self.mode]]

    def on(self):
        self.commit("mode", self.mode, "plane", 0, 0, 0, flags=MODESET)

    def power(self, *values, seconds=START_S):
        self.board.run(";".join(f"echo {it} >{BL_POWER}" for it in values))
        self.board.sleep(seconds)
        return self.board.report()["light_on"]


def receiver(*extras):
    return Board(["dlp651le"], "stock", OVERLAY, world=QUICK, wiring="controller",
                 extras=["hdmi", *extras])


@pytest.fixture(scope="module")
def shared():
    with receiver("signal-line", "latching") as board:
        yield Output(board)


@pytest.fixture
def dmd(shared):
    shared.on()
    assert shared.power(4, 0)
    yield shared
    assert shared.board.take_violations() == []


def test_video_alone_lights_it(shared):
    board = shared.board
    assert board.run("basename /sys/class/drm/card0-*").stdout == "card0-VGA-1\n"
    board.sleep(START_S)
    assert shared.status()["signal"] == "absent" and not board.report()["lit_ns"]

    shared.on()
    board.sleep(START_S)
    picture = numpy.zeros((128, 128, 3), numpy.uint8)
    picture[:64, :64] = 0xff, 0, 0xbc
    assert is_light(board.capture(region=(0, 0, 128, 128)), light_of(picture))
    assert shared.status()["signal"] == "present"


def test_light_and_power_follow_the_signal(dmd):
    board = dmd.board
    board.set("video-unplugged", 1)
    board.sleep(REST_S + 0.1)
    expect_off(board)
    assert (dmd.status()["signal"], dmd.status()["fault"]) == ("absent", "none")
    response = board.report()["response"]

    board.set("video-unplugged", 0)
    before = board.report()
    board.sleep(START_S)
    report = board.report()
    print(response, before["time_ns"], report["edges_ns"])
    assert report["light_on"]
    dmd.power_down()


def test_a_flapping_signal_neither_flashes_nor_cycles_the_power(dmd):
    board = dmd.board
    before = None
    for _ in range(8):
        for unplugged, seconds in (1, 0.001), (0, 0.25):
            board.set("video-unplugged", unplugged)
            board.sleep(seconds)
        before = before or board.report()
    report = board.report()
    assert report["lit_ns"] == before["lit_ns"]
    assert report["edges_ns"]["enable-rise"] == before["edges_ns"]["enable-rise"]
    board.sleep(START_S)
    assert board.report()["light_on"]


def test_bl_power_is_standby(dmd):
    assert not dmd.power(4, seconds=REST_S + 0.1)
    expect_off(dmd.board)
    assert dmd.power(0)


def test_only_bl_power_releases_a_fault(dmd):
    board = dmd.board
    for name, value in ("power-fail", 1), ("power-fail", 0), ("video-unplugged", 1):
        board.set(name, value)
        board.sleep(0.6)
    board.set("video-unplugged", 0)
    board.sleep(2)
    expect_off(board)
    assert dmd.status()["fault"] == "power-fail"

    # Even if there is no video just then
    dmd.off()
    assert not dmd.power(4, 0)
    dmd.on()
    board.sleep(START_S)
    assert board.report()["light_on"] and dmd.status()["fault"] == "none"


def test_suspend_and_unbinding(dmd):
    board = dmd.board
    for command in SUSPEND, f"cd {PANEL}; echo dmd-0 >unbind; echo dmd-0 >bind":
        board.set("fan-fail", 0, on="logic-fall")
        board.run(command)
        board.sleep(2 * START_S)
        assert board.report()["planned"] == 0 and board.report()["light_on"]


def test_without_the_line_it_follows_bl_power():
    with receiver() as board:
        dmd = Output(board)
        dmd.on()
        board.sleep(START_S)
        assert board.run(f"cat {BL_POWER}").stdout == "4\n" and not board.report()["lit_ns"]
        assert dmd.status()["signal"] == "unknown"
        assert dmd.power(0, seconds=0.1)
        assert not dmd.power(4, seconds=REST_S + 0.1)
        expect_off(board)
        assert dmd.power(0)

        board.set("power-fail", 1)
        board.sleep(0.1)
        expect_off(board)
        board.set("power-fail", 0)
        board.sleep(2)
        assert board.report()["light_on"], "it has not recovered by itself"

        board.run(SUSPEND)
        board.sleep(START_S)
        assert board.report()["light_on"] and board.take_violations() == []

        # Whoever writes bl_power vouches for the video.
        dmd.off()
        assert [it["rule"] for it in board.take_violations()] == ["video-first"]
        dmd.on()
        board.sleep(0.1)
        board.take_violations()

        assert board.stream("busybox reboot -f", len, len) is None
        expect_off(board)
