# SPDX-License-Identifier: GPL-2.0-only
"""dmd_drm on one boot, judged by the model's light. 49 binary patterns fit in the store."""

import json
import shutil
import textwrap
from pathlib import Path

import numpy as np
import pytest

import harness
import long_sets
from harness import TOP, Board
from python.pip_install import pip_install
from system.patterns import MS, US, crcs, noise_bits, periods, send_edges, shown
from system.test_patterns_control import SUSPEND

BITS = noise_bits(4)
CRCS = crcs(BITS)
PRELUDE = """
    import contextlib, io, itertools, math, os, queue, runpy, signal, sys, threading, time
    import tracemalloc, warnings
    import numpy as np
    import dmd_drm, stand_in

    warnings.simplefilter("error")
    # Many tests stop a run on purpose. test_dose.py checks what is then said.
    warnings.simplefilter("ignore", dmd_drm.DoseWarning)
    # A shell starts its background jobs with SIGINT ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    packed = np.load("packed.npy")
    stack = np.unpackbits(packed, axis=2).view(bool)

    def example(*words):
        sys.argv = list(words)
        with contextlib.redirect_stdout(io.StringIO()) as out:
            names = runpy.run_path(words[0], run_name="__main__")
        return names, out.getvalue()
"""


class Raised(Exception):
    """In the guest's Python."""


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000"], kernel="stock", world={"store-kib": 5376}) as board:
        np.save(board.share / "packed.npy", np.packbits(BITS, 2))
        for name in "guest_shell.py", "stand_in.py":
            shutil.copy(Path(__file__).with_name(name), board.share)
        for example in (TOP / "tools/examples").glob("*.py"):
            shutil.copy(example, board.share)
        yield board


@pytest.fixture(scope="module")
def python(board):
    """Runs code in one Python of the guest, and returns what that leaves in "result"."""
    def run(code):
        (board.share / "code.py").write_text(textwrap.dedent(code))
        answer = json.loads(board.converse("/tmp/python", "run"))
        if "error" in answer:
            raise Raised(f"{answer['error']}: {answer['text']}")
        return answer["result"]

    board.run("mkfifo /tmp/python.{in,out}; "
              "python3 guest_shell.py <>/tmp/python.in 1<>/tmp/python.out 2>errors &")
    run(PRELUDE)
    return run


@pytest.fixture
def run(board, python, request):
    """The same, with an open "dmd" and the exposures being recorded."""
    python(f"dmd_drm._library.Library = stand_in.{getattr(request, 'param', 'Library')}; "
           "dmd = dmd_drm.open()")
    board.record("exposures")
    yield python
    python("dmd_drm._library.Library = stand_in.Library; dmd.close()")
    assert is_dark(board)
    board.record("exposures", 0)
    assert board.take_violations() == [] and (board.share / "errors").read_text() == ""


also_serialised = pytest.mark.parametrize("run", ["Library", "StandIn"], indirect=True)


def is_dark(board):
    before = board.report()["lit_ns"]
    board.sleep(0.01)
    report = board.report()
    return report["lit_ns"] == before and not report["light_on"]


def green(board):
    return board.capture(region=(0, 0, 64, 32))[..., 1]


@pytest.mark.parametrize("run", ["StandIn"], indirect=True)
def test_video_and_its_picture_modes(board, run):
    assert run("""
        dmd.use_picture_mode("full")
        dmd.show_video(np.full((768, 1024, 3), (255, 0, 188), np.uint8), hz=50)
        result = dmd.status().picture_mode""") == "full"
    light = board.capture(region=(0, 0, 64, 32)).mean((0, 1))
    assert light == pytest.approx([1, 0, 0.503], abs=0.003)
    for code, why in [("dmd.use_picture_mode('vivid')", "must be smooth, full or bright"),
                      ("dmd.show_video(stack[0])", "video takes uint8 of shape"),
                      ("dmd.show_video(np.zeros((8, 8, 3), np.uint8))", "has no mode 8x8")]:
        with pytest.raises(Raised, match=why):
            run(code)


def test_the_white_balance(board, run):
    run("white = np.full((768, 1024, 3), 255, np.uint8)")
    for asked, shares in [("shares=(1 / 3,) * 3", [1 / 3] * 3),
                          ("white_point=(0.345741, 0.358666)", [0.3629, 0.4518, 0.1854]),
                          ("", [0.3, 0.45, 0.25])]:
        told = run(f"dmd.use_balance({asked}); dmd.show_video(white); result = dmd.balance()")
        assert told[0] == pytest.approx(shares, abs=1e-4) and told[-1] == "none"
    for asked, why in [("shares=(30, 45, 25)", "is 30, outside 0 to 1"),
                       ("shares=(0.3, 0.3, 0.3)", "add up to 0.9"),
                       ("shares=(0.5, 0, 0.5)", "must be 1% or more"),
                       ("white_point=(0.1, 0.1)", "no mixture")]:
        with pytest.raises(Raised, match=why):
            run(f"dmd.use_balance({asked})")


