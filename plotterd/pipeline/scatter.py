"""A grid, or a table whose rows form one, as points: for when the options ask for a scattered method."""

from dataclasses import replace

import numpy as np

from plotterd.errors import InputError, Report
from plotterd.heights import Grid, Survey, WindowedGrid
from plotterd.paths import transform_points
from plotterd.pipeline.options import GRID_METHODS, Request
from plotterd.surface.options import METHODS, SurveyOptions

MOST_NODES = 4_000_000


def wants_points(request: Request) -> bool:
    has_options = replace(request.survey, curved="", undrawn="") != SurveyOptions()
    if has_options and request.method.method in GRID_METHODS:
        raise InputError(f"--method {request.method.method} cannot go with options for scattered points.")
    return has_options or request.method.method in METHODS


def as_survey(grid: Grid | WindowedGrid, report: Report) -> Survey:
    if isinstance(grid, WindowedGrid) or grid.z.size > MOST_NODES:
        raise InputError(
            f"Those options are for scattered points, and this grid has more than the {MOST_NODES:,} nodes "
            "that can be taken as such. Leave them out."
        )
    rows, columns = np.nonzero(np.isfinite(grid.z))
    x, y = transform_points(np.column_stack([grid.x[columns], grid.y[rows]]), grid.rotation).T
    report.note(f"Took the grid's {len(x):,} nodes as scattered points.")
    return Survey(x, y, grid.z[rows, columns].astype(np.float64), grid.ground)
