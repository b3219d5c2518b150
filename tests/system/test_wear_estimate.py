# SPDX-License-Identifier: GPL-2.0-only
"""Wear behind a controller: dmdctl's estimate against the model's mirrors, and the light."""

import re
import zlib

import numpy as np
import pytest
from PIL import Image

import long_sets
from harness import Board
from system.kms_shell import MODESET, REFLECT_X, ROTATE_0, ROTATE_180, Client
from system.light import is_light, light_of, noise, nv12
from system.puppet import FULL
from system.test_controller import WESTON_INI

ARRAYS = {"dlp651le": (800, 1280), "dlp670re": (1200, 1920), "dlp800re": (1200, 1920),
          "dlp470te": (1080, 1920)}
PARTS = list(ARRAYS) if long_sets.FULL else ["dlp651le"]
HWMON = "/sys/devices/platform/dmd-{}/hwmon/*"
QUICK = {"controller-start-us": 200_000}
# The model's controller decodes sRGB, which is up to 0.009 from a gamma of 2.2.
CURVES = 0.009 + 1 / 255
AVERAGING_S = 100
long_set = pytest.mark.skipif(not long_sets.FULL, reason="a long set")


def read(board, *names, head=0):
    words = board.run(f"cd {HWMON.format(head)}/supervisor; cat {' '.join(names)}").stdout.split()
    return [int(it) if it.isdigit() else it for it in words]


def wear(board, head=0):
    board.run(f"cat {HWMON.format(head)}/supervisor/wear_map >map")
    return np.fromfile(board.share / "map", "<u2").reshape(ARRAYS[board.parts[head]]) / FULL


def set_wear(board, duty):
    np.full(ARRAYS[board.parts[0]], round(duty * FULL), "<u2").tofile(board.share / "map")
    board.run(f"cat map >{HWMON.format(0)}/supervisor/wear_map")


def grey(client, number, duty):
    width, height = client.modes[0].width, client.modes[0].height
    client.do("fb", number, int.from_bytes(b"XR24", "little"), width, height, 4 * width, 0, 0)
    client.do("fill", number, 0, 0, width, height, 0x010101 * round(255 * duty ** (1 / 2.2)))


def show(client, number):
    client.commit("mode", 0, "plane", number, 0, 0, flags=MODESET)


