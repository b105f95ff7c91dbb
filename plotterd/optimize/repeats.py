"""Points that coincide, and segments that are drawn twice."""

import numpy as np

from plotterd.jit import inline, kernel
from plotterd.optimize.coordinates import Indices
from plotterd.paths import Bools, Floats, Ints, Paths

_OFF_ROUND_NUMBERS = 0.381966  # keeps cell borders away from the coordinates that people choose
_EMPTY = -1  # a slot of the hash table


def first_at_same_place(points: Floats, grain: float) -> Indices:
    """For each point, the first in its cell of a mesh of side `grain`; with no grain, the first equal one."""
    if grain * 2.0**60 > np.abs(points).max(initial=0.0):
        points = np.floor(points / grain + _OFF_ROUND_NUMBERS)
    return _first_equal((points + 0.0).view(np.int64))  # adding 0 turns -0.0 into 0.0


def without_repeats(paths: Paths, grain: float) -> Paths:
    """Each segment only where it is first drawn, in either direction, and each dot once.

    Every path is also cut where a removed segment ended, so that merging can lead strokes through there.
    """
    place = first_at_same_place(paths.points, grain)
    firsts, lasts = paths.offsets[:-1], paths.offsets[1:] - 1
    following = np.roll(place, -1)
    following[lasts] = place[lasts]
    moves = place != following
    dots = firsts[~np.logical_or.reduceat(moves, firsts)]
    inked = moves.copy()
    inked[dots] = True
    marks = np.flatnonzero(inked)
    a, b = place[marks], following[marks]
    pairs = np.column_stack([np.minimum(a, b), np.maximum(a, b)]).astype(np.int64)
    repeats = marks[_first_equal(pairs) != np.arange(len(marks))]
    if not len(repeats):
        return paths
    fresh = inked.copy()
    fresh[repeats] = False
    removed = repeats[moves[repeats]]
    junctions = np.zeros(len(place), dtype=np.bool_)
    junctions[place[removed]] = junctions[following[removed]] = True
    return _cut(paths, junctions[place], fresh)


def _cut(paths: Paths, at: Bools, fresh: Bools) -> Paths:
    """In pieces that meet at the points marked `at`; without the pieces that no `fresh` segment is in."""
    copies = np.where(at, 2, 1)
    before = np.append(0, np.cumsum(copies))
    offsets = np.union1d(before[paths.offsets], before[:-1][at] + 1)
    marks = np.zeros(before[-1], dtype=np.bool_)
    marks[before[1:] - 1] = fresh
    pieces = Paths(np.repeat(paths.points, copies, axis=0), offsets)
    return pieces.take(np.logical_or.reduceat(marks, offsets[:-1]))


def _first_equal(pairs: Ints) -> Indices:
    """For each pair of numbers, the index of the first that equals it."""
    table = np.full(2 << len(pairs).bit_length(), _EMPTY, dtype=np.int32)
    firsts = np.empty(len(pairs), dtype=np.int32)
    _look_up(pairs, table, firsts)
    return firsts


@kernel
def _look_up(pairs: Ints, table: Indices, firsts: Indices) -> None:
    """A hash table with linear probing. Its length is a power of two."""
    mask = len(table) - 1
    for i in range(len(pairs)):
        a, b = pairs[i, 0], pairs[i, 1]
        slot = _hash(a, b) & mask
        while table[slot] != _EMPTY and (pairs[table[slot], 0] != a or pairs[table[slot], 1] != b):
            slot = (slot + 1) & mask
        if table[slot] == _EMPTY:
            table[slot] = i
        firsts[i] = table[slot]


@inline
def _hash(a: int, b: int) -> int:
    """Each half is folded onto the other, since round floats differ in their high bits alone."""
    mixed = (a ^ (a >> 32)) * 0x2545F4914F6CDD1D + b
    return ((mixed ^ (mixed >> 32)) * 0x5851F42D4C957F2D) >> 32
