"""Contours of the bilinear surface through a grid, after M. Wirth, "A Contour Routine with
Auto-Interpolation" (1971): scan for starts, follow each line, then fit chords to its curve in each cell."""

import math
from itertools import pairwise, starmap

import numpy as np

from plotterd.contour.bands import LEVELS_PER_SCAN, Scan
from plotterd.contour.chords import interpolate
from plotterd.contour.following import follow
from plotterd.contour.lattice import Lattice, require_point_count
from plotterd.contour.ties import untangle
from plotterd.jit import in_threads, thread_count
from plotterd.paths import Floats, Ints, Paths

LEAST_STARTS_PER_THREAD = 4000
STARTS_PER_BATCH = 25_000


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
    """`sizes` gathers the number of points in each batch, to hold their sum to the limit."""
    scan = Scan(lattice, levels)
    chords_per_cell = max(1.0, math.sqrt(lattice.axes.cell / tolerance) / 16)  # on gently curved ground
    require_point_count(sum(sizes) + 4 * chords_per_cell * len(scan.starts))

    def trace(batch: range) -> list[Paths]:
        require_point_count(sum(sizes))
        traced = interpolate(lattice, follow(scan, batch), levels[batch.start : batch.stop], tolerance)
        sizes.append(sum(len(paths.points) for paths, _ in traced))
        return [untangle(paths, lattice.axes) if tied else paths for paths, tied in traced]

    return [paths for traced in in_threads(trace, _batches(scan.start_cuts)) for paths in traced]


def _batches(start_cuts: Ints) -> list[range]:
    """Runs of levels with about equal work: as many for each thread, and small enough to stay in cache."""
    total = int(start_cuts[-1])
    threads = max(1, min(thread_count(), total // LEAST_STARTS_PER_THREAD))
    count = threads * (1 + total // (threads * STARTS_PER_BATCH))
    middles = (start_cuts[:-1] + start_cuts[1:]) // 2
    cuts = {0, *middles.searchsorted(np.arange(1, count) * total // count).tolist(), len(middles)}
    return list(starmap(range, pairwise(sorted(cuts))))
