"""SRTM tiles: a square of big-endian 16-bit metres, one degree wide, placed by the file's name."""

import math
import re

import numpy as np

from plotterd.files import read_bytes
from plotterd.heights import Ground
from plotterd.readers.projections.points import WGS84
from plotterd.readers.rasters.band import Band
from plotterd.readers.source import Source

_VOID = -32768.0
_BYTES_PER_NODE = 2
_MAX_BYTES = _BYTES_PER_NODE * 10_801**2  # a third of an arc second
_NARROW_SHAPE = (3601, 1801)  # of some tiles past 50 degrees of latitude


def claims(source: Source) -> bool:
    return source.suffix == ".hgt"


def read(source: Source) -> Band:
    content = read_bytes(source.path, _MAX_BYTES)
    nodes = len(content) // _BYTES_PER_NODE
    side = math.isqrt(nodes)
    shape = _NARROW_SHAPE if nodes == math.prod(_NARROW_SHAPE) else (side, side)
    if len(content) != _BYTES_PER_NODE * math.prod(shape):
        raise source.error(
            f"has {len(content):,} bytes, which is no square of heights (an SRTM tile has 2,884,802 or "
            "25,934,402). It may be cut short: fetch it again."
        )
    z = np.frombuffer(content, dtype=">i2").reshape(shape)
    corner = re.search(r"([NS])(\d\d)([EW])(\d\d\d)", source.name.upper())
    if corner is None:
        source.report.warn(
            f"{source.name} is not named for its corner, like N44E033.hgt, so its latitude is unknown and "
            "the map will be too wide. Give the file its name back."
        )
        return Band.of(z, nodata=(_VOID,), ground=Ground(z_unit="m"))
    south = int(corner[2]) * (1 if corner[1] == "N" else -1)
    west = int(corner[4]) * (1 if corner[3] == "E" else -1)
    x = np.linspace(west, west + 1, shape[1])
    y = np.linspace(south + 1, south, shape[0])
    return Band.of(z, axes=(x, y), nodata=(_VOID,), ground=Ground(geographic=True, z_unit="m", crs=WGS84))
