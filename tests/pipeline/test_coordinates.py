"""Where things fall on the sheet, judged by pyproj: the cases of placement, --crs and the graticule."""

import json

import numpy as np
import pyproj
import pytest
import shapely
from rasterio import Affine

from plotterd.errors import InputError
from plotterd.layers.frame.ticks import axis_ticks
from plotterd.layers.graticule.lines import graticule_lines
from plotterd.layers.legend.caption import caption_for
from plotterd.paths import inverse, transform_points
from plotterd.readers.rasters import piecewise
from tests.readers.rasters.netcdf_files import EAST, NORTH, lopsided, save_cf
from tests.readers.rasters.test_pictures import packed, save_picture
from tests.readers.reading import save_raster, saved, zipped
from tests.terrain import placing

EASTS, NORTHS = np.linspace(0, 1, 41), np.linspace(0, 1, 31)
Z = lopsided(*np.meshgrid(EASTS, NORTHS))
MARS = "+proj=longlat +R=3396190"


def mapped(data, **options):
    """Only the summit's ring and one long line are drawn, unless other levels are asked for."""
    return placing.mapped(data, **({"levels": "125,310", "refine": False} | options))


def summit(drawn):
    """In the map's coordinates."""
    return np.array(drawn.terrain.data_lines()[310].bounds().centre)


def summit_in_frame(drawn):
    frame = drawn.terrain.placement.frame
    return (np.array(drawn.terrain.lines[310].bounds().centre) - frame[:2]) / frame.size


def lettering(drawn, axis):
    return [tick.text for tick in axis_ticks(drawn.terrain.placement, axis)]


def cf_grid(path, x, y, x_attributes=EAST, y_attributes=NORTH, z=Z, transposed=False, **more):
    field = (("x", "y"), z.T, {}) if transposed else (("y", "x"), z, {})
    axes = {"x": (("x",), x, x_attributes), "y": (("y",), y, y_attributes)}
    return save_cf(path, axes | {"z": field} | more)


def raster_about(path, crs, lon, lat, side_deg=0.03):
    """The lopsided hill, upright on the globe about a place, sampled on the axes of a projection."""
    degrees = MARS if crs == MARS else 4326
    forward = pyproj.Transformer.from_crs(degrees, crs, always_xy=True)
    widening = 1 / np.cos(np.radians(lat))
    corners = (
        lon + side_deg * widening * np.array([-0.5, 0.5, 0.5, -0.5]),
        lat + side_deg * np.array([-0.5, -0.5, 0.5, 0.5]),
    )
    xs, ys = forward.transform(*corners)
    x, y = np.linspace(min(xs), max(xs), 60), np.linspace(max(ys), min(ys), 60)
    lons, lats = forward.transform(*np.meshgrid(x, y), direction="INVERSE")
    z = lopsided((lons - lon) / widening / side_deg + 0.5, (lats - lat) / side_deg + 0.5)
    dx, dy = x[1] - x[0], y[1] - y[0]
    name = crs if isinstance(crs, str) else f"EPSG:{crs}"
    return save_raster(path, z, transform=Affine(dx, 0, x[0] - dx / 2, 0, dy, y[0] - dy / 2), crs=name)


@pytest.mark.parametrize(
    ("x", "y", "attributes", "expected"),
    [
        (5e5 + 490 * EASTS, 5_200_000 + 390 * NORTHS, ({}, {}), (500_368, 5_200_312)),
        (10 + 2 * EASTS, 45 + NORTHS, (EAST, NORTH), (11.5, 45.8)),
        (300 + 98 * EASTS, 500 + 78 * NORTHS, ({"units": "km"},) * 2, (373.5, 562.4)),
        ((359 + 2 * EASTS) % 360 - 180, 45 + NORTHS, (EAST, NORTH), (180.5, 45.8)),
        ((359 + 2 * EASTS) % 360, 45 + NORTHS, (EAST, NORTH), (0.5, 45.8)),
    ],
    ids=["plain", "degrees", "km", "across 180", "across 0"],
)
@pytest.mark.parametrize("turned", [False, True])
def test_a_netcdf_summit_is_three_quarters_east_and_four_fifths_north(
    tmp_path, x, y, attributes, expected, turned
):
    rows = slice(None, None, -1 if turned else 1)
    drawn, _ = mapped(cf_grid(tmp_path / "a.nc", x, y[rows], *attributes, Z[rows], transposed=turned))
    assert summit(drawn) == pytest.approx(expected, abs=0.01 * np.ptp(y))
    assert summit_in_frame(drawn) == pytest.approx((0.75, 0.8), abs=0.01)


