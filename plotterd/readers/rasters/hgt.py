"""SRTM tiles: a square of big-endian 16-bit metres, one degree wide, placed by the file's name."""

import math
import re

import numpy as np

from plotterd.heights import Ground, Numbers
from plotterd.readers.projections.points import WGS84
from plotterd.readers.rasters.band import Band
from plotterd.readers.source import Source

_VOID = -32768.0
_BYTES_PER_NODE = 2
_NARROW_SHAPE = (3601, 1801)  # of some tiles past 50 degrees of latitude


def claims(source: Source) -> bool:
    return source.suffix == ".hgt"


def read(source: Source) -> Band:
    size = source.path.stat().st_size
    nodes = size // _BYTES_PER_NODE
    side = math.isqrt(nodes)
    shape = _NARROW_SHAPE if nodes == math.prod(_NARROW_SHAPE) else (side, side)
    if size != _BYTES_PER_NODE * math.prod(shape):
        raise source.error(
            f"has {size:,} bytes, which is no square of heights (an SRTM tile has 2,884,802 or "
            "25,934,402). It may be cut short: fetch it again."
        )

    def window(rows: slice, columns: slice) -> Numbers:
        with source.parsing("an SRTM tile"):
            return np.array(np.memmap(source.path, ">i2", "r", shape=shape)[rows, columns], np.int16)

    corner = re.search(r"([NS])(\d\d)([EW])(\d\d\d)", source.name.upper())
    if corner is None:
        source.report.warn(
            f"{source.name} is not named for its corner, like N44E033.hgt, so its latitude is unknown and "
            "the map will be too wide. Give the file its name back."
        )
        return Band(window, shape, nodata=(_VOID,), ground=Ground(z_unit="m"))
    south = int(corner[2]) * (1 if corner[1] == "N" else -1)
    west = int(corner[4]) * (1 if corner[3] == "E" else -1)
    x = np.linspace(west, west + 1, shape[1])
    y = np.linspace(south + 1, south, shape[0])
    return Band(window, shape, (x, y), Ground(geographic=True, z_unit="m", crs=WGS84), nodata=(_VOID,))
