# SPDX-License-Identifier: GPL-2.0-only
"""The module through a pipe, to the simulator in a dmdctl on the host. test_ssh.py has ssh."""

import contextlib
import ctypes
import dataclasses
import errno
import gc
import itertools
import math
import os
import queue
import re
import shlex
import signal
import struct
import subprocess
import sys
import textwrap
import threading
import time
import types
import warnings
from pathlib import Path

import numpy as np
import pytest

from host import dmdctl_build
from python.pip_install import python_alone

SIM, SHAPE = "sim:dlp7000", (768, 1024)
MASKS = np.random.default_rng(1).random((3, *SHAPE)) < 0.5
GREY = np.random.default_rng(2).integers(0, 256, SHAPE, np.uint8)
PACKED_BYTES = MASKS[0].size // 8
GREETING = r"printf '\ndmd-link 1\n9.9.9\ndmd_open\n'"
# Only a test that fails waits for so long.
PATIENCE = 120


@pytest.fixture(autouse=True)
def patient(dmd_drm, monkeypatch):
    for name in "SILENCE_SECONDS", "GREETING_SECONDS", "TERMINAL_SECONDS":
        monkeypatch.setattr(dmd_drm._link, name, PATIENCE)
    monkeypatch.setenv("ASAN_OPTIONS", dmdctl_build.ENVIRONMENT["ASAN_OPTIONS"])
    yield
    if dmd_drm._link.Link._known:
        gc.collect()
    assert not dmd_drm._link.Link._known, "a link has been left open"


@pytest.fixture(scope="module")
def serve():
    return shlex.join([str(dmdctl_build.build() / "dmdctl"), "serve", "--silence", "2min"])


@pytest.fixture
def name(serve):
    return f"exec:{serve} --device {SIM}"


@pytest.fixture
def as_board(dmd_drm, monkeypatch):
    """Opens a simulator that the module takes for a real DMD, but whose light can be seen."""
    def open_it(name, **keywords):
        dmd = dmd_drm.open(name, **keywords)
        dmd.sim._simulated = True
        return dmd

    monkeypatch.setattr(dmd_drm._library, "DMD_SIMULATED", 0)
    return open_it


def shell(script):
    return f"exec:sh -c {shlex.quote(script)}"


class Tap:
    """A link whose requests are also written to a file."""

    def __init__(self, serve, folder):
        self.log = folder / "requests"
        self.name = shell(f"tee {shlex.quote(str(self.log))} | {serve} --device {SIM}")

    def messages(self):
        """The name and the size of each. A heartbeat has no name."""
        data = self.log.read_bytes()
        at, found = data.index(b"\n") + 1, []
        while at < len(data):
            size, = struct.unpack_from("<I", data, at)
            length = size and struct.unpack_from("<q", data, at + 16)[0]
            found.append((data[at + 24:at + 24 + length].decode(), size))
            at += 8 + size
        return found


@pytest.fixture
def tap(serve, tmp_path):
    return Tap(serve, tmp_path)


@pytest.fixture
def trips(dmd_drm, monkeypatch):
    """For each round trip, the calls that were sent before the module waited for a reply."""
    link, trips, sent = dmd_drm._link.Link, [], []
    send, wait = link.send, link.wait

    def sending(self, name, *arguments):
        sent.append((name, request := send(self, name, *arguments)))
        return request

    def waiting(self, request):
        if any(it is request for _, it in sent):
            trips.append([name for name, _ in sent])
            sent.clear()
        return wait(self, request)

    monkeypatch.setattr(link, "send", sending)
    monkeypatch.setattr(link, "wait", waiting)
    return trips


def command_of(dmd):
    return dmd._handle.library.link._pipe._command


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def lights(dmd):
    return [it.light for it in dmd.sim.exposures()]


