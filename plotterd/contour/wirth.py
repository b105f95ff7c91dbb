"""Contours of the bilinear surface through a grid, after M. Wirth, "A Contour Routine with
Auto-Interpolation" (1971): scan for starts, follow each line, then fit chords to its curve in each cell."""

import math

import numpy as np

from plotterd.contour.bands import LEVELS_PER_SCAN, Scan
from plotterd.contour.chords import interpolate
from plotterd.contour.following import follow
from plotterd.contour.lattice import Lattice, require_point_count
from plotterd.contour.ties import untangle
from plotterd.jit import in_threads
from plotterd.paths import Floats, Paths


def wirth_lines(lattice: Lattice, levels: Floats, tolerance: float) -> list[Paths]:
    """The lines at each of the ascending `levels`."""
    if not lattice.axes.has_cells:
        return [Paths.empty() for _ in levels]
    lattice.require_room_for(levels)
    chord_tolerance = max(0.9999 * tolerance - lattice.axes.rounding, tolerance / 2)
    sizes: list[int] = []
    return [
        paths
        for first in range(0, len(levels), LEVELS_PER_SCAN)
        for paths in _scan_and_trace(lattice, levels[first : first + LEVELS_PER_SCAN], chord_tolerance, sizes)
    ]


def _scan_and_trace(lattice: Lattice, levels: Floats, tolerance: float, sizes: list[int]) -> list[Paths]:
    """`sizes` gathers the number of points at each level, to hold their sum to the limit."""
    scan = Scan(lattice, levels)
    chords_per_cell = max(1.0, math.sqrt(lattice.axes.cell / tolerance) / 16)  # on gently curved ground
    require_point_count(sum(sizes) + 4 * chords_per_cell * scan.start_counts.sum())

    def trace(k: int) -> Paths:
        require_point_count(sum(sizes))
        crossings, lines = follow(scan, k)
        paths, tied = interpolate(lattice, crossings, lines, levels[k], tolerance)
        sizes.append(len(paths.points))
        return untangle(paths, lattice.axes) if tied else paths

    longest_first = [int(k) for k in np.argsort(-scan.start_counts) if scan.start_counts[k]]
    traced = dict(zip(longest_first, in_threads(trace, longest_first), strict=True))
    return [traced[k] if k in traced else Paths.empty() for k in range(len(levels))]
