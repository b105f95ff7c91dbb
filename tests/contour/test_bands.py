import math

import contourpy
import numba
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from plotterd import InputError, contour_bands, contour_grid
from plotterd.contour import filled
from tests.contour.bilinear import bilinear_height, random_axes, seeds, terraces
from tests.contour.tilings import assert_tiling

INF = math.inf
void_shares = st.sampled_from([0.0, 0.03, 0.15])


def with_voids(rng, z, share):
    return np.where(rng.random(z.shape) < share, np.nan, z)


def region_of(z, x, y):
    cells = np.ndindex(len(y) - 1, len(x) - 1)
    whole = [(j, i) for j, i in cells if np.isfinite(z[j : j + 2, i : i + 2]).all()]
    return shapely.union_all([shapely.box(x[i], y[j], x[i + 1], y[j + 1]) for j, i in whole])


def assert_true_bands(rng, z, levels, tolerance):
    x, y = random_axes(rng, z.shape) if rng.random() < 0.6 else map(np.arange, map(float, z.shape[::-1]))
    arguments = {"x": x, "y": y, "tolerance": tolerance}
    bands = list(contour_bands(z, [-INF, *levels, INF], **arguments).values())
    lines = list(contour_grid(z, levels, **arguments).values())
    region = region_of(z, x, y)
    assert_tiling(bands, region, levels, lines, lambda points: bilinear_height(z, x, y, points), tolerance)
    return bands


@pytest.fixture
def no_slower_way(monkeypatch):
    """Lines that do not cross are to be filled without it."""
    monkeypatch.delattr(filled, "_fill_by_faces")


def test_noisy_and_holed_grids_are_tiled(no_slower_way):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        z = with_voids(rng, rng.normal(size=(9, 10)), seed % 3 * 0.06)
        assert shapely.coverage_is_valid(assert_true_bands(rng, z, [-1, 0, 0.5], 0.003))


def test_plateaus_ridges_and_saddles_on_the_levels_are_tiled(no_slower_way):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        z = terraces(rng) if seed % 2 else rng.integers(-3, 6, (9, 10))
        assert_true_bands(rng, with_voids(rng, z, seed % 3 * 0.06), [0, 1, 1.5, 2, 3], 0.003)


@given(seeds, void_shares)
def test_levels_a_rounding_error_from_nodes_leave_no_gap(seed, voids):
    rng = np.random.default_rng(seed)
    z = (terraces(rng, voids=voids) - 2) * 0.1 + 0.3  # 0.19999999999999998, where 0.2 was meant
    assert_true_bands(rng, z, [0.1, 0.2, 0.3, 0.4], 0.003)


@settings(max_examples=25)
@given(seeds, void_shares, st.sampled_from([0.02, 0.3]))
def test_cliffs_where_the_chords_of_different_levels_cross_are_tiled(seed, voids, tolerance):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(6, 7)) * np.exp(2 * rng.normal(size=(6, 7)))
    assert_true_bands(rng, with_voids(rng, z, voids), np.linspace(-1, 1, 7), tolerance)


@settings(max_examples=15)
@given(seeds, void_shares)
def test_levels_a_rounding_error_apart_are_tiled(seed, voids):
    rng = np.random.default_rng(seed)
    assert_true_bands(rng, terraces(rng, (6, 7), voids), [1 - 1e-16, 1, 1 + 1e-15, 2, 2 + 1e-9], 0.003)


@pytest.mark.parametrize("level", [0.01, 0.25, 0.9])
def test_the_ground_under_a_hyperbola_has_its_exact_area(level):
    bands = contour_bands([[0, 0], [0, 1]], [0, level, 1], tolerance=1e-7)  # z = x y
    under = level * (1 - math.log(level))
    assert [band.area for band in bands.values()] == pytest.approx([under, 1 - under], abs=2e-7)


def test_rings_within_rings_become_shells_and_holes():
    axis = np.linspace(-20, 20, 401)
    z = np.cos(np.hypot(axis, axis[:, None]))
    (crests,) = contour_bands(z[12:-12, 12:-12], [0.5, 2], x=axis[12:-12], y=axis[12:-12]).values()
    inner = sorted(crests.geoms, key=lambda polygon: polygon.distance(shapely.Point(0, 0)))[:3]
    assert [len(polygon.interiors) for polygon in inner] == [0, 1, 1]
    areas = [math.pi**3 / 9, 8 * math.pi**3 / 3, 16 * math.pi**3 / 3]  # radii 2 pi k, give or take pi / 3
    assert [polygon.area for polygon in inner] == pytest.approx(areas, rel=0.01)


