"""What is set right in a survey before it is mapped, and what the user is told of it."""

import numpy as np

from plotterd.errors import Report
from plotterd.paths import Bools, Floats
from plotterd.surface.boundary import Boundary
from plotterd.surface.mesh import first_occurrences
from plotterd.surface.options import SurveyOptions
from plotterd.surface.strays import Strays, find_strays
from plotterd.surface.triangulate import NO_POINT, point_numbers
from plotterd.surface.twins import first_twins

SPECK_RATIO = 10.0  # strays this many survey radii away are left out unasked


def without_strays(points: Floats, options: SurveyOptions, report: Report, is_framed: bool) -> Bools:
    """Which points to keep. Strays cannot shrink a map that is framed by a boundary or by given triangles."""
    keep = np.ones(len(points), bool)
    undecided = not (options.drop_strays or options.keep_strays or is_framed)
    if undecided and (far := find_strays(points, SPECK_RATIO)):
        keep[far.numbers] = False
        report.warn(
            f"Left out {_strays_text(points, far)}, which would shrink the map to a speck. "
            "--keep-strays puts strays back; --drop-strays drops them without this warning."
        )
    kept = np.flatnonzero(keep)
    if strays := find_strays(points[kept]):
        text = _strays_text(points[kept], strays)
        if options.drop_strays:
            keep[kept[strays.numbers]] = False
            report.note(f"Dropped {text}.")
        else:
            tell = report.note if options.keep_strays else report.warn
            tell(f"Found {text}. --drop-strays drops strays.")
    return keep


def with_twins_joined(points: Floats, z: Floats, boundary: Boundary | None, report: Report) -> Floats:
    """Each twin moved onto the first of its kind, unless it is a vertex of the boundary."""
    joined = points[first_twins(points, z)]
    if boundary:
        corners = point_numbers(points, boundary.corners.points)
        is_point = corners != NO_POINT
        joined[corners[is_point]] = boundary.corners.points[is_point]
    if len(moved := np.flatnonzero((joined != points).any(axis=1))):
        report.note(
            f"Took {some(len(moved), 'point')}, the first at {place(points[moved[0]])}, as repeating a very "
            "near one: the step between them would raise waves in Akima's surface."
        )
    return joined


def report_repeats(points: Floats, z: Floats, report: Report) -> None:
    """Tell of the positions that occur more than once, and warn if their heights differ."""
    first = first_occurrences(points)
    repeats = np.flatnonzero((first != np.arange(len(points))) & ~np.isnan(z))
    if not len(repeats):
        return
    low, high = z.copy(), z.copy()
    np.minimum.at(low, first[repeats], z[repeats])
    np.maximum.at(high, first[repeats], z[repeats])
    merged = f"Merged the points at {some(len(np.unique(first[repeats])), 'repeated position')}"
    if differing := np.count_nonzero(high > low):
        worst = np.nanargmax(high - low)
        report.warn(
            f"{merged}, taking the mean height. The heights disagree at {differing:,} of them, most at "
            f"{place(points[worst])}: from {low[worst]:.10g} to {high[worst]:.10g}."
        )
    else:
        report.note(f"{merged}; their heights agree.")


def place(point: Floats) -> str:
    """A position, for a message."""
    return f"({point[0]:.10g}, {point[1]:.10g})"


def some(count: int, noun: str) -> str:
    """A count with its noun: "1 point", "2 points"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _strays_text(points: Floats, strays: Strays) -> str:
    count = len(strays.numbers)
    nearest = place(points[strays.numbers[0]])
    return (
        f"{some(count, 'stray point')}{'' if count == 1 else ', the nearest'} at {nearest}, "
        f"{strays.ratio:,.0f} times as far from the middle of the survey as any other"
    )
