"""DXF output, as ezdxf's auditor and our own survey reader see it."""

import io
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from ezdxf import recover

from plotterd.heights import Ground
from plotterd.paths import Paths
from plotterd.writers.dxf import dxf_bytes
from tests.commands import refusal, run, save_hill

RING = Paths.from_lines([[(0, 0), (4, 0), (4, 3), (0, 0)]])


def audited(content):
    drawing, auditor = recover.read(io.BytesIO(content))
    assert not auditor.has_errors
    assert not auditor.has_fixes
    return drawing


@pytest.mark.parametrize(("every", "index_levels"), [(5, {50}), (2, {20, 40, 60, 80}), (0, set())])
def test_polylines_are_the_map_s_contours_at_their_heights(tmp_path, every, index_levels):
    outputs = ["-o", tmp_path / "map.dxf", "-o", tmp_path / "map.geojson"]
    run("contour", save_hill(tmp_path / "hill.npz"), "--interval", 10, "--index-every", every, *outputs)
    polylines = list(audited((tmp_path / "map.dxf").read_bytes()).modelspace())
    features = json.loads((tmp_path / "map.geojson").read_text())["features"]
    assert {polyline.closed for polyline in polylines} == {True, False}
    for polyline, feature in zip(polylines, features, strict=True):
        level = feature["properties"]["level"]
        line = feature["geometry"]["coordinates"]
        assert polyline.closed == (line[0] == line[-1])
        wanted = [[x, y, level] for x, y in (line[:-1] if polyline.closed else line)]
        assert np.array_equal(list(polyline.vertices_in_wcs()), wanted)
        assert polyline.dxf.layer == ("CONTOURS-INDEX" if level in index_levels else "CONTOURS-INTERMEDIATE")


@pytest.mark.parametrize(("unit_m", "code"), [(1, 6), (0.3048, 2), (1200 / 3937, 21), (1000, 7), (None, 0)])
def test_the_drawing_has_the_data_s_unit(unit_m, code):
    assert audited(dxf_bytes({1.0: RING}, [], Ground(unit_m=unit_m))).header["$INSUNITS"] == code


def test_depths_are_negative_heights():
    drawing = audited(dxf_bytes({0.0: RING, 2.5: RING}, [], Ground(positive_depths=True)))
    assert [polyline.dxf.elevation for polyline in drawing.modelspace()] == [0, -2.5]
    assert (drawing.header["$EXTMIN"], drawing.header["$EXTMAX"]) == ((0, 0, -2.5), (4, 3, 0))


def test_every_run_gives_the_same_bytes():
    script = (
        "import sys; from plotterd.heights import Ground; from plotterd.writers.dxf import dxf_bytes; "
        "sys.stdout.buffer.write(dxf_bytes({}, [], Ground()))"
    )
    other = subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": "1"})
    assert other == dxf_bytes({}, [], Ground())


@pytest.mark.parametrize("flag", ["--breaklines", "--boundary"])
def test_the_output_never_replaces_a_file_that_the_map_is_made_from(tmp_path, flag):
    (tmp_path / "site.dxf").write_text("a week's work")
    site = tmp_path / "site.dxf"
    assert "site.dxf" in refusal("contour", save_hill(tmp_path / "hill.npz"), flag, site, "-o", site)
    assert site.read_text() == "a week's work"
