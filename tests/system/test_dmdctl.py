# SPDX-License-Identifier: GPL-2.0-only
"""dmdctl and the examples on the board, judged by the model's light."""

import json
import re
import shutil
import subprocess
import textwrap
import zlib

import numpy as np
import pytest
from PIL import Image

import long_sets
from harness import TOP, Board
from system.patterns import crcs, shown

SHAPE = 768, 1024
RANDOM = np.random.default_rng(2)
NOISE = RANDOM.integers(0, 2, (3, *SHAPE), dtype=np.uint8)
RAMP = np.tile(np.arange(256, dtype=np.uint8), (768, 4))
HWMON = "/sys/class/drm/card0-LVDS-1/dmd/hwmon/hwmon*"


@pytest.fixture(scope="module")
def shared_board():
    # The subject here is user space, so the faster kernel will do.
    with Board(["dlp7000", "dlp651le"], kernel="stock") as board:
        (board.share / "patterns").mkdir()
        for name, pixels in zip(["p1.png", "p2.bmp", "p10.pbm"], NOISE):
            Image.fromarray(pixels.astype(bool)).save(board.share / "patterns" / name)
        Image.fromarray(RAMP).save(board.share / "ramp.png")
        Image.new("RGB", (40, 40), (255, 188, 0)).save(board.share / "orange.png")
        yield board


@pytest.fixture
def board(shared_board):
    yield shared_board
    if shared_board.run("[ -e /tmp/pid ] && [ ! -e /tmp/status ]", check=False).returncode == 0:
        finish(shared_board, "KILL")


def ask(board, command):
    return json.loads(board.run(f"dmdctl {command} --json").stdout)


def start(board, command, before=""):
    """Returns once dmdctl has said that it is projecting."""
    board.run(f"""rm -f /tmp/log /tmp/status; set -m
        ({before}dmdctl {command} >/tmp/log 2>&1 & echo $! >/tmp/pid; wait $!
            echo $? >/tmp/status) &
        until grep -qsE '^(Showing|Playing)' /tmp/log || [ -e /tmp/status ]; do sleep .2; done""")


def finish(board, signal=None):
    """The status and the output of what start() began."""
    if signal:
        board.run(f"kill -{signal} $(</tmp/pid)")
    status, log = board.run("until [ -s /tmp/status ]; do sleep .2; done; "
                            "cat /tmp/status /tmp/log").stdout.split("\n", 1)
    return int(status), log


def test_show_fits_the_picture_and_ctrl_c_leaves_the_light_off(board):
    start(board, "show orange.png")
    light = board.capture()
    assert light[:, 128:896].mean((0, 1), float) == pytest.approx([1, 0.503, 0], abs=0.002)
    assert not light[:, :128].any() and not light[:, 896:].any()
    assert ask(board, "status")["heads"][0]["state"] == "lit"
    assert "another program is using" in board.run("dmdctl show ramp.png", check=False).stderr
    assert "another program controls card0" in board.run(
        "dmdctl show ramp.png --connector LVDS-2", check=False).stderr
    assert finish(board, "INT")[0] == 0
    assert not board.report()["light_on"]


def test_two_dmds_at_once(board):
    start(board, "play patterns --share --rate max --repeat forever")
    result = board.run("dmdctl show orange.png --share --connector lvds-2 "
                       "--run 'boardctl --head 1 report >report; exit 7'", check=False)
    assert result.returncode == 7 and "DLP651LE" in result.stdout
    assert json.loads((board.share / "report").read_text())["light_on"]
    assert board.report()["planes_per_second"] == pytest.approx(32552, abs=1)
    finish(board, "KILL")
    assert not board.report(0)["light_on"] and not board.report(1)["light_on"]


def test_for_ends_on_time(board):
    before = board.report()["lit_ns"]
    board.run("dmdctl play patterns --exposure 100ms --for 2s")
    assert board.report()["lit_ns"] - before == pytest.approx(2e9, rel=0.02)


def test_patterns_play_once_in_natural_order(board):
    board.record("images", 4)
    result = board.run("dmdctl play patterns/* --exposure 1.5ms --dark 500us --channel green")
    assert "Loaded 3 of 3" in result.stdout and "Played 3 exposures" in result.stdout
    exposures = board.exposures()
    assert [it["lit_ns"] for it in exposures] == [1500000] * 3
    assert np.diff([it["start_ns"] for it in exposures]).tolist() == [2000000] * 2
    for index, expected in enumerate(NOISE):
        light = board.exposure(index)
        assert np.array_equal(light[..., 1] > 0, expected) and not light[..., ::2].any()


