# SPDX-License-Identifier: GPL-2.0-only
"""The planes of flat pictures give the sRGB curve, through an even dither."""

import subprocess

import numpy
import pytest

import long_sets
from host.slice_build import HERE, build

CODES = numpy.arange(256)
DEPTHS = [8, 9, 10]
TOLERANCE = 0.0004


@pytest.fixture(scope="module")
def flat(tmp_path_factory):
    folder = tmp_path_factory.mktemp("flat")
    program = build(folder / "flat", HERE / "slice_flat.c", HERE / "slice_reference.c", "-lm")

    def values(depth, shift=False, gamma=None):
        command = [program, str(depth), str(int(shift))]
        if gamma is not None:
            numpy.column_stack([*gamma, 0 * CODES]).astype(numpy.uint16).tofile(folder / "gamma")
            command.append(folder / "gamma")
        output = subprocess.run(command, capture_output=True, check=True).stdout
        return numpy.frombuffer(output, numpy.uint16).reshape(256, 48, 48, 3).astype(int)
    return values


def decoded(encoded):
    return numpy.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


def patch_light(values, depth, top=0, left=0):
    return values[:, top:top + 16, left:left + 16].mean(axis=(1, 2)) / (2 ** depth - 1)


def assert_srgb(values, depth):
    assert (values[0] == 0).all() and (values[255] == 2 ** depth - 1).all()
    for top, left in (0, 0), (3, 7), (8, 5):
        light = patch_light(values, depth, top, left)
        assert (numpy.diff(light, axis=0) > 0).all()
        assert abs(light - decoded(CODES / 255)[:, None]).max() < TOLERANCE


@pytest.mark.parametrize("depth", DEPTHS)
def test_every_patch_rises_along_srgb(flat, depth):
    values = flat(depth)

    assert_srgb(values, depth)
    assert (numpy.ptp(values, axis=(1, 2)) <= 1).all(), "a flat picture needs only two levels"
    assert (numpy.ptp(values, axis=3) == 0).all(), "grey must get no colour noise"
    assert (numpy.diff(values, axis=0) >= 0).all(), "no mirror may dim as the code rises"
    cells = values.reshape(256, 12, 4, 12, 4, 3).sum(axis=(2, 4))
    assert (numpy.ptp(cells, axis=(1, 2)) <= 1).all(), "the dither must be even at a small scale"
    columns = values[:, :16].sum(axis=1)
    assert (numpy.ptp(columns, axis=1) <= 1).all(), "unlike columns make contours in motion"


@pytest.mark.parametrize("depth", DEPTHS)
def test_pixel_shift_dithers_each_subframe_and_their_sum(flat, depth):
    values = flat(depth, shift=True)
    subframes = [values[:, y::2, x::2] for y in (0, 1) for x in (0, 1)]

    for picture in values, *subframes:
        assert_srgb(picture, depth)
    assert (numpy.ptp(sum(subframes), axis=(1, 2)) <= 1).all(), "their errors must cancel"


def test_a_linear_gamma_table_changes_nothing(flat):
    assert (flat(10, gamma=[257 * CODES] * 3) == flat(10)).all()


@pytest.mark.parametrize("ramps", [
    [257 * CODES, 221 * CODES, 150 * CODES],
    [numpy.round(65535 * (CODES / 255) ** power) for power in (0.45, 1.2, 2.2)],
    [65535 - 257 * CODES, 257 * (CODES & 0xf0), 65535 * (CODES == 77)],
], ids=["night light", "powers", "inverse, steps and a spike"])
def test_gamma_is_followed_and_keeps_its_order(flat, ramps):
    wanted = decoded(numpy.column_stack(ramps) / 65535)

    light = patch_light(flat(10, gamma=ramps), 10)

    assert abs(light - wanted).max() < TOLERANCE + 1 / 65535
    assert (numpy.diff(light, axis=0) * numpy.diff(wanted, axis=0) >= 0).all()
    assert (light[wanted == 0] == 0).all() and (light[wanted == 1] == 1).all()


def test_deep_colour_films_and_the_ctm_are_within_a_thousandth(tmp_path):
    program = build(tmp_path / "error", HERE / "slice_error.c", HERE / "slice_reference.c", "-lm")
    jobs = ["deep", "nv12", "nv12-full", "nv12-709", "nv12-709-full", "wide", "narrow",
            "deep-wide", "deep-narrow", "nv12-709-wide"]
    rows = long_sets.size(100, 1000, "PROPERTY_CASES")
    lines = subprocess.check_output([program, "1", str(rows), *jobs], text=True).splitlines()
    print(*lines, sep="\n")

    errors = {job: float(error) for job, error in map(str.split, lines)}
    assert list(errors) == jobs and 0 < min(errors.values()) and max(errors.values()) < 0.001


def test_plain_srgb_never_needs_the_slow_table(tmp_path):
    program = build(tmp_path / "fit", HERE / "slice_fit.c")

    assert subprocess.check_output([program], text=True).split() == ["1"] * 18
