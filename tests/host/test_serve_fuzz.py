# SPDX-License-Identifier: GPL-2.0-only
"""Fuzzes dmdctl serve, under the sanitizers and on the simulator. SERVE_CASES=200000 is a campaign.

Requests begin as good ones and are then damaged. Each is answered before the next is sent, and the
simulator has its own clock, so a seed always gives the same exchange.
"""

import collections
import contextlib
import random
import struct
import subprocess
import zlib
from errno import EBADF, EPROTO

import pytest

import long_sets
from harness import TOP
from host.serve_client import (CUE, ENDLESS, HELLO, HOLD, LOOK, MS, WAIT, Client, body, entry,
                               message, options, shape, value, window)
from host.test_serve import COLUMNS, ROWS, long_run, serve

EDGES = [0, 1, 2, 7, 8, 13, 255, 4096, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1, 2 ** 32, 2 ** 61,
         2 ** 63 - 1, 2 ** 63, 2 ** 64 - 8, 2 ** 64 - 1]
# The arguments of each call, as methods of Fuzzer
CALLS = {
    "dmd_open": "name flags", "dmd_open_part": "part minus", "dmd_find": "name null small",
    "dmd_part_name": "small", "dmd_get_dose": "dmd bit", "dmd_set_new": "dmd shape",
    "dmd_set_new_within": "dmd shape options minus", "dmd_set_write": "set bit pixels",
    "dmd_set_window": "set window mask", "dmd_set_read": "set bit image",
    "dmd_fit_window": "window image image", "dmd_guess_depth": "real bit real small",
    "dmd_plan": "dmd shape entries options", "dmd_get_timeline": "dmd small",
    "dmd_load": "set options", "dmd_play": "set entries options",
    "dmd_queue": "set entries options", "dmd_show": "set entry options",
    "dmd_show_pixels": "dmd depth pixels entry options",
    "dmd_show_window": "dmd depth window mask pixels entry options",
    "dmd_start_together": "dmds", "dmd_wait": "dmd timeout", "dmd_pause": "dmd small timeout",
    "dmd_stop_at": "dmd small timeout", "dmd_get_times": "dmd bit small small",
    "dmd_wait_exposure": "dmd small bit timeout", "dmd_set_dead_man": "dmd time",
    "dmd_end_light": "device", "dmd_rearm": "device", "dmd_stream_begin": "dmd shape options",
    "dmd_stream_window": "dmd window mask", "dmd_stream_push": "dmd pixels entries timeout",
    "dmd_stream_deepen": "dmd depth timeout", "dmd_stream_flush": "dmd timeout",
    "dmd_stream_finish": "dmd timeout", "dmd_find_mode": "dmd zero zero real",
    "dmd_video_new": "dmd mode", "dmd_video_show": "set zero",
    "dmd_use_picture_mode": "dmd picture",
    "dmd_shares_for_white": "balance white white", "dmd_use_shares": "dmd shares",
    "dmd_sleep": "dmd timeout small", "dmd_sim_trigger": "dmd small time zero zero",
    "dmd_sim_level": "dmd bit time", "dmd_sim_exposures": "dmd bit small",
    "dmd_sim_light": "dmd bit zero mirrors", "dmd_sim_set_surroundings": "dmd surroundings",
    "link_poll": "fd timeout", "link_cancel": "small", "link_finish": "dmd time",
    "dmd_set_in_pieces": "set", "dmd_set_free": "set",
    **dict.fromkeys("dmd_close dmd_get_info dmd_get_status dmd_get_light_limit dmd_trigger "
                    "dmd_get_fd dmd_stop dmd_feed_queue dmd_resume dmd_get_exposure_fd dmd_renew "
                    "dmd_get_balance dmd_now dmd_sim_count dmd_sim_get_surroundings".split(),
                    "dmd")}
OFTEN = [*CALLS, *["dmd_set_write", "dmd_stream_begin", "dmd_play"] * 2]
STREAMING = [it for it in CALLS if "stream" in it and "begin" not in it] + ["dmd_stream_push"] * 5


class Timeout(int):
    """It is never damaged, since the test would then wait for ages."""


