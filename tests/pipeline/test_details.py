"""A survey in far-apart patches gets a key map and a detail of each."""

import numpy as np
import pytest

from plotterd import make_map


def cones(*summits):
    """A cone 10 m high and 40 m across at each of the summits: x, y and height."""
    offsets = np.random.default_rng(0).uniform(-20, 20, (2, 1500))
    radius = np.hypot(*offsets)
    cone = np.array([*offsets, -radius / 2])[:, radius < 20]
    return np.hstack([cone + np.array(summit)[:, None] for summit in summits])


SURVEY = cones((0, 0, 110), (700, 100, 112), (1500, 900, 130))
OPTIONS = {"max_edge": 8, "coordinates": "metres", "method": "linear"}


def contour_ink_mm(sheet):
    return sum(layer.paths.lengths().sum() for layer in sheet.layers if layer.pen < 3)


def test_each_patch_is_drawn_enlarged_and_true_in_a_panel_of_its_own():
    sheet = make_map(*SURVEY, levels=[105, 125], labels="none", index_every=0, **OPTIONS)
    assert any("details A, B, C, which hold 100%" in note for note in sheet.notes)
    rings = list(sheet.layers[0].paths)
    quarters = [tuple(ring.mean(axis=0) > np.divide(sheet.size_mm, 2)) for ring in rings]
    assert sorted(quarters) == [(False, False), (True, False), (True, True)]
    diameters_mm = sorted(np.ptp(ring[:, 0]) for ring in rings)
    assert diameters_mm == pytest.approx(np.array([20, 20, 28]) * 1000 / 600, rel=0.02)  # at 1:600


def test_a_patch_that_no_level_crosses_is_named():
    assert "Detail C: No contour crosses it." in make_map(*SURVEY, levels=[105], **OPTIONS).notes


@pytest.mark.parametrize("options", [{"details": False}, {"plain": True}, {"scale": 10_000}])
def test_one_map_can_be_had_and_has_the_same_contours(options):
    sheet, one = (make_map(*SURVEY, interval=5, **OPTIONS, **each) for each in ({}, options))
    assert not any("patches" in note for note in one.notes)
    assert contour_ink_mm(one) < 0.2 * contour_ink_mm(sheet)
    assert one.contours[105].lengths().sum() == pytest.approx(sheet.contours[105].lengths().sum(), rel=0.02)


def test_the_real_rock_survey_has_details_or_a_warning(real_data):
    path = real_data / "M3_Rockbed_survey.mm.xml"
    sheet = make_map(path)
    assert contour_ink_mm(sheet) > 800 and not sheet.warnings
    assert any("nearly empty" in warning for warning in make_map(path, details=False).warnings)
