# SPDX-License-Identifier: GPL-2.0-only
"""Sets that stay in the store, and small arrays, judged by the model's light and count of bytes."""

import errno
import random
import struct
from dataclasses import dataclass, field

import numpy as np
import pytest

import long_sets
from python.test_on_board import BITS, Raised, board, python, run  # noqa: F401
from system.patterns import US, Projector, crcs, entries, shown
from system.test_patterns_control import SUSPEND, refusal_of

PATTERN_BYTES = 768 * 1024 // 8
# The guest runs this too, with its own copy of BITS.
ARRAYS = """
def bits(number):
    return np.roll(packed[number % 4], number // 4, axis=0)

def small(number):
    return stack[number % 4, number:number + 20, :37]

mask = np.ones((768, 1024), bool)
mask[:, 150:171] = mask[300:310] = False
"""
exec(ARRAYS, HOST := {"np": np, "packed": np.packbits(BITS, 2), "stack": BITS.view(bool)})
PLACE = "scale=7, left=13, top=250"


def placed(array, scale=7, left=13, top=250):
    mirrors = np.zeros((768, 1024), array.dtype)
    large = np.kron(array, np.ones((scale, scale), array.dtype))
    mirrors[top:top + len(large), left:left + large.shape[1]] = large
    return mirrors


def crc(number, invert=False, kind="whole"):
    if kind == "whole":
        return crcs([np.unpackbits(HOST["bits"](number), axis=1) ^ invert])[0]
    return crcs([placed(HOST["small"](number) ^ invert) & (HOST["mask"] | (kind == "placed"))])[0]


@pytest.fixture
def act(board, run):  # noqa: F811
    """Runs code, and gives how many patterns it has uploaded and the planes that were lit."""
    def act(code, what="exposures"):
        board.record(what, 1 if what == "images" else 100000)
        before = board.report()["stream_bytes"]
        run(code)
        sent = board.report()["stream_bytes"] - before
        return sent // PATTERN_BYTES, shown(board.exposures())

    run(ARRAYS + """
def load(numbers):
    return dmd.load(map(bits, numbers), packed=True)

def play(patterns, *order, **more):
    dmd.play(patterns, order=order, exposure=1e-4, **more).wait()
""")
    return act


def test_sets_stay_until_the_store_is_full_and_then_reload_by_themselves(act):
    assert act("a, b, c = load(range(20)), load(range(20, 40)), load(range(40, 46))") == (46, [])
    assert act("play(a, 3); play(c, 5); play(b, 0); play(a, 19); dmd.stop()") == \
        (0, [crc(3), crc(45), crc(20), crc(19)])
    assert act("a[0], a[17] = bits(50), bits(51); play(c, 0); play(a, 0, 1, 16, 17, 18)") == \
        (2, [crc(n) for n in (40, 50, 1, 16, 51, 18)])
    # Arrays that are not loaded pass through the free room.
    assert act("for n in range(4): play([bits(n)], 0, packed=True)\n"
               "play(b, 1); play(c, 1); play(a, 1)")[0] == 4
    # b is the one that was used longest ago.
    assert act("d = load(range(60, 70)); play(a, 2); play(c, 2)") == (10, [crc(2), crc(42)])
    assert act("d.close(); play(b, 7); play(a, 0); play(c, 2)") == (20, [crc(27), crc(50), crc(42)])
    assert act("play(c, 1, flip_y=True); play(c, 1)")[0] == 0
    with pytest.raises(Raised, match="pattern 49 no longer fits in the store"):
        act("dmd.load(itertools.repeat(bits(0)), packed=True)")
    assert act("play(b, 7)") == (0, [crc(27)])


