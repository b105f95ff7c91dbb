"""One bad height must not set the interval, and one real summit must not be lost."""

import numpy as np
import pytest

from plotterd import make_map


def survey(folder, count, change):
    x, y = np.random.default_rng(count).uniform(0, 100, (2, count))
    z = 600 + x / 4 + 5 * np.sin(y / 20)
    change(x, y, z)
    np.savetxt(folder / "pegs.csv", np.column_stack([x, y, z]), "%.2f", ",", header="x,y,z", comments="")
    return folder / "pegs.csv"


@pytest.mark.parametrize("count", [15, 30, 1000])
@pytest.mark.parametrize("wrong", [0, 61.2, 515, 715, 6150])
def test_a_blunder_is_named_by_its_line_and_the_levels_suit_the_rest(count, wrong, tmp_path):
    sheet = make_map(survey(tmp_path, count, lambda x, y, z: z.put(5, wrong)))
    (warning,) = sheet.warnings
    assert f"{wrong:g} on line 7," in warning
    assert 590 < min(sheet.summary["levels"]) < max(sheet.summary["levels"]) < 632
    assert sheet.summary["data_points"] == count


def test_several_blunders_either_way_are_all_left_out(tmp_path):
    sheet = make_map(survey(tmp_path, 500, lambda x, y, z: z.put([3, 40, 77], [0, 0, 900])))
    assert "Left out 3 spikes" in sheet.warnings[0]
    assert len(sheet.summary["levels"]) > 20


@pytest.mark.parametrize("options", [{"spikes": "keep"}, {"plain": True}])
def test_a_blunder_is_kept_on_request_and_still_named(options, tmp_path):
    sheet = make_map(survey(tmp_path, 100, lambda x, y, z: z.put(5, 0)), **options)
    assert min(sheet.summary["levels"]) < 100
    assert "0 on line 7," in sheet.warnings[0]


@pytest.mark.parametrize("count", [40, 400])
def test_a_summit_with_flanks_is_no_blunder(count, tmp_path):
    def add_peak(x, y, z):
        z += 150 * np.exp(-np.hypot(x - x[5], y - y[5]) * np.sqrt(count) / 80)

    sheet = make_map(survey(tmp_path, count, add_peak))
    assert max(sheet.summary["levels"]) > 730
    assert not any("Left out" in warning for warning in sheet.warnings)


def test_the_floor_of_a_small_quarry_is_no_blunder(tmp_path):
    def dig(x, y, z):
        z[np.argsort(np.hypot(x - 50, y - 50))[:5]] -= 50

    assert min(make_map(survey(tmp_path, 1000, dig)).summary["levels"]) < 575


@pytest.mark.parametrize("count", [13, 20])
def test_two_slipped_decimal_points_in_a_small_survey_are_both_left_out(count, tmp_path):
    def slip(x, y, z):
        z[np.argsort(np.hypot(x - 50, y - 50))[:2]] *= 10

    sheet = make_map(survey(tmp_path, count, slip))
    assert "Left out 2 spikes" in sheet.warnings[0]
    assert max(sheet.summary["levels"]) < 632


def test_among_very_few_points_a_spike_is_named_and_kept(tmp_path):
    sheet = make_map(survey(tmp_path, 9, lambda x, y, z: z.put(5, 6150)))
    assert "6150 on line 7," in sheet.warnings[0]
    assert max(sheet.summary["levels"]) > 5000


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("rises", [[200, 150], [200, 130, 70, 45]])
def test_a_crag_or_a_shaft_that_few_points_show_loses_none_of_them(rises, sense, tmp_path):
    def add_crag(x, y, z):
        x[: len(rises)] = 50 + np.arange(len(rises)) * (-1) ** np.arange(len(rises))
        y[: len(rises)] = 50 + np.arange(len(rises)) / 2
        z[: len(rises)] += sense * np.array(rises)

    sheet = make_map(survey(tmp_path, 200, add_crag))
    assert np.ptp(sheet.summary["levels"]) > 180
    assert not any("Left out" in warning for warning in sheet.warnings)
    assert len(rises) == 2 or not sheet.warnings


def test_a_height_that_belongs_elsewhere_on_the_slope_is_named(tmp_path):
    def mistype(x, y, z):
        x[5], y[5], z[5] = 85, 40, 602.5

    (warning,) = make_map(survey(tmp_path, 500, mistype)).warnings
    assert "602.5 on line 7," in warning


def test_a_ditch_is_no_row_of_spikes(tmp_path):
    def dig(x, y, z):
        x[:9], y[:9] = np.arange(10, 100, 10), 50
        z[:9] = 590 + x[:9] / 4
        z[9:] = 600 + x[9:] / 4

    assert not make_map(survey(tmp_path, 600, dig)).warnings


def test_a_sounders_dropouts_are_left_out_and_its_shoreline_stays(tmp_path):
    along = np.linspace(0, 1, 900)
    radius = np.append(90 * np.sqrt(along), np.full(60, 100))
    angle = np.append(40 * np.sqrt(along), np.linspace(0, 2 * np.pi, 60, endpoint=False))
    depth = 12 * (1 - (radius / 100) ** 4)
    depth[[50, 51, 120, 200, 260, 330, 400, 470]] = 0
    rows = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), depth])
    np.savetxt(tmp_path / "lake.csv", rows, "%.2f", ",", header="x,y,depth", comments="")
    sheet = make_map(tmp_path / "lake.csv", levels=[1, 6])
    (warning,) = sheet.warnings
    assert "Left out 8 spikes of exactly 0" in warning
    assert [len(lines) for lines in sheet.contours.values()] == [1, 1]
