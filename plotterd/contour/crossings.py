"""Where lines cross the sides of cells, and the shapes of the arcs in between, for a block of crossings.

Each step is a short loop over the block, which lets it run as vector code. The steps pass their results in
two flat arrays: with rows at fixed offsets, the compiler can see that none overlap.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy import int32, uint32, uint64

from plotterd.contour.lattice import int64
from plotterd.contour.scan import LAST, MARGIN
from plotterd.contour.storage import Stored, height_at
from plotterd.jit import inner
from plotterd.paths import Floats, Ints

BLOCK = 512  # arcs, so a full block has one more crossing
ROW = BLOCK + 8
HIGH, LOW, FAR, HIGH_X, LOW_X, HIGH_Y, LOW_Y = range(0, 7 * ROW, ROW)  # indices, and the values there
CHORDS = 7 * ROW  # among the indices
X, Y, DROP, PART, SHARE, APEX_X, APEX_Y = range(7 * ROW, 14 * ROW, ROW)  # among the values; SHARE is f
LEFT_TURN = 1


class Block(NamedTuple):
    indices: Ints
    values: Floats

    @classmethod
    def blank(cls) -> Block:
        return cls(np.zeros(CHORDS + ROW, np.int64), np.zeros(APEX_Y + ROW))


@inner
def locate(crossings: Ints, columns: int, indices: Ints) -> None:
    """Index the ends of each crossing's side in z, x and y. Where the line then turns, `FAR` is the corner of
    that cell which is on neither side that it crosses."""
    per_row = 1.0 / (columns + 1)
    for k in range(len(crossings)):
        node, heading = crossings[k] >> 3, crossings[k] & 3
        row = uint32(int32((uint64(node) + 0.5) * per_row))  # vector code has these in 32 bits only
        i, j = node - int64(row * uint64(uint32(columns + 1))), row - MARGIN
        high, along_y = node - row - MARGIN * columns, heading & 1
        step, row_step = (-1, -columns) if heading & 2 else (1, columns)
        indices[HIGH + k], indices[LOW + k] = high, high + (step if along_y else -row_step)
        indices[FAR + k] = 0 if crossings[k] & LAST else (row_step if along_y else step)
        indices[HIGH_X + k], indices[LOW_X + k] = i, i + (step if along_y else 0)
        indices[HIGH_Y + k], indices[LOW_Y + k] = j, j - (0 if along_y else step)
    for k in range(len(crossings) - 1):
        high, low = indices[HIGH + k], indices[LOW + k]
        indices[FAR + k] += low if indices[HIGH + k + 1] == high else high
    indices[FAR + max(len(crossings) - 1, 0)] = 0


@inner
def gather(size: int, z: Stored, x: Floats, y: Floats, indices: Ints, values: Floats) -> None:
    for k in range(size):
        values[HIGH_X + k], values[LOW_X + k] = x[uint64(indices[HIGH_X + k])], x[uint64(indices[LOW_X + k])]
        values[HIGH_Y + k], values[LOW_Y + k] = y[uint64(indices[HIGH_Y + k])], y[uint64(indices[LOW_Y + k])]
        values[HIGH + k], values[LOW + k] = height_at(z, indices[HIGH + k]), height_at(z, indices[LOW + k])
        values[FAR + k] = height_at(z, indices[FAR + k])


@inner
def place(size: int, level: float, values: Floats) -> bool:
    """Find the drop along each crossing's side, the part of it that is above the level, and so the place.
    Returns whether a crossing is on a node."""
    on_nodes = 0
    for k in range(size):
        drop = values[HIGH + k] - values[LOW + k]
        t = (values[HIGH + k] - level) / drop
        high_x, low_x = values[HIGH_X + k], values[LOW_X + k]
        high_y, low_y = values[HIGH_Y + k], values[LOW_Y + k]
        x = low_x if t == 1.0 else high_x + t * (low_x - high_x)
        y = low_y if t == 1.0 else high_y + t * (low_y - high_y)
        on_nodes += ((x == high_x) | (x == low_x)) & ((y == high_y) | (y == low_y))
        values[X + k], values[Y + k], values[DROP + k], values[PART + k] = x, y, drop, t
    return on_nodes > 0


@inner
def shape(crossings: Ints, level: float, values: Floats) -> None:
    """Find each arc's f. That of a turn depends on the height straight ahead, across the cell."""
    for k in range(len(crossings) - 1):
        turn = (crossings[k + 1] - crossings[k]) & 3
        far, exit_high, exit_low = values[FAR + k], values[HIGH + k + 1], values[LOW + k + 1]
        far_left = (exit_low if turn == LEFT_TURN else far) - level
        far_right = (far if turn == LEFT_TURN else exit_high) - level
        ahead = abs(far_left + values[PART + k] * (far_right - far_left))
        entry_drop, exit_drop = values[DROP + k], values[DROP + k + 1]
        one_plus_eta = (ahead if turn else exit_drop) / (exit_drop if turn else entry_drop)
        onward = 1.0 / (1.0 + math.sqrt(one_plus_eta))
        values[SHARE + k] = 1.0 - onward if crossings[k] & 1 else onward
