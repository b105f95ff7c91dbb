import tracemalloc

import contourpy
import numba
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from plotterd.contour.grids import contour_grid
from tests.contour.bilinear import (
    assert_clean,
    assert_no_loose_ends,
    beside,
    bilinear_height,
    chord_set,
    exact_arcs,
    fewest_chords,
    random_axes,
    seeds,
    terraces,
)
from tests.geometry import farthest, hausdorff


def lines_at(z, level, **arguments):
    return contour_grid(z, [level], **arguments)[level]


def hills(size):
    x, y = np.meshgrid(*[np.linspace(0, 14, size)] * 2)
    return np.sin(x + 0.3) * np.cos(0.8 * y) + 0.11 * x - 0.07 * y


@settings(max_examples=30)
@given(seeds, st.sampled_from([0.3, 0.05, 0.01, 0.002]))
def test_lines_and_exact_hyperbolas_stay_within_the_tolerance_of_each_other(seed, tolerance):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(4, 5)) * np.exp(rng.normal(size=(4, 5)))
    z[rng.random(z.shape) < 0.05] = np.nan
    x, y = random_axes(rng, z.shape)
    lines = lines_at(z, 0.1, x=x, y=y, tolerance=tolerance)
    arcs = list(exact_arcs(z, x, y, 0.1, samples=400))
    assert farthest(arcs, lines, samples=0) <= tolerance
    assert farthest(lines, arcs, samples=7) <= tolerance + 1e-4  # the arcs are themselves sampled
    assert_no_loose_ends(lines, z, x, y)


@pytest.mark.parametrize("miss", [0.0, 1e-300, 1e-15, 1e-9, 1e-5, 1e-3, -1e-15, -1e-5, -1e-3])
def test_the_tolerance_holds_however_near_the_level_is_to_a_saddle(miss):
    axis = np.array([-1.0, 3.0])
    lines = lines_at(np.outer(axis, axis), miss, x=axis, y=axis, tolerance=1e-3)
    u = np.geomspace(1e-17, 3, 4000)
    curve = np.column_stack([np.append(-u, u), miss / np.append(-u, u)])
    curve = np.concatenate([curve, curve[:, ::-1]])
    assert farthest_point(lines, curve[((curve >= -1) & (curve <= 3)).all(axis=1)]) <= 1e-3
    assert np.abs(lines.points.prod(axis=1) - miss).max() < 1e-12
    assert len(lines) == 2


def farthest_point(lines, points):
    return shapely.distance(shapely.MultiLineString(list(lines)), shapely.points(points)).max()


@pytest.mark.parametrize("tolerance", [0.05, 0.01, 0.001])
def test_chords_are_barely_more_than_the_fewest_possible(tolerance):
    rng = np.random.default_rng(1)
    z = rng.random((9, 9))
    x, y = random_axes(rng, z.shape)
    lines = lines_at(z, 0.5, x=x, y=y, tolerance=tolerance)
    fewest = sum(fewest_chords(arc, tolerance) for arc in exact_arcs(z, x, y, 0.5))
    assert len(lines.points) - len(lines) <= 1.1 * fewest


@pytest.mark.parametrize("voids", [0.0, 0.03])
def test_line_counts_and_crossings_agree_with_contourpy(voids):
    z = hills(60)
    z[np.random.default_rng(2).random(z.shape) < voids] = np.nan
    peer = contourpy.contour_generator(z=z, corner_mask=False, line_type="Separate")
    compared = 0
    for level, lines in contour_grid(z, np.linspace(-1.5, 2, 23), tolerance=10).items():
        a, b, c, d = (np.sign(corner - level) for corner in (z[:-1, :-1], z[:-1, 1:], z[1:, :-1], z[1:, 1:]))
        if not ((a == d) & (b == c) & (a != b)).any():
            assert len(lines) == len(peer.lines(level))
            assert chord_set(lines) == chord_set(peer.lines(level))
            compared += 1
    assert compared > 15


def test_a_saddle_follows_the_bilinear_surface_and_not_the_mean():
    z = np.array([[10.0, -2.0], [-2.0, 0.1]])  # the mean is above 0, but the saddle is below
    ends = sorted(sorted(line[[0, -1]].round(2).tolist()) for line in lines_at(z, 0.0))
    assert ends == [[[0, 0.83], [0.83, 0]], [[0.95, 1], [1, 0.95]]]


@given(seeds, st.sampled_from([0.0, 0.08]), st.sampled_from([1e-3, 0.1, 5.0]))
def test_levels_on_nodes_give_clean_whole_lines(seed, voids, tolerance):
    rng = np.random.default_rng(seed)
    z = terraces(rng, voids=voids)
    x, y = random_axes(rng, z.shape)
    for lines in contour_grid(z, [1, 1.5, 2, 3], x=x, y=y, tolerance=tolerance).values():
        assert_clean(lines)
        assert_no_loose_ends(lines, z, x, y)


@given(seeds)
def test_levels_a_rounding_error_from_nodes_give_clean_lines_inside_the_grid(seed):
    rng = np.random.default_rng(seed)
    z = (terraces(rng) - 2) * 0.1 + 0.3  # 0.19999999999999998, where 0.2 was meant
    x, y = random_axes(rng, z.shape)
    for lines in contour_grid(z, [0.2, 0.3], x=x, y=y).values():
        assert_clean(lines)
        assert ((lines.points >= [x.min(), y.min()]) & (lines.points <= [x.max(), y.max()])).all()


def test_a_valley_too_narrow_for_the_coordinates_is_not_drawn_twice():
    z = np.pad([[-1e-20] * 3], 1, constant_values=1.0)
    assert len(lines_at(z, 0.0)) == 0