@also_serialised
def test_show_is_lit_when_it_returns_and_stays(board, run):
    assert run("result = dmd.shape, dmd.info.device == dmd_drm.find()[0]") == [[768, 1024], True]
    run("dmd.show(stack[0], level=0.3)")
    assert board.report()["light_on"]
    board.sleep(1)
    assert np.allclose(green(board), 0.3 * BITS[0, :32, :64], atol=1e-4)

    with pytest.raises(Raised, match=r"Refused: .*\(1024, 768\).*\(768, 1024\).*transpose"):
        run("dmd.show(stack[1].T)")
    assert np.array_equal(green(board) > 0, BITS[0, :32, :64])

    for depth in 8, 10:
        run(f"dmd.show(np.broadcast_to(np.arange(1024, dtype='u2') * 4 % 256, dmd.shape), "
            f"depth={depth})")
        assert np.allclose(green(board), np.arange(64) * 4 / (2 ** depth - 1), atol=1e-4)
    run("dmd.stop()")
    assert is_dark(board)


def test_1_beside_255_gives_a_255th_of_the_light(board, run):
    run("""
        with warnings.catch_warnings(record=True):
            warnings.simplefilter("always")
            dmd.play([stack[0] * np.uint8(value) for value in (1, 255)], exposure=1e-2).wait()
    """)
    dim, full = (sum(plane["lit_ns"] for plane in it["planes"] if plane["crc"] == CRCS[0])
                 for it in board.exposures())
    assert full == pytest.approx(1e7, rel=1e-3) and dim == pytest.approx(full / 255, rel=1e-2)


def planes(seen):
    """For each exposure, its light and the CRCs of its planes from the top bit down."""
    return [(it["planes"][0]["gates"], [plane["crc"] for plane in it["planes"]])
            for it in seen if it["planes"]]


def top_down(array, depth):
    return crcs([array >> bit & 1 for bit in reversed(range(depth))])


GREY = sum(BITS[bit % 4].astype(np.uint8) << bit for bit in range(8)) ^ np.uint8(0x31)
PICTURE = np.dstack([GREY, GREY[::-1], GREY[:, ::-1]])
MIXED = [(7, CRCS[:1]), *((1 << it, top_down(PICTURE[..., it], 8)) for it in range(3)),
         (7, CRCS[1:2])]


@pytest.mark.parametrize("how", ["play", "stream", "dmdctl", "dmdctl --stream"])
def test_masks_and_a_colour_picture_each_have_their_own_planes(board, run, how):
    for name, array in dict(a=BITS[0] > 0, b=PICTURE, c=BITS[1] * np.uint8(255)).items():
        np.save(board.share / f"{name}.npy", array)
    # A batch in this store has three grey images, and dmdctl must have time to read the next.
    ms = 200 if how == "dmdctl --stream" else 1
    if "dmdctl" in how:
        run("dmd.close()")
        said = board.run(f"dmdctl play a.npy b.npy c.npy --exposure {ms}ms {how[6:]}").stdout
        assert "Played 5 exposures" in said and "as red, green and blue: 1" in said
    else:
        assert run(f"""
            dmd.{how}([np.load(f"{{it}}.npy") for it in "abc"], exposure=1e-3).wait()
            result = dmd.dose().exposures, dmd.dose().lit""") == [5, pytest.approx(5e-3)]
    seen = [it for it in board.exposures() if it["planes"]]
    assert planes(seen) == MIXED and {it["lit_ns"] for it in seen} == {ms * MS}
    assert seen[1]["start_ns"] - seen[0]["start_ns"] == ms * MS + 12500


def test_loaded_patterns_keep_the_depths_that_they_were_given(board, run):
    np.save(board.share / "grey.npy", GREY)
    run("""
        grey = np.load("grey.npy")
        with dmd.load([stack[0], grey >> 5, grey], depth=[1, 3, 9]) as patterns:
            dmd.play(patterns, exposure=1e-3, invert=[False, True, False]).wait()
        with dmd.load([stack[0], grey]) as patterns:
            patterns[0], patterns[1] = grey, stack[2]
            dmd.play(patterns, exposure=1e-3, hold=[False, True]).wait()
            dmd.stop()""")
    assert [crcs for _, crcs in planes(board.exposures())] == [
        CRCS[:1], top_down(~GREY >> 5, 3), top_down(GREY.astype(np.uint16), 9), top_down(GREY, 8),
        CRCS[2:3]]


