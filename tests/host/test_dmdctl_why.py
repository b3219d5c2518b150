# SPDX-License-Identifier: GPL-2.0-only
"""The sentence of dmdctl status, for each word that the driver's files can contain."""

import json
import re

import pytest

from host.dmdctl_build import TOP, output, refusal, run
from host.dmdctl_sysfs import make_supervisor

SUPERVISOR = "".join(path.read_text() for path in TOP.glob("drivers/hwmon/dmd/**/*.c"))
LIT = {"supervisor/part": "DLP670RE", "supervisor/state": "lit", "supervisor/fault": "none",
       "supervisor/cause": "none", "supervisor/recovery": "none", "supervisor/light_limit": "none",
       "supervisor/light_level": 65535, "supervisor/light_request": 65535, "temp1_max": 70000,
       "supervisor/heat_setpoint": 69500, "supervisor/worst_duty_ppm": 500000}
DARK = {"state": "dark", "light_level": 0}
HOT = {"light_limit": "heat", "light_level": 32768}
WORN = {**HOT, "temp1_max": 40000, "heat_setpoint": 39500, "worst_duty_ppm": 0}
CABLE = {"wiring": "controller", "connector": "HDMI-A-1"}
PORT = {"wiring": "controller", "connector": "DPI-1", "device/of_node/port": ""}


def build(root, files):
    """Names are the supervisor's, unless they say otherwise. A change to None removes one."""
    hwmon = make_supervisor(root, LIT)
    connector = root / f"sys/class/drm/card0-{files.get('connector', 'LVDS-1')}"
    files = {"drm/enabled": "enabled", "drm/dpms": "On", **files}
    if not files.pop("no-card", False):
        connector.mkdir(parents=True)
        if "connector" not in files:
            (connector / "dmd").symlink_to(root / "sys/devices/dmd-0")
    for name, value in files.items():
        folder, _, rest = name.partition("/")
        path = {"drm": connector / rest, "sequence": connector / name, "device": hwmon / name,
                "backlight": root / "sys/class/backlight/dmd-0" / rest,
                "temp1_max": hwmon / name,
                "temp5_input": hwmon / name}.get(folder, hwmon / "supervisor" / name)
        if value is None:
            path.unlink()
        elif folder != "drm" or connector.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"{value}\n")


@pytest.fixture
def why(tmp_path, monkeypatch):
    def why(files):
        root = tmp_path / str(len(list(tmp_path.iterdir())))
        build(root, files)
        monkeypatch.chdir(root)
        result = run("dmdctl-here", "status", "--json", "--check")
        head, = json.loads(result.stdout)["heads"]
        assert re.fullmatch(r"The [^:]+: [^:]+\.", head["why"]) and ". " not in head["why"]
        assert not re.search(r"nan|null|  ", head["why"])
        assert result.returncode == (head["reason"] == "fault")
        assert (head["why"] in result.stderr.decode()) == (head["reason"] == "fault")
        return head["reason"], head["why"]

    return why


