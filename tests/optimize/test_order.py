from collections import Counter
from itertools import permutations, product

import numpy as np
import pytest
import vpype
import vpype_cli
from hypothesis import given
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from benchmarks import workloads
from plotterd.errors import InputError
from plotterd.optimize import routing
from plotterd.optimize.order import order
from plotterd.paths import Paths
from tests.optimize.shapes import circle, dashes, dots, listed, mixture, tangles

HOME = (0.0, 0.0)


def ways_to_draw(line, directed):
    if len(line) > 2 and line[0] == line[-1]:
        return [line[k:] + line[1 : k + 1] for k in range(len(line) - 1)]
    return [line] if directed else [line, line[::-1]]


def strokes(paths, directed=False):
    """Each stroke, whichever way it is drawn. A ring must keep its sense."""
    return Counter(tuple(min(ways_to_draw(line, directed))) for line in listed(paths))


def least_travel(paths, directed):
    """By trying every order, direction and seam."""
    ends = [
        [(complex(*way[0]), complex(*way[-1])) for way in ways_to_draw(line, directed)]
        for line in listed(paths)
    ]
    return min(
        abs(trip[0][0]) + sum(abs(trip[k][1] - trip[k + 1][0]) for k in range(len(trip) - 1))
        for turns in permutations(ends)
        for trip in product(*turns)
    )


def vpype_travel(command, paths):
    document = vpype.Document(vpype.LineCollection([line @ (1, 1j) for line in paths]))
    return vpype_cli.execute(command, document).pen_up_length()


@pytest.mark.parametrize("directed", [False, True])
@given(paths=tangles)
def test_any_tangle_keeps_its_strokes_and_gains_no_travel(paths, directed):
    result = order(paths, start=(2, 7), keep_direction=directed)
    assert strokes(result, directed) == strokes(paths, directed)
    assert result.travel((2, 7)) <= paths.travel((2, 7))


@pytest.mark.parametrize("directed", [False, True])
def test_searching_by_regions_keeps_the_strokes_and_loses_little(monkeypatch, directed):
    paths = mixture(3000)
    whole = order(paths, keep_direction=directed)
    monkeypatch.setattr(routing, "_REGION_STOPS", 100)
    result = order(paths, keep_direction=directed)
    assert strokes(result, directed) == strokes(whole, directed) == strokes(paths, directed)
    assert result.travel(HOME) < 1.05 * whole.travel(HOME)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_a_few_strokes_get_the_best_order_of_all(seed, directed):
    paths = dashes(5, seed)
    assert order(paths, keep_direction=directed).travel(HOME) == pytest.approx(least_travel(paths, directed))


def test_a_good_order_is_not_spoilt_by_a_quick_search():
    good = order(mixture(600), effort=10)
    assert order(good, effort=0).travel(HOME) <= good.travel(HOME)


def test_a_perfect_order_is_left_as_it_is():
    rows = Paths.from_lines([(0, y), (9, y)][:: (-1) ** y] for y in range(20))
    assert listed(order(rows)) == listed(rows)


def test_hatching_is_drawn_to_and_fro():
    rows = Paths.from_lines([(0, y), (900, y)] for y in np.random.default_rng(0).permutation(500))
    assert order(rows).travel(HOME) < 1.02 * 499


def test_hatching_that_keeps_its_direction_takes_less_travel_than_linesorts():
    rng, rows = np.random.default_rng(0), np.linspace(-0.95, 0.95, 30)[:, None]
    disc = np.sqrt(1 - rows**2) * (-1, 1) + 1j * rows
    discs = [disc * np.exp(1j * rng.uniform(0, 3)) + 3 * complex(*at) for at in np.ndindex(8, 8)]
    paths = Paths.from_lines(rng.permutation(np.concatenate(discs)))
    assert order(paths, effort=0.1, keep_direction=True).travel() < vpype_travel("linesort --no-flip", paths)


def test_the_trip_begins_near_the_pen_and_does_not_come_back():
    row = dots([(x, 0) for x in (3, 0, 4, 1, 2)])
    assert order(row, start=(-1, 0)).points[:, 0].tolist() == [0, 1, 2, 3, 4]
    assert order(row, start=(9, 0)).points[:, 0].tolist() == [4, 3, 2, 1, 0]


