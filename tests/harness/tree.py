# SPDX-License-Identifier: GPL-2.0-only
"""The board's device tree."""

import subprocess
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .paths import TOP, BoardError, setup

EXAMPLES = TOP / "dt-bindings/boards"
MOST_HEADS = 4
# The folder of each wiring's example boards
WIRINGS = {"switched": "", "chipset": "chipset/", "controller": "controller/"}
# What a head may have besides, as tests/board/extras/NAME.dtsi, and the model's side of that
EXTRAS: dict[str, dict[str, int | str]] = {
    "logic-sensor": {"sensor-on-logic": 1},
    "window": {"window-sensor": "ok"},
    "humidity": {"humidity-sensor": "ok", "humidity-percent": 40},
    "cooling": {"source-max-celsius": 72, "source-stalled-share": 0},
    "lasers": {"red-threshold": "0.3", "green-droop": "0.2", "blue-threshold": "0.15",
               "blue-droop": "0.1"},
    "pwm-laser": {f"{colour}-{bend}": "0.2" for colour in ("red", "green", "blue")
                  for bend in ("threshold", "droop")},
    "expander": {},
    "controller-expander": {"light-watchdog-us": 1_500_000, "watchdog-parks": 1, "i2c-khz": 100},
    "own-light": {"light": "controller"},
    "own-light-alone": {"light": "controller-alone"},
    "latching": {},
    "gpu": {},
    "system-store": {"store-base": 0x6000_0000, "store-kib": 65536, "core-reset": 1},
    "shared-lines": {"share-power-good": 1, "share-power-fail": 1},
    "light-watchdog": {"light-watchdog-us": 1_000_000},
    "hdmi": {},
    "signal-line": {"signal-line": 1},
    "late-start": {},
    "pl330": {"dma-mb-per-second": 200},
}


@dataclass
class Light:
    """An example board of dt-bindings/boards/light, which adds to a part's."""
    usual_part: str
    world: dict[str, int | str] = field(default_factory=dict)
    wirings: Collection[str] = ("switched", "chipset")
    unfit_parts: Collection[str] = ()


LIGHTS = {
    "gated": Light("dlp670re", wirings=WIRINGS),

    "constant": Light("dlp7000", {"source-enable": 1, "shutter": "ok"}),

    "wheel": Light("dlp800re", {
        "wheel-segments": "R100,Y40,G110,W30,B80", "wheel-spoke-degrees": 8,
        "wheel-index-degrees": 20, "wheel-phosphor": 1, "wheel-fitted": 1}),

    # The example's spectrum is not in a DLP7000's bands.
    "lamp": Light("dlp670re", {
        "source-enable": 1, "light-watts": 25, "wheel-segments": "R120,G120,B120",
        "wheel-spoke-degrees": 8, "wheel-index-degrees": 20}, WIRINGS, ["dlp800re", "dlp7000"]),
}


@dataclass
class Head:
    part: str
    wiring: str
    light: str
    extras: list[str]

    def world(self) -> dict[str, int | str]:
        return {"wiring": self.wiring, "source": self.light, **LIGHTS[self.light].world,
                **{name: value for it in self.extras for name, value in EXTRAS[it].items()}}


def _check(kind: str, name: str, known: Collection[str], where: str = "") -> None:
    if name not in known:
        raise BoardError(f"there is no {kind} '{name}'{where}; there are: {', '.join(known)}")


def usual_part(light: str) -> str:
    _check("light", light, LIGHTS)
    return LIGHTS[light].usual_part


def _for_each(kind: str, names: str | Sequence[str], parts: Sequence[str]) -> Sequence[str]:
    if isinstance(names, str):
        return [names] * len(parts)
    if len(names) != len(parts):
        raise BoardError(f"there are {len(names)} {kind}s for {len(parts)} parts")
    return names


def _check_light(head: Head) -> None:
    _check("light", head.light, LIGHTS)
    _check("light", head.light, [name for name, it in LIGHTS.items() if head.wiring in it.wirings],
           f" with the {head.wiring} wiring")
    _check("light", head.light,
           [name for name, it in LIGHTS.items() if head.part not in it.unfit_parts],
           f" for the {head.part} among the example boards")


