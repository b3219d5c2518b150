# SPDX-License-Identifier: GPL-2.0-only
"""dmd_drm as pip installs it, with no device: arrays, keywords and plans."""

import copy
import ctypes
import dataclasses
import doctest
import importlib
import importlib.metadata
import inspect
import math
import operator
import pydoc
import re
import subprocess
import sys

import numpy as np
import pytest

from harness import TOP

SHAPE = 768, 1024
MASK = np.random.default_rng(1).random(SHAPE) < 0.5
GREY = np.random.default_rng(2).integers(0, 256, SHAPE, np.uint8)


@pytest.fixture(params=["direct", "serialised"])
def dmd(dmd_drm, request, monkeypatch):
    if request.param == "serialised":
        monkeypatch.setattr(dmd_drm._library, "Library",
                            importlib.import_module("python.stand_in").StandIn)
    with dmd_drm.open_part("dlp7000") as dmd:
        assert (type(dmd._handle.library).__name__ == "StandIn") == (request.param == "serialised")
        yield dmd


@pytest.fixture
def read(dmd_drm):
    """The depth that an array gets, and its pixels for libdmd; with depth 1, as that packs them."""
    c = dmd_drm._library

    def read(array, **keywords):
        form = dmd_drm.Settings(**keywords).format(SHAPE, c.Library())
        depth, (buffer, _, kind) = form.at_depth(lambda it: (it, form.convert(array, it, "it")))
        pixels = np.asarray(buffer)
        if depth == 1:
            pixels, raster = np.zeros((768, 128), "u1"), np.array([1024, 768, 1] + [0] * 5, "u4")
            assert c.lib.dmd_pack(raster.ctypes, pixels.ctypes, None, np.asarray(buffer).ctypes,
                                  None, kind) == 0
        assert buffer.c_contiguous and pixels.dtype == (np.uint16 if depth > 8 else np.uint8)
        return depth, pixels

    return read


def test_the_package_has_its_version_and_types(dmd_drm):
    package = importlib.metadata.distribution("dmd-drm")
    assert package.version == (TOP / "tools/dmdctl/VERSION").read_text().strip()
    assert "dmd_drm/py.typed" in map(str, package.files)


def test_structures_constants_and_functions_are_the_headers(dmd_drm, tmp_path):
    c, checks = dmd_drm._library, []
    for name, it in vars(c).items():
        if name.startswith("DMD_"):
            checks.append(f"{name} == {it}LL")
        elif name.startswith("dmd_"):
            checks.append(f"sizeof(struct {name}) == {ctypes.sizeof(it)}")
            for field, kind in it._fields_:
                member = f"((struct {name} *)0)->{field}"
                checks += [f"offsetof(struct {name}, {field}) == {getattr(it, field).offset}",
                           f"sizeof({member}) == {ctypes.sizeof(kind)}"]
                if issubclass(kind, ctypes._SimpleCData):
                    checks.append(f"((typeof({member}))-1 < 0) == {int(kind(-1).value < 0)}")
    assert len(checks) > 200
    (tmp_path / "check.c").write_text("#include <dmd.h>\n" + "".join(
        f'_Static_assert({it}, "{it}");\n' for it in checks))
    subprocess.run(["gcc", "-fsyntax-only", "-I", TOP / "tools/libdmd", tmp_path / "check.c"],
                   check=True)

    header = (TOP / "tools/libdmd/dmd.h").read_text()
    scalars = {"int": ctypes.c_int, "unsigned int": ctypes.c_uint, "size_t": ctypes.c_size_t,
               "uint32_t": ctypes.c_uint32, "int64_t": ctypes.c_int64, "double": ctypes.c_double,
               "uint64_t": ctypes.c_uint64}
    for name, (_, *kinds) in c.FUNCTIONS.items():
        declared = re.search(rf"^\w[\w *]*\b{name}\(([^)]*)\);", header, re.M)[1]
        arguments = [] if declared == "void" else declared.split(",")
        assert len(arguments) == len(kinds), name
        for argument, kind in zip(arguments, kinds):
            if "*" in argument:
                assert kind not in scalars.values(), name
            else:
                assert kind is scalars[argument.strip().rpartition(" ")[0]], name


