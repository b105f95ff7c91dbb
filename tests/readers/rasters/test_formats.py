import subprocess
import sys

import numpy as np
import pytest
import rasterio.shutil
from PIL import Image
from rasterio import Affine

from plotterd.errors import InputError
from plotterd.heights import Grid, WindowedGrid
from plotterd.paths import transform_points
from plotterd.readers.rasters import piecewise
from tests.readers.reading import heights, save_netcdf, save_raster, saved

SUMMIT = (500_085.0, 4_100_135.0)  # off centre both ways, so that any mirroring or turning shows
X, Y = 500_005.0 + 10 * np.arange(31), 4_100_195.0 - 10 * np.arange(20)
CONE = np.round(1000 - np.hypot(X - SUMMIT[0], Y[:, None] - SUMMIT[1]))
NORTH_UP = Affine(10, 0, 500_000, 0, -10, 4_100_200)


def summit(grid):
    j, i = np.unravel_index(np.nanargmax(grid.z), grid.z.shape)
    return (*transform_points([(grid.x[i], grid.y[j])], grid.rotation)[0], grid.z[j, i])


def by_gdal(driver, dtype="float32", z=CONE, transform=NORTH_UP, **profile):
    return lambda path: save_raster(path, z.astype(dtype), driver, transform=transform, **profile)


def as_text(header, z=CONE):
    return lambda path: np.savetxt(path, z, "%g", header=header, comments="")


def as_rows(path):
    rows = np.column_stack([np.tile(X, len(Y)), np.repeat(Y, len(X)), CONE.ravel()])
    np.savetxt(path, np.random.default_rng(0).permutation(rows), "%.1f")


def with_world_file(path):
    Image.fromarray(CONE.astype(np.uint16)).save(path)
    saved(path.with_suffix(".pgw"), "10\n0\n0\n-10\n500005\n4100195\n")


def scaled(path):
    by_gdal("GTiff", "int16", (CONE - 900) * 4)(path)
    with rasterio.open(path, "r+") as dataset:
        dataset.scales, dataset.offsets = [0.25], [900]


def rotated(path):
    turned = np.reshape(Affine.rotation(30, SUMMIT), (3, 3)) @ np.reshape(NORTH_UP, (3, 3))
    by_gdal("GTiff", transform=Affine(*turned[:2].ravel()))(path)


PLACED = {
    "plain.tif": by_gdal("GTiff"),
    "tiled.tif": by_gdal("GTiff", "int16", tiled=True, compress="deflate", bigtiff="yes", endianness="big"),
    "south up.tif": by_gdal("GTiff", z=CONE[::-1], transform=Affine(10, 0, 500_000, 0, 10, 4_100_000)),
    "turned.tif": by_gdal("GTiff", z=CONE.T, transform=Affine(0, 10, 500_000, -10, 0, 4_100_200)),
    "odd #name?!.tif": by_gdal("GTiff"),
    "scaled.tif": scaled,
    "rotated.tif": rotated,
    "gdal.asc": by_gdal("AAIGrid"),
    "centre.asc": as_text("NCOLS 31\nNROWS 20\nXLLCENTER 500005\nYLLCENTER 4100005\nCELLSIZE 10"),
    "gdal.grd": by_gdal("GSAG"),
    "surfer6.grd": by_gdal("GSBG"),
    "surfer7.grd": by_gdal("GS7BG"),
    "grass.txt": as_text("north: 4100200\nsouth: 4100000\neast: 500310\nwest: 500000\nrows: 20\ncols: 31"),
    "esri.bil": by_gdal("EHdr"),
    "envi.dat": by_gdal("ENVI"),
    "erdas.img": by_gdal("HFA"),
    "saga.sdat": by_gdal("SAGA"),
    "world.png": with_world_file,
    "falling.nc": lambda path: save_netcdf(path, {"y": Y, "x": X}, {"z": CONE}),
    "x first.nc": lambda path: save_netcdf(path, {"x": X, "y": Y[::-1]}, {"z": CONE[::-1].T}),
    "packed.nc": lambda path: save_netcdf(
        path, {"y": Y, "x": X}, {"z": (2 * CONE - 1000).astype("i2")}, scale_factor=0.5, add_offset=500.0
    ),
    "axes.npz": lambda path: np.savez(path, x=X, y=Y, z=CONE),
    "x first.npz": lambda path: np.savez(path, x=X, y=Y, z=CONE.T),
    "meshgrid.npz": lambda path: np.savez(path, **dict(zip("xy", np.meshgrid(X, Y), strict=True)), z=CONE),
    "extent.npz": lambda path: np.savez(path, dem=CONE, xmin=5e5, xmax=500_310, ymin=41e5, ymax=4_100_200),
    "rows.xyz": as_rows,
    "axes.csv": lambda path: np.savetxt(path, np.block([[np.nan, X], [Y[:, None], CONE]]), "%.0f", ","),
}
BARE = {
    "array.npy": lambda path: np.save(path, CONE),
    "big-endian.npy": lambda path: np.save(path, np.asfortranarray(CONE, ">i2")),
    "array.npz": lambda path: np.savez_compressed(path, CONE),
    "deep.png": lambda path: Image.fromarray(CONE.astype(np.uint16)).save(path),
    "deep grey.png": by_gdal("PNG", "uint16", np.stack([CONE] * 3), None),
    "picture.tif": lambda path: Image.fromarray(CONE.astype(np.float32)).save(path),
    "matrix.txt": as_text(""),
}


