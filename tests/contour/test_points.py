"""`contour_points`, against matplotlib and formulas."""

import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure
from matplotlib.tri import LinearTriInterpolator, Triangulation

from plotterd.contour.points import contour_points
from plotterd.errors import InputError
from plotterd.surface.boundary import Boundary
from plotterd.surface.triangulate import triangulate
from tests.contour.scattered import assert_clean, every_line, survey
from tests.geometry import farthest, hausdorff, segments

METHODS = ["linear", "akima", "poly"]
LEVELS = [0.2, 0.35, 0.5, 0.65, 0.8]


@pytest.mark.parametrize("rule", ["delaunay", "greedy", "front"])
def test_linear_agrees_with_tricontour(rule):
    x, y, z = survey(200)
    peer = Figure().add_subplot().tricontour(x, y, triangulate(x, y, rule).triangles, z, LEVELS)
    for ours, theirs in zip(
        contour_points(x, y, z, LEVELS, triangulation=rule).values(), peer.allsegs, strict=True
    ):
        assert sorted(ours.counts) == sorted(map(len, theirs))
        assert hausdorff(ours, theirs, 1) < 1e-12


def test_every_level_is_a_key_in_ascending_order():
    for method in METHODS:
        contours = contour_points(*survey(20), [90, 0.5, -90, 0.5], method=method)
        assert {level: bool(len(paths)) for level, paths in contours.items()} == {
            -90: False,
            0.5: True,
            90: False,
        }
        assert list(contours) == [-90, 0.5, 90]
        assert contour_points(*survey(20), [], method=method) == {}


@pytest.mark.parametrize("seed", range(5))
def test_ties_give_clean_lines_with_higher_ground_on_the_left(seed):
    x, y = np.mgrid[:12, :12].reshape(2, -1).astype(float)
    z = np.random.default_rng(seed).integers(0, 4, 144)
    height = LinearTriInterpolator(Triangulation(x, y, triangulate(x, y).triangles), z)
    for level, paths in contour_points(x, y, z, [1, 2, 3]).items():
        assert_clean(paths)
        a, b = (segments(paths) @ [1, 1j]).T
        left, right = (a + b) / 2 + 1e-3j * (b - a), (a + b) / 2 - 1e-3j * (b - a)
        assert (height(left.real, left.imag).filled(9) >= level - 1e-9).all()
        assert (height(right.real, right.imag) < level).all()
        ends = np.vstack([paths.starts[~paths.closed], paths.ends[~paths.closed]])
        assert np.isin(ends, [0, 11]).any(axis=1).all()


@pytest.mark.parametrize("method", METHODS)
def test_plane_through_its_own_points_gives_one_straight_line_a_level(method):
    x, y = np.mgrid[:6, :6].reshape(2, -1) * 0.1
    for level, paths in contour_points(x, y, x, np.unique(x)[1:-1], method=method).items():
        assert len(paths) == 1
        assert paths[0][[0, -1]] == pytest.approx(np.array([[level, 0.5], [level, 0]]), abs=1e-9)
        assert paths.lengths()[0] == pytest.approx(0.5)


@pytest.mark.parametrize("method", METHODS)
def test_no_ink_leaves_the_region_or_crosses_a_hole(method):
    x, y, _ = survey(150)
    ring = shapely.Point(0.4, 0.5).buffer(0.35).difference(shapely.box(0.3, 0.4, 0.5, 0.6))
    region = ring.union(shapely.box(0.8, 0.1, 0.9, 0.9))
    for level, paths in contour_points(x, y, y, LEVELS, method=method, boundary=region).items():
        assert shapely.covers(region.buffer(1e-9), shapely.linestrings(segments(paths))).all()
        assert paths.lengths().sum() == pytest.approx(
            shapely.LineString([(0, level), (1, level)]).intersection(region).length
        )


