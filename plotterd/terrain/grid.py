"""A grid as terrain, contoured on paper."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from plotterd.contour.grids import contour_grid
from plotterd.geometry.areas import Areas
from plotterd.geometry.clip import Clipper
from plotterd.geometry.shapes import transformed_shape
from plotterd.heights import Grid, WindowedGrid
from plotterd.optimize.simplify import simplify
from plotterd.paths import Floats, Paths, inverse, transform_points
from plotterd.surface.bilinear import bilinear_heights
from plotterd.surface.boundary import Boundary
from plotterd.surface.refine import MOST_SMOOTHED_NODES
from plotterd.surface.refine_smooth import share_about
from plotterd.terrain.grid_axes import PaperAxes, corners_of, is_upright
from plotterd.terrain.terrain import Terrain

if TYPE_CHECKING:
    from shapely import Geometry

_SECTION_THINNING = 0.5  # the share of a huge raster's chording tolerance that thins each strip's lines
_OUTLINE_VOID_SHARE = 0.7  # the outline runs where this much of the neighbourhood is void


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
