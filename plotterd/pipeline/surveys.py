"""A table of scattered points as the source of a map: cleaned up, reported on, and contoured on paper."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from plotterd.contour.clip import clip_to_region
from plotterd.errors import InputError, Report
from plotterd.heights import Survey
from plotterd.paths import Bools, Box, Floats, Paths, affine, transform_points
from plotterd.pipeline.relief import Relief
from plotterd.surface.boundary import Boundary
from plotterd.surface.mesh import Mesh, first_occurrences
from plotterd.surface.options import SurveyOptions
from plotterd.surface.polyfit import PolyFit
from plotterd.surface.strays import Strays, find_strays

SPECK_RATIO = 10.0  # strays this many survey radii away are left out unasked
MARK_MM = 1.2
CROSS = np.array([(-0.5, 0.0), (0.5, 0.0), (0.0, -0.5), (0.0, 0.5)])


class SurveySource:
    """`extent` and `z_range` are those of what will be drawn. Without a `method`, contours are smoothed linear ones.

    Longitudes are shrunk to their true length before any distance is measured.
    """

    def __init__(
        self, survey: Survey, options: SurveyOptions, *, method: str | None, boundary: Any, report: Report
    ) -> None:
        self._options = options if method else replace(options, smooth=True)
        points = np.column_stack([survey.x, survey.y])
        edge, mesh = _boundary(points, boundary, options), _own_mesh(points, options.triangles)
        keep = _without_strays(points, options, report, is_framed=bool(edge or mesh))
        if options.boundary_points:
            keep[: options.boundary_points] = True
        if mesh:
            z = np.where(keep, survey.z, np.nan)
        else:
            points, z = points[keep], survey.z[keep]
        _report_repeats(points, z, report)

        self._aspect = _aspect(points) if survey.ground.geographic else 1.0
        self._points = points * (self._aspect, 1.0)
        self._boundary = edge.stretched(self._aspect) if edge else None
        mesh = replace(mesh, points=self._points) if mesh else None
        self._relief = Relief(self._points, z, method or "linear", self._options, self._boundary, mesh)
        self._report_relief(report)

        heights = self._relief.sampled_heights()
        if not len(heights):
            raise InputError(_disjoint(points, edge))
        self.z_range = float(heights.min()), float(heights.max())
        shown = self._relief.mesh.used()[: len(points)] | (options.draw_points and not mesh)
        self.extent = _bounds(edge.rings.points if edge else points[shown])

    def contours(self, levels: Floats, to_paper: Floats, tolerance_mm: float) -> dict[float, Paths]:
        matrix = self._matrix(to_paper)
        lines = self._relief.contours(levels, tolerance_mm / max(matrix[0, 0], matrix[1, 1]))
        return {level: paths.transformed(matrix) for level, paths in zip(levels.tolist(), lines, strict=True)}

    def overlays(self, to_paper: Floats, tolerance_mm: float) -> dict[str, Paths]:
        """The "boundary", the "mesh" and the "points", each if there is one to draw."""
        matrix, layers = self._matrix(to_paper), {}
        if self._boundary:
            layers["boundary"] = self._boundary.drawn().transformed(matrix)
        if self._options.draw_mesh:
            layers["mesh"] = self._mesh_lines().transformed(matrix)
        if self._options.draw_points:
            layers["points"] = self._marks(matrix, tolerance_mm)
        return {name: paths for name, paths in layers.items() if len(paths)}

    def _matrix(self, to_paper: Floats) -> Floats:
        return to_paper @ affine(1 / self._aspect)

    def _mesh_lines(self) -> Paths:
        """The edges between data points, and not those to the points added along curves."""
        mesh = self._relief.mesh
        return self._relief.clipped(mesh.lines().take((mesh.edges() < len(self._points)).all(axis=1)))

    def _marks(self, matrix: Floats, tolerance_mm: float) -> Paths:
        """A cross on each point, small enough to stand clear of most others; or a dot."""
        points = np.unique(self._points, axis=0)
        if self._boundary:
            points = clip_to_region(Paths(points, np.arange(len(points) + 1)), self._boundary.region).points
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
                f"Left blank {_some(relief.bay_triangles, 'long triangle')} at the edge of the data"
                + (f", and with them {_some(left_out, 'outlying point')}" if left_out else "")
                + ". --whole-hull keeps them."
            )
        if isinstance(fit := relief.surface, PolyFit):
            report.note(
                f"Fitted a polynomial of {_some(len(fit.terms), 'term')}: RMS misfit {fit.rms:.4g}, "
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
    from plotterd.readers.table import read_numbers

    rows = read_numbers(Path(file))
    if rows.shape[1] == 4 and (np.diff(rows[:, 0]) == 1).all():
        rows = rows[:, 1:]
    try:
        return Mesh.from_triangles(points[:, 0], points[:, 1], rows - (rows.min() > 0))
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _without_strays(points: Floats, options: SurveyOptions, report: Report, is_framed: bool) -> Bools:
    """Which points to keep. Where a boundary or the user's triangles frame the map, strays cannot shrink it."""
    keep = np.ones(len(points), bool)
    if not (options.drop_strays or options.keep_strays or is_framed) and (
        far := find_strays(points, SPECK_RATIO)
    ):
        keep[far.numbers] = False
        report.warn(
            f"LEFT OUT {_strays_text(points, far)}, which would shrink the map to a speck. "
            "--keep-strays puts strays back; --drop-strays drops them without this warning."
        )
    kept = np.flatnonzero(keep)
    if strays := find_strays(points[kept]):
        text = _strays_text(points[kept], strays)
        if options.drop_strays:
            keep[kept[strays.numbers]] = False
            report.note(f"Dropped {text}.")
        else:
            (report.note if options.keep_strays else report.warn)(
                f"Found {text}. --drop-strays drops strays."
            )
    return keep


