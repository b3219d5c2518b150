# SPDX-License-Identifier: GPL-2.0-only
"""Two heads that start on one tick and do not hold each other up, by the model's light."""

import json
import runpy
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import long_sets
from harness import TOP, Board
from python import back_ends
from system.patterns import MS, crcs, noise_bits, periods, shown

EXAMPLES = TOP / "tools/examples"
BITS = noise_bits(4)
CRCS = crcs(BITS)
PRELUDE = """
    import math, os, runpy, sys, threading, warnings
    import numpy as np
    import dmd_drm

    warnings.simplefilter("ignore", dmd_drm.DoseWarning)
    stack = np.unpackbits(np.load("packed.npy"), axis=2).view(bool)

    def board(words):
        assert os.system(f"boardctl {words}") == 0
"""


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000", "dlp7000"], kernel="stock") as board:
        np.save(board.share / "packed.npy", np.packbits(BITS, 2))
        for path in Path(__file__).with_name("guest_shell.py"), *EXAMPLES.glob("*.py"):
            shutil.copy(path, board.share)
        shutil.copytree(back_ends.FOLDER, board.share / "behaviour")
        board.run("mkfifo /tmp/python.{in,out}; "
                  "python3 guest_shell.py <>/tmp/python.in 1<>/tmp/python.out 2>errors &")
        assert python(board, PRELUDE) is None
        yield board


def python(board, code):
    """What the code leaves in "result", or else its error"""
    (board.share / "code.py").write_text(textwrap.dedent(code))
    answer = json.loads(board.converse("/tmp/python", "run"))
    return f"{answer['error']}: {answer['text']}" if "error" in answer else answer["result"]


@pytest.fixture(autouse=True)
def recorded(board):
    for head in 0, 1:
        board.record("exposures", head=head)


@pytest.fixture
def run(board):
    assert python(board, "left, right = (dmd_drm.open(f'dmd-{n}', shared=True) for n in (0, 1))") \
        is None
    yield lambda code: python(board, code)
    assert python(board, "left.close(); right.close()") is None
    assert not any(board.report(head)["light_on"] for head in (0, 1))


def lit(board):
    return [[it for it in board.exposures(head=head) if it["lit_ns"]] for head in (0, 1)]


def starts(exposures):
    return [it["start_ns"] for it in exposures]


def test_the_scan_maps_one_camera_to_both_heads(board, tmp_path):
    assert python(board, "sys.argv = ['', 'project']; "
                         "runpy.run_path('two_head_scan.py', run_name='__main__')") is None
    left, right = lit(board)
    assert len(left) == 40 and starts(left) == starts(right) and periods(left) == {4 * MS}
    assert [len(it["pulses"]) for it in left + right] == [1] * 40 + [0] * 40

    # The camera sees other mirrors of each head, in the colour that the model saw.
    stripes = runpy.run_path(str(EXAMPLES / "gray_code.py"))["patterns"](1024, 768)
    by_crc = dict(zip(crcs(stripes), stripes))
    y, x = np.indices((30, 40))
    places = [(25 * x + y, 25 * y + 3), (1000 - 23 * x, 20 * y + x)]
    for number, pair in enumerate(zip(left, right)):
        frame = np.zeros((30, 40, 3), "<f4")
        for exposure, (column, row) in zip(pair, places):
            plane, = exposure["planes"]
            frame += by_crc[plane["crc"]][row, column, None] * (plane["gates"] >> np.arange(3) & 1)
        (tmp_path / f"{number}.pfm").write_bytes(b"PF\n40 30\n-1\n" + frame[::-1].tobytes())
    subprocess.run([sys.executable, "-B", EXAMPLES / "two_head_scan.py", "decode", tmp_path,
                    tmp_path / "map.npy", "1024", "768"], check=True)
    assert np.array_equal(np.load(tmp_path / "map.npy"), [np.dstack(it) for it in places])


def test_dmdctl_lights_each_head_that_it_is_given(board):
    play = "dmdctl play --packed packed.npy --exposure 1ms --connector LVDS-1 --connector LVDS-2"
    done = board.run(f"{play} --repeat 2")
    assert "8 exposures on each of 2 heads" in done.stdout and not done.stderr
    left, right = (board.exposures(head=head) for head in (0, 1))
    assert shown(left) == shown(right) == CRCS * 2 and starts(left) == starts(right)
    assert "several --connector" in board.run(f"{play} --stream", check=False).stderr


