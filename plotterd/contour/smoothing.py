"""Davidson's smooth contours, kept true to the data.

A span that would cross a line or a breakline, leave the mesh or pass the wrong side of a data point is drawn
tighter. If that does not help, it stays a chord. Where a line meets a breakline, it keeps its corner.
"""

from itertools import pairwise

import numpy as np

from plotterd.geometry.plane import cross, norm, resolution
from plotterd.paths import Bools, Floats, Ints, Paths, ranks
from plotterd.surface.breaklines import NO_SEGMENTS
from plotterd.surface.curve import Curve
from plotterd.surface.mesh import Mesh
from plotterd.surface.overlaps import BoxIndex
from plotterd.surface.segments import stops_on

TIGHTENINGS = (0.5, 0.4)  # the shares of their length that a blocked span's tangents keep, try by try
WALL = -1  # the span of a breakline or a side of the outline, which indexes an extra entry at the end


def smoothed(
    contours: list[Paths], mesh: Mesh, tolerance: float, breaklines: Ints = NO_SEGMENTS
) -> list[Paths]:
    """Akima's curve through the vertices of the lines traced on `mesh`, by chords within `tolerance`."""
    lines = Paths.concatenate(contours)
    if not len(lines):
        return contours
    curve = Curve(lines, _corners(lines, mesh, breaklines) if len(breaklines) else None)
    obstacles = _Obstacles(lines, mesh, breaklines)
    steps = curve.steps(tolerance)
    blocked = obstacles.blocked(curve, steps)
    for share in TIGHTENINGS:
        if blocked.any():
            curve.tighten(blocked, share)
            blocked = obstacles.blocked(curve, steps)
    steps[blocked] = 1
    points = curve.sample(steps)
    offsets = np.append(0, np.cumsum(steps))[lines.offsets]
    cuts = np.cumsum([0, *map(len, contours)])
    groups = (offsets[start : stop + 1] for start, stop in pairwise(cuts))
    return [Paths(points[group[0] : group[-1]], group - group[0]) for group in groups]


def _corners(lines: Paths, mesh: Mesh, breaklines: Ints) -> Bools:
    on_breaklines = stops_on(mesh.points, breaklines, lines.points, 2 * resolution(mesh.points)).place
    return np.bincount(on_breaklines, minlength=len(lines.points)) > 0


class _Obstacles:
    """What a curve must keep clear of: the data points, the chords, the outline and the breaklines."""

    def __init__(self, lines: Paths, mesh: Mesh, breaklines: Ints) -> None:
        chords = np.delete(np.arange(len(lines.points)), lines.offsets[1:] - 1)
        outline = mesh.outline()
        walls = mesh.points[np.concatenate([outline, breaklines])]
        self._starts = np.concatenate([lines.points[chords], walls[:, 0]])
        self._ends = np.concatenate([lines.points[chords + 1], walls[:, 1]])
        self._spans = np.append(chords, np.full(len(walls), WALL))
        self._sites = mesh.points.compress(mesh.used(), axis=0)
        self._width = resolution(mesh.points)
        # A piece may end on a wall. It may set out from a breakline to either side, but not from the outline.
        reaches = [(0.0, 0.0), (-self._width, -self._width), (-self._width, self._width)]
        self._reaches = np.repeat(reaches, [len(chords), len(outline), len(breaklines)], axis=0)

    def blocked(self, curve: Curve, steps: Ints) -> Bools:
        """The spans that cannot be curves. One that falls back to its chord may make others do so."""
        fine = curve.sample(steps)
        bent = np.append(steps > 1, False)  # a wall is never bent
        bent[self._passing_points(fine, steps)] = False
        owners = np.repeat(np.arange(len(steps)), steps)
        pieces = np.flatnonzero(bent[owners])
        starts = np.vstack([fine[pieces], self._starts])
        ends = np.vstack([fine[pieces + 1], self._ends])
        spans = np.append(owners[pieces], self._spans)
        reaches = np.vstack([np.zeros((len(pieces), 2)), self._reaches])
        pairs = _crossings(starts, ends, reaches, len(pieces))
        is_piece = pairs < len(pieces)
        spans = spans[pairs]
        # A crossing counts while both its segments are drawn: a piece if its span is bent, a chord if not.
        while len(clashing := spans[(bent[spans] == is_piece).all(axis=1)]):
            bent[clashing] = False
        return (steps > 1) & ~bent[:-1]

    def _passing_points(self, fine: Floats, steps: Ints) -> Ints:
        """The spans with a data point between the curve and its chord, by the even-odd rule."""
        firsts = np.cumsum(steps) - steps
        bent = np.flatnonzero(steps > 1)
        if not len(bent):
            return bent
        ends = fine[firsts[bent] + steps[bent]]
        low = np.minimum(np.minimum.reduceat(fine, firsts)[bent], ends)
        high = np.maximum(np.maximum.reduceat(fine, firsts)[bent], ends)
        found = []
        for site, box in BoxIndex(low, high).batches(self._sites, self._sites):
            places = self._sites[site]
            span = bent[box]
            apart = np.minimum(norm(fine[firsts[span]] - places), norm(ends[box] - places)) > self._width
            span = span[apart]
            found.append(span[_is_inside(places[apart], fine, firsts[span], steps[span] + 1)])
        return np.concatenate(found)


def _is_inside(places: Floats, corners: Floats, firsts: Ints, counts: Ints) -> Bools:
    """Whether each place is inside its own polygon, which has `counts` of the `corners` from `firsts` on."""
    owner = np.repeat(np.arange(len(places)), counts)
    side = ranks(counts)
    a = corners[firsts[owner] + side] - places[owner]
    b = corners[firsts[owner] + (side + 1) % counts[owner]] - places[owner]
    meets_ray = ((a[:, 1] > 0) != (b[:, 1] > 0)) & ((cross(a, b) > 0) == (b[:, 1] > 0))
    return np.bincount(owner[meets_ray], minlength=len(places)) % 2 == 1


def _crossings(starts: Floats, ends: Floats, reaches: Floats, count: int) -> Ints:
    """The pairs in which one of the first `count` segments crosses a later one.

    Each has two `reaches`, as distances to its left. To cross it is to run from below the first to above the
    second.
    """
    found = []
    for one, other in BoxIndex(starts, ends).batches(starts[:count], ends[:count]):
        later = one < other
        one, other = one[later], other[later]
        a, b = starts.take(one, axis=0), ends.take(one, axis=0)
        c, d = starts.take(other, axis=0), ends.take(other, axis=0)
        right, left = reaches[other].T * norm(d - c)
        from_a, from_b = cross(d - c, a - c), cross(d - c, b - c)
        crossing = (np.minimum(from_a, from_b) < right) & (np.maximum(from_a, from_b) > left)
        crossing &= np.sign(cross(b - a, c - a)) != np.sign(cross(b - a, d - a))
        found.append(np.column_stack([one[crossing], other[crossing]]))
    return np.concatenate(found)
