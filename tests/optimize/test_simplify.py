from itertools import combinations

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import workloads
from plotterd.errors import InputError
from plotterd.optimize.simplify import simplify, simplify_together
from plotterd.paths import Paths
from tests.geometry import hausdorff
from tests.optimize.shapes import circle, listed, tangles

BUMP, PEBBLE = [(0, 0), (5, 1), (10, 0)], [(5, -2), (5, 0.5)]


def simplified(line, tolerance):
    return listed(simplify(Paths.from_lines([line]), tolerance))[0]


def meetings(paths):
    """The pairs of lines that meet, and the lines that meet themselves."""
    lines = np.array([shapely.LineString(line) for line in paths])
    pairs = shapely.STRtree(lines).query(lines, predicate="intersects").T.tolist()
    return {(a, b) for a, b in pairs if a < b or (a == b and not lines[a].is_simple)}


@pytest.fixture(scope="module")
def contours():
    sheet = workloads.sheet()
    corner = workloads.GridWorkload(sheet.z[:120, :120], sheet.x[:120], sheet.y[:120], sheet.levels)
    return workloads.peer_lines(corner)


@pytest.mark.parametrize("pen_width", [None, 100])
@pytest.mark.parametrize("tolerance", [0.01, 0.5, 4])
def test_a_random_walk_keeps_the_tolerance_both_ways(tolerance, pen_width):
    walks = Paths.from_lines(np.random.default_rng(0).normal(0, 0.3, (5, 400, 2)).cumsum(axis=1))
    result = simplify(walks, tolerance, pen_width=pen_width)
    assert len(result.points) < len(walks.points)
    for old, new in zip(walks, result, strict=True):
        assert hausdorff([old], [new], samples=9) <= tolerance * (1 + 1e-9)


@settings(max_examples=100)
@given(tangles, st.sampled_from([0, 0.5, 1, 1.5, 10]))
def test_any_tangle_keeps_its_ends_its_rings_and_the_tolerance(paths, tolerance):
    result = simplify(paths, tolerance)
    np.testing.assert_array_equal(result.starts, paths.starts)
    np.testing.assert_array_equal(result.ends, paths.ends)
    np.testing.assert_array_equal(result.closed, paths.closed)
    for old, new in zip(paths, result, strict=True):
        assert hausdorff([old], [new]) <= tolerance + 1e-9


def test_a_straight_line_keeps_only_its_ends():
    assert simplified([(k, 2 * k) for k in range(1000)], 1e-9) == [(0, 0), (999, 1998)]


def test_a_line_that_doubles_back_keeps_its_tip():
    assert simplified([(0, 0), (5, 0), (10, 0), (4, 0)], 0.1) == [(0, 0), (10, 0), (4, 0)]


def test_a_circle_keeps_about_as_few_chords_as_the_sagitta_allows():
    fewest = np.pi / np.arccos(1 - 0.01)
    assert fewest <= len(simplified(circle((0, 0), 1, 5000), 0.01)) - 1 <= fewest + 2


def test_no_more_points_are_kept_than_by_douglas_and_peucker(contours):
    theirs = shapely.simplify([shapely.LineString(line) for line in contours], 0.05)
    assert len(simplify(contours, 0.05).points) <= shapely.get_num_coordinates(theirs).sum()


@pytest.mark.parametrize("pen_width", [None, 1000])
def test_a_ring_smaller_than_the_tolerance_keeps_an_area(pen_width):
    result = simplify(Paths.from_lines([circle((0, 0), 1)]), 50, pen_width=pen_width)
    assert result.closed.all()
    assert len(result.points) <= 5
    assert shapely.Polygon(result[0]).area > 0.5


@pytest.mark.parametrize("tolerance", [0.5, 2, 20])
def test_contours_come_to_cross_neither_each_other_nor_themselves(contours, tolerance):
    result = simplify(contours, tolerance, pen_width=0.3)
    assert len(result.points) < len(contours.points) / 2
    assert meetings(result) <= meetings(contours)
    assert meetings(simplify(contours, tolerance, pen_width=100)) - meetings(contours)


def test_lines_that_cross_already_are_still_simplified():
    along = np.linspace(-1, 1, 50)
    cross = Paths.from_lines([np.column_stack([along, slope * along + 0.01]) for slope in (1, -2)])
    assert simplify(cross, 0.1).counts.tolist() == [2, 2]


def test_crossings_are_ignored_only_where_the_pen_hides_them():
    paths = Paths.from_lines([BUMP, PEBBLE])
    assert simplify(paths, 2, pen_width=3.9).counts.tolist() == [3, 2]
    assert simplify(paths, 2, pen_width=4).counts.tolist() == [2, 2]


def test_groups_stay_apart_and_do_not_come_to_cross():
    groups = [Paths.from_lines([BUMP]), Paths.empty(), Paths.from_lines([PEBBLE])]
    assert list(map(listed, simplify_together(groups, 2, pen_width=None))) == [[BUMP], [], [PEBBLE]]


def test_close_long_lines_do_not_come_to_cross():
    rings = Paths.from_lines(circle((0, 0), 1 + k / 1000, 3000 + 7 * k) for k in range(5))
    result = simplify(rings, 0.3)
    assert not any(a.intersects(b) for a, b in combinations(map(shapely.LineString, result), 2))


def test_equal_points_shrink_to_a_few():
    assert set(result := simplified([(1, 1)] * 100_000, 0.1)) == {(1, 1)}
    assert len(result) <= 4


@pytest.mark.parametrize("scale", [2.0**-900, 2.0**-100, 2.0**100, 2.0**1010])
def test_scale_changes_nothing(contours, scale):
    result = simplify(Paths(contours.points * scale, contours.offsets), 0.5 * scale)
    np.testing.assert_array_equal(result.points / scale, simplify(contours, 0.5).points)


def test_nothing_simplifies_into_nothing():
    assert len(simplify(Paths.empty(), 1)) == 0
    assert simplify_together([], 1, pen_width=None) == []


@pytest.mark.parametrize("bad", [-1, np.nan, np.inf])
def test_a_bad_tolerance_or_pen_is_refused(bad):
    with pytest.raises(InputError, match="simplify tolerance"):
        simplify(Paths.empty(), bad)
    with pytest.raises(InputError, match="pen width"):
        simplify(Paths.empty(), 1, pen_width=bad)
