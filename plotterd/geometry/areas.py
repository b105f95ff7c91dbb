"""Filled shapes with holes, as flat arrays."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from plotterd.errors import InputError
from plotterd.paths import Bools, Box, Floats, Ints, Paths, Shapes, index_runs, single_shapes

FillRule: TypeAlias = Literal["nonzero", "evenodd"]


@dataclass(frozen=True, eq=False)
class Areas:
    """Area `k` is what the rings from `offsets[k]` up to `offsets[k + 1]` enclose, by its fill rule.

    The rules are SVG's. A point is inside by "evenodd" if the rings wind round it an odd number of times,
    and by "nonzero" if they wind round it at all, anticlockwise turns counted against clockwise ones.
    Rings may cross, areas may overlap, and an area may have no rings.
    """

    rings: Paths  # each ends on its first point
    offsets: Ints
    evenodd: Bools  # for each area: its rule is "evenodd", not "nonzero"

    def __post_init__(self) -> None:
        if self.offsets[0] != 0 or self.offsets[-1] != len(self.rings) or (self.counts < 0).any():
            raise InputError(f"The areas must share out all {len(self.rings)} rings between them.")
        if len(self.evenodd) != len(self):
            raise InputError(f"There are {len(self)} areas, but {len(self.evenodd)} fill rules.")
        self.rings.require_finite()
        if (self.rings.starts != self.rings.ends).any():
            raise InputError("An area's ring must end on its first point. Areas.from_rings closes them.")

    @classmethod
    def from_rings(cls, rings: Paths, counts: ArrayLike | None = None, rule: FillRule = "evenodd") -> Areas:
        """Areas of `counts` rings each, or else of one each. Open rings are closed by a straight line."""
        if rule not in ("nonzero", "evenodd"):
            raise InputError(f"The fill rule must be nonzero or evenodd, not {rule!r}.")
        sizes = np.ones(len(rings), np.int64) if counts is None else np.asarray(counts, dtype=np.int64)
        return cls(_closed(rings), _offsets(sizes), np.full(len(sizes), rule == "evenodd"))

    @classmethod
    def from_box(cls, box: Box) -> Areas:
        return cls.from_rings(Paths(box.corners, [0, 4]))

    @classmethod
    def from_shapely(cls, geometry: Shapes) -> Areas:
        """An area for each polygon in `geometry`, its shell first. Lines and points are passed over."""
        import shapely

        parts = single_shapes(geometry)
        polygons = parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON]
        rings, owners = shapely.get_rings(polygons, return_index=True)
        counts = np.bincount(owners[~shapely.is_empty(rings)], minlength=len(polygons))
        return cls.from_rings(Paths.from_shapely(rings), counts)

    @classmethod
    def concatenate(cls, parts: Iterable[Areas]) -> Areas:
        every = [cls.from_rings(Paths.empty()), *parts]
        return cls(
            Paths.concatenate(part.rings for part in every),
            _offsets(np.concatenate([part.counts for part in every])),
            np.concatenate([part.evenodd for part in every]),
        )

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def counts(self) -> Ints:
        """The number of rings in each area."""
        return np.diff(self.offsets)

    @property
    def owners(self) -> Ints:
        """For each ring, the index of its area."""
        return np.repeat(np.arange(len(self)), self.counts)

    def bounds(self) -> Box | None:
        return self.rings.bounds()

    def take(self, which: ArrayLike) -> Areas:
        """The areas picked by a mask or by indices, in the indices' order."""
        picks = np.asarray(which) if np.size(which) else np.empty(0, np.int64)
        counts = self.counts[picks]
        rings = self.rings.take(index_runs(self.offsets[:-1][picks], counts))
        return Areas(rings, _offsets(counts), self.evenodd[picks])

    def transformed(self, matrix: Floats) -> Areas:
        """Under an affine map, given as a 3 x 3 matrix that acts on columns (x, y, 1)."""
        return replace(self, rings=self.rings.transformed(matrix))

    def to_shapely_polygons(self) -> NDArray[np.object_]:
        """A Polygon for each area whose first ring is its shell and whose others are its holes."""
        import shapely

        polygons = np.full(len(self), shapely.Polygon(), dtype=object)
        if len(self.rings):
            rings = shapely.linearrings(self.rings.points, indices=self.rings.owners)
            shapely.polygons(rings, indices=self.owners, out=polygons)
        return polygons


def _offsets(counts: Ints) -> Ints:
    return np.concatenate(([0], np.cumsum(counts)))


def _closed(rings: Paths) -> Paths:
    is_open = (rings.starts != rings.ends).any(axis=1)
    if not is_open.any():
        return rings
    points = np.insert(rings.points, rings.offsets[1:][is_open], rings.starts[is_open], axis=0)
    return Paths.from_counts(points, np.where(is_open, rings.counts + 1, rings.counts))
