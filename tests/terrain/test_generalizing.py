"""The default map suits its paper and pen, and says what was done to that end."""

import numpy as np
import pytest
from scipy import ndimage

from plotterd import InputError, Paths, make_map

AXIS = np.arange(200.0)
RADIUS = np.hypot(AXIS - 140, AXIS[:, None] - 130)
HILL = np.maximum(40 - RADIUS, 0)


def said(sheet, words):
    return any(words in remark for remark in sheet.notes + sheet.warnings)


def mapped(z, **options):
    return make_map(z, x=np.arange(z.shape[1]), y=np.arange(z.shape[0]), **options)


def noise(deviation, shape=RADIUS.shape, seed=0):
    return np.random.default_rng(seed).normal(0, deviation, shape)


def rough_ground(side, beta):
    """Noise whose power falls with frequency to that power."""
    frequency = np.hypot(np.fft.fftfreq(side), np.fft.fftfreq(side)[:, None]) + 1 / side
    z = np.fft.ifft2(np.fft.fft2(noise(1, (side, side))) * frequency ** (-beta / 2)).real
    return 1000 * (z - z.min()) / np.ptp(z)


@pytest.mark.parametrize("deviation", [0.01, 0.15])
@pytest.mark.parametrize("relief", [HILL, -HILL, HILL - HILL[::-1, ::-1]], ids=["hill", "pit", "both"])
def test_a_noisy_plain_on_a_level_is_quiet_and_its_hills_are_true(relief, deviation):
    sheet = mapped(100 + relief + noise(deviation), interval=2)
    assert said(sheet, "within its own noise of the level 100")
    points = Paths.concatenate(sheet.contours.values()).points
    assert ndimage.map_coordinates(np.minimum(RADIUS, RADIUS[::-1, ::-1]), points.T[::-1]).max() < 43
    level = 120 if relief[130, 140] > 0 else 80
    assert np.hypot(*(sheet.contours[level].points - (140, 130)).T) == pytest.approx(20, abs=0.5)


def test_a_slope_through_that_level_stays_where_it_is():
    valley = np.minimum(AXIS - 60, 0) + 0 * RADIUS
    steep = np.where(AXIS[:, None] < 40, AXIS - 100, valley)
    lines = mapped(100 + steep + noise(0.05), interval=5).contours[100].points
    assert lines[lines[:, 1] < 30, 0] == pytest.approx(100, abs=0.2)


@pytest.mark.parametrize("options", [{"plain": True}, {"refine": False}])
def test_plain_and_no_refine_stay_exact(options):
    z = 100 + HILL[100:, 100:] + noise(0.15, (100, 100))
    lines = mapped(z, levels=[100], **options).contours[100]
    assert len(lines) > 200
    assert ndimage.map_coordinates(z, lines.points.T[::-1], order=1, mode="nearest") == pytest.approx(100)


def test_smooth_ripples_about_a_level_are_kept():
    sheet = mapped(100 * np.sinc(RADIUS / 8), interval=10)
    assert not said(sheet, "noise")
    assert len(sheet.contours[0]) > 20


@pytest.mark.parametrize(("side", "beta"), [(600, 2.2), (300, 1.5), (400, 3.2)])
def test_the_default_never_earns_the_crowding_warning(side, beta):
    sheet = mapped(rough_ground(side, beta), paper="a5")
    assert sheet.warnings == ()
    whole = mapped(rough_ground(side, beta), paper="a5", thinning=False).summary["pen_down_mm"]
    assert sheet.summary["pen_down_mm"] > 0.8 * whole


def test_the_tolerance_holds_against_the_blur_that_is_stated():
    z = rough_ground(600, 2.2)
    sheet = mapped(z, paper="a5")
    (note,) = (note for note in sheet.notes if note.startswith("Blurred the grid by"))
    asked = mapped(z, paper="a5", blur=note.split()[4], levels=list(sheet.contours))
    assert all(
        np.array_equal(lines.points, asked.contours[level].points) for level, lines in sheet.contours.items()
    )
    assert not said(mapped(z, paper="a5", blur=0, interval=200), "Blurred")


def test_ground_that_the_pen_can_follow_is_not_blurred_and_a_cliff_does_not_set_the_interval():
    cliff = np.where(AXIS > 100, 60, 0) + AXIS[:, None] / 5
    sheet = mapped(cliff)
    assert not said(sheet, "Blurred") and not said(sheet, "Chose an interval") and not sheet.warnings
    assert np.diff(sheet.summary["levels"]) == pytest.approx(5)


def test_a_given_interval_is_kept_however_crowded():
    sheet = mapped(AXIS + 0 * RADIUS, interval=0.1, paper="a6")
    assert np.diff(sheet.summary["levels"]) == pytest.approx(0.1)
    assert said(sheet, "too crowded")


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_grid_that_is_level_but_for_rounding_is_refused(dtype):
    z = dtype(250) + np.spacing(dtype(250)) * np.rint(noise(3)).astype(dtype)
    with pytest.raises(InputError, match="is 250, but for rounding"):
        mapped(z)


def test_a_small_true_relief_on_a_large_value_is_mapped():
    assert len(mapped(978_000 + HILL / 100).summary["levels"]) > 10