class Fuzzer:
    def __init__(self, client, seed):
        self.client, self.random = client, random.Random(seed)
        self.dmds, self.sets, self.owners, self.outputs = [], [], {}, {}
        self.stream = []  # The handle that has just begun one, once for each call to come
        self.results = collections.defaultdict(collections.Counter)
        self.transcript, self.driving = [], set()

    def argument(self, kind):
        pick = self.random.choice
        if kind == "pixels":
            # Just enough for some shape, or a little less
            columns, rows = pick([(COLUMNS, ROWS), (COLUMNS, ROWS), (16, 4), (13, 5)])
            kind, bits = pick([(0, 1), (0, 1), (0, 1), (0, 8), (1, 8), (2, 16), (0, 32)])
            return [b"\1" * (-(-columns * bits // 8) * rows - pick([0, 0, 0, 1])), 0, kind]
        if kind == "entries":
            count = pick([1, 1, 2, 5])
            return [b"".join(self.argument("entry")[0] for _ in range(count)), count]
        if kind == "dmds":
            dmds = self.random.sample(self.dmds, min(len(self.dmds), pick([1, 2])))
            return [b"".join(map(value, dmds)), len(dmds)]
        return [{
            "dmd": lambda: pick(self.drivers() * 6 + self.dmds or [0]),
            "set": lambda: pick(self.sets or [0]),
            "fd": lambda: self.outputs.get("dmd_get_fd", 0),
            "name": lambda: pick(["sim:dlp7000", "sim:dlp7000#1", "sim:dlp7000,constant#2", ""]),
            "part": lambda: pick(["dlp7000", "dlp470te,constant"]),
            "picture": lambda: pick([None, "smooth", "full"]),
            "null": lambda: None, "zero": lambda: 0, "minus": lambda: -1,
            "bit": lambda: pick([0, 0, 1]), "small": lambda: pick([0, 0, 1, 2, 3]),
            "flags": lambda: pick([0, 0, 0, 1, 1, 2]),
            "depth": lambda: pick([1, 1, 1, 8, 12]), "real": lambda: pick([0.0, 60.0, 255.0]),
            "time": lambda: pick([0, MS, 200 * MS]), "white": lambda: 320000,
            "timeout": lambda: Timeout(pick([0, 0, MS, 30 * MS])),
            "image": lambda: ROWS * COLUMNS // 8, "mirrors": lambda: ROWS * COLUMNS,
            "shape": lambda: shape(pick([1, 2]), pick([1, 1, 1, 4, 9]), 0, pick([0] * 9 + [1])),
            "options": lambda: pick([None, options(), options(0, 2), options(CUE), options(4),
                                     options(ENDLESS)]),
            "entry": lambda: entry(pick([MS, 5 * MS]), 0, pick([0, 0, 1, 4, WAIT, HOLD])),
            "window": lambda: window(*pick([(16, 4), (13, 5, 2), (0, 0, 64)])),
            "mask": lambda: pick([None] * 7 + [bytes(2 * ROWS * COLUMNS)]),
            "shares": lambda: pick([None, struct.pack("<3I", 300000, 400000, 300000)]),
            "device": lambda: self.outputs.get("dmd_find", b"")[:512],
            "mode": lambda: self.outputs.get("dmd_find_mode"),
            "balance": lambda: self.outputs.get("dmd_get_balance"),
            "surroundings": lambda: self.outputs.get("dmd_sim_get_surroundings"),
        }[kind]()]

    def drivers(self):
        return [it for it in self.dmds if it in self.driving][:2]

    def damage(self, it):
        pick = self.random.choice
        if isinstance(it, Timeout):
            return it
        if isinstance(it, str):  # No name may lead away from the simulator.
            return it and it + pick(["\0", "%n", "#", ",", "\xe9", "x" * 5000])
        if not isinstance(it, bytes) or len(it) < 4:
            return pick(EDGES + self.dmds + self.sets)
        at = self.random.randrange(min(len(it), 80) // 4) * 4
        return pick([None, b"", it[:-1], it + b"\0", it * 2, it[:len(it) // 2],
                     *[it[:at] + value(pick(EDGES))[:4] + it[at + 4:]] * 10])

    def step(self):
        pick = self.random.choice
        name = pick(STREAMING if self.stream else OFTEN)
        if not (self.drivers() and self.sets) and pick([0, 1]):
            name = "dmd_set_new" if self.drivers() else "dmd_open"
        arguments = [it for kind in CALLS[name].split() for it in self.argument(kind)]
        if self.stream and name in STREAMING:
            arguments[0] = self.stream.pop()
        for _ in range(pick([0, 0, 0, 1, 1, 2])):
            at = self.random.randrange(len(arguments))
            arguments[at] = self.damage(arguments[at])
        data = body(name, *arguments, chain=pick([0] * 9 + [self.random.randrange(200)]))
        if self.random.random() < 0.05:
            cut = self.random.randrange(len(data) // 8 + 1) * 8
            data = pick([data[:cut], data + value(pick(EDGES)),
                         data[:8] + value(pick(EDGES)) + data[16:], self.random.randbytes(64)])

        self.client.write(message(tag := next(self.client.tags), data))
        reply = self.client.receive(tag)
        self.client.replies.clear()
        assert reply.result >= 0 or (reply.sentence and not reply.output), (name, reply)
        self.results[name][min(reply.result, 0)] += 1
        sentence = reply.sentence.replace(f"process {self.client.process.pid}", "")
        self.transcript.append((name, reply._replace(sentence=sentence,
                                                     output=zlib.crc32(reply.output))))
        if reply.result >= 0:
            self.learn(name, arguments, reply)

    def learn(self, name, arguments, reply):
        first = arguments[0]
        if name == "dmd_open" and arguments[1] != LOOK:
            self.driving.add(reply.result)
        self.outputs[name] = reply.output or (reply.result if "fd" in name else b"")
        if name == "dmd_stream_begin":
            self.stream = [first] * 8
        elif name.startswith("dmd_open"):
            self.dmds.append(reply.result)
        elif "_new" in name:
            self.sets.append(reply.result)
            self.owners[reply.result] = first
        elif name == "dmd_set_free":
            self.sets.remove(first)
        elif name == "dmd_close":
            self.forget(first)
        # So that the memory stays small
        if len(self.sets) > 4:
            self.client.call("dmd_set_free", self.sets.pop(0))
        if len(self.dmds) > 3:
            self.client.call("dmd_close", oldest := self.dmds[0])
            self.forget(oldest)

    def forget(self, dmd):
        self.dmds.remove(dmd)
        self.sets = [it for it in self.sets if self.owners[it] != dmd]


def fuzz(seed, cases, start=serve):
    with start() as client:
        assert set(client.greeting[3].split()) == set(CALLS)
        fuzzer = Fuzzer(client, seed)
        for _ in range(cases):
            fuzzer.step()
        assert client.end() == (0, "")
    return fuzzer


def test_damaged_requests_each_get_an_answer():
    results = collections.defaultdict(collections.Counter)
    for seed in range(long_sets.size(3000, 60000, "SERVE_CASES") // 1500):
        print("seed", seed)
        for name, counts in fuzz(seed, 1500).results.items():
            results[name] += counts
    # The damage did not keep it from getting past the parser.
    assert [name for name in CALLS if not set(results[name]) - {-EPROTO, -EBADF}] == []
    assert len([name for name in CALLS if results[name][0]]) > 0.9 * len(CALLS)
    assert sum(it[-EPROTO] for it in results.values()) > 100


def test_a_seed_gives_the_same_exchange():
    assert fuzz(1000, 150).transcript == fuzz(1000, 150).transcript


@long_run
@pytest.mark.emulated
def test_a_32_bit_server_gives_the_same_bytes(tmp_path):
    compiler, dmdctl = "arm-linux-gnueabihf-gcc", TOP / "tools/dmdctl"
    subprocess.run(["make", "-sC", TOP / "tools/libdmd", f"O={tmp_path}", f"CC={compiler}",
                    "CFLAGS=-O1 -Werror", "LIBDRM=no", tmp_path / "libdmd.a"], check=True)
    (tmp_path / "main.c").write_text(
        '#include "serve/link.h"\n'
        'int main(void) { return link_serve("sim:dlp7000", 3600 * NS_PER_S); }\n')
    release = (dmdctl / "VERSION").read_text().strip()
    subprocess.run([compiler, "-O2", "-Wall", "-Werror", "-static", "-D_GNU_SOURCE",
                    f'-DVERSION="{release}"', "-iquote", dmdctl, f"-I{TOP / 'tools/libdmd'}",
                    "main.c", *dmdctl.glob("serve/*.c"), *dmdctl.glob("base/*.c"), "libdmd.a",
                    "-lm", "-pthread", "-o", "serve"], cwd=tmp_path, check=True)
    narrow = fuzz(0, 1500, lambda: Client("qemu-arm", tmp_path / "serve"))
    assert narrow.transcript == fuzz(0, 1500).transcript


def test_damaged_bytes_end_the_link_in_good_order():
    good = HELLO + b"".join(message(tag, it) for tag, it in enumerate([
        body("dmd_part_name", 0), b"", body("dmd_fit_window", window(8, 8), 64, 64),
        body("dmd_guess_depth", 1.0, 1, 0.0, 0, chain=3)], 1))
    statuses = set()
    for seed in range(long_sets.size(12, 600)):
        chance, data = random.Random(seed), bytearray(good)
        for _ in range(chance.randrange(3)):
            at = chance.randrange(len(data))
            data[at:at + chance.randrange(3)] = chance.randbytes(chance.randrange(3))
        with serve(hello=b"") as client:
            with contextlib.suppress(BrokenPipeError):
                client.write(data)
            status, words = client.end()
        assert (status, words.count("\n")) in [(0, 0), (1, 1)], (seed, words)
        statuses.add(status)
    assert statuses == {0, 1}
