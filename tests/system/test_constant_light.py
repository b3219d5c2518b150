# SPDX-License-Identifier: GPL-2.0-only
"""
A source that the serializer cannot switch. One board has four DLP7000s, which differ in what can
block the beam. The model's lit_ns is the time for which light has left by the mirrors.
"""

import errno
import json
import random

import numpy as np
import pytest

import long_sets
from harness import Board
from system.kms_shell import MODESET, Client
from system.light import is_light, light_of, xrgb
from system.patterns import (FOLLOW, HOLD, INVERT, MS, PULSE, SECOND, US, WAIT, Projector, crcs,
                             entry, noise_bits, periods, shown)
from system.puppet import SENSE_MS, expect_off

BOTH, SHUTTER, ENABLE, NEITHER = HEADS = range(4)
NAMES = ["both", "shutter", "enable", "neither"]
REST_MS = 50
NO_ENABLE = ["light-enable-gpios", "dmd-drm,light-on-us", "dmd-drm,light-off-us"]
NO_SHUTTER = ["shutter-gpios", "shutter-closed-gpios", "dmd-drm,shutter-open-us",
              "dmd-drm,shutter-close-us"]
WORLD = {f"{SHUTTER}:source-enable": 0, f"{NEITHER}:source-enable": 0,
         f"{ENABLE}:shutter": "none", f"{NEITHER}:shutter": "none",
         f"{ENABLE}:source-on-us": 3000, f"{ENABLE}:source-off-us": 4000, "ceramic-celsius": 30}
WHITE = 7
CAP_BRIGHT, CAP_UNGATED = 0x400, 0x100000

long_set = pytest.mark.skipif(not long_sets.FULL, reason="FULL=1 runs it")


def changed(head, deleted=(), text=""):
    return (f"&dmd{head} {{ dmd-drm,rest-ms = <{REST_MS}>; {text} " +
            "".join(f"/delete-property/ {it}; " for it in deleted) + "};")


OVERLAY = (changed(BOTH) + changed(SHUTTER, NO_ENABLE) + changed(NEITHER, NO_ENABLE + NO_SHUTTER) +
           changed(ENABLE, NO_SHUTTER,
                   "dmd-drm,light-on-us = <3000>; dmd-drm,light-off-us = <4000>;"))


@pytest.fixture(scope="module")
def shared():
    with Board(["dlp7000"] * 4, "stock", OVERLAY, world=WORLD, light="constant",
               extras=["latching"]) as board:
        yield board


@pytest.fixture
def board(shared):
    yield shared
    for head in HEADS:
        shared.record("exposures", 0, head)
    assert shared.take_violations() == []


@pytest.fixture
def head():
    """With nothing to block the beam, only the mirrors can make it dark."""
    return NEITHER


class Lasting(Projector):
    """It serves one test after another until it is killed, since a start costs more than a test."""

    alive = None

    def kill(self):
        Lasting.alive = None
        super().kill()


@pytest.fixture
def free_card(board):
    if Lasting.alive:
        Lasting.alive.kill()


@pytest.fixture
def dmd(board, head):
    dmd = Lasting.alive = Lasting.alive or Lasting(board)
    dmd.select(head)
    # This also releases any fault of the test before.
    dmd.commit("mode", -1, flags=MODESET)
    return dmd


@pytest.fixture
def bits(dmd):
    bits = noise_bits(3)
    dmd.strip(bits)
    # Flat mirrors pass some light until they are first reset, which is no part of what follows.
    dmd.play(dmd.blob([white(0)]))
    return bits


def on_heads(*heads, long=()):
    return pytest.mark.parametrize("head", [*heads, *(long if long_sets.FULL else [])],
                                   ids=NAMES.__getitem__)


def white(pattern, exposure=100 * US, dark=0, flags=0, **more):
    return entry(pattern, exposure, dark, flags, channels=WHITE, **more)


def light_in(board, head, seconds=0.05):
    """For how many ns of so long light leaves"""
    before = board.report(head)
    board.sleep(seconds)
    after = board.report(head)
    return (after["lit_ns"] - before["lit_ns"] +
            after["beam"]["parked_ns"] - before["beam"]["parked_ns"])


def doses(exposures):
    return [round(sum(it["lit_ns"] * it["level"] for it in exposure["planes"]) / 0xffff)
            for exposure in exposures]


def supervisor(board, head, name):
    return board.run(f"cat /sys/devices/platform/dmd-{head}/hwmon/*/supervisor/{name}"
                     ).stdout.strip()


def dmdctl(head, command):
    return f"dmdctl {command} --connector LVDS-{head + 1}"


def save(board, bits):
    np.save(board.share / "bits.npy", bits.astype(bool))