def test_a_section_is_stretched_with_depth_downwards_and_both_axes_named(tmp_path):
    drawn, _ = mapped(
        cf_grid(tmp_path / "a.nc", 10 + 2 * EASTS, 2000 * NORTHS, EAST, {"units": "m", "positive": "down"})
    )
    placement = drawn.terrain.placement
    assert summit(drawn) == pytest.approx((11.5, 1600), rel=0.01)
    assert summit_in_frame(drawn) == pytest.approx((0.75, 0.2), abs=0.01)
    assert placement.is_stretched and placement.frame_text.axis_names == ("longitude (°E)", "y (m)")
    assert (lettering(drawn, 1)[0], lettering(drawn, 1)[-1], lettering(drawn, 0)[0]) == ("2000", "0", "10.0")
    assert shapely.is_ccw(shapely.LinearRing(drawn.terrain.lines[310][0]))  # higher ground is on the left


def test_a_rotated_pole_is_lettered_in_plain_numbers_under_a_true_graticule(tmp_path):
    pole = {
        "grid_mapping_name": "rotated_latitude_longitude",
        "grid_north_pole_latitude": 39.25,
        "grid_north_pole_longitude": -162.0,
    }
    degrees = {"units": "degrees"}
    drawn, _ = mapped(
        cf_grid(tmp_path / "a.nc", 10 * EASTS - 5, 8 * NORTHS - 4, degrees, degrees, rp=((), 0, pole))
    )
    assert "°" not in "".join(lettering(drawn, 0) + lettering(drawn, 1))
    assert {"50°N", "20°E"} <= {line.text for line in graticule_lines(drawn.terrain.placement, 0.01)}
    assert "graticule" in " ".join(layer.name for layer in drawn.drawing.layers)


PLACES = {
    "Krovak, south and west": (5513, 24.5, 48.5),
    "Lo, west and south": (2053, 29.1, -26.0),
    "Gauss-Krüger, north first": (31467, 9.2, 50.0),
    "plate carrée": (4087, 10.0, 60.0),
    "Web Mercator": (3857, 10.0, 60.0),
    "Mercator": (3395, 10.0, -55.0),
    "polar, far out": (3413, -45.0, 50.0),
    "equal-area cylinder": (6933, 10.0, 65.0),
    "feet": (2263, -74.0, 40.7),
    "Mars": (MARS, 137.5, -40.0),
}


@pytest.mark.parametrize("place", PLACES)
def test_north_is_up_and_the_scale_is_true_in_any_system(tmp_path, place):
    crs, lon, lat = PLACES[place]
    drawn, report = mapped(raster_about(tmp_path / "a.tif", crs, lon, lat))
    placement = drawn.terrain.placement
    assert summit_in_frame(drawn) == pytest.approx((0.75, 0.8), abs=0.02) and not report.warnings
    places = np.add(placement.frame.centre, [(0, 0), (50, 0), (0, 50)])
    degrees = pyproj.CRS(MARS if crs == MARS else 4326)
    back = pyproj.Transformer.from_crs(crs, degrees, always_xy=True)
    lons, lats = back.transform(*transform_points(places, inverse(placement.to_paper)).T)
    bearings, _, metres = degrees.get_geod().inv(lons[[0, 0]], lats[[0, 0]], lons[1:], lats[1:])
    assert bearings == pytest.approx([90, 0], abs=1)
    assert metres == pytest.approx(0.05 * placement.scale.x, rel=0.002)


def test_a_survey_in_southings_and_westings_is_drawn_north_up_whichever_comes_first(tmp_path):
    east, north = np.random.default_rng(0).random((2, 900))
    columns = {"south": 1_041_000 - 1000 * north, "west": 744_000 - 1000 * east}
    for order in (("south", "west"), ("west", "south")):
        np.savetxt(
            tmp_path / "a.txt", np.column_stack([*map(columns.get, order), lopsided(east, north)]), "%.2f"
        )
        drawn, _ = mapped(tmp_path / "a.txt", data_crs="EPSG:5513")
        assert summit_in_frame(drawn) == pytest.approx((0.75, 0.8), abs=0.03)
        assert summit(drawn) == pytest.approx((1_040_200, 743_250), abs=25)
        assert shapely.is_ccw(shapely.LinearRing(drawn.terrain.lines[310][0]))


def test_the_sheet_claims_no_scale_and_no_north_that_it_lacks(tmp_path):
    drawn, report = mapped(raster_about(tmp_path / "a.tif", "ESRI:54008", 100.0, 55.0))  # sinusoidal: sheared
    assert "no scale bar" in report.warnings[0]
    assert "Scale" not in caption_for(drawn.terrain.levels, drawn.terrain.placement)
    drawn, report = mapped(raster_about(tmp_path / "a.tif", 3031, 90.0, -75.0))
    assert any(
        "North is not at the top: at the centre it lies 90° to the right" in note for note in report.notes
    )
    assert "graticule" in " ".join(layer.name for layer in drawn.drawing.layers)


