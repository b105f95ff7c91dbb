from plotterd.contour.listing import listing
from plotterd.paths import Paths


def test_listing_gives_each_lines_level_points_ends_and_openness():
    ring, line = [(0, 0), (1, 0), (0, 1), (0, 0)], [(5, 5), (6, 7)]
    rows = listing({2.0: Paths.from_lines([ring]), 1.0: Paths.from_lines([line]), 3.0: Paths.empty()})
    assert rows == [(1.0, 2, (5, 5), (6, 7), True), (2.0, 3, (0, 0), (0, 0), False)]
