"""What a file's coordinates are measured in."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from plotterd.errors import InputError, Report
from plotterd.files import read_bytes
from plotterd.heights import Ground, GroundUnit, HeightUnit
from plotterd.paths import Floats
from plotterd.readers.projections.systems import crs_named, system_named, system_of
from plotterd.readers.source import Source

if TYPE_CHECKING:
    from rasterio.crs import CRS

FOOT_M = 0.3048
US_FOOT_M = 1200 / 3937  # the survey foot
UNITS_M: dict[GroundUnit, float] = {"m": 1.0, "ft": FOOT_M, "km": 1000.0}

_PLAIN_WKT = re.compile(r'\s*(PROJCS|GEOGCS|COMPD_CS)\[[\w\s\[\]",.()+-]*(/ [\w\s\[\]",.()+-]*)*')
_NAMES_A_FILE = re.compile(r'extension|file|geoidmodel|remark|"PROJ', re.IGNORECASE)
_UNIT_NAMES: dict[GroundUnit, str] = {
    "m": r"m|met(er|re)s?|masl",
    "ft": r"ft|foot|feet|usft|ftus",
    "km": r"km|kilomet(er|re)s?",
}
_MAX_PRJ_BYTES = 1_000_000
_USUAL_ARC_SECONDS = (1 / 9, 1 / 3, 1, 2, 3, 6, 7.5, 15, 30, 60)
_MOST_LONGITUDE = 361.0  # with room for a cell's edge
MOST_LATITUDE = 90.5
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


def from_crs(crs: CRS) -> Ground:
    """From one of rasterio's coordinate systems. Raises ValueError for one that has no x and y."""
    authority = crs.to_authority(confidence_threshold=90)
    system = system_of(crs)
    known = Ground(
        crs=":".join(authority) if authority else crs.to_wkt(),
        z_unit=height_unit(unit_named(system.height_unit_m or 0.0)),
        positive_depths=system.height_is_depth,
    )
    if (
        system.degrees_crs is None and 'UNIT["unknown"' in crs.to_wkt()
    ):  # as GDAL has it where a file is silent
        return known
    if system.is_plain_degrees:
        return replace(known, geographic=True, ellipsoid=system.ellipsoid)
    return replace(
        known,
        unit_m=system.unit_m,
        xy_unit="" if system.is_angular else unit_named(system.unit_m),
        axis_directions=system.directions,
        axis_names=("rotated longitude", "rotated latitude") if system.is_rotated else None,
    )


def from_name(name: str, flag: str) -> Ground:
    """From the code or the PROJ string that the user gave with an option."""
    import rasterio

    try:
        with rasterio.Env():
            known = from_crs(crs_named(name))
    except (ValueError, OverflowError):
        known = None
    if known is None or system_named(name).degrees_crs is None:
        raise InputError(f"{flag}: {name} is not a known system of x and y. Check its code, like EPSG:32632.")
    return known


def from_wkt(wkt: str, source: Source) -> Ground:
    with suppress(ValueError, OverflowError):
        if crs := crs_in(wkt, source):
            return from_crs(crs)
    source.report.warn(f"The coordinate system of {source.name} was not understood; see --data-crs.")
    return Ground()


def crs_in(wkt: str, source: Source) -> CRS | None:
    """WKT can name files for PROJ to open, so an upload's is used only in its plainest form, or by code."""
    import rasterio

    code = re.search(r'"EPSG",\s*"?(\d{1,9})"?\s*\]\s*\]\s*$', wkt)
    with suppress(ValueError, OverflowError), rasterio.Env():
        if not source.untrusted or (_PLAIN_WKT.fullmatch(wkt) and not _NAMES_A_FILE.search(wkt)):
            return rasterio.CRS.from_wkt(wkt.strip())
        if code:
            return rasterio.CRS.from_epsg(int(code[1]))
    return None


def in_system(known: Ground, system: Ground) -> Ground:
    """With the coordinates of `system`, and still all that is known of the heights."""
    return replace(
        known,
        geographic=system.geographic,
        unit_m=system.unit_m,
        crs=system.crs,
        xy_unit=system.xy_unit,
        axis_names=system.axis_names,
        axis_directions=system.axis_directions,
        ellipsoid=system.ellipsoid,
        z_unit=known.z_unit or system.z_unit,
    )


