import numpy as np
import pytest
import shapely

from plotterd.errors import InputError
from plotterd.surface.boundary import Boundary
from tests.geometry import hausdorff

ANGLES = np.linspace(0, 2 * np.pi, 12, endpoint=False)
DIAL = shapely.Polygon(np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]))
FRAME = shapely.Polygon([(0, 0), (4, 0), (4, 4), (0, 4)], [[(1, 1), (1, 2), (2, 2)]])


@pytest.mark.parametrize("curved", ["all", "5-5"])
def test_curve_through_points_of_a_circle_is_nearly_that_circle(curved):
    boundary = Boundary(DIAL, curved)
    assert boundary.rings.closed.all()
    assert np.abs(np.hypot(*boundary.rings.points.T) - 1).max() < 0.002
    assert boundary.region.area == pytest.approx(np.pi, rel=0.002)


def test_curve_may_pass_the_first_vertex_and_leaves_the_rest_straight():
    points = Boundary(DIAL, "11-3").rings.points
    assert (points[:, 0] < 0.4999).sum() == 7
    assert np.abs(np.hypot(*points.T) - 1).max() < 0.01
    assert (points[:, 1] > 0.1).sum() > 20 < (points[:, 1] < -0.1).sum()


def test_akimas_curve_keeps_straight_runs_straight():
    stairs = shapely.Polygon([(0, 0), (1, 0), (2, 0), (3, 0), (4, 1), (5, 3), (0, 3)])
    x, y = Boundary(stairs, "1-6").rings.points.T
    assert np.abs(y[(x <= 3) & (y < 2)]).max() < 1e-8


def test_undrawn_segments_are_numbered_through_all_rings():
    drawn = Boundary(FRAME, undrawn="4-1,6").drawn()
    assert hausdorff(drawn, [[(4, 0), (4, 4), (0, 4)], [(2, 2), (1, 1), (1, 2)]]) < 1e-12
    assert len(Boundary(FRAME, undrawn="all").drawn()) == 0


@pytest.mark.parametrize(
    ("region", "options", "message"),
    [
        (shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), {}, r"crosses itself at \(1, 1\)"),
        (shapely.LineString([(0, 0), (1, 1)]), {}, "must be a shapely Polygon"),
        (FRAME, {"curved": "1-2"}, "between its ends"),
        (FRAME, {"curved": "2-6"}, "different rings"),
        (DIAL, {"curved": "1-5,4-8"}, "overlap"),
        (FRAME, {"undrawn": "8"}, "from 1 to 7"),
        (FRAME, {"undrawn": "one"}, "like 2,5-7"),
        (
            shapely.box(0, 0, 9, 9).difference(shapely.box(0.1, 0.1, 4, 4)),
            {"curved": "5-5"},
            "curved boundary",
        ),
    ],
)
def test_bad_boundary_is_refused(region, options, message):
    with pytest.raises(InputError, match=message):
        Boundary(region, **options)