def test_nested_rings_are_entered_on_the_way_in():
    rings = Paths.from_lines(circle((0, 0), radius, 360) for radius in (3, 9, 1, 7, 5))
    assert order(rings, start=(-10, 0)).travel((-10, 0)) == pytest.approx(9, rel=0.01)


def test_more_effort_gives_less_travel():
    quick, usual, thorough = (order(dashes(1000), effort=effort).travel(HOME) for effort in (0, 1, 10))
    assert quick > usual > thorough


def test_a_grid_of_dots_comes_close_to_one_step_a_dot():
    grid = np.random.default_rng(0).permutation(np.indices((30, 30)).reshape(2, -1).T)
    assert order(dots(grid)).travel(HOME) < 1.01 * 899


def test_clusters_are_visited_nearly_as_well_as_their_centres():
    rng = np.random.default_rng(1)
    centres = rng.uniform(0, 1000, (100, 2))
    clusters = dots((centres[:, None] + rng.normal(0, 0.001, (100, 30, 2))).reshape(-1, 2))
    assert order(clusters).travel() < 1.2 * minimum_spanning_tree(cdist(centres, centres)).sum()


def test_contours_take_far_less_travel_than_linesorts():
    sheet = workloads.peer_lines(workloads.sheet())
    assert order(sheet).travel() < 0.72 * vpype_travel("linesort", sheet)


def test_strokes_take_less_travel_than_two_opt_leaves():
    assert order(dashes(1000)).travel() < 0.95 * vpype_travel("linesort --two-opt", dashes(1000))


@pytest.mark.parametrize("count", [12, 60])
def test_spread_seams_do_not_line_up(count):
    rings = Paths.from_lines(circle((0, 0), 1 + k, 120) for k in range(count))
    result = order(rings, spread_seams=True)
    assert strokes(result) == strokes(rings)
    seams = result.starts @ (1, 1j)
    outward = seams[np.argsort(np.abs(seams))]
    assert np.abs(np.angle(outward[1:] / outward[:-1])).min() > 0.5


def test_spread_seams_do_not_line_up_in_interleaved_stacks_of_rings():
    hills = 13
    rings = Paths.from_lines(circle((100 * hill, 0), 1 + k, 120) for k in range(6) for hill in range(hills))
    seams = order(rings, spread_seams=True).starts @ (1, 1j)
    for hill in range(hills):
        own = seams[np.abs(seams - 100 * hill) < 50] - 100 * hill
        outward = own[np.argsort(np.abs(own))]
        assert np.abs(np.angle(outward[1:] / outward[:-1])).min() > 0.5


@given(tangles)
def test_spreading_seams_keeps_the_strokes(paths):
    assert strokes(order(paths, spread_seams=True, keep_direction=True), True) == strokes(paths, True)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "line", [[(1, 1)], [(1, 1)] * 4, [(1, 1), (2, 1)], [(1, 1), (2, 1), (2, 2), (1, 1)]], ids=str
)
def test_a_heap_of_equal_strokes_is_ordered(line, directed):
    heap = Paths.from_lines([line] * 9000)
    result = order(heap, start=(1, 1), effort=0.1, keep_direction=directed)
    assert strokes(result, directed) == strokes(heap, directed)
    assert result.travel((1, 1)) == (8999 if directed and len(line) == 2 else 0)


@pytest.mark.parametrize("scale", [2.0**-1000, 2.0**-100, 2.0**100, 2.0**1016])
@pytest.mark.parametrize("spread", [False, True])
def test_scale_changes_nothing(scale, spread):
    paths = mixture(90)
    result = order(Paths(paths.points * scale, paths.offsets), spread_seams=spread)
    np.testing.assert_array_equal(result.points / scale, order(paths, spread_seams=spread).points)


def test_nothing_is_ordered_into_nothing():
    assert len(order(Paths.empty(), spread_seams=True)) == 0


@pytest.mark.parametrize("effort", [-1, np.nan, np.inf, 1e30])
def test_a_bad_effort_is_refused(effort):
    with pytest.raises(InputError, match="effort"):
        order(dashes(3), effort=effort)


@pytest.mark.parametrize("start", [(np.nan, 0), (0, np.inf), (1,), (1, 2, 3), "ab", None])
def test_a_bad_start_is_refused(start):
    with pytest.raises(InputError, match="start"):
        order(dashes(3), start=start)
