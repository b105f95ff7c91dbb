"""Contours of the curved surfaces, against the surfaces themselves."""

import contourpy
import numpy as np
import pytest
import shapely

from plotterd.contour import bisection
from plotterd.contour.points import contour_points
from plotterd.errors import InputError
from plotterd.surface.akima import Akima
from tests.contour.scattered import assert_clean, crossings, every_line, framed_survey, survey
from tests.geometry import farthest, hausdorff, segments

LEVELS = [0.2, 0.35, 0.5, 0.65, 0.8]


@pytest.mark.parametrize(("seed", "extrapolate"), [(0, False), (1, False), (2, True)])
def test_akima_contours_keep_the_tolerance_both_ways(seed, extrapolate):
    x, y, z = survey(14, seed) if extrapolate else framed_survey(14, seed)
    surface, axis, tolerance = Akima(x, y, z, extrapolate=extrapolate), np.linspace(0, 1, 400), 0.004
    sampled = contourpy.contour_generator(axis, axis, surface.grid(axis, axis))
    options = {"extrapolate": extrapolate, "boundary": shapely.box(0, 0, 1, 1), "tolerance": tolerance}
    contours = contour_points(x, y, z, LEVELS, method="akima", **options)
    spokes = tolerance * np.outer([0.1, 0.3, 0.6, 1], np.exp(2j * np.pi * np.arange(12) / 12)).ravel()
    for level, paths in contours.items():
        assert_clean(paths)
        assert farthest(sampled.lines(level), paths, 0) < tolerance
        # A grid misses thin ridges, so the other way is shown by heights on both sides of the level.
        around = (segments(paths).mean(axis=1) @ [1, 1j])[:, None] + spokes
        heights = surface(around.real.clip(0, 1), around.imag.clip(0, 1))
        assert ((heights.min(axis=1) < level) & (level < heights.max(axis=1))).all()
    assert crossings(every_line(contours)) == 0


def test_akima_finds_a_small_ring_inside_one_triangle():
    spokes = np.exp(2j * np.pi * np.arange(3) / 3)
    places = np.concatenate([spokes, -2 * spokes, 2 * spokes])
    x, y, z, axis = places.real, places.imag, -abs(places), np.linspace(-0.3, 0.3, 301)
    heights = Akima(x, y, z).grid(axis, axis)
    level = heights.max() - 0.001
    (ring,) = contour_points(x, y, z, [level], method="akima", tolerance=1e-3)[level]
    assert level > z.max()
    assert shapely.LinearRing(ring).is_ccw
    assert hausdorff([ring], contourpy.contour_generator(axis, axis, heights).lines(level)) < 1e-3


def test_akima_plateau_on_a_level_has_no_lines_of_rounding_noise():
    x, y = np.mgrid[:12, :8].reshape(2, -1)
    lines = contour_points(x, y, np.minimum(x, 3) * 0.1 + 900, [900.3], method="akima")[900.3]
    assert lines.points[:, 0].min() > 2.9
    assert lines.points[:, 0].max() < 5.1  # where the slopes no longer feel the shore


@pytest.mark.parametrize("degree", [(2, 2), (7, 4)])
@pytest.mark.parametrize("extrapolate", [False, True])
def test_poly_contours_of_a_bowl_are_circles_to_the_tolerance(degree, extrapolate):
    x, y, _ = framed_survey(80, 3)
    radii, z = np.array([0.01, 0.2, 0.45]), (x - 0.5) ** 2 + (y - 0.5) ** 2
    options = {"method": "poly", "degree": degree, "extrapolate": extrapolate, "tolerance": 1e-4}
    for radius, paths in zip(radii, contour_points(x, y, z, radii**2, **options).values(), strict=True):
        assert paths.closed.tolist() == [True]
        points = np.vstack([paths.points, segments(paths).mean(axis=1)])
        assert np.abs(np.hypot(*(points - 0.5).T) - radius).max() < 1e-4


def test_work_is_spent_only_near_the_boundary_and_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr(bisection, "MAX_COEFFICIENTS", 21 * 50_000)
    options = {"method": "akima", "tolerance": 2e-5}
    window = shapely.box(0.5, 0.5, 0.55, 0.55)
    assert len(every_line(contour_points(*survey(3000), LEVELS, boundary=window, **options)))
    with pytest.raises(InputError, match=r"limit of 50,000 triangles.*wider tolerance"):
        contour_points(*survey(3000), LEVELS, **options)
