"""`plotterd contour` on 16 tiles of 3601 x 3601, beside the same heights in one file."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import rasterio
from scipy.ndimage import map_coordinates

from benchmarks import workloads
from benchmarks.sections import WATCHER
from benchmarks.timing import Row, duration

TILES_A_SIDE = 4
CELLS = 3600  # along a tile's side; neighbours share a row or a column of nodes, as SRTM's do
WEST, NORTH = 8, 48
OPTIONS = "-d hp7475a --paper a3 -o map.hpgl"
RUNS = 3


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_files(folder)
        whole_s, _ = _best(folder, "whole.tif")
        for suffix, kind in (("tif", "GeoTIFF"), ("hgt", "SRTM")):
            seconds, peak_gb = _best(folder, f"N*.{suffix}")
            what = f"16 {kind} tiles of 3601 x 3601 to a finished A3 sheet"
            peer = f"one GeoTIFF of them all takes {duration(whole_s)}"
            yield Row(what, duration(seconds), peer, seconds / whole_s, at_most=1.5)
            yield Row("The same, peak memory", "", "", peak_gb, "GB", at_most=1.5)


def _best(folder: Path, pattern: str) -> tuple[float, float]:
    """Seconds, and gigabytes at the peak."""
    files = sorted(path.name for path in folder.glob(pattern))
    words = [
        sys.executable,
        "-c",
        WATCHER,
        sys.executable,
        "-m",
        "plotterd",
        "contour",
        *files,
        *OPTIONS.split(),
    ]
    runs = []
    for _ in range(RUNS + 1):
        start = time.perf_counter()
        peak_gb = int(subprocess.check_output(words, cwd=folder)) * 1024e-9
        runs.append((time.perf_counter() - start, peak_gb))
    return min(runs)


def write_files(folder: Path) -> None:
    """The "terrain" workload in whole metres. The GeoTIFFs are tiled and deflated."""
    land = workloads.terrain(400).z
    land = 200 + 3000 * (land - land.min()) / np.ptp(land)
    side = TILES_A_SIDE * CELLS
    whole = np.empty((side + 1, side + 1), np.int16)
    for row, column in np.ndindex(TILES_A_SIDE, TILES_A_SIDE):
        where = np.s_[row * CELLS : (row + 1) * CELLS + 1, column * CELLS : (column + 1) * CELLS + 1]
        z = map_coordinates(land, np.mgrid[where] * (len(land) - 1) / side, order=1).round().astype(np.int16)
        whole[where] = z
        name = f"N{NORTH - row - 1:02}E{WEST + column:03}"
        _write_geotiff(folder / f"{name}.tif", z, WEST + column, NORTH - row)
        z.astype(">i2").tofile(folder / f"{name}.hgt")
    _write_geotiff(folder / "whole.tif", whole, WEST, NORTH)


def _write_geotiff(path: Path, z: np.ndarray, west: int, north: int) -> None:
    transform = rasterio.Affine(1 / CELLS, 0, west - 0.5 / CELLS, 0, -1 / CELLS, north + 0.5 / CELLS)
    form = {"dtype": z.dtype, "nodata": -32768, "tiled": True, "compress": "deflate", "predictor": 2}
    with rasterio.open(path, "w", "GTiff", len(z), len(z), 1, "EPSG:4326", transform, **form) as file:
        file.write(z, 1)
