"""Contours of scattered points, for Python callers."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from plotterd.contour.levels import level_values
from plotterd.contour.scattered import triangulated_surface
from plotterd.errors import InputError
from plotterd.geometry.plane import span
from plotterd.keywords import faults_in_keywords
from plotterd.paths import Paths
from plotterd.surface.boundary import Boundary
from plotterd.surface.breaklines import NO_SEGMENTS, with_line_heights
from plotterd.surface.given_lines import GivenLines, with_given_lines
from plotterd.surface.mesh import Mesh, first_occurrences, known_points
from plotterd.surface.options import MethodKeyword, SurveyOptions, degree_pair

if TYPE_CHECKING:
    import shapely

DEFAULT_TOLERANCE = 5e-5  # of the longer side of the data: 0.02 mm on an A3 sheet


@faults_in_keywords(SurveyOptions, MethodKeyword)
def contour_points(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    levels: ArrayLike,
    *,
    method: str = "linear",
    boundary: shapely.Polygon | shapely.MultiPolygon | None = None,
    breaklines: GivenLines | None = None,
    tolerance: float | None = None,
    triangulation: str = "delaunay",
    mesh: Mesh | ArrayLike | None = None,
    max_edge: float | None = None,
    smooth: bool = False,
    curved: str = "",
    slopes: str = "products",
    neighbours: int = 4,
    degree: tuple[int, int] | int = (2, 2),
    extrapolate: bool = False,
) -> dict[float, Paths]:
    """The contours of scattered points at each level, in ascending order, with higher ground on the left.

    `method` is "linear", "akima" or "poly", and curves are followed to within `tolerance`, in x, y units.
    `boundary` is a shapely polygon or multipolygon. `mesh` is a `Mesh` of the same points, as `triangulate`
    makes, or rows of three point numbers. `breaklines` are shapely lines, or arrays of x, y, z rows, that no
    triangle may cross. The other keywords are the command line's options.

    Points without a height are left out, and heights at one position are averaged.
    """
    values = level_values(levels)
    if tolerance is not None and not 0 < tolerance < math.inf:
        raise InputError(f"tolerance must be a number greater than 0, not {tolerance}.")
    options = SurveyOptions(
        triangulation=triangulation,
        max_edge=max_edge,
        whole_hull=True,
        smooth=smooth,
        curved=curved,
        slopes=slopes,
        neighbours=neighbours,
        degree=degree_pair(degree),
        extrapolate=extrapolate,
    )
    if mesh is None:
        points, heights = known_points(x, y, z)
    else:
        mesh = mesh if isinstance(mesh, Mesh) else Mesh.from_triangles(x, y, mesh)
        mesh.require_points(x, y)
        points = mesh.points
        heights = mesh.heights(z)
    segments = NO_SEGMENTS
    if breaklines is not None:
        points, heights, segments = with_given_lines(points, heights, breaklines)
    if len(segments):
        heights = with_line_heights(points, heights, segments)
        mesh = replace(mesh, points=points, first=first_occurrences(points)) if mesh else None
    limits = None if boundary is None else Boundary(boundary, curved)
    surface = triangulated_surface(points, heights, method, options, limits, mesh, segments)
    lines = surface.contours(values, tolerance or DEFAULT_TOLERANCE * span(points))
    return dict(zip(values.tolist(), lines, strict=True))
