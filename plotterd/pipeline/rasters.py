"""A grid as the source of a map: read no finer than needed, refined, and contoured on paper."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from plotterd.contour.grids import contour_grid
from plotterd.errors import InputError, Report
from plotterd.geometry.areas import Areas
from plotterd.geometry.clip import Clipper
from plotterd.heights import Grid, WindowedGrid
from plotterd.optimize.simplify import simplify
from plotterd.paths import Box, Floats, Paths, affine, inverse, transform_points
from plotterd.pipeline.options import GRID_METHODS, Request
from plotterd.surface.refine import MOST_SMOOTHED_NODES, has_sea, refine
from plotterd.surface.refine_smooth import share_about
from plotterd.surface.windows import block_ranges, cropped, reduced

NODES_PER_PEN_WIDTH = 2.0  # finer detail than this cannot show
SECTION_THINNING = 0.5
OUTLINE_VOID_SHARE = 0.7
RANGE_BLOCKS = 160


class GridSource:
    """Call `z_range`, `contours` and `overlays` in that order: each works on the grid that the last left."""

    def __init__(self, grid: Grid | WindowedGrid, request: Request, boundary: Any, report: Report) -> None:
        self._method = request.method.method or GRID_METHODS[0]
        self._grid, self._request, self._report = grid, request, report
        self._parts_per_cell = 1.0
        self._boundary = None
        self.extent = _extent(grid)
        if boundary is not None:
            from plotterd.surface.boundary import Boundary

            self._boundary = Boundary(boundary, request.survey.curved, request.survey.undrawn)
            self.extent = _shared(self.extent, Box(*self._boundary.region.bounds))

    def z_range(self, window: Box, to_paper: Floats) -> tuple[float, float]:
        """Narrows the grid to what the page will show, and gives the range of that."""
        grid = self._grid = self._coarsened(cropped(self._grid, window), to_paper)
        if self._boundary is not None:
            low, high = _range_within(grid, self._boundary.region)
        elif isinstance(grid, WindowedGrid):
            low, high = grid.z_range()
        else:
            low, high = float(np.fmin.reduce(grid.z, axis=None)), float(np.fmax.reduce(grid.z, axis=None))
        if math.isnan(low):
            raise InputError("The part of the grid that would be drawn has no heights.")
        sheet = self._request.sheet
        sunken = (
            low == 0 < high and sheet.refine and not sheet.plain and isinstance(grid, Grid) and has_sea(grid)
        )
        return (-1e-9 * high if sunken else low), high

    def contours(self, levels: Floats, to_paper: Floats, tolerance_mm: float) -> dict[float, Paths]:
        if isinstance(self._grid, Grid):
            coarse, self._grid = self._grid, self._refined(self._grid, to_paper, levels)
            self._parts_per_cell = math.sqrt(self._grid.z.size / coarse.z.size)
        elif self._request.sheet.blur_mm:
            self._report.warn(
                "--blur was not used: the grid is too large to hold. Leave out --full-resolution."
            )
        return self._traced(self._grid, levels, to_paper, tolerance_mm)

    def overlays(self, to_paper: Floats, tolerance_mm: float) -> dict[str, Paths]:
        layers = {}
        if self._boundary is not None:
            layers["boundary"] = self._boundary.drawn().transformed(to_paper)
        if self._request.sheet.outline and not self._request.sheet.plain:
            layers["outline"] = self._outline(to_paper, tolerance_mm)
        return layers

    def _outline(self, to_paper: Floats, tolerance_mm: float) -> Paths:
        """The edges of a rotated raster, and a rounded line just outside the staircase that voids leave."""
        grid, parts = self._grid, []
        if grid.rotation[0, 1] or grid.rotation[1, 0]:
            edges = Paths.from_lines([_corners(grid)[[0, 1, 3, 2, 0]]]).transformed(to_paper)
            parts.append(self._clipped({0.0: edges}, to_paper)[0.0])
        if isinstance(grid, Grid) and grid.z.size <= MOST_SMOOTHED_NODES and (void := np.isnan(grid.z)).any():
            voids = replace(grid, z=share_about(void.astype(np.float32), max(self._parts_per_cell / 2, 2)))
            lines = self._traced(voids, np.array([OUTLINE_VOID_SHARE]), to_paper, tolerance_mm / 2)
            parts.append(simplify(lines[OUTLINE_VOID_SHARE], tolerance_mm / 2))
        return Paths.concatenate(parts)

    def _traced(
        self, grid: Grid | WindowedGrid, levels: Floats, to_paper: Floats, tolerance_mm: float
    ) -> dict[float, Paths]:
        axes, turn = _paper_axes(to_paper @ grid.rotation)
        x, y = grid.x * axes[0, 0] + axes[0, 2], grid.y * axes[1, 1] + axes[1, 2]
        tolerance = tolerance_mm / (1.0 if turn is None else float(np.linalg.norm(turn[:2, :2], 2)))
        if isinstance(grid, Grid):
            lines = contour_grid(grid.z, levels, x=x, y=y, tolerance=tolerance, method=self._method)
        else:
            from plotterd.pipeline.sections import contour_sections

            lines = contour_sections(
                grid,
                levels,
                x=x,
                y=y,
                tolerance=tolerance,
                method=self._method,
                thinning=SECTION_THINNING,
                pen_width=self._request.sheet.pen_width_mm,
            )
        if turn is not None:
            lines = {level: paths.transformed(turn) for level, paths in lines.items()}
        return self._clipped(lines, to_paper)

    def _clipped(self, lines: dict[float, Paths], to_paper: Floats) -> dict[float, Paths]:
        if self._boundary is None:
            return lines
        clipper = Clipper(Areas.from_shapely(self._boundary.region).transformed(to_paper))
        return {level: clipper.inside(paths).paths for level, paths in lines.items()}

    def _coarsened(self, grid: Grid | WindowedGrid, to_paper: Floats) -> Grid | WindowedGrid:
        """Bare contours are exact ones, so only a grid too large to hold is reduced for them."""
        sheet = self._request.sheet
        if self._request.method.full_resolution or (sheet.plain and isinstance(grid, Grid)):
            return grid
        cell_mm = max(_cell_mm(grid, to_paper))
        factor = min(
            int(sheet.pen_width_mm / NODES_PER_PEN_WIDTH / cell_mm), len(grid.x) // 2, len(grid.y) // 2
        )
        if factor < 2:
            return grid
        self._report.note(
            f"Read one node for each {factor} x {factor}, since a {sheet.pen_width_mm:g} mm pen shows "
            "nothing finer. --full-resolution reads them all."
        )
        return reduced(grid, factor)

    def _refined(self, grid: Grid, to_paper: Floats, levels: Floats) -> Grid:
        sheet = self._request.sheet
        return refine(
            grid,
            cell_mm=_cell_mm(grid, to_paper),
            levels=levels,
            blur=sheet.blur_mm,
            report=self._report,
            smooth=sheet.refine and not sheet.plain,
            pen_width_mm=sheet.pen_width_mm,
        )


def _range_within(grid: Grid | WindowedGrid, region: Any) -> tuple[float, float]:
    """Of the blocks of cells that touch the region, so that heights far outside it choose no levels."""
    import shapely

    x, y, lows, highs = block_ranges(grid, RANGE_BLOCKS)
    to_axes = inverse(grid.rotation)
    region = shapely.transform(region, lambda points: transform_points(points, to_axes))
    shapely.prepare(region)
    touching = shapely.intersects(region, shapely.box(x[:-1], y[:-1, None], x[1:], y[1:, None]))
    low, high = (np.append(heights[touching], np.nan) for heights in (lows, highs))
    return float(np.fmin.reduce(low)), float(np.fmax.reduce(high))


def _corners(grid: Grid | WindowedGrid) -> Floats:
    return transform_points([(x, y) for x in grid.x[[0, -1]] for y in grid.y[[0, -1]]], grid.rotation)


def _extent(grid: Grid | WindowedGrid) -> Box:
    return Box.around(_corners(grid))


def _shared(grid: Box, boundary: Box) -> Box:
    shared = grid.intersection(boundary)
    if min(shared.size) <= 0:
        raise InputError(
            f"The boundary, at {_described(boundary)}, lies outside the grid, at {_described(grid)}. "
            "Both need the same coordinates."
        )
    return shared


def _described(box: Box) -> str:
    return "x {0:.8g} to {2:.8g}, y {1:.8g} to {3:.8g}".format(*box)


def _paper_axes(matrix: Floats) -> tuple[Floats, Floats | None]:
    """The map from a grid's axes to paper, as a scaling and then, for a rotated raster, a turn."""
    if matrix[0, 1] == matrix[1, 0] == 0:
        return matrix, None
    scale_x, scale_y = np.hypot(*matrix[:2, :2])
    scale_y *= np.sign(np.linalg.det(matrix))  # so that the turn mirrors nothing
    return affine(scale_x, scale_y), matrix @ affine(1 / scale_x, 1 / scale_y)


def _cell_mm(grid: Grid | WindowedGrid, to_paper: Floats) -> tuple[float, float]:
    axes, _ = _paper_axes(to_paper @ grid.rotation)
    width, height = (float(np.ptp(axis)) / max(len(axis) - 1, 1) for axis in (grid.x, grid.y))
    return abs(axes[0, 0]) * width, abs(axes[1, 1]) * height
