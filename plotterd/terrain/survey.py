"""Scattered points as terrain: screened, triangulated, and contoured on paper."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from plotterd.contour.levels import HeightRange
from plotterd.contour.options import LevelOptions
from plotterd.contour.scattered import (
    EVERYWHERE,
    TriangulatedSurface,
    breaklines_need_linear,
    triangulated_surface,
)
from plotterd.errors import Report
from plotterd.geometry.areas import Areas
from plotterd.geometry.clip import clip
from plotterd.geometry.plane import cross, norm
from plotterd.geometry.shapes import enclosed_by, transformed_shape
from plotterd.heights import Survey
from plotterd.paths import Box, Floats, Ints, Paths, affine, transform_points
from plotterd.readers.projections.distortion import degree_lengths_m
from plotterd.sheet.placement import Placement
from plotterd.sheet.stretch import axes_differ, spans_of
from plotterd.surface.boundary import Boundary
from plotterd.surface.breaklines import NO_SEGMENTS
from plotterd.surface.far_apart import far_apart_patches
from plotterd.surface.mesh import Mesh
from plotterd.surface.options import SurveyOptions
from plotterd.surface.polyfit import PolyFit
from plotterd.surface.screening import obeying_breaklines, report_repeats, with_twins_joined, without_strays
from plotterd.terrain.crowding import Slopes, with_room
from plotterd.terrain.relief import require_relief
from plotterd.terrain.survey_generalizing import generalized_heights
from plotterd.terrain.survey_remarks import (
    credible_range,
    holds_no_data,
    polynomial_in_data_units,
    report_surface,
)
from plotterd.terrain.terrain import Detail, HeightSource, Samples, Terrain, levels_for

if TYPE_CHECKING:
    from shapely import Geometry

_POINT_MARGIN = 0.01  # of the map's size, so that the frame cuts no point's mark
_MOST_TRIANGLES_JUDGED = 50_000


@dataclass(frozen=True, eq=False)
class MeshSpace:
    """A survey in the plane where it is triangulated: the data's, with every x multiplied by `x_factor`.

    That gives a step east the same length as a step north or, where x and y are different quantities, gives
    both the same range, as Johnson and Silva do.
    """

    x_factor: float
    points: Floats
    boundary: Boundary | None
    window: Box
    surface: TriangulatedSurface

    def mm_per_unit(self, to_paper: Floats) -> tuple[float, float]:
        """Along x and along y."""
        along_x, along_y = np.hypot(*to_paper[:2, :2]).tolist()
        return along_x / self.x_factor, along_y

    def slopes(self, to_paper: Floats) -> Slopes:
        """Of the triangles in the window, or of an even sample of them, taken as flat."""
        mesh = self.surface.mesh
        triangles = mesh.triangles[mesh.reaching(self.window)]
        triangles = triangles[:: len(triangles) // _MOST_TRIANGLES_JUDGED + 1]
        corners = mesh.points[triangles] * self.mm_per_unit(to_paper)
        z = self.surface.z[triangles]
        if isinstance(fit := self.surface.curved, PolyFit):
            z = fit(*np.moveaxis(mesh.points[triangles], -1, 0))
        sides = corners[:, 1:] - corners[:, :1]
        rises = z[:, 1:] - z[:, :1]
        areas = np.abs(cross(sides[:, 0], sides[:, 1]))
        steepness = norm(rises[:, :1] * sides[:, 1] - rises[:, 1:] * sides[:, 0])  # the slope times the area
        return Slopes(steepness[areas > 0] / areas[areas > 0], areas[areas > 0])


@dataclass(frozen=True, eq=False)
class SurveyTerrain(Terrain):
    space: MeshSpace

    def heights_in_data(self, places: Floats) -> Floats:
        places = places * (self.space.x_factor, 1.0)
        z = self.space.surface.heights_at(places)
        return np.where(self.space.boundary.holds(places), z, np.nan) if self.space.boundary else z

    def boundary(self) -> Paths:
        boundary = self.space.boundary
        return boundary.drawn().transformed(self._to_paper) if boundary else Paths.empty()

    def outline(self) -> Paths:
        import shapely

        if self.space.boundary or self.space.surface.extrapolates:
            return Paths.empty()
        mesh = self.space.surface.mesh
        rings = shapely.line_merge(shapely.multilinestrings(mesh.points[mesh.outline()]))
        return Paths.from_shapely(rings).transformed(self._to_paper)

    def mesh_edges(self) -> Paths:
        """Those between data points, and not those to the points added along a boundary's curves."""
        surface = self.space.surface
        is_data = np.arange(len(surface.mesh.points)) < len(self.space.points)
        is_data[surface.breaklines] = True
        joins_data = is_data[surface.mesh.edges()].all(axis=1)
        return surface.clipped(surface.mesh.lines().take(joins_data)).transformed(self._to_paper)

    def samples(self) -> Samples:
        points = np.unique(self.space.points, axis=0)
        if self.space.boundary:
            dots = Paths.from_counts(points, np.ones(len(points)))
            points = clip(dots, Areas.from_shapely(self.space.boundary.region)).points
        spacing = float(np.median(self.space.surface.mesh.side_lengths()))
        return Samples(transform_points(points, self._to_paper), spacing * math.hypot(*self._to_paper[:2, 1]))

    def polynomial(self) -> dict[tuple[int, int], float]:
        fit = self.space.surface.curved
        return polynomial_in_data_units(fit, self.space.x_factor) if isinstance(fit, PolyFit) else {}

    def _covered(self) -> Geometry:
        surface = self.space.surface
        mesh = surface.traced_mesh
        area = enclosed_by(mesh.points[mesh.outline()])
        return transformed_shape(area & surface.cut_at.region if surface.cut_at else area, self._to_paper)

    @property
    def _to_paper(self) -> Floats:
        """From the mesh's plane."""
        return self.placement.to_paper @ affine(1 / self.space.x_factor)

    @property
    def _has_costly_chords(self) -> bool:
        return self.space.surface.curved is not None

    def _trace(self, levels: Floats, tolerance_mm: float) -> list[Paths]:
        matrix = self._to_paper
        tolerance = tolerance_mm / np.abs(matrix[:2, :2]).max()
        lines = self.space.surface.contours(levels, tolerance, self.space.window)
        if np.linalg.det(matrix) < 0:  # the page mirrors the data, and would put higher ground on the right
            lines = [
                Paths(paths.points[::-1].copy(), len(paths.points) - paths.offsets[::-1]) for paths in lines
            ]
        return [paths.transformed(matrix) for paths in lines]


