# SPDX-License-Identifier: GPL-2.0-only
"""Device trees as people get them wrong, as overlays with a DMD node for each mistake."""

from dataclasses import dataclass, field, replace

Properties = dict[str, str | None]

RAILS = ("logic", "voffset", "vbias", "vreset")
COMMON: Properties = {
    "compatible": '"ti,dlp670re"',
    "dmd-drm,temperature-sensor": "<&sensor0>",
    "optical-power-microwatt": "<25000000>",
    "dmd-drm,uv-ppm": "<20>",
    "dmd-drm,ir-ppm": "<60>",
    "dmd-drm,overfill-ppm": "<163000>",
}
SERIALIZER: Properties = {
    **COMMON,
    "dmd-drm,colour-shares-percent": "<30 45 25>",
    "dmd-drm,min-pulse-ns": "<1000>",
}
GOOD: dict[str, Properties] = {
    "switched": {
        **SERIALIZER,
        **{f"{rail}-supply": f"<&{rail}0>" for rail in RAILS},
        "dmd-drm,ramp-up-us": "<2500 2500 2500 2500>",
        "dmd-drm,discharge-us": "<25000 25000 25000 25000>",
        "powerdown-gpios": "<&gpio0 4 1>",
    },
    "chipset": {
        **SERIALIZER,
        "dmd-drm,wiring": '"chipset"',
        "dmd-drm,ramp-up-us": "<2500 10000>",
        "dmd-drm,discharge-us": "<25000 45000>",
    },
    "controller": {
        **COMMON,
        "dmd-drm,wiring": '"controller"',
        "enable-gpios": "<&gpio0 1 0>",
        "dmd-drm,start-up-ms": "<25000>",
        "dmd-drm,park-ms": "<50>",
        "dmd-drm,boot-hold-ms": "<0>",
        "pwms": "<&pwm0 0 50000 0>",
        "light-enable-gpios": "<&gpio0 2 0>",
    },
}
TIMING: Properties = {
    "clock-frequency": "<150000000>",
    "hactive": "<1920>", "hfront-porch": "<8>", "hsync-len": "<32>", "hback-porch": "<40>",
    "vactive": "<1200>", "vfront-porch": "<3>", "vsync-len": "<6>", "vback-porch": "<41>",
}
WHEEL: Properties = {
    "dmd-drm,segments": '"red", "green", "blue"',
    "dmd-drm,segment-degrees": "<120 120 120>",
    "dmd-drm,spoke-degrees": "<10>",
    "dmd-drm,index-offset-millidegrees": "<0>",
    "dmd-drm,turns-per-frame": "<60 2 1>",
}
DLP470TE: Properties = {
    "compatible": '"ti,dlp470te"',
    "logic-supply": "<&at_1v8>", "voffset-supply": "<&vreset0>",
    "vbias-supply": "<&at_18v>", "vreset-supply": "<&at_14v>",
    "dmd-drm,blue-ppm": "<281000>", "dmd-drm,deep-blue-ppm": "<32000>",
    "reset-oe-gpios": "<&gpio0 5 1>",
}
DLP800RE: Properties = {
    **DLP470TE, "compatible": '"ti,dlp800re"',
    "vbias-supply": "<&at_21v>", "vreset-supply": "<&vbias0>",
    "dmd-drm,aperture-ppm": "<3120>", "dmd-drm,aperture-lit-ppm": "<250000>",
}
DLP651LE: Properties = {
    **DLP800RE, "compatible": '"ti,dlp651le"',
    "logic-supply": "<&logic0>", "voffset-supply": "<&voffset0>",
    "vbias-supply": "<&at_26v>", "vreset-supply": "<&at_26v>",
}
DLP7000: Properties = {
    **DLP651LE, "compatible": '"ti,dlp7000"',
    "voffset-supply": "<&at_7v5>", "dmd-drm,violet-ppm": "<0>",
}
SHIFT: Properties = {"dmd-drm,shift-lead-ns": "<1000>", "dmd-drm,shift-blank-ns": "<1000>"}
CHANNELS: Properties = {"io-channels": "<&spare_iio 0>, <&spare_iio 1>, <&spare_iio 2>",
                        "io-channel-names": '"window", "air", "humidity"'}
ESTIMATE: Properties = {"dmd-drm,colour-shares-percent": "<30 50 20>",
                        "dmd-drm,gamma-hundredths": "<220>"}
CONSTANT: Properties = {"dmd-drm,light": '"constant"'}
SHUTTER: Properties = {**CONSTANT, "shutter-gpios": "<&light_gpio0 1 0>",
                       "dmd-drm,shutter-open-us": "<10000>", "dmd-drm,shutter-close-us": "<10000>"}
