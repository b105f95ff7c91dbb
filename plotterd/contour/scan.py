"""One scan of the grid that finds where the lines of many levels start.

A node's band is the number of levels at or below its height, so it is above level k if its band exceeds k.
Bands are bytes in one flat array, with a margin of voids that saves every test for the grid's edge.

A crossing is a line passing over a cell's side, packed as `node << 3 | last << 2 | heading`. The node is the
side's higher end, on the line's left; `last` marks the end of a line.
"""

import numpy as np
from numpy import uint64

from plotterd.contour.lattice import GREATEST_HEIGHT, Lattice, int64, require_point_count
from plotterd.contour.storage import Bytes, Stored, copy_heights, height_at
from plotterd.jit import in_threads, inline, inner, kernel, thread_count
from plotterd.paths import Bools, Floats, Ints

VOID = 255
LEVELS_PER_SCAN = VOID - 1
MARGIN = 3  # rows of voids before and after the grid; one column of them lies between each row and the next
EAST, NORTH, WEST, SOUTH = range(4)  # towards greater i, greater j, lesser i, lesser j
LAST = 4
RUN = 128  # nodes classified together: few enough to span few levels
BLOCK = 1 << 19
NODES_PER_THREAD = 250_000
CROWDED = 64  # with a start to every so many nodes, it is quicker to look up every saddle than to ask


class Scan:
    """A grid's bands among at most `LEVELS_PER_SCAN` levels, and the crossings that their lines start from.

    Level k has the `starts` from `start_cuts[k]` to the next cut: first where its lines come in from the edge
    or a void, then all its northward crossings, as every ring has one. `saddles` is empty unless lines are
    crowded. It then has the band of the saddle point in each cell that some level crosses twice, at the index
    of the cell's first node.
    """

    def __init__(self, lattice: Lattice, levels: Floats) -> None:
        rows, columns = lattice.z.shape
        self.z, self.levels, self.stride = lattice.z, levels, columns + 1
        self.bands: Bytes = np.empty((rows + 2 * MARGIN) * self.stride, np.uint8)
        self._classify(lattice.mask)
        self._list_starts()

    def _classify(self, mask: Bools | None) -> None:
        z, table = self.z, self.bands.reshape(-1, self.stride)
        table[:MARGIN] = table[-MARGIN:] = table[:, -1] = VOID
        inside = table[MARGIN:-MARGIN]
        fences = np.concatenate(([np.nan], self.levels, [np.nan]))

        def classify(rows: slice) -> None:
            _classify_rows(Stored.of(z[rows]), fences, np.empty(RUN), np.empty(RUN, np.int64), inside[rows])

        in_threads(classify, _shares(len(z), z.size))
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
        crowded = len(self.starts) * CROWDED > len(self.bands) * len(self.levels)
        self.saddles: Bytes = np.empty(len(self.bands) if crowded else 0, np.uint8)
        in_threads(lambda n: self._record(strips[n][0], slots[n]), range(len(strips)))

    def _survey(self, rows: slice) -> tuple[Ints, Ints]:
        """A strip's nodes that give starts, and the count for each bucket."""
        first, stop = ((row + MARGIN - 1) * self.stride for row in (rows.start, rows.stop))
        marks, found = np.empty(min(BLOCK, stop - first), np.bool_), []
        for block in range(first, stop, BLOCK):
            _mark(self.bands, self.stride, block, marks[: stop - block])
            found.append(np.flatnonzero(marks[: stop - block]) + block)
        nodes, counts = np.concatenate(found), np.zeros(2 * len(self.levels), np.int64)
        _file_starts(self.bands, self.stride, nodes, counts, np.empty(0, np.int64))
        return nodes, counts

    def _record(self, nodes: Ints, slots: Ints) -> None:
        _file_starts(self.bands, self.stride, nodes, slots, self.starts)
        if len(self.saddles):
            _classify_saddles(Stored.of(self.z), self.levels, self.bands, nodes, self.saddles)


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
def _classify_rows(z: Stored, fences: Floats, heights: Floats, tallies: Ints, bands: Bytes) -> None:
    """Band k lies between `fences` k and k + 1: the levels, with a NaN before and after."""
    guess = int64(0)
    for j in range(z.rows):
        for start in range(0, z.columns, RUN):
            run = bands[j, start : min(start + RUN, z.columns)]
            copy_heights(z, j * z.columns + start, heights[: len(run)])
            guess = _classify_run(heights, fences, guess, tallies, run)


@inner
def _classify_run(heights: Floats, fences: Floats, guess: int, tallies: Ints, bands: Bytes) -> int:
    """Compares the heights with just the levels that they span, outward from the band `guess`, in loops that
    compile to vector code. Returns the next guess."""
    floor, ceiling, above, below = fences[guess], fences[guess + 1], 0, 0
    for i in range(len(bands)):
        tallies[i] = guess if abs(heights[i]) <= GREATEST_HEIGHT else 2 * VOID
        above += heights[i] >= ceiling
        below += heights[i] < floor
    top = bottom = guess
    while above:
        top += 1
        level, ceiling, above = ceiling, fences[top + 1], 0
        for i in range(len(bands)):
            tallies[i] += heights[i] >= level
            above += heights[i] >= ceiling
    while below:
        bottom -= 1
        level, floor, below = floor, fences[bottom], 0
        for i in range(len(bands)):
            tallies[i] -= heights[i] < level
            below += heights[i] < floor
    for i in range(len(bands)):
        bands[i] = min(tallies[i], VOID)
    return min(tallies[len(bands) - 1], top)


@kernel
def _classify_saddles(z: Stored, levels: Floats, bands: Bytes, nodes: Ints, saddles: Bytes) -> None:
    """A saddle cell has just one side on which the band falls eastward, so `nodes` lead to them all."""
    stride = z.columns + 1
    for node in nodes:
        for dj in (1, -1):
            opposite = node + dj * stride
            high, far_high = bands[uint64(node)], bands[uint64(opposite + 1)]
            band, top = max(bands[uint64(node + 1)], bands[uint64(opposite)]), min(high, far_high)
            if (band < top) & (max(high, far_high) != VOID):
                first = min(node, opposite)
                saddles[uint64(first)] = saddle_band(z, levels, first, int64(band), int64(top))


@inner
def saddle_band(z: Stored, levels: Floats, first: int, least: int, most: int) -> int:
    """The band of the saddle point in the cell whose first node is `first`, held between `least` and `most`.
    The levels between those must all cross the cell twice."""
    index = first - int64(uint64(first) // uint64(z.columns + 1)) - MARGIN * z.columns
    a, b = height_at(z, index), height_at(z, index + 1)
    c, d = height_at(z, index + z.columns), height_at(z, index + z.columns + 1)
    high, far_high, low, far_low = (a, d, b, c) if a > b else (b, c, a, d)
    twist = (high - low) + (far_high - far_low)
    scale = 2.0**-600 if twist > 1e100 else (2.0**600 if twist < 1e-100 else 1.0)  # keeps products in range
    band = least
    for k in range(least, most):
        level = levels[k]
        rises = (high - level) * scale * ((far_high - level) * scale)
        falls = (level - low) * scale * ((level - far_low) * scale)
        band += (rises >= falls) & (rises > 0)
    return band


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
