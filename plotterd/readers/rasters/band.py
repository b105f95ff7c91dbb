"""One band of heights as a file stores it. Every grid format is read into this, and a grid made of it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plotterd.errors import counted
from plotterd.heights import Ground
from plotterd.paths import Floats
from plotterd.readers import voids
from plotterd.readers.source import Source, listing

MAX_CELLS = 4_000_000_000
MAX_SIDE = 1_000_000

_HEIGHT_NAMES = ("z", "elevation", "elev", "height", "heights", "dem", "topography", "topo", "altitude")


@dataclass(frozen=True, eq=False)
class Band:
    """`read(rows, columns)` gives stored values; a height is `value * scale + offset`.

    `axes` is x and y, or None for a bare matrix, whose first row is its top.
    """

    read: Callable[[slice, slice], NDArray[Any]]
    shape: tuple[int, ...]
    axes: tuple[Floats, Floats] | None = None
    ground: Ground = field(default_factory=Ground)
    rotation: Floats = field(default_factory=lambda: np.eye(3))
    nodata: tuple[float, ...] = ()
    scale: float = 1.0
    offset: float = 0.0

    @classmethod
    def of(cls, z: NDArray[Any], **known: Any) -> Band:
        """A band that is already in memory."""
        return cls(lambda rows, columns: z[rows, columns], z.shape, **known)

    def stored(self, rows: slice, columns: slice, source: Source) -> NDArray[Any]:
        """Stored values in a type that kernels take, with NaN for the declared voids."""
        z = self.read(rows, columns)
        if z.dtype.kind not in "biuf":
            raise source.error(f"holds values of type {z.dtype}, and heights must be real numbers.")
        usual = {"?": np.uint8, "e": np.float32, "g": np.float64}.get(z.dtype.char, z.dtype.newbyteorder("="))
        return voids.without(
            np.require(z, usual, ["C", "W", "E"]), (*self.nodata, *(source.options.nodata or ()))
        )

    def scaled(self, z: NDArray[Any]) -> NDArray[Any]:
        return z if (self.scale, self.offset) == (1, 0) else z * np.float64(self.scale) + self.offset


def check_shape(shape: tuple[int, ...], source: Source) -> None:
    rows, columns = shape
    if min(shape) < 2:
        raise source.error(f"is a grid of {columns} x {rows} nodes, and contours need at least 2 x 2.")
    if rows * columns > MAX_CELLS or max(shape) > MAX_SIDE:
        raise source.error(
            f"is a grid of {columns:,} x {rows:,} nodes; the limit is {MAX_CELLS:,} in all and {MAX_SIDE:,} "
            "a side. Cut out a part, or resample it."
        )


def chosen_band(count: int, source: Source) -> int:
    """The index, from 0, of the band that --band asks for."""
    band = source.options.band
    if band is None and count > 1:
        source.report.warn(f"{source.name} has {count:,} bands. Band 1 was used; choose another with --band.")
    if (band or 1) > count:
        raise source.error(f"has {counted(count, 'band')}, so there is no band {band or 1}.")
    return (band or 1) - 1


def chosen_variable(names: list[str], source: Source) -> str:
    """The one that --variable asks for, or the only one, or the only one named like a height."""
    if not names:
        raise source.error("holds no grid of heights.")
    asked = source.options.variable
    if asked is not None:
        matches = [asked] if asked in names else [name for name in names if name.lower() == asked.lower()]
        if not matches:
            raise source.error(f'has no variable "{asked}". Its variables are {listing(names)}.')
        return matches[0]
    likely = names if len(names) == 1 else [name for name in names if name.lower() in _HEIGHT_NAMES]
    if len(likely) != 1:
        raise source.error(f"holds several variables: {listing(names)}. Choose one with --variable.")
    source.report.note(f'Heights are the variable "{likely[0]}".')
    return likely[0]