def test_a_stream_turns_grey_after_more_masks_than_a_grey_batch_takes(board, run):
    np.save(board.share / "grey.npy", GREY)
    run("""dmd.stream(iter([*stack, np.load("grey.npy"), stack[3]]), exposure=1e-3).wait()""")
    assert [crcs for _, crcs in planes(board.exposures())] == [
        *([it] for it in CRCS), top_down(GREY, 8), CRCS[3:]]
    for first, times, words in [("stack[0]", "period", "a period gives a little less light"),
                                ("stack[0] * 1", "exposure", "a binary pattern has only 0 and 1")]:
        with pytest.raises(Raised, match=words):
            run(f"""dmd.stream([{first}, np.load("grey.npy")], {times}=1e-3).wait()""")


def test_play_gives_each_exposure_its_own_settings(board, run):
    status = run("""
        dmd.play(stack, order=[2, 0, 3], exposure=[1e-3, 2e-3, 5e-4], dark=np.arange(1, 4) / 1e3,
                 light=["red", "green+blue", "white"], level=[1, 0.5, 0.25],
                 invert=[False, True, False], trigger_out=[True, False, True], out_delay=1e-5,
                 out_width=2e-5, repeat=2).wait()
        result = dmd.status()._asdict()
    """)
    seen = board.exposures()
    assert shown(seen) == crcs([BITS[2], 1 - BITS[0], BITS[3]]) * 2
    assert [(it["lit_ns"], it["planes"][0]["gates"], it["planes"][0]["level"],
             [(pulse["start_ns"] - it["start_ns"], pulse["width_ns"]) for pulse in it["pulses"]])
            for it in seen] == [(1000000, 1, 65535, [(10000, 20000)]), (2000000, 6, 32768, []),
                                (500000, 7, 16384, [(10000, 20000)])] * 2
    assert periods(seen) == {2000000, 4000000, 3500000}
    assert (status["sequence"], status["exposures"], status["fault"]) == ("done", 6, None)
    assert 20 < status["celsius"] < 40 and is_dark(board)


@also_serialised
def test_loaded_patterns_are_shown_by_index_with_no_upload(board, run):
    run("loaded = dmd.load(packed, packed=True)")
    assert is_dark(board)
    before = board.report()["stream_bytes"]
    run("""
        for index in 3, 1, -2:
            loaded.show(index)
        dmd.play(loaded, order=[0, 3], exposure=1e-3).wait()
    """)
    assert 0 < board.report()["stream_bytes"] - before < 96 * 1024
    run("loaded[1] = packed[0]; loaded.show(1); loaded.close(); dmd.stop()")
    assert shown(board.exposures()) == [CRCS[i] for i in (3, 1, 2, 0, 3, 0)]
    with pytest.raises(Raised, match="the patterns are closed"):
        run("loaded.show(0)")


@also_serialised
def test_another_thread_steps_held_patterns_while_one_waits(board, run):
    run("""
        def step():
            for _ in stack:
                time.sleep(0.01)
                dmd.trigger()

        playing = dmd.play(stack, hold=True, trigger_in=True, edge="software")
        threading.Thread(target=step).start()
        playing.wait(1)
    """)
    assert board.report()["light_on"]
    run("dmd.stop()")
    seen = board.exposures()
    assert shown(seen) == CRCS and min(it["lit_ns"] for it in seen[:3]) > 9.9e6


def test_a_stream_is_exact_in_bounded_memory(board, run):
    peak, ahead, gaps = run("""
        def patterns():
            for i in range(200):
                ahead.append(i - dmd.status().exposures if i > 48 else 0)
                yield packed[i % 3].copy()

        ahead = []
        tracemalloc.start()
        dmd.stream(patterns(), packed=True, exposure=itertools.cycle([2e-3, 3e-3]),
                   dark=1e-4).wait()
        result = tracemalloc.get_traced_memory()[1], max(ahead), dmd.status().gaps
        tracemalloc.stop()
    """)
    seen = board.exposures()
    assert shown(seen) == [CRCS[i % 3] for i in range(200)]
    assert [it["lit_ns"] for it in seen] == [2000000, 3000000] * 100
    assert periods(seen) == {2100000, 3100000} and gaps == 0
    assert peak < 1e6 and ahead <= 3 * 24


def test_a_triggered_stream_is_ready_when_it_returns(board, run):
    run("dmd.stream(stack, exposure=1e-4, trigger_in=True)")
    with pytest.raises(Raised, match="Timeout: .* 0.02 s"):
        run("dmd.wait(0.02)")
    send_edges(board, 4, 1000)
    run("dmd.wait(0)")
    assert shown(board.exposures()) == CRCS