@pytest.mark.parametrize("options", ["--exposure 25.5ms", "--depth 10 --exposure 102.3ms"])
def test_grey_is_linear_and_can_be_flipped(board, options):
    board.record("images", 2)
    said = board.run(f"dmdctl play patterns/p1.png ramp.png --flip xy {options}").stdout
    assert ("the depth as 8-bit, since ramp.png has grey" in said) == ("--depth" not in options)
    for index, expected in enumerate([NOISE[0], RAMP / 255]):
        light = board.exposure(index)[::-1, ::-1, 0]
        assert np.abs(light / light.max() - expected).max() < 0.0005


def test_triggers_are_waited_for_and_early_ones_reported(board):
    start(board, "play patterns --trigger-in rising --exposure 1ms")
    board.sleep(1)
    assert ask(board, "status")["heads"][0]["sequence"]["state"] == "waiting"
    board.set("trigger-period-us", 100)
    board.set("trigger", 3)
    status, log = finish(board)
    assert status == 0 and "Played 3 exposures" in log and "2 trigger edges came too early" in log


@pytest.mark.parametrize("options", ["", "--stream"])
def test_a_portrait_job_is_exposed_for_its_own_times(board, options):
    job = board.share / "job"
    job.mkdir(exist_ok=True)
    (job / "config.ini").write_text("expTime = 0.002\nexpTimeFirst = 0.02\nnumFade = 3\n")
    for index, layer in enumerate(NOISE):
        Image.fromarray(np.rot90(layer).astype(bool)).save(job / f"box{index:05}.png")
    shutil.make_archive(job, "gztar", job)
    board.record("exposures", 4)
    result = board.run(f"dmdctl play job.tar.gz --rotate 90 --dark 1ms {options}")
    assert "3 1-bit exposures from a print job" in result.stdout and not result.stderr
    exposures = board.exposures()
    assert [it["lit_ns"] for it in exposures] == [20000000, 11000000, 2000000]
    assert shown(exposures) == crcs(NOISE)


def test_a_list_gives_each_file_its_own_light(board):
    (board.share / "list.csv").write_text(
        "File;Exposure (ms);Dark (ms);Channel\npatterns/p10.pbm;1,5;1;red\n"
        "patterns\\p1.png;0,25;2;blue\npatterns/p10.pbm;3;;green\n")
    board.record("images", 4)
    result = board.run("dmdctl play --list list.csv")
    assert re.search(r"2 1-bit patterns, first \S*p10.pbm, last \S*p10.pbm; 50(\.\d)?% of the "
                     "mirrors are on\nUploading", result.stdout)
    exposures = board.exposures()
    assert [it["lit_ns"] for it in exposures] == [1500000, 250000, 3000000]
    assert np.diff([it["start_ns"] for it in exposures]).tolist() == [2500000, 2250000]
    assert "Guessed" not in result.stdout
    share = float(re.search(r"light is on for (\S+)%", result.stdout)[1])
    assert share == pytest.approx(ask(board, "plan --list list.csv")["lit_percent"], abs=0.01)
    for index, (pattern, colour) in enumerate([(2, 0), (0, 2), (2, 1)]):
        light = board.exposure(index) > 0
        assert np.array_equal(light[..., colour], NOISE[pattern])
        assert light.sum() == NOISE[pattern].sum()


@pytest.mark.parametrize("options", ["", "--stream"])
def test_lines_and_signals_step_through_held_patterns(board, options):
    board.run("rm -f /tmp/lines; mkfifo /tmp/lines")
    before = board.report()["lit_ns"]
    start(board, f"play patterns --hold --trigger-in software {options} <>/tmp/lines")
    assert board.report()["lit_ns"] == before
    line, signal = "echo >/tmp/lines", "kill -USR1 $(</tmp/pid)"
    for edge, expected in zip([line, signal, line], NOISE):
        board.run(f"{edge}; sleep .2")
        assert np.array_equal(board.capture()[..., 0] > 0, expected)
    board.run(line)
    status, log = finish(board)
    assert status == 0 and "Holding" in log and not board.report()["light_on"]