def test_heights_do_not_leak_across_a_boundary_made_of_data_points():
    outline = [(0, 0), (4, 0), (4, 9), (2.1, 9), (2, 1), (1.9, 9), (0, 9)]
    x, y = np.array([*outline, (1.8, 5), (2.2, 5)]).T
    z = np.array([0, 0, 0, 0, 0, 0, 0, 0, 8.0])
    assert contour_points(x, y, z, [1], boundary=shapely.Polygon(outline))[1].points[:, 0].min() > 2


@pytest.mark.parametrize("method", METHODS)
def test_contours_end_on_a_curved_boundary(method):
    rim = np.exp(2j * np.pi * np.arange(10) / 10)
    places = np.concatenate([rim, 0.5 * rim[::2], [0, 0.97 * np.exp(0.1j * np.pi)]])
    x, y, region = places.real, places.imag, shapely.Polygon(np.column_stack([rim.real, rim.imag]))
    lines = every_line(
        contour_points(x, y, y, [-0.4, 0.1, 0.7], method=method, boundary=region, curved="all")
    )
    ends = np.vstack([lines.starts, lines.ends])
    assert len(lines) == 3
    assert farthest(ends[:, None], Boundary(region, "all").rings) < 1e-9
    assert np.hypot(*ends.T) == pytest.approx(1, abs=0.003)
    assert ends[:, 1] == pytest.approx([-0.4, 0.1, 0.7] * 2, abs=0.05)


@pytest.mark.parametrize("method", METHODS)
def test_max_edge_leaves_a_gap_blank(method):
    x, y = np.meshgrid([0, 1, 2, 8, 9, 10], range(4))
    paths = contour_points(x, y, y, [1.5], method=method, max_edge=2)[1.5]
    assert paths.lengths() == pytest.approx([2, 2])


def test_mesh_serves_other_heights_and_blanks_those_it_lacks():
    x, y, z = survey(50)
    mesh = triangulate(x, y, "greedy")
    expected = contour_points(x, y, z, [0.5], triangulation="greedy")[0.5]
    for given in (mesh, mesh.triangles[:, ::-1]):
        assert hausdorff(contour_points(x, y, z, [0.5], mesh=given)[0.5], expected) == pytest.approx(0)
    z[7] = np.nan
    void = shapely.union_all(shapely.polygons(mesh.points[mesh.triangles[(mesh.triangles == 7).any(axis=1)]]))
    remaining = shapely.multilinestrings(segments(expected)).difference(void)
    assert contour_points(x, y, z, [0.5], mesh=mesh)[0.5].lengths().sum() == pytest.approx(remaining.length)


@pytest.mark.parametrize("method", METHODS)
def test_coordinates_in_the_millions_lose_nothing(method):
    (x, y, z), origin = np.round(survey(30) * 1024) / 1024, np.array([548_000, 5_129_000])
    near = contour_points(x, y, z, [0.5], method=method, tolerance=1e-3)[0.5]
    far = contour_points(x + origin[0], y + origin[1], z, [0.5], method=method, tolerance=1e-3)[0.5]
    assert hausdorff(near, [line - origin for line in far]) < 1e-8


def test_rows_without_a_height_are_left_out():
    x, y, z = survey(40)
    lacking = np.ma.masked_array(np.append(z, [np.nan, 5]), np.arange(42) == 41)
    result = contour_points(np.append(x, [0.5, 0.6]), np.append(y, [0.5, 0.6]), lacking, [0.5])[0.5]
    assert np.array_equal(result.points, contour_points(x, y, z, [0.5])[0.5].points)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "wirth"}, "linear, akima, poly"),
        ({"triangulation": "best"}, "delaunay, greedy, front"),
        ({"tolerance": 0}, "greater than 0"),
        ({"extrapolate": True}, 'needs method="akima"'),
        ({"method": "akima", "smooth": True}, "smooth already"),
        ({"degree": 3}, 'is for method="poly"'),
        ({"method": "akima", "neighbours": 3.5}, "from 2 to 25"),
        ({"curved": "all"}, "need a boundary"),
        ({"max_edge": 1e-4}, "leaves no triangle"),
        ({"boundary": [(0, 0), (1, 0), (0, 1)]}, "must be a shapely Polygon"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        contour_points(*survey(20), [0.5], **options)
