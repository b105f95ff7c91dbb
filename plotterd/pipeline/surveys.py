"""A table of scattered points as the source of a map: cleaned up, reported on, and contoured on paper."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from plotterd.errors import InputError, Report
from plotterd.geometry.areas import Areas
from plotterd.geometry.clip import clip
from plotterd.geometry.plane import span
from plotterd.heights import Survey
from plotterd.paths import Box, Floats, Paths, affine, transform_points
from plotterd.pipeline.relief import EVERYWHERE, Relief
from plotterd.surface.boundary import Boundary
from plotterd.surface.mesh import Mesh
from plotterd.surface.options import SurveyOptions
from plotterd.surface.polyfit import PolyFit
from plotterd.surface.screening import place, report_repeats, some, with_twins_joined, without_strays

LEAST_COVER = 0.9  # of a boundary's area, below which the blank part is remarked on
MAX_SWING = 0.25  # of the measured relief, by which Akima's surface may pass the data unremarked
MARK_MM = 1.2
MARK_MARGIN = 0.01  # of the map's size, so that the frame cuts no mark
CROSS = np.array([(-0.5, 0.0), (0.5, 0.0), (0.0, -0.5), (0.0, 0.5)])


class SurveySource:
    """`extent` is that of what can be drawn, and `z_range` that of the part inside `crop`.

    Without a `method`, contours are smoothed linear ones. Longitudes are shrunk to their true length before
    any distance is measured.
    """

    def __init__(
        self,
        survey: Survey,
        options: SurveyOptions,
        *,
        method: str | None,
        boundary: Any,
        report: Report,
        crop: tuple[float, ...] | None = None,
    ) -> None:
        self._options = options if method else replace(options, smooth=True)
        points = np.column_stack([survey.x, survey.y])
        edge, mesh = _boundary(points, boundary, options), _own_mesh(points, options.triangles)
        keep = without_strays(points, options, report, is_framed=bool(edge or mesh))
        if options.boundary_points:
            keep[: options.boundary_points] = True
        if mesh:
            z = np.where(keep, survey.z, np.nan)
        else:
            points, z = points[keep], survey.z[keep]
            if method == "akima":
                points = with_twins_joined(points, z, edge, report)
        report_repeats(points, z, report)

        self._aspect = _aspect(points) if survey.ground.geographic else 1.0
        self._points = points * (self._aspect, 1.0)
        self._boundary = edge.stretched(self._aspect) if edge else None
        mesh = replace(mesh, points=self._points) if mesh else None
        self._relief = Relief(self._points, z, method or "linear", self._options, self._boundary, mesh)
        west, south, east, north = crop or EVERYWHERE
        self._window = Box(west * self._aspect, south, east * self._aspect, north)

        heights = self._relief.sampled_heights(self._window)
        if not len(heights):
            raise InputError(_disjoint(points, edge, crop))
        self._report_relief(report)
        self.z_range = (
            _credible(heights, z, report)
            if method == "akima"
            else (float(heights.min()), float(heights.max()))
        )
        shown = self._relief.mesh.used()[: len(points)] | (options.draw_points and not mesh)
        self.extent = _bounds(edge.rings.points if edge else points[shown], MARK_MARGIN * options.draw_points)

    def contours(self, levels: Floats, to_paper: Floats, tolerance_mm: float) -> dict[float, Paths]:
        matrix = self._matrix(to_paper)
        lines = self._relief.contours(levels, tolerance_mm / max(matrix[0, 0], matrix[1, 1]), self._window)
        return {level: paths.transformed(matrix) for level, paths in zip(levels.tolist(), lines, strict=True)}

    def overlays(self, to_paper: Floats, tolerance_mm: float) -> dict[str, Paths]:
        """The "boundary" or "outline", the "mesh" and the "points", each if there is one to draw."""
        matrix, layers = self._matrix(to_paper), {}
        if self._boundary:
            layers["boundary"] = self._boundary.drawn().transformed(matrix)
        if self._options.draw_mesh:
            layers["mesh"] = self._mesh_lines().transformed(matrix)
        elif not (self._boundary or self._options.extrapolate):
            layers["outline"] = self._outline().transformed(matrix)
        if self._options.draw_points:
            layers["points"] = self._marks(matrix, tolerance_mm)
        return {name: paths for name, paths in layers.items() if len(paths)}

    def _matrix(self, to_paper: Floats) -> Floats:
        return to_paper @ affine(1 / self._aspect)

    def _outline(self) -> Paths:
        import shapely

        mesh = self._relief.mesh
        return Paths.from_shapely(shapely.line_merge(shapely.multilinestrings(mesh.points[mesh.outline()])))

    def _mesh_lines(self) -> Paths:
        """The edges between data points, and not those to the points added along curves."""
        mesh = self._relief.mesh
        return self._relief.clipped(mesh.lines().take((mesh.edges() < len(self._points)).all(axis=1)))

    def _marks(self, matrix: Floats, tolerance_mm: float) -> Paths:
        """A cross on each point, small enough to stand clear of most others; or a dot."""
        points = np.unique(self._points, axis=0)
        if self._boundary:
            dots = Paths(points, np.arange(len(points) + 1))
            points = clip(dots, Areas.from_shapely(self._boundary.region)).points
        places = transform_points(points, matrix)
        size_mm = min(MARK_MM, float(np.median(self._relief.mesh.side_lengths())) * matrix[1, 1] / 2)
        if size_mm < max(MARK_MM / 3, tolerance_mm):
            return Paths(places, np.arange(len(places) + 1))
        return Paths((places[:, None] + size_mm * CROSS).reshape(-1, 2), np.arange(2 * len(places) + 1) * 2)

    def _report_relief(self, report: Report) -> None:
        relief = self._relief
        if relief.bay_triangles:
            left_out = len(np.unique(relief.mesh.first)) - int(relief.mesh.used().sum())
            report.note(
                f"Left blank {some(relief.bay_triangles, 'long triangle')} at the edge of the data"
                + (f", and with them {some(left_out, 'outlying point')}" if left_out else "")
                + ". --whole-hull keeps them."
            )
        if (share := relief.covered_share()) < LEAST_COVER:
            report.note(
                f"The points span {share:.0%} of the region inside the boundary, and the rest is blank. "
                "--extrapolate fills it, with --method akima or poly."
            )
        if isinstance(fit := relief.surface, PolyFit):
            report.note(
                f"Fitted a polynomial of {some(len(fit.terms), 'term')}: RMS misfit {fit.rms:.4g}, "
                f"Johnson and Silva's error {fit.error:.4g}."
            )


def _boundary(points: Floats, polygons: Any, options: SurveyOptions) -> Boundary | None:
    if count := options.boundary_points:
        import shapely

        if polygons is not None:
            raise InputError("Give --boundary or --boundary-points, not both.")
        if count > len(points):
            raise InputError(f"--boundary-points is {count:,}, but there are only {len(points):,} points.")
        polygons = shapely.Polygon(points[:count])
    return None if polygons is None else Boundary(polygons, options.curved, options.undrawn)


def _own_mesh(points: Floats, file: str | None) -> Mesh | None:
    """Points count from 1, unless a 0 is among them. A first column of element numbers is passed over."""
    if file is None:
        return None
    from plotterd.readers.tables.table import read_numbers

    rows = read_numbers(Path(file))
    if rows.shape[1] == 4 and (np.diff(rows[:, 0]) == 1).all():
        rows = rows[:, 1:]
    try:
        return Mesh.from_triangles(points[:, 0], points[:, 1], rows - (rows.min() > 0))
    except InputError as error:
        hint = (
            " Points are numbered by row, so every row needs a height." if rows.max() >= len(points) else ""
        )
        raise InputError(f"{file}: {error}{hint}") from None


def _credible(heights: Floats, measured: Floats, report: Report) -> tuple[float, float]:
    """The range of the surface's heights, short of any swing so wild that it would spoil the levels."""
    low, high = np.nanmin(measured), np.nanmax(measured)
    ends = np.array([heights.min(), heights.max()])
    kept = np.clip(ends, low - MAX_SWING * (high - low), high + MAX_SWING * (high - low))
    if high > low and (kept != ends).any():
        report.warn(
            f"Akima's surface runs from {ends[0]:.6g} to {ends[1]:.6g}, but the measured heights only from "
            f"{low:.6g} to {high:.6g}: it may invent hills. The default method never does."
        )
    least, most = kept if kept[0] < kept[1] or low == high else ends
    return float(least), float(most)


def _disjoint(points: Floats, boundary: Boundary | None, crop: tuple[float, ...] | None) -> str:
    def where(places: Floats) -> str:
        return f"from {place(places.min(axis=0))} to {place(places.max(axis=0))}"

    if crop or not boundary:
        inside = " inside the boundary" if boundary else ""
        return f"--crop holds none of the data{inside}, which runs {where(points)}. Give W,S,E,N there."
    return (
        f"The boundary, {where(boundary.rings.points)}, holds none of the data, {where(points)}. "
        "Both need the same coordinates, with x and y in the same order (--columns)."
    )


def _aspect(points: Floats) -> float:
    """The length of a degree of longitude over that of a degree of latitude, in the middle of the points."""
    return max(math.cos(math.radians((points[:, 1].min() + points[:, 1].max()) / 2)), 0.01)


def _bounds(points: Floats, margin: float) -> Box:
    return Box.around(points).grown(float(margin * span(points)))
