# SPDX-License-Identifier: GPL-2.0-only
"""The commands that need no device, the manual and the installation."""

import json
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from host.dmdctl_build import FLAGS, TOP, build, output, refusal

COMMANDS = "show play stop rearm plan info status describe wear balance serve".split()


def plan(options, *more):
    return json.loads(output("dmdctl", "plan", "--json", "--part", *options.split(), *more))


@pytest.mark.parametrize("options, rate, reset", [
    ("dlp7000", 32552, "phased"), ("dlp7000 --reset global", 23137, "global"),
    ("dlp7000 --depth 8 --grey level", 4069, "phased"), ("DLP670RE", 10000, "global"),
    ("dlp800re", 10000, "global"), ("dlp470te", 18867, "global"), ("dlp651le", 9348, "global"),
    ("dlp7000 --reset global --rows 100-299", 48780, "global"),
])
def test_rate_max_is_the_parts_limit(options, rate, reset):
    result = plan(options, "--rate", "max")
    assert (int(result["rate_hz"]), result["reset"]) == (rate, reset)


@pytest.mark.parametrize("options, exposure, dark, reset", [
    ("--exposure 100us", 100000, 12500, "global"),
    ("--exposure 1.5ms --dark 0.5ms", 1500000, 500000, "global"),
    ("--rate 1kHz", 987500, 12500, "global"),
    ("--rate 500 --exposure 1e3us", 1000000, 1000000, "global"),
    ("--rate 500 --dark 1500000ns", 500000, 1500000, "global"),
    ("--rate 25000 --exposure 2us", 2000, 38000, "phased"),
])
def test_times(options, exposure, dark, reset):
    result = plan("dlp7000 --count 3 " + options)
    assert (result["exposure_ns"], result["dark_ns"], result["reset"]) == (exposure, dark, reset)
    assert result["pass_ns"] == 3 * (exposure + dark)
    assert result["lit_percent"] == pytest.approx(100 * exposure / (exposure + dark), abs=1e-3)


@pytest.mark.parametrize("options, message", [
    ("--exposure 100", "--exposure is '100'; a time needs a unit"),
    ("--exposure 1,5ms", "as in 1.5ms"),
    ("--exposure -1ms", "a time needs a unit"),
    ("--exposure 0", "the shortest possible for 1-bit patterns on the DLP7000 is 1 us"),
    ("--exposure 100us --depth 8", "is 100 us; the shortest possible for 8-bit patterns on the "
                                   "DLP7000 is 255 us"),
    ("--exposure 25h", "is over 86400000000000 ns"),
    ("--exposure 1ms --dark 1us", "the shortest possible after 1000000 ns of light is 12500 ns"),
    ("--rate 40000", "the highest for 1-bit patterns on the DLP7000 is 32552.1/s"),
    ("--rate 1000 --exposure 1ms", "of that exposure on the DLP7000 is 987.654/s"),
    ("--rate 10 --exposure 1ms --dark 1ms", "--dark goes with either"),
    ("--rate nan", "give 'max' or patterns a second"),
    ("--rows 0-768", "from 0 to 767"),
    ("--rows 200", "the first and the last row"),
    ("--count 3 --order 0,3", "a pattern of --order is '3'; it must be a whole number from 0 to 2"),
    ("--hold --dark 1ms", "give --hold or --dark, not both"),
    ("--place 5", "give centre, or the first column and row"),
    ("--white 0", "a number above 0"),
    ("--count 2 --repeat 1.000", "a whole number"),
    ("--depth 13", "from 1 to 12"),
    ("--level 50", "with the sign"),
    ("--channel uv", "red, green or blue"),
    ("--in-delay 1ms", "--in-delay needs --trigger-in"),
    ("--trigger-out high --out-delay -2s", "the longest possible is 1 s"),
    ("--mode 1920x1200", "the DLP7000 cannot show 1920x1200@60"),
    ("--mode 1024", "like 1920x1200"),
    ("--part dlp670re --reset phased", "global reset only"),
    ("--part dlp9000", "one of: DLP670RE"),
    ("--frobnicate", "plan has no option --frobnicate"),
    ("--exp 1ms", "plan has no option --exp; did you mean --exposure?"),
    ("--inv", "plan has no option --inv;"),
    ("--rate", "--rate needs a value"),
    ("--dark 200ms", "time is 200 ms, which leaves no light at 10 patterns a second"),
    ("--min-pulse 1h", "--min-pulse is 3600 s; the longest possible is"),
])
def test_impossible_requests_name_the_limit(options, message):
    part = [] if "--part" in options else ["--part", "dlp7000"]
    assert message in refusal("dmdctl", "plan", *part, *options.split())


