import json

import numpy as np
import pytest

from plotterd.paths import Paths
from plotterd.writers.geojson import geojson_bytes


def test_each_line_is_a_feature_that_reads_back_exactly():
    lines = np.random.default_rng(0).uniform(-1e7, 1e7, (3, 4, 2))
    content = geojson_bytes({-0.0: Paths.from_lines(lines[:2]), 0.3: Paths.from_lines(lines[2:])}, None)
    features = json.loads(content)["features"]
    assert [repr(feature["properties"]["level"]) for feature in features] == ["0.0", "0.0", "0.3"]
    assert [feature["geometry"]["coordinates"] for feature in features] == lines.tolist()
    assert {feature["geometry"]["type"] for feature in features} == {"LineString"}


@pytest.mark.parametrize(
    ("crs", "name"),
    [
        (None, None),
        ("EPSG:4326", None),
        ("EPSG:32632", "urn:ogc:def:crs:EPSG::32632"),
        ('LOCAL_CS["a"]',) * 2,
    ],
)
def test_a_projection_is_named(crs, name):
    collection = json.loads(geojson_bytes({5.0: Paths.empty()}, crs))
    assert collection.get("crs", {"properties": {"name": None}})["properties"]["name"] == name
    assert collection["features"] == []
