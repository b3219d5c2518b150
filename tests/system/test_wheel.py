# SPDX-License-Identifier: GPL-2.0-only
"""Video through a colour wheel. The model's rules judge the spokes and the lock throughout."""

import json
import random

import numpy as np
import pytest

import long_sets
from harness import TOP, Board
from harness.measures import COLOURS, Colour
from harness.view import read_pfm
from system.kms_shell import MODESET, UNPIPELINED, Client
from system.light import is_light, light_of, xrgb
from system.motion import GREYS
from system.stereo import STEREO, pair_mode
from system.wheel import Wheel, await_light, both_frames, light_ns, mode_at, status, survey

SMOOTH, BRIGHT = 0, 2
CORNER = (0, 0, 256, 64)


def card(width, height):
    """Noise, with patches of 16 by 16 at the top: greys, then any colours, then pure ones."""
    dice = np.random.default_rng(1)
    codes = dice.integers(0, 256, (4, 16, 3))
    codes[0] = np.linspace(0, 255, 16).astype(int)[:, None]
    codes[3] *= np.eye(3, dtype=int)[np.arange(16) % 3]
    picture = dice.integers(0, 256, (height, width, 3), np.uint8)
    picture[:64, :256] = codes.repeat(16, 0).repeat(16, 1)
    return codes, picture


def patches(frames):
    """The light of a row of patches over an even and an odd frame, as the eye adds it up."""
    return light_ns(frames).reshape(16, 16, 3)[:, 2:14].mean(1)


def check_colours(board, codes, tolerance=0.002):
    """Returns the time for which white passes each colour, as a share of all time."""
    rows = [both_frames(board, (0, 16 * row + 2, 256, 12)) for row in range(len(codes))]
    seen = np.array([patches(it) for it in rows])
    white = seen[0, -1]
    assert np.abs(seen / white - light_of(codes)).max() < tolerance
    assert (seen[codes == 0] == 0).all()
    return white / (2 * rows[0][0]["frame_ns"])


def show_card(client, mode, *settings):
    codes, picture = card(client.modes[mode].width, client.modes[mode].height)
    client.fb(0, xrgb(picture), client.modes[mode].width)
    client.modeset(0, *settings, mode=mode)
    return codes, picture


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000"], "debug" if long_sets.FULL else "stock", UNPIPELINED,
               light="wheel", world={"ceramic-celsius": 30}) as board:
        yield board


@pytest.fixture(scope="module")
def client(board):
    with Client(board) as client:
        client.codes, picture = show_card(client, mode_at(client, 60))
        client.pictures = [picture, client.picture(1, seed=1)]
        yield client


def shows(client, number):
    return is_light(client.board.capture(region=CORNER),
                    light_of(client.pictures[number][:64, :256]), planes=8)


def test_the_first_light_comes_with_the_lock_and_dmdctl_waits_for_it(board):
    assert board.report()["wheel"]["rpm"] == 0 and status(board, "wheel") == "stopped"
    board.run("dmdctl show --card white --run 'boardctl capture white.pfm --region 0,0,8,8 && "
              "boardctl report >report.json && dmdctl status --json >status.json'")
    assert read_pfm((board.share / "white.pfm").read_bytes()) == pytest.approx(1)

    report = json.loads((board.share / "report.json").read_text())
    wheel = report["wheel"]
    told = json.loads((board.share / "status.json").read_text())["heads"][0]["wheel"]
    print(f"locked in {wheel['lock_ns'] / 1e9:.2f} s; lit for {report['lit_fraction']:.1%}")
    assert wheel["rpm"] == pytest.approx(7200, rel=1e-3) and wheel["lock_ns"] < 3e9
    assert told["rpm"] == pytest.approx(7200, rel=2e-3)
    assert told["lock_seconds"] == pytest.approx(wheel["lock_ns"] / 1e9, abs=0.15)
    assert told["lit_percent"] == pytest.approx(100 * report["lit_fraction"], abs=0.1)
    # The spokes, and the white and yellow segments, leave 266 degrees.
    assert 0.55 < report["lit_fraction"] < 266 / 360


def test_colours(board, client):
    await_light(board)
    assert shows(client, 0)
    white = check_colours(board, client.codes)
    assert white / white.sum() == pytest.approx([0.35, 0.39, 0.26], abs=0.002)

    client.commit("picture", BRIGHT)
    bright = check_colours(board, client.codes[:1])
    client.commit("picture", SMOOTH)
    assert bright.sum() > 1.15 * white.sum()
    assert bright / bright.sum() == pytest.approx(white / white.sum(), abs=0.003)


