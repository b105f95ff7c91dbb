"""Which boxes of one set overlap which of another: the search behind clipping and point location."""

import math
from collections.abc import Iterator

import numpy as np

from plotterd.jit import inline, kernel
from plotterd.paths import Floats, Ints

PAIRS_AT_ONCE = 1 << 20
ENTRIES_PER_BOX = 8


class BoxIndex:
    """Boxes, each given by two opposite corners, filed in the cells of a grid.

    The grid's lines are quantiles of the boxes, so that clusters get small cells.
    """

    def __init__(self, corners: Floats, opposites: Floats, margin: float = 0.0) -> None:
        self._low = np.minimum(corners, opposites) - margin
        self._high = np.maximum(corners, opposites) + margin
        sample = np.concatenate([ends[:: len(ends) // 20_000 + 1] for ends in (self._low, self._high)])
        side = math.isqrt(len(corners)) + 2
        while True:
            self._lines = np.ascontiguousarray(np.quantile(sample, np.linspace(0, 1, side + 1), axis=0).T)
            self._lines[:, 0], self._lines[:, -1] = -np.inf, np.inf
            first, last = self._cells(self._low), self._cells(self._high)
            if (last - first + 1).prod(axis=1).sum() <= ENTRIES_PER_BOX * len(corners) + 100_000:
                break
            side //= 2
        self._starts = np.zeros(side * side + 1, np.int64)
        _file_boxes(first, last, side, self._starts[1:], np.empty(0, np.int64))
        np.cumsum(self._starts, out=self._starts)
        self._members = np.empty(self._starts[-1], np.int64)
        _file_boxes(first, last, side, self._starts.copy(), self._members)

    def batches(self, corners: Floats, opposites: Floats) -> Iterator[tuple[Ints, Ints]]:
        """Every overlap once, as the number of a given box and that of a filed one.

        The given boxes come in order, each with all its overlaps in one batch.
        """
        corners, opposites = (np.require(ends, np.float64, ["C", "W"]) for ends in (corners, opposites))
        filed = self._low, self._high, self._lines, self._starts, self._members
        done = 0
        while True:
            pairs = np.empty((2, PAIRS_AT_ONCE + len(self._low)), np.int64)
            done, count = _find_overlaps(corners, opposites, *filed, done, pairs)
            yield pairs[0, :count], pairs[1, :count]
            if done == len(corners):
                return

    def _cells(self, points: Floats) -> Ints:
        return np.column_stack([np.searchsorted(self._lines[k], points[:, k], "right") - 1 for k in (0, 1)])


@kernel
def _file_boxes(first: Ints, last: Ints, side: int, cursors: Ints, members: Ints) -> None:
    """List each box in its cells; with no room for members, only count them."""
    for box in range(len(first)):
        for row in range(first[box, 1], last[box, 1] + 1):
            for cell in range(row * side + first[box, 0], row * side + last[box, 0] + 1):
                if len(members):
                    members[cursors[cell]] = box
                cursors[cell] += 1


@inline
def _cell_of(lines: Floats, axis: int, value: float, guess: int) -> int:
    if lines[axis, guess] <= value < lines[axis, guess + 1]:
        return guess
    low, high = 0, lines.shape[1] - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if lines[axis, middle] <= value else (low, middle)
    return low


@kernel
def _find_overlaps(
    corners: Floats,
    opposites: Floats,
    low: Floats,
    high: Floats,
    lines: Floats,
    starts: Ints,
    members: Ints,
    begin: int,
    pairs: Ints,
) -> tuple[int, int]:
    side = lines.shape[1] - 1
    count = left = bottom = begin - begin
    for box in range(begin, len(corners)):
        if count > PAIRS_AT_ONCE:
            return box, count
        x0, x1 = min(corners[box, 0], opposites[box, 0]), max(corners[box, 0], opposites[box, 0])
        y0, y1 = min(corners[box, 1], opposites[box, 1]), max(corners[box, 1], opposites[box, 1])
        left, bottom = _cell_of(lines, 0, x0, left), _cell_of(lines, 1, y0, bottom)
        right, top = _cell_of(lines, 0, x1, left), _cell_of(lines, 1, y1, bottom)
        for row in range(bottom, top + 1):
            for column in range(left, right + 1):
                for entry in range(starts[row * side + column], starts[row * side + column + 1]):
                    other = members[entry]
                    if low[other, 0] > x1 or high[other, 0] < x0 or low[other, 1] > y1 or high[other, 1] < y0:
                        continue
                    # A pair is reported by the one cell that holds the least corner of its overlap.
                    if max(x0, low[other, 0]) >= lines[0, column] and max(y0, low[other, 1]) >= lines[1, row]:
                        pairs[0, count], pairs[1, count] = box, other
                        count += 1
    return len(corners), count
