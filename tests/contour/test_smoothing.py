import numpy as np
import pytest
import shapely

from plotterd.contour.points import contour_points
from tests.contour.scattered import crossings, every_line, framed_survey, survey


@pytest.mark.parametrize("seed", range(4))
def test_smooth_lines_pass_through_the_linear_ones_and_never_cross(seed):
    x, y, z = survey(60, seed)
    z, levels = np.round(z, 1) if seed % 2 else z, np.arange(1, 20) / 20
    straight, smooth = (
        every_line(contour_points(x, y, z, levels, smooth=smooth, tolerance=5e-4)) for smooth in (False, True)
    )
    assert np.array_equal(straight.closed, smooth.closed)
    assert np.isin(straight.points @ [1, 1j], smooth.points @ [1, 1j]).all()
    assert len(smooth.points) > 2 * len(straight.points)
    assert crossings(smooth) == 0
    assert shapely.contains_xy(shapely.multipoints(np.c_[x, y]).convex_hull.buffer(1e-9), smooth.points).all()


def test_smoothing_rounds_a_coarse_ring():
    spokes = np.append(np.exp(2j * np.pi * np.arange(8) / 8), 0)
    ring = contour_points(spokes.real, spokes.imag, abs(spokes), [0.5], smooth=True)[0.5]
    assert ring.lengths()[0] == pytest.approx(np.pi, rel=0.005)


@pytest.mark.parametrize("seed", range(6))
def test_every_data_point_stays_on_its_own_side_of_a_smooth_line(seed):
    x, y, z = framed_survey(150, seed)
    z[:4] = -1  # so that every line is a ring
    for level, rings in contour_points(x, y, z, [0.2, 0.5, 0.8], smooth=True, tolerance=5e-4).items():
        enclosing = sum(shapely.contains_xy(shapely.Polygon(ring), x, y) for ring in rings)
        assert np.array_equal(enclosing % 2, z > level)


def test_smooth_line_along_the_outline_does_not_bulge_out_of_it():
    x, y = np.mgrid[:7, :7].reshape(2, -1)
    z = np.random.default_rng(0).integers(0, 3, 49)
    points = every_line(contour_points(x, y, z, [1, 2], smooth=True, tolerance=0.01)).points
    assert np.abs(points - 3).max() < 3 + 1e-9
