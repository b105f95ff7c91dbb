"""Tables of points as maps: what is set right, what is said, and what is drawn."""

from pathlib import Path

import numpy as np
import pytest
import shapely

from plotterd import samples
from plotterd.errors import InputError, Report
from plotterd.heights import Ground, Survey
from plotterd.paths import Box, transform_points
from plotterd.surface.options import SurveyOptions
from plotterd.surface.triangulate import triangulate
from plotterd.terrain.options import TerrainOptions
from plotterd.terrain.sources import View, source_for
from plotterd.terrain.survey import SurveySource
from tests.contour.scattered import crossings, every_line, framed_survey, survey
from tests.geometry import hausdorff, segments
from tests.terrain import placing
from tests.terrain.placing import at_scale


def source_of(x, y, z, method=None, boundary=None, crop=None, shows_every_point=False, **options):
    report = Report()
    view = View(boundary, crop and Box(*crop), shows_every_point)
    points = Survey(*np.array([x, y, z], dtype=float))
    return source_for(points, view, TerrainOptions(method), SurveyOptions(**options), report), report


def lines_of(source, *levels):
    return every_line(at_scale(source).contours(levels))


def mapped(path, **options):
    drawn, report = placing.mapped(path, **options)
    return drawn.terrain.data_lines(), report


def with_point(columns, *point):
    return np.column_stack([columns, point])


def test_default_is_smooth_and_invents_no_hill():
    x, y, z = framed_survey(40, 0)
    source, report = source_of(x, y, z)
    straight, smooth = lines_of(source_of(x, y, z, "linear")[0], 0.3, 0.9), lines_of(source, 0.3, 0.9)
    assert source.height_range[:2] == (z.min(), z.max())
    assert np.array_equal(smooth.closed, straight.closed)
    assert len(smooth.points) > 2 * len(straight.points)
    assert not report.warnings


@pytest.mark.parametrize(("again", "warned"), [(4, False), (8, True)])
def test_repeated_position_takes_the_mean_and_warns_if_heights_disagree(again, warned):
    source, report = source_of([0, 2, 2, 0, 1, 1], [0, 0, 2, 2, 1, 1], [0, 0, 0, 0, 4, again])
    assert source.height_range[:2] == (0, (4 + again) / 2)
    assert any("(1, 1): from 4 to 8" in warning for warning in report.warnings) == warned
    assert any("heights agree" in note for note in report.notes) != warned


def test_peg_measured_twice_raises_no_wave_in_akimas_surface():
    x, y, _ = framed_survey(40, 1)
    source, report = source_of(*with_point([x, y, x], x[9] + 1e-5, y[9], x[9] + 0.01), "akima")
    assert "Took 1 point" in report.notes[0]
    assert np.abs(lines_of(source, 0.2, 0.5, 0.8).points[:, :1] - [0.2, 0.5, 0.8]).min(axis=1).max() < 0.02


def test_close_points_on_smooth_ground_are_not_merged():
    x, y, _ = survey(2000)
    assert not source_of(x, y, np.sin(3 * x) + y, "akima")[1].warnings


def test_wild_akima_surface_is_pointed_out_and_does_not_set_the_levels():
    x, y, z = survey(30)
    source, report = source_of(x, y, z, "akima", shapely.box(-3, -3, 4, 4), extrapolate=True)
    assert "may invent hills" in report.warnings[0]
    assert -0.3 < source.height_range.low < source.height_range.high < 1.3


@pytest.mark.parametrize("method", ["akima", "poly"])
def test_summit_between_the_points_is_in_the_range(method):
    x, y = np.mgrid[-2.5:3, -2.5:3].reshape(2, -1)
    assert -0.3 < source_of(x, y, -(x**2) - y**2, method)[0].height_range.high < 0.1


