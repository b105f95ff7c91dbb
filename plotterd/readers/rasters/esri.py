"""ESRI ASCII grids, placed by the corner or by the centre of their lower left cell."""

import re

import numpy as np

from plotterd.paths import Floats
from plotterd.readers import ground
from plotterd.readers.rasters.band import Band
from plotterd.readers.rasters.gridtext import grid_shape, grid_values, header_number
from plotterd.readers.source import Source
from plotterd.readers.text import head_text, read_text

_ENTRY = re.compile(r"\s*(ncols|nrows|[xy]llc\w+|cellsize|d[xy]|nodata\w*)[ \t]+(\S+)", re.IGNORECASE)


def claims(source: Source) -> bool:
    return re.match(r"(?i)(ncols|nrows)\s", head_text(source)) is not None


def read(source: Source) -> Band:
    text = read_text(source)
    header = {}
    position = 0
    while entry := _ENTRY.match(text, position):
        header[entry[1].lower().replace("centre", "center")] = header_number(entry[2], source)
        position = entry.end()
    shape = grid_shape(_entry(header, source, "nrows"), _entry(header, source, "ncols"), source)
    z = grid_values(text, position, shape, source)
    x = _centres(header, "x", shape[1], source)
    y = _centres(header, "y", shape[0], source)[::-1]  # the first row is the top
    nodata = tuple(value for key, value in header.items() if key.startswith("nodata"))
    return Band.of(z, axes=(x, y), ground=ground.from_sidecar(source, x, y), nodata=nodata)


def _centres(header: dict[str, float], axis: str, count: int, source: Source) -> Floats:
    cell = _entry(header, source, "cellsize", f"d{axis}")
    origin = _entry(header, source, f"{axis}llcorner", f"{axis}llcenter")
    if not cell > 0:
        raise source.error("the cellsize in its header must be more than 0.")
    return origin + cell * (np.arange(count) + (0.5 if f"{axis}llcorner" in header else 0.0))


def _entry(header: dict[str, float], source: Source, *keys: str) -> float:
    """The value under the first of these keys that the header has."""
    for key in keys:
        if key in header:
            return header[key]
    raise source.error(f"its header lacks {' or '.join(keys)}. Add that line.")
