"""Packed heights, pictures that are not heights, and collars."""

import numpy as np
import pyproj
import pytest
from matplotlib import colormaps
from matplotlib.cbook import get_sample_data
from matplotlib.colors import LightSource
from PIL import Image
from rasterio import Affine

from plotterd.errors import InputError, Report
from plotterd.readers.ground import from_name
from plotterd.readers.mosaics.mosaic import mosaic
from plotterd.readers.mosaics.reprojection import local_projection
from plotterd.readers.rasters import piecewise
from plotterd.readers.rasters.terrain_rgb import decoded, packing_of, tile_grid
from plotterd.readers.rasters.tile_names import Tile
from tests.readers.rasters.netcdf_files import lopsided
from tests.readers.reading import heights, save_raster, saved, zipped

LAND = get_sample_data("jacksboro_fault_dem.npz")["elevation"][:128, :128].astype(float)
SMOOTH = lopsided(*np.meshgrid(*[np.linspace(0, 1, 128)] * 2))
PLACED = {"transform": Affine(30, 0, 5e5, 0, -30, 4e6), "crs": "EPSG:32632"}
GROUNDS = {
    "whole metres": LAND,
    "a plain": 3 + SMOOTH / 100,
    "hills": 5 * SMOOTH,
    "low hills in whole metres": np.round(SMOOTH / 2),
    "a continent": 9.03 * LAND - 3000,
    "a coast": np.maximum(SMOOTH - 150, 0),
}


