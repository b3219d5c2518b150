# SPDX-License-Identifier: GPL-2.0-only
"""Progress, refusals and faults, and what may happen to a sequence while it plays."""

import errno
import struct

import pytest

from system.kms_shell import MODESET, TEST_ONLY
from system.pattern_fixtures import board_fixture, dmd_fixture  # noqa: F401
from system.patterns import (FOLLOW, MS, PHASED, PULSE, SECOND, US, WAIT, crcs, entries, entry,
                             noise_bits, periods, send_edges, shown)

KERNEL = "stock"
DRM_DEBUG = "/sys/module/drm/parameters/debug"
SUSPEND = "rtcwake -m freeze -s 2"


@pytest.fixture
def bits(dmd):
    bits = noise_bits(4)
    dmd.strip(bits)
    return bits


@pytest.fixture
def cooled_afterwards(board):
    yield
    board.set("ceramic-celsius", 35)
    board.set("ceramic-celsius", "auto")
    board.sleep(2)


def refusal_of(board, commit):
    """The errno, and what DRM logged."""
    board.run(f"dmesg -C; echo 4 >{DRM_DEBUG}")
    with pytest.raises(OSError) as refusal:
        commit()
    return refusal.value.errno, board.run(f"echo 0 >{DRM_DEBUG}; dmesg").stdout


def test_caps(dmd):
    assert len(dmd.caps) == 58
    assert struct.pack("<8I", *dmd.caps[2:10]).rstrip(b"\0") == b"DLP7000"
    assert dmd.caps[10:15] == [1024, 768, 13680, 32, 400000]


def test_new_order_or_timing_uploads_only_its_slots(board, dmd, bits):
    dmd.play(dmd.blob(entries(range(4))))
    before = board.report()["stream_bytes"]
    seen = dmd.play(dmd.blob(entries([3, 3, 1, 0, 2], exposure=70 * US)), strip=None)
    assert shown(seen) == crcs(bits[[3, 3, 1, 0, 2]])
    assert board.report()["stream_bytes"] - before == 5 * 64


def test_progress_and_completion_by_poll(dmd, bits):
    number = dmd.start(dmd.blob(entries(range(4), exposure=MS, dark=199 * MS), repeat=2))
    counts = dmd.do("await", "exposures", 8, 1000)
    assert counts == sorted(counts) and set(counts) >= set(range(2, 9))
    assert (dmd.progress()["id"], dmd.progress()["state"]) == (str(number), "done")


def test_missed_triggers_by_poll(board, dmd, bits):
    dmd.start(dmd.blob([entry(0, SECOND, flags=WAIT)]))
    board.set("trigger-period-us", 100000)
    board.set("trigger", 4, after_us=300000)
    assert sorted(set(dmd.do("await", "early_triggers", 3, 1000))) == [0, 1, 2, 3]


def test_refusals_leave_the_running_sequence_alone(board, dmd, bits):
    order = entries(range(4), exposure=MS, dark=9 * MS)
    good = dmd.blob(order, repeat=0)
    board.record("exposures")
    number = dmd.start(good)

    for blob, error, reason in [
        (good[:-1], errno.EINVAL, "the blob has 223 bytes, 4 entries take 224"),
        (b"\2" + good[1:], errno.EINVAL, "version 2"),
        (good[:63] + b"\1" + good[64:], errno.EINVAL, "reserved"),
        (dmd.blob([entry(4)]), errno.EINVAL, "the strip has 3072"),
        (dmd.blob([entry(0, 990)]), errno.EINVAL, "the shortest possible is 1000 ns"),
        (dmd.blob([entry(0, US, US)]), errno.EINVAL, "of light is 42220 ns"),
        (dmd.blob([entry(0, 2**64 - 1, 2)]), errno.EINVAL, "is over 86400000000000 ns"),
        (dmd.blob([entry(0, 43 * SECOND, flags=PULSE)]), errno.EINVAL, "over 42949672950 ns"),
        (dmd.blob([entry(0, 86400 * SECOND)] * 28), errno.E2BIG, "262144 slots"),
    ]:
        seen, log = refusal_of(board, lambda: dmd.start(blob))
        assert seen == error and reason in log

    assert refusal_of(board, lambda: dmd.start(good[:-1], flags=TEST_ONLY))[0] == errno.EINVAL
    dmd.start(dmd.blob([entry(3)]), flags=TEST_ONLY)

    seen = board.exposures()
    assert len(seen) > 4 and shown(seen) == (crcs(bits) * len(seen))[:len(seen)]
    assert periods(seen) == {10 * MS}
    assert dmd.progress()["id"] == str(number)


def test_without_the_blob_the_crtc_shows_video(board, dmd, bits):
    dmd.start(dmd.blob([entry(0, flags=WAIT)], repeat=0))
    dmd.start(b"", strip=None)
    assert dmd.progress()["state"] == "none"
    assert abs(board.capture() - bits[0, ..., None]).max() < 0.001


