"""What shapely's own functions leave to be done on its shapes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plotterd.paths import Floats, Paths, transform_points

if TYPE_CHECKING:
    from shapely import Geometry


def transformed_shape(shape: Geometry, matrix: Floats) -> Geometry:
    """Under an affine map, with the arithmetic of `Paths.transformed`, so that equal points stay equal."""
    import shapely

    return shapely.transform(shape, lambda points: transform_points(points, matrix))


def enclosed_by(edges: Floats) -> Geometry:
    """The area inside (n, 2, 2) edges in any order, which have it on their left and meet only at ends."""
    import shapely

    if not len(edges):
        return shapely.MultiPolygon()
    faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(edges)))
    rings = Paths.from_shapely(shapely.get_exterior_ring(shapely.orient_polygons(faces)))
    first_sides = zip(rings.starts.tolist(), rings.points[rings.offsets[:-1] + 1].tolist(), strict=True)
    given = set(map(tuple, edges.reshape(-1, 4).tolist()))
    return shapely.multipolygons(faces[[(*tail, *head) in given for tail, head in first_sides]])
