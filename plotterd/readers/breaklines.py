"""Lines with heights that no triangle may cross, from a file of their own."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from plotterd.errors import Report, counted
from plotterd.heights import Ground, Survey
from plotterd.paths import Floats
from plotterd.readers.archives.members import single_source
from plotterd.readers.boundaries.blanking import blanking_lines
from plotterd.readers.source import Source
from plotterd.readers.surveys import checks, features, landxml
from plotterd.readers.surveys.assembly import assembled, first_equal, only_on, subset
from plotterd.readers.surveys.joining import converted, is_near
from plotterd.readers.tables import lines
from plotterd.readers.tables.table import read_table
from plotterd.readers.vectors.formats import vector_format


def with_breaklines(survey: Survey, path: Path, report: Report, *, untrusted: bool = True) -> Survey:
    """The survey with a file's lines among its breaklines. Their vertices follow its own points.

    A vertex that repeats a point exactly is that point. The survey's own faces, if any, are kept as they are.
    """
    added = read_breaklines(path, survey, report, untrusted=untrusted)
    assert added.breaklines is not None
    own_count = len(survey.z)
    points = np.concatenate([np.column_stack([part.x, part.y, part.z]) for part in (survey, added)])
    first = first_equal(points)
    first[:own_count] = np.arange(own_count)
    is_new = first == np.arange(len(points))
    segments = (np.cumsum(is_new) - 1)[first][own_count + added.breaklines]
    segments = segments[segments[:, 0] != segments[:, 1]]
    if survey.breaklines is not None:
        segments = np.concatenate([survey.breaklines, segments])
    x, y, z = np.ascontiguousarray(points[is_new].T)
    return Survey(x, y, z, survey.ground, survey.faces, segments, points_read=survey.data_points)


def read_breaklines(path: Path, survey: Survey, report: Report, *, untrusted: bool = True) -> Survey:
    """The 3-D lines of a table, LandXML, DXF, a Shapefile, GeoJSON, GPX or Surfer's .bln.

    They come as a survey of their vertices, whose `breaklines` join them, in the coordinates and units of the
    `survey` that they belong to. An `untrusted` file cannot lead to any other, such as a Shapefile's .prj.
    """
    source = single_source(path, report, untrusted)
    with np.errstate(all="ignore"):  # absurd numbers are refused by range, after they have overflowed
        found = _without_gaps(_lines(source, survey), source)
        if found.ground.crs == survey.ground.crs or survey.ground.crs or survey.ground.geographic:
            own = found.ground
        else:  # as GeoJSON in local coordinates, which only seems to be in degrees
            own = replace(found.ground, geographic=False, crs=None)
        own = replace(own, positive_depths=own.positive_depths and survey.ground.positive_depths)
        found = converted(replace(found, ground=own), survey.ground, source.name, report)
    if survey.ground.geographic:
        turns = np.round((np.median(survey.x) - found.x) / 360)
        found = replace(found, x=found.x + 360 * turns)
    if not is_near(found, survey):
        raise source.error(
            f"lies about {found.x[0]:.10g}, {found.y[0]:.10g}, far from the survey, which is about "
            f"{survey.x[0]:.10g}, {survey.y[0]:.10g}. Both need the same coordinates."
        )
    return found


def _lines(source: Source, survey: Survey) -> Survey:
    if landxml.claims(source):
        return landxml.read_lines(source)
    if reader := vector_format(source):
        return features.lines_from(reader.read(source), source)
    if source.suffix == ".bln":
        return assembled(Ground(), lines=blanking_lines(source, columns=3))
    found, has_stated_order = lines.lines_from(read_table(source), source)
    return found if has_stated_order else _turned_to_fit(found, survey, source)


def _without_gaps(found: Survey, source: Source) -> Survey:
    is_whole = np.isfinite(found.x) & np.isfinite(found.y) & (np.abs(found.z) < checks.MAX_HEIGHT)
    found = subset(found, is_whole)
    if found.breaklines is None:
        raise source.error("has no line with heights. A breakline needs two or more vertices of x, y and z.")
    if not is_whole.all():
        source.report.warn(
            f"{source.name}: left out {counted(int((~is_whole).sum()), 'point')} without a height."
        )
    checks.check_range(found.x, found.y, source)
    source.report.note(f"Read {counted(len(found.breaklines), 'breakline segment')} from {source.name}.")
    return replace(only_on(found, found.breaklines), line_numbers=None)


def _turned_to_fit(found: Survey, survey: Survey, source: Source) -> Survey:
    """With x and y exchanged, if more of the vertices then lie on the survey."""

    def count_inside(x: Floats, y: Floats) -> int:
        across = (x >= survey.x.min()) & (x <= survey.x.max())
        return int((across & (y >= survey.y.min()) & (y <= survey.y.max())).sum())

    if count_inside(found.y, found.x) <= 2 * count_inside(found.x, found.y):
        return found
    source.report.note(f"{source.name} was read with north first, which puts its lines on the survey.")
    return replace(found, x=found.y, y=found.x)
