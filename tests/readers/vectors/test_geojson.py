import json

import numpy as np
import pytest

from plotterd.errors import InputError
from tests.readers.surveying import LINE, POINTS, geojson, read, segments, segments_along, xyz


def test_points_and_lines_keep_their_z_and_their_system(tmp_path):
    text = geojson(("Point", POINTS[0]), ("MultiPoint", POINTS[1:]), ("MultiLineString", [LINE]))
    survey, report = read(tmp_path, "a.geojson", text)
    assert np.array_equal(xyz(survey), [*POINTS, *LINE]) and segments(survey) == segments_along(LINE)
    assert (survey.ground.crs, survey.ground.xy_unit) == ("EPSG:32632", "m") and not report.warnings


def test_contours_in_degrees_take_their_heights_from_a_property(tmp_path):
    lines = [("LineString", [(8.1, 47.1 + k / 100), (8.2, 47.1 + k / 100)]) for k in range(3)]
    text = geojson(*lines, properties=[{"id": 9, "ELEV": level} for level in (0, "10,5", 20.0)], epsg=None)
    survey, _ = read(tmp_path, "a.json", text)
    assert survey.z.tolist() == [0, 0, 10.5, 10.5, 20, 20] and survey.ground.geographic


def test_a_point_without_a_height_is_dropped_and_counted(tmp_path):
    survey, report = read(tmp_path, "a.json", geojson(("MultiPoint", POINTS), ("Point", LINE[0, :2])))
    assert np.array_equal(xyz(survey), POINTS) and "Dropped 1 point of 31" in report.warnings[0]


def test_features_may_stand_one_on_each_line(tmp_path):
    features = json.loads(geojson(*(("Point", point) for point in POINTS)))["features"]
    assert np.array_equal(xyz(read(tmp_path, "a.txt", "\n".join(map(json.dumps, features)))[0]), POINTS)


def test_polygons_without_heights_are_pointed_to_the_boundary(tmp_path):
    with pytest.raises(InputError, match=r"has no heights.*can be a --boundary"):
        read(tmp_path, "a.json", geojson(("Polygon", [LINE[[0, 1, 2, 0], :2]])))
