"""`plotterd contour` on a LAZ file of 20 million points, beside laspy doing nothing but decode it."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import laspy
import numpy as np
from scipy.ndimage import map_coordinates

from benchmarks import workloads
from benchmarks.sections import WATCHER
from benchmarks.timing import Row, best_seconds, duration

POINTS = 20_000_000
STRIPS = 20
SIDE_M = 2000
GROUND_SHARE = 0.6
COMMAND = "plotterd contour cloud.laz -d hp7475a --paper a3 -o map.hpgl"
RUNS = 3


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cloud.laz")
        write_cloud(path)
        peer = best_seconds(partial(_decode, path), RUNS)
        seconds, peak_gb = min(_command(folder) for _ in range(RUNS + 1))
    what = "20 million LAZ points to a finished A3 sheet"
    yield Row(what, duration(seconds), f"laspy decodes them in {duration(peer)}", seconds / peer, at_most=2)
    yield Row("The same, peak memory", "", "", peak_gb, "GB", at_most=1)


def _command(folder: str) -> tuple[float, float]:
    """Seconds, and gigabytes at the peak."""
    words = [sys.executable, "-c", WATCHER, sys.executable, "-m", *COMMAND.split()]
    start = time.perf_counter()
    peak_gb = int(subprocess.check_output(words, cwd=folder)) * 1024e-9
    return time.perf_counter() - start, peak_gb


def _decode(path: Path) -> None:
    """In chunks, on every core, as laspy's own manual reads a large file."""
    with laspy.open(path) as reader:
        for _ in reader.chunk_iterator(1_000_000):
            pass


def write_cloud(path: Path) -> None:
    """Flight strips over the "terrain" workload, scaled to 200 m of relief, with trees and 5 cm of noise."""
    land = workloads.terrain(400).z
    land = 300 + 200 * (land - land.min()) / np.ptp(land)
    rng = np.random.default_rng(7)
    header = laspy.LasHeader(version="1.2", point_format=1)
    header.scales = [0.01] * 3
    header.offsets = [500_000, 5_200_000, 0]
    count = POINTS // STRIPS
    with laspy.open(path, "w", header=header) as writer:
        for strip in range(STRIPS):
            along = np.linspace(0, 1, count)
            sweep = np.abs(along * 2000 % 2 - 1)  # the mirror swings to and fro across the strip
            across = (strip + sweep) / STRIPS
            nodes = np.array([across, along]) * (len(land) - 1)
            is_ground = rng.random(count) < GROUND_SHARE
            above_ground = np.where(is_ground, rng.normal(0, 0.05, count), rng.uniform(2, 25, count))
            points = laspy.ScaleAwarePointRecord.zeros(count, header=header)
            points.x = 500_000 + SIDE_M * along + rng.normal(0, 0.1, count)
            points.y = 5_200_000 + SIDE_M * across + rng.normal(0, 0.1, count)
            points.z = map_coordinates(land, nodes, order=1) + above_ground
            points.classification = np.where(is_ground, 2, 5)
            points.intensity = rng.integers(0, 256, count)
            points.gps_time = 1e5 + 10 * (strip + along)
            writer.write_points(points)
