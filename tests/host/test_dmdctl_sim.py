# SPDX-License-Identifier: GPL-2.0-only
"""dmdctl play and show on the simulator: the light that leaves, and when."""

import csv
import json
import re
import signal
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from host.dmdctl_build import ENVIRONMENT, build, output, refusal, run

SIM = ("--device", "sim:dlp7000")
PATTERNS = np.random.default_rng(28).integers(0, 2, (3, 12, 16), dtype=np.uint8).repeat(
    64, 1).repeat(64, 2)
MS = 1_000_000


@pytest.fixture(autouse=True)
def patterns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("p").mkdir()
    for number, pattern in enumerate(PATTERNS):
        Image.fromarray(pattern.astype(bool)).save(f"p/{number}.png")


def lines(*options):
    return [json.loads(it) for it in output("dmdctl", "play", "--json", *options).splitlines()]


def table():
    with open("seen/exposures.csv") as file:
        return [{key: int(value) if value.isdigit() else value for key, value in row.items()}
                for row in csv.DictReader(file)]


def light(name):
    return np.asarray(Image.open(f"seen/{name}")) / 65535


def starts(exposures):
    return [it["start_ns"] for it in exposures]


def start(*options):
    return subprocess.Popen([build() / "dmdctl", *options], env=ENVIRONMENT, text=True,
                            stdin=subprocess.PIPE, stdout=subprocess.PIPE)


@pytest.mark.parametrize("how", [(), ("--stream",)])
def test_patterns_leave_at_their_times(how):
    told = lines("p", *SIM, "--exposure", "2ms", "--dark", "3ms", "--level", "50%", "--channel",
                 "blue", "--trigger-out", "high", "--save-light", "seen", *how)
    seen = table()
    assert starts(told) == starts(seen) and list(np.diff(starts(seen))) == [5 * MS] * 2
    assert [(it["pattern"], it["whole"], it["lit_ns"]) for it in told] == [
        (number, True, 2 * MS) for number in range(3)]
    for row, pattern in zip(seen, PATTERNS):
        assert (row["lit_ns"], row["channel"], row["whole"]) == (2 * MS, "b", "yes")
        assert (row["pulse_ns"], row["pulse_width_ns"]) == (row["start_ns"], 2 * MS)
        assert np.allclose(light(row["image"]), pattern / 2, atol=1e-4)


def test_minutes_pass_in_the_simulators_own_time():
    told = lines("p", *SIM, "--exposure", "9min", "--dark", "1min", "--for", "15min", "--dead-man",
                 "10s")
    assert [it["whole"] for it in told] == [True, False]
    assert told[-1]["lit_ns"] == pytest.approx(300_000 * MS, abs=MS)


@pytest.mark.parametrize("edge, first_ms, how", [("rising", 20, ()), ("falling", 30, ()),
                                                 ("rising", 20, ("--stream",))])
def test_an_option_gives_the_triggers(edge, first_ms, how):
    told = lines("p", *SIM, "--exposure", "1ms", "--repeat", 2, "--trigger-in", edge,
                 "--trigger-every", "20ms", *how)
    assert list(np.diff(starts(told))) == [20 * MS] * 5
    assert first_ms * MS < told[0]["start_ns"] < (first_ms + 1) * MS


def test_triggers_that_come_too_fast_are_named():
    result = run("dmdctl", "play", "p", *SIM, "--exposure", "5ms", "--trigger-in", "rising",
                 "--trigger-every", "2ms", "--drop-early", "--json")
    assert re.search(rb"\d+ trigger edges came too early and were dropped", result.stderr)
    assert list(np.diff(starts(map(json.loads, result.stdout.splitlines())))) == [6 * MS] * 2


def test_software_edges_and_commands_come_from_the_world():
    with start("play", "p", *SIM, "--exposure", "1min", "--trigger-in", "software",
               "--json") as player:
        for number in range(3):
            print(file=player.stdin, flush=True)
            assert json.loads(player.stdout.readline())["exposure"] == number
    assert player.returncode == 0

    told = lines("p", *SIM, "--exposure", "1min", "--between", "echo $DMD_EXPOSURE >>moves")
    assert len(told) == 3 and Path("moves").read_text() == "1\n2\n"


def test_light_with_no_end_lasts_until_a_signal():
    with start("play", "p/1.png", *SIM, "--hold", "--exposure", "1ms", "--save-light",
               "seen") as player:
        assert any("Holding" in it for it in player.stdout)
        player.send_signal(signal.SIGINT)
        player.stdout.read()
    assert player.returncode == 0
    assert np.array_equal(light(*[it["image"] for it in table()]), PATTERNS[1])


def test_heat_refuses_one_level_and_not_the_next():
    job = ("p", *SIM, "--ceramic", 54, "--exposure", "1s")
    plan = json.loads(run("dmdctl", "plan", *job, "--json").stdout)
    assert plan["max_level_percent"] == pytest.approx(48.4, abs=0.05)
    assert plan["refusal"] in refusal("dmdctl", "play", *job, "--quiet")
    assert "array temperature of 61.5 C" in refusal("dmdctl", "play", *job, "--quiet", "--level",
                                                    "48.5%")
    assert len(lines(*job, "--level", f"{plan['max_level_percent']}%")) == 3


