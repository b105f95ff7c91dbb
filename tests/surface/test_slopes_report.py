"""`slopes="report"` before Akima's own figures, and before his method worked out afresh from the text."""

from functools import reduce
from importlib.resources import files
from itertools import combinations
from math import perm

import numpy as np
import pytest

from plotterd import Akima, InputError, contour_points, triangulate

TABLE_1 = np.loadtxt(files("plotterd.samples") / "akima-table1.csv", delimiter=",", skiprows=1)
POWERS = [(i, j) for i in range(6) for j in range(6 - i)]


def test_the_starred_points_give_the_grid_that_akima_published():
    """The 1975 report prints no interpolated heights. These are the ones that his test program for ACM
    Algorithm 526 expects, from the same points and slope rule, on Delaunay triangles."""
    published = [
        [58.20, 39.55, 26.90, 21.71, 17.68, 12.00],
        [61.58, 39.39, 22.04, 21.29, 14.36, 8.04],
        [59.18, 27.39, 16.78, 13.25, 8.59, 5.36],
        [52.82, 40.27, 22.76, 16.61, 7.40, 2.88],
        [34.60, 14.05, 4.12, 3.17, 6.31, 0.60],
    ]
    x, y, z, _ = TABLE_1[TABLE_1[:, 3] == 1].T
    axes = np.arange(0, 26, 5), np.arange(0, 21, 5)
    assert Akima(x, y, z, slopes="report").grid(*axes) == pytest.approx(np.array(published), abs=0.005)


def test_the_default_departs_from_the_report_by_as_much_as_the_manual_says():
    x, y, z, _ = TABLE_1.T
    axes = np.linspace(0, 25, 101), np.linspace(0, 20, 81)
    difference = Akima(x, y, z).grid(*axes) - Akima(x, y, z, slopes="report").grid(*axes)
    assert np.abs(difference).max() == pytest.approx(6.6, abs=0.05)


def section_2_slopes(x, y, z, count):
    points = np.column_stack([x, y, z])
    slopes = []
    for point in points:
        spokes = points - point
        nearest = spokes[np.argsort(spokes[:, 0] ** 2 + spokes[:, 1] ** 2, kind="stable")[1 : count + 1]]
        products = [np.cross(a, b) for a, b in combinations(nearest, 2)]
        normal = sum(product * np.sign(product[2]) for product in products)
        slopes.append(-normal[:2] / normal[2])
    return np.transpose(slopes)


def monomials(point, dx, dy):
    """Each term of a quintic at a point, differentiated dx times by x and dy times by y."""
    x, y = point
    return np.array(
        [perm(i, dx) * perm(j, dy) * x ** max(i - dx, 0) * y ** max(j - dy, 0) for i, j in POWERS]
    )


def appendix_a_quintic(corners, derivatives):
    """The 18 conditions at the corners and the three of (A-2), solved as they stand."""
    orders = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]
    rows = [monomials(corner, *order) for corner in corners for order in orders]
    for sx, sy in corners - np.roll(corners, 1, axis=0):
        along = np.array([sx, sy])
        factors = reduce(np.convolve, [along] * 4, [-sy, sx])  # four derivatives along the side, one across
        rows.append(sum(factor * monomials((0, 0), 5 - k, k) for k, factor in enumerate(factors)))
    return np.linalg.solve(rows, [*derivatives.ravel(), 0, 0, 0])


@pytest.mark.parametrize("count", [3, 4, 5])
def test_the_fifty_points_give_the_surfaces_of_figure_2(count):
    x, y, z, _ = TABLE_1.T
    zx, zy = section_2_slopes(x, y, z, count)
    zxx, zxy = section_2_slopes(x, y, zx, count)
    zyx, zyy = section_2_slopes(x, y, zy, count)
    derivatives = np.column_stack([z, zx, zy, zxx, (zxy + zyx) / 2, zyy])
    mesh = triangulate(x, y, "greedy")
    surface = Akima(x, y, z, count, slopes="report", mesh=mesh)
    for triangle in mesh.triangles:
        place = [0.2, 0.3, 0.5] @ mesh.points[triangle]
        quintic = appendix_a_quintic(mesh.points[triangle] - place, derivatives[triangle])
        assert surface(*place) == pytest.approx(quintic[0], abs=1e-6)


def test_of_points_equally_near_the_earlier_is_taken():
    x, y = np.random.default_rng(0).permutation(np.mgrid[:6, :5].reshape(2, -1), axis=1)
    z = np.random.default_rng(1).random(30)
    surface = Akima(x, y, z, 5, slopes="report", extrapolate=True)
    step = 1e-7
    slopes = [surface(x + step, y) - surface(x - step, y), surface(x, y + step) - surface(x, y - step)]
    assert np.divide(slopes, 2 * step) == pytest.approx(section_2_slopes(x, y, z, 5), abs=1e-5)


def test_contours_follow_the_reports_surface():
    x, y, z, _ = TABLE_1.T
    surface = Akima(x, y, z, slopes="report")
    contours = contour_points(x, y, z, [10, 30, 50], method="akima", slopes="report", tolerance=1e-4)
    for level, lines in contours.items():
        assert surface(*lines.points.T) == pytest.approx(level, abs=0.02)


def test_survey_tracks_where_the_rule_divides_by_zero_are_refused():
    x, y = np.meshgrid(np.linspace(0, 1, 30), [0, 0.5, 1])
    with pytest.raises(InputError, match=r"no slope at \(0, 0\).*in line"):
        Akima(x, y, x + y, slopes="report")
