"""From points to a mesh: constrained Delaunay, which the other two rules then rearrange."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from plotterd.errors import InputError
from plotterd.geometry.plane import cross, dot, norm, resolution
from plotterd.keywords import faults_in_keywords
from plotterd.paths import Bools, Floats, Ints
from plotterd.surface.boundary import Boundary, Region
from plotterd.surface.mesh import Mesh, as_points, first_occurrences
from plotterd.surface.options import SurveyOptions
from plotterd.surface.segments import through_points
from plotterd.surface.trim import without_flat_slivers

MAX_POINTS = {"delaunay": 20_000_000, "greedy": 100_000, "front": 100_000}
FRAME = 3  # the library surrounds the points with a triangle, whose corners it numbers first
NO_POINT = -1
LEAST_POINTS_TO_SORT = 50_000


@faults_in_keywords(SurveyOptions)
def triangulate(
    x: ArrayLike, y: ArrayLike, triangulation: str = "delaunay", *, boundary: "Region | None" = None
) -> Mesh:
    """Join points by the rule "delaunay", "greedy" or "front".

    The mesh fills the points' convex hull, or else `boundary`: a shapely polygon or multipolygon, each of
    whose vertices is one of the points.
    """
    rule = SurveyOptions(triangulation=triangulation).rule
    points = as_points(x, y)
    edge = None if boundary is None else Boundary(boundary)
    if edge and (point_numbers(points, edge.corners.points) == NO_POINT).any():
        raise InputError("Each vertex of a mesh's boundary must be one of the points.")
    return build_mesh(points, rule, edge)


def build_mesh(
    points: Floats, rule: str = "delaunay", boundary: Boundary | None = None, edges: Ints | None = None
) -> Mesh:
    """As `triangulate`. Every point of the boundary's rings must be among `points`.

    `edges` are pairs of point numbers that the mesh must join, the boundary's among them. They meet only at
    their ends.
    """
    if len(points) > MAX_POINTS[rule]:
        advice = "Thin them out first." if rule == "delaunay" else "Use --triangulation delaunay."
        raise InputError(
            f"The {rule} triangulation takes up to {MAX_POINTS[rule]:,} points, not {len(points):,}. {advice}"
        )
    first = first_occurrences(points)
    sites = _in_strips(points, np.flatnonzero(first == np.arange(len(points))))
    distinct = points.take(sites, axis=0)
    require_area(distinct)
    if edges is None and boundary:
        edges = through_points(points, ring_segments(points, boundary), sites, resolution(distinct))
    walls = None
    if edges is not None and len(edges):
        site_numbers = np.zeros(len(points), np.int64)
        site_numbers[sites] = np.arange(len(sites))
        walls = site_numbers[first[edges]]
    framed = _framed_delaunay(distinct, walls)
    inside = _inside(framed, boundary)
    if rule != "delaunay":
        from plotterd.surface.rules import rearranged

        fixed = np.empty((0, 2), np.int64) if walls is None else FRAME + walls
        framed = rearranged(framed, inside, rule, np.append(np.full(FRAME, NO_POINT), sites), fixed)
    mesh = framed.subset(inside)
    numbers = np.append(np.zeros(FRAME), sites).astype(np.int32)
    mesh = replace(mesh, points=points, triangles=numbers[mesh.triangles], first=first)
    return mesh if boundary else without_flat_slivers(mesh)


def require_area(points: Floats) -> None:
    """Refuse points that are too few or too nearly in line to make a triangle."""
    if len(points) < 3:
        raise InputError(f"Contours need at least 3 points at different positions; there are {len(points)}.")
    offsets = points - points[0]
    farthest = offsets[dot(offsets, offsets).argmax()]
    if np.abs(cross(offsets, farthest)).max() <= resolution(points) * norm(farthest):
        raise InputError(
            f"All {len(points):,} points lie on one straight line (they are collinear), so they cover no "
            "area. Check which columns are x and y (--columns)."
        )


def point_numbers(points: Floats, wanted: Floats) -> Ints:
    """The number of the first point at each wanted position, or `NO_POINT`."""
    likely = np.flatnonzero(np.isin(points[:, 0], wanted[:, 0]))
    found = first_occurrences(np.concatenate([points[likely], wanted]))[len(likely) :]
    return np.append(likely, NO_POINT)[np.minimum(found, len(likely))]


def _in_strips(points: Floats, sites: Ints) -> Ints:
    """Points that are close on the ground are put close in memory, which speeds the triangulation."""
    if len(sites) < LEAST_POINTS_TO_SORT:
        return sites
    x, y = (np.interp(axis, [axis.min(), axis.max()], [0, 1]) for axis in points.take(sites, axis=0).T)
    strips = np.floor(y * np.sqrt(len(sites)) / 4)
    return sites[np.argsort(strips * 2 + x)]


def _framed_delaunay(points: Floats, walls: Ints | None) -> Mesh:
    """The Delaunay mesh of the points and the frame, in which each of the `walls` is an edge."""
    import pythoncdt as cdt

    builder = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
    )
    builder.insert_vertices(points)  # type: ignore[call-overload]  # its stubs know no arrays
    if walls is not None:
        try:
            builder.insert_edges(np.ascontiguousarray(walls, np.uint32))  # type: ignore[call-overload]
        except RuntimeError:
            raise InputError(
                "A boundary or a breakline touches itself between two vertices. Part it there."
            ) from None
    table = builder.triangles_array(copy=False)
    vertices = builder.vertices_array().view(np.float64).reshape(-1, 2)
    triangles, neighbours = (table[field].astype(np.int32) for field in ("vertices", "neighbors"))
    return Mesh(vertices, triangles, neighbours, np.arange(len(vertices)))


def _inside(framed: Mesh, boundary: Boundary | None) -> Bools:
    """Which triangles have no corner on the frame, and lie within the boundary."""
    a, b, c = framed.triangles.T
    inside = (a >= FRAME) & (b >= FRAME) & (c >= FRAME)
    if boundary:
        import shapely

        centres = (framed.points[a] + framed.points[b] + framed.points[c]) / 3
        shapely.prepare(boundary.region)
        inside &= shapely.contains_xy(boundary.region, centres)
    return inside


def ring_segments(points: Floats, boundary: Boundary) -> Ints:
    """The boundary as pairs of point numbers. Every point of its rings must be among `points`."""
    rings = boundary.rings
    numbers = point_numbers(points, rings.points)
    return np.column_stack(
        [np.delete(numbers, rings.offsets[1:] - 1), np.delete(numbers, rings.offsets[:-1])]
    )
