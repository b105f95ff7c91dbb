import contourpy
import numpy as np
import pytest

from plotterd.errors import Report
from plotterd.heights import Grid
from plotterd.surface.refine import MOST_FINE_NODES, has_sea, refine


def sampled(height, side=21):
    axis = np.linspace(-10, 10, side)
    return Grid(height(axis, axis[:, None]) + np.zeros((side, side)), axis, axis)


def refined(grid, levels=(1, 2), cell_mm=2.8, blur=0.0, **switches):
    levels = np.array(levels, dtype=float)
    return refine(grid, cell_mm=(cell_mm, cell_mm), levels=levels, blur=blur, report=Report(), **switches)


def lines(grid, level):
    """contourpy takes a node on a level as below it, so the heights are negated."""
    return contourpy.contour_generator(grid.x, grid.y, -grid.z, line_type="Separate").lines(-level)


def radii(grid, level):
    return np.hypot(*np.concatenate(lines(grid, level)).T)


def test_a_coarse_bowl_gets_round_rings():
    coarse = sampled(lambda x, y: 0.37 * (x**2 + y**2), side=8)
    assert np.abs(radii(coarse, 0.37 * 25) - 5).max() > 0.15
    assert np.abs(radii(refined(coarse), 0.37 * 25) - 5).max() < 0.02


def test_uneven_and_descending_axes_keep_the_nodes_and_a_smooth_slope():
    x, y = np.array([0, 1, 1.5, 4, 5, 9.0]), np.array([7, 6, 3, 2.5, 0])
    fine = refined(Grid(0.1 * (x + 3) ** 2 + 0.3 * y[:, None], x, y))
    assert np.isin(x, fine.x).all() and np.isin(y, fine.y).all()
    assert fine.z == pytest.approx(0.1 * (fine.x + 3) ** 2 + 0.3 * fine.y[:, None])


NOISE_FREE = {
    "cliff": lambda x, y: 10.0 * (x + 0.4 * y > 0.3),
    "mesa": lambda x, y: np.clip(30 - 5 * np.hypot(x, y), 1, 10),
    "cone between nodes": lambda x, y: 12 - np.hypot(x - 0.5, y - 0.5),
    "spike": lambda x, y: 1 + 9.0 * (np.hypot(x, y) < 0.1),
    "oblique ridge": lambda x, y: 10 * np.exp(-((x - 0.6 * y) ** 2) / 8) - 0.02 * y,
    "waves": lambda x, y: 5 + 5 * np.sin(x / 1.7) * np.cos(y / 2.1),
    "rounded dome": lambda x, y: np.rint(11.3 * np.exp(-(x**2 + y**2) / 60)),
}


@pytest.mark.parametrize("name", NOISE_FREE)
def test_noise_free_data_gains_no_rings(name):
    coarse, levels = sampled(NOISE_FREE[name]), np.arange(0.25, 12, 0.25)
    fine = refined(coarse, levels)

    def rings(grid):
        return np.array([sum((line[0] == line[-1]).all() for line in lines(grid, z)) for z in levels])

    within_data = (levels > coarse.z.min() + 0.5) & (levels < coarse.z.max() - 0.5) | (name != "rounded dome")
    assert (rings(fine) <= rings(coarse))[within_data].all()


def test_voids_neither_grow_nor_fill():
    coarse = sampled(lambda x, y: 0.3 * x + 0.17 * y)
    coarse.z[10, 10] = np.nan
    fine = refined(coarse)
    in_void_cells = (np.abs(fine.x) < 1) & (np.abs(fine.y[:, None]) < 1)
    assert (np.isnan(fine.z) == in_void_cells).all()
    assert np.nanmax(np.abs(fine.z - 0.3 * fine.x - 0.17 * fine.y[:, None])) < 1e-9


def test_pinholes_are_filled_and_larger_voids_kept():
    slope = sampled(lambda x, y: 0.3 * x + 0.17 * y, side=101)
    holed = Grid(slope.z.copy(), slope.x, slope.y)
    holed.z[10:13, 20:23] = holed.z[0, 50] = holed.z[50:70, 50:70] = np.nan
    filled = refined(holed, cell_mm=0.35)
    assert np.isnan(filled.z).sum() == 400 and np.isnan(holed.z).sum() == 410
    assert np.nanmax(np.abs(filled.z - slope.z)) < 0.1
    assert np.isnan(refined(holed, cell_mm=0.35, smooth=False).z).sum() == 410


