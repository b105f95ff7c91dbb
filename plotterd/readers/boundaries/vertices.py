"""The rings of a boundary, from a table of vertices or from Surfer's blanking file."""

import re
from itertools import pairwise

import numpy as np

from plotterd.paths import Floats
from plotterd.readers.ground import WGS84
from plotterd.readers.headings import names_degrees
from plotterd.readers.source import Source
from plotterd.readers.tables.columns import measured_columns, named_position
from plotterd.readers.tables.table import read_table
from plotterd.readers.text import read_text


def read(source: Source) -> tuple[list[Floats], str | None]:
    """The rings, and their coordinate system if the headings tell it."""
    if source.suffix == ".bln":
        return _blanking_rings(source), None
    table = read_table(source)
    columns = named_position(table, source) or measured_columns(table, 2)[:2]
    if len(columns) < 2:
        raise source.error("needs two columns, for the x and y of each vertex.")
    rings = _rings(table.complete(columns, source))
    source.report.note(
        f"Read the boundary's x from {table.label(columns[0])}; y from {table.label(columns[1])}."
    )
    return rings, WGS84 if names_degrees(table.name(columns[0])) else None


def _rings(vertices: Floats) -> list[Floats]:
    """A ring ends where it comes back to its first vertex; the last one need not."""
    points, starts = vertices.tolist(), [0]
    for k, (point, following) in enumerate(pairwise(points)):
        if k >= starts[-1] + 3 and point == points[starts[-1]] != following:
            starts.append(k + 1)
    return np.split(vertices, starts[1:])


def _blanking_rings(source: Source) -> list[Floats]:
    """Each ring follows a line that begins with its count of vertices."""
    rows = [re.split(r"[,;\s]+", line.strip()) for line in read_text(source).split("\n") if line.strip()]
    rings, start = [], 0
    with source.parsing("a blanking file"):
        while start < len(rows):
            count = int(rows[start][0])
            if not 0 < count < len(rows) - start:
                raise ValueError(f"a ring of {count:,} vertices is announced, and is not there")
            ring = rows[start + 1 : start + 1 + count]
            rings.append(np.array([(float(x), float(y)) for x, y, *_ in ring]))
            start += 1 + count
    if not rings:
        raise source.error("has no vertices.")
    return rings
