# SPDX-License-Identifier: GPL-2.0-only
"""Sets and streams that are larger than the memory, judged by the model's light."""

import errno
import json
import struct
import textwrap

import numpy as np
import pytest
from PIL import Image

import long_sets
from harness import Board
from system.kms_shell import MODESET
from system.light import noise, xrgb
from system.patterns import FOLLOW, Projector, crcs, entries, noise_bits, periods, shown

BITS = noise_bits(7)
CRCS = crcs(BITS)
PRELUDE = """
import collections.abc, json, numpy as np, dmd_drm
packed = np.load("packed.npy")

class Cycle(collections.abc.Sequence):
    def __init__(self, count): self.count = count
    def __len__(self): return self.count
    def __getitem__(self, index): return packed[range(self.count)[index] % 7]

def refusal(call, *arguments, **keywords):
    try:
        call(*arguments, **keywords)
    except dmd_drm.Error as error:
        return str(error)

dmd = dmd_drm.open()
"""


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000"], kernel="stock", timeout=long_sets.size(200, 900)) as board:
        np.save(board.share / "packed.npy", np.packbits(BITS, 2))
        for number, bits in enumerate(BITS):
            Image.fromarray(bits.astype(bool)).save(board.share / f"{number}.pbm")
        board.run("cp ?.pbm /tmp; mount -t cgroup2 none /sys/fs/cgroup; cd /sys/fs/cgroup; "
                  "echo +memory >cgroup.subtree_control; mkdir small")
        yield board


def within(board, mib, command):
    """What the command prints, and the exposures that it lights."""
    board.record("exposures", 1024)
    result = board.run(f"echo {mib}M >/sys/fs/cgroup/small/memory.max; "
                       f"(echo 0 >/sys/fs/cgroup/small/cgroup.procs; exec {command})")
    return result.stdout, [it for it in board.exposures() if it["lit_ns"]]


def python(board, mib, code):
    (board.share / "code.py").write_text(PRELUDE + textwrap.dedent(code))
    printed, exposures = within(board, mib, "python3 -W error code.py")
    return json.loads(printed), shown(exposures)


def files(count):
    return " ".join(f"/tmp/{it % 7}.pbm" for it in range(count))


def test_dmdctl_loads_more_than_its_memory(board):
    said, exposures = within(board, 20, f"dmdctl play --flip x --rate 10000 {files(250)}")
    assert "in pieces" in said and periods(exposures) == {100000}
    assert shown(exposures) == (crcs(BITS[:, :, ::-1]) * 36)[:250]


def test_a_stream_makes_do_with_the_memory_that_there_is(board):
    said, exposures = within(board, 20, f"dmdctl play --stream --rate 200 {files(7)} --repeat 20")
    assert "Streaming" in said and shown(exposures) == CRCS * 20


def test_a_stream_gives_up_the_images_that_it_kept_to_show_again(board):
    _, exposures = within(board, 20, f"dmdctl play --stream --rate 150 --order 0-199,0-199 "
                                     f"{files(200)}")
    assert shown(exposures) == (CRCS * 29)[:200] * 2


def test_python_loads_more_than_its_memory(board):
    order = [0, 84, 85, 86, 169, 170, 500, 799]
    (flipped, lost), seen = python(board, 72, f"""
        masks = dmd.load(Cycle(800), packed=True)
        dmd.play(masks, order={order}, exposure=1e-4).wait()
        dmd.stop()
        masks[500] = masks[0] = packed[6]
        dmd.play(masks, order=[0, 1, 499, 500, 501], exposure=1e-4, flip_y=True).wait()
        flipped = refusal(dmd.play, masks, exposure=1e-4, flip_x=True)
        dmd.stream(Cycle(30), packed=True, exposure=1e-4).wait()
        print(json.dumps([flipped, refusal(dmd.play, masks, exposure=1e-4)]))
    """)
    assert seen == ([CRCS[it % 7] for it in order] + crcs(BITS[[6, 1, 2, 6, 4], ::-1]) +
                    (CRCS * 5)[:30])
    assert "flip from left to right" in flipped and "only 0 of its 800 images" in lost


def test_the_driver_shows_no_row_that_was_not_uploaded(board):
    def blob(order, kept, first=0, count=0, flags=0):
        whole = dmd.blob(entries(order), flags)
        return whole[:44] + struct.pack("<3I", kept * 768, first * 768, count * 768) + whole[56:]

    with Projector(board) as dmd:
        dmd.strip(BITS[:2])
        dmd.strip_rows = 6 * 768
        # Beyond the piece, a hole, more than the buffer, beyond the strip twice, and following
        for wrong in [blob([2], 0, 0, 2), blob([0], 1, 2, 1), blob([0], 0, 0, 3),
                      blob([0], 5, 5, 2), blob([0], 7), blob([0], 2, flags=FOLLOW)]:
            with pytest.raises(OSError) as refused:
                dmd.start(wrong)
            assert refused.value.errno == errno.EINVAL
        assert shown(dmd.play(blob([1], 0, 0, 2))) == [CRCS[1]]
        assert shown(dmd.play(blob([2, 1, 0], 1, 1, 2))) == [CRCS[1], CRCS[0], CRCS[0]]
        board.record("exposures")
        dmd.start(blob([3], 4))
        dmd.await_state("fault")
        assert board.exposures() == []
        assert shown(dmd.play(blob([2], 3))) == [CRCS[1]]
        board.record("exposures")
        # Another file may not take these pieces for its own.
        dmd.do("master", 1)
        dmd.start(blob([0], 3), strip=None)
        dmd.await_state("fault")
        assert board.exposures() == []


def test_video_returns_after_a_piece_that_was_refused(board):
    picture = noise(1024, 768)
    with Projector(board) as dmd:
        dmd.strip(xrgb(picture)[None], "XR24", 1)
        dmd.do("commit", MODESET, "mode", 0, "rotation", 1, "strip", 1)
        dmd.mode = None
        dmd.strip(BITS[:1])
        whole = dmd.blob(entries([0]))
        dmd.start(whole[:44] + struct.pack("<I", 768) + whole[48:])
        dmd.await_state("fault")
        dmd.do("commit", 0, "strip", 1, "DMD_SEQUENCE", dmd.file("none", b""))
        assert dmd.shows(picture)


@pytest.mark.skipif(not long_sets.FULL, reason="it uploads 3 GiB")
def test_python_fills_the_store(board):
    order = list(range(32425, 0, -97))
    count, seen = python(board, 1024, f"""
        masks = dmd.load(Cycle(dmd.plan(1, fastest=True).store_patterns), packed=True)
        dmd.play(masks, order={order}, exposure=1e-4).wait()
        print(len(masks))
    """)
    assert count == 32426 and seen == [CRCS[it % 7] for it in order]
