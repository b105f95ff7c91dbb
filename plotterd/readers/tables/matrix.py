"""A table that is a matrix of heights, bare or with its coordinates along two edges."""

from dataclasses import replace

import numpy as np

from plotterd.paths import Floats
from plotterd.readers.headings import role_of
from plotterd.readers.rasters.band import Band
from plotterd.readers.source import Source
from plotterd.readers.tables.rows import Table

_MOST_POINT_COLUMNS = 12
_MOSTLY = 0.7  # the share of its steps that must go one way for an edge to be a mistyped axis


def is_matrix(table: Table, source: Source) -> bool:
    """As the options say, else by the headings, else by the table's shape and how alike its columns are."""
    if source.options.layout != "auto" or source.options.columns:
        return source.options.layout == "matrix"
    roles = [role_of(name) for name in table.names[:100]]
    if {"x", "y"} <= set(roles):
        return False
    values = _with_corner(table).values[:, table.numeric_columns()]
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
    table = _with_corner(table)
    numeric = table.numeric_columns()
    if not numeric:
        raise source.error("has no heights: every cell is void.")
    first = numeric[0]
    values = table.values[:, first : numeric[-1] + 1]
    has_axes = _has_axes(values)
    if has_axes and np.isnan(values[0, 0]):  # the corner may hold a caption such as "y/x"
        table = replace(table, faults={**table.faults, first: table.faults.get(first, [])[1:]})
    table.require_numbers(list(range(first, numeric[-1] + 1)), "Correct it, or leave it blank.", source)
    if table.short_lines:
        raise source.error(
            "has fewer values than the other rows of the matrix. If the file is not cut short, mark its gaps "
            "with NaN.",
            table.short_lines[0],
        )
    if has_axes:
        return _between_axes(values, source)
    if table.empty_line:
        source.report.warn(
            f"{source.name}, line {table.empty_line}: a row of empty cells was passed over. If it is a row "
            "of voids, fill it with NaN."
        )
    if _is_even(values[0]) and _stands_apart(values):
        source.report.note("The first row numbers the columns, and was left out.")
        values = values[1:]
    is_labelled = bool(table.names) and (not table.name(first) or role_of(table.name(first)) in ("id", "y"))
    if _is_even(values[:, 0]) and (is_labelled or _stands_apart(values.T)):
        source.report.note("The first column numbers the rows, and was left out.")
        values = values[:, 1:]
    return _bare(values, source)


def _bare(values: Floats, source: Source) -> Band:
    source.report.note(f"Read a matrix of heights, {values.shape[1]} across and {len(values)} down.")
    return Band.of(values)


def _between_axes(values: Floats, source: Source) -> Band:
    x, y = values[0, 1:], values[1:, 0]
    for edge, axis in (("row", x), ("column", y)):
        steps = np.diff(axis)
        if not np.isfinite(axis).all():
            raise source.error(f"its first {edge} holds coordinates, but one is missing. Fill it in.")
        wrong = np.flatnonzero(steps * np.median(steps) <= 0)
        if len(wrong):
            raise source.error(
                f"its first {edge} holds coordinates, which must all rise or all fall, but "
                f"{axis[wrong[0]]:.10g} is followed by {axis[wrong[0] + 1]:.10g}. Correct it."
            )
    if all(axis[0] in (0, 1) and (np.diff(axis) == 1).all() for axis in (x, y)):  # mere numbering
        return _bare(values[1:, 1:], source)
    source.report.note("Read a matrix of heights, with x along its first row and y down its first column.")
    return Band.of(values[1:, 1:], axes=(x, y))


def _with_corner(table: Table) -> Table:
    """With its first row moved along, if that is an axis which only blanks kept clear of the corner."""
    if len(table.short_lines) != 1 or not np.isnan(table.values[0, -1]):
        return table
    values = np.vstack([np.roll(table.values[0], 1), table.values[1:]])
    return replace(table, values=values, short_lines=()) if _has_axes(values) else table


def _has_axes(values: Floats) -> bool:
    """Whether the first row and the first column are coordinates, and no part of the surface."""
    if min(values.shape) < 3:
        return False
    one_way = min(_one_way_share(values[0, 1:]), _one_way_share(values[1:, 0]))
    if one_way < _MOSTLY:
        return False
    apart = _stands_apart(values[:, 1:]), _stands_apart(values[1:].T)
    is_slope = min(_one_way_share(values[1, 1:]), _one_way_share(values[1:, 1])) == 1 and not any(apart)
    return all(apart) or (bool(np.isnan(values[0, 0])) and one_way == 1 and not is_slope)


def _one_way_share(values: Floats) -> float:
    steps = np.diff(values)
    return float(max((steps > 0).mean(), (steps < 0).mean()))


def _is_even(values: Floats) -> bool:
    steps = np.diff(values)
    return len(steps) > 1 and bool((np.abs(steps - steps[0]) < 0.02 * abs(steps[0])).all())


def _stands_apart(values: Floats) -> bool:
    """Whether the first row is much farther from the second than the next rows are from each other."""
    gaps = np.nan_to_num(np.abs(np.diff(values[:5], axis=0))).mean(axis=1)
    return len(gaps) > 1 and bool(gaps[0] > 3 * gaps[1:].max())


def _columns_are_alike(values: Floats) -> bool:
    """Neighbouring columns of a surface differ by a small part of its relief; x, y and z seldom do."""
    sample = values[:: len(values) // 10_000 + 1]
    sample = sample[:, ~np.isnan(sample).all(axis=0)]
    if sample.shape[1] < 2:
        return False
    middles = np.nanmedian(sample, axis=0)
    return bool(np.abs(np.diff(middles)).max() <= 0.45 * (np.nanmax(sample) - np.nanmin(sample)))
