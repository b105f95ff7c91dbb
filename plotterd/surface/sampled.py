"""What the smooth surfaces share: evaluation at points and on a grid."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from plotterd.errors import InputError
from plotterd.paths import Floats
from plotterd.surface.mesh import as_column

POINTS_AT_ONCE = 100_000


class Surface(ABC):
    """A height at every point of some region, and NaN elsewhere."""

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The heights at x and y, which broadcast against each other."""
        try:
            xs, ys = np.broadcast_arrays(x, y)
        except ValueError:
            raise InputError(
                "x and y must have matching shapes. For the axes of a grid, use grid(x, y)."
            ) from None
        points = np.column_stack([as_column(xs), as_column(ys)])
        heights = np.full(len(points), np.nan)
        finite = np.flatnonzero(np.isfinite(points).all(axis=1))
        for start in range(0, len(finite), POINTS_AT_ONCE):
            batch = finite[start : start + POINTS_AT_ONCE]
            heights[batch] = self.heights(points[batch])
        return heights.reshape(xs.shape)[()]

    def grid(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """`z[j, i]` at `(x[i], y[j])`, as `contour_grid` takes it."""
        return self(as_column(x), as_column(y)[:, None])

    @abstractmethod
    def heights(self, points: Floats) -> Floats:
        """The heights at (n, 2) finite points."""
