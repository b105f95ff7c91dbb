"""Making terrain of a grid: it is cropped, read no finer than needed, given levels, and generalized."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from plotterd.contour.levels import HeightRange, Levels
from plotterd.contour.options import LevelOptions
from plotterd.errors import InputError, Report
from plotterd.geometry.shapes import transformed_shape
from plotterd.heights import Grid, Numbers, WindowedGrid
from plotterd.paths import Box, inverse
from plotterd.sheet.placement import Placement
from plotterd.surface.boundary import Boundary
from plotterd.surface.refine import MOST_SMOOTHED_NODES, has_sea, refine
from plotterd.surface.windows import block_ranges, cropped, reduced
from plotterd.terrain.grid import GridTerrain
from plotterd.terrain.grid_axes import cell_size_mm, corners_of, nodes_within
from plotterd.terrain.grid_generalizing import generalize
from plotterd.terrain.options import GRID_METHODS, TerrainOptions
from plotterd.terrain.relief import require_relief
from plotterd.terrain.terrain import Detail, HeightSource, Terrain, levels_for

_NODES_PER_PEN_WIDTH = 2.0  # finer detail than this cannot show
_RANGE_BLOCKS = 160  # along each side, for finding the range of heights inside a boundary
_ROWS_COUNTED = 100


class GridSource(HeightSource):
    def __init__(self, grid: Grid | WindowedGrid, options: TerrainOptions, boundary: Boundary | None) -> None:
        self._grid = grid
        self._options = options
        self._boundary = boundary
        self.ground = grid.ground
        self.extent = Box.around(corners_of(grid))
        if boundary:
            self.extent = _shared(self.extent, Box(*boundary.region.bounds))

    def terrain(
        self, placement: Placement, detail: Detail, levels: LevelOptions | None, report: Report
    ) -> Terrain:
        grid = cropped(self._grid, placement.window)
        grid = self._coarsened(grid, cell_size_mm(grid, placement.to_paper), detail.pen_width_mm, report)
        height_range = self._height_range(grid)
        if levels and levels.interval is None and levels.levels is None:
            require_relief(height_range, lambda: _some_rows(grid))
        chosen = levels_for(height_range, levels, report)
        fine: Grid | WindowedGrid = grid
        if isinstance(grid, Grid):
            may_widen = bool(levels and levels.is_default) and not self._options.exact
            fine, chosen = self._generalized(grid, placement, detail, height_range, chosen, may_widen, report)
        elif self._options.blur_mm:
            report.warn("--blur was not used: the grid is too large to hold. Leave out --full-resolution.")
        return GridTerrain(
            placement=placement,
            detail=detail,
            height_range=height_range,
            levels=chosen,
            grid=fine,
            method=self._options.method or GRID_METHODS[0],
            limits=self._boundary,
            parts_per_cell=math.sqrt(len(fine.x) * len(fine.y) / (len(grid.x) * len(grid.y))),
            own_nodes=nodes_within(self._grid, placement.window),
        )

    def _coarsened(
        self, grid: Grid | WindowedGrid, cell_mm: tuple[float, float], pen_width_mm: float, report: Report
    ) -> Grid | WindowedGrid:
        if self._options.full_resolution or (self._options.exact and isinstance(grid, Grid)):
            return grid
        unseen_cells = int(pen_width_mm / _NODES_PER_PEN_WIDTH / max(cell_mm))
        factor = min(unseen_cells, len(grid.x) // 2, len(grid.y) // 2)
        if factor < 2:
            return grid
        report.note(
            f"Read one node for each {factor} x {factor}, since a {pen_width_mm:g} mm pen shows "
            "nothing finer. --full-resolution reads them all."
        )
        return reduced(grid, factor)

    def _height_range(self, grid: Grid | WindowedGrid) -> HeightRange:
        if self._boundary:
            low, high = _range_within(grid, self._boundary)
        elif isinstance(grid, WindowedGrid):
            low, high = grid.z_range()
        else:
            low, high = _extremes(grid)
        if math.isnan(low):
            raise InputError("The part of the grid that would be drawn has no heights.")
        sinks_sea = low == 0 < high and self._options.refine and isinstance(grid, Grid) and has_sea(grid)
        return HeightRange(low, high, has_sea=sinks_sea)

    def _generalized(
        self,
        grid: Grid,
        placement: Placement,
        detail: Detail,
        heights: HeightRange,
        levels: Levels,
        may_widen: bool,
        report: Report,
    ) -> tuple[Grid, Levels]:
        """The grid to contour, and the levels that have lines on it."""
        cell_mm = cell_size_mm(grid, placement.to_paper)
        pen_mm = detail.pen_width_mm
        asked_mm = self._options.blur_mm
        may_smooth = self._options.refine and grid.z.size <= MOST_SMOOTHED_NODES
        levels, blur_mm, noisy_levels = generalize(
            grid,
            cell_mm,
            pen_mm,
            heights,
            levels,
            report,
            blur_mm=asked_mm,
            may_smooth=may_smooth,
            may_widen=may_widen,
        )
        if blur_mm and asked_mm:
            report.note(f"Blurred the grid by {blur_mm:g} mm on paper.")
        elif blur_mm:
            report.note(
                f"Blurred the grid by {blur_mm:.2g} mm on paper, since it is too rough for a {pen_mm:g} mm "
                "pen. --blur sets another width, or 0."
            )
        fine = refine(
            grid,
            cell_mm=cell_mm,
            levels=levels.values,
            blur=blur_mm,
            report=report,
            smooth=self._options.refine,
            pen_width_mm=pen_mm,
            noisy_levels=noisy_levels,
        )
        if levels.interval and (noisy_levels or (blur_mm and not asked_mm)):
            levels = _still_crossed(levels, fine)
        return fine, levels


def _still_crossed(levels: Levels, grid: Grid) -> Levels:
    """Without those that the generalized ground no longer reaches, unless that leaves none."""
    kept = levels.values[HeightRange(*_extremes(grid)).has_line_at(levels.values)]
    return replace(levels, values=kept) if len(kept) else levels


def _extremes(grid: Grid) -> tuple[float, float]:
    return float(np.fmin.reduce(grid.z, axis=None)), float(np.fmax.reduce(grid.z, axis=None))


def _some_rows(grid: Grid | WindowedGrid) -> Numbers:
    z = grid.z if isinstance(grid, Grid) else grid.window(slice(0, _ROWS_COUNTED), slice(0, len(grid.x)))
    return z[:: len(z) // _ROWS_COUNTED + 1]


def _range_within(grid: Grid | WindowedGrid, boundary: Boundary) -> tuple[float, float]:
    """Of the blocks of cells that touch the region, so that heights far outside it choose no levels."""
    import shapely

    x, y, lows, highs = block_ranges(grid, _RANGE_BLOCKS)
    region = transformed_shape(boundary.region, inverse(grid.rotation))
    shapely.prepare(region)
    touching = shapely.intersects(region, shapely.box(x[:-1], y[:-1, None], x[1:], y[1:, None]))
    low = np.fmin.reduce(np.append(lows[touching], np.nan))
    high = np.fmax.reduce(np.append(highs[touching], np.nan))
    return float(low), float(high)


def _shared(grid: Box, boundary: Box) -> Box:
    both = grid.intersection(boundary)
    if min(both.size) <= 0:
        raise InputError(
            f"The boundary, at {_described(boundary)}, lies outside the grid, at {_described(grid)}. "
            "Both need the same coordinates."
        )
    return both


def _described(box: Box) -> str:
    return f"x {box.left:.8g} to {box.right:.8g}, y {box.bottom:.8g} to {box.top:.8g}"
