"""Heights from files of any known format."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from plotterd.errors import InputError, Report
from plotterd.heights import Grid, Heights, Survey, WindowedGrid
from plotterd.readers.archives.members import data_sources
from plotterd.readers.formats import Content, height_formats
from plotterd.readers.options import ReadOptions
from plotterd.readers.rasters.band import Band
from plotterd.readers.rasters.grids import AllVoidError, grid_from
from plotterd.readers.source import PointBudget, Source, quotable
from plotterd.readers.tables.rows import Table
from plotterd.readers.vectors.features import Features

_LEAST_POINTS_A_FILE = 1_000
_LEAST_TELLING_SOUTHING = 900_000
_MOST_NODES_AMONG_POINTS = 4_000_000


def read_data(
    files: Path | Sequence[Path],
    options: ReadOptions,
    report: Report,
    *,
    untrusted: bool = False,
    budget: PointBudget | None = None,
) -> Heights:
    """The heights in local files and archives, as one grid or one survey.

    An `untrusted` file cannot lead to any other file or address.
    """
    paths = [files] if isinstance(files, Path) else files
    budget = budget or PointBudget()
    sources = data_sources(paths, options, report, untrusted, budget)
    if len(sources) == 1:
        return _heights(sources[0])

    share = replace(budget, points=max(budget.points // len(sources), _LEAST_POINTS_A_FILE))
    parts: list[tuple[str, Heights]] = []
    cells = 0
    for source in sources:
        try:
            heights = _heights(replace(source, budget=share, cells_held=cells))
        except AllVoidError:
            if source is sources[-1] and not parts:
                raise
            report.note(f"{source.name} was left out, as every cell of it is void.")
            continue
        parts.append((source.name, heights))
        if isinstance(heights, Grid):
            cells += heights.z.size
    return _joined(parts, report) if len(parts) > 1 else parts[0][1]


def _joined(parts: list[tuple[str, Heights]], report: Report) -> Heights:
    """Grids make a grid. Beside any scattered points, their nodes are points too."""
    from plotterd.readers.mosaics import joining as grids
    from plotterd.readers.mosaics.tiling import tilings
    from plotterd.readers.surveys import joining as surveys

    rasters = [(name, part) for name, part in parts if not isinstance(part, Survey)]
    if len(rasters) == len(parts):
        are_tables = all(isinstance(part, Grid) and part.points_read for _, part in rasters)
        if not are_tables or len(tilings([part for _, part in rasters], report)) == 1:
            return grids.joined(rasters, report)
    for name, part in rasters:
        if isinstance(part, WindowedGrid) or part.z.size > _MOST_NODES_AMONG_POINTS:
            raise InputError(
                f"{quotable(name, 200)} is a grid of more than the {_MOST_NODES_AMONG_POINTS:,} nodes that "
                "can be joined with scattered points. Map the two apart, or cut out a part of it."
            )
    return surveys.joined(
        [(name, part) for name, part in parts if not isinstance(part, WindowedGrid)], report
    )


def _heights(source: Source) -> Heights:
    with np.errstate(all="ignore"):  # absurd numbers are refused by range, after they have overflowed
        content = _content(source)
        if isinstance(content, Table):
            return _in_the_system_s_order(_from_table(content, source), source)
        if source.options.columns:
            kind = "a grid" if isinstance(content, Band) else "no table"
            source.report.warn(f"--columns was not used, as {source.name} is {kind}.")
        return grid_from(content, source) if isinstance(content, Band) else _from_points(content, source)


def _content(source: Source) -> Content:
    """A file that no format claims is a text table, or else is left to GDAL."""
    for reader in height_formats():
        if reader.claims(source):
            return reader.read(source)
    from plotterd.readers.drawings import formats as drawings
    from plotterd.readers.rasters import gdal
    from plotterd.readers.tables import delimited

    if drawings.reader_of(source):
        raise source.error("is a drawing, and has no heights. Use `plotterd export` or `plotterd plot`.")
    return delimited.read(source) if delimited.claims(source) else gdal.read(source)


def _from_table(table: Table, source: Source) -> Grid | WindowedGrid | Survey:
    from plotterd.readers.tables.matrix import is_matrix, matrix_from
    from plotterd.readers.tables.points import points_from
    from plotterd.readers.tables.positions import with_positions
    from plotterd.readers.tables.positions_only import has_only_positions, level_survey_from

    table = with_positions(table, source)
    if source.options.heights_optional and has_only_positions(table, source):
        return level_survey_from(table, source)
    if is_matrix(table, source):
        return grid_from(matrix_from(table, source), source)
    return points_from(table, source)


def _in_the_system_s_order(heights: Heights, source: Source) -> Heights:
    """Surveyors list southing and westing in either order. Where those are used, southings are larger."""
    directions = heights.ground.axis_directions
    if not isinstance(heights, Survey) or set(directions) != {"south", "west"} or source.options.columns:
        return heights
    sizes = [abs(float(np.median(axis))) for axis in (heights.x, heights.y)]
    if max(sizes) < _LEAST_TELLING_SOUTHING or directions[sizes.index(max(sizes))] == "south":
        return heights
    source.report.note(f"x and y were exchanged, as {heights.ground.crs} has the {directions[0]}ing first.")
    return replace(heights, x=heights.y, y=heights.x)


def _from_points(content: Survey | Features, source: Source) -> Survey:
    from plotterd.readers.surveys.checks import checked
    from plotterd.readers.surveys.features import survey_from

    return checked(survey_from(content, source) if isinstance(content, Features) else content, source)