@pytest.mark.parametrize("files, reason, words", [
    ({}, "none", "gamma table (which this user may not read)"),
    ({**DARK, "state": "off", "no-card": True}, "no-serializer", "load dmd-drm"),
    ({**DARK, "state": "inherited", "no-card": True}, "inherited", "boot loader"),
    ({**DARK, "state": "stuck"}, "fault", "will not go off"),
    ({**DARK, "state": "starting"}, "starting", "powers up"),
    ({**DARK, "cause": "interlock", "interlock": "open"}, "fault", "close it, or mend its wire"),
    ({**DARK, "cause": "too-hot", "interlock": "tripped"}, "fault", "run 'dmdctl rearm'"),
    ({**DARK, "cause": "interlock", "interlock": "closed"}, "fault", "set a mode or play again"),
    ({**HOT, "light_limit": "fan"}, "fan", "50% because the fan"),
    ({**HOT, "light_limit": "source", "temp5_input": 66500}, "source", "is at 66.5 C"),
    ({**DARK, "state": "resting", "drm/enabled": "disabled"}, "no-client", "dmdctl play"),
    ({**DARK, "state": "off", "drm/dpms": "Off"}, "dpms", "LVDS-1"),
    (DARK, "no-client", "has ended"),
    ({**DARK, "light_request": 0}, "backlight", "dark because its backlight is at 0%"),
    ({**DARK, "light_request": 0, "backlight/brightness": 9}, "backlight-off", "unblank"),
    ({"light_level": 6, "light_request": None}, "backlight", "0.00916%"),
    ({**DARK, "sequence/failure": "upload"}, "upload", "DMA"),
    ({**DARK, "sequence/failure": "suspend"}, "stopped", "suspend"),
    ({**DARK, "sequence/failure": "start"}, "stopped", "dmesg"),
    ({**DARK, "sequence/state": "fault"}, "stopped", "dmesg"),
    ({**DARK, "sequence/state": "done"}, "patterns-ended", "repeat"),
    ({**DARK, "sequence/state": "running"}, "patterns-dark", "level"),
    ({"sequence/state": "holding", "light_request": 0}, "none", "patterns"),
    ({"light_limit": "density", "light_level": 414,
      "density_limit": "UV power density of 10 mW/cm2"},
     "density", "to 0.632% by the DLP670RE's limit on UV power density of 10 mW/cm2"),
    (HOT, "heat", "limited by heat to 50%"),
    ({**HOT, **DARK}, "heat", "cut off by heat"),
    ({**HOT, "temp1_max": 69900, "heat_setpoint": 69400}, "heat", "69.4 C"),
    ({**WORN, "part": "DLP7000", "temp1_max": 50000, "heat_setpoint": 26500}, "heat", "26.5 C"),
    ({**WORN, "worst_duty_ppm": 900000}, "wear", "a measured wear of 90/10 to 50%"),
    ({**WORN, **PORT}, "wear", "The light is limited by an assumed wear of 100/0"),
    ({**WORN, **PORT, "wear_source": "stated"}, "wear", "dmd-drm,landed-duty-ppm"),
    ({**WORN, **PORT, "wear_source": "estimated", "worst_duty_ppm": 50000},
     "wear", "an estimated wear of 95/5 to 50%, which allows the array only 40 C: vary"),
    ({**WORN, **PORT, "wear_source": "estimated", "wear_assumed_ppm": 990000},
     "wear", "a mostly assumed wear of 100/0"),
    ({**WORN, **PORT, "wear_obstacle": "no-samples"}, "wear", "dmd-wear@.service"),
    ({**WORN, **PORT, **DARK, "cause": "overload"}, "fault", "cut off by an assumed wear"),
    ({**DARK, **PORT, "state": "off", "drm/dpms": "Off"}, "dpms", "DPI-1"),
    ({**DARK, **PORT, "state": "off", "no-card": True}, "no-client", "SoC's display driver"),
    ({**DARK, **PORT}, "starting", "settled"),
    ({**DARK, **CABLE, "state": "off", "signal": "absent"}, "no-signal", "HDMI-A-1"),
    ({**DARK, **CABLE, "state": "off", "signal": "unknown", "backlight/bl_power": 4},
     "backlight-off", "write 0 to /sys/class/backlight/dmd-0/bl_power"),
    ({**DARK, "fault": "link", "cause": None, "recovery": None}, "fault", "(fault link)"),
    ({**DARK, "cause": "sensor", "recovery": "waiting"}, "fault", "will be tried again"),
    ({**DARK, "cause": "sensor", "recovery": "gave-up"}, "fault", "retries have run out"),
    ({**DARK, **CABLE, "cause": "sensor", "recovery": "offered"}, "fault", "write 4 and 0"),
    ({**DARK, "cause": "of-a-later-driver"}, "fault", "(fault of-a-later-driver)"),
    ({"fault": None, "cause": None}, "fault", "does not answer"),
])
def test_each_cause(why, files, reason, words):
    found, sentence = why(files)
    assert found == reason and words in sentence, sentence


def test_every_fault_of_the_driver_has_a_sentence_of_its_own(why):
    causes = set(re.findall(r'\[DMD_FAULT_\w+\] = \{ "([a-z-]+)", "', SUPERVISOR)) - {"none"}
    sentences = {why({**DARK, "cause": it})[1].replace(f"(fault {it})", "")
                 for it in causes | {"unknown"}}
    assert len(sentences) == len(causes) + 1 > 20


def test_the_manual_lists_every_reason_and_card():
    manual = "".join((TOP / f"Documentation/{it}.rst").read_text() for it in ("dmdctl", "cards"))
    source = (TOP / "tools/dmdctl/report/why.c").read_text()
    reasons = set(re.findall(r'(?:blame|explain_wear)\(it, "([a-z-]+)"', source))
    cards = refusal("dmdctl", "show", "--card", "?").split(":")[-1].split()
    assert len(reasons) > 15 and len(cards) > 5
    assert [it for it in [*reasons, *cards] if f"``{it}``" not in manual] == []


def test_mistakes_with_cards(tmp_path, monkeypatch):
    build(tmp_path, {**CABLE, "connector": "DP-2"})
    monkeypatch.chdir(tmp_path)
    for words, message in {
        "": "show needs FILE or --card", "a.png --card grid": "not both",
        "--card grid --output DP-1": "there is no output DP-1; there is: DP-2",
    }.items():
        assert message in refusal("dmdctl-here", "show", *words.split())
    assert output("dmdctl-here", "status").decode().splitlines()[1].startswith("  The DMD is lit")
