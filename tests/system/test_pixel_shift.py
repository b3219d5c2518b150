# SPDX-License-Identifier: GPL-2.0-only
"""The DLP470TE's four subframes, for every order that an optical engine may have."""

from itertools import permutations

import pytest

import long_sets
from harness import Board
from system.kms_shell import MODESET, REFLECT_X, REFLECT_Y, ROTATE_0, ROTATE_180, Client
from system.light import is_light, light_of, overlapped

ORDERS = list(permutations(range(4)))
FLIPS = {ROTATE_0: (1, 1), ROTATE_0 | REFLECT_X: (1, -1), ROTATE_0 | REFLECT_Y: (-1, 1),
         ROTATE_180: (-1, -1)}
WIDTH, HEIGHT = 256, 32
# For each head: the shape of the move, its time, and its ends within a tenth of a step, in us
ACTUATORS = [("cosine", 1000, 200, 200), ("cosine", 50, 0, 0), ("ringing", 1000, 44, 550),
             ("linear", 700, 69, 69)]
LIT = [0.727, 0.859, 0.775, 0.736]


def corner_is_right(board, head, picture):
    seen = board.capture(head=head, region=(0, 0, WIDTH, HEIGHT))
    return is_light(seen, overlapped(light_of(picture[:HEIGHT, :WIDTH])), planes=8)


@pytest.mark.parametrize("first", range(0, len(ORDERS), 4) if long_sets.FULL else [12])
def test_four_orders(first):
    orders = ORDERS[first:first + 4]
    overlay = "/dts-v1/; /plugin/;" + "".join(
        f"""&dmd{head} {{ dmd-drm,shift-order = <{' '.join(map(str, order))}>;
            dmd-drm,shift-blank-ns = <{1000 * move}>;
            dmd-drm,shift-lit-ns = <{1000 * start}>, <{1000 * end}>; }};"""
        for head, (order, (_, move, start, end)) in enumerate(zip(orders, ACTUATORS)))

    with Board(parts=["dlp470te"] * 4, kernel="stock", overlay=overlay) as board:
        with Client(board) as client:
            picture = client.picture(0)
            for head, order in enumerate(orders):
                client.select(head)
                board.set("actuator-order", "".join(map(str, order)), head=head)
                profile, move, start, _ = ACTUATORS[head]
                board.set("actuator-profile", profile, head=head)
                board.set("actuator-move-us", move, head=head)
                client.modeset(0)
                assert corner_is_right(board, head, picture)
                report = board.report(head)
                assert report["blur_worst"] == pytest.approx(0.09 if start else 0, abs=0.01)
                assert report["lit_fraction"] == pytest.approx(LIT[head], abs=0.003)

                rotation, (down, across) = list(FLIPS.items())[1 + (first + head) % 3]
                client.flip(0, "rotation", rotation, "DMD_RED_SHARE", 250000,
                            "DMD_BLUE_SHARE", 300000)
                assert corner_is_right(board, head, picture[::down, ::across])

                wrong = ORDERS[(first + head + 1) % len(ORDERS)]
                board.set("actuator-order", "".join(map(str, wrong)), head=head)
                assert not corner_is_right(board, head, picture[::down, ::across])
                assert not board.take_violations()

                # An actuator that is slower than its tree says
                board.set("actuator-move-us", move + 300, head=head)
                board.sleep(0.01)
                client.commit("mode", -1, flags=MODESET)
                assert [it["rule"] for it in board.take_violations()] == ["light-actuator"]
