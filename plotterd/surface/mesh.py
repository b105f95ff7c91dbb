"""Triangles over scattered points."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from plotterd.errors import InputError
from plotterd.geometry.plane import cross, norm
from plotterd.paths import Bools, Box, Floats, Ints, Paths

Indices: TypeAlias = NDArray[np.int32]
NEXT = [1, 2, 0]  # for each corner of a triangle, the one after it
NO_TRIANGLE = -1  # across a side of the outline
GREATEST_COORDINATE = 1e100


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles over `points`, which stay in the order given, so one mesh serves any column of heights.

    `triangles` lists corners counter-clockwise. Side k runs from corner k to corner k + 1, and
    `neighbours[t, k]` is the triangle across it, or `NO_TRIANGLE`. Where a position is repeated, the
    triangles use its first occurrence, which `first` gives for every point.
    """

    points: Floats
    triangles: Indices
    neighbours: Indices
    first: Ints

    @classmethod
    def from_triangles(cls, x: ArrayLike, y: ArrayLike, triangles: ArrayLike) -> Mesh:
        """From rows of three point numbers, counted from 0, in either sense of rotation."""
        points = as_points(x, y)
        numbers = np.asarray(triangles)
        if numbers.ndim != 2 or numbers.shape[1] != 3 or not len(numbers):
            raise InputError(f"Triangles must be rows of three point numbers, not of shape {numbers.shape}.")
        valid = ((numbers >= 0) & (numbers < len(points)) & (numbers == np.floor(numbers))).all(axis=1)
        if not valid.all():
            raise InputError(
                f"Row {valid.argmin() + 1:,} of the triangles names a point that is not among "
                f"the {len(points):,} given."
            )
        first = first_occurrences(points)
        corners = first[numbers.astype(np.int64)]
        corners = corners[(corners != corners[:, NEXT]).all(axis=1)]
        areas = doubled_areas(points[corners])
        if not areas.any():
            raise InputError("None of the triangles has any area. Check the point numbers.")
        clockwise = np.where(areas == 0, areas.sum() < 0, areas < 0)
        corners[clockwise] = corners[clockwise, ::-1]
        return cls.linked(points, corners, first)

    @classmethod
    def linked(cls, points: Floats, triangles: Ints, first: Ints) -> Mesh:
        """From counter-clockwise triangles, whose neighbours are still to be found."""
        tails, heads = triangles.ravel(), triangles[:, NEXT].ravel()
        edges = np.minimum(tails, heads) * len(points) + np.maximum(tails, heads)
        keys = np.where(tails < heads, 2 * edges + 1, 2 * edges)  # an edge's two directions sort together
        order = np.argsort(keys)
        keys = keys[order]
        if len(doubled := np.flatnonzero(keys[1:] == keys[:-1])):
            x, y = points[tails[order[doubled[0]]]]
            raise InputError(f"Two triangles overlap at ({x:.10g}, {y:.10g}). Check the point numbers.")
        shared = np.flatnonzero(keys[1:] // 2 == keys[:-1] // 2)
        neighbours = np.full(len(keys), NO_TRIANGLE, np.int32)
        side, facing = order[shared], order[shared + 1]
        neighbours[side] = facing // 3
        neighbours[facing] = side // 3
        return cls(points, np.ascontiguousarray(triangles, np.int32), neighbours.reshape(-1, 3), first)

    def __repr__(self) -> str:
        return f"<Mesh: {len(self.points)} points, {len(self.triangles)} triangles>"

    def heights(self, z: ArrayLike) -> Floats:
        """One height a point: at a repeated position the mean, and NaN where there is none."""
        values = as_column(z)
        if len(values) != len(self.points):
            raise InputError(f"There are {len(self.points):,} points but {len(values):,} heights.")
        return mean_heights(np.where(np.isfinite(values), values, np.nan), self.first)

    def require_points(self, x: ArrayLike, y: ArrayLike) -> None:
        """Refuse points other than those that the mesh was made for."""
        if not np.array_equal(as_points(x, y), self.points):
            raise InputError("The mesh was made for other points. Give the same x and y, in the same order.")

    def with_heights(self, z: Floats) -> Mesh:
        """Only the triangles that have a height at every corner."""
        unknown = np.isnan(z)
        mesh = self.subset(np.count_nonzero(unknown[self.triangles], axis=1) == 0) if unknown.any() else self
        if not len(mesh.triangles):
            raise InputError("No triangle has a height at all three corners.")
        return mesh

    def subset(self, keep: Bools) -> Mesh:
        """Only the triangles marked in `keep`."""
        if keep.all():
            return self
        numbers = np.where(keep, np.cumsum(keep, dtype=np.int32) - 1, NO_TRIANGLE)
        numbers = np.append(numbers, np.int32(NO_TRIANGLE))  # the entry that NO_TRIANGLE itself indexes
        return replace(
            self,
            triangles=self.triangles.compress(keep, axis=0),
            neighbours=numbers[self.neighbours.compress(keep, axis=0)],
        )

    def reaching(self, box: Box) -> Bools:
        """Which triangles may overlap the box: those that are not wholly beyond one of its sides."""
        beyond = np.hstack([self.points < box[:2], self.points > box[2:]])
        outcodes = np.packbits(beyond, axis=1)[:, 0]  # Cohen and Sutherland's: a bit for each side
        a, b, c = outcodes[self.triangles].T
        return (a & b & c) == 0

    def used(self) -> Bools:
        """Which points are the corner of some triangle."""
        used = np.zeros(len(self.points), bool)
        used[self.triangles] = True
        return used

    def edges(self) -> Ints:
        """The two point numbers of each edge, once."""
        return self._sides(self.neighbours < np.arange(len(self.triangles))[:, None])

    def outline(self) -> Ints:
        """The edges with a triangle on their left only."""
        return self._sides(self.neighbours == NO_TRIANGLE)

    def lines(self) -> Paths:
        """The edges, for drawing."""
        ends = self.edges()
        return Paths(self.points[ends.ravel()], np.arange(len(ends) + 1) * 2)

    def area(self) -> float:
        """By the shoelace formula, along the outline."""
        tails, heads = self.points[self.outline().T] - self.points[0]
        return float(cross(tails, heads).sum() / 2)

    def side_lengths(self, which: Ints | slice = slice(None)) -> Floats:
        """A row of three for each of the triangles."""
        corners = self.points.take(self.triangles[which], axis=0)
        return norm(corners[:, NEXT] - corners)

    def _sides(self, chosen: Bools) -> Ints:
        triangle, side = np.nonzero(chosen)
        ends = self.triangles[triangle, side], self.triangles[triangle, (side + 1) % 3]
        return np.column_stack(ends).astype(np.int64)


def doubled_areas(corners: Floats) -> Floats:
    """Of triangles given as (n, 3, 2); negative where clockwise."""
    return cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])


