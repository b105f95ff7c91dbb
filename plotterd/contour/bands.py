"""One scan of the grid that finds where the lines of many levels start.

A node's band is the number of levels at or below its height, so it is above level k if its band exceeds k.
Bands are bytes in one flat array, with a margin of voids that saves every test for the grid's edge.

A crossing is a line passing over a cell's side, packed as `node << 3 | last << 2 | heading`. The node is the
side's higher end, on the line's left; `last` marks the end of a line.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy import uint8, uint64
from numpy.typing import NDArray

from plotterd.contour.lattice import GREATEST_HEIGHT, Lattice, require_point_count
from plotterd.jit import in_threads, inline, inner, kernel, thread_count
from plotterd.paths import Floats, Ints

Bytes: TypeAlias = NDArray[np.uint8]

VOID = 255
LEVELS_PER_SCAN = VOID - 1
MARGIN = 3  # rows of voids before and after the grid; one column of them lies between each row and the next
EAST, NORTH, WEST, SOUTH = range(4)  # towards greater i, greater j, lesser i, lesser j
LAST = 4
RUN = 128  # nodes classified together: few enough to span few levels
BLOCK = 4096
NODES_PER_THREAD = 250_000


class Starts(NamedTuple):
    """The crossings from which one level's lines are followed."""

    doors: Ints  # where lines come in from the edge or from a void
    seeds: Ints  # every northward crossing; each ring has at least one


class Scan:
    """The bands of a grid among at most `LEVELS_PER_SCAN` levels, and the starts of each level."""

    def __init__(self, lattice: Lattice, levels: Floats) -> None:
        rows, columns = lattice.z.shape
        self.stride = columns + 1
        self.bands: Bytes = np.empty((rows + 2 * MARGIN) * self.stride, np.uint8)
        self._classify(lattice, levels)
        spans = _shares(rows + 2, lattice.z.size)
        self._strips = in_threads(lambda span: self._list_starts(span, len(levels)), spans)
        self.start_counts: Ints = sum(np.diff(cuts[::2]) for _, cuts in self._strips)  # type: ignore[assignment]

    def starts(self, k: int) -> Starts:
        doors, seeds = (
            np.concatenate([found[cuts[bucket] : cuts[bucket + 1]] for found, cuts in self._strips])
            for bucket in (2 * k, 2 * k + 1)
        )
        return Starts(doors, seeds)

    def _classify(self, lattice: Lattice, levels: Floats) -> None:
        z, table = lattice.z, self.bands.reshape(-1, self.stride)
        table[:MARGIN] = table[-MARGIN:] = table[:, -1] = VOID
        inside = table[MARGIN:-MARGIN]
        in_threads(lambda rows: _classify_rows(z[rows], levels, inside[rows]), _shares(len(z), z.size))
        if lattice.mask is not None:
            np.copyto(inside[:, :-1], VOID, where=lattice.mask)

    def _list_starts(self, rows: slice, level_count: int) -> tuple[Ints, Ints]:
        """The starts in some rows, sorted into two buckets a level; and the cuts between the buckets."""
        first, stop = ((row + MARGIN - 1) * self.stride for row in (rows.start, rows.stop))
        scratch = np.empty(BLOCK, np.uint8), np.empty(BLOCK + 1, np.int64)
        cuts = np.zeros(2 * level_count + 1, np.int64)
        _sort_starts(self.bands, self.stride, first, stop, *scratch, cuts[1:], np.empty(0, np.int64))
        np.cumsum(cuts, out=cuts)
        require_point_count(cuts[-1])
        found = np.empty(cuts[-1], np.int64)
        _sort_starts(self.bands, self.stride, first, stop, *scratch, cuts[:-1].copy(), found)
        return found, cuts


@inline
def east_of(heading: int) -> int:
    """The change in i for a step on `heading`."""
    return (1 - (heading & 1)) * (1 - (heading & 2))


@inline
def north_of(heading: int) -> int:
    """The change in j for a step on `heading`."""
    return (heading & 1) * (1 - (heading & 2))


def _shares(rows: int, nodes: int) -> list[slice]:
    count = max(1, min(thread_count(), nodes // NODES_PER_THREAD))
    return [slice(rows * k // count, rows * (k + 1) // count) for k in range(count)]


@kernel
def _classify_rows(z: NDArray[Any], levels: Floats, bands: Bytes) -> None:
    """Compares each run of nodes with just the levels that it spans, in loops that compile to vector code."""
    guess = np.int64(0)
    for j in range(z.shape[0]):
        heights, row = z[j], bands[j]
        for start in range(0, z.shape[1], RUN):
            first, stop = uint64(start), uint64(min(start + RUN, z.shape[1]))
            for i in range(first, stop):
                row[i] = guess
            for k in range(guess, len(levels)):
                level, some = levels[k], False
                for i in range(first, stop):
                    above = heights[i] >= level
                    row[i] += uint8(above)
                    some |= above
                if not some:
                    break
            for k in range(guess - 1, -1, -1):
                level, some = levels[k], False
                for i in range(first, stop):
                    below = heights[i] < level
                    row[i] -= uint8(below)
                    some |= below
                if not some:
                    break
            guess = np.int64(row[stop - uint64(1)])
            for i in range(first, stop):
                row[i] |= uint8(0 if abs(np.float64(heights[i])) <= GREATEST_HEIGHT else VOID)


@kernel
def _sort_starts(
    bands: Bytes, stride: int, first: int, stop: int, marks: Bytes, nodes: Ints, slots: Ints, found: Ints
) -> None:
    """Put each start in the next of its bucket's `slots` in `found`; if that is empty, only count."""
    for block in range(first, stop, BLOCK):
        for k in range(_candidates(bands, stride, block, min(BLOCK, stop - block), marks, nodes)):
            node = nodes[k]
            if bands[uint64(node)] != VOID:
                for level in range(bands[uint64(node + 1)], bands[uint64(node)]):
                    _file(node << 3 | NORTH, 2 * np.int64(level) + 1, slots, found)
            else:
                _file_doors(bands, stride, node, slots, found)


@inner
def _candidates(bands: Bytes, stride: int, first: int, size: int, marks: Bytes, nodes: Ints) -> int:
    """List the nodes in a higher band than their eastern neighbour, and the voids that border on data."""
    for k in range(size):
        node = first + k
        here, east = bands[uint64(node)], bands[uint64(node + 1)]
        around = east & bands[uint64(node - 1)] & bands[uint64(node - stride)] & bands[uint64(node + stride)]
        marks[k] = (here > east) | ((here == VOID) & (around != VOID))
    count = 0
    for k in range(size):
        nodes[uint64(count)] = first + k
        count += marks[k]
    return count


@inner
def _file_doors(bands: Bytes, stride: int, void: int, slots: Ints, found: Ints) -> None:
    """File the crossings that lead out of the four cells round a void. One with two voids behind it is
    filed by the void on its left."""
    for heading in range(4):
        forward = east_of(heading) + stride * north_of(heading)
        across = north_of(heading) - stride * east_of(heading)
        for side in range(2):
            left = void + forward - side * across
            if bands[left] != VOID and (side == 0 or bands[left - forward] != VOID):
                for level in range(bands[left + across], bands[left]):
                    _file(left << 3 | heading, 2 * np.int64(level), slots, found)


@inline
def _file(crossing: int, bucket: int, slots: Ints, found: Ints) -> None:
    if len(found):
        found[uint64(slots[uint64(bucket)])] = crossing
    slots[uint64(bucket)] += 1