@pytest.mark.parametrize("case", back_ends.TWO_HEADS)
def test_behaviour(board, host, case):
    told = back_ends.told(python(board, back_ends.code_for(case, back_ends.BOARD)))
    host.compare(case, told)


@pytest.mark.parametrize("seed", range(long_sets.size(3, 30)))
def test_any_two_runs_begin_on_one_tick_and_are_accounted_for(board, run, seed):
    random = np.random.default_rng(seed)
    before = [["pass", "{}.show(stack[0], light='green', level=0.3)", "{}.load(stack[:2])",
               "{}.play(stack, exposure=1e-4, light='green', level=0.3, repeat=math.inf)"][
                   random.integers(4)].format(head) for head in ("left", "right")]
    hows = [dict(order=random.integers(0, 4, random.integers(1, 6)).tolist(), light="red",
                 exposure=int(random.integers(100, 900)) / 1e6, period=2e-3, level=0.3,
                 repeat=int(random.integers(1, 4)), flip_y=bool(random.integers(2)))
            for _ in range(2)]
    doses = run(f"""
        {"; ".join(before)}
        with dmd_drm.together(*[left, right][::{random.choice([1, -1])}]):
            runs = [left.play(stack, **{hows[0]}), right.play(stack, **{hows[1]})]
        for it in runs:
            it.wait(5)
        result = [(it.dose().exposures, it.dose().lit) for it in (left, right)]
    """)
    red = [[it for it in head if it["planes"][0]["gates"] == 1] for head in lit(board)]
    assert starts(red[0])[0] == starts(red[1])[0]
    for seen, how, (count, seconds) in zip(red, hows, doses):
        assert shown(seen) == crcs(BITS[how["order"], ::-1 if how["flip_y"] else 1]) * how["repeat"]
        assert count == len(seen) and abs(seconds * 1e9 - sum(it["lit_ns"] for it in seen)) < 100


def test_none_starts_if_one_has_lost_its_power(board, run):
    said = run("""
        with dmd_drm.together(left, right):
            left.play(stack, exposure=1e-3)
            right.play(stack, exposure=1e-3)
            board("--head 1 set power-fail 1")
            right.sleep(0.1)
    """)
    board.set("power-fail", 0, head=1)
    assert "LVDS-2 is dark with a fault: power-fail" in said and lit(board) == [[], []]
    assert board.run("cat /sys/class/drm/card0-LVDS-1/sequence/state").stdout == "done\n"


def test_a_trigger_needs_no_master(board, run):
    assert run("""
        left.close()
        playing = right.play(stack, exposure=1e-4, trigger_in=True)
        with dmd_drm.open("dmd-0"):
            for _ in range(4):
                right.trigger()
            playing.wait(5)
    """) is None
    assert shown(lit(board)[1]) == CRCS


def test_only_its_owner_can_trigger_a_sequence(board, run):
    assert run("""
        right.play(stack, exposure=1e-4, trigger_in=True)
        crtc = int(open("/sys/class/drm/card0-LVDS-2/crtc_id").read())
        with open("/dev/dri/card0", "wb", 0) as card:
            card.write(np.array([3, crtc, 0, 0], "<u4").tobytes())
    """).startswith("PermissionError")
    assert lit(board) == [[], []]


def test_one_head_goes_on_while_the_other_is_stuck(board, run):
    """The driver gives up on a DMA controller only after 250 ms."""
    stuck_throughout, error = run("""
        masks = right.load(stack)
        left.load(stack[:1])
        board("--head 0 set dma-stall 1")
        errors = []

        def load():
            try:
                left.load(stack)
            except dmd_drm.Error as error:
                errors.append(str(error))

        loading = threading.Thread(target=load)
        loading.start()
        loading.join(0.05)
        playing = right.play(masks, exposure=1e-4, trigger_in=True)
        for _ in range(4):
            right.trigger()
        playing.wait(5)
        result = [loading.is_alive()]
        loading.join()
        result += errors
    """)
    board.set("dma-stall", 0, head=0)
    assert stuck_throughout and "upload" in error and shown(lit(board)[1]) == CRCS
