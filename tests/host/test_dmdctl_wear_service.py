# SPDX-License-Identifier: GPL-2.0-only
"""The default wear file through restarts, kills, full disks and late mounts."""

import contextlib
import fcntl
import os
import shutil
import signal
import struct
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from host.dmdctl_build import ENVIRONMENT, TOP, build, output, refusal
from host.dmdctl_sysfs import make_supervisor
from host.test_dmdctl_wear import held, version_3

FILE, STAMP = Path("var/lib/dmd/dmd-0.wear"), Path("run/dmd/dmd-0")
BOOT_ID, HWMON = Path("proc/sys/kernel/random/boot_id"), Path("sys/class/hwmon/hwmon0")


def duties(*from_even):
    return struct.pack("<6H", *(0x8000 + it for it in from_even))


STORED = 5400, 9000, duties(1000, -1000, 0, 32000, -32000, 7)
LIVE = 60, 20, duties(10, 10, -10, 2000, -2000, 0)
SUM = 5460, 9020, duties(1010, -990, -10, 32767, -32768, 7)


@pytest.fixture(autouse=True)
def machine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    make_supervisor(tmp_path, {})
    for path in FILE, STAMP, BOOT_ID:
        path.parent.mkdir(parents=True)
    BOOT_ID.write_text("first\n")


@pytest.fixture
def partition():
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        assert os.stat(folder).st_dev != os.stat(".").st_dev
        Path(folder, FILE.name).write_bytes(version_3(*STORED))
        yield Path(folder)


def wear(*arguments):
    return output("dmdctl-here", "wear", *arguments).decode()


def count(cold, dew, worn):
    (HWMON / "supervisor/cold_seconds").write_text(str(cold))
    (HWMON / "supervisor/dew_seconds").write_text(str(dew))
    (HWMON / "supervisor/wear_map").write_bytes(worn)


