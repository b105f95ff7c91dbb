"""Heights from a file of any known format."""

from pathlib import Path
from typing import Protocol

import numpy as np

from plotterd.errors import Report
from plotterd.heights import Grid, Survey, WindowedGrid
from plotterd.readers import delimited, drawings, esri, hgt, image, netcdf, npy, npz, raster, surfer, xlsx
from plotterd.readers.band import Band
from plotterd.readers.cells import Table
from plotterd.readers.grids import grid_from
from plotterd.readers.matrix import is_matrix, matrix_from
from plotterd.readers.options import ReadOptions
from plotterd.readers.points import points_from
from plotterd.readers.source import Source


class Format(Protocol):
    """A module that reads one format."""

    def claims(self, source: Source) -> bool: ...

    def read(self, source: Source) -> Band | Table: ...


# The first to claim a file reads it.
FORMATS: tuple[Format, ...] = (npy, npz, xlsx, hgt, netcdf, image, esri, surfer, delimited, raster)


def read_data(
    path: Path, options: ReadOptions, report: Report, *, untrusted: bool = False
) -> Grid | WindowedGrid | Survey:
    """The heights in a local file. An `untrusted` file cannot lead to any other file or address."""
    source = Source.open(path, options, report, untrusted)
    if any(reader.claims(source) for reader in drawings.FORMATS):
        raise source.error("is a drawing, and has no heights. Use `plotterd export` or `plotterd plot`.")
    with np.errstate(all="ignore"):  # absurd numbers are refused by range, after they have overflowed
        content = next(reader for reader in FORMATS if reader.claims(source)).read(source)
        if isinstance(content, Band):
            if options.columns:
                report.warn(f"--columns was not used, as {source.name} is a grid.")
            return grid_from(content, source)
        heights = matrix_from(content, source) if is_matrix(content, source) else points_from(content, source)
        return grid_from(heights, source) if isinstance(heights, Band) else heights
