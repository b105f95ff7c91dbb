import pytest

from plotterd.contour.listing import listing
from plotterd.contour.points import contour_points
from plotterd.paths import Paths


def test_listing_gives_each_lines_level_points_ends_and_openness():
    ring, line = [(0, 0), (1, 0), (0, 1), (0, 0)], [(5, 5), (6, 7)]
    rows = listing({2.0: Paths.from_lines([ring]), 1.0: Paths.from_lines([line]), 3.0: Paths.empty()})
    assert rows == [(1.0, 2, (5, 5), (6, 7), True), (2.0, 3, (0, 0), (0, 0), False)]


@pytest.mark.parametrize(("h", "edges"), [(0.4, 2), (0.1, 4)])
def test_listing_of_davidsons_seven_points_is_that_of_his_mesh(h, edges):
    """His appendix A: a unit square ABCD, with P, Q and R at a distance h outside three of its sides.

    The line round a hill on Q cuts each edge from Q in half. At h = 0.4, PQ and QR are longer than the sides
    of the square, and pass through them. At h = 0.1 they are shorter, and so take their place.
    """
    x = [0, 1, 1, 0, -h, 0.5, 1 + h]
    y = [0, 0, 1, 1, 0.5, -h, 0.5]
    (line,) = listing(contour_points(x, y, [0, 0, 0, 0, 0, 1, 0], [0.5], triangulation="greedy"))
    assert (line.level, line.points, line.open) == (0.5, edges, True)
    assert (*line.start, *line.end) == pytest.approx((0.75, -h / 2, 0.25, -h / 2))


def test_ring_lists_one_point_for_each_edge_that_it_cuts():
    (ring,) = listing(contour_points([0, 2, 2, 0, 1], [0, 0, 2, 2, 1], [0, 0, 0, 0, 1], [0.5]))
    assert (ring.points, ring.open, ring.start) == (4, False, ring.end)
