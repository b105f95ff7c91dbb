"""Breaklines and a file's own faces, judged by shapely and by surfaces with a known crease."""

import json

import numpy as np
import pytest
import shapely

from plotterd import contour_points, make_map, triangulate
from plotterd.contour.scattered import triangulated_surface
from plotterd.errors import InputError
from plotterd.heights import Survey
from plotterd.surface.boundary import Boundary
from plotterd.surface.given_lines import with_given_lines
from plotterd.surface.options import SurveyOptions
from tests.commands import facts, refusal
from tests.terrain.placing import mapped

SQUARE = np.array([(0, 0), (100, 0), (100, 100), (0, 100)], float)
DITCH = [(50, 0, 0), (50, 100, 10)]


def valley(x, y):
    """Two planes that meet along DITCH."""
    return np.abs(x - 50) / 2 + y / 10


def valley_points(count=60):
    x, y = np.concatenate([SQUARE, np.random.default_rng(1).uniform(0, 100, (count, 2))]).T
    return x, y, valley(x, y)


def misfit(lines):
    return max(np.abs(valley(*paths.points.T) - level).max() for level, paths in lines.items() if len(paths))


def tangle(seed):
    """Points and lines on a coarse lattice, so that they repeat, touch, overlap and meet three at a place."""
    random = np.random.default_rng(seed)
    points = np.concatenate([SQUARE, 10.0 * random.integers(0, 11, (15, 2))])
    lines = [10.0 * random.integers(-2, 13, (random.integers(2, 5), 2)) for _ in range(5)]
    turn = [0, 0.3][seed % 2]
    matrix = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    shift = [(0, 0), (21_530_000, 6_782_000)][seed // 2 % 2]

    def placed(places):
        return np.column_stack([shift + (places[:, :, None] * matrix).sum(axis=1), places @ (0.1, 0.3)])

    return placed(points), [placed(line) for line in lines]


def check_tangle(seed, way):
    given, lines = tangle(seed)
    points, z, segments = with_given_lines(given[:, :2], given[:, 2], lines)
    square = shapely.Polygon(given[:4, :2])
    boundary = Boundary(square) if way == "boundary" else None
    mesh = triangulate(*points.T, boundary=square) if way == "own mesh" else None
    options = SurveyOptions(triangulation=way if way in ("greedy", "front") else None)
    surface = triangulated_surface(points, z, "linear", options, boundary, mesh, segments)

    wanted = shapely.MultiLineString([line[:, :2] for line in lines if np.ptp(line, axis=0).any()])
    along = shapely.get_coordinates(shapely.segmentize(wanted, 1.7))
    if boundary or mesh:
        along = along[shapely.contains_xy(square, along)]
        area = shapely.area(shapely.polygons(surface.mesh.points[surface.mesh.triangles])).sum()
        assert area == pytest.approx(square.area)
    edges = surface.mesh.lines().to_shapely()
    assert shapely.distance(edges, shapely.points(along)).max(initial=0) < 1e-6
    plane = np.linalg.lstsq(given[1:4, :2] - given[0, :2], given[1:4, 2], rcond=None)[0]
    assert surface.z == pytest.approx((surface.mesh.points - given[0, :2]) @ plane, abs=1e-6)


@pytest.mark.parametrize("way", ["delaunay", "greedy", "front", "boundary", "own mesh"])
def test_tangled_breaklines_are_edges_of_the_mesh_from_end_to_end(way):
    for seed in range(12):
        check_tangle(seed, way)


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize(
    "ditch",
    [
        [DITCH],
        DITCH,
        np.array([DITCH]),
        shapely.LineString(DITCH),
        shapely.MultiLineString([DITCH, DITCH[::-1]]),
    ],
)
def test_a_crease_is_followed_exactly_and_never_rounded(ditch, smooth):
    levels = [1, 3, 5, 7, 9, 15]
    assert misfit(contour_points(*valley_points(), levels, smooth=smooth)) > 0.5
    assert misfit(contour_points(*valley_points(), levels, smooth=smooth, breaklines=ditch)) < 1e-6


def test_smooth_contours_cross_breaklines_only_where_the_linear_ones_do():
    random = np.random.default_rng(3)
    x, y, z = random.uniform(0, 100, (3, 80))
    lines = shapely.MultiLineString(list(random.uniform(0, 100, (6, 3, 3))))
    straight, smooth = (
        contour_points(x, y, z, [30, 50, 70], breaklines=lines, smooth=way) for way in (False, True)
    )
    for level, paths in smooth.items():
        assert len(paths.points) > 2 * len(straight[level].points)
        met = paths.to_shapely() & lines
        near = shapely.distance(shapely.get_parts(met), shapely.multipoints(straight[level].points))
        assert near.max() < 1e-6


def test_a_ring_keeps_its_one_corner_wherever_it_starts():
    turns = np.radians(np.arange(0, 360, 45))
    x, y = np.append(np.cos(turns), 0), np.append(np.sin(turns), 0)
    for k in range(8):
        spur = [[(0, 0), (x[k], y[k])]]
        (ring,) = contour_points(x, y, [0] * 8 + [1], [0.5], breaklines=spur, smooth=True, tolerance=1e-6)[
            0.5
        ]
        chords = np.diff(ring @ (1, 1j))
        bends = np.abs(np.angle(chords / np.roll(chords, 1)))
        (corner,) = ring[:-1][bends > 0.04]
        assert corner == pytest.approx((x[k] / 2, y[k] / 2))


def test_crossing_lines_take_the_mean_height_and_a_disagreement_is_named():
    lines = [[(0, 50, 4), (100, 50, 4)], [(50, 0, 8), (50, 100, 8)]]
    sheet = make_map(*SQUARE.T, np.zeros(4), breaklines=lines, levels=[5])
    assert any("(50, 50): from 4 to 8" in warning for warning in sheet.warnings)
    assert shapely.distance(sheet.contours[5].to_shapely(), shapely.Point(25, 50)) < 1e-6


def test_a_breakline_overrules_the_nodes_of_a_grid_that_lie_on_it():
    axis = np.linspace(0, 100, 11)
    ridge = shapely.LineString([(50, 0, 20), (50, 100, 20)])
    sheet = make_map(np.tile(axis / 100, (11, 1)), x=axis, y=axis, breaklines=ridge, levels=[15])
    assert sheet.contours[15].lengths() == pytest.approx([100, 100])
    assert any("11 points on breaklines" in warning for warning in sheet.warnings)


@pytest.mark.parametrize("reach", [300, 5000])
def test_neither_trimming_nor_stray_hunting_eats_a_breakline(reach):
    x, y, z = valley_points(200)
    survey = Survey(
        *np.column_stack([(x, y, z), (50, 90, 9), (50, reach, 40)]), breaklines=np.array([(204, 205)])
    )
    terrain = mapped(survey)[0].terrain
    ys = np.linspace(90, reach, 9)
    assert terrain.heights_in_data(np.column_stack([np.full(9, 50), ys])) == pytest.approx(
        np.linspace(9, 40, 9)
    )


def test_a_bay_beyond_an_edge_line_is_still_left_blank():
    turns = np.linspace(0, 1.5 * np.pi, 80)
    x, y = (np.outer([50, 55, 60], wave(turns)).ravel() for wave in (np.cos, np.sin))
    inner_edge = np.column_stack([np.arange(79), np.arange(1, 80)])
    terrain = mapped(Survey(x, y, x, breaklines=inner_edge))[0].terrain
    assert np.isnan(terrain.heights_in_data(np.array([(0.0, 0), (-30, 20), (20, 30)]))).all()


@pytest.mark.parametrize(("asked", "height"), [({}, 0), ({"triangulation": "delaunay"}, 10)])
def test_own_faces_are_the_mesh_unless_another_is_asked_for(asked, height):
    kite = np.array([(-10, 0, 0), (10, 0, 0), (0, 2, 10), (0, -2, 10)], float)
    survey = Survey(*kite.T, faces=np.array([(0, 1, 2), (0, 1, 3)]))
    assert mapped(survey, **asked)[0].terrain.heights_in_data(np.zeros((1, 2))) == [height]


def test_a_file_of_breaklines_shapes_the_map_and_curved_methods_are_refused(tmp_path):
    np.savetxt(
        tmp_path / "site.csv", np.transpose(valley_points()), delimiter=",", header="x,y,z", comments=""
    )
    np.savetxt(tmp_path / "ditch.csv", DITCH, delimiter=",", header="x,y,z", comments="")
    command = ["contour", tmp_path / "site.csv", "--breaklines", tmp_path / "ditch.csv"]
    command += ["-o", tmp_path / "map.geojson"]
    assert facts(*command)["data_points"] == 64
    for feature in json.loads((tmp_path / "map.geojson").read_text())["features"]:
        heights = valley(*np.transpose(feature["geometry"]["coordinates"]))
        assert heights == pytest.approx(feature["properties"]["level"], abs=1e-6)
    for method in ("akima", "poly"):
        assert "--ignore-breaklines" in refusal(*command, "--method", method)
    assert facts(*command, "--method", "poly", "--ignore-breaklines")["levels"]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (shapely.LineString([(1, 1), (2, 2)]), r"\(1, 1\) has no height"),
        (shapely.Point(1, 1, 1), "Point"),
        ([[(1, 1, 1)]], "shape"),
        ([[(1, np.nan, 1), (2, 2, 2)]], "NaN"),
        ("ditch.dxf", "str"),
    ],
)
def test_what_is_no_line_with_heights_is_refused(lines, message):
    with pytest.raises(InputError, match=message):
        contour_points(*valley_points(), [5], breaklines=lines)
