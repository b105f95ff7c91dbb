"""A table that is a matrix of heights, bare or with its coordinates along two edges."""

from dataclasses import replace

import numpy as np

from plotterd.paths import Floats
from plotterd.readers.headings import role_of
from plotterd.readers.rasters.band import Band, check_shape
from plotterd.readers.source import Source
from plotterd.readers.tables.edges import Edges, is_even, judge_edges, stands_apart
from plotterd.readers.tables.rows import Table
from plotterd.readers.tables.units import in_one_unit

_MOST_POINT_COLUMNS = 12
_MOST_HEADINGS_READ = 100
_SAMPLED_ROWS = 10_000
_ALIKE_WITHIN = 0.45  # of the relief


def is_matrix(table: Table, source: Source) -> bool:
    """As the options say, else by the headings, else by the table's shape and how alike its columns are."""
    if source.options.matrix_edges != "auto":
        return True
    if source.options.layout != "auto" or source.options.columns:
        return source.options.layout == "matrix"
    roles = [role_of(table.meaning(k)) for k in range(min(table.values.shape[1], _MOST_HEADINGS_READ))]
    if {"x", "y"} <= set(roles):
        return False
    values = _with_corner(table, source).values[:, table.numeric_columns()]
    rows, columns = values.shape
    if columns <= 3 or rows < 2:
        return False
    if columns > _MOST_POINT_COLUMNS:
        return True
    is_wide = columns > 5 or rows <= 2 * columns
    has_blank_corner = bool(np.isnan(values[0, 0]))
    if is_wide and judge_edges(values).are_axes and (has_blank_corner or _columns_are_alike(values[1:, 1:])):
        return True
    is_alike = _columns_are_alike(values)
    if is_alike and columns >= 5 and rows <= 4 * columns:
        return True
    if (not is_alike and (columns == 4 or rows > columns)) or not is_wide:
        return False
    raise source.error(
        f"its {rows:,} rows of {columns} numbers could be points or a matrix of heights. "
        "Give --layout matrix, or name the x, y and z columns with --columns."
    )


def matrix_from(table: Table, source: Source) -> Band:
    table = _with_corner(table, source)
    numeric = table.numeric_columns()
    if not numeric:
        raise source.error("has no heights: every cell is void.")
    first = numeric[0]
    values = table.values[:, first : numeric[-1] + 1]
    has_axes = _has_axes(values, source)
    if has_axes and np.isnan(values[0, 0]):  # the corner may hold a caption such as "y/x"
        table = replace(table, faults={**table.faults, first: table.faults.get(first, [])[1:]})
    table.require_numbers(list(range(first, numeric[-1] + 1)), "Correct it, or leave it blank.", source)
    if table.annotated:
        values = _in_one_unit(table, values, first, has_axes, source)
    if table.short_lines:
        raise source.error(
            "has fewer values than the other rows of the matrix. If the file is not cut short, mark its gaps "
            "with NaN.",
            table.short_lines[0],
        )
    if table.commented_lines:
        source.report.warn(
            f"{source.name}, line {table.commented_lines[0]}: a row that is commented out was passed over."
        )
    if has_axes:
        return _between_axes(values, source)
    if table.empty_line:
        source.report.warn(
            f"{source.name}, line {table.empty_line}: a row of empty cells was passed over. If it is a row "
            "of voids, fill it with NaN."
        )
    if source.options.matrix_edges == "auto":
        values = _without_numbering(values, table, first, source)
    return _bare(values, source)


def _in_one_unit(table: Table, values: Floats, first: int, has_axes: bool, source: Source) -> Floats:
    """With the heights converted, if their cells name several units. `values` begin at column `first`."""
    edge = 1 if has_axes else 0
    inner = table.values.copy()
    inner[:edge] = np.nan
    columns = list(range(first + edge, first + values.shape[1]))
    heights, _ = in_one_unit(replace(table, values=inner, names=()), columns, "heights", source)
    converted = values.copy()
    converted[edge:, edge:] = heights[edge:]
    return converted


def _has_axes(values: Floats, source: Source) -> bool:
    """As --matrix-edges says, else as the numbers suggest, with a warning if they leave a doubt."""
    if source.options.matrix_edges != "auto":
        return source.options.matrix_edges == "coordinates"
    edges = judge_edges(values)
    if edges in (Edges.LIKELY_COORDINATES, Edges.LIKELY_HEIGHTS):
        taken, other = ("coordinates", "heights") if edges.are_axes else ("heights", "coordinates")
        source.report.warn(
            f"The first row and column of {source.name} were taken as {taken}. If they are {other}, give "
            f"--matrix-edges {other}."
        )
    return edges.are_axes


def _without_numbering(values: Floats, table: Table, first: int, source: Source) -> Floats:
    """Without a first row, or a first column, that only counts. That column is the table's `first`."""
    if is_even(values[0]) and stands_apart(values):
        source.report.note("The first row numbers the columns, and was left out.")
        values = values[1:]
    is_labelled = bool(table.names) and (not table.name(first) or role_of(table.name(first)) in ("id", "y"))
    if is_even(values[:, 0]) and (is_labelled or stands_apart(values.T)):
        source.report.note("The first column numbers the rows, and was left out.")
        values = values[:, 1:]
    return values


def _bare(values: Floats, source: Source) -> Band:
    source.report.note(f"Read a matrix of heights, {values.shape[1]} across and {len(values)} down.")
    return Band.of(values)


def _between_axes(values: Floats, source: Source) -> Band:
    check_shape((values.shape[0] - 1, values.shape[1] - 1), source)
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
    is_numbering = all(axis[0] in (0, 1) and (np.diff(axis) == 1).all() for axis in (x, y))
    if is_numbering and source.options.matrix_edges == "auto":
        return _bare(values[1:, 1:], source)
    source.report.note("Read a matrix of heights, with x along its first row and y down its first column.")
    return Band.of(values[1:, 1:], axes=(x, y))


def _with_corner(table: Table, source: Source) -> Table:
    """With its first row moved along, if that is an axis which only blanks kept clear of the corner."""
    if len(table.short_lines) != 1 or not np.isnan(table.values[0, -1]):
        return table
    values = np.vstack([np.roll(table.values[0], 1), table.values[1:]])
    if source.options.matrix_edges == "coordinates" or judge_edges(values) is not Edges.HEIGHTS:
        return replace(table, values=values, short_lines=())
    return table


def _columns_are_alike(values: Floats) -> bool:
    """Neighbouring columns of a surface differ by a small part of its relief; x, y and z seldom do."""
    sample = values[:: len(values) // _SAMPLED_ROWS + 1]
    sample = sample[:, ~np.isnan(sample).all(axis=0)]
    if sample.shape[1] < 2:
        return False
    middles = np.nanmedian(sample, axis=0)
    return bool(np.abs(np.diff(middles)).max() <= _ALIKE_WITHIN * (np.nanmax(sample) - np.nanmin(sample)))
