"""A caller's grid, checked and put in the form that the grid engines read; and their limits."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from plotterd.contour.directions import backwards
from plotterd.contour.grid_arguments import GridLike, in_row_order
from plotterd.errors import InputError
from plotterd.paths import Bools, Floats, Ints, Paths

MAX_NODES = 1_000_000_000
MAX_POINTS = 250_000_000  # 4 GB of output
GREATEST_HEIGHT = 1e300  # anything beyond is a void, so that no difference of heights overflows
DEFAULT_TOLERANCE_CELLS = 0.01
LEAST_TOLERANCE_CELLS = 1e-9
SAMPLE_CELLS = 4000


@dataclass(frozen=True, eq=False)
class Axes:
    """Where a grid's columns and rows lie. Each axis rises or falls strictly."""

    x: Floats
    y: Floats

    @classmethod
    def checked(cls, x: ArrayLike | None, y: ArrayLike | None, shape: tuple[int, ...]) -> Axes:
        return cls(_axis("x", x, shape[1], "column"), _axis("y", y, shape[0], "row"))

    @property
    def has_cells(self) -> bool:
        return min(len(self.x), len(self.y)) > 1

    @property
    def is_mirrored(self) -> bool:
        """Whether just one axis falls, so that left by index is right by coordinate."""
        return self.has_cells and bool((self.x[-1] < self.x[0]) != (self.y[-1] < self.y[0]))

    @property
    def cell(self) -> float:
        """The shorter side of the average cell."""
        return min(abs(float(axis[-1] - axis[0])) / (len(axis) - 1) for axis in (self.x, self.y))

    @property
    def rounding(self) -> float:
        """How far a computed point may be from its place, for want of digits."""
        return 2 * math.ulp(max(abs(axis[end]) for axis in (self.x, self.y) for end in (0, -1)))

    def tolerance(self, wanted: float | None) -> float:
        """The caller's tolerance, checked, or the default one."""
        is_number = isinstance(wanted, int | float | np.integer | np.floating)
        if wanted is not None and not (is_number and 0 < wanted < math.inf):
            raise InputError(f"The tolerance must be a number greater than 0, not {wanted!r}.")
        if not self.has_cells:
            return 1.0
        least = max(LEAST_TOLERANCE_CELLS * self.cell, 4 * self.rounding, sys.float_info.min)
        if wanted is None:
            return max(DEFAULT_TOLERANCE_CELLS * self.cell, least)
        if wanted < least:
            raise InputError(
                f"A tolerance of {wanted:g} is too fine for this grid, whose cells are {self.cell:g} across. "
                f"Give more than {least:.2g}."
            )
        return float(wanted)

    def oriented(self, points: Floats, offsets: Ints) -> Paths:
        """Lines traced with higher ground on their left by index, turned to have it so by coordinate."""
        lines = Paths(points, offsets)
        return backwards(lines) if self.is_mirrored else lines


@dataclass(frozen=True, eq=False)
class Lattice:
    """A checked grid. `z` is contiguous, aligned, and of a dtype that `Stored` can read."""

    z: np.ndarray
    mask: Bools | None
    axes: Axes

    @classmethod
    def checked(cls, z: GridLike, x: GridLike | None = None, y: GridLike | None = None) -> Lattice:
        grid = in_row_order(z, x, y)
        heights = _readable(np.asarray(grid.z))
        mask = np.ma.getmaskarray(grid.z) if isinstance(grid.z, np.ma.MaskedArray) else None
        return cls(heights, mask, Axes.checked(grid.x, grid.y, heights.shape))

    def _crossing_estimate(self, levels: Floats) -> float:
        """About how often lines cross the sides of cells, judged from a fixed sample of the cells."""
        rows, columns = self.z.shape
        j, i = np.random.default_rng(0).integers((rows - 1, columns - 1), size=(SAMPLE_CELLS, 2)).T
        corners = np.array([j, j, j + 1]), np.array([i, i + 1, i])  # a node, and the next east and north
        heights = self.z[corners].astype(np.float64)
        valid = np.abs(heights) <= GREATEST_HEIGHT
        if self.mask is not None:
            valid &= ~self.mask[corners]
        bands = levels.searchsorted(heights[:, valid.all(axis=0)], side="right")
        return float(np.abs(bands[1:] - bands[0]).sum()) * (rows - 1) * (columns - 1) / SAMPLE_CELLS

    def require_room_for(self, levels: Floats) -> None:
        """Refuse, before any work, levels that would give far too many points."""
        if self.axes.has_cells and 2 * self.z.size * len(levels) > MAX_POINTS:
            require_point_count(self._crossing_estimate(levels))


def require_point_count(count: float) -> None:
    if count > MAX_POINTS:
        raise InputError(
            f"The contours would have more than {MAX_POINTS:,} points. "
            "Use fewer levels, a wider tolerance or a coarser grid."
        )


def _readable(heights: np.ndarray) -> np.ndarray:
    """The heights as `Stored` can read them: the caller's own array, if it will do."""
    if heights.size > MAX_NODES:
        raise InputError(f"z has {heights.size:,} nodes; the limit is {MAX_NODES:,}. Use a coarser grid.")
    dtype = heights.dtype.newbyteorder("=")
    if dtype.kind == "b":
        dtype = np.dtype(np.uint8)
    elif dtype.kind == "f":
        dtype = np.dtype(np.float32 if dtype.itemsize <= 4 else np.float64)
    return np.require(heights, dtype, ["C", "A"])


def _axis(name: str, values: ArrayLike | None, length: int, line: str) -> Floats:
    try:
        axis = np.array(np.arange(length) if values is None else values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a sequence of numbers.") from None
    if axis.shape != (length,):
        raise InputError(
            f"{name} must have one value for each {line} of z: {length}, not shape {axis.shape}."
        )
    if not (np.abs(axis) <= GREATEST_HEIGHT).all():
        raise InputError(f"{name} has a value that is NaN or infinite.")
    if not ((axis[1:] > axis[:-1]).all() or (axis[1:] < axis[:-1]).all()):
        raise InputError(f"{name} must rise or fall all the way, with no value repeated. Sort the {line}s.")
    return axis
