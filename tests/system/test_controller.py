# SPDX-License-Identifier: GPL-2.0-only
"""The controller wiring, behind mainline's mxsfb.

The model stands for TI's controller only by its enable, its ready line and its video input.
"""

import itertools
import json
import re

import numpy
import pytest
from PIL import Image

import long_sets
from harness import Board
from system.kms_shell import MODESET, Client
from system.light import is_light, light_of, noise
from system.puppet import FULL, SENSE_MS, STALE_MS

SIZES = {"dlp651le": (1280, 800), "dlp670re": (1920, 1200), "dlp800re": (1920, 1200),
         "dlp470te": (3840, 2160)}
PARTS = list(SIZES) if long_sets.FULL else ["dlp651le"]
KERNEL = "debug" if long_sets.FULL else "stock"
HWMON = "/sys/devices/platform/dmd-0/hwmon/*"
BRIGHTNESS = "/sys/class/backlight/dmd-0/brightness"
QUICK = {"controller-start-us": 200_000}
# With a sensor that has to come up first
START_S = 1.5
REST_S = 0.3
OVERLAY = f"""
    &dmd0 {{ dmd-drm,rest-ms = <{REST_S * 1000:.0f}>; dmd-drm,landed-duty-ppm = <500000>; }};"""
LEAST = """
    &dmd0 { /delete-property/ power-supply; /delete-property/ ready-gpios;
            /delete-property/ power-good-gpios; /delete-property/ power-fail-gpios;
            /delete-property/ dmd-drm,rest-ms; dmd-drm,start-up-ms = <3000>; };
    /delete-node/ &logic0;"""
WESTON_INI = """
[shell]
background-image=/share/picture.png
background-type=tile
panel-position=none
startup-animation=none
"""


class Display(Client):
    """A client of the SoC's display driver, with two pictures ready."""

    def __init__(self, board):
        super().__init__(board)
        self.size = width, height = self.modes[0].width, self.modes[0].height
        for number in 0, 1:
            self.do("fb", number, int.from_bytes(b"XR24", "little"), width, height, 4 * width, 0, 0)
        self.do("fill", 0, 0, 0, 64, 64, 0xff00bc)

    def on(self):
        self.commit("mode", 0, "plane", 0, 0, 0, flags=MODESET)

    def off(self):
        self.commit("mode", -1, flags=MODESET)

    def light(self, seconds=START_S):
        """A modeset, as recovery from a fault takes."""
        self.off()
        self.on()
        self.board.sleep(seconds)
        assert self.board.report()["light_on"]

    def power_down(self):
        self.off()
        self.board.sleep(REST_S + 0.2)
        expect_off(self.board)

    def status(self):
        text = self.board.run(f"cd {HWMON}; grep -s . * supervisor/*", check=False).stdout
        return {name: int(value) if value.lstrip("-").isdigit() else value
                for name, value in re.findall(r"(\w+):(.*)", text)}


def powered(report):
    controller = report["controller"]
    return {name for name, on in [
        ("light", report["light_on"] or controller["light_enable"]),
        ("enable", controller["enable"]), ("running", controller["state"] != "off"),
        ("power", report["pins"]["logic"])] if on}


def expect_off(board):
    assert not powered(board.report()), board.report()


def watch(board, seconds, step):
    reports = [board.report()]
    while reports[-1]["time_ns"] - reports[0]["time_ns"] < seconds * 1e9:
        board.sleep(step)
        reports.append(board.report())
    return reports


def first_ns(reports, happened):
    return next(it["time_ns"] for it in reports if happened(it))


@pytest.fixture(scope="module", params=PARTS)
def shared(request):
    with Board([request.param], KERNEL, OVERLAY, world=QUICK, wiring="controller",
               extras=["logic-sensor", "light-watchdog", "latching", "late-start"]) as board:
        expect_off(board)
        yield Display(board)


@pytest.fixture
def dmd(shared):
    shared.light()
    yield shared
    assert shared.board.take_violations() == []


