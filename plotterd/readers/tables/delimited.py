"""Text tables: CSV, TSV and columns aligned with spaces."""

from plotterd.readers.source import Source
from plotterd.readers.tables.cells import parse_table
from plotterd.readers.tables.rows import Table
from plotterd.readers.text import head_text, is_text, read_text

# Rasters of GDAL's that are text, or may begin like it.
_RASTER_SUFFIXES = (".bil", ".dem", ".ers", ".flt", ".gxf", ".isg", ".lbl", ".pgm", ".zmap")
_RASTER_OPENINGS = ("<", "north:", "%pdf", "uhl1")


def claims(source: Source) -> bool:
    is_raster = source.suffix in _RASTER_SUFFIXES or head_text(source).lower().startswith(_RASTER_OPENINGS)
    return not is_raster and (is_text(source) or source.options.encoding is not None)


def read(source: Source) -> Table:
    if head_text(source).startswith(("{", "[{", "[[")):
        raise source.error("is JSON. Heights are read from rasters and tables; GeoJSON can be a --boundary.")
    return parse_table(read_text(source), source)
