import numpy as np
import pytest

from plotterd.drawing import Page
from plotterd.errors import InputError, Report
from plotterd.heights import Ground
from plotterd.options import from_flags
from plotterd.paths import Box, transform_points
from plotterd.pipeline.options import Request
from plotterd.sheet.options import SheetOptions
from tests.layers.maps import METRES, placed


def test_a_plain_map_is_fitted_and_centred():
    placement = placed((0, 0, 100, 100), plain=True)
    assert placement.frame == pytest.approx((53.5, 10, 243.5, 200))
    corners = transform_points([(0, 0), (100, 100)], placement.to_paper)
    assert corners.ravel() == pytest.approx(placement.frame)


@pytest.mark.parametrize(("unit_m", "mm"), [(1.0, 40.0), (0.3048, 12.192)])
def test_a_scale_is_true_on_paper(unit_m, mm):
    placement = placed((5e5, 4e6, 5e5 + 1000, 4e6 + 1000), Ground(unit_m=unit_m), scale=25_000)
    assert np.subtract(placement.frame[2:], placement.frame[:2]) == pytest.approx([mm, mm])


def test_degrees_have_their_length_on_the_ground():
    placement = placed((10, 59.5, 11, 60.5), Ground(geographic=True), scale=1e6)
    assert placement.to_paper.diagonal()[:2] == pytest.approx(
        (55.800, 111.412), abs=0.001
    )  # published for WGS 84 at 60°


def test_a_fitted_sheet_has_a_round_scale():
    assert placed((0, 0, 12_345, 6_789)).scale == (50_000, 50_000)


def test_crop_shows_its_window_as_far_as_the_data_goes():
    assert placed((0, 0, 100, 100), crop=(20, 30, 60, 500)).window == (20, 30, 60, 100)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scale": 1000}, "too large for the page. Use --scale 1:6000,"),
        ({"scale": 1e8}, "would be a speck"),
        ({"crop": (2000, 0, 3000, 10)}, "x from 0 to 1000"),
        ({"margin_mm": 105}, "leaves no room"),
    ],
)
def test_what_cannot_be_placed_is_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        placed((0, 0, 1000, 1000), **arguments)


def test_a_tiny_page_goes_without_lettering():
    report = Report()
    placement = placed((0, 0, 1, 1), METRES, Page(50, 50, Box(0, 0, 50, 50)), report=report)
    assert not placement.lettered and "too small" in report.warnings[0]


@pytest.mark.parametrize("text", ["1:25000", "1:25,000", "1/25 000", "25000", "2:50000"])
def test_a_scale_may_be_written_in_the_usual_ways(text):
    assert from_flags(SheetOptions, {"scale": text}).scale == (25_000, 25_000)


@pytest.mark.parametrize(
    ("flag", "text"),
    [
        ("scale", "1:0"),
        ("scale", "1:2:3"),
        ("crop", "1,2,3"),
        ("crop", "5,0,1,9"),
        ("frame", "north"),
        ("pen-width", "0"),
        ("coast-pen", "0"),
        ("margin", "-1mm"),
        ("blur", "-1"),
        ("title", "x" * 201),
    ],
)
def test_a_bad_option_is_refused_by_name(flag, text):
    with pytest.raises(InputError, match=f"--{flag}"):
        Request.from_flags({flag: text})


def test_a_scale_takes_unknown_units_as_metres_and_says_so():
    report = Report()
    placement = placed((0, 0, 1000, 1000), Ground(), report=report, scale=25_000)
    assert placement.frame[2] - placement.frame[0] == pytest.approx(40)
    assert "as metres" in report.warnings[0]


@pytest.mark.parametrize(("height", "advised"), [(2, True), (1, False)])
def test_a_tall_map_on_a_wide_page_is_advised_to_turn(height, advised):
    report = Report()
    placed((0, 0, 1, height), Ground(), report=report)
    assert any("--portrait" in note for note in report.notes) == advised