def test_a_stream_in_little_memory_has_no_gap(board):
    board.record("exposures", 256)
    # 300 patterns take 29 MB, which is more than --memory allows.
    result = board.run("cp patterns/p10.pbm /tmp; ulimit -v 80000; "
                       "dmdctl play --stream --memory 24 --rate 250 "
                       f"{'/tmp/p10.pbm ' * 299} patterns/p1.png --order 150-299")
    assert "Streamed" in result.stdout
    exposures = board.exposures()
    assert set(np.diff([it["start_ns"] for it in exposures])) == {4000000}
    assert shown(exposures) == crcs(NOISE[[2]]) * 149 + crcs(NOISE[[0]])


def test_a_stream_that_falls_behind_says_so_and_loses_nothing(board):
    board.record("exposures", 64)
    # With so little memory, a batch is 8 grey patterns.
    start(board, "play ramp.png --stream --rate 40 --repeat 48 --memory 24",
          before="ulimit -v 80000; ")
    board.run("kill -STOP $(</tmp/pid); sleep 1")
    status, log = finish(board, "CONT")
    exposures = board.exposures()
    assert status == 1 and shown(exposures) == shown(exposures[:1]) * 48
    held = 47e9 / (exposures[-1]["start_ns"] - exposures[0]["start_ns"])
    said = re.search(r"did not keep up: .* a second; ask for at most ([\d.]+)", log)
    assert held < 36 and said and 0.6 * held < float(said[1]) <= held, log


def test_a_sequence_that_is_cut_short_fails(board):
    start(board, "play patterns --exposure 1min")
    status, log = finish(board, "INT")
    assert status == 130 and "stopped before its end" in log and not board.report()["light_on"]


def test_a_fault_is_named(board):
    start(board, "play patterns --exposure 1min")
    board.set("ceramic-celsius", 58)
    status, log = finish(board)
    assert status == 1 and re.search("fault: (overload|too-hot)", log)
    board.set("ceramic-celsius", 35)
    board.sleep(3)
    board.run("dmdctl play patterns --rate max")


def test_mistakes_light_nothing(board):
    before = board.report()["lit_ns"]
    for command, message in {
        "play patterns orange.png": "orange.png is 40x40; patterns for the DLP7000 must be 1024x",
        "play ramp.png --exposure 10us": "for 8-bit patterns on the DLP7000 is 255 us",
        "show ramp.png --mode 640x480": "no mode 640x480; it has: 1024x768@",
        "show ramp.png --connector LVDS-9": "no DMD matches LVDS-9",
    }.items():
        result = board.run(f"dmdctl {command}", check=False)
        assert result.returncode == 1 and message in result.stderr
    assert board.report()["lit_ns"] == before


def test_info_status_and_plan_agree_with_the_board(board):
    info = ask(board, "info")
    heads = info["heads"]
    assert [(it["connector"], it["part"]) for it in heads] == [
        ("LVDS-1", "DLP7000"), ("LVDS-2", "DLP651LE")]
    parts = {it["part"]: it for it in info["parts"]}
    assert all(it["patterns"] == parts[it["part"]]["patterns"] for it in heads)
    assert ask(board, "plan") == ask(board, "plan --part dlp7000")
    assert ask(board, "plan --depth 8") == ask(board, "plan --depth 8 --part dlp7000")

    start(board, "show orange.png")
    board.sleep(2)
    status, report = ask(board, "status --device /dev/dri/card0")["heads"][0], board.report()
    finish(board, "TERM")
    assert heads[0]["modes"][0]["lit_percent"] == pytest.approx(100 * report["lit_fraction"], 1e-4)
    assert status["array"]["celsius"] == pytest.approx(report["array_celsius"], abs=1)
    assert {it["name"]: it["volts"] for it in status["rails"]} == report["volts"]
    assert "null" not in json.dumps(status)


def test_the_minimal_example(board):
    board.record("images", 4)
    before = board.report()["trigger_pulses"]
    board.run("stripes")
    assert board.report()["trigger_pulses"] - before == 1000 and not board.report()["light_on"]
    for bit in range(4):
        assert ((board.exposure(bit)[..., 0] > 0) == (np.arange(1024) >> bit & 1 == 0)).all()


