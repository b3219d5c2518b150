# SPDX-License-Identifier: GPL-2.0-only
"""The wear file's versions, against supervisors that count more and less."""

import json
import struct
import zlib
from pathlib import Path

import pytest

from host.dmdctl_build import TOP, output, refusal
from host.dmdctl_sysfs import make_supervisor

VERSION_1 = (TOP / "tests/release/1.0.0/version1.wear").read_bytes()
MAP = VERSION_1[64:-4]
FILE = Path("a.wear")
FAULTS = b'1798894167.250 too-hot 71500 the "array" is at 75000 mC\n12.000 sensor - no answer\n'
# A lamp that was struck twice, and has burnt for a minute, before anything was restored
LOGBOOK = {f"supervisor/{name}": value for name, value in dict(
    source_seconds=60, source_strikes=2, source_past_seconds=0, source_past_strikes=0,
    source_reset=0, fault_past=b"", fault_log=FAULTS).items()}
NO_DEW, NO_MAP = {"supervisor/dew_seconds": None}, {"supervisor/wear_map": None}


def sealed(body):
    return body + struct.pack("<I", zlib.crc32(body))


def version_2(cold, dew, worn=MAP, version=2):
    """In the layout that the manual gives."""
    return sealed(struct.pack("<8s4IQ32sQ", b"DMDWEAR\n", version, 3, 2, len(worn) // 2, cold,
                              b"DLP7000", dew) + worn)


def version_3(cold, dew, worn=MAP, seconds=0, strikes=0, faults=b"", writer=0):
    """Likewise."""
    return sealed(version_2(cold, dew, worn, 3)[:72] +
                  struct.pack("<Q3I4x", seconds, strikes, writer, len(faults)) + worn + faults)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def wear(action):
    output("dmdctl-here", "wear", action, FILE)


def held(hwmon):
    cold, dew, worn = (hwmon / "supervisor" / it for it in ("cold_seconds", "dew_seconds",
                                                            "wear_map"))
    return int(cold.read_text()), int(dew.read_text()), worn.read_bytes()


@pytest.mark.parametrize("ignored", [0, 7])
def test_version_1_is_migrated_by_the_first_save(tmp_path, ignored):
    hwmon = make_supervisor(tmp_path, {})
    old = sealed(VERSION_1[:20] + struct.pack("<I", ignored) + VERSION_1[24:-4])
    FILE.write_bytes(old)
    wear("restore")
    assert held(hwmon) == (5400, 0, MAP) and FILE.read_bytes() == old

    (hwmon / "supervisor/dew_seconds").write_text("9000\n")
    wear("save")
    assert FILE.read_bytes() == version_3(5400, 9000)


def test_version_2_is_restored_and_drawn(tmp_path):
    hwmon = make_supervisor(tmp_path, {})
    FILE.write_bytes(version_2(5400, 9000))
    wear("restore")
    assert held(hwmon) == (5400, 9000, MAP)
    for source in ["--from", FILE], []:
        printed = json.loads(output("dmdctl-here", "wear", "--json", *source))
        assert (printed["cold_hours"], printed["dew_hours"]) == (1.5, 2.5)


@pytest.mark.parametrize("lacking", [NO_DEW, NO_MAP, NO_DEW | NO_MAP], ids=["dew", "map", "both"])
def test_what_the_driver_does_not_count_stays_in_the_file(tmp_path, lacking):
    hwmon = make_supervisor(tmp_path, lacking)
    FILE.write_bytes(version_3(5400, 9000, MAP, 7200, 9, FAULTS, 77))
    wear("restore")
    (hwmon / "supervisor/cold_seconds").write_text("6000\n")
    wear("save")
    assert FILE.read_bytes() == version_3(6000, 9000, MAP, 7200, 9, FAULTS, 77)


def past(hwmon):
    return [int((hwmon / f"supervisor/source_past_{it}").read_text())
            for it in ("seconds", "strikes")]


@pytest.mark.parametrize("old, dew", [(VERSION_1, 0), (version_2(5400, 9000), 9000)],
                         ids=["1", "2"])
def test_an_old_file_gains_the_logbook(tmp_path, old, dew):
    hwmon = make_supervisor(tmp_path, LOGBOOK)
    FILE.write_bytes(old)
    wear("restore")
    assert held(hwmon) == (5400, dew, MAP) and past(hwmon) == [0, 0]
    wear("save")
    writer, = struct.unpack_from("<I", FILE.read_bytes(), 84)
    assert writer and FILE.read_bytes() == version_3(5400, dew, MAP, 60, 2, FAULTS, writer)


