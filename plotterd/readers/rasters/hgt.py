"""SRTM tiles: a square of big-endian 16-bit metres, one degree wide, placed by the file's name."""

import math
import re

import numpy as np

from plotterd.files import read_bytes
from plotterd.heights import Ground
from plotterd.readers.ground import WGS84
from plotterd.readers.rasters.band import Band
from plotterd.readers.source import Source

_VOID = -32768.0
_MAX_BYTES = 2 * 10_801**2


def claims(source: Source) -> bool:
    return source.suffix == ".hgt"


def read(source: Source) -> Band:
    content = read_bytes(source.path, _MAX_BYTES)
    side = math.isqrt(len(content) // 2)
    shape = (3601, 1801) if len(content) == 2 * 3601 * 1801 else (side, side)  # narrower past 50 degrees
    if len(content) != 2 * math.prod(shape):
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
    axes = np.linspace(west, west + 1, shape[1]), np.linspace(south + 1, south, shape[0])
    return Band.of(z, axes=axes, nodata=(_VOID,), ground=Ground(geographic=True, z_unit="m", crs=WGS84))
