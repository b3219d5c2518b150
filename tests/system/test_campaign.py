# SPDX-License-Identifier: GPL-2.0-only
"""
A seeded campaign: random rails, CPU load and sensor timing, and a fault at each step of a
power cycle. The wiring and the kind of light vary. Every boot ends in a panic or an emergency
restart at a random instant.

CAMPAIGN is the number of scenarios for each DMD, and CAMPAIGN_SEED the seed. It takes 20 to
reach every step, and 324 to pair every step with every fault; a wiring or a light that has fewer of
them takes fewer. RESTART_CASES is the number of further boots
that only crash.
"""

import collections
import itertools
import os
import random
from dataclasses import dataclass, replace

import pytest

import long_sets
from harness import Board
from system.kms_shell import PANEL
from system.puppet import CONVERSION_MS, FULL, PARTS, RAILS, Puppet, expect_off

SCENARIOS = long_sets.size(16, 324, "CAMPAIGN")
RESTARTS = long_sets.size(0, 20, "RESTART_CASES")
LONG = long_sets.FULL or "CAMPAIGN" in os.environ
SEED = int(os.environ.get("CAMPAIGN_SEED", 1))
BATCH = 20
REST_MS = 30

# What a rail breaks by collapsing while it is needed. The driver learns of it afterwards.
UNPOWERED = {"running-unpowered", "light-unpowered"}
COLLAPSE = {
    "logic": UNPOWERED | {"logic-last", "logic-first", "input-without-logic"},
    "voffset": UNPOWERED | {"bias-offset"},
    "vbias": UNPOWERED,
    "vreset": UNPOWERED,
}


@dataclass
class Fault:
    setting: str
    bad: object
    good: object
    names: set          # what the supervisor may call it
    excused: set = frozenset()
    polled: bool = False


def warning(rail):
    return Fault(f"{rail}-warn", 1, 0, {"regulator"})


def collapse(rail, name, excused=frozenset()):
    return Fault(f"{rail}-fail", 1, 0, {"power-good", name}, COLLAPSE[rail] | excused)


def steps(*pins):
    return [*(f"{it}-rise" for it in pins), "display", "rest", *(f"{it}-fall" for it in pins)]


COMMON_FAULTS = [
    Fault("power-fail", 1, 0, {"power-fail"}),
    Fault("power-good", 0, 1, {"power-good"}),
    Fault("sensor", "silent", "ok", {"sensor"}, polled=True),
    Fault("ceramic-celsius", 110, 30, {"too-hot"}, polled=True),
    warning("logic"),
    Fault("interlock", "open", "closed", {"interlock"}),
]
UNDERRUN = Fault("underrun", 1, 0, {"underrun"})


