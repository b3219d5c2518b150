# SPDX-License-Identifier: GPL-2.0-only
"""
What a DMD depends on goes away: each supplier is unbound under KASAN with the card open, and
at last the kernel panics inside a GPIO controller's lock. The same boot checks the uevents.
"""

import random

import pytest

import long_sets
from harness import Board
from system.kms_shell import MODESET, PANEL, SERIALIZER, Client
from system.patterns import Projector, entry
from system.puppet import Puppet, expect_off
from system.test_abuse import fail_within

# The first has its outputs on a GPIO controller that takes a lock.
SWITCHED, CHIPSET, CONTROLLER = range(3)
DEVICES = "/sys/bus/platform/devices"
CARD = "b000000.display-controller"
DISPLAY = "b124000.lcdif"
R8 = int.from_bytes(b"R8  ", "little")
ROUNDS = long_sets.size(1, 4, "UNBIND_CASES")

CLOCKS = """
    / { tick: tick { compatible = "dmd-drm,test-clock"; #clock-cells = <0>; };
        axi: axi { compatible = "dmd-drm,test-clock"; #clock-cells = <0>; }; };
    &serializer { clocks = <&tick>; };
    &dma1 { clocks = <&axi>; };"""
LOCKING = """
    / { locking: locking {
        compatible = "dmd-drm,test-gpio"; gpio-controller; #gpio-cells = <2>;
        gpios = <&gpio0 0 0>, <&gpio0 1 0>, <&gpio0 2 0>, <&gpio0 3 0>, <&gpio0 4 0>; }; };
    &logic0 { gpio = <&locking 0 GPIO_ACTIVE_HIGH>; };"""
LOCKING_RAILS = LOCKING + """
    &voffset0 { gpio = <&locking 1 GPIO_ACTIVE_HIGH>; };
    &vbias0 { gpio = <&locking 2 GPIO_ACTIVE_HIGH>; };
    &vreset0 { gpio = <&locking 3 GPIO_ACTIVE_HIGH>; };
    &dmd0 { powerdown-gpios = <&locking 4 GPIO_ACTIVE_LOW>; };"""
LOCKING_LIGHT = LOCKING + """
    &dmd0 { enable-gpios = <&locking 1 GPIO_ACTIVE_HIGH>;
            light-enable-gpios = <&locking 2 GPIO_ACTIVE_HIGH>;
            light-watchdog-gpios = <&locking 3 GPIO_ACTIVE_HIGH>; };"""

# Each device's folder, and a head that depends on it
SUPPLIERS = {
    "dma": (f"{DEVICES}/b100000.dma-controller", SWITCHED),
    "regulator": (f"{DEVICES}/regulator-vbias-0", SWITCHED),
    "gpio": (f"{DEVICES}/locking", SWITCHED),
    "regulator's gpio": ("/sys/bus/amba/devices/b112000.gpio", CHIPSET),
    "sensor": (f"{DEVICES}/b101000.i2c/i2c-*/*-004c", SWITCHED),
    "sensor's bus": (f"{DEVICES}/b111000.i2c", CHIPSET),
    "clock's cell": (f"{DEVICES}/tick/*-cell.*", SWITCHED),
    "dma's clock": (f"{DEVICES}/axi", CHIPSET),
}
CONTROLLERS_SUPPLIERS = {"pwm": f"{DEVICES}/b125000.pwm"}
if long_sets.FULL:
    SUPPLIERS |= {"regulator's interrupt": ("/sys/bus/amba/devices/b103000.gpio", SWITCHED),
                  "window sensor": (f"{DEVICES}/b111000.i2c/i2c-*/*-0048", CHIPSET)}
    CONTROLLERS_SUPPLIERS |= {"gpio": "/sys/bus/amba/devices/b122000.gpio",
                              "regulator": f"{DEVICES}/regulator-power-2"}


@pytest.fixture(scope="module", params=["off"] + long_sets.FULL * ["permissive", "on"])
def board(request):
    with Board(["dlp7000", "dlp7000", "dlp651le"], overlay=CLOCKS + LOCKING_RAILS,
               wiring=["switched", "chipset", "controller"], extras=[f"{CHIPSET}:window"],
               world={f"{CONTROLLER}:controller-start-us": 200_000},
               cmdline=f"fw_devlink={request.param}") as board:
        restore(board)
        # The clients would take the SoC's card for ours.
        probe(board, DISPLAY)
        board.run(f"echo {DISPLAY} >{DEVICES}/{DISPLAY}/driver/unbind")
        yield board


