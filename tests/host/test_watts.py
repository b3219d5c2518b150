# SPDX-License-Identifier: GPL-2.0-only
"""The manual's table of watts by part and wavelength is what the supervisor keeps."""

import re
import subprocess
from decimal import Decimal

from campaign.native import INCLUDES, SUPERVISOR, TOP

MICROWATTS = {"W": 10**6, "mW": 10**3}


def cells():
    """Each part, with a wavelength at either end of each row, and the text there"""
    manual = (TOP / "Documentation/supervisor.rst").read_text()
    rule, heading, body = re.search(r"^(=[= ]+)\n(Wavelength .*)\n\1\n((?s:.*?))\n\1", manual,
                                    re.M).groups()
    columns = [it.span() for it in re.finditer("=+", rule)]
    (_, *parts), *rows = ([line[a:b].strip() for a, b in columns]
                          for line in [heading, *body.splitlines()])
    edge = 200
    for band, *texts in rows:
        end = 2000 if band.startswith("above") else int(band.split()[-2])
        assert band in (f"below {end} nm", f"{edge} to {end} nm", f"above {edge} nm")
        yield from ((part, nm, text) for part, text in zip(parts, texts)
                    for nm in (edge + 1, end - 1))
        edge = end


def bands(part, nm):
    """As the bindings define them, in the order of enum dmd_band"""
    low, high = (400, 700) if part == "DLP7000" else (410, 800)
    edges = (low, high), (0, low), (high, 9999), (410, 475), (410, 440), (400, 420)
    return "".join(str(int(a < nm < b)) for a, b in edges)


def test_each_figure_is_allowed_and_one_more_in_its_last_digit_is_not(tmp_path):
    subprocess.run(["gcc", *INCLUDES, f"-I{SUPERVISOR}", "tests/host/light_probe.c",
                    f"{SUPERVISOR}/dmd_parts.c", f"{SUPERVISOR}/judge/dmd_light_source.c",
                    "-o", tmp_path / "probe"], cwd=TOP, check=True)
    allowed = {}
    for part, nm, text in cells():
        if text == "heat only":
            allowed[part, nm, 10**9] = True
            continue
        number, unit = Decimal(text.split()[0]), MICROWATTS[text.split()[1]]
        allowed[part, nm, int(number * unit)] = True
        allowed[part, nm, int((number + Decimal(10) ** number.as_tuple().exponent) * unit)] = False

    sources = "".join(f"{part} {power} {bands(part, nm)}\n" for part, nm, power in allowed)
    limits = subprocess.check_output([tmp_path / "probe"], input=sources, text=True).splitlines()
    assert dict(zip(allowed, (it == "none" for it in limits))) == allowed
    parts = re.findall(r'\.name = "(\w+)"', (TOP / SUPERVISOR / "dmd_parts.c").read_text())
    assert {part for part, _, _ in allowed} == set(parts)