@also_serialised
def test_a_stream_may_be_empty_or_fed_later_or_replaced(board, run):
    run("""
        dmd.stream([], exposure=1e-3).wait()
        later, threads = queue.SimpleQueue(), threading.active_count()
        old = dmd.stream((later.get() for _ in itertools.count()), exposure=2e-2, batch=1)
        for index in 2, 0, 3:
            later.put(stack[index])
        time.sleep(0.3)
        dmd.show(stack[1])
        later.put(stack[3])
        old.wait()
        time.sleep(0.05)
        assert threading.active_count() == threads
        with warnings.catch_warnings(record=True) as told:
            warnings.simplefilter("always")
            dmd.stream([stack[2]], exposure=1e-3, hold=True).wait()
        assert len(told) == 1 and "that pattern is not shown" in str(told[0].message)
    """)
    assert board.report()["light_on"]
    run("dmd.stop()")
    assert shown(board.exposures()) == [CRCS[i] for i in (2, 0, 3, 1, 2)]


@pytest.mark.parametrize("kind, second", [
    ("SimpleQueue", "patterns"), ("Queue", "(stack[index] for index in iter(later.get, None))")],
    ids=["same-iterator", "same-queue"])
def test_a_stopped_stream_leaves_its_next_pattern_to_the_next_stream(board, run, kind, second):
    run(f"""
        later = queue.{kind}()
        patterns = (stack[index] for index in iter(later.get, None))
        dmd.stream(patterns, exposure=1e-2, batch=1)
        later.put(3)
        time.sleep(0.2)
        dmd.stop()
        dmd.stream({second}, exposure=1e-2, batch=1)
        for index in 0, 1, 2, None:
            later.put(index)
        dmd.wait(1)
    """)
    assert shown(board.exposures()) == [CRCS[i] for i in (3, 0, 1, 2)]


def test_a_generators_error_ends_the_light_and_is_not_lost(board, run):
    run("""
        def failing():
            yield from [stack[0]] * 3
            yield 1 / 0

        dmd.stream(failing(), exposure=0.1, batch=1)
        time.sleep(0.4)
    """)
    assert is_dark(board) and 0 < sum(it["lit_ns"] for it in board.exposures()) < 0.3e9
    with pytest.raises(Raised, match="ZeroDivisionError"):
        run("dmd.close()")
    with pytest.raises(Raised, match="Refused: pattern 1 has nan at row 0"):
        run("dmd = dmd_drm.open(); dmd.stream([stack[0], np.full(dmd.shape, np.nan, 'f4')], "
            "exposure=1e-3).wait()")


ENDLESS = ["dmd.play(stack, exposure=1e-2, repeat=math.inf)",
           "dmd.stream(itertools.cycle(stack), exposure=1e-2)"]


@pytest.mark.parametrize("start", ENDLESS, ids=["play", "stream"])
def test_ctrl_c_leaves_the_light_off(board, run, start):
    run(f"{start}; time.sleep(0.3)")
    assert not is_dark(board)
    with pytest.raises(Raised, match="KeyboardInterrupt"):
        run("threading.Timer(0.02, os.kill, [os.getpid(), signal.SIGINT]).start(); dmd.wait()")
    assert is_dark(board)


def test_an_exception_or_forgetting_the_dmd_leaves_the_light_off(board, run):
    with pytest.raises(Raised, match="ZeroDivisionError"):
        run("with dmd: dmd.show(stack[0]); 1 / 0")
    assert is_dark(board)
    for start in ENDLESS:
        run(f"dmd = dmd_drm.open(); {start}; time.sleep(0.3)")
        assert not is_dark(board)
        run("dmd = dmd_drm.open_part('dlp7000'); time.sleep(0.05)")
        assert is_dark(board)


def test_death_leaves_the_light_off_though_a_child_lives(board, python):
    pid = python("""
        def live():
            dmd = dmd_drm.open()
            dmd.show(stack[0])
            if not os.fork():
                try:
                    dmd.stop()
                except dmd_drm.Error:
                    dmd.close()
                    os.write(writer, b"x")
            time.sleep(5)

        reader, writer = os.pipe()
        if not (result := os.fork()):
            try:
                live()
            finally:
                os._exit(0)
        os.close(writer)
        assert os.read(reader, 1)
    """)
    assert not is_dark(board)
    python(f"os.kill({pid}, signal.SIGKILL); os.waitpid({pid}, 0)")
    assert is_dark(board)


@pytest.mark.parametrize("start", [
    *ENDLESS, "dmd.stream(itertools.chain(stack[:1], iter(queue.Queue().get, None)), "
    "exposure=1, batch=1)"], ids=["play", "stream", "blocked-stream"])
def test_a_fault_is_raised_by_name(board, run, start):
    run(f"{start}; time.sleep(0.3)")
    board.set("power-good", 0, after_us=20000)
    try:
        name, text = run("""
            try:
                dmd.wait(0.5)
            except dmd_drm.Fault as fault:
                result = fault.name, str(fault)
        """)
        assert name == "power-good" and name in text and is_dark(board)
        board.sleep(0.2)
    finally:
        board.set("power-good", 1)
    run("dmd.close(); dmd = dmd_drm.open(); dmd.show(stack[0])")
    assert not is_dark(board)