def common_to(grounds: Sequence[Ground]) -> Ground:
    """For several files together: the coordinates and the units of the first that states them."""
    with_system = [known for known in grounds if known.crs]
    with_unit = [known for known in grounds if known.unit_m]
    in_degrees = [known for known in grounds if known.geographic]
    return replace(
        (with_system or with_unit or in_degrees or grounds)[0],
        z_unit=next((known.z_unit for known in grounds if known.z_unit), ""),
        positive_depths=all(known.positive_depths for known in grounds),
    )


def height_factor(own: Ground, known: Ground, name: str, report: Report) -> float:
    """What brings one file's heights to the unit and the sign of the rest. Any change is reported."""
    factor = 1.0
    if own.z_unit and known.z_unit and own.z_unit != known.z_unit:
        factor = UNITS_M[own.z_unit] / UNITS_M[known.z_unit]
        report.note(f"The heights of {name} were converted from {own.z_unit} to {known.z_unit}.")
    if own.positive_depths and not known.positive_depths:
        factor = -factor
        report.warn(
            f"{name} has depths where the others have heights, so they were taken as heights below 0. "
            "--positive up or down reads all the files alike."
        )
    return factor


def from_sidecar(source: Source, x: Floats, y: Floats) -> Ground:
    """From the .prj file beside a grid, or else from the grid's spacing."""
    if prj := source.sidecar(".prj", ".PRJ"):
        return from_wkt(read_bytes(prj, _MAX_PRJ_BYTES).decode("utf-8-sig", "replace"), source)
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
    return bool(np.abs(x).max() <= _MOST_LONGITUDE and np.abs(y).max() <= MOST_LATITUDE)


def looks_like_degrees(x: Floats, y: Floats, z: Floats) -> bool:
    """Whether points are finely given, away from the origin, and far too steep for x and y to be lengths."""
    if not (fits_globe(x, y) and _is_off_origin(x, y)):
        return False
    is_fine = np.abs(x[:1000] - np.round(x[:1000], 3)).max() > 1e-9
    typical_z = np.percentile(z[:: len(z) // 10_000 + 1], [2, 98])
    is_steep = np.ptp(typical_z) > _STEEPEST_LAND * max(np.ptp(x), np.ptp(y))
    return bool(is_fine and is_steep and np.abs(typical_z).max() < _HIGHEST_LAND)


def settled(ground: Ground, x: Floats, y: Floats, source: Source) -> Ground:
    """As --coordinates, --data-crs and --positive have it, if they were given."""
    if source.options.positive != "auto":
        ground = replace(ground, positive_depths=source.options.positive == "down")
    choice = source.options.coordinates
    if choice != "auto":
        unit = unit_in(choice)
        ground = replace(ground, geographic=choice == "degrees", unit_m=UNITS_M.get(unit), xy_unit=unit)
    if source.options.data_crs:
        ground = _with_data_crs(ground, source.options.data_crs, source)
    if ground.geographic and not fits_globe(x, y):
        raise source.error(
            f"x runs from {x.min():.10g} to {x.max():.10g} and y from {y.min():.10g} to {y.max():.10g}, "
            "which cannot be longitude and latitude. Check their order, or see --coordinates."
        )
    if ground.geographic and ground.crs is None and choice == "auto":
        source.report.note("x and y were taken as longitude and latitude (see --coordinates).")
    return ground


def _with_data_crs(ground: Ground, name: str, source: Source) -> Ground:
    """A file's own system stands, unless --coordinates has already overruled the file."""
    stated = from_name(name, "--data-crs")
    if ground.crs is None or source.options.coordinates != "auto":
        return in_system(ground, stated)
    if ground.crs != stated.crs:
        source.report.warn(
            f"--data-crs was not used for {source.name}, which names its own system. If that is wrong, give "
            "--coordinates as well."
        )
    return ground


def _is_off_origin(x: Floats, y: Floats) -> bool:
    """Local and model coordinates start at or surround (0, 0); on the globe that is open sea."""
    return any(min(abs(axis.min()), abs(axis.max())) > 1 and axis.min() * axis.max() > 0 for axis in (x, y))
