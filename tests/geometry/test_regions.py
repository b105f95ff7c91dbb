import numpy as np
import pytest
import shapely

from plotterd.geometry.areas import Areas
from plotterd.geometry.regions import areas_of, cover_boxes, intersections, regions_of
from plotterd.paths import Paths


def windings(rings, points):
    """By the sum of the angles that each ring turns through, seen from each point."""
    turns = 0.0
    for ring in rings:
        spokes = (ring @ [1, 1j])[:, None] - points @ [1, 1j]
        turns += np.angle(spokes[1:] / spokes[:-1]).sum(axis=0)
    return np.rint(turns / (2 * np.pi))


@pytest.mark.parametrize("rule", ["nonzero", "evenodd"])
def test_a_region_holds_what_its_rule_fills_and_comes_back_whole(rule):
    rng = np.random.default_rng(3)
    counts = rng.integers(0, 4, 30)
    rings = Paths.from_lines(rng.random((rng.integers(2, 8), 2)) for _ in range(counts.sum()))
    areas = Areas.from_rings(rings, counts, rule)
    regions = regions_of(areas)
    assert shapely.is_valid(regions).all()
    points = rng.random((300, 2))
    for index, region in enumerate(regions):
        wound = windings(areas.take([index]).rings, points)
        is_filled = wound % 2 != 0 if rule == "evenodd" else wound != 0
        assert (shapely.contains_xy(region, *points.T) == is_filled).all()
    assert shapely.area(regions_of(areas_of(regions))) == pytest.approx(shapely.area(regions))


def test_intersections_say_which_were_cut_and_leave_no_lines():
    squares = shapely.box([0, 1.5, 2, 5], 0, [1, 2.5, 3, 6], 1)
    parts, is_cut = intersections(squares, np.full(4, shapely.box(0, 0, 2, 2)))
    assert shapely.area(parts).tolist() == [1, 0.5, 0, 0] and is_cut.tolist() == [False, True, True, True]
    assert areas_of(parts).counts.tolist() == [1, 1, 0, 0]


def test_only_a_rectangle_is_sure_to_cover_a_box():
    triangle = shapely.Polygon([(0, 0), (4, 0), (0, 4)])
    regions = np.array([shapely.box(0, 0, 4, 4), shapely.box(0, 0, 2, 4), triangle, shapely.Polygon()])
    assert cover_boxes(regions, np.tile([1.0, 1, 3, 3], (4, 1))).tolist() == [True, False, False, False]
