"""A survey from a vector file: its points, its lines as breaklines, and its triangles as faces."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from plotterd.errors import counted
from plotterd.heights import Ground, Survey
from plotterd.paths import Floats
from plotterd.readers import ground
from plotterd.readers.headings import names_depth, rank_of, role_of
from plotterd.readers.numerals import value_of
from plotterd.readers.source import Source, listing, quotable
from plotterd.readers.surveys.assembly import assembled, only_on
from plotterd.readers.surveys.faces import as_terrain
from plotterd.readers.vectors.features import LAYER, Feature, Features, Line

_CONTOUR_ATTRIBUTES = ("contour", "isoline", "isohypse", "isobath")
_ZERO_MARGIN = 0.1  # of a layer's relief: so near to its heights, 0 is one of them


def survey_from(features: Features, source: Source) -> Survey:
    members, known = with_heights(features, source)
    points = [position for feature in members for position in feature.points]
    lines = [line for feature in members for line in feature.lines]
    polygons = [rings for feature in members for rings in feature.polygons]
    if features.are_tracks:
        return assembled(known, _array(position for feature in members for position in feature.positions()))
    if not (polygons and all(map(_is_triangle, polygons))):
        lines += [ring for rings in polygons for ring in rings]
        return assembled(known, _array(points), [_array(line) for line in lines])

    triangles = _array(corner for rings in polygons for corner in rings[0][:3])
    survey = assembled(known, _array(points), [_array(line) for line in lines], triangles)
    assert survey.faces is not None
    on_faces = only_on(survey, survey.faces)
    if others := len(survey.z) - len(on_faces.z):
        source.report.warn(
            f"Used the faces of {source.name}, and left out {counted(others, 'point')} that none of them "
            "has for a corner. In a drawing, --data-layer picks what to read."
        )
    return as_terrain(on_faces, source)


def lines_from(features: Features, source: Source) -> Survey:
    """Only the lines and the polygons' rings, as breaklines."""
    linear = [
        replace(feature, points=[]) for feature in features.members if feature.lines or feature.polygons
    ]
    if not linear:
        return assembled(features.ground)
    members, known = with_heights(Features(linear, features.ground), source)
    lines = [line for feature in members for line in feature.lines]
    rings = [ring for feature in members for rings in feature.polygons for ring in rings]
    return assembled(known, lines=[_array(line) for line in lines + rings])


def with_heights(features: Features, source: Source) -> tuple[list[Feature], Ground]:
    """Heights are the attribute that --variable names; else z; else an attribute that is named like one."""
    members = [feature for feature in features.members if next(feature.positions(), None)]
    if not members and not features.lettered_heights:
        raise source.error("has no points or lines with heights. Polygons can be a --boundary.")
    asked = None if features.are_tracks else source.options.variable
    if asked is None and not all(map(_is_flat, members)):
        return (members if features.are_tracks else _without_flat(members, source)), features.ground

    attributes = _numeric_attributes(members)
    name = _height_attribute(attributes, asked, source)
    if name is not None:
        source.report.note(f'Heights are the attribute "{quotable(name)}".')
        heights = [_number(feature.properties.get(name)) for feature in members]
        known = replace(
            features.ground,
            z_unit=ground.height_unit(name) or features.ground.z_unit,
            positive_depths=names_depth(name) and bool(np.nanmedian(heights) > 0),
        )
        return [_at_height(feature, z) for feature, z in zip(members, heights, strict=True)], known
    if features.lettered_heights:
        source.report.warn(
            f"{source.name} is flat, so the decimal numbers written on it were taken as heights, each where "
            "its text stands. --data-layer picks the layers to read."
        )
        return [Feature({}, points=features.lettered_heights)], features.ground
    advice = f" Name one of {listing(attributes)} with --variable." if attributes else ""
    if any(feature.polygons for feature in members):
        advice += " Polygons can be a --boundary."
    raise source.error(f"has no heights: no z but 0, and no attribute that is named like a height.{advice}")