def test_it_is_an_ordinary_panel(dmd):
    board = dmd.board
    modules = board.run("cut -d' ' -f1 /proc/modules || lsmod").stdout.split()
    assert "mxsfb" in modules and "panel_ti_dmd" in modules and "dmd_drm" not in modules
    assert dmd.size == SIZES[board.parts[0]] and dmd.modes[0].preferred
    assert dmd.modes[0].frame_ns == 1_000_000_000 // 60

    picture = numpy.zeros((128, 128, 3), numpy.uint8)
    picture[:64, :64] = 0xff, 0, 0xbc
    assert is_light(board.capture(region=(0, 0, 128, 128)), light_of(picture))


def test_the_rates_of_films(dmd):
    board, picture = dmd.board, numpy.zeros((128, 128, 3), numpy.uint8)
    picture[:64, :64] = 0xff, 0, 0xbc
    rates = [(mode.width, round(1e9 / mode.frame_ns)) for mode in dmd.modes]
    for hz in 50, 24:
        board.set("video-hz", hz)
        dmd.commit("mode", rates.index((dmd.size[0], hz)), "plane", 0, 0, 0, flags=MODESET)
        board.sleep(0.3)
        assert is_light(board.capture(region=(0, 0, 128, 128)), light_of(picture))
    board.set("video-hz", 60)


def test_light_comes_after_video_and_ready(dmd):
    dmd.power_down()
    dmd.on()
    reports = watch(dmd.board, START_S, 0.01)
    times = [first_ns(reports, it) for it in (
        lambda it: it["pins"]["logic"] and it["controller"]["enable"],
        lambda it: it["controller"]["ready"], lambda it: it["controller"]["light_enable"])]
    assert times == sorted(set(times))
    assert 30e6 < times[-1] - times[-2] < 100e6
    assert all(it["controller"]["video"] for it in reports) and reports[-1]["light_on"]


def test_dmdctl_stop_ends_the_light_until_a_modeset(dmd):
    board = dmd.board
    user = board.run("setpriv --reuid 1000 --regid 1000 --groups 44 dmdctl stop", check=False)
    assert user.returncode == 1 and "supervisor/stop" in user.stderr and board.report()["light_on"]

    board.run("dmdctl stop")
    assert not board.report()["light_on"]
    board.sleep(START_S + 2)
    assert not board.report()["light_on"]
    assert board.run(f"cat {HWMON}/supervisor/fault").stdout == "stopped\n"

    dmd.light()


def test_light_goes_first_and_power_last(dmd):
    order = ["light", "enable", "running", "power"]
    dmd.off()
    reports = watch(dmd.board, REST_S + 0.1, 0.005)
    assert [it for it, _ in itertools.groupby(map(powered, reports))] == [
        set(order[first:]) for first in range(1, 5)]
    # The tree's 50 ms, though the model has parked in 20
    assert 45e6 < (first_ns(reports, lambda it: not powered(it)) -
                   first_ns(reports, lambda it: not it["controller"]["enable"])) < 70e6
    assert (dmd.status()["state"], dmd.status()["fault"]) == ("off", "none")


def test_a_modeset_does_not_restart_the_controller(dmd):
    dmd.board.set("fan-fail", 0, on="enable-fall")
    dmd.light(0.1)
    dmd.board.sleep(2 * REST_S)
    report = dmd.board.report()
    dmd.board.command("cancel")
    assert report["light_on"] and report["planned"] == 1


def test_a_start_of_25_seconds_blocks_no_commit(dmd):
    board = dmd.board
    dmd.power_down()
    board.set("controller-start-us", 25_000_000)
    before = board.report()
    dmd.on()
    dmd.do("flips", 1, 0, 6)
    # The sensor wakes, gets its range back, and converts twice: that is 0.33 s of this.
    assert board.report()["time_ns"] - before["time_ns"] < 0.55e9

    # Nor is it waited for when the display goes off again.
    board.sleep(2)
    dmd.power_down()
    assert board.report()["time_ns"] - before["time_ns"] < 3.35e9

    dmd.on()
    for _ in range(4):
        board.sleep(6)
        sequences = dmd.do("flips", 1, 0, 4)[::2]
        assert max(numpy.diff(sequences)) == 1 and dmd.status()["state"] == "starting"
    assert board.report()["lit_ns"] == before["lit_ns"]

    board.sleep(2)
    board.set("controller-start-us", QUICK["controller-start-us"])
    assert board.report()["light_on"] and dmd.status()["state"] == "lit"
    assert not re.search(r"timed out|timeout", board.run("dmesg -l err,warn").stdout)


