# SPDX-License-Identifier: GPL-2.0-only
"""The wear map against the model's own mirrors."""

import numpy
import pytest

from harness import Board
from system.puppet import FULL, Puppet

ROWS, COLUMNS = 768, 1024
LOGO = numpy.s_[ROWS // 4:ROWS * 3 // 4, COLUMNS // 4:COLUMNS * 3 // 4]
EDGE = numpy.s_[:, :COLUMNS // 4]
AVERAGING_S = 150
# Somewhat more than a sweep takes at 0.5% of the board's CPU
SWEEP_S = 100
INVERSE, EVEN = HEADS = (0, 1)


@pytest.fixture(scope="module")
def dmd():
    overlay = "".join(
        f"&dmd{head} {{ dmd-drm,wear-averaging-sec = <{AVERAGING_S}>;"
        f' dmd-drm,rest-ms = <{SWEEP_S + 1}000>; dmd-drm,rest-mode = "{mode}"; }};'
        for head, mode in ((INVERSE, "inverse"), (EVEN, "even")))
    # The sampler's pace is a share of the CPU's time, so sanitizers would slow it down.
    with Board(["dlp7000"] * 2, kernel="stock", overlay=overlay) as board:
        yield Puppet(board)


def wear(dmd, head):
    dmd.board.run(f"cat {dmd.hwmon[head]}/supervisor/wear_map >map")
    return numpy.fromfile(dmd.board.share / "map", "<u2").reshape(ROWS, COLUMNS) / FULL


def busy_share(board, seconds):
    """Of one core, by the kernel's idle time. Guest time does not depend on the host."""
    text = board.run(f"cat /proc/uptime; sleep {seconds}; cat /proc/uptime; nproc").stdout
    start, idle_start, end, idle_end, cores = map(float, text.split())
    return cores - (idle_end - idle_start) / (end - start)


def test_a_new_device_is_even(dmd):
    assert numpy.all(wear(dmd, 0) == 32768 / FULL)
    assert (dmd.status()["worst_duty_ppm"], dmd.status()["temp1_max"]) == (500000, 65000)


def test_a_logo_burns_in_and_rests_out(dmd):
    board = dmd.board
    for head in HEADS:
        dmd.show(head, colour="ff0000", logo="ffffff")
    board.record("duty", head=EVEN)
    board.sleep(0.1)
    shown = board.duty(EVEN)
    board.record("duty", 0, head=EVEN)
    assert shown[LOGO].min() > 0.95 and shown[EDGE].mean() == pytest.approx(0.3, abs=0.04)

    # Both heads are sampled as fast as they may be.
    busy = busy_share(board, SWEEP_S) / len(HEADS)
    print(f"a lit DMD takes {busy:.2%} of a core")
    assert busy < 0.01

    # Every row has moved towards what it shows, the last one sampled by the whole time's worth.
    burnt = wear(dmd, EVEN)
    progress = [(burnt[area].mean(axis=1) - 0.5) / (shown[area].mean() - 0.5)
                for area in (LOGO, EDGE)]
    assert progress[1].min() > 0
    assert progress[1].max() == pytest.approx(1 - numpy.exp(-SWEEP_S / AVERAGING_S), abs=0.04)
    assert progress[0] == pytest.approx(progress[1][LOGO[0]], abs=0.05)

    status = dmd.status(EVEN)
    worst = max(burnt.min(), burnt.max(), key=lambda duty: abs(duty - 0.5))
    assert status["worst_duty_ppm"] / 1e6 == pytest.approx(worst, abs=0.005)
    assert 45000 < status["temp1_max"] < 53000

    assert dmd.do(*(f"off {head}" for head in HEADS), "sleep 50") == [0, 0, 0]
    lit_ns = board.report(INVERSE)["lit_ns"]
    before = [abs(wear(dmd, head)[LOGO] - 0.5).mean() for head in HEADS]
    board.sleep(SWEEP_S)
    left = [abs(wear(dmd, head)[LOGO] - 0.5).mean() / before[head] for head in HEADS]
    print(f"of the logo, the inverse leaves {left[INVERSE]:.0%} and 50/50 {left[EVEN]:.0%}")
    assert left[INVERSE] < 0.3 < left[EVEN] < 0.7

    board.sleep(2)
    report = board.report(INVERSE)
    assert (report["lit_ns"], report["mirrors"]) == (lit_ns, "parked")


def test_one_restored_mirror_dims_the_light(dmd):
    board, file = dmd.board, f"{dmd.hwmon[0]}/supervisor/wear_map"
    saved = numpy.full((ROWS, COLUMNS), 32768, "<u2")
    saved[700, 3] = 0
    saved.tofile(board.share / "saved")

    before = wear(dmd, 0)
    board.run(f"head -c 100000 saved >{file}")
    assert numpy.array_equal(wear(dmd, 0), before)

    board.run(f"cat saved >{file}")
    assert numpy.array_equal(wear(dmd, 0), saved / FULL)
    assert dmd.status()["temp1_max"] == 40000

    board.set("ceramic-celsius", 32)
    board.sleep(2)
    dmd.show()
    assert 38 < board.report()["array_celsius"] < 40.5
    dmd.do("off 0")
