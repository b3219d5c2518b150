# SPDX-License-Identifier: GPL-2.0-only
"""dmdctl balance, judged by sums of X, Y and Z, and by the manual's format of the cell."""

import json
import struct
import zlib

import numpy as np
import pytest

from host.dmdctl_build import output, refusal

SHARES = ["--shares", "30,45,25"]
READINGS = ["--red", "0.69,0.305,190", "--green", "0.19,0.72,640", "--blue", "0.145,0.04,45"]


def read_cell(path):
    data = path.read_bytes()
    magic, version, *numbers, crc = struct.unpack("<4s13I", data)
    assert (magic, version, crc) == (b"DMDW", 1, zlib.crc32(data[:52]))
    return numbers[:3], numbers[3:]


# The CIE's D65, D50 and D75. Their temperatures date from before a constant was revised.
@pytest.mark.parametrize("asked, white", [
    ([], (0.3127, 0.329)), (["--white-point", "5003K"], (0.34567, 0.3585)),
    (["--white-point", "7504"], (0.29902, 0.31485)), (["--white-point", ".28, .3"], (0.28, 0.3))])
def test_the_shares_give_the_white(tmp_path, asked, white):
    told = json.loads(output("dmdctl", "balance", *SHARES, *READINGS, *asked, "--json",
                             tmp_path / "cell"))
    shares, xy = read_cell(tmp_path / "cell")
    assert sum(shares) == 10 ** 6 and told["shares_percent"] == [it / 1e4 for it in shares]
    assert xy[:6] == [690000, 305000, 190000, 720000, 145000, 40000]
    assert np.divide(xy[6:], 1e6) == pytest.approx(white, abs=1.5e-4)

    x, y, luminance = np.array([it.split(",") for it in READINGS[1::2]], float).T
    mixed = np.array([x, y, 1 - x - y]) @ (luminance / y * shares / [30, 45, 25])
    assert mixed[:2] / mixed.sum() == pytest.approx(np.divide(xy[6:], 1e6), abs=3e-6)


def test_shares_alone_are_stored_as_given(tmp_path):
    output("dmdctl", "balance", "--shares", "33.3333%, 33.3334%, 33.3333%", tmp_path / "cell")
    assert read_cell(tmp_path / "cell") == ([333333, 333334, 333333], [0] * 8)


@pytest.mark.parametrize("arguments, says", [
    ([], "needs --shares"),
    (["--shares", "33.3,33.3,33.3"], "adds up to 99.9"),
    (["--shares", "0.3,0.45,0.25"], "each must be from 1 to 98"),
    (["--shares", "30,5,44,5,25"], "three percentages"),
    (["--shares", "nan,45,25"], "three percentages"),
    ([*SHARES, *READINGS[:4]], "--green needs --blue"),
    ([*SHARES, "--white-point", "6500K"], "--white-point needs --red"),
    ([*SHARES, *READINGS, "--white-point", "2700K"], "4000K to 25000K"),
    ([*SHARES, *READINGS, "--white-point", "0.5,0.5"], "no mixture of the primaries"),
    ([*SHARES, *READINGS[:5], "0.145,0.04,45000"], "each must be 1% or more"),
    ([*SHARES, *READINGS[:5], "0.145,0,45"], "--blue is '0.145,0,45'"),
    ([*SHARES, "--red", READINGS[5], *READINGS[2:5], READINGS[1]], "order red, green, blue"),
])
def test_a_mistake_is_named_and_writes_nothing(tmp_path, arguments, says):
    assert says in refusal("dmdctl", "balance", *arguments, tmp_path / "cell")
    assert not (tmp_path / "cell").exists()


def test_a_whole_memory_is_not_written_over(tmp_path):
    (tmp_path / "eeprom").write_text("serial number")
    assert "whole memory" in refusal("dmdctl", "balance", *SHARES, tmp_path / "eeprom")
    assert (tmp_path / "eeprom").read_text() == "serial number"