@pytest.mark.parametrize("name, bad, good, fault, within_ms", [
    ("controller-dead", 1, 0, "link", 1),
    ("power-fail", 1, 0, "power-fail", 1),
    ("power-good", 0, 1, "power-good", 1),
    ("logic-warn", 1, 0, "regulator", 1),
    ("sensor", "silent", "ok", "sensor", STALE_MS),
    ("ceramic-celsius", 95, 30, "too-hot", 1000),
])
def test_a_fault_is_latched_until_a_modeset(dmd, name, bad, good, fault, within_ms):
    board = dmd.board
    board.set(name, bad)
    board.sleep(within_ms / 1000)
    assert not board.report()["light_on"]
    board.sleep(0.1)
    expect_off(board)

    board.set(name, good)
    dmd.do("flips", 1, 0, 30)
    expect_off(board)
    assert dmd.status()["fault"] == fault
    dmd.light()
    assert dmd.status()["fault"] == "none"


def test_a_controller_that_never_becomes_ready(dmd):
    board = dmd.board
    dmd.power_down()
    lit_ns = board.report()["lit_ns"]
    board.set("controller-dead", 1)
    dmd.on()
    board.sleep(29.5)
    assert dmd.status()["state"] == "starting"
    board.sleep(START_S + 0.5)
    board.set("controller-dead", 0)
    expect_off(board)
    assert (dmd.status()["fault"], board.report()["lit_ns"]) == ("link", lit_ns)


def test_the_backlight_sets_the_pwm(dmd):
    for brightness in FULL // 4, 0, FULL:
        dmd.board.run(f"echo {brightness} >{BRIGHTNESS}; sleep 0.3")
        report = dmd.board.report()
        assert report["light_on"] == bool(brightness)
        assert report["level"] * report["light_on"] == pytest.approx(brightness, abs=FULL / 1000)


def test_hwmon_and_dmdctl_status(dmd):
    board = dmd.board
    board.set("ceramic-celsius", 40)
    board.sleep(SENSE_MS / 1000)
    status, report = dmd.status(), board.report()
    assert (status["wiring"], status["state"], status["temp1_max"]) == ("controller", "lit", 70000)
    assert status["temp1_input"] / 1000 == pytest.approx(report["array_celsius"], abs=0.15)
    assert status["power1_input"] / 1e6 == pytest.approx(report["light_watts"], rel=0.02)
    assert not [name for name in status if re.match(r"in\d", name)]
    assert (status["wear_source"], status["wear_obstacle"]) == ("stated", "no-samples")

    head, = json.loads(board.run("dmdctl status --json").stdout)["heads"]
    assert (head["part"], head["state"], head["rails"]) == (board.parts[0].upper(), "lit", [])
    assert head["array"]["celsius"] == pytest.approx(report["array_celsius"], abs=0.15)
    assert "nan" not in board.run("dmdctl status").stdout


def fail_the_fan(dmd):
    board = dmd.board
    board.set("ceramic-celsius", 50)
    board.sleep(SENSE_MS / 1000)
    board.set("ceramic-celsius", "auto")
    board.set("fan-fail", 1)
    reports = watch(board, 30, 1)
    status = dmd.status()
    board.set("fan-fail", 0)
    board.set("ceramic-celsius", 30)
    dmd.power_down()

    assert all(it["light_on"] for it in reports)
    print(board.parts[0], reports[-1]["level"] / FULL, reports[-1]["array_celsius"],
          reports[-1]["hottest_lit_celsius"])
    assert reports[-1]["hottest_lit_celsius"] < 70
    assert reports[0]["level"] == FULL and reports[-1]["level"] < 0.7 * FULL
    assert reports[-1]["array_celsius"] == pytest.approx(69.5, abs=0.7)
    assert (status["light_limit"], status["fault"]) == ("heat", "none")