@on_heads(NEITHER, BOTH, long=[SHUTTER, ENABLE])
def test_only_the_exposures_leave_and_each_has_its_dose(board, dmd, head, bits):
    times = [(50 * US, 0), (MS, 20 * MS), (123_450, 50 * US), (2 * MS, 0), (60 * US, MS)]
    # With a shutter, this begins while it is closed.
    board.sleep(0.03)
    before = board.report(head)["lit_ns"]
    seen = dmd.play(dmd.blob([white(n % 3, *it) for n, it in enumerate(times)], repeat=2))
    assert shown(seen) == crcs(bits[[0, 1, 2, 0, 1] * 2])
    assert doses(seen) == [exposure for exposure, _ in times] * 2
    assert light_in(board, head) == 0
    assert board.report(head)["lit_ns"] - before == sum(doses(seen))


def test_grey_is_timed_by_the_mirrors(board, dmd, head, bits):
    grey = np.random.default_rng(1).integers(0, 256, (1, 768, 1024), np.uint8)
    dmd.strip(grey, "R8  ")
    (seen,) = dmd.play(dmd.blob([white(0, 255 * 50 * US)], depth=8), what="images")
    assert doses([seen]) == [255 * 50 * US]
    assert np.abs(board.exposure(0, head) - grey[0, ..., None] / 255).max() < 1e-4


def test_the_plan_gives_the_shortest_exposure_and_less_light_is_refused(board, dmd, head, bits):
    plan = json.loads(board.run(dmdctl(head, "plan --count 3 --rate max --json")).stdout)
    shortest = plan["exposure_ns"]
    assert shortest == 30_720 + 12_500
    seen = dmd.play(dmd.blob([white(it, shortest) for it in range(3)]))
    assert doses(seen) == [shortest] * 3 and periods(seen) == {2 * shortest}

    for wrong in white(0, shortest - 10), white(0, level=0xfffe):
        with pytest.raises(OSError) as refusal:
            dmd.start(dmd.blob([wrong]))
        assert refusal.value.errno in (errno.EINVAL, errno.ERANGE)
    assert light_in(board, head) == 0


@on_heads(NEITHER, long=[SHUTTER])
@pytest.mark.parametrize("seconds", [0.05, 12] if long_sets.FULL else [0.05])
def test_it_is_dark_while_it_waits_for_a_trigger(board, dmd, head, bits, seconds):
    """A DLP7000 that waits for long is reset meanwhile."""
    board.record("exposures", head=head)
    dmd.start(dmd.blob([white(it, flags=WAIT) for it in range(3)]))
    for _ in range(3):
        assert light_in(board, head, seconds) == 0
        board.set("trigger", 1, head)
        board.sleep(0.001)
    seen = board.exposures(head)
    assert shown(seen) == crcs(bits) and doses(seen) == [100 * US] * 3


@on_heads(NEITHER, SHUTTER, long=[ENABLE])
def test_it_is_dark_while_a_stream_is_dry(board, dmd, head, bits):
    board.record("exposures", head=head)
    for pattern in range(3):
        dmd.start(dmd.blob([white(pattern), white(0)], FOLLOW))
        board.sleep(0.02)
        assert light_in(board, head, 0.02) == 0
    seen = board.exposures(head)
    assert shown(seen) == crcs(bits[[0, 0, 1, 0, 2, 0]]) and doses(seen) == [100 * US] * 6


@on_heads(NEITHER, long=[BOTH, SHUTTER, ENABLE])
@pytest.mark.parametrize("end", ["stop", "kill"] + ["underrun"] * long_sets.FULL)
def test_it_is_dark_after_the_end(board, dmd, head, bits, end):
    dmd.start(dmd.blob([white(0, MS), white(1, MS)], repeat=0))
    assert light_in(board, head, 0.01) > 9 * MS
    if end == "stop":
        board.run(dmdctl(head, "stop"))
    elif end == "kill":
        dmd.kill()
    else:
        board.set("underrun", 1, head)
        board.sleep(0.002)
    assert light_in(board, head, 0.3) == 0
    if head == NEITHER:
        assert board.report(head)["mirrors"] == "idle"
    else:
        board.sleep(0.1)
        expect_off(board.report(head))


@on_heads(SHUTTER, long=[BOTH])
def test_a_pause_is_dark_and_adds_to_no_dose(board, head, free_card):
    bits = noise_bits(3)
    save(board, bits)
    play = dmdctl(head, "play bits.npy --quiet")
    board.record("exposures", head=head)
    pid = board.run(f"{play} --exposure 100ms --dark 0 & echo $!").stdout.strip()
    assert any(light_in(board, head) for _ in range(100))
    board.run(f"kill -USR2 {pid}")
    board.sleep(0.15)
    assert light_in(board, head) == 0 and len(board.exposures(head)) < 3
    assert board.report(head)["beam"]["shutter"] == "open"
    board.run(f"kill -CONT {pid}")
    board.sleep(0.4)
    seen = board.exposures(head)
    assert shown(seen) == crcs(bits) and doses(seen) == [100 * MS] * 3


