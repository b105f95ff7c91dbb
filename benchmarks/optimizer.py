"""Merging and ordering beside vpype's `linemerge` and `linesort`, and beside LKH on a tour of dots."""

import multiprocessing
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks import workloads
from benchmarks.timing import Row, best_seconds, duration, peak_gb
from plotterd.optimize.merge import merge
from plotterd.optimize.order import order
from plotterd.optimize.simplify import simplify
from plotterd.paths import Floats, Paths

SORT, TWO_OPT = "linesort", "linesort --two-opt"
MERGE_MM = 0.01
PEN_WIDTH_MM = 0.3
LKH_UNITS = 1000  # to a millimetre: LKH rounds distances to whole numbers


def run() -> Iterator[Row]:
    yield from _merging()
    sheet = workloads.peer_lines(workloads.sheet())
    yield from _ordering('"sheet"', sheet, SORT, share=0.72)
    yield from _ordering('"sheet"', sheet, TWO_OPT, speed=1)
    yield from _ordering('5,000 "strokes"', workloads.strokes(5000), TWO_OPT, share=0.95)
    yield from _ordering('50,000 "strokes"', workloads.strokes(50_000), SORT, share=0.78, speed=1)
    yield from _million_strokes()
    yield from _terrain()
    yield from _dots()


def _vpype(command: str, paths: Paths) -> tuple[Paths, float]:
    """What one of vpype's commands makes of the paths, and the seconds that it takes."""
    import vpype  # not at the top, where the process whose memory is measured would load it too
    import vpype_cli

    document = vpype.Document(vpype.LineCollection([line @ (1, 1j) for line in paths]))
    start = time.perf_counter()
    document = vpype_cli.execute(command, document)
    seconds = time.perf_counter() - start
    return Paths.from_lines(document.layers[1]), seconds


def _merging() -> Iterator[Row]:
    fragments = workloads.fragments()
    lines = len(merge(fragments, MERGE_MM))
    seconds = best_seconds(lambda: merge(fragments, MERGE_MM))
    theirs, their_seconds = _vpype(f"linemerge --tolerance {MERGE_MM}", fragments)
    ours, peer = duration(seconds), f"linemerge {duration(their_seconds)}"
    yield Row('Merge "fragments", speed', ours, peer, their_seconds / seconds, at_least=100)
    ours, peer = f"{lines:,} lines", f"linemerge {len(theirs):,} lines"
    yield Row('Merge "fragments", lines too many or few', ours, peer, abs(lines - 1972), unit="", at_most=0)

    rows = [[(i, j), (i + 1, j)] for i in range(10) for j in range(11)]
    strokes = len(merge(Paths.from_lines([*rows, *np.flip(rows, axis=2)]), MERGE_MM))
    yield Row("Merge a lattice of 10 x 10 cells", "220 edges", "", strokes, unit="strokes", at_most=18)


def _ordering(
    name: str, paths: Paths, command: str, *, share: float | None = None, speed: float | None = None
) -> Iterator[Row]:
    travel, seconds = order(paths).travel(), best_seconds(lambda: order(paths), runs=3, warm=False)
    theirs, their_seconds = min((_vpype(command, paths) for _ in range(2)), key=lambda result: result[1])
    ours, peer = f"{travel / 1000:.2f} m", f"{command} {theirs.travel() / 1000:.2f} m"
    yield Row(f"Order {name}, pen-up travel", ours, peer, travel / theirs.travel(), at_most=share)
    ours, peer = duration(seconds), f"{command} {duration(their_seconds)}"
    yield Row(f"Order {name}, speed", ours, peer, their_seconds / seconds, at_least=speed)


def _million_strokes() -> Iterator[Row]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        seconds, travel, peak_gb = fresh.submit(_order_a_million).result()
    ours = f"{travel / 1000:.0f} m of pen-up travel"
    yield Row('Order a million "strokes", time', ours, "", seconds, unit="s", at_most=60)
    yield Row('Order a million "strokes", peak memory', "", "", peak_gb, unit="GB", at_most=1)


def _order_a_million() -> tuple[float, float, float]:
    """Seconds, travel, and the process's peak memory in GB as Linux reports it."""
    strokes = workloads.strokes(1_000_000)
    start = time.perf_counter()
    ordered = order(strokes)
    seconds = time.perf_counter() - start
    return seconds, ordered.travel(), peak_gb()


def _terrain() -> Iterator[Row]:
    lines = workloads.peer_lines(workloads.terrain())
    seconds = best_seconds(
        lambda: order(simplify(lines, workloads.TOLERANCE_MM, pen_width=PEN_WIDTH_MM)), runs=3
    )
    ours = f"{len(lines):,} lines, {len(lines.points) / 1e6:.1f} million points"
    yield Row('Simplify and order "terrain"', ours, "", seconds, unit="s")


def _dots() -> Iterator[Row]:
    dots = np.random.default_rng(7).uniform(0, 1000, (2000, 2))
    paths = Paths(dots, np.arange(len(dots) + 1))
    start = time.perf_counter()
    ordered = order(paths, effort=20)
    middle = time.perf_counter()
    best = _lkh_travel(dots)
    travel = ordered.travel((0, 0))
    ours = f"{travel / 1000:.2f} m in {duration(middle - start)}"
    peer = f"LKH {best / 1000:.2f} m in {duration(time.perf_counter() - middle)}"
    yield Row("Order 2,000 dots at effort 20, excess", ours, peer, 100 * (travel / best - 1), "%", at_most=3)


def _lkh_travel(dots: Floats) -> float:
    """The same problem as a round trip: an extra city lies at the origin, and equally far from every dot."""
    import elkai

    places = np.append(0, dots @ (1, 1j))
    distances = np.pad(np.abs(places[:, None] - places), (0, 1), constant_values=2000)
    distances[-1, [0, -1]] = distances[0, -1] = 0
    tour = elkai.DistanceMatrix(np.rint(distances * LKH_UNITS).astype(int).tolist()).solve_tsp(runs=1)
    return float(distances[tour[:-1], tour[1:]].sum() - 2000)
