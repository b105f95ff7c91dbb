"""A prepared drawing as the bytes of a file."""

from pathlib import Path

from plotterd.devices.backlash import compensated
from plotterd.devices.profile import Profile
from plotterd.devices.protocols import PROTOCOLS, device_formats, protocol_of
from plotterd.errors import InputError
from plotterd.files import check_writable
from plotterd.pipeline.prepare import Prepared

PICTURES = ("svg", "png", "geojson")


def format_of(path: Path, profile: Profile, chosen: str | None = None, *, is_map: bool = True) -> str:
    """The format that a file is to have. Raises, before any work is done, if it could not be written."""
    name = (chosen or path.suffix.removeprefix(".")).lower()
    protocol = next((protocol for protocol in PROTOCOLS.values() if name in protocol.formats), None)
    if protocol is None and name not in PICTURES:
        known = ", ".join([*PROTOCOLS[profile.protocol].formats, *PICTURES])
        raise InputError(
            f'{path}: "{name}" is not a format. End the name in one of {known}, or give --format.'
        )
    if protocol and name not in device_formats(profile):
        raise InputError(
            f"{path}: the {profile.name} reads .{device_formats(profile)[0]} files, not .{name}. "
            "Choose the device with -d; `plotterd devices` lists them."
        )
    if name == "geojson" and not is_map:
        raise InputError(f"{path}: GeoJSON is for contours, which have data coordinates and levels.")
    if str(path) != "-":
        check_writable(path)
    return name


def render(prepared: Prepared, name: str, *, travel: bool = False) -> bytes:
    if name == "svg":
        from plotterd.writers.svg import svg_bytes

        return svg_bytes(prepared.drawing, travel=travel)
    if name == "png":
        from plotterd.writers.png import png_bytes

        return png_bytes(prepared.drawing, travel=travel)
    if name == "geojson" and prepared.map:
        from plotterd.writers.geojson import geojson_bytes

        return geojson_bytes(prepared.map.data_lines(), prepared.map.placement.ground.crs)
    return protocol_of(prepared.plan.profile).encode(compensated(prepared.plan))
