"""GeoJSON: a collection, a feature or a bare geometry; or a sequence of features, one on each line."""

import json
import math
import re
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from plotterd.heights import Ground
from plotterd.readers import declared
from plotterd.readers.ground import fits_globe
from plotterd.readers.source import Source
from plotterd.readers.text import head_text, read_text
from plotterd.readers.vectors.features import Feature, Features, Line, Position

MAX_BYTES = 200_000_000

_Object: TypeAlias = dict[str, Any]  # as the JSON parser gives it
_BETWEEN_OBJECTS = re.compile(r"[\s\x1e]*")


def claims(source: Source) -> bool:
    return head_text(source).startswith(("{", "\x1e{")) or source.suffix in (".geojson", ".json")


def read(source: Source) -> Features:
    with source.parsing("GeoJSON"):
        documents = _documents(read_text(source, MAX_BYTES), source)
        if not all(isinstance(each, dict) and {"type", "features"} & set(each) for each in documents):
            raise source.error("is JSON, but not GeoJSON. Save it as GeoJSON or as CSV.")
        features = [_feature(member) for each in documents for member in each.get("features", [each])]
        return Features(features, _ground(documents[0], features, source))


def _documents(text: str, source: Source) -> list[_Object]:
    decoder = json.JSONDecoder()
    documents: list[_Object] = []
    position = _next_start(text, 0)
    try:
        while position < len(text) or not documents:
            document, end = decoder.raw_decode(text, position)
            documents.append(document)
            position = _next_start(text, end)
    except json.JSONDecodeError as error:
        raise source.error(f"is not valid JSON ({error.msg}). Correct it.", error.lineno) from None
    return documents


def _next_start(text: str, position: int) -> int:
    gap = _BETWEEN_OBJECTS.match(text, position)
    return gap.end() if gap else position


def _feature(member: _Object | None) -> Feature:
    member = member or {}
    feature = Feature({"id": member.get("id"), **(member.get("properties") or {})})
    _add_geometry(member.get("geometry", member), feature)
    return feature


def _add_geometry(geometry: _Object | None, feature: Feature) -> None:
    if not geometry:
        return
    kind = str(geometry.get("type"))
    for part in geometry.get("geometries", ()):
        _add_geometry(part, feature)
    coordinates = geometry.get("coordinates") or []
    parts = coordinates if kind.startswith("Multi") else [coordinates]
    for part in filter(None, parts):
        if kind.endswith("Point"):
            feature.points.append(_position(part))
        elif kind.endswith("LineString"):
            feature.lines.append(_line(part))
        elif kind.endswith("Polygon"):
            feature.polygons.append([_line(ring) for ring in part])


def _line(positions: Sequence[Sequence[float | None]]) -> Line:
    return [_position(position) for position in positions]


def _position(values: Sequence[float | None]) -> Position:
    x, y, *rest = (math.nan if value is None else float(value) for value in values)
    return x, y, rest[0] if rest else math.nan


def _ground(document: _Object, features: list[Feature], source: Source) -> Ground:
    """The system that the file names by its code, or longitude and latitude if the numbers allow it."""
    positions = np.array([position for feature in features for position in feature.positions()])
    if not len(positions):
        return Ground()
    x, y = np.nan_to_num(positions[:, :2], posinf=0, neginf=0).T
    name = str(((document.get("crs") or {}).get("properties") or {}).get("name"))
    if code := re.search(r"EPSG\D.*?(\d{1,9})$", name[:200]):
        return declared.from_epsg(int(code[1]), source)
    return declared.DEGREES if fits_globe(x, y) else Ground()
