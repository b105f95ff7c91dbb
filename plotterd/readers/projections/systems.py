"""What a coordinate system says of its axes and of the body that it maps."""

from __future__ import annotations

import json
import math
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import msgspec

from plotterd.heights import EAST_NORTH, WGS84_ELLIPSOID, Direction, Ellipsoid

if TYPE_CHECKING:
    from rasterio.crs import CRS

_DEGREE_RAD = math.pi / 180
_USUAL_UNITS = {"metre": 1.0, "degree": _DEGREE_RAD}
_DIRECTIONS: dict[str, Direction] = {"east": "east", "north": "north", "west": "west", "south": "south"}
_LONGITUDE_LATITUDE = {
    "subtype": "ellipsoidal",
    "axis": [
        {"name": "Longitude", "abbreviation": "lon", "direction": "east", "unit": "degree"},
        {"name": "Latitude", "abbreviation": "lat", "direction": "north", "unit": "degree"},
    ],
}


class System(NamedTuple):
    """A coordinate system's x and y in the order in which rasters and GIS files store them."""

    directions: tuple[Direction, Direction]
    unit: float  # in metres or, for angles, in radians
    is_angular: bool
    is_plain_degrees: bool  # east of Greenwich and north of the equator
    is_rotated: bool  # angles about another pole
    ellipsoid: Ellipsoid
    height_unit_m: float | None
    height_is_depth: bool
    degrees_crs: str | None  # longitude and latitude on the same datum; None for a site's own grid

    @property
    def unit_m(self) -> float:
        """Of an angle, along the equator."""
        return self.unit * self.ellipsoid.radius_m if self.is_angular else self.unit


# The parts of PROJJSON that are read.
class _Unit(msgspec.Struct):
    conversion_factor: float = 1.0


class _Measure(msgspec.Struct):
    value: float
    unit: str | _Unit = "metre"


class _Axis(msgspec.Struct):
    direction: str
    unit: str | _Unit = "metre"


class _Axes(msgspec.Struct):
    axis: list[_Axis]


class _Figure(msgspec.Struct):
    radius: float | _Measure | None = None
    semi_major_axis: float | _Measure | None = None
    semi_minor_axis: float | _Measure | None = None
    inverse_flattening: float = 0.0


class _Meridian(msgspec.Struct):
    longitude: float | _Measure = 0.0


class _Datum(msgspec.Struct):
    ellipsoid: _Figure | None = None
    prime_meridian: _Meridian | None = None


class _Definition(msgspec.Struct):
    type: str = ""
    coordinate_system: _Axes | None = None
    datum: _Datum | None = None
    datum_ensemble: _Datum | None = None
    base_crs: _Definition | None = None
    source_crs: _Definition | None = None  # of a system that is bound to a datum shift
    components: list[_Definition] = []

    def parts(self) -> list[_Definition]:
        """The horizontal system, and then any vertical one."""
        if self.source_crs:
            return self.source_crs.parts()
        return [part for each in self.components for part in each.parts()] or [self]

    def own_datum(self) -> _Datum:
        if self.base_crs:
            return self.base_crs.own_datum()
        return self.datum or self.datum_ensemble or _Datum()


@lru_cache(maxsize=64)
def crs_named(name: str) -> CRS:
    """From a code, WKT or a PROJ string that is known to be safe. Raises ValueError if PROJ knows none."""
    import rasterio

    with rasterio.Env():
        return rasterio.CRS.from_user_input(name)


@lru_cache(maxsize=64)
def system_named(name: str) -> System:
    return system_of(crs_named(name))


def system_of(crs: CRS) -> System:
    written = crs.to_dict(projjson=True)
    horizontal, *vertical = msgspec.convert(written, _Definition).parts()
    axes = horizontal.coordinate_system.axis if horizontal.coordinate_system else []
    if len(axes) < 2:
        raise ValueError("it has no x and y")
    height_axes = [
        axis for part in vertical if part.coordinate_system for axis in part.coordinate_system.axis
    ]
    datum = horizontal.own_datum()
    unit = _factor(axes[0].unit)
    directions = _directions(axes, is_angular=crs.is_geographic)
    is_rotated = crs.is_geographic and horizontal.base_crs is not None
    from_greenwich = not (datum.prime_meridian and _value(datum.prime_meridian.longitude))
    in_degrees = crs.is_geographic and math.isclose(unit, _DEGREE_RAD)
    return System(
        directions=directions,
        unit=unit,
        is_angular=crs.is_geographic,
        is_plain_degrees=in_degrees and from_greenwich and directions == EAST_NORTH and not is_rotated,
        is_rotated=is_rotated,
        ellipsoid=_ellipsoid(datum.ellipsoid),
        height_unit_m=_factor(height_axes[0].unit) if height_axes else None,
        height_is_depth=bool(height_axes) and height_axes[0].direction == "down",
        degrees_crs=_degrees_crs(written) if crs.is_geographic or crs.is_projected else None,
    )


def in_other_unit(crs: CRS, unit_m: float) -> CRS:
    """The same projection, with x and y counted in units of so many metres."""
    definition = _horizontal(crs.to_dict(projjson=True))
    unit = {"type": "LinearUnit", "name": f"{unit_m:g} metres", "conversion_factor": unit_m}
    for axis in definition["coordinate_system"]["axis"]:
        axis["unit"] = unit
    definition.pop("id", None)
    return crs_named(json.dumps(definition))


def _horizontal(definition: dict) -> dict:
    if "source_crs" in definition:
        return _horizontal(definition["source_crs"])
    return _horizontal(definition["components"][0]) if "components" in definition else definition


def _degrees_crs(written: dict) -> str:
    base = _horizontal(written)
    while "base_crs" in base:
        base = base["base_crs"]
    key = "datum" if "datum" in base else "datum_ensemble"
    datum = base[key]
    if "prime_meridian" in datum:
        datum = {"type": datum["type"], "name": "unknown", "ellipsoid": datum["ellipsoid"]}
    return json.dumps(
        {"type": "GeographicCRS", "name": "degrees", key: datum, "coordinate_system": _LONGITUDE_LATITUDE}
    )


def _directions(axes: list[_Axis], *, is_angular: bool) -> tuple[Direction, Direction]:
    """Files store east before north, whatever the system says. They keep any other order, as Krovak's."""
    first = _DIRECTIONS.get(axes[0].direction)
    second = _DIRECTIONS.get(axes[1].direction)
    if first is None or second is None:
        return EAST_NORTH
    is_first_across = first in ("east", "west")
    if is_first_across == (second in ("east", "west")):  # both axes of a polar system run along meridians
        return EAST_NORTH
    if (first, second) == ("north", "east") or (is_angular and not is_first_across):
        return second, first
    return first, second


def _ellipsoid(figure: _Figure | None) -> Ellipsoid:
    radius = figure and (figure.radius or figure.semi_major_axis)
    if not (figure and radius):
        return WGS84_ELLIPSOID
    if figure.semi_minor_axis:
        return Ellipsoid(_value(radius), 1 - _value(figure.semi_minor_axis) / _value(radius))
    return Ellipsoid(_value(radius), 1 / figure.inverse_flattening if figure.inverse_flattening else 0.0)


def _value(measure: float | _Measure) -> float:
    return measure.value * _factor(measure.unit) if isinstance(measure, _Measure) else measure


def _factor(unit: str | _Unit) -> float:
    return _USUAL_UNITS.get(unit, 1.0) if isinstance(unit, str) else unit.conversion_factor
