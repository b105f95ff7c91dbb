"""Heights from a file of any known format."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from plotterd.errors import Report
from plotterd.heights import Grid, Survey, WindowedGrid
from plotterd.readers.formats import Content, height_formats
from plotterd.readers.options import ReadOptions
from plotterd.readers.rasters.band import Band
from plotterd.readers.rasters.grids import grid_from
from plotterd.readers.source import PointBudget, Source
from plotterd.readers.tables.rows import Table
from plotterd.readers.vectors.features import Features


def read_data(
    path: Path,
    options: ReadOptions,
    report: Report,
    *,
    untrusted: bool = False,
    budget: PointBudget | None = None,
) -> Grid | WindowedGrid | Survey:
    """The heights in a local file. An `untrusted` file cannot lead to any other file or address."""
    source = replace(Source.open(path, options, report, untrusted), budget=budget or PointBudget())
    with np.errstate(all="ignore"):  # absurd numbers are refused by range, after they have overflowed
        content = _content(source)
        if isinstance(content, Table):
            return _from_table(content, source)
        if options.columns:
            kind = "a grid" if isinstance(content, Band) else "no table"
            report.warn(f"--columns was not used, as {source.name} is {kind}.")
        return grid_from(content, source) if isinstance(content, Band) else _from_points(content, source)


def _content(source: Source) -> Content:
    """A file that no format claims is a text table, or else is left to GDAL."""
    for reader in height_formats():
        if reader.claims(source):
            return reader.read(source)
    from plotterd.readers.drawings import formats as drawings
    from plotterd.readers.rasters import gdal
    from plotterd.readers.tables import delimited

    if drawings.reader_of(source):
        raise source.error("is a drawing, and has no heights. Use `plotterd export` or `plotterd plot`.")
    return delimited.read(source) if delimited.claims(source) else gdal.read(source)


def _from_table(table: Table, source: Source) -> Grid | WindowedGrid | Survey:
    from plotterd.readers.tables.matrix import is_matrix, matrix_from
    from plotterd.readers.tables.points import points_from
    from plotterd.readers.tables.positions import with_positions
    from plotterd.readers.tables.positions_only import has_only_positions, level_survey_from

    table = with_positions(table, source)
    if source.options.heights_optional and has_only_positions(table, source):
        return level_survey_from(table, source)
    if is_matrix(table, source):
        return grid_from(matrix_from(table, source), source)
    return points_from(table, source)


def _from_points(content: Survey | Features, source: Source) -> Survey:
    from plotterd.readers.surveys.checks import checked
    from plotterd.readers.surveys.features import survey_from

    return checked(survey_from(content, source) if isinstance(content, Features) else content, source)
