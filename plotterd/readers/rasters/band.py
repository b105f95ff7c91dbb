"""One band of heights as a file stores it. Every grid format is read into this, and a grid made of it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from plotterd.errors import counted
from plotterd.heights import Ground, Numbers
from plotterd.paths import Floats
from plotterd.readers import voids
from plotterd.readers.source import Source, listing

MAX_CELLS = 4_000_000_000
MAX_SIDE = 1_000_000
MAX_UPLOAD_BLOCK_CELLS = 100_000_000

_HEIGHT_NAMES = ("z", "elevation", "elev", "height", "heights", "dem", "topography", "topo", "altitude")
# Truth values, half floats and long doubles, by NumPy's codes, and the nearest types that kernels take.
_KERNEL_TYPES = {"?": np.uint8, "e": np.float32, "g": np.float64}


@dataclass(frozen=True, eq=False)
class Band:
    """`read(rows, columns)` gives stored values; a height is `value * scale + offset`.

    `axes` is x and y, or None for a bare matrix, whose first row is usually its top.
    """

    read: Callable[[slice, slice], Numbers]
    shape: tuple[int, ...]
    axes: tuple[Floats, Floats] | None = None
    ground: Ground = field(default_factory=Ground)
    rotation: Floats = field(default_factory=lambda: np.eye(3))
    nodata: tuple[float, ...] = ()
    scale: float = 1.0
    offset: float = 0.0
    first_row_is_top: bool = True

    @classmethod
    def of(
        cls,
        z: Numbers,
        *,
        axes: tuple[Floats, Floats] | None = None,
        ground: Ground | None = None,
        nodata: tuple[float, ...] = (),
    ) -> Band:
        """A band that is already in memory."""
        return cls(lambda rows, columns: z[rows, columns], z.shape, axes, ground or Ground(), nodata=nodata)

    def on_lattice(self, matrix: Floats, columns: Floats, rows: Floats) -> Band:
        """Placed by the 2 x 3 matrix that takes a column, a row and 1 to x and y, which may turn it."""
        (a, b, c), (d, e, f) = matrix.tolist()
        if b == d == 0:
            return replace(self, axes=(c + a * columns, f + e * rows))
        cell_area = a * e - b * d
        if not abs(cell_area) > 0:
            raise ValueError("its cells have no area")
        across = np.hypot(a, d)
        down = np.copysign(np.hypot(b, e), cell_area)  # signed, so that the matrix never mirrors
        rotation = np.array([[a / across, b / down, c], [d / across, e / down, f], [0.0, 0.0, 1.0]])
        return replace(self, axes=(across * columns, down * rows), rotation=rotation)

    def stored(self, rows: slice, columns: slice, source: Source) -> Numbers:
        """Stored values in a type that kernels take, with NaN for the declared voids."""
        z = self.read(rows, columns)
        if z.dtype.kind not in "biuf":
            raise source.error(f"holds values of type {z.dtype}, and heights must be real numbers.")
        kernel_type = _KERNEL_TYPES.get(z.dtype.char, z.dtype.newbyteorder("="))
        z = np.require(z, kernel_type, ["C_CONTIGUOUS", "WRITEABLE", "ENSUREARRAY"])
        return voids.without(z, (*self.nodata, *(source.options.nodata or ())))

    def scaled(self, z: Numbers) -> Numbers:
        """Stored values as heights."""
        if self.scale == 1 and self.offset == 0:
            return z
        return z * np.float64(self.scale) + self.offset


def check_shape(shape: tuple[int, ...], source: Source) -> None:
    """Refuse a grid that is too small to contour, or past the limits."""
    rows, columns = shape
    if min(shape) < 2:
        raise source.error(f"is a grid of {columns} x {rows} nodes, and contours need at least 2 x 2.")
    if rows * columns > MAX_CELLS or max(shape) > MAX_SIDE:
        raise source.error(
            f"is a grid of {columns:,} x {rows:,} nodes; the limit is {MAX_CELLS:,} in all and {MAX_SIDE:,} "
            "a side. Cut out a part, or resample it."
        )


def is_monotonic(axis: Floats) -> bool:
    """Whether the values all rise or all fall, as a grid's coordinates must."""
    steps = np.diff(axis)
    return bool((steps > 0).all() or (steps < 0).all())


def chosen_band(count: int, source: Source) -> int:
    """The index, from 0, of the band that --band asks for."""
    band = source.options.band or 1
    if source.options.band is None and count > 1:
        source.report.warn(f"{source.name} has {count:,} bands. Band 1 was used; choose another with --band.")
    if band > count:
        raise source.error(f"has {counted(count, 'band')}, so there is no band {band}.")
    return band - 1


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