class SurveySource(HeightSource):
    """Without a `method`, contours are smoothed linear ones. `mesh` holds the survey's own triangles.

    `may_widen` lets the default interval suit the paper, and `may_smooth` lets a point cloud lose its noise.
    """

    def __init__(
        self,
        survey: Survey,
        options: SurveyOptions,
        report: Report,
        *,
        method: str | None = None,
        boundary: Boundary | None = None,
        mesh: Mesh | None = None,
        crop: Box | None = None,
        shows_every_point: bool = False,
        is_stretched: bool = False,
        may_widen: bool = False,
        may_smooth: bool = False,
    ) -> None:
        self._may_widen = may_widen
        is_model = mesh is not None or survey.faces is not None or survey.breaklines is not None
        self._may_smooth = may_smooth and method is None and not is_model
        self.ground = survey.ground
        has_unlike_axes = is_stretched and axes_differ(survey, is_hinted=True)
        joins_twins = method == "akima" and not has_unlike_axes  # where nearness means nothing
        points, z, breaklines = _screened(survey, options, joins_twins, boundary, mesh, report)
        if len(breaklines) and method and method != "linear":
            raise breaklines_need_linear(method, "give --ignore-breaklines")
        x_factor = _x_factor(survey, points, has_unlike_axes)
        options = options if method else replace(options, smooth=True)
        self._space = _mesh_space(
            points, z, x_factor, method or "linear", options, boundary, mesh, breaklines, crop
        )

        surface = self._space.surface
        heights = surface.sampled_heights(self._space.window)
        if not len(heights):
            raise holds_no_data(points, boundary, crop)
        report_surface(surface, x_factor, report)
        self.height_range = HeightRange(float(heights.min()), float(heights.max()))
        if method == "akima":
            self.height_range = credible_range(self.height_range, z, report)

        if boundary:
            shown = boundary.rings.points
        elif shows_every_point and not mesh:
            shown = points
        else:
            shown = points[surface.mesh.used()[: len(points)]]
        self.extent = Box.around(shown)
        if shows_every_point:
            self.extent = _with_room_for_marks(self.extent, is_stretched)

    def terrain(
        self, placement: Placement, detail: Detail, levels: LevelOptions | None, report: Report
    ) -> Terrain:
        if levels and levels.interval is None and levels.levels is None:
            require_relief(self.height_range, lambda: self._space.surface.z)
        chosen = levels_for(self.height_range, levels, report)
        may_widen = bool(levels and levels.is_default) and self._may_widen
        if may_widen:
            slopes = self._space.slopes(placement.to_paper)
            chosen = with_room(chosen, self.height_range, slopes, detail.pen_width_mm, report)
        space = self._space
        if self._may_smooth:
            surface = space.surface
            mm_per_unit = space.mm_per_unit(placement.to_paper)
            z, chosen = generalized_heights(
                surface.mesh,
                surface.z,
                mm_per_unit,
                detail.pen_width_mm,
                self.height_range,
                chosen,
                report,
                may_widen=may_widen,
            )
            if z is not surface.z:
                space = replace(space, surface=replace(surface, z=z))
        return SurveyTerrain(placement, detail, self.height_range, chosen, space)

    def patches(self, most: int) -> list[Box]:
        space = self._space
        if space.boundary:
            return []
        return [
            box._replace(left=box.left / space.x_factor, right=box.right / space.x_factor)
            for box in far_apart_patches(space.surface.mesh, most)
        ]


