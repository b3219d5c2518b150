# SPDX-License-Identifier: GPL-2.0-only
"""A print job gets its own times, and nothing in a folder or an archive is dropped in silence."""

import gzip
import io
import json
import random
import subprocess
import tarfile

import numpy as np
import pytest
from PIL import Image

from host.dmdctl_build import ENVIRONMENT, build, output, refusal, run
from host.test_dmdctl_archives import capped, encoded, write, zipped
from host.test_dmdctl_arrays import npy_bytes
from host.test_dmdctl_images import BINARY, COLUMNS, DEEP, GREY, PLAY, ROWS, decode, load, parse

LAYERS = np.random.default_rng(3).integers(0, 2, (7, ROWS, COLUMNS), dtype=np.uint8)
FILES = [(f"box{i:05}.png", encoded(layer * 255)) for i, layer in enumerate(LAYERS)]
CONFIG = "expTime = 1\r\nexpTimeFirst = 10\r\nnumFade = 5\r\nnumFast = 5\r\nnumSlow = 2\r\n"
SECONDS = [10, 7.75, 5.5, 3.25, 1, 1, 1]
DEFAULT = "plays at the default of 10 images a second; give --exposure"


def tarred(members, form=tarfile.PAX_FORMAT):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w", format=form) as archive:
        for name, data in members:
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return file.getvalue()


def pack(path, members):
    """As a folder or an archive, by the suffix."""
    members = [(name, data.encode() if isinstance(data, str) else data) for name, data in members]
    if path.suffix == ".gz":
        return write(path, gzip.compress(tarred(members)))
    if path.suffix:
        return write(path, tarred(members) if path.suffix == ".tar" else zipped(members))
    for name, data in members:
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        write(path / name, data)
    return path


def played(*arguments):
    """The warnings, each exposure in seconds, and the patterns."""
    result = run(*PLAY, *arguments)
    assert result.returncode == 0, result.stderr
    return (result.stderr.decode(), list(parse(result.stdout)[1]["exposure"] / 1e9),
            decode(result.stdout)[1])


@pytest.fixture(params=["box.sl1", "box", "box.tar.gz"])
def place(request, tmp_path):
    return tmp_path / request.param


def test_each_layer_gets_the_time_that_the_job_states(place):
    job = pack(place, [("config.ini", CONFIG), *FILES[::-1]])
    message, seconds, codes = played(job)
    assert (message, seconds) == ("", SECONDS) and np.array_equal(codes, LAYERS)
    assert played(job, "--order", "6,1,0", "--dark", "1s")[:2] == ("", [1, 7.75, 10])
    assert played(job, job)[:2] == ("", SECONDS * 2)


def test_times_that_are_given_win(tmp_path):
    job = pack(tmp_path / "box.sl1", [("config.ini", CONFIG), *FILES])
    plain = pack(tmp_path / "plain.zip", FILES)
    for options in ("--exposure", "3s"), ("--rate", "20"), ("--rate", "max"):
        assert output(*PLAY, job, *options) == output(*PLAY, plain, *options)
    rows = write(tmp_path / "a.csv", b"file,exposure\nbox.sl1,2s\n")
    assert played("--list", rows)[:2] == ("", [2] * 7)
    write(rows, b"file\nbox.sl1/box00002.png\nbox.sl1\n")
    assert played("--list", rows)[:2] == ("", [5.5, *SECONDS])


@pytest.mark.parametrize("options", [(), ("--stream",)])
def test_the_plan_adds_up_a_jobs_times(tmp_path, options):
    job = pack(tmp_path / "box.sl1", [("config.ini", CONFIG), *FILES])
    plan = json.loads(output("dmdctl", "plan", "--part", "dlp7000", "--place", "centre", "--json",
                             "--dark", "1s", job, *options))
    assert [plan["exposure_ns"], plan["dark_ns"], plan["pass_ns"]] == pytest.approx(
        [10e9, 1e9, (sum(SECONDS) + 7) * 1e9], rel=1e-4)


