"""A CF grid mapping as a coordinate system."""

from __future__ import annotations

from contextlib import suppress

from plotterd.heights import Ground
from plotterd.readers import ground
from plotterd.readers.projections.systems import crs_named, in_other_unit, system_of
from plotterd.readers.rasters.netcdf.variables import Variable, Variables
from plotterd.readers.source import Source

_PROJECTIONS = {
    "latitude_longitude": "longlat",
    "albers_conical_equal_area": "aea",
    "azimuthal_equidistant": "aeqd",
    "lambert_azimuthal_equal_area": "laea",
    "lambert_conformal_conic": "lcc",
    "lambert_cylindrical_equal_area": "cea",
    "mercator": "merc",
    "orthographic": "ortho",
    "polar_stereographic": "stere",
    "sinusoidal": "sinu",
    "stereographic": "stere",
    "transverse_mercator": "tmerc",
}
_CONICS = ("aea", "lcc")
_TERMS = {
    "longitude_of_central_meridian": "lon_0",
    "longitude_of_projection_origin": "lon_0",
    "straight_vertical_longitude_from_pole": "lon_0",
    "latitude_of_projection_origin": "lat_0",
    "scale_factor_at_central_meridian": "k_0",
    "scale_factor_at_projection_origin": "k_0",
    "longitude_of_prime_meridian": "pm",
}


def mapped_ground(
    field: Variable, variables: Variables, unit_m: float | None, source: Source
) -> Ground | None:
    """The system that the field names, for axes whose unit is so many metres, if they state one."""
    mapping = _mapping_of(field, variables)
    if mapping is None:
        return None
    import rasterio

    wkt = mapping.text("crs_wkt") or mapping.text("spatial_ref")
    with suppress(ValueError, OverflowError), rasterio.Env():
        crs = ground.crs_in(wkt, source) if wkt else None
        if crs is None and (terms := _proj_terms(mapping, unit_m or 1.0)):
            crs = crs_named(" ".join(f"+{key}={value}" for key, value in terms.items()))
        if crs is not None:
            own_unit = ground.unit_named(system_of(crs).unit_m)
            if crs.is_projected and unit_m and own_unit != ground.unit_named(unit_m):
                crs = in_other_unit(crs, unit_m)
            return ground.from_crs(crs)
    source.report.warn(f"The coordinate system of {source.name} was not understood; see --data-crs.")
    return None


def _mapping_of(field: Variable, variables: Variables) -> Variable | None:
    """The one that the field names, in the short form or the long one, or else the file's only one."""
    if named := variables.get(field.text("grid_mapping").partition(":")[0]):
        return named
    telling = ("grid_mapping_name", "crs_wkt", "spatial_ref")
    mappings = [each for each in variables.values() if any(map(each.text, telling))]
    return mappings[0] if len(mappings) == 1 else None


def _proj_terms(mapping: Variable, unit_m: float) -> dict[str, str | float]:
    """For PROJ, in metres. Only numbers come from the file. Empty for a mapping that is not known."""
    name = mapping.text("grid_mapping_name")
    if name == "rotated_latitude_longitude":
        return _rotated_pole(mapping) | _figure(mapping)
    if name not in _PROJECTIONS:
        return {}
    terms: dict[str, str | float] = {"proj": _PROJECTIONS[name]}
    terms |= {term: mapping.number(key, 0.0) for key, term in _TERMS.items() if mapping.numbers(key)}
    if parallels := mapping.numbers("standard_parallel"):
        is_conic = terms["proj"] in _CONICS
        terms |= {"lat_1": parallels[0], "lat_2": parallels[-1]} if is_conic else {"lat_ts": parallels[0]}
    terms["x_0"] = mapping.number("false_easting", 0.0) * unit_m
    terms["y_0"] = mapping.number("false_northing", 0.0) * unit_m
    return terms | _figure(mapping)


def _rotated_pole(mapping: Variable) -> dict[str, str | float]:
    return {
        "proj": "ob_tran",
        "o_proj": "longlat",
        "o_lat_p": mapping.number("grid_north_pole_latitude", 90.0),
        "o_lon_p": mapping.number("north_pole_grid_longitude", 0.0),
        "lon_0": 180 + mapping.number("grid_north_pole_longitude", -180.0),
    }


def _figure(mapping: Variable) -> dict[str, str | float]:
    if radius := mapping.number("earth_radius", 0.0):
        return {"R": radius}
    major = mapping.number("semi_major_axis", 0.0)
    if not major:
        return {"datum": "WGS84"}
    if inverse_flattening := mapping.number("inverse_flattening", 0.0):
        return {"a": major, "rf": inverse_flattening}
    return {"a": major, "b": mapping.number("semi_minor_axis", major)}
