"""A table of triangles, with three point numbers a row."""

from pathlib import Path

import numpy as np

from plotterd.paths import Floats
from plotterd.readers.tables.table import read_numbers


def read_triangles(path: Path) -> Floats:
    """The rows, with points counted from 0. The file counts from 1, unless a 0 is among its numbers.

    A first column of consecutive element numbers is passed over.
    """
    rows = read_numbers(path)
    if rows.shape[1] == 4 and (np.diff(rows[:, 0]) == 1).all():
        rows = rows[:, 1:]
    return rows - 1 if rows.min() > 0 else rows
