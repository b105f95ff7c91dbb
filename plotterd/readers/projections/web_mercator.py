"""The projection of web map tiles. It is simple enough to need no library."""

import math

import numpy as np

from plotterd.heights import WGS84_ELLIPSOID, Ground
from plotterd.paths import Floats

WEB_MERCATOR = Ground(unit_m=1.0, crs="EPSG:3857", xy_unit="m", z_unit="m")
WORLD_WIDTH_M = 2 * math.pi * WGS84_ELLIPSOID.radius_m

_MOST_LATITUDE = 89.9
_MOST_RADII = 10.0  # from the equator; any farther is the pole itself


def in_web_metres(degrees: Floats, axis: int) -> Floats:
    """x from longitudes, on axis 0, or y from latitudes. Longitudes past 180 run on."""
    if axis == 0:
        return np.radians(degrees) * WGS84_ELLIPSOID.radius_m
    latitudes = np.radians(degrees.clip(-_MOST_LATITUDE, _MOST_LATITUDE))
    return np.arcsinh(np.tan(latitudes)) * WGS84_ELLIPSOID.radius_m


def in_degrees_from_web(metres: Floats, axis: int) -> Floats:
    radii = metres / WGS84_ELLIPSOID.radius_m
    return np.degrees(radii if axis == 0 else np.arctan(np.sinh(radii.clip(-_MOST_RADII, _MOST_RADII))))
