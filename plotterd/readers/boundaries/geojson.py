"""Polygons from GeoJSON, each as its outer ring and then its holes."""

import json
import re
import unicodedata
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any

import numpy as np

from plotterd.paths import Floats
from plotterd.readers.ground import WGS84, fits_globe
from plotterd.readers.source import Source, listing, quotable
from plotterd.readers.text import head_text, read_text

MAX_BYTES = 200_000_000


def claims(source: Source) -> bool:
    return head_text(source).startswith("{") or source.suffix in (".geojson", ".json")


def read(source: Source, feature: str | None) -> tuple[list[list[Floats]], str | None]:
    """The chosen polygons, and their coordinate system if it can be told."""
    with source.parsing("GeoJSON"):
        try:
            document = json.loads(read_text(source, MAX_BYTES))
        except json.JSONDecodeError as error:
            raise source.error(f"is not valid JSON ({error.msg}). Correct it.", error.lineno) from None
        features = [member for member in document.get("features", [document]) if any(_polygons(member))]
        if not features:
            raise source.error("has no polygon. A boundary is a Polygon, a MultiPolygon or a closed line.")
        if feature:
            features = _picked(features, feature, source)
        elif len(features) > 1:
            source.report.warn(
                f"{source.name} has {len(features):,} features, and all were used. Pick with --feature, "
                f'like "{quotable(next(iter(_pairs(features[0])), "name=..."))}".'
            )
        parts = [[_ring(ring) for ring in rings] for member in features for rings in _polygons(member)]
        return parts, _crs(document, parts)


def _polygons(member: Any) -> Iterator[list[Any]]:
    if not member:
        return
    kind, coordinates = member.get("type"), member.get("coordinates")
    if "geometry" in member or kind == "GeometryCollection":
        for geometry in member.get("geometries", [member.get("geometry")]):
            yield from _polygons(geometry)
    elif kind in ("Polygon", "MultiPolygon"):
        yield from filter(None, [coordinates] if kind == "Polygon" else coordinates)
    elif kind == "LineString" and len(coordinates) > 3 and coordinates[0] == coordinates[-1]:
        yield [coordinates]


def _ring(positions: list[list[float]]) -> Floats:
    return np.array([(position[0], position[1]) for position in positions], dtype=np.float64).reshape(-1, 2)


def _properties(member: dict[str, Any]) -> dict[str, str]:
    given = {**(member.get("properties") or {})}
    given.setdefault("id", member.get("id"))
    whole = {
        key: int(value) for key, value in given.items() if isinstance(value, float) and value.is_integer()
    }
    return {key: str(value) for key, value in (given | whole).items() if value is not None}


def _pairs(member: dict[str, Any]) -> list[str]:
    """Its properties as --feature would name them, a name first."""
    pairs = [f"{key}={value}" for key, value in _properties(member).items()]
    return sorted(pairs, key=lambda pair: not pair.lower().startswith("name="))


def _picked(features: list[dict[str, Any]], wanted: str, source: Source) -> list[dict[str, Any]]:
    key, _, value = map(_folded, wanted.rpartition("="))
    folded = [{_folded(name): _folded(text) for name, text in _properties(m).items()} for m in features]
    # A bare value is looked for in names first: "France" is also the sovereign of other features.
    found = [k for k, properties in enumerate(folded) if properties.get(key or "name") == value]
    if not (found or key):
        found = [k for k, properties in enumerate(folded) if value in properties.values()]
    if found:
        return [features[k] for k in found]
    known = [pair for member in features[:1000] for pair in _pairs(member)]
    near = get_close_matches(wanted if key else f"name={wanted}", set(known), 3)
    raise source.error(f'has no feature "{wanted}". It has {listing(near or known or ["no properties"], 5)}.')


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().casefold()


def _crs(document: dict[str, Any], parts: list[list[Floats]]) -> str | None:
    """The system that the file names by its code, or longitude and latitude if the numbers allow it."""
    name = str(((document.get("crs") or {}).get("properties") or {}).get("name"))
    if code := re.search(r"EPSG\D.*?(\d+)$", name):
        return f"EPSG:{code[1]}"
    points = np.concatenate([ring for rings in parts for ring in rings])
    return WGS84 if len(points) and fits_globe(*points.T) else None
