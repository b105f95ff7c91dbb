"""A map's scale. Each is given as the N of 1:N."""

import math

from plotterd.errors import InputError
from plotterd.heights import Ground
from plotterd.paths import Box

_WGS84_RADIUS_M = 6_378_137.0
_WGS84_ECCENTRICITY_SQUARED = 0.00669437999014
_MOST_SHRINKING = 200.0  # by --scale, from the size that fills the page


def ground_unit_m(ground: Ground, window: Box) -> tuple[float, float] | None:
    """Metres in a unit of x and of y. Degrees are measured on WGS 84, at the window's middle latitude."""
    if not ground.geographic:
        return (ground.unit_m, ground.unit_m) if ground.unit_m else None
    latitude = math.radians(min(abs(window.bottom + window.top) / 2, 89.9))
    w_squared = 1 - _WGS84_ECCENTRICITY_SQUARED * math.sin(latitude) ** 2
    normal_radius_m = _WGS84_RADIUS_M / math.sqrt(w_squared)
    meridian_radius_m = normal_radius_m * (1 - _WGS84_ECCENTRICITY_SQUARED) / w_squared
    return math.radians(normal_radius_m * math.cos(latitude)), math.radians(meridian_radius_m)


def least_scale(ground_m: tuple[float, float], room_mm: tuple[float, float]) -> float:
    """The scale at which ground of that width and height just fits the room."""
    return 1000 * max(ground_m[0] / room_mm[0], ground_m[1] / room_mm[1])


def checked_scale(asked: float, least: float) -> float:
    """The user's scale, if the map then fits the page and can be seen."""
    if asked > _MOST_SHRINKING * least:
        raise InputError(
            f"At 1:{asked:.10g} the map would be a speck. It fills the page at"
            f" --scale 1:{round_scale(least):.10g}; check --coordinates and --cell-size."
        )
    if asked < least * (1 - 1e-9):
        raise InputError(
            f"At 1:{asked:.10g} the map is {least / asked:.3g} times too large"
            f" for the page. Use --scale 1:{round_scale(least):.10g}, larger --paper, or --crop."
        )
    return asked


def round_scale(scale: float) -> float:
    """The next number of two digits, or of two and a half below 20: the map shrinks by 5% at most."""
    if not 0 < scale < math.inf:
        return scale
    step = 10.0 ** (math.floor(math.log10(scale)) - 1)
    if scale < 20 * step:
        step /= 2
    return math.ceil(scale / step - 1e-9) * step