@pytest.mark.parametrize("hz, rpm", [(50, 7500), (120, 7200), (60, 7200)])
def test_a_new_frame_rate_relocks_in_the_dark_and_flips_go_on(board, client, hz, rpm):
    client.modeset(0, mode=mode_at(client, hz))
    report = await_light(board)
    print(f"{hz} Hz: locked in {report['wheel']['lock_ns'] / 1e9:.2f} s")
    assert report["wheel"]["rpm"] == pytest.approx(rpm, rel=1e-3)
    assert report["frame_ns"] == pytest.approx(1e9 / hz, rel=1e-4)
    check_colours(board, client.codes, 0.003)

    board.record("frames")
    vblanks = np.reshape(client.do("vblanks", 6), (-1, 3))
    flips = np.reshape(client.do("flips", 1, 0, 3), (-1, 2))
    assert (np.diff(vblanks[:, 0]) == 1).all() and (np.diff(flips[:, 0]) > 0).all()
    sequences, times_ns = np.concatenate([vblanks[:, :2], flips]).T
    assert np.abs(np.diff(times_ns) - np.diff(sequences) * report["frame_ns"]).max() < 5000
    assert shows(client, 1)
    frames = board.frames()[1:]
    assert sum(it["switched"] for it in frames) == 3
    assert set(np.diff([it["start_ns"] for it in frames])) == {report["frame_ns"]}
    assert min(it["lit_ns"] for it in frames) > 0.45 * report["frame_ns"]
    assert board.report()["wheel"]["losses"] == report["wheel"]["losses"]


def test_flips_complete_while_the_wheel_seeks(board, client):
    await_light(board)
    board.set("wheel-top-rpm", 15600)
    board.sleep(0.2)
    before = board.report()
    assert not before["light_on"] and status(board, "wheel") == "locking"
    client.do("flips", 1, 0, 2)
    assert board.report()["lit_ns"] == before["lit_ns"]
    await_light(board)
    assert shows(client, 0) and status(board, "fault") == "none"


def stall(board, client):
    """Returns whether the light had gone before the supervisor next looked."""
    turn_ns = 6e10 / await_light(board)["wheel"]["rpm"]
    board.set("irq-lost", 1)
    board.set("wheel-stall", 1)
    board.sleep(1.01 * turn_ns / 1e9)
    report = board.report()
    assert report["response"]["light_off_ns"] <= 1.01 * turn_ns

    board.set("irq-lost", 0)
    board.sleep(0.3)
    assert status(board, "fault") == "wheel"
    client.do("flips", 1, 0, 1)
    board.sleep(5)
    assert board.report()["lit_ns"] == report["lit_ns"]

    board.set("wheel-stall", 0)
    client.do("dpms", 3)
    client.do("dpms", 0)
    await_light(board)
    assert shows(client, 1)
    return bool(report["level"])


def test_a_stall_needs_no_cpu_and_is_a_named_fault(board, client):
    """One of the supervisor's regular looks may fall within that turn."""
    assert any(stall(board, client) for _ in range(3)), "the driver acted first each time"


def test_blanking_stops_the_wheel(board, client):
    await_light(board)
    client.do("dpms", 3)
    board.sleep(2.5)
    assert board.report()["wheel"]["drive"] == 0 and status(board, "wheel") == "stopped"
    client.do("dpms", 0)
    await_light(board)


