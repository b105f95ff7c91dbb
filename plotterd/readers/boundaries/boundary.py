"""The region to draw in, from GeoJSON or from a table of vertices."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from plotterd.errors import Report
from plotterd.heights import Ground
from plotterd.paths import Floats
from plotterd.readers.boundaries import geojson, vertices
from plotterd.readers.ground import WGS84
from plotterd.readers.source import Source

if TYPE_CHECKING:
    from shapely import MultiPolygon, Polygon

_OTHER_GIS_SUFFIXES = (".shp", ".gpkg", ".kml", ".kmz", ".gml", ".gpx", ".dxf", ".zip")
_LONGEST_EDGE_DEGREES = 0.05  # longer edges are divided before projecting, which bends them


def read_boundary(
    path: Path, feature: str | None, report: Report, *, ground: Ground
) -> Polygon | MultiPolygon:
    """The region in the data's coordinates, with its vertices in the file's order.

    `feature` picks from GeoJSON, as "key=value" or a bare value. No other file is ever opened.
    """
    import shapely

    source = Source.open(path, report=report, untrusted=True)
    if source.suffix in _OTHER_GIS_SUFFIXES:
        raise source.error("is not read as a boundary. Convert it to GeoJSON, with QGIS or ogr2ogr.")
    if geojson.claims(source):
        parts, crs = geojson.read(source, feature)
    elif feature:
        raise source.error("is not GeoJSON, so it has no features to pick from. Leave out --feature.")
    else:
        with np.errstate(all="ignore"):  # absurd numbers are refused by range, after they have overflowed
            rings, crs = vertices.read(source)
        parts = _nested(rings, source)
    polygons = [_polygon(rings, source) for rings in parts]
    if crs and ground.crs not in (None, crs):
        polygons = [_projected(polygon, crs, ground, source) for polygon in polygons]
        report.note(f"The boundary was projected from {crs} into the data's coordinates.")
    region = polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)
    return region if region.is_valid else shapely.union_all(polygons)  # parts that touch or overlap


def _nested(rings: list[Floats], source: Source) -> list[list[Floats]]:
    """Each outer ring with its holes. A ring that lies inside an odd number of others is a hole."""
    import shapely

    areas = [_polygon([ring], source) for ring in rings]
    inner, outer = shapely.STRtree(areas).query(areas, "within")
    inner, outer = (side[shapely.area(areas)[inner] < shapely.area(areas)[outer]] for side in (inner, outer))
    depth = np.bincount(inner, minlength=len(rings))
    parts = {k: [ring] for k, ring in enumerate(rings) if depth[k] % 2 == 0}
    for hole, around in zip(inner, outer, strict=True):
        if around in parts and depth[hole] == depth[around] + 1:
            parts[around].append(rings[hole])
    return list(parts.values())


def _polygon(rings: list[Floats], source: Source) -> Polygon:
    import shapely

    for ring in rings:
        if not (np.abs(ring) < 1e15).all():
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
    import rasterio.warp
    import shapely

    def project(points: Floats) -> Floats:
        return np.column_stack(rasterio.warp.transform(crs, ground.crs, *points.T))

    if crs == WGS84 and not ground.geographic and np.abs(polygon.bounds).max() <= 360:
        polygon = polygon.segmentize(_LONGEST_EDGE_DEGREES)
    with suppress(Exception), rasterio.Env():  # GDAL's errors share no public base class
        if (projected := shapely.transform(polygon, project)).is_valid:
            return projected
    raise source.error(
        f"cannot be projected from {crs} into the data's coordinates. Check that it lies near the data, "
        "and pick one region with --feature."
    )
