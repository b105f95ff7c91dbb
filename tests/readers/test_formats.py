"""Every format of points, through the whole command."""

import json
import subprocess
import sys

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.interpolate import LinearNDInterpolator

from plotterd.cli.main import plotterd
from tests.readers import surveying
from tests.readers.reading import saved
from tests.readers.surveying import FACES, POINTS

TABLE = "x,y,z\n" + "".join(f"{x},{y},{z}\n" for x, y, z in POINTS)
FILES = {
    "a.csv": lambda: TABLE,
    "a.laz": lambda: surveying.las(POINTS, packed=True),
    "a.xml": lambda: surveying.landxml(surveying.landxml_surface()),
    "a.dxf": lambda: surveying.dxf(lambda space: [space.add_point(point) for point in POINTS]),
    "a.zip": lambda: surveying.zipped({"a.shp": surveying.shapefile_parts(surveying.spot_heights)["shp"]}),
    "a.geojson": lambda: surveying.geojson(("MultiPoint", POINTS)),
    "a.stl": lambda: surveying.text_stl(POINTS[FACES]),
}


@pytest.mark.parametrize("name", FILES)
def test_the_summary_counts_the_points_and_a_contour_is_at_its_height(tmp_path, name):
    data = saved(tmp_path / name, FILES[name]())
    output = tmp_path / "map.geojson"
    words = ["contour", str(data), "--method", "linear", "--levels", "135", "--json", "-o", str(output)]
    result = CliRunner().invoke(plotterd, words, catch_exceptions=False)
    assert json.loads(result.stdout)["data_points"] == len(POINTS)
    geometries = [
        feature["geometry"]["coordinates"] for feature in json.loads(output.read_text())["features"]
    ]
    line = np.vstack([np.reshape(part, (-1, 2)) for geometry in geometries for part in geometry])
    by_scipy = LinearNDInterpolator(POINTS[:, :2] - POINTS[0, :2], POINTS[:, 2])(line - POINTS[0, :2])
    assert np.nanmax(np.abs(by_scipy - 135)) < 0.01


def test_a_table_loads_no_other_formats_library(tmp_path):
    script = (
        "import sys, pathlib; from plotterd.readers.data import *;"
        "read_data(pathlib.Path(sys.argv[1]), ReadOptions(), Report()); print(*sys.modules)"
    )
    loaded = subprocess.check_output(
        [sys.executable, "-c", script, saved(tmp_path / "a.csv", TABLE)], text=True
    )
    assert not {"laspy", "lazrs", "ezdxf", "shapefile", "rasterio", "openpyxl"} & set(loaded.split())
