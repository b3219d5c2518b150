# SPDX-License-Identifier: GPL-2.0-only
"""A client of the remote protocol as release 1.2.0 had it, which makes every call.

"link.py COMMAND..." starts a server with that command, and drives its simulator.
"""

import struct
import subprocess
import sys

EINVAL, EBADF, ETIMEDOUT, ECANCELED = 22, 9, 110, 125
MS, SECOND = 10 ** 6, 10 ** 9
RAW, U8 = 0, 1
WAIT, CUE, SHARED = 0x2, 0x2000, 0x1
BAR = (b"\xff" + bytes(127)) * 768
SHAPE = struct.pack("<II24x", 1, 1)
# One pixel, as the 8 by 8 mirrors at the top left
WINDOW = struct.pack("<III52x", 1, 1, 8)

Value = int | float | bytes | None


def entry(flags: int = 0) -> bytes:
    return struct.pack("<Q24xIHH8x", 2 * MS, flags, 0xffff, 7)


def options(flags: int = 0, repeat: int = 0) -> bytes:
    return struct.pack("<II56x", flags, repeat)


def encode(value: Value) -> bytes:
    if isinstance(value, bytes):
        return struct.pack("<q", len(value)) + value + bytes(-len(value) % 8)
    return struct.pack("<d" if isinstance(value, float) else "<q", -1 if value is None else value)


class Link:
    def __init__(self, command: list[str]) -> None:
        self.server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.server.stdin and self.server.stdout
        self.requests, self.replies, self.tag = self.server.stdin, self.server.stdout, 0
        self.requests.write(b"dmd-link 1\n")
        hello = next(it for it in self.replies if it.startswith(b"dmd-link "))
        assert b"1" in hello.split() and self.replies.readline()
        self.offered = self.replies.readline().decode().split()

    def ask(self, name: str, *values: Value, chain: int = 0) -> tuple[int, bytes]:
        """What the call returned, and its output"""
        assert name in self.offered, name
        self.tag += 1
        body = encode(chain) + encode(name.encode()) + b"".join(map(encode, values))
        self.requests.write(bytes(8) + struct.pack("<II", len(body), self.tag) + body)
        self.requests.flush()
        while (header := struct.unpack("<II", self.replies.read(8))) == (0, 0):
            pass
        reply, at = self.replies.read(header[0]), 16
        assert header[1] == self.tag, reply
        self.texts = []
        for _ in range(3):
            size = max(struct.unpack_from("<q", reply, at)[0], 0)
            self.texts.append(reply[at + 8:at + 8 + size])
            at += 8 + size + -size % 8
        return struct.unpack_from("<q", reply)[0], self.texts[2]

    def number(self, name: str, *values: Value) -> int:
        result = self.ask(name, *values)[0]
        assert result >= 0, (name, result, self.texts[0])
        return result

    def output(self, size: int, name: str, *values: Value) -> bytes:
        self.number(name, *values)
        assert len(self.texts[2]) == size, (name, len(self.texts[2]))
        return self.texts[2]


def plan(link: Link) -> None:
    assert link.ask("dmd_part_name", 0)[1].startswith(b"DLP")
    assert link.number("dmd_guess_depth", 200.0, 0, 255.0, 0) == 8
    assert link.output(64, "dmd_fit_window", WINDOW, 1024, 768) == WINDOW[:20] + b"\xff\xff" + \
        WINDOW[22:]
    part = link.number("dmd_open_part", b"dlp7000", -1)
    assert link.output(128, "dmd_plan", part, SHAPE, entry(), 1, None)[8:16] == encode(2 * MS)
    link.output(128, "dmd_get_timeline", part, 1)
    link.number("dmd_close", part)
    assert link.ask("dmd_get_info", part)[0] == -EBADF


