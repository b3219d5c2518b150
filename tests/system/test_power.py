# SPDX-License-Identifier: GPL-2.0-only
"""Rails and faults. The model judges the order of every power-up and power-down here."""

import pytest

from fpga.interface import HEAD_STRIDE, Command, Reg
from harness import Board
from system.puppet import (BLANK_MS, CONVERSION_MS, FULL, RAILS, SENSE_MS, STALE_MS, Puppet,
                           expect_off)

DRIVERS = "/sys/bus/platform/drivers"
HEAD_REGISTERS = 0x0b000000 + HEAD_STRIDE


@pytest.fixture(scope="module")
def shared():
    # The part with the most rules
    with Board(parts=["dlp470te"]) as board:
        report = board.report()
        expect_off(report)
        assert report["lit_ns"] == 0
        yield Puppet(board)


@pytest.fixture
def dmd(shared):
    light(shared, "uevents")
    yield shared
    assert shared.board.take_violations() == []


def light(dmd, *then):
    """Lights the DMD, and returns the results of the commands that follow."""
    results = dmd.do("off 0", f"pattern 0 {FULL}", "sleep 50", *then)
    assert results[:3] == [0, 0, 0] and dmd.board.report()["light_on"]
    return results[3:]


def read_supervisor(dmd):
    return f"read {dmd.hwmon[0]}/supervisor"


def test_hwmon_shows_the_rails(dmd):
    status, volts = dmd.status(), dmd.board.report()["volts"]
    assert (status["name"], status["part"], status["state"]) == ("dmd", "DLP470TE", "lit")
    for index, rail in enumerate(RAILS):
        low, now, high = (status[f"in{index}_{it}"] for it in ("min", "input", "max"))
        assert status[f"in{index}_label"] == rail
        assert low < now == round(1000 * volts[rail]) < high

    dmd.blank()
    status = dmd.status()
    assert [status[f"in{index}_input"] for index in range(4)] == [0] * 4


def test_blanking_rests_in_the_dark_and_then_powers_down(dmd):
    before, _, _, early, _, late = dmd.do("board report", "off 0", "sleep 50", "board report",
                                          "sleep 1800", "board report")
    assert early["time_ns"] - before["time_ns"] < 200e6
    assert not early["light_on"] and late["lit_ns"] == early["lit_ns"]
    assert late["mirrors"] == "idle" and late["resets"] > early["resets"] + 100
    assert dmd.status()["state"] == "resting"

    dmd.do("sleep 400")
    expect_off(dmd.board.report())
    assert (dmd.status()["state"], dmd.faults()) == ("off", [])


def test_a_modeset_during_the_rest_skips_the_power_cycle(dmd):
    dmd.board.set("fan-fail", 0, on="edge")
    dmd.do("off 0", "sleep 1000", f"pattern 0 {FULL}", f"sleep {BLANK_MS}")
    report = dmd.board.report()
    dmd.board.command("cancel")
    assert report["light_on"] and report["planned"] == 1


# The setting, its bad and good values, the fault, and how soon the light must be off
FAULTS = [
    ("power-fail", 1, 0, "power-fail", 1),
    ("lose-reset", 1, 0, "link", 50),
    ("link-dead", 1, 0, "link", 1),
    ("power-good", 0, 1, "power-good", 10),
    *((f"{rail}-warn", 1, 0, "regulator", 10) for rail in RAILS),
    ("underrun", 1, 0, "underrun", 50),
    ("sensor", "silent", "ok", "sensor", STALE_MS),
    ("sensor", "open", "ok", "sensor", 300 + CONVERSION_MS),
    ("sensor-celsius", 180, "auto", "sensor", 300 + CONVERSION_MS),
    ("ceramic-celsius", 95, 30, "too-hot", 300 + CONVERSION_MS),
    ("ceramic-celsius", -20, 30, "too-cold", 300 + CONVERSION_MS),
]


