# SPDX-License-Identifier: GPL-2.0-only
"""The demo, sharing, patterns, a reload and the console on the oldest and the newest kernel."""

import shutil

import numpy as np
import pytest
from PIL import Image

import long_sets
from harness import TOP, Board
from system.kms_shell import SERIALIZER
from system.light import is_light, light_of

KERNELS = ["oldest", pytest.param("newest", marks=pytest.mark.newest_kernel)]


@pytest.fixture(scope="module", params=KERNELS)
def board(request):
    log = TOP / "build/board"
    with pytest.MonkeyPatch.context() as patch:
        # An earlier build may have let warnings pass.
        patch.setenv("KCPPFLAGS", "-Werror")
        for stamp in log.glob(f"kernel-{request.param}-*.sums"):
            stamp.unlink()
        board = Board(["dlp7000"], kernel=request.param)
        board.prepare()
    with board:
        version = tuple(map(int, board.run("uname -r").stdout.split(".")[:2]))
        assert version == (6, 1) if request.param == "oldest" else version > (6, 12)
        yield board


def test_the_demos_desktop(board):
    shutil.copy(TOP / "tests/board/demo/desktop.sh", board.share)
    board.run("bash desktop.sh")
    light, report = board.capture(), board.report()
    board.run("killall weston; sleep 1")
    assert report["lit_fraction"] > 0.85 and light.mean() > 0.02 and light.std() > 0.02


def test_a_user_shares_the_card_from_any_thread(board):
    """Python's streams run in a thread of their own."""
    (board.share / "stream.py").write_text(
        "import numpy, dmd_drm\n"
        "with dmd_drm.open(shared=True) as dmd:\n"
        "    masks = [numpy.ones(dmd.shape, bool)] * 12\n"
        "    dmd.stream(masks, exposure=10e-3, level=0.3, batch=4).wait()\n"
        "    dmd.stop()\n")
    board.record("exposures")
    board.run("chmod 666 /dev/dri/card?; "
              "setpriv --reuid 1000 --regid 1000 --clear-groups python3 - <stream.py")
    assert [it["lit_ns"] for it in board.exposures() if it["lit_ns"]] == [10_000_000] * 12


def test_patterns_after_a_reload(board):
    noise = np.random.default_rng(3).integers(0, 256, (768, 1024), dtype=np.uint8)
    Image.fromarray(noise).save(board.share / "noise.png")
    board.run("modprobe -r dmd-drm panel-ti-dmd && modprobe -a panel-ti-dmd dmd-drm && sleep 1")
    board.record("images", 1)
    board.run("dmdctl play noise.png --exposure 2550us && dmdctl wear /tmp/wear.png")
    light = board.exposure(0)[..., 0]
    assert np.array_equal(np.rint(light / light.max() * 255), noise)


@pytest.mark.skipif(not long_sets.FULL, reason="it needs a boot of its own")
@pytest.mark.parametrize("kernel", KERNELS)
def test_the_console(kernel):
    """Each kernel sets it up in another way, and the driver reaches into what that made."""
    with Board(["dlp7000"], kernel, fbdev=True) as board:
        board.run(r"printf '\033[?25l\033[2J\033[HHello, mirrors' >/dev/tty1; sleep .5")
        board.run("cat /dev/fb0 >screen")
        screen = np.fromfile(board.share / "screen", np.uint8).reshape(768, 1024, 4)
        seen = board.capture()
        assert seen[:16].max() > 0.3 and is_light(seen, light_of(screen[..., 2::-1]))

        # The kernel itself loses a write that ends where its only row does.
        for row, write in (300, "os.pwrite(fb, white, end - 64)"), (400, "m[end - 64:end] = white"):
            (board.share / "draw.py").write_text(
                "import mmap, os, time\nfb = os.open('/dev/fb0', os.O_RDWR)\n"
                f"m, white, end = mmap.mmap(fb, 3 << 20), bytes([255] * 64), {4096 * (row + 1)}\n"
                f"{write}\ntime.sleep(.3)\n")
            board.run("python3 -S draw.py")
            assert board.capture(0, (1023, row, 1, 1)).min() > 0.99
        board.run(f"cd {SERIALIZER}; echo *.display-controller >unbind; [ ! -e /dev/fb0 ]")
