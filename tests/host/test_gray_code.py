# SPDX-License-Identifier: GPL-2.0-only
"""The structured-light example, with a camera that is less perfect than the virtual board's."""

import runpy
from pathlib import Path

import numpy as np
import pytest

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "tools/examples/gray_code.py"))
COLUMNS, ROWS = 100, 60


def test_a_turned_camera_with_blur_noise_and_a_shadow_is_mapped_to_the_mirrors():
    random = np.random.default_rng(1)
    y, x = np.indices((90, 70))
    column, row = (0.9 * y + 0.2 * x).astype(int), (55 - 0.6 * x - 0.1 * y).astype(int)
    shadow = np.hypot(x - 30, y - 40) < 9
    colour = np.where(shadow, 0, random.uniform(60, 200, x.shape))

    def photograph(pattern):
        # Each pixel sees two rows and two columns.
        light = sum(pattern[row + down, column + across] / 4
                    for down in (0, 1) for across in (0, 1))
        return (20 + colour * light + random.uniform(0, 8, x.shape)).astype(np.uint8)

    frames = list(map(photograph, EXAMPLE["patterns"](COLUMNS, ROWS)))
    mirrors = EXAMPLE["decode"](frames, COLUMNS, ROWS, noise=8)

    assert (mirrors[shadow] == -1).all()
    assert set(np.unique((mirrors - np.dstack([column, row]))[~shadow])) == {0, 1}
    with pytest.raises(ValueError, match="24 frames, but 100x60 mirrors need 14 for the columns"):
        EXAMPLE["decode"](frames[2:], COLUMNS, ROWS)