def test_use_before_the_restore_counts_once(tmp_path):
    hwmon = make_supervisor(tmp_path, LOGBOOK)
    wear("save")
    wear("restore")
    assert past(hwmon) == [0, 0] and not (hwmon / "supervisor/fault_past").read_bytes()

    boot_id = Path("proc/sys/kernel/random/boot_id")
    boot_id.parent.mkdir(parents=True)
    boot_id.write_text("next\n")
    wear("restore")
    assert past(hwmon) == [60, 2] and (hwmon / "supervisor/fault_past").read_bytes()


def test_the_logbook_of_a_file_is_shown():
    FILE.write_bytes(version_3(1, 2, MAP, 5400, 9, FAULTS + b"\x1b[2J"))
    printed = json.loads(output("dmdctl", "wear", "--json", "--from", FILE))
    assert printed["source"] == {"hours": 1.5, "strikes": 9}
    assert [list(it.values()) for it in printed["faults"]] == [
        ["2027-01-02T12:49:27Z", "too-hot", 'the "array" is at 75000 mC', 71.5],
        ["1970-01-01T00:00:12Z", "sensor", "no answer", None], [None, None, "\x1b[2J", None]]
    assert b"\x1b" not in output("dmdctl", "wear", "--from", FILE)


def test_a_dmd_behind_a_controller_has_times_and_no_map(tmp_path):
    make_supervisor(tmp_path, NO_MAP | {"supervisor/cold_seconds": 1, "supervisor/dew_seconds": 2})
    wear("save")
    assert FILE.read_bytes() == version_3(1, 2, b"")
    assert "dmd-0 has no map" in refusal("dmdctl-here", "wear")
    assert "a.wear has no map" in refusal("dmdctl", "wear", "--from", FILE)


def test_a_file_without_a_map_leaves_the_drivers_alone(tmp_path):
    hwmon = make_supervisor(tmp_path, {"supervisor/wear_map": MAP})
    FILE.write_bytes(version_2(1, 2, b""))
    wear("restore")
    assert held(hwmon) == (1, 2, MAP)


@pytest.mark.parametrize("broken", [{"supervisor/dew_seconds": b""},
                                    {"supervisor/wear_map": MAP[:-2]}], ids=["dew", "map"])
def test_what_cannot_be_read_is_not_saved_as_nothing(tmp_path, broken):
    make_supervisor(tmp_path, broken)
    FILE.write_bytes(version_2(5400, 9000))
    assert "cannot read the wear of dmd-0" in refusal("dmdctl-here", "wear", "save", FILE)
    assert FILE.read_bytes() == version_2(5400, 9000)


@pytest.mark.parametrize("data, message", [
    (version_2(1, 2, version=4), "from a newer dmdctl"), (version_2(1, 2, version=0), "damaged"),
    (version_2(1, 2, MAP[:-2]), "describes no DMD"),
    (version_3(1, 2, faults=bytes(6145)), "faults is too long")],
    ids=["newer", "zero", "short-map", "long-log"])
def test_a_file_that_is_not_understood_is_not_saved_over(tmp_path, data, message):
    make_supervisor(tmp_path, {})
    FILE.write_bytes(data)
    for action in "restore", "save":
        assert message in refusal("dmdctl-here", "wear", action, FILE)
    assert FILE.read_bytes() == data


@pytest.mark.parametrize("good", [VERSION_1, version_2(1, 2), version_2(1, 2, b""),
                                  version_3(1, 2, MAP, 3, 4, b"5.000 link - why\n")],
                         ids=["1", "2", "2-without-map", "3"])
def test_any_damage_to_a_wear_file_is_found(good):
    flipped = [good[:i] + bytes([good[i] ^ 1 << i % 8]) + good[i + 1:] for i in range(len(good))]
    for data in *flipped, b"", good[:30], good[:70], good[:-1], good + b"\n":
        FILE.write_bytes(data)
        assert "it is left as it is" in refusal("dmdctl", "wear", "--from", FILE, "a.png")
    assert not Path("a.png").exists()


def test_the_map_is_never_drawn_over_a_wear_file():
    assert "a .png file" in refusal("dmdctl", "wear", "dmd0.wear")
