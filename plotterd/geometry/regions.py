"""Areas as shapely's valid polygons, one region for each area, and back."""

from typing import TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray

from plotterd.geometry.areas import Areas
from plotterd.geometry.clip import Clipper
from plotterd.paths import Bools, Floats, Paths

Regions: TypeAlias = NDArray[np.object_]  # of Polygons and MultiPolygons, which may be empty

_LEAST_RING = 4  # points, in one that encloses anything
_RECTANGLE_POINTS = 5
_ROUNDING = 1e-12


def regions_of(areas: Areas) -> Regions:
    """What each area encloses by its fill rule, however its rings cross."""
    regions = np.full(len(areas), shapely.Polygon(), dtype=object)
    encloses = areas.rings.counts >= _LEAST_RING
    counts = np.bincount(areas.owners[encloses], minlength=len(areas))
    areas = Areas(areas.rings.take(encloses), np.concatenate(([0], np.cumsum(counts))), areas.evenodd)
    regions[counts == 1] = areas.take(counts == 1).to_shapely_polygons()
    tangled = np.flatnonzero((counts > 1) | ~shapely.is_valid(regions))
    if len(tangled):
        regions[tangled] = _untangled(areas.take(tangled))
    return regions


def areas_of(regions: Regions) -> Areas:
    """An area for each region. Any lines and points in one are passed over."""
    parts, owners = shapely.get_parts(regions, return_index=True)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        owners = owners[inner]
    rings, polygons = shapely.get_rings(parts, return_index=True)
    sizes = shapely.get_num_coordinates(rings)
    counts = np.bincount(owners[polygons[sizes > 0]], minlength=len(regions))
    return Areas.from_rings(Paths.from_counts(shapely.get_coordinates(rings), sizes), counts)


def intersections(regions: Regions, others: Regions) -> tuple[Regions, Bools]:
    """Each region's part within its other, and whether that is less than the whole."""
    shapely.prepare(others)
    is_cut = ~shapely.covers(others, regions) & ~shapely.is_empty(regions)
    meets = is_cut & shapely.intersects(others, regions)
    parts = np.where(is_cut, shapely.Polygon(), regions)
    parts[meets] = [polygons_in(part) for part in shapely.intersection(regions[meets], others[meets])]
    return parts, is_cut


def cover_boxes(regions: Regions, boxes: Floats) -> Bools:
    """Whether each region is sure to hold its box, which is a row of left, bottom, right and top.

    It is a quick test, and says no for all but upright rectangles.
    """
    bounds = shapely.bounds(regions)
    sides = bounds[:, 2:] - bounds[:, :2]
    is_small = shapely.get_num_coordinates(regions) <= _RECTANGLE_POINTS
    is_rectangle = is_small.copy()
    is_rectangle[is_small] = shapely.area(regions[is_small]) >= (1 - _ROUNDING) * sides[is_small].prod(axis=1)
    holds = (bounds[:, :2] <= boxes[:, :2]).all(axis=1) & (boxes[:, 2:] <= bounds[:, 2:]).all(axis=1)
    return np.asarray(is_rectangle & holds)


def polygons_in(geometry: shapely.Geometry) -> shapely.Geometry:
    """Without the lines and points that are left where regions only touch."""
    if isinstance(geometry, shapely.Polygon | shapely.MultiPolygon):
        return geometry
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon([part for part in parts if isinstance(part, shapely.Polygon)])


def _untangled(areas: Areas) -> Regions:
    """An area's rings cut the plane into faces, and the clipper finds which of them are filled."""
    outlines = shapely.multilinestrings(areas.rings.to_shapely_array(), indices=areas.owners)
    networks = shapely.union_all(outlines[:, None], axis=1)
    faces, owners = shapely.get_parts(shapely.polygonize(networks[:, None], axis=1), return_index=True)
    probes = Paths(shapely.get_coordinates(shapely.point_on_surface(faces)), np.arange(len(faces) + 1))
    filled = Clipper(areas).inside(probes, first=owners, stop=owners + 1).sources
    regions = np.full(len(areas), shapely.MultiPolygon(), dtype=object)
    if len(filled):
        shapely.multipolygons(faces[filled], indices=owners[filled], out=regions)
    for area in np.flatnonzero(~shapely.is_valid(regions)):  # where filled faces share an edge
        regions[area] = shapely.union_all(shapely.get_parts(regions[area]))
    return regions
