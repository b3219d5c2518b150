# SPDX-License-Identifier: GPL-2.0-only
"""MATLAB's files, written by scipy and h5py, which share no code with libmatio."""

import random
import struct
import subprocess
import zipfile

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import long_sets
from host.dmdctl_build import ENVIRONMENT, build, output, refusal, run
from host.test_dmdctl_arrays import STACK
from host.test_dmdctl_images import (BINARY, COLUMNS, DEEP, GREY, PLAY, ROWS, decode, fit, load,
                                     parse, warned)

CLASSES = {"bool": "logical", "float64": "double", "float32": "single"}
PAGES = np.moveaxis(STACK, 0, -1)
each_version = pytest.mark.parametrize("version", ["6", "7", "7.3"])


def add_to_hdf5(group, name, value):
    if isinstance(value, dict):
        item, kind = group.create_group(name), "struct"
        for field in value:
            add_to_hdf5(item, field, value[field])
    elif value.dtype == object:
        cells = [add_to_hdf5(group.file.require_group("#refs#"), f"{name}{i}", cell).ref
                 for i, cell in enumerate(value.ravel("F"))]
        cells = np.array(cells, h5py.ref_dtype).reshape(value.shape[::-1])
        item, kind = group.create_dataset(name, data=cells), "cell"
    else:
        kind = CLASSES.get(value.dtype.name, value.dtype.name)
        item = group.create_dataset(name, data=value.T.astype("u1") if kind == "logical" else
                                    value.T, compression="gzip")
        if kind == "logical":
            item.attrs["MATLAB_int_decode"] = np.int32(1)
    # MATLAB's strings are of C's type, but have no room for its closing zero.
    text = h5py.h5t.C_S1.copy()
    text.set_size(len(kind))
    attribute = h5py.h5a.create(item.id, b"MATLAB_class", text, h5py.h5s.create(h5py.h5s.SCALAR))
    attribute.write(np.array(kind.encode()), text)
    return item


def mat(folder, version="7", name="a.mat", **variables):
    """As MATLAB's save with -v6, -v7 or -v7.3. The first two give format 5."""
    path = folder / name
    if version != "7.3":
        scipy.io.savemat(path, variables, do_compression=version == "7")
        return path
    with h5py.File(path, "w", userblock_size=512) as file:
        for key, value in variables.items():
            add_to_hdf5(file, key, value)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


def cells(*items):
    array = np.empty((1, len(items)), object)
    for i, item in enumerate(items):
        array[0, i] = item
    return array


@each_version
def test_pages_are_in_the_last_axes(tmp_path, version):
    assert np.array_equal(load(mat(tmp_path, version, a=PAGES))[1], STACK)
    path = mat(tmp_path, version, a=PAGES.reshape(ROWS, COLUMNS, 6, 2, order="F"))
    assert np.array_equal(load(path)[1], STACK)
    assert np.array_equal(load(mat(tmp_path, version, a=PAGES[..., :3] > 99))[1], STACK[:3] > 99)


@pytest.mark.parametrize("version", ["7", "7.3"])
def test_each_class(tmp_path, version):
    signs = {name: (2 * BINARY.astype(int) - 1).astype(name)
             for name in "int8 int16 int32 int64 float32 float64".split()}
    wide = {name: BINARY.astype(name) for name in ("uint32", "uint64")}
    path = mat(tmp_path, version, deep=DEEP, real=DEEP / 65535, **signs, **wide)
    assert np.array_equal(load("--no-sort", *(path / it for it in signs | wide))[1], [BINARY] * 8)
    assert np.array_equal(load(path / "deep", path / "real")[1], [DEEP >> 4] * 2)


def element(kind, data, order):
    return struct.pack(order + "II", kind, len(data)) + data + bytes(-len(data) % 8)


@pytest.mark.parametrize("order, mark", [("<", b"\0\1IM"), (">", b"\1\0MI")])
def test_doubles_stored_as_integers_after_a_string(tmp_path, order, mark):
    """MATLAB does both, and scipy neither."""
    def matrix(kind, *parts):
        flags = element(6, struct.pack(order + "II", kind, 0), order)
        return element(14, flags + b"".join(element(*part, order) for part in parts), order)

    path = tmp_path / "a.mat"
    path.write_bytes(b"MATLAB 5.0".ljust(124) + mark
                     + matrix(17, (1, b"title"), (1, b"MCOS"), (1, b"string"))
                     + matrix(6, (5, struct.pack(order + "ii", ROWS, COLUMNS)), (1, b"a"),
                              (4, DEEP.astype(order + "u2").tobytes("F"))))
    message, codes = warned("--white", 65535, path)
    assert "leaving out title" in message and np.array_equal(codes, [DEEP >> 4])


