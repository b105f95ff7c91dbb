"""3-D lines from a table of their vertices."""

from dataclasses import replace

import numpy as np

from plotterd.errors import Report
from plotterd.heights import Survey
from plotterd.paths import Ints
from plotterd.readers.headings import words_of
from plotterd.readers.source import Source
from plotterd.readers.surveys.assembly import or_none
from plotterd.readers.tables import axis_order
from plotterd.readers.tables.columns import chosen_columns
from plotterd.readers.tables.points import points_from
from plotterd.readers.tables.rows import Table

_LINE_HEADINGS = {"line", "string", "breakline", "polyline", "feature", "linie", "lineid", "part", "code"}


def lines_from(table: Table, source: Source) -> tuple[Survey, bool]:
    """The vertices, joined by breaklines; and whether the table states which way round x and y are.

    A line ends at a blank row, a comment or a row without a value, and where the column that names the lines
    changes. Rows that such a column deals out in turn, as cross-sections are surveyed, are gathered by name.
    """
    if not table.names and len(table.numeric_columns()) > 3 and _has_runs(_labels(table, 0)):
        numbered = table.without_column(0)
    else:
        numbered = table
    columns = chosen_columns(numbered, source)
    options = replace(source.options, layout="points", columns=tuple(str(k + 1) for k in columns))
    remarks = Report()
    vertices = points_from(numbered, replace(source, options=options, report=remarks))
    assert (
        isinstance(vertices, Survey) and vertices.line_numbers is not None and table.line_numbers is not None
    )
    for warning in remarks.warnings:
        source.report.warn(warning if source.name in warning else f"{source.name}: {warning}")

    rows = np.searchsorted(table.line_numbers, vertices.line_numbers)
    segments = _segments(table, columns, rows, vertices.line_numbers)
    return replace(vertices, breaklines=or_none(segments)), axis_order.is_stated(numbered, columns)


def _segments(table: Table, columns: list[int], rows: Ints, line_numbers: Ints) -> Ints:
    steps = np.diff(line_numbers)
    order = np.arange(len(rows))
    is_joined = steps == steps.min(initial=np.iinfo(np.int64).max)  # a file may be double-spaced throughout
    others = [k for k in table.filled_columns() if k not in columns]
    headed = [k for k in others if _LINE_HEADINGS.intersection(words_of(table.name(k)))]
    for column in headed + others:
        labels = _labels(table, column)[rows]
        if _has_runs(labels):
            is_joined &= labels[1:] == labels[:-1]
            break
        if column in headed and 2 <= labels.max() + 1 <= len(labels) / 2:
            order = np.argsort(labels, kind="stable")
            is_joined = labels[order[1:]] == labels[order[:-1]]
            break
    return np.column_stack([order[:-1], order[1:]])[is_joined]


def _labels(table: Table, column: int) -> Ints:
    """A number for each row, which it shares with those that have the same text in that column."""
    return np.unique(table.texts(column), return_inverse=True)[1]


def _has_runs(labels: Ints) -> bool:
    """Whether there are several labels, and they change at no more than every other row."""
    runs = 1 + int(np.count_nonzero(np.diff(labels)))
    return 2 <= runs <= len(labels) / 2