@pytest.mark.parametrize("name, bad, good, fault, within_ms", FAULTS)
def test_a_fault_is_latched_until_a_modeset(dmd, name, bad, good, fault, within_ms):
    _, _, soon, _, down, _, _, mended, status, faults = dmd.do(
        f"board set {name} {bad}", f"sleep {within_ms}", "board report",
        "sleep 200", "board report",
        f"board set {name} {good}", f"sleep {SENSE_MS}", "board report",
        read_supervisor(dmd), "uevents")
    assert not soon["light_on"]
    expect_off(down)
    expect_off(mended)
    assert (status["fault"], faults) == (fault, [fault])

    status, faults = light(dmd, read_supervisor(dmd), "uevents")
    assert (status["fault"], faults) == ("none", ["none"])


def test_the_watchdog_ends_the_light_while_the_sensors_bus_hangs(dmd):
    _, _, early, _, late, *_, status = dmd.do(
        "board set sensor hung", "sleep 1500", "board report", "sleep 520", "board report",
        "sleep 2000", "board set sensor ok", f"sleep {3000 + SENSE_MS}", read_supervisor(dmd))
    assert early["light_on"] and not late["light_on"]
    assert status["fault"] in ("watchdog", "sensor")
    expect_off(dmd.board.report())


def test_modesets_do_not_keep_the_watchdog_from_being_fed(dmd):
    dmd.do(*["off 0", f"pattern 0 {FULL}", "sleep 150"] * 16)
    assert dmd.board.report()["light_on"] and dmd.faults() == []


@pytest.mark.parametrize("fault, writes", [
    ("watchdog", {Reg.WATCHDOG_TICKS: 1}),
    ("program", {Reg.NEXT_SLOTS: 0, Reg.COMMAND: Command.ARM}),
], ids=["watchdog", "program"])
def test_a_serializer_that_stops_by_itself(dmd, fault, writes):
    # Behind the driver's back, since it gives the serializer no such cause
    dmd.board.run(" && ".join(f"busybox devmem {HEAD_REGISTERS + offset} 32 {value}"
                              for offset, value in writes.items()))
    _, status, faults = dmd.do("sleep 200", read_supervisor(dmd), "uevents")
    expect_off(dmd.board.report())
    assert (status["fault"], faults) == (fault, [fault])
    light(dmd)


@pytest.mark.parametrize("name, bad, good, fault", [
    ("power-fail", 1, 0, "power-fail"),
    ("power-good", 0, 1, "power-good"),
    ("voffset-fail", 1, 0, "power-good"),
    ("link-dead", 1, 0, "link"),
    ("sensor", "silent", "ok", "sensor"),
    ("ceramic-celsius", 95, 30, "too-hot"),
])
def test_no_light_while_the_cause_lasts(dmd, name, bad, good, fault):
    # The pause lets a regulator's interrupt be over before the modeset, and the sensor convert.
    blanked, _, before, _, _, _, _, after, _, status, _ = dmd.do(
        "off 0", f"sleep {BLANK_MS}", "board report",
        f"board set {name} {bad}", f"sleep {CONVERSION_MS}", "video 0 0 0", "sleep 300",
        "board report", f"board set {name} {good}", read_supervisor(dmd), f"sleep {SENSE_MS}")
    expect_off(after)
    assert (blanked, after["lit_ns"], status["fault"]) == (0, before["lit_ns"], fault)


@pytest.mark.parametrize("name, bad, good", [("power-good", 0, 1), ("power-fail", 1, 0)])
def test_a_glitch_is_not_missed(dmd, name, bad, good):
    dmd.board.set(name, bad, after_us=1000)
    dmd.board.set(name, good, after_us=1005)
    assert dmd.do("sleep 200", read_supervisor(dmd))[1]["fault"] == name


def test_a_user_can_read_but_not_change(dmd):
    hwmon, user = dmd.hwmon[0], "setpriv --reuid=65534 --regid=65534 --clear-groups"
    files = f"{hwmon}/* {hwmon}/supervisor/* /sys/class/{{backlight,thermal}}/*/*"
    writable = f"bash -c 'for f in {files}; do [ ! -w $f ] || echo $f; done'"
    assert "cold_seconds" in dmd.board.run(writable).stdout
    assert dmd.board.run(f"{user} {writable}").stdout == ""
    assert dmd.board.run(f"{user} cat {hwmon}/temp1_crit").stdout == "90000\n"
    assert "denied" in dmd.board.run(f"{user} cat {hwmon}/supervisor/wear_map", False).stderr
    assert dmd.board.run(f"echo 99000 >{hwmon}/temp1_max", check=False).returncode


