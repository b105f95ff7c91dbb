"""Angles, hemispheres and the order of the axes, in the forms that instruments and surveyors write."""

import numpy as np
import pyproj
import pytest

from plotterd.errors import InputError
from tests.readers.resavings import workbook
from tests.readers.surveying import read, xyz

RNG = np.random.default_rng(2)
LON = -(70 * 3600 + RNG.integers(0, 90_000, 120) / 100) / 3600
LAT = -(33 * 3600 + RNG.integers(0, 90_000, 120) / 100) / 3600
DEPTH = RNG.uniform(5, 40, 120).round(1)
OFFSETS = RNG.uniform(0, 500, (120, 3)).round(2)


def spelled(form, degrees, letter):
    whole, seconds = divmod(round(abs(degrees) * 3600, 2), 3600)
    parts = {
        "d": int(whole),
        "m": int(seconds // 60),
        "s": f"{seconds % 60:.2f}",
        "mm": f"{seconds / 60:09.6f}",
    }
    return form.format(dd=f"{abs(degrees):.8f}", H=letter, **parts)


def soundings(heading, row, form):
    lines = [
        row.format(lat=spelled(form, lat, "S"), lon=spelled(form, lon, "W"), z=z, k=k + 1)
        for k, (lon, lat, z) in enumerate(zip(LON, LAT, DEPTH, strict=True))
    ]
    return "\n".join([heading, *lines] if heading else lines) + "\n"


def assert_is_off_chile(survey):
    np.testing.assert_allclose(xyz(survey), np.column_stack([LON, LAT, DEPTH]), atol=1e-7, rtol=0)
    assert survey.ground.geographic


@pytest.mark.parametrize("heading", ["", "Depth (m),Lat,Lon"])
@pytest.mark.parametrize(
    "form",
    [
        "{dd}{H}",
        "{H} {dd}",
        "{dd}° {H}",
        "{d}° {m}' {s}\"{H}",
        "{d}\u00ba{m}\u2032{s}\u2033 {H}",
        '"{d}°{m}\'{s}""{H}"',
        "{d}°{m}'{s}''{H}",
        "{H}{d}° {mm}'",
        "{H}{d} {mm}",
        "{d} {m} {s} {H}",
        "{d}:{m}:{s}{H}",
        "{d}-{m}-{s}{H}",
        "{d}d{m}m{s}s{H}",
        "{dd},{H}",
        "{H},{dd}",
        "{d}{mm},{H}",
    ],
)
def test_a_position_with_its_hemisphere_needs_no_heading(tmp_path, heading, form):
    if "," in form:
        heading = heading.replace("Lat,Lon", "Lat,N/S,Lon,E/W" if form.endswith("{H}") else "NS,Lat,EW,Lon")
    survey, report = read(tmp_path, "a.csv", soundings(heading, "{z},{lat},{lon}", form))
    assert_is_off_chile(survey)
    assert survey.ground.positive_depths == bool(heading) and not report.warnings


@pytest.mark.parametrize(
    ("heading", "row", "form"),
    [
        ("lat,lon,depth", "{lat},{lon},{z}", "-{d}° {m}' {s}\""),
        ("lat,lon,depth", "{lat},{lon},{z}", "-{d}:{m}:{s}"),
        ("lat;lon;depth", "{lat};{lon};{z}", "-{d} {m} {s}"),
        ("lat lon depth", "{lat} {lon} {z}", "{d}° {m}' {s}\"{H}"),
        ("", "{k} {lat} {lon} {z}", "{d} {m} {s} {H}"),
        ("", "{k} {lat} {lon} {z}", "{H} {dd}"),
        ("", "{lat},{lon},S,W,{z}", "{dd}"),
        ("lat,lon,hemisphere,depth", "{lat},{lon},SW,{z}", "{dd}"),
        ("lat,lon,depth", "{lat} South,{lon} west,{z}", "{dd}"),
        ("lat,lon,depth", "{lat},{lon},{z}", "{d}{mm}{H}"),
        ("X,Y,Z", "{lat},{lon},{z}", "{dd}{H}"),
        ("Latitude (S),Longitude (°W),depth", "{lat},{lon},{z}", "{dd}"),
        ("lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec,depth", "{lat},{lon},{z}", "-{d},{m},{s}"),
        ("time,lat,lon,code,depth", "10:00:30,{lat},{lon},E,{z}", "-{dd}"),
    ],
)
def test_other_ways_to_write_a_position(tmp_path, heading, row, form):
    assert_is_off_chile(read(tmp_path, "a.csv", soundings(heading, row, form))[0])


def test_seconds_survive_a_workbook_and_a_decimal_comma(tmp_path):
    text = soundings("lat;lon;depth", "{lat};{lon};{z}", "{d}° {m}' {s}\" {H}")
    assert_is_off_chile(read(tmp_path, "a.csv", text.replace(".", ",").encode("cp1252"))[0])
    assert_is_off_chile(
        read(tmp_path, "a.xlsx", workbook([line.split(";") for line in text.splitlines()]))[0]
    )


def test_impossible_minutes_are_named(tmp_path):
    with pytest.raises(InputError, match=r"line 122: .* is not a number"):
        read(
            tmp_path,
            "a.csv",
            soundings("lat,lon,z", "{lat},{lon},{z}", "{d}°{mm}'{H}") + "33°75'S,70°1'W,3\n",
        )


@pytest.mark.parametrize(("middle", "start"), [(180, -180), (0, 0)])
@pytest.mark.parametrize("is_lattice", [False, True])
def test_points_across_the_end_of_the_longitudes_stay_together(tmp_path, middle, start, is_lattice):
    offsets = np.mgrid[-1:1:9j, 0:1:5j].reshape(2, -1).T if is_lattice else OFFSETS[:, :2] / 250 - 1
    rows = "".join(f"{(middle + x - start) % 360 + start},{y},{100 * x}\n" for x, y in offsets)
    data, _ = read(tmp_path, "a.csv", "lon,lat,z\n" + rows)
    np.testing.assert_allclose(data.z, np.broadcast_to(100 * (data.x - middle), data.z.shape), atol=1e-9)


def test_unnamed_degrees_across_180_are_recognised(tmp_path):
    rows = "".join(f"{(359 + x / 251) % 360 - 180},{y / 499 - 17},{z}\n" for x, y, z in OFFSETS)
    survey, _ = read(tmp_path, "a.csv", "x,y,z\n" + rows)
    assert survey.ground.geographic and 179 < survey.x.min() < survey.x.max() < 181


@pytest.mark.parametrize(("other", "sign"), [("E", -1), ("W", 1)])
def test_the_letter_o_is_whichever_hemisphere_is_left(tmp_path, other, sign):
    text = f"lat,NS,lon,EW,z\n45.1,N,0.2,O,1\n45.2,N,0.1,{other},2\n45.4,N,0.3,O,3\n"
    assert (read(tmp_path, "a.csv", text)[0].x * sign).tolist() == [0.2, -0.1, 0.3]


def test_a_points_name_is_no_latitude(tmp_path):
    points, text = site(*SITES["UTM in Berlin"], "", "N{k}.1,{e},{n},{z}")
    assert np.array_equal(xyz(read(tmp_path, "a.csv", text)[0]), points)


def test_points_right_round_the_globe_are_left_as_they_are(tmp_path):
    x = OFFSETS[:, 0] * 0.72 - 180
    survey, _ = read(tmp_path, "a.csv", "lon,lat,z\n" + "".join(f"{a},{a / 3},1\n" for a in x))
    assert np.array_equal(survey.x, x)


def site(epsg, longitude, latitude, heading, row):
    east, north = pyproj.Transformer.from_crs(4326, epsg, always_xy=True).transform(longitude, latitude)
    points = np.add(OFFSETS, (east, north, 100)).round(2)
    lines = [row.format(e=e, n=n, z=z, k=k + 1) for k, (e, n, z) in enumerate(points)]
    return points, "\n".join([heading, *lines] if heading else lines)


SITES = {
    "UTM in Berlin": (32633, 13.4, 52.5),
    "UTM in Sydney": (32756, 151.2, -33.9),
    "UTM in Manila": (32651, 121.0, 14.6),
    "Gauss-Krueger in Munich": (31468, 11.6, 48.1),
    "Gauss-Krueger in Wuhan": (4526, 114.3, 30.6),
    "Poland's 2000 in Warsaw": (2178, 21.0, 52.2),
    "feet in Seattle": (2285, -122.3, 47.6),
    "feet in Los Angeles": (2229, -118.2, 34.1),
    "feet in Austin": (2277, -97.7, 30.3),
    "Britain's grid in Leeds": (27700, -1.5, 53.8),
}


@pytest.mark.parametrize("place", SITES)
@pytest.mark.parametrize(("heading", "row"), [("", "{k},{n},{e},{z},GS"), ("X,Y,H", "{n},{e},{z}")])
def test_north_first_is_never_mirrored_in_silence(tmp_path, place, heading, row):
    points, text = site(*SITES[place], heading, row)
    survey, report = read(tmp_path, "a.csv", text)
    if not np.array_equal(xyz(survey), points):
        assert place not in ("UTM in Berlin", "UTM in Sydney", "Gauss-Krueger in Wuhan")
        columns = tuple(report.warnings[0].partition("mirrored: give --columns ")[2][:5].split(","))
        survey, report = read(tmp_path, "a.csv", text, columns=columns)
        assert np.array_equal(xyz(survey), points) and not report.warnings


@pytest.mark.parametrize("place", SITES)
@pytest.mark.parametrize(
    ("heading", "row"), [("", "{e} {n} {z}"), ("x,y,z", "{e},{n},{z}"), ("N,E,H", "{n},{e},{z}")]
)
def test_east_is_east_where_nothing_speaks_against_it(tmp_path, place, heading, row):
    points, text = site(*SITES[place], heading, row)
    assert np.array_equal(xyz(read(tmp_path, "a.csv", text)[0]), points)


def test_westings_and_southings_are_turned_to_east_and_north(tmp_path):
    points, text = site(2053, 29.1, -26.0, "Southing,Westing,Height", "{n},{e},{z}")
    assert np.array_equal(xyz(read(tmp_path, "a.csv", text)[0]), points * (-1, -1, 1))
    survey, _ = read(tmp_path, "a.csv", text, data_crs="EPSG:2053")
    assert np.array_equal(xyz(survey), points) and survey.ground.axis_directions == ("west", "south")


def test_a_stated_system_in_degrees_is_kept(tmp_path):
    survey, _ = read(tmp_path, "a.csv", "x,y,z\n1,40,1\n5,42,2\n3,47,3\n", data_crs="EPSG:4258")
    assert survey.ground.geographic and survey.ground.crs == "EPSG:4258"


def test_a_utm_hemisphere_is_no_sign(tmp_path):
    points, text = site(*SITES["UTM in Sydney"], "easting,northing,hemisphere,z", "{e},{n},S,{z}")
    assert np.array_equal(xyz(read(tmp_path, "a.csv", text)[0]), points)


def test_an_x_that_can_only_be_the_latitude_is_north(tmp_path):
    rows = "".join(f"{-lat},{lon - 50},{z}\n" for lon, lat, z in zip(LON, LAT, DEPTH, strict=True))
    survey, _ = read(tmp_path, "a.csv", "X,Y,Z\n" + rows)
    assert np.array_equal(survey.y, -LAT) and survey.ground.geographic
