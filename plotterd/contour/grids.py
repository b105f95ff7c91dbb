"""Contour lines and filled bands of a grid held in memory."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from plotterd.contour.grid_arguments import GridLike
from plotterd.contour.lattice import Lattice
from plotterd.contour.levels import band_limits, level_values
from plotterd.contour.wirth import wirth_lines
from plotterd.errors import InputError
from plotterd.jit import in_threads
from plotterd.paths import Bools, Floats, Paths

if TYPE_CHECKING:
    import shapely


def contour_grid(
    z: GridLike,
    levels: ArrayLike,
    *,
    x: GridLike | None = None,
    y: GridLike | None = None,
    tolerance: float | None = None,
    method: str = "wirth",
) -> dict[float, Paths]:
    """The contour lines of a grid, for every one of `levels` in ascending order.

    `z[j, i]` lies at `(x[i], y[j])`. The axes may be uneven or descending, and count from 0 by default. They
    may also come from `meshgrid`, or from the coordinates of an xarray `DataArray`. NaN, infinite and masked
    heights are voids. Each line closes, or ends at the edge or a void, and has higher ground on its left when
    x runs right and y up. A node equal to a level is above it.

    The "wirth" method keeps within `tolerance` of the contours of the bilinear surface. That is in the units
    of x and y, and a hundredth of a cell by default. "consys" is exact on four flat triangles a cell.
    """
    values = level_values(levels)
    lattice = Lattice.checked(z, x, y)
    lines = lattice_lines(lattice, values, lattice.axes.tolerance(tolerance), method)
    return dict(zip(values.tolist(), lines, strict=True))


def contour_bands(
    z: GridLike,
    levels: ArrayLike,
    *,
    x: GridLike | None = None,
    y: GridLike | None = None,
    tolerance: float | None = None,
) -> dict[tuple[float, float], shapely.MultiPolygon]:
    """The ground between each two neighbouring `levels`, as valid polygons that leave no gap or overlap.

    The arguments are those of `contour_grid`, whose lines bound the bands, but a level may be infinite. The
    band `(low, high)` holds the heights from `low` up to but not including `high`. If no height exceeds the
    last level, the last band includes it.
    """
    limits = band_limits(levels)
    lattice = Lattice.checked(z, x, y)
    bands = lattice_bands(lattice, limits, lattice.axes.tolerance(tolerance))
    return dict(zip(pairwise(limits.tolist()), bands, strict=True))


def lattice_lines(lattice: Lattice, levels: Floats, tolerance: float, method: str) -> list[Paths]:
    """`contour_grid` on arguments that have been checked."""
    if method == "wirth":
        return wirth_lines(lattice, levels, tolerance)
    if method == "consys":
        return _consys_lines(lattice, levels)
    raise InputError(f'"{method}" is not a method for grids. Use wirth or consys.')


def lattice_bands(
    lattice: Lattice, limits: Floats, tolerance: float, method: str = "wirth"
) -> list[shapely.MultiPolygon]:
    """`contour_bands` on arguments that have been checked, between the lines of either method."""
    from plotterd.contour.filled import fill_bands
    from plotterd.contour.grid_outline import outline_of, whole_cells

    cells = whole_cells(lattice)
    if not _rises_above(lattice, cells, limits[-1]):
        limits = np.append(limits[:-1], math.inf)
    levels = limits[np.isfinite(limits)]
    lines = lattice_lines(lattice, levels, tolerance, method)
    bands = fill_bands(levels, lines, outline_of(lattice, cells))
    first = 0 if limits[0] == -math.inf else 1
    return bands[first : first + len(limits) - 1]


def _rises_above(lattice: Lattice, cells: Bools, level: float) -> bool:
    """Whether one of the marked cells has a corner that is higher than the level."""
    higher = lattice.z > np.float64(level)
    corners = higher[:-1, :-1], higher[:-1, 1:], higher[1:, :-1], higher[1:, 1:]
    return any((corner & cells).any() for corner in corners)


def _consys_lines(lattice: Lattice, levels: Floats) -> list[Paths]:
    from plotterd.contour.consys import cell_fragments
    from plotterd.optimize.merge import merge

    return in_threads(lambda paths: merge(paths, 0.0, keep_direction=True), cell_fragments(lattice, levels))