def heads_of(parts: Sequence[str], wiring: str | Sequence[str] = "switched",
             extras: Sequence[str] = (), light: str | Sequence[str] = "gated") -> list[Head]:
    """One wiring or light is for all heads, and so is an extra that does not begin with "HEAD:"."""
    heads = [Head(*it, []) for it in zip(parts, _for_each("wiring", wiring, parts),
                                         _for_each("light", light, parts))]
    for head in heads:
        _check("wiring", head.wiring, WIRINGS)
        examples = (EXAMPLES / WIRINGS[head.wiring]).glob("dlp*.dtsi")
        _check("part", head.part, sorted(it.stem for it in examples),
               f" with the {head.wiring} wiring" if WIRINGS[head.wiring] else "")
        _check_light(head)
    if not 1 <= len(parts) <= MOST_HEADS:
        raise BoardError(f"a board has 1 to {MOST_HEADS} parts, not {len(parts)}")

    for only, _, name in (it.rpartition(":") for it in extras):
        _check("extra", name, EXTRAS)
        _check("head", only or "0", [str(it) for it in range(len(heads))])
        for head in [heads[int(only)]] if only else heads:
            head.extras.append(name)
    return heads


def _tool(command: Sequence[str | Path], text: str = "") -> str:
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    if done.returncode:
        raise BoardError(f"{command[0]} refuses the device tree:\n{done.stderr.strip()}")
    return done.stdout


def _compile(source: str, out: Path, includes: Sequence[Path]) -> None:
    flags = [f"-I{folder}" for folder in includes]
    expanded = _tool(["cpp", "-nostdinc", "-undef", "-x", "assembler-with-cpp", *flags], source)
    _tool(["dtc", "-@", "-q", "-O", "dtb", "-o", out], expanded)


def _source(heads: Sequence[Head], root_bytes: int) -> str:
    source = f'#define ROOT_BYTES {root_bytes}\n#include "board.dts"\n'
    for number, head in enumerate(heads):
        files = ["head", *(["display"] if head.wiring == "controller" else []),
                 WIRINGS[head.wiring] + head.part,
                 *([] if head.light == "gated" else
                   [f"{'controller' if head.wiring == 'controller' else 'light'}/{head.light}"]),
                 *(f"extras/{it}" for it in head.extras)]
        source += (f"#define HEAD {number}\n" + "".join(f'#include "{it}.dtsi"\n' for it in files) +
                   "#undef HEAD\n")
    ports = [number for number, head in enumerate(heads) if "pl330" in head.extras]
    if ports:
        source += ("&serializer { reg = <0 SERIALIZER_BASE 0 SERIALIZER_BYTES>" +
                   "".join(f", <0 DEVICE_BASE({it}, DEVICE_PORT) 0 DEVICE_BYTES>" for it in ports) +
                   '; reg-names = "core"' + "".join(f', "head{it}"' for it in ports) + "; };\n")
    channels = ", ".join(f"<&dma{it} {'PORT_REQUEST' if it in ports else 0}>"
                         for it in range(len(heads)))
    names = ", ".join(f'"head{it}"' for it in range(len(heads)))
    unused = 'status = "disabled";' if all(it.wiring == "controller" for it in heads) else ""
    return source + f"&serializer {{ dmas = {channels}; dma-names = {names}; {unused} }};\n"


def build(out: Path, parts: Sequence[str], overlay: str | Path = "",
          linux: Path | None = None, root_bytes: int = 2 << 20, *,
          wiring: str | Sequence[str] = "switched", extras: Sequence[str] = (),
          light: str | Sequence[str] = "gated") -> None:
    """Writes the tree to out. An overlay is its text, or the path of its source."""
    source = _source(heads_of(parts, wiring, extras, light), root_bytes)
    includes = [TOP / "tests/board", EXAMPLES,
                (linux or setup("linux-source")["LINUX_SOURCE"]) / "include"]
    if isinstance(overlay, Path):
        includes.append(overlay.parent)
        overlay = overlay.read_text(encoding="utf-8-sig", errors="replace")
    overlay = '#line 1 "overlay"\n' + overlay.replace("/dts-v1/;", "").replace("/plugin/;", "")

    # Compiled as part of the tree, an overlay can also delete from it. One that
    # spells out its fragments has to be applied the usual way.
    if "__overlay__" not in overlay:
        _compile(f"{source}{overlay}\n", out, includes)
        return
    _compile(source, out, includes)
    _compile(f"/dts-v1/;\n/plugin/;\n{overlay}\n", out.with_suffix(".dtbo"), includes)
    _tool(["fdtoverlay", "-i", out, "-o", out, out.with_suffix(".dtbo")])
