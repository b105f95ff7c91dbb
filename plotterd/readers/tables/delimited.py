"""Text tables: CSV, TSV and columns aligned with spaces."""

import re

from plotterd.readers.source import Source
from plotterd.readers.tables.cells import parse_table
from plotterd.readers.tables.rows import Table
from plotterd.readers.text import head_text, is_text, read_text

# Rasters of GDAL's that are text, or may begin like it.
_RASTER_SUFFIXES = (".bil", ".dem", ".ers", ".flt", ".gxf", ".isg", ".lbl", ".pgm", ".zmap")
_RASTER_OPENINGS = ("<", "north:", "%pdf", "uhl1")
# Text formats whose other numbers would pass for rows of points, by how they begin.
_UNREAD_FORMATS = {
    "ply\n": "a PLY model",
    "off\n": "an OFF model",
    "coff\n": "an OFF model",
    "# vtk datafile": "a VTK file",
    "$meshformat": "a Gmsh mesh",
    "mesh2d": "a 2DM mesh",
    "#vrml": "a VRML model",
}


def claims(source: Source) -> bool:
    is_raster = source.suffix in _RASTER_SUFFIXES or head_text(source).lower().startswith(_RASTER_OPENINGS)
    return not is_raster and (is_text(source) or source.options.encoding is not None)


def read(source: Source) -> Table:
    opening = re.sub(r"[ \t]*\r\n?", "\n", head_text(source)[:40].lower())
    if opening.startswith(("{", "[{", "[[")):
        raise source.error("is JSON, but not GeoJSON. Save it as GeoJSON or as CSV.")
    for start, kind in _UNREAD_FORMATS.items():
        if opening.startswith(start):
            raise source.error(f"is {kind}, which is not read. Save it as STL or OBJ, or its points as CSV.")
    return parse_table(read_text(source), source)