OWN_LIGHT: Properties = {"dmd-drm,light": '"controller"', "pwms": None}
LAMP: Properties = {
    "dmd-drm,light": '"lamp"', "dmd-drm,uv-ppm": None, "dmd-drm,uv-395-ppm": "<50>",
    "light-enable-gpios": "<&light_gpio0 0 0>", "lamp-lit-gpios": "<&light_gpio0 3 0>",
    "dmd-drm,lamp-strike-ms": "<3000>", "dmd-drm,lamp-warm-up-ms": "<30000>",
    "dmd-drm,lamp-cool-down-ms": "<60000>",
}
LVDS: Properties = {"data-mapping": '"vesa-24"'}
ODD, EVEN = (f"dual-lvds-{it}-pixels; endpoint" for it in ("odd", "even"))
HD: Properties = {"vactive": "<1080>"}
XGA: Properties = {"hactive": "<1024>", "vactive": "<768>"}
DLPC410: Properties = {"compatible": '"ti,dlp7000"', "dmd-drm,violet-ppm": "<0>"}

# A good value for each property that not every wiring has, and the wirings that have it
OWN: dict[tuple[str, ...], Properties] = {
    ("switched",): {
        **{f"{rail}-supply": "<&logic0>" for rail in RAILS[1:]},
        "powerdown-gpios": "<&gpio0 4 1>",
        "reset-oe-gpios": "<&gpio0 5 1>",
        "dmd-drm,voffset-delay-us": "<2000>",
        "dmd-drm,power-good-needs-all-rails": "",
    },
    ("switched", "chipset"): {
        "logic-supply": "<&logic0>",
        "dmd-drm,ramp-up-us": "<2500 10000>",
        "dmd-drm,discharge-us": "<25000 45000>",
        "dmd-drm,watchdog-ms": "<2000>",
        "dmd-drm,min-pulse-ns": "<1000>",
        "dmd-drm,switching-time-ns": "<12500>",
        "dmd-drm,group-reset-ns": "<5000>",
        "dmd-drm,shift-order": "<0 1 3 2>",
        **SHIFT,
        "dmd-drm,mounting": '"ceiling"',
        "dmd-drm,pipelined-flips": "",
        "dmd-drm,frame-signal": '"stereo"',
        "dmd-drm,picture-mode": '"full"',
        "dmd-drm,sources-together": "",
        "dmd-drm,source-microwatts": "<7000000 8000000 10000000>",
        "dmd-drm,stereo-blank-ns": "<800000>",
        "dmd-drm,rest-mode": '"inverse"',
    },
    ("controller",): {
        "power-supply": "<&logic0>",
        "enable-gpios": "<&gpio0 1 0>",
        "ready-gpios": "<&gpio0 5 0>",
        "dmd-drm,start-up-ms": "<25000>",
        "dmd-drm,park-ms": "<50>",
        "pwms": "<&spare_pwm 0 50000 0>",
        "light-watchdog-gpios": "<&gpio0 3 0>",
        "dmd-drm,landed-duty-ppm": "<250000>",
        "dmd-drm,gamma-hundredths": "<220>",
        "data-mapping": '"vesa-24"',
        "rotation": "<180>",
    },
}


def fixed(microvolts: int, line: str = "", more: str = "") -> str:
    enable = f"gpio = <&{line} 0>; enable-active-high;" if line else ""
    return f'compatible = "regulator-fixed"; MICROVOLT({microvolts}); {enable} {more}'


def selectable(line: str, more: str = "") -> str:
    """Its gpios choose the voltage, and switch nothing."""
    return (f'compatible = "regulator-gpio"; gpios = <&{line} 0>; gpios-states = <0>;'
            "states = <16000000 0>, <16500000 1>; regulator-min-microvolt = <16000000>;"
            f"regulator-max-microvolt = <16500000>; {more}")


# The model would see an edge on any line of gpio1.
REGULATORS = {
    "at_1v8": fixed(1_800_000),
    "at_7v5": fixed(7_500_000, "gpio1 0"),
    "at_14v": fixed(14_000_000, "gpio1 1"),
    "at_18v": fixed(18_000_000, "gpio1 2"),
    "at_21v": fixed(21_000_000, "gpio1 3"),
    "at_26v": fixed(26_000_000, "gpio1 4"),
    "in_volts": fixed(16, "aux_gpio0 5"),
    "always_on": fixed(16_000_000, "aux_gpio0 6", "regulator-always-on;"),
    "unswitched": fixed(16_000_000),
    "twin_3v3": fixed(3_300_000, "gpio1 5"),
    "twin_8v5": fixed(8_500_000, "gpio1 5"),
    "twin_16v": fixed(16_000_000, "gpio1 5"),
    "twin_10v": fixed(10_000_000, more="gpios = <&gpio1 5 0>; enable-active-high;"),
    "twin_select": selectable("aux_gpio1 5", "enable-gpios = <&gpio1 5 0>; enable-active-high;"),
    "select_only": selectable("aux_gpio1 6"),
    "pwm_only": 'compatible = "pwm-regulator"; MICROVOLT(16000000); pwms = <&spare_pwm 0 1000 0>;',
    "follower": 'compatible = "vctrl-regulator"; MICROVOLT(16000000); ctrl-supply = <&at_1v8>;'
                "ctrl-voltage-range = <1800000 1800000>;",
}


