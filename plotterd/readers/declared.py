"""The coordinate system that a survey or a vector file declares, with the unit of its heights."""

import re
from dataclasses import replace

from plotterd.errors import Report
from plotterd.heights import Ground, HeightUnit
from plotterd.readers import ground
from plotterd.readers.projections.points import WGS84
from plotterd.readers.source import Source

DEGREES = Ground(geographic=True, crs=WGS84)

_VERTICAL = re.compile(r"\b(?:VERT_CS|VERTCS|VERTCRS)\[")
_UNIT = re.compile(r'\b(?:LENGTH)?UNIT\[\s*"[^"]{0,99}",\s*(\d+\.?\d*)')


def from_epsg(code: int, source: Source) -> Ground:
    if f"EPSG:{code}" == WGS84:
        return DEGREES
    import rasterio

    try:
        with rasterio.Env():
            return ground.from_crs(rasterio.CRS.from_epsg(code))
    except (ValueError, OverflowError):
        source.report.warn(f"{source.name} is in EPSG:{code}, which is not known; see --coordinates.")
        return Ground()


def from_wkt(wkt: str, source: Source) -> Ground:
    """Where the system as a whole cannot be used, as in an upload without a code, its units still can."""
    remarks = Report()
    known = ground.from_wkt(wkt, replace(source, report=remarks))
    if known.crs is None:
        known = _horizontal_units(wkt)
    if known == Ground():
        for warning in remarks.warnings:
            source.report.warn(warning)
    return replace(known, z_unit=_vertical_unit(wkt))


def in_unit(unit_m: float) -> Ground:
    """Plane coordinates, of which only the unit is known."""
    return Ground(unit_m=unit_m, xy_unit=ground.unit_named(unit_m))


def height_unit_of(unit_m: float) -> HeightUnit:
    return ground.height_unit(ground.unit_named(unit_m))


def _horizontal_units(wkt: str) -> Ground:
    horizontal = _VERTICAL.split(wkt)[0]
    units = _UNIT.findall(horizontal)
    if re.search(r"\bPROJC(?:RS|S)\[", horizontal) and units and float(units[-1]) > 0:
        return in_unit(float(units[-1]))
    return Ground(geographic=re.search(r"\bGEOGC(?:RS|S)\[", horizontal) is not None)


def _vertical_unit(wkt: str) -> HeightUnit:
    vertical = _VERTICAL.search(wkt)
    unit = _UNIT.search(wkt, vertical.end()) if vertical else None
    return height_unit_of(float(unit[1])) if unit else ""
