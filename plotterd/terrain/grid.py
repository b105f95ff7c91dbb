"""A grid as terrain: read no finer than needed, refined, and contoured on paper."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from plotterd.contour.grids import contour_grid
from plotterd.contour.levels import HeightRange
from plotterd.contour.options import LevelOptions
from plotterd.errors import InputError, Report
from plotterd.geometry.areas import Areas
from plotterd.geometry.clip import Clipper
from plotterd.geometry.shapes import transformed_shape
from plotterd.heights import Grid, WindowedGrid
from plotterd.optimize.simplify import simplify
from plotterd.paths import Box, Floats, Paths, inverse, transform_points
from plotterd.sheet.placement import Placement
from plotterd.surface.bilinear import bilinear_heights
from plotterd.surface.boundary import Boundary
from plotterd.surface.refine import MOST_SMOOTHED_NODES, has_sea, refine
from plotterd.surface.refine_smooth import share_about
from plotterd.surface.windows import block_ranges, cropped, reduced
from plotterd.terrain.grid_axes import PaperAxes, cell_size_mm, corners_of, is_upright, nodes_within
from plotterd.terrain.options import GRID_METHODS, TerrainOptions
from plotterd.terrain.terrain import Detail, HeightSource, Terrain, levels_for

if TYPE_CHECKING:
    from shapely import Geometry

_NODES_PER_PEN_WIDTH = 2.0  # finer detail than this cannot show
_SECTION_THINNING = 0.5  # the share of a huge raster's chording tolerance that thins each strip's lines
_OUTLINE_VOID_SHARE = 0.7  # the outline runs where this much of the neighbourhood is void
_RANGE_BLOCKS = 160  # along each side, for finding the range of heights inside a boundary


@dataclass(frozen=True, eq=False)
class GridTerrain(Terrain):
    grid: Grid | WindowedGrid  # the part that is shown, refined
    method: str
    limits: Boundary | None
    parts_per_cell: float  # along each side of the file's cells, after refining
    own_nodes: tuple[Floats, Floats] | None  # as `nodes` gives them

    def heights_in_data(self, places: Floats) -> Floats:
        z = bilinear_heights(self.grid, transform_points(places, inverse(self.grid.rotation)))
        return np.where(self.limits.holds(places), z, np.nan) if self.limits else z

    def boundary(self) -> Paths:
        return self.limits.drawn().transformed(self.placement.to_paper) if self.limits else Paths.empty()

    def outline(self) -> Paths:
        return Paths.concatenate([self._turned_edges(), self._edges_of_voids()])

    def nodes(self) -> tuple[Floats, Floats] | None:
        return self.own_nodes

    def _covered(self) -> Geometry:
        from plotterd.terrain.grid_region import whole_cells_of

        to_paper = self.placement.to_paper
        cells = whole_cells_of(self.grid, to_paper)
        return cells & transformed_shape(self.limits.region, to_paper) if self.limits else cells

    @property
    def _has_costly_chords(self) -> bool:
        return isinstance(self.grid, WindowedGrid)

    def _trace(self, levels: Floats, tolerance_mm: float) -> list[Paths]:
        return self._clipped(self._lines_of(self.grid, levels, tolerance_mm))

    def _lines_of(self, grid: Grid | WindowedGrid, levels: Floats, tolerance_mm: float) -> list[Paths]:
        axes = PaperAxes.of(grid, self.placement.to_paper)
        tolerance = axes.tolerance(tolerance_mm)
        if isinstance(grid, Grid):
            lines = contour_grid(grid.z, levels, x=axes.x, y=axes.y, tolerance=tolerance, method=self.method)
        else:
            from plotterd.contour.sections import contour_sections

            lines = contour_sections(
                grid,
                levels,
                x=axes.x,
                y=axes.y,
                tolerance=tolerance,
                method=self.method,
                thinning=_SECTION_THINNING,
                pen_width=self.detail.pen_width_mm,
            )
        return [axes.on_page(paths) for paths in lines.values()]

    def _clipped(self, lines: list[Paths]) -> list[Paths]:
        if self.limits is None:
            return lines
        clipper = Clipper(Areas.from_shapely(self.limits.region).transformed(self.placement.to_paper))
        return [clipper.inside(paths).paths for paths in lines]

    def _turned_edges(self) -> Paths:
        """The sides of a rotated raster. Those of any other lie along the frame."""
        if is_upright(self.grid):
            return Paths.empty()
        corners = corners_of(self.grid)
        ring = Paths.from_lines([[*corners, corners[0]]]).transformed(self.placement.to_paper)
        return self._clipped([ring])[0]

    def _edges_of_voids(self) -> Paths:
        """A rounded line just outside the staircase that voids leave."""
        grid = self.grid
        if isinstance(grid, WindowedGrid) or grid.z.size > MOST_SMOOTHED_NODES:
            return Paths.empty()
        void = np.isnan(grid.z)
        if not void.any():
            return Paths.empty()
        void_share = share_about(void.astype(np.float32), max(self.parts_per_cell / 2, 2))
        half_mm = self.detail.tolerance_mm / 2
        lines = self._lines_of(replace(grid, z=void_share), np.array([_OUTLINE_VOID_SHARE]), half_mm)
        return simplify(self._clipped(lines)[0], half_mm)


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
        chosen = levels_for(height_range, levels, report)
        fine = self._refined(grid, cell_size_mm(grid, placement.to_paper), chosen.values, detail, report)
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
            low, high = float(np.fmin.reduce(grid.z, axis=None)), float(np.fmax.reduce(grid.z, axis=None))
        if math.isnan(low):
            raise InputError("The part of the grid that would be drawn has no heights.")
        sinks_sea = low == 0 < high and self._options.refine and isinstance(grid, Grid) and has_sea(grid)
        return HeightRange(low, high, has_sea=sinks_sea)

    def _refined(
        self,
        grid: Grid | WindowedGrid,
        cell_mm: tuple[float, float],
        levels: Floats,
        detail: Detail,
        report: Report,
    ) -> Grid | WindowedGrid:
        if isinstance(grid, WindowedGrid):
            if self._options.blur_mm:
                report.warn(
                    "--blur was not used: the grid is too large to hold. Leave out --full-resolution."
                )
            return grid
        return refine(
            grid,
            cell_mm=cell_mm,
            levels=levels,
            blur=self._options.blur_mm,
            report=report,
            smooth=self._options.refine,
            pen_width_mm=detail.pen_width_mm,
        )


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
