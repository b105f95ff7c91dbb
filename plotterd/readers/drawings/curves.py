"""Curves as chords, with points as complex numbers."""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from plotterd.paths import Paths

Complexes: TypeAlias = NDArray[np.complex128]

MAX_POINTS = 20_000_000  # in one drawing
MAX_HATCH_LINES = 2_000_000  # in one drawing, since each has yet to be hidden, ordered and planned
MAX_COORDINATE_MM = 1e8
MAX_CHORDS = 10_000  # in one curve, which is enough for a circle 100 m across


def chord_count(needed: float) -> int:
    return max(1, math.ceil(needed)) if needed < MAX_CHORDS else MAX_CHORDS


def bezier(controls: Sequence[complex], tolerance: float) -> Complexes:
    """The points after the first. Equal steps h in t miss the curve by at most h^2 max|B''| / 8."""
    degree = len(controls) - 1
    bend = max(abs(a - 2 * b + c) for a, b, c in zip(controls, controls[1:], controls[2:], strict=False))
    count = chord_count(math.sqrt(degree * (degree - 1) * bend / (8 * tolerance)))
    t = np.arange(1, count + 1) / count
    terms = (math.comb(degree, k) * t**k * (1 - t) ** (degree - k) * p for k, p in enumerate(controls))
    return np.asarray(sum(terms), dtype=np.complex128)


def arc_chords(radius: float, sweep: float, tolerance: float) -> int:
    """A chord over the angle a misses its arc by r (1 - cos(a / 2)), which is less than r a^2 / 8."""
    return chord_count(abs(sweep) * max(math.sqrt(radius / (8 * tolerance)), 2 / math.pi))


def without_repeats(paths: Paths) -> Paths:
    """Without chords of no length, so that a line that goes nowhere becomes a dot."""
    if not len(paths):
        return paths
    points = paths.points.view(np.complex128)[:, 0]
    moved = np.concatenate(([True], points[1:] != points[:-1]))
    moved[paths.offsets[:-1]] = True
    if moved.all():
        return paths
    return Paths.from_counts(paths.points[moved], np.add.reduceat(moved, paths.offsets[:-1], dtype=np.int64))
