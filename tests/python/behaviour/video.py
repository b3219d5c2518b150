# SPDX-License-Identifier: GPL-2.0-only
"""show_video(), its picture modes and its white balance"""

import numpy as np

from dmd_drm import Refused

from .bench import SHAPE, STACK, near, same, shown


def video_has_its_colours_and_gives_way_to_patterns(bench, dmd):
    picture = np.zeros((*SHAPE, 3), np.uint8)
    picture[:, 512:] = 255, 0, 188
    dmd.use_picture_mode("full")
    dmd.show_video(picture, hz=50, flip_x=True)
    same(dmd.status().picture_mode, "full")
    near(bench.eye.corner().mean((0, 1)), [1, 0, 0.503], 0.003)
    with bench.raises(Refused, "must be smooth, full or bright"):
        dmd.use_picture_mode("vivid")
    with bench.raises(Refused, "video takes uint8 of shape"):
        dmd.show_video(STACK[0])
    with bench.raises(Refused, "has no mode 8x8"):
        dmd.show_video(np.zeros((8, 8, 3), np.uint8))
    dmd.play(STACK[:2], exposure=1e-3).wait()
    same(shown(bench.seen()[-2:]), [0, 1])
    assert bench.is_dark()


def the_white_balance_is_set_by_shares_or_by_its_white(bench, dmd):
    white = np.full((*SHAPE, 3), 255, np.uint8)
    for asked, shares in [(dict(shares=(1 / 3,) * 3), [1 / 3] * 3),
                          (dict(white_point=(0.345741, 0.358666)), [0.3629, 0.4518, 0.1854]),
                          ({}, [0.3, 0.45, 0.25])]:
        dmd.use_balance(**asked)
        dmd.show_video(white)
        near(dmd.balance().shares, shares, 1e-4)
        same(dmd.balance().calibration, "none")
    for asked, words in [(dict(shares=(30, 45, 25)), "is 30, outside 0 to 1"),
                         (dict(shares=(0.3, 0.3, 0.3)), "add up to 0.9"),
                         (dict(shares=(0.5, 0, 0.5)), "must be 1% or more"),
                         (dict(white_point=(0.1, 0.1)), "no mixture")]:
        with bench.raises(Refused, words):
            dmd.use_balance(**asked)
