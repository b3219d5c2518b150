# SPDX-License-Identifier: GPL-2.0-only
"""A board's description: what the simulator makes of it, and of a bad one."""

import functools
import json
import random
import re
import subprocess

import pytest

import long_sets
from harness import tree
from host.dmdctl_build import output, refusal, run

EXAMPLES = [*(["dlp670re", "dlp7000", "dlp800re"] if long_sets.FULL else []), "dlp470te",
            "dlp651le", "dlp7000,constant", "dlp800re,wheel", "dlp670re,lamp"]
POWER = "optical-power-microwatt = <19340000>;"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@functools.cache
def example(name="dlp7000"):
    return output("dmdctl", "describe", "--device", f"sim:{name}").decode()


def device(text):
    with open("board.txt", "wb") as file:
        file.write(text if isinstance(text, bytes) else text.encode())
    return "--device", "sim:board.txt"


def changed(*pairs, name="dlp7000"):
    text = example(name)
    for old, new in pairs:
        assert text.count(old) == 1
        text = text.replace(old, new)
    return device(text)


def head(command, *options):
    facts = json.loads(output("dmdctl", command, "--json", *options))["heads"][0]
    return {key: value for key, value in facts.items() if key != "device"}


def properties(text):
    node = text.partition("serializer {")[0]
    return dict(re.findall(r"^\t+([\w,#-]+)(?: = (.*))?;$", node, re.M))


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_are_the_boards_of_the_device_trees(name, tmp_path):
    part, _, light = name.partition(",")
    tree.build(tmp_path / "board.dtb", [part], light=light or "gated")
    source = subprocess.run(["dtc", "-q", "-O", "dts", "board.dtb"], check=True, text=True,
                            capture_output=True).stdout.replace("\\0", '", "')
    node = re.search(r"^\tdmd-0 ({.*?^\t};)", source, re.M | re.S)[1]
    real = device(f"dmd {node}\nserializer {{" + example(name).partition("serializer {")[2])

    ours = properties(example(name))
    theirs = properties(output("dmdctl", "describe", *real).decode())
    assert len(ours) > 12
    assert ours == {key: "" if key.endswith("-gpios") else theirs[key] for key in theirs
                    if key in ours}
    assert head("status", *real) == head("status", "--device", f"sim:{name}")
    info = head("info", *real)
    assert info == head("info", "--device", f"sim:{name}")

    timings = [{key: int(value, 16) for key, value in re.findall(r"(\S+) = <(\w+)>", it)}
               for it in re.findall(r"timing\d {(.*?)}", node, re.S)]
    modes = [(it["hactive"], it["vactive"], round(
        it["clock-frequency"] / sum(it[key] for key in it if key[0] == "h") /
        sum(it[key] for key in it if key[0] == "v"))) for it in timings]
    assert [(it["width"], it["height"], round(it["refresh_hz"])) for it in info["modes"]] == [
        modes[0], *sorted(modes[1:], reverse=True)]


@pytest.mark.parametrize("name", ["dlp470te", "dlp670re,lamp"])
def test_a_description_describes_itself(name):
    assert output("dmdctl", "describe", *device(example(name))).decode() == example(name)


SAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "powershell": lambda text: ("\ufeff" + text.replace("\n", "\r\n")).encode("utf-16-le"),
    "big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "notes": lambda text: f"// 25 °C, für Jörg\r{text} /* µ */".encode("cp1252"),
    "one line": lambda text: re.sub(r"\s+", " ", text).strip().encode(),
    "hexadecimal": lambda text: re.sub(r"<(\d+)>", lambda it: f"<{int(it[1]):#x}>", text).encode(),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_description_as_people_save_it(how):
    assert output("dmdctl", "describe", *device(SAVED[how](example()))).decode() == example()


@pytest.mark.parametrize("old, new, why", [
    (POWER, "", "board.txt: optical-power-microwatt is missing"),
    (POWER, POWER.replace("19340000", "19"), "optical-power-microwatt is 19, must be 1000 to"),
    (POWER, POWER.replace("19340000", "19.34"), "there is '19.34>;' where a whole number"),
    (POWER, POWER.replace("19340000", "19,340,000"), "there is '19,340,000>;' where a whole"),
    (POWER, POWER.replace("19340000", "019340000"), "there is '019340000>;' where a whole"),
    (POWER, POWER.replace("19340000", "4294967296"), "does not fit 32 bits"),
    (POWER, POWER.replace("19340000", "19 340 500"), "has 12 bytes, must have 1 cells"),
    (POWER, POWER.replace(" =", "\u00a0="), "optical-power-microwatt does not end with ';'"),
    (POWER, POWER + POWER, "optical-power-microwatt is given twice"),
    ('"ti,dlp7000";', '"ti,dlp7000"', "line 3: compatible does not end with ';'"),
    ('"ti,dlp7000"', "\u201cti,dlp7000\u201d", "line 3: there is a character that is not plain"),
    ('"ti,dlp7000"', '"ti,dlp9000"', "compatible names no known DMD"),
    (POWER, POWER + 'dmd-drm,light = "wheel";', "the wheel light needs the node colour-wheel"),
    ("<1000>", "<0>", "dmd-drm,min-pulse-ns is 0, must be 1 to 1000000"),
    ("\ttick-hz = <100000000>;", "", "tick-hz is missing"),
    ("<100000000>", "<125000000>", "tick-hz is 125000000, must be 100000000"),
    ("<1000>", "<1000000>", "none of the modes can be shown: "),
    ("<1 2>", "<2 0>", "interface-version is 2.0"),
    ("16666666>", ">", "modes must have 1 to 64 rows of <width height frame_ns>"),
    ("wear-ppm", "wear_ppm", "wear_ppm does not belong in the node surroundings"),
    ("surroundings {", "surrounding {", "the node surrounding is none of"),
    ("<25000>", "<298150>", "the temperature is 298.15 C; it must be from -55 to 150 C"),
    ("dmd {", "dmd { a { b { c { d {", "the nodes are over 4 deep"),
    (POWER, "".join(f"p{it};" for it in range(1024)), "there are over 1024 properties"),
], ids=lambda it: it[:24])
def test_a_wrong_description_says_what_is_wrong(old, new, why):
    assert why in refusal("dmdctl", "info", *changed((old, new)))


