# SPDX-License-Identifier: GPL-2.0-only
"""dmdctl on supervisors with more and fewer files than the example boards give."""

import json
import re

import pytest

from host.dmdctl_build import TOP, output, refusal
from host.dmdctl_sysfs import make_supervisor


@pytest.fixture
def status(tmp_path, monkeypatch):
    def status(files):
        """The JSON, and the text with single spaces."""
        make_supervisor(tmp_path, files)
        return (json.loads(output("dmdctl-here", "status", "--json"))["heads"][0],
                re.sub(" +", " ", output("dmdctl-here", "status").decode()))

    monkeypatch.chdir(tmp_path)
    return status


def test_the_driver_of_release_1_0_0(status):
    head, text = status({"supervisor/dew_seconds": None})
    assert head["wiring"] == "switched" and not {"window", "air"} & set(head)
    assert "dew" not in json.dumps(head) + text


def test_a_latched_fault_says_so(status):
    head, text = status({"supervisor/fault": "link", "supervisor/cause": "not-ready",
                         "supervisor/recovery": "gave-up"})
    assert (head["fault"], head["cause"], head["recovery"]) == ("link", "not-ready", "gave-up")
    assert "cause not-ready\n recovery gave up, since faults kept returning" in text


def test_window_and_air(status):
    head, text = status({"temp3_input": 41500, "temp4_input": -2250, "humidity1_input": 12500,
                         "supervisor/dew_seconds": 5400, "supervisor/dew_seconds_max": 7200})
    assert head["window"] == {"celsius": 41.5}
    assert head["air"] == {"humidity_percent": 12.5, "dew_point_celsius": -2.25}
    assert (head["wear"]["dew_hours"], head["wear"]["max_dew_hours"]) == (1.5, 2)
    assert "window 41.5 C\n air humidity 12.5%, dew point -2.25 C\n" in text


def test_a_sensor_that_is_fitted_but_silent_is_unknown(status):
    head, _ = status({"temp3_input": b"", "temp4_input": b"", "humidity1_input": b""})
    assert [*head["window"].values(), *head["air"].values()] == [None] * 3


@pytest.mark.parametrize("fault, off", [(0, True), (1, False)])
def test_a_sensor_that_is_off_has_not_failed(status, fault, off):
    head, text = status({"temp2_label": "die", "temp2_input": b"", "temp2_fault": fault})
    assert head["sensor"] == {"place": "die", "celsius": None, "off": off}
    assert f"on the die, {'off until the DMD is powered' if off else 'unknown'}\n" in text


def test_only_the_rails_that_are_known(status):
    head, _ = status({"supervisor/wiring": "chipset", "in0_label": "logic", "in0_input": 3300})
    assert head["wiring"] == "chipset"
    assert [(it["name"], it["volts"]) for it in head["rails"]] == [("logic", 3.3)]


def test_every_fault_of_the_driver_is_explained(status, tmp_path):
    source = "".join(path.read_text() for path in TOP.glob("drivers/hwmon/dmd/**/*.c"))
    faults = set(re.findall(r'\[DMD_FAULT_\w+\] = \{ "[a-z-]+", "([a-z-]+)"', source))
    assert "which means" not in status({"supervisor/fault": "none"})[1] and "too-hot" in faults
    for fault in faults - {"none"}:
        (tmp_path / "sys/class/hwmon/hwmon0/supervisor/fault").write_text(f"{fault}\n")
        assert re.search(rf"fault +{fault}\n +which means +\w",
                         output("dmdctl-here", "status").decode()), fault


def test_behind_a_controller(status):
    head, text = status({"supervisor/wiring": "controller"})
    assert (head["connector"], head["sequence"]["state"], head["rails"]) == (None, None, [])
    assert text.startswith("dmd-0\n") and "sequence" not in text
    assert output("dmdctl-here", "info").startswith(b"dmd-0 is behind a display controller")
    for command in ["plan"], ["show", TOP / "Documentation/demo.png"], ["play", "."]:
        assert "is behind a display controller" in refusal("dmdctl-here", *command)
    assert "there is: dmd-0 (hwmon0 without a serializer)" in refusal("dmdctl-here", "status",
                                                                      "--connector", "DPI-1")
