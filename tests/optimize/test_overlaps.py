import numpy as np
import pytest
import shapely

from plotterd import Paths, merge
from plotterd.drawing import Drawing, Layer
from plotterd.errors import InputError
from plotterd.optimize.layers import optimize_drawing
from plotterd.optimize.options import OptimizeOptions
from plotterd.optimize.overlaps import without_overlaps
from tests.geometry import farthest
from tests.optimize.shapes import circle, listed


def ink(lines, tolerance=0.05):
    return merge(Paths.from_lines(lines), tolerance, dedupe=True).lengths().sum()


def optimized(*layers, **options):
    drawing = Drawing(tuple(Layer(pen, Paths.from_lines(lines)) for pen, lines in enumerate(layers, 1)), 0, 0)
    return optimize_drawing(drawing, OptimizeOptions(**options), tolerance_mm=0.01)


@pytest.mark.parametrize("seed", range(20))
def test_the_ink_left_is_the_union_as_shapely_finds_it_however_it_is_turned(seed):
    random = np.random.default_rng(seed)
    directions = np.array([1, 1j, 1 + 1j, 2 - 1j])
    steps = random.choice(directions, (40, 3)) * random.choice([-3, -2, -1, 1, 2, 3], (40, 3))
    walks = np.cumsum(np.column_stack([random.integers(0, 5, (40, 2)) @ (1, 1j), steps]), axis=1)
    union = shapely.union_all(Paths.from_lines(walks).to_shapely_array())
    turned = Paths.from_lines(walks * np.exp(1j * random.uniform(0, 7)) + 100.1)
    for tolerance in (0, 0.01):
        result = merge(turned, tolerance, dedupe=True)
        assert result.lengths().sum() == pytest.approx(union.length)
        assert farthest(turned, result) < 1e-9


@pytest.mark.parametrize("angle_deg", [0, 0.7, 30, 90, 179.3, 179.9])
def test_lines_are_one_within_the_tolerance_and_two_beyond_it(angle_deg):
    turn = np.exp(1j * np.radians(angle_deg))
    assert ink(np.array([[0, 10], [14 + 0.04j, 6 - 0.04j]]) * turn) == pytest.approx(14, abs=0.02)
    assert ink(np.array([[0, 10], [14 + 0.06j, 6 + 0.06j]]) * turn) == pytest.approx(18)


@pytest.mark.parametrize("seed", range(5))
def test_no_ink_is_lost_beyond_the_tolerance_among_close_lines(seed):
    random = np.random.default_rng(seed)
    heights = random.uniform(0, 1, (200, 1)) + random.normal(0, 0.01, (200, 2))
    lines = Paths.from_lines(random.uniform(0, 10, (200, 2)) + 1j * heights)
    result = without_overlaps(lines, 0.05)
    assert result.lengths().sum() < 0.4 * lines.lengths().sum()
    assert result.to_shapely().buffer(0.0505).covers(lines.to_shapely())


def test_a_line_that_doubles_back_is_drawn_once():
    assert ink([[(0, 0), (10, 0), (3, 0), (12, 0), (12, 5)]]) == 17


def test_crossings_curves_and_dots_are_left_whole():
    lines = [[(0, 0), (10, 0)], [(0, -0.2), (10, 0.2)], [(5, 0)], circle((20, 20), 1, 2000)]
    paths = Paths.from_lines(lines)
    assert without_overlaps(paths, 0.05) is paths
    assert listed(without_overlaps(Paths.from_lines([*lines[:3], [(2, 0), (4, 0)]]), 0.05)) == lines[:3]


def test_circles_that_touch_stay_whole():
    radii = np.random.default_rng(0).uniform(1, 20, 30)
    centres = np.cumsum(2 * radii) - radii
    turns = np.exp(2j * np.pi * (np.arange(203) % 202 + 50.5) / 202)  # with upright chords where they touch
    rings = Paths.from_lines(centres[:, None] + radii[:, None] * turns)
    assert merge(rings, 0.05, dedupe=True).lengths() == pytest.approx(rings.lengths())


def test_long_lines_are_cut_by_any_number_of_earlier_dashes():
    dashes = [[(x, 0), (x + 3, 0)] for x in range(0, 600, 6)]
    beside = [[(0, y), (600, y)] for y in (0.04, -0.04)]
    assert without_overlaps(Paths.from_lines(dashes + beside), 0.05).lengths() == pytest.approx([3] * 300)


def test_overlaps_of_different_pens_stay():
    result = optimized([[(0, 0), (10, 0)], [(5, 0), (12, 0)]], [[(2, 0), (8, 0)]], dedupe=True)
    assert [layer.paths.lengths().tolist() for layer in result.layers] == [[12], [6]]


def test_a_wide_merge_does_not_thin_out_hatching():
    hatching = [[(0, 0.3 * row), (10, 0.3 * row)] for row in range(10)]
    assert optimized(hatching, dedupe=True, merge_mm=1).paths().lengths().sum() >= 100


def test_specks_go_but_short_chords_that_join_stay():
    chords = [[(x / 10, 0), ((x + 1) / 10, 0)] for x in range(50)]
    others = [[(0, 5)], [(0, 7), (0.9, 7)], [(0.1, 9), (1.1, 9)]]
    assert sorted(optimized(chords + others, min_length_mm=1).paths().lengths()) == pytest.approx([1, 5])
    assert len(optimized(chords + others, min_length_mm=1, optimize=False).paths()) == 1
    with pytest.raises(InputError, match="--min-length leaves nothing"):
        optimized(others, min_length_mm=2)
