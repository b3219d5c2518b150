# SPDX-License-Identifier: GPL-2.0-only
"""The demo, patterns and a reload on the oldest and the newest kernel."""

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


def test_patterns_after_a_reload(board):
    noise = np.random.default_rng(3).integers(0, 256, (768, 1024), dtype=np.uint8)
    Image.fromarray(noise).save(board.share / "noise.png")
    board.run("modprobe -r dmd-drm panel-ti-dmd && modprobe -a panel-ti-dmd dmd-drm && sleep 1")
    board.record("images", 1)
    board.run("dmdctl play noise.png --exposure 2550us && dmdctl wear /tmp/wear.png")
    light = board.exposure(0)[..., 0]
    assert np.array_equal(np.rint(light / light.max() * 255), noise)
