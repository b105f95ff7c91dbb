"""Contours in data coordinates, as GeoJSON."""

import re

import msgspec

from plotterd.paths import Floats, Paths

_GEOJSON_OWN_CRS = ("EPSG:4326", "OGC:CRS84")


def geojson_bytes(lines: dict[float, Paths], crs: str | None) -> bytes:
    """One LineString feature a line, with the property `level`. Numbers read back exactly.

    Any `crs` but longitude and latitude on WGS 84 is named in the 2008 format's member, which GDAL reads.
    """
    head = b'{"type":"FeatureCollection",'
    if crs and crs.upper() not in _GEOJSON_OWN_CRS:
        name = re.sub(r"^(\w+):(\w+)$", r"urn:ogc:def:crs:\1::\2", crs)
        head += b'"crs":' + msgspec.json.encode({"type": "name", "properties": {"name": name}}) + b","
    features = b",\n".join(_feature(level, line) for level, paths in lines.items() for line in paths)
    return b"".join([head, b'"features":[\n', features, b"\n]}\n"])


def _feature(level: float, line: Floats) -> bytes:
    coordinates = line.tolist()
    if len(coordinates) == 1:  # a LineString needs two positions
        coordinates *= 2
    geometry = {"type": "LineString", "coordinates": coordinates}
    properties = {"level": float(level) + 0.0}  # adding 0 turns -0 into 0
    return msgspec.json.encode({"type": "Feature", "properties": properties, "geometry": geometry})