@pytest.mark.parametrize(
    ("far", "options", "kept", "warning"),
    [
        (5, {}, True, "Found 1 stray point at (5, 0.5)"),
        (5, {"drop_strays": True}, False, None),
        (500, {}, False, "Left out 1 stray point at (500, 0.5)"),
        (500, {"drop_strays": True}, False, None),
        (500, {"keep_strays": True}, True, None),
    ],
)
def test_stray_is_pointed_out_with_the_option_that_drops_it(far, options, kept, warning):
    source, report = source_of(*with_point(survey(50), far, 0.5, 0.5), whole_hull=True, **options)
    assert (source.extent[2] == far) == kept
    assert [warning in text and "--drop-strays" in text for text in report.warnings] == [True] * bool(warning)


def test_far_corners_of_a_model_are_not_strays():
    x, y, z = survey(200)
    x[:4], y[:4] = [-50, 50, 50, -50], [-50, -50, 50, 50]
    assert not source_of(x, y, z)[1].warnings


def test_bay_is_left_blank_unless_the_whole_hull_is_asked_for():
    x, y, _ = survey(3000)
    x, y = np.array([x, y])[:, (y < 0.3) | (np.abs(x - 0.5) > 0.25)]
    trimmed, report = source_of(x, y, y)
    assert "--whole-hull" in report.notes[0]
    assert lines_of(trimmed, 0.7).lengths().sum() == pytest.approx(0.5, abs=0.06)
    assert lines_of(source_of(x, y, y, whole_hull=True)[0], 0.7).lengths() == pytest.approx([1], abs=0.02)


def test_first_points_are_the_boundary_with_segments_undrawn():
    x, y = np.array([(0, 0), (4, 0), (4, 4), (2, 1), (0, 4), (1, 1), (2, 3)]).T
    source, _ = source_of(x, y, y, boundary_points=5, undrawn="1")
    assert lines_of(source, 2.5).lengths() == pytest.approx([1, 1])
    assert hausdorff(at_scale(source).boundary(), [np.c_[x, y][[1, 2, 3, 4, 0]]]) < 1e-12


def test_mesh_and_points_are_drawn_on_paper():
    x, y, z = framed_survey(12, 2)
    drawn, _ = placing.mapped(Survey(x, y, z), whole_hull=True, draw_mesh=True, draw_points=True)
    layers = {layer.name: layer.paths for layer in drawn.drawing.layers}
    placement = drawn.terrain.placement
    places = transform_points(np.c_[x, y], placement.to_paper)
    assert len(segments(layers["mesh"])) == 3 * 12 - 4 - 3
    assert hausdorff(segments(layers["points"]).mean(axis=1)[:, None], places[:, None]) < 1e-9
    assert layers["points"].lengths() == pytest.approx([1.2] * 24)  # so the frame has cut none


def test_blank_part_of_a_boundary_is_remarked_on_or_filled():
    x, y, _ = framed_survey(20, 0)
    region = shapely.box(0, 0, 2, 1)
    assert "span 50%" in source_of(x, y, x, None, region)[1].notes[0]
    filled, _ = source_of(x, y, x, "akima", region, extrapolate=True)
    assert hausdorff(lines_of(filled, 1.5), [[(1.5, 0), (1.5, 1)]]) < 1e-6


def test_crop_sets_the_range():
    x, y, _ = framed_survey(200, 0)
    source, _ = source_of(x, y, x, crop=(0.2, 0.2, 0.4, 0.4))
    assert source.height_range[:2] == pytest.approx((0.2, 0.4))
    assert 0.2 < lines_of(source, 0.3).lengths().sum() < 0.6


def test_poly_reports_its_error():
    _, report = source_of([0, 1, 1, 0], [0, 0, 1, 1], [1, -1, 1, -1], "poly", degree=(1, 1))
    assert "3 terms: RMS misfit 1, Johnson and Silva's error 0.5." in report.notes[0]