@dataclass
class Mistake:
    """What is changed, what the probe must say, and what the schema must if it can tell."""
    name: str
    probe: str
    schema: str = ""
    properties: Properties = field(default_factory=dict)
    timing: Properties = field(default_factory=dict)
    port: bool = True
    wiring: str = "switched"
    # In the place of port: what each of two ports has, as ODD and EVEN do
    ports: tuple[str, ...] = ()
    second_timing: Properties | None = None
    wheel: Properties | None = None


def missing(name: str, label: str = "", others: Properties | None = None) -> Mistake:
    return Mistake(f"no-{label or name}", f"{name} is missing", f"'{name}' is a required",
                   {**(others or {}), name: None}, HD if others else {})


def wrong(label: str, name: str, value: str, says: str, schema: bool = True) -> Mistake:
    return Mistake(label, f"{name} {says}", name if schema else "", {name: value})


def too_low(part: str, others: Properties, rail: str, allowed: str) -> Mistake:
    return Mistake(f"low-{rail}-{part.lower()}",
                   f"{rail}-supply is 14.000 V (14000000 uV), {part} allows {allowed} V",
                   properties={**others, f"{rail}-supply": "<&at_14v>"})


def colours(label: str, probe: str, schema: str = "", white: str | None = "<312700 329000>",
            primaries: str = "<640000 330000 300000 600000 150000 60000>") -> Mistake:
    return Mistake(label, probe, schema,
                   {"dmd-drm,primaries-ppm": primaries, "dmd-drm,white-point-ppm": white})


def wheel(label: str, probe: str, schema: str = "", **changes: str | None) -> Mistake:
    changed = {f"dmd-drm,{name.replace('_', '-')}": it for name, it in changes.items()}
    return Mistake(f"wheel-{label}", f"colour-wheel: {probe}", schema,
                   {"dmd-drm,light": '"wheel"'}, wheel={**WHEEL, **changed})


def one_enable(first: str, second: str, regulators: str) -> Mistake:
    one, other = regulators.split()
    return Mistake(f"one-enable-{other}", f"{first}-supply and {second}-supply",
                   properties={f"{first}-supply": f"<&{one}>", f"{second}-supply": f"<&{other}>"})


def lamp(label: str, probe: str, schema: str, changes: Properties,
         timing: Properties | None = None) -> Mistake:
    return Mistake(f"lamp-{label}", probe, schema, {**LAMP, **changes}, timing or {})


def of_wiring(wiring: str, *mistakes: Mistake) -> list[Mistake]:
    """These, and one for each property of the other wirings."""
    mixed = [Mistake(f"with-{name.removeprefix('dmd-drm,')}",
                     f"{name} does not belong to the {wiring} wiring",
                     f"('{name}' was unexpected)", {name: value})
             for owners, properties in OWN.items() if wiring not in owners
             for name, value in properties.items()]
    return [replace(it, name=f"{wiring}-{it.name}", wiring=wiring) for it in (*mistakes, *mixed)]


