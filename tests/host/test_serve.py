# SPDX-License-Identifier: GPL-2.0-only
"""dmdctl serve against its page, on the simulator."""

import contextlib
import os
import pty
import re
import struct
import subprocess
import time
from errno import (E2BIG, EBADF, EBUSY, ECANCELED, EINVAL, EMFILE, ENODEV, EOPNOTSUPP, EPROTO,
                   ETIMEDOUT)

import numpy as np
import pytest

import long_sets
from host.dmdctl_build import ENVIRONMENT, TOP, build, refusal
from host.serve_client import (CUE, ENDLESS, FOREVER, HEARTBEAT, HELLO, LOOK, MS, RAW, SECOND, U8,
                               U16, WAIT, Client, body, entry, message, options, shape, value,
                               window)

PAGE = (TOP / "Documentation/protocol.rst").read_text()
ROWS, COLUMNS = 768, 1024
WHITE = b"\xff" * (ROWS * COLUMNS // 8)
# The simulator takes such a wait a piece at a time, as a board takes every wait.
AGES = 2 ** 62
long_run = pytest.mark.skipif(not long_sets.FULL, reason="a long set")


def serve(silence="1h", **more):
    return Client(build() / "dmdctl", "serve", "--device", "sim:dlp7000", "--silence", silence,
                  env=ENVIRONMENT | {"ASAN_OPTIONS": "exitcode=99"}, **more)


@pytest.fixture
def client():
    with serve() as client:
        yield client
        assert client.end() == (0, "")


@pytest.fixture
def dmd(client):
    return client.call("dmd_open", None, 0)


def white_set(client, dmd):
    patterns = client.call("dmd_set_new", dmd, shape())
    client.call("dmd_set_write", patterns, 0, WHITE, 0, RAW)
    return patterns


def light(client, dmd, index):
    reply = client.ask("dmd_sim_light", dmd, index, 0, ROWS * COLUMNS)
    return np.frombuffer(reply.output, "<f4").reshape(ROWS, COLUMNS)


def test_the_worked_exchange_byte_for_byte():
    lines = re.findall(r"^    ([<>])((?: [0-9a-f]{2})+)(?:  |$)", PAGE, re.M)
    assert len(lines) == len(re.findall(r"^    [<>]", PAGE, re.M)) > 40
    with serve(hello=b"") as client:
        come = b""
        for way, text in lines:
            data = bytes.fromhex(text)
            if way == ">":
                assert come == b""
                client.write(data)
            else:
                come = come or client.read()
                assert come[:len(data)] == data
                come = come[len(data):]
        assert come == b"" and client.end() == (0, "")


def test_the_greeting_has_the_calls_of_the_page_and_of_the_python_module(client):
    release = (TOP / "tools/dmdctl/VERSION").read_text()
    assert client.greeting[:3] == ["\n", HELLO.decode(), release]
    calls = client.greeting[3].split()
    table = PAGE.partition("In this table")[2].partition("``link_poll`` takes")[0]
    assert sorted(calls) == sorted(re.findall(r"^((?:dmd|link)_\w+)", table, re.M))

    source = (TOP / "python/dmd_drm/_library.py").read_text()
    wanted = set(re.findall(r'^    "(dmd_\w+)": \(', source, re.M))
    assert wanted - set(calls) == {"dmd_error", "dmd_take_warning"}


def test_a_later_release_s_call_is_refused_and_the_link_goes_on(client):
    reply = client.ask("dmd_teleport", 1, b"2")
    assert reply.result == -EOPNOTSUPP and reply.sentence.endswith("has no call dmd_teleport")
    assert client.ask("dmd_part_name", 0).output.startswith(b"DLP")
    assert client.ask("dmd_part_name", 5)[::4] == (0, b"")


@pytest.mark.parametrize("hello, more, words", [
    (b"dmd-link 2\n", b"", "greeting is 'dmd-link 2', and not 'dmd-link 1'"),
    (b"dmd-link 1\r\n", b"", "greeting is 'dmd-link 1?'"),
    (b"x" * 100, b"", "greeting is 'xxx"),
    (HELLO, struct.pack("<II", (64 << 20) + 8, 1), "the limit is 67108864"),
    (HELLO, struct.pack("<II", 12, 1), "no multiple of 8"),
    (HELLO, message(0, bytes(8)), "tag 0"),
], ids=range(6))
def test_broken_framing_ends_the_link_with_its_cause(hello, more, words):
    with serve(hello=hello + more) as client:
        last = client.receive(0)
        assert last.result == -EPROTO and words in last.sentence
        assert client.end() == (1, f"dmdctl: {last.sentence}\n")


@pytest.mark.parametrize("count, size, words", [
    (4097, 0, "4096 requests"), pytest.param(3, 43 << 20, "134217728 bytes", marks=long_run)])
def test_too_much_that_is_unanswered_ends_the_link(count, size, words):
    with serve() as client:
        dmd = client.call("dmd_open", None, 0)
        client.send("dmd_sleep", dmd, AGES, 0, chain=1)
        with contextlib.suppress(BrokenPipeError):
            for _ in range(count):
                client.send("dmd_set_write", 0, 0, bytes(size), 0, RAW, chain=1)
        assert words in client.receive(0).sentence and client.process.wait(120) == 1


def test_half_a_message_is_not_carried_out():
    with serve() as client:
        client.write(message(1, body("dmd_open", None, 0))[:-1])
        assert client.end() == (1, "dmdctl: the input has ended in the middle of a message\n")


def test_a_terminal_and_a_wrong_silence_are_refused():
    master, terminal = pty.openpty()
    run = subprocess.run([build() / "dmdctl", "serve"], stdin=terminal, capture_output=True,
                         env=ENVIRONMENT, timeout=120)
    os.close(master)
    os.close(terminal)
    assert (run.returncode, run.stdout) == (1, b"") and b"with ssh, use -T" in run.stderr
    assert "at least 100 ms" in refusal("dmdctl", "serve", "--silence", "99ms")


def test_no_length_handle_or_count_is_trusted(client, dmd):
    patterns = white_set(client, dmd)
    for error, words, *request in [
            (EPROTO, "too short", "dmd_open", None),
            (EPROTO, "too long", "dmd_open", None, 0, 0),
            (EPROTO, "too short", "dmd_open", 2 ** 63, 0),
            (EPROTO, "32 bits", "dmd_get_dose", dmd, 2 ** 32),
            (EPROTO, "32 bits", "dmd_sim_level", dmd, 2 ** 31, 0),
            (EPROTO, "cannot be NULL", "dmd_set_new", dmd, None),
            (EPROTO, "has 31 bytes; a record takes 32", "dmd_set_new", dmd, bytes(31)),
            (EPROTO, "counts too many", "dmd_play", patterns, entry(), 2, None),
            (EPROTO, "counts too many", "dmd_start_together", value(dmd), 2),
            (EPROTO, "has 0 bytes", "dmd_show", patterns, b"", None),
            (EINVAL, "NUL", "dmd_open", "sim:dlp7000\0", 0),
            (EINVAL, "the limit is 4095", "dmd_open", "x" * 4096, 0),
            (EBADF, "DMD is closed", "dmd_stop", patterns),
            (EBADF, "DMD is closed", "dmd_stop", 0),
            (EBADF, "DMD is closed", "dmd_start_together", value(0), 1),
            (EBADF, "DMD is closed", "link_poll", 0, 0),
            (EBADF, "patterns are closed", "dmd_load", dmd, None),
            (E2BIG, "the limit is", "dmd_get_times", dmd, 0, 0, 2 ** 60),
            (ENODEV, "no DMD", "dmd_end_light", b"x" * 512),
            (EINVAL, "no pixels", "dmd_stream_push", dmd, None, 0, RAW, entry(), 1, 0),
            (EINVAL, "the mask has 8 bytes", "dmd_set_window", patterns, window(1, 1), bytes(8))]:
        reply = client.ask(*request)
        assert reply.result == -error and words in reply.sentence, request[0]

    client.call("dmd_close", dmd)
    assert client.call("dmd_open", None, 0) > patterns
    assert client.ask("dmd_load", patterns, None).result == -EBADF


@pytest.mark.parametrize("depth, flags, kind, bits", [
    (1, 0, RAW, 1), (1, 0, U8, 8), (1, 0, U16, 16), (8, 0, RAW, 8), (9, 0, RAW, 16),
    (12, 0, U8, 8), (8, 1, RAW, 32)])
def test_pixels_must_reach_the_last_row_and_need_go_no_further(client, dmd, depth, flags, kind,
                                                               bits):
    patterns = client.call("dmd_set_new", dmd, shape(1, depth, 0, flags))
    client.call("dmd_stream_begin", dmd, shape(0, depth if flags else 1, 0, flags), None)
    client.call("dmd_stream_deepen", dmd, depth, 0)
    exposure = entry(10 * MS)
    for columns, rows, gap in (COLUMNS, ROWS, 0), (13, 5, 0), (13, 5, 3):
        place = window(columns, rows) if rows < ROWS else None
        if place:
            client.call("dmd_set_window", patterns, place, None)
            client.call("dmd_stream_window", dmd, place, None)
        row = -(-columns * bits // 8)
        for missing in 1, 0:
            pixels = bytes((row + gap) * rows - gap - missing), gap and row + gap, kind
            replies = [client.ask("dmd_set_write", patterns, 0, *pixels),
                       client.ask("dmd_stream_push", dmd, *pixels, exposure, 1, FOREVER)]
            if not flags:  # As a test only, which leaves the stream open
                replies.append(client.ask("dmd_show_window", dmd, depth, place, None, *pixels,
                                          exposure, options(0x800)))
            for it in replies:
                assert (it.result, it.sentence[:15]) == ((-EINVAL, "the pixels have") if missing
                                                         else (0, ""))


def test_handles_and_sets_have_their_limits(client, dmd):
    results = [client.ask("dmd_open_part", "dlp7000", -1).result for _ in range(16)]
    assert min(results[:15]) > 0 and results[15] == -EMFILE
    if long_sets.FULL:
        results = [client.ask("dmd_set_new", dmd, shape()).result for _ in range(4097)]
        assert min(results[:-1]) > 0 and results[-1] == -EMFILE


def test_an_error_has_its_cause_and_a_warning_rides_on_the_reply(client, dmd):
    assert client.ask("dmd_open", "sim:dlp7000", 0)[:2] == (-EBUSY, 1)
    # The trigger output cannot follow a light that is held for this long.
    client.call("dmd_show", white_set(client, dmd), entry(0, flags=4 | 8), None)
    client.call("dmd_sleep", dmd, 60 * SECOND, 0)
    assert "pulse ended before" in client.ask("dmd_get_status", dmd).warning
    assert client.ask("dmd_get_status", dmd).warning == ""


def test_a_wait_lets_later_calls_pass_but_not_its_own_chain(client, dmd):
    client.call("dmd_play", white_set(client, dmd), entry(flags=WAIT), 1, None)
    assert client.ask("dmd_wait", dmd, 0).result == -ETIMEDOUT
    before = client.call("dmd_now", dmd)
    assert client.ask("dmd_wait", dmd, 2500 * MS).result == -ETIMEDOUT
    assert client.call("dmd_now", dmd) - before == 2500 * MS

    wait, after = client.send("dmd_wait", dmd, AGES, chain=7), client.send("dmd_now", dmd, chain=7)
    assert client.status(dmd) == ("none", "waiting", 0)
    assert not {wait, after} & set(client.replies)
    client.call("dmd_trigger", dmd)
    assert client.receive(after).result > 0 and list(client.replies)[-2:] == [wait, after]
    assert client.receive(wait).result == 0 and client.status(dmd) == ("none", "done", 1)


def pushes(client, dmd, images, chain, flags=0):
    return [client.send("dmd_stream_push", dmd, it, 0, RAW, entry(flags=flags), 1, AGES,
                        chain=chain) for it in images]


def test_a_pipelined_stream_keeps_its_order_and_ends_at_its_first_error(client, dmd):
    bits = np.random.default_rng(1).integers(0, 256, (9, ROWS, COLUMNS // 8), np.uint8)
    client.call("dmd_stream_begin", dmd, shape(2), None)
    tags = pushes(client, dmd, [*map(bytes, bits), b"short", WHITE], chain=1)
    assert [client.receive(it).result for it in tags] == [0] * 9 + [-EINVAL, -ECANCELED]
    assert client.receive(pushes(client, dmd, [WHITE], chain=1)[0]).result == -ECANCELED
    client.call("dmd_wait", dmd, FOREVER)
    assert client.status(dmd) == ("none", "done", 9)
    for index, it in enumerate(bits):
        assert np.array_equal(light(client, dmd, index) > 0, np.unpackbits(it, 1))


@pytest.mark.parametrize("name", ["dmd_stop", "dmd_stream_begin", "link_cancel", "dmd_close"])
def test_a_stop_passes_pushes_that_have_no_room(client, dmd, name):
    client.call("dmd_stream_begin", dmd, shape(1), None)
    tags = pushes(client, dmd, [WHITE] * 8, chain=5, flags=WAIT)
    assert client.status(dmd)[1] == "waiting"
    client.call(name, *{"dmd_stream_begin": (dmd, shape(), None), "link_cancel": (5,)}.get(
        name, (dmd,)))
    assert [client.receive(it).result for it in tags] == [0] * 3 + [-ECANCELED] * 5


def test_two_heads_start_together_on_one_link(client):
    heads = [client.call("dmd_open", f"sim:dlp7000#{number}", 0) for number in (1, 2)]
    for dmd in heads:
        client.call("dmd_play", white_set(client, dmd), entry(), 1, options(CUE))
        client.call("dmd_sleep", dmd, MS, 0)
    client.call("dmd_start_together", b"".join(map(value, heads)), 2)
    starts = []
    for dmd in heads:
        client.call("dmd_wait", dmd, FOREVER)
        starts.append(client.ask("dmd_get_times", dmd, 0, 0, 5).output)
    assert len(starts[0]) == 16 and starts[0][:8] == starts[1][:8]


def test_a_record_from_the_wire_only_names_the_dmd(client, dmd):
    client.call("dmd_show", white_set(client, dmd), None, None)
    found = client.ask("dmd_find", None, None, 4)
    assert (found.result, len(found.output)) == (1, 512)
    client.call("dmd_end_light", found.output[:64] + b"/" * 448)
    assert client.status(dmd)[0] == "stopped"


def silence(client):
    """It counts the server's heartbeats, so a slow machine only takes longer."""
    for _ in range(4):
        assert client.process.stdout.read(8) == HEARTBEAT


def test_silence_ends_the_light_but_not_the_link_nor_a_sequence_that_may_finish():
    with serve("100ms") as client:
        heads = [client.call("dmd_open", f"sim:dlp7000#{number}", 0) for number in range(1, 6)]
        watcher = client.call("dmd_open", "sim:dlp7000#1", LOOK)
        plain, finite, endless, shown, idle = heads
        sets = {dmd: white_set(client, dmd) for dmd in heads}
        for dmd in finite, endless, shown:
            client.call("link_finish", dmd, 100 * SECOND)
        client.call("dmd_play", sets[plain], entry(SECOND), 1, None)
        client.call("dmd_play", sets[finite], entry(SECOND), 1, None)
        client.call("dmd_play", sets[endless], entry(SECOND), 1, options(ENDLESS))
        client.call("dmd_show", sets[shown], None, None)
        silence(client)

        for dmd in plain, endless, shown:
            assert "fell silent" in client.ask("dmd_get_info", dmd).warning
            assert client.ask("dmd_get_info", dmd).warning == ""
            assert client.status(dmd) == ("none", "none", 0 if dmd != shown else 1)
            assert client.ask("dmd_wait", dmd, 0).result == -ECANCELED
        assert client.status(watcher)[1] != "running"
        assert client.ask("dmd_wait", idle, 0)[:4] == (0, 0, "", "")
        assert client.ask("dmd_wait", finite, FOREVER)[:4] == (0, 0, "", "")
        assert client.status(finite) == ("none", "done", 1)

        client.call("link_finish", plain, SECOND)
        client.call("dmd_play", sets[plain], entry(), 1, None)
        client.call("dmd_wait", plain, FOREVER)


@long_run
def test_a_link_that_stays_silent_is_given_up():
    with serve("100ms") as client:
        began = time.monotonic()
        client.call("dmd_open", None, 0)
        assert client.receive(0)[::2][:2] == (-ETIMEDOUT, "the link has been silent for 10 s")
        assert client.process.wait(120) == 1 and time.monotonic() - began > 10