def test_triangles_are_chosen_by_distance_on_the_ground():
    x, y, z = np.array([(-1.5, 60, 0), (1.5, 60, 0), (0, 59, 1), (0, 61, 1)]).T
    for geographic, size in ((True, [1.5, 0]), (False, [0, 1])):
        points = Survey(x, y, z, Ground(geographic))
        source = SurveySource(points, SurveyOptions(), Report(), method="linear")
        assert np.ptp(lines_of(source, 0.5)[0], axis=0) == pytest.approx(size)


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("numbered", [False, True])
def test_own_triangles_are_used_as_given(tmp_path, first, numbered):
    x, y, z = survey(30)
    rows = triangulate(x, y, "greedy").triangles + first
    np.savetxt(tmp_path / "mesh.txt", np.c_[np.arange(len(rows)) + 1, rows] if numbered else rows, "%d")
    own, _ = source_of(x, y, z, "linear", triangles=str(tmp_path / "mesh.txt"))
    greedy, _ = source_of(x, y, z, "linear", triangulation="greedy", whole_hull=True)
    assert hausdorff(lines_of(own, 0.5), lines_of(greedy, 0.5)) < 1e-12
    with pytest.raises(InputError, match=r"mesh\.txt: Row .* every row needs a height"):
        source_of(x[1:], y[1:], z[1:], triangles=str(tmp_path / "mesh.txt"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"boundary": shapely.box(5, 5, 6, 6)}, "holds none of the data"),
        ({"crop": (5, 5, 6, 6)}, "--crop holds none"),
        ({"boundary_points": 4}, r"crosses itself at \(0.5, 0.5\)"),
        ({"boundary_points": 9}, "only 4 points"),
        ({"boundary_points": 3, "boundary": shapely.box(0, 0, 1, 1)}, "not both"),
    ],
)
def test_bad_region_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        source_of([0, 1, 1, 0], [0, 1, 0, 1], [1, 2, 3, 4], **options)


def test_rows_without_a_height_are_dropped_and_counted(tmp_path):
    (tmp_path / "pegs.csv").write_text("x,y,z\n0,0,1\n90,5,2\n3,80,3\n40,41,\n20,22,NaN\n")
    assert any("Dropped 2 rows" in warning for warning in mapped(tmp_path / "pegs.csv")[1].warnings)


@pytest.mark.parametrize("method", [None, "linear", "akima", "poly"])
def test_akimas_sample_maps_without_a_warning(method):
    lines, report = mapped(Path(samples.__file__).with_name("akima-table1.csv"), method=method, interval=10)
    assert {10, 20, 30, 40, 50} <= set(lines)
    assert not report.warnings


def test_south_africa_leaves_lesotho_blank(real_data):
    countries = real_data / "countries.geojson"
    flags = {"columns": "2,1,3", "boundary": countries, "feature": "South Africa", "interval": 500}
    lines, report = mapped(real_data / "south-africa-gravity.ast", refine=False, **flags)
    country = shapely.from_geojson(countries.read_text()).geoms[174]
    (lesotho,) = country.interiors
    chords = shapely.linestrings(segments(every_line(lines)))
    assert shapely.covers(country.buffer(0.002), chords).all()
    assert shapely.dwithin(lesotho, chords, 1e-6).any()
    assert any("33 repeated positions" in warning for warning in report.warnings)


def test_lidar_lines_keep_to_the_measured_ground(real_data):
    lines, report = mapped(real_data / "lidar.txt")
    measured = shapely.STRtree(shapely.points(np.loadtxt(real_data / "lidar.txt", delimiter=",")[:, :2]))
    drawn = shapely.points(every_line(lines).points)
    assert measured.query_nearest(drawn, return_distance=True)[1].max() < 15
    assert not report.warnings


def test_land_survey_is_mapped_without_its_base_station(real_data):
    lines, report = mapped(real_data / "coo_list.csv")
    assert 114 < min(lines) < max(lines) < 121
    assert np.ptp(every_line(lines).points, axis=0).max() < 400
    assert crossings(every_line(lines)) == 0
    assert any("667568.278" in warning and "--drop-strays" in warning for warning in report.warnings)
