"""Every rule fills its region, keeps the reports' counts, and is the rule that it claims to be."""

from itertools import combinations

import numpy as np
import pytest
import shapely
from scipy.spatial import Delaunay

from plotterd.errors import InputError
from plotterd.surface.mesh import Mesh, doubled_areas
from plotterd.surface.triangulate import MAX_POINTS, triangulate

RULES = ["delaunay", "greedy", "front"]


def lattice(side, angle=0.0, step=1.0):
    i, j = np.divmod(np.arange(side * side), side)
    turned = (i + 1j * j) * step * np.exp(1j * angle)
    return np.column_stack([turned.real, turned.imag])


def circle(count):
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def scatter(count, seed=0):
    return np.random.default_rng(seed).random((count, 2))


POINT_SETS = {
    "random": scatter(500),
    "triangle": circle(3),
    "lattice": lattice(12),
    "decimal lattice": lattice(12, step=0.1),
    "turned lattice in the millions": lattice(12, 0.3) + np.array([548_000.0, 5_129_000.0]),
    "cocircular": circle(60),
    "wheel": np.vstack([circle(40), [0, 0]]),
    "tracks": np.column_stack([np.tile(np.linspace(0, 1, 80), 3), np.repeat([0, 0.4, 1], 80)]),
    "clusters": np.vstack([scatter(100) * 1e-3, scatter(100, 1) + 5]),
    "Davidson's appendix A": np.array([(0, 0), (1, 0), (1, 1), (0, 1), (-0.4, 0.5), (0.5, -0.4), (1.4, 0.5)]),
}


def edge_set(mesh):
    return {tuple(sorted(edge)) for edge in mesh.edges().tolist()}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("name", POINT_SETS)
def test_mesh_fills_the_hull_with_the_reports_counts(name, rule):
    points = POINT_SETS[name]
    mesh = triangulate(*points.T, rule)
    hull = shapely.multipoints(points).convex_hull
    v, b = len(points), shapely.dwithin(hull.exterior, shapely.points(points), 1e-8).sum()
    assert (len(mesh.triangles), len(mesh.edges()), len(mesh.outline())) == (2 * v - b - 2, 3 * v - b - 3, b)
    areas = doubled_areas(points[mesh.triangles]) / 2
    assert areas.min() > 0
    assert areas.sum() == pytest.approx(hull.area)
    assert np.array_equal(Mesh.from_triangles(*points.T, mesh.triangles).neighbours, mesh.neighbours)


def test_delaunay_agrees_with_qhull():
    points = scatter(300)
    expected = {tuple(sorted(corners)) for corners in Delaunay(points).simplices.tolist()}
    assert {tuple(sorted(corners)) for corners in triangulate(*points.T).triangles.tolist()} == expected


def crosses_any(points, pair, edges):
    return shapely.crosses(
        shapely.LineString(points[list(pair)]), shapely.linestrings(points[list(edges)])
    ).any()


@pytest.mark.parametrize("seed", range(4))
def test_greedy_takes_the_shortest_edge_that_crosses_none(seed):
    points = scatter(40, seed) * [3, 1]
    first, *pairs = sorted(combinations(range(40), 2), key=lambda p: np.hypot(*(points[p[0]] - points[p[1]])))
    edges = [first]
    for pair in pairs:
        if not crosses_any(points, pair, edges):
            edges.append(pair)
    assert edge_set(triangulate(*points.T, "greedy")) == set(edges)


@pytest.mark.parametrize("seed", range(4))
def test_front_takes_the_least_summed_length_on_scaled_axes(seed):
    data = scatter(30, seed) * [1000, 1]
    points = data / np.ptp(data, axis=0)
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    nearest = int(distance[-1].argsort()[1])
    front, built = [(29, nearest), (nearest, 29)], set()
    for a, b in front:
        left = [c for c in range(30) if doubled_areas(points[[[a, b, c]]])[0] > 0 and (a, b) not in built]
        for c in sorted(left, key=lambda c: distance[a, c] + distance[b, c]):
            if not crosses_any(points, (a, c), front) and not crosses_any(points, (b, c), front):
                built |= {(a, b), (b, c), (c, a)}
                front += [(a, c), (c, b)]
                break
    assert edge_set(triangulate(*data.T, "front")) == {tuple(sorted(edge)) for edge in built}


@pytest.mark.parametrize("rule", RULES)
def test_mesh_fills_a_boundary_with_a_hole_and_two_parts(rule):
    comb = [(0, 0), (9, 0), (9, 9), (6, 9), (5, 3), (4, 9), (0, 9)]
    parts = [shapely.Polygon(comb, [[(1, 1), (1, 3), (3, 3), (3, 1)]]), shapely.box(11, 0, 13, 9)]
    region = shapely.MultiPolygon(parts)
    on_edge = [(5.1, 3.6), (5.3, 4.8), (4.5, 0)]
    points = np.vstack([shapely.get_coordinates(region), on_edge, scatter(400) * [13, 9]])
    mesh = triangulate(*points.T, rule, boundary=region)
    assert shapely.covers(region.buffer(1e-9), shapely.polygons(points[mesh.triangles])).all()
    assert doubled_areas(points[mesh.triangles]).sum() / 2 == pytest.approx(region.area)
    assert len(mesh.outline()) == 7 + 4 + 4 + len(on_edge)
    assert len(mesh.triangles) == 2 * mesh.used().sum() - len(mesh.outline()) - 2


@pytest.mark.parametrize("rule", ["greedy", "front"])
def test_rule_takes_twenty_thousand_points_and_refuses_past_its_limit(rule):
    mesh = triangulate(*scatter(20_000).T, rule)
    assert len(mesh.triangles) == 2 * 20_000 - len(mesh.outline()) - 2
    with pytest.raises(InputError, match=r'up to 100,000 points.*triangulation="delaunay"'):
        triangulate(*scatter(MAX_POINTS[rule] + 1).T, rule)


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ([], [], "at least 3"),
        ([0, 1, 1, 0], [0, 1, 1, 0], "at least 3"),
        (5e6 + 0.1 * np.arange(9), 0.3 * np.arange(9), "collinear"),
        ([0, 1, np.nan], [0, 1, 0], "NaN"),
        ([0, 1, 2], [0, 1], "x has 3"),
    ],
)
def test_points_that_cover_no_area_are_refused(x, y, message):
    with pytest.raises(InputError, match=message):
        triangulate(x, y)


@pytest.mark.parametrize(
    ("triangles", "message"),
    [
        ([(0, 1, 2), (0, 2, 4)], "Row 2"),
        ([(0, 1, 2.5)], "Row 1"),
        ([(0, 1, 2), (0, 1, 3)], "overlap"),
        ([(0, 1, 2, 3)], "three point numbers"),
        ([(0, 0, 1)], "area"),
    ],
)
def test_bad_triangles_are_refused(triangles, message):
    with pytest.raises(InputError, match=message):
        Mesh.from_triangles([0, 1, 1, 0], [0, 0, 1, 1], triangles)


def test_repeated_positions_take_their_mean_height():
    mesh = triangulate([0, 1, 0, 1, 1, 0, 0], [0, 0, 1, 0, 0, 1, 1])
    assert sorted(mesh.triangles[0]) == [0, 1, 2]
    assert mesh.heights([7, 1, 0.1, 2, np.nan, 0.1, 0.1]).tolist() == [7, 1.5, 0.1, 1.5, 1.5, 0.1, 0.1]
