"""One scan of the grid that finds where the lines of many levels start.

A node's band is the number of levels at or below its height, so it is above level k if its band exceeds k.
Bands are bytes in one flat array, with a margin of voids that saves every test for the grid's edge.

A crossing is a line passing over a cell's side. It is packed in one integer: see `crossing_at`.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from plotterd.contour.lattice import GREATEST_HEIGHT, Lattice, require_point_count
from plotterd.contour.storage import Bytes, Stored, copy_heights, height_at
from plotterd.jit import in_threads, inline, inner, int64, kernel, thread_count
from plotterd.paths import Bools, Floats, Ints

VOID = 255
LEVELS_PER_SCAN = VOID - 1
MARGIN = 3  # rows of voids before and after the grid; one column of them lies between each row and the next

EAST, NORTH, WEST, SOUTH = range(4)  # headings: towards greater i, greater j, lesser i, lesser j
HEADING_MASK = 3
ALONG_J = 1  # the bit of a heading that is set for north and south
BACKWARD = 2  # and for west and south
LAST = 4  # the bit of a crossing that marks the end of its line
NODE_SHIFT = 3

RUN = 128  # nodes classified together: few enough to span few levels
BLOCK = 1 << 19  # nodes marked together
NODES_PER_THREAD = 250_000
CROWDED = 64  # with a start to every so many nodes, it is quicker to look up every saddle than to ask


class _Strip(NamedTuple):
    """What one thread found in its rows."""

    nodes: Ints  # those that give starts
    counts: Ints  # of the starts for each bucket


class Scan:
    """A grid's bands among at most `LEVELS_PER_SCAN` levels, and the crossings that their lines start from.

    Level k has the `starts` from `start_cuts[k]` to the next cut: first where its lines come in from the edge
    or a void, then all its northward crossings, as every ring has one. `saddles` is empty unless lines are
    crowded. It then has the band of the saddle point in each cell that some level crosses twice, at the index
    of the cell's first node.
    """

    def __init__(self, lattice: Lattice, levels: Floats) -> None:
        rows, columns = lattice.z.shape
        self.z = lattice.z
        self.levels = levels
        self.stride = columns + 1
        self.bands: Bytes = np.empty((rows + 2 * MARGIN) * self.stride, np.uint8)
        self._classify(lattice.mask)
        self._list_starts()

    def _classify(self, mask: Bools | None) -> None:
        table = self.bands.reshape(-1, self.stride)
        table[:MARGIN] = table[-MARGIN:] = table[:, -1] = VOID
        inside = table[MARGIN:-MARGIN]
        limits = np.concatenate(([np.nan], self.levels, [np.nan]))

        def classify(rows: slice) -> None:
            heights = np.empty(RUN)
            tallies = np.empty(RUN, np.int64)
            _classify_rows(Stored.of(self.z[rows]), limits, heights, tallies, inside[rows])

        in_threads(classify, _rows_for_threads(len(self.z), self.z.size))
        if mask is not None:
            np.copyto(inside[:, :-1], VOID, where=mask)

    def _list_starts(self) -> None:
        """A counting sort into two buckets a level, with each thread taking a strip of rows."""
        strips = in_threads(self._search_strip, _rows_for_threads(len(self.z) + 2, self.z.size))
        counts = np.array([strip.counts for strip in strips]).T
        ends = counts.cumsum().reshape(counts.shape)
        require_point_count(ends[-1, -1])
        self.start_cuts: Ints = np.append(0, ends[1::2, -1])
        self.starts: Ints = np.empty(ends[-1, -1], np.int64)
        slots = (ends - counts).T.copy()
        crowded = len(self.starts) * CROWDED > len(self.bands) * len(self.levels)
        self.saddles: Bytes = np.empty(len(self.bands) if crowded else 0, np.uint8)
        in_threads(lambda n: self._record(strips[n].nodes, slots[n]), range(len(strips)))

    def _search_strip(self, rows: slice) -> _Strip:
        first, stop = ((row + MARGIN - 1) * self.stride for row in (rows.start, rows.stop))
        marks = np.empty(min(BLOCK, stop - first), np.bool_)
        found = []
        for block in range(first, stop, BLOCK):
            _mark(self.bands, self.stride, block, marks[: stop - block])
            found.append(np.flatnonzero(marks[: stop - block]) + block)
        strip = _Strip(np.concatenate(found), np.zeros(2 * len(self.levels), np.int64))
        _file_starts(self.bands, self.stride, strip.nodes, strip.counts, np.empty(0, np.int64))
        return strip

    def _record(self, nodes: Ints, slots: Ints) -> None:
        _file_starts(self.bands, self.stride, nodes, slots, self.starts)
        if len(self.saddles):
            _classify_saddles(Stored.of(self.z), self.levels, self.bands, nodes, self.saddles)


@inline
def crossing_at(node: int, heading: int) -> int:
    """The node is the higher end of the side that is crossed, and so on the line's left."""
    return node << NODE_SHIFT | heading


