"""Chromium is the judge of what an SVG shows."""

import numpy as np
import pytest

from plotterd.readers.drawings.svg.colors import color
from tests.readers.drawings.svg.browser import inked, offline_page, rendered, strays
from tests.readers.drawings.svg.generated import SIDE, Generator
from tests.readers.reading import drawing, svg
from tests.server.served import CHROMIUM

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on PATH")

PIXELS = 2 * SIDE
SEEDS = range(60)
STRAY_PIXELS = 12  # where the side of a stroke reaches into a clip that its middle line is outside
COLORS = [
    *("#1a6", "#1A6C", "#12ab9f", "#12ab9f80", "RebeccaPurple", "rgb(200.5,20.25,30.75)", "rgb(200 20 30)"),
    *("rgb(80% 10% 35.5%)", "rgb(80% 20 none)", "rgba(300,-4,90,.5)", "rgb(10 20 230 / 40%)"),
    *("hsl(120,200%,25%)", "hsl(0.6turn 70 40)", "hsla(-30deg,50%,50%,0.8)", "hwb(200 10% 30%)"),
    *("lab(50 40 -30)", "lch(60% 40 120)", "oklab(0.6 -0.1 0.1)", "oklch(70% 0.12 250)", "CanvasText"),
    *("color(srgb .2 .4 .9)", "color(srgb-linear .2 .4 .9)", "color(display-p3 .7 .3 .2)"),
    *("color(a98-rgb .6 .5 .2)", "color(prophoto-rgb .4 .5 .4)", "color(xyz .2 .3 .4)"),
    *("color(xyz-d50 .3 .3 .1)", "light-dark(rgb(9, 90, 200), white)", "color-mix(in srgb, red 30%, blue)"),
]


@pytest.fixture(scope="module")
def page():
    with offline_page() as page:
        yield page


def differences(picture, art):
    """The pixels of ink that the picture lacks, and the reverse."""
    ink = inked(art.paths(), art.width_mm, art.height_mm, PIXELS)
    darkest = picture.min(axis=2)
    return strays(ink, darkest < 250, 2), strays(darkest < 140, ink, 4)


def test_generated_drawings_are_inked_where_chromium_shows_them(page):
    files = [Generator(seed).document().encode() for seed in SEEDS]
    pictures = rendered(page, files, PIXELS)
    results = [drawing(file) for file in files]
    found = {seed: differences(pictures[k], results[k][0]) for k, seed in enumerate(SEEDS)}
    assert {seed: counts for seed, counts in found.items() if max(counts) > STRAY_PIXELS} == {}
    assert [report.warnings for _, report in results if report.warnings] == []
    assert min(differences(pictures[0], results[1][0])) > 20 * STRAY_PIXELS


def test_every_colour_syntax_gives_chromiums_colour(page):
    bands = "".join(f'<rect y="{k}" width="99" height="1" fill="{text}"/>' for k, text in enumerate(COLORS))
    file = svg(bands, f'viewBox="0 0 {len(COLORS)} {len(COLORS)}"').encode()
    for text, shown in zip(COLORS, rendered(page, [file], len(COLORS))[0, :, 5], strict=True):
        rgb, alpha = color(text)
        on_white = alpha * np.array(list(rgb.to_bytes(3))) + (1 - alpha) * 255
        assert on_white == pytest.approx(shown, abs=1.6), text
