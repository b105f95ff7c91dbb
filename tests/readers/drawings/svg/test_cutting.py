"""Clips, masks and dashes."""

import math

import numpy as np
import pytest

from tests.readers.drawings.svg.inking import BLACK, LINE, ink_mm, line, read
from tests.readers.reading import TOLERANCE_MM

ACROSS = '<path d="M0 50h100" stroke="black" {}/>'
DISC = '<circle cx="50" cy="50" r="10"/>'
RINGS = '<path d="M30 30h40v40H30zM40 40h20v20H40z" {}/>'
CLIPPED = ACROSS.format('clip-path="url(#c)"')
MASKED = '<g mask="url(#m)"><path d="M0 50h100M0 0v100" stroke="black"/></g>'
CUTS = {
    "circle": (f'<clipPath id="c">{DISC}</clipPath>{CLIPPED}', 20),
    "union": (f'<clipPath id="c">{DISC}<rect x="55" width="20" height="99"/></clipPath>{CLIPPED}', 35),
    "nonzero": (f'<clipPath id="c">{RINGS.format("")}</clipPath>{CLIPPED}', 40),
    "evenodd": (f'<clipPath id="c" clip-rule="evenodd">{RINGS.format("")}</clipPath>{CLIPPED}', 20),
    "clip of a clip": (
        f'<clipPath id="d"><rect width="45" height="99"/></clipPath>'
        f'<clipPath id="c" clip-path="url(#d)">{DISC}</clipPath>{CLIPPED}',
        5,
    ),
    "by use": (
        f'<defs><rect id="r" width="9" height="99"/></defs>'
        f'<clipPath id="c"><use href="#r" x="95"/></clipPath>{CLIPPED}',
        5,
    ),
    "moved with its shape": (f'<clipPath id="c">{DISC}</clipPath><g transform="scale(.5)">{CLIPPED}</g>', 10),
    "missing": (CLIPPED, 100),
    "function": (ACROSS.format('style="clip-path:inset(0 10% 0 25px) view-box"'), 65),
    "inner svg": (
        '<svg x="9" width="20" height="20" viewBox="0 0 2 2"><path d="M0 1h7" stroke="black"/></svg>',
        20,
    ),
    "overflow": (
        '<svg width="20" height="20" overflow="visible"><path d="M0 10h70" stroke="black"/></svg>',
        70,
    ),
    "symbol": (f'<symbol id="s">{ACROSS.format("")}</symbol><use href="#s" width="30"/>', 30),
    "mask": (f'<mask id="m"><rect x="20" width="60" height="99" fill="white"/>{DISC}</mask>{MASKED}', 40),
    "mask of a stroke": (
        f'<mask id="m"><path d="M50 0v99" stroke="white" stroke-width="8"/></mask>{MASKED}',
        8,
    ),
    "alpha mask": (f'<mask id="m" style="mask-type:alpha">{DISC}</mask>{MASKED}', 20),
    "a fill's edge follows": (
        f'<clipPath id="c">{DISC}</clipPath><rect width="50" height="99" clip-path="url(#c)"/>',
        20 + 10 * math.pi,
    ),
    "a page-filling fill is no paper": (
        f'<clipPath id="c">{DISC}</clipPath><rect width="100" height="100" clip-path="url(#c)"/>',
        20 * math.pi,
    ),
    "a window leaves an edge open": (
        f'<svg width="50">{DISC.replace("/>", " fill=" + repr("red") + "/>")}</svg>',
        10 * math.pi,
    ),
}


@pytest.mark.parametrize(("body", "length_mm"), CUTS.values(), ids=CUTS)
def test_clips_and_masks_cut_lines(body, length_mm):
    art, report = read(body)
    assert art.paths().lengths().sum() == pytest.approx(length_mm, abs=4 * TOLERANCE_MM)
    assert not report.warnings


def test_a_clip_to_the_page_changes_nothing():
    page = '<rect width="100" height="100" fill="white"/>'
    art, report = read(f'<g clip-path="url(#c)">{page}{LINE}</g><clipPath id="c">{page}</clipPath>')
    assert art.paths().points == pytest.approx(np.array([(10, 90), (60, 90)])) and not report.warnings


@pytest.mark.parametrize(
    ("attributes", "spans"),
    [
        ('stroke-dasharray="5 5"', [(0, 5), (10, 15), (20, 25), (30, 35), (40, 45)]),
        ('stroke-dasharray="20,5,10"', [(0, 20), (25, 35)]),
        ('stroke-dasharray="20" stroke-dashoffset="5"', [(0, 15), (35, 50)]),
        ('stroke-dasharray="20%" stroke-dashoffset="-5"', [(5, 25), (45, 50)]),
        ('stroke-dasharray="1" pathLength="5"', [(0, 10), (20, 30), (40, 50)]),
        ('stroke-dasharray="0 25" stroke-linecap="round"', [(0, 0), (25, 25), (50, 50)]),
        ('stroke-dasharray="0 20 10 20"', [(20, 30)]),
        ('stroke-dasharray="5 0"', [(0, 50)]),
        ('stroke-dasharray="5 -5"', [(0, 50)]),
        ('stroke-dasharray="96" vector-effect="non-scaling-stroke"', [(0, 25.4)]),
    ],
)
def test_dashes_follow_their_pattern(attributes, spans):
    art, report = read(line(10, f"{BLACK} {attributes}"))
    paths = art.paths()
    assert np.column_stack([paths.starts[:, 0], paths.ends[:, 0]]) - 10 == pytest.approx(np.array(spans))
    assert not report.warnings


def test_dashes_turn_corners_stretch_with_their_shape_and_begin_again_in_each_subpath():
    body = f'<path d="M0 0h4v10M0 20h7" transform="scale(3 1)" stroke-dasharray="6 4" {BLACK}/>'
    assert read(body)[0].paths().lengths() == pytest.approx([12 + 2, 4, 18])


def test_dashes_keep_their_place_round_a_circle():
    starts = read(f'<circle cx="50" cy="50" r="40" stroke-dasharray="7 3" {BLACK}/>')[0].paths().starts
    angles = 10 * np.arange(26) / 40
    exact = 50 + 40 * np.column_stack([np.cos(angles), -np.sin(angles)])
    assert np.hypot(*(starts - exact).T).max() < TOLERANCE_MM


def test_dashes_are_laid_before_the_clip_cuts_them():
    dashed = ACROSS.format('clip-path="url(#c)" stroke-dasharray="45 10"')
    assert ink_mm(f'<clipPath id="c">{DISC}</clipPath>{dashed}') == pytest.approx(10)