@pytest.mark.parametrize("call", ["wait()", "show(stack[1])", "stop()", "close()"])
def test_a_fault_under_a_still_pattern_is_not_lost(board, run, call):
    run("dmd.show(stack[0])")
    board.set("power-good", 0)
    board.sleep(0.2)
    board.set("power-good", 1)
    # Video would be back by now.
    board.sleep(3)
    with pytest.raises(Raised, match="Fault: .*power-good"):
        run(f"dmd.{call}")
    run("dmd.close(); dmd = dmd_drm.open(); dmd.show(stack[0])")


@also_serialised
def test_stop_ends_a_stream_even_when_it_raises_a_fault(board, run):
    run("""
        later = queue.Queue()
        later.put(stack[0])
        dmd.stream((later.get() for _ in itertools.count()), exposure=1, batch=1)
        time.sleep(0.3)
    """)
    board.set("power-good", 0)
    board.sleep(0.2)
    board.set("power-good", 1)
    with pytest.raises(Raised, match="Fault: .*power-good"):
        run("dmd.stop()")
    run("later.put(stack[1]); time.sleep(0.05); dmd.show(stack[0])")


def lit(board):
    """The exposures, without the dark ones by which load() and stop() work."""
    return [it for it in board.exposures() if it["planes"]]


def stays_dark(board, seconds):
    before = board.report()["lit_ns"]
    board.sleep(seconds)
    return board.report()["lit_ns"] == before


def lit_times(exposures):
    return [it["lit_ns"] for it in exposures]


def assert_dose_is_the_light(board, run):
    seen, dose = lit(board), run("result = dmd.dose()._asdict()")
    assert (dose["exposures"], dose["cut"]) == (len(seen), None)
    assert dose["lit"] * 1e9 == pytest.approx(sum(lit_times(seen)), abs=2 * US)
    return dose


@also_serialised
def test_a_deep_queue_plays_with_no_gap_while_the_script_sleeps(board, run):
    state = run("""
        loaded = dmd.load(stack)
        dmd.queue(loaded, order=[0], exposure=1e-3, period=0.04, trigger_in=True, edge="software")
        dmd.queue(stack[1:3], exposure=2e-3, period=0.04)
        dmd.queue(loaded, order=[3], exposure=3e-3, period=0.04, repeat=2)
        dmd.queue(stack[0:1], exposure=4e-3, period=0.04)
        dmd.queue(loaded, order=[2], exposure=5e-3, period=0.04)
        try:
            loaded[0] = stack[1]
        except dmd_drm.Error as error:
            refusal = str(error)
        loaded.close()
        asked = dmd.dose().asked
        dmd.trigger()
        time.sleep(0.35)
        result = asked, dmd.status().sequence, "is queued" in refusal
    """)
    seen = lit(board)
    assert state == [7, "done", True] and shown(seen) == [CRCS[i] for i in (0, 1, 2, 3, 3, 0, 2)]
    assert lit_times(seen) == [n * MS for n in (1, 2, 2, 3, 3, 4, 5)]
    assert periods(seen) == {40 * MS}
    assert assert_dose_is_the_light(board, run)["gaps"] == 0


