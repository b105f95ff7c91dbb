"""Which boxes of one set overlap which of another: the search behind point location and crossing tests."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from plotterd.jit import inline, int64, kernel
from plotterd.paths import Floats, Ints

PAIRS_AT_ONCE = 1 << 20
ENTRIES_PER_BOX = 8  # on average; the grid is made coarser until that holds
SPARE_ENTRIES = 100_000
SAMPLED_BOXES = 20_000


class _Filed(NamedTuple):
    low: Floats  # each box's least corner
    high: Floats
    lines: Floats  # (2, side + 1): where the cells meet, in x and in y
    starts: Ints  # cell k has the boxes `members[starts[k]:starts[k + 1]]`
    members: Ints


class BoxIndex:
    """Boxes, each given by two opposite corners, filed in the cells of a grid.

    The grid's lines are quantiles of the boxes, so that clusters get small cells.
    """

    def __init__(self, corners: Floats, opposites: Floats, margin: float = 0.0) -> None:
        low = np.minimum(corners, opposites) - margin
        high = np.maximum(corners, opposites) + margin
        sample = np.concatenate([ends[:: len(ends) // SAMPLED_BOXES + 1] for ends in (low, high)])
        side = math.isqrt(len(corners)) + 2
        while True:
            lines = np.ascontiguousarray(np.quantile(sample, np.linspace(0, 1, side + 1), axis=0).T)
            lines[:, 0], lines[:, -1] = -np.inf, np.inf
            first, last = _cells(lines, low), _cells(lines, high)
            if (last - first + 1).prod(axis=1).sum() <= ENTRIES_PER_BOX * len(corners) + SPARE_ENTRIES:
                break
            side //= 2
        starts = np.zeros(side * side + 1, np.int64)
        _file_boxes(first, last, side, starts[1:], np.empty(0, np.int64))
        np.cumsum(starts, out=starts)
        members = np.empty(starts[-1], np.int64)
        _file_boxes(first, last, side, starts.copy(), members)
        self._filed = _Filed(low, high, lines, starts, members)

    def batches(self, corners: Floats, opposites: Floats) -> Iterator[tuple[Ints, Ints]]:
        """Every overlap once, as the number of a given box and that of a filed one.

        The given boxes come in order, each with all its overlaps in one batch.
        """
        corners, opposites = (np.require(ends, np.float64, ["C", "W"]) for ends in (corners, opposites))
        done = 0
        while True:
            pairs = np.empty((2, PAIRS_AT_ONCE + len(self._filed.low)), np.int64)
            done, count = _find_overlaps(corners, opposites, self._filed, done, pairs)
            yield pairs[0, :count], pairs[1, :count]
            if done == len(corners):
                return


def _cells(lines: Floats, points: Floats) -> Ints:
    """The column and the row of each point."""
    return np.column_stack([np.searchsorted(lines[k], points[:, k], "right") - 1 for k in (0, 1)])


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
    """The column or row that holds a value: the guess, or else by bisection."""
    if lines[axis, guess] <= value < lines[axis, guess + 1]:
        return guess
    low, high = 0, lines.shape[1] - 1
    while high - low > 1:
        middle = (low + high) // 2
        if lines[axis, middle] <= value:
            low = middle
        else:
            high = middle
    return low


@kernel
def _find_overlaps(
    corners: Floats, opposites: Floats, filed: _Filed, begin: int, pairs: Ints
) -> tuple[int, int]:
    """Search from box `begin` on, until `pairs` is full. Returns the next box, and the number of pairs."""
    low, high = filed.low, filed.high
    lines = filed.lines
    side = lines.shape[1] - 1
    count = left = bottom = int64(0)
    for box in range(begin, len(corners)):
        if count > PAIRS_AT_ONCE:
            return box, count
        x0, x1 = min(corners[box, 0], opposites[box, 0]), max(corners[box, 0], opposites[box, 0])
        y0, y1 = min(corners[box, 1], opposites[box, 1]), max(corners[box, 1], opposites[box, 1])
        left, bottom = _cell_of(lines, 0, x0, left), _cell_of(lines, 1, y0, bottom)
        right, top = _cell_of(lines, 0, x1, left), _cell_of(lines, 1, y1, bottom)
        for row in range(bottom, top + 1):
            for column in range(left, right + 1):
                cell = row * side + column
                for entry in range(filed.starts[cell], filed.starts[cell + 1]):
                    other = filed.members[entry]
                    if low[other, 0] > x1 or high[other, 0] < x0 or low[other, 1] > y1 or high[other, 1] < y0:
                        continue
                    # A pair is reported by the one cell that holds the least corner of its overlap.
                    if max(x0, low[other, 0]) >= lines[0, column] and max(y0, low[other, 1]) >= lines[1, row]:
                        pairs[0, count], pairs[1, count] = box, other
                        count += 1
    return len(corners), count