def _with_room_for_marks(extent: Box, is_stretched: bool) -> Box:
    if not is_stretched:
        return extent.grown(_POINT_MARGIN * max(extent.size))
    across, up = _POINT_MARGIN * extent.width, _POINT_MARGIN * extent.height
    return Box(extent.left - across, extent.bottom - up, extent.right + across, extent.top + up)


def _screened(
    survey: Survey,
    options: SurveyOptions,
    joins_twins: bool,
    boundary: Boundary | None,
    mesh: Mesh | None,
    report: Report,
) -> tuple[Floats, Floats, Ints]:
    """The points, heights and breaklines to map. In a given mesh, a stray loses only its height."""
    points = np.column_stack([survey.x, survey.y])
    breaklines = NO_SEGMENTS if survey.breaklines is None or options.ignore_breaklines else survey.breaklines
    keep = without_strays(points, options, report, bool(boundary or mesh), breaklines)
    if options.boundary_points:
        keep[: options.boundary_points] = True
    breaklines = breaklines[keep[breaklines].all(axis=1)]
    if mesh:
        z = np.where(keep, survey.z, np.nan)
    else:
        points, z = points[keep], survey.z[keep]
        breaklines = (np.cumsum(keep) - 1)[breaklines]
        if joins_twins:
            points = with_twins_joined(points, z, boundary, report)
    if len(breaklines):
        z = obeying_breaklines(points, z, breaklines, report)
    report_repeats(points, z, report)
    return points, z, breaklines


def _mesh_space(
    points: Floats,
    z: Floats,
    x_factor: float,
    method: str,
    options: SurveyOptions,
    boundary: Boundary | None,
    mesh: Mesh | None,
    breaklines: Ints,
    crop: Box | None,
) -> MeshSpace:
    points = points * (x_factor, 1.0)
    boundary = boundary.stretched(x_factor) if boundary else None
    mesh = replace(mesh, points=points) if mesh else None
    west, south, east, north = crop or EVERYWHERE
    window = Box(west * x_factor, south, east * x_factor, north)
    surface = triangulated_surface(points, z, method, options, boundary, mesh, breaklines)
    return MeshSpace(x_factor, points, boundary, window, surface)


def _x_factor(survey: Survey, points: Floats, has_unlike_axes: bool) -> float:
    """As `MeshSpace` has it. Degrees are measured in the middle of the points that are mapped."""
    if has_unlike_axes:
        width, height = spans_of(survey)
        return height / width
    if survey.ground.geographic:
        _, latitude = Box.around(points).centre
        longitude_m, latitude_m = degree_lengths_m(latitude, survey.ground.ellipsoid)
        return longitude_m / latitude_m
    return 1.0
