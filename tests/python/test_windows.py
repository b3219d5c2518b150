# SPDX-License-Identifier: GPL-2.0-only
"""Small arrays, masks and generators, with no device."""

import ctypes
import importlib
import itertools

import numpy as np
import pytest

SHAPE = 768, 1024
SMALL = np.eye(6, 9, dtype=bool)


@pytest.fixture(scope="module")
def dmd(dmd_drm):
    with dmd_drm.open_part("dlp7000") as dmd:
        yield dmd


def raw(values, depth):
    if depth == 1:
        return np.packbits(values != 0, 1)
    return (values << -depth % 8).astype("u1" if depth <= 8 else "<u2")


@pytest.mark.parametrize("seed", range(4))
def test_the_library_places_enlarges_masks_and_inverts_as_numpy_would(dmd_drm, seed):
    c, draw = dmd_drm._library, np.random.default_rng(seed)
    pack, address = c.lib["dmd_pack_window"], lambda it: ctypes.c_void_p(it.ctypes.data)
    for _ in range(100):
        depth, scale, kind, invert = map(int, draw.integers([1, 1, 0, 0], [13, 6, 3, 2]))
        depth = min(depth, 8) if kind == c.DMD_PIXELS_U8 else depth
        rows, columns = draw.integers(1, np.array([20, 40]) // scale + 1)
        top, left = draw.integers(0, [21 - rows * scale, 41 - columns * scale])
        values = draw.integers(0, 2 ** depth, (rows, columns))
        white = draw.choice([1, 255, 1000, 65535])
        mask = draw.integers(0, white + 1, (20, 40)) if draw.integers(2) else None

        def expected(values):
            large = np.zeros((20, 40), int)
            large[top:top + rows * scale, left:left + columns * scale] = \
                np.kron(values, np.ones((scale, scale), int))
            return large if mask is None else (large * mask + white // 2) // white

        want = expected(values)
        want = raw(expected(values * 0 + 2 ** depth - 1) - want if invert else want, depth)
        given = [raw(values, depth), values.astype("u1"), values.astype("u2")][kind]
        given = np.pad(given, ((0, 0), (0, draw.integers(3))), constant_values=255)
        got = np.full((20, want.shape[1] + 2), 0x55, want.dtype)
        words = None if mask is None else mask.astype("u2")
        window = c.dmd_window(columns, rows, scale, left, top, white, invert)
        assert pack((ctypes.c_uint32 * 8)(40, 20, depth), address(got),
                    ctypes.c_size_t(got.strides[0]), ctypes.byref(window),
                    None if mask is None else address(words), address(given),
                    ctypes.c_size_t(given.strides[0]), kind) == 0
        assert np.array_equal(got[:, :-2], want) and (got[:, -2:] == 0x55).all()


@pytest.mark.parametrize("patterns, keywords, text", [
    (SMALL, {}, "scale=, left= or top= puts a smaller array on it"),
    (SMALL, {"scale": 114}, "9 columns at a scale of 114 take 1026, but the array has 1024"),
    (SMALL, {"scale": 2 ** 32 - 1}, "but the array has 1024"),
    (SMALL, {"scale": 0}, "scale is 0"),
    (SMALL, {"scale": 2, "top": 757}, "the top is 757; .* it can be 0 to 756"),
    (SMALL, {"left": -1}, "left is -1"),
    (SMALL[:0], {"scale": 1}, "0 rows"),
    ([SMALL, SMALL[1:]], {"scale": 1}, r"pattern 1 .* but the first pattern's is \(6, 9\)"),
    (np.ones((4, 4, 3), bool), {"scale": 1}, "a colour picture's or a stack's"),
    (SMALL, {"scale": 1, "mask": SMALL}, r"the mask has shape \(6, 9\), but the DMD's"),
    (SMALL, {"scale": 1, "mask": np.full(SHAPE, 255)}, "the mask has 255; give bools"),
    (SMALL, {"scale": 1, "mask": np.full(SHAPE, np.nan)}, "the mask has nan at row 0"),
    ([SMALL] * 2, {"scale": 1, "mask": np.full(SHAPE, 0.5), "depth": [1, 8]}, "one depth for all"),
])
def test_a_wrong_window_is_named(dmd_drm, dmd, patterns, keywords, text):
    with pytest.raises(dmd_drm.Refused, match=text):
        dmd.plan(patterns, exposure=1e-3, **keywords)


def test_only_grey_in_a_mask_makes_patterns_grey(dmd):
    for value, depth in (True, 1), (np.uint8(1), 1), (np.uint8(255), 1), (np.uint8(99), 8), (.5, 8):
        plan = dmd.plan(SMALL, exposure=1e-3, scale=1, mask=np.full(SHAPE, value))
        assert plan.depth == depth
    with pytest.warns(RuntimeWarning, match="highest value is 255 of 65535"):
        dmd.plan(SMALL, exposure=1e-3, scale=1, mask=np.full(SHAPE, 255, np.uint16))


def test_a_generator_gives_what_a_list_would_though_it_reuses_its_array(dmd_drm):
    spool = importlib.import_module("dmd_drm._spool").spool
    noise = np.random.default_rng(0).random((3, 6, 9))

    def refill(stack):
        array = np.empty_like(stack[0])
        for array[...] in stack:
            yield array

    def read(make, keywords):
        form = dmd_drm.Settings(scale=1, **keywords).format(SHAPE, dmd_drm._library.Library())
        arrays = make(form)
        return form.at_depth(lambda depth: (depth, [
            (np.asarray(form.convert(it, depth, "it")[0]) if depth > 1 or form.packed else
             np.asarray(form.convert(it, depth, "it")[0]) != 0).tolist() for it in arrays]))

    for stack, keywords in [
            (noise > 0.5, {}), (np.sign(noise - 0.5), {}), (noise, {}), (noise, {"depth": 12}),
            (noise * 7, {"white": 7}), ((noise * 255).astype(int), {}), (np.round(noise) / 2, {}),
            ((noise * 255).astype("u1"), {"packed": True})]:
        assert read(lambda form: spool(refill(stack), form, 10 ** 9), keywords) == \
            read(lambda form: stack, keywords)

    with pytest.raises(dmd_drm.Refused, match="pattern 1 has 2.0 at row 0"):
        read(lambda form: spool(iter([noise[0], np.arange(54.).reshape(6, 9) % 3]), form, 10 ** 9),
             {})
    with pytest.raises(dmd_drm.Error, match="pattern 3 no longer fits"):
        read(lambda form: spool(itertools.repeat(SMALL), form, 3 * 768 * 1024), {})
