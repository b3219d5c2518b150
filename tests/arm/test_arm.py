# SPDX-License-Identifier: GPL-2.0-only
"""The 32-bit kernel, and 32-bit programs under both kernels. All of it is a long set."""

import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import long_sets
from harness import TOP, Board
from harness.view import read_pfm

pytestmark = pytest.mark.skipif(not long_sets.FULL, reason="a long set")

RELEASES = [f"release/test_1_{it}_on_board.py" for it in range(3)]
# For each CPU, the tests of other suites that run again there
AGAIN = {
    "arm": ["kunit", *RELEASES, "system/test_campaign.py::test_campaign[switched]",
            "system/test_libdmd.py", "python/test_on_board.py",
            "system/test_demo.py::test_the_desktop_has_a_terminal_on_it"],
    # 1.0.0's client makes its own ioctls and blobs.
    "compat": RELEASES[:1],
}
YEAR_2040 = 70 * 365 * 86400

# 30,000 patterns are 2813 MiB. The store has room for them, and a 32-bit program has not.
TOO_LARGE = """
import ctypes
from dmd_drm._library import dmd_shape, lib
dmd, patterns = ctypes.c_void_p(), ctypes.c_void_p()
assert lib.dmd_open(None, 0, dmd) == 0
shape = dmd_shape(count=30000, depth=1)
print(lib.dmd_set_new(dmd, ctypes.byref(shape), ctypes.byref(patterns)), lib.dmd_error().decode())
assert lib.dmd_set_new_within(dmd, shape, None, 1 << 40, patterns) == 0
assert lib.dmd_set_in_pieces(patterns)
"""


@pytest.mark.parametrize("cpu, tests", [(cpu, it) for cpu in AGAIN for it in AGAIN[cpu]])
def test_the_short_form_passes(cpu, tests):
    done = subprocess.run([sys.executable, "-m", "pytest", "-q", f"tests/{tests}"], cwd=TOP,
                          env={**os.environ, "CPU": cpu, "FULL": "0"}, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    print(done.stdout)
    assert done.returncode == 0 and not done.stdout.splitlines()[-1].startswith("0 passed")


@pytest.fixture(scope="module", params=["arm", "compat"])
def board(request):
    with Board(["dlp7000"], "stock", cpu=request.param) as board:
        yield board


def test_the_machine_is_what_was_asked_for(board):
    assert board.run("uname -m").stdout == {"arm": "armv7l\n", "compat": "aarch64\n"}[board.cpu]
    # An ELF file's fifth byte is 1 for 32 bits.
    assert board.run("head -c5 /usr/local/bin/dmdctl | tail -c1").stdout == "\1"
    memory = dict(it.split()[:2] for it in board.run("cat /proc/meminfo").stdout.splitlines())
    if board.cpu == "arm":
        assert int(memory["HighTotal:"]) == 256 << 10 and int(memory["VmallocTotal:"]) == 240 << 10


def test_a_program_with_a_32_bit_off_t_can_read_folders(board):
    """Debian's sensors is one, and the demo runs it."""
    assert "dmd-" in board.run("sensors").stdout
    names = [f"{number:0200}" for number in range(300)]
    (board.share / "many").mkdir()
    for name in names:
        (board.share / "many" / name).touch()
    assert board.run("ls many").stdout.split() == names


def test_the_example_on_libdrm_alone_plays(board):
    before = board.report()["trigger_pulses"]
    board.run("stripes")
    assert board.report()["trigger_pulses"] - before == 1000


def light_of(board, picture):
    Image.fromarray(picture).save(board.share / "a.png")
    # As from a camera whose clock is wrong
    os.utime(board.share / "a.png", (YEAR_2040, YEAR_2040))
    board.run("dmdctl show a.png --run 'boardctl capture light.pfm'")
    return read_pfm((board.share / "light.pfm").read_bytes())


@pytest.fixture(scope="module")
def noise():
    picture = np.random.default_rng(1).integers(0, 256, (768, 1024, 3), np.uint8)
    with Board(["dlp7000"], "stock", cpu="arm64") as board:
        return picture, light_of(board, picture)


def test_a_picture_gives_the_same_light_as_on_arm64(board, noise):
    picture, wanted = noise
    assert len(np.unique(wanted)) > 200
    assert np.array_equal(light_of(board, picture), wanted)


def test_a_set_beyond_the_address_space_is_refused_or_goes_in_pieces(board):
    (board.share / "large.py").write_text(TOO_LARGE)
    assert board.run("python3 large.py").stdout == \
        "-7 the images need a buffer of 2813 MiB; the limit is 2047 in a 32-bit program\n"
