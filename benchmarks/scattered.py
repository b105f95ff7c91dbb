"""Scattered points beside matplotlib. Run as a module, it prints the surfaces' errors beside scipy's."""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from scipy.interpolate import CloughTocher2DInterpolator, LinearNDInterpolator

from benchmarks import workloads
from benchmarks.timing import Row, best_seconds, duration, peak_gb
from plotterd import Akima, PolyFit, contour_points
from plotterd.paths import Floats
from plotterd.surface.locate import Locator
from plotterd.surface.triangulate import triangulate

A3_TOLERANCE = 0.01 / 277  # 0.4 of a 0.025 mm step, with the unit square filling A3 inside 10 mm margins
ERROR_COUNTS = (100, 1000, 10_000)


def run() -> Iterator[Row]:
    data = workloads.points()
    ours = best_seconds(partial(contour_points, *data), 3)
    peer = best_seconds(partial(_tricontour, *data), 2, warm=False)
    yield Row("points, linear", duration(ours), f"matplotlib {duration(peer)}", peer / ours, at_least=5)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        yield Row("points, peak memory", "", "", fresh.submit(_peak_gb).result(), unit="GB", at_most=1)

    data = workloads.points(100_000)
    ours = best_seconds(partial(contour_points, *data, method="akima", tolerance=A3_TOLERANCE), 3)
    peer = best_seconds(partial(_tricontour, *data), 3)
    what = "100,000 points, Akima at A3 tolerance, time over the peer's"
    yield Row(what, duration(ours), f"matplotlib, linear, {duration(peer)}", ours / peer, at_most=5)

    x, y = workloads.points(20_000)[:2]
    for rule in ("greedy", "front"):
        seconds = best_seconds(partial(triangulate, x, y, rule), 2)
        yield Row(f"20,000 points, {rule} triangulation", duration(seconds), "", seconds, unit="s")


def _tricontour(x: Floats, y: Floats, z: Floats, levels: Floats) -> None:
    Figure().add_subplot().tricontour(x, y, z, levels)


def _peak_gb() -> float:
    """Of the whole process, as Linux reports it."""
    contour_points(*workloads.points())
    return peak_gb()


def _linear(x: Floats, y: Floats, z: Floats, xi: Floats, yi: Floats) -> Floats:
    mesh = triangulate(x, y)
    triangles, weights = Locator(mesh).locate(np.column_stack([xi, yi]))
    return (z[mesh.triangles[triangles]] * weights).sum(axis=1)


def errors(count: int) -> dict[str, Floats]:
    """Each surface less Franke's function, on a grid. The square's corners are among the `count` points."""
    x, y = workloads.points(count)[:2]
    x[:4], y[:4] = (0, 1, 1, 0), (0, 0, 1, 1)
    z, (xi, yi) = workloads.franke(x, y), np.mgrid[0.05:0.95:181j, 0.05:0.95:181j].reshape(2, -1)
    heights = {
        "`linear`": _linear(x, y, z, xi, yi),
        "scipy `LinearNDInterpolator`": LinearNDInterpolator((x, y), z)(xi, yi),
        "`akima`": Akima(x, y, z)(xi, yi),
        "`akima`, cubic slopes": Akima(x, y, z, slopes="cubic")(xi, yi),
        "scipy `CloughTocher2DInterpolator`": CloughTocher2DInterpolator((x, y), z)(xi, yi),
        "`poly`, degree 8": PolyFit(x, y, z, (8, 8))(xi, yi),
    }
    return {name: surface - workloads.franke(xi, yi) for name, surface in heights.items()}


def print_errors() -> None:
    columns = [errors(count) for count in ERROR_COUNTS]
    print("| Surface |", " | ".join(f"{count:,} points" for count in ERROR_COUNTS), "|")
    print("|---" * (len(columns) + 1) + "|")
    for name in columns[0]:
        sizes = (1000 * np.abs(column[name]) for column in columns)
        cells = (f"{np.sqrt(np.mean(size**2)):.3g} ({size.max():.3g})" for size in sizes)
        print(f"| {name} |", " | ".join(cells), "|")


if __name__ == "__main__":
    print_errors()
