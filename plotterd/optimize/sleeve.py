"""Choose the points to keep, in one pass, by narrowing a wedge of directions.

Each point passed allows only those rays from the last kept point that come within the tolerance of it
(Zhao and Saalfeld's sleeve). The next point kept is the last that lies in the wedge of those before it and
is as far out as any of them, which makes the distance to the ray a distance to the segment. A line that
stays within the tolerance of a segment from end to end also passes within it of all the segment's points.
"""

import math

from plotterd.jit import inline, kernel
from plotterd.paths import Bools, Floats, Ints

_LOOK_AHEAD = 16  # points tried past twice the best segment so far; the bound keeps the time linear


@kernel
def keep_within(points: Floats, firsts: Ints, lasts: Ints, tolerance: float, keep: Bools) -> None:
    """Mark the points to keep from each of `firsts` to the same one of `lasts`."""
    for span in range(len(firsts)):
        anchor = firsts[span]
        keep[anchor] = True
        while anchor < lasts[span]:
            anchor = _reach(points, anchor, lasts[span], tolerance)
            keep[anchor] = True


@inline
def _reach(points: Floats, anchor: int, last: int, tolerance: float) -> int:
    """The last point that a segment from `anchor` can run to."""
    best = anchor + 1
    left_x = left_y = right_x = right_y = 0.0  # the wedge's sides; zero vectors shut out nothing
    farthest = 0.0  # squared, among the points that have narrowed the wedge
    for i in range(anchor + 1, last + 1):
        x, y = points[i, 0] - points[anchor, 0], points[i, 1] - points[anchor, 1]
        square = x * x + y * y
        within_left, within_right = left_x * y <= left_y * x, right_x * y >= right_y * x
        ahead = (left_x + right_x) * x + (left_y + right_y) * y >= 0
        if within_left & within_right & ahead & (square >= farthest):
            best = i
        elif i - best > best - anchor + _LOOK_AHEAD:
            break
        if square <= tolerance * tolerance:
            continue
        tangent = math.sqrt(square - tolerance * tolerance)
        new_left_x, new_left_y = x * tangent - y * tolerance, y * tangent + x * tolerance
        new_right_x, new_right_y = x * tangent + y * tolerance, y * tangent - x * tolerance
        past_left = left_x * new_right_y > left_y * new_right_x
        past_right = right_x * new_left_y < right_y * new_left_x
        if best != i and (past_left | past_right | (not ahead)):
            break
        if left_x * new_left_y <= left_y * new_left_x:
            left_x, left_y = new_left_x, new_left_y
        if right_x * new_right_y >= right_y * new_right_x:
            right_x, right_y = new_right_x, new_right_y
        farthest = square if square > farthest else farthest
    return best


@kernel
def find_apexes(points: Floats, firsts: Ints, lasts: Ints, apexes: Ints) -> None:
    """Where best to split each span: at the point farthest from its chord, or from its end if it is closed.

    The outer eighths are passed over, so that repeated splitting soon comes to an end.
    """
    for span in range(len(firsts)):
        first, last = firsts[span], lasts[span]
        chord_x, chord_y = points[last, 0] - points[first, 0], points[last, 1] - points[first, 1]
        closed = chord_x == 0 and chord_y == 0
        margin, greatest = 1 + (last - first) // 8, 0.0
        apexes[span] = (first + last) // 2
        for i in range(first + margin, last - margin + 1):
            x, y = points[i, 0] - points[first, 0], points[i, 1] - points[first, 1]
            cross = chord_x * y - chord_y * x
            height = x * x + y * y if closed else cross * cross
            if height > greatest:
                apexes[span], greatest = i, height