def test_saddles_are_joined_alike_among_crowded_lines_and_sparse_ones():
    z = np.random.default_rng(5).integers(0, 9, (12, 12)).astype(float)
    alone = np.pad(z, (0, 300), constant_values=np.nan)
    for crowded, sparse in zip(*(contour_grid(q, [3, 4.5]).values() for q in (z, alone)), strict=True):
        assert chord_set(crowded) == chord_set(sparse)


@given(seeds, st.sampled_from([0.003, 0.03]))
def test_levels_whose_contours_lie_farther_apart_than_the_tolerance_never_cross(seed, tolerance):
    z = np.random.default_rng(seed).random((6, 6))  # no slope exceeds the square root of 2
    contours = contour_grid(z, np.arange(0, 1, 1.5 * tolerance)[::3], tolerance=tolerance)
    assert shapely.MultiLineString([line for lines in contours.values() for line in lines]).is_simple


@given(seeds)
def test_rings_enclose_just_the_ground_at_or_above_the_level(seed):
    rng = np.random.default_rng(seed)
    z = np.pad(terraces(rng), 1)
    x, y = random_axes(rng, z.shape)
    probes = rng.uniform([x.min(), y.min()], [x.max(), y.max()], (200, 2))
    heights = bilinear_height(z, x, y, probes)
    for level, lines in contour_grid(z, [1, 1.5, 2], x=x, y=y, tolerance=0.01).items():
        spokes = (lines.points @ [1, 1j])[None] - (probes @ [1, 1j])[:, None]
        turns = np.delete(np.angle(spokes[:, 1:] / spokes[:, :-1]), lines.offsets[1:-1] - 1, axis=1)
        clear = ~shapely.dwithin(shapely.MultiLineString(list(lines)), shapely.points(probes), 0.01)
        assert np.allclose(turns.sum(axis=1)[clear] / (2 * np.pi), heights[clear] >= level - 1e-12)


@pytest.mark.parametrize("flip_x", [1, -1])
@pytest.mark.parametrize("flip_y", [1, -1])
def test_higher_ground_is_on_the_left_whichever_way_the_axes_run(flip_x, flip_y):
    z, axis = hills(30), np.arange(30.0)
    lines = lines_at(z, 0.4, x=flip_x * axis, y=flip_y * axis, tolerance=1e-3)
    left, right = (bilinear_height(z, flip_x * axis, flip_y * axis, beside(lines, d)) for d in (3e-3, -3e-3))
    assert (left > 0.4).all() and (right < 0.4).all()


@pytest.mark.parametrize("ridge", [[[1]], [[1, 1, 1]], [[1, 0], [1, 1]], [[1, 0], [0, 1]]])
def test_peaks_and_ridges_that_only_touch_the_level_draw_nothing(ridge):
    assert len(lines_at(np.pad(ridge, 1), 1.0)) == 0


def test_a_plateau_on_the_level_is_outlined_and_the_ridge_to_the_next_is_not():
    z = np.pad([[1, 1, 0, 1, 1], [1, 1, 1, 1, 1]], 1)
    outlines = shapely.MultiPolygon([shapely.Polygon(ring) for ring in lines_at(z, 1.0)])
    assert outlines.equals(shapely.box(1, 1, 2, 2) | shapely.box(4, 1, 5, 2))


def test_long_lines_that_never_head_north_are_followed_whole():
    z = np.repeat([[0.0], [1.0], [0.0]], 2000, axis=1)
    assert [line[[0, -1]].tolist() for line in sorted(lines_at(z, 0.5), key=lambda line: line[0, 1])] == [
        [[0, 0.5], [1999, 0.5]],
        [[1999, 1.5], [0, 1.5]],
    ]


def test_a_cliff_carries_thousands_of_levels_through_one_cell():
    levels = np.arange(1.0, 3000)
    contours = contour_grid([[0, 3000], [0, 3000]], levels)
    assert np.allclose(
        [lines.points for lines in contours.values()], [[[z, 1], [z, 0]] for z in levels / 3000]
    )


@pytest.mark.parametrize("scale", [1e-250, 1e250])
def test_the_unit_of_height_makes_no_difference(scale):
    z = np.random.default_rng(3).normal(size=(8, 8))
    assert hausdorff(lines_at(z * scale, 0.0), lines_at(z, 0.0)) < 1e-9


def test_huge_coordinates_keep_the_tolerance_and_repeat_no_vertex():
    z, axis = np.random.default_rng(4).normal(size=(12, 12)), np.arange(12.0)
    far = lines_at(z, 0.0, x=axis + 1e12, y=axis - 1e12)
    assert far.chord_lengths().astype(bool).sum() == len(far.points) - len(far)
    assert hausdorff([line - [1e12, -1e12] for line in far], lines_at(z, 0.0, tolerance=1e-5)) <= 0.01


def test_any_number_of_threads_gives_the_same_bytes(monkeypatch):
    z = hills(900)
    z[::97, ::89] = np.nan
    results = []
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        results.append([lines.points.tobytes() for lines in contour_grid(z, [-1, 0, 0.5, 1]).values()])
    assert results[0] == results[1]


@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_memory_stays_within_twice_the_input_plus_the_output(dtype):
    z, levels = hills(1500).astype(dtype), np.linspace(-1, 2, 20)
    contour_grid(z[:9, :9], levels)
    tracemalloc.start()
    contours = contour_grid(z, levels)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert z.nbytes + peak <= 2 * z.nbytes + sum(lines.points.nbytes for lines in contours.values())
