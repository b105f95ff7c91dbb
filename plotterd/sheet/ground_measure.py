"""How a map's coordinates measure the ground, and how far one scale can be trusted over its window."""

import math
from typing import NamedTuple

import numpy as np

from plotterd.heights import Ground
from plotterd.paths import Box
from plotterd.readers.projections.distortion import degree_lengths_m, ground_steps, towards_north
from plotterd.readers.projections.points import lattice_over
from plotterd.readers.projections.systems import system_named

_MOST_GRID_SCALE_ERROR = 0.01  # within this a projection's own metres are kept, as on any UTM sheet
_MOST_ERROR_AT_CENTRE = 0.02
_MOST_ERROR_UNDER_A_BAR = 0.10
_SAMPLES_A_SIDE = 5  # odd, so that one is the centre


class GroundMeasure(NamedTuple):
    """Errors are shares of a length, in the worst direction."""

    unit_m: tuple[float, float]  # in a unit of x and of y
    error: float = 0.0  # anywhere in the window
    centre_error: float = 0.0
    north: tuple[float, float] | None = None  # in x and y at the centre, for a projection
    is_at_pole: bool = False  # its centre is, so that no direction is north

    @property
    def is_true_at_centre(self) -> bool:
        return self.centre_error <= _MOST_ERROR_AT_CENTRE

    @property
    def holds_throughout(self) -> bool:
        """Whether a scale bar may be laid anywhere on the map."""
        return self.is_true_at_centre and self.error <= _MOST_ERROR_UNDER_A_BAR


def measure_ground(ground: Ground, window: Box, *, keeps_projection: bool = False) -> GroundMeasure | None:
    """x and y are each made true at the window's centre, unless the projection's shapes are to be kept.

    None if their unit is not known.
    """
    if ground.geographic:
        return _in_degrees(ground, window)
    if not ground.unit_m:
        return None
    in_projection = (
        _in_projection(ground.crs, ground.unit_m, window, keeps_projection) if ground.crs else None
    )
    return in_projection or GroundMeasure((ground.unit_m, ground.unit_m))


def _in_degrees(ground: Ground, window: Box) -> GroundMeasure:
    _, middle = window.centre
    unit_m = degree_lengths_m(middle, ground.ellipsoid)
    nearest_equator = min(max(0.0, window.bottom), window.top)
    latitudes = window.bottom, window.top, nearest_equator
    error = max(abs(degree_lengths_m(each, ground.ellipsoid)[0] / unit_m[0] - 1) for each in latitudes)
    return GroundMeasure(unit_m, error)


def _in_projection(crs: str, unit_m: float, window: Box, keeps_projection: bool) -> GroundMeasure | None:
    """None where the projection cannot be undone, or the user has given x and y another unit."""
    if not math.isclose(unit_m, system_named(crs).unit_m, rel_tol=1e-4):
        return None
    steps = ground_steps(crs, lattice_over(window, _SAMPLES_A_SIDE).reshape(-1, 2))
    at_centre = steps[len(steps) // 2]
    units_m = np.linalg.norm(at_centre, axis=0)
    if not (units_m > 0).all():
        return None
    if np.abs(units_m / unit_m - 1).max() <= _MOST_GRID_SCALE_ERROR:
        units_m[:] = unit_m
    elif keeps_projection:
        units_m[:] = math.sqrt(units_m.prod())
    on_globe = steps[np.isfinite(steps).all(axis=(1, 2))]
    north = towards_north(at_centre)
    return GroundMeasure(
        unit_m=(float(units_m[0]), float(units_m[1])),
        error=float(np.abs(np.linalg.svdvals(on_globe / units_m) - 1).max()),
        centre_error=float(np.abs(np.linalg.svdvals(at_centre / units_m) - 1).max()),
        north=None if north is None else (float(north[0]), float(north[1])),
        is_at_pole=north is None,
    )
