"""Polylines as two flat arrays: the currency of every stage."""

from __future__ import annotations

import operator
import sys
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from plotterd.errors import InputError

if TYPE_CHECKING:
    from shapely import Geometry

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Point: TypeAlias = tuple[float, float]
Shapes: TypeAlias = "Geometry | Iterable[Geometry]"  # shapely's: one, or a list or array of them
Lines: TypeAlias = "Paths | Shapes"


class Box(NamedTuple):
    """An upright rectangle. `bottom` is its least y, whichever way y points."""

    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, points: ArrayLike) -> Box:
        """The least box that holds one or more (x, y) points."""
        x, y = np.asarray(points, dtype=np.float64).T
        return cls(float(x.min()), float(y.min()), float(x.max()), float(y.max()))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def size(self) -> tuple[float, float]:
        return self.width, self.height

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    @property
    def corners(self) -> tuple[Point, Point, Point, Point]:
        """Anticlockwise from the lower left."""
        left, bottom, right, top = self
        return (left, bottom), (right, bottom), (right, top), (left, top)

    def grown(self, margin: float) -> Box:
        """With every side moved outwards by `margin`, or inwards if that is negative."""
        return Box(self.left - margin, self.bottom - margin, self.right + margin, self.top + margin)

    def intersection(self, other: Box) -> Box:
        """The part that both cover. Its width or height is negative if they lie apart."""
        return Box(
            max(self.left, other.left),
            max(self.bottom, other.bottom),
            min(self.right, other.right),
            min(self.top, other.top),
        )

    def overhang(self, limits: Box) -> float:
        """The most by which a side lies outside `limits`: zero or less if this box is within them."""
        return max(
            limits.left - self.left,
            limits.bottom - self.bottom,
            self.right - limits.right,
            self.top - limits.top,
        )