def _array(positions: Iterable[tuple[float, float, float]]) -> Floats:
    return np.array(list(positions), dtype=np.float64).reshape(-1, 3)


def _is_triangle(rings: list[Line]) -> bool:
    return len(rings) == 1 and len(rings[0]) == 4 and rings[0][0] == rings[0][-1]


def _is_flat(feature: Feature) -> bool:
    """Whether it has no z, or only the 0 that formats with a z write for none."""
    return all(z == 0 or math.isnan(z) for _, _, z in feature.positions())


def _without_flat(members: list[Feature], source: Source) -> list[Feature]:
    """Without frames, fences and the like, drawn at 0. They stay where their layer's heights reach 0."""

    def kind_of(feature: Feature) -> tuple[str, bool]:
        return str(feature.properties.get(LAYER, "")), bool(feature.points)

    heights: dict[tuple[str, bool], list[float]] = defaultdict(list)
    for feature in members:
        heights[kind_of(feature)].extend(z for _, _, z in feature.positions() if z != 0 and math.isfinite(z))
    reaches_zero = {kind: _reaches_zero(np.unique(values)) for kind, values in heights.items()}
    kept = []
    left_out = []
    for feature in members:
        is_at_zero = all(z == 0 for _, _, z in feature.positions())
        if is_at_zero and not reaches_zero[kind_of(feature)]:
            left_out.append(feature)
        else:
            kept.append(feature)
    if left_out:
        layers = sorted({kind_of(feature)[0] for feature in left_out} - {""})
        source.report.warn(
            f"Left out {counted(len(left_out), 'feature')} at height 0, as having no height"
            + (f", on the layers {listing(layers)}." if layers else ".")
        )
    return kept


def _reaches_zero(levels: Floats) -> bool:
    """Whether 0 is among these sorted heights, or the next step beyond them, as a shore is below contours."""
    if len(levels) < 2:
        return False
    margin = max(_ZERO_MARGIN * np.ptp(levels), 1.01 * float(np.median(np.diff(levels))))
    return bool(levels[0] - margin <= 0 <= levels[-1] + margin)


def _numeric_attributes(members: list[Feature]) -> list[str]:
    names: dict[str, None] = {}
    for feature in members:
        for name, value in feature.properties.items():
            if name not in names and name != LAYER and not math.isnan(_number(value)):
                names[name] = None
    return list(names)


def _height_attribute(names: list[str], asked: str | None, source: Source) -> str | None:
    if asked is not None:
        for name in names:
            if name.casefold() == asked.casefold():
                return name
        raise source.error(f'has no attribute "{asked}" with numbers. It has {listing(names) or "none"}.')
    likely = sorted(
        (name for name in names if role_of(name) == "z"), key=lambda name: rank_of(name, "z") or 0
    )
    likely += [name for name in names if name.lower() in _CONTOUR_ATTRIBUTES]
    if len(likely) > 1:
        source.report.warn(
            f"The heights could be any of the attributes {listing(likely)}. The first was used; choose "
            "another with --variable."
        )
    elif likely and rank_of(likely[0], "z") and not names_depth(likely[0]):  # a "level" may be anything
        source.report.warn(f'Took "{quotable(likely[0])}" for the heights. If it is not, give --variable.')
    return likely[0] if likely else None


def _number(value: object) -> float:
    """An attribute's value, which may be text; NaN if it is no number."""
    text = str(value)
    number = value_of(text, "." if "." in text else ",")
    return math.nan if number is None else number


def _at_height(feature: Feature, z: float) -> Feature:
    def level(line: Line) -> Line:
        return [(x, y, z) for x, y, _ in line]

    polygons = [[level(ring) for ring in rings] for rings in feature.polygons]
    return Feature(
        feature.properties, level(feature.points), [level(line) for line in feature.lines], polygons
    )