def globe(path, first):
    """Level 0 runs along 40 N + 10 sin(longitude)."""
    lon, lat = first + np.arange(0.0, 360, 2), np.arange(-90.0, 91, 2)
    return cf_grid(path, lon, lat, z=lat[:, None] - 40 - 10 * np.sin(np.radians(lon)))


def box_ring(west, east):
    return [[west, 20], [east, 20], [east, 60], [west, 60], [west, 20]]


WINDOWS = {
    "crop over Greenwich": ({"crop": "-10,20,30,60"}, -10, 30),
    "crop in the west": ({"crop": "-120,20,-70,60"}, -120, -70),
    "crop past 180": ({"crop": "170,20,200,60"}, 170, 200),
    "crop falling over 180": ({"crop": "170,20,-160,60"}, 170, 200),
    "crop of it all": ({"crop": "-180,20,180,60"}, -180, 180),
    "boundary over Greenwich": ({"boundary": [box_ring(-10, 30)]}, -10, 30),
    "boundary jumping at 180": ({"boundary": [box_ring(170, -160)]}, 170, 200),
    "boundary cut at 180": ({"boundary": [box_ring(170, 180), box_ring(-180, -160)]}, 170, 200),
}


@pytest.mark.parametrize(("first", "windowed"), [(0, False), (-179, False), (21, True)])
@pytest.mark.parametrize("window", WINDOWS)
def test_longitude_is_periodic(tmp_path, monkeypatch, window, first, windowed):
    monkeypatch.setattr(piecewise, "WINDOWED_FROM_CELLS", 100 if windowed else 10**6)
    options, west, east = WINDOWS[window]
    if "boundary" in options:
        region = {"type": "MultiPolygon", "coordinates": [[ring] for ring in options["boundary"]]}
        options = {"boundary": saved(tmp_path / "a.geojson", json.dumps(region))}
    drawn, _ = mapped(globe(tmp_path / "a.nc", first), levels="0", plain=True, **options)
    (line,) = drawn.terrain.data_lines()[0]
    assert (line[:, 0].min(), line[:, 0].max()) == pytest.approx((west, east))
    assert line[:, 1] == pytest.approx(40 + 10 * np.sin(np.radians(line[:, 0])), abs=0.02)


def test_a_region_and_points_go_round_to_meet_the_crop(tmp_path):
    lon, lat = np.meshgrid(250 + 2 * EASTS, 45 + NORTHS)
    np.savetxt(
        tmp_path / "a.csv",
        np.dstack([lon, lat, Z]).reshape(-1, 3),
        "%.4f",
        ",",
        header="lon,lat,z",
        comments="",
    )
    for layout in ("auto", "points"):
        drawn, _ = mapped(tmp_path / "a.csv", layout=layout, crop="-109,45.5,-108,46")
        assert summit(drawn) == pytest.approx((-108.5, 45.8), abs=0.01)


@pytest.mark.parametrize("crs", ["EPSG:3413", "ESRI:54009", "EPSG:3832", "+proj=ortho +lat_0=80 +lon_0=0"])
def test_a_globe_is_projected_without_a_seam(tmp_path, crs):
    drawn, _ = mapped(globe(tmp_path / "a.nc", 0), levels="0", plain=True, crs=crs)
    line = max(drawn.terrain.data_lines()[0], key=len)
    lon, lat = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(*line.T)
    assert lat == pytest.approx(40 + 10 * np.sin(np.radians(lon)), abs=0.1)
    assert np.ptp(np.unwrap(lon, period=360)) > 355


@pytest.mark.parametrize(
    ("own", "new"), [(4326, 32632), (32632, 4326), (32632, 3035), (5513, 32633), (3857, 5513)]
)
@pytest.mark.parametrize("as_points", [False, True])
def test_crs_moves_grids_and_surveys_where_pyproj_does(tmp_path, own, new, as_points):
    path = raster_about(tmp_path / "a.tif", own, 13.0, 49.8)
    options = {"method": "linear"} if as_points else {}
    before = summit(mapped(path, plain=True, **options)[0])
    drawn, _ = mapped(path, crs=str(new), plain=True, **options)
    back = pyproj.Transformer.from_crs(new, own, always_xy=True).transform(*summit(drawn))
    assert back == pytest.approx(before, abs=1e-4 if own == 4326 else 8)
    assert drawn.terrain.placement.ground.crs == f"EPSG:{new}"


