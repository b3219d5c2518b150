# SPDX-License-Identifier: GPL-2.0-only
"""Random jobs that are the same on any DMD. In the guest: random_jobs.py SEED COUNT plays them, and
prints a line of JSON for each.

A processor's speed decides when a call takes effect, so each job names the exposures whose start
depends on a call. Those calls are timed to fall well inside an exposure or a wait.
"""

import json
import math
import random
import subprocess
import sys
import warnings

import numpy as np

KINDS = ["plain", "grey", "edges", "stream", "phased", "hold", "pause", "level", "queue", "early",
         "stream edges", "fastest", "between", "stop", "resumed", "window"]
# Time enough for a board to make a call, and for it to convert and upload a pattern
SLOW, UPLOAD = 0.02, 0.1


class Job:
    """play() leaves "breaks", the indices of such exposures, and whether a call ends the last."""

    def __init__(self, dmd, seed, number):
        self.dmd, self.rng = dmd, random.Random(f"{seed} {number}")
        self.kind = KINDS[number % len(KINDS)]
        self.gated = dmd.info.timed_by == "gates"
        self.breaks, self.loose_end, self.edges = [0], False, None
        self.how = {}

    def maybe(self, share, **keywords):
        if self.rng.random() < share:
            self.how |= keywords

    def each(self, count, make):
        return [make() for _ in range(count)] if self.rng.random() < 0.6 else make()

    def microseconds(self, low, high):
        """Not all are whole ticks."""
        return round(low * (high / low) ** self.rng.random(), 3) / 1e6

    def patterns(self, count, depth, shape=None):
        """Noise, of which a prime number of values repeats so that it costs the guest little."""
        rows, columns = shape or self.dmd.shape
        self.how |= dict(packed=True) if depth == 1 else dict(depth=depth)
        noise = np.random.default_rng(self.rng.getrandbits(32))
        bits, columns = (8, columns // 8) if depth == 1 else (depth, columns)
        return [np.resize(noise.integers(0, 2 ** bits, 10007, "u1" if bits <= 8 else "u2"),
                          (rows, columns)) for _ in range(count)]

    def decorate(self, count, moves=True):
        """Keywords that go with any job"""
        rng, rows = self.rng, self.dmd.shape[0]
        self.maybe(0.5, invert=self.each(count, lambda: rng.random() < 0.5))
        self.maybe(0.3, flip_x=True)
        self.maybe(0.3, flip_y=True)
        self.maybe(0.3, complement=rng.choice(["never", "waits" if self.gated else "dark"]))
        first = rng.randrange(rows - 1)
        self.maybe(0.35 * moves, rows=range(first, rng.randint(first + 1, rows)))
        if self.gated:
            self.how["level"] = self.each(count, lambda: rng.uniform(0.05, 0.6))
            self.maybe(0.6, light=self.each(count, lambda: rng.choice(
                ["red", "green", "blue", "red+blue", "white"])))
        if rng.random() < 0.6:
            self.how["trigger_out"] = self.each(count, lambda: rng.random() < 0.8)
            self.maybe(0.3, out_delay=rng.uniform(-1e-5, 1e-5))
            self.maybe(0.3, out_width=self.microseconds(1, 20))

    def timed(self, count, depth, low=60, high=3000, dark=(100, 2000)):
        least = 1e6 * self.dmd.plan(1, depth=depth, fastest=True, reset="global").min_exposure
        self.how["exposure"] = self.each(count, lambda: self.microseconds(
            max(low, 3 * least), max(high, 6 * least)))
        self.how["dark"] = self.each(count, lambda: self.microseconds(*dark))
        self.decorate(count)

    def depth(self, share=0.3):
        return self.rng.randint(2, 8) if self.rng.random() < share else 1

    def play(self, send):
        """send(count, period_us, width_us) starts pulses on the trigger input."""
        dmd, error, self.send = self.dmd, None, send
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                getattr(self, self.kind.replace(" ", "_") + "_job")(self.rng.randint(3, 6))
            except ValueError as refusal:
                error, self.loose_end = str(refusal), True
            dmd.stop()
            # A shutter closes meanwhile.
            dmd.sleep(0.05)
        dose = dmd.dose()._asdict()
        return dict(kind=self.kind, how=repr(self.how), error=error, breaks=self.breaks,
                    loose_end=self.loose_end, triggered=bool(self.edges), dose=not error and {
                        name: dose[name] for name in ("asked", "exposures", "stopped", "gaps",
                                                      "triggers", "early_triggers", "dry_triggers",
                                                      "extra_triggers", "resume_from")})

    def plain_job(self, count):
        order = [self.rng.randrange(3) for _ in range(count)]
        self.timed(count, 1)
        self.maybe(0.5, row_offset=[self.rng.randrange(self.dmd.shape[0]) for _ in order])
        self.maybe(0.5, repeat=2)
        self.dmd.play(self.patterns(4, 1), order=order, **self.how).wait()

    def grey_job(self, count):
        depth = self.rng.randint(2, 12)
        self.timed(2, depth)
        self.maybe(0.4 * self.gated * (depth < 7), grey_by_level=True)
        stack = self.patterns(2, depth)
        if "grey_by_level" not in self.how and self.rng.random() < 0.5:
            self.how["depth"] = [depth, own := self.rng.randint(1, depth)]
            stack[1] = stack[1] >> depth - own
        self.dmd.play(stack, **self.how).wait()

    def phased_job(self, count):
        self.decorate(count)
        self.how |= dict(reset="phased", period=self.microseconds(300, 900))
        self.dmd.play(self.patterns(count, self.rng.randint(1, 2)), **self.how).wait()

    def fastest_job(self, count):
        self.decorate(3)
        self.maybe(0.5, reset="global")
        self.dmd.play(self.patterns(3, self.depth()), fastest=True, repeat=2, **self.how).wait()

    def window_job(self, count):
        self.timed(2, depth := self.depth())
        self.how |= dict(scale=self.rng.randint(3, 5), top=self.rng.randrange(50))
        self.dmd.play(self.patterns(2, depth, (96, 200)), **self.how).wait()

    def resumed_job(self, count):
        self.timed(count, 1, low=500)
        self.how |= dict(start=self.rng.randrange(count), already_lit=self.microseconds(1, 300))
        self.dmd.play(self.patterns(count, 1), **self.how).wait()

    def hold_job(self, count):
        self.decorate(count)
        self.how |= dict(exposure=self.each(count, lambda: self.microseconds(200, 3000)),
                         hold=[self.rng.random() < 0.7 for _ in range(count)])
        self.loose_end = self.how["hold"][-1]
        if self.rng.random() < 0.5:
            self.loose_end = True
            self.take_edges(self.dmd.play, count, 1, count, self.rng.randint(3500, 6000))
        else:
            self.dmd.play(self.patterns(count, 1), **self.how).wait()

    def take_edges(self, start, count, depth, pulses, period_us):
        rng = self.rng
        self.how.setdefault("edge", rng.choice(["rising", "falling"]))
        self.how["trigger_in"] = [not i or rng.random() < 0.8 for i in range(count)]
        self.maybe(0.4, in_delay=self.microseconds(1, 300))
        start(self.patterns(count, depth), **self.how)
        self.dmd.sleep(0.1)
        self.edges = pulses, period_us, rng.randint(1, period_us // 2)
        self.send(*self.edges)
        self.dmd.sleep(pulses * period_us / 1e6 + 0.2 + ("batch" in self.how))

    def edges_job(self, count):
        self.timed(count, depth := self.depth(), high=1000, dark=(100, 500))
        self.take_edges(self.dmd.play, count, depth, count + self.rng.randint(-1, 2),
                        self.rng.randint(5000, 9000))

    def early_job(self, count):
        self.timed(count, 1, low=500)
        self.maybe(0.5, drop_early=True)
        self.take_edges(self.dmd.play, count, 1, count + self.rng.randint(0, 6),
                        self.rng.randint(100, 900))

    def level_job(self, count):
        self.timed(count, 1, high=500, dark=(100, 300))
        self.how["edge"] = "high"
        self.take_edges(self.dmd.play, count, 1, self.rng.randint(2, 5),
                        self.rng.randint(500, 4000))

    def streamed(self, count, depth):
        self.timed(count, depth, dark=(UPLOAD * 1e6, UPLOAD * 1.5e6))
        self.how["batch"] = self.rng.randint(1, 3)

    def stream_job(self, count):
        self.streamed(count, depth := self.depth())
        self.dmd.stream(iter(self.patterns(count, depth)), **self.how).wait()

    def stream_edges_job(self, count):
        self.streamed(count, 1)
        self.take_edges(self.dmd.stream, count, 1, count, self.rng.randint(50_000, 200_000))

    def queue_job(self, count):
        for _ in range(3):
            self.how = {}
            self.timed(2, 1, dark=(UPLOAD * 1e6, UPLOAD * 1.5e6))
            run = self.dmd.queue(self.patterns(2, 1), **self.how)
        run.wait()

    def slow_run(self, count):
        """Returns within one of its exposures, with that one's index."""
        self.timed(count, 1, low=SLOW * 1e6, high=SLOW * 2e6)
        run = self.dmd.play(self.patterns(count, 1), repeat=2, **self.how)
        self.dmd.wait_exposure(index := self.rng.randrange(1, count), until="begun")
        self.dmd.sleep(SLOW / 10)
        return run, index

    def pause_job(self, count):
        run, index = self.slow_run(count)
        at = self.rng.choice(["exposure", "pass"])
        assert self.dmd.pause(at)
        self.breaks.append(index + 1 if at == "exposure" else count)
        self.dmd.sleep(SLOW)
        self.dmd.resume()
        run.wait()

    def stop_job(self, count):
        self.slow_run(count)
        self.dmd.stop(at := self.rng.choice([None, "exposure", "pass"]))
        self.loose_end = at is None

    def between_job(self, count):
        self.timed(count, 1)
        self.breaks = list(range(count))
        self.dmd.play(self.patterns(count, 1), between=math.sqrt, **self.how).wait()


def show_video(dmd, seed):
    """Noise, at a rate, in a picture mode, with shares and with flips that the seed picks"""
    rng = random.Random(seed)
    red, blue = rng.uniform(0.2, 0.4), rng.uniform(0.2, 0.35)
    dmd.use_picture_mode(["smooth", "full", "bright"][seed % 3])
    dmd.use_balance(shares=(red, 1 - red - blue, blue))
    dmd.show_video(np.random.default_rng(seed).integers(0, 256, (*dmd.shape, 3), np.uint8),
                   hz=rng.choice([24, 50, 60, 120]), flip_x=rng.random() < 0.5,
                   flip_y=rng.random() < 0.5)


def board(*words):
    return subprocess.run(["boardctl", *map(str, words)], capture_output=True, check=True).stdout


def send_on_board(count, period_us, width_us):
    board("set", "trigger-period-us", period_us)
    board("set", "trigger-width-us", width_us)
    # The report has the time of a change that was planned.
    board("set", "trigger", count, "--after-us", 100)


if __name__ == "__main__":
    import dmd_drm

    with dmd_drm.open() as dmd:
        for number in range(int(sys.argv[2])):
            result = Job(dmd, sys.argv[1], number).play(send_on_board)
            report = json.loads(board("report"))
            print(json.dumps(result | dict(edge_ns=report["last_set_ns"],
                                           end_ns=report["time_ns"])))
