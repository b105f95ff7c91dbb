"""Choosing how heights become terrain: as a grid, or as scattered points."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from plotterd.errors import InputError, Report, counted
from plotterd.heights import Grid, Heights, Survey, WindowedGrid
from plotterd.options import changed_flags
from plotterd.paths import Box, transform_points
from plotterd.surface.boundary import Boundary
from plotterd.surface.options import METHODS, SurveyOptions
from plotterd.terrain.options import GRID_METHODS, TerrainOptions
from plotterd.terrain.terrain import HeightSource

if TYPE_CHECKING:
    from shapely import Geometry

    from plotterd.surface.given_lines import GivenLines
    from plotterd.surface.mesh import Mesh

MOST_NODES_AS_POINTS = 4_000_000

# Of the survey's options: two shape any boundary, and the last asks nothing of a grid.
_ALSO_FOR_GRIDS = ("curved", "undrawn", "ignore-breaklines")


@dataclass(frozen=True)
class View:
    """What the sheet is to show of the heights, in the data's coordinates."""

    region: Geometry | None = None  # the polygons of the user's boundary
    crop: Box | None = None
    shows_every_point: bool = False
    is_stretched: bool = False  # x and y are to have different scales


def flags_for_points(terrain: TerrainOptions, survey: SurveyOptions, of_layers: list[str]) -> list[str]:
    """Those of the given options that only scattered points can obey, as they were typed."""
    flags = [flag for flag in changed_flags(survey) if flag not in _ALSO_FOR_GRIDS] + of_layers
    if survey.triangulation == "delaunay":  # which a grid's nodes would get, were they taken as points
        flags.remove("triangulation")
    if flags and terrain.method in GRID_METHODS:
        raise InputError(f"--method {terrain.method} cannot go with options for scattered points.")
    return [f"method {terrain.method}"] if terrain.method in METHODS else flags


def as_survey(grid: Grid | WindowedGrid, flag: str, report: Report) -> Survey:
    """A grid's nodes as scattered points, because `flag` needs those."""
    if isinstance(grid, WindowedGrid) or grid.z.size > MOST_NODES_AS_POINTS:
        raise InputError(
            f"--{flag} is for scattered points, and this grid has more than the "
            f"{MOST_NODES_AS_POINTS:,} nodes that can be taken as such. Leave it out."
        )
    rows, columns = np.nonzero(np.isfinite(grid.z))
    x, y = transform_points(np.column_stack([grid.x[columns], grid.y[rows]]), grid.rotation).T
    report.note(f"Took the grid's {len(x):,} nodes as scattered points, since --{flag} is for those.")
    return Survey(x, y, grid.z[rows, columns].astype(np.float64), grid.ground)


def source_for(
    heights: Heights, view: View, terrain: TerrainOptions, survey: SurveyOptions, report: Report
) -> HeightSource:
    boundary = _boundary(heights, view.region, survey)
    if not isinstance(heights, Survey):
        from plotterd.terrain.grid_source import GridSource

        return GridSource(heights, terrain, boundary)

    from plotterd.terrain.survey import SurveySource

    return SurveySource(
        heights,
        survey,
        report,
        method=terrain.method,
        boundary=boundary,
        mesh=_own_mesh(heights, survey, report),
        crop=view.crop,
        shows_every_point=view.shows_every_point,
        is_stretched=view.is_stretched,
        may_widen=not terrain.exact,
        may_smooth=terrain.refine,
    )


def _boundary(heights: Heights, region: Geometry | None, options: SurveyOptions) -> Boundary | None:
    count = options.boundary_points
    if count and isinstance(heights, Survey):
        import shapely

        if region is not None:
            raise InputError("Give --boundary or --boundary-points, not both.")
        if count > len(heights.z):
            raise InputError(f"--boundary-points is {count:,}, but there are only {len(heights.z):,} points.")
        region = shapely.Polygon(np.column_stack([heights.x[:count], heights.y[:count]]))
    return None if region is None else Boundary(region, options.curved, options.undrawn)


def with_given_breaklines(survey: Survey, lines: GivenLines) -> Survey:
    """With a Python caller's lines among its breaklines."""
    from plotterd.surface.given_lines import with_given_lines

    points, z, segments = with_given_lines(np.column_stack([survey.x, survey.y]), survey.z, lines)
    if survey.breaklines is not None:
        segments = np.concatenate([survey.breaklines, segments])
    x, y = np.ascontiguousarray(points.T)
    breaklines = segments if len(segments) else None
    return Survey(x, y, z, survey.ground, survey.faces, breaklines, points_read=survey.data_points)


def _own_mesh(survey: Survey, options: SurveyOptions, report: Report) -> Mesh | None:
    """The user's triangles, or else the file's, unless a triangulation is asked for."""
    from plotterd.surface.mesh import Mesh

    if options.triangles:
        return _mesh_from_file(survey, Path(options.triangles))
    if survey.faces is None or options.triangulation:
        return None
    try:
        mesh = Mesh.from_triangles(survey.x, survey.y, survey.faces)
    except InputError as error:
        reason = str(error).partition(". ")[0]
        report.warn(f"The points were triangulated afresh, since the file's faces cannot be used. {reason}.")
        return None
    report.note(f"Used the file's own {counted(len(mesh.triangles), 'face')}. --triangulation replaces them.")
    return mesh


def _mesh_from_file(survey: Survey, file: Path) -> Mesh:
    from plotterd.readers.tables.triangles import read_triangles
    from plotterd.surface.mesh import Mesh

    triangles = read_triangles(file)
    try:
        return Mesh.from_triangles(survey.x, survey.y, triangles)
    except InputError as error:
        if triangles.max() + 1 < len(survey.z):
            raise InputError(f"{file}: {error}") from None
        raise InputError(
            f"{file}: {error} Points are numbered by row, so every row needs a height."
        ) from None
