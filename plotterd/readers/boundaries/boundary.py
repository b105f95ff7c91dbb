"""The region to draw in, from a vector file or from a table of vertices."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from plotterd.errors import InputError, Report
from plotterd.heights import Ground
from plotterd.paths import Floats
from plotterd.readers.archives.members import single_source
from plotterd.readers.boundaries import features, vertices
from plotterd.readers.projections.longitudes import the_short_way
from plotterd.readers.projections.points import WGS84
from plotterd.readers.projections.regions import projected_region
from plotterd.readers.projections.systems import system_named
from plotterd.readers.source import Source, quotable
from plotterd.readers.surveys.checks import MAX_COORDINATE
from plotterd.readers.vectors.formats import vector_format
from plotterd.readers.vectors.nesting import nested

if TYPE_CHECKING:
    from shapely import MultiPolygon, Polygon

_OTHER_GIS_SUFFIXES = (".gpkg", ".kml", ".kmz", ".gml", ".dwg")


def read_boundary(
    path: Path, feature: str | None, report: Report, *, ground: Ground, untrusted: bool = True
) -> Polygon | MultiPolygon:
    """The region in the data's coordinates, with its vertices in the file's order.

    `feature` picks from a vector file, as "key=value" or a bare value. An `untrusted` file cannot lead to any
    other, such as a Shapefile's .dbf and .prj.
    """
    import shapely

    source = single_source(path, report, untrusted)
    with np.errstate(all="ignore"):  # absurd numbers are refused by range, after they have overflowed
        parts, crs = _parts(source, feature)
    if crs == WGS84 or (system_named(crs).is_plain_degrees if crs else ground.geographic):
        parts = [_across_antimeridian(rings, source) for rings in parts]
    polygons = [_polygon(rings, source) for rings in parts]
    is_plane = max(np.abs(polygon.bounds).max() for polygon in polygons) > 360
    if ground.geographic and ground.crs is None and is_plane:
        ground = replace(ground, crs=WGS84)
    if crs and ground.crs not in (None, crs):
        polygons = [_projected(polygon, crs, ground, source) for polygon in polygons]
        report.note(f"The boundary was projected from {quotable(crs)} into the data's coordinates.")
    region = polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)
    return region if region.is_valid else shapely.union_all(polygons)  # parts that touch or overlap


def _parts(source: Source, feature: str | None) -> tuple[list[list[Floats]], str | None]:
    """Each outer ring with its holes, and their coordinate system if it can be told."""
    if reader := vector_format(source):
        content = reader.read(source)
        return features.polygons_of(content.members, feature, source), content.ground.crs
    if source.suffix in _OTHER_GIS_SUFFIXES:
        raise source.error("is not read as a boundary. Convert it to GeoJSON, with QGIS or ogr2ogr.")
    if feature:
        raise source.error("is a table, so it has no features to pick from. Leave out --feature.")
    rings, crs = vertices.read(source)
    areas = [_polygon([ring], source) for ring in rings]
    return [[rings[k] for k in numbers] for numbers in nested(areas)], crs


def _across_antimeridian(rings: list[Floats], source: Source) -> list[Floats]:
    """An outer ring and its holes, with longitudes that run on where they jump from 180 to -180."""
    outer = the_short_way(rings[0]) if len(rings[0]) else rings[0]
    if outer is rings[0]:
        return rings
    source.report.note(
        "The boundary was taken to cross the antimeridian. To go the long way round, give it more vertices."
    )
    middle = outer[:, 0].mean()
    return [outer, *(hole + np.outer(np.round((middle - hole[:, 0]) / 360), (360, 0)) for hole in rings[1:])]


def _polygon(rings: list[Floats], source: Source) -> Polygon:
    import shapely

    for ring in rings:
        if not (np.abs(ring) < MAX_COORDINATE).all():
            raise source.error(
                "a vertex of the boundary lacks a coordinate, or has an absurd one. Correct it."
            )
        if len(np.unique(ring, axis=0)) < 3:
            raise source.error("a boundary needs at least three different vertices.")
    polygon = shapely.Polygon(rings[0], rings[1:])
    if polygon.convex_hull.area == 0:
        raise source.error("the boundary's vertices lie on one line, so it encloses nothing.")
    if not polygon.is_valid:
        reason, _, place = shapely.is_valid_reason(polygon).rstrip("]").partition("[")
        problem = (
            "crosses itself" if "intersection" in reason else f"is not a valid region ({reason.lower()})"
        )
        raise source.error(
            f"the boundary {problem} at {place.replace(' ', ', ')}. List its vertices in their order."
        )
    return polygon


def _projected(polygon: Polygon, crs: str, ground: Ground, source: Source) -> Polygon:
    assert ground.crs is not None
    with suppress(InputError):
        return projected_region(polygon, crs, ground.crs)
    raise source.error(
        f"cannot be projected from {quotable(crs)} into the data's coordinates. Check that it lies near "
        "the data, and pick one region with --feature."
    )