@on_heads(BOTH)
def test_video_is_monochrome(board, head, free_card):
    picture = np.random.default_rng(2).integers(0, 256, (768, 1024, 3), np.uint8)
    picture[:384] = picture[:384, :, :1]
    with Client(board) as client:
        client.select(head)
        client.fb(0, xrgb(picture), 1024)
        client.modeset(0)
        board.sleep(0.05)
        seen = board.capture(head)
    assert (seen == seen[..., :1]).all()
    luminance = light_of(picture) @ np.array([0.2126, 0.7152, 0.0722])
    assert is_light(seen[..., 0], luminance, planes=8, curve=0.002)


def account(board, head):
    lines = board.run(f"cat /sys/class/drm/card*-LVDS-{head + 1}/sequence/account").stdout
    return {name: int(value) for name, value in map(str.split, lines.splitlines())}


@long_set
@on_heads(NEITHER, SHUTTER, ENABLE)
@pytest.mark.parametrize("flags", [0, HOLD])
def test_the_account_has_the_light_of_an_exposure_that_is_stopped(board, dmd, head, bits, flags):
    before, left = account(board, head), board.report(head)["lit_ns"]
    dmd.start(dmd.blob([white(0, SECOND, flags=flags)]))
    board.sleep(0.02)
    board.run(dmdctl(head, "stop") + "; sleep .05")
    after = {name: it - before[name] for name, it in account(board, head).items()}
    assert after["lit_ns"] == pytest.approx(board.report(head)["lit_ns"] - left,
                                            abs=after["doubt_ns"] + US)


@on_heads(NEITHER, long=[SHUTTER, ENABLE])
def test_mixed_sequences_give_each_mirror_its_dose(board, dmd, head, bits):
    chance = random.Random(head)
    for _ in range(long_sets.size(3, 40)):
        first = chance.choice([0, chance.randrange(700)])
        count = chance.choice([768 - first, chance.randrange(1, 768 - first)])
        window = np.zeros((768, 1), np.uint8)
        window[first:first + count] = 1
        repeat, delay = chance.randint(1, 2), chance.choice([0, 70 * US])
        order = [(chance.randrange(3), chance.choice([50 * US, chance.randrange(5000, 10**5) * 10]),
                  chance.choice([0, chance.randrange(100, 900) * US]),
                  sum(it for it in (INVERT, WAIT, PULSE) if chance.random() < 0.4))
                 for _ in range(chance.randint(1, 5))]

        board.record("exposures", head=head)
        before = board.report(head)["lit_ns"]
        dmd.start(dmd.blob([white(*it) for it in order], repeat=repeat, rows=(first, count),
                           in_delay=delay, out_delay=chance.choice([0, 5 * US, -30 * US])))
        board.set("trigger-period-us", chance.choice([100, 3000]), head)
        board.set("trigger", sum(bool(it[3] & WAIT) for it in order) * repeat, head)
        dmd.await_state("done")

        seen = board.exposures(head)
        assert shown(seen) == crcs((bits[it[0]] ^ it[3] & INVERT) * window for it in order) * repeat
        assert doses(seen) == [it[1] for it in order] * repeat
        assert board.report(head)["lit_ns"] - before == sum(doses(seen))
        assert [len(it["pulses"]) for it in seen] == [bool(it[3] & PULSE) for it in order] * repeat


@long_set
@on_heads(*HEADS)
def test_an_endless_wait_is_dark_after_a_suspend(board, dmd, head, bits):
    dmd.start(dmd.blob([white(0, flags=WAIT)], repeat=0))
    board.run("rtcwake -m freeze -s 2")
    dmd.await_state("waiting")
    assert light_in(board, head) == 0
    before = board.report(head)["lit_ns"]
    board.set("trigger", 1, head)
    board.sleep(0.01)
    assert board.report(head)["lit_ns"] - before == 100 * US


@long_set
def test_a_hold_stays_lit_until_it_is_replaced(board, dmd, head, bits):
    dmd.start(dmd.blob([white(0, flags=HOLD)]))
    assert light_in(board, head, 12) == pytest.approx(12 * SECOND, rel=0.01)
    assert np.array_equal(board.capture(head)[..., 0], bits[0])
    dmd.start(dmd.blob([white(1, flags=WAIT)]))
    assert light_in(board, head) == 0


