# SPDX-License-Identifier: GPL-2.0-only
"""Files play in the order that their names mean, and a change of order is never silent."""

import random

import numpy as np
import pytest

from host.test_dmdctl_images import GREY, load, save, warned


def numbered(folder, names):
    """Files whose pixels tell their place in the list."""
    for name in names:
        (folder / name).parent.mkdir(exist_ok=True)
    return [save(folder / f"{name}.png", np.full_like(GREY, 100 + i))
            for i, name in enumerate(names)]


def order(codes):
    return (codes[:, 0, 0] - 100).tolist()


@pytest.mark.parametrize("names", [
    "phase_0 phase_0.05 phase_0.25 phase_0.5 phase_1.0 phase_10",
    "z_-10 z_-5 z_-0.55 z_-0.5 z_-0.25 z_0 z_+2 z_5 z_10",
    "-10 -2 0 2",
    "z-10um z-5um z+0um z+5um",
    "d_-1e3 d_1e-10 d_2.5e-05 d_1E-3 d_0.01 d_20 d_1e2 d_1.5e+02",
    "x_-1_y_-2 x_-1_y_1.5 x_0.5_y_-10 x_0.5_y_-2",
    "img-8 img-9 img-10 img-11",
    "a1-1 a1-2 a1-10 a2-1",
    "2024-1-5 2024-1-10 2024-02-01 2024-12-01 2025-01-01",
    "2024.1.5 2024.1.10 2024.1.25 2024.2.1 2024.11.1",
    "run1.8 run1.9 run1.10 run1.11 run2.1",
    "s1e2 s1e10 s2e1",
    "t_9999999999999999999 t_17000000000000000000_b t_17000000000000000001_a",
])
def test_numbers_sort_by_value(tmp_path, names):
    paths = numbered(tmp_path, names.split())
    for arguments in [tmp_path], sorted(paths):
        assert order(load(*arguments)[1]) == list(range(len(paths)))


def test_any_floats_sort_as_python_sorts_them(tmp_path):
    dice = random.Random(3)
    values = {float(f"{dice.uniform(-9, 9):.{dice.randrange(4)}f}e{dice.randrange(-7, 20)}")
              for _ in range(150)}
    numbered(tmp_path, [f"v={value}" for value in sorted(values)])
    assert order(load(tmp_path)[1]) == list(range(len(values)))


def test_numbers_in_the_names_of_folders(tmp_path):
    paths = numbered(tmp_path, ["z_-10/a", "z_-5/a", "z_0.25/a", "z_0.5/a", "z_2/a", "z_10/a"])
    assert order(load(*sorted(paths))[1]) == list(range(6))


@pytest.mark.parametrize("names, doubt", [
    ("z-10 z-5 z0 z5", "as a minus"), ("p_0,5 p_0,25", "a comma is not read as a decimal point")])
def test_a_doubtful_reading_is_told(tmp_path, names, doubt):
    paths = numbered(tmp_path, names.split())
    message, codes = warned(tmp_path)
    assert doubt in message and order(codes) == list(range(len(paths)))


def test_typed_names_are_sorted_with_a_warning(tmp_path):
    p1, p2, p3, p10 = numbered(tmp_path, ["p1", "p2", "p3", "p10"])
    # The second is in a shell's order, but a glob would have found p3 too.
    for typed, played in ((p3, p1, p2), [0, 1, 2]), ((p1, p10, p2), [0, 1, 3]):
        message, codes = warned(*typed)
        assert "--no-sort plays them as typed" in message and order(codes) == played
    assert order(load(p1, p3, p10)[1]) == [0, 2, 3]


def test_a_list_in_which_a_name_repeats_plays_as_typed(tmp_path):
    p1, p2, p10, dark = numbered(tmp_path, ["p1", "p2", "p10", "dark"])
    assert order(load(p1, p2, p1, p2)[1]) == [0, 1, 0, 1]
    assert order(load(dark, p2, p1, dark)[1]) == [3, 1, 0, 3]
    glob = p1, p10, p2
    assert order(load(dark, *glob, dark)[1]) == [3, 0, 1, 2, 3]
    message, codes = warned(*glob, *glob)
    assert "play as given" in message and order(codes) == [0, 2, 1] * 2


def test_arrays_in_a_folder_play_unless_it_has_pictures(tmp_path):
    for i in 10, 2:
        np.save(tmp_path / f"{i}.npy", np.full_like(GREY, 100 + i))
    assert order(load(tmp_path)[1]) == [2, 10]
    (tmp_path / "2.npy").unlink()
    numbered(tmp_path, ["a"])
    message, codes = warned(tmp_path)
    assert "leaving out 10.npy" in message and order(codes) == [0]