@pytest.mark.parametrize("name, text, cause", [
    ("print_settings.json", "{}", "so any order or times in it are not used"),
    ("layers.csv", "box00001.png,2", "so any order or times in it are not used"),
    ("run.gcode", "M106", "so any order or times in it are not used"),
    ("config.ini", "expTime = 1,5", "whose expTime is '1,5'"),
    ("config.ini", "expTime = 0", "whose expTime is '0'"),
    ("config.ini", "expTime = 1\nexpTime = 2", "which gives expTime twice"),
    ("config.ini", "expTime = 1\nexpTimeFirst = 9", "which gives expTimeFirst without numFade"),
    ("config.ini", "[camera]", "which gives no expTime"),
    ("other/config.ini", CONFIG, "so any order or times in it are not used"),
])
def test_times_that_are_not_read_are_named(tmp_path, name, text, cause):
    job = pack(tmp_path / "job.zip", [(name, text), *FILES])
    message = played(job)[0]
    assert f"leaving out {name}, {cause}" in message and DEFAULT in message
    assert DEFAULT not in played(job, "--exposure", "1s")[0]


def test_other_doubts_about_times(tmp_path):
    job = pack(tmp_path / "box.sl1", [("config.ini", CONFIG), *FILES])
    white = write(tmp_path / "white.png", FILES[0][1])
    assert "white.png: no exposure time" in played(job, white)[0]
    assert DEFAULT in played(job, "--scroll", ROWS)[0]
    assert DEFAULT in played(pack(job, FILES))[0]
    for line, warning in [("prusaSlicerVersion = PrusaSlicer-2.3.3+win64", "three first layers"),
                          ("expTime2 = 4", "leaving out expTime2 in config.ini")]:
        message, seconds, _ = played(pack(job, [("config.ini", CONFIG + line), *FILES]))
        assert warning in message and seconds == SECONDS


def test_layers_from_a_glob_do_not_get_the_default_in_silence(tmp_path):
    layers = sorted(pack(tmp_path / "box", [("config.ini", CONFIG), *FILES]).glob("*.png"))
    message = played(*layers)[0]
    assert "box/config.ini: no exposure time" in message and message.count("\n") == 1
    assert played(*layers, "--exposure", "2s")[:2] == ("", [2] * 7)


def test_a_job_that_is_called_preview(tmp_path):
    message, seconds, codes = played(pack(tmp_path / "preview.sl1", [
        *[(name.replace("box", "preview"), data) for name, data in FILES], ("config.ini", CONFIG),
        ("thumbnail/thumbnail400x400.png", FILES[0][1]), ("prusaslicer.ini", "")]))
    assert seconds == SECONDS and np.array_equal(codes, LAYERS)
    assert "prusaslicer.ini, since the times are taken from config.ini" in message


def test_a_missing_layer_is_named(place):
    message = played(pack(place, FILES[:2] + FILES[4:]))[0]
    assert "skip from box00001.png to box00004.png; 2 images are missing" in message


def test_a_missing_last_layer_is_counted_and_an_angle_is_no_count(tmp_path):
    job = pack(tmp_path / "box.sl1", [("config.ini", CONFIG), *FILES[:-1]])
    assert "config.ini states 7 layers, but there are 6" in played(job)[0]
    load(pack(tmp_path / "angles", [(f"a{i}.png", FILES[0][1]) for i in (0, 1, 45, 90)]))


def test_all_that_does_not_play_is_named(place):
    others = ["3d.png", "Preview_1.png", "notes.txt", "a.jpg", "source.npy"]
    message, _, codes = played("--exposure", "1s", pack(place, [
        *FILES, *[(name, encoded(GREY)) for name in (*others, "thumbnail/1.png", "Thumbs.db")]]))
    assert np.array_equal(codes, LAYERS) and message.count("\n") == 6
    assert all(f"leaving out {name}" in message for name in (*others, "thumbnail/"))


