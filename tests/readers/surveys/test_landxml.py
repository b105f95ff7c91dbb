import re

import numpy as np
import pyproj
import pytest

from plotterd.errors import InputError
from tests.readers.reading import heights, saved
from tests.readers.surveying import (
    FACES,
    LINE,
    POINTS,
    landxml,
    landxml_surface,
    north_first,
    read,
    segments,
    segments_along,
    xyz,
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_surface_keeps_its_faces_and_breaklines_with_north_second(tmp_path, encoding):
    ridge = POINTS[FACES[5]]
    text = landxml(landxml_surface(lines=[ridge, LINE], invisible=2))
    survey, report = read(tmp_path, "a.xml", text.encode(encoding))
    assert np.array_equal(xyz(survey), POINTS) and np.array_equal(survey.faces, FACES[2:])
    assert segments(survey) == segments_along(ridge) and not report.warnings


def test_without_faces_the_breaklines_add_their_vertices(tmp_path):
    points = "".join(
        f'<CgPoint name="{k}">{north_first([point])}</CgPoint>' for k, point in enumerate(POINTS)
    )
    line = (
        f"<PlanFeature><CoordGeom><IrregularLine><PntList3D>{north_first(LINE)}</PntList3D></IrregularLine>"
    )
    plan = f"<CgPoints>{points}</CgPoints><PlanFeatures>{line}</CoordGeom></PlanFeature></PlanFeatures>"
    for body in (plan, landxml_surface(faces=[], lines=[LINE])):
        survey, _ = read(tmp_path, "a.xml", landxml(body))
        assert np.array_equal(xyz(survey), [*POINTS, *LINE]) and survey.faces is None
        assert segments(survey) == segments_along(LINE)


def test_one_of_several_surfaces_is_chosen_aloud(tmp_path):
    text = landxml(landxml_surface() + landxml_surface(np.add(POINTS, (0, 0, 5)), name="Design, final"))
    assert "surfaces ground, Design, final" in read(tmp_path, "a.xml", text)[1].warnings[0]
    assert read(tmp_path, "a.xml", text, data_layer=("design", "final"))[0].z[0] == POINTS[0, 2] + 5


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ('<Units><Imperial linearUnit="USSurveyFoot"/></Units>', (None, "ft", "ft")),
        ('<Units><Imperial linearUnit="foot" elevationUnit="meter"/></Units>', (None, "ft", "m")),
        (
            '<Units><Metric linearUnit="meter"/></Units><CoordinateSystem epsgCode="32632"/>',
            ("EPSG:32632", "m", "m"),
        ),
        (
            '<Units><Imperial linearUnit="foot"/></Units><CoordinateSystem epsgCode="32632"/>',
            (None, "ft", "ft"),
        ),
    ],
)
def test_the_units_are_the_files_own(tmp_path, heading, expected):
    ground = read(tmp_path, "a.xml", landxml(heading + landxml_surface()))[0].ground
    assert (ground.crs, ground.xy_unit, ground.z_unit) == expected


def test_a_face_of_a_missing_point_is_named(tmp_path):
    with pytest.raises(InputError, match='names the point "7", which is not there'):
        read(tmp_path, "a.xml", landxml(landxml_surface().replace('id="7"', 'id="6"')))


@pytest.mark.parametrize("root", ["LandXML", "gpx"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_an_entity_never_reads_a_file(tmp_path, root, encoding):
    other = saved(tmp_path / "other.xml", landxml_surface())
    text = f'<!DOCTYPE {root} [<!ENTITY e SYSTEM "{other}">]><{root}>&e;</{root}>'
    with pytest.raises(InputError, match="declares XML entities"):
        read(tmp_path, "a.xml", text.encode(encoding))


def test_the_rockbed_survey_lies_in_its_systems_area_of_use(real_data):
    path = real_data / "M3_Rockbed_survey.mm.xml"
    survey, report = heights(path)
    written = np.loadtxt(re.findall(r"<P id[^>]*>([^<]*)", path.read_text("latin-1")))
    assert np.array_equal(xyz(survey), written[:, [1, 0, 2]]) and len(survey.faces) == 3244
    to_degrees = pyproj.Transformer.from_crs(survey.ground.crs, 4326, always_xy=True)
    longitude, latitude = to_degrees.transform(survey.x[0], survey.y[0])
    west, south, east, north = pyproj.CRS(3875).area_of_use.bounds
    assert west - 0.5 < longitude < east + 0.5 and south < latitude < north and not report.warnings
