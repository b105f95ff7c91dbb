"""Heights from a file of any known format."""

from pathlib import Path

from plotterd.errors import Report
from plotterd.heights import Grid, Survey, WindowedGrid
from plotterd.readers import hgt, npy, npz, raster
from plotterd.readers.grids import grid_from
from plotterd.readers.options import ReadOptions
from plotterd.readers.source import Source

FORMATS = (npy, npz, hgt, raster)


def read_data(
    path: Path, options: ReadOptions, report: Report, *, untrusted: bool = False
) -> Grid | WindowedGrid | Survey:
    source = Source.open(path, options, report, untrusted)
    return grid_from(next(reader for reader in FORMATS if reader.claims(source)).read(source), source)
