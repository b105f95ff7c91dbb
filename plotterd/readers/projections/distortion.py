"""What a step along a projection's axes is on the ground."""

import math

import numpy as np

from plotterd.heights import Ellipsoid
from plotterd.paths import Floats
from plotterd.readers.projections.points import projected
from plotterd.readers.projections.systems import system_named

_STEP_RADII = 1e-5  # some 60 m on the Earth: far above rounding, and far below any bend
_POLE = np.array([0.0, 0.0, 1.0])
_NEAR_POLE = 1e-6  # the sine of the angle from it, within which no direction is north


def ground_steps(crs: str, points: Floats) -> Floats:
    """(n, 3, 2): at each point, a unit step in x and one in y, as vectors in metres. NaN off the globe."""
    system = system_named(crs)
    if system.degrees_crs is None:
        return np.full((len(points), 3, 2), np.nan)
    step = _STEP_RADII * system.ellipsoid.radius_m / system.unit_m
    offsets = step * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
    degrees = projected(points[:, None] + offsets, crs, system.degrees_crs)
    places = in_space(degrees, system.ellipsoid).reshape(-1, 4, 3)
    return ((places[:, :2] - places[:, 2:]) / (2 * step)).transpose(0, 2, 1)


def towards_north(steps: Floats) -> Floats | None:
    """The direction of north in x and y, from one point's `ground_steps`. None at a pole."""
    up = np.cross(steps[:, 0], steps[:, 1])
    if not np.linalg.norm(np.cross(up, _POLE)) > _NEAR_POLE * np.linalg.norm(up):
        return None
    return np.linalg.lstsq(steps, _POLE)[0]


def in_space(degrees: Floats, ellipsoid: Ellipsoid) -> Floats:
    """Longitudes and latitudes, along the last axis, as places in metres from the body's centre."""
    longitude, latitude = np.moveaxis(np.radians(degrees), -1, 0)
    squared = ellipsoid.eccentricity_squared
    normal_m = ellipsoid.radius_m / np.sqrt(1 - squared * np.sin(latitude) ** 2)
    across_m = normal_m * np.cos(latitude)
    along_m = normal_m * (1 - squared) * np.sin(latitude)
    return np.stack([across_m * np.cos(longitude), across_m * np.sin(longitude), along_m], axis=-1)


def degree_lengths_m(latitude_deg: float, ellipsoid: Ellipsoid) -> tuple[float, float]:
    """Of a degree of longitude and one of latitude."""
    latitude = math.radians(min(abs(latitude_deg), 89.9))
    w_squared = 1 - ellipsoid.eccentricity_squared * math.sin(latitude) ** 2
    normal_radius_m = ellipsoid.radius_m / math.sqrt(w_squared)
    meridian_radius_m = normal_radius_m * (1 - ellipsoid.eccentricity_squared) / w_squared
    return math.radians(normal_radius_m * math.cos(latitude)), math.radians(meridian_radius_m)
