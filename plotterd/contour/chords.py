"""Auto-interpolation: from a level's crossings to chords that keep the tolerance."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy import uint64

from plotterd.contour.arcs import divide, fits, halves_fit
from plotterd.contour.crossings import (
    APEX_X,
    APEX_Y,
    BLOCK,
    CHORDS,
    HIGH,
    LOW,
    SHARE,
    Block,
    X,
    Y,
    gather,
    locate,
    place,
    shape,
)
from plotterd.contour.following import Followed
from plotterd.contour.lattice import MAX_POINTS, Lattice, require_point_count
from plotterd.contour.scan import LAST
from plotterd.contour.storage import Stored, prefetch
from plotterd.jit import inner, int64, kernel
from plotterd.paths import Bools, Floats, Ints, Paths

MANY = 3  # chords, which `divide` has to place
MOST_COPIED_POINTS = 250_000  # a copy frees the whole guess for the next batch, which saves it page faults
SPARE_POINTS = 2  # take what is written when there is no room


class Traced(NamedTuple):
    paths: Paths
    tied: bool  # a line meets a node or repeats a point, so the paths need untangling


class _Lines(NamedTuple):
    points: Floats  # flat: x, y, x, y
    offsets: Ints
    tied: Bools  # for each level


def interpolate(lattice: Lattice, followed: Followed, levels: Floats, tolerance: float) -> list[Traced]:
    """The lines through the crossings of each level, with higher ground on their left."""
    z = Stored.of(lattice.z)
    axes = lattice.axes
    offsets = np.zeros(followed.line_cuts[-1] + 1, np.int64)
    tied = np.zeros(len(levels), np.bool_)
    guessed_chords_per_arc = min(1.5 + math.sqrt(axes.cell / tolerance) / 8, 16)
    count = int(len(followed.crossings) * guessed_chords_per_arc)
    while True:
        points = np.empty((count + SPARE_POINTS, 2))
        lines = _Lines(points.reshape(-1), offsets, tied)
        count = _interpolate(z, axes.x, axes.y, levels, tolerance, followed, Block.blank(), lines)
        require_point_count(count)
        if count + SPARE_POINTS <= len(points):
            break
    if count <= MOST_COPIED_POINTS:
        points = points[:count].copy()
    else:
        points.resize((count, 2), refcheck=False)
    own_offsets = (offsets[first : last + 1] for first, last in pairwise(followed.line_cuts.tolist()))
    contours = (axes.oriented(points[own[0] : own[-1]], own - own[0]) for own in own_offsets)
    return list(map(Traced, contours, tied.tolist()))


@kernel
def _interpolate(
    z: Stored,
    x: Floats,
    y: Floats,
    levels: Floats,
    tolerance: float,
    followed: Followed,
    block: Block,
    lines: _Lines,
) -> int:
    """Returns the number of points, counting on when there is no room for them.

    Each block is located a turn early, so that its heights are prefetched while the one before is written.
    """
    count = line = int64(0)
    for n in range(len(levels)):
        own = followed.crossings[followed.crossing_cuts[n] : followed.crossing_cuts[n + 1]]
        locate(own[: BLOCK + 1], z.columns, block.indices)
        for first in range(0, len(own), BLOCK):
            crossings = own[first : first + BLOCK + 1]
            gather(len(crossings), z, x, y, block.indices, block.values)
            locate(own[first + BLOCK : first + 2 * BLOCK + 1], z.columns, block.indices)
            lines.tied[n] |= place(len(crossings), levels[n], block.values)
            shape(crossings, levels[n], block.values)
            lines.tied[n] |= _measure(crossings, tolerance, block.indices, block.values)
            count, line = _emit(z, crossings, tolerance, block, lines, count, line)
            if count > MAX_POINTS:
                return count
    return count


@inner
def _measure(crossings: Ints, tolerance: float, indices: Ints, values: Floats) -> bool:
    """Find each arc's apex, and whether it needs 1, 2 or `MANY` chords.

    An arc through a saddle on the level is a right angle, with f = 0 or 1. It always keeps its corner.
    Returns whether such a corner falls on an end of its arc.
    """
    per_tolerance = 1.0 / tolerance
    repeats = 0
    for k in range(len(crossings) - 1):
        x, y = values[X + k], values[Y + k]
        dx, dy = values[X + k + 1] - x, values[Y + k + 1] - y
        f = values[SHARE + k]
        values[APEX_X + k], values[APEX_Y + k] = x + f * dx, y + (1.0 - f) * dy
        dx, dy = dx * per_tolerance, dy * per_tolerance
        chords = 1 if fits(dx, dy, f) else (2 if halves_fit(dx, dy, f) else MANY)
        is_arc = crossings[k] & LAST == 0
        is_corner = f * (1.0 - f) == 0.0
        repeats += 1 if is_arc & is_corner & (dx * dy == 0.0) else 0
        indices[CHORDS + k] = (MANY if is_corner else chords) if is_arc else 1
    indices[CHORDS + len(crossings) - 1] = 1
    return repeats > 0


@inner
def _emit(
    z: Stored, crossings: Ints, tolerance: float, block: Block, lines: _Lines, count: int, line: int
) -> tuple[int, int]:
    """Write each crossing and the points that follow it in its cell. Returns the new `count` and `line`.

    An apex is written whether it is needed or not, and overwritten if not, which is quicker than to ask.
    """
    indices, values = block
    points = lines.points
    for k in range(min(len(crossings), BLOCK)):
        prefetch(z.data, indices[HIGH + k] * z.itemsize)
        prefetch(z.data, indices[LOW + k] * z.itemsize)
        x, y = values[X + k], values[Y + k]
        chords = indices[CHORDS + k]
        at = uint64(min(2 * count, len(points) - 2 * SPARE_POINTS))
        points[at], points[at + uint64(1)] = x, y
        points[at + uint64(2)], points[at + uint64(3)] = values[APEX_X + k], values[APEX_Y + k]
        if chords == MANY:
            next_x, next_y = values[X + k + 1], values[Y + k + 1]
            count = divide(x, y, next_x, next_y, values[SHARE + k], tolerance, points, count + 1)
        else:
            count += chords
        lines.offsets[uint64(line + 1)] = count
        line += 1 if crossings[k] & LAST else 0
    return count, line
