"""Several files as one grid. The judges are the uncut grid, and a formula at places that pyproj gives."""

import numpy as np
import pyproj
import pytest
import rasterio
from rasterio import Affine

from plotterd.errors import InputError
from plotterd.heights import Grid, Survey, WindowedGrid
from plotterd.paths import Box
from plotterd.readers.mosaics import mosaic
from plotterd.readers.rasters import gdal_file, piecewise
from plotterd.surface.windows import cropped
from tests.readers.reading import heights, save_raster, saved

LEFT, TOP = 700_000, 5_200_000
ALL = slice(None)


def land(x, y):
    """In UTM zone 32. Its slope is at most 0.5."""
    return 500 + 0.2 * (x - LEFT) + 60 * np.sin((x - LEFT) / 300) * np.cos((y - TOP) / 250)


def nodes_in_utm(x, y, crs):
    return pyproj.Transformer.from_crs(crs, 32632, always_xy=True).transform(*np.meshgrid(x, y))


def tile(path, east, south, shape, cell=10.0, crs=32632, change=lambda z: z):
    """A tile whose upper left corner is so many metres from that of the land."""
    left, top = pyproj.Transformer.from_crs(32632, crs, always_xy=True).transform(LEFT + east, TOP - south)
    x, y = left + cell * (np.arange(shape[1]) + 0.5), top - cell * (np.arange(shape[0]) + 0.5)
    z = change(land(*nodes_in_utm(x, y, crs)))
    return save_raster(path, z, transform=Affine(cell, 0, left, 0, -cell, top), crs=f"EPSG:{crs}")


def errors(grid):
    return grid.z - land(*nodes_in_utm(grid.x, grid.y, grid.ground.crs))


@pytest.mark.parametrize("overlap", [0, 1, 6])
@pytest.mark.parametrize("windowed", [False, True])
def test_tiles_cut_from_a_grid_make_that_grid_again(tmp_path, monkeypatch, overlap, windowed):
    whole, _ = heights(tile(tmp_path / "whole.tif", 0, 0, (40 + overlap, 60 + overlap)))
    corners = np.random.default_rng(overlap).permutation([(0, 0), (300, 0), (0, 200), (300, 200)])
    paths = [
        tile(tmp_path / f"{k}.tif", *corner, (20 + overlap, 30 + overlap)) for k, corner in enumerate(corners)
    ]
    monkeypatch.setattr(piecewise, "WINDOWED_FROM_CELLS", 1000 if windowed else 10**6)
    grid, report = heights(paths)
    assert isinstance(grid, WindowedGrid if windowed else Grid) and not report.warnings
    assert (grid.x == whole.x).all() and (grid.y == whole.y).all() and grid.ground == whole.ground
    assert (piecewise.window_of(grid, ALL, ALL) == whole.z).all()
    assert (piecewise.window_of(grid, slice(15, 25), slice(28, 99)) == whole.z[15:25, 28:]).all()


SECOND_TILES = {
    "adjoining, coarser": {"east": 600, "south": 0, "shape": (20, 20), "cell": 30.0},
    "adjoining, finer": {"east": 600, "south": 0, "shape": (150, 150), "cell": 4.0},
    "off the lattice": {"east": 600, "south": -3, "shape": (62, 60)},
    "in the next zone": {"east": 520, "south": -60, "shape": (75, 70), "crs": 32633},
    "in degrees": {"east": 520, "south": -40, "shape": (45, 70), "cell": 1.5e-4, "crs": 4326},
    "in feet": {"east": 550, "south": 0, "shape": (60, 60), "change": lambda z: z / 0.3048},
}


@pytest.mark.parametrize("kind", SECOND_TILES)
def test_unlike_tiles_meet_without_a_seam(tmp_path, kind):
    paths = [tile(tmp_path / "a.tif", 0, 0, (60, 60)), tile(tmp_path / "b.tif", **SECOND_TILES[kind])]
    if kind == "in feet":
        for path, unit in zip(paths, ("m", "ft"), strict=True):
            with rasterio.open(path, "r+") as dataset:
                dataset.units = [unit]
    grid, report = heights(paths)
    across_seam = cropped(grid, Box(LEFT + 20, TOP - 560, LEFT + 1000, TOP - 40))
    assert grid.ground.crs == "EPSG:32632" and grid.x[-1] > LEFT + 1100 and not report.warnings
    assert np.abs(errors(across_seam)).max() < 0.35


@pytest.mark.parametrize("cell", [10.0, 25.0])
def test_a_bias_between_overlapping_tiles_leaves_no_step(tmp_path, cell):
    biased = tile(tmp_path / "b.tif", 400, 0, (int(600 / cell),) * 2, cell, change=lambda z: z + 4)
    error = errors(heights([tile(tmp_path / "a.tif", 0, 0, (60, 60)), biased])[0])[5:-5, :-3]
    assert error[:, :35] == pytest.approx(0, abs=1e-3) and error[:, 65:] == pytest.approx(4, abs=0.3)
    assert np.abs(np.diff(error)).max() < 1.5


@pytest.mark.parametrize("order", [1, -1])
def test_the_finer_grid_lies_on_top_and_the_coarser_fills_its_voids(tmp_path, order):
    def holed(z):
        z[:10, :10] = np.nan
        return z + 2

    paths = [
        tile(tmp_path / "a.tif", 0, 0, (40, 40), 30.0),
        tile(tmp_path / "b.tif", 300, 300, (100, 100), 5.0, change=holed),
    ]
    grid, _ = heights(paths[::order])
    middle = cropped(grid, Box(LEFT + 450, TOP - 700, LEFT + 700, TOP - 450))
    assert errors(middle) == pytest.approx(2) and not np.isnan(grid.z).any()