@each_version
def test_a_variable_is_named_or_is_the_only_image(tmp_path, version):
    times = np.ones((1, 5))
    message, codes = warned(mat(tmp_path, version, times=times, masks=GREY))
    assert "a.mat: leaving out times" in message and np.array_equal(codes, [GREY])

    path = mat(tmp_path, version, a=GREY, times=times, s={"t": {"u": STACK[0]}},
               c=cells(STACK[1], PAGES[..., 2:4]))
    message = refusal(*PLAY, path)
    assert all(name in message for name in ("several arrays", "s.t.u", f"as in {path}/a"))
    assert np.array_equal(load(path / "s.t.u", path / "c", path / "a")[1], [*STACK[:4], GREY])
    assert "a.mat/b: there is no such array" in refusal(*PLAY, path / "b")
    assert "a.mat/times holds a number or a vector" in refusal(*PLAY, path / "times")


def test_what_is_no_image_is_named(tmp_path):
    message = refusal(*PLAY, mat(tmp_path, z=GREY * 1j, t="text", e=np.zeros((0, 0)),
                                 c=cells(GREY, "text"), s=scipy.sparse.eye(4, format="csc")))
    for cause in "z (complex", "t (text", "e (nothing", "c (cells that", "s (a sparse":
        assert cause in message
    assert "permute" in refusal(*PLAY, "--place", "centre", mat(tmp_path, a=STACK))


@each_version
def test_a_third_axis_of_three_has_two_readings(tmp_path, version):
    path = mat(tmp_path, version, a=PAGES[..., :6].reshape(ROWS, COLUMNS, 3, 2, order="F"))
    message, codes = warned(path)
    assert "could also be red, green and blue" in message and np.array_equal(codes, STACK[:6])
    assert np.array_equal(fit(path, COLUMNS, ROWS), PAGES[..., :3])
    strip = np.frombuffer(parse(output(*PLAY, "--planes", path))[2], np.uint8)
    assert np.array_equal(strip.reshape(2, ROWS, -1, 4)[..., 2::-1],
                          [PAGES[..., :3], PAGES[..., 3:6]])


@pytest.mark.parametrize("version", ["7", "7.3"])
def test_in_a_folder_an_archive_a_list_and_a_pipe(tmp_path, version):
    (folder := tmp_path / "set").mkdir()
    paths = [mat(folder, version, f"{9 + i}.mat", a=STACK[i]) for i in range(2)]
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for path in paths:
            archive.write(path, path.name)
    (tmp_path / "a.csv").write_text("file\nset/9.mat/a\nset/10.mat\n")
    for arguments in [folder], [tmp_path / "a.zip"], ["--list", tmp_path / "a.csv"]:
        assert np.array_equal(load(*arguments)[1], STACK[:2])
    piped = subprocess.check_output([build() / PLAY[0], *PLAY[1:], "-"], input=path.read_bytes(),
                                    env=dict(ENVIRONMENT, TMPDIR=folder))
    assert np.array_equal(decode(piped)[1], STACK[1:2]) and set(folder.iterdir()) == set(paths)

    np.save(folder / "b.npy", GREY)
    result = run(*PLAY, folder)
    assert b"9.mat" in result.stderr and np.array_equal(decode(result.stdout)[1], [GREY])


@each_version
def test_a_damaged_file_is_refused_by_name(tmp_path, version):
    path = mat(tmp_path, version, a=PAGES[..., :4] // 64 * 64)
    whole = path.read_bytes()
    damaged = [whole[:size] for size in (50, 140, len(whole) // 2, len(whole) - 1)]
    if version == "6":
        shape = struct.pack("<3i", ROWS, COLUMNS, 4)
        damaged += [whole.replace(shape, shape[:8] + struct.pack("<i", n)) for n in (2, 5)]
    else:
        for at in random.Random(1).sample(range(len(whole) - 1500, len(whole)),
                                          long_sets.size(4, 144)):
            damaged.append(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1:])
    for data in damaged:
        path.write_bytes(data)
        assert "a.mat is a broken MATLAB file" in refusal(*PLAY, path)