MISTAKES = [
    *(missing(f"{rail}-supply") for rail in RAILS),
    missing("powerdown-gpios"),
    missing("dmd-drm,temperature-sensor", "sensor"),
    missing("dmd-drm,discharge-us", "discharge"),
    missing("optical-power-microwatt", "power"),
    missing("dmd-drm,uv-ppm", "uv"),
    wrong("pwm-light", "dmd-drm,light", '"pwm"', 'is "pwm", which needs a display controller'),
    Mistake("gated-shutter", "shutter-gpios does not belong to the gated light", "shutter-gpios",
            {**SHUTTER, "dmd-drm,light": None}),
    Mistake("shutter-without-time", "dmd-drm,shutter-close-us is missing", "shutter-close-us",
            {**SHUTTER, "dmd-drm,shutter-close-us": None}),
    Mistake("shutter-in-ms", "dmd-drm,shutter-open-us is 10, must be 100 to", "shutter-open-us",
            {**SHUTTER, "dmd-drm,shutter-open-us": "<10>"}),
    Mistake("time-without-enable", "dmd-drm,light-off-us is set, light-enable-gpios is missing",
            "light-enable-gpios", {**CONSTANT, "dmd-drm,light-off-us": "<100>"}),
    Mistake("dense-constant", "and this kind of light cannot be dimmed",
            properties={**CONSTANT, "optical-power-microwatt": "<60000000>"}),
    missing("dmd-drm,blue-ppm", "blue", DLP470TE),
    missing("reset-oe-gpios", "oe", DLP470TE),
    Mistake("no-port", "port is missing", "'port' is a required", port=False),
    wrong("volts", "vbias-supply", "<&in_volts>",
          "is 0.000 V (16 uV), DLP670RE allows 15.500 to 16.500 V", False),
    wrong("other-part", "vbias-supply", "<&at_18v>",
          "is 18.000 V (18000000 uV), DLP670RE allows 15.500 to 16.500 V", False),
    Mistake("swapped", "voffset-supply is 16.000 V (16000000 uV), DLP670RE allows 8.250 to 8.750",
            properties={"voffset-supply": "<&vbias0>", "vbias-supply": "<&voffset0>"}),
    wrong("always-on", "vbias-supply", "<&always_on>", "is regulator-always-on", False),
    wrong("unswitched", "vbias-supply", "<&unswitched>", "is a fixed regulator without", False),
    too_low("DLP800RE", DLP800RE, "vbias", "20.500 to 21.500"),
    too_low("DLP800RE", DLP800RE, "vreset", "16.000 to 17.000"),
    too_low("DLP651LE", DLP651LE, "vbias", "25.500 to 26.500"),
    too_low("DLP651LE", DLP651LE, "vreset", "25.000 to 27.000"),
    too_low("DLP7000", DLP7000, "vbias", "25.500 to 26.500"),
    too_low("DLP7000", DLP7000, "vreset", "25.000 to 27.000"),
    Mistake("shared", "vreset-supply has another user", properties=DLP651LE),
    wrong("watts", "optical-power-microwatt", "<25>", "is 25, must be 1000 to"),
    wrong("ms", "dmd-drm,discharge-us", "<25 25 25 25>", "is 25, must be 500 to"),
    wrong("one-ramp", "dmd-drm,ramp-up-us", "<2500>", "has 4 bytes, must have 4 cells"),
    wrong("fast-mirrors", "dmd-drm,switching-time-ns", "<5000>", "is 5000, must be 10000 to"),
    wrong("shares", "dmd-drm,colour-shares-percent", "<30 45 35>", "adds up to 110", False),
    wrong("two-colours", "dmd-drm,colour-shares-percent", "<50 50 0>",
          "must give each colour at least 1, or one colour all", False),
    Mistake("thirds", "dmd-drm,colour-shares-ppm adds up to 999999",
            properties={"dmd-drm,colour-shares-percent": None,
                        "dmd-drm,colour-shares-ppm": "<333333 333333 333333>"}),
    wrong("both-shares", "dmd-drm,colour-shares-ppm", "<300000 450000 250000>",
          "and dmd-drm,colour-shares-percent are both set"),
    colours("no-white", "dmd-drm,white-point-ppm is missing", "is a dependency of", white=None),
    colours("permille", "dmd-drm,white-point-ppm is 313, must be 200000 to",
            "dmd-drm,white-point-ppm", white="<313 329>"),
    colours("bgr", "dmd-drm,primaries-ppm must surround dmd-drm,white-point-ppm",
            primaries="<150000 60000 300000 600000 640000 330000>"),
    colours("unreal", "dmd-drm,primaries-ppm: green's x + y is 1100000",
            primaries="<640000 330000 300000 800000 150000 60000>"),
    wrong("mounting", "dmd-drm,mounting", '"Ceiling"', 'is "Ceiling", must be one of: front'),
    wrong("signal", "dmd-drm,frame-signal", '"3d"', 'is "3d", must be one of: none'),
    wrong("picture", "dmd-drm,picture-mode", '"vivid"', 'is "vivid", must be one of: smooth'),
    Mistake("weak-supply", 'dmd-drm,picture-mode is "bright", which needs dmd-drm,sources-together',
            "'dmd-drm,sources-together' is a required property",
            properties={"dmd-drm,picture-mode": '"bright"'}),
    Mistake("one-gate", "optical-power-microwatt is 25000000, must be at least the 60000000 of",
            properties={"dmd-drm,sources-together": "",
                        "dmd-drm,source-microwatts": "<15000000 20000000 25000000>"}),
    Mistake("no-wheel", "the wheel light needs the node colour-wheel",
            "'colour-wheel' is a required", {"dmd-drm,light": '"wheel"'}),
    Mistake("stray-wheel", "colour-wheel does not belong to the gated light", "colour-wheel",
            wheel=WHEEL),
    Mistake("wheel-for-patterns", "patterns cannot be played through a wheel", "",
            {"dmd-drm,light": '"wheel"', "dmd-drm,patterns-only": ""}, wheel=WHEEL),
    Mistake("wheel-of-one-colour", "colour-wheel is set, but the head has one colour", "",
            {"dmd-drm,light": '"wheel"', "dmd-drm,colour-shares-percent": "<100 0 0>"},
            wheel=WHEEL),
    Mistake("dull-wheel", "or a wheel with a white or yellow segment", "",
            {"dmd-drm,light": '"wheel"', "dmd-drm,picture-mode": '"bright"'}, wheel=WHEEL),
    wheel("cyan", 'dmd-drm,segments has "cyan", must be red', "'cyan' is not one of",
          segments='"red", "green", "cyan"'),
    wheel("no-blue", "dmd-drm,segments must have red, green and blue",
          segments='"red", "green", "white"'),
    wheel("less-spokes", "dmd-drm,segment-degrees adds up to 330, must add up to 360",
          segment_degrees="<110 110 110>"),
    wheel("four-angles", "dmd-drm,segment-degrees has 16 bytes, must have 3 cells",
          segment_degrees="<90 90 90 90>"),
    wheel("two-spokes", "dmd-drm,spoke-degrees has 2 cells, must have 1 or 3",
          spoke_degrees="<8 8>"),
    wheel("all-spoke", "segment 2 has 10 degrees, and its spokes of 10 and 10 leave none",
          segment_degrees="<175 175 10>"),
    wheel("no-index", "dmd-drm,index-offset-millidegrees is missing", "is a required",
          index_offset_millidegrees=None),
    wheel("thirds", "dmd-drm,turns-per-frame is 7/3 at 50 Hz, must be whole or halves",
          "dmd-drm,turns-per-frame", turns_per_frame="<50 7 3>"),
    wheel("too-fast", "dmd-drm,turns-per-frame is 3/1 at 120 Hz, which is 21600 rpm, must be 3600",
          turns_per_frame="<120 3 1>"),
    wheel("weak-motor", "dmd-drm,top-rpm is 7200, must be 5% over the 7200 rpm for 60 Hz",
          top_rpm="<7200>"),
    wheel("degrees", "dmd-drm,lock-window-millidegrees is 2, must be 100 to",
          "dmd-drm,lock-window-millidegrees", lock_window_millidegrees="<2>"),
    wrong("slow-glasses", "dmd-drm,stereo-blank-ns", "<5000000>", "is 5000000, must be 0 to"),
    wrong("not-a-sensor", "dmd-drm,temperature-sensor", "<&fan0>", "is /fan-0, must be", False),
    wrong("no-diode", "dmd-drm,sensor-on-die", "", "is set, the DLP670RE has no diode"),
    wrong("flat-curve", "dmd-drm,derating-millicelsius", f"<{'70000 ' * 9}>",
          "begins at 70000, must be at most 40000", False),
    wrong("no-actuator", "dmd-drm,shift-order", "<0 1 2 3>", "is set, the DLP670RE has no"),
    Mistake("order", "dmd-drm,shift-order has 1 twice", "",
            {**DLP470TE, **SHIFT, "dmd-drm,shift-order": "<0 1 1 2>"}, HD),
    Mistake("lit-move", "dmd-drm,shift-lit-ns adds up to 1001, must be at most", "",
            {**DLP470TE, **SHIFT, "dmd-drm,shift-order": "<0 1 3 2>",
             "dmd-drm,shift-lit-ns": "<400>, <601>"}, HD),
    Mistake("short-delay", "dmd-drm,voffset-delay-us is 2, must be 1000 to", "voffset-delay-us",
            {**DLP470TE, "dmd-drm,voffset-delay-us": "<2>"}, HD),
    Mistake("size", "hactive x vactive is 1920x1080, the DLP670RE shows 1920x1200", "vactive",
            timing=HD),
    Mistake("4k-unshifted", "is 3840x2160, the DLP470TE shows 1920x1080, or twice that with", "",
            DLP470TE, {"hactive": "<3840>", "vactive": "<2160>"}),
    Mistake("zero-clock", "clock-frequency is 0,", "clock-frequency",
            timing={"clock-frequency": "<0>"}),
    Mistake("khz", "clock-frequency is 150000,", "clock-frequency",
            timing={"clock-frequency": "<150000>"}),
]
SWITCHED = of_wiring(
    "switched",
    wrong("spelling", "dmd-drm,wiring", '"Chipset"', 'is "Chipset", must be one of: switched'),
    one_enable("voffset", "vbias", "twin_8v5 twin_16v"),
    one_enable("logic", "vreset", "twin_3v3 twin_10v"),
    one_enable("voffset", "vbias", "twin_8v5 twin_select"),
    *(wrong(it, "vbias-supply", f"<&{it}>", "is a", False)
      for it in ("select_only", "pwm_only", "follower")),
    *(lamp(f"no-{label}", f"{name} is missing", f"'{name}' is a required", {name: None})
      for label, name in [("enable", "light-enable-gpios"), ("signal", "lamp-lit-gpios"),
                          ("cooling", "dmd-drm,lamp-cool-down-ms"), ("uv", "dmd-drm,uv-395-ppm")]),
    lamp("dlp800re", "the DLP800RE's datasheet has no limits for one", "compatible", DLP800RE),
    lamp("410", "dmd-drm,uv-ppm is the share below 410 nm", "dmd-drm,uv-ppm",
         {"dmd-drm,uv-ppm": "<20>"}),
    lamp("dlp7000", "this light on the DLP7000 needs dmd-drm,uv-ppm", "dmd-drm,uv-395-ppm",
         {**DLP7000, "dmd-drm,uv-ppm": "<20>"}, XGA),
    lamp("seconds", "dmd-drm,lamp-cool-down-ms is 90, must be 1000 to", "lamp-cool-down-ms",
         {"dmd-drm,lamp-cool-down-ms": "<90>"}),
    lamp("retry", "dmd-drm,lamp-retry-ms is 70000, must be at most", "",
         {"dmd-drm,lamp-retry-ms": "<70000>"}),
    # 29.3 W/cm2 on 1.317 cm2 is 83.7% of 46.1 W. A laser may have 54.5 W.
    lamp("bright", "is 50000000, the DLP670RE's limit on visible power density allows 46", "",
         {"optical-power-microwatt": "<50000000>"}),
    wrong("lamp-unnamed", "lamp-lit-gpios", "<&light_gpio0 3 0>", "does not belong to the gated"),
    wrong("laser-395", "dmd-drm,uv-395-ppm", "<20>", "is only for a datasheet's lamp limits"),
    wrong("no-groups", "dmd-drm,group-reset-ns", "<5000>", "is set, the DLP670RE has no"),
    Mistake("die-and-window", "dmd-drm,die-millicelsius-per-watt is missing",
            "'dmd-drm,die-millicelsius-per-watt' is a required",
            {**DLP470TE, "dmd-drm,sensor-on-die": "", "dmd-drm,window-sensor": "<&sensor1>"}, HD),
    wrong("curve-percent", "dmd-drm,red-curve", "<0 30>, <100 100>",
          "goes from a light of 0 to 100, must go from 0 to 1000000", False),
    wrong("curve-falls", "dmd-drm,light-curve", "<0 9>, <1000000 8>",
          "has <1000000 8> after <0 9>", False),
    wrong("curve-long", "dmd-drm,blue-curve", ", ".join(f"<{it} {it}>" for it in range(33)),
          "has 264 bytes, must have 2 to 32 pairs"),
    Mistake("no-source-limits", "dmd-drm,source-limits-millicelsius is missing",
            "source-limits-millicelsius", {"dmd-drm,source-sensor": "<&sensor1>"}),
    Mistake("source-limits", "dims at 70000 and stops at 60000", "",
            {"dmd-drm,source-sensor": "<&sensor1>",
             "dmd-drm,source-limits-millicelsius": "<70000 60000>"}),
    Mistake("no-fan", "dmd-drm,fan-min-rpm is set, dmd-drm,fan-sensor is missing", "fan-sensor",
            {"dmd-drm,fan-min-rpm": "<800>"}),
    wrong("fan-no-alarm", "dmd-drm,fan-sensor", "<&fan0>",
          "is /fan-0, must have hwmon's fan1_alarm", False),
    wrong("not-a-window", "dmd-drm,window-sensor", "<&fan0>", "is /fan-0", False),
    wrong("not-humidity", "dmd-drm,humidity-sensor", "<&sensor0>", "is /i2c", False),
    wrong("zone-for-humidity", "dmd-drm,humidity-sensor", "<&{/thermal-zones/array0-thermal}>",
          "is /thermal-zones/array0-thermal, which gives no humidity", False),
    Mistake("unnamed-channel", "io-channel-names must be", "io-channel-names",
            {"io-channels": "<&spare_iio 0>"}),
    *(Mistake(f"channel-{name}", "io-channel-names must be", "io-channel-names",
              {"io-channels": "<&spare_iio 0>", "io-channel-names": f'"{name}"'})
      for name in ("windw", "humidity")),
    *(Mistake(f"two-{it}s", f"dmd-drm,{it}-sensor and io-channels both give", f"{it}-sensor",
              {**CHANNELS, f"dmd-drm,{it}-sensor": "<&sensor1>"})
      for it in ("window", "humidity")),
)
CHIPSET = of_wiring(
    "chipset",
    missing("dmd-drm,ramp-up-us", "ramp"),
    missing("dmd-drm,discharge-us", "discharge"),
    missing("dmd-drm,min-pulse-ns", "pulse"),
    missing("dmd-drm,temperature-sensor", "sensor"),
    wrong("four-ramps", "dmd-drm,ramp-up-us", "<2500 2500 2500 2500>",
          "has 16 bytes, must have 2 cells"),
    wrong("ms", "dmd-drm,discharge-us", "<25000 45>", "is 45, must be 500 to"),
    wrong("no-logic", "dmd-drm,sensor-needs-logic", "", "is set"),
    wrong("logic", "logic-supply", "<&at_1v8>", "is 1.800 V (1800000 uV), DLP670RE allows", False),
    Mistake("fast-groups", "dmd-drm,group-reset-ns is 4000, must be 4500 to", "group-reset-ns",
            {**DLPC410, "dmd-drm,group-reset-ns": "<4000>"}, XGA),
)
CONTROLLER = of_wiring(
    "controller",
    missing("enable-gpios"),
    missing("light-enable-gpios"),
    missing("pwms"),
    wrong("light", "dmd-drm,light", '"led"', 'is "led", must be one of: pwm'),
    wrong("constant", "dmd-drm,light", '"constant"', 'is "constant", which needs a serializer'),
    *(Mistake(f"undimmed-{name}", f"{name} is set, the controller's light cannot be dimmed", name,
              {**OWN_LIGHT, name: value})
      for name, value in [("pwms", "<&pwm0 0 50000 0>"), ("default-brightness", "<1000>")]),
    # The manual's table gives a DLP670RE 45.6 W on the array, which is 83.7% of the light.
    Mistake("too-bright", "is 60000000, the DLP670RE's limit on visible power density allows 545",
            properties={**OWN_LIGHT, "optical-power-microwatt": "<60000000>",
                        "dmd-drm,uv-ppm": "<0>"}),
    missing("dmd-drm,start-up-ms", "start-up"),
    lamp("linger", "dmd-drm,lamp-linger-ms does not belong", "dmd-drm,lamp-linger-ms",
         {"pwms": None, "dmd-drm,lamp-linger-ms": "<1000>"}),
    lamp("pwm", "pwms is set, this kind of light cannot be dimmed", "pwms", {}),
    missing("dmd-drm,park-ms", "park"),
    missing("dmd-drm,temperature-sensor", "sensor"),
    missing("optical-power-microwatt", "power"),
    Mistake("dlp7000", "DLP7000", "'ti,dlp7000' is not one of", DLPC410, XGA),
    wrong("no-supply", "dmd-drm,sensor-needs-logic", "", "is set"),
    wrong("slow", "dmd-drm,start-up-ms", "<25000000>", "is 25000000, must be 1 to 60000"),
    wrong("long-hold", "dmd-drm,boot-hold-ms", "<60000000>", "is 60000000, must be 0 to 600000"),
    wrong("signal-and-port", "signal-present-gpios", "<&aux_gpio0 5 0>", "is only for a node that"),
    wrong("no-parking", "dmd-drm,park-ms", "<0>", "is 0, must be 1 to 5000"),
    wrong("greater-side", "dmd-drm,landed-duty-ppm", "<750000>", "is 750000, must be 0 to 500000"),
    *(Mistake(f"no-{name}", f"{it} is missing", f"'{it}' is a dependency", {**ESTIMATE, it: None})
      for name, it in zip(("shares", "gamma"), ESTIMATE)),
    Mistake("gamma", "dmd-drm,gamma-hundredths is 22, must be 100 to 300", "gamma-hundredths",
            {**ESTIMATE, "dmd-drm,gamma-hundredths": "<22>"}),
    Mistake("shares", "dmd-drm,colour-shares-percent adds up to 90",
            properties={**ESTIMATE, "dmd-drm,colour-shares-percent": "<30 40 20>"}),
    Mistake("pair", "hactive x vactive is 1920x2400, the DLP670RE shows 1920x1200", "vactive",
            timing={"vactive": "<2400>"}),
    Mistake("parallel-pair", "data-mapping is missing", "'data-mapping' is a dependency",
            ports=(ODD, EVEN)),
    *(Mistake(f"links-{name}", "one port must have dual-lvds-odd-pixels, and the other", "ports",
              LVDS, ports=ports)
      for name, ports in [("odd-twice", (ODD, ODD)), ("unmarked", (ODD, "endpoint")),
                          ("both-marks", ("dual-lvds-even-pixels; " + ODD, EVEN))]),
    Mistake("loose-link", "port@0 and port@1 must each be linked", "", LVDS,
            ports=(ODD, "dual-lvds-even-pixels;")),
    *(Mistake(f"polarity-{name}", f"display-timings 0: {name} must be <0> or <1>", name,
              timing={name: value})
      for name, value in [("hsync-active", ""), ("pixelclk-active", "<2>")]),
    *(Mistake(f"two-{name}", f"display-timings 1: {name} must be the same in every timing",
              timing={name: "<0>"}, second_timing={name: value})
      for name, value in [("de-active", "<1>"), ("pixelclk-active", None)]),
    Mistake("serializer-input", "dmd-drm,interlock does not belong", "dmd-drm,interlock",
            {"dmd-drm,interlock": ""}),
    Mistake("slow-interlock", "nothing can cut the light in time", "",
            {"dmd-drm,light": '"controller"', "pwms": None, "light-enable-gpios": None,
             "interlock-gpios": "<&light_gpio0 4 0>"}),
    wrong("tilted", "rotation", "<45>", "must be 0, 90, 180 or 270"),
    Mistake("turned-hdmi", "rotation needs a port", "rotation", {"rotation": "<180>"}, port=False),
    wrong("mapping", "data-mapping", '"vesa24"', 'is "vesa24", must be one of:'),
    Mistake("size", "hactive x vactive is 1920x1080, the DLP670RE shows 1920x1200", "vactive",
            timing=HD),
)


