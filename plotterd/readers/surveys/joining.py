"""Several surveys as one."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from plotterd.errors import InputError, Report, counted
from plotterd.heights import Grid, Ground, Survey
from plotterd.paths import Floats, Ints, transform_points
from plotterd.readers.ground import common_to, fits_globe, height_factor
from plotterd.readers.projections.points import projected, system_of_ground
from plotterd.readers.source import quotable
from plotterd.readers.surveys.checks import in_one_piece

_FAR_APART = 20.0  # times the size of the larger survey
_MOST_OVERLAP = 1e-6  # of the smaller area, that two meshes may share and still be said to adjoin


def joined(parts: Sequence[tuple[str, Survey | Grid]], report: Report) -> Survey:
    """One survey from those of several files, each given with its name. A grid counts as its nodes.

    It is in the coordinates and the units of the first file that states them, and the others are converted.
    """
    names = [quotable(name, 200) for name, _ in parts]
    surveys = [_as_survey(part) for _, part in parts]
    if len(surveys) == 1:
        return surveys[0]
    known = common_to([survey.ground for survey in surveys])
    surveys = [converted(survey, known, name, report) for name, survey in zip(names, surveys, strict=True)]
    x = in_one_piece(np.concatenate([survey.x for survey in surveys]), known)
    starts = np.cumsum([0] + [len(survey.z) for survey in surveys])
    surveys = [replace(survey, x=x[starts[k] : starts[k + 1]]) for k, survey in enumerate(surveys)]
    for name, survey in zip(names[1:], surveys[1:], strict=True):
        if not any(is_near(survey, other) for other in surveys if other is not survey):
            report.warn(
                f"{name} lies far from the other files. Check that all are in the same coordinates, with "
                "east and north in the same order."
            )

    faces = _renumbered([survey.faces for survey in surveys], starts)
    breaklines = _renumbered([survey.breaklines for survey in surveys], starts)
    if faces is not None and not _are_adjoining_meshes(surveys):
        report.note("The files were triangulated together, in place of their own faces.")
        faces = None
    points_read = sum(survey.data_points for survey in surveys)
    report.note(f"Joined {counted(points_read, 'point')} from {len(surveys)} files.")
    y = np.concatenate([survey.y for survey in surveys])
    z = np.concatenate([survey.z for survey in surveys])
    return Survey(x, y, z, known, faces, breaklines, points_read=points_read)


def converted(survey: Survey, known: Ground, name: str, report: Report) -> Survey:
    """In other coordinates and units. What either side does not state is taken to be the same in both."""
    own = survey.ground
    x, y = _placed(survey, known, name, report)
    z = survey.z * height_factor(own, known, name, report)
    return replace(survey, x=x, y=y, z=z, ground=known)


def is_near(one: Survey, other: Survey) -> bool:
    """Whether two surveys could be of the same place."""
    size = max(np.ptp(axis) for survey in (one, other) for axis in (survey.x, survey.y))
    apart = np.hypot(np.median(one.x) - np.median(other.x), np.median(one.y) - np.median(other.y))
    return bool(apart <= _FAR_APART * size)


def _as_survey(part: Survey | Grid) -> Survey:
    if isinstance(part, Survey):
        return part
    rows, columns = np.nonzero(~np.isnan(part.z))
    x, y = transform_points(np.column_stack([part.x[columns], part.y[rows]]), part.rotation).T
    return Survey(x, y, part.z[rows, columns].astype(np.float64), part.ground)


def _placed(survey: Survey, known: Ground, name: str, report: Report) -> tuple[Floats, Floats]:
    own = survey.ground
    own_crs = system_of_ground(own)
    crs = system_of_ground(known)
    if own_crs and crs and own_crs != crs:
        report.note(f"{name} was projected into the coordinates of the rest.")
        return _projected(survey, own_crs, crs, name)
    is_plane = bool(own.unit_m) or not fits_globe(survey.x, survey.y)
    if (known.geographic and is_plane) or (own.geographic and known.unit_m):
        raise InputError(
            f"{name} cannot be placed with the rest: one is in degrees, and the other in plane coordinates "
            "of no stated system. Name that with --data-crs."
        )
    if own.unit_m and known.unit_m and own.xy_unit != known.xy_unit:
        report.note(f"The x and y of {name} were converted to the unit of the rest.")
        factor = own.unit_m / known.unit_m
        return survey.x * factor, survey.y * factor
    return survey.x, survey.y


def _projected(survey: Survey, own_crs: str, crs: str, name: str) -> tuple[Floats, Floats]:
    x, y = projected(np.column_stack([survey.x, survey.y]), own_crs, crs).T.copy()
    if np.isnan(x).any():
        raise InputError(
            f"{name} cannot be projected into the coordinates of the rest. Is it of the same place?"
        )
    return x, y


def _renumbered(rows: list[Ints | None], starts: Ints) -> Ints | None:
    """Each survey's faces, or segments, as they are numbered among the points of all."""
    shifted = [part + start for part, start in zip(rows, starts, strict=False) if part is not None]
    return np.concatenate(shifted) if shifted else None


def _are_adjoining_meshes(surveys: list[Survey]) -> bool:
    """Whether every survey has its own faces, and none lies over another."""
    import shapely

    regions = []
    for survey in surveys:
        if survey.faces is None:
            return False
        triangles = shapely.polygons(np.column_stack([survey.x, survey.y])[survey.faces])
        regions.append(shapely.union_all(triangles))
    return all(
        one.intersection(other).area <= _MOST_OVERLAP * min(one.area, other.area)
        for one, other in combinations(regions, 2)
    )