if long_sets.FULL:
    RGB = "R120,G120,B120"
    # The part, the light, the frame rate, the wheel, and what the tree does not know of it
    OTHERS = {
        "3600rpm": ("dlp651le", "wheel", 60, Wheel(RGB, 5, 0, "<60 1 1>"), {}),
        "14400rpm": ("dlp670re", "wheel", 60, Wheel(RGB, 15, 359.5, "<60 4 1>"), {}),
        "six-segments": ("dlp800re", "wheel", 50,
                         Wheel("B50,G70,R60,B50,G70,R60", 10, 200, "<50 3 2>"), {}),
        "light-wheel": ("dlp7000", "wheel", 50, Wheel("G140,W40,B70,R110", 5, 77.7, "<50 7 2>"),
                        {"wheel-inertia-us": 250_000, "wheel-jitter-us": 5}),
        "heavy-wheel": ("dlp7000", "wheel", 60, Wheel(RGB, 12, 90, "<60 3 1>"),
                        {"wheel-inertia-us": 2_000_000}),
        "pixel-shift": ("dlp470te", "wheel", 60, Wheel(RGB, 8, 20, "<60 4 1>"), {}),
        "lamp": ("dlp670re", "lamp", 60, Wheel(RGB, 10, 45, "<60 2 1>"), {}),
        "lamp-half-turn": ("dlp651le", "lamp", 50, Wheel(RGB, 15, 300, "<50 5 2>"), {}),
    }

    @pytest.mark.parametrize("name", OTHERS)
    def test_other_wheels_through_a_whole_drift_and_a_stall(name):
        part, light, hz, wheel, world = OTHERS[name]
        with Board([part], "stock", wheel.overlay(), light=light, cmdline="cma=64M",
                   world={**wheel.world(), **world}) as board, Client(board) as client:
            codes, _ = show_card(client, mode_at(client, hz))
            await_light(board, 120)
            board.sleep(60 if light == "lamp" else 30)
            report = board.report()
            print(name, report["wheel"], f"lit for {report['lit_fraction']:.1%}")
            assert report["wheel"]["losses"] == 0
            check_colours(board, codes, 0.01 if light == "lamp" else 0.003)

            board.set("wheel-stall", 1)
            board.sleep(0.5)
            after = board.report()
            assert (after["last_lit_ns"] - after["response"]["start_ns"] <
                    (1.25 if light == "lamp" else 1.01) * 6e10 / report["wheel"]["rpm"])
            assert status(board, "fault") == "wheel"

    def test_a_seeded_mix_of_changes_lights_no_spoke_and_ends_in_the_right_colours():
        dice = random.Random(1)
        with Board(["dlp7000"], "stock", light="wheel",
                   world={"wheel-fitted": 0}) as board, Client(board) as client:
            codes, _ = show_card(client, 0)

            def backlight(level):
                board.run(f"cd /sys/class/backlight/dmd-0; echo $(($(<max_brightness) * {level} "
                          "/ 4)) >brightness")

            def blank():
                client.do("dpms", 3)
                board.sleep(dice.choice([0.01, 1, 2.5]))
                client.do("dpms", 0)

            def stray():
                board.set("wheel-top-rpm", 15850)
                board.set("wheel-top-rpm", 16000, after_us=dice.randint(1000, 300_000))

            changes = [
                blank, stray, lambda: client.flip(0), lambda: backlight(dice.randint(0, 4)),
                lambda: client.modeset(0, mode=dice.randrange(len(client.modes))),
                lambda: client.commit("picture", dice.randrange(2)),
                lambda: client.commit("DMD_RED_SHARE", dice.randint(320_000, 380_000),
                                      "DMD_BLUE_SHARE", dice.randint(230_000, 290_000)),
                lambda: board.set("underrun", 1),
                lambda: board.run("echo +2 >/sys/class/rtc/rtc0/wakealarm; "
                                  "echo freeze >/sys/power/state")]
            for _ in range(4):
                for change in dice.sample(changes, len(changes)):
                    change()
                    board.sleep(dice.choice([0.001, 0.05, 0.5, 3]))
                backlight(4)
                await_light(board, 60)
                board.sleep(3)
                await_light(board, 60)
                check_colours(board, codes, 0.003)

    def test_two_heads_keep_one_timetable_and_a_stall_stops_only_its_own():
        with Board(["dlp7000"] * 2, "stock", light="wheel",
                   world={"1:wheel-inertia-us": 900_000}) as board, Client(board) as client:
            picture = client.picture(0)
            client.commit(*(word for head in range(2) for word in (
                "head", head, "mode", mode_at(client, 50), "plane", 0, 0, 0)), flags=MODESET)
            board.sleep(5)
            assert len({board.report(head)["last_frame_ns"] for head in range(2)}) == 1
            board.set("wheel-stall", 1, head=1)
            board.sleep(0.5)
            assert [board.report(head)["light_on"] for head in range(2)] == [True, False]
            assert is_light(board.capture(region=CORNER), light_of(picture[:64, :256]), planes=8)

    def test_each_eye_of_a_stereo_pair_gets_its_own_colours():
        eyes = np.array([[200, 0, 90], [30, 255, 0]], np.uint8)
        with Board(["dlp7000"], "stock", pair_mode(0, 1024, 768, 60),
                   light="wheel") as board, Client(board) as client:
            client.fb(0, xrgb(eyes[:, None].repeat(768, 0).repeat(1024, 1)), 1024)
            client.modeset(0, "signal", STEREO)
            await_light(board)
            frame = board.waveform(region=(0, 0, 64, 64))
        for half, eye in enumerate(eyes):
            pulses = [it for it in frame["pulses"]
                      if 2 * it["start_ns"] // frame["frame_ns"] == half]
            seen = [Colour({**frame, "pulses": pulses}, name).still.mean() for name in COLOURS]
            assert seen == pytest.approx(light_of(eye), abs=0.002)

    def test_a_wheel_that_never_turns_is_never_lit():
        with Board(["dlp7000"], "stock", light="wheel",
                   world={"wheel-stall": 1, "wheel-fitted": 0}) as board, Client(board) as client:
            show_card(client, 0)
            board.sleep(11)
            assert status(board, "fault") == "wheel" and board.report()["lit_ns"] == 0

    def test_the_manual_has_the_measures_of_the_example():
        rows = [f"{hz:3} {f'``{name}``':12} {100 * it['lit_share']:<5.1f} "
                f"{max(it['false_contour'].values()):<5.1f} {it['flicker_from_64']:<5.2f} "
                f"{it['flicker_from_96']:<5.2f} {it['half_rate_flicker']:<5.2f} " +
                " ".join(f"{it['cycles_by_code'][code]:<4.0f}" for code in GREYS[1::2]).rstrip()
                for hz, figures in survey("dlp800re").items() for name, it in figures.items()]
        manual = (TOP / "Documentation/light.rst").read_text().splitlines()
        missing = [row for row in rows if row not in manual]
        assert not missing, "\n".join(["light.rst should have these rows:", *rows])
