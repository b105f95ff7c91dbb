import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from plotterd.contour import lattice
from plotterd.contour.grids import contour_grid
from plotterd.contour.sections import contour_sections
from plotterd.errors import InputError
from tests.contour.bilinear import (
    HeldGrid,
    assert_clean,
    assert_no_loose_ends,
    random_axes,
    seeds,
    terraces,
)
from tests.geometry import hausdorff

methods = st.sampled_from(["wirth", "consys"])


def both_ways(z, x, y, levels, method):
    """Each level's lines in sections of four rows, beside those in one piece."""
    apart = contour_sections(HeldGrid(z, x, y), levels, method=method, section_nodes=4 * len(x))
    return zip(apart.values(), contour_grid(z, levels, x=x, y=y, method=method).values(), strict=True)


@given(seeds, methods, st.integers(2, 18))
def test_sections_give_the_same_lines_as_one_piece(seed, method, rows):
    rng = np.random.default_rng(seed)
    z = rng.random((rows, 9))
    z[rng.random(z.shape) < 0.04] = np.nan
    for apart, whole in both_ways(z, *random_axes(rng, z.shape), [0.4, 0.6, 2], method):
        assert sorted(apart.counts) == sorted(whole.counts)
        assert hausdorff(apart, whole) < 1e-9


@given(seeds, methods)
def test_ridges_and_plateaus_on_a_seam_leave_the_same_ink(seed, method):
    rng = np.random.default_rng(seed)
    z = terraces(rng, (14, 9), voids=0.02)
    x, y = random_axes(rng, z.shape)
    for apart, whole in both_ways(z, x, y, [1, 2], method):
        assert_clean(apart)
        assert_no_loose_ends(apart, z, x, y)
        assert hausdorff(apart, whole) < 1e-9


@pytest.mark.parametrize("pen_width", [None, 10.0])
def test_thinning_sheds_points_and_keeps_the_tolerance(pen_width):
    axis = np.arange(150.0)
    z = np.round(9 * np.sin(axis / 13) * np.cos(axis[:, None] / 17))
    z[31, 20:140] = 5  # a ridge on a level, along a seam
    grid = HeldGrid(z, axis, axis)
    thinned = contour_sections(
        grid, [-4, 5], tolerance=1.0, thinning=0.8, pen_width=pen_width, section_nodes=2400
    )
    for level, exact in contour_grid(z, [-4, 5], tolerance=1e-3).items():
        assert hausdorff(thinned[level], exact) <= 1.0
        assert len(thinned[level].points) < len(exact.points) / 3
        assert_no_loose_ends(thinned[level], z[::149, ::149], axis[::149], axis[::149])
    assert max(grid.reads) <= 2400 and sum(grid.reads) == z.size


def test_other_axes_replace_the_grids_own():
    grid = HeldGrid(np.tile([0.0, 1.0], (9, 1)), np.arange(2.0), np.arange(9.0))
    (line,) = contour_sections(grid, [0.5], x=[10, 20], y=-2 * grid.y, section_nodes=4)[0.5]
    assert line.tolist() == [[15, -2 * row] for row in range(9)]


def test_too_many_nodes_are_refused_before_any_is_read():
    grid = HeldGrid(None, np.arange(2e5), np.arange(2e5))
    with pytest.raises(InputError, match="200,000 x 200,000"):
        contour_sections(grid, [0])


def test_reading_stops_once_the_lines_have_too_many_points(monkeypatch):
    monkeypatch.setattr(lattice, "MAX_POINTS", 2000)
    grid = HeldGrid(np.random.default_rng(0).random((400, 20)), np.arange(20.0), np.arange(400.0))
    with pytest.raises(InputError, match="more than 2,000 points"):
        contour_sections(grid, [0.5], section_nodes=80)
    assert len(grid.reads) < 30
