"""Depths, feet and scales on the finished sheet."""

from pathlib import Path

import numpy as np
import pytest

from plotterd import make_map
from plotterd.heights import Ground
from plotterd.sheet.scales import round_scale
from tests.cli.test_reports import has_text
from tests.terrain.placing import mapped
from tests.terrain.test_grid import OnDisk, cone

X, Y = np.random.default_rng(0).uniform(0, 400, (2, 500))
BASIN = np.exp(-(np.hypot(X - 280, Y - 200) ** 2) / 5000)
SHOAL = np.exp(-(np.hypot(X - 100, Y - 200) ** 2) / 3000)


def table(folder, headings, z):
    path = Path(folder, "survey.csv")
    np.savetxt(path, np.column_stack([X, Y, z]), delimiter=",", header=headings, comments="")
    return path


def bar_mm(sheet):
    text = sheet.layers[-1].paths
    boxes = text.take(text.closed & (text.counts == 5))
    (width,) = (np.ptp(box[:, 0]) for box in boxes if np.ptp(box[:, 1]) < 2 < np.ptp(box[:, 0]))
    return width


def test_positive_depths_are_drawn_as_the_same_ground_below_zero(tmp_path):
    depth = 5.2 + 4 * BASIN - 4 * SHOAL
    options = {"interval": 1, "depth_pen": 4, "labels": "none"}
    down = make_map(table(tmp_path, "x,y,depth", depth), **options)
    up = make_map(table(tmp_path, "x,y,z", -depth), **options)
    assert down.summary["levels"] == [-level for level in reversed(up.summary["levels"])]
    assert down.summary["pens"] == [3, 4]
    ticks = [lines.take(lines.counts == 2) for lines in (sheet.layers[-1].paths for sheet in (down, up))]
    assert len(ticks[0]) == pytest.approx(len(ticks[1]), abs=3) and len(ticks[0]) > 50
    assert ticks[0].points[:, 0].min() > down.size_mm[0] / 2  # round the basin, and not round the shoal


def test_a_survey_in_feet_has_feet_throughout(tmp_path):
    sheet = make_map(table(tmp_path, "East (ft),North (ft),Elevation (ft)", 90 * BASIN), scale=1200)
    assert bar_mm(sheet) == pytest.approx(25.4)  # 100 ft at 100 ft to the inch
    assert has_text(sheet.layers[-1].paths, "100 ft")


@pytest.mark.parametrize(
    ("own", "wanted", "factor"), [("m", "ft", 1 / 0.3048), ("ft", "m", 0.3048), ("m", "m", 1)]
)
def test_heights_are_converted_before_the_levels_are_chosen(own, wanted, factor, tmp_path):
    path = table(tmp_path, f"x (m),y (m),z ({own})", X)
    sheet = make_map(path, height_unit=wanted, levels=[100], scale=2500)
    assert sheet.contours[100].points[:, 0] == pytest.approx(100 / factor)
    assert bar_mm(sheet) == pytest.approx({"m": 100, "ft": 200 * 0.3048}[wanted] / 2.5)
    assert sheet.warnings == ()


def test_heights_of_no_stated_unit_are_never_converted_in_silence(tmp_path):
    path = table(tmp_path, "x,y,z", X)
    assumed = make_map(path, height_unit="ft", levels=[100])
    assert "taken as feet" in assumed.warnings[0]
    assert assumed.contours[100].points[:, 0] == pytest.approx(100)
    stated = make_map(path, height_unit="ft", data_height_unit="m", levels=[100])
    assert stated.contours[100].points[:, 0] == pytest.approx(30.48)


def test_a_grid_that_stays_in_its_file_is_converted_too():
    grid = OnDisk(cone())
    grid.ground = Ground(unit_m=1.0, z_unit="m")
    lines = mapped(grid, height_unit="ft", levels="200")[0].terrain.data_lines()[200]
    assert np.hypot(*(lines.points - (130, 90)).T) == pytest.approx(100 - 200 * 0.3048, abs=0.05)


@pytest.mark.parametrize(
    ("least", "in_feet", "scale"),
    [
        (8100, False, 10_000),
        (25_000, False, 25_000),
        (41_000, False, 50_000),
        (0.43, False, 0.5),
        (1100, True, 1200),
        (430, True, 480),
    ],
)
def test_a_fitted_scale_is_one_that_people_use(least, in_feet, scale):
    assert round_scale(least, in_feet) == scale


def test_a_dxf_file_whose_heights_have_another_unit_earns_a_warning(tmp_path):
    path = table(tmp_path, "East (m),North (m),Elevation (m)", 90 * BASIN)
    with pytest.warns(UserWarning, match="x and y in m and heights in ft"):
        make_map(path, height_unit="ft").save(tmp_path / "map.dxf")
