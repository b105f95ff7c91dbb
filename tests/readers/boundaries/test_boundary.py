import json

import pytest
import shapely

from plotterd.errors import InputError, Report
from plotterd.heights import Ground
from plotterd.readers.boundaries.boundary import read_boundary
from tests.readers.reading import saved

FIELD, POND, PLOT = shapely.box(0, 0, 10, 10), shapely.box(2, 2, 5, 6), shapely.box(20, 0, 25, 5)
ISLET = shapely.box(3, 3, 4, 4)


def read(path, content, feature=None, crs=None):
    return read_boundary(saved(path, content), feature, Report(), ground=Ground(crs=crs))


def collection(**regions):
    features = [
        {"type": "Feature", "properties": {"name": name, "no": k}, "geometry": region.__geo_interface__}
        for k, (name, region) in enumerate(regions.items())
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def vertex_lines(area):
    return "".join(f"{x},{y}\n" for x, y in area.exterior.coords)


@pytest.mark.parametrize("feature", ["name=Field", "field", "no=0"])
def test_a_feature_is_picked_by_a_property_and_keeps_its_hole(tmp_path, feature):
    assert read(tmp_path / "a.geojson", collection(Field=FIELD - POND, Plot=PLOT), feature).equals(
        FIELD - POND
    )


def test_without_a_pick_all_features_count(tmp_path):
    assert read(tmp_path / "a.json", collection(a=FIELD, b=PLOT, c=POND)).equals(FIELD | PLOT)


def test_a_misspelt_feature_gets_the_nearest_names(tmp_path):
    with pytest.raises(InputError, match=r'no feature "Feild"\. It has name=Field'):
        read(tmp_path / "a.geojson", collection(Field=FIELD, Plot=PLOT), "Feild")


def test_degrees_are_projected_into_the_data(tmp_path):
    region = read(tmp_path / "a.geojson", collection(a=shapely.box(9, 0, 10, 1)), crs="EPSG:32632")
    assert region.bounds[:2] == pytest.approx((500_000, 0), abs=1e-3)  # the zone's origin


@pytest.mark.parametrize(
    "text", ["0 0\n10 0\n10 4.5\n", "id;north;east\n1;0;0\n2;0;10\n3;4,5;10\n", "1,0,0\n2,10,0\n3,10,4.5\n"]
)
def test_a_table_of_vertices_keeps_their_order(tmp_path, text):
    assert read(tmp_path / "a.csv", text).exterior.coords[:] == [(0, 0), (10, 0), (10, 4.5), (0, 0)]


@pytest.mark.parametrize(("name", "heading"), [("a.csv", ""), ("a.bln", '5,0 "ring"\n')])
def test_closed_rings_in_a_table_are_parts_and_holes(tmp_path, name, heading):
    text = "".join(heading + vertex_lines(area) for area in (POND, FIELD, PLOT, ISLET))
    assert read(tmp_path / name, text).equals((FIELD - POND) | PLOT | ISLET)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.csv", "0,0\n4,4\n4,0\n0,4\n", "crosses itself at 2, 2"),
        ("a.csv", "0,0\n1,1\n3,3\n", "lie on one line"),
        ("a.csv", "0,0\n1,5\n", "at least three"),
        ("a.csv", "x,y\n0,0\n4,\n4,4\n", 'row 2 of the numbers has no value in column 2, "y"'),
        ("a.bln", "5,0\n0,0\n4,0\n", "5 vertices is announced"),
        ("a.json", '{"type": "Point", "coordinates": [1, 2]}', "has no polygon"),
        ("a.json", '{"type":\n', "line 2: is not valid JSON"),
        ("a.kml", "<kml/>", "Convert it to GeoJSON"),
    ],
)
def test_a_bad_boundary_gets_its_cause(tmp_path, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path / name, text)