def restored():
    FILE.write_bytes(version_3(*STORED))
    wear("restore")
    assert held(HWMON) == STORED
    count(*SUM)


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextlib.contextmanager
def service():
    with subprocess.Popen([build() / "dmdctl-here", "wear", "save", "--every", "1h"],
                          env=ENVIRONMENT, stderr=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.terminate()
    assert process.returncode == 0


def test_a_restart_keeps_the_live_wear_unless_the_file_is_named():
    restored()
    assert "already has" in wear("restore") and held(HWMON) == SUM
    wear("restore", FILE)
    assert held(HWMON) == STORED


def test_a_stamp_of_another_boot_counts_for_nothing():
    restored()
    BOOT_ID.write_text("second\n")
    assert "has not been restored" in refusal("dmdctl-here", "wear", "save")
    wear("restore")
    assert held(HWMON) == STORED


def test_a_backup_is_safe_until_it_is_restored():
    assert "counts as new" in wear("restore")
    wear("save")
    FILE.write_bytes(version_3(*STORED))
    assert "has not been restored" in refusal("dmdctl-here", "wear", "save")
    restored()


def test_wear_is_kept_while_the_stamp_cannot_be_written_and_after():
    STAMP.mkdir()
    restored()
    wear("restore")
    wear("save")
    assert FILE.read_bytes() == version_3(*SUM)
    STAMP.rmdir()
    count(*LIVE)
    wear("save")
    assert FILE.read_bytes() == version_3(*LIVE) and os.listdir(FILE.parent) == [FILE.name]


def test_a_save_that_can_stamp_nowhere_leaves_the_next_one_free():
    count(*SUM)
    blocked = STAMP, Path(f"{FILE}.stamp")
    for path in blocked:
        path.mkdir()
    assert "cannot write a stamp" in refusal("dmdctl-here", "wear", "save")
    assert not FILE.exists()
    for path in blocked:
        path.rmdir()
    wear("save")
    assert FILE.read_bytes() == version_3(*SUM)


def test_a_hangup_saves_and_the_service_goes_on():
    restored()
    with service() as process:
        until(lambda: FILE.read_bytes() == version_3(*SUM))
        for counted in STORED, LIVE:
            count(*counted)
            process.send_signal(signal.SIGHUP)
            until(lambda: FILE.read_bytes() == version_3(*counted))


def test_only_a_dead_writers_temporary_file_is_cleared():
    dead, *kept = (Path(f"{FILE}.{it}") for it in ("saving-a1B2c3", "saving-living", "backup"))
    for path in dead, *kept:
        path.touch()
    with kept[0].open() as living:
        fcntl.flock(living, fcntl.LOCK_EX)
        wear("save")
    assert set(FILE.parent.iterdir()) == {FILE, *kept}


def test_only_the_stamps_owner_can_make_a_save_wait():
    restored()
    assert STAMP.stat().st_mode & 0o077 == 0
    with contextlib.ExitStack() as stack:
        for path in FILE, FILE.parent, STAMP.parent, STAMP:
            fd = os.open(path, os.O_RDONLY)
            stack.callback(os.close, fd)
            fcntl.flock(fd, fcntl.LOCK_EX)
        with service() as process:
            try:
                until(lambda: any("->" in line and str(process.pid) in line.split()
                                  for line in Path("/proc/locks").read_text().splitlines()))
                assert FILE.read_bytes() == version_3(*STORED)
            finally:
                fcntl.flock(fd, fcntl.LOCK_UN)
            until(lambda: FILE.read_bytes() == version_3(*SUM))


@pytest.mark.parametrize("link", [FILE, FILE.parent], ids=["file", "folder"])
@pytest.mark.parametrize("first", ["save", "restore"])
@pytest.mark.parametrize("mount_point", [False, True], ids=["nothing", "empty"])
def test_a_late_partition_is_added_once_to_this_boot(partition, link, first, mount_point):
    data = Path("data").absolute()
    if link != FILE:
        link.rmdir()
    link.symlink_to(data / FILE.name if link == FILE else data)
    assert "not there yet" in wear("restore")
    count(*LIVE)
    if mount_point:
        data.mkdir()
        wear("save")
        data.rename("hidden")
    data.symlink_to(partition)
    for action in first, "restore", "save":
        wear(action)
        assert held(HWMON) == SUM
    assert (partition / FILE.name).read_bytes() == version_3(*SUM)


def test_a_file_that_the_mount_hides_is_not_counted_twice(partition):
    FILE.write_bytes(version_3(*LIVE))
    wear("restore")
    FILE.unlink()
    FILE.symlink_to(partition / FILE.name)
    wear("save")
    assert held(HWMON) == (5400, 9000, duties(1000, -1000, -10, 32000, -32000, 7))


def test_the_service_notices_the_partition(partition):
    FILE.symlink_to(Path("data", FILE.name).absolute())
    count(*LIVE)
    with service() as process:
        assert b"cannot write" in process.stderr.readline()
        Path("data").symlink_to(partition)
        until(lambda: FILE.read_bytes() == version_3(*SUM))
    assert held(HWMON) == SUM


@pytest.fixture
def init_script(tmp_path):
    """Runs the script with BusyBox's shell and programs. The system's log is the file "log"."""
    path = tmp_path / "bin"
    path.mkdir()
    for applet in "grep", "rm", "seq", "sh", "sleep", "start-stop-daemon":
        (path / applet).symlink_to(shutil.which("busybox"))
    (path / "dmdctl").symlink_to(build() / "dmdctl-here")
    text = (TOP / "tools/dmdctl/dmd-wear.in").read_text()
    for real, here in (("@BINDIR@", "bin"), ("=/run/", "=run/"), (" /sys/", " sys/"),
                       ("logger -t dmd-wear >/dev/null", "/bin/cat >>log")):
        assert text.count(real) == 1
        text = text.replace(real, here)

    def run(action):
        return subprocess.run([path / "sh", "-c", text, "dmd-wear", action], timeout=60,
                              env=dict(ENVIRONMENT, PATH=str(path))).returncode

    yield run
    run("stop")


def test_the_init_script_restores_before_it_returns_and_saves_before_it_stops(init_script):
    FILE.write_bytes(version_3(*STORED))
    assert init_script("status") == 3
    assert init_script("start") == 0 and held(HWMON) == STORED
    pid = Path("run/dmd-wear.pid").read_text()
    assert init_script("start") == 0 and Path("run/dmd-wear.pid").read_text() == pid
    until(lambda: "already has" in Path("log").read_text())
    count(*SUM)
    assert init_script("stop") == 0 and FILE.read_bytes() == version_3(*SUM)
    assert init_script("status") == 3


def test_the_init_script_serves_a_dmd_that_probes_late_or_again(init_script):
    FILE.write_bytes(version_3(*STORED))
    shutil.copytree(HWMON, "second", symlinks=True)
    HWMON.rename("first")
    assert init_script("start") == 0
    Path("first").rename(HWMON)
    until(lambda: held(HWMON) == STORED)
    count(*SUM)
    assert init_script("reload") == 0
    until(lambda: FILE.read_bytes() == version_3(*SUM))
    HWMON.rename("first")
    Path("second").rename(HWMON)
    until(lambda: held(HWMON) == SUM)


def test_the_init_script_logs_a_damaged_file_and_leaves_it(init_script):
    FILE.write_bytes(damaged := version_3(*STORED)[:-1])
    assert init_script("start") == 0
    until(lambda: "is damaged" in Path("log").read_text())
    assert init_script("stop") == 0 and FILE.read_bytes() == damaged