def packed(z, packing):
    count = np.round((z + 32768) * 256 if packing == "terrarium" else (z + 10_000) * 10).astype(np.int64)
    return np.dstack([count // 65536, count // 256 % 256, count % 256]).astype(np.uint8)


def opaque(colours):
    return np.dstack([colours[..., :3], np.full(colours.shape[:2], 255)]).astype(np.uint8)


def save_picture(path, colours):
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".tif":
        return save_raster(path, np.moveaxis(colours, -1, 0))
    Image.fromarray(colours).save(path, lossless=True, method=0)
    return path


def test_the_published_examples_decode():
    assert decoded(np.array([[[137, 219, 68, 255]]], np.uint8), "terrarium") == 2523.265625
    assert decoded(np.array([[[1, 134, 160, 255]]], np.uint8), "terrain-rgb") == 0


@pytest.mark.parametrize("packing", ["terrarium", "terrain-rgb"])
@pytest.mark.parametrize("ground", GROUNDS)
def test_a_packing_is_told_on_any_ground(ground, packing):
    assert packing_of(opaque(packed(GROUNDS[ground], packing))) == packing


def test_no_colour_ramp_and_no_photograph_is_taken_for_packed_heights():
    pictures = [np.asarray(Image.open(get_sample_data("grace_hopper.jpg")))]
    for z in (LAND, SMOOTH):
        shares = (z - z.min()) / np.ptp(z)
        pictures += [
            colormaps[name](shares[::2], bytes=True) for name in colormaps if not name.endswith("_r")
        ]
    assert len(pictures) > 100 and not any(packing_of(opaque(each)) for each in pictures)


@pytest.mark.parametrize("suffix", [".png", ".webp", ".tif"])
@pytest.mark.parametrize(("packing", "step"), [("terrarium", 1 / 256), ("terrain-rgb", 0.1)])
def test_packed_heights_are_decoded_in_every_format(tmp_path, suffix, packing, step):
    colours = packed(5 * SMOOTH, packing)
    colours[:3, :3] = 0
    grid, report = heights(save_picture(tmp_path / f"a{suffix}", colours))
    assert np.isnan(grid.z[:3, :3]).all() and grid.z[3:] == pytest.approx(5 * SMOOTH[3:], abs=step)
    assert grid.ground.z_unit == "m" and not report.warnings


def test_the_flag_overrules_the_evidence(tmp_path):
    path = save_picture(tmp_path / "a.png", packed(SMOOTH, "terrarium"))
    assert heights(path, rgb="brightness")[0].z.max() < 256
    assert "packed in another way" in heights(path, rgb="terrain-rgb")[1].warnings[0]
    with pytest.raises(InputError, match="has no 8-bit red, green and blue"):
        heights(save_raster(tmp_path / "a.tif", SMOOTH), rgb="terrarium")


@pytest.mark.parametrize(
    "name", ["12_646_1400.png", "dem-12-646-1400@2x.webp", "12/646/1400.png", "12/646/1400.tif"]
)
def test_a_tile_is_placed_by_its_name(tmp_path, name):
    path = save_picture(tmp_path / name, packed(SMOOTH, "terrarium"))
    to_degrees = pyproj.Transformer.from_crs(3857, 4326, always_xy=True)
    for file in (path, zipped(tmp_path / "a.zip", **{name: path.read_bytes()})):
        grid, _ = heights(file)
        lon, lat = to_degrees.transform(grid.x[[0, -1]], grid.y[[0, -1]])
        assert (lon + 180) / 360 * 2**12 == pytest.approx([646 + 0.5 / 128, 647 - 0.5 / 128])
        rows = (1 - np.log(np.tan(np.pi / 4 + np.radians(lat) / 2)) / np.pi) / 2 * 2**12
        assert rows == pytest.approx([1400 + 0.5 / 128, 1401 - 0.5 / 128])


def test_a_name_places_neither_plain_greys_nor_a_tile_off_the_map(tmp_path):
    assert heights(save_picture(tmp_path / "12_10_2020.png", LAND.astype(np.uint16)))[0].ground.crs is None
    assert heights(save_picture(tmp_path / "3_10_2.png", packed(LAND, "terrarium")))[0].ground.crs is None


@pytest.mark.parametrize("columns", [(2200, 2201), (4095, 0)])
def test_tiles_in_memory_are_decoded_joined_and_projected(columns):
    """Each height is the distance east of the tiles' common edge, in Web Mercator's metres."""
    width_m = 40_075_016.686 / 2**12
    east_m = (np.arange(128) - 63.5) / 64 * width_m
    halves = np.hsplit(np.tile(east_m / 2, (64, 1)), 2)
    tiles = [
        tile_grid(opaque(packed(z, "terrarium")), Tile(12, column, 1400))
        for z, column in zip(halves, columns, strict=True)
    ]
    longitude = columns[1] / 2**12 * 360 - 180
    local = local_projection(longitude, 49.35)
    grid = mosaic(tiles, from_name(local, "--crs"), Report())
    lon, _ = pyproj.Transformer.from_crs(local, 4326, always_xy=True).transform(*np.meshgrid(grid.x, grid.y))
    expected = np.radians((lon - longitude + 180) % 360 - 180) * 6_378_137 / 2
    assert not np.isnan(grid.z[5:-5, 5:-5]).any() and np.nanmax(np.abs(grid.z - expected)) < 0.5


def shaded(z, cell):
    down, across = np.gradient(z, cell)
    light = (1 + (across + down) * np.sqrt(0.5)) * np.sqrt(0.5) / np.sqrt(1 + across**2 + down**2)
    return (1 + 254 * light.clip(0)).astype(np.uint8)


PICTURES = {
    "photo.png": (
        lambda: np.asarray(Image.open(get_sample_data("grace_hopper.jpg")))[::4, ::4],
        "photograph",
    ),
    "tinted.tif": (lambda: colormaps["terrain"](SMOOTH / 330, bytes=True)[..., :3], "tinted map"),
    "rough.png": (lambda: shaded(LAND, 90), "hillshade"),
    "smooth.png": (lambda: shaded(SMOOTH, 10), "hillshade"),
    "stretched.png": (
        lambda: (255 * LightSource().hillshade(LAND, dx=90, dy=90)).astype(np.uint8),
        "hillshade",
    ),
    "rough.tif": (lambda: shaded(LAND, 90)[..., None], "hillshade"),
}


@pytest.mark.parametrize("name", PICTURES)
def test_a_picture_that_is_not_heights_gets_a_warning_with_the_cause(tmp_path, name):
    make, cause = PICTURES[name]
    path = save_picture(tmp_path / name, make())
    assert cause in heights(path, spikes="keep")[1].warnings[0]
    assert not any(cause in warning for warning in heights(path, rgb="brightness")[1].warnings)


def test_a_palette_gets_a_warning_and_a_grey_height_map_none(tmp_path):
    Image.fromarray(colormaps["terrain"](SMOOTH / 330, bytes=True)[..., :3]).quantize().save(
        tmp_path / "a.tif"
    )
    assert "palette" in heights(tmp_path / "a.tif")[1].warnings[0]
    for z in (LAND, SMOOTH):
        greys = (255 * (z - z.min()) / np.ptp(z)).astype(np.uint8)
        assert not heights(save_picture(tmp_path / "a.png", greys))[1].warnings


def test_a_world_file_places_packed_heights(tmp_path):
    path = save_picture(tmp_path / "a.png", packed(SMOOTH, "terrain-rgb"))
    saved(tmp_path / "a.pgw", "10,0\r\n0\r\n0\r\n-10,0\r\n500005\r\n4100195\r\n")
    saved(tmp_path / "a.prj", pyproj.CRS(32632).to_wkt("WKT1_ESRI"))
    grid, _ = heights(path)
    assert (grid.x[1], grid.y[1], grid.ground.crs) == (500_015, 4_100_185, "EPSG:32632")
    assert grid.z == pytest.approx(SMOOTH, abs=0.1)


ROW, COLUMN = np.indices(LAND.shape)
COLLARS = {
    "turned": np.abs(ROW - 64) + np.abs(COLUMN - 64) > 70,
    "one side": COLUMN < 2,
    "clipped": np.hypot(ROW - 64, COLUMN - 64) > 50,
}


@pytest.mark.parametrize("windowed", [False, True])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("shape", COLLARS)
def test_a_zero_collar_is_void(tmp_path, monkeypatch, shape, sign, windowed):
    monkeypatch.setattr(piecewise, "WINDOWED_FROM_CELLS", 100 if windowed else 10**6)
    path = save_raster(tmp_path / "a.tif", np.where(COLLARS[shape], 0, sign * LAND).astype("i2"), **PLACED)
    grid, report = heights(path)
    assert (np.isnan(piecewise.window_of(grid, slice(None), slice(None))) == COLLARS[shape]).all()
    assert "collar" in report.notes[0] and not heights(path, nodata=())[1].notes


def test_a_collar_is_told_from_a_sea_in_the_same_grid(tmp_path):
    coast = np.maximum(8.0 * (100 - COLUMN) + LAND - 600, 0)
    collar = COLLARS["turned"] & (COLUMN < 40)
    grid, report = heights(save_raster(tmp_path / "a.tif", np.where(collar, 0, coast), **PLACED))
    assert (np.isnan(grid.z) == collar).all() and (grid.z == 0).mean() > 0.1
    assert "some may be a collar" in report.notes[0]


@pytest.mark.parametrize("z", [np.maximum(LAND - 500, 0), np.maximum(SMOOTH - 150, 0), 5.0 * (SMOOTH > 200)])
def test_a_sea_is_no_collar(tmp_path, z):
    assert (heights(save_raster(tmp_path / "a.tif", z, **PLACED))[0].z == z).all()
