import io
import struct

import laspy
import numpy as np
import pytest

from plotterd.errors import InputError, Report
from plotterd.paths import Box
from plotterd.readers.data import read_data
from plotterd.readers.options import ReadOptions
from plotterd.readers.source import PointBudget
from plotterd.readers.surveys import las as las_reader
from tests.readers.reading import heights, saved
from tests.readers.surveying import SOUTH, WEST, hill, las, read, scattered, xyz

CLOUD = scattered(600)
CLASSES = np.resize([2, 5, 2, 6, 9, 7], len(CLOUD))


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(("version", "point_format"), [("1.2", 0), ("1.2", 3), ("1.4", 6), ("1.4", 8)])
def test_the_ground_returns_are_where_laspy_has_them(tmp_path, version, point_format, packed):
    withheld = np.arange(len(CLOUD)) < 12
    layout = {"version": version, "point_format": point_format, "packed": packed}
    content = las(CLOUD, CLASSES, crs=32632, withheld=withheld, **layout)
    survey, report = read(tmp_path, "cloud", content)
    assert np.array_equal(xyz(survey), laspy.read(io.BytesIO(content)).xyz[(CLASSES == 2) & ~withheld])
    assert (survey.ground.crs, survey.ground.xy_unit, survey.ground.z_unit) == ("EPSG:32632", "m", "m")
    assert "Read 196 points from 600 returns, of which 12 are marked as withheld." in report.notes
    assert "98 points of class 5 (high vegetation)" in report.notes[0] and not report.warnings


def test_other_classes_can_be_asked_for(tmp_path):
    survey, _ = read(tmp_path, "a.las", las(CLOUD, CLASSES), classes=(2, 9))
    np.testing.assert_allclose(xyz(survey), CLOUD[np.isin(CLASSES, (2, 9))], atol=1e-6, rtol=0)
    with pytest.raises(InputError, match=r"no point of those --classes. It has 200 points of class 2"):
        read(tmp_path, "a.las", las(CLOUD, CLASSES), classes=(40,))


def test_without_ground_all_but_noise_is_used_with_a_warning(tmp_path):
    survey, report = read(tmp_path, "a.las", las(CLOUD, np.where(CLASSES == 7, 7, 1)))
    assert survey.data_points == len(survey.z) == 500 and "no point classed as ground" in report.warnings[0]


def test_ground_that_comes_only_in_a_late_chunk_is_still_used_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(las_reader, "_CHUNK_BYTES", 2000)
    survey, _ = read(tmp_path, "a.las", las(CLOUD, np.where(np.arange(600) < 500, 1, 2)))
    np.testing.assert_allclose(xyz(survey), CLOUD[500:], atol=1e-6, rtol=0)


@pytest.mark.parametrize("untrusted", [False, True])
def test_heights_in_metres_over_a_grid_in_feet_are_told_apart(tmp_path, untrusted):
    content = las(CLOUD, version="1.4", point_format=6, crs="EPSG:2286+5703")
    ground = read(tmp_path, "a.las", content, untrusted=untrusted)[0].ground
    assert (ground.xy_unit, ground.z_unit) == ("ft", "m") and ground.unit_m == pytest.approx(1200 / 3937)


@pytest.mark.parametrize("order", ["shuffled", "in strips", "with a stray"])
def test_a_thinned_cloud_keeps_its_surface_and_covers_its_ground(tmp_path, monkeypatch, order):
    monkeypatch.setattr(las_reader, "_CHUNK_BYTES", 100_000)
    cloud = scattered(60_000)
    if order == "in strips":
        cloud = cloud[cloud[:, 1].argsort()]
    if order == "with a stray":
        cloud[30_000] = (WEST - 400_000, SOUTH - 400_000, 100)
    survey, report = read(tmp_path, "a.las", las(cloud), max_points=2500)
    assert survey.data_points == 60_000 and 1200 < len(survey.z) <= 2500
    assert np.abs(survey.z - hill(survey.x, survey.y)).max() < 0.1
    counts, *_ = np.histogram2d(survey.x - WEST, survey.y - SOUTH, 10, [(0, 100), (0, 100)])
    assert counts.min() >= 6 and any("--max-points" in note for note in report.notes)


def test_a_crop_of_a_large_cloud_keeps_every_point_that_it_can_show(tmp_path):
    cloud = scattered(20_000)
    budget = PointBudget(1000, Box(WEST + 10, SOUTH + 10, WEST + 25, SOUTH + 25))
    survey = read_data(saved(tmp_path / "a.las", las(cloud)), ReadOptions(), Report(), budget=budget)
    inside = cloud[((cloud[:, :2] > budget.crop[:2]) & (cloud[:, :2] < budget.crop[2:])).all(axis=1)]
    assert set(map(tuple, inside.tolist())) <= set(map(tuple, xyz(survey).round(2).tolist()))
    assert len(survey.z) < 1000


@pytest.mark.parametrize("packed", [False, True])
def test_a_file_cut_short_is_refused(tmp_path, packed):
    with pytest.raises(InputError, match="shorter than its header says"):
        read(tmp_path, "a.las", las(CLOUD, packed=packed)[:-560])


def test_a_count_past_the_limit_is_refused_unread(tmp_path):
    content = bytearray(las(CLOUD, packed=True))
    struct.pack_into("<I", content, 107, 100_000_001)
    with pytest.raises(InputError, match="limit of 100,000,000 points"):
        read(tmp_path, "a.laz", bytes(content), untrusted=True)


@pytest.mark.parametrize("untrusted", [False, True])
def test_autzen_has_laspys_ground_in_feet(real_data, untrusted):
    survey, report = heights(real_data / "autzen_trim.laz", untrusted=untrusted)
    peer = laspy.read(real_data / "autzen_trim.laz")
    assert np.array_equal(xyz(survey), peer.xyz[peer.classification == 2]) and not report.warnings
    assert survey.ground.unit_m == peer.header.parse_crs().axis_info[0].unit_conversion_factor
