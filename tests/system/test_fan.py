# SPDX-License-Identifier: GPL-2.0-only
"""Fans, through the kernel's thermal zones. Run with -s and FULL=1 for the manual's table."""

import pytest

import long_sets
from harness import Board
from system.puppet import FULL, SENSE_MS, Puppet

BOARDS = {"controller": ["controller"], "serializer": ["switched", "chipset"]}
# The limit is that of the worst wear, far below the array zone's trip of 55 C.
WORN = f"dmd-drm,derating-millicelsius = <{'40000 ' * 9}>;"
QUICK = {"controller-start-us": 200_000}


def zone(name):
    return f"$(dirname $(grep -l {name} /sys/class/thermal/*/type))"


def celsius(board, name):
    return int(board.run(f"cat {zone(name)}/temp").stdout) / 1000


@pytest.fixture(scope="module", params=[("controller", "stock")] + long_sets.FULL * [
    ("serializer", "stock"), ("serializer", "oldest"),
    pytest.param(("serializer", "newest"), marks=pytest.mark.newest_kernel)], ids="-".join)
def dmd(request):
    name, kernel = request.param
    wirings = BOARDS[name]
    overlay = f"&dmd0 {{ {WORN} }}; &dmd1 {{ {WORN} }};" if name == "serializer" else ""
    with Board(["dlp670re", "dlp7000"][:len(wirings)], kernel, overlay, wiring=wirings,
               world={**QUICK, "ambient-celsius": 15, "ceramic-celsius": 15}) as board:
        yield Puppet(board)


def test_the_fan_runs_before_any_dimming(dmd):
    board, heads = dmd.board, range(len(dmd.hwmon))
    for head in heads:
        dmd.show(head)
    board.sleep(1)
    for head in heads:
        report = board.report(head)
        assert (report["fan_boost"], report["level"]) == (False, FULL), dmd.status(head)

    # The air warms until even the fan is not enough.
    seen = [[] for _ in heads]
    for head in heads:
        board.set("ambient-celsius", 35, head)
        board.set("ceramic-celsius", "auto", head)
    for _ in range(35):
        board.sleep(1)
        for head in heads:
            report = board.report(head)
            seen[head].append((report["fan_boost"], report["level"] < FULL))
    for head in heads:
        assert list(dict.fromkeys(seen[head])) == [(False, False), (True, False), (True, True)]


def test_the_excess_is_that_of_undimmed_light_and_the_array_zone_stays_true(dmd):
    board = dmd.board
    board.set("ceramic-celsius", 35)
    dmd.show()
    board.sleep(SENSE_MS / 1000 + 2)
    # By the datasheet: (3 W + 42% of the light) at 0.5 C/W, against a setpoint of 39.5 C
    report = board.report()
    watts = report["light_watts"] * FULL / report["level"]
    assert celsius(board, "excess0") == pytest.approx(35 + (3 + 0.42 * watts) / 2 - 39.5, abs=0.15)
    assert celsius(board, "array0") == pytest.approx(report["array_celsius"], abs=0.15)
    assert report["array_celsius"] < 39.6

    board.run(f"echo {FULL // 5} >/sys/class/backlight/dmd-0/brightness")
    assert celsius(board, "excess0") == pytest.approx(35 + (3 + 0.42 * watts / 5) / 2 - 39.5,
                                                      abs=0.15)
    board.run(f"echo {FULL} >/sys/class/backlight/dmd-0/brightness")


def test_the_fan_stops_with_the_display_but_not_with_the_sensor(dmd):
    board = dmd.board
    # A flat curve gives parked mirrors no higher limit.
    board.set("ceramic-celsius", 36 if dmd.status()["wiring"] == "controller" else 29)
    dmd.show()
    board.sleep(SENSE_MS / 1000)
    assert board.report()["fan_boost"]
    dmd.blank()
    board.sleep(1)
    assert not board.report()["fan_boost"]

    board.set("sensor", "open")
    board.sleep(3)
    assert board.report()["fan_boost"] and celsius(board, "excess0") > 0
    board.set("sensor", "ok")


if long_sets.FULL:
    @pytest.mark.parametrize("part", ["dlp670re", "dlp800re", "dlp470te", "dlp651le"])
    def test_the_light_of_the_example_boards_at_the_worst_wear(part):
        levels = {}
        with Board([part], "stock", wiring="controller", world=QUICK) as board:
            dmd = Puppet(board)
            for mode in "disabled", "enabled":
                board.run(f"echo {mode} >{zone('excess0')}/mode")
                dmd.show()
                for ambient in 25, 30, 35, 40:
                    board.set("ambient-celsius", ambient)
                    board.sleep(120)
                    report = board.report()
                    levels[mode, ambient] = report["level"] * report["light_on"] / FULL
                    assert dmd.status()["fault"] == "none"
                board.set("ambient-celsius", 25)
                dmd.blank()
                board.sleep(100)
        print(part, {key: f"{it:.1%}" for key, it in levels.items()})
        assert all(levels["enabled", it] > levels["disabled", it] + 0.03 for it in (25, 30, 35))