def test_what_loses_the_store_costs_an_upload_and_never_the_pattern(board, act):  # noqa: F811
    def fail_upload():
        board.set("dma-error", 1)
        with pytest.raises(Raised, match="upload failed"):
            act("play(a, 0)")

    act("dmd.close(); dmd = dmd_drm.open(shared=True); a, b = load(range(3)), load(range(3, 6))")
    for number, (event, told) in enumerate([
            (lambda: act("for n in 0, 1: dmd.show_video(np.full((768, 1024, 3), n, np.uint8))"),
             "dmd.load([bits(0)], packed=True)"),
            (lambda: board.run(SUSPEND), "pass"),
            (fail_upload, "pass"),
            (lambda: (board.set("power-good", 0), board.sleep(0.2), board.set("power-good", 1)),
             "play(b, 0)")], 10):
        act(f"play(a, 0); a[1] = bits({number})")
        event()
        act(f"with contextlib.suppress(dmd_drm.Fault): {told}")
        assert act("play(a, 0, 1); play(b, 2)") == (6, [crc(0), crc(number), crc(5)])
        assert act("play(a, 1); play(b, 0)") == (0, [crc(number), crc(3)])

    with Projector(board) as other:
        other.strip(np.zeros((48, 768, 1024), np.uint8))
        other.play(other.blob(entries([47])))
    assert act("play(b, 1); play(a, 2)") == (6, [crc(4), crc(2)])


