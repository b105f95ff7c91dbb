"""Hatching, hiding and clipping a page of overlapping shapes; and hiding beside vpype's occult plug-in.

Our times include reading the SVG. The page and the shapes' sizes stay the same as their number grows, so ten
times the shapes also lie ten times as deep.

The plug-in would slow every start of vpype, so it may live in an environment of its own, whose interpreter
the variable OCCULT_PYTHON names.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.timing import Row, best_seconds, duration
from plotterd.drawing import Drawing
from plotterd.errors import Report
from plotterd.paths import Floats
from plotterd.readers.drawings.fills.options import FillOptions
from plotterd.readers.drawings.formats import read_drawing
from plotterd.readers.drawings.options import DrawingOptions

SHAPES = 10_000
CORNERS = 24
PAGE_MM = (420, 297)
TOLERANCE_MM = 0.005
SAME_INK = 1e-4  # the share by which the two programs' lengths of ink may differ

JOBS = {
    "Hatching": (FillOptions("hatch"), False),
    "Hiding": (FillOptions(hide_covered=True), False),
    "Clipping": (FillOptions(), True),
    "Hatching and hiding": (FillOptions("hatch", hide_covered=True), False),
}


def run() -> Iterator[Row]:
    for what, (options, is_clipped) in JOBS.items():
        few = best_seconds(partial(read, svg(blobs(SHAPES // 10), is_clipped), options), runs=2)
        many = best_seconds(partial(read, svg(blobs(SHAPES), is_clipped), options), runs=2, warm=False)
        yield Row(f"{what} {SHAPES:,} overlapping shapes", duration(many), "", many, "s", at_most=10)
        # Doing both cuts each fill by all that lie over it, which is work that grows with the depth too.
        most = None if options.inks_fills and options.hide_covered else 15
        yield Row("The same, over a tenth as many", duration(many), duration(few), many / few, at_most=most)
    yield from _beside_occult()


def blobs(count: int) -> Floats:
    """(count, corners, 2): wavy discs, from 4 to 12 mm across."""
    random = np.random.default_rng(0)
    turns = np.arange(CORNERS) * 2 * np.pi / CORNERS
    radii = random.uniform(2, 6, (count, 1)) * (
        1 + 0.2 * np.sin(3 * turns + random.uniform(0, 7, (count, 1)))
    )
    centres = random.uniform(10, np.subtract(PAGE_MM, 10), (count, 1, 2))
    return np.round(centres + radii[..., None] * np.column_stack([np.cos(turns), np.sin(turns)]), 3)


def svg(shapes: Floats, is_clipped: bool = False) -> bytes:
    """A clipped shape has a clipping path of its own. Every other one has no stroke, so its fill is cut."""
    elements = []
    for number, corners in enumerate(shapes):
        points = " ".join(f"{x},{y}" for x, y in corners.tolist())
        attributes = ""
        if is_clipped:
            x, y = corners[0]
            elements.append(f'<clipPath id="c{number}"><circle cx="{x}" cy="{y}" r="5"/></clipPath>')
            attributes = f'clip-path="url(#c{number})"' + (' stroke="none"' if number % 2 else "")
        elements.append(f'<polygon points="{points}" {attributes}/>')
    width, height = PAGE_MM
    page = f'width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {page} fill="red" stroke="black">'
    return f"{head}{''.join(elements)}</svg>".encode()


def read(file: bytes, options: FillOptions) -> Drawing:
    return read_drawing(file, DrawingOptions(), Report(), tolerance_mm=TOLERANCE_MM, fills=options)


def _beside_occult() -> Iterator[Row]:
    python = os.environ.get("OCCULT_PYTHON", sys.executable)
    if subprocess.run([python, "-c", "import occult"], capture_output=True, check=False).returncode:
        print(
            "Skipped hiding beside occult: install vpype-occult, or name its Python in OCCULT_PYTHON.",
            file=sys.stderr,
        )
        return
    shapes = blobs(SHAPES)
    with TemporaryDirectory() as folder:
        np.save(Path(folder, "shapes.npy"), shapes)
        command = [python, str(Path(__file__).with_name("peer_occult.py")), str(Path(folder, "shapes.npy"))]
        peer_s, peer_ink_mm = map(float, subprocess.check_output(command, text=True).split())
    hide = partial(read, svg(shapes), FillOptions(hide_covered=True))
    ink_mm = hide().paths().lengths().sum()
    if abs(ink_mm / peer_ink_mm - 1) > SAME_INK:
        raise SystemExit(f"Hiding leaves {ink_mm:,.1f} mm of ink, but occult leaves {peer_ink_mm:,.1f} mm.")
    ours = best_seconds(hide, runs=2, warm=False)
    yield Row(
        f"Hiding {SHAPES:,} shapes", duration(ours), f"occult {duration(peer_s)}", peer_s / ours, at_least=5
    )
