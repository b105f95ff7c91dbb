"""Davidson's smooth contours, kept from crossing: a span that would cross anything stays a chord."""

from itertools import pairwise

import numpy as np

from plotterd.paths import Bools, Floats, Ints, Paths
from plotterd.surface.curve import Curve
from plotterd.surface.mesh import Mesh
from plotterd.surface.overlaps import BoxIndex
from plotterd.surface.plane import cross, norm, resolution


def smoothed(contours: list[Paths], mesh: Mesh, tolerance: float) -> list[Paths]:
    """Akima's curve through the vertices of the lines traced on `mesh`, by chords within `tolerance`."""
    lines = Paths.concatenate(contours)
    if not len(lines):
        return contours
    curve = Curve(lines)
    steps = curve.steps(tolerance)
    steps[~_free_to_bend(lines, curve, steps, mesh)] = 1
    points, offsets = curve.sample(steps), np.append(0, np.cumsum(steps))[lines.offsets]
    cuts = np.cumsum([0, *map(len, contours)])
    groups = (offsets[start : stop + 1] for start, stop in pairwise(cuts))
    return [Paths(points[group[0] : group[-1]], group - group[0]) for group in groups]


def _free_to_bend(lines: Paths, curve: Curve, steps: Ints, mesh: Mesh) -> Bools:
    """Which spans can be curves at once. One that falls back to its chord may make others do so."""
    bent = np.append(steps > 1, False)  # the last entry stands for the outline, which is never bent
    fine, owners = curve.sample(steps), np.repeat(np.arange(len(steps)), steps)
    pieces, chords = np.flatnonzero(bent[owners]), np.delete(np.arange(len(steps)), lines.offsets[1:] - 1)
    walls = mesh.points[mesh.outline()]
    starts = np.concatenate([fine[pieces], lines.points[chords], walls[:, 0]])
    ends = np.concatenate([fine[pieces + 1], lines.points[chords + 1], walls[:, 1]])
    spans = np.concatenate([owners[pieces], chords, np.full(len(walls), -1)])
    pairs = _crossings(starts, ends, spans, len(pieces), resolution(mesh.points))
    is_piece, spans = pairs < len(pieces), spans[pairs]
    while len(clashing := spans[(bent[spans] == is_piece).all(axis=1)]):
        bent[clashing] = False
    return bent[:-1]


def _crossings(starts: Floats, ends: Floats, spans: Ints, count: int, width: float) -> Ints:
    """The pairs in which one of the first `count` segments crosses a later one of another span."""
    found = []
    for one, other in BoxIndex(starts, ends).batches(starts[:count], ends[:count]):
        apart = (one < other) & (spans[one] != spans[other])
        one, other = one[apart], other[apart]
        a, b, c, d = (part.take(which, axis=0) for which in (one, other) for part in (starts, ends))
        # A line ends on the outline only to within rounding, and that is no crossing.
        slack = np.where(spans[other] < 0, width * norm(d - c), 0.0)
        from_a, from_b = cross(d - c, a - c), cross(d - c, b - c)
        crossing = (np.minimum(from_a, from_b) < -slack) & (np.maximum(from_a, from_b) > slack)
        crossing &= np.sign(cross(b - a, c - a)) != np.sign(cross(b - a, d - a))
        found.append(np.column_stack([one[crossing], other[crossing]]))
    return np.concatenate(found)