def test_the_driver_checks_the_changed_rows_and_uploads_only_those(board, act):  # noqa: F811
    def keep(*rows, flags=0):
        return "DMD_KEEP", client.file("keep", struct.pack(f"<{2 + len(rows)}I", flags,
                                                           len(rows) // 2, *rows))

    act("dmd.close()")
    with Projector(board) as client:
        client.strip(BITS)
        blob = client.blob(entries(range(4)))
        client.play(blob, *keep())
        client.do("load", 0, client.file("strip", np.packbits(1 - BITS, 2).tobytes()))
        want = BITS.copy()
        want[0, 767] ^= 1
        want[1, :2] ^= 1
        want[3, 767] ^= 1
        assert shown(client.play(blob, *keep(767, 3, 3071, 1))) == crcs(want)
        for rows, flags, why in [((3071, 2), 0, "beyond"), ((1, 2 ** 32 - 1), 0, "beyond"),
                                 ((5, 2, 6, 1), 0, "out of order"), ((5, 0), 0, "empty"),
                                 ((5,), 0, "does not end"), ((), 2, "unknown flags")]:
            error, log = refusal_of(board, lambda: client.start(blob, *keep(*rows, flags=flags)))
            assert error == errno.EINVAL and why in log
        assert "needs a sequence" in refusal_of(board, lambda: client.do("commit", 0, *keep()))[1]


def test_small_arrays_and_masks_light_nothing_outside(board, act):  # noqa: F811
    def light(code):
        act(code, "images")
        return board.exposure(0)[..., 1]

    want = [crc(0, False, "masked"), crc(1, True, "masked")]
    for call in "play", "stream":
        assert act(f"dmd.{call}([small(0), small(1)], {PLACE}, mask=mask, invert=[False, True], "
                   "exposure=1e-4).wait()")[1] == want
    for invert in True, False:
        assert act(f"dmd.stop(); dmd.show(small(2), {PLACE}, invert={invert}); dmd.stop()")[1][-1] \
            == crc(2, invert, "placed")
    assert act("dmd.show(stack[0], invert=True); dmd.stop()")[1] == [crc(0, True)]
    assert act("play([stack[0]], 0, mask=mask, invert=True)")[1] == \
        crcs([(1 - BITS[0]) & HOST["mask"]])

    ramp = np.arange(256, dtype=np.uint8).reshape(8, 32)
    got = light("dmd.play([np.arange(256, dtype=np.uint8).reshape(8, 32)], scale=3, invert=True, "
                "mask=np.where(mask, 0.5, 0), exposure=1e-2).wait()")
    assert np.abs(got - placed((255 - ramp) / 510, 3, 464, 372)).max() < 0.004
    got = light(f"dmd.play([small(0).view(np.uint8)], {PLACE}, mask=np.where(mask, 0.25, 1), "
                "exposure=1e-2).wait()")
    assert np.abs(got - placed(HOST["small"](0)) * np.where(HOST["mask"], 0.25, 1)).max() < 0.004


@dataclass
class Loaded:
    kind: str
    numbers: list[int]
    changed: set[int] = field(default_factory=set)

    def array(self, number):
        return f"{'bits' if self.kind == 'whole' else 'small'}({number})"


@pytest.mark.parametrize("seed", range(long_sets.size(1, 20, "SETS_SEEDS")))
def test_any_mix_of_loads_replacements_and_plays_gives_the_right_light(
        board, act, seed):  # noqa: F811
    draw, sets, seen = random.Random(seed), {}, set()
    keywords = {"whole": "packed=True", "placed": PLACE, "masked": PLACE + ", mask=mask"}

    def replace(name):
        for index in draw.choices(range(len(sets[name].numbers)), k=draw.randint(1, 2)):
            sets[name].numbers[index] = number = draw.randrange(200)
            sets[name].changed.add(index)
            yield f"{name}[{index}] = {sets[name].array(number)}"

    def choose(name, order=None):
        it = sets[name]
        order = order or [*it.changed, *draw.choices(range(len(it.numbers)), k=2)]
        inverts = [draw.random() < share for share in [draw.choice([0, 0, 0.5, 1])] for _ in order]
        it.changed = set()
        return (f"{name}, order={order}, invert={inverts}",
                [crc(it.numbers[i], invert, it.kind) for i, invert in zip(order, inverts)])

    steps = ["load"] * 3 + draw.sample(steps := ["load", "free", "replace", "play", "play", "under",
                                                 "queue", "stream"] * long_sets.size(4, 12),
                                       len(steps))
    for count, step in enumerate(steps):
        name = draw.choice(list(sets)) if sets else None
        if step == "load" or not name:
            kind = draw.choice(["whole", "whole", "placed", "masked"])
            size = draw.randint(2, 16 if kind == "whole" else 6)
            it = Loaded(kind, draw.sample(range(200), size))
            sets[name := f"s{count}"] = it
            assert act(f"{name} = dmd.load(({it.array('n')} for n in {it.numbers}), "
                       f"{keywords[kind]})") == (len(it.numbers), [])
        elif step == "free":
            assert act(f"{name}.close()") == (0, [])
            del sets[name]
        elif step == "replace":
            assert act("; ".join(replace(name))) == (0, [])
        elif step == "stream":
            numbers = draw.sample(range(200), draw.randint(1, 20))
            assert act(f"dmd.stream(map(bits, {numbers}), packed=True, exposure=1e-3, "
                       f"batch={draw.randint(1, 12)}).wait()")[1] == list(map(crc, numbers))
        elif step == "play":
            words, want = choose(name)
            uploads, planes = act(f"dmd.play({words}, exposure=1e-4).wait()")
            assert planes == want, (count, words)
            seen.add(min(uploads, 1))
            assert act(f"dmd.play({words}, exposure=1e-4).wait()") == (0, want)
        else:
            # A pattern is replaced while it plays, and each exposure's length tells its run.
            first, old = choose(name)
            changes = "; ".join(replace(name))
            second, new = choose(name)
            if step == "under":
                act(f"dmd.play({first}, exposure=2e-4, repeat=math.inf); {changes}; "
                    f"dmd.play({second}, exposure=3e-4).wait()")
            else:
                act(f"dmd.play({first}, exposure=2e-4, dark=2e-2); {changes}; "
                    f"dmd.queue({second}, exposure=3e-4).wait()")
            exposures = board.exposures()
            before = shown(exposures[:-len(new)])
            assert before == (old * len(before))[:len(before)], (count, first, changes)
            assert step == "under" or before == old
            assert shown(exposures[-len(new):]) == new, (count, second)
            assert {it["lit_ns"] for it in exposures[-len(new):]} == {300 * US}
    assert seen == {0, 1}