def bars(path, kind):
    return [(float(bar.get("x")), float(bar.get("width")))
            for bar in ElementTree.parse(path).findall(f"{{*}}rect[@class='{kind}']")]


def test_video_timeline_shows_the_lit_share(tmp_path):
    result = plan("dlp670re --svg", tmp_path / "a.svg")
    assert result["planes"] == 10 and result["colour_cycles"] >= 4 and result["lit_percent"] > 86
    lit = sum(width for colour in ("red", "green", "blue")
              for _, width in bars(tmp_path / "a.svg", colour))
    # The thinnest bars are drawn wider than they are.
    assert lit / 12 == pytest.approx(result["lit_percent"], abs=0.3)


def test_pattern_timeline(tmp_path):
    plan("dlp7000 --count 4 --rate 1000 --exposure 500us --channel b --trigger-out high --svg",
         tmp_path / "a.svg")
    expected = [(110 + 3.75 + 300 * i, 150) for i in range(4)]
    assert bars(tmp_path / "a.svg", "blue") == bars(tmp_path / "a.svg", "trigger") == expected
    assert not bars(tmp_path / "a.svg", "red")


def test_the_timeline_is_never_drawn_over_a_pattern(tmp_path):
    path = tmp_path / "1.png"
    path.write_bytes(b"pattern")
    assert "name a .svg file" in refusal("dmdctl", "plan", "--part", "dlp7000", "--svg", path)
    assert path.read_bytes() == b"pattern"


def test_info_lists_the_parts():
    parts = {part["part"]: part for part in json.loads(output("dmdctl", "info", "--json"))["parts"]}
    assert sorted(parts) == ["DLP470TE", "DLP651LE", "DLP670RE", "DLP7000", "DLP800RE"]
    assert parts["DLP7000"]["array_celsius"] == {"min": 10, "max": 65}
    assert {limit["reset"] for limit in parts["DLP670RE"]["patterns"]} == {"global"}
    assert re.search(rb"1-bit, phased +up to 32552/s", output("dmdctl", "info", "--part=dlp7000"))


def test_help_and_the_man_page_have_the_same_options():
    page = TOP / "tools/dmdctl/dmdctl.1"
    subprocess.run(["mandoc", "-Tlint", "-Wwarning", page], check=True)
    documented = re.findall(r"^\.TP\n\.B[IR]? \\-\\-([a-z-]+)", page.read_text(), re.M)
    helps = b"".join(output("dmdctl", command, "--help") for command in COMMANDS).decode()
    assert set(re.findall(r"^  --([a-z-]+)", helps, re.M)) == set(documented)
    assert re.findall(r"^  ([a-z]+) ", output("dmdctl", "--help").decode(), re.M) == COMMANDS


def test_install_honours_its_variables_after_a_build_without_them(tmp_path):
    root, built = tmp_path / "a root", shutil.copytree(build(), tmp_path / "built")
    subprocess.run(["make", "-sC", TOP / "tools/dmdctl", f"O={built}", f"CFLAGS={FLAGS}",
                    f"DESTDIR={root}", "PREFIX=/opt/x", "STATEDIR=/data/dmd", "install"],
                   check=True)
    assert sorted(str(p.relative_to(root / "opt/x")) for p in root.rglob("*") if p.is_file()) == [
        "bin/dmdctl", "include/drm/dmd_drm.h", "lib/systemd/system/dmd-wear@.service",
        "lib/udev/rules.d/70-dmd-backlight.rules", "lib/udev/rules.d/70-dmd-wear.rules",
        "share/man/man1/dmdctl.1"]
    unit = (root / "opt/x/lib/systemd/system/dmd-wear@.service").read_text()
    assert "ExecStartPre=/opt/x/bin/dmdctl wear restore" in unit
    assert "RequiresMountsFor=/data/dmd" in unit
    assert b"/data/dmd/%s.wear" in (root / "opt/x/bin/dmdctl").read_bytes()
