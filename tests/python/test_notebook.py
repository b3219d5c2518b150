# SPDX-License-Identifier: GPL-2.0-only
"""What Jupyter shows of a plan, a set and an exposure."""

import base64
import io
import pickle
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

SHAPE = 768, 1024
SVG = "{http://www.w3.org/2000/svg}"
MASK = np.tri(*SHAPE, dtype=bool)
RAMP = np.tile(np.arange(1024) // 4, (768, 1)).astype(np.uint8)


@pytest.fixture
def dmd(dmd_drm):
    with dmd_drm.open("sim:dlp7000") as dmd:
        yield dmd


def bars(plan, lane):
    """Each one's place and width as shares of the plot, and its height."""
    return [((float(it.get("x")) - 96) / 760, float(it.get("width")) / 760, float(it.get("height")))
            for it in ElementTree.fromstring(plan._repr_svg_()).iter(f"{SVG}rect")
            if it.findtext(f"{SVG}title", "").startswith(lane)]


def pictures(it):
    """The text, and for each pattern the whole and the detail."""
    page = ElementTree.fromstring(it._repr_html_())
    images = [np.asarray(Image.open(io.BytesIO(base64.b64decode(it.get("src").split(",")[1]))))
              for it in page.iter("img")]
    return page.findtext("p"), list(zip(images[::2], images[1::2]))


def test_a_plan_draws_its_own_times_after_its_dmd_has_gone(dmd_drm):
    with dmd_drm.open_part("dlp7000") as dmd:
        plan = dmd.plan(2, exposure=[1e-3, 2e-3], period=[4e-3, 6e-3], light=["red", "green"],
                        level=[1, 0.5], trigger_out=[False, True], trigger_in=[True, False])
        dmd.plan(5, fastest=True)
    plan = pickle.loads(pickle.dumps(plan))
    for lane, expected in [("red", (0, 0.1, 18)), ("green", (0.4, 0.2, 9)),
                           ("trigger out", (0.4, 0.2, 18)), ("trigger in", (0, 0, 18))]:
        assert bars(plan, lane) == [pytest.approx(expected, abs=0.01)]
    assert not bars(plan, "blue") and "Only" not in plan._repr_svg_()
    assert plan._replace(slots=1)._repr_svg_() is None


@pytest.mark.parametrize("depth, exposures", [(1, 16), (12, 12 * 16)])
def test_a_long_plan_draws_its_start(dmd_drm, depth, exposures):
    plan = dmd_drm.open_part("dlp7000").plan(400, depth=depth, fastest=True, reset="global")
    assert len(bars(plan, "red")) == exposures
    assert "Only the first" in plan._repr_svg_() and len(plan._repr_svg_()) < 300_000


def test_text_stays_text(dmd_drm):
    text = "<script>&'\"\0\x1b\udc80"
    plan = dmd_drm.open_part("dlp7000").plan(1, fastest=True)
    plan.refusal = text
    for page in plan._repr_svg_(), dmd_drm._notebook.gallery(text, [(text, MASK * 1.0)]):
        assert "<script>&'\"???" in "".join(ElementTree.fromstring(page).itertext())


def test_a_set_shows_what_the_mirrors_would(dmd):
    stripes = np.tile(np.arange(1024) % 2, (768, 1)).astype(bool)
    picture = np.dstack([RAMP, RAMP * 0, RAMP[:, ::-1]])
    loaded = dmd.load([MASK, RAMP, picture, MASK], flip_y=True)
    loaded[3] = stripes
    text, ((mask, _), (ramp, _), (colour, _), (grey, detail)) = pictures(loaded)
    assert text == "4 patterns of depth 8"
    assert (mask[0, 0], mask[0, 120], mask[-1, 5]) == (255, 255, 0)
    assert ramp[0] == pytest.approx(np.linspace(0, 255, ramp.shape[1]), abs=1.5)
    assert colour[0, [0, -1]] == pytest.approx(np.array([[0, 0, 255], [255, 0, 0]]), abs=1)
    assert (grey == 128).all() and set(detail[0, ::8]) | set(detail[0, 4::8]) == {0, 255}


@pytest.mark.parametrize("arrays, keywords", [
    ([MASK[:96, :128]], dict(scale=8)), ([MASK * np.uint16(4095)], dict(depth=12)),
    ([MASK * np.uint8(7), RAMP], dict(depth=[3, 8])), ([MASK | True], dict(mask=MASK)),
])
def test_fully_on_is_white_at_any_depth(dmd, arrays, keywords):
    whole, _ = pictures(dmd.load(arrays, **keywords))[1][0]
    assert (whole[-1, 0], whole[0, -1]) == (255, 0)


def test_a_large_set_shows_its_first_patterns_and_a_closed_one_says_so(dmd):
    noise = np.random.default_rng(1).integers(0, 256, (768, 128), np.uint8)
    loaded = dmd.load([noise] * 100, packed=True)
    text, shown = pictures(loaded)
    assert len(shown) == 12 and text.endswith("the first 12")
    assert len(loaded._repr_html_()) < 400_000
    loaded.close()
    assert pictures(loaded) == ("100 patterns of depth 1, with no pictures: the patterns are "
                                "closed", [])


def test_an_exposure_shows_its_light(dmd):
    dmd.play(MASK, exposure=1e-3, light="green", level=0.4).wait()
    text, ((whole, _),) = pictures(dmd.sim.exposures()[0])
    assert "for 1 ms" in text and whole[-1, 0].tolist() == [0, 102, 0] and not whole[0, -1].any()
