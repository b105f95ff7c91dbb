"""Shapes lie where the standard puts them."""

import math
import random

import numpy as np
import pytest

from plotterd.errors import InputError
from plotterd.readers.drawings.options import scale_factor
from tests.geometry import hausdorff
from tests.readers.drawings.svg.inking import BLACK, LINE, box_of, ink_mm, line, read
from tests.readers.reading import TOLERANCE_MM

WIDE = 'width="200mm" height="100mm" viewBox="0 0 200 100"'
PAGES = (
    '<inkscape:page x="0" y="0" width="100" height="100"/>'
    '<inkscape:page x="110" y="0" width="80" height="60"/>'
    f'{LINE}<path d="M120 20h30" {BLACK}/>'
)
OBLONG = '<rect x="40" y="45" width="20" height="10" {}/>'
ARROW = '<marker id="m" orient="auto" markerWidth="9" refY="2"><path d="M0 2h3" stroke="red"/></marker>'


@pytest.mark.parametrize(
    ("body", "box"),
    [
        ('<rect x="1em" y="1em" width="3em" height="2em"/>', (16, 16, 64, 48)),
        ('<g font-size="10"><rect font-size="200%" width="2em" height="1rem"/></g>', (0, 0, 40, 16)),
        ('<rect x="1pc" y="6pt" width=".5in" height="calc(50% - 2 * 5px)"/>', (16, 8, 64, 48)),
        ('<ellipse cx="50" cy="50" rx="20"/>', (30, 30, 70, 70)),
        ('<circle style="cx:50px;cy:50%;r:9px" r="1"/>', (41, 41, 59, 59)),
        (OBLONG.format('transform="rotate(90)" transform-origin="50 50"'), (45, 40, 55, 60)),
        (
            OBLONG.format('style="rotate:90deg;transform-origin:top left;transform-box:fill-box"'),
            (30, 45, 40, 65),
        ),
        (OBLONG.format('transform="scale(9)" style="transform:translate(10%,-5px)"'), (50, 40, 70, 50)),
        (
            '<svg x="10" y="10" width="40" height="20" viewBox="0 0 2 2">'
            '<rect width="50%" height="2"/></svg>',
            (20, 10, 30, 30),
        ),
        ('<path d="M10-0.e1 2e1.5e1h+1E1a5 5 0 0110 0"/>', (10, 0, 40, 5)),
    ],
    ids=range(10),
)
def test_units_and_transforms_place_a_shape(body, box):
    assert box_of(f"<g {BLACK}>{body}</g>") == pytest.approx(box, abs=TOLERANCE_MM)


def test_percentages_are_of_the_width_the_height_or_the_diagonal():
    assert box_of(f'<line x1="10%" y1="50%" x2="60%" y2="50%" {BLACK}/>', WIDE) == pytest.approx(
        (20, 50, 120, 50)
    )
    left, _, right, _ = box_of(f'<circle cx="50%" cy="50%" r="10%" {BLACK}/>', WIDE)
    assert (right - left) / 2 == pytest.approx(15.81, abs=0.005)


def test_markers_stand_on_vertices_turned_and_scaled():
    body = f'{ARROW}<path d="M10 10h20v20" {BLACK} stroke-width="2" style="marker:url(#m)"/>'
    marks = read(body)[0].layers[1].paths
    corner = 6 / math.sqrt(2)
    assert marks.points == pytest.approx(
        np.array([(10, 90), (16, 90), (30, 90), (30 + corner, 90 - corner), (30, 70), (30, 64)])
    )


def test_numbers_are_read_as_python_reads_them():
    rng = random.Random(1)
    forms = ["{:.0f}", "{:.3f}", "{:.17g}", "{:.30f}", "{:+.5e}", "{:012.4f}"]
    words = [rng.choice(forms).format(rng.uniform(-99, 99) * 10.0 ** rng.randint(-9, 0)) for _ in range(500)]
    points = " ".join(f"{word},{k}" for k, word in enumerate(words))
    x = read(f'<polyline points="{points}" {BLACK}/>')[0].paths().points[:, 0]
    assert x == pytest.approx([float(word) for word in words], rel=1e-14, abs=1e-13)


@pytest.mark.parametrize("scale", [0.2, 1, 30])
def test_curves_keep_the_tolerance_on_paper_under_any_transform_and_scale(scale):
    t = np.linspace(0, 1, 4001)[:, None]
    controls = np.array([(5, 5), (40, -9), (-20, 30), (25, 8)])
    cubic = sum(math.comb(3, k) * t**k * (1 - t) ** (3 - k) * controls[k] for k in range(4))
    half_ellipse = np.hstack([10 - 10 * np.cos(np.pi * t), 20 - 4 * np.sin(np.pi * t)])
    exact = [(curve @ [[3, -0.5], [1, -1]] + (0, 100)) * scale for curve in (cubic, half_ellipse)]
    body = f'<path transform="matrix(3 .5 1 1 0 0)" d="M5 5C40-9-20 30 25 8M0 20a10 4 0 0 1 20 0" {BLACK}/>'
    art, _ = read(body, scale=scale)
    assert TOLERANCE_MM / 3 < hausdorff(art.paths(), exact, samples=1) <= TOLERANCE_MM * 1.05
    assert art.width_mm == pytest.approx(100 * scale)


@pytest.mark.parametrize(("size", "dpi"), [("841.89 595.28", 72), ("612 792", 72), ("744.09 1052.36", 90)])
def test_a_standard_page_at_another_dpi_gets_a_hint(size, dpi):
    body, root = f'<path d="M72 72h{4 * dpi}" stroke="black"/>', f'viewBox="0 0 {size}"'
    assert f"--dpi {dpi}" in read(body, root)[1].warnings[0]
    art, report = read(body, root, dpi=dpi)
    assert art.paths().lengths().sum() == pytest.approx(101.6) and not report.warnings


def test_dpi_leaves_real_units_alone_and_says_so():
    art, report = read(LINE, dpi=72)
    assert art.width_mm == 100 and "--dpi has no effect" in report.warnings[0]
    assert not read(LINE, 'width="800" height="600"')[1].warnings


def test_a_scale_is_a_factor_a_percentage_or_a_ratio():
    assert {scale_factor(text) for text in ("0.5", "50%", "1:2", "1/2", "0.5x")} == {0.5}
    with pytest.raises(InputError, match="not a scale"):
        scale_factor("1:0")


def test_the_first_of_inkscapes_pages_is_drawn_unless_another_is_chosen():
    art, report = read(PAGES)
    assert art.paths().lengths().tolist() == pytest.approx([50]) and "--page 2" in report.notes[0]
    art, _ = read(PAGES, page=2)
    assert (art.width_mm, art.height_mm) == (80, 60)
    assert art.paths().points == pytest.approx(np.array([(10, 40), (40, 40)]))
    with pytest.raises(InputError, match="has 2 pages, so there is no --page 3"):
        read(PAGES, page=3)


def test_a_line_over_two_pages_is_shared_and_one_off_all_goes_to_the_nearest():
    body = PAGES + f'<path d="M90 30h40M0 0" {BLACK}/>' + line(104)
    assert ink_mm(body) == pytest.approx(50 + 10 + 50)
    assert ink_mm(body, page=2) == pytest.approx(30 + 20)
