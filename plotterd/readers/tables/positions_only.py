"""A table of x and y alone, of which a mesh or the points themselves can be drawn."""

import numpy as np

from plotterd.errors import counted
from plotterd.heights import Ground, Survey
from plotterd.readers.axis_names import axis_names
from plotterd.readers.headings import names_degrees
from plotterd.readers.source import Source
from plotterd.readers.surveys import checks
from plotterd.readers.tables.columns import measured_columns, named_position
from plotterd.readers.tables.rows import Table


def has_only_positions(table: Table, source: Source) -> bool:
    """Whether no column is left that could hold heights."""
    return not source.options.columns and len(measured_columns(table, 3)) == 2


def level_survey_from(table: Table, source: Source) -> Survey:
    """Every height is 0."""
    columns = named_position(table, source) or measured_columns(table, 3)
    x, y = np.ascontiguousarray(table.complete(columns, source).T)
    checks.check_range(x, y, source)
    x_label, y_label = map(table.label, columns)
    source.report.note(f"Read x (east) from {x_label}; y (north) from {y_label}; no heights.")
    source.report.note(f"Read {counted(len(x), 'point')} from {counted(len(x), 'row')}.")
    x_name, y_name = map(table.meaning, columns)
    in_degrees = names_degrees(x_name) and names_degrees(y_name)
    ground = Ground(geographic=in_degrees, axis_names=axis_names(x_name, y_name))
    return checks.settled(Survey(x, y, np.zeros(len(x)), ground, line_numbers=table.line_numbers), source)
