"""Line following: from a level's starts, the crossings of each of its lines in order."""

import numpy as np
from numpy import uint64

from plotterd.contour.bands import LAST, NORTH, VOID, Bytes, Scan, east_of, north_of
from plotterd.jit import kernel
from plotterd.paths import Ints


def follow(scan: Scan, k: int) -> tuple[Ints, int]:
    """The crossings of the scan's level `k`, line after line, and the number of lines."""
    starts = scan.starts(k)
    count = 5 * len(starts) + 64  # a guess: a quarter of all crossings head north
    while True:
        crossings, seen = np.empty(count + 1, np.int64), np.zeros(len(scan.bands) // 8 + 1, np.uint8)
        count, lines = _follow(scan.bands, scan.saddles, scan.stride, k, starts, seen, crossings)
        if count < len(crossings):
            return crossings[:count], lines


@kernel
def _follow(
    bands: Bytes, saddles: Bytes, stride: int, k: int, starts: Ints, seen: Bytes, crossings: Ints
) -> tuple[int, int]:
    """Counts on when `crossings` is full. `seen` has a bit for each node's northward crossing.

    The turn in each cell is taken by masks of all ones or all zeros, since no processor can predict it.
    """
    spare = len(crossings) - 1
    count = lines = 0
    for start in starts:
        left, heading = start >> 3, start & 3
        if heading == NORTH and seen[uint64(left >> 3)] >> (left & 7) & 1:
            continue
        forward = east_of(heading) + stride * north_of(heading)
        across = north_of(heading) - stride * east_of(heading)
        crossing, first = start, count
        while True:
            crossings[uint64(min(count, spare))] = crossing
            count += 1
            seen[uint64(left >> 3)] |= (heading == NORTH) << (left & 7)
            far_left = np.int64(bands[uint64(left + forward)])
            far_right = np.int64(bands[uint64(left + forward + across)])
            if (far_left == VOID) | (far_right == VOID):
                break
            to_left, to_right = (far_left - k - 1) >> 63, (k - far_right) >> 63
            if to_left & to_right:  # keep to this side of the saddle, and so cross no asymptote
                cell = left + min(forward, 0) + min(across, 0)
                to_right = (k - np.int64(saddles[uint64(cell)])) >> 63
                to_left = ~to_right
            left += (forward & ~to_left) + (across & to_right)
            straight = ~(to_left | to_right)
            forward, across = (
                (forward & straight) | (across & to_right) | (-across & to_left),
                (across & straight) | (-forward & to_right) | (forward & to_left),
            )
            heading = (heading + to_right - to_left) & 3
            crossing = left << 3 | heading
            if crossing == start:
                count += 1
                break
        if count == first + 1:  # a side with voids both before and behind
            count = first
        else:
            crossings[uint64(min(count - 1, spare))] = crossing | LAST
            lines += 1
    return count, lines