def test_what_is_no_description():
    for text, why in [("", "the node dmd is missing"), ('{"heads": []}', "line 1: there is '{\""),
                      ("Last login: today\n" + example(), "'Last' begins no node"),
                      (example()[:400].rpartition(";")[0] + ";", "the text ends where"),
                      (example().partition("serializer")[0], "the node serializer is missing"),
                      (example().encode("utf-16-le"), "it is not text in UTF-8"),
                      (example().encode("utf-16")[:-1], "begins as UTF-16, but is damaged"),
                      (b"\xd0\x0d\xfe\xed" + bytes(40), "it is a compiled device tree"),
                      (example() + " " * (256 << 10), "it is over 256 KiB")]:
        assert why in refusal("dmdctl", "status", *device(text))
    for name, why in [("no.txt", "no.txt: cannot read it: No such file"), (".", "Is a directory"),
                      ("dlp800re,lamp", "the DLP800RE's datasheet has no limits for one")]:
        assert why in refusal("dmdctl", "status", "--device", f"sim:{name}")


def test_a_damaged_description_never_crashes():
    chance = random.Random(28)
    refused = 0
    for _ in range(long_sets.size(12, 1000)):
        words = re.findall(r"\d+|\D", example(chance.choice(EXAMPLES[-3:])))
        numbers = [at for at, it in enumerate(words) if it.isdigit()]
        words[chance.choice(numbers)] = chance.choice(["0", "1", "", "0 0", "4294967295", "-1"])
        if chance.random() < 0.3:
            words[chance.randrange(len(words))] = chance.choice('{}<>[]";/(')
        result = run("dmdctl", "plan", "--exposure", "1ms", *device("".join(words)))
        refused += bool(result.returncode)
        assert not result.returncode or result.stderr.count(b"\n") == 1
    assert refused


def test_the_serializer_and_the_light_are_the_descriptions():
    board = changed((re.search(r"store-bytes = <\d+>", example())[0], "store-bytes = <98304000>"),
                    ("<1 2>", "<1 0>"), ("min-pulse-ns = <1000>", "min-pulse-ns = <2000>"),
                    ("<1024 768 8333333>", "<1024 768 10000000>, <1024 768 1000>"))
    info = head("info", *board)
    assert (info["store_bytes"], info["patterns"][0]["store_patterns"]) == (98304000, 1000)
    assert (info["min_pulse_ns"], info["hold"], info["times"]) == (2000, False, False)
    assert [round(it["refresh_hz"]) for it in info["modes"]] == [60, 100, 50, 24]
    assert head("status", *board)["serializer_version"] == "1.0"


def test_a_units_calibration_is_kept():
    lines = ("\tcalibrated-shares-ppm = <310000 445000 245000>;\n\tcalibrated-colours-ppm = "
             "<680000 320000 265000 690000 150000 60000 314000 351000>;\n\t/* Width")
    board = changed(("\t/* Width", lines))
    assert lines in output("dmdctl", "describe", *board).decode()
    text = re.sub(" +", " ", output("dmdctl", "status", *board).decode())
    assert "shares in % 31,44.5,24.5" in text and "white point 0.314,0.351" in text


# By the DLP7000's datasheet: 0.9 C/W, 4.4 W in the dark, and 42% of the example's 19.34 W
@pytest.mark.parametrize("options, setpoint, ceramic", [
    ((), 61.5, 25), (("--ceramic", 54), 61.5, 54), (("--ceramic", 30, "--wear", "100%"), 39.5, 30),
    (("--ceramic", 39.5, "--wear", "25%"), 47.1, 39.5)])
def test_the_surroundings_set_the_limit_on_heat(options, setpoint, ceramic):
    status = head("status", "--device", "sim:dlp7000", *options)
    percent = min(100, 100 * ((setpoint - ceramic) / 0.9 - 4.4) / (0.42 * 19.34))
    assert (status["sensor"]["celsius"], status["pattern_limits"]["heat_celsius"]) == (
        ceramic, setpoint)
    assert status["pattern_limits"]["max_mean_level_percent"] == pytest.approx(percent, abs=0.03)
    # A description keeps them.
    kept = output("dmdctl", "describe", "--device", "sim:dlp7000", *options)
    assert head("status", *device(kept)) == status


def test_the_spectrum_sets_the_limit_on_density():
    board = changed(("uv-ppm = <170>", "uv-ppm = <750000>"), ("19340000", "3000000"))
    limits = head("status", *board)["pattern_limits"]
    cm2 = 1024 * 768 * 13.68e-4 ** 2
    assert limits["density"] == "UV power density of 10 mW/cm2"
    assert limits["max_level_percent"] == pytest.approx(100 * 0.01 * cm2 / (3 * 0.75 * 0.837),
                                                        abs=0.005)
