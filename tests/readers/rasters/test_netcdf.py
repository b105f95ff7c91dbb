"""Placement by CF's rules, judged by netCDF4 and pyproj reading the same file."""

import h5py
import netCDF4
import numpy as np
import pyproj
import pytest

from plotterd.errors import InputError
from plotterd.heights import Survey
from plotterd.paths import inverse, transform_points
from plotterd.readers.projections.points import projected
from plotterd.surface.bilinear import bilinear_heights
from tests.readers.rasters.netcdf_files import EAST, FORMATS, NORTH, lopsided, save_cf
from tests.readers.reading import heights

# The ways in which a file says which axis is which: names and attributes of x, and of y.
WAYS = [
    ("lon", {}, "lat", {}),
    ("a", EAST, "b", NORTH),
    ("u", {"standard_name": "longitude"}, "v", {"standard_name": "latitude"}),
    ("x", {}, "y", {}),
    ("p", {"axis": "X", "units": "km"}, "q", {"axis": "Y", "units": "km"}),
    ("easting", {"units": "m"}, "northing", {"units": "m"}),
]
SQUARE = np.meshgrid(np.linspace(0, 1, 25), np.linspace(0, 1, 21))
Z = lopsided(*SQUARE)


def at(grid, x, y):
    return bilinear_heights(grid, transform_points(np.column_stack([x, y]), inverse(grid.rotation)))


def random_axis(rng, start):
    steps = rng.uniform(0.05, 0.3, rng.integers(4, 9)) if rng.random() < 0.5 else np.full(6, 0.25)
    return (start + np.cumsum(steps))[:: rng.choice([1, -1])]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("format", FORMATS)
def test_every_value_lies_where_netcdf4_finds_it(tmp_path, format, seed):
    rng = np.random.default_rng([seed, FORMATS.index(format)])
    x_name, x_attributes, y_name, y_attributes = WAYS[seed % len(WAYS)]
    axes = {x_name: random_axis(rng, 10), y_name: random_axis(rng, 45), "time": np.arange(3.0)}
    dimensions = tuple(map(str, rng.permutation(list(axes)[: rng.choice([2, 3])])))
    shape = [len(axes[name]) for name in dimensions]
    z = np.ma.masked_where(rng.random(shape) < 0.1, rng.uniform(100, 300, shape))
    packing = {"scale_factor": 0.01, "add_offset": 200.0} if rng.random() < 0.5 else {}
    variables = {name: ((name,), axes[name], {}) for name in dimensions}
    variables[x_name][2].update(x_attributes)
    variables[y_name][2].update(y_attributes)
    path = save_cf(tmp_path / "a.nc", variables | {"h": (dimensions, z, packing)}, format)

    grid, _ = heights(path, band=2 if "time" in dimensions else None)
    with netCDF4.Dataset(path) as judge:
        columns = [list(judge[x_name][:]).index(x) for x in grid.x]
        rows = [list(judge[y_name][:]).index(y) for y in grid.y]
        for j, i in np.ndindex(grid.z.shape):
            place = {x_name: columns[i], y_name: rows[j], "time": 1}
            expected = np.ma.filled(judge["h"][tuple(place[name] for name in dimensions)], np.nan)
            assert grid.z[j, i] == pytest.approx(expected, nan_ok=True)
    assert grid.z.shape == (len(axes[y_name]), len(axes[x_name]))
    assert grid.ground.geographic == (seed % len(WAYS) < 3)


MAPPINGS = {
    "lambert_conformal_conic": {
        "standard_parallel": [30.0, 60.0],
        "longitude_of_central_meridian": 10.0,
        "latitude_of_projection_origin": 45.0,
        "earth_radius": 6_371_000.0,
    },
    "albers_conical_equal_area": {
        "standard_parallel": [29.5, 45.5],
        "longitude_of_central_meridian": -96.0,
        "latitude_of_projection_origin": 23.0,
    },
    "polar_stereographic": {
        "straight_vertical_longitude_from_pole": -45.0,
        "latitude_of_projection_origin": 90.0,
        "standard_parallel": 70.0,
    },
    "transverse_mercator": {
        "longitude_of_central_meridian": -2.0,
        "latitude_of_projection_origin": 49.0,
        "scale_factor_at_central_meridian": 0.9996,
        "semi_major_axis": 6_377_563.396,
        "inverse_flattening": 299.3249646,
    },
    "mercator": {"longitude_of_projection_origin": 100.0, "standard_parallel": 20.0},
    "lambert_azimuthal_equal_area": {
        "longitude_of_projection_origin": 10,
        "latitude_of_projection_origin": 52,
    },
    "rotated_latitude_longitude": {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162.0},
}