@pytest.mark.parametrize("name", PLACED)
def test_a_cone_has_its_summit_at_the_same_place_in_every_format(tmp_path, name):
    PLACED[name](tmp_path / name)
    grid, report = heights(tmp_path / name)
    assert summit(grid) == pytest.approx((*SUMMIT, 1000), abs=1e-6)
    j, i = np.indices(grid.z.shape).reshape(2, -1)
    nodes = transform_points(np.column_stack([grid.x[i], grid.y[j]]), grid.rotation)
    assert grid.z.ravel() == pytest.approx(1000 - np.hypot(*(nodes - SUMMIT).T), abs=0.51)
    assert np.linalg.det(grid.rotation) == pytest.approx(1)
    assert not report.warnings


def test_netcdf_4_puts_the_summit_there_too(tmp_path):
    plain = by_gdal("GTiff", crs="EPSG:32632")(tmp_path / "cone.tif")
    for kind in ("NC", "NC4"):
        rasterio.shutil.copy(plain, tmp_path / f"{kind}.nc", driver="netCDF", FORMAT=kind)
        grid, _ = heights(tmp_path / f"{kind}.nc")
        assert summit(grid) == pytest.approx((*SUMMIT, 1000), abs=1e-6)
        assert grid.ground.crs == "EPSG:32632"


@pytest.mark.parametrize("name", BARE)
def test_a_grid_without_coordinates_has_its_first_row_on_top(tmp_path, name):
    BARE[name](tmp_path / name)
    assert summit(heights(tmp_path / name, cell_size=(10,))[0]) == (80, 130, 1000)


