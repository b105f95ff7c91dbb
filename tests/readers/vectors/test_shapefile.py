import numpy as np
import pyproj
import pytest
import shapely

from plotterd.errors import InputError, Report
from plotterd.heights import Ground
from plotterd.readers.boundaries.boundary import read_boundary
from tests.readers.reading import heights
from tests.readers.surveying import (
    LINE,
    POINTS,
    read,
    saved_shapefile,
    segments,
    segments_along,
    shapefile_parts,
    spot_heights,
    xyz,
    zipped,
)


def as_members(parts, stem="site"):
    return {f"export/{stem}.{suffix.upper()}": content for suffix, content in parts.items()}


def test_points_come_with_their_system_from_a_folder_or_an_archive(tmp_path):
    parts = shapefile_parts(spot_heights, crs=32632)
    archive = zipped(as_members(parts) | {"__MACOSX/._site.shp": b"\0"})
    for survey, report in (heights(saved_shapefile(tmp_path, parts)), read(tmp_path, "a.zip", archive)):
        assert np.array_equal(xyz(survey), POINTS) and not report.warnings
        assert pyproj.CRS(survey.ground.crs).to_epsg() == 32632


def test_an_upload_opens_no_file_beside_it_but_knows_the_unit_in_its_archive(tmp_path):
    parts = shapefile_parts(spot_heights, crs=2286)
    assert heights(saved_shapefile(tmp_path, parts), untrusted=True)[0].ground == Ground()
    survey, report = read(tmp_path, "a.zip", zipped(as_members(parts)), untrusted=True)
    assert survey.ground.xy_unit == "ft" and not report.warnings


def test_one_of_several_in_an_archive_must_be_chosen(tmp_path):
    parts = shapefile_parts(spot_heights)
    archive = zipped(as_members(parts) | as_members(parts, "trees"))
    with pytest.raises(InputError, match=r"several Shapefiles: site, trees\. Choose one with --data-layer"):
        read(tmp_path, "a.zip", archive)
    assert len(read(tmp_path, "a.zip", archive, data_layer=("Trees",))[0].z) == 30


def test_each_part_of_a_3d_line_is_a_breakline(tmp_path):
    def draw(writer):
        writer.linez([LINE.tolist(), POINTS[:3].tolist()])
        writer.record("kerb")

    survey, _ = heights(saved_shapefile(tmp_path, shapefile_parts(draw)))
    assert segments(survey) == segments_along(LINE, POINTS[:3])


@pytest.mark.parametrize("has_z_of_0", [False, True])
def test_flat_shapes_take_their_heights_from_an_attribute(tmp_path, has_z_of_0):
    def draw(writer):
        for x, y, z in POINTS:
            (writer.pointz if has_z_of_0 else writer.point)(x, y)
            writer.record(str(z))

    survey, _ = heights(saved_shapefile(tmp_path, shapefile_parts(draw, "DEPTH_FT")))
    assert np.array_equal(xyz(survey), POINTS) and survey.ground == Ground(z_unit="ft", positive_depths=True)
    path = saved_shapefile(tmp_path, shapefile_parts(draw, "GRID_CODE"))
    with pytest.raises(InputError, match="Name one of GRID_CODE with --variable"):
        heights(path)
    assert np.array_equal(heights(path, variable="grid_code")[0].z, POINTS[:, 2])


def test_a_multipatchs_strip_is_its_faces(tmp_path):
    def draw(writer):
        writer.multipatch([[(0, 0, 1), (0, 5, 2), (5, 0, 3), (5, 5, 4)]], partTypes=[0])
        writer.record("tin")

    survey, _ = heights(saved_shapefile(tmp_path, shapefile_parts(draw)))
    assert survey.z[survey.faces].tolist() == [[1, 2, 3], [2, 3, 4]]


@pytest.mark.parametrize("ground", [Ground(geographic=True), Ground(geographic=True, crs="EPSG:4326")])
def test_a_boundary_keeps_its_hole_and_is_projected_as_pyproj_has_it(tmp_path, ground):
    field = shapely.box(500_000, 5_200_000, 500_100, 5_200_100)
    pond = field.buffer(-30)

    def draw(writer):
        writer.poly([pond.exterior.coords[:], field.exterior.coords[:]])
        writer.record("Feld Süd")
        writer.poly([[(0, 0), (0, 1), (1, 1), (0, 0)]])
        writer.record("other")

    path = saved_shapefile(tmp_path, shapefile_parts(draw, crs=32632))
    region = read_boundary(path, "feld süd", Report(), ground=ground, untrusted=False)
    to_degrees = pyproj.Transformer.from_crs(32632, 4326, always_xy=True)
    expected = shapely.transform(field - pond, to_degrees.transform, interleaved=False)
    assert region.symmetric_difference(expected).area < 1e-6 * expected.area


def test_a_file_cut_short_is_refused(tmp_path):
    with pytest.raises(InputError, match="runs past the end of the file"):
        read(tmp_path, "a.shp", shapefile_parts(spot_heights)["shp"][:-20])