@pytest.mark.parametrize("given, words, dmd", [
    ("ssh://board", "-- board", None),
    ("SSH://a.b@lab.example@my_board.example:0022/", "-l a.b@lab.example -p 22 -- my_board.example",
     None),
    ("ssh://u@[2001:db8::1]:2222/LVDS-2", "-l u -p 2222 -- 2001:db8::1", "LVDS-2"),
    ("ssh://[fe80::2%eth0]//dev/dri/card0", "-- fe80::2%eth0", "/dev/dri/card0"),
    ("ssh://[fe80::2%25eth0]/dmd@0; $(x)\n", "-- fe80::2%eth0", "dmd@0; $(x)\n"),
    ("ssh://board/sim:dlp7000#1", "-- board", "sim:dlp7000#1"),
])
def test_a_name_becomes_a_command_of_ssh(dmd_drm, given, words, dmd):
    address = dmd_drm._address.parse(given)
    assert address.command == ("ssh", "-T", "-o", "ConnectTimeout=10", *words.split(),
                               "dmdctl serve")
    assert address.dmd == dmd


@pytest.mark.parametrize("given, cause", [
    ("ssh://", "the host"), ("ssh:board", "is named ssh://"), ("ssh://-V", "the host"),
    ("ssh://-l@board", "the user"), ("ssh://@board", "the user"), ("ssh://a b", "the host"),
    ("ssh://board\n", "the host"), ("ssh://a;b", "the host"), ("ssh://$HOME@board", "the user"),
    ("ssh://`a`", "the host"), ("ssh://%h", "the host"), ("ssh://b\u00f6ard", "the host"),
    ("ssh://u:secret@board", "^(?!.*secret).*password"), ("ssh://board:", "the port"),
    ("ssh://board:0", "the port"), ("ssh://board:65536", "the port"), ("ssh://::1", "brackets"),
    ("ssh://[board]", "no IPv6"), ("ssh://[::1%a b]", "the interface"), ("ssh://a/\0", "NUL"),
    ("exec:", "needs a command"), ("exec:'a", "not closed"), ("exec:a\0", "NUL"),
])
def test_a_bad_name_starts_nothing(dmd_drm, monkeypatch, given, cause):
    monkeypatch.delattr(dmd_drm._pipe, "start")
    for call in dmd_drm.open, dmd_drm.find, dmd_drm.end_light, dmd_drm.rearm:
        with pytest.raises(dmd_drm.Refused, match=cause):
            call(given)


def test_a_command_keeps_its_backslashes(dmd_drm):
    address = dmd_drm._address.parse(r'''exec:C:\bin\ssh.exe -i "D:\My keys\" 'a "b' #c $d''')
    assert address.command == (r"C:\bin\ssh.exe", "-i", "D:\\My keys\\", 'a "b', "#c", "$d")
    assert dmd_drm._address.parse(Path("exec:true")) is None


@pytest.mark.parametrize("ssh, cause", [
    (None, "cannot run 'ssh' on this computer: No such file.*OpenSSH"),
    ("echo 'Permission denied (publickey).' >&2; exit 255", "could not log in to b: Permission"),
    ("echo 'sh: dmdctl: not found' >&2; exit 127", "b has no dmdctl on the PATH.*not found"),
    ("echo \"dmdctl: there is no command 'serve'\" >&2; exit 2", "too old.*1.2.0"),
    (r"printf 'Account \033[1mlocked\n'; exit 1", r"status 1.*: Account \?\[1mlocked$"),
    ("while :; do echo 'a menu of a thousand things'; done", "something other.*a menu"),
    (r"printf 'dmd-link 2 3\n3.0.0\nx\n'; read x", "release 3.0.0, speaks version 2 3"),
    (f"{GREETING}; read x; echo 'Killed' >&2", "has dropped: Killed"),
    (f"{GREETING}; read x; echo 'You have new mail.'; while read x; do :; done", "garbled"),
    (f"{GREETING}; read x; printf '\\60\\0\\0\\0\\0\\0\\0\\0%16s\\10\\0\\0\\0\\0\\0\\0\\0too much'"
     " ''; printf '\\0\\0\\0\\0\\0\\0\\0\\0%.0s' 1 2", "has ended the link: too much"),
])
def test_a_link_that_cannot_be_made_says_why(dmd_drm, monkeypatch, tmp_path, ssh, cause):
    if ssh:
        (tmp_path / "ssh").write_text(f"#!/bin/sh\n{ssh}\n")
        (tmp_path / "ssh").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(dmd_drm.Disconnected, match=cause) as caught:
        dmd_drm.open("ssh://b")
    assert isinstance(caught.value, ConnectionError) and caught.value.errno == errno.ENOTCONN


