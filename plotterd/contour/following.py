"""Line following: from the starts of some levels, the crossings of each of their lines in order."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from plotterd.contour.lattice import int64
from plotterd.contour.scan import LAST, NORTH, VOID, Scan, east_of, north_of, saddle_band
from plotterd.contour.storage import Bytes, Stored, prefetch
from plotterd.jit import inline, kernel
from plotterd.paths import Floats, Ints

ROWS_AHEAD = 4  # bands this far north and south are sent for before the line gets there


class Followed(NamedTuple):
    """The `n`th level has the crossings from `crossing_cuts[n]` to the next cut, and likewise the lines."""

    crossings: Ints
    crossing_cuts: Ints
    line_cuts: Ints


class _Board(NamedTuple):
    z: Stored
    levels: Floats
    bands: Bytes
    saddles: Bytes
    stride: int
    flags: Bytes  # a bit for each node, set while a start on its eastern side is yet to be followed


def follow(scan: Scan, levels: range) -> Followed:
    """The crossings of some of the scan's levels."""
    flags = np.empty(len(scan.bands) // 8 + 1, np.uint8)
    board = _Board(Stored.of(scan.z), scan.levels, scan.bands, scan.saddles, scan.stride, flags)
    start_cuts = scan.start_cuts[levels.start : levels.stop + 1]
    cuts = np.zeros((2, len(start_cuts)), np.int64)
    count = 5 * (start_cuts[-1] - start_cuts[0]) + 64  # a guess: a quarter of all crossings head north
    while True:
        followed = Followed(np.empty(count + 1, np.int64), *cuts)
        count = _follow(board, levels.start, scan.starts, start_cuts, followed)
        if count < len(followed.crossings):
            return Followed(followed.crossings[:count], *cuts)


@kernel
def _follow(board: _Board, first_level: int, starts: Ints, start_cuts: Ints, followed: Followed) -> int:
    """Returns the number of crossings, counting on when there is no room for them."""
    count = lines = int64(0)
    for n in range(len(start_cuts) - 1):
        own = starts[start_cuts[n] : start_cuts[n + 1]]
        for start in own:
            board.flags[uint64(start >> 6)] |= _flag(start)
        for start in own:
            if board.flags[uint64(start >> 6)] & _flag(start) == _flag(start):
                stop = _follow_line(board, first_level + n, start, followed.crossings, count)
                if stop > count + 1:  # or else it was a side with voids both before and behind
                    count, lines = stop, lines + 1
        followed.crossing_cuts[n + 1], followed.line_cuts[n + 1] = count, lines
    return count


@inline
def _flag(crossing: int) -> int:
    """A northward crossing's bit within its byte of flags; 0 for any other."""
    return (crossing & 3 == NORTH) << (crossing >> 3 & 7)


@inline
def _follow_line(board: _Board, k: int, start: int, crossings: Ints, count: int) -> int:
    """Follow level `k` to a void or back to `start`, erasing flags on the way.

    The turn in each cell is taken by masks of all ones or all zeros, since no processor can predict it.
    """
    crossing, left, heading, spare = start, start >> 3, start & 3, len(crossings) - 1
    forward = east_of(heading) + board.stride * north_of(heading)
    across = north_of(heading) - board.stride * east_of(heading)
    while True:
        board.flags[uint64(left >> 3)] &= ~_flag(crossing)
        prefetch(board.bands, left + ROWS_AHEAD * board.stride)
        prefetch(board.bands, left - ROWS_AHEAD * board.stride)
        far_left = int64(board.bands[uint64(left + forward)])
        far_right = int64(board.bands[uint64(left + forward + across)])
        if max(far_left, far_right) == VOID:
            break
        crossings[uint64(min(count, spare))] = crossing
        count += 1
        to_left, to_right = (far_left - k - 1) >> 63, (k - far_right) >> 63
        if (
            len(board.saddles) or to_left & to_right
        ):  # keep to this side of a saddle, and so cross no asymptote
            cell = left + min(forward, 0) + min(across, 0)
            if len(board.saddles):
                saddle = int64(board.saddles[uint64(cell)])
            else:
                saddle = saddle_band(board.z, board.levels, cell, k, k + 1)
            above = (k - saddle) >> 63
            to_left, to_right = to_left & ~(to_right & above), to_right & ~(to_left & ~above)
        left += (forward & ~to_left) + (across & to_right)
        straight = ~(to_left | to_right)
        forward, across = (
            (forward & straight) | (across & to_right) | (-across & to_left),
            (across & straight) | (-forward & to_right) | (forward & to_left),
        )
        heading = (heading + to_right - to_left) & 3
        crossing = left << 3 | heading
        if crossing == start:
            break
    crossings[uint64(min(count, spare))] = crossing | LAST
    return count + 1
