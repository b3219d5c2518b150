# SPDX-License-Identifier: GPL-2.0-only
"""dmd_drm on one boot, judged by the model's light. 49 binary patterns fit in the store."""

import json
import runpy
import shutil
import textwrap
from pathlib import Path

import numpy as np
import pytest

import harness
import long_sets
from harness import TOP, Board
from harness.bridge import Bridge
from harness.sshd import Sshd
from python import back_ends, illumination
from python.pip_install import pip_install
from system.patterns import MS, US, crcs, noise_bits, periods, shown
from system.test_patterns_control import SUSPEND

BITS = noise_bits(4)
CRCS = crcs(BITS)
PRELUDE = """
    import contextlib, io, itertools, math, os, queue, runpy, signal, sys, threading, time
    import tracemalloc, warnings
    import numpy as np
    import dmd_drm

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
        shutil.copy(Path(__file__).with_name("guest_shell.py"), board.share)
        shutil.copytree(back_ends.FOLDER, board.share / "behaviour")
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
def run(board, python):
    """The same, with an open "dmd" and the exposures being recorded."""
    python("dmd = dmd_drm.open()")
    board.record("exposures")
    yield python
    python("dmd.close()")
    assert is_dark(board)
    board.record("exposures", 0)
    assert board.take_violations() == [] and (board.share / "errors").read_text() == ""


def is_dark(board):
    before = board.report()["lit_ns"]
    board.sleep(0.01)
    report = board.report()
    return report["lit_ns"] == before and not report["light_on"]


@pytest.mark.parametrize("name, case", back_ends.on_the_board(back_ends.ONE_HEAD))
def test_behaviour(board, python, host, name, case):
    told = back_ends.told(python(back_ends.code_for(case, name)))
    board.record("exposures", 0)
    assert board.take_violations() == [] and (board.share / "errors").read_text() == ""
    host.compare(case, told)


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


def test_a_pattern_that_a_stopped_stream_still_takes_is_shown_by_the_next(board, run):
    """Nothing can see or interrupt a wait for this kind of queue."""
    run("""
        later = queue.SimpleQueue()
        patterns = (stack[index] for index in iter(later.get, None))
        dmd.stream(patterns, exposure=1e-2, batch=1)
        later.put(3)
        time.sleep(0.2)
        dmd.stop()
        dmd.stream(patterns, exposure=1e-2, batch=1)
        for index in 0, 1, 2, None:
            later.put(index)
        dmd.wait(1)
    """)
    assert shown(board.exposures()) == [CRCS[i] for i in (3, 0, 1, 2)]


ENDLESS = ["dmd.play(stack, exposure=1e-2, repeat=math.inf)",
           "dmd.stream(itertools.cycle(stack), exposure=1e-2)"]


@pytest.mark.parametrize("start", ENDLESS, ids=["play", "stream"])
def test_ctrl_c_leaves_the_light_off(board, run, start):
    run(f"{start}; time.sleep(0.3)")
    assert not is_dark(board)
    with pytest.raises(Raised, match="KeyboardInterrupt"):
        run("threading.Timer(0.02, os.kill, [os.getpid(), signal.SIGINT]).start(); dmd.wait()")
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


def test_neighbours_in_a_queue_must_fit_in_the_store(run):
    run("""
        big = np.zeros((30, 768, 128), np.uint8)
        dmd.play(stack[:1], exposure=1e-3, trigger_in=True)
        dmd.queue(stack[1:2], exposure=1e-3)
        dmd.queue(big, packed=True, exposure=1e-3)
    """)
    with pytest.raises(Raised, match="beside the one before"):
        run("dmd.queue(big, packed=True, exposure=1e-3)")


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


def test_structured_illumination(board, python):
    printed = python("result = example('structured_illumination.py', 'frames.npz')[1]")
    board.record("exposures", 0)
    illumination.check(board.share / "frames.npz", printed)


@pytest.mark.skipif(not long_sets.FULL, reason="a long set")
def test_structured_illumination_over_ssh(board, dmd_drm, tmp_path, monkeypatch, capsys):
    """The script and its camera are on the host, which has no boardctl to look at the model."""
    def boardctl(*words):
        with bridge.turn:
            if words[0] == "exposure":
                return Path(words[2]).write_bytes(board.command(*words[:2], "pfm"))
            return board.command(*words)

    monkeypatch.syspath_prepend(illumination.SCRIPT.parent)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    monkeypatch.setattr("virtual_camera.boardctl", boardctl)
    monkeypatch.setattr("sys.argv", ["", str(tmp_path / "frames.npz"), "ssh://user@board"])
    for name in "SILENCE_SECONDS", "GREETING_SECONDS":
        monkeypatch.setattr(dmd_drm._link, name, 120)
    with Bridge(board) as bridge, Sshd(bridge.dmdctl, options=back_ends.PATIENT) as sshd:
        monkeypatch.setenv("PATH", sshd.path)
        runpy.run_path(str(illumination.SCRIPT), run_name="__main__")
    board.record("exposures", 0)
    illumination.check(tmp_path / "frames.npz", capsys.readouterr().out)
    assert is_dark(board) and board.take_violations() == []


def test_feedback_finds_the_pinhole(board, python, tmp_path):
    assert python("result = example('feedback.py')[1]") == "row 41, column 22\n"
    if not long_sets.FULL:
        return

    # Again as pip installs it, with the checkout's library and module hidden.
    pip_install(board.share / "site", tmp_path, CROSS_COMPILE=f"{harness.TRIPLET}-",
                SYSROOT=harness.setup("root")["GUEST_ROOT"] / "tree")
    assert board.run("unshare -m sh -c 'mount -t tmpfs none /usr/local/lib && "
                     "PYTHONPATH=site python3 feedback.py 13 50'").stdout == "row 13, column 50\n"