def test_a_command_that_never_greets_is_ended(dmd_drm, monkeypatch):
    for name in "GREETING_SECONDS", "TERMINAL_SECONDS":
        monkeypatch.setattr(dmd_drm._link, name, 0.1)
    started, start = [], dmd_drm._pipe.start
    monkeypatch.setattr(dmd_drm._pipe, "start",
                        lambda *a, **k: started.append(start(*a, **k)) or started[-1])
    with pytest.raises(dmd_drm.Disconnected, match="no greeting .* 'sleep 999' in 0.1 s"):
        dmd_drm.open("exec:sleep 999")
    assert [it.returncode for it in started] == [-signal.SIGTERM]


def everything(module, name):
    """What each of many calls gives, raises and warns of, and the light of them all."""
    def plain(it):
        if dataclasses.is_dataclass(it):
            return dataclasses.astuple(it)
        return [np.asarray(part).tolist() for part in it] if isinstance(it, tuple) else it

    def broken():
        yield from MASKS
        raise OSError("the camera has gone")

    small, ms = MASKS[0, :21, :13], {"exposure": 1e-3}
    with module.open(name) as dmd:
        masks, closed = dmd.load(MASKS), dmd.load(MASKS[:1])
        closed.close()
        steps = [
            lambda: dmd.info, dmd.status, dmd.balance, lambda: masks.show(1), lambda: dmd.sleep(1),
            lambda: dmd.show(MASKS[0] * np.uint8(255), level=0.5), lambda: dmd.show(GREY),
            lambda: dmd.show(small, scale=3, left=5, mask=MASKS[2]), lambda: closed.show(0),
            lambda: dmd.show(MASKS[1], **ms), lambda: dmd.plan(9, period=1e-4),
            lambda: dmd.plan(9, period=1e-6), lambda: masks.__setitem__(2, ~MASKS[0]),
            lambda: dmd.play(masks, order=[2, 0], **ms).wait(), dmd.dose, dmd.times,
            lambda: dmd.play([GREY * np.uint16(16)], depth=12, exposure=0.1).wait(),
            lambda: dmd.play([small, ~small], scale=2, invert=True, **ms).wait(),
            lambda: dmd.play(masks, trigger_in=True, **ms).wait(0.01), dmd.trigger,
            lambda: dmd.wait_exposure(0), lambda: dmd.wait_exposure(7), dmd.wait,
            lambda: masks.show(0), lambda: dmd.dose(previous=True),
            lambda: dmd.play(masks, exposure=0.01).done(), dmd.pause, dmd.resume,
            lambda: dmd.queue(masks, **ms).wait(),
            lambda: dmd.stream([*MASKS, GREY, MASKS[0]], exposure=0.01).wait(),
            lambda: dmd.stream(broken(), batch=1, **ms).wait(),
            lambda: dmd.stream(MASKS, exposure=1e-9).wait(),
            lambda: dmd.use_balance(white_point=(0.31, 0.33)), lambda: dmd.use_picture_mode("no"),
            lambda: dmd.show_video(np.dstack([GREY] * 3)), lambda: dmd.show_video(GREY[..., None]),
            lambda: module.open(name), lambda: module.find(name), lambda: dmd.set_dead_man(1),
            lambda: masks.show(0), dmd.renew, lambda: module.end_light(name), dmd.wait, dmd.stop,
            lambda: [(it.start, it.lit, it.cut, hash(it.light.tobytes()))
                     for it in dmd.sim.exposures()], dmd.close, dmd.status, lambda: masks.show(0)]
        outcomes = []
        for step in steps:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                try:
                    outcome = plain(step())
                except Exception as error:
                    outcome = (type(error), error.errno, re.sub(r"process \d+", "", str(error)),
                               getattr(error, "name", None))
            outcomes.append((outcome, [(it.category, str(it.message)) for it in caught]))
    return outcomes