def test_one_file_uses_ctypes():
    assert [path.name for path in (TOP / "python/dmd_drm").glob("*.py")
            if re.search(r"ctypes|\bc\.(lib|dmd_)|import .*\blib\b", path.read_text())
            ] == ["_library.py"]


@pytest.mark.parametrize("name, refused", [
    ("DMD.show", "order repeat batch start already_lit between"), ("DMD.play", "batch"),
    ("DMD.stream", "order repeat"), ("DMD.plan", "batch start already_lit"),
    ("Patterns.show", "order repeat batch start already_lit between depth white packed "
                      "scale left top mask"),
])
def test_help_and_editors_see_every_keyword(dmd_drm, name, refused):
    method = operator.attrgetter(name)(dmd_drm)
    fields = dataclasses.fields(dmd_drm.Settings)
    _, _, *keywords = inspect.signature(method, eval_str=True).parameters.values()
    assert [(it.name, it.kind, it.default, it.annotation) for it in keywords] == [
        (it.name, inspect.Parameter.KEYWORD_ONLY, it.default,
         None if it.name in refused.split() else it.type) for it in fields]
    # An editor reads the source, and so misses what a decorator adds.
    for text in pydoc.render_doc(method), inspect.getsource(method):
        assert [it.name for it in fields if not re.search(rf"\b{it.name}: ", text)] == []
    for keyword in refused.split():
        with pytest.raises(TypeError, match=f"takes no {keyword}"):
            method(dmd_drm.open_part("dlp7000"), MASK, **{keyword: 1})


@pytest.mark.parametrize("writeable", [False, True])
def test_an_array_of_bytes_reaches_the_library_with_no_copy(dmd_drm, writeable):
    c = dmd_drm._library
    for array, keywords in [(MASK, {}), (MASK * np.uint8(255), {}), (GREY, {}),
                            (np.packbits(MASK, 1), {"packed": True})]:
        array = array.view()
        array.flags.writeable = writeable
        form = dmd_drm.Settings(**keywords).format(SHAPE, c.Library())
        buffer, *_ = form.at_depth(lambda depth: form.convert(array, depth, "it"))
        assert c.Library()._to_c(ctypes.c_void_p, buffer) == array.ctypes.data


@pytest.mark.parametrize("kind, off, on", [
    (bool, 0, 1), ("u1", 0, 1), ("u1", 0, 255), (">u2", 0, 65535), ("i8", 0, 255), ("i1", -1, 1),
    ("f2", 0, 1), ("f4", 0, 255), (">f8", -1, 1),
])
def test_two_values_are_binary_in_any_layout(read, kind, off, on):
    array = np.where(MASK, on, off).astype(kind)
    for view in (array, np.asfortranarray(array), array[::-1, ::-1].copy()[::-1, ::-1],
                 array.repeat(2, 1)[:, ::2]):
        depth, pixels = read(view)
        assert depth == 1 and np.array_equal(pixels, np.packbits(MASK, 1))
    for value, byte in (off, 0), (on, 255):
        assert (read(np.broadcast_to(np.array(value, kind), SHAPE))[1] == byte).all()


def test_packed_bits_and_another_white_are_binary(read):
    bits = np.packbits(MASK, 1)
    for depth, pixels in (read(np.asfortranarray(bits), packed=True), read(MASK * 7, white=7),
                          read(MASK * 0.1, white=0.1)):
        assert depth == 1 and np.array_equal(pixels, bits)