def test_suspend_powers_down(dmd):
    board = dmd.board
    board.set("fan-fail", 0, on="logic-fall")
    board.run("echo +2 >/sys/class/rtc/rtc0/wakealarm; echo freeze >/sys/power/state")
    assert board.report()["planned"] == 0
    dmd.do(f"sleep {BLANK_MS}")
    assert board.report()["light_on"] and dmd.faults() == []


@pytest.mark.parametrize("driver, device", [("panel-ti-dmd", "dmd-0"), ("tmp401", "*-004c")])
def test_unbinding_powers_down(shared, driver, device):
    board = shared.board
    light(shared)
    board.run(f"cd /sys/bus/*/drivers/{driver}; name=$(echo {device}); echo $name >unbind")
    board.sleep(0.01)
    expect_off(board.report())

    shared.quit()
    board.run(f"cd /sys/bus/*/drivers/{driver};"
              f"basename /sys/bus/*/devices/{device} >bind; sleep 1.5; [ -e /dev/dri/card? ] ||"
              f"basename /sys/bus/platform/devices/*.display-controller >{DRIVERS}/dmd-drm/bind")
    shared.start()
    light(shared)


def test_module_removal_powers_down(dmd):
    dmd.quit()
    assert dmd.board.report()["pins"]["vbias"], "the mirrors should still be resting"
    dmd.board.run("rmmod dmd_drm panel_ti_dmd dmd_supervisor")
    expect_off(dmd.board.report())

    dmd.board.run("modprobe -a panel_ti_dmd dmd_drm")
    dmd.start()
    light(dmd)


def test_power_off_powers_down(dmd):
    # The board then drops every pin at once, which breaks rules unless they were low already.
    dmd.board.poweroff()
    expect_off(dmd.board.report())


@pytest.fixture(scope="module")
def dlp7000():
    overlay = "&dmd0 { dmd-drm,power-good-needs-all-rails; };"
    with Board(parts=["dlp7000"], kernel="stock", overlay=overlay) as board:
        yield Puppet(board)


def test_a_power_good_that_needs_all_rails(dlp7000):
    dmd, board = dlp7000, dlp7000.board
    board.set("power-good", 0)
    board.set("fan-fail", 0, on="vreset-rise")
    board.set("fan-fail", 0, on="pwrdnz-rise")
    dmd.do(f"pattern 0 {FULL}")
    report = board.report()
    board.command("cancel")
    expect_off(report)
    assert report["planned"] == 1, "it should get as far as VRESET, and no further"
    assert dmd.faults() == ["power-good"]

    board.set("power-good", 1, on="vreset-rise", after_us=2000)
    light(dmd)
    board.set("power-good", 0)
    board.set("power-good", 1, after_us=5)
    dmd.do("sleep 200")
    expect_off(board.report())
    assert dmd.faults() == ["none", "power-good"]


def test_a_panic_powers_down(dlp7000):
    board = dlp7000.board
    light(dlp7000)
    board.panic()
    assert not any(board.report()["pins"].values())
    board.sleep(0.01)
    expect_off(board.report())


def test_from_the_boot_loaders_rails_to_a_reboot():
    left_on = [RAILS, RAILS[:2], RAILS[:1]]
    overlay = "".join(f"&{rail}{head} {{ regulator-boot-on; }};"
                      for head, rails in enumerate(left_on) for rail in rails)
    world = {"0:boot-gpios": 0x1f, "1:boot-gpios": 0x03, "2:boot-gpios": 0x01}
    with Board(["dlp470te", "dlp670re", "dlp7000"], overlay=overlay, world=world,
               load=False) as board:
        # Past the time at which the regulator core switches off what nobody uses
        board.run("modprobe panel-ti-dmd; sleep 35")
        assert board.run("cat /sys/devices/platform/dmd-?/hwmon/*/supervisor/state"
                         ).stdout.split() == ["inherited", "inherited", "off"]
        assert board.report()["volts"]["vbias"] == 18
        assert "regulator-boot-on" in board.dmesg()

        board.run("modprobe dmd-drm")
        for head in range(3):
            expect_off(board.report(head))
        light(Puppet(board))
        board.reboot()
        expect_off(board.report())
