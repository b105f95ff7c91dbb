"""Akima's 1970 curve through the vertices of polylines: a cubic on each chord, with local tangents."""

import numpy as np

from plotterd.geometry.plane import cross, dot, norm
from plotterd.paths import Bools, Floats, Ints, Paths, ranks

MAX_STEPS = 1000


class Curve:
    """Span k runs from `paths.points[k]` to the next point. The span at the end of a path has no length.

    At the vertices marked as `corners`, one curve ends and another begins.
    """

    def __init__(self, paths: Paths, corners: Bools | None = None) -> None:
        self._starts = paths.points
        self._chords = np.diff(paths.points, axis=0, append=paths.points[-1:])
        self._chords[paths.offsets[1:] - 1] = 0.0
        arriving, leaving = _tangents(paths, self._chords, corners)
        lengths = norm(self._chords)[:, None]
        # The cubic is the chord plus t (1 - t) ((1 - t) leaving - t arriving).
        self._leaving = leaving * lengths - self._chords
        self._arriving = np.roll(arriving, -1, axis=0) * lengths - self._chords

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


def _tangents(paths: Paths, chords: Floats, corners: Bools | None) -> tuple[Floats, Floats]:
    """The directions in which the curve arrives at each vertex, and leaves it."""
    padded, slots = _padded_chords(paths, chords)
    a, b, c, d = (padded.take(slots + k, axis=0) for k in (-2, -1, 0, 1))
    if corners is None:
        tangents = _mean_direction(a, b, c, d)
        return tangents, tangents
    # Beyond a corner, each side goes on as it would beyond the end of an open line.
    follows, precedes = (corners[numbers, None] for numbers in _either_side(paths))
    tangents = _mean_direction(np.where(follows, 2 * b - c, a), b, c, np.where(precedes, 2 * c - b, d))
    arriving = -_from_an_end(-b, -np.where(follows, b, a))
    leaving = _from_an_end(c, np.where(precedes, c, d))
    return np.where(corners[:, None], arriving, tangents), np.where(corners[:, None], leaving, tangents)


def _either_side(paths: Paths) -> tuple[Ints, Ints]:
    """The vertex before each, and the one after. The end of an open line stands for what it lacks."""
    before = np.arange(len(paths.points)) - 1
    after = before + 2
    first = paths.offsets[:-1]
    last = paths.offsets[1:] - 1
    before[first] = np.where(paths.closed, last - 1, first)
    after[last] = np.where(paths.closed, first + 1, last)
    return before, after


def _from_an_end(first: Floats, second: Floats) -> Floats:
    """The direction in which a line with these chords sets out."""
    return _mean_direction(3 * first - 2 * second, 2 * first - second, first, second)


def _mean_direction(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    """Between the chords b and c: their mean, with each weighted by the bend beyond the other."""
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