class Paths:
    """Path `k` is `points[offsets[k]:offsets[k + 1]]`.

    A ring repeats its first point last; a dot is a single point. The arrays are shared, not copied, so
    treat them as read-only.
    """

    __slots__ = ("offsets", "points")

    def __init__(self, points: ArrayLike, offsets: ArrayLike) -> None:
        self.points: Floats = np.ascontiguousarray(points, dtype=np.float64)
        self.offsets: Ints = np.ascontiguousarray(offsets, dtype=np.int64)
        if self.points.ndim != 2 or self.points.shape[1] != 2:
            raise InputError(f"points must have shape (n, 2), not {self.points.shape}.")
        cuts = self.offsets
        spans_points = cuts.ndim == 1 and len(cuts) > 0 and cuts[0] == 0 and cuts[-1] == len(self.points)
        if not spans_points or (cuts[1:] <= cuts[:-1]).any():
            raise InputError("offsets must rise from 0 to the number of points, by at least 1 a path.")

    @classmethod
    def empty(cls) -> Paths:
        return cls(np.empty((0, 2)), [0])

    @classmethod
    def from_counts(cls, points: ArrayLike, counts: ArrayLike) -> Paths:
        """Cut `points` into paths of `counts` points each, passing over counts of 0."""
        sizes = np.asarray(counts, dtype=np.int64)
        return cls(points, np.concatenate(([0], np.cumsum(sizes[sizes > 0]))))

    @classmethod
    def from_lines(cls, arrays: Iterable[ArrayLike] | Shapes) -> Paths:
        """Gather (m, 2) arrays, vpype's complex ones, or shapely's lines. Empty lines are dropped."""
        if _is_shape(arrays):
            return cls.from_shapely(arrays)
        lines: list[Floats] = []
        for item in arrays:
            if not isinstance(item, np.ndarray) and _is_shape(item):
                lines.extend(cls.from_shapely(item))
            elif len(line := _as_line(item)):
                lines.append(line)
        if not lines:
            return cls.empty()
        paths = cls.from_counts(np.concatenate(lines), [len(line) for line in lines])
        paths.require_finite()
        return paths

    @classmethod
    def from_shapely(cls, geometry: Shapes) -> Paths:
        """A path for each line, polygon's ring and point, in their order. Heights and empties are dropped."""
        import shapely

        parts = single_shapes(geometry)
        is_polygon = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
        if is_polygon.any():
            counts = 1 + shapely.get_num_interior_rings(parts)
            rings = shapely.get_rings(parts[is_polygon])
            parts = np.repeat(parts, counts)
            parts[np.repeat(is_polygon, counts)] = rings
        paths = cls.from_counts(shapely.get_coordinates(parts), shapely.get_num_coordinates(parts))
        paths.require_finite()
        return paths

    @classmethod
    def concatenate(cls, parts: Iterable[Paths]) -> Paths:
        filled = [part for part in parts if len(part)]
        if len(filled) <= 1:
            return filled[0] if filled else cls.empty()
        return cls.from_counts(
            np.concatenate([part.points for part in filled]), np.concatenate([part.counts for part in filled])
        )

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __iter__(self) -> Iterator[Floats]:
        return (self.points[start:stop] for start, stop in pairwise(self.offsets))

    @overload
    def __getitem__(self, index: int) -> Floats: ...

    @overload
    def __getitem__(self, index: slice) -> Paths: ...

    def __getitem__(self, index: int | slice) -> Floats | Paths:
        """One path's points, or for a slice those paths. A negative step reverses their order only."""
        if isinstance(index, slice):
            return self.take(np.arange(*index.indices(len(self))))
        k = range(len(self))[operator.index(index)]
        return self.points[self.offsets[k] : self.offsets[k + 1]]

    def __repr__(self) -> str:
        return f"<Paths: {len(self)} paths, {len(self.points)} points>"

    @property
    def counts(self) -> Ints:
        """The number of points in each path."""
        return np.diff(self.offsets)

    @property
    def owners(self) -> Ints:
        """For each point, the index of its path."""
        return np.repeat(np.arange(len(self)), self.counts)

    @property
    def starts(self) -> Floats:
        return self.points[self.offsets[:-1]]

    @property
    def ends(self) -> Floats:
        return self.points[self.offsets[1:] - 1]

    @property
    def closed(self) -> Bools:
        """Which paths are rings."""
        return (self.starts == self.ends).all(axis=1) & (self.counts > 2)

    def require_finite(self) -> None:
        if not np.isfinite(self.points).all():
            raise InputError("A path has a coordinate that is NaN or infinite.")

    def bounds(self) -> Box | None:
        return Box.around(self.points) if len(self) else None

    def chord_lengths(self) -> Floats:
        """For each point, the length of the chord that ends on it: 0 at the start of a path."""
        lengths = np.zeros(len(self.points))
        lengths[1:] = np.abs(np.diff(self.points.view(np.complex128)[:, 0]))
        lengths[self.offsets[:-1]] = 0.0
        return lengths

    def lengths(self) -> Floats:
        """The length of each path."""
        return np.add.reduceat(self.chord_lengths(), self.offsets[:-1]) if len(self) else np.empty(0)

    def travel(self, start: Point | None = None) -> float:
        """The pen-up distance between paths, and from `start` to the first if it is given."""
        between = float(np.hypot(*(self.starts[1:] - self.ends[:-1]).T).sum())
        if start is None or not len(self):
            return between
        return between + float(np.hypot(*(self.points[0] - start)))

    def take(self, which: ArrayLike) -> Paths:
        """The paths picked by a mask or by indices, in the indices' order."""
        picks = np.asarray(which) if np.size(which) else np.empty(0, np.int64)
        counts = self.counts[picks]
        index = index_runs(self.offsets[:-1][picks], counts)
        return Paths.from_counts(self.points.take(index, axis=0), counts)

    def transformed(self, matrix: Floats) -> Paths:
        """Under an affine map, given as a 3 x 3 matrix that acts on columns (x, y, 1)."""
        return Paths(transform_points(self.points, matrix), self.offsets)

    def to_shapely(self) -> Geometry:
        """A MultiLineString; or, if there are dots, a GeometryCollection of LineStrings and Points."""
        import shapely

        if not len(self):
            return shapely.MultiLineString()
        if (self.counts == 1).any():
            return shapely.geometrycollections(self.to_shapely_array())
        return shapely.multilinestrings(self.to_shapely_array())

    def to_shapely_array(self) -> NDArray[np.object_]:
        """A LineString for each path, or a Point for a dot."""
        import shapely

        shapes = np.empty(len(self), dtype=object)
        is_dot = self.counts == 1
        lines = self
        if is_dot.any():
            shapes[is_dot] = shapely.points(self.starts[is_dot])
            lines = self.take(~is_dot)
        if len(lines):
            shapes[~is_dot] = shapely.linestrings(lines.points, indices=lines.owners)
        return shapes


