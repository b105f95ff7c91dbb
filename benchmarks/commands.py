"""Whole commands as the user feels them, with imports and cache loading."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import rasterio

from benchmarks import workloads
from benchmarks.timing import Row, best_seconds, duration
from benchmarks.workloads import TOLERANCE_MM, GridWorkload

PLOTTERD, VPYPE = (Path(sys.executable).with_name(name) for name in ("plotterd", "vpype"))
SAME_MAP = ["--paper", "270x270mm", "--margin", "10mm", "--tolerance", TOLERANCE_MM, "--full-resolution"]


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield from _whole_path(folder, "sheet", workloads.sheet(), runs=5, at_most=0.5)
        yield _file_size(folder)
        yield from _whole_path(folder, "terrain", workloads.terrain(), runs=1, at_most=0.1)
        yield from _starts(folder)


def _seconds(folder: Path, *command: object, runs: int = 5, warm: bool = True, **variables: Path) -> float:
    environment = {**os.environ, "PLOTTERD_HOME": folder, **variables}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    words = list(map(str, command))
    return best_seconds(
        lambda: subprocess.run(words, cwd=folder, env=environment, capture_output=True, check=True),
        runs,
        warm,
    )


def _whole_path(folder: Path, name: str, workload: GridWorkload, runs: int, at_most: float) -> Iterator[Row]:
    rows, columns = workload.z.shape
    place = {"crs": "EPSG:32617", "transform": rasterio.Affine(30, 0, 500_000, 0, -30, 4_000_000)}
    with rasterio.open(folder / "z.tif", "w", "GTiff", columns, rows, 1, dtype="float32", **place) as raster:
        raster.write(workload.z, 1)
    levels = ",".join(map(str, workload.levels.tolist()))
    contour = [PLOTTERD, "contour", "z.tif", "--levels", levels, *SAME_MAP, "-o", "ours.hpgl"]
    ours = _seconds(folder, *contour, "--plain")

    script = Path(__file__).with_name("peer_svg.py")
    optimize = ["linemerge", "linesimplify", "-t", f"{TOLERANCE_MM}mm", "linesort"]
    write = ["write", "-d", "hp7475a", "-p", "a3", "--landscape", "--center", "peer.hpgl"]
    peer = _seconds(folder, sys.executable, script, "z.tif", "peer.svg", levels, runs=runs, warm=False)
    peer += _seconds(folder, VPYPE, "read", "peer.svg", *optimize, *write, runs=runs, warm=False)
    what = f"GeoTIFF to HP-GL, {name}, share of the time"
    yield Row(what, duration(ours), f"contourpy and vpype {duration(peer)}", ours / peer, "", at_most=at_most)

    if shutil.which("gdal_contour"):
        fixed = ["-q", "-a", "level", "-fl", *levels.split(",")]
        gdal = _seconds(folder, "gdal_contour", *fixed, "z.tif", "/vsimem/z.shp", runs=runs, warm=False)
        what = f"The same, beside a compiled tool that only contours, {name}"
        yield Row(what, duration(ours), f"gdal_contour {duration(gdal)}", ours / gdal, "")
    finished = _seconds(folder, *contour, runs=3)
    yield Row(
        f"The finished map of {name}, time",
        duration(finished),
        f"--plain {duration(ours)}",
        finished / ours,
        at_most=3,
    )


def _file_size(folder: Path) -> Row:
    export = ["export", "peer.svg", "-d", "hp7475a", "--paper", "a3", "--tolerance", TOLERANCE_MM]
    _seconds(folder, PLOTTERD, *export, "-o", "ours.hpgl", runs=1, warm=False)
    ours, peer = ((folder / f"{name}.hpgl").stat().st_size / 1000 for name in ("ours", "peer"))
    return Row("HP-GL size, sheet from SVG", f"{ours:.0f} KB", f"vpype {peer:.0f} KB", ours / peer, at_most=1)


def _starts(folder: Path) -> Iterator[Row]:
    seconds = _seconds(folder, PLOTTERD, "--help")
    yield Row("plotterd --help", duration(seconds), "", seconds, "s", at_most=0.3)

    script = (
        "import sys, vpype_cli; sys.modules['vpype_cli.cli']._PLUGINS_LOADED = {}; vpype_cli.cli(['--help'])"
    )
    turns = [
        [
            _seconds(folder, sys.executable, "-c", script.format(hidden), runs=1, warm=False)
            for hidden in (False, True)
        ]
        for _ in range(30)
    ]
    loaded, bare = map(min, zip(*turns, strict=True))
    added = 100 * (loaded / bare - 1)
    yield Row("vpype --help, added", duration(loaded), f"no plug-in {duration(bare)}", added, "%", at_most=10)

    caches = {"NUMBA_CACHE_DIR": folder / "numba", "XDG_CACHE_HOME": folder / "cache"}
    first, later = (_seconds(folder, PLOTTERD, "demo", runs=1, warm=False, **caches) for _ in range(2))
    yield Row(
        "First plotterd demo, compiling",
        duration(first),
        f"the second {duration(later)}",
        first,
        "s",
        at_most=30,
    )
