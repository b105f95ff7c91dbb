"""Every front end makes the same map of several files."""

from pathlib import PurePath

import numpy as np
import pytest
import vpype_cli

from plotterd import InputError, make_map
from plotterd.files import shared_title
from tests.commands import refusal, run
from tests.readers.mosaics.test_mosaic import tile
from tests.readers.reading import zipped


@pytest.fixture
def tiles(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tile(tmp_path / "whole.tif", 0, 0, (20, 40))
    zipped(tmp_path / "hill_west.tif.zip", tile(tmp_path / "a.tif", 0, 0, (20, 20)))
    tile(tmp_path / "hill_east.tif", 200, 0, (20, 20))
    return ["hill_west.tif.zip", "hill_east.tif"]


def test_the_command_and_python_draw_what_one_file_gives(tiles, tmp_path):
    expected = make_map("whole.tif", title="HILL").to_bytes("svg")
    run("contour", *tiles)
    assert (tmp_path / "hill_west.svg").read_bytes().count(b"<path") == expected.count(b"<path")
    for files in (tiles, tmp_path.glob("hill_*.tif*")):
        pairs = zip(make_map(files).layers, make_map("whole.tif", title="HILL").layers, strict=True)
        assert all(np.array_equal(one.paths.points, other.paths.points) for one, other in pairs)


@pytest.mark.parametrize("data", ["'hill_*'", "--also hill_east.tif hill_west.tif.zip"])
def test_the_plug_in_takes_a_pattern_or_more_names(tiles, data):
    whole = vpype_cli.execute("contour --plain whole.tif")
    assert vpype_cli.execute(f"contour --plain {data}").length() == pytest.approx(whole.length())


def test_no_input_is_written_over(tiles):
    assert "hill_east.tif" in refusal("contour", *tiles, "-o", "hill_east.tif")
    with pytest.raises(InputError, match=r"hill_east\.tif"):
        make_map(tiles).save("hill_east.tif")


@pytest.mark.parametrize(
    ("names", "title"),
    [
        ("N42E001.hgt.zip", "N42E001"),
        ("lake_1.5m.zip", "lake 1.5m"),
        ("site_a.csv site_b.csv", "site"),
        ("spots.shp spots.dbf spots.shp.xml", "spots"),
        ("N42E002.hgt N42E001.hgt", "N42E001 and N42E002"),
        ("9_1_1.png 9_1_2.png 9_2_2.png", "9 1 1 to 9 2 2"),
    ],
)
def test_the_title_is_what_the_names_share(names, title):
    assert shared_title([PurePath(name) for name in names.split()]) == title
