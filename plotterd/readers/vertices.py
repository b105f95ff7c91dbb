"""The rings of a boundary, from a table of vertices or from Surfer's blanking file."""

import re

import numpy as np

from plotterd.paths import Floats
from plotterd.readers.columns import measured_columns, named_position
from plotterd.readers.ground import WGS84
from plotterd.readers.headings import names_degrees
from plotterd.readers.source import Source
from plotterd.readers.table import read_table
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
    points = vertices[:, 0] + 1j * vertices[:, 1]
    rings, start = [], 0
    while start < len(points):
        returns = np.flatnonzero(points[start + 3 :] == points[start])
        stop = start + 4 + returns[0] if len(returns) else len(points)
        while stop < len(points) and points[stop] == points[start]:
            stop += 1
        rings.append(vertices[start:stop])
        start = stop
    return rings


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
