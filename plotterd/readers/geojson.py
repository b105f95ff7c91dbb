"""Polygons from GeoJSON, each as its outer ring and then its holes."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from plotterd.heights import Ground
from plotterd.paths import Floats
from plotterd.readers.ground import WGS84, fits_globe
from plotterd.readers.source import Source, listing
from plotterd.readers.text import head_text, read_text

MAX_BYTES = 200_000_000

_LONGEST_EDGE_DEGREES = 0.05  # longer edges are divided before projecting, which bends them


def claims(source: Source) -> bool:
    return head_text(source).startswith("{") or source.suffix in (".geojson", ".json")


def read(source: Source, feature: str | None, ground: Ground) -> list[list[Floats]]:
    """The chosen polygons, in the coordinates of `ground`."""
    with source.parsing("GeoJSON"):
        try:
            document = json.loads(read_text(source, MAX_BYTES))
        except json.JSONDecodeError as error:
            raise source.error(f"is not valid JSON ({error.msg}). Correct it.", error.lineno) from None
        features = document["features"] if "features" in document else [document]
        features = [member for member in features if any(_polygons(member))]
        if not features:
            raise source.error("has no polygon. A boundary is a Polygon, a MultiPolygon or a closed line.")
        if feature:
            features = _picked(features, feature, source)
        elif len(features) > 1:
            source.report.warn(
                f"{source.name} has {len(features):,} features, and all were used. Pick with --feature, "
                f'like "{next(iter(_pairs(features[0])), "name=...")}".'
            )
        parts = [[_ring(ring) for ring in rings] for member in features for rings in _polygons(member)]
        crs = _crs(document, parts)
    if crs is None or ground.crs in (None, crs):
        return parts
    source.report.note(f"The boundary was projected from {crs} into the data's coordinates.")
    return [[_projected(ring, crs, ground, source) for ring in rings] for rings in parts]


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
    key, _, value = (part.strip().casefold() for part in wanted.rpartition("="))
    # A bare value is looked for in names first: "France" is also the sovereign of other features.
    for keys in ([key],) if key else (["name"], None):
        found = [
            member
            for member in features
            if any(
                text.strip().casefold() == value and (keys is None or name.casefold() in keys)
                for name, text in _properties(member).items()
            )
        ]
        if found:
            return found
    from difflib import get_close_matches

    known = [pair for member in features for pair in _pairs(member)]
    near = get_close_matches(wanted if key else f"name={wanted}", set(known[:50_000]), 3)
    hint = (
        f"The nearest are {listing(near)}."
        if near
        else f"The first has {listing(_pairs(features[0]) or ['no properties'])}."
    )
    raise source.error(f'has no feature "{wanted}". {hint}')


def _crs(document: dict[str, Any], parts: list[list[Floats]]) -> str | None:
    """The system that the file names by its code, or longitude and latitude if the numbers allow it."""
    name = str(((document.get("crs") or {}).get("properties") or {}).get("name"))
    if code := re.search(r"EPSG\D.*?(\d+)$", name):
        return f"EPSG:{code[1]}"
    points = np.concatenate([ring for rings in parts for ring in rings])
    return WGS84 if len(points) and fits_globe(*points.T) else None


def _projected(ring: Floats, crs: str, ground: Ground, source: Source) -> Floats:
    import rasterio.warp
    import shapely

    try:
        if crs == WGS84 and not ground.geographic:
            ring = shapely.get_coordinates(shapely.LineString(ring).segmentize(_LONGEST_EDGE_DEGREES))
        with rasterio.Env():
            return np.column_stack(rasterio.warp.transform(crs, ground.crs, *ring.T))
    except Exception:  # GDAL's errors share no public base class
        raise source.error(
            f"cannot be projected from {crs} into the data's coordinates. Check that it lies near the data, "
            "and pick one region with --feature."
        ) from None
