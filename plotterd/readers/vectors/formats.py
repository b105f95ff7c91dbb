"""The formats that hold points, lines and polygons."""

from typing import Protocol

from plotterd.readers.source import Source
from plotterd.readers.vectors import dxf, geojson, gpx, shapefile
from plotterd.readers.vectors.features import Features


class VectorFormat(Protocol):
    """What a vector format's module provides. It imports its library only once it is asked to read."""

    def claims(self, source: Source) -> bool:
        """Whether the file is of this format, judged by its first bytes and its name."""

    def read(self, source: Source) -> Features:
        """Every feature of the file, with or without heights."""


VECTOR_FORMATS: tuple[VectorFormat, ...] = (shapefile, dxf, gpx, geojson)


def vector_format(source: Source) -> VectorFormat | None:
    return next((each for each in VECTOR_FORMATS if each.claims(source)), None)