# Last on this board, since the wear lowers its temperature limit.
def test_wear_is_carried_across_a_reload(board):
    def device_map():
        board.run(f"cat {HWMON}/supervisor/wear_map >map")
        return (board.share / "map").read_bytes()

    def refused(command):
        result = board.run(f"dmdctl wear {command}", check=False)
        assert result.returncode == 1
        return result.stderr

    worn = RANDOM.integers(20000, 40000, SHAPE).astype("<u2")
    worn[5, 7] = 60000
    (board.share / "map").write_bytes(worn.tobytes())
    reload = "modprobe -r dmd-drm panel-ti-dmd; modprobe -a panel-ti-dmd dmd-drm; sleep 1"
    record = f"/var/lib/dmd/{ask(board, 'status')['heads'][0]['device']}.wear"
    # The record is a link to a file that does not exist yet, as on a read-only root.
    board.run(f"""set -e; {reload}; mkdir -p /var/lib/dmd; ln -s ../kept.wear {record}
        dmdctl wear restore; dmdctl wear save --every 1h & saver=$!
        for i in $(seq 50); do [ -e {record} ] && break; sleep .1; done
        cp /var/lib/kept.wear /tmp/new.wear
        cd {HWMON}/supervisor; cat /share/map >wear_map; echo 7200 >cold_seconds; cd /share
        kill $saver; wait $saver; [ -L {record} ]
        dmdctl wear save first.wear --connector LVDS-1; cmp first.wear {record}; {reload}""")
    assert device_map() != worn.tobytes()
    board.run("dmdctl wear restore /tmp/new.wear --connector LVDS-1")
    for file in "", "/var/lib/kept.wear":
        assert "has not been restored" in refused(f"save {file} --connector LVDS-1")

    # A file that takes the restored one's place is not the driver's to save over.
    board.run(f"cp /tmp/new.wear {record} && dmdctl wear restore && cp first.wear {record}")
    assert "has not been restored" in refused("save")
    board.run("dmdctl wear restore && dmdctl wear save")
    assert device_map() == worn.tobytes()
    result = ask(board, "wear map.png")
    assert result["cold_hours"] == 2 and result["worst_mirror"]["column"] == 7
    assert Image.open(board.share / "map.png").getpixel((7, 5)) == (255, 43, 43)

    # The layout that the manual gives
    path = board.share / "first.wear"
    writer = path.read_bytes()[84:88]
    body = (b"DMDWEAR\n" + np.array([3, 1024, 768, 1024 * 768, 7200, 0], "<u4").tobytes()
            + b"DLP7000".ljust(32, b"\0") + bytes(20) + writer + bytes(8) + worn.tobytes())
    good = body + zlib.crc32(body).to_bytes(4, "little")
    assert path.read_bytes() == good

    damaged = good[:5000] + b"??" + good[5002:]
    for data, head, message in (good, 2, "is from a DLP7000"), (damaged, 1, "checksum is wrong"):
        path.write_bytes(data)
        for command in "restore", "save":
            assert message in refused(f"{command} first.wear --connector LVDS-{head}")
        assert path.read_bytes() == data
    assert device_map() == worn.tobytes()


@pytest.mark.skipif(not long_sets.FULL, reason="python/test_heads.py has a scan without images")
def test_the_structured_light_guide(tmp_path):
    guide = (TOP / "Documentation/structured-light.rst").read_text()
    commands = "".join(map(textwrap.dedent, re.findall(r"::\n\n((?:    .*\n)+)", guide)))
    result = subprocess.run(["bash", "-ec", commands.replace("build/scan", str(tmp_path))],
                            cwd=TOP, check=True, stdout=subprocess.PIPE, text=True)
    assert re.search(r"^pass +160 ms", result.stdout, re.M)
    assert np.array_equal(np.load(tmp_path / "mirrors.npy"), np.dstack(np.indices(SHAPE)[::-1]))

    for dropped in 4, 5:
        (tmp_path / f"{dropped}.pfm").unlink()
    result = subprocess.run([TOP / "tools/examples/gray_code.py", "decode", tmp_path,
                             tmp_path / "mirrors.npy", "1024", "768"],
                            capture_output=True, text=True)
    assert result.returncode == 1 and "4.pfm is missing" in result.stderr