@pytest.mark.parametrize("degrees", [90, 180, 270])
def test_rotation_is_clockwise(tmp_path, degrees):
    colour = np.dstack([GREY, GREY[::-1], BINARY])
    for pixels, options in [(BINARY.astype(bool), ()), (DEEP, ("--invert",)),
                            (BINARY[:5, :13].astype(bool), ("--place", "3,2")),
                            (colour, ("--planes",))]:
        Image.fromarray(pixels).save(tmp_path / "upright.png")
        Image.fromarray(np.rot90(pixels, degrees // 90).copy()).save(tmp_path / "a.png")
        assert output(*PLAY, tmp_path / "a.png", "--rotate", degrees, *options) == output(
            *PLAY, tmp_path / "upright.png", *options)


def test_a_portrait_layer_gets_advice(tmp_path):
    assert "--rotate 90 or" in refusal(*PLAY, write(tmp_path / "a.png", encoded(GREY.T.copy())))
    assert "after --rotate" in refusal(*PLAY, write(tmp_path / "a.png", encoded(GREY)),
                                       "--rotate", 90)


@pytest.mark.parametrize("form", ["ustar", "gnu", "pax"])
def test_what_tar_itself_writes(tmp_path, form):
    deep = f"PK{'a' * 60}/{'é' * 30}"
    folder = pack(tmp_path / "set", [(f"{deep}/{name}", data) for name, data in FILES])
    (folder / "z1.png").write_bytes(FILES[0][1])
    (folder / "z2.png").hardlink_to(folder / "z1.png")
    (folder / "z3.png").symlink_to("z1.png")
    for name, what in ("a.tar", [deep, "z1.png", "z2.png", "z3.png"]), ("a.tgz", ["."]):
        subprocess.run(["tar", "-C", folder, f"--format={form}", "-caf", tmp_path / name, *what],
                       check=True)
        message, _, codes = played(tmp_path / name)
        assert message.endswith("leaving out z3.png, which is not a plain file\n")
        assert np.array_equal(codes, LAYERS[[*range(7), 0, 0]])
        assert np.array_equal(played(tmp_path / name / deep / FILES[3][0])[2], LAYERS[3:4])
        piped = capped(*PLAY, "-", input=(tmp_path / name).read_bytes())
        assert np.array_equal(decode(piped.stdout)[1], codes)


def test_a_damaged_tar_is_refused(tmp_path):
    good = tarred(FILES[:2])
    packed = gzip.compress(good)
    for data, cause in [
        (good[:1024], "is a broken tar archive: it ends too soon"),
        (good.replace(b"box00001", b"box00002"), "is a broken tar archive: the header at byte"),
        (good + good, "is a broken tar archive: data follows its end"),
        (packed[:-4], "cannot be unpacked: unexpected end of file"),
        (packed[:-8] + bytes(4) + packed[-4:], "cannot be unpacked: incorrect data check"),
        (gzip.compress(npy_bytes(GREY)), "is compressed with gzip, but is no tar archive"),
    ]:
        assert "a.tgz " + cause in refusal(*PLAY, write(tmp_path / "a.tgz", data))

    dice, good = random.Random(1), tarred([("é.png", FILES[0][1])])
    for _ in range(12):
        damaged = bytearray(good)
        damaged[512 + dice.randrange(16)] = dice.choice(b"\0 -19=\n")
        run(*PLAY, write(tmp_path / "a.tar", damaged))


def bytes_read(command, *arguments):
    """The kernel adds a child's count to that of the shell that waits for it."""
    counts = subprocess.run(["sh", "-c", '"$@" >/dev/null && cat /proc/$$/io', "sh",
                             build() / "probe", command, *PLAY[2:], *arguments], env=ENVIRONMENT,
                            check=True, capture_output=True, text=True).stdout
    return int(counts.split()[1])


@pytest.mark.parametrize("suffix, archives, members", [
    ("npz", 9, 20), ("tar.gz", 9, 20), ("npz", 130, 3)])
def test_archives_in_turn_take_no_more_reading(tmp_path, suffix, archives, members):
    for i in range(archives):
        pack(tmp_path / f"{i}.{suffix}",
             [(f"{n}.npy", npy_bytes(np.roll(DEEP, n))) for n in range(members)])

    def work(key):
        rows = sorted(np.ndindex(archives, members), key=key)
        text = "".join(f"{i}.{suffix}/{n}.npy\n" for i, n in rows)
        return bytes_read("play", "--list", write(tmp_path / "a.txt", text.encode()))

    assert work(lambda row: -row[1]) < 1.8 * work(None)


def test_stacks_in_turn_are_not_unpacked_for_each_page(tmp_path):
    stack = np.stack([np.roll(DEEP, n) for n in range(30)])
    path = pack(tmp_path / "a.tar.gz", [(f"{i}.npy", npy_bytes(stack)) for i in range(9)])
    order = ",".join(str(30 * i + n) for n in range(30) for i in range(9))
    assert bytes_read("feed", path, "--order", order) < 2 * bytes_read("feed", path)
