"""Files as their authors saved them, beside what another reader makes of them."""

import json

import numpy as np
import pytest
import rasterio
import shapely

from plotterd.errors import Report
from plotterd.heights import Ground
from plotterd.readers.boundaries.boundary import read_boundary
from plotterd.readers.drawings.formats import is_drawing
from tests.readers.reading import heights


@pytest.mark.parametrize(
    "name",
    [
        "N00E010_utm.tif",
        "rmnp-dem.tif",
        "N44E033.hgt",
        "south-africa-topography.nc",
        "surfer-grid.grd",
        "west_bijou_gully.asc",
    ],
)
def test_grids_have_gdals_heights_at_gdals_places(real_data, name):
    grid, report = heights(real_data / name)
    with rasterio.open(real_data / name) as peer:
        x_step, _, left, _, y_step, top = peer.transform[:6]
        columns, rows = np.meshgrid((grid.x - left) / x_step, (grid.y - top) / y_step)
        z = peer.read(1, masked=True).astype(float).filled(np.nan)
    assert np.abs(columns % 1 - 0.5).max() < 1e-3 and np.abs(rows % 1 - 0.5).max() < 1e-3
    assert grid.z.shape == z.shape
    np.testing.assert_allclose(grid.z, z[rows.astype(int), columns.astype(int)], rtol=1e-7)
    assert not report.warnings and not is_drawing(real_data / name)


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_a_16_bit_picture_loses_only_its_spikes(real_data):
    with rasterio.open(real_data / "mt_fuji_none.png") as peer:
        z = peer.read(1)
    assert (heights(real_data / "mt_fuji_none.png", spikes="keep")[0].z == z).all()
    repaired = heights(real_data / "mt_fuji_none.png")[0].z
    assert (repaired != z).mean() < 0.005 and 3700 < repaired.max() <= 3776  # the summit's height


def test_the_volcano_is_a_matrix(real_data):
    z = np.loadtxt(real_data / "volcano.csv", delimiter=",", skiprows=1)
    assert np.array_equal(heights(real_data / "volcano.csv")[0].z, z)


@pytest.mark.parametrize(
    ("name", "columns", "layout"),
    [
        ("akima-table1.csv", None, {"delimiter": ",", "skiprows": 1, "usecols": (0, 1, 2)}),
        ("coo_list.csv", None, {"delimiter": ",", "usecols": (1, 2, 3), "encoding": "utf-8-sig"}),
        ("lidar.txt", None, {"delimiter": ","}),
        ("south-africa-gravity.ast", ("2", "1", "3"), {"usecols": (1, 0, 2)}),
    ],
)
def test_surveys_have_numpys_points(real_data, name, columns, layout):
    survey, _ = heights(real_data / name, columns=columns)
    assert np.array_equal([survey.x, survey.y, survey.z], np.loadtxt(real_data / name, unpack=True, **layout))
    assert survey.ground.geographic == ("africa" in name)


def test_unheaded_degrees_are_put_on_land_with_a_warning(real_data):
    survey, report = heights(real_data / "south-africa-gravity.ast")
    assert survey.y.max() < 0 < survey.x.min() and "--columns 1,2,3" in report.warnings[-1]


def test_south_africa_has_lesotho_for_a_hole(real_data):
    path = real_data / "countries.geojson"
    region = read_boundary(path, "name=South Africa", Report(), ground=Ground(geographic=True))
    assert region.equals(shapely.geometry.shape(json.loads(path.read_bytes())["features"][174]["geometry"]))
    assert len(region.interiors) == 1


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [
        ("N42E001.hgt.zip", 349, 3100),
        ("mapterhorn_10_552_343.webp", 112.6, 723.2),
        ("mapterhorn_11_1104_686.webp", 112.6, 560.2),
    ],
)
def test_tiles_have_their_published_range(real_data, name, low, high):
    grid, report = heights(real_data / name, spikes="keep")
    assert (np.nanmin(grid.z), np.nanmax(grid.z)) == pytest.approx((low, high), abs=0.06)
    assert grid.ground.crs and not report.warnings


def test_a_web_tile_lies_on_the_same_ground_as_its_parent(real_data):
    parent, child = (heights(path)[0] for path in sorted(real_data.glob("mapterhorn_*.webp")))
    assert child.x.reshape(-1, 2).mean(axis=1) == pytest.approx(parent.x[:256], abs=1e-6)
    assert child.y.reshape(-1, 2).mean(axis=1) == pytest.approx(parent.y[:256], abs=1e-6)
    assert np.abs(child.z.reshape(256, 2, 256, 2).mean(axis=(1, 3)) - parent.z[:256, :256]).mean() < 1


@pytest.mark.parametrize("name", ["N43E007.hgt.zip", "terrarium_12_646_1400.png"])
def test_a_steep_coast_keeps_its_sea(real_data, name):
    assert (heights(real_data / name)[0].z == 0).mean() > 0.1
