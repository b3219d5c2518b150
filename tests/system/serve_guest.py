# SPDX-License-Identifier: GPL-2.0-only
"""In the guest: lights the DMD through dmdctl serve, and lets the link fail in the way that the
argument names. It prints for how long the light had been on by then, and what it saw after.
"""

import json
import os
import signal
import sys
import time

from serve_client import (ENDLESS, FOREVER, HEARTBEAT, HOLD, MS, RAW, SECOND, SHARED, WAIT, Client,
                          entry, options, shape)

WHITE = b"\xff" * (768 * 1024 // 8)
words = sys.argv[1].split()
client = Client("dmdctl", "serve")
dmd = client.call("dmd_open", None, SHARED if "blocked" in words else 0)
patterns = client.call("dmd_set_new", dmd, shape())
client.call("dmd_set_write", patterns, 0, WHITE, 0, RAW)
client.call("dmd_load", patterns, None)
seen = {}


def beat(seconds):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        time.sleep(0.05)
        client.write(HEARTBEAT)


if "finish" in words:
    client.call("link_finish", dmd, (2 if "briefly" in words else 60) * SECOND)
if "own" in words:
    client.call("dmd_set_dead_man", dmd, (2000 if "long" in words else 300) * MS)
if "sequence" in words:
    for name in "dmd_play", "dmd_queue", "dmd_queue", "dmd_queue":
        client.call(name, patterns, entry(1500 * MS, flags=HOLD), 1, None)
elif "endless" in words:
    client.call("dmd_play", patterns, entry(60 * SECOND), 1, options(ENDLESS))
elif "stream" in words:
    client.call("dmd_stream_begin", dmd, shape(1), None)
    tags = [client.send("dmd_stream_push", dmd, WHITE, 0, RAW, entry(0, flags=HOLD | WAIT), 1,
                        FOREVER, chain=1) for _ in range(8)]
    client.call("dmd_trigger", dmd)
elif "fast" in words:
    client.call("dmd_stream_begin", dmd, shape(0), None)
    tags = []
    for _ in range(2000):
        tags.append(client.send("dmd_stream_push", dmd, WHITE, 0, RAW, entry(MS), 1, FOREVER,
                                chain=1))
        if len(tags) == 20:
            assert client.receive(tags.pop(0)).result == 0
    tag = client.send("dmd_wait", dmd, FOREVER, chain=1)
    beat(1)
    assert client.receive(tag).result == 0
    seen["gaps"] = int.from_bytes(client.ask("dmd_get_status", dmd).output[220:224], "little")
elif "video" in words:
    frame = client.call("dmd_video_new", dmd, client.ask("dmd_find_mode", dmd, 0, 0, 0.0).output)
    client.call("dmd_video_show", frame, 0)
else:
    client.call("dmd_show", patterns, entry(0), None)
lit = time.monotonic()

if "waiting" in words:
    tag = client.send("dmd_wait", dmd, FOREVER)
if "renewed" in words:
    for _ in range(2):
        beat(1.9 if "long" in words else 0.2)
        client.call("dmd_renew", dmd)
elif "own" not in words:
    beat(1.2)
if "blocked" in words:
    # While this program controls the card, the server waits 2 s for it inside the call.
    master = os.open("/dev/dri/card0", os.O_RDWR)
    tag = client.send("dmd_show", patterns, entry(0), None)
    beat(2.2 if "alive" in words else 0.1)
if "unread" in words:
    client.send("dmd_set_read", patterns, 0, len(WHITE))
if "stream" in words:
    seen["status"] = client.status(dmd)
    seen["waiting"] = len(set(tags) - set(client.replies))

seen["lit"] = time.monotonic() - lit
if "drop" in words:
    client.process.stdin.close()
elif "deaf" in words:
    client.process.stdout.close()
elif "kill" in words:
    client.process.kill()
elif "hang" in words:
    client.process.send_signal(signal.SIGSTOP)
elif "stop" in words:
    client.call("dmd_stop", dmd)

if {"unread", "own", "hang"} & set(words) and not {"drop", "silence"} & set(words):
    beat(2.5)
else:
    time.sleep(7 if "finish" in words else 2.5)
seen["exit"] = client.process.poll()
if seen["exit"] is None and "hang" not in words:
    # Reading lets a server go on that could not write.
    seen["warning"] = client.ask("dmd_get_info", dmd).warning
    seen["fault"] = client.status(dmd)[0]
    if "finish" in words:
        seen["result"] = client.ask("dmd_wait", dmd, 0).result
    if {"waiting", "blocked"} & set(words):
        seen["result"] = client.receive(tag).result
# The test must see that the light was off before the server ended.
os.system("boardctl report >report.json")
client.process.kill()
client.process.wait()
print(json.dumps(seen))
