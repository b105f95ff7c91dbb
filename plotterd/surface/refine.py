"""Preparing a grid so that its contours look drawn rather than computed.

Wirth's remedy for the corners that bilinear cells leave in a line is a finer mesh from a higher-order
interpolation. Before that, pinholes are filled, terraces and crinkles are smoothed, a sea of zeros is sunk
below level 0, and noisy plains are moved off the levels.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from plotterd.errors import Report
from plotterd.heights import Grid
from plotterd.paths import Bools, Floats
from plotterd.surface.refine_cubic import subdivided
from plotterd.surface.refine_plains import NoisyLevel, with_plains_off_level
from plotterd.surface.refine_sea import (
    JUST_UNDER,
    find_sea,
    land_marks,
    sea_floor,
    with_coast_at_half,
)
from plotterd.surface.refine_shore import with_sunken_sea
from plotterd.surface.refine_smooth import converted_step, share_about, without_crinkles, without_terraces
from plotterd.surface.refine_voids import without_pinholes

FINE_CELL_MM = 0.35  # corners this close together do not show on paper
PINHOLE_MM = 3.0  # a void that would blank less paper than a square of this side is filled
MOST_FINE_NODES = 1_500_000
MOST_SMOOTHED_NODES = 16_000_000

_WIDEST_EXACT_GAUSSIAN = 8.0  # cells


def refine(
    grid: Grid,
    *,
    cell_mm: tuple[float, float],
    levels: Floats,
    blur: float,
    report: Report,
    smooth: bool = True,
    pen_width_mm: float = 0.3,
    noisy_levels: Sequence[NoisyLevel] = (),
) -> Grid:
    """The grid to contour in place of `grid`, which is left unchanged.

    `cell_mm` is the mean cell's width and height on paper, and `blur` a standard deviation in millimetres
    on paper. Without `smooth`, only the blur is applied. A `pen_width_mm` of 0 keeps the finest detail.
    """
    if min(grid.z.shape) < 2 or not (smooth or blur):
        return grid
    if grid.z.size > MOST_SMOOTHED_NODES and not blur:
        return grid
    levels = np.asarray(levels, dtype=np.float64)
    z = np.ma.filled(grid.z.astype(np.result_type(grid.z.dtype, np.float32), copy=False), np.nan)
    if np.isinf(z).any():
        z = np.where(np.isinf(z), np.nan, z)
    if smooth:
        z = _filled(z, cell_mm, report)
    sea = find_sea(z) if smooth else None
    if sea is not None and (levels == 0).any():
        share = np.count_nonzero(sea) / sea.size
        report.note(f"{share:.0%} of the grid is exactly 0: taken as sea, with level 0 as its coast.")

    if blur:
        width_mm, height_mm = cell_mm
        z = _blurred_with_coast(z, sea, (blur / height_mm, blur / width_mm), levels)
    else:
        pen_cells = pen_width_mm / max(cell_mm)
        z = _smoothed(z, sea, levels, pen_cells, report)
        if sea is not None and pen_cells >= 1:
            z = with_coast_at_half(z, share_about(land_marks(z), pen_cells), levels)
        elif sea is not None:
            z = with_sunken_sea(z, sea, levels)
    for noisy in noisy_levels:
        z = with_plains_off_level(z, noisy, min(cell_mm), report)

    parts_x, parts_y = _parts_per_cell(z.size, cell_mm) if smooth else (1, 1)
    if parts_x * parts_y == 1:
        return replace(grid, z=z)
    report.note(f"Refined each cell into {parts_x} x {parts_y} by cubic interpolation.")
    return subdivided(replace(grid, z=z), parts_x, parts_y)


def has_sea(grid: Grid) -> bool:
    """Whether `refine` will sink a sea of zeros. If so, level 0 has a line even if no height is below it."""
    return 0 < grid.z.size <= MOST_SMOOTHED_NODES and min(grid.z.shape) > 1 and find_sea(grid.z) is not None


def _filled(z: Floats, cell_mm: tuple[float, float], report: Report) -> Floats:
    """Without the voids that are too small to show."""
    side = max(PINHOLE_MM / math.sqrt(math.prod(cell_mm)) - 1, 0)  # in nodes; a void blanks a cell more
    z, count = without_pinholes(z, int(min(side**2, z.size)))
    if count:
        report.note(f"Filled voids too small to show, {count:,} of {z.size:,} nodes (see --no-refine).")
    return z


def _smoothed(z: Floats, sea: Bools | None, levels: Floats, pen_cells: float, report: Report) -> Floats:
    """Without detail finer than the pen, or else without terraces, or else as it is."""
    if len(set(levels)) > 1:
        leeway = float(np.diff(np.unique(levels)).min()) / 2
        if (generalized := without_crinkles(z, pen_cells, leeway, sea)) is not None:
            report.note(
                "Smoothed detail finer than the pen, "
                f"moving no height by more than {leeway:g} (see --no-refine)."
            )
            return generalized
    if (unstepped := without_terraces(z, sea)) is not None:
        report.note("Smoothed the terraces of whole-number heights, moving none by more than 0.5.")
        return unstepped
    if (step := converted_step(z)) and (unstepped := without_terraces(np.rint(z / step), sea)) is not None:
        report.note(f"Smoothed the terraces of rounded heights, moving none by more than {step / 2:.2g}.")
        return unstepped * step
    return z


def _parts_per_cell(nodes: int, cell_mm: tuple[float, float]) -> tuple[int, int]:
    """The subdivision that comes nearest to fine cells within the limit on nodes."""
    most_parts = max(MOST_FINE_NODES // nodes, 1)
    fine_mm = FINE_CELL_MM
    while True:
        parts_x, parts_y = (max(round(side / fine_mm), 1) for side in cell_mm)
        if parts_x * parts_y <= most_parts:
            return parts_x, parts_y
        fine_mm *= 1.05


def _blurred_with_coast(z: Floats, sea: Bools | None, sigma: tuple[float, float], levels: Floats) -> Floats:
    """A blur would spread land over a flat sea, so the coast is put where half the neighbourhood is land."""
    blurred = _blurred(z, sigma)
    if sea is None:
        return blurred
    land = _blurred(land_marks(z), sigma)
    heights = np.abs(blurred) / np.maximum(land, 1e-6) * (2 * land - 1)
    floor = sea_floor(z, levels)
    return np.where(land < 0.5, np.clip(heights, floor, JUST_UNDER * floor), heights)


def _blurred(z: Floats, sigma: tuple[float, float]) -> Floats:
    """A Gaussian mean over the nodes that have heights. Voids stay void, and plateaus exactly level."""
    void = np.isnan(z)
    mean = _gaussian(np.where(void, 0.0, z).astype(np.float64), sigma)
    if void.any():
        mean /= np.where(void, np.nan, _gaussian(np.where(void, 0.0, 1.0), sigma))
    unmoved = np.abs(mean - z) <= 1e-12 * np.nanmax(np.abs(z), initial=0.0)
    return np.where(unmoved, z, mean)


def _gaussian(z: Floats, sigma: tuple[float, float]) -> Floats:
    """A wide Gaussian is stood in for by three box means, whose cost does not grow with their width."""
    from scipy import ndimage

    for axis, cells in enumerate(sigma):
        if cells > _WIDEST_EXACT_GAUSSIAN:
            width = 2 * math.floor(min(cells, z.shape[axis])) + 1
            for _ in range(3):
                z = ndimage.uniform_filter1d(z, width, axis, mode="nearest")
        elif cells > 0.01:
            z = ndimage.gaussian_filter1d(z, cells, axis, mode="nearest")
    return z
