"""GPX: waypoints, routes and tracks, in WGS 84 with heights in metres."""

import math
from dataclasses import replace
from xml.etree.ElementTree import Element

from plotterd.readers import declared
from plotterd.readers.numerals import value_of
from plotterd.readers.source import Source, quotable
from plotterd.readers.vectors.features import Feature, Features, Line, Position
from plotterd.readers.xml_tree import has_root, read_xml

_DEPTH_TAGS = ("depth", "Depth", "WaterDepth")  # the extensions that echo sounders write


def claims(source: Source) -> bool:
    return has_root(source, "gpx")


def read(source: Source) -> Features:
    root = read_xml(source, "GPX")
    has_depths = _uses_depths(root, source)
    tags = _DEPTH_TAGS if has_depths else ("ele",)

    def line(parent: Element, tag: str) -> Line:
        return [_position(point, tags, source) for point in parent.iterfind(tag)]

    features = [
        Feature({"name": point.findtext("name")}, points=[_position(point, tags, source)])
        for point in root.iterfind("wpt")
    ]
    for route in root.iterfind("rte"):
        features.append(Feature({"name": route.findtext("name")}, lines=[line(route, "rtept")]))
    for track in root.iterfind("trk"):
        segments = [line(segment, "trkpt") for segment in track.iterfind("trkseg")]
        features.append(Feature({"name": track.findtext("name")}, lines=segments))
    ground = replace(declared.DEGREES, z_unit="m", positive_depths=has_depths)
    return Features(features, ground, are_tracks=True)


def _uses_depths(root: Element, source: Source) -> bool:
    """A sounder's <ele> is only the height of the boat, so its depths come first."""
    if (source.options.variable or "").lower() == "ele":
        return False
    if not any(element.tag in _DEPTH_TAGS for element in root.iter()):
        return False
    if root.find(".//ele") is not None:
        source.report.warn(
            f"{source.name} has both depths and elevations. The depths were used; --variable ele takes the "
            "elevations."
        )
    return True


def _position(point: Element, height_tags: tuple[str, ...], source: Source) -> Position:
    height = next((part.text for part in point.iter() if part.tag in height_tags), None)
    return _number(point.get("lon"), source), _number(point.get("lat"), source), _number(height, source)


def _number(text: str | None, source: Source) -> float:
    if text is None:
        return math.nan
    value = value_of(text.replace(",", "."), ".")  # some devices write their own country's decimal mark
    if value is None:
        raise source.error(f'"{quotable(text)}" is not a number. Correct it.')
    return value
