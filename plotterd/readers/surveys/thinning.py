"""Thinning a point cloud as it is read, so that neither memory nor the map depends on how large it is."""

import math

import numpy as np

from plotterd.paths import Floats, Ints

_SLACK = 4  # times the points to keep, that may be held before they are merged again
_LEAST_GROWTH = 1.1
_OUTER_PERCENT = 0.5  # of the points, on each side, which do not count towards the cloud's size
_SAMPLE = 20_000
_MOST_DENSE_CELLS = 4_000_000


class Thinner:
    """Takes points in chunks. Once they are too many, those in each square cell become their mean.

    The mean of points on a slope lies on that slope, and has less of their noise. The cells grow as the cloud
    does, so nothing rests on the extent that a file's header claims.
    """

    def __init__(self, most_points: int) -> None:
        self.cell: float | None = None  # the side of a cell; None while every point is kept
        self._most_points = most_points
        self._parts: list[Floats] = []  # each with rows of x, y, z, and the count that a point stands for

    def add(self, x: Floats, y: Floats, z: Floats) -> None:
        if not len(x):
            return
        part = np.stack([x, y, z, np.ones(len(x))])
        self._parts.append(part if self.cell is None else _cell_means(part, self.cell))
        if sum(part.shape[1] for part in self._parts) > _SLACK * self._most_points:
            self._merge()

    def points(self) -> Floats:
        """Rows of x, y and z, with no more points than were asked for."""
        if not self._parts:
            return np.empty((3, 0))
        self._merge()
        return self._parts[0][:3]

    def _merge(self) -> None:
        held = np.concatenate(self._parts, axis=1)
        self._parts = [held]
        if self.cell is None and held.shape[1] <= self._most_points:
            return
        self.cell = max(self.cell or 0.0, _cell_for(held, self._most_points))
        means = _cell_means(held, self.cell)
        while means.shape[1] > self._most_points:
            self.cell *= max(math.sqrt(means.shape[1] / self._most_points), _LEAST_GROWTH)
            means = _cell_means(held, self.cell)
        self._parts = [means]


def _cell_for(points: Floats, cells: int) -> float:
    """The side at which so many cells cover the box about the points, strays apart."""
    sample = points[:2, :: points.shape[1] // _SAMPLE + 1]
    low, high = np.percentile(sample, [_OUTER_PERCENT, 100 - _OUTER_PERCENT], axis=1)
    width, height = (high - low) * 100 / (100 - 4 * _OUTER_PERCENT)
    finest = 1e-9 * max(np.ptp(points[0]), np.ptp(points[1]), 1.0)  # if nearly all points coincide
    return float(max(math.sqrt(width * height / cells), max(width, height) / cells, finest))


def _cell_means(points: Floats, cell: float) -> Floats:
    """One point for each cell that has any, in the same four rows."""
    numbers = _cell_numbers(points[0], points[1], cell)
    weights = points[3]
    counts = np.bincount(numbers, weights)
    filled = counts.nonzero()[0]
    means = [np.bincount(numbers, row * weights)[filled] / counts[filled] for row in points[:3]]
    return np.stack([*means, counts[filled]])


def _cell_numbers(x: Floats, y: Floats, cell: float) -> Ints:
    """A small number for each point, which it shares with the others in its cell."""
    columns = np.floor(x / cell)
    rows = np.floor(y / cell)
    columns -= columns.min()
    rows -= rows.min()
    width = columns.max() + 1
    if width * (rows.max() + 1) <= _MOST_DENSE_CELLS:
        return (rows * width + columns).astype(np.int64)
    return np.unique(rows + 1j * columns, return_inverse=True)[1]  # a slower way, for a cloud with strays
