"""What is set right in a survey before it is mapped, and what the user is told of it."""

import numpy as np

from plotterd.errors import Report
from plotterd.paths import Bools, Floats, Ints
from plotterd.surface.boundary import Boundary
from plotterd.surface.breaklines import meetings, with_line_heights
from plotterd.surface.mesh import first_occurrences
from plotterd.surface.options import SurveyOptions
from plotterd.surface.strays import Strays, find_strays
from plotterd.surface.triangulate import NO_POINT, point_numbers
from plotterd.surface.twins import first_twins

SPECK_RATIO = 10.0  # strays this many survey radii away are left out unasked
_SAME_HEIGHT = 1e-3  # of the relief: a step that no map would show


def without_strays(
    points: Floats, options: SurveyOptions, report: Report, is_framed: bool, breaklines: Ints
) -> Bools:
    """Which points to keep. Strays cannot shrink a map that is framed by a boundary or by given triangles.

    The vertices of breaklines are never left out unasked.
    """
    keep = np.ones(len(points), bool)
    undecided = not (options.drop_strays or options.keep_strays or is_framed)
    far = find_strays(points, SPECK_RATIO) if undecided else None
    if far and not np.isin(far.numbers, breaklines).any():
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


def obeying_breaklines(points: Floats, z: Floats, breaklines: Ints, report: Report) -> Floats:
    """The heights once the breaklines have had their way, with a warning wherever two disagree."""
    heights = with_line_heights(points, z, breaklines)
    least = _SAME_HEIGHT * (np.nanmax(z) - np.nanmin(z))
    changes = np.abs(heights - z)
    if count := int(np.count_nonzero(changes > least)):
        worst = np.nanargmax(changes)
        report.warn(
            f"Gave {some(count, 'point')} on breaklines the line's height. The greatest change is at "
            f"{place(points[worst])}: from {z[worst]:.10g} to {heights[worst]:.10g}."
        )
    met = meetings(points, heights, breaklines)
    steps = met.high - met.low
    if count := int(np.count_nonzero(steps > least)):
        worst = steps.argmax()
        report.warn(
            f"Breaklines meet at different heights at {some(count, 'place')}, most at "
            f"{place(met.places[worst])}: from {met.low[worst]:.10g} to {met.high[worst]:.10g}. "
            "A crossing was given the mean height, and a vertex kept its own."
        )
    return heights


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
