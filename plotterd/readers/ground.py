"""What a file's coordinates are measured in."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from plotterd.heights import Ground, GroundUnit, HeightUnit
from plotterd.paths import Floats
from plotterd.readers.source import Source

if TYPE_CHECKING:
    from rasterio.crs import CRS

FOOT_M = 0.3048
US_FOOT_M = 1200 / 3937  # the survey foot
UNITS_M: dict[GroundUnit, float] = {"m": 1.0, "ft": FOOT_M, "km": 1000.0}
WGS84 = "EPSG:4326"

_MERCATOR_RADIUS_M = 6_378_137.0
_MOST_MERCATOR_RADII = 10  # from the equator; any farther is the pole itself
_UNIT_NAMES: dict[GroundUnit, str] = {
    "m": r"m|met(er|re)s?|masl",
    "ft": r"ft|foot|feet|usft|ftus",
    "km": r"km|kilomet(er|re)s?",
}
_USUAL_ARC_SECONDS = (1 / 9, 1 / 3, 1, 2, 3, 6, 7.5, 15, 30, 60)
_MOST_LONGITUDE = 361.0  # with room for a cell's edge
_MOST_LATITUDE = 90.5
_STEEPEST_LAND = 20  # relief over width
_HIGHEST_LAND = 30_000  # in feet too


def unit_in(text: str | None) -> GroundUnit:
    """The unit of length that a label such as "Elevation (feet)" names, if any."""
    for word in re.findall(r"[a-z]+", (text or "").lower()):
        for unit, names in _UNIT_NAMES.items():
            if re.fullmatch(names, word):
                return unit
    return ""


def unit_named(unit_m: float) -> GroundUnit:
    """What a unit of that many metres is called. Every country's survey foot is a foot."""
    for unit, length_m in UNITS_M.items():
        if math.isclose(unit_m, length_m, rel_tol=1e-4):
            return unit
    return ""


def height_unit(text: str | None) -> HeightUnit:
    """The unit that a label gives heights. The "m" of "m/s" or "kg m-2" is none."""
    unit = unit_in(text)
    if unit == "km" or re.search(r"/|-\d", text or ""):
        return ""
    return unit


def from_crs(crs: CRS, y_middle: float) -> Ground:
    """From one of rasterio's coordinate systems."""
    authority = crs.to_authority(confidence_threshold=90)
    name = ":".join(authority) if authority else crs.to_wkt()
    if not crs.is_projected:
        return Ground(geographic=bool(crs.is_geographic), crs=name)
    unit_m = float(crs.linear_units_factor[1])
    xy_unit = unit_named(unit_m)
    if name == "EPSG:3857":  # Web Mercator's metres are true only on the equator
        unit_m /= math.cosh(min(abs(y_middle) / _MERCATOR_RADIUS_M, _MOST_MERCATOR_RADII))
    return Ground(unit_m=unit_m, crs=name, xy_unit=xy_unit)


def from_wkt(wkt: str, y_middle: float, source: Source) -> Ground:
    """WKT can name files for PROJ to open, so of an upload's only the closing EPSG code is used."""
    import rasterio

    code = re.search(r'"EPSG",\s*"?(\d+)"?\s*\]\s*\]\s*$', wkt)
    with suppress(ValueError, OverflowError), rasterio.Env():
        if not source.untrusted:
            return from_crs(rasterio.CRS.from_wkt(wkt), y_middle)
        if code:
            return from_crs(rasterio.CRS.from_epsg(int(code[1])), y_middle)
    source.report.warn(f"The coordinate system of {source.name} was not understood; see --coordinates.")
    return Ground()


def from_sidecar(source: Source, x: Floats, y: Floats) -> Ground:
    """From the .prj file beside a grid, or else from the grid's spacing."""
    if prj := source.sidecar(".prj", ".PRJ"):
        return from_wkt(prj.read_bytes().decode("utf-8-sig", "replace"), float(y.mean()), source)
    return from_spacing(x, y)


def from_spacing(x: Floats, y: Floats) -> Ground:
    """Degrees, if the spacing is a round number of arc seconds and no round number otherwise."""
    if len(x) < 2 or not fits_globe(x, y):
        return Ground()
    step = abs(x[-1] - x[0]) / (len(x) - 1)
    is_round = any(abs(step * 3600 / seconds - 1) < 1e-4 for seconds in _USUAL_ARC_SECONDS)
    return Ground(geographic=is_round and _is_off_origin(x, y))


def fits_globe(x: Floats, y: Floats) -> bool:
    """Whether x could be longitude and y latitude."""
    return bool(np.abs(x).max() <= _MOST_LONGITUDE and np.abs(y).max() <= _MOST_LATITUDE)


def looks_like_degrees(x: Floats, y: Floats, z: Floats) -> bool:
    """Whether points are finely given, away from the origin, and far too steep for x and y to be lengths."""
    if not (fits_globe(x, y) and _is_off_origin(x, y)):
        return False
    is_fine = np.abs(x[:1000] - np.round(x[:1000], 3)).max() > 1e-9
    typical_z = np.percentile(z[:: len(z) // 10_000 + 1], [2, 98])
    is_steep = np.ptp(typical_z) > _STEEPEST_LAND * max(np.ptp(x), np.ptp(y))
    return bool(is_fine and is_steep and np.abs(typical_z).max() < _HIGHEST_LAND)


def settled(ground: Ground, x: Floats, y: Floats, source: Source) -> Ground:
    """As --coordinates and --positive have it, if they were given."""
    if source.options.positive != "auto":
        ground = replace(ground, positive_depths=source.options.positive == "down")
    choice = source.options.coordinates
    if choice != "auto":
        unit = unit_in(choice)
        ground = replace(ground, geographic=choice == "degrees", unit_m=UNITS_M.get(unit), xy_unit=unit)
    if ground.geographic and not fits_globe(x, y):
        raise source.error(
            f"x runs from {x.min():.10g} to {x.max():.10g} and y from {y.min():.10g} to {y.max():.10g}, "
            "which cannot be longitude and latitude. Check their order, or see --coordinates."
        )
    if ground.geographic and ground.crs is None and choice == "auto":
        source.report.note("x and y were taken as longitude and latitude (see --coordinates).")
    return ground


def _is_off_origin(x: Floats, y: Floats) -> bool:
    """Local and model coordinates start at or surround (0, 0); on the globe that is open sea."""
    return any(min(abs(axis.min()), abs(axis.max())) > 1 and axis.min() * axis.max() > 0 for axis in (x, y))