def test_levels_are_no_finer_than_the_steps_of_whole_heights():
    assert mapped(np.rint(100 + HILL / 13)).summary["levels"] == [101, 102, 103]


@pytest.mark.parametrize("cliff", [0, 12])
@pytest.mark.parametrize("rounded", [True, False])
def test_a_round_island_has_a_round_coast(cliff, rounded):
    radius = np.hypot(AXIS[:90] - 44.3, AXIS[:90, None] - 45.6)
    z = np.where(radius < 35, cliff + 3 * (35 - radius), 0)
    (coast,) = mapped(np.rint(z) if rounded else z, interval=10).contours[0]
    radii = np.hypot(*(coast - (44.3, 45.6)).T)
    assert radii.mean() == pytest.approx(35, abs=0.2)
    assert np.ptp(radii) < 0.75
    assert np.hypot(*np.diff(coast, axis=0).T).sum() == pytest.approx(2 * np.pi * 35, rel=0.01)


def test_an_islet_and_a_creek_of_one_node_survive():
    z = np.zeros((40, 40))
    z[5:35, 5:20] = 20
    z[20, 8:20] = 0
    z[10, 30] = 20
    coast = mapped(z, levels=[0, 10], despeckle=False).contours[0]
    assert len(coast) == 2
    assert np.hypot(*(coast.points - (9, 20)).T).min() < 1.2


def test_a_point_cloud_loses_its_noise_but_no_height_moves_far():
    x, y = np.random.default_rng(0).uniform(0, 200, (2, 20_000))
    ground = np.maximum(40 - np.hypot(x - 140, y - 130), 0) + x / 200
    z = 100.5 + ground + noise(0.1, x.shape)
    sheet, exact = (make_map(x, y, z, interval=1, refine=refine) for refine in (True, False))
    assert said(sheet, "no height by more than 0.25") and not said(exact, "Smoothed")
    assert sheet.contours[101].lengths().sum() < 0.3 * exact.contours[101].lengths().sum()
    assert np.hypot(*(sheet.contours[120].points - (140, 130)).T) == pytest.approx(21.2, abs=0.4)
    assert not said(make_map(x, y, 100.5 + ground, interval=5), "Smoothed")


def test_a_nearly_empty_map_is_no_quiet_success():
    needle = np.zeros((300, 300))
    needle[100:103, 100:103] = 50 + np.eye(3)
    assert said(mapped(needle + 7, spikes="keep"), "nearly empty")
    assert said(mapped(needle + 7, plain=True, levels=[57.5]), "nearly empty")
    assert said(make_map(HILL, x=AXIS * 1000, y=AXIS, coordinates="metres"), "The map is only")


def test_the_real_rough_tile_loses_little_to_thinning(real_data):
    sheet = make_map(real_data / "N00E010_utm.tif")
    (note,) = (note for note in sheet.notes if "of the ink" in note)
    assert float(note.split("(")[1].split("%")[0]) < 8


@pytest.mark.parametrize(("deviation", "options"), [(0.3, {"interval": 1}), (1.2, {})])
def test_a_plain_too_noisy_to_move_off_its_level_is_not_speckled(deviation, options):
    sheet = mapped(100 + 0.9 * HILL + noise(deviation), **options)
    points = Paths.concatenate(sheet.contours.values()).points
    assert np.mean(np.hypot(*(points - (140, 130)).T) > 45) < 0.01


@pytest.mark.parametrize(("count", "deviation"), [(1200, 0.05), (12_000, 0.6)])
def test_a_noisy_plain_in_a_survey_is_quiet(count, deviation):
    x, y = np.random.default_rng(0).uniform(0, 200, (2, count))
    sheet = make_map(
        x, y, 100 + 0.8 * np.maximum(40 - np.hypot(x - 140, y - 130), 0) + noise(deviation, count)
    )
    points = Paths.concatenate(sheet.contours.values()).points
    assert np.mean(np.hypot(*(points - (140, 130)).T) > 55) < 0.05
    assert np.hypot(*(sheet.contours[120].points - (140, 130)).T).mean() == pytest.approx(15, abs=0.7)


def test_pure_noise_is_no_quiet_success():
    assert said(mapped(noise(1e-14, (32, 32)), paper="a6"), "only noise")


def test_points_that_are_level_but_for_rounding_are_refused():
    x, y = np.random.default_rng(0).uniform(0, 200, (2, 100))
    with pytest.raises(InputError, match="but for rounding"):
        make_map(x, y, 812.3 + np.rint(noise(1, 100)) / 1000)


@pytest.mark.parametrize(("own", "wanted", "factor"), [("m", "ft", 1 / 0.3048), ("ft", "m", 0.3048)])
def test_terraces_are_smoothed_in_another_unit_too(own, wanted, factor):
    radius = np.hypot(AXIS[:60] - 30, AXIS[:60, None] - 30)
    z = np.rint(2010 - radius / 4).astype(np.float32)
    sheet = mapped(z, data_height_unit=own, height_unit=wanted, levels=[2005.2 * factor])
    (ring,) = sheet.contours.values()
    assert np.hypot(*(ring.points - 30).T) == pytest.approx(19.2, abs=0.6)
