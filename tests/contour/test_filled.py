"""Bands between the lines of surveys. Those of grids are in `test_bands`."""

import numpy as np
import pytest
import shapely
from scipy.interpolate import LinearNDInterpolator

from plotterd import Akima, Paths, contour_points, triangulate
from plotterd.contour.filled import fill_bands
from plotterd.contour.outline import Outline
from tests.contour.scattered import framed_survey, survey
from tests.contour.tilings import assert_tiling

LEVELS = np.array([0.2, 0.3, 0.4])
HEIGHTS = {
    "noisy": lambda z: z,
    "tied": lambda z: np.round(z / 2, 1),
    "nearly tied": lambda z: (np.floor(4 * z) - 2) * 0.1 + 0.3,
    "holed": lambda z: np.where(z > 0.9, np.nan, z),
}


def assert_mesh_is_tiled(x, y, z, surface, reach, **options):
    mesh = triangulate(x, y).with_heights(z)
    lines = list(contour_points(x, y, z, LEVELS, mesh=mesh, **options).values())
    bands = fill_bands(LEVELS, lines, Outline(mesh.points[mesh.outline()], z[mesh.outline()]))
    region = shapely.union_all(shapely.polygons(mesh.points[mesh.triangles]))
    assert_tiling(bands, region, LEVELS, lines, lambda points: surface(*points.T), reach)


@pytest.mark.parametrize("kind", HEIGHTS)
def test_a_mesh_is_tiled(kind):
    for seed in range(25):
        x, y, z = survey(40, seed)
        z = HEIGHTS[kind](z)
        assert_mesh_is_tiled(x, y, z, LinearNDInterpolator((x, y), z), 1e-9)


def test_a_curved_surface_is_tiled():
    for seed in range(5):
        x, y, z = survey(20, seed)
        assert_mesh_is_tiled(x, y, z, Akima(x, y, z), 1e-3, method="akima", tolerance=1e-3)


def test_a_boundary_with_a_hole_and_an_island_is_tiled():
    centre = shapely.Point(0.5, 0.5)
    region = centre.buffer(0.45, 4) - centre.buffer(0.2, 2) | centre.buffer(0.02, 1)
    for seed in range(10):
        x, y, z = framed_survey(40, seed)
        surface = LinearNDInterpolator((x, y), z)
        lines = list(contour_points(x, y, z, LEVELS, boundary=region).values())
        bands = fill_bands(LEVELS, lines, Outline.of_region(region, surface))
        assert_tiling(bands, region, LEVELS, lines, surface, 1e-9)


def test_a_line_that_stops_short_of_the_outline_is_an_error_and_no_wrong_band():
    outline = Outline.of_region(shapely.box(0, 0, 1, 1), lambda points: points[:, 0])
    with pytest.raises(ValueError, match="do not close"):
        fill_bands(np.array([0.5]), [Paths.from_lines([[(0.5, 1), (0.5, 0.1)]])], outline)