class Switched:
    """The scenarios of one DMD."""

    wiring = "switched"
    light = "gated"
    pattern = f"pattern {{}} {FULL // 2}"
    modes = 3           # of the picture
    steps = steps(*RAILS, "pwrdnz", "link", "running")
    faults = [*COMMON_FAULTS, *map(warning, RAILS[1:]), UNDERRUN,
              *(collapse(rail, "regulator") for rail in RAILS)]
    extras = []
    boot_world = {}
    start_ms = 5
    # How long the light may outlast a fault beyond that, and a blanking
    afterglow_ms = 0

    def __init__(self, head, part, seed):
        self.head, self.part, self.board = head, part, f"board --head {head}"
        self.random = random.Random(f"{seed} {head}")
        self.pictures = random.Random(f"{seed} {head} pictures")
        # The tree gives the worst cases, and each scenario's rails are somewhere within them.
        self.ramp_us = [self.random.randint(200, 10_000) for _ in RAILS]
        self.discharge_us = [self.random.randint(1000, 60_000) for _ in RAILS]
        self.settle_ms = REST_MS + sum(self.discharge_us) // 1000 + 100
        self.latched = "none"
        self.outcomes = collections.Counter()

        # Each round of the steps meets the faults one place further on.
        order, faults = (self.random.sample(it, len(it)) for it in (self.steps, self.faults))
        self.plan = ((step, faults[(index + turn) % len(faults)])
                     for turn in range(len(faults)) for index, step in enumerate(order))

    def times(self):
        return {"ramp-up-us": self.ramp_us, "discharge-us": self.discharge_us}

    def overlay(self):
        cells = {**self.times(), "rest-ms": [REST_MS]}
        return f"&dmd{self.head} {{ %s }};" % " ".join(
            f"dmd-drm,{name} = <{' '.join(map(str, it))}>;" for name, it in cells.items())

    def settings(self):
        """Those of this head alone, before the boot"""
        return {}

    def within(self, worst_us):
        return self.random.choice([worst_us, self.random.randint(20, worst_us)])

    def supplies(self):
        return {f"{rail}-{what}-us": self.within(worst[index])
                for index, rail in enumerate(RAILS)
                for what, worst in (("ramp", self.ramp_us), ("discharge", self.discharge_us))}

    def world(self):
        settings = {**self.supplies(), "i2c-khz": self.random.choice([0, 10, 100, 400]),
                    "sensor-conversion-us": self.random.choice([0, self.within(30_000)])}
        return [f"{self.board} set {name} {value}" for name, value in settings.items()]

    def show(self):
        # Video costs the emulator far more than a pattern, and the rails cannot tell them apart.
        if self.random.random() < 0.02:
            return f"video {self.head} 0 0"
        return self.pattern.format(self.head)

    def change(self):
        """What the client does to its picture while the fault comes."""
        return [("change", f"picture {self.head} {self.pictures.randrange(self.modes)}")]

    def release(self):
        """Commands before a fault is planned, and after. Here the modeset releases any latch."""
        return [], []

    def load(self):
        """Half of the time, real-time tasks take most of every CPU for a while."""
        priority, percent = self.random.randint(1, 49), self.random.randint(50, 90)
        return self.random.choice([[], [f"spin {priority} 300 {self.settle_ms * 1000} {percent}"]])

    def script(self, step, fault, status, neighbour):
        """Commands, of which those with a result that counts are paired with its name."""
        board = self.board
        delay_us = self.random.choice([0, self.random.randint(1, 300),
                                       self.random.randint(300, 3000)])
        inject = f"{board} set {fault.setting} {fault.bad} --after-us {delay_us}"

        def at(*steps):
            return [inject] if step in steps else []

        before = [*neighbour.world(), f"pattern {neighbour.head} 1000"] if neighbour else []
        after = [("neighbour", f"{neighbour.board} report"), f"off {neighbour.head}",
                 f"sleep {neighbour.settle_ms}"] if neighbour else []
        first, then = self.release()
        return [it if isinstance(it, tuple) else (None, it) for it in [
            *before, *self.world(), *first,
            *([] if step in ("display", "rest") else [f"{inject} --on {step}"]), *self.load(),
            *then, ("commit", self.show()), f"sleep {self.start_ms}", *at("display"),
            *self.change(),
            f"sleep {(900 + CONVERSION_MS if fault.polled else 50) + self.afterglow_ms}",
            ("shown", f"{board} report"),
            "calm", *self.load(),
            ("blank", f"off {self.head}"), *at("rest"), f"sleep {self.settle_ms}", "calm",
            "sleep 5", ("end", f"{board} report"), ("status", f"read {status}"), *after,
            ("uevents", f"uevents dmd-{self.head}"), ("violations", "board take-violations"),
            "board cancel", f"{board} set {fault.setting} {fault.good}",
            *([f"write {status}/interlock rearm"] if fault.setting == "interlock" else []),
            # An unpowered DMD's sensor is read once a second, and its driver may add half of one.
            f"sleep {1700 + CONVERSION_MS if fault.polled else 1 + self.afterglow_ms}",
        ]]

    def judge_answer(self, step, fault, seen):
        """Whether the light went out, and what the fault was called"""
        name = seen["status"]["fault"]
        if step.endswith("-rise") or step == "display":
            assert not seen["shown"]["light_on"]
            assert name in fault.names
        else:
            assert seen["shown"]["light_on"], "it did not recover from the scenario before"
            assert name in fault.names | {"none"}

    def judge(self, step, fault, seen):
        assert seen["commit"] == seen.get("change", 0) == seen["blank"] == 0
        assert seen["end"]["planned"] == 0, "the fault was never injected"
        expect_off(seen["end"])
        assert seen["status"]["state"] == "off"

        self.judge_answer(step, fault, seen)
        name = seen["status"]["fault"]
        assert seen["uevents"][-1:] in ([name], []) and (seen["uevents"] or name == self.latched)
        self.latched = name

        # A collapse shows on the shared line only while that rail is enabled. Nor is the line
        # judged once a chipset is going down, since that may pull it low.
        hidden = self.wiring == "chipset" and fault.setting == "power-good" and "-fall" in step
        if "neighbour" in seen and not fault.excused and not hidden:
            assert seen["neighbour"]["light_on"] != fault.setting.startswith("power-")

        broken = {it["rule"] for it in seen["violations"]}
        assert broken <= fault.excused, seen["violations"]
        assert all(it["head"] == self.head for it in seen["violations"]), seen["violations"]
        self.outcomes.update([f"fault {name}", *(f"rule {it} by {fault.setting}" for it in broken)])

    def run(self, dmd, neighbour):
        """With a neighbour lit on the same power-good and power-fail lines, if there is one."""
        left = itertools.islice(self.plan, SCENARIOS)
        count = 0
        dmd.faults()
        self.latched = dmd.status(self.head)["fault"]
        while plan := list(itertools.islice(left, BATCH)):
            scripts = [self.script(*it, f"{dmd.hwmon[self.head]}/supervisor", neighbour)
                       for it in plan]
            results = iter(dmd.do(*(command for script in scripts for _, command in script)))
            for (step, fault), script in zip(plan, scripts):
                seen = {name: next(results) for name, _ in script}
                try:
                    self.judge(step, fault, seen)
                except AssertionError as error:
                    error.add_note("\n".join(command for _, command in script))
                    error.add_note(f"status: {seen['status']}")
                    raise
            count += len(plan)
        print(f"\n{self.wiring} {self.light} {self.part}, {count} scenarios:",
              dict(sorted(self.outcomes.items())), end="")


