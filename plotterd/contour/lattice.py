"""A caller's grid, checked and put in the form that the grid engines read; and their limits."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from plotterd.errors import InputError
from plotterd.paths import Bools, Floats

MAX_NODES = 1_000_000_000
MAX_POINTS = 250_000_000  # 4 GB of output
GREATEST_HEIGHT = 1e300  # anything beyond is a void, so that no difference of heights overflows
DEFAULT_TOLERANCE_CELLS = 0.01
LEAST_TOLERANCE_CELLS = 1e-9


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
    def mirrored(self) -> bool:
        """Whether left and right change places between indices and coordinates."""
        return bool((self.x[-1] < self.x[0]) != (self.y[-1] < self.y[0]))

    @property
    def cell(self) -> float:
        """The shorter side of the average cell."""
        return min(abs(float(axis[-1] - axis[0])) / (len(axis) - 1) for axis in (self.x, self.y))

    def chord_tolerance(self, tolerance: float | None) -> float:
        """What chords may use of the caller's `tolerance`, after the rounding of coordinates."""
        rounding = 2 * math.ulp(max(abs(axis[end]) for axis in (self.x, self.y) for end in (0, -1)))
        least = max(LEAST_TOLERANCE_CELLS * self.cell, 2 * rounding)
        if tolerance is None:
            tolerance = max(DEFAULT_TOLERANCE_CELLS * self.cell, least)
        if not isinstance(tolerance, int | float | np.integer | np.floating) or not 0 < tolerance < math.inf:
            raise InputError(f"The tolerance must be a number greater than 0, not {tolerance!r}.")
        if tolerance < least:
            raise InputError(
                f"A tolerance of {tolerance:g} is too fine for this grid, whose cells are {self.cell:g} "
                f"across. Give more than {least:.2g}."
            )
        return 0.9999 * float(tolerance) - rounding


@dataclass(frozen=True, eq=False)
class Lattice:
    """`z` is contiguous, native and read-only, so that a kernel is compiled once for each dtype."""

    z: NDArray[Any]
    mask: Bools | None
    axes: Axes

    @classmethod
    def checked(cls, z: ArrayLike, x: ArrayLike | None = None, y: ArrayLike | None = None) -> Lattice:
        heights = _heights(z)
        mask = np.ma.getmaskarray(z) if np.ma.is_masked(z) else None
        return cls(heights, mask, Axes.checked(x, y, heights.shape))


def require_point_count(count: float) -> None:
    if count > MAX_POINTS:
        raise InputError(
            f"The contours would have more than {MAX_POINTS:,} points. "
            "Use fewer levels, a wider tolerance or a coarser grid."
        )


def _heights(z: ArrayLike) -> NDArray[Any]:
    try:
        heights = np.asarray(z)
        if heights.dtype == object:
            heights = heights.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError("z must be rows of numbers, all of the same length.") from None
    if heights.ndim != 2 or heights.dtype.kind not in "biuf":
        raise InputError(f"z must be a 2-D array of real numbers, not {heights.ndim}-D of {heights.dtype}.")
    if heights.size > MAX_NODES:
        raise InputError(f"z has {heights.size:,} nodes; the limit is {MAX_NODES:,}. Use a coarser grid.")
    dtype = heights.dtype.newbyteorder("=")
    if dtype.kind == "b":
        dtype = np.dtype(np.uint8)
    elif dtype.kind == "f":
        dtype = np.dtype(np.float32 if dtype.itemsize <= 4 else np.float64)
    heights = np.require(heights, dtype, ["C", "A"]).view()
    heights.flags.writeable = False
    return heights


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
