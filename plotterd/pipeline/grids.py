"""Contours of a grid held in memory."""

from numpy.typing import ArrayLike

from plotterd.contour.lattice import Lattice
from plotterd.contour.levels import level_values
from plotterd.contour.wirth import wirth_lines
from plotterd.paths import Paths


def contour_grid(
    z: ArrayLike,
    levels: ArrayLike,
    *,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    tolerance: float | None = None,
    method: str = "wirth",
) -> dict[float, Paths]:
    """The contour lines of a grid at each level, in ascending order."""
    values = level_values(levels)
    return dict(zip(values.tolist(), wirth_lines(Lattice.checked(z, x, y), values, tolerance), strict=True))