def test_an_endless_wait_blocks_no_commit(board, dmd, bits):
    dmd.start(dmd.blob([entry(0, flags=WAIT)], repeat=0))
    # Longer than DRM's timeouts, and than the DLPC410 goes without a reset
    board.sleep(12)
    assert dmd.progress()["state"] == "waiting"
    dmd.start(dmd.blob([entry(1)], FOLLOW), strip=None)
    assert dmd.commit_ns < 100 * MS

    assert shown(dmd.play(dmd.blob([entry(2)]), strip=None)) == crcs(bits[2:3])
    assert dmd.commit_ns < 100 * MS


def test_an_endless_wait_survives_suspend(board, dmd, bits):
    dmd.start(dmd.blob(entries(range(4), flags=WAIT), repeat=0))
    before = board.report()["time_ns"]
    board.run(SUSPEND)
    assert board.report()["time_ns"] - before < 5 * SECOND

    dmd.await_state("waiting")
    board.record("exposures")
    send_edges(board, 4, 1000)
    assert shown(board.exposures()) == crcs(bits)


def test_a_finite_sequence_is_not_played_again_by_resume(board, dmd, bits):
    dmd.start(dmd.blob(entries(range(4), flags=WAIT)))
    send_edges(board, 1, 1000)
    lit = board.report()["lit_ns"]
    board.run(SUSPEND)
    send_edges(board, 4, 1000)
    assert (dmd.progress()["state"], board.report()["lit_ns"]) == ("fault", lit)


def test_every_block_updates_after_many_suspends(board, dmd, bits):
    dmd.start(dmd.blob(entries(range(4), exposure=MS), PHASED, repeat=0))
    for _ in range(8):
        board.run(SUSPEND)
        board.record("exposures", 9)
        board.sleep(0.05)
        assert set(shown(board.exposures())) == set(crcs(bits))


def test_the_backlight_does_not_dim_an_exposure(board, dmd, bits):
    light = "cd /sys/class/drm/card*-LVDS-1/dmd/backlight/*"
    board.run(f"{light}; echo 1000 >brightness")
    seen = dmd.play(dmd.blob([entry(0)]))
    board.run(f"{light}; cat max_brightness >brightness")
    assert seen[0]["planes"][0]["level"] == 0xffff


def test_heat_refuses_or_stops_a_sequence_and_never_dims_it(board, dmd, bits, cooled_afterwards):
    bright = dmd.blob(entries(range(4), exposure=20 * MS), repeat=0)
    board.record("exposures")
    dmd.start(bright)
    # Full light and the DMD's own power put the array 11.3 C above the ceramic.
    for celsius in range(44, 57, 2):
        board.set("ceramic-celsius", celsius)
        board.sleep(1)

    assert dmd.progress()["state"] == "fault" and not board.report()["light_on"]
    assert "fault overload" in board.dmesg()
    assert {plane["level"] for it in board.exposures() for plane in it["planes"]} == {0xffff}

    board.set("ceramic-celsius", 54)
    dmd.commit("mode", -1, flags=MODESET)
    board.sleep(2)
    dmd.mode = 0
    error, log = refusal_of(board, lambda: dmd.start(bright))
    assert error == errno.EINVAL and "refused: undimmed light takes the array to" in log
    assert shown(dmd.play(dmd.blob(entries(range(4), exposure=MS, dark=9 * MS)))) == crcs(bits)


def restart(board, dmd, blob, count, pause_us):
    """Returns the share of that time that was lit."""
    dmd.start(blob)
    before = board.report()
    dmd.do("again", count, pause_us, dmd.file("blob", blob))
    after = board.report()
    return (after["lit_ns"] - before["lit_ns"]) / (after["time_ns"] - before["time_ns"])


def test_restarting_is_announced_as_the_light_that_it_gives(board, dmd, bits, cooled_afterwards):
    power = "cat /sys/class/drm/card*-LVDS-1/dmd/hwmon/*/power1_input"
    flash = dmd.blob([entry(0, exposure=20 * MS, dark=180 * MS)], repeat=0)
    dmd.start(flash)
    rated = int(board.run(power).stdout)

    for count, pause_us, least in (2000, 0, 0.2), (200, 1000, 0.9):
        lit = restart(board, dmd, flash, count, pause_us)
        assert lit > least and int(board.run(power).stdout) > 0.9 * rated * lit / 0.2
        board.sleep(0.2)
        assert int(board.run(power).stdout) == rated

    # Full light would take the array past 65 C, so now it has to wait.
    board.set("ceramic-celsius", 55)
    board.sleep(2)
    assert 0.1 < restart(board, dmd, flash, 300, 1000) < 0.5
    assert dmd.progress()["state"] == "running"
