"""Heights over a plane, as the readers deliver them: grids and scattered points."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plotterd.paths import Floats


@dataclass(frozen=True)
class Ground:
    """What is known about the data's coordinates. In all of them x grows east and y north."""

    geographic: bool = False  # x is longitude and y latitude, in degrees
    unit_m: float | None = None  # metres in a unit of x and y, where projected and known
    z_unit: str = ""  # "m", "ft", or empty where unknown
    crs: str | None = None  # an authority code such as "EPSG:32632", or WKT


@dataclass(frozen=True, eq=False)
class Grid:
    """`z[j, i]` lies at `(x[i], y[j])`. Axes may be uneven or descending; NaN is a void.

    `rotation` is the 3 x 3 matrix from those axes to data coordinates; only a rotated raster sets it.
    """

    z: NDArray[Any]
    x: Floats
    y: Floats
    ground: Ground = Ground()
    rotation: Floats = field(default_factory=lambda: np.eye(3))


class WindowedGrid(ABC):
    """A grid too large to hold, left in its file. Its fields mean what a `Grid`'s do."""

    x: Floats
    y: Floats
    ground: Ground
    rotation: Floats

    @abstractmethod
    def window(self, rows: slice, columns: slice) -> NDArray[Any]:
        """That part of z, with NaN for voids."""

    @abstractmethod
    def z_range(self) -> tuple[float, float]:
        """The least and the greatest height."""

    @abstractmethod
    def reduced(self, factor: int) -> Grid:
        """The whole grid, at one node for each block of `factor` x `factor`."""


@dataclass(frozen=True, eq=False)
class Survey:
    """Scattered points, in the file's order, all with finite x, y and z."""

    x: Floats
    y: Floats
    z: Floats
    ground: Ground = Ground()