def sets(link: Link, dmd: int) -> None:
    first = link.number("dmd_set_new", dmd, SHAPE)
    link.number("dmd_set_write", first, 0, BAR, 0, RAW)
    assert link.output(len(BAR), "dmd_set_read", first, 0, len(BAR)) == BAR
    second = link.number("dmd_set_new_within", dmd, SHAPE, None, 1 << 20)
    assert link.number("dmd_set_in_pieces", second) == 0
    link.number("dmd_set_window", second, WINDOW, None)
    link.number("dmd_set_write", second, 0, b"\1", 0, U8)

    link.number("dmd_load", first, None)
    link.number("dmd_play", first, entry(WAIT), 1, options(repeat=3))
    link.number("dmd_queue", second, entry(), 1, None)
    assert link.number("dmd_feed_queue", dmd) == 1
    assert link.ask("dmd_wait_exposure", dmd, 0, 0, 0)[0] == -ETIMEDOUT
    link.number("dmd_trigger", dmd)
    assert link.number("link_poll", link.number("dmd_get_exposure_fd", dmd), SECOND) == 1
    link.number("dmd_sim_trigger", dmd, 1, 5 * MS, 0, 5 * MS)
    link.number("dmd_sim_level", dmd, 1, 0)
    link.number("dmd_get_fd", dmd)
    link.number("dmd_wait", dmd, SECOND)
    assert struct.unpack_from("<3Q", link.output(640, "dmd_get_dose", dmd, 0), 392) == (
        4, 4, 8 * MS)
    starts = struct.unpack("<Q8xQ8x", link.output(32, "dmd_get_times", dmd, 0, 1, 2))
    assert starts[1] - starts[0] == 5 * MS and starts[1] < link.number("dmd_now", dmd)

    link.number("dmd_play", first, entry(), 1, options(repeat=9))
    assert link.number("dmd_pause", dmd, 1, SECOND) == 1
    link.number("dmd_resume", dmd)
    link.number("dmd_stop_at", dmd, 1, SECOND)

    other = link.number("dmd_open", b"sim:dlp7000#2", SHARED)
    link.number("dmd_show", first, None, options(CUE))
    link.number("dmd_show_pixels", other, 1, BAR, 0, RAW, None, options(CUE))
    link.number("dmd_start_together", encode(dmd) + encode(other), 2)
    link.number("dmd_close", other)
    link.number("dmd_set_free", first)


def stream(link: Link, dmd: int) -> None:
    link.number("dmd_stream_begin", dmd, struct.pack("<II24x", 0, 1), None)
    link.number("dmd_stream_window", dmd, WINDOW, None)
    assert link.ask("dmd_stream_push", dmd, b"\1", 0, U8, entry(), 1, -1, chain=1)[0] == 0
    link.number("dmd_stream_flush", dmd, -1)
    link.number("dmd_stream_deepen", dmd, 2, -1)
    link.number("link_cancel", 1)
    assert link.ask("dmd_stream_finish", dmd, -1, chain=1)[0] == -ECANCELED
    link.number("dmd_stream_finish", dmd, -1)
    link.number("dmd_wait", dmd, SECOND)

    end = struct.unpack("<2Q", link.output(16, "dmd_sim_count", dmd))[1]
    assert link.output(128, "dmd_sim_exposures", dmd, end - 1, 1)[40:48] == encode(2 * MS)
    light = link.output(4 * 768 * 1024, "dmd_sim_light", dmd, end - 1, 0, 768 * 1024)
    assert struct.unpack_from("<9f", light) == (1,) * 8 + (0,)


def video(link: Link, dmd: int) -> None:
    balance = link.output(192, "dmd_get_balance", dmd)
    link.number("dmd_use_shares", dmd, link.output(12, "dmd_shares_for_white", balance, 345700,
                                                   358500))
    link.number("dmd_use_picture_mode", dmd, b"full")
    mode = link.output(32, "dmd_find_mode", dmd, 1024, 768, 60.0)
    link.number("dmd_video_show", link.number("dmd_video_new", dmd, mode), 0)
    assert b"full\0" in link.output(320, "dmd_get_status", dmd)
    link.number("dmd_stop", dmd)


def guards(link: Link, dmd: int) -> None:
    link.number("link_finish", dmd, SECOND)
    link.number("dmd_set_dead_man", dmd, SECOND)
    link.number("dmd_show_window", dmd, 1, WINDOW, None, b"\1", 0, U8, None, None)
    link.number("dmd_sleep", dmd, MS, 0)
    link.number("dmd_renew", dmd)
    device = link.output(512, "dmd_find", b"sim:dlp7000", None, 1)
    assert link.output(640, "dmd_get_info", dmd).startswith(device)
    link.number("dmd_end_light", device)
    assert link.output(320, "dmd_get_status", dmd)[64:72] == b"stopped\0"
    link.number("dmd_rearm", device)

    around = link.output(32, "dmd_sim_get_surroundings", dmd)
    link.number("dmd_sim_set_surroundings", dmd, struct.pack("<i", 54000) + around[4:])
    assert struct.unpack_from("<I", link.output(128, "dmd_get_light_limit", dmd), 68)[0] < 0xffff
    assert link.ask("dmd_set_dead_man", dmd, 1)[0] == -EINVAL and link.texts[0]


def main() -> None:
    link = Link(sys.argv[1:])
    plan(link)
    dmd = link.number("dmd_open", b"sim:dlp7000", SHARED)
    for part in sets, stream, video, guards:
        part(link, dmd)
    link.requests.close()
    assert link.server.wait() == 0


if __name__ == "__main__":
    main()
