"""Grids through the whole pipeline, checked against cones whose contours are known circles."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely

from plotterd.errors import InputError, Report
from plotterd.heights import Grid, Ground, WindowedGrid
from plotterd.paths import Paths, transform_points
from plotterd.readers.data import read_data
from plotterd.readers.options import ReadOptions
from plotterd.surface import windows
from tests.geometry import farthest, hausdorff
from tests.terrain.placing import mapped

SUMMIT = (130.0, 90.0)


def cone(columns=151, rotation=None):
    """300 by 200, with north in the first row. Level L is the circle of radius 100 - L about the summit."""
    x, y = np.linspace(0, 300, columns), np.linspace(200, 0, 2 * columns // 3 + 1)
    rotation = np.eye(3) if rotation is None else rotation
    places = transform_points(np.stack(np.meshgrid(x, y), axis=-1), rotation)
    summit = transform_points([SUMMIT], rotation)
    z = 100 - np.hypot(*(places - summit).T).reshape(len(y), len(x))
    return Grid(z, x, y, Ground(unit_m=1.0), rotation)


class OnDisk(WindowedGrid):
    def __init__(self, grid):
        self.grid, self.x, self.y = grid, grid.x, grid.y
        self.ground, self.rotation, self.nodes_read = grid.ground, grid.rotation, 0

    def window(self, rows, columns):
        self.nodes_read += self.grid.z[rows, columns].size
        return self.grid.z[rows, columns]

    def z_range(self):
        return np.nanmin(self.grid.z), np.nanmax(self.grid.z)

    def reduced(self, factor):
        return windows.reduced(self.grid, factor)


def off_circle(sheet, level, centre=SUMMIT):
    return np.abs(np.hypot(*(sheet.terrain.data_lines()[level].points - centre).T) - (100 - level)).max()


def boundary_file(folder, polygon):
    (folder / "edge.geojson").write_text(json.dumps(shapely.geometry.mapping(polygon)))
    return str(folder / "edge.geojson")


def lettering(sheet):
    (layer,) = (layer for layer in sheet.drawing.layers if layer.pen == 3)
    return layer.paths


@pytest.mark.parametrize("plain", [True, False])
def test_a_crop_shows_its_window_and_takes_its_levels_from_it(plain):
    sheet, _ = mapped(cone(), crop="143,75,181,105", interval="10", plain=plain)
    assert list(sheet.terrain.lines) == [50, 60, 70, 80]
    west, south, east, north = Paths.concatenate(sheet.terrain.data_lines().values()).bounds()
    assert (south, north) == pytest.approx((75, 105)) and 143 <= west < east <= 181
    assert off_circle(sheet, 70) < 0.03


def test_a_crop_of_a_huge_raster_reads_only_its_window():
    huge = OnDisk(cone(601))
    sheet, _ = mapped(huge, crop="143,75,181,105", interval="10")
    assert huge.nodes_read < 0.03 * huge.grid.z.size
    assert off_circle(sheet, 70) < 0.01


@pytest.mark.parametrize("full_resolution", [True, False])
def test_a_crop_too_large_to_hold_gives_the_same_lines(monkeypatch, full_resolution):
    flags = {
        "crop": "20,10,250,190",
        "paper": "90x80mm",
        "levels": "30,60",
        "full_resolution": full_resolution,
    }
    held, _ = mapped(cone(1501), refine=False, **flags)
    monkeypatch.setattr(windows, "STRIP_NODES", 100_000)
    streamed, _ = mapped(OnDisk(cone(1501)), refine=False, **flags)
    assert all(
        hausdorff(held.terrain.lines[level], streamed.terrain.lines[level]) < 0.02 for level in (30, 60)
    )


def test_a_crop_without_heights_is_explained():
    grid = cone()
    grid.z[:, :60] = np.nan
    with pytest.raises(InputError, match="has no heights"):
        mapped(grid, crop="10,10,50,50")


@pytest.mark.parametrize("holder", [lambda grid: grid, OnDisk])
def test_a_boundary_clips_the_lines_and_chooses_the_levels(tmp_path, holder):
    ring = shapely.Point(SUMMIT).buffer(65).difference(shapely.box(100, 60, 160, 120))
    sheet, _ = mapped(holder(cone()), boundary=boundary_file(tmp_path, ring), interval="10")
    assert list(sheet.terrain.lines) == [40, 50, 60, 70]
    for level in (40, 60):
        exact = shapely.Point(SUMMIT).buffer(100 - level, quad_segs=200).exterior.intersection(ring)
        assert sheet.terrain.data_lines()[level].lengths().sum() == pytest.approx(exact.length, rel=0.01)
    edges = Paths.from_lines(np.array(edge.coords) for edge in shapely.get_rings(ring))
    assert farthest(edges.transformed(sheet.terrain.placement.to_paper), lettering(sheet)) < 1e-6


def test_a_boundary_beside_the_grid_is_explained(tmp_path):
    with pytest.raises(InputError, match="lies outside the grid"):
        mapped(cone(), boundary=boundary_file(tmp_path, shapely.box(400, 0, 500, 100)))


TURNS = {
    "turned": [[0.8, -0.6, 5e5], [0.6, 0.8, 4e6], [0, 0, 1]],
    "mirrored": [[0.8, 0.6, 0], [0.6, -0.8, 0], [0, 0, 1]],
    "sheared": [[1, 0.3, 0], [0, 1, 0], [0, 0, 1]],
    "transposed": [[0, 1, 0], [1, 0, 0], [0, 0, 1]],
}


@pytest.mark.parametrize("turn", TURNS)
@pytest.mark.parametrize("cropped", [True, False])
def test_a_rotated_raster_is_drawn_north_up_with_the_hill_on_the_left(turn, cropped):
    grid = cone(rotation=np.array(TURNS[turn], float))
    ((x, y),) = summit = transform_points([SUMMIT], grid.rotation)
    sheet, _ = mapped(grid, interval="20", crop=f"{x - 50},{y - 50},{x + 50},{y + 50}" if cropped else None)
    assert off_circle(sheet, 60, summit) < 0.03
    (ring,) = sheet.terrain.lines[60]
    assert shapely.LinearRing(ring).is_ccw
    assert np.ptp(ring[:, 0]) == pytest.approx(np.ptp(ring[:, 1]), rel=0.001)


def test_the_edge_of_a_void_is_outlined():
    grid = cone()
    grid.z[np.hypot(grid.x - 220, grid.y[:, None] - 100) < 40] = np.nan
    sheet, _ = mapped(grid, labels="none")
    strokes = lettering(sheet).transformed(np.linalg.inv(sheet.terrain.placement.to_paper))
    radii = np.hypot(*(strokes.points - (220, 100)).T)
    assert (radii < 70).sum() > 100
    assert radii[radii < 70] == pytest.approx(40, abs=2)


@pytest.mark.parametrize("holder", [lambda grid: grid, OnDisk])
def test_a_fine_raster_is_read_no_finer_than_the_pen_unless_asked(holder):
    grid = cone(1501)
    grid.z[500, 900] = 99.5  # one node, far finer than the pen
    flags = {"paper": "90x70mm", "levels": "30,90", "despeckle": False, "refine": False}
    reduced, report = mapped(holder(grid), **flags)
    assert any("--full-resolution reads them all" in note for note in report.notes)
    assert len(reduced.terrain.lines[90]) == 1 and off_circle(reduced, 30) < 0.1
    full, report = mapped(holder(grid), full_resolution=True, **flags)
    assert not any("--full-resolution" in note for note in report.notes)
    assert len(full.terrain.lines[90]) == 2 and off_circle(full, 30) < 0.1


def test_plain_contours_of_a_grid_in_memory_are_of_the_grid_as_it_is():
    _, report = mapped(replace(grid := cone(1501), z=np.rint(grid.z)), paper="90x70mm", plain=True)
    assert not report.notes


def test_a_blur_that_cannot_be_applied_is_not_passed_over_in_silence():
    _, report = mapped(OnDisk(cone()), blur="1mm", full_resolution=True)
    assert "--blur was not used" in report.warnings[0]


def test_a_real_tile_with_a_sea_and_voids_has_one_coastline(real_data):
    sheet, _ = mapped(read_data(real_data / "N44E033.hgt", ReadOptions(), Report()))
    lengths_mm = np.sort(sheet.terrain.lines[0].lengths())
    assert lengths_mm[-1] > 250 and lengths_mm[:-1].max(initial=0) < 5
