"""`plotterd contour --full-resolution` on a tiled GeoTIFF of 20,000 x 20,000 whole metres."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import rasterio

from benchmarks import workloads
from benchmarks.timing import Row, duration

SIDE = 20_000
ZOOM = 5
COMMAND = "plotterd contour terrain.tif --full-resolution --interval 40 -d hp7475a --paper a3 -o map.hpgl"
# A child's peak counts that of its parent, so the command gets a small parent of its own. Linux reports KB.
WATCHER = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        _write_terrain(Path(folder, "terrain.tif"))
        words = [sys.executable, "-c", WATCHER, sys.executable, "-m", *COMMAND.split()]
        start = time.perf_counter()
        peak_gb = int(subprocess.check_output(words, cwd=folder)) * 1024e-9
        seconds = time.perf_counter() - start
    what = "20,000 x 20,000 GeoTIFF at full resolution, peak memory"
    yield Row(what, f"whole command {duration(seconds)}", "", peak_gb, "GB", at_most=1.5)


def _write_terrain(path: Path) -> None:
    """The "terrain" workload, enlarged by linear interpolation, with a metre of noise."""
    coarse = workloads.terrain(SIDE // ZOOM).z.astype(np.float32)
    rng = np.random.default_rng(6)
    before, fifths = np.divmod(np.arange(SIDE), ZOOM)
    after = (before + 1) % len(coarse)
    share = (fifths / ZOOM).astype(np.float32)
    layout = {"count": 1, "dtype": "int16", "tiled": True, "blockxsize": 512, "blockysize": 512}
    place = {"crs": "EPSG:32632", "transform": rasterio.Affine(5, 0, 400_000, 0, -5, 5_200_000)}
    with rasterio.open(path, "w", "GTiff", SIDE, SIDE, **layout, **place) as raster:
        for first in range(0, SIDE, 512):
            rows = slice(first, min(first + 512, SIDE))
            z = coarse[before[rows]] + share[rows, None] * (coarse[after[rows]] - coarse[before[rows]])
            z = z[:, before] + share * (z[:, after] - z[:, before]) + rng.random((len(z), SIDE), np.float32)
            raster.write(z.astype(np.int16), 1, window=((rows.start, rows.stop), (0, SIDE)))