@pytest.mark.parametrize("unit", ["m", "km"])
@pytest.mark.parametrize("name", MAPPINGS)
def test_a_grid_mapping_puts_nodes_where_pyproj_does(tmp_path, name, unit):
    mapping = {"grid_mapping_name": name, **MAPPINGS[name]}
    is_rotated = name.startswith("rotated")
    unit_m = 1000 if unit == "km" and not is_rotated else 1
    x, y = (np.linspace(3, 4, size) * (1 if is_rotated else 1e5) for size in Z.shape[::-1])
    units = {"units": "degrees" if is_rotated else unit}
    variables = {
        "x": (("x",), x / unit_m, units),
        "y": (("y",), y / unit_m, units),
        "crs": ((), 0, mapping),
        "z": (("y", "x"), Z, {"grid_mapping": "crs"}),
    }
    grid, report = heights(save_cf(tmp_path / "a.nc", variables), untrusted=True)
    judge = pyproj.CRS.from_cf(mapping)
    expected = pyproj.Transformer.from_crs(judge, 4326, always_xy=True).transform(x[-1], y[-1])
    assert projected([(grid.x[-1], grid.y[-1])], grid.ground.crs, "EPSG:4326")[0] == pytest.approx(expected)
    assert grid.x == pytest.approx(x / unit_m) and not grid.ground.geographic and not report.warnings


def test_wkt_in_metres_serves_axes_in_kilometres(tmp_path):
    variables = {
        "x": (("x",), np.linspace(500, 510, 25), {"units": "km"}),
        "y": (("y",), np.linspace(5200, 5210, 21), {"units": "km"}),
        "crs": ((), 0, {"crs_wkt": pyproj.CRS(32632).to_wkt()}),
        "z": (("y", "x"), Z, {"grid_mapping": "crs", "units": "feet"}),
    }
    ground = heights(save_cf(tmp_path / "a.nc", variables))[0].ground
    assert (ground.xy_unit, ground.unit_m, ground.z_unit) == ("km", 1000, "ft")
    assert projected([(500, 5200)], ground.crs, "EPSG:32632")[0] == pytest.approx((5e5, 52e5))


def curved(crs, left, bottom, side):
    x, y = left + side * SQUARE[0], bottom + side * SQUARE[1]
    return pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)


NODES = {
    "straight": lambda: (10 + 2 * SQUARE[0] ** 1.5, 46 - SQUARE[1]),
    "transposed": lambda: (10 + 2 * SQUARE[1], 45 + SQUARE[0]),
    "sheared": lambda: (10 + 2 * SQUARE[0] + 0.3 * SQUARE[1], 45 + SQUARE[1] - 0.2 * SQUARE[0]),
    "curved": lambda: curved(3034, 3e6, 2e6, 2e6),
    "across 180": lambda: curved(3571, -5e5, -3e6, 1e6),
    "round the pole": lambda: curved(3413, -1.1e6, -0.9e6, 2e6),
}


@pytest.mark.parametrize("kind", NODES)
def test_2d_coordinates_place_every_node(tmp_path, kind):
    lon, lat = NODES[kind]()
    plane = ("row", "column")
    variables = {"nav_lon": (plane, lon, EAST), "nav_lat": (plane, lat, NORTH), "h": (plane, Z, {})}
    grid, _ = heights(save_cf(tmp_path / "a.nc", variables))
    inner = np.s_[1:-1, 1:-1]
    x = lon[inner].ravel() % 360 if kind == "across 180" else lon[inner].ravel()
    found = at(grid, x, lat[inner].ravel())
    assert grid.ground.geographic and np.isnan(found).mean() < 0.02
    assert np.nanmax(np.abs(found - Z[inner].ravel())) < 3
    assert np.nanmin(grid.z) >= Z.min() - 0.01 and np.nanmax(grid.z) <= Z.max() + 0.01


