"""Contours of the bilinear surface through a grid, after M. Wirth, "A Contour Routine with
Auto-Interpolation" (1971): scan for starts, follow each line, then fit chords to its curve in each cell."""

import math
from itertools import pairwise, starmap

import numpy as np

from plotterd.contour.chords import interpolate
from plotterd.contour.following import follow
from plotterd.contour.lattice import MAX_POINTS, Lattice, require_point_count
from plotterd.contour.scan import LEVELS_PER_SCAN, MARGIN, NODE_SHIFT, Scan
from plotterd.contour.ties import untangle
from plotterd.jit import in_threads, thread_count
from plotterd.paths import Floats, Ints, Paths

SAFE_SHARE = 0.9999  # of the tolerance; the rest is for rounding in the test of each chord
LEAST_STARTS_PER_THREAD = 4000
STARTS_PER_BATCH = 25_000
CROSSINGS_PER_START = 4
TRIAL_CELLS = 500
TRIAL_TOLERANCE_CELLS = 1e-4


def wirth_lines(lattice: Lattice, levels: Floats, tolerance: float) -> list[Paths]:
    """The lines at each of the ascending `levels`."""
    if not lattice.axes.has_cells:
        return [Paths.empty() for _ in levels]
    lattice.require_room_for(levels)
    chord_tolerance = max(SAFE_SHARE * tolerance - lattice.axes.rounding, tolerance / 2)
    sizes: list[int] = []
    return [
        paths
        for first in range(0, len(levels), LEVELS_PER_SCAN)
        for paths in _scan_and_trace(lattice, levels[first : first + LEVELS_PER_SCAN], chord_tolerance, sizes)
    ]


def _scan_and_trace(lattice: Lattice, levels: Floats, tolerance: float, sizes: list[int]) -> list[Paths]:
    """`sizes` gathers the number of points in each batch, to hold their sum to the limit."""
    scan = Scan(lattice, levels)
    crossings = CROSSINGS_PER_START * len(scan.starts)
    tolerance_cells = tolerance / lattice.axes.cell
    if crossings > MAX_POINTS * math.sqrt(tolerance_cells):
        require_point_count(sum(sizes) + crossings * _chords_per_arc(scan, tolerance_cells))

    def trace(batch: range) -> list[Paths]:
        require_point_count(sum(sizes))
        traced = interpolate(lattice, follow(scan, batch), levels[batch.start : batch.stop], tolerance)
        sizes.append(sum(len(paths.points) for paths, _ in traced))
        return [untangle(paths, lattice.axes) if tied else paths for paths, tied in traced]

    return [paths for traced in in_threads(trace, _batches(scan.start_cuts)) for paths in traced]


def _chords_per_arc(scan: Scan, tolerance_cells: float) -> float:
    """An estimate from a trial on some of the cells that lines cross, laid in a row with voids between."""
    picks = np.arange(0, len(scan.starts), 1 + len(scan.starts) // TRIAL_CELLS)
    row, column = np.divmod(scan.starts[picks] >> NODE_SHIFT, scan.stride)
    j, i = np.minimum(row - MARGIN, len(scan.z) - 2), np.minimum(column, scan.stride - 3)
    levels = scan.levels[scan.start_cuts.searchsorted(picks, side="right") - 1]
    cells = np.full((2, len(picks), 3), np.nan)
    for dj, di in np.ndindex(2, 2):
        cells[dj, :, di] = scan.z[j + dj, i + di] - levels
    trial = Lattice.checked(cells.reshape(2, -1))
    level = np.zeros(1)
    coarse = max(tolerance_cells, TRIAL_TOLERANCE_CELLS)
    arcs = interpolate(trial, follow(Scan(trial, level), range(1)), level, coarse)[0].paths
    inner_points = (len(arcs.points) - 2 * len(arcs)) / max(len(arcs), 1)
    return 1 + inner_points * math.sqrt(coarse / tolerance_cells)


def _batches(start_cuts: Ints) -> list[range]:
    """Runs of levels with about equal work: as many for each thread, and small enough to stay in cache."""
    total = int(start_cuts[-1])
    threads = max(1, min(thread_count(), total // LEAST_STARTS_PER_THREAD))
    count = threads * (1 + total // (threads * STARTS_PER_BATCH))
    middles = (start_cuts[:-1] + start_cuts[1:]) // 2
    cuts = {0, *middles.searchsorted(np.arange(1, count) * total // count).tolist(), len(middles)}
    return list(starmap(range, pairwise(sorted(cuts))))