def _strays_text(points: Floats, strays: Strays) -> str:
    count = len(strays.numbers)
    return (
        f"{_some(count, 'stray point')}{',' if count == 1 else ', the nearest'} at {_place(points[strays.numbers[0]])}, "
        f"{strays.ratio:,.0f} times as far from the middle of the survey as any other"
    )


def _report_repeats(points: Floats, z: Floats, report: Report) -> None:
    first = first_occurrences(points)
    repeats = np.flatnonzero((first != np.arange(len(points))) & ~np.isnan(z))
    if not len(repeats):
        return
    low, high = z.copy(), z.copy()
    np.minimum.at(low, first[repeats], z[repeats])
    np.maximum.at(high, first[repeats], z[repeats])
    merged = f"Merged the points at {_some(len(np.unique(first[repeats])), 'repeated position')}"
    if differing := int((high > low).sum()):
        worst = np.nanargmax(high - low)
        report.warn(
            f"{merged}, taking the mean height. The heights disagree at {differing:,} of them, most at "
            f"{_place(points[worst])}: from {low[worst]:.10g} to {high[worst]:.10g}."
        )
    else:
        report.note(f"{merged}; their heights agree.")


def _disjoint(points: Floats, boundary: Boundary | None) -> str:
    def where(places: Floats) -> str:
        return f"{_place(places.min(axis=0))} to {_place(places.max(axis=0))}"

    return (
        f"The boundary, from {where(boundary.rings.points if boundary else points)}, holds none of the data, from "
        f"{where(points)}. Both need the same coordinates, with x and y in the same order (--columns)."
    )


def _aspect(points: Floats) -> float:
    """The length of a degree of longitude over that of a degree of latitude, in the middle of the points."""
    return max(math.cos(math.radians((points[:, 1].min() + points[:, 1].max()) / 2)), 0.01)


def _bounds(points: Floats) -> Box:
    x, y = points.T
    return float(x.min()), float(y.min()), float(x.max()), float(y.max())


def _place(point: Floats) -> str:
    return f"({point[0]:.10g}, {point[1]:.10g})"


def _some(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