@pytest.mark.parametrize(
    ("name", "attributes", "direction"),
    [
        ("depth", {"units": "m"}, "south"),
        ("k", {"positive": "down"}, "south"),
        ("level", {"units": "hPa"}, "south"),
        ("z", {"units": "m", "positive": "up"}, "north"),
        ("altitude", {"units": "km"}, "north"),
    ],
)
@pytest.mark.parametrize("vertical_first", [True, False])
def test_a_section_has_its_vertical_axis_up_the_page(tmp_path, name, attributes, direction, vertical_first):
    dimensions, z = ((name, "lat"), Z) if vertical_first else (("lat", name), Z.T)
    variables = {
        "lat": (("lat",), np.linspace(40, 50, 25), NORTH),
        name: ((name,), np.linspace(10, 1000, 21), attributes),
        "temp": ((*dimensions, "lon"), z[..., None], {}),
    }
    grid, _ = heights(save_cf(tmp_path / "a.nc", variables))
    assert (grid.z == Z).all() and grid.x[0] == 40
    assert grid.ground.axis_directions == ("east", direction) and not grid.ground.geographic
    assert grid.ground.axis_names[0] == "latitude (°N)" and grid.ground.axis_names[1].startswith(name)


@pytest.mark.parametrize(
    ("name", "attributes", "sign", "is_depth"),
    [
        ("h", {"positive": "down"}, 1, True),
        ("deptho", {"standard_name": "sea_floor_depth_below_geoid"}, 1, True),
        ("depth", {}, 1, True),
        ("depth", {}, -1, False),
        ("snow_depth", {}, 1, False),
    ],
)
def test_depths_are_told_by_what_the_file_calls_them(tmp_path, name, attributes, sign, is_depth):
    variables = {name: (("y", "x"), sign * Z, {"units": "m", **attributes})}
    ground = heights(save_cf(tmp_path / "a.nc", variables))[0].ground
    assert (ground.positive_depths, ground.z_unit) == (is_depth, "m")


@pytest.mark.parametrize("format", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_a_field_without_coordinates_has_its_first_row_at_the_bottom(tmp_path, format):
    grid, report = heights(save_cf(tmp_path / "a.nc", {"z": (("y", "x"), Z, {})}, format), cell_size=(10,))
    assert (grid.z == Z).all() and (grid.y[0], grid.y[-1]) == (0, 200)
    assert "first row is the bottom" in report.warnings[0]


@pytest.mark.parametrize(
    "attributes", [{"units": "degC", "long_name": "North Atlantic SST"}, {"long_name": "long wave flux"}]
)
def test_a_field_is_not_taken_for_a_coordinate_by_its_words(tmp_path, attributes):
    assert (heights(save_cf(tmp_path / "a.nc", {"v": (("y", "x"), Z, attributes)}))[0].z == Z).all()


def test_stations_are_scattered_points(tmp_path):
    lon, lat, z = np.random.default_rng(1).uniform((10, 45, 100), (11, 46, 200), (30, 3)).T
    variables = {"lat": (("n",), lat, NORTH), "lon": (("n",), lon, EAST), "bed": (("n",), z, {"units": "m"})}
    survey, _ = heights(save_cf(tmp_path / "a.nc", variables))
    assert isinstance(survey, Survey) and survey.ground.geographic and survey.ground.z_unit == "m"
    assert (survey.x == lon).all() and (survey.y == lat).all() and (survey.z == z).all()


def test_plain_hdf5_is_placed_by_arrays_of_the_right_lengths(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["grid/elevation"] = Z.T
        file["grid/lon"] = np.linspace(10, 12, 25)
        file["grid/lat"] = np.linspace(45, 46, 21)
    grid, _ = heights(tmp_path / "a.h5")
    assert (grid.z == Z).all() and (grid.x[-1], grid.y[-1]) == (12, 46)


def test_the_64_bit_data_form_is_named(tmp_path):
    with pytest.raises(InputError, match="CDF-5"):
        heights(save_cf(tmp_path / "a.nc", {"z": (("y", "x"), Z, {})}, "NETCDF3_64BIT_DATA"))


def test_coordinates_out_of_order_are_refused(tmp_path):
    variables = {
        "x": (("x",), [0.0, 2, 1], {}),
        "y": (("y",), [0.0, 1], {}),
        "z": (("y", "x"), Z[:2, :3], {}),
    }
    with pytest.raises(InputError, match="x coordinates must all rise or all fall"):
        heights(save_cf(tmp_path / "a.nc", variables))
