"""One scan of the grid that finds where the lines of many levels start.

A node's band is the number of levels at or below its height, so it is above level k if its band exceeds k.
Bands are bytes in one flat array, with a margin of voids that saves every test for the grid's edge.

A crossing is a line passing over a cell's side, packed as `node << 3 | last << 2 | heading`. The node is the
side's higher end, on the line's left; `last` marks the end of a line.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy import uint8, uint64
from numpy.typing import NDArray

from plotterd.contour.lattice import GREATEST_HEIGHT, Lattice, int64, require_point_count
from plotterd.jit import in_threads, inline, inner, kernel, thread_count
from plotterd.paths import Bools, Floats, Ints

Bytes: TypeAlias = NDArray[np.uint8]

VOID = 255
LEVELS_PER_SCAN = VOID - 1
MARGIN = 3  # rows of voids before and after the grid; one column of them lies between each row and the next
EAST, NORTH, WEST, SOUTH = range(4)  # towards greater i, greater j, lesser i, lesser j
LAST = 4
RUN = 128  # nodes classified together: few enough to span few levels
BLOCK = 1 << 19
NODES_PER_THREAD = 250_000


class Scan:
    """A grid's bands among at most `LEVELS_PER_SCAN` levels, and the crossings that their lines start from.

    `saddles` has the band of the saddle point in each cell that some level crosses twice, at the index of
    the cell's first node. Level k has the `starts` from `start_cuts[k]` to the next cut: first where its
    lines come in from the edge or a void, then all its northward crossings, as every ring has one.
    """

    def __init__(self, lattice: Lattice, levels: Floats) -> None:
        rows, columns = lattice.z.shape
        self.z, self.levels, self.stride = lattice.z, levels, columns + 1
        self.bands: Bytes = np.empty((rows + 2 * MARGIN) * self.stride, np.uint8)
        self.saddles: Bytes = np.empty_like(self.bands)
        self._classify(lattice.mask)
        self._list_starts()

    def _classify(self, mask: Bools | None) -> None:
        z, table = self.z, self.bands.reshape(-1, self.stride)
        table[:MARGIN] = table[-MARGIN:] = table[:, -1] = VOID
        inside = table[MARGIN:-MARGIN]
        in_threads(lambda rows: _classify_rows(z[rows], self.levels, inside[rows]), _shares(len(z), z.size))
        if mask is not None:
            np.copyto(inside[:, :-1], VOID, where=mask)

    def _list_starts(self) -> None:
        """A counting sort into two buckets a level, with each thread taking a strip of rows."""
        strips = in_threads(self._survey, _shares(len(self.z) + 2, self.z.size))
        counts = np.array([strip_counts for _, strip_counts in strips]).T
        ends = counts.cumsum().reshape(counts.shape)
        require_point_count(ends[-1, -1])
        self.start_cuts: Ints = np.append(0, ends[1::2, -1])
        self.starts: Ints = np.empty(ends[-1, -1], np.int64)
        slots = (ends - counts).T.copy()
        in_threads(
            lambda n: _file_starts(self.bands, self.stride, strips[n][0], slots[n], self.starts),
            range(len(strips)),
        )

    def _survey(self, rows: slice) -> tuple[Ints, Ints]:
        """Settle a strip's saddles. Returns its nodes that give starts, and the count for each bucket."""
        first, stop = ((row + MARGIN - 1) * self.stride for row in (rows.start, rows.stop))
        marks, found = np.empty(min(BLOCK, stop - first), np.bool_), []
        for block in range(first, stop, BLOCK):
            _mark(self.bands, self.stride, block, marks[: stop - block])
            found.append(np.flatnonzero(marks[: stop - block]) + block)
        nodes, counts = np.concatenate(found), np.zeros(2 * len(self.levels), np.int64)
        _file_starts(self.bands, self.stride, nodes, counts, np.empty(0, np.int64))
        _classify_saddles(self.z, self.levels, self.bands, nodes, self.saddles)
        return nodes, counts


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
    guess = int64(0)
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
            guess = int64(row[stop - uint64(1)])
            for i in range(first, stop):
                row[i] |= uint8(0 if abs(np.float64(heights[i])) <= GREATEST_HEIGHT else VOID)


@kernel
def _classify_saddles(z: NDArray[Any], levels: Floats, bands: Bytes, nodes: Ints, saddles: Bytes) -> None:
    """A saddle cell has just one side on which the band falls eastward, so `nodes` lead to them all."""
    stride = z.shape[1] + 1
    for node in nodes:
        for dj in (1, -1):
            opposite = node + dj * stride
            high, far_high = bands[uint64(node)], bands[uint64(opposite + 1)]
            band, top = max(bands[uint64(node + 1)], bands[uint64(opposite)]), min(high, far_high)
            if (band < top) & (max(high, far_high) != VOID):
                j, i = node // stride - MARGIN, node % stride
                datum = levels[band]
                rise = _saddle_height(
                    z[j, i] - datum, z[j + dj, i + 1] - datum, z[j, i + 1] - datum, z[j + dj, i] - datum
                )
                saddle = band
                for k in range(band, top):
                    saddle += uint8(levels[k] - datum <= rise)
                saddles[uint64(min(node, opposite))] = saddle


@inline
def _saddle_height(high: float, far_high: float, low: float, far_low: float) -> float:
    """Where a cell's asymptotes meet. Scaling by a power of two is exact, and keeps the products in range."""
    twist = high + far_high - low - far_low
    scale = 2.0**-600 if twist > 1e100 else (2.0**600 if twist < 1e-100 else 1.0)
    return (high * scale * (far_high * scale) - low * scale * (far_low * scale)) / (twist * scale) / scale


@kernel
def _mark(bands: Bytes, stride: int, first: int, marks: Bools) -> None:
    """Mark the nodes in a higher band than their eastern neighbour, and the voids that border on data."""
    for k in range(len(marks)):
        node = first + k
        here, east = bands[uint64(node)], bands[uint64(node + 1)]
        around = east & bands[uint64(node - 1)] & bands[uint64(node - stride)] & bands[uint64(node + stride)]
        marks[k] = (here > east) | ((here == VOID) & (around != VOID))


@kernel
def _file_starts(bands: Bytes, stride: int, nodes: Ints, slots: Ints, found: Ints) -> None:
    """Put each start in the next of its bucket's `slots` in `found`; if that is empty, only count."""
    for node in nodes:
        if bands[uint64(node)] == VOID:
            _file_doors(bands, stride, node, slots, found)
        else:
            for level in range(bands[uint64(node + 1)], bands[uint64(node)]):
                _file(node << 3 | NORTH, 2 * int64(level) + 1, slots, found)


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
                    _file(left << 3 | heading, 2 * int64(level), slots, found)


@inline
def _file(crossing: int, bucket: int, slots: Ints, found: Ints) -> None:
    if len(found):
        found[uint64(slots[uint64(bucket)])] = crossing
    slots[uint64(bucket)] += 1