def test_what_is_endless_or_held_gives_way_to_the_queue(board, run):
    run("""
        dmd.play(stack[:3], exposure=1e-3, period=5e-3, repeat=math.inf)
        dmd.queue(stack[3:], exposure=2e-3, hold=True).wait()
        time.sleep(0.02)
        dmd.queue(stack[:1], exposure=3e-3).wait()
    """)
    *passes, held, last = seen = lit(board)
    assert shown(seen) == CRCS[:3] * (len(passes) // 3) + [CRCS[3], CRCS[0]]
    assert periods([*passes, held]) == {5 * MS}
    assert held["lit_ns"] > 20 * MS and last["start_ns"] - held["end_ns"] < 20 * US
    assert assert_dose_is_the_light(board, run)["asked"] == 0


def test_the_queue_refuses_at_once_and_ends_with_its_run(board, run):
    run("""
        big = np.zeros((30, 768, 128), np.uint8)
        dmd.play(stack[:1], exposure=1e-3, trigger_in=True)
        dmd.queue(stack[1:2], exposure=1e-3)
        dmd.queue(big, packed=True, exposure=1e-3)
    """)
    for call, why in [("queue(stack, exposure=1e-9)", "shortest possible"),
                      ("queue(big, packed=True, exposure=1e-3)", "beside the one before"),
                      ("queue(stack, exposure=1, batch=1)", "takes no batch"),
                      ("pause('never')", "not one of 'exposure', 'pass'"),
                      ("play(stack, exposure=1, edge='high')", "without trigger_in")]:
        with pytest.raises(Raised, match=why):
            run(f"dmd.{call}")
    run("dmd.pause(); dmd.play(stack[3:], exposure=1e-3).wait(1); time.sleep(0.02)")
    assert shown(lit(board)) == CRCS[3:]
    with pytest.raises(Raised, match="behind a stream"):
        run("dmd.stream(stack, exposure=1); dmd.queue(stack, exposure=1)")
    with pytest.raises(Raised, match="no sequence that could pause"):
        run("dmd.stop(); dmd.pause()")


@pytest.mark.parametrize("keywords", [
    "", ", reset='phased', rows=range(100, 500)", ", hold=True"], ids=["all", "band", "held"])
def test_a_pause_is_dark_and_even_and_costs_no_exposure(board, run, keywords):
    assert run(f"""
        dmd.play(stack[:3], period=0.02, repeat=3{keywords})
        result = dmd.pause(), dmd.status().sequence""") == [True, "paused"]
    board.record("duty")
    assert stays_dark(board, 0.2) and np.abs(board.duty() - 0.5).max() < 0.01
    first = assert_dose_is_the_light(board, run)["exposures"]
    assert 0 < first < 3
    assert run("result = dmd.pause('pass'), dmd.status().exposures") == [True, 3]
    assert run("dmd.resume(); dmd.stop('exposure'); result = dmd.status().exposures") == 4
    seen = lit(board)
    band = BITS * np.isin(np.arange(768), range(100, 500))[:, None]
    assert shown(seen) == [(crcs(band) if "rows" in keywords else CRCS)[i] for i in (0, 1, 2, 0)]
    assert len(set(lit_times(seen))) == 1 or "hold" in keywords
    assert all(19.9 * MS < it <= 20 * MS for it in lit_times(seen))
    assert assert_dose_is_the_light(board, run)["stopped"]


def test_a_pause_outlasts_the_time_that_mirrors_may_stand_still(board, run):
    run("dmd.play(stack[:2], exposure=1e-3, hold=True, trigger_in=True, edge='software'); "
        "assert dmd.pause(timeout=1); dmd.resume(); "
        "dmd.trigger(); time.sleep(0.01); dmd.pause(); dmd.trigger()")
    assert stays_dark(board, long_sets.size(1, 110) / 10) and len(lit(board)) == 1
    run("dmd.resume(); dmd.wait(1); dmd.stop()")
    assert shown(lit(board)) == CRCS[:2]
    assert assert_dose_is_the_light(board, run)["early_triggers"] == 1


def test_a_pause_after_the_last_exposure_holds_back_what_is_queued(board, run):
    assert run("""
        dmd.play(stack[:1], exposure=0.06)
        ended = not dmd.pause()
        dmd.queue(stack[1:2], exposure=1e-3)
        result = ended, dmd.pause(), dmd.status().exposures""") == [True, True, 1]
    run("dmd.resume(); dmd.wait(1)")
    assert shown(lit(board)) == CRCS[:2]


def test_a_stream_and_a_queue_pause_and_go_on(board, run):
    for start in ("dmd.stream(stack, exposure=2e-3, period=0.03, batch=1)",
                  "for it in stack: dmd.queue([it], exposure=2e-3, period=0.06)"):
        board.record("exposures")
        counts = run(f"""
            dmd.stop()
            {start}
            result = []
            while dmd.pause():
                time.sleep(0.07)
                result.append(dmd.status().exposures)
                dmd.resume()
            dmd.wait(1)""")
        assert counts == list(range(counts[0], 4)) and shown(lit(board)) == CRCS
        assert assert_dose_is_the_light(board, run)["warning"] is None


@pytest.mark.parametrize("call", ["resume()", "queue(stack, exposure=1e-3)"])
def test_a_fault_in_a_pause_ends_the_queue(board, run, call):
    run("dmd.play(stack, exposure=0.02); [dmd.queue(stack, exposure=1e-3) for _ in range(3)]; "
        "dmd.pause()")
    board.set("power-good", 0)
    board.sleep(0.2)
    board.set("power-good", 1)
    with pytest.raises(Raised, match="Fault: .*power-good"):
        run(f"dmd.{call}")
    dose = assert_dose_is_the_light(board, run)
    assert dose["asked"] == 16 and 0 < dose["exposures"] < 4 and dose["stopped"]
    board.record("exposures")
    run("dmd.close(); dmd = dmd_drm.open(); dmd.play(stack, exposure=1e-3).wait(1)")
    assert shown(lit(board)) == CRCS


@pytest.mark.parametrize("edge, call", [("high", "play"), ("low", "stream")])
def test_patterns_play_while_the_input_has_its_level(board, run, edge, call):
    active = edge == "high"
    board.set("trigger-level", not active)
    run(f"dmd.{call}(list(stack) * 2, exposure=1e-3, period=2e-3, trigger_in=True, edge={edge!r})")
    board.sleep(0.02)
    for width_us, count in (4100, 3), (1, 4), (10000, 8):
        assert run("result = dmd.status().sequence") == "waiting"
        board.set("trigger-level", active, after_us=100)
        board.set("trigger-level", not active, after_us=100 + width_us)
        board.sleep(0.02)
        assert len(lit(board)) == count
    run("dmd.wait(1)")
    board.set("trigger-level", 0)
    seen = lit(board)
    assert shown(seen) == CRCS * 2 and periods(seen[:3]) == periods(seen[4:]) == {2 * MS}
    assert assert_dose_is_the_light(board, run)["early_triggers"] == 0


def test_dmdctl_pauses_goes_on_and_stops_after_the_pass(board, python):
    board.record("exposures")
    board.set("trigger-level", 1)
    log = board.run("""
        await() { until grep -qs "$1" /tmp/log; do sleep .02; done; }
        dmdctl play packed.npy --packed --exposure 30ms --repeat forever --trigger-in high \\
            --stop-at pass >/tmp/log 2>&1 &
        await ^Playing; kill -USR2 $!; await ^Paused
        sleep .1; cat /sys/class/drm/card*-LVDS-1/sequence/{state,exposures}
        kill -CONT $!; await ^Going; kill $!; wait $!; cat /tmp/log""", timeout=60).stdout
    board.set("trigger-level", 0)
    seen = lit(board)
    state, count = log.split()[:2]
    assert state == "paused" and f"Paused after {count} exposures" in log
    assert shown(seen) == CRCS * (len(seen) // 4)
    assert set(lit_times(seen)) == {30 * MS} and f"Played {len(seen)} exposures" in log
    assert seen[int(count)]["start_ns"] - seen[int(count) - 1]["end_ns"] > 100 * MS
    assert is_dark(board) and board.take_violations() == []


@pytest.mark.parametrize("knob, call", [
    ("dma-stall", "dmd.show(stack[1])"), *(("dma-error", it) for it in (
        "dmd.show(stack[1] * np.uint8(99))", "dmd.load(stack)",
        "loaded.show(1)", "dmd.play(stack, exposure=1e-3, trigger_in=True)",
        "dmd.stream(stack, exposure=1e-3).wait()"))])
def test_a_call_whose_upload_fails_says_so(board, run, knob, call):
    run("loaded = dmd.load(stack); loaded.show(0)")
    board.set(knob, 1)
    try:
        with pytest.raises(Raised, match="upload failed or stalled"):
            run(call)
    finally:
        board.set(knob, 0)
    assert is_dark(board)
    with pytest.raises(Raised, match="the upload|no sequence"):
        run("dmd.trigger()")
    run("loaded.show(2); dmd.stop()")
    assert shown(board.exposures()) == [CRCS[0], CRCS[2]]


def test_dmdctl_show_fails_with_its_upload(board):
    np.save(board.share / "white.npy", np.ones((768, 1024), bool))
    board.set("dma-error", 1)
    text = board.run("dmdctl show white.npy --for 1s 2>&1; echo $?").stdout
    board.set("dma-error", 0)
    assert text.endswith("failed or stalled, as dmesg tells\n1\n") and "Showing" not in text


def test_a_shown_pattern_goes_dark_under_a_play_that_waits_unless_it_holds(board, run):
    for hold in False, True:
        run(f"dmd.show(stack[0]); dmd.play(stack[:1], exposure=1e-3, trigger_in=True, hold={hold})")
        before = board.report()["lit_ns"]
        board.sleep(0.01)
        assert (board.report()["lit_ns"] > before) == hold
        send_edges(board, 1, 1000)


@pytest.mark.parametrize("call", [
    "play(stack, order=[0, 1, 2] * 40,", "stream([stack[0]] * 120,"], ids=["play", "stream"])
@pytest.mark.parametrize("times", ["exposure=1e-3", "period=1.03e-3"])
def test_one_pulse_spans_red_green_and_blue(board, run, call, times):
    run(f"dmd.{call} {times}, light=['red', 'green', 'blue'] * 40, out_width=3.077e-3, "
        "trigger_out=[True, False, False] * 40).wait()")
    seen = board.exposures()
    assert len(seen) == 120
    for red, green, blue in zip(*[iter(seen)] * 3):
        assert red["pulses"] == [{"start_ns": red["start_ns"], "width_ns": 3077 * US}]
        assert green["pulses"] == blue["pulses"] == []
        assert blue["start_ns"] + blue["lit_ns"] <= red["start_ns"] + 3077 * US + US


@pytest.mark.parametrize("call, words", [
    ("play(stack, trigger_out=True", "RuntimeWarning: a trigger pulse outlasts its exposure"),
    ("plan(stack, trigger_out=True", "RuntimeWarning: a trigger pulse outlasts its exposure"),
    ("stream(stack, trigger_out=True, batch=1", "RuntimeWarning: a trigger pulse outlasts"),
    ("stream(stack, trigger_out=gate, batch=2", "RuntimeWarning: a batch .* under a trigger"),
    ("play(stack[:2], trigger_out=gate[:2], dark=1e-4", "Refused: .* pulse must end before"),
    ("stream(stack[:2], trigger_out=gate[:2], dark=1e-4", "Refused: .* pulse must end before")])
def test_a_pulse_that_cannot_span_is_told(run, call, words):
    with pytest.raises(Raised, match=words):
        run(f"gate = [1, 0, 0, 0]; dmd.{call}, exposure=1e-3, out_width=3.5e-3); dmd.wait()")


def test_a_held_light_that_outlasts_the_longest_pulse_is_told(board, run):
    run("dmd.show(stack[0], level=0.3, trigger_out=True)")
    board.sleep(42)
    assert board.report()["trigger_out"]
    run("dmd.status()")
    board.sleep(1)
    assert not board.report()["trigger_out"]
    with pytest.raises(Raised, match="RuntimeWarning: the trigger pulse ended before the held"):
        run("dmd.stop()")


@pytest.mark.parametrize("pattern, call, words", [
    ("stack[0]", "wait()", "Error: .* a suspend ended it"),
    ("stack[0] * np.uint8(99)", "close()", "RuntimeWarning: a suspend ended the patterns")],
    ids=["held", "grey"])
def test_no_pattern_returns_after_a_suspend_and_its_owner_is_told(board, run, pattern, call, words):
    run(f"dmd.show({pattern})")
    board.run(SUSPEND)
    assert is_dark(board)
    with pytest.raises(Raised, match=words):
        run(f"dmd.{call}")
    run("dmd.close(); dmd = dmd_drm.open(); dmd.show(stack[1])")


@pytest.mark.parametrize("start, told", [
    ("dmd.show(stack[0])", "dmd.wait()"),
    ("dmd.stream(itertools.cycle(stack), exposure=1e-2)", "dmd.show(stack[0])")])
def test_a_fault_that_was_told_is_not_raised_on_closing(board, run, start, told):
    run(f"{start}; time.sleep(0.3)")
    board.set("power-good", 0)
    try:
        board.sleep(0.2)
        with pytest.raises(Raised, match="Fault: .*power-good"):
            run(told)
        run("dmd.stop(); dmd.close()")
    finally:
        board.set("power-good", 1)


def test_dmdctl_cycles_a_grey_picture_as_show_does(board, run):
    np.save(board.share / "grey.npy", np.full((768, 1024), 128, np.uint8))
    run("dmd.show(np.load('grey.npy')); time.sleep(0.02); dmd.close()")
    wanted = periods(board.exposures()[:5])
    board.record("exposures", 5)
    assert board.run("dmdctl play grey.npy --for 50ms --quiet 2>&1").stdout == ""
    assert periods(board.exposures()) == wanted and max(wanted) < 2 * MS
    assert "camera that runs free" in board.run("dmdctl play grey.npy 2>&1").stdout


@pytest.mark.parametrize("how", ["", "--stream"])
def test_dmdctl_spans_exposures_with_a_pulse(board, how):
    np.save(board.share / "masks.npy", BITS.astype(bool))
    command = (f"dmdctl play masks.npy {how} --quiet --exposure 1ms --trigger-out high "
               "--out-width 2ms")
    assert board.run(f"{command} 2>&1").stdout.count("outlasts its exposure") == 1
    board.record("exposures")
    assert board.run(f"{command} --out-every 2 2>&1").stdout == ""
    seen = [it for it in board.exposures() if it["planes"]]
    assert [len(it["pulses"]) for it in seen] == [1, 0, 1, 0] and max(periods(seen)) < 1.1 * MS


def test_single_pixel_imaging_reconstructs_the_object(board, python):
    wanted = python("result = example('single_pixel.py', 'picture.npy')[0]['OBJECT'].tolist()")
    seen = board.exposures()
    board.record("exposures", 0)
    assert python("result = dmd_drm.open(look=True).info.store_bytes") == 49 * 96 * 1024
    assert len(set(shown(seen))) == 64 and all(len(it["pulses"]) == 1 for it in seen)
    assert np.ptp(wanted) == 1 and np.allclose(np.load(board.share / "picture.npy"), wanted,
                                               atol=1e-4)


def test_feedback_finds_the_pinhole(board, python, tmp_path):
    assert python("result = example('feedback.py')[1]") == "row 41, column 22\n"
    if not long_sets.FULL:
        return

    # Again as pip installs it, with the checkout's library and module hidden.
    pip_install(board.share / "site", tmp_path, CROSS_COMPILE=f"{harness.TRIPLET}-",
                SYSROOT=harness.setup("root")["GUEST_ROOT"] / "tree")
    assert board.run("unshare -m sh -c 'mount -t tmpfs none /usr/local/lib && "
                     "PYTHONPATH=site python3 feedback.py 13 50'").stdout == "row 13, column 50\n"
