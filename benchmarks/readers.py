"""Reading a million-row table, beside NumPy told exactly how it is laid out; and reading drawings."""

from collections.abc import Iterator
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import vpype

from benchmarks import workloads
from benchmarks.timing import Row, best_seconds, duration
from plotterd.errors import Report
from plotterd.readers.data import read_data
from plotterd.readers.drawings.formats import read_drawing
from plotterd.readers.drawings.options import DrawingOptions
from plotterd.readers.options import ReadOptions

ABOUT_A_SECOND = 1.5


def run() -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        yield from _tables(Path(folder, "points.csv"))
        yield from _drawings(Path(folder))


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

    lines = workloads.peer_lines(workloads.sheet())
    svg, hpgl = folder / "sheet.svg", folder / "sheet.hpgl"
    shapes = (f'<polyline points="{" ".join(f"{x:.3f},{y:.3f}" for x, y in line)}"/>' for line in lines)
    page = 'xmlns="http://www.w3.org/2000/svg" width="250mm" height="220mm" viewBox="0 0 250 220"'
    svg.write_text(f'<svg {page}><g fill="none" stroke="black">{"".join(shapes)}</g></svg>')
    pairs = ([f"{x:.0f},{y:.0f}" for x, y in 40 * line] for line in lines)
    hpgl.write_text("IN;SP1;" + "".join(f"PU{first};PD{','.join(rest)};" for first, *rest in pairs))

    by_vpype = partial(vpype.read_multilayer_svg, str(svg), quantization=0.1, crop=False)
    by_ezdxf = partial(hpgl2.record_plotter_output, b"\x1b%1B" + hpgl.read_bytes(), hpgl2.MergeControl.NONE)
    for kind, path, name, peer_reads in (("SVG", svg, "vpype", by_vpype), ("HP-GL", hpgl, "ezdxf", by_ezdxf)):
        read = partial(read_drawing, path, DrawingOptions(), Report(), tolerance_mm=workloads.TOLERANCE_MM)
        ours, peer = best_seconds(read, 3), best_seconds(peer_reads, 3)
        yield Row(f"Reading sheet from {kind}", duration(ours), f"{name} {duration(peer)}", peer / ours)
