"""Akima's 1970 curve through the vertices of polylines: a cubic on each chord, with local tangents."""

import numpy as np

from plotterd.geometry.plane import cross, dot, norm
from plotterd.paths import Bools, Floats, Ints, Paths, ranks

MAX_STEPS = 1000


class Curve:
    """Span k runs from `paths.points[k]` to the next point. The span at the end of a path has no length."""

    def __init__(self, paths: Paths) -> None:
        self._starts = paths.points
        self._chords = np.diff(paths.points, axis=0, append=paths.points[-1:])
        self._chords[paths.offsets[1:] - 1] = 0.0
        tangents = _tangents(paths, self._chords)
        lengths = norm(self._chords)[:, None]
        # The cubic is the chord plus t (1 - t) ((1 - t) leaving - t arriving).
        self._leaving = tangents * lengths - self._chords
        self._arriving = np.roll(tangents, -1, axis=0) * lengths - self._chords

    def tighten(self, spans: Bools, share: float) -> None:
        """Draw these spans towards their chords, by cutting their end tangents to a share of the length."""
        for excess in (self._leaving, self._arriving):
            excess[spans] = share * excess[spans] - (1 - share) * self._chords[spans]

    def steps(self, tolerance: float) -> Ints:
        """How many equal steps of the parameter keep each span's chords within `tolerance` of it."""
        # A step of h deviates by at most h^2 / 8 times the second derivative, which is greatest at an end.
        at_start = norm(4 * self._leaving + 2 * self._arriving)
        at_end = norm(2 * self._leaving + 4 * self._arriving)
        steps = np.ceil(np.sqrt(np.maximum(at_start, at_end) / (8 * tolerance)))
        return np.clip(steps, 1, MAX_STEPS).astype(np.int64)

    def sample(self, steps: Ints) -> Floats:
        """`steps[k]` points of each span, from its start up to but not including its end."""
        t = (ranks(steps) / np.repeat(steps, steps))[:, None]
        starts, chords, leaving, arriving = (
            np.repeat(part, steps, axis=0)
            for part in (self._starts, self._chords, self._leaving, self._arriving)
        )
        return starts + t * (chords + (1 - t) * ((1 - t) * leaving - t * arriving))


def _tangents(paths: Paths, chords: Floats) -> Floats:
    """At each vertex, a mean of the chords on either side, each weighted by the bend beyond the other."""
    padded, slots = _padded_chords(paths, chords)
    a, b, c, d = (padded.take(slots + k, axis=0) for k in (-2, -1, 0, 1))
    floor = 1e-9 * (dot(b, b) + dot(c, c))  # equal weights where both sides run straight
    tangents = (np.abs(cross(c, d)) + floor)[:, None] * b + (np.abs(cross(a, b)) + floor)[:, None] * c
    return tangents / np.maximum(norm(tangents), np.finfo(float).tiny)[:, None]


def _padded_chords(paths: Paths, chords: Floats) -> tuple[Floats, Ints]:
    """The chords with two more before and after each path, and the row of the one that leaves each vertex.

    A ring goes on round. An open line goes on as a parabola, whose chords change by equal amounts.
    """
    slots = np.arange(len(chords)) + 3 * paths.owners + 2
    padded = np.zeros((len(chords) + 3 * len(paths), 2))
    padded[slots] = chords
    first, last = slots[paths.offsets[:-1]], slots[paths.offsets[1:] - 1] - 1
    lone = first[paths.counts == 2]
    padded[lone - 1] = padded[lone + 1] = padded[lone]
    closed = paths.closed[:, None]
    for k in (1, 2):
        before, after = first - k, last + k
        padded[before] = np.where(closed, padded[last + 1 - k], 2 * padded[before + 1] - padded[before + 2])
        padded[after] = np.where(closed, padded[first - 1 + k], 2 * padded[after - 1] - padded[after - 2])
    return padded, slots