def test_calls_give_the_same_results_errors_warnings_and_light(dmd_drm, name):
    here, there = everything(dmd_drm, SIM), everything(dmd_drm, name)
    for step, (local, remote) in enumerate(zip(here, there)):
        assert remote == local, step
    assert {dmd_drm.Refused, dmd_drm.Timeout, dmd_drm.Fault, dmd_drm.Error, OSError} <= {
        it[0] for it, _ in there if isinstance(it, tuple) and isinstance(it[0], type)}
    assert {kind for _, it in there for kind, _ in it} == {RuntimeWarning, dmd_drm.DoseWarning}


def test_the_protocol_has_every_call_of_the_module(dmd_drm, name):
    with dmd_drm.open(name) as dmd:
        assert dmd_drm._library.FUNCTIONS.keys() - dmd._handle.library.link._calls == {
            "dmd_error", "dmd_take_warning"}


def test_another_release_agrees_on_what_both_have(dmd_drm, serve):
    older = "1s/^/Welcome./; 2s/$/ 2/; 3s/.*/1.1.9/; 4{s/ dmd_get_balance/ dmd_new/; q}"
    with dmd_drm.open(shell(f"{serve} --device {SIM} | {{ sed -u '{older}'; cat; }}")) as dmd:
        with pytest.raises(dmd_drm.Refused, match="release 1.1.9, which has no dmd_get_balance"):
            dmd.balance()
        dmd.play(MASKS, exposure=1e-3).wait()
    assert dmd_drm._wire.reply(struct.pack("<6q", 7, 0, 0, 0, -1, 99)) == (7, "", b"", b"")


def test_showing_a_loaded_pattern_is_one_round_trip(as_board, name, trips):
    with as_board(name) as dmd:
        masks = dmd.load(MASKS)
        trips.clear()
        for index in range(3):
            masks.show(index)
        assert trips == [["dmd_show"]] * 3
        dmd.play(masks, exposure=1e-3).wait()
        trips.clear()
        masks.show(0)
        masks.show(1)
        assert trips == [["dmd_show", "dmd_get_dose", "dmd_get_dose"], ["dmd_show"]]


def test_binary_patterns_travel_as_bits(as_board, tap):
    with as_board(tap.name) as dmd:
        for array in MASKS[0], MASKS[0] * np.uint8(255), MASKS[0] * 1.0:
            dmd.show(array)
            dmd.show(array, mask=MASKS[1])
            dmd.load([array])
            dmd.stream([array], exposure=1e-3).wait()
    sizes = [size - 2 * MASKS[1].size * (name == "dmd_show_window")
             for name, size in tap.messages() if size > 1000]
    assert len(sizes) == 12 and all(0 < it - PACKED_BYTES < 400 for it in sizes)


def test_patterns_go_ahead_of_their_replies_but_not_far(dmd_drm, as_board, name, trips):
    patterns = [np.roll(MASKS[0], it, 0) for it in range(24)]
    ahead = dmd_drm._link.AHEAD_BYTES // PACKED_BYTES + 1
    with as_board(name) as dmd:
        dmd.load(patterns)
        assert max(it.count("dmd_set_write") for it in trips) == ahead
        # Nothing else may send meanwhile, or it would be counted.
        (run := dmd.stream([*patterns, GREY, MASKS[1]], exposure=0.01))._job.fed.wait(PATIENCE)
        run.wait()
        assert max(it.count("dmd_stream_push") for it in trips) == ahead
        *binary, grey, last = lights(dmd)
    assert np.array_equal([*binary, last], [*patterns, MASKS[1]])
    assert np.allclose(grey, GREY / 255, atol=0.01)