class Chipset(Switched):
    wiring = "chipset"
    faults = [*COMMON_FAULTS, UNDERRUN, collapse("logic", "regulator"),
              # The model's chipset goes on to VBIAS and PWRDNZ, whatever became of VOFFSET.
              collapse("voffset", "link", {"offset-first", "offset-delay", "pwrdnz-early"}),
              *(collapse(rail, "link") for rail in RAILS[2:])]

    def times(self):
        # The model's chipset pauses 2 ms after VOFFSET, and switches the other two together.
        return {name: [it[0], it[1] + max(it[2:]) + 2500] for name, it in super().times().items()}


STUCK_CLOSED, STUCK_OPEN = (Fault("shutter", it, "ok", {"shutter"})
                            for it in ("stuck-closed", "stuck-open"))


class Constant(Switched):
    """Under a constant source with an enable, and a shutter that has a switch"""

    light = "constant"
    pattern = "white {}"
    modes = 2
    steps = Switched.steps + ["source-rise", "shutter-rise", "shutter-fall", "source-fall"]
    faults = [*Switched.faults, STUCK_CLOSED, STUCK_OPEN]

    def __init__(self, head, part, seed):
        super().__init__(head, part, seed)
        self.shutter_us = {f"shutter-{it}-us": self.random.randint(500, 20_000)
                           for it in ("open", "close")}
        self.afterglow_ms = self.shutter_us["shutter-close-us"] // 1000 + 1
        self.settle_ms += self.afterglow_ms

    def times(self):
        return {**super().times(), **{name: [it] for name, it in self.shutter_us.items()}}

    def supplies(self):
        return {**super().supplies(),
                **{name: self.within(it) for name, it in self.shutter_us.items()}}

    def judge_answer(self, step, fault, seen):
        """A shutter is seen to stick only when it fails to go where it is sent."""
        lit, name = seen["shown"]["light_on"], seen["status"]["fault"]
        if fault is STUCK_CLOSED:
            assert name == ("none" if lit else "shutter")
            assert not lit or step not in Switched.steps[:6], "it opened before PWRDNZ"
        elif fault is STUCK_OPEN:
            assert lit and name == {"open": "shutter", "closed": "none"}[
                seen["end"]["beam"]["shutter"]]
        else:
            super().judge_answer(step, fault, seen)


