"""The ground that a grid has heights for."""

import shapely

from plotterd.contour.grid_outline import outline_of, whole_cells
from plotterd.contour.lattice import Lattice
from plotterd.geometry.shapes import enclosed_by, transformed_shape
from plotterd.heights import Grid, WindowedGrid
from plotterd.paths import Floats
from plotterd.surface.windows import STRIP_NODES
from plotterd.terrain.grid_axes import PaperAxes


def whole_cells_of(grid: Grid | WindowedGrid, to_paper: Floats) -> shapely.Geometry:
    """On the page: the cells that have a height at all four corners. They are found a strip at a time."""
    axes = PaperAxes.of(grid, to_paper)
    height = max(STRIP_NODES // len(grid.x), 1)
    strips = []
    for first in range(0, len(grid.y) - 1, height):
        rows = slice(first, min(first + height + 1, len(grid.y)))
        z = grid.z[rows] if isinstance(grid, Grid) else grid.window(rows, slice(0, len(grid.x)))
        lattice = Lattice.checked(z, axes.x, axes.y[rows])
        strips.append(enclosed_by(outline_of(lattice, whole_cells(lattice)).edges))
    cells = shapely.union_all(strips)
    return cells if axes.turn is None else transformed_shape(cells, axes.turn)
