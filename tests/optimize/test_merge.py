from collections import Counter

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from scipy.cluster.hierarchy import DisjointSet

from plotterd.errors import InputError
from plotterd.optimize.merge import merge
from plotterd.paths import Paths
from tests.geometry import farthest, segments
from tests.optimize.shapes import chords, circle, dashes, dots, lattice, listed, places, tangles


def merged(lines, tolerance=0.1, **options):
    return listed(merge(Paths.from_lines(lines), tolerance, **options))


def fewest_strokes(paths, directed):
    """Euler's count: in each connected part, one stroke for every two odd junctions, and at least one."""
    ends = [(line[0], line[-1]) for line in listed(paths) if len(set(line)) > 1]
    parts, surplus = DisjointSet(place for pair in ends for place in pair), Counter()
    for first, last in ends:
        parts.merge(first, last)
        surplus[first] += 1
        surplus[last] -= 1
    odd = {place: abs(count) if directed else count % 2 for place, count in surplus.items()}
    return sum(max(1, sum(odd[place] for place in part) // 2) for part in parts.subsets())


def strokes_in(paths):
    return int((paths.lengths() > 0).sum())


@pytest.mark.parametrize("cells", [2, 3, 10, 31])
def test_a_lattice_takes_the_fewest_strokes(cells):
    result = merge(lattice(cells), 0.01)
    assert len(result) == 2 * (cells - 1)
    assert chords(result) == chords(lattice(cells))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("tolerance", [0, 0.1])
@settings(max_examples=100)
@given(paths=tangles)
def test_any_tangle_takes_the_fewest_strokes_and_keeps_its_ink(paths, tolerance, directed):
    result = merge(paths, tolerance, keep_direction=directed)
    assert strokes_in(result) == fewest_strokes(paths, directed)
    assert chords(result, directed) == chords(paths, directed)
    assert places(result) == places(paths)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("junctions", [2, 5, 40, 400])
def test_crowded_junctions_take_the_fewest_strokes(junctions, directed):
    rng = np.random.default_rng(junctions)
    corners = rng.uniform(0, 100, (junctions, 2))
    pairs = corners[rng.integers(junctions, size=(600, 2))]
    paths = Paths.from_lines([a, rng.uniform(0, 100, 2), b] for a, b in pairs)
    assert len(merge(paths, 0, keep_direction=directed)) == fewest_strokes(paths, directed)


def test_the_petals_of_a_flower_become_one_stroke():
    tips = circle((0, 0), 10, 400)
    petals = [[(0, 0), tips[k], tips[k + 1], (0, 0)] for k in range(0, 400, 2)]
    assert len(merged(petals)) == 1


@pytest.mark.parametrize("spokes", [4, 6, 50])
@pytest.mark.parametrize("hub", [0, 0.01])
def test_spokes_pair_up_into_straight_lines(spokes, hub):
    rim = np.random.default_rng(0).permutation(circle((0, 0), 1, spokes)[:-1])
    result = merge(Paths.from_lines([hub * tip, tip] for tip in rim), 0.1)
    assert len(result) == spokes // 2
    if not hub or spokes < 8:  # across gaps, an end chooses among its nearest few
        np.testing.assert_allclose(result.starts, -result.ends, atol=1e-12)


def test_a_branch_does_not_break_a_straight_line():
    result = merged([[(0, 0), (1, 0)], [(1, 0), (1, 1)], [(2, 0), (1, 0)]])
    assert result == [[(0, 0), (1, 0), (2, 0)], [(1, 0), (1, 1)]]


def test_shuffled_chords_become_their_lines_again_even_if_shorter_than_the_tolerance():
    rng = np.random.default_rng(1)
    spiral = np.linspace(1, 3, 3000)[:, None] * np.tile(circle((0, 0), 1, 1000)[:-1], (3, 1))
    original = Paths.from_lines([spiral, circle((9, 0), 1, 500), circle((9, 0), 1.02, 500)])
    pieces = [pair[:: rng.choice([1, -1])] for pair in rng.permutation(segments(original))]
    result = merge(Paths.from_lines(pieces), 0.05)
    assert sorted(result.counts) == [501, 501, 3000]
    assert result.closed.sum() == 2
    assert chords(result) == chords(original)


def test_a_gap_is_bridged_up_to_the_tolerance_and_no_point_moves():
    lines = [[(0, 0), (1, 0)], [(3, 0), (1.25, 0)]]
    assert merged(lines, 0.25) == [[(0, 0), (1, 0), (1.25, 0), (3, 0)]]
    assert merged(lines, 0.249) == lines


@pytest.mark.parametrize("directed", [False, True])
def test_no_bridge_is_longer_than_the_tolerance(directed):
    paths = dashes(3000)
    result = merge(paths, 0.8, keep_direction=directed)
    bridges = np.array(list(chords(result, directed) - chords(paths, directed)))
    assert not chords(paths, directed) - chords(result, directed)
    assert len(bridges) > 500
    assert np.hypot(*(bridges[:, 0] - bridges[:, 1]).T).max() <= 0.8


def test_ends_that_differ_by_rounding_are_one_point():
    assert len(merged([[(0, 0), (0.1 + 0.2, 0)], [(0.3, 0), (1, 1)]])[0]) == 3


def test_a_nearly_closed_line_becomes_a_ring_but_a_short_dash_does_not():
    assert merge(Paths.from_lines([circle((0, 0), 1, 100)[:-1]]), 0.1).closed.all()
    assert merged([[(0, 0), (0.05, 0)]]) == [[(0, 0), (0.05, 0)]]


def test_keep_direction_joins_only_a_last_point_to_a_first():
    lines = [[(1, 0), (2, 0)], [(0, 0), (1, 0)], [(3, 0), (2, 0)]]
    assert merged(lines, keep_direction=True) == [[(0, 0), (1, 0), (2, 0)], [(3, 0), (2, 0)]]


@pytest.mark.parametrize("dedupe", [False, True])
def test_stipple_survives_however_dense(dedupe):
    stipple = dots(np.random.default_rng(2).random((500, 2)))
    assert listed(merge(stipple, 0.5, dedupe=dedupe)) == listed(stipple)


def test_a_dot_beside_a_line_stays_a_dot():
    lines = [[(0, 0), (1, 0)], [(1.01, 0)], [(1.02, 0), (1.02, 0)]]
    assert merged(lines) == lines


def test_a_shared_border_is_drawn_once_on_request():
    squares = Paths.from_lines([(x, 0), (x + 1, 0), (x + 1, 1), (x, 1), (x, 0)] for x in (0, 1))
    assert merge(squares, 0.1).lengths().sum() == 8
    assert merge(squares, 0.1, dedupe=True).lengths().tolist() == [7]


def test_a_tiling_dedupes_into_the_fewest_strokes():
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
    result = merge(Paths.from_lines(square + corner for corner in np.ndindex(10, 10)), 0.1, dedupe=True)
    assert chords(result) == chords(lattice(10))
    assert len(result) == 18


@settings(max_examples=150)
@given(tangles)
def test_dedupe_draws_every_stretch_exactly_once(paths):
    result = merge(paths, 0.1, dedupe=True)
    union = shapely.union_all([shapely.LineString(chord) for chord in chords(paths)])
    assert result.lengths().sum() == pytest.approx(union.length)
    assert farthest(paths, result) < 1e-12


def test_equal_points_stay_dots_and_dedupe_to_one():
    heap = dots(np.ones((5000, 2)))
    assert len(merge(heap, 1)) == 5000
    assert listed(merge(heap, 1, dedupe=True)) == [[(1, 1)]]


def test_a_tolerance_wider_than_the_drawing_joins_nearly_everything():
    paths = dashes(2000)
    result = merge(paths, 1e300)
    assert len(result) <= 20
    assert not chords(paths) - chords(result)


@pytest.mark.parametrize("scale", [2.0**-1000, 2.0**-100, 2.0**100, 2.0**1020])
def test_scale_changes_nothing(scale):
    paths = Paths.concatenate([lattice(4), Paths.from_lines([[(4.05, 4), (5, 5)]])])
    result = merge(Paths(paths.points * scale, paths.offsets), 0.1 * scale, dedupe=True)
    np.testing.assert_array_equal(result.points / scale, merge(paths, 0.1, dedupe=True).points)


def test_nothing_merges_into_nothing():
    assert merged([], dedupe=True) == []


@pytest.mark.parametrize("tolerance", [-1, np.nan, np.inf])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises(InputError, match="merge tolerance"):
        merge(lattice(2), tolerance)