@pytest.mark.parametrize("seconds, most", [(0, 28), (1, 22)], ids=["fast", "slow"])
def test_only_a_fast_link_takes_more_ahead(dmd_drm, as_board, name, trips, monkeypatch, seconds,
                                           most):
    """Each look at the clock takes so many seconds."""
    monkeypatch.setattr(dmd_drm._link, "time", types.SimpleNamespace(
        monotonic=itertools.count(step=seconds).__next__))
    with as_board(name) as dmd:
        dmd.load([MASKS[0]] * 96)
    ahead = max(it.count("dmd_set_write") for it in trips)
    assert ahead == most if seconds else ahead >= most


def test_a_refused_push_ends_a_stream_whose_iterator_is_waiting(dmd_drm, as_board, name):
    (source := queue.Queue()).put(MASKS[0])
    source.put(MASKS[1])
    with as_board(name) as dmd, warnings.catch_warnings():
        warnings.simplefilter("ignore", dmd_drm.DoseWarning)
        run = dmd.stream((source.get() for _ in range(3)), exposure=[1e-3, 1e-9, 1e-3])
        with pytest.raises(dmd_drm.Refused, match="1 ns"):
            run.wait(PATIENCE)


def test_no_pattern_of_a_stream_gets_into_the_next(dmd_drm, as_board, name):
    with as_board(name) as dmd, warnings.catch_warnings():
        warnings.simplefilter("ignore", dmd_drm.DoseWarning)
        for replace in dmd.stop, lambda: dmd.show(MASKS[2]), lambda: None:
            run = dmd.stream(itertools.repeat(MASKS[0]), exposure=0.05)
            (waiter := threading.Thread(target=run.wait)).start()
            until(lambda: dmd.status().exposures > 2)
            replace()
            dmd.stream(MASKS[1:], exposure=1e-3).wait()
            waiter.join()
            assert np.array_equal([it.light for it in dmd.sim.exposures(-2)], MASKS[1:])
            assert dmd.dose().exposures == 2


def test_times_are_by_this_computers_clock(as_board, name):
    with as_board(name) as dmd:
        dmd.play(MASKS, period=1e-3).wait()
        age = dmd._handle.call("dmd_now") / 1e9 - dmd.sim.exposures()[0].start
        before, times, after = time.monotonic(), dmd.times(), time.monotonic()
    assert before <= times.start[0] + age <= after
    assert np.allclose(np.diff(times.start), 1e-3, atol=1e-7, rtol=0)
    assert all(0 < it < after - before for it in times.doubt)


def test_heads_of_one_link_start_together(dmd_drm, serve, tmp_path, monkeypatch):
    (tmp_path / "ssh").write_text(f"#!/bin/sh\nexec {serve}\n")
    (tmp_path / "ssh").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with dmd_drm.open(f"ssh://b/{SIM}#1", shared=True) as left, \
         dmd_drm.open(f"ssh://b/{SIM}#2", shared=True) as right, \
         dmd_drm.open(f"ssh://c/{SIM}") as far, dmd_drm.open(SIM) as near:
        with dmd_drm.together(left, right):
            runs = [it.play(MASKS, exposure=1e-3) for it in (left, right)]
        for run in runs:
            run.wait()
        assert left.times().start.tolist() == right.times().start.tolist() != []
        for pair in (left, far), (near, left), (left, near):
            with pytest.raises(dmd_drm.Error, match="different computers"), dmd_drm.together(*pair):
                pass
        left.close()
        right.show(MASKS[0])
    assert command_of(right).returncode == 0


