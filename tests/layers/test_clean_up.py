import numpy as np
import pytest
import shapely

from plotterd.paths import Paths, transform_points
from plotterd.sheet.stations import Stations
from tests.geometry import hausdorff
from tests.layers.maps import cone, least_distance, make_sheet, shapes, surface

BARE = {"labels": "none", "depression_ticks": False}


def bump(x, y, at_x, at_y):
    return np.exp(-((x - at_x) ** 2 + (y - at_y) ** 2) / 0.3)


def ink_near(sheet, x, y):
    place = shapely.points(transform_points([(x, y)], sheet.placement.to_paper))
    return least_distance(place, shapes(sheet.drawing.paths())) < 0.5


def two_hills_and_a_speck(x, y):
    hills = np.maximum(70.2 - 1.5 * np.hypot(x + 50, y), 40.2 - np.hypot(x - 50, y))
    return np.maximum(hills, 9.5) + 0.7 * bump(x, y, 0, 75)


def test_a_speck_goes_and_both_summits_stay():
    sheet = make_sheet(surface(two_hills_and_a_speck), 10, **BARE)
    assert ink_near(sheet, -50, 0) and ink_near(sheet, 50, 0) and not ink_near(sheet, 0, 75)
    assert "Removed 1 speck too small for a 0.3 mm pen, and kept 2 small summits." in sheet.report.notes


@pytest.mark.parametrize("choice", [{"despeckle": False}, {"pen_width_mm": 0.1}, {"plain": True}])
def test_a_speck_stays_if_asked_for_or_the_pen_can_draw_it(choice):
    assert ink_near(make_sheet(surface(two_hills_and_a_speck), 10, **BARE, **choice), 0, 75)


def cliff(x, y):
    return 0.5 + 100 * np.tanh(x / (12 + y / 12))


def test_on_a_cliff_intermediate_lines_break_and_index_lines_stay_whole():
    sheet = make_sheet(surface(cliff), 5, **BARE)
    index = Paths.concatenate(paths for level, paths in sheet.lines.items() if level % 25 == 0)
    assert hausdorff(sheet.pen(2), index) < 1e-9
    thin = shapes(sheet.pen(1))
    one, other = shapely.STRtree(thin).query(thin, "dwithin", 0.3)
    assert (one == other).all()
    assert sheet.pen(1).lengths().min() > 2

    whole_mm = Paths.concatenate(sheet.lines.values()).lengths().sum()
    removed_mm = whole_mm - sheet.pen(1).lengths().sum() - index.lengths().sum()
    assert removed_mm > 100
    assert any(f"({removed_mm / whole_mm:.1%} of the ink)" in note for note in sheet.report.notes)


@pytest.mark.parametrize(
    ("height", "choice"), [(cliff, {"thinning": False}), (lambda x, y: cone(x, y) + 2, {})]
)
def test_lines_stay_whole_if_asked_or_if_they_have_room(height, choice):
    sheet = make_sheet(surface(height), 5, **BARE, **choice)
    lines = Paths.concatenate(sheet.lines.values())
    assert len(sheet.pen(1)) + len(sheet.pen(2)) == len(lines)
    assert not sheet.report.notes


def test_a_hopelessly_crowded_sheet_gets_a_warning():
    assert "too crowded" in make_sheet(surface(cliff), 1, **BARE).report.warnings[0]
    assert not make_sheet(surface(cliff), 5, **BARE).report.warnings


def test_a_ring_broken_once_is_one_stroke():
    square = Paths.from_lines([[(0, 0), (4, 0), (4, 4), (0, 4), (0, 0)], [(9, 9), (9, 12)]])
    stations = Stations(square, 1.0)
    stations.drawn[6] = False
    pieces, lines = stations.pieces()
    assert pieces[0].tolist() == [[4, 3], [4, 4], [0, 4], [0, 0], [4, 0], [4, 1]]
    assert pieces[1].tolist() == [[9, 9], [9, 12]] and lines.tolist() == [0, 1]


def test_ticks_point_downhill_into_a_depression_and_a_hill_has_none():
    hill, pit = surface(lambda x, y: cone(x, y) + 2), surface(lambda x, y: 2 - cone(x, y))
    assert (make_sheet(hill, 20, labels="none").pen(1).counts > 2).all()
    sheet = make_sheet(pit, 20, labels="none")
    ticks = sheet.pen(1).take(sheet.pen(1).counts == 2)
    centre = transform_points([(0, 0)], sheet.placement.to_paper)
    inward_mm = np.hypot(*(ticks.starts - centre).T) - np.hypot(*(ticks.ends - centre).T)
    assert len(ticks) > 100
    assert inward_mm == pytest.approx(0.9, abs=0.01)
    assert (make_sheet(pit, 20, **BARE).pen(1).counts > 2).all()


def test_a_tick_touches_only_its_own_ring():
    sheet = make_sheet(surface(lambda x, y: 0.3 + (x**2 + 3 * y**2) / 40), 10, labels="none")
    lines = Paths.concatenate([sheet.pen(1), sheet.pen(2)])
    is_tick = (lines.counts == 2) & (lines.lengths() < 1)
    tips = shapely.points(lines.ends[is_tick])
    assert len(tips) > 100
    assert least_distance(tips, shapes(lines.take(~is_tick))) > 0.4
