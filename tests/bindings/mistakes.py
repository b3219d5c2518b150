# SPDX-License-Identifier: GPL-2.0-only
"""Device trees as people get them wrong, as one overlay with a DMD node for each mistake."""

from dataclasses import dataclass, field

Properties = dict[str, str | None]

RAILS = ("logic", "voffset", "vbias", "vreset")
GOOD: Properties = {
    "compatible": '"ti,dlp670re"',
    **{f"{rail}-supply": f"<&{rail}0>" for rail in RAILS},
    "dmd-drm,ramp-up-us": "<2500 2500 2500 2500>",
    "dmd-drm,discharge-us": "<25000 25000 25000 25000>",
    "powerdown-gpios": "<&gpio0 4 1>",
    "dmd-drm,temperature-sensor": "<&sensor0>",
    "optical-power-microwatt": "<25000000>",
    "dmd-drm,uv-ppm": "<20>",
    "dmd-drm,ir-ppm": "<60>",
    "dmd-drm,overfill-ppm": "<163000>",
    "dmd-drm,colour-shares-percent": "<30 45 25>",
    "dmd-drm,min-pulse-ns": "<1000>",
}
TIMING: Properties = {
    "clock-frequency": "<150000000>",
    "hactive": "<1920>", "hfront-porch": "<8>", "hsync-len": "<32>", "hback-porch": "<40>",
    "vactive": "<1200>", "vfront-porch": "<3>", "vsync-len": "<6>", "vback-porch": "<41>",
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
HD: Properties = {"vactive": "<1080>"}

# Supplies that switch nothing on the board: a name, microvolts, and how each is enabled
SPARE = "gpio = <&aux_gpio0 {} 0>; enable-active-high;"
REGULATORS = [
    ("at_1v8", 1_800_000, ""),
    ("at_7v5", 7_500_000, SPARE.format(5)),
    ("at_14v", 14_000_000, SPARE.format(5)),
    ("at_18v", 18_000_000, SPARE.format(5)),
    ("at_21v", 21_000_000, SPARE.format(5)),
    ("at_26v", 26_000_000, SPARE.format(5)),
    ("in_volts", 16, SPARE.format(5)),
    ("always_on", 16_000_000, SPARE.format(6) + " regulator-always-on;"),
    ("unswitched", 16_000_000, ""),
]


@dataclass
class Mistake:
    """What is changed, what the probe must say, and what the schema must if it can tell."""
    name: str
    probe: str
    schema: str = ""
    properties: Properties = field(default_factory=dict)
    timing: Properties = field(default_factory=dict)
    port: bool = True


def missing(name: str, label: str = "", others: Properties | None = None) -> Mistake:
    return Mistake(f"no-{label or name}", f"{name} is missing", f"'{name}' is a required",
                   {**(others or {}), name: None}, HD if others else {})


def wrong(label: str, name: str, value: str, says: str, schema: bool = True) -> Mistake:
    return Mistake(label, f"{name} {says}", name if schema else "", {name: value})


def too_low(part: str, others: Properties, rail: str, allowed: str) -> Mistake:
    return Mistake(f"low-{rail}-{part.lower()}",
                   f"{rail}-supply is 14.000 V (14000000 uV), {part} allows {allowed} V",
                   properties={**others, f"{rail}-supply": "<&at_14v>"})


MISTAKES = [
    *(missing(f"{rail}-supply") for rail in RAILS),
    missing("powerdown-gpios"),
    missing("dmd-drm,temperature-sensor", "sensor"),
    missing("dmd-drm,discharge-us", "discharge"),
    missing("optical-power-microwatt", "power"),
    missing("dmd-drm,uv-ppm", "uv"),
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
    wrong("mounting", "dmd-drm,mounting", '"Ceiling"', 'is "Ceiling", must be one of: front'),
    wrong("not-a-sensor", "dmd-drm,temperature-sensor", "<&fan0>", "is /fan-0, must be", False),
    wrong("no-diode", "dmd-drm,sensor-on-die", "", "is set, the DLP670RE has no diode"),
    wrong("flat-curve", "dmd-drm,derating-millicelsius", f"<{'70000 ' * 9}>",
          "begins at 70000, must be at most 40000", False),
    wrong("no-actuator", "dmd-drm,shift-order", "<0 1 2 3>", "is set, the DLP670RE has no"),
    Mistake("order", "dmd-drm,shift-order has 1 twice", "",
            {**DLP470TE, **SHIFT, "dmd-drm,shift-order": "<0 1 1 2>"}, HD),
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


def _text(properties: Properties) -> str:
    return "".join(f"{name} = {value}; " if value else f"{name}; "
                   for name, value in properties.items() if value is not None)


def _node(index: int, mistake: Mistake) -> str:
    port = f"port {{ in{index}: endpoint {{ remote-endpoint = <&out{index}>; }}; }};"
    source = (f'source-{index} {{ status = "disabled"; port {{ out{index}: endpoint {{'
              f" remote-endpoint = <&in{index}>; }}; }}; }};")
    return (f"dmd-{mistake.name} {{ {_text({**GOOD, **mistake.properties})}\n"
            f"display-timings {{ timing0 {{ {_text({**TIMING, **mistake.timing})} }}; }};\n"
            + (f"{port} }};\n{source}\n" if mistake.port else "};\n"))


def overlay() -> str:
    """For a DLP670RE's board. The last node, dmd-good, has no mistake."""
    regulators = "".join(
        f'{name}: regulator-{name} {{ compatible = "regulator-fixed"; regulator-name = "{name}";'
        f" MICROVOLT({microvolts}); {enable} }};\n" for name, microvolts, enable in REGULATORS)
    nodes = "".join(_node(*it) for it in enumerate([*MISTAKES, Mistake("good", "")]))
    return f'&dmd0 {{ status = "disabled"; }};\n/ {{\n{regulators}{nodes}}};\n'