def probe(board, *names):
    """A deferred probe runs in the background, and a DMD's waits for a first reading."""
    board.run(f"""
        for it in {' '.join(names)}; do
            for _ in {{1..20}}; do
                echo $it >{DEVICES}/../drivers_probe; [ -e {DEVICES}/$it/driver ] && continue 2
                sleep .2
            done; exit 1
        done""")


def restore(board):
    probe(board, "dmd-0", "dmd-1", "dmd-2", CARD)


def unbind(board, folder, delay, first=":"):
    """Returns the command that binds it again."""
    driver, name = board.run(f"""
        set -e; folder=$(echo {folder}); driver=$(readlink -e $folder/driver)
        exec 3>$driver/unbind; {first}; sleep {delay:.4f}; echo ${{folder##*/}} >&3
        echo $driver ${{folder##*/}}""").stdout.split()
    return f"echo {name} >{driver}/bind"


def video_client(board, head):
    client = Client(board)
    client.select(head)
    client.do("fb", 0, R8, 1024, 768, 1024, 0, 0)
    client.do("fill", 0, 0, 0, 64, 64, 0xff)
    return client


def start_video(client):
    client.commit("mode", 0, "plane", 0, 0, 0, flags=MODESET)


# Each returns the client, the guest's command that sets it going, and the time to unbind within.
def flips(board, head):
    client = video_client(board, head)
    start_video(client)
    return client, "echo flips 0 0 1000 >/tmp/kms.in", 0.04


def patterns(board, head):
    client = Projector(board)
    client.select(head)
    client.blank_strip(1, 128)
    client.start(client.blob([entry(0, exposure=5_000_000, level=4096)], repeat=0))
    return client, ":", 0.01


def power_up(board, head):
    return (video_client(board, head), f"echo commit {MODESET} mode 0 plane 0 0 0 >/tmp/kms.in",
            0.03)


def rest(board, head):
    client = video_client(board, head)
    start_video(client)
    client.commit("mode", -1, flags=MODESET)
    return client, ":", 0.1


ACTIVITIES = [flips, patterns, power_up, rest]


def test_files_are_there_at_the_uevent(board):
    def files_at_uevents(driver, device, *patterns):
        lines = board.run(f"set -f; at-uevent {driver}/bind {device} {' '.join(patterns)}").stdout
        return [(action, path.split("/"), set(found))
                for action, path, *found in map(str.split, lines.splitlines())]

    # Left to itself, the serializer would follow the DMD at once, and on any CPU.
    board.run(f"echo none >{DEVICES}/{CARD}/driver_override; echo dmd-0 >{PANEL}/unbind")
    hwmon = {"temp1_input", "supervisor/state", "supervisor/wear_map"}
    backlight = {"brightness", "max_brightness"}
    events = files_at_uevents(PANEL, "dmd-0", *hwmon, *backlight)
    added = {path[-2]: found for action, path, found in events if action == "add"}
    assert (added["hwmon"], added["backlight"]) == (hwmon, backlight)

    board.run(f"echo >{DEVICES}/{CARD}/driver_override")
    connector = {"dmd/hwmon", "sequence/state"}
    card = {f"*-LVDS-{number}/{it}" for number in (1, 2) for it in connector}
    events = files_at_uevents(SERIALIZER, CARD, *connector, *card)
    of_card = [(action, found) for action, path, found in events if path[-2] == "drm"]
    assert of_card[0][0] == "add" and all(found == card for _, found in of_card), of_card
    changed = [found for action, path, found in events if action == "change" and "LVDS" in path[-1]]
    assert changed == [connector] * 2