@pytest.mark.parametrize("suffix", ["png", "bmp", "gif"])
def test_an_8_bit_picture_is_read_as_its_grey_values(tmp_path, suffix):
    Image.fromarray((CONE // 2 - 250).astype(np.uint8)).save(tmp_path / f"cone.{suffix}")
    assert summit(heights(tmp_path / f"cone.{suffix}")[0]) == (8, 13, 250)


def test_an_srtm_tile_is_placed_by_its_name(tmp_path):
    tile = saved(tmp_path / "s34w071.hgt", CONE[:11, :11].astype(">i2").tobytes())
    grid, _ = heights(tile)
    assert summit(grid) == pytest.approx((-70.2, -33.6, 1000))
    assert grid.ground.geographic
    assert "not named for its corner" in heights(tile.rename(tmp_path / "tile.hgt"))[1].warnings[0]


@pytest.mark.parametrize(
    ("crs", "geographic", "unit_m"), [("EPSG:4326", True, None), ("EPSG:2263", False, 1200 / 3937)]
)
@pytest.mark.parametrize("driver", ["GTiff", "AAIGrid"])
def test_the_coordinate_system_gives_the_unit(tmp_path, driver, crs, geographic, unit_m):
    path = by_gdal(driver, crs=crs, transform=Affine(0.01, 0, 10, 0, -0.01, 50))(tmp_path / "cone.grid")
    ground = heights(path)[0].ground
    assert (ground.geographic, ground.unit_m) == (geographic, pytest.approx(unit_m))


def test_a_band_is_chosen_or_the_choice_is_pointed_out(tmp_path):
    path = by_gdal("GTiff", z=np.stack([CONE, CONE + 7]))(tmp_path / "two.tif")
    assert heights(path, band=2)[0].z.max() == 1007
    assert "--band" in heights(path)[1].warnings[0]
    with pytest.raises(InputError, match="has 2 bands, so there is no band 3"):
        heights(path, band=3)


def test_a_variable_is_chosen_or_asked_for(tmp_path):
    path = save_netcdf(tmp_path / "two.nc", {"y": Y, "x": X}, {"ice": CONE, "bed": CONE - 50})
    assert heights(path, variable="bed")[0].z.max() == 950
    with pytest.raises(InputError, match=r"ice.*Choose one with --variable"):
        heights(path)


@pytest.mark.parametrize(
    "name", ["plain.tif", "gdal.asc", "gdal.grd", "falling.nc", "axes.npz", "array.npy", "deep.png"]
)
def test_a_file_cut_short_is_refused(tmp_path, name):
    path = tmp_path / name
    (PLACED | BARE)[name](path)
    saved(path, path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises(InputError, match=f"^{name}.*cut short"):
        heights(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (bytes(range(256)) * 9, "not a raster or a table in a known format"),
        (b"IN;SP1;PU0,0;PD10,10;", "is a drawing"),
        (b'{"type": "Polygon"}', "can be a --boundary"),
        (b"ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\n1 2\n3 4", "lacks cellsize"),
        (b"DSAA\n2 2\n0 1\n0 1\n0 4\n1 2\n3 x", 'line 7: "x" is not a number'),
        (b"DSAA\n1 2\n0 1\n0 1\n0 4\n1 2", "at least 2 x 2"),
        (b"DSAA\n2 2\n0 1\n0 1\n0 4\n" + b"1.70141e38 " * 4, "every cell is void"),
        (b"ncols 900000\nnrows 900000\n", "the limit is 4,000,000,000"),
    ],
    ids=range(9),
)
def test_bad_input_gets_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        heights(saved(tmp_path / "input", content))


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.tif: No such file"):
        heights(tmp_path / "gone.tif")
    with pytest.raises(InputError, match="is a folder"):
        heights(tmp_path)


@pytest.mark.parametrize("name", ["tiled.tif", "scaled.tif", "x first.nc", "array.npy"])
def test_windows_of_a_huge_grid_hold_what_the_whole_does(tmp_path, monkeypatch, name):
    (PLACED | BARE)[name](tmp_path / name)
    whole, _ = heights(tmp_path / name)
    monkeypatch.setattr(piecewise, "WINDOWED_FROM_CELLS", 100)
    monkeypatch.setattr(piecewise, "_PIECE_ROWS", 5)
    monkeypatch.setattr(piecewise, "_PIECE_CELLS", 60)
    windowed, _ = heights(tmp_path / name)
    assert isinstance(whole, Grid) and isinstance(windowed, WindowedGrid)
    assert (windowed.window(slice(3, 9), slice(20, 99)) == whole.z[3:9, 20:]).all()
    assert windowed.z_range() == (CONE.min(), CONE.max())
    reduced = windowed.reduced(2)
    assert reduced.z[:, :15] == pytest.approx(whole.z[:, :30].reshape(10, 2, 15, 2).mean(axis=(1, 3)))
    assert reduced.x[0] == whole.x[:2].mean()


@pytest.mark.parametrize(("name", "needed"), [("plain.tif", {"rasterio"}), ("axes.npz", set())])
def test_the_commonest_formats_import_little(tmp_path, name, needed):
    PLACED[name](tmp_path / name)
    script = (
        "import sys, pathlib; from plotterd.readers.data import *;"
        "read_data(pathlib.Path(sys.argv[1]), ReadOptions(), Report()); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script, tmp_path / name], text=True).split()
    heavy = {"numba", "scipy", "shapely", "PIL", "vpype", "tinycss2", "openpyxl", "rasterio"}
    assert (heavy | {"plotterd.readers.tables.cells", "plotterd.readers.drawings.formats"}) & set(
        loaded
    ) == needed
