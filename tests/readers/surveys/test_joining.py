import numpy as np
import pyproj
import pytest

from plotterd.errors import InputError, Report
from plotterd.heights import Grid, Ground, Survey
from plotterd.readers.surveys.joining import joined
from tests.readers.surveying import FACES, POINTS, triangle_set, xyz

UTM = Ground(unit_m=1.0, z_unit="m", crs="EPSG:32632", xy_unit="m")


def join(*surveys):
    report = Report()
    return joined([(f"part {k}", survey) for k, survey in enumerate(surveys)], report), report


@pytest.mark.parametrize(
    ("epsg", "ground"),
    [
        (4326, Ground(geographic=True, z_unit="ft")),
        (32633, Ground(unit_m=1.0, z_unit="ft", crs="EPSG:32633", xy_unit="m")),
    ],
)
def test_other_systems_and_units_are_converted_as_pyproj_has_them(epsg, ground):
    x, y, z = POINTS[10:].T
    other = Survey(
        *pyproj.Transformer.from_crs(32632, epsg, always_xy=True).transform(x, y), z / 0.3048, ground
    )
    survey, report = join(Survey(*POINTS[:10].T, UTM), other)
    np.testing.assert_allclose(xyz(survey), POINTS, atol=1e-4, rtol=0)
    assert survey.ground == UTM and survey.data_points == 30 and not report.warnings


def test_soundings_go_below_the_shore():
    survey, report = join(Survey(*POINTS[:10].T, Ground(positive_depths=True)), Survey(*POINTS[10:].T))
    assert np.array_equal(survey.z, [*-POINTS[:10, 2], *POINTS[10:, 2]])
    assert not survey.ground.positive_depths and "part 0 has depths" in report.warnings[0]


def test_surveys_on_both_sides_of_180_degrees_adjoin():
    east = Survey(np.array([179.2, 179.9]), np.array([1.0, 2]), np.ones(2), Ground(geographic=True))
    west = Survey(-east.x, east.y, east.z, east.ground)
    survey, report = join(east, west)
    assert survey.x == pytest.approx([179.2, 179.9, 180.8, 180.1]) and not report.warnings


def test_adjoining_meshes_keep_their_faces_and_overlapping_ones_do_not():
    mesh = Survey(*POINTS.T, faces=FACES, breaklines=FACES[:1, :2])
    beside = np.add(POINTS, (100, 0, 0))
    survey, _ = join(mesh, Survey(*beside.T, faces=FACES, breaklines=FACES[:1, :2]))
    assert triangle_set(xyz(survey)[survey.faces]) == triangle_set([*POINTS[FACES], *beside[FACES]])
    assert np.array_equal(xyz(survey)[survey.breaklines[1]], beside[FACES[0, :2]])
    assert join(mesh, Survey(*(POINTS + 5).T, faces=FACES))[0].faces is None


def test_a_lattice_joins_as_its_nodes():
    grid = Grid(np.array([[1, np.nan], [3, 4]]), POINTS[:2, 0], POINTS[:2, 1])
    survey, _ = join(Survey(*POINTS.T), grid)
    assert xyz(survey)[31].tolist() == [POINTS[0, 0], POINTS[1, 1], 3] and len(survey.z) == 33


def test_files_that_cannot_be_of_one_place_are_named():
    assert "part 1 lies far" in join(Survey(*POINTS.T), Survey(*POINTS.T[[1, 0, 2]]))[1].warnings[0]
    with pytest.raises(InputError, match="part 0 cannot be placed"):
        join(Survey(*POINTS.T), Survey(*POINTS.T % 50, Ground(geographic=True)))
