"""The formats of files, and a prepared drawing as the bytes of one."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from plotterd.devices.backlash import compensated
from plotterd.devices.pauses import file_warnings, with_refill_pauses
from plotterd.devices.profile import Profile
from plotterd.devices.protocols import PROTOCOLS, device_formats, protocol_of
from plotterd.errors import InputError, Report
from plotterd.heights import Grid, Ground
from plotterd.pipeline.measures import in_data_units
from plotterd.typed.words import squashed

if TYPE_CHECKING:
    from plotterd.pipeline.prepare import Prepared  # which `plotterd jog` need not wait to import


def _svg(prepared: Prepared) -> bytes:
    from plotterd.writers.svg import svg_bytes

    return svg_bytes(prepared.drawing, travel=prepared.request.preview.travel)


def _png(prepared: Prepared) -> bytes:
    from plotterd.writers.png import png_bytes

    return png_bytes(prepared.drawing, travel=prepared.request.preview.travel)


def _geojson(prepared: Prepared) -> bytes:
    from plotterd.writers.geojson import geojson_bytes

    assert prepared.map
    terrain = prepared.map.terrain
    return geojson_bytes(terrain.data_lines(), terrain.placement.ground.crs)


def _dxf(prepared: Prepared) -> bytes:
    from plotterd.layers.contours import ContourLayer
    from plotterd.layers.contours.table import levels_from_index
    from plotterd.writers.dxf import dxf_bytes

    assert prepared.map
    terrain = prepared.map.terrain
    (contours,) = (layer for layer in prepared.request.layers if isinstance(layer, ContourLayer))
    is_index = levels_from_index(terrain.levels, contours.index_every) == 0
    return dxf_bytes(terrain.data_lines(), set(terrain.levels.values[is_index]), terrain.placement.ground)


def _asc(prepared: Prepared) -> bytes:
    from plotterd.writers.rasters import asc_bytes

    return asc_bytes(_surface(prepared))


def _tif(prepared: Prepared) -> bytes:
    from plotterd.writers.rasters import tif_bytes

    return tif_bytes(_surface(prepared))


def _surface(prepared: Prepared) -> Grid:
    from plotterd.terrain.gridding import gridded

    assert prepared.map
    terrain = prepared.map.terrain
    return gridded(
        terrain, in_data_units(prepared.request.raster, terrain.placement.ground, Report()).grid_step
    )


Writer = Callable[["Prepared"], bytes]

PICTURES: dict[str, Writer] = {"svg": _svg, "png": _png}
# In the data's coordinates, so not for drawings.
MAP_FORMATS: dict[str, Writer] = {"geojson": _geojson, "dxf": _dxf, "asc": _asc, "tif": _tif}

_OTHER_SPELLINGS = {"tiff": "tif", "geotiff": "tif"}


def formats_for(profile: Profile, *, is_map: bool) -> list[str]:
    """Those that can be written, the machine's usual one first."""
    return [device_formats(profile)[0], *PICTURES, *(MAP_FORMATS if is_map else ())]


def format_of(path: Path, profile: Profile, chosen: str | None = None, *, is_map: bool = True) -> str:
    """The format that a file is to have, by its name unless one is `chosen`."""
    try:
        return checked_format(chosen or path.suffix.removeprefix("."), profile, is_map=is_map)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def checked_format(name: str, profile: Profile, *, is_map: bool) -> str:
    name = _OTHER_SPELLINGS.get(squashed(name), squashed(name))
    if name in MAP_FORMATS and not is_map:
        raise InputError(f".{name} is for contour maps, which have data coordinates and heights.")
    if name in (*PICTURES, *MAP_FORMATS, *device_formats(profile)):
        return name
    if any(name in protocol.formats for protocol in PROTOCOLS.values()):
        raise InputError(
            f"the {profile.name} reads .{device_formats(profile)[0]} files, not .{name}. "
            "Choose the device with -d; `plotterd devices` lists them."
        )
    known = ", ".join([*device_formats(profile), *PICTURES, *MAP_FORMATS])
    raise InputError(f'"{name}" is not a format. End the name in one of {known}, or give --format.')


def render(prepared: Prepared, name: str) -> bytes:
    if writer := (PICTURES | MAP_FORMATS).get(name):
        return writer(prepared)
    plan = prepared.plan
    if plan.profile.settings.file_can_pause:
        plan = with_refill_pauses(plan, prepared.request.plot.pause_after_m)
    return protocol_of(plan.profile).encode(compensated(plan))


def format_warnings(prepared: Prepared, name: str) -> list[str]:
    """What a file of this format leaves out of the plot, or cannot say."""
    if name == "dxf" and prepared.map:
        return _mixed_unit_warnings(prepared.map.terrain.placement.ground)
    if name not in device_formats(prepared.plan.profile):
        return []
    return file_warnings(prepared.plan, prepared.request.plot.pause_after_m)


def _mixed_unit_warnings(ground: Ground) -> list[str]:
    if not (ground.z_unit and ground.xy_unit in ("m", "ft")) or ground.z_unit == ground.xy_unit:
        return []
    return [
        f"The DXF file has x and y in {ground.xy_unit} and heights in {ground.z_unit}, but CAD takes all "
        f"three in one unit. For true slopes there, give --height-unit {ground.xy_unit}."
    ]
