"""The formats that hold heights, in the order in which they are tried."""

from collections.abc import Iterator
from typing import Protocol, TypeAlias

from plotterd.heights import Survey
from plotterd.readers.rasters.band import Band
from plotterd.readers.source import Source
from plotterd.readers.tables.rows import Table
from plotterd.readers.vectors.features import Features

Content: TypeAlias = Band | Table | Survey | Features


class Format(Protocol):
    """What a format's module provides. It imports its library only once it is asked to read."""

    def claims(self, source: Source) -> bool:
        """Whether the file is of this format, judged by its first bytes and its name."""

    def read(self, source: Source) -> Content:
        """The file's content, as it stands: voids, spikes and columns are dealt with afterwards."""


def height_formats() -> Iterator[Format]:
    """The first to claim a file reads it, and the later groups are not even imported."""
    from plotterd.readers.rasters import gdal, hgt

    yield from (hgt, gdal)

    from plotterd.readers.rasters import image, netcdf, npy, npz

    yield from (npy, npz, netcdf, image)

    from plotterd.readers.rasters import esri, surfer
    from plotterd.readers.tables import xlsx

    yield from (xlsx, esri, surfer)

    from plotterd.readers.surveys import landxml, las, obj, stl
    from plotterd.readers.vectors.formats import VECTOR_FORMATS

    yield from (las, landxml, stl, obj)
    yield from VECTOR_FORMATS
