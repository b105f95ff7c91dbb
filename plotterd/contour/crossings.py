"""Where lines cross the sides of cells, and the shapes of the arcs in between, for a block of crossings.

Each step is a short loop over the block, which lets it run as vector code. The steps pass their results in
two flat arrays: with rows at fixed offsets, the compiler can see that none overlap.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy import int32, uint32, uint64

from plotterd.contour.scan import ALONG_J, BACKWARD, HEADING_MASK, LAST, MARGIN, heading_of, node_of
from plotterd.contour.storage import Stored, height_at
from plotterd.jit import inline, inner, int64
from plotterd.paths import Floats, Ints

BLOCK = 512  # arcs, so a full block has one more crossing
ROW = BLOCK + 8

# Rows of both arrays: an index into z, x or y, and the value there.
HIGH, LOW = 0, ROW  # the ends of the side that is crossed
FAR = 2 * ROW  # where the line then turns, the corner of that cell which is on neither side that it crosses
HIGH_X, LOW_X = 3 * ROW, 4 * ROW
HIGH_Y, LOW_Y = 5 * ROW, 6 * ROW
# The last row of the indices.
CHORDS = 7 * ROW  # how many the arc that follows needs
# The other rows of the values.
X, Y = 7 * ROW, 8 * ROW  # of the crossing
DROP = 9 * ROW  # from the side's high end to its low end
PART = 10 * ROW  # of the side, that is above the level
SHARE = 11 * ROW  # the f of the arc that follows: see `arcs`
APEX_X, APEX_Y = 12 * ROW, 13 * ROW

STRAIGHT_ON, LEFT_TURN = 0, 1  # changes of heading


class Block(NamedTuple):
    indices: Ints
    values: Floats

    @classmethod
    def blank(cls) -> Block:
        return cls(np.zeros(CHORDS + ROW, np.int64), np.zeros(APEX_Y + ROW))


@inner
def locate(crossings: Ints, columns: int, indices: Ints) -> None:
    """Index the ends of each crossing's side in z, x and y, and the far corner in z."""
    per_row = 1.0 / (columns + 1)
    for k in range(len(crossings)):
        node = node_of(crossings[k])
        row = uint32(int32((uint64(node) + 0.5) * per_row))  # vector code has these in 32 bits only
        i, j = node - int64(row * uint64(uint32(columns + 1))), row - MARGIN
        high = node - row - MARGIN * columns
        along_j = heading_of(crossings[k]) & ALONG_J
        step, row_step = (-1, -columns) if heading_of(crossings[k]) & BACKWARD else (1, columns)
        indices[HIGH + k], indices[LOW + k] = high, high + (step if along_j else -row_step)
        indices[HIGH_X + k], indices[LOW_X + k] = i, i + (step if along_j else 0)
        indices[HIGH_Y + k], indices[LOW_Y + k] = j, j - (0 if along_j else step)
        indices[FAR + k] = 0 if crossings[k] & LAST else (row_step if along_j else step)
    # So far FAR is a step forward. It is taken from the end that the next side does not share.
    for k in range(len(crossings) - 1):
        high, low = indices[HIGH + k], indices[LOW + k]
        indices[FAR + k] += low if indices[HIGH + k + 1] == high else high
    indices[FAR + max(len(crossings) - 1, 0)] = 0


@inner
def gather(size: int, z: Stored, x: Floats, y: Floats, indices: Ints, values: Floats) -> None:
    """Read the values at the indices that `locate` found."""
    for k in range(size):
        values[HIGH_X + k], values[LOW_X + k] = x[uint64(indices[HIGH_X + k])], x[uint64(indices[LOW_X + k])]
        values[HIGH_Y + k], values[LOW_Y + k] = y[uint64(indices[HIGH_Y + k])], y[uint64(indices[LOW_Y + k])]
        values[HIGH + k], values[LOW + k] = height_at(z, indices[HIGH + k]), height_at(z, indices[LOW + k])
        values[FAR + k] = height_at(z, indices[FAR + k])


@inner
def place(size: int, level: float, values: Floats) -> bool:
    """Place each crossing on its side, by linear interpolation. Returns whether one is on a node."""
    on_nodes = 0
    for k in range(size):
        drop = values[HIGH + k] - values[LOW + k]
        part = (values[HIGH + k] - level) / drop
        high_x, low_x = values[HIGH_X + k], values[LOW_X + k]
        high_y, low_y = values[HIGH_Y + k], values[LOW_Y + k]
        x, y = between(high_x, low_x, part), between(high_y, low_y, part)
        is_on_node = ((x == high_x) | (x == low_x)) & ((y == high_y) | (y == low_y))
        on_nodes += 1 if is_on_node else 0
        values[X + k], values[Y + k] = x, y
        values[DROP + k] = drop
        values[PART + k] = part
    return on_nodes > 0


@inline
def between(start: float, stop: float, part: float) -> float:
    """`part` of the way from `start` to `stop`, and exactly on them at 0 and 1."""
    return stop if part == 1.0 else start + part * (stop - start)


@inner
def shape(crossings: Ints, level: float, values: Floats) -> None:
    """Find each arc's f from Wirth's 1 + eta. That of a turn depends on the height straight ahead."""
    for k in range(len(crossings) - 1):
        turn = (crossings[k + 1] - crossings[k]) & HEADING_MASK
        far = values[FAR + k]
        exit_high, exit_low = values[HIGH + k + 1], values[LOW + k + 1]
        far_left = (exit_low if turn == LEFT_TURN else far) - level
        far_right = (far if turn == LEFT_TURN else exit_high) - level
        ahead = abs(far_left + values[PART + k] * (far_right - far_left))
        entry_drop, exit_drop = values[DROP + k], values[DROP + k + 1]
        is_straight = turn == STRAIGHT_ON
        one_plus_eta = (exit_drop if is_straight else ahead) / (entry_drop if is_straight else exit_drop)
        onward = 1.0 / (1.0 + math.sqrt(one_plus_eta))
        values[SHARE + k] = 1.0 - onward if crossings[k] & ALONG_J else onward
