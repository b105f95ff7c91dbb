"""Heights over a plane, as the readers deliver them: grids and scattered points."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from plotterd.paths import Floats, Ints

Numbers: TypeAlias = NDArray[Any]  # whole or floating, of any width: heights stay as their file stores them
HeightUnit: TypeAlias = Literal["m", "ft", ""]  # as it is lettered: empty where the file does not say
GroundUnit: TypeAlias = Literal["m", "ft", "km", ""]
Direction: TypeAlias = Literal["east", "north", "west", "south"]

EAST_NORTH: tuple[Direction, Direction] = ("east", "north")


class Ellipsoid(NamedTuple):
    """The figure of the Earth, or of another body."""

    radius_m: float  # at the equator
    flattening: float

    @property
    def eccentricity_squared(self) -> float:
        return self.flattening * (2 - self.flattening)


WGS84_ELLIPSOID = Ellipsoid(6_378_137.0, 1 / 298.257223563)


@dataclass(frozen=True)
class Ground:
    """What is known about the data's coordinates and heights."""

    geographic: bool = False  # x is longitude and y latitude, in degrees
    unit_m: float | None = None  # metres in a unit of x and y, before any distortion; None for degrees
    z_unit: HeightUnit = ""
    crs: str | None = None  # an authority code such as "EPSG:32632", or WKT
    xy_unit: GroundUnit = ""  # what that unit of x and y is called; the US survey foot is "ft" too
    positive_depths: bool = False  # z is a depth: the greater it is, the lower the ground
    bar_unit: HeightUnit = ""  # that the user wants distances in, if not that of x and y
    axis_names: tuple[str, str] | None = None  # of x and y, where they are not the usual names of a position
    axis_directions: tuple[Direction, Direction] = EAST_NORTH  # in which x and y grow; depth is "south"
    ellipsoid: Ellipsoid = WGS84_ELLIPSOID  # on which degrees are measured
    is_section: bool = False  # one of x and y is vertical, or is time
    is_unplaced: bool = False  # the file has no coordinates, so x and y start from 0


@dataclass(frozen=True, eq=False)
class Grid:
    """`z[j, i]` lies at `(x[i], y[j])`. Axes may be uneven or descending; NaN is a void.

    `rotation` is the 3 x 3 matrix from those axes to data coordinates; only a rotated raster sets it.
    """

    z: Numbers
    x: Floats
    y: Floats
    ground: Ground = Ground()
    rotation: Floats = field(default_factory=lambda: np.eye(3))
    points_read: int | None = None  # where a table of points filled the grid

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y), len(self.x)


class WindowedGrid(ABC):
    """A grid too large to hold, left in its file. Its fields mean what a `Grid`'s do."""

    x: Floats
    y: Floats
    ground: Ground
    rotation: Floats

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y), len(self.x)

    def part(self, rows: slice, columns: slice) -> WindowedGrid | None:
        """That part as a grid, if there is a quicker way to it than through `window`."""
        return None

    @abstractmethod
    def window(self, rows: slice, columns: slice) -> Numbers:
        """That part of z, with NaN for voids."""

    @abstractmethod
    def z_range(self) -> tuple[float, float]:
        """The least and the greatest height."""

    @abstractmethod
    def reduced(self, factor: int) -> Grid:
        """The whole grid, at one node for each block of `factor` x `factor`."""


@dataclass(frozen=True, eq=False)
class Survey:
    """Scattered points, in the file's order, all with finite x, y and z.

    `faces` and `breaklines` refer to points by their index, from 0. Two points may share a position.
    """

    x: Floats
    y: Floats
    z: Floats
    ground: Ground = Ground()
    faces: Ints | None = None  # shape (n, 3): the file's own triangles, in either winding
    breaklines: Ints | None = None  # shape (n, 2): straight segments that no triangle may cross
    line_numbers: Ints | None = None  # where each point stands in its table, from 1, for messages
    points_read: int | None = None  # before a point cloud was thinned; None if all are here

    @property
    def data_points(self) -> int:
        """The count of points that were read."""
        return len(self.z) if self.points_read is None else self.points_read


AnyGrid: TypeAlias = Grid | WindowedGrid
Heights: TypeAlias = Grid | WindowedGrid | Survey


def points_read(heights: Heights) -> int | None:
    """How many points were read, even if they then formed a grid or were thinned; None for a raster."""
    if isinstance(heights, Survey):
        return heights.data_points
    return heights.points_read if isinstance(heights, Grid) else None
