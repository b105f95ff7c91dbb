"""Line following: from the starts of some levels, the crossings of each of their lines in order."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from plotterd.contour.scan import (
    HEADING_MASK,
    LAST,
    NORTH,
    VOID,
    Scan,
    crossing_at,
    heading_of,
    node_of,
    saddle_band,
    steps_of,
)
from plotterd.contour.storage import Bytes, Stored, prefetch
from plotterd.jit import inline, int64, kernel
from plotterd.paths import Floats, Ints

ROWS_AHEAD = 4  # bands this far north and south are prefetched before the line gets there
GUESSED_CROSSINGS_PER_START = 5  # a quarter of all crossings head north


class Followed(NamedTuple):
    """The `n`th level has the crossings from `crossing_cuts[n]` to the next cut, and likewise the lines."""

    crossings: Ints
    crossing_cuts: Ints
    line_cuts: Ints


class _Scanned(NamedTuple):
    """A `Scan`, as a kernel can take it."""

    z: Stored
    levels: Floats
    bands: Bytes
    saddles: Bytes
    stride: int
    flags: Bytes  # a bit for each node, set while a start on its eastern side is yet to be followed


def follow(scan: Scan, levels: range) -> Followed:
    """The crossings of some of the scan's levels."""
    flags = np.empty(len(scan.bands) // 8 + 1, np.uint8)
    grid = _Scanned(Stored.of(scan.z), scan.levels, scan.bands, scan.saddles, scan.stride, flags)
    start_cuts = scan.start_cuts[levels.start : levels.stop + 1]
    cuts = np.zeros((2, len(start_cuts)), np.int64)
    count = GUESSED_CROSSINGS_PER_START * (start_cuts[-1] - start_cuts[0]) + 64
    while True:
        followed = Followed(np.empty(count + 1, np.int64), *cuts)
        count = _follow(grid, levels.start, scan.starts, start_cuts, followed)
        if count < len(followed.crossings):
            return Followed(followed.crossings[:count], *cuts)


@kernel
def _follow(grid: _Scanned, first_level: int, starts: Ints, start_cuts: Ints, followed: Followed) -> int:
    """Returns the number of crossings, counting on when there is no room for them."""
    count = lines = int64(0)
    for n in range(len(start_cuts) - 1):
        own = starts[start_cuts[n] : start_cuts[n + 1]]
        for start in own:
            grid.flags[_flag_byte(start)] |= _flag_bit(start)
        for start in own:
            if grid.flags[_flag_byte(start)] & _flag_bit(start) == _flag_bit(start):
                stop = _follow_line(grid, first_level + n, start, followed.crossings, count)
                if stop > count + 1:  # or else it was a side with voids both before and behind
                    count = stop
                    lines += 1
        followed.crossing_cuts[n + 1] = count
        followed.line_cuts[n + 1] = lines
    return count


@inline
def _flag_byte(crossing: int) -> uint64:
    return uint64(node_of(crossing) >> 3)


@inline
def _flag_bit(crossing: int) -> int:
    """A northward crossing's bit within its byte of flags. Any other crossing has none."""
    return (1 if heading_of(crossing) == NORTH else 0) << (node_of(crossing) & 7)


@inline
def _follow_line(grid: _Scanned, level: int, start: int, crossings: Ints, count: int) -> int:
    """Follow level number `level` to a void or back to `start`, erasing flags on the way.

    The turn in each cell is taken by masks of all ones or all zeros, since no processor can predict it.
    """
    spare = len(crossings) - 1  # takes the crossings that there is no room for
    crossing = start
    left = node_of(start)
    heading = heading_of(start)
    forward, rightward = steps_of(heading, grid.stride)
    while True:
        grid.flags[uint64(left >> 3)] &= ~_flag_bit(crossing)
        prefetch(grid.bands, left + ROWS_AHEAD * grid.stride)
        prefetch(grid.bands, left - ROWS_AHEAD * grid.stride)
        far_left = int64(grid.bands[uint64(left + forward)])
        far_right = int64(grid.bands[uint64(left + forward + rightward)])
        if max(far_left, far_right) == VOID:
            break
        crossings[uint64(min(count, spare))] = crossing
        count += 1
        cell = left + min(forward, 0) + min(rightward, 0)
        to_left, to_right = _turn_masks(grid, level, cell, far_left, far_right)
        left += (forward & ~to_left) + (rightward & to_right)
        forward, rightward = _turned(forward, rightward, to_left, to_right)
        heading = (heading + to_right - to_left) & HEADING_MASK  # a mask of all ones is -1
        crossing = crossing_at(left, heading)
        if crossing == start:
            break
    crossings[uint64(min(count, spare))] = crossing | LAST
    return count + 1


@inline
def _mask_if_less(a: int, b: int) -> int:
    """All ones if a < b, or else all zeros: the sign bit of the difference, spread."""
    return (a - b) >> 63


@inline
def _turn_masks(grid: _Scanned, level: int, cell: int, far_left: int, far_right: int) -> tuple[int, int]:
    """The line turns left if the far left corner is low, and right if the far right one is high.

    If both, the cell has a saddle. The line keeps to its own side of that, and so crosses no asymptote.
    """
    to_left = _mask_if_less(far_left, level + 1)
    to_right = _mask_if_less(level, far_right)
    if len(grid.saddles):
        saddle = int64(grid.saddles[uint64(cell)])
    elif to_left & to_right:
        saddle = saddle_band(grid.z, grid.levels, cell, level, level + 1)
    else:
        return to_left, to_right
    saddle_is_high = _mask_if_less(level, saddle)
    return to_left & ~(to_right & saddle_is_high), to_right & ~(to_left & ~saddle_is_high)


@inline
def _turned(forward: int, rightward: int, to_left: int, to_right: int) -> tuple[int, int]:
    """The steps forward and rightward after a turn."""
    straight = ~(to_left | to_right)
    return (
        (forward & straight) | (rightward & to_right) | (-rightward & to_left),
        (rightward & straight) | (-forward & to_right) | (forward & to_left),
    )
