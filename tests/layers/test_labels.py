import numpy as np
import pytest
import shapely

from plotterd.font import text_paths
from plotterd.paths import Paths, transform_points
from plotterd.sheet.numerals import grouped, numerals
from tests.layers.maps import cone, least_distance, make_sheet, shapes, surface


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([0.1, 0.2, 0.1 + 0.2], ["0.1", "0.2", "0.3"]),
        ([-0.0], ["0"]),
        ([-0.5, -1e-17, 0.5], ["-0.5", "0.0", "0.5"]),
        ([100.0, 2000.0], ["100", "2000"]),
        ([1 / 3, 2 / 3], ["0.333333", "0.666667"]),
        ([978000.25, 978000.5], ["978000.25", "978000.50"]),
        ([1e-9, 2.5e-9], ["1e-9", "2.5e-9"]),
        ([0, 3e12], ["0", "3e12"]),
        ([0.001, 1, 1000], ["0.001", "1", "1000"]),
    ],
)
def test_numbers_have_sensible_digits(values, texts):
    assert numerals(values) == texts


def test_long_whole_numbers_are_grouped():
    assert [grouped(text) for text in ("2000", "-4380250", "12345.5")] == ["2000", "-4 380 250", "12345.5"]


def one_label(height, **choices):
    """The points of the only label on a plane that crosses level 170 once, about their centre."""
    sheet = make_sheet(surface(height), 170, label_height_mm=3, label_spacing_mm=999, **choices)
    points = sheet.label_strokes.points
    return sheet, points - (points.min(axis=0) + points.max(axis=0)) / 2


def test_a_label_reads_its_level_upright_or_with_its_top_uphill():
    text = text_paths("170", 3).points
    text = text - (text.min(axis=0) + text.max(axis=0)) / 2
    north_up, south_up = (lambda x, y: 170.5 + y), (lambda x, y: 170.5 - y)
    assert one_label(north_up)[1] == pytest.approx(text, abs=1e-6)
    assert one_label(south_up)[1] == pytest.approx(text, abs=1e-6)
    assert one_label(north_up, label_top="uphill")[1] == pytest.approx(text, abs=1e-6)
    assert one_label(south_up, label_top="uphill")[1] == pytest.approx(-text, abs=1e-6)


def test_the_gap_in_the_line_fits_the_glyphs():
    sheet, points = one_label(lambda x, y: 170.5 + y)
    gap_mm = sheet.lines[170].lengths().sum() - sheet.pen(1).lengths().sum()
    assert 0.6 < gap_mm - np.ptp(points[:, 0]) < 3


def test_the_line_goes_on_beyond_both_ends_of_every_label():
    sheet = make_sheet(surface(lambda x, y: np.where(abs(x) < 9, 0.5 + y, np.nan)), 20, label_spacing_mm=15)
    pieces = Paths.concatenate([sheet.pen(1), sheet.pen(2)])
    assert len(sheet.labels) >= 5
    assert len(pieces) == sum(map(len, sheet.lines.values())) + len(sheet.labels)


def test_labels_on_guide_lines_lie_on_them_and_keep_their_distance():
    sheet = make_sheet(surface(cone), 10, guides_x=(0.0,), label_spacing_mm=15)
    centres = shapely.get_coordinates(shapely.centroid(shapely.envelope(sheet.labels)))
    guide_mm = transform_points([(0, 0)], sheet.placement.to_paper)[0, 0]
    assert len(centres) >= 6
    assert centres[:, 0] == pytest.approx(guide_mm, abs=0.3)
    assert np.diff(np.sort(centres[:, 1])).min() > 14.9


def test_labels_avoid_overlays():
    rails = Paths.from_lines([[(x, -100), (x, 100)] for x in range(-90, 91, 12)])
    sheet = make_sheet(surface(cone), 10, overlays={"mesh": rails})
    assert sheet.labels
    assert least_distance(shapes(sheet.label_strokes), shapes(sheet.pen(5))) > 0.3


def test_a_label_is_skipped_rather_than_overprinted():
    assert make_sheet(surface(cone), 1.5).labels
    sheet = make_sheet(surface(cone), 1.5, label_gaps=False)
    assert not len(sheet.label_strokes)
    assert any("No contour has room for a label" in note for note in sheet.report.notes)


def test_index_only_labels_leave_the_other_lines_whole():
    sheet = make_sheet(surface(lambda x, y: cone(x, y) + 2), 10, labels="index")
    thin = Paths.concatenate(paths for level, paths in sheet.lines.items() if level % 50)
    assert sheet.labels
    assert sheet.pen(1).lengths().sum() == pytest.approx(thin.lengths().sum())
