"""Surfer's blanking file, in which it keeps boundaries and breaklines."""

import re

import numpy as np

from plotterd.paths import Floats
from plotterd.readers.source import Source
from plotterd.readers.text import read_text


def blanking_lines(source: Source, columns: int) -> list[Floats]:
    """So many columns of each line's vertices, which follow a row that begins with their count."""
    rows = [re.split(r"[,;\s]+", line.strip()) for line in read_text(source).split("\n") if line.strip()]
    lines = []
    start = 0
    with source.parsing("a blanking file"):
        while start < len(rows):
            count = int(rows[start][0])
            if not 0 < count < len(rows) - start:
                raise ValueError(f"a ring of {count:,} vertices is announced, and is not there")
            vertices = rows[start + 1 : start + 1 + count]
            if min(map(len, vertices)) < columns:
                raise ValueError(f"a vertex has fewer than {columns} numbers")
            lines.append(np.array([vertex[:columns] for vertex in vertices], dtype=np.float64))
            start += 1 + count
    if not lines:
        raise source.error("has no vertices.")
    return lines