@pytest.mark.parametrize("crs", ["utm", "EPSG:3035"])
def test_the_graticule_runs_along_its_own_degrees(tmp_path, crs):
    drawn, _ = mapped(cf_grid(tmp_path / "a.nc", 6 + 6 * EASTS, 44 + 4 * NORTHS), crs=crs)
    placement = drawn.terrain.placement
    back = pyproj.Transformer.from_crs(32632 if crs == "utm" else crs, 4326, always_xy=True)
    lines = graticule_lines(placement, 0.01)
    assert {"8°E", "10°E", "46°N"} <= {line.text for line in lines}
    for line in lines:
        degrees = back.transform(*transform_points(line.paths.points, inverse(placement.to_paper)).T)
        assert degrees[line.axis] == pytest.approx(float(line.text[:-2]), abs=1e-4)
    without, _ = mapped(tmp_path / "a.nc", crs=crs, graticule=False)
    assert drawn.drawing.paths().lengths().sum() > without.drawing.paths().lengths().sum() + 1000


def test_with_crs_a_crop_or_a_boundary_is_in_that_system_or_else_in_the_data_s(tmp_path):
    path = cf_grid(tmp_path / "a.nc", 8 + 2 * EASTS, 45 + NORTHS)
    in_utm = (520_000, 5_050_000, 560_000, 5_085_000)
    corners = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform_bounds(9.2, 45.6, 9.8, 45.95)
    for typed, expected in ((in_utm, in_utm), ((9.2, 45.6, 9.8, 45.95), corners)):
        np.savetxt(tmp_path / "fence.txt", shapely.box(*typed).exterior.coords, "%.3f")
        for options in ({"crop": ",".join(map(str, typed))}, {"boundary": tmp_path / "fence.txt"}):
            drawn, _ = mapped(path, crs="EPSG:32632", plain=True, **options)
            assert drawn.terrain.placement.window == pytest.approx(expected, abs=5)


def test_data_crs_serves_data_that_names_none(tmp_path):
    path = cf_grid(tmp_path / "a.nc", 5e5 + 4000 * EASTS, 52e5 + 3000 * NORTHS, {}, {})
    with pytest.raises(InputError, match="Name it with --data-crs"):
        mapped(path, crs="4326")
    expected = pyproj.Transformer.from_crs(32632, 4326, always_xy=True).transform(503_000, 5_202_400)
    assert summit(mapped(path, crs="4326", data_crs="epsg:32632")[0]) == pytest.approx(expected, abs=3e-4)
    placed = raster_about(tmp_path / "a.tif", 32632, 9.0, 47.0)
    assert "--data-crs was not used" in mapped(placed, data_crs="32633")[1].warnings[0]
    for code in ("EPSG:1", "EPSG:5773", "EPSG:4978", "+proj=none"):
        with pytest.raises(InputError, match="is not a known system of x and y"):
            mapped(placed, crs=code)


def test_a_web_tile_is_lettered_and_cropped_in_degrees(tmp_path):
    z = lopsided(*np.meshgrid(np.linspace(0, 1, 64), np.linspace(1, 0, 64)))
    path = save_picture(tmp_path / "10_552_343.png", packed(z, "terrarium"))
    drawn, _ = mapped(path, crop="14.2,50.85,14.4,50.95")
    placement = drawn.terrain.placement
    forward = pyproj.Transformer.from_crs(4326, 3857, always_xy=True)
    assert placement.window == pytest.approx(forward.transform_bounds(14.2, 50.85, 14.4, 50.95))
    tick = next(tick for tick in axis_ticks(placement, 1) if tick.text == "50°54'N")
    assert tick.at_mm == pytest.approx(
        transform_points([forward.transform(14.3, 50.9)], placement.to_paper)[0, 1]
    )


def test_adjoining_tiles_give_the_lines_of_the_whole(tmp_path):
    def cut(name, columns):
        transform = Affine(10, 0, 5e5 + 10 * columns.start, 0, -10, 52e5)
        return save_raster(tmp_path / name, Z[::-1, columns], transform=transform, crs="EPSG:32632")

    whole, _ = mapped(cut("whole.tif", slice(0, 41)), levels="150,310", refine=True)
    files = [
        zipped(tmp_path / "hill_west.zip", cut("a.tif", slice(0, 30))),
        cut("hill_east.tif", slice(30, 41)),
    ]
    drawn, _ = mapped(files, levels="150,310", refine=True)
    assert drawn.title == "hill"
    for level, lines in whole.terrain.lines.items():
        assert (drawn.terrain.lines[level].points == lines.points).all()
