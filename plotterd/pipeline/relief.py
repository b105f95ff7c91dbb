"""Scattered points, their mesh, their surface and their boundary, put together and ready to contour."""

from functools import cached_property
from typing import Any

import numpy as np

from plotterd.contour.bisection import trace_patches
from plotterd.contour.smoothing import smoothed
from plotterd.contour.triangles import trace_mesh
from plotterd.errors import InputError
from plotterd.geometry.areas import Areas
from plotterd.geometry.clip import Clipper
from plotterd.paths import Box, Floats, Paths
from plotterd.surface.akima import Akima
from plotterd.surface.boundary import Boundary
from plotterd.surface.locate import Locator
from plotterd.surface.mesh import Mesh, first_occurrences, mean_heights
from plotterd.surface.options import METHODS, SurveyOptions
from plotterd.surface.patches import Patches, near_extremes
from plotterd.surface.polyfit import PolyFit
from plotterd.surface.triangulate import build_mesh, point_numbers, require_area
from plotterd.surface.trim import without_bays, without_long_edges

EDGE_SAMPLES = 4000
EVERYWHERE = Box(-np.inf, -np.inf, np.inf, np.inf)


class Relief:
    """Heights over a region.

    A boundary whose vertices are all data points is built into the mesh. Any other has no heights of its own,
    so the points on both sides of it are triangulated, and the contours are cut at it.
    """

    def __init__(
        self,
        points: Floats,
        z: Floats,
        method: str,
        options: SurveyOptions,
        boundary: Boundary | None = None,
        mesh: Mesh | None = None,
    ) -> None:
        _check_method(method, options, boundary)
        self._smooth, self._beyond = options.smooth, options.extrapolate
        self._limits = boundary or (_bounding_box(points) if options.extrapolate else None)
        self.surface: Akima | PolyFit | None = None
        self.bay_triangles = 0
        if mesh is None:
            mesh, heights = self._triangulated(points, z, method, options)
        else:
            heights = z
        self.z = mesh.heights(heights)
        self.mesh = mesh.with_heights(self.z)
        if options.max_edge is not None:
            self.mesh = without_long_edges(self.mesh, options.max_edge)
        if method == "poly":
            self.surface = PolyFit(points[:, 0], points[:, 1], z, options.degree)
        if method == "akima":
            x, y = self.mesh.points.T
            self.surface = Akima(
                x,
                y,
                self.z,
                options.neighbours,
                slopes=options.slopes,
                mesh=self.mesh,
                extrapolate=self._beyond,
            )

    def contours(self, levels: Floats, tolerance: float, window: Box = EVERYWHERE) -> list[Paths]:
        """The lines of each of the ascending `levels`. They may stop anywhere outside the `window`."""
        mesh = self._patches.mesh if self._patches else self.mesh
        wanted = mesh.reaching(window)
        if self._limits:
            wanted &= mesh.reaching(self._limits.region.bounds)
        if not wanted.any():
            return [Paths.empty() for _ in levels]
        if self._patches:
            lines = trace_patches(self._patches, wanted, levels, tolerance)
        else:
            mesh = mesh.subset(wanted)
            lines = trace_mesh(mesh, self.z, levels)
        if self._smooth:
            lines = smoothed(lines, mesh, tolerance)
        return [self.clipped(paths) for paths in lines]

    def clipped(self, paths: Paths) -> Paths:
        return self._clipper.inside(paths).paths if self._clipper else paths

    def sampled_heights(self, window: Box = EVERYWHERE) -> Floats:
        """Heights from all over what will be drawn: at the data points, near summits and along the limits."""
        used = self.mesh.used()
        places, z = self.mesh.points[used], self.z[used]
        if isinstance(self.surface, PolyFit):
            z = self.surface(*places.T)
        if self._patches:
            between, heights = near_extremes(self._patches)
            places, z = np.concatenate([places, between]), np.append(z, heights)
        if self._limits or window != EVERYWHERE:
            import shapely

            region = self._limits.region if self._limits else shapely.box(*window)
            region = region if window == EVERYWHERE else region & shapely.box(*window)
            if not region.area:
                return np.empty(0)
            edge = shapely.get_coordinates(shapely.segmentize(region, region.length / EDGE_SAMPLES))
            z = np.append(z[shapely.intersects_xy(region, places)], self._heights_at(edge))
        return z[~np.isnan(z)]

    def covered_share(self) -> float:
        """How much of the boundary's region lies within the points' convex hull, or is extrapolated."""
        if self._beyond or not self._limits:
            return 1.0
        return float((self._hull() & self._limits.region).area / self._limits.region.area)

    def _hull(self) -> Any:
        import shapely

        return shapely.multipoints(self.mesh.points[self.mesh.outline()[:, 0]]).convex_hull

    @cached_property
    def _clipper(self) -> Clipper | None:
        return Clipper(Areas.from_shapely(self._limits.region)) if self._limits else None

    def _triangulated(
        self, points: Floats, z: Floats, method: str, options: SurveyOptions
    ) -> tuple[Mesh, Floats]:
        """The mesh, and a height for each of its points."""
        limits = self._limits
        if limits and not self._beyond and (point_numbers(points, limits.corners.points) >= 0).all():
            if not (method == "akima" and limits.is_curved):
                self._limits = None
                points, z = _with_curves(points, z, limits)
                return build_mesh(points, options.triangulation, limits), z
            self._beyond = options.max_edge is None  # the quintics reach out from the hull to the curves
        mesh = build_mesh(points, options.triangulation)
        if limits or options.whole_hull or options.keep_strays or options.max_edge:
            return mesh, z
        trimmed = without_bays(mesh)
        self.bay_triangles = len(mesh.triangles) - len(trimmed.triangles)
        return trimmed, z

    def _heights_at(self, places: Floats) -> Floats:
        if self._beyond and self.surface:
            return self.surface(*places.T)
        triangles, weights = Locator(self.mesh).locate(places)
        corners = self.z[self.mesh.triangles[triangles]]
        z = np.clip((corners * weights).sum(axis=1), corners.min(axis=1), corners.max(axis=1))
        if isinstance(self.surface, PolyFit):
            z = self.surface(*places.T)
        return np.where(triangles < 0, np.nan, z)

    @cached_property
    def _patches(self) -> Patches | None:
        if not (surface := self.surface):
            return None
        if not (self._beyond and self._limits):
            return surface.patches() if isinstance(surface, Akima) else surface.patches(self.mesh)
        import shapely

        if isinstance(surface, PolyFit):
            return surface.patches(build_mesh(shapely.get_coordinates(self._limits.region.envelope)))
        return surface.patches(
            shapely.distance(self._hull(), shapely.points(self._limits.rings.points)).max()
        )


