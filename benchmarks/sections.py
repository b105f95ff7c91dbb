"""A tiled GeoTIFF of 20,000 x 20,000 whole metres, contoured at full resolution in a process of its own."""

import multiprocessing
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import rasterio

from benchmarks import workloads
from benchmarks.timing import Row, duration
from plotterd.errors import Report
from plotterd.heights import WindowedGrid
from plotterd.pipeline.sections import contour_sections
from plotterd.readers.data import read_data
from plotterd.readers.options import ReadOptions

SIDE = 20_000
ZOOM = 5
PEN_WIDTH_MM = 0.3


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "terrain.tif")
        _write_terrain(path)
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            seconds, points, peak_gb = fresh.submit(_contour, path).result()
    ours = f"{points / 1e6:.1f} million points in {duration(seconds)}"
    yield Row("20,000 x 20,000 GeoTIFF in sections, peak memory", ours, "", peak_gb, unit="GB", at_most=1.5)


def _write_terrain(path: Path) -> None:
    """The "terrain" workload, enlarged by linear interpolation, with a metre of noise."""
    coarse, rng = workloads.terrain(SIDE // ZOOM).z.astype(np.float32), np.random.default_rng(6)
    before, fifths = np.divmod(np.arange(SIDE), ZOOM)
    after, share = (before + 1) % len(coarse), (fifths / ZOOM).astype(np.float32)
    layout = {"count": 1, "dtype": "int16", "tiled": True, "blockxsize": 512, "blockysize": 512}
    place = {"crs": "EPSG:32632", "transform": rasterio.Affine(5, 0, 400_000, 0, -5, 5_200_000)}
    with rasterio.open(path, "w", "GTiff", SIDE, SIDE, **layout, **place) as raster:
        for first in range(0, SIDE, 512):
            rows = slice(first, min(first + 512, SIDE))
            z = coarse[before[rows]] + share[rows, None] * (coarse[after[rows]] - coarse[before[rows]])
            z = z[:, before] + share * (z[:, after] - z[:, before]) + rng.random((len(z), SIDE), np.float32)
            raster.write(z.astype(np.int16), 1, window=((rows.start, rows.stop), (0, SIDE)))


def _contour(path: Path) -> tuple[float, int, float]:
    """Seconds, points, and the process's peak memory in GB as Linux reports it."""
    start = time.perf_counter()
    grid = read_data(path, ReadOptions(), Report())
    assert isinstance(grid, WindowedGrid)
    axis = np.linspace(0, workloads.WIDTH_MM, SIDE)
    contours = contour_sections(
        grid,
        np.arange(40, 2000, 40),
        x=axis,
        y=axis[::-1],
        tolerance=workloads.TOLERANCE_MM,
        thinning=0.7,
        pen_width=PEN_WIDTH_MM,
    )
    peak_kb = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return (
        time.perf_counter() - start,
        sum(len(paths.points) for paths in contours.values()),
        peak_kb * 1024e-9,
    )
