"""Contours of a grid held in memory."""

from numpy.typing import ArrayLike

from plotterd.contour.grid_arguments import GridLike
from plotterd.contour.lattice import Lattice
from plotterd.contour.levels import level_values
from plotterd.contour.wirth import wirth_lines
from plotterd.errors import InputError
from plotterd.jit import in_threads
from plotterd.paths import Floats, Paths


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

    `z[j, i]` lies at `(x[i], y[j])`. The axes may be uneven or descending, and count from 0 by default. NaN,
    infinite and masked heights are voids. Each line closes, or ends at the edge or a void, and has higher
    ground on its left when x runs right and y up. A node equal to a level is above it.

    The "wirth" method keeps within `tolerance` of the contours of the bilinear surface. That is in the units
    of x and y, and a hundredth of a cell by default. "consys" is exact on four flat triangles a cell.
    """
    values, lattice = level_values(levels), Lattice.checked(z, x, y)
    lines = lattice_lines(lattice, values, lattice.axes.tolerance(tolerance), method)
    return dict(zip(values.tolist(), lines, strict=True))


def lattice_lines(lattice: Lattice, levels: Floats, tolerance: float, method: str) -> list[Paths]:
    """`contour_grid` on arguments that have been checked."""
    if method == "wirth":
        return wirth_lines(lattice, levels, tolerance)
    if method == "consys":
        return _consys_lines(lattice, levels)
    raise InputError(f'"{method}" is not a method for grids. Use wirth or consys.')


def _consys_lines(lattice: Lattice, levels: Floats) -> list[Paths]:
    from plotterd.contour.consys import cell_fragments
    from plotterd.optimize.merge import merge

    return in_threads(lambda paths: merge(paths, 0.0, keep_direction=True), cell_fragments(lattice, levels))
