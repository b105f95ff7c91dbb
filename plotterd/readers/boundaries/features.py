"""A boundary's polygons, picked from the features of GeoJSON, a Shapefile or DXF."""

import unicodedata
from difflib import get_close_matches

import numpy as np

from plotterd.paths import Floats
from plotterd.readers.source import Source, listing, quotable
from plotterd.readers.vectors.features import Feature, Line

_FEATURES_SEARCHED = 1000  # for names like a misspelt one


def polygons_of(features: list[Feature], wanted: str | None, source: Source) -> list[list[Floats]]:
    """Each as its outer ring and then its holes. `wanted` picks features, as "key=value" or a bare value."""
    features = [feature for feature in features if _polygons(feature)]
    if not features:
        raise source.error("has no polygon. A boundary is a Polygon, a MultiPolygon or a closed line.")
    if wanted:
        features = _picked(features, wanted, source)
    elif len(features) > 1:
        example = next(iter(_pairs(features[0])), "name=...")
        source.report.warn(
            f"{source.name} has {len(features):,} features, and all were used. Pick with --feature, "
            f'like "{quotable(example)}".'
        )
    return [[_flat(ring) for ring in rings] for feature in features for rings in _polygons(feature)]


def _polygons(feature: Feature) -> list[list[Line]]:
    closed = [line for line in feature.lines if len(line) > 3 and line[0][:2] == line[-1][:2]]
    return feature.polygons + [[line] for line in closed]


def _flat(ring: Line) -> Floats:
    return np.array([position[:2] for position in ring], dtype=np.float64).reshape(-1, 2)


def _properties(feature: Feature) -> dict[str, str]:
    """As text, in which a whole number has no fraction."""
    return {
        key: str(int(value) if isinstance(value, float) and value.is_integer() else value)
        for key, value in feature.properties.items()
        if value is not None
    }


def _pairs(feature: Feature) -> list[str]:
    """Its properties as --feature would name them, a name first."""
    pairs = [f"{key}={value}" for key, value in _properties(feature).items()]
    return sorted(pairs, key=lambda pair: not pair.lower().startswith("name="))


def _picked(features: list[Feature], wanted: str, source: Source) -> list[Feature]:
    key, _, value = map(_folded, wanted.rpartition("="))
    folded = [{_folded(name): _folded(text) for name, text in _properties(each).items()} for each in features]
    # A bare value is looked for in names first: "France" is also the sovereign of other features.
    found = [k for k, properties in enumerate(folded) if properties.get(key or "name") == value]
    if not (found or key):
        found = [k for k, properties in enumerate(folded) if value in properties.values()]
    if found:
        return [features[k] for k in found]
    known = [pair for feature in features[:_FEATURES_SEARCHED] for pair in _pairs(feature)]
    near = get_close_matches(wanted if key else f"name={wanted}", set(known), 3)
    raise source.error(f'has no feature "{wanted}". It has {listing(near or known or ["no properties"], 5)}.')


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().casefold()
