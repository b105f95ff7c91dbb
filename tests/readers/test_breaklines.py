import numpy as np
import pyproj
import pytest

from plotterd.errors import InputError, Report
from plotterd.heights import Ground, Survey
from plotterd.readers.breaklines import read_breaklines, with_breaklines
from tests.readers.reading import saved
from tests.readers.surveying import (
    LINE,
    POINTS,
    dxf,
    geojson,
    landxml,
    landxml_surface,
    segments,
    segments_along,
    shapefile_parts,
    xyz,
)

SURVEY = Survey(*POINTS.T, Ground(unit_m=1.0, z_unit="m", crs="EPSG:32632", xy_unit="m"))
LINES = (LINE, POINTS[:3])


def rows(pattern, between=""):
    return between.join(
        "".join(
            pattern.format(x=x, y=y, z=z, n=n + 1, k=3 * n + k + 1) + "\n" for k, (x, y, z) in enumerate(line)
        )
        for n, line in enumerate(LINES)
    )


def dealt_in_turn():
    lines = rows("{x},{y},{z},B{n}").splitlines()
    return "\n".join(["x,y,z,code", *(lines[k] for k in (0, 3, 1, 4, 2, 5))])


def add_lines(writer):
    writer.linez([line.tolist() for line in LINES])
    writer.record("banks")


FILES = {
    "blank rows.xyz": lambda: rows("{x} {y} {z}", "\n"),
    "empty rows.csv": lambda: "x,y,z\n" + rows("{x},{y},{z}", ",,\n"),
    "gmt.txt": lambda: "> top\n" + rows("{x} {y} {z}", "> toe\n"),
    "named.csv": lambda: "line,northing,easting,elevation\n" + rows("bank {n},{y},{x},{z}"),
    "numbered.csv": lambda: rows("{n},{x},{y},{z}"),
    "pnezd.csv": lambda: rows("{k},{y},{x},{z},TOB{n}"),
    "in turn.csv": dealt_in_turn,
    "surfer.bln": lambda: "3\n" + rows("{x},{y},{z}", "3\n"),
    "a.geojson": lambda: geojson(("Point", POINTS[9]), ("MultiLineString", LINES)),
    "a.xml": lambda: landxml(landxml_surface(lines=LINES)),
    "a.shp": lambda: shapefile_parts(add_lines)["shp"],
    "a.dxf": lambda: dxf(lambda space: [space.add_polyline3d(line) for line in LINES]),
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_lines(tmp_path, name):
    report = Report()
    lines = read_breaklines(saved(tmp_path / name, FILES[name]()), SURVEY, report)
    assert segments(lines) == segments_along(*LINES) and len(lines.z) == 6 and not report.warnings


def test_a_vertex_on_a_surveyed_point_is_that_point(tmp_path):
    survey = with_breaklines(SURVEY, saved(tmp_path / "a.xyz", FILES["blank rows.xyz"]()), Report())
    assert np.array_equal(xyz(survey), [*POINTS, *LINE]) and segments(survey) == segments_along(*LINES)
    assert survey.data_points == 30


def test_lines_in_degrees_and_feet_come_into_the_surveys_system(tmp_path):
    degrees = pyproj.Transformer.from_crs(32632, 4326).transform(LINE[:, 0], LINE[:, 1])
    text = "lat,lon,elev_ft\n" + "".join(
        f"{a},{b},{z}\n" for a, b, z in zip(*degrees, LINE[:, 2] / 0.3048, strict=True)
    )
    lines = read_breaklines(saved(tmp_path / "a.csv", text), SURVEY, Report())
    np.testing.assert_allclose(xyz(lines), LINE, atol=1e-4, rtol=0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (geojson(("MultiPoint", POINTS)), "has no line with heights"),
        (geojson(("LineString", LINE[:, :2])), "has no heights"),
        ("x,y,z\n1.5,2,3\n4,5.5,6\n", "far from the survey"),
    ],
    ids=range(3),
)
def test_useless_lines_get_their_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_breaklines(saved(tmp_path / "lines", text), SURVEY, Report())