def test_no_bright_picture_mode_is_offered(dmd):
    assert dmd.caps[1] & (CAP_BRIGHT | CAP_UNGATED) == CAP_UNGATED


@on_heads(SHUTTER, long=[BOTH, ENABLE])
def test_the_mirrors_rest_and_park_once_the_beam_is_blocked(board, dmd, head, bits):
    """The model's rules judge the order. This shows that the rest takes place."""
    dmd.start(dmd.blob([white(0, MS)], repeat=0))
    assert board.report(head)["light_on"] and supervisor(board, head, "beam") == "open"
    dmd.commit("mode", -1, flags=MODESET)
    board.sleep(0.02)
    on_array = board.report(head)["beam"]["on_array_ns"]
    board.record("duty", head=head)
    board.sleep(0.3)
    assert board.duty(head).mean() > 0.2
    board.record("duty", 0, head)
    report = board.report(head)
    expect_off(report)
    assert report["beam"]["on_array_ns"] == on_array and report["beam"]["parked_ns"] == 0
    assert supervisor(board, head, "beam") == "blocked"


def test_with_nothing_to_block_it_the_mirrors_stay_off_and_the_beam_heats(board, dmd, head, bits):
    dmd.commit("mode", -1, flags=MODESET)
    board.record("duty", head=head)
    board.sleep(0.2)
    assert not board.duty(head).any()
    board.record("duty", 0, head)
    report = board.report(head)
    assert report["mirrors"] == "idle" and report["light_watts"] > 0
    assert supervisor(board, head, "beam") == "unblockable"
    microwatts = board.run(f"cat /sys/devices/platform/dmd-{head}/hwmon/*/power1_input").stdout
    assert int(microwatts) / 1e6 == pytest.approx(report["light_watts"], rel=0.01)


@long_set
@on_heads(SHUTTER)
def test_with_a_shutter_stuck_open_the_mirrors_stay_off(board, dmd, head, bits):
    dmd.start(dmd.blob([white(0, MS)], repeat=0))
    board.set("shutter", "stuck-open", head)
    dmd.kill()
    assert light_in(board, head, 0.3) == 0 and supervisor(board, head, "fault") == "shutter"
    board.set("shutter", "ok", head)
    board.sleep(0.02)


def test_heat_closes_the_shutter_or_drops_the_enable_or_says_that_it_cannot(board, dmd):
    for head in HEADS:
        dmd.select(head)
        dmd.strip(noise_bits(1), number=head)
        dmd.start(dmd.blob([white(0, MS, 99 * MS, WAIT)], repeat=0), strip=head)
        assert board.report(head)["light_on"]
    board.run("dmesg -C")
    for head in HEADS:
        board.set("ceramic-celsius", 80, head)
    board.sleep(SENSE_MS / 1000)

    for head in BOTH, SHUTTER, ENABLE:
        assert board.report(head)["light_watts"] == 0
        assert supervisor(board, head, "beam") == "blocked"
    assert supervisor(board, NEITHER, "fault") == "too-hot"
    told = [it for it in board.dmesg().splitlines() if "Linux cannot remove the heat" in it]
    assert told and all(f"dmd-{NEITHER}" in it for it in told)
    assert "Linux cannot block it" in board.run(dmdctl(NEITHER, "status")).stdout

    for head in HEADS:
        board.set("ceramic-celsius", 30, head)
    board.sleep(SENSE_MS / 1000)
    assert [(it["head"], it["rule"]) for it in board.take_violations()] == [
        (NEITHER, "temperature")]


@long_set
@pytest.mark.parametrize("wiring", ["switched", "chipset"])
def test_the_other_parts_show_video_and_the_beam_is_blocked_before_a_panic_parks(wiring):
    parts = ["dlp670re", "dlp800re", "dlp470te", "dlp651le"]
    overlay = "".join(changed(head, NO_ENABLE) for head in HEADS)
    with Board(parts, "stock", overlay, world={"source-enable": 0}, wiring=wiring,
               light="constant") as board:
        client = Client(board)
        for head in HEADS:
            client.select(head)
            mode = client.modes[0]
            client.fb(head, xrgb(np.full((mode.height, mode.width, 3), 188, np.uint8)), mode.width)
            client.modeset(head)
            seen = board.capture(head, (64, 64, 64, 64))
            assert seen.mean() == pytest.approx(light_of(188), abs=0.002)
        board.panic()
        board.sleep(1)
        for head in HEADS:
            expect_off(board.report(head))


@long_set
def test_serializer_1_1_is_refused():
    with Board(["dlp7000"], "stock", world={"interface-minor": 1}, light="constant") as board:
        assert "1.2" in board.console()
        assert board.run("ls /dev/dri", check=False).stdout == ""
        assert board.report()["beam"]["on_array_ns"] == 0