def test_whole_metre_terraces_become_the_slope_that_was_rounded():
    stepped = sampled(lambda x, y: np.rint(30 - 0.8 * np.hypot(x, y)).astype(np.int16), side=201)
    smooth = refined(stepped, range(20, 30), cell_mm=0.35)
    assert np.abs(smooth.z - stepped.z).max() < 0.5
    assert np.abs(radii(stepped, 25) - 6.25).min() > 0.4
    assert np.abs(radii(smooth, 25) - 6.25).max() < 0.15


def test_a_terrace_on_a_level_has_no_stepped_rim():
    mesa = sampled(lambda x, y: np.rint(np.minimum(20, 32 - 2 * np.hypot(x, y))), side=41)
    (rim,) = lines(refined(mesa, [15, 20]), 20)
    chords = np.diff(rim, axis=0)
    assert np.hypot(*chords.T).sum() < 1.02 * 2 * np.pi * np.hypot(*rim.T).mean()


@pytest.mark.parametrize("rounding", [np.rint, np.asarray])
@pytest.mark.parametrize("blur", [0, 2])
def test_a_sea_of_zeros_has_one_coast(rounding, blur):
    island = sampled(lambda x, y: rounding(np.maximum(60 - 10 * np.hypot(x, y), 0)), side=61)
    assert has_sea(island) and not lines(island, 0)
    fine = refined(island, [-10, 0, 10], blur=blur)
    assert len(lines(fine, 0)) == 1 and not lines(fine, -10)
    assert np.abs(radii(fine, 0) - 6).max() < 0.2  # of cells 0.33 wide


def test_a_cliff_coast_finer_than_the_pen_is_no_staircase():
    island = sampled(lambda x, y: 100.0 * (np.hypot(x, y) < 7), side=201)
    (coast,) = lines(refined(island, [0, 50], cell_mm=0.2), 0)
    assert np.hypot(*np.diff(coast, axis=0).T).sum() == pytest.approx(2 * np.pi * 7, rel=0.01)


def test_zeros_among_real_depths_are_no_sea():
    assert not has_sea(sampled(lambda x, y: np.rint(x / 4)))


@pytest.mark.parametrize("blur_mm", [3, 12])
def test_blur_is_a_standard_deviation_on_paper(blur_mm):
    spike = sampled(lambda x, y: 1.0 + (np.hypot(x, y) < 0.01), side=201)
    weight = refined(spike, cell_mm=1, blur=blur_mm, smooth=False).z.sum(axis=0) - 201
    assert np.sqrt((weight * np.arange(-100, 101) ** 2).sum()) == pytest.approx(blur_mm, rel=0.05)


def test_blur_keeps_voids_and_level_ground():
    flat = sampled(lambda x, y: np.where(np.hypot(x, y) < 3, np.nan, 0.7))
    assert np.array_equal(refined(flat, blur=5, smooth=False).z, flat.z, equal_nan=True)


def test_crinkles_finer_than_the_pen_are_smoothed_within_half_an_interval():
    slope = sampled(lambda x, y: 3.3 * x, side=301)
    rough = Grid(slope.z + np.random.default_rng(0).normal(0, 1.5, slope.z.shape), slope.x, slope.y)
    smooth = refined(rough, [0, 10], cell_mm=0.15)
    assert np.abs(smooth.z - rough.z).max() <= 5 + 1e-9
    assert len(lines(smooth, 0)) < len(lines(rough, 0)) / 20
    assert (refined(slope, [0, 10], cell_mm=0.15).z == slope.z).all()
    assert (refined(rough, [0, 10], cell_mm=0.15, pen_width_mm=0).z == rough.z).all()


def test_the_fine_grid_is_bounded_and_the_input_untouched():
    coarse = sampled(lambda x, y: np.rint(np.maximum(x, 0)), side=30)
    before = coarse.z.copy()
    assert MOST_FINE_NODES / 2 < refined(coarse, cell_mm=500).z.size <= MOST_FINE_NODES
    assert (coarse.z == before).all()
