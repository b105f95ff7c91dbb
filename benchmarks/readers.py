"""Reading a million-row table, beside NumPy told exactly how it is laid out; and reading drawings."""

import math
import shlex
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import workloads
from benchmarks.timing import Row, best_seconds, duration, peak_gb
from plotterd.errors import Report
from plotterd.readers.data import read_data
from plotterd.readers.drawings.formats import read_drawing
from plotterd.readers.drawings.options import DrawingOptions
from plotterd.readers.options import ReadOptions

ABOUT_A_SECOND = 1.5
LARGE_SVG_BYTES = 100_000_000

_PAGE = 'xmlns="http://www.w3.org/2000/svg" width="250mm" height="220mm" viewBox="0 0 250 220"'


def run() -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        yield from _tables(Path(folder, "points.csv"))
        yield from _drawings(Path(folder))
        yield from _large_svgs(Path(folder, "large.svg"))


def _tables(path: Path) -> Iterator[Row]:
    x, y, z, _ = workloads.points()
    points = np.column_stack([500_000 + 1000 * x, 4_100_000 + 1000 * y, 100 * z]).tolist()
    path.write_text("x,y,z\n" + "".join(f"{x:.3f},{y:.3f},{z:.3f}\n" for x, y, z in points))
    peer = partial(np.loadtxt, path, skiprows=1)
    yield _table_row("a million-row table", path, best_seconds(partial(peer, delimiter=","), 3))

    rows = (f"{k};{y:.3f};{x:.3f};{z:.3f};kerb\r\n" for k, (x, y, z) in enumerate(points, 1))
    path.write_bytes(b"Point;Northing;Easting;Height;Code\r\n" + "".join(rows).replace(".", ",").encode())
    with_commas = partial(peer, delimiter=";", usecols=(2, 1, 3), converters=_with_decimal_comma)
    yield _table_row("the same with numbers, codes and decimal commas", path, best_seconds(with_commas, 3))


def _with_decimal_comma(cell: str) -> float:
    return float(cell.replace(",", "."))


def _table_row(what: str, path: Path, peer: float) -> Row:
    ours = best_seconds(lambda: read_data(path, ReadOptions(), Report()), 3)
    beside = f"numpy.loadtxt {duration(peer)}"
    return Row(f"Reading {what}", duration(ours), beside, ours, "s", at_most=ABOUT_A_SECOND)


def _drawings(folder: Path) -> Iterator[Row]:
    with redirect_stdout(None):  # it prints advice on a package that is not needed here
        from ezdxf.addons.hpgl2 import api as hpgl2

    import vpype_cli  # not at the top, where it would count in the large files' memory

    lines = workloads.peer_lines(workloads.sheet())
    svg, hpgl = folder / "sheet.svg", folder / "sheet.hpgl"
    shapes = (f'<polyline points="{" ".join(f"{x:.3f},{y:.3f}" for x, y in line)}"/>' for line in lines)
    svg.write_text(f'<svg {_PAGE}><g fill="none" stroke="black">{"".join(shapes)}</g></svg>')
    pairs = ([f"{x:.0f},{y:.0f}" for x, y in 40 * line] for line in lines)
    hpgl.write_text("IN;SP1;" + "".join(f"PU{first};PD{','.join(rest)};" for first, *rest in pairs))

    ours = best_seconds(partial(vpype_cli.execute, f"pdread {shlex.quote(str(svg))}"), 3)
    peer = best_seconds(partial(vpype_cli.execute, f"read --no-crop {shlex.quote(str(svg))}"), 3)
    yield Row(
        "pdread of sheet from SVG", duration(ours), f"vpype read {duration(peer)}", peer / ours, at_least=10
    )

    by_ezdxf = partial(hpgl2.record_plotter_output, b"\x1b%1B" + hpgl.read_bytes(), hpgl2.MergeControl.NONE)
    ours = best_seconds(partial(_read, hpgl), 3)
    peer = best_seconds(by_ezdxf, 3)
    yield Row("Reading sheet from HP-GL", duration(ours), f"ezdxf {duration(peer)}", peer / ours)


def _read(path: Path) -> None:
    read_drawing(path, DrawingOptions(), Report(), tolerance_mm=workloads.TOLERANCE_MM)


def _large_svgs(path: Path) -> Iterator[Row]:
    """The two extremes: as many elements as the bytes allow, and as many points."""
    rng = np.random.default_rng(0)
    lines = [
        '<line x1="{:.4f}" y1="{:.4f}" x2="{:.4f}" y2="{:.4f}"/>\n'.format(*ends)
        for ends in rng.uniform(0, 200, (10_000, 4))
    ]
    polylines = [
        '<polyline points="{}"/>\n'.format(" ".join(f"{x:.2f},{y:.2f}" for x, y in points))
        for points in rng.uniform(0, 200, (200, 200, 2))
    ]
    for kind, shapes in (("single lines", lines), ("long polylines", polylines)):
        block = "".join(shapes)
        with path.open("w") as file:
            file.write(f'<svg {_PAGE} fill="none" stroke="black">')
            file.writelines([block] * math.ceil(LARGE_SVG_BYTES / len(block)))
            file.write("</svg>")
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            seconds, held_gb = process.submit(_measured_read, path).result()
        ours = f"{held_gb:.2f} GB, {duration(seconds)}"
        yield Row(f"Reading a 100 MB SVG of {kind}", ours, "", held_gb, "GB", at_most=1)


def _measured_read(path: Path) -> tuple[float, float]:
    """In a process of its own, whose peak of memory is the reader's."""
    return best_seconds(partial(_read, path), 1, warm=False), peak_gb()
