"""Heights from a file of any known format."""

from pathlib import Path

import numpy as np

from plotterd.errors import Report
from plotterd.heights import Grid, Survey, WindowedGrid
from plotterd.readers.formats import height_formats
from plotterd.readers.options import ReadOptions
from plotterd.readers.rasters.band import Band
from plotterd.readers.rasters.grids import grid_from
from plotterd.readers.source import Source
from plotterd.readers.tables.rows import Table


def read_data(
    path: Path, options: ReadOptions, report: Report, *, untrusted: bool = False
) -> Grid | WindowedGrid | Survey:
    """The heights in a local file. An `untrusted` file cannot lead to any other file or address."""
    source = Source.open(path, options, report, untrusted)
    with np.errstate(all="ignore"):  # absurd numbers are refused by range, after they have overflowed
        content = _content(source)
        if isinstance(content, Band) and options.columns:
            report.warn(f"--columns was not used, as {source.name} is a grid.")
        heights = content if isinstance(content, Band) else _tabulated(content, source)
        return grid_from(heights, source) if isinstance(heights, Band) else heights


def _content(source: Source) -> Band | Table:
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


def _tabulated(table: Table, source: Source) -> Band | Survey:
    from plotterd.readers.tables.matrix import is_matrix, matrix_from
    from plotterd.readers.tables.points import points_from

    return matrix_from(table, source) if is_matrix(table, source) else points_from(table, source)