@pytest.mark.parametrize("round_", range(ROUNDS))
@pytest.mark.parametrize("supplier", SUPPLIERS)
def test_a_supplier_is_unbound(board, supplier, round_):
    folder, head = SUPPLIERS[supplier]
    activity = ACTIVITIES[(list(SUPPLIERS).index(supplier) + round_) % len(ACTIVITIES)]
    client, first, within = activity(board, head)
    with client:
        assert activity is power_up or board.report(head)["pins"]["logic"]
        bind = unbind(board, folder, random.Random(f"{supplier}{round_}").uniform(0, within), first)
        for it in SWITCHED, CHIPSET:
            expect_off(board.report(it))
        board.run(f"test ! -e {DEVICES}/{CARD}/driver")
    board.run(bind)
    restore(board)
    assert board.take_violations() + board.take_warnings() == []


def test_two_heads_are_switched_off_after_the_unbind(board):
    """With no memory to do that at the unbind, it is left to the closing of the card."""
    knobs = "/sys/kernel/debug/failslab"
    with Projector(board) as client:
        client.blank_strip(1, 128)
        for head in SWITCHED, CHIPSET:
            rows = client.strip_rows
            client.select(head)
            client.strip_rows = rows
            client.start(client.blob([entry(0, exposure=5_000_000, level=4096)], repeat=0))
        fail_within(board, "dmd_drm", {"verbose": 0, "ignore-gfp-wait": 0, "stacktrace-depth": 9,
                                       "times": -1})
        board.run(f"exec 3>{PANEL}/unbind 4>{knobs}/probability;"
                  f"echo 100 >&4; echo dmd-0 >&3; echo 0 >&4")
        assert "Disabling all crtc's during unload failed" in board.console()
    restore(board)
    assert board.take_warnings() == []


def light_behind_controller(board, head=CONTROLLER, display=DISPLAY):
    """The client stays: mxsfb would use freed memory if its card were closed after an unbind."""
    probe(board, display)
    board.run("""
        connector=$(cat /sys/class/drm/card*-DPI-*/connector_id)
        sleep 1000 | modetest -M mxsfb-drm -s $connector:#0 -F plain &>/dev/null & sleep 1.5""")
    assert board.report(head)["light_on"]


def expect_controller_off(report):
    assert not report["light_on"] and report["controller"]["state"] == "off", report
    assert not report["pins"]["logic"], report


@pytest.mark.parametrize("supplier", CONTROLLERS_SUPPLIERS)
def test_a_controllers_supplier_is_unbound(board, supplier):
    light_behind_controller(board)
    bind = unbind(board, CONTROLLERS_SUPPLIERS[supplier], random.Random(supplier).uniform(0, 0.1))
    expect_controller_off(board.report(CONTROLLER))
    board.run(bind)
    restore(board)
    assert board.take_violations() + board.take_warnings() == []


def panic_in_the_lock(board):
    assert board.stream(f"echo 1 >{DEVICES}/locking/panic", len, len) is None
    assert [it for it in board.take_warnings() if "inside the GPIO controller" not in it] == []
    assert "hung on the lock" in board.console()
    board.sleep(0.1)


def test_a_panic_inside_a_gpio_controllers_lock(board):
    """This ends the boot."""
    dmd = Puppet(board)
    dmd.light(SWITCHED)
    dmd.light(CHIPSET)
    light_behind_controller(board)
    panic_in_the_lock(board)

    hung = board.report(SWITCHED)
    assert not hung["light_on"] and hung["mirrors"] == "parked" and all(hung["volts"].values())
    expect_off(board.report(CHIPSET))
    expect_controller_off(board.report(CONTROLLER))


if long_sets.FULL:
    def test_a_light_behind_the_held_lock_is_left_to_its_watchdog():
        display = "b104000.lcdif"
        with Board(["dlp651le", "dlp7000"], overlay=LOCKING_LIGHT,
                   wiring=["controller", "switched"],
                   world={"0:controller-start-us": 200_000,
                          "0:light-watchdog-us": 1_000_000}) as board:
            probe(board, "dmd-0", "dmd-1", CARD, display)
            board.run(f"echo {display} >{DEVICES}/{display}/driver/unbind")
            dmd = Puppet(board)
            assert dmd.do("pattern 0 4096", "sleep 50") == [0, 0] and board.report(1)["light_on"]
            light_behind_controller(board, 0, display)
            panic_in_the_lock(board)

            expect_off(board.report(1))
            board.sleep(1)
            assert not board.report(0)["light_on"]