@pytest.mark.parametrize("dark", ["1ms", "130ms", "3s"])
def test_a_diode_on_the_die_lets_play_what_plan_allows(dark):
    job = ("p", "--device", "sim:dlp800re", "--place", "centre", "--ceramic", 62, "--exposure",
           "0.3s", "--dark", dark, "--repeat", 3)
    level = json.loads(run("dmdctl", "plan", *job, "--json").stdout)["max_level_percent"]
    assert 50 < level < 70 and len(lines(*job, "--level", f"{level}%")) == 9


def test_a_weak_cooler_ends_a_long_job():
    text = output("dmdctl", "describe", *SIM).decode()
    Path("weak.txt").write_text(text.replace("watt = <0>", "watt = <4000>").replace(
        "cooler-ms = <0>", "cooler-ms = <60000>"))
    result = run("dmdctl", "play", "p", "--device", "sim:weak.txt", "--exposure", "1min", "--json")
    assert result.returncode == 1 and b"is dark with a fault: overload" in result.stderr
    # 12.52 W take the ceramic from 25 C towards 75.1 C, and the light ends at 62 - 11.27 C.
    told, = map(json.loads, result.stdout.splitlines())
    assert told["lit_ns"] / 1e9 == pytest.approx(-60 * np.log(1 - 25.73 / 50.09), abs=0.5)


@pytest.mark.parametrize("ceramic, fault", [(5, "too-cold"), (64, "too-hot")])
def test_a_dmd_that_may_not_run(ceramic, fault):
    assert f"a fault: {fault}" in refusal("dmdctl", "show", "--card", "white", *SIM, "--for", "1s",
                                          "--ceramic", ceramic)


def first_pixel(path):
    """Of a 16-bit RGB file, which Pillow would cut to 8 bits. No filter changes it."""
    data = Path(path).read_bytes()
    row = zlib.decompressobj().decompress(data[data.index(b"IDAT") + 4:], 7)
    return list(np.frombuffer(row[1:], ">u2") / 65535)


@pytest.mark.parametrize("ceramic", [25, 55])
def test_video_is_dimmed_and_not_refused(ceramic):
    Image.new("RGB", (64, 48), (255, 0, 255)).save("magenta.png")
    output("dmdctl", "show", "magenta.png", *SIM, "--for", "1s", "--ceramic", ceramic,
           "--save-light", "seen")
    red, green, blue = first_pixel("seen/0000.png")
    assert green == 0 and red == pytest.approx(blue, abs=0.01)
    assert red == 1 if ceramic == 25 else 0.3 < red < 0.6


@pytest.mark.parametrize("name", ["dlp7000,constant", "dlp800re,wheel", "dlp670re,lamp"])
def test_each_kind_of_light_shows_video(name):
    result = run("dmdctl", "show", "--card", "white", "--device", f"sim:{name}", "--for", "1s")
    assert result.returncode == 0 and b"Showing the card white" in result.stdout
    assert (b"while its lamp is warming" in result.stderr) if "lamp" in name else not result.stderr


def test_a_constant_light_has_one_level():
    job = ("p", "--device", "sim:dlp7000,constant", "--exposure", "1ms")
    assert [it["lit_ns"] for it in lines(*job)] == [MS] * 3
    assert "weaken the source" in refusal("dmdctl", "play", *job, "--quiet", "--ceramic", 54)


@pytest.mark.parametrize("options, why", [
    (("--ceramic", 30), "--ceramic is for the simulator"),
    (("--save-light", "seen"), "--save-light is for the simulator"),
    ((*SIM, "--ceramic", "warm"), "--ceramic is 'warm'"),
    ((*SIM, "--ceramic", 300), "it must be from -55 to 150 C"),
    ((*SIM, "--wear", 20), "--wear is '20'"),
    ((*SIM, "--trigger-in", "rising"), "give --trigger-every"),
    ((*SIM, "--trigger-every", "1ms"), "--trigger-every needs --trigger-in"),
    ((*SIM, "--trigger-in", "high", "--trigger-every", "1ns"), "at least 100 ns"),
    ((*SIM, "--save-light", "p"), "p is not empty"),
])
def test_wrong_options(options, why):
    assert why in refusal("dmdctl", "play", "p", *options)


def test_there_is_no_wear_to_save():
    assert "the simulator keeps no record of wear" in refusal("dmdctl", "wear", "save", *SIM)


def test_a_set_in_pieces_resumes_within_its_last_pass_or_as_a_stream():
    np.save("many.npy", np.packbits(PATTERNS, axis=2).repeat(40, 0))
    job = "many.npy", "--packed", *SIM, "--exposure", "1ms", "--repeat", 2, "--memory", 1, "--from"
    assert "give --stream" in refusal("dmdctl", "play", *job, 118, "--quiet", "--save-light",
                                      "seen")
    assert not list(Path("seen").glob("*.png"))
    assert [it["exposure"] for it in lines(*job, 238)] == [238, 239]
    assert [it["exposure"] for it in lines(*job, 118, "--stream")] == list(range(118, 240))