def as_column(values: ArrayLike) -> Floats:
    """Any array as a flat one of floats, with NaN for what is masked."""
    try:
        return np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan).ravel()
    except (TypeError, ValueError):
        raise InputError("x, y and z must be arrays of numbers.") from None


def as_points(x: ArrayLike, y: ArrayLike) -> Floats:
    """A caller's coordinates, checked, as (n, 2) points."""
    xs, ys = as_column(x), as_column(y)
    if len(xs) != len(ys):
        raise InputError(f"x has {len(xs):,} values but y has {len(ys):,}.")
    points = np.column_stack([xs, ys])
    if not (np.abs(points) < GREATEST_COORDINATE).all():
        raise InputError("A point has a coordinate that is NaN, infinite or beyond 1e100. Leave it out.")
    return points


def known_points(x: ArrayLike, y: ArrayLike, z: ArrayLike) -> tuple[Floats, Floats]:
    """The points and their heights, without the rows that lack a number."""
    xs, ys, zs = as_column(x), as_column(y), as_column(z)
    if not len(xs) == len(ys) == len(zs):
        raise InputError(f"x, y and z must be equally long, not {len(xs):,}, {len(ys):,} and {len(zs):,}.")
    known = np.isfinite(xs) & np.isfinite(ys) & np.isfinite(zs)
    return as_points(xs[known], ys[known]), zs[known]


def first_occurrences(points: Floats) -> Ints:
    """For each point, the number of the first one at the same position."""
    first = np.arange(len(points))
    # Sorting one mixed key is ten times as quick as sorting by two, and leaves few points to compare.
    mixed = points[:, 0] + np.pi * points[:, 1]
    ordered = np.sort(mixed)
    suspects = np.flatnonzero(np.isin(mixed, ordered[1:][ordered[1:] == ordered[:-1]]))
    positions = points[suspects, 0] + 1j * points[suspects, 1]
    _, leaders, groups = np.unique(positions, return_index=True, return_inverse=True)
    first[suspects] = suspects[leaders[groups]]
    return first


def mean_heights(z: Floats, first: Ints) -> Floats:
    """For each point, the mean of the known heights at its position."""
    if (first == np.arange(len(z))).all():
        return z
    known = ~np.isnan(z)
    sites = first[known]
    # The mean is taken of differences, so that equal heights come back exactly.
    base = np.full(len(z), np.nan)
    base[sites] = z[known]
    excess = np.bincount(sites, z[known] - base[sites], len(z))
    return (base + excess / np.maximum(np.bincount(sites, minlength=len(z)), 1))[first]