@pytest.mark.parametrize("how, cause", [(signal.SIGKILL, "dropped"), (signal.SIGSTOP, "silent")])
def test_a_failed_link_is_told_to_every_thread(dmd_drm, as_board, name, monkeypatch, how, cause):
    monkeypatch.setattr(dmd_drm._pipe, "EXIT_SECONDS", 0.05)
    errors = []

    def wait():
        with pytest.raises(dmd_drm.Disconnected, match=cause) as caught:
            run.wait()
        errors.append(caught.value)

    with as_board(name) as dmd, warnings.catch_warnings():
        warnings.simplefilter("ignore", dmd_drm.DoseWarning)
        run = dmd.stream(itertools.repeat(MASKS[0]), exposure=0.05)
        (waiter := threading.Thread(target=wait)).start()
        command_of(dmd).send_signal(how)
        monkeypatch.setattr(dmd_drm._link, "SILENCE_SECONDS", 0.2 if cause == "silent" else 99)
        wait()
        waiter.join()
        with pytest.raises(dmd_drm.Disconnected, match=cause):
            dmd.show(MASKS[0])
        monkeypatch.setattr(dmd_drm._link, "SILENCE_SECONDS", PATIENCE)
        with dmd_drm.open(name) as again:
            again.show(MASKS[0])
    assert len(errors) == 2
    until(lambda: command_of(dmd).returncode)


def test_closing_raises_a_drop_that_no_call_has(dmd_drm, name):
    with pytest.raises(dmd_drm.Disconnected, match="dropped"), dmd_drm.open(name) as dmd:
        dmd.show(MASKS[0])
        command_of(dmd).kill()
    dmd.close()


def test_heartbeats_go_on_while_c_code_keeps_the_global_lock(dmd_drm, tap):
    with dmd_drm.open(tap.name):
        log = shlex.quote(str(tap.log))
        grown = f"n=$(wc -c <{log}); until [ $(wc -c <{log}) -ge $((n + 24)) ]; do sleep .05; done"
        assert ctypes.PyDLL(None).system(shlex.join(["timeout", "60", "sh", "-c", grown]).encode()
                                         ) == 0
    assert tap.messages().count(("", 0)) >= 3


def test_an_application_with_no_python_to_start_has_heartbeats(dmd_drm, tap, monkeypatch):
    monkeypatch.setattr(sys, "executable", "/opt/Microscope")
    with dmd_drm.open(tap.name) as dmd:
        dmd.play(MASKS, exposure=1e-3).wait()
        until(lambda: tap.log.read_bytes().endswith(bytes(64)))
    assert ("", 0) in tap.messages()


def test_finish_is_asked_for(dmd_drm, name, monkeypatch):
    asked, request = [], dmd_drm._wire.request
    monkeypatch.setattr(dmd_drm._wire, "request", lambda *it: asked.append(it) or request(*it))
    for finish in False, True, 2.5:
        dmd_drm.open(name, finish=finish).close()
    assert [it[3][1] for it in asked if it[2] == "link_finish"] == [86400 * 10 ** 9, 25 * 10 ** 8]
    for finish in -1, math.nan:
        with pytest.raises(dmd_drm.Refused, match="finish"):
            dmd_drm.open(name, finish=finish)


def test_the_collector_may_free_a_set_in_the_thread_that_reads(dmd_drm, name, monkeypatch):
    with dmd_drm.open(name) as dmd:
        sets, reply = [dmd.load(MASKS[:1])], dmd_drm._wire.reply
        monkeypatch.setattr(dmd_drm._wire, "reply", lambda body: sets.clear() or reply(body))
        dmd.status()
        until(lambda: len(dmd._handle.library._depths) == 1)


def test_a_forgotten_dmd_is_closed_at_once_even_after_errors(dmd_drm, as_board, name):
    gc.disable()
    try:
        command = command_of(dmd := as_board(name))
        masks = dmd.load(MASKS)
        dmd.play(masks, exposure=0.01).wait()
        with contextlib.suppress(dmd_drm.Refused):
            dmd.play(masks, exposure=1e-9)
        masks.show(0)
        del dmd, masks
        assert command.returncode == 0
    finally:
        gc.enable()