def test_a_huge_mosaic_reads_alike_in_windows_in_parts_and_reduced(tmp_path, monkeypatch):
    paths = [
        tile(tmp_path / "a.tif", 0, 0, (120, 120), 5.0),
        tile(tmp_path / "b.tif", 520, -60, (150, 140), 5.0, 32633),
    ]
    whole, _ = heights(paths)
    monkeypatch.setattr(piecewise, "WINDOWED_FROM_CELLS", 1000)
    monkeypatch.setattr(mosaic, "_STRIP_NODES", 1000)
    grid, _ = heights(paths)
    where = np.s_[30:90, 100:140]
    assert grid.window(*where) == pytest.approx(whole.z[where], abs=0.02)
    assert np.abs(errors(grid.part(*where).reduced(2))).max() < 0.1
    coarse = grid.reduced(4)
    assert np.nanmax(np.abs(errors(coarse))) < 0.5
    assert np.isnan(coarse.z).mean() == pytest.approx(np.isnan(whole.z).mean(), abs=0.05)


def test_srtm_tiles_meet_across_the_antimeridian(tmp_path):
    z = np.tile(np.arange(21, dtype=">i2"), (11, 1)) + np.int16(100)
    halves = {"S17W180.hgt": z[:, 10:], "S17E179.hgt": z[:, :11]}
    grid, _ = heights([saved(tmp_path / name, half.astype(">i2").tobytes()) for name, half in halves.items()])
    assert grid.x == pytest.approx(np.linspace(179, 181, 21)) and (grid.z == z).all()


def test_a_zero_collar_does_not_hide_the_tile_beneath(tmp_path):
    def collared(z):
        z[:, -15:] = 0
        return z

    grid, _ = heights(
        [
            tile(tmp_path / "a.tif", 0, 0, (40, 60), change=collared),
            tile(tmp_path / "b.tif", 400, 0, (40, 60)),
        ]
    )
    assert np.abs(errors(grid)).max() < 1e-9


def test_a_tile_that_is_all_void_is_left_out(tmp_path):
    void = tile(tmp_path / "a.tif", 0, 0, (20, 20), change=lambda z: z * np.nan)
    grid, report = heights([void, tile(tmp_path / "b.tif", 200, 0, (20, 20))])
    assert grid.z.shape == (20, 20) and "a.tif was left out" in report.notes[0]


def test_more_tiles_than_may_be_open_at_once_are_all_read(tmp_path, monkeypatch):
    monkeypatch.setattr(gdal_file, "_MOST_OPEN", 2)
    monkeypatch.setattr(piecewise, "WINDOWED_FROM_CELLS", 10)
    grid, _ = heights([tile(tmp_path / f"{k}.tif", 50 * k, 0, (5, 5)) for k in range(6)])
    assert grid.window(ALL, ALL) == pytest.approx(land(*np.meshgrid(grid.x, grid.y)))


def test_point_files_and_a_grid_make_one_survey(tmp_path):
    x, y = np.random.default_rng(0).uniform((LEFT + 100, TOP - 100), (LEFT + 300, TOP), (40, 2)).T
    for name, rows in zip("ab", np.split(np.column_stack([x, y, land(x, y)]), 2), strict=True):
        np.savetxt(tmp_path / f"{name}.csv", rows, "%.3f", ",", header="easting,northing,z", comments="")
    survey, _ = heights([tmp_path / "a.csv", tmp_path / "b.csv", tile(tmp_path / "c.tif", 0, 0, (10, 10))])
    assert isinstance(survey, Survey) and survey.data_points == 140
    assert survey.z == pytest.approx(land(survey.x, survey.y), abs=0.01)


def test_files_that_do_not_belong_together_are_named(tmp_path):
    first = tile(tmp_path / "a.tif", 0, 0, (30, 30))
    np.save(tmp_path / "bare.npy", np.eye(5))
    with pytest.raises(InputError, match=r"bare\.npy has no coordinates"):
        heights([first, tmp_path / "bare.npy"])
    assert (
        "far apart" in heights([first, tile(tmp_path / "b.tif", 3000, 3000, (30, 30), 11.0)])[1].warnings[0]
    )
    with pytest.raises(InputError, match="each would be a speck"):
        heights([first, tile(tmp_path / "b.tif", -400_000, 900_000, (30, 30))])
    other = tile(tmp_path / "b.tif", 0, 0, (30, 30), change=lambda z: z / 5)
    assert "differ widely" in heights([first, other])[1].warnings[0]


@pytest.mark.parametrize(("left", "cell"), [(3e7, 10.0), (179.9, 1 / 120)], ids=["site grid", "degrees"])
def test_grids_that_name_no_system_meet_in_their_own_coordinates(tmp_path, left, cell):
    paths = []
    for name, start, step in (("a", left, cell), ("b", left + 12 * cell, 2 * cell)):
        z = np.tile(100 + (start - left + step * (np.arange(12) + 0.5)) / cell, (12, 1))
        wrapped = start - 360 if 179.95 < start < 360 else start
        paths.append(
            save_raster(tmp_path / f"{name}.tif", z, transform=Affine(step, 0, wrapped, 0, -step, 40))
        )
    grid, _ = heights(paths)
    assert grid.z[5] == pytest.approx(100 + (grid.x - left) / cell, abs=0.01) and len(grid.x) == 35
