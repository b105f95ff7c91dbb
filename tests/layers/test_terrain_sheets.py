"""The promises about ink, on whole sheets of real and generated terrain."""

import numpy as np
import pytest
import shapely
from matplotlib import cbook

from plotterd.errors import Report
from plotterd.heights import Grid
from plotterd.paths import Paths
from plotterd.readers.data import read_data
from plotterd.readers.options import ReadOptions
from plotterd.samples.terrain import terrain
from plotterd.surface.refine import refine
from tests.geometry import farthest
from tests.layers.maps import least_distance, make_sheet, shapes

INTERVALS = {"generated": 10, "jacksboro": 40, "rmnp-dem.tif": 50, "volcano.csv": 2, "surfer-grid.grd": 20}


@pytest.fixture(scope="module", params=INTERVALS)
def land(request):
    interval = INTERVALS[request.param]
    if request.param == "generated":
        return terrain(), interval
    if request.param == "jacksboro":
        z = cbook.get_sample_data("jacksboro_fault_dem.npz")["elevation"][:150, :200]
        grid = Grid(z, np.arange(200.0), np.arange(150.0)[::-1])
    else:
        grid = read_data(request.getfixturevalue("real_data") / request.param, ReadOptions(), Report())
    levels = np.arange(np.nanmin(grid.z) // interval, np.nanmax(grid.z) / interval) * interval
    return refine(grid, cell_mm=(0.7, 0.7), levels=levels, blur=0, report=Report()), interval


@pytest.fixture(scope="module")
def sheet(land):
    return make_sheet(*land)


@pytest.fixture(scope="module")
def unticked(land):
    return make_sheet(*land, depression_ticks=False)


def chords(paths):
    """As short pieces, which a tree can search far faster than whole lines."""
    return shapes(line[k : k + 9] for line in paths for k in range(0, len(line) - 1, 8))


def test_no_label_touches_other_ink(sheet):
    strokes = shapes(sheet.label_strokes)
    assert len(sheet.labels) >= 6
    assert least_distance(strokes, chords(sheet.pen(1))) > (0.3 + 0.3) / 2
    assert least_distance(strokes, chords(sheet.pen(2))) > (0.3 + 0.45) / 2
    assert least_distance(strokes, [shapely.box(*sheet.placement.frame).exterior]) > 0.3


def test_labels_do_not_run_together(sheet):
    diameters = 2 * shapely.minimum_bounding_radius(sheet.labels)
    assert diameters.max() < 8.5  # four digits and no more


def test_no_two_contours_cross(unticked):
    lines = shapes(Paths.concatenate([unticked.pen(1), unticked.pen(2)]))
    one, other = shapely.STRtree(lines).query(lines, "intersects")
    assert (one == other).all()


def test_an_intermediate_contour_overlaps_no_index_contour(unticked):
    thin, heavy = chords(unticked.pen(1)), chords(unticked.pen(2))
    assert not shapely.STRtree(heavy).query(thin, "dwithin", (0.3 + 0.45) / 2).size


def test_clean_up_moves_no_line(land, unticked):
    index_lines = Paths.concatenate(paths for at, paths in unticked.lines.items() if at % (5 * land[1]) == 0)
    assert farthest(unticked.pen(2), index_lines, samples=0) < 1e-6