def as_paths(lines: Lines) -> Paths:
    """What a public function was given: `Paths`, or shapely's geometry."""
    if isinstance(lines, Paths):
        return lines
    if _is_shape(lines):
        return Paths.from_shapely(lines)
    if isinstance(lines, Iterable) and not isinstance(lines, str | dict):
        items = list(lines)
        if all(map(_is_shape, items)):
            return Paths.from_shapely(items) if items else Paths.empty()
    raise TypeError(
        f"Expected Paths or shapely lines, not {type(lines).__name__}: see Paths.from_lines and .concatenate."
    )


def single_shapes(geometry: Shapes) -> NDArray[np.object_]:
    """The points, lines and polygons in `geometry`, in order, out of their collections and less empties."""
    import shapely

    items = list(geometry) if isinstance(geometry, Iterable) else [geometry]
    if isinstance(geometry, np.ndarray):
        items = list(geometry.ravel())
    parts = np.fromiter(items, dtype=object, count=len(items))
    if len(others := parts[~shapely.is_valid_input(parts)]):
        raise InputError(
            f"Expected shapely geometry, not {type(others[0]).__name__}. For arrays, use Paths.from_lines."
        )
    parts = parts[shapely.is_geometry(parts)]
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    return parts[~shapely.is_empty(parts)]


def ranks(counts: Ints) -> Ints:
    """0, 1, ..., count - 1 for each count in turn: the companion of `np.repeat`."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def index_runs(firsts: Ints, counts: Ints) -> Ints:
    """first, first + 1, ..., first + count - 1 for each first and count in turn."""
    return np.arange(counts.sum()) + np.repeat(firsts - (np.cumsum(counts) - counts), counts)


def transform_points(points: ArrayLike, matrix: Floats) -> Floats:
    """(n, 2) points under a 3 x 3 affine matrix. Equal points stay equal, which BLAS does not promise."""
    x, y = np.asarray(points, dtype=np.float64).reshape(-1, 2).T
    return np.column_stack([row[0] * x + row[1] * y + row[2] for row in matrix[:2]])


def affine(scale_x: float = 1.0, scale_y: float = 1.0, shift_x: float = 0.0, shift_y: float = 0.0) -> Floats:
    """The matrix that scales each axis and then shifts."""
    return np.array([[scale_x, 0.0, shift_x], [0.0, scale_y, shift_y], [0.0, 0.0, 1.0]])


def inverse(matrix: Floats) -> Floats:
    return np.linalg.inv(matrix).astype(np.float64)


def _is_shape(value: object) -> bool:
    """Whether `value` is shapely's, found out without the time that importing shapely takes."""
    shapely = sys.modules.get("shapely")
    return isinstance(value, getattr(shapely, "Geometry", ()))


def _as_line(array: ArrayLike) -> Floats:
    line = np.asarray(array)
    if np.iscomplexobj(line):
        line = np.column_stack([line.real, line.imag])
    if line.size and (line.ndim != 2 or line.shape[1] != 2):
        raise InputError(f"A line must have shape (m, 2), not {line.shape}.")
    return line.astype(np.float64, copy=False).reshape(-1, 2)
