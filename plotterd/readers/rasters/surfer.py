"""Surfer's ASCII grids, whose rows run from south to north. GDAL reads the binary ones."""

import re

import numpy as np

from plotterd.readers import ground
from plotterd.readers.rasters.band import Band
from plotterd.readers.rasters.gridtext import grid_shape, grid_values, header_number
from plotterd.readers.source import Source
from plotterd.readers.text import head_text, read_text

_HEADER = re.compile(r"\s*DSAA" + r"\s+(\S+)" * 8)
_BLANK = 1.70141e38


def claims(source: Source) -> bool:
    return head_text(source).startswith("DSAA")


def read(source: Source) -> Band:
    text = read_text(source)
    header = _HEADER.match(text)
    if header is None:
        raise source.error("its header is cut short. Save or fetch it again.")
    columns, rows, west, east, south, north = (header_number(word, source) for word in header.groups()[:6])
    z = grid_values(text, header.end(), grid_shape(rows, columns, source), source)
    x = np.linspace(west, east, z.shape[1])
    y = np.linspace(south, north, z.shape[0])
    return Band.of(z, axes=(x, y), ground=ground.from_sidecar(source, x, y), nodata=(_BLANK,))
