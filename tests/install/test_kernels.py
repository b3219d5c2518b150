# SPDX-License-Identifier: GPL-2.0-only
"""The demo, sharing, patterns and a reload on the oldest and the newest kernel."""

import shutil

import numpy as np
import pytest
from PIL import Image

from harness import TOP, Board


@pytest.fixture(scope="module", params=[
    "oldest", pytest.param("newest", marks=pytest.mark.newest_kernel)])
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