def script(dmd_drm, name, text):
    """A process with a group of its own, to which the link's command belongs."""
    start = """\
        import os, signal, sys, threading, time, numpy as np, dmd_drm
        signal.signal(signal.SIGINT, signal.default_int_handler)
        dmd_drm._link.SILENCE_SECONDS = dmd_drm._link.GREETING_SECONDS = 120
        dmd = dmd_drm.open(sys.argv[1])
        mask = np.tri(*dmd.shape, dtype=bool)
        """
    return subprocess.run(
        [sys.executable, "-c", textwrap.dedent(start) + textwrap.dedent(text), name],
        env=os.environ | {"PYTHONPATH": str(Path(dmd_drm.__file__).parents[1])}, text=True,
        capture_output=True, timeout=PATIENCE, start_new_session=True)


def test_ctrl_c_fork_and_exit(dmd_drm, tap):
    done = script(dmd_drm, tap.name, """
        link = dmd._handle.library.link
        send = link.send

        def interrupt(name, *arguments):
            request = send(name, *arguments)
            if name == "dmd_show_pixels":
                os.killpg(0, signal.SIGINT)
            return request

        link.send = interrupt
        try:
            dmd.show(mask * np.uint8(99))
        except KeyboardInterrupt:
            print("Ctrl-C left", dmd.status().sequence, flush=True)
        link.send = send

        dmd.play(mask, exposure=1, trigger_in=True)
        if not os.fork():
            try:
                dmd.stop()
            except dmd_drm.Error as error:
                print(error)
            with dmd_drm.open(sys.argv[1].replace("requests", "own")):
                sys.exit()
        os.wait()
        print("the child left", dmd.status().sequence)
        """)
    assert done.stdout.splitlines() == [
        "Ctrl-C left none", "the DMD belongs to the process that opened it, not to its child",
        "the child left waiting"], done.stderr
    assert done.returncode == 0 and done.stderr.count("Warning") == done.stderr.count("Dose") == 1
    assert [name for name, _ in tap.messages() if name][-1] == "dmd_close"


def test_a_child_does_not_keep_its_dead_parents_link(dmd_drm, serve, tmp_path):
    ended = tmp_path / "ended"
    done = script(dmd_drm, shell(f"{serve} --device {SIM}; touch {shlex.quote(str(ended))}"), f"""
        dmd.show(mask)
        if os.fork():
            os.kill(os.getpid(), signal.SIGKILL)
        for _ in range(6000):
            if os.path.exists({str(ended)!r}):
                sys.exit("the server has ended")
            time.sleep(0.01)
        """)
    assert done.stderr == "the server has ended\n"


def test_it_needs_nothing_that_windows_lacks(pure_site, name):
    output = python_alone(pure_site, """
        import sys, warnings, numpy as np
        sys.path.append(sys.argv[2])
        import not_posix
        d = not_posix.import_dmd_drm()
        d._link.SILENCE_SECONDS = d._link.GREETING_SECONDS = 120
        mask = np.tri(768, 1024, dtype=bool)
        warnings.simplefilter("ignore", d.DoseWarning)
        for d._library.DMD_SIMULATED in d._library.DMD_SIMULATED, 0:
            with d.open(sys.argv[1]) as dmd:
                dmd.load([mask]).show(0)
                dmd.stream([mask] * 3, exposure=1e-3).wait()
                print(len(dmd.times().start), d.find(sys.argv[1])[0].part)
                for call in (lambda: dmd.play(mask, exposure=1e-3, trigger_in=True).wait(0.001),
                             lambda: dmd._handle.call("dmd_wait", 0),
                             lambda: dmd.plan(1, period=1e-9), lambda: d.open("sim:dlp7000"),
                             lambda: d.open("exec:false")):
                    try:
                        call()
                    except d.Error as error:
                        print(type(error).__name__, error.errno)
        """, name, str(Path(__file__).parent), path=os.environ["PATH"])
    assert output.splitlines() == ["3 DLP7000", "Timeout 10060", "Timeout 10060", "Refused 22",
                                   "Error 40", "Disconnected 10057"] * 2
