# SPDX-License-Identifier: GPL-2.0-only
"""An OME-TIFF plays in the order of its description."""

import itertools
import random

import numpy as np
import pytest
import tifffile

from host.dmdctl_build import refusal
from host.test_dmdctl_arrays import STACK, tiff
from host.test_dmdctl_images import COLUMNS, PLAY, ROWS, load, warned


def image(planes, order="ZCT", Z=1, C=1, T=3):
    return (f'<Image ID="Image:0"><Pixels ID="Pixels:0" DimensionOrder="XY{order}" Type="uint8" '
            f'SizeX="{COLUMNS}" SizeY="{ROWS}" SizeZ="{Z}" SizeC="{C}" SizeT="{T}">'
            + '<Channel SamplesPerPixel="1"/>' * C + f"{planes}</Pixels></Image>")


def ome(folder, pages, images):
    text = ('<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06">'
            f"{images}</OME>")
    return tiff(folder, STACK[:pages], description=text, metadata=None, photometric="minisblack")


@pytest.mark.parametrize("order", ["ZCT", "TZC", "CTZ"])
def test_shuffled_planes_play_as_tifffile_reads_them(tmp_path, order):
    places = list(itertools.product(range(2), range(3), range(2)))
    random.Random(order).shuffle(places)
    planes = "".join(f'<TiffData IFD="{i}" FirstZ="{z}" FirstC="{c}" FirstT="{t}" PlaneCount="1"/>'
                     for i, (z, c, t) in enumerate(places))
    path = ome(tmp_path, 12, image(planes, order, 2, 3, 2))
    message, codes = warned(path)
    assert "a.tif plays in its OME description's order" in message
    assert np.array_equal(codes, tifffile.imread(path).reshape(STACK.shape))


def test_planes_in_their_stored_order_need_no_warning(tmp_path):
    assert np.array_equal(load(ome(tmp_path, 3, image("<TiffData/>")))[1], STACK[:3])
    with tifffile.TiffWriter(tmp_path / "b.tif", ome=True) as file:
        file.write(STACK[:6].reshape(2, 3, ROWS, COLUMNS), photometric="minisblack")
        file.write(np.stack([STACK[6:8]] * 3, -1), photometric="rgb")
    assert np.array_equal(load(tmp_path / "b.tif")[1], STACK[:8])


def in_file(name, time):
    return (f'<TiffData IFD="{time % 2}" FirstT="{time}">'
            f'<UUID FileName="{name}">urn:uuid:{name}</UUID></TiffData>')


@pytest.mark.parametrize("pages, images, played, warning", [
    (3, image("<!-- <TiffData/> --><o:TiffData IFD = '2'/><TiffData FirstT='1' PlaneCount='2'/>"),
     [2, 0, 1], "stored page 3 comes before 1"),
    (3, image('<TiffData IFD="2"/>', T=1) + image('<TiffData PlaneCount="2"/>', T=2),
     [2, 0, 1], "stored page 3 comes before 1"),
    (4, image('<TiffData PlaneCount="3"/>'), [0, 1, 2, 3], "1 pages that its OME description"),
    (2, image('<TiffData PlaneCount="2"/>'), [0, 1], "holds 2 of the 3 planes"),
    (2, image('<TiffData PlaneCount="3"/>'), [0, 1], "lacks pages"),
    (2, image(in_file("b.tif", 0) + in_file("b.tif", 1) + in_file("a.tif", 2)
              + in_file("a.tif", 3), T=4), [0, 1], "several files"),
], ids=range(6))
def test_what_departs_from_the_stored_pages_is_told(tmp_path, pages, images, played, warning):
    message, codes = warned(ome(tmp_path, pages, images))
    assert warning in message and np.array_equal(codes, STACK[played])


@pytest.mark.parametrize("images, cause", [
    (image('<TiffData IFD="0"/><TiffData IFD="1"/>'), "two pages for one plane"),
    (image('<TiffData FirstT="3"/>'), "outside its image"),
    (image('<TiffData IFD="-1"/>'), "its IFD is no number"),
    (image("<TiffData/>", "ZC"), "DimensionOrder"), ("<TiffData/>", "belongs to no image"),
], ids=range(5))
def test_a_description_without_an_order_is_refused(tmp_path, images, cause):
    message = refusal(*PLAY, ome(tmp_path, 3, images))
    assert "a.tif is a broken OME-TIFF" in message and cause in message