@pytest.mark.parametrize("part", PARTS if long_sets.FULL else ["dlp470te"])
def test_a_failed_fan_dims_the_light(part):
    # A board of its own, since the model's hottest temperature is that of its whole life
    with Board([part], "stock", OVERLAY, world=QUICK, wiring="controller") as board:
        dmd = Display(board)
        dmd.light()
        fail_the_fan(dmd)


def test_the_boards_watchdog_is_fed_only_while_the_sensor_answers(dmd):
    board = dmd.board
    board.sleep(3)
    assert not board.report()["controller"]["watchdog_expired"]
    board.set("sensor", "hung")
    board.sleep(2)
    report = board.report()
    board.set("sensor", "ok")
    board.sleep(4)
    assert not report["light_on"]
    assert not board.report()["light_on"] and dmd.status()["fault"] != "none"


def test_suspend_powers_down(dmd):
    board = dmd.board
    board.set("fan-fail", 0, on="logic-fall")
    board.run("echo +2 >/sys/class/rtc/rtc0/wakealarm; echo freeze >/sys/power/state")
    board.sleep(START_S)
    report = board.report()
    assert report["planned"] == 0 and report["light_on"] and dmd.status()["fault"] == "none"


@pytest.mark.parametrize("driver, device", [("panel-ti-dmd", "dmd-0"), ("mxsfb", "*.lcdif")])
def test_unbinding_powers_down(dmd, driver, device):
    board = dmd.board
    board.run(f"cd /sys/bus/platform/drivers/{driver}; echo {device} >unbind")
    assert not board.report()["light_on"]
    board.sleep(REST_S + 0.2)
    expect_off(board)

    # The client stays: mxsfb has freed its bridge, and would use it when the old card is closed.
    board.run("cd /sys/bus/platform; echo dmd-0 >drivers_probe; sleep 1;"
              "basename devices/*.lcdif >drivers_probe; sleep 0.5")
    dmd.__init__(board)
    dmd.light()


def test_a_panic_powers_down(dmd):
    dmd.board.panic()
    dmd.board.sleep(0.1)
    expect_off(dmd.board)


@pytest.fixture(scope="module", params=PARTS)
def least(request):
    """A board with nothing that is optional."""
    with Board([request.param], "stock", LEAST, world={"logic-stuck": 1},
               wiring="controller", extras=["late-start"]) as board:
        yield board


def test_without_ready_the_start_is_waited_out_and_the_worst_duty_derates(least):
    least.set("ceramic-celsius", 33)
    with Display(least) as dmd:
        dmd.on()
        reports = watch(least, 3.5, 0.05)
        lit_ns = first_ns(reports, lambda it: it["light_on"])
        enabled_ns = first_ns(reports, lambda it: it["controller"]["enable"])
        assert 3e9 < lit_ns - enabled_ns + 50e6 < 3.3e9
        status = dmd.status()
        assert (status["temp1_max"], status["light_limit"]) == (40000, "heat")
        assert all(it["array_celsius"] < 40 for it in watch(least, 2, 0.5))
        assert least.report()["array_celsius"] == pytest.approx(39.5, abs=0.5)

    reports = watch(least, 5.2, 0.1)
    assert not reports[0]["light_on"] and reports[-1]["controller"]["state"] == "off"
    assert reports[45]["controller"]["ready"], "it should rest for 5 s"


def test_weston_and_a_reboot_under_it(least):
    picture = noise(*SIZES[least.parts[0]])
    Image.fromarray(picture).save(least.share / "picture.png", compress_level=0)
    (least.share / "weston.ini").write_text(WESTON_INI)
    least.set("ceramic-celsius", 20)
    least.run("weston --backend=drm-backend.so --use-pixman --continue-without-input --tty=1 "
              "--config=$PWD/weston.ini &>weston.log &")
    for _ in range(20):
        least.sleep(1)
        level = least.report()["level"] / FULL
        if least.report()["light_on"] and is_light(least.capture(), level * light_of(picture)):
            break
    else:
        pytest.fail((least.share / "weston.log").read_text())

    # The display is still on, as no process is ended first.
    assert least.stream("busybox reboot -f", len, len) is None
    assert powered(least.report()) <= {"power"}
    least.cut_power()
