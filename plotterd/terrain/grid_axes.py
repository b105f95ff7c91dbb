"""A grid's axes in millimetres, so that it is contoured to a tolerance on paper."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from plotterd.heights import Grid, WindowedGrid
from plotterd.paths import Box, Floats, Paths, affine, transform_points


class PaperAxes(NamedTuple):
    """The way from a grid's axes to the page: a scaling and then, for a rotated raster, a turn."""

    x: Floats  # scaled, and not yet turned
    y: Floats
    turn: Floats | None

    @classmethod
    def of(cls, grid: Grid | WindowedGrid, to_paper: Floats) -> PaperAxes:
        scaling, turn = _scaling_and_turn(to_paper @ grid.rotation)
        return cls(grid.x * scaling[0, 0] + scaling[0, 2], grid.y * scaling[1, 1] + scaling[1, 2], turn)

    def tolerance(self, tolerance_mm: float) -> float:
        """Along these axes. The turn of a sheared raster stretches some directions."""
        if self.turn is None:
            return tolerance_mm
        return tolerance_mm / float(np.linalg.norm(self.turn[:2, :2], 2))

    def on_page(self, paths: Paths) -> Paths:
        return paths if self.turn is None else paths.transformed(self.turn)


def corners_of(grid: Grid | WindowedGrid) -> Floats:
    """Its four corner nodes in the data's coordinates, in order round the edge."""
    first_x, last_x = grid.x[[0, -1]]
    first_y, last_y = grid.y[[0, -1]]
    corners = [(first_x, first_y), (first_x, last_y), (last_x, last_y), (last_x, first_y)]
    return transform_points(corners, grid.rotation)


def is_upright(grid: Grid | WindowedGrid) -> bool:
    """Whether its rows run along x."""
    return bool(grid.rotation[0, 1] == grid.rotation[1, 0] == 0)


def nodes_within(grid: Grid | WindowedGrid, window: Box) -> tuple[Floats, Floats] | None:
    """The x of its columns and the y of its rows in a window, ascending; None unless it is upright."""
    if not is_upright(grid):
        return None
    x = np.sort(grid.x * grid.rotation[0, 0] + grid.rotation[0, 2])
    y = np.sort(grid.y * grid.rotation[1, 1] + grid.rotation[1, 2])
    return x[(window.left <= x) & (x <= window.right)], y[(window.bottom <= y) & (y <= window.top)]


def cell_size_mm(grid: Grid | WindowedGrid, to_paper: Floats) -> tuple[float, float]:
    """The mean cell's width and height on paper."""
    scaling, _ = _scaling_and_turn(to_paper @ grid.rotation)
    width, height = (float(np.ptp(axis)) / max(len(axis) - 1, 1) for axis in (grid.x, grid.y))
    return abs(scaling[0, 0]) * width, abs(scaling[1, 1]) * height


def _scaling_and_turn(matrix: Floats) -> tuple[Floats, Floats | None]:
    if matrix[0, 1] == matrix[1, 0] == 0:
        return matrix, None
    scale_x, scale_y = np.hypot(*matrix[:2, :2])
    scale_y *= np.sign(np.linalg.det(matrix))  # so that the turn mirrors nothing
    return affine(scale_x, scale_y), matrix @ affine(1 / scale_x, 1 / scale_y)