@inline
def node_of(crossing: int) -> int:
    return crossing >> NODE_SHIFT


@inline
def heading_of(crossing: int) -> int:
    return crossing & HEADING_MASK


@inline
def steps_of(heading: int, stride: int) -> tuple[int, int]:
    """The change in a node's index for a step forward on `heading`, and for a step to the right."""
    sign = 1 - (heading & BACKWARD)
    north = (heading & ALONG_J) * sign
    east = sign - north
    return east + stride * north, north - stride * east


def _rows_for_threads(rows: int, nodes: int) -> list[slice]:
    count = max(1, min(thread_count(), nodes // NODES_PER_THREAD))
    return [slice(rows * k // count, rows * (k + 1) // count) for k in range(count)]


@kernel
def _classify_rows(z: Stored, limits: Floats, heights: Floats, tallies: Ints, bands: Bytes) -> None:
    """Band k lies between `limits` k and k + 1: the levels, with a NaN before and after."""
    guess = int64(0)
    for j in range(z.rows):
        for start in range(0, z.columns, RUN):
            run = bands[j, start : min(start + RUN, z.columns)]
            copy_heights(z, j * z.columns + start, heights[: len(run)])
            guess = _classify_run(heights, limits, guess, tallies, run)


@inner
def _classify_run(heights: Floats, limits: Floats, guess: int, tallies: Ints, bands: Bytes) -> int:
    """Compare the heights with just the levels that they span, outward from the band `guess`.

    Every loop compiles to vector code. A void's tally starts too high for any level to bring it down to a
    band. Returns the next guess.
    """
    size = len(bands)
    floor, ceiling = limits[guess], limits[guess + 1]
    above = below = 0
    for i in range(size):
        tallies[i] = guess if abs(heights[i]) <= GREATEST_HEIGHT else 2 * VOID
        above += 1 if heights[i] >= ceiling else 0
        below += 1 if heights[i] < floor else 0
    top = bottom = guess
    while above > 0:
        top += 1
        above = _pass_level_upward(size, heights, limits[top], limits[top + 1], tallies)
    while below > 0:
        bottom -= 1
        below = _pass_level_downward(size, heights, limits[bottom + 1], limits[bottom], tallies)
    for i in range(size):
        bands[i] = min(tallies[i], VOID)
    return min(tallies[size - 1], top)


@inline
def _pass_level_upward(size: int, heights: Floats, level: float, next_level: float, tallies: Ints) -> int:
    """Raise the tallies of the heights that reach `level`. Returns how many reach the next."""
    beyond = 0
    for i in range(size):
        tallies[i] += 1 if heights[i] >= level else 0
        beyond += 1 if heights[i] >= next_level else 0
    return beyond


@inline
def _pass_level_downward(size: int, heights: Floats, level: float, next_level: float, tallies: Ints) -> int:
    """Lower the tallies of the heights below `level`. Returns how many are below the next."""
    beyond = 0
    for i in range(size):
        tallies[i] -= 1 if heights[i] < level else 0
        beyond += 1 if heights[i] < next_level else 0
    return beyond


@kernel
def _classify_saddles(z: Stored, levels: Floats, bands: Bytes, nodes: Ints, saddles: Bytes) -> None:
    """A saddle cell has just one side on which the band falls eastward, so `nodes` lead to them all."""
    stride = z.columns + 1
    for node in nodes:
        for dj in (1, -1):
            opposite = node + dj * stride
            high, far_high = bands[uint64(node)], bands[uint64(opposite + 1)]
            least = max(bands[uint64(node + 1)], bands[uint64(opposite)])
            most = min(high, far_high)
            if (least < most) & (max(high, far_high) != VOID):
                first = min(node, opposite)
                saddles[uint64(first)] = saddle_band(z, levels, first, int64(least), int64(most))


@inner
def saddle_band(z: Stored, levels: Floats, first: int, least: int, most: int) -> int:
    """The band of the saddle point in the cell whose first node is `first`, held between `least` and `most`.

    The levels between those must all cross the cell twice. The saddle is at or above a level if the product
    of the high corners' rises from it is at least that of the low corners' falls.
    """
    row = int64(uint64(first) // uint64(z.columns + 1))
    index = first - row - MARGIN * z.columns
    a, b = height_at(z, index), height_at(z, index + 1)
    c, d = height_at(z, index + z.columns), height_at(z, index + z.columns + 1)
    high, far_high = (a, d) if a > b else (b, c)
    low, far_low = (b, c) if a > b else (a, d)
    scale = _safe_scale((high - low) + (far_high - far_low))
    band = least
    for k in range(least, most):
        level = levels[k]
        rises = (high - level) * scale * ((far_high - level) * scale)
        falls = (level - low) * scale * ((level - far_low) * scale)
        band += 1 if (rises >= falls) & (rises > 0) else 0
    return band


@inline
def _safe_scale(size: float) -> float:
    """A power of two that keeps the product of two numbers of about this size in range."""
    if size > 1e100:
        return 2.0**-600
    return 2.0**600 if size < 1e-100 else 1.0


@kernel
def _mark(bands: Bytes, stride: int, first: int, marks: Bools) -> None:
    """Mark the nodes in a higher band than their eastern neighbour, and the voids that border on data."""
    for k in range(len(marks)):
        node = first + k
        here, east = bands[uint64(node)], bands[uint64(node + 1)]
        # VOID has every bit set, so this is VOID only if all four neighbours are.
        around = east & bands[uint64(node - 1)] & bands[uint64(node - stride)] & bands[uint64(node + stride)]
        marks[k] = (here > east) | ((here == VOID) & (around != VOID))


@kernel
def _file_starts(bands: Bytes, stride: int, nodes: Ints, slots: Ints, found: Ints) -> None:
    """Put each start in the next of its bucket's `slots` in `found`; if that is empty, only count.

    Level k has bucket 2 k for the starts beside voids, and 2 k + 1 for the northward crossings.
    """
    for node in nodes:
        if bands[uint64(node)] == VOID:
            _file_starts_beside(bands, stride, node, slots, found)
        else:
            for level in range(bands[uint64(node + 1)], bands[uint64(node)]):
                _file(crossing_at(node, int64(NORTH)), 2 * int64(level) + 1, slots, found)


@inner
def _file_starts_beside(bands: Bytes, stride: int, void: int, slots: Ints, found: Ints) -> None:
    """File the crossings that lead out of the four cells round a void.

    One with two voids behind it is filed by the void on its left.
    """
    for heading in range(4):
        forward, rightward = steps_of(heading, stride)
        for side in range(2):
            left = void + forward - side * rightward
            if bands[left] != VOID and (side == 0 or bands[left - forward] != VOID):
                for level in range(bands[left + rightward], bands[left]):
                    _file(crossing_at(left, heading), 2 * int64(level), slots, found)


@inline
def _file(crossing: int, bucket: int, slots: Ints, found: Ints) -> None:
    if len(found):
        found[uint64(slots[uint64(bucket)])] = crossing
    slots[uint64(bucket)] += 1
