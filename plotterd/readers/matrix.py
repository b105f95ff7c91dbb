"""A table that is a matrix of heights, bare or with its coordinates along two edges."""

from dataclasses import replace

import numpy as np

from plotterd.paths import Floats
from plotterd.readers.band import Band
from plotterd.readers.cells import Table
from plotterd.readers.headings import role_of
from plotterd.readers.source import Source

_MOST_POINT_COLUMNS = 12


def is_matrix(table: Table, source: Source) -> bool:
    """As the options say, else by the headings, else by the table's shape and how alike its columns are."""
    if source.options.layout != "auto" or source.options.columns:
        return source.options.layout == "matrix"
    roles = [role_of(name) for name in table.names[:100]]
    if {"x", "y"} <= set(roles):
        return False
    values = table.values[:, table.numeric_columns()]
    rows, columns = values.shape
    if columns <= 3 or rows < 2:
        return False
    if columns > _MOST_POINT_COLUMNS:
        return True
    if _has_axes(values) and _columns_are_alike(values[1:, 1:]) and (columns > 5 or rows <= 2 * columns):
        return True
    is_alike = _columns_are_alike(values)
    if is_alike and columns >= 5 and rows <= 4 * columns:
        return True
    if (not is_alike and (columns == 4 or rows > columns)) or (columns <= 5 and rows > 2 * columns):
        return False
    raise source.error(
        f"its {rows:,} rows of {columns} numbers could be points or a matrix of heights. "
        "Give --layout matrix, or name the x, y and z columns with --columns."
    )


def matrix_from(table: Table, source: Source) -> Band:
    numeric = table.numeric_columns()
    if not numeric:
        raise source.error("has no heights: every cell is void.")
    first = numeric[0]
    values = table.values[:, first : numeric[-1] + 1]
    has_axes = _has_axes(values)
    if has_axes and np.isnan(values[0, 0]):  # the corner may hold a caption such as "y/x"
        table = replace(table, faults={**table.faults, first: table.faults.get(first, [])[1:]})
    table.require_numbers(list(range(first, numeric[-1] + 1)), "Correct it, or leave it blank.", source)
    if table.short_line:
        raise source.error(
            "has fewer values than the other rows of the matrix. If the file is not cut short, mark its gaps "
            "with NaN.",
            table.short_line,
        )
    if has_axes and not (_is_numbering(values[0, 1:]) and _is_numbering(values[1:, 0])):
        source.report.note(
            "Read a matrix of heights, with x along its first row and y down its first column."
        )
        return Band.of(values[1:, 1:], axes=(values[0, 1:], values[1:, 0]))
    if has_axes or (_is_numbering(values[0]) and _stands_apart(values)):
        values = values[1:]
    is_labelled = bool(table.names) and (not table.name(first) or role_of(table.name(first)) == "id")
    if has_axes or (_is_numbering(values[:, 0]) and (is_labelled or _stands_apart(values.T))):
        values = values[:, 1:]
    source.report.note(f"Read a matrix of heights, {values.shape[1]} across and {len(values)} down.")
    return Band.of(values)


def _has_axes(values: Floats) -> bool:
    """Whether the first row and the first column are coordinates, and no part of the surface."""
    if min(values.shape) < 3 or not (_is_monotonic(values[0, 1:]) and _is_monotonic(values[1:, 0])):
        return False
    return bool(np.isnan(values[0, 0])) or (_stands_apart(values[:, 1:]) and _stands_apart(values[1:].T))


def _is_monotonic(values: Floats) -> bool:
    steps = np.diff(values)
    return bool((steps > 0).all() or (steps < 0).all())


def _is_numbering(values: Floats) -> bool:
    return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _stands_apart(values: Floats) -> bool:
    """Whether the first row is much farther from the second than the next rows are from each other."""
    gaps = np.nan_to_num(np.abs(np.diff(values[:5], axis=0))).mean(axis=1)
    return len(gaps) > 1 and bool(gaps[0] > 3 * gaps[1:].max())


def _columns_are_alike(values: Floats) -> bool:
    """Neighbouring columns of a surface differ by a small part of its relief; x, y and z seldom do."""
    middles = np.nanmedian(values, axis=0)
    return bool(np.abs(np.diff(middles)).max() <= 0.45 * (np.nanmax(values) - np.nanmin(values)))