def play(client, numbers, seconds):
    """A film with a cut every two seconds, in a seeded order"""
    for number in np.random.default_rng(1).permutation(np.resize(numbers, seconds // 2)):
        client.flip(number)
        client.board.sleep(2)


def start_service(board):
    return board.run("dmdctl wear restore >/dev/null; "
                     "dmdctl wear save --every 1h &>/tmp/service.log & echo $!").stdout.strip()


def stop(board, pid, signal="TERM"):
    board.run(f"kill -{signal} {pid}; while [ -e /proc/{pid}/exe ]; do sleep .1; done")


def cpu_and_time(board, pid):
    text = board.run(f"cut -d' ' -f1 /proc/{pid}/schedstat /proc/uptime").stdout
    return np.array(text.split(), float) / (1e9, 1)


@pytest.fixture(scope="module")
def board():
    overlay = f"&dmd0 {{ dmd-drm,wear-averaging-sec = <{AVERAGING_S}>; }};"
    with Board(["dlp651le"], "stock", overlay, world={**QUICK, "ambient-celsius": 35},
               wiring="controller") as board:
        yield board


def test_the_past_is_the_worst_until_a_record_says_otherwise(board):
    names = "wear_source", "wear_obstacle", "wear_assumed_ppm", "worst_duty_ppm", "../temp1_max"
    assert read(board, *names) == ["assumed", "no-samples", 1000000, 0, 40000]

    # Release 1.1.0 kept no map here, so its file says that the DMD has a past, but not which.
    board.run("dmdctl wear save old")
    data = bytearray((board.share / "old").read_bytes()[:72])
    data[8], data[20:24] = 2, bytes(4)
    (board.share / "old").write_bytes(data + zlib.crc32(data).to_bytes(4, "little"))
    board.run("dmdctl wear restore old")
    assert read(board, *names) == ["assumed", "no-samples", 1000000, 0, 40000]

    assert "counts as new" in board.run("dmdctl wear restore").stdout
    assert read(board, "../temp1_max") == [70000]


def test_the_card_is_opened_only_while_another_program_is_master(board):
    def opens():
        log = board.run("""dmesg -C; echo 1 >/sys/module/drm/parameters/debug; dmdctl wear sample
            echo 0 >/sys/module/drm/parameters/debug; dmesg""").stdout
        return len(re.findall('drm_open_helper.*"dmdctl"', log)), *read(board, "wear_obstacle")

    with Client(board) as client:
        grey(client, 0, 0.5)
        show(client, 0)
        holder = board.run("sleep 1000 </dev/dri/card0 & echo $!").stdout.strip()
        assert opens() == (1, "none")
        client.flip(0)
    # The controller still runs, and the card is open, but the next to open it would be master.
    assert opens() == (0, "no-master")
    stop(board, holder)


def test_the_service_follows_a_logo_until_it_stops(board):
    with Client(board) as client:
        grey(client, 0, 0.5)
        client.do("fill", 0, 0, 0, 64, 64, 0xffffff)
        show(client, 0)
        service = start_service(board)
        board.sleep(1)
        set_wear(board, 0.5)
        before = cpu_and_time(board, service)
        board.sleep(60)
        used, passed = cpu_and_time(board, service) - before
        print(f"the service takes {used / passed:.2%} of a core")
        assert used / passed < 0.01

        assert read(board, "wear_source", "wear_assumed_ppm") == ["estimated", 0]
        board.run(f"kill -STOP {service}; dmdctl wear sample")
        burnt = wear(board)
        assert burnt[:64, :64] == pytest.approx(1 - np.exp(-61 / AVERAGING_S) / 2, abs=0.01)
        assert abs(burnt[64:] - 0.5).max() < 0.002
        limit, = read(board, "../temp1_max")
        assert 49120 < limit < 51640

        # From here on, every mirror is taken to lean further to its own side.
        board.run(f"kill -CONT {service}")
        stop(board, service)
        board.sleep(20)
        source, obstacle, assumed, later = read(board, "wear_source", "wear_obstacle",
                                                "wear_assumed_ppm", "../temp1_max")
        assert (source, obstacle) == ("assumed", "no-samples") and later < limit - 1500
        assert assumed / 1e6 == pytest.approx(1 - np.exp(-20 / AVERAGING_S), abs=0.03)
        assert abs(wear(board) - 0.5).min() == pytest.approx(assumed / 2e6, abs=0.005)
        report = board.report()
        assert report["level"] < 0.95 * FULL and report["array_celsius"] < later / 1000
    assert "mirror" in board.run("dmdctl wear --from /var/lib/dmd/dmd-0.wear a.png").stdout


def test_bad_samples_and_words_are_refused(board):
    folder = f"{HWMON.format(0)}/supervisor"
    for command, error in (("echo none >wear_obstacle", "Invalid argument"),
                           ("echo fine >wear_obstacle", "Invalid argument"),
                           ("head -c 1 /dev/zero | dd of=wear_sample bs=1 seek=9", "Invalid arg")):
        assert error in board.run(f"cd {folder}; {command}", check=False).stderr
    board.run(f"cd {folder}; head -c 100000 /dev/zero >wear_sample")
    assert read(board, "wear_obstacle") == ["no-samples"]


def estimate(board, head):
    """With a time constant of a second, the map is the last sample."""
    board.run(f"set -e; for i in 2.5 0; do dmdctl wear sample --device dmd-{head}; sleep $i; done")
    return wear(board, head)


def client_of(board, connector):
    """The client takes the first card that it finds."""
    board.run(f"""cd /dev/dri; mkdir hidden; for it in card*; do
        [ -e /sys/class/drm/$it-{connector} ] || mv $it hidden; done""")
    client = Client(board)
    board.run("cd /dev/dri; mv hidden/* .; rmdir hidden")
    return client


@pytest.fixture(scope="module")
def portless():
    """The second DMD is told that it shows the third's picture, since that card can do more."""
    overlay = "".join(f"""&dmd{head} {{ dmd-drm,wear-averaging-sec = <1>;
        dmd-drm,colour-shares-percent = <50 20 30>; dmd-drm,connector = "{name}";
        default-brightness = <0>; }};""" for head, name in enumerate(["VGA-1", "LVDS-1"]))
    overlay += """&dmd1 { /delete-node/ port; /delete-node/ display-timings; };
        &lcdif1 { status = "disabled"; /delete-node/ port; };"""
    with Board(["dlp651le"] * 3, "stock", overlay, wiring=["controller"] * 2 + ["switched"],
               extras=["0:hdmi"],
               world={**QUICK, "controller-red-share": 0.5, "controller-green-share": 0.2}) as it:
        yield it


def test_a_dmd_with_no_port_agrees_with_the_model(portless):
    board = portless
    with client_of(board, "VGA-1") as client:
        mode = [(it.height, it.width) for it in client.modes].index(ARRAYS["dlp651le"])
        client.picture(0, mode=mode)
        client.commit("mode", mode, "plane", 0, 0, 0, flags=MODESET)
        board.run("echo 0 >/sys/class/backlight/dmd-0/bl_power; sleep 1")
        board.record("duty")
        found = estimate(board, 0)
        assert abs(found - board.duty()).max() < CURVES
        board.record("duty", 0)

        client.commit("mode", -1, flags=MODESET)
        result = board.run("sleep 2.5; dmdctl wear sample --device dmd-0", check=False)
        assert result.returncode == 1 and "its display is off" in result.stderr
        assert read(board, "wear_obstacle", "../temp1_max") == ["no-picture", 40000]
    board.run("echo 4 >/sys/class/backlight/dmd-0/bl_power")


def test_what_a_display_engine_does_to_the_pixels(portless):
    board, shares = portless, np.array([0.5, 0.2, 0.3])
    board.run("echo 0 >/sys/class/backlight/dmd-1/bl_power")
    with client_of(board, "LVDS-1") as client:
        table = np.zeros((256, 4), "<u2")
        table[:, :3] = (np.linspace(0, 1, 256)[:, None] ** [0.5, 1, 2] * FULL).round()
        client.fb(0, nv12(1320, 810, True, False)[0], 1320, "NV12", pad=13, offset=4099,
                  imported=True)
        client.modeset(0, "COLOR_ENCODING", 1, "plane", 0, 2, 4, "window", 101, 7, 600, 400,
                       "rotation", ROTATE_180 | REFLECT_X,
                       "GAMMA_LUT", client.file("table", table.tobytes()))
        # That card rounds to 8 bits before a table that is steep near black.
        assert abs(estimate(board, 1) - board.capture(head=2) @ shares).max() < CURVES + 0.01

        picture = client.picture(1)
        swap = np.array([0, 1, 0, 0, 0, 1, 1, 0, 0], "<u8") << 32
        client.flip(1, "rotation", ROTATE_0, "GAMMA_LUT", client.file("none", b""),
                    "CTM", client.file("matrix", swap.tobytes()))
        light = board.capture(head=2)
        assert is_light(light, light_of(np.roll(picture, -1, 2)))
        assert abs(estimate(board, 1) - light @ shares).max() < CURVES


@pytest.mark.parametrize("part", PARTS)
def test_a_film_at_35_celsius(part):
    """Its cuts go 15% each way. In the long set it is played for longer, and then a dark one."""
    seconds = 300 if long_sets.FULL else 30
    overlay = "&dmd0 { dmd-drm,wear-averaging-sec = <4000>; };"
    world = {**QUICK, "ambient-celsius": 35, "cooling-time-us": 20e6 if long_sets.FULL else 5e6}
    with Board([part], "stock", overlay, world=world, wiring="controller") as board:
        client = Client(board)
        for number, duty in enumerate((0.35, 0.65, 0.1, 0.3)):
            grey(client, number, duty)
        show(client, 0)
        service = start_service(board)
        board.sleep(3)
        before = cpu_and_time(board, service)
        for numbers, mean in (([0, 1], 0.5), ([2, 3], 0.2))[:1 + long_sets.FULL]:
            if mean != 0.5:
                set_wear(board, mean)
            play(client, numbers, seconds)
            report, (worst,) = board.report(), read(board, "worst_duty_ppm")
            print(f"{part} at {mean:.0%}: {report['level'] / FULL:.0%} of the light, array "
                  f"{report['array_celsius']:.1f} C, worst duty {worst / 1e4:.1f}%")
            assert worst / 1e6 == pytest.approx(mean, abs=0.02)
            if mean == 0.5:
                assert report["level"] == FULL and report["array_celsius"] > 45
            else:
                assert report["level"] < FULL and 45 < report["array_celsius"] < 47.2
        used, passed = cpu_and_time(board, service) - before
        print(f"{part}: the service takes {used / passed:.2%} of a core")
        # Half a minute has too few samples to tell.
        assert used / passed < 0.01 or not long_sets.FULL


@long_set
def test_the_estimate_of_a_film_converges_on_the_models():
    """With so long a time constant, the map moves in proportion to the plain average."""
    seconds, averaging_s = 1200, 20000
    overlay = f"&dmd0 {{ dmd-drm,wear-averaging-sec = <{averaging_s}>; }};"
    with Board(["dlp651le"], "stock", overlay, world=QUICK, wiring="controller") as board:
        client = Client(board)
        for number in range(6):
            client.picture(number, seed=number)
        show(client, 0)
        board.sleep(2)
        service = start_service(board)
        board.sleep(1)
        board.record("duty")
        set_wear(board, 0.5)
        began_ns = board.report()["time_ns"]
        play(client, [0, 0, 0, 1, 1, 2, 3, 4, 5], seconds)
        board.run(f"kill -STOP {service}; dmdctl wear sample")
        weight = 1 - np.exp((began_ns - board.report()["time_ns"]) / 1e9 / averaging_s)
        error = 0.5 + (wear(board) - 0.5) / weight - board.duty()
        print(f"the estimate is out by {error.mean():+.4f} on average, {error.std():.4f} rms and "
              f"{abs(error).max():.4f} at most")
        assert abs(error.mean()) < 0.005 and error.std() < 0.04
        board.run(f"kill -KILL {service}")


@long_set
@pytest.mark.parametrize("part", PARTS)
def test_under_weston(part):
    overlay = "&dmd0 { dmd-drm,wear-averaging-sec = <1>; };"
    with Board([part], "stock", overlay, world=QUICK, wiring="controller") as board:
        Image.fromarray(noise(301, 201)).save(board.share / "picture.png")
        (board.share / "weston.ini").write_text(WESTON_INI)
        board.run("weston --backend=drm-backend.so --use-pixman --continue-without-input --tty=1 "
                  "--config=$PWD/weston.ini &>weston.log & sleep 15")
        board.record("duty")
        found, duty = estimate(board, 0), board.duty()
        print(f"{part}: the estimate is out by {abs(found - duty).max():.4f} at most")
        assert duty.std() > 0.05 and abs(found - duty).max() < CURVES