class ConstantChipset(Constant, Chipset):
    faults = [*Chipset.faults, STUCK_CLOSED, STUCK_OPEN]


class Shuttered(Constant):
    """With no enable. For a failing supply the mirrors park before the shutter has closed."""

    steps = [it for it in Constant.steps if not it.startswith("source")]
    faults = [STUCK_CLOSED, *(replace(it, excused=it.excused | {"light-parked", "light-unpowered"})
                              if it.setting.startswith(("power-", *RAILS)) else it
                              for it in Switched.faults)]

    def overlay(self):
        return super().overlay() + f"&dmd{self.head} {{ /delete-property/ light-enable-gpios; }};"

    def settings(self):
        return {"source-enable": 0}


class Phosphor(Switched):
    """Through a colour wheel, which is still coasting from the scenario before"""

    light = "wheel"
    faults = [*Switched.faults, Fault("wheel-stall", 1, 0, {"wheel"}),
              Fault("wheel-index-lost", 1, 0, {"wheel"})]
    lock_ms = 4000
    start_ms = lock_ms + 200

    def overlay(self):
        return super().overlay() + f"""&dmd{self.head} {{
            colour-wheel {{ dmd-drm,lock-timeout-ms = <{self.lock_ms}>; }}; }};"""

    def supplies(self):
        return {**super().supplies(), "wheel-inertia-us": self.random.randint(250_000, 700_000),
                "wheel-jitter-us": self.random.randint(0, 5)}

    def show(self):
        return f"video {self.head} 0 0"


LAMP_FAULTS = [Fault("lamp-failures", 1000, 0, {"lamp"}), Fault("lamp-out", 1, 0, {"lamp"})]


class Lamp(Switched):
    """Under a lamp that does not linger, and has cooled down before each scenario"""

    light = "lamp"
    modes = 1
    steps = Switched.steps + ["source-rise", "source-fall"]
    faults = [*LAMP_FAULTS, *Switched.faults, *LAMP_FAULTS]
    start_ms = 200
    afterglow_ms = 1100

    def times(self):
        ms = {"strike": 100, "retry": 1000, "warm-up": 500, "cool-down": 1000, "linger": 0}
        return {**super().times(), "lamp-tries": [1],
                **{f"lamp-{name}-ms": [it] for name, it in ms.items()}}

    def overlay(self):
        return super().overlay() + f"&dmd{self.head} {{ /delete-node/ colour-wheel; }};"

    def settings(self):
        return {"wheel-segments": "none", "lamp-warm-up-us": 500_000, "lamp-cool-down-us": 10**6,
                "lamp-rest-us": 10**6, "lamp-igniter-us": 300_000, "lamp-hot": 1}

    def supplies(self):
        return {**super().supplies(), "lamp-strike-us": self.within(100_000)}

    def show(self):
        return f"video {self.head} ffffff ffffff"

    def judge_answer(self, step, fault, seen):
        """Only a strike can fail, and only a lamp that burns can go out."""
        if fault not in LAMP_FAULTS:
            return super().judge_answer(step, fault, seen)
        lit = seen["shown"]["light_on"]
        assert seen["status"]["fault"] == ("none" if lit else "lamp")
        assert not lit or step not in (Switched.steps[:6] if fault.bad > 1 else ["display"])

    def run(self, dmd, neighbour):
        dmd.board.sleep(1.1)
        super().run(dmd, neighbour)


