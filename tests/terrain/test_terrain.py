"""The one interface that grids and surveys share, on planes and cones whose answers are known."""

from dataclasses import FrozenInstanceError

import numpy as np
import pytest
import shapely

from plotterd.heights import Grid, Survey
from plotterd.paths import inverse, transform_points
from plotterd.surface import bilinear
from plotterd.terrain import grid_region
from tests.terrain.placing import mapped
from tests.terrain.test_grid import TURNS, OnDisk, boundary_file, cone

X, Y = np.linspace(0, 300, 31), np.linspace(200, 0, 21)
POINTS = np.vstack(
    [[(0, 0), (300, 0), (300, 200), (0, 200)], np.random.default_rng(0).random((300, 2)) * (300, 200)]
)
PLANE = Grid(2 * X - Y[:, None], X, Y)
SURVEYED_PLANE = Survey(*POINTS.T, POINTS @ (2, -1))
SURVEYED_CONE = Survey(*POINTS.T, 100 - np.hypot(*(POINTS - (130, 90)).T))


def holed_cone():
    grid = cone(61)
    island = grid.z[14:18, 43:47].copy()
    grid.z[10:22, 40:50] = np.nan
    grid.z[14:18, 43:47] = island
    grid.z[30:, :8] = np.nan
    return grid


@pytest.mark.parametrize(
    ("heights", "options"),
    [
        (PLANE, {"refine": False}),
        (OnDisk(PLANE), {}),
        (SURVEYED_PLANE, {"whole_hull": True}),
        (SURVEYED_PLANE, {"whole_hull": True, "method": "akima", "stretch": True}),
        (SURVEYED_PLANE, {"whole_hull": True, "method": "poly"}),
    ],
)
def test_heights_and_slopes_are_those_of_the_plane_and_nan_beyond_it(heights, options):
    terrain = mapped(heights, **options)[0].terrain
    to_paper = terrain.placement.to_paper
    places = transform_points(POINTS[:40], to_paper)
    assert terrain.heights_at(places) == pytest.approx(POINTS[:40] @ (2, -1), abs=1e-7)
    assert terrain.slopes_at(places[4:]) * to_paper.diagonal()[:2] == pytest.approx(np.tile((2, -1), (36, 1)))
    assert np.isnan(terrain.heights_at(transform_points([(-1, 50), (50, 201)], to_paper))).all()


def test_it_may_be_asked_in_any_order_and_never_changes():
    first, second = (mapped(holed_cone())[0].terrain for _ in range(2))
    outline = first.outline()
    first.bands([0, 50])
    lines = first.contours([33.3])
    assert np.array_equal(second.contours([33.3])[33.3].points, lines[33.3].points)
    assert np.array_equal(second.outline().points, outline.points)
    with pytest.raises(FrozenInstanceError):
        first.levels = second.levels


@pytest.mark.parametrize(
    ("heights", "options"),
    [
        (cone(61), {}),
        (holed_cone(), {"plain": True}),
        (holed_cone(), {"crop": "55,33,240,170"}),
        (OnDisk(holed_cone()), {}),
        (cone(61, np.array(TURNS["mirrored"])), {}),
        (cone(61), {"boundary": True}),
        (SURVEYED_CONE, {}),
        (SURVEYED_CONE, {"method": "akima", "boundary": True, "extrapolate": True}),
        (SURVEYED_CONE, {"method": "linear", "boundary": True, "crop": "55,33,240,170"}),
    ],
)
def test_bands_tile_the_region_and_hold_their_heights(heights, options, tmp_path, monkeypatch):
    monkeypatch.setattr(grid_region, "STRIP_NODES", 500)
    if options.get("boundary"):
        ring = shapely.Point(150, 100).buffer(95).difference(shapely.box(150, 60, 190, 120))
        options = options | {"boundary": boundary_file(tmp_path, ring)}
    terrain = mapped(heights, **options)[0].terrain
    bands = terrain.bands([-np.inf, 0, 30, 60, np.inf])
    assert all(shapely.is_valid(list(bands.values())))
    assert sum(band.area for band in bands.values()) == pytest.approx(terrain.region.area, rel=1e-9)
    assert shapely.union_all(list(bands.values())).area == pytest.approx(terrain.region.area, rel=1e-9)

    frame = terrain.placement.frame
    places = np.random.default_rng(1).uniform(frame[:2], frame[2:], (2000, 2))
    z = terrain.heights_at(places)
    assert np.array_equal(shapely.contains_xy(terrain.region, places), ~np.isnan(z))
    for (low, high), band in bands.items():
        held = z[shapely.contains_xy(band, places)]
        assert ((low - 1.5 < held) & (held < high + 1.5)).all()  # smoothed lines leave the flat triangles


def test_a_band_of_a_cone_has_the_area_of_its_ring():
    terrain = mapped(cone())[0].terrain
    per_mm2 = np.linalg.det(inverse(terrain.placement.to_paper))
    assert terrain.bands([40, 70])[40, 70].area * per_mm2 == pytest.approx(np.pi * (60**2 - 30**2), rel=1e-3)


def test_a_huge_grid_is_sampled_a_strip_at_a_time(monkeypatch):
    monkeypatch.setattr(bilinear, "STRIP_NODES", 100)
    assert bilinear.bilinear_heights(OnDisk(PLANE), POINTS) == pytest.approx(POINTS @ (2, -1))
