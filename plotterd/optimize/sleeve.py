"""Choose the points to keep, in one pass, by narrowing a wedge of directions.

Each point passed allows only those rays from the last kept point that come within the tolerance of it
(Zhao and Saalfeld's sleeve). The next point kept is the last that lies in the wedge of those before it and
is as far out as any of them, which makes the distance to the ray a distance to the segment. A line that
stays within the tolerance of a segment from end to end also passes within it of all the segment's points.
A line that turns back on itself ends a segment, so that strokes which are drawn over again stay so.
"""

import math

from plotterd.geometry.vectors import cross, dot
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
    """The last point that a segment from `anchor` can run to. `&` and `|` spare the branches."""
    best = anchor + 1
    left = right = 0j  # the wedge's sides; zero vectors shut out nothing
    farthest = 0.0  # squared, among the points that have narrowed the wedge
    for i in range(anchor + 1, last + 1):
        ray = _between(points, anchor, i)
        square = dot(ray, ray)
        ahead = dot(left + right, ray) >= 0
        if _not_left_of(ray, left) & _not_left_of(right, ray) & ahead & (square >= farthest):
            best = i
        elif i - best > best - anchor + _LOOK_AHEAD or _has_turned_back(square, farthest, tolerance):
            break
        if square <= tolerance * tolerance:
            continue
        new_left, new_right = _tangents(ray, square, tolerance)
        overlaps = _not_left_of(new_right, left) & _not_left_of(right, new_left) & ahead
        if best != i and not overlaps:
            break
        if _not_left_of(new_left, left):
            left = new_left
        if _not_left_of(right, new_right):
            right = new_right
        farthest = square if square > farthest else farthest
    return best


@inline
def _between(points: Floats, start: int, end: int) -> complex:
    return complex(points[end, 0] - points[start, 0], points[end, 1] - points[start, 1])


@inline
def _not_left_of(ray: complex, side: complex) -> bool:
    return side.real * ray.imag <= side.imag * ray.real


@inline
def _tangents(ray: complex, square: float, radius: float) -> tuple[complex, complex]:
    """The directions of the left and right tangents to a circle about the end of `ray`.

    They are the ray turned either way by the angle whose cosine and sine are as tangent and radius.
    """
    tangent = math.sqrt(square - radius * radius)
    x, y = ray.real, ray.imag
    left = complex(x * tangent - y * radius, y * tangent + x * radius)
    right = complex(x * tangent + y * radius, y * tangent - x * radius)
    return left, right


@inline
def _has_turned_back(square: float, farthest: float, tolerance: float) -> bool:
    """By more than the sleeve is wide. Both distances from the anchor are squared."""
    return square < farthest and math.sqrt(farthest) - math.sqrt(square) > 2 * tolerance


@kernel
def find_apexes(points: Floats, firsts: Ints, lasts: Ints, apexes: Ints) -> None:
    """Where best to split each span: at the point farthest from its chord, or from its end if it is closed.

    The outer eighths are passed over, so that repeated splitting soon comes to an end.
    """
    for span in range(len(firsts)):
        first, last = firsts[span], lasts[span]
        chord = _between(points, first, last)
        margin = 1 + (last - first) // 8
        greatest = 0.0
        apexes[span] = (first + last) // 2
        for i in range(first + margin, last - margin + 1):
            ray = _between(points, first, i)
            height = dot(ray, ray) if chord == 0 else cross(chord, ray) ** 2
            if height > greatest:
                apexes[span] = i
                greatest = height