class Controller(Switched):
    wiring = "controller"
    steps = steps("logic", "enable", "ready", "light-enable")
    faults = [*COMMON_FAULTS, Fault("controller-dead", 1, 0, {"link"}),
              Fault("logic-fail", 1, 0, {"regulator", "power-good", "link"},
                    {"park-time", "input-without-logic", "light-parked"})]
    start_ms = 400
    hold_ms = 60_000
    boot_world = {"boot-picture": FULL // 4}

    def times(self):
        return {"start-up-ms": [200], "park-ms": [self.discharge_us[0] // 1000 + 1]}

    def supplies(self):
        return {"controller-start-us": self.random.randint(4000, 190_000),
                "controller-park-us": self.within(self.discharge_us[0])}

    def show(self):
        return f"video {self.head} 0 0"

    def change(self):
        return []

    def overlay(self):
        return super().overlay() + f"""&logic{self.head} {{ regulator-boot-on; }};
            &dmd{self.head} {{ dmd-drm,boot-hold-ms = <{self.hold_ms}>; }};"""

    def run(self, dmd, neighbour):
        """It begins with the boot loader's picture."""
        assert dmd.board.report(self.head)["edges_ns"]["enable-rise"] == 0
        # No scenario has fitted the controller to this tree's park time yet.
        dmd.board.set("controller-park-us", self.discharge_us[0], self.head)
        dmd.do(self.show(), f"sleep {self.start_ms}", f"off {self.head}",
               f"sleep {self.settle_ms}")
        super().run(dmd, neighbour)


class Receiver(Controller):
    """With no port. Half of the scenarios probe the DMD again, and so start it early."""

    extras = ["hdmi", "signal-line"]
    faults = [*Controller.faults, Fault("video-unplugged", 1, 0, {"none"})]
    start_ms = 1300
    # Longer than the probe and a steady signal take, and over before the blanking
    hold_ms = 1500

    def release(self):
        if self.random.random() < 0.5:
            return [f"write /sys/class/backlight/dmd-{self.head}/bl_power {it}" for it in "40"], []
        return ([f"write {PANEL}/unbind dmd-{self.head}", f"uevents dmd-{self.head}"],
                [("probe", f"write {PANEL}/bind dmd-{self.head}")])

    def judge(self, step, fault, seen):
        if "probe" in seen:
            assert seen["probe"] == 0
            self.latched = "none"
        super().judge(step, fault, seen)


class Undimmed(Controller):
    """Its light is the controller's, and at the worst wear would be too much."""

    def times(self):
        return {**super().times(), "landed-duty-ppm": [500_000]}


class Unswitched(Undimmed):
    """That light has no enable, and lasts until the controller has parked."""

    steps = steps("logic", "enable", "ready")
    faults = [it for it in Controller.faults if it.setting != "interlock"]
    afterglow_ms = 61


def boot(campaigns, kernel, extras):
    wirings = [it.wiring for it in campaigns]
    return Board([it.part for it in campaigns], kernel, "".join(it.overlay() for it in campaigns),
                 world={"ceramic-celsius": 30, **campaigns[0].boot_world,
                        **{f"{it.head}:{name}": value
                           for it in campaigns for name, value in it.settings().items()}},
                 light=[it.light for it in campaigns],
                 kmemleak=LONG and kernel == "debug", cmdline="video=VGA-1:1280x800",
                 wiring=wirings[0] if len(set(wirings)) == 1 else wirings,
                 extras=[*extras, *campaigns[0].extras, "latching"])


def crash(dmd, campaigns, chance):
    """Each DMD is powered, blanked and powered again, and somewhere in that the kernel goes."""
    cycles = [[it.show(), f"sleep {it.start_ms}", f"off {it.head}",
               f"sleep {chance.randrange(it.settle_ms)}", it.show()] for it in campaigns]
    script = [cycle[turn] for turn in range(5) for cycle in cycles]
    dmd.do(*(command for it in campaigns for command in it.world()))
    first, *_, last = dmd.do("board report", *script, "board report")
    dmd.do(*(f"off {it.head}" for it in campaigns), "sleep 500")

    key = chance.choice("bc")
    after_us = chance.randrange(last["time_ns"] - first["time_ns"]) // 1000
    dmd.crash(key, after_us, *campaigns[0].load(), *script)
    dmd.board.sleep(0.07)
    print(f"\nSysRq {key} after {after_us} us", end="")
    for it in campaigns:
        expect_off(dmd.board.report(it.head))
    dmd.board.cut_power()


def each(kind, *parts):
    return [(kind, part) for part in parts]


# The kernel, the extras, and each head's wiring and part
BOARDS = {
    "switched": ("debug", [], each(Switched, *PARTS[:3])),
    "mixed": ("debug", ["2:logic-sensor"],
              each(Switched, "dlp7000") + each(Constant, "dlp651le") + each(Chipset, "dlp7000")),
    "controller": ("stock", [], each(Controller, "dlp651le")),
    "own-light-alone": ("stock", ["own-light-alone"], each(Unswitched, "dlp651le")),
}
if LONG:
    BOARDS |= {
        "chipset": ("stock", ["0:logic-sensor"], each(Chipset, *PARTS[:3], "dlp651le")),
        **{f"controller-{part}": ("stock", ["logic-sensor"], each(Controller, part))
           for part in PARTS[:3]},
        "own-light": ("debug", ["own-light"], each(Undimmed, "dlp651le")),
        "constant": ("stock", [], each(Constant, "dlp470te") + each(Shuttered, "dlp7000") +
                     each(ConstantChipset, "dlp7000") + each(Switched, "dlp651le")),
        "wheel": ("stock", [], each(Phosphor, "dlp7000")),
        "lamp": ("stock", [], each(Lamp, "dlp651le")),
        "receiver": ("stock", [], each(Receiver, "dlp651le")),
        "shared": ("stock", ["shared-lines"],
                   each(Switched, "dlp470te") + each(Chipset, "dlp7000")),
    }


@pytest.mark.parametrize("name", BOARDS)
def test_campaign(name):
    kernel, extras, heads = BOARDS[name]
    campaigns = [kind(head, part, f"{SEED} {name}") for head, (kind, part) in enumerate(heads)]
    with boot(campaigns, kernel, extras) as board:
        dmd = Puppet(board)
        for it in campaigns:
            it.run(dmd, campaigns[it.head - 1] if "shared-lines" in extras else None)
        if LONG and kernel == "debug":
            dmd.quit()
            assert board.leaks() == ""
            dmd.start()
        crash(dmd, campaigns, random.Random(f"{SEED} {name}"))


if RESTARTS:
    @pytest.mark.parametrize("case", range(RESTARTS))
    def test_restart(case):
        chance = random.Random(f"{SEED} {case}")
        kinds = [Controller] if case % 5 == 4 else chance.choices(
            [Switched, Switched, Chipset, Chipset, Constant, Shuttered], k=4)
        parts = [it for it in PARTS if it != "dlp7000" or Controller not in kinds]
        campaigns = [kind(head, chance.choice(parts), f"{SEED} {case}")
                     for head, kind in enumerate(kinds)]
        with boot(campaigns, "stock", []) as board:
            crash(Puppet(board), campaigns, chance)