@pytest.mark.parametrize("voids", [0.0, 0.01])
def test_bands_of_single_chords_are_those_of_contourpy(voids):
    x, y = np.linspace(0, 14, 70), np.linspace(9, 0, 60)
    z = with_voids(np.random.default_rng(2), np.sin(x + 0.3) * np.cos(y[:, None]) + 0.11 * x, voids)
    levels = [-0.63, -0.21, 0.45, 0.95, 1.7]
    peer = contourpy.contour_generator(x, y, z, corner_mask=False, fill_type="OuterOffset")
    for (low, high), band in contour_bands(z, levels, x=x, y=y, tolerance=10).items():
        rings = (np.split(points, cuts[1:-1]) for points, cuts in zip(*peer.filled(low, high), strict=True))
        theirs = shapely.union_all([shapely.make_valid(shapely.Polygon(r[0], r[1:])) for r in rings])
        assert band.area > 1
        assert (band ^ theirs).area < 1e-9


def test_the_bands_are_bounded_by_the_very_lines():
    z = np.pad(np.random.default_rng(1).random((20, 20)), 1)
    (band,) = contour_bands(z, [0.3, 0.6], tolerance=0.001).values()
    lines = contour_grid(z, [0.3, 0.6], tolerance=0.001)
    assert band.boundary.equals(shapely.MultiLineString([*lines[0.3], *lines[0.6]]))


def test_a_plateau_on_a_level_is_above_it_unless_that_is_the_top_of_everything():
    z = [[0, 0, 1, 1, 2, 2]] * 2
    areas = {limits: band.area for limits, band in contour_bands(z, [2, 0, 1]).items()}
    assert areas == {(0, 1): 2, (1, 2): 3}
    assert [band.area for band in contour_bands(z, [0, 1, 2, INF]).values()] == [2, 2, 1]
    assert [band.area for band in contour_bands(z, [-INF, 0, 1]).values()] == [0, 2]


@pytest.mark.parametrize("z", [[[1, 2, 3]], np.full((3, 3), np.nan), np.empty((0, 0)), np.full((3, 3), 7)])
def test_a_band_without_ground_is_empty(z):
    assert contour_bands(z, [0, 1, 2]) == dict.fromkeys([(0, 1), (1, 2)], shapely.MultiPolygon())


@pytest.mark.parametrize("dtype", ["f4", "i2"])
def test_a_masked_node_is_a_hole_of_four_cells(dtype):
    z = np.ma.masked_equal(np.pad([[9]], 2).astype(dtype), 9)
    (everything,) = contour_bands(z, [-INF, INF]).values()
    assert everything.equals(shapely.box(0, 0, 4, 4) - shapely.box(1, 1, 3, 3))


def test_meshgrid_axes_in_the_millions_give_the_same_bands():
    z = terraces(np.random.default_rng(3), (12, 15), voids=0.03)
    x, y = np.meshgrid(548_000 + 30 * np.arange(12), 5_129_000 - 30 * np.arange(15), indexing="ij")
    far, near = contour_bands(z, [0, 1, 2, 3], x=x, y=y), contour_bands(z, [0, 1, 2, 3])
    assert shapely.is_valid(list(far.values())).all()
    assert shapely.area(list(far.values())) == pytest.approx(900 * shapely.area(list(near.values())), 1e-3)


def test_any_number_of_threads_gives_the_same_bytes(monkeypatch):
    z = np.random.default_rng(4).random((60, 60))
    results = []
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        results.append([band.wkb for band in contour_bands(z, [0.2, 0.4, 0.7]).values()])
    assert results[0] == results[1]


@pytest.mark.parametrize(
    ("levels", "cause"), [([5], "at least two"), ([5, 5], "at least two"), ([1, np.nan], "NaN")]
)
def test_levels_that_make_no_band_are_refused(levels, cause):
    with pytest.raises(InputError, match=cause):
        contour_bands([[0, 1], [2, 3]], levels)


def test_a_whole_metre_terrain_is_tiled_at_whole_levels(real_data, no_slower_way):
    z = np.fromfile(real_data / "N44E033.hgt", ">i2").reshape(1201, 1201)
    row, column = np.unravel_index(z.argmax(), z.shape)
    z = np.ma.masked_equal(z[row - 100 : row + 100, column - 200 : column], -32768)
    void = z.mask[1:, 1:] | z.mask[1:, :-1] | z.mask[:-1, 1:] | z.mask[:-1, :-1]
    bands = list(contour_bands(z, [-INF, *range(0, 1500, 50), INF]).values())
    assert shapely.is_valid(bands).all()
    assert shapely.area(bands).sum() == pytest.approx(np.count_nonzero(~void), rel=1e-12)