def _text(properties: Properties) -> str:
    return "".join(f"{name} = {value}; " if value else f"{name}; "
                   for name, value in properties.items() if value is not None)


def _link(name: str, port: str, inside: str = "endpoint") -> tuple[str, str]:
    """A DMD's port, and the source that its endpoint leads to."""
    if not inside.endswith("endpoint"):
        return f"{port} {{ {inside} }};", ""
    return (f"{port} {{ {inside.removesuffix('endpoint')}"
            f" in{name}: endpoint {{ remote-endpoint = <&out{name}>; }}; }};",
            f'source-{name} {{ status = "disabled"; port {{ out{name}: endpoint {{'
            f" remote-endpoint = <&in{name}>; }}; }}; }};")


def dmd_node(index: int, mistake: Mistake) -> str:
    port, source = _link(str(index), "port") if mistake.port else ("", "")
    if mistake.ports:
        ports, sources = zip(*(_link(f"{index}_{at}", f"port@{at}", f"reg = <{at}>; {inside}")
                               for at, inside in enumerate(mistake.ports)))
        port = f"ports {{ #address-cells = <1>; #size-cells = <0>; {''.join(ports)} }};"
        source = "".join(sources)
    timings = "".join(f"timing{at} {{ {_text({**TIMING, **it})} }};"
                      for at, it in enumerate([mistake.timing, mistake.second_timing])
                      if it is not None)
    disc = f"colour-wheel {{ {_text(mistake.wheel)} }};" if mistake.wheel else ""
    return (f"dmd-{mistake.name} {{ {_text({**GOOD[mistake.wiring], **mistake.properties})}\n"
            f"display-timings {{ {timings} }};\n{disc}{port} }};\n{source}\n")


def _overlay(mistakes: list[Mistake], more: str = "") -> str:
    """The last nodes, dmd-good-WIRING, have no mistake."""
    good = [Mistake(f"good-{it}", "", wiring=it) for it in sorted({it.wiring for it in mistakes})]
    nodes = "".join(dmd_node(*it) for it in enumerate([*mistakes, *good]))
    return ('&dmd0 { status = "disabled"; };\n'
            f"/ {{\nspare_pwm: pwm {{ #pwm-cells = <3>; status = \"disabled\"; }};\n"
            'spare_iio: iio { #io-channel-cells = <1>; status = "disabled"; };\n'
            f"{more}{nodes}}};\n")


def serializer_overlay(mistakes: list[Mistake]) -> str:
    """For a switched board of two DLP670REs, of which the second only lends its GPIOs."""
    lent = "".join(f'&{label}1 {{ status = "disabled"; }};\n' for label in ("dmd", *RAILS))
    return lent + _overlay(mistakes, "".join(
        f'{name}: regulator-{name} {{ regulator-name = "{name}"; {text} }};\n'
        for name, text in REGULATORS.items()))


def controller_overlay() -> str:
    """For a board of one DLP670RE behind a controller."""
    return _overlay(CONTROLLER)
