"""The rings of a boundary, from a table of vertices or from Surfer's blanking file."""

from itertools import pairwise

import numpy as np

from plotterd.paths import Floats
from plotterd.readers.boundaries.blanking import blanking_lines
from plotterd.readers.headings import names_degrees
from plotterd.readers.projections.points import WGS84
from plotterd.readers.source import Source
from plotterd.readers.tables.columns import measured_columns, named_position
from plotterd.readers.tables.table import read_table


def read(source: Source) -> tuple[list[Floats], str | None]:
    """The rings, and their coordinate system if the headings tell it."""
    if source.suffix == ".bln":
        return blanking_lines(source, columns=2), None
    table = read_table(source)
    columns = named_position(table, source) or measured_columns(table, 2)[:2]
    if len(columns) < 2:
        raise source.error("needs two columns, for the x and y of each vertex.")
    rings = _rings(table.complete(columns, source))
    source.report.note(
        f"Read the boundary's x from {table.label(columns[0])}; y from {table.label(columns[1])}."
    )
    return rings, WGS84 if names_degrees(table.meaning(columns[0])) else None


def _rings(vertices: Floats) -> list[Floats]:
    """A ring ends where it comes back to its first vertex; the last one need not."""
    points = vertices.tolist()
    starts = [0]
    for k, (point, following) in enumerate(pairwise(points)):
        if k >= starts[-1] + 3 and point == points[starts[-1]] != following:
            starts.append(k + 1)
    return np.split(vertices, starts[1:])
