"""Scattered points with their mesh, their surface and their boundary, ready to contour."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from plotterd.contour.bisection import trace_patches
from plotterd.contour.smoothing import smoothed
from plotterd.contour.triangles import trace_mesh
from plotterd.errors import InputError
from plotterd.geometry.areas import Areas
from plotterd.geometry.clip import Clipper
from plotterd.options import changed_flags
from plotterd.paths import Box, Floats, Ints, Paths
from plotterd.surface.akima import Akima
from plotterd.surface.boundary import Boundary
from plotterd.surface.breaklines import NO_SEGMENTS, cut_into, joined, with_breaklines_kept
from plotterd.surface.locate import Locator
from plotterd.surface.mesh import Mesh, first_occurrences, mean_heights
from plotterd.surface.options import METHODS, SurveyOptions
from plotterd.surface.patches import Patches, near_extremes
from plotterd.surface.polyfit import PolyFit
from plotterd.surface.triangulate import build_mesh, point_numbers, require_area, ring_segments
from plotterd.surface.trim import without_bays, without_long_edges

if TYPE_CHECKING:
    from shapely import Geometry

EVERYWHERE = Box(-math.inf, -math.inf, math.inf, math.inf)

_EDGE_SAMPLES = 4000
_METHOD_OF_FLAG = {"degree": "poly", "neighbours": "akima", "slopes": "akima"}


@dataclass(frozen=True, eq=False)
class TriangulatedSurface:
    """Heights over a region. `triangulated_surface` makes one."""

    mesh: Mesh
    z: Floats  # at the mesh's points
    curved: Akima | PolyFit | None  # None where each triangle is flat
    smooth: bool  # curves are drawn through the contours of flat triangles
    cut_at: Boundary | None  # a boundary that is not built into the mesh
    extrapolates: bool  # the curved surface goes on beyond the mesh, as far as `cut_at`
    bay_triangles: int  # how many were left out, as spanning bays in the edge of the data
    breaklines: Ints  # pairs of the mesh's points; where there are triangles, these are their sides
    track_spacing: float | None  # if the points lie along tracks or sections: how far apart those are

    def contours(self, levels: Floats, tolerance: float, window: Box = EVERYWHERE) -> list[Paths]:
        """The lines of each of the ascending `levels`. They may stop anywhere outside the `window`."""
        mesh = self.traced_mesh
        wanted = mesh.reaching(window)
        if self.cut_at:
            wanted &= mesh.reaching(Box(*self.cut_at.region.bounds))
        if not wanted.any():
            return [Paths.empty() for _ in levels]
        if self._patches:
            lines = trace_patches(self._patches, wanted, levels, tolerance)
        else:
            mesh = mesh.subset(wanted)
            lines = trace_mesh(mesh, self.z, levels)
        if self.smooth:
            lines = smoothed(lines, mesh, tolerance, self.breaklines)
        return [self.clipped(paths) for paths in lines]

    @property
    def traced_mesh(self) -> Mesh:
        """The triangles that contours are traced in, with those added for extrapolating."""
        return self._patches.mesh if self._patches else self.mesh

    def clipped(self, paths: Paths) -> Paths:
        return self._clipper.inside(paths).paths if self._clipper else paths

    def heights_at(self, places: Floats) -> Floats:
        """NaN outside the mesh, unless the surface extrapolates."""
        if isinstance(self.curved, Akima) or (self.curved and self.extrapolates):
            return self.curved(*places.T)
        return self._mesh_heights(places)

    def sampled_heights(self, window: Box = EVERYWHERE) -> Floats:
        """Heights from all over what will be drawn: at the data points, near summits and along the limits."""
        used = self.mesh.used()
        places = self.mesh.points[used]
        z = self.curved(*places.T) if isinstance(self.curved, PolyFit) else self.z[used]
        if self._patches:
            between, heights = near_extremes(self._patches)
            places = np.concatenate([places, between])
            z = np.append(z, heights)
        if self.cut_at or window != EVERYWHERE:
            z = self._in_limits(places, z, window)
        return z[~np.isnan(z)]

    def covered_share(self) -> float:
        """How much of the boundary's region lies within the points' convex hull, or is extrapolated."""
        if self.extrapolates or not self.cut_at:
            return 1.0
        return float((self._hull() & self.cut_at.region).area / self.cut_at.region.area)

    def _in_limits(self, places: Floats, z: Floats, window: Box) -> Floats:
        """Those of the heights that lie inside the boundary and the window, and others along their edge."""
        import shapely

        region = self.cut_at.region if self.cut_at else shapely.box(*window)
        if window != EVERYWHERE:
            region &= shapely.box(*window)
        if not region.area:
            return np.empty(0)
        edge = shapely.get_coordinates(shapely.segmentize(region, region.length / _EDGE_SAMPLES))
        along_edge = self.heights_at(edge) if self.extrapolates else self._mesh_heights(edge)
        return np.append(z[shapely.intersects_xy(region, places)], along_edge)

    def _mesh_heights(self, places: Floats) -> Floats:
        """Of the polynomial, or else of flat triangles. NaN outside the mesh."""
        triangles, weights = self._locator.locate(places)
        if isinstance(self.curved, PolyFit):
            z = self.curved(*places.T)
        else:
            corners = self.z[self.mesh.triangles[triangles]]
            z = np.clip((corners * weights).sum(axis=1), corners.min(axis=1), corners.max(axis=1))
        return np.where(triangles < 0, np.nan, z)

    def _hull(self) -> Geometry:
        import shapely

        return shapely.multipoints(self.mesh.points[self.mesh.outline()[:, 0]]).convex_hull

    @cached_property
    def _locator(self) -> Locator:
        return Locator(self.mesh)

    @cached_property
    def _clipper(self) -> Clipper | None:
        return Clipper(Areas.from_shapely(self.cut_at.region)) if self.cut_at else None

    @cached_property
    def _patches(self) -> Patches | None:
        surface = self.curved
        if surface is None:
            return None
        if not (self.extrapolates and self.cut_at):
            return surface.patches() if isinstance(surface, Akima) else surface.patches(self.mesh)
        import shapely

        if isinstance(surface, PolyFit):
            return surface.patches(build_mesh(shapely.get_coordinates(self.cut_at.region.envelope)))
        reach = shapely.distance(self._hull(), shapely.points(self.cut_at.rings.points)).max()
        return surface.patches(reach)


class _Triangles(NamedTuple):
    """A mesh, and what its making settled. The fields are those of `TriangulatedSurface`."""

    mesh: Mesh
    z: Floats
    cut_at: Boundary | None
    extrapolates: bool
    breaklines: Ints
    bay_triangles: int = 0
    track_spacing: float | None = None


def triangulated_surface(
    points: Floats,
    z: Floats,
    method: str,
    options: SurveyOptions,
    boundary: Boundary | None = None,
    mesh: Mesh | None = None,
    breaklines: Ints = NO_SEGMENTS,
) -> TriangulatedSurface:
    """The surface of one of `METHODS`, on the points' own `mesh` if they have one.

    A boundary whose vertices are all data points is built into the mesh. Any other has no heights of its own,
    so the points on both sides of it are triangulated, and the contours are cut at it.
    `breaklines` are pairs of point numbers, and are built into either mesh.
    """
    _check_method(method, options, boundary)
    if len(breaklines) and method != "linear":
        raise breaklines_need_linear(method, "leave them out")
    if options.extrapolate and not boundary:
        boundary = _bounding_box(points)
    if mesh is None:
        made = _triangles(points, z, method, options, boundary, breaklines)
    elif len(breaklines):
        mesh, network = cut_into(mesh, z, breaklines)
        made = _Triangles(mesh, network.z, boundary, False, network.breaklines)
    else:
        made = _Triangles(mesh, z, boundary, options.extrapolate, breaklines)
    heights = made.mesh.heights(made.z)
    mesh = made.mesh.with_heights(heights)
    if options.max_edge is not None:
        mesh = without_long_edges(mesh, options.max_edge)

    curved: Akima | PolyFit | None = None
    if method == "poly":
        curved = PolyFit(points[:, 0], points[:, 1], z, options.degree)
    elif method == "akima":
        x, y = mesh.points.T
        curved = Akima(
            x, y, heights, options.neighbours, slopes=options.slopes, mesh=mesh, extrapolate=made.extrapolates
        )
    return TriangulatedSurface(
        mesh,
        heights,
        curved,
        options.smooth,
        made.cut_at,
        made.extrapolates,
        made.bay_triangles,
        made.breaklines,
        made.track_spacing,
    )


def breaklines_need_linear(method: str, way_out: str) -> InputError:
    return InputError(
        f"--method {method} makes one smooth surface, which would round off the breaklines. "
        f"Use --method linear, with or without --smooth, or {way_out}."
    )


def _triangles(
    points: Floats,
    z: Floats,
    method: str,
    options: SurveyOptions,
    boundary: Boundary | None,
    breaklines: Ints,
) -> _Triangles:
    extrapolates = options.extrapolate
    if boundary and not extrapolates and (point_numbers(points, boundary.corners.points) >= 0).all():
        if not (method == "akima" and boundary.is_curved):
            points, z = _with_curves(points, z, boundary)
            mesh, z, breaklines = _new_mesh(points, z, options.rule, boundary, breaklines)
            return _Triangles(mesh, z, None, False, breaklines)
        extrapolates = options.max_edge is None  # the quintics reach out from the hull to the curves
    mesh, z, breaklines = _new_mesh(points, z, options.rule, None, breaklines)
    if boundary or options.whole_hull or options.keep_strays or options.max_edge:
        return _Triangles(mesh, z, boundary, extrapolates, breaklines)
    trimmed, track_spacing = without_bays(mesh)
    if len(breaklines):
        trimmed = with_breaklines_kept(mesh, trimmed, breaklines)
    bay_triangles = len(mesh.triangles) - len(trimmed.triangles)
    return _Triangles(trimmed, z, None, False, breaklines, bay_triangles, track_spacing)


def _new_mesh(
    points: Floats, z: Floats, rule: str, boundary: Boundary | None, breaklines: Ints
) -> tuple[Mesh, Floats, Ints]:
    """With the heights and the breaklines, which gain a point wherever they cross."""
    if not len(breaklines):
        return build_mesh(points, rule, boundary), z, breaklines
    network = joined(points, z, breaklines, ring_segments(points, boundary) if boundary else NO_SEGMENTS)
    return build_mesh(network.points, rule, boundary, network.edges), network.z, network.breaklines


def _with_curves(points: Floats, z: Floats, boundary: Boundary) -> tuple[Floats, Floats]:
    """With points added along the boundary's curves, whose heights change evenly from vertex to vertex."""
    if not boundary.is_curved:
        return points, z
    at_corners = mean_heights(z, first_occurrences(points))[point_numbers(points, boundary.corners.points)]
    new = point_numbers(points, boundary.rings.points) < 0
    new_heights = boundary.spread(at_corners)[new]
    return np.concatenate([points, boundary.rings.points[new]]), np.append(z, new_heights)


def _bounding_box(points: Floats) -> Boundary:
    import shapely

    require_area(points)
    return Boundary(shapely.box(*Box.around(points)))


def _check_method(method: str, options: SurveyOptions, boundary: Boundary | None) -> None:
    if method not in METHODS:
        raise InputError(f'"{method}" is not a method for scattered points. Use {", ".join(METHODS)}.')
    if options.extrapolate and method == "linear":
        raise InputError("--extrapolate needs --method akima or --method poly.")
    if options.smooth and method != "linear":
        raise InputError(f"--smooth is for --method linear; {method} contours are smooth already.")
    for flag, owner in _METHOD_OF_FLAG.items():
        if method != owner and flag in changed_flags(options):
            raise InputError(f"--{flag} is for --method {owner}. Give that too, or leave it out.")
    if (options.curved or options.undrawn) and not boundary:
        raise InputError("--curved and --undrawn need a boundary. Give --boundary or --boundary-points.")