def _with_curves(points: Floats, z: Floats, boundary: Boundary) -> tuple[Floats, Floats]:
    """With points added along the boundary's curves, whose heights change evenly from vertex to vertex."""
    if not boundary.is_curved:
        return points, z
    at_corners = mean_heights(z, first_occurrences(points))[point_numbers(points, boundary.corners.points)]
    new = point_numbers(points, boundary.rings.points) < 0
    return np.concatenate([points, boundary.rings.points[new]]), np.append(
        z, boundary.spread(at_corners)[new]
    )


def _bounding_box(points: Floats) -> Boundary:
    import shapely

    require_area(points)
    return Boundary(shapely.box(*points.min(axis=0), *points.max(axis=0)))


def _check_method(method: str, options: SurveyOptions, boundary: Boundary | None) -> None:
    if method not in METHODS:
        raise InputError(f'"{method}" is not a method for scattered points. Use {", ".join(METHODS)}.')
    if options.extrapolate and method == "linear":
        raise InputError("--extrapolate needs --method akima or --method poly.")
    if options.smooth and method != "linear":
        raise InputError(f"--smooth is for --method linear; {method} contours are smooth already.")
    for flag, owner in (("degree", "poly"), ("neighbours", "akima"), ("slopes", "akima")):
        if method != owner and getattr(options, flag) != getattr(SurveyOptions, flag):
            raise InputError(f"--{flag} is for --method {owner}. Give that too, or leave it out.")
    if (options.curved or options.undrawn) and not boundary:
        raise InputError("--curved and --undrawn need a boundary. Give --boundary or --boundary-points.")