@pytest.mark.parametrize("make, keywords, depth, steps", [
    (lambda: GREY, {}, 8, lambda: GREY),
    (lambda: np.asfortranarray(GREY.astype(">i4")), {}, 8, lambda: GREY),
    (lambda: (GREY / 255).astype("f4") * np.float32(1.0000002), {}, 8, lambda: GREY),
    (lambda: (GREY / 255).astype("f2"), {}, 8, lambda: GREY),
    (lambda: GREY * 1.0, {"white": 255}, 8, lambda: GREY),
    (lambda: GREY.astype("u2") * 257, {"white": 65535}, 8, lambda: GREY),
    (lambda: GREY, {"depth": 4, "white": 255}, 4, lambda: (GREY + np.array([8])) // 17),
    (lambda: GREY.astype("u2") * 16, {"depth": 12}, 12, lambda: GREY.astype("u2") * 16),
    (lambda: MASK, {"depth": 10}, 10, lambda: MASK * 1023),
    (lambda: MASK * 1, {"depth": 8}, 8, lambda: MASK),
])
def test_grey_goes_to_the_nearest_step(read, make, keywords, depth, steps):
    got, pixels = read(make(), **keywords)
    assert got == depth and np.array_equal(pixels, steps())


def spoilt(value, kind=float):
    array = MASK.astype(kind)
    array[5, 7] = value
    return array


@pytest.mark.parametrize("make, keywords, text", [
    (lambda: spoilt(np.nan), {}, "nan at row 5, column 7"),
    (lambda: spoilt(-np.inf), {"depth": 8}, "-inf at row 5, column 7"),
    (lambda: spoilt(1.01), {}, "1.01 at row 5, column 7, but black is 0 and white is 1;"),
    (lambda: spoilt(-1, int), {}, "-1 at row 5, column 7, but black is 0"),
    (lambda: spoilt(256, int), {}, "256 at row 5, column 7, but black is 0 and white is 255"),
    (lambda: spoilt(16, int), {"depth": 4}, "16 at row 5, column 7, .* white is 15"),
    (lambda: spoilt(0.5), {"depth": 1}, "0.5 at row 5, column 7, but a binary pattern"),
    (lambda: spoilt(255, "u1"), {"depth": 1}, "has 1 at row 0, .* only 0 and 255"),
    (lambda: np.ma.masked_equal(GREY, 3), {}, "masked"),
    (lambda: MASK.T, {}, r"\(1024, 768\), but the DMD's is \(768, 1024\); that is the transpose"),
    (lambda: np.stack([MASK.T] * 2), {}, r"\(1024, 768\), .* \(768, 1024\); .* transpose"),
    (lambda: [MASK, MASK[:-1]], {}, r"pattern 1 has shape \(767, 1024\), .* \(768, 1024\)$"),
    (lambda: np.dstack([MASK] * 4), {}, r"\(768, 1024, 4\), not \(n, 768, 1024\)"),
    (lambda: np.packbits(MASK, 1), {}, "packed=True"),
    (lambda: GREY, {"packed": True}, r"\(768, 128\) in packed bits"),
    (lambda: np.zeros((0, *SHAPE)), {}, "no patterns"),
])
def test_a_wrong_array_is_named(dmd_drm, dmd, make, keywords, text):
    with pytest.raises(ValueError, match=text) as refusal:
        dmd.plan(make(), exposure=1e-3, **keywords)
    assert isinstance(refusal.value, dmd_drm.Refused)


@pytest.mark.parametrize("keywords, kind, text", [
    ({"exposure": None}, ValueError, "needs an exposure, a period"),
    ({"exposure": 0}, ValueError, "exposure is 0 s, outside 1e-09 to 86400 s"),
    ({"exposure": 2 ** 64 / 1e9 + 1}, ValueError, "outside"),
    ({"exposure": [1e-3, math.nan]}, ValueError, r"exposure\[1\] is nan"),
    ({"exposure": [1e-3] * 3}, ValueError, "exposure has 3 values for 2 exposures"),
    ({"exposure": iter([1e-3])}, ValueError, "exposure has 1 values, but there are more"),
    ({"exposure": "1ms"}, TypeError, "exposure is '1ms', not a number"),
    ({"exposure": {1e-3, 2e-3}}, TypeError, "not a number"),
    ({"level": 30}, ValueError, "level is 30, outside 0 to 1"),
    ({"light": "uv"}, ValueError, "light is 'uv', not one of 'red'"),
    ({"trigger_in": "falling"}, TypeError, "trigger_in is 'falling', not True or False"),
    ({"order": [0, 2]}, ValueError, r"order\[1\] is 2, outside 0 to 1"),
    ({"repeat": 0}, ValueError, "repeat is 0"),
    ({"repeat": 2 ** 32}, ValueError, "repeat is 4294967296"),
    ({"rows": (0, 100)}, TypeError, "not a range"),
    ({"rows": range(5, 5)}, ValueError, "number of rows is 0"),
    ({"depth": 13}, ValueError, "depth is 13, outside 1 to 12"),
    ({"batch": 4}, TypeError, "takes no batch"),
    ({"exposure_ms": 1}, TypeError, "exposure_ms"),
    # These are libdmd's.
    ({"rows": range(700, 800)}, ValueError, "768"),
    ({"exposure": 1e-7}, ValueError, "100 ?ns"),
])
def test_a_wrong_keyword_is_named(dmd, keywords, kind, text):
    with pytest.raises(kind, match=text):
        dmd.plan(2, **{"exposure": 1e-3} | copy.deepcopy(keywords))


def test_what_is_no_array_is_named(dmd):
    for wrong, text in (MASK * 1j, "complex128"), (iter([MASK]), r"stream\(\)"), ("a.png", "str"):
        with pytest.raises(TypeError, match=text):
            dmd.plan(wrong, exposure=1e-3)


def test_plans_give_the_documented_rates(dmd_drm, dmd):
    assert dmd.shape == SHAPE and dmd.info.can_phase and dmd.info.tick == 1e-8
    assert sorted(dmd_drm.parts()) == ["DLP470TE", "DLP651LE", "DLP670RE", "DLP7000", "DLP800RE"]
    for patterns, keywords, rate in [
            (10, {"reset": "global"}, 23137), ([MASK] * 2, {}, 32552),
            (10, {"reset": "global", "rows": range(200)}, 48780),
            ([MASK, GREY], {"reset": "global"}, 2094)]:
        assert round(1 / dmd.plan(patterns, fastest=True, **keywords).min_period) == rate

    plan = dmd.plan(2, exposure=np.array([1e-3, 2e-3, 3e-3]), dark=np.float32(0.5), order=[1, 0, 1])
    assert (plan.duration, plan.exposure, plan.store_bytes) == (1.506, 1e-3, 2 * 96 * 1024)
    with pytest.raises(dmd_drm.Refused, match="store|MiB"):
        dmd.plan(10 ** 6, exposure=1e-3)


def test_a_part_plans_for_constant_light(dmd_drm, dmd):
    assert (dmd.info.timed_by, dmd.info.has_shutter) == ("gates", False)
    with dmd_drm.open_part("dlp7000", light="constant") as lit:
        info, plan = lit.info, lit.plan([GREY >> 4], depth=4, exposure=1e-3)
        assert (info.timed_by, info.has_shutter, info.can_phase) == ("mirrors", True, False)
        assert (info.min_pulse, info.open_time) == (43.22e-6, 0.01)
        assert (plan.min_exposure, plan.max_depth) == (pytest.approx(15 * 43.22e-6), 4)
        with pytest.raises(dmd_drm.Refused, match="cannot be dimmed"):
            lit.plan([GREY > 9], exposure=1e-3, level=0.5)


def test_a_part_only_plans(dmd_drm, dmd):
    with pytest.raises(dmd_drm.Error, match="(?i)dlp9999"):
        dmd_drm.open_part("dlp9999")
    with pytest.raises(dmd_drm.Error):
        dmd.show(MASK)
    dmd.close()
    with pytest.raises(dmd_drm.Error, match="closed"):
        dmd.plan(1, exposure=1e-3)


def test_the_manual_has_every_keyword_and_true_answers(dmd_drm):
    path = TOP / "Documentation/python.rst"
    failed, tried = doctest.testfile(str(path), module_relative=False)
    assert tried and not failed
    page = path.read_text()
    for name in vars(dmd_drm.Settings()):
        assert f"``{name}``" in page and name in dmd_drm.Settings.__doc__


def test_without_the_library_it_imports_and_what_needs_that_says_so(tmp_path):
    (tmp_path / "libdmd.so.1").write_text("This hides any that is installed.\n" * 9)
    script = """if True:
        import dmd_drm as d
        for call in d.open, d.find, d.parts, d.end_light, lambda: d.open_part("dlp7000"):
            try:
                call()
            except d.Error as error:
                print(error)"""
    result = subprocess.run([sys.executable, "-Bc", script], cwd=TOP / "python",
                            env={"LD_LIBRARY_PATH": tmp_path}, capture_output=True, text=True)
    assert len(re.findall("need libdmd, which is missing: .*ELF", result.stdout)) == 5, result
