"""`contour_grid`, curved and at tolerance, beside contourpy's straight chords; its memory; its chords.

And `contour_bands`, beside contourpy's filled contours made into shapely geometry.
"""

import math
import tracemalloc
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import contourpy
import numpy as np
import shapely

from benchmarks import workloads
from benchmarks.timing import Row, best_seconds, duration
from benchmarks.workloads import TOLERANCE_MM, GridWorkload
from plotterd.contour.grids import contour_bands, contour_grid
from plotterd.jit import thread_count
from plotterd.paths import Paths
from tests.contour.bilinear import exact_arcs, fewest_chords

ROUNDS = 4  # taken in turn with the peer, so that a busy spell slows both


def run() -> Iterator[Row]:
    terrain = workloads.terrain()
    yield _race("sheet", workloads.sheet(), runs=30, at_least=5)
    yield _race("terrain", terrain, runs=2, at_least=20)
    yield _race("noise", workloads.noise(), runs=5, at_least=2)
    yield _race_bands("sheet", workloads.sheet(), runs=10)
    yield _race_bands("terrain", terrain, runs=1)
    yield _growth(workloads.terrain(1265), terrain)
    yield _memory("terrain", terrain)
    yield _memory("terrain in 16 bits", replace(terrain, z=terrain.z.astype(np.int16)))
    yield _memory("noise", workloads.noise())
    yield _economy(workloads.sheet())


def _ours(workload: GridWorkload) -> dict[float, Paths]:
    return contour_grid(workload.z, workload.levels, x=workload.x, y=workload.y, tolerance=TOLERANCE_MM)


def _peer(workload: GridWorkload, name: str, chunks: int) -> object:
    generator = contourpy.contour_generator(
        workload.x,
        workload.y,
        workload.z,
        name=name,
        line_type="ChunkCombinedOffset",
        total_chunk_count=chunks,
    )
    return generator.multi_lines(workload.levels)


def _race(name: str, workload: GridWorkload, runs: int, at_least: float) -> Row:
    modes = [("serial", 1), ("threaded", thread_count()), ("threaded", 8 * thread_count())]
    peer = ours = math.inf
    for _ in range(ROUNDS):
        peer = min(peer, *(best_seconds(partial(_peer, workload, *mode), runs, warm=False) for mode in modes))
        ours = min(ours, best_seconds(partial(_ours, workload), runs))
    return Row(
        f"contour_grid, {name}", duration(ours), f"contourpy {duration(peer)}", peer / ours, at_least=at_least
    )


def _peer_bands(workload: GridWorkload) -> list[shapely.MultiPolygon]:
    """In one chunk, since the polygons of several would have to be joined. No Python loop sees a ring."""
    generator = contourpy.contour_generator(
        workload.x, workload.y, workload.z, fill_type="ChunkCombinedOffsetOffset"
    )
    return [
        shapely.from_ragged_array(
            shapely.GeometryType.MULTIPOLYGON, points, (rings, polygons, np.array([0, len(polygons) - 1]))
        )[0]
        for (points,), (rings,), (polygons,) in generator.multi_filled(workload.levels)
    ]


def _race_bands(name: str, workload: GridWorkload, runs: int) -> Row:
    bands = partial(
        contour_bands, workload.z, workload.levels, x=workload.x, y=workload.y, tolerance=TOLERANCE_MM
    )
    peer = ours = math.inf
    for _ in range(ROUNDS):
        peer = min(peer, best_seconds(partial(_peer_bands, workload), runs, warm=False))
        ours = min(ours, best_seconds(bands, runs))
    return Row(
        f"contour_bands, {name}",
        duration(ours),
        f"contourpy and shapely {duration(peer)}",
        peer / ours,
        at_least=1,
    )


def _growth(small: GridWorkload, large: GridWorkload) -> Row:
    before, after = (best_seconds(partial(_ours, workload)) for workload in (small, large))
    return Row(
        "contour_grid, ten times the cells",
        duration(after),
        f"a tenth: {duration(before)}",
        after / before,
        at_most=12,
    )


def _memory(name: str, workload: GridWorkload) -> Row:
    """The peak, with the input counted in, as a share of twice the input plus the output."""
    tracemalloc.start()
    contours = _ours(workload)
    peak = workload.z.nbytes + tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    allowed = 2 * workload.z.nbytes + sum(
        paths.points.nbytes + paths.offsets.nbytes for paths in contours.values()
    )
    return Row(
        f"contour_grid, peak memory on {name}",
        f"{peak / 1e6:.0f} MB",
        f"allowed {allowed / 1e6:.0f} MB",
        peak / allowed,
        at_most=1,
    )


def _economy(workload: GridWorkload, side: int = 60) -> Row:
    """Chords in a corner of the grid, beside the fewest that a search of each cell's exact arcs finds."""
    corner = GridWorkload(workload.z[:side, :side], workload.x[:side], workload.y[:side], workload.levels)
    contours = {level: paths for level, paths in _ours(corner).items() if len(paths)}
    ours = sum(len(paths.points) - len(paths) for paths in contours.values())
    arcs = (arc for level in contours for arc in exact_arcs(corner.z, corner.x, corner.y, level))
    fewest = sum(fewest_chords(arc, TOLERANCE_MM) for arc in arcs)
    return Row(
        "contour_grid, chords on part of sheet", f"{ours:,}", f"fewest {fewest:,}", ours / fewest, at_most=1.3
    )
