"""Single heights that cannot be right, such as a mistyped digit, or a 0 where nothing was measured."""

from dataclasses import replace

import numpy as np

from plotterd.errors import counted
from plotterd.heights import Survey
from plotterd.paths import Bools, Floats, Ints
from plotterd.readers.source import Source
from plotterd.readers.surveys.assembly import subset

_FEWEST_POINTS = 12
_MOST_BLUNDER_SHARE = 0.05
_LEAST_GAP = 0.5  # from all other heights, in their own relief
_NEIGHBOURS = 6
_FARTHEST_NEIGHBOUR = 0.5  # of the survey's size; a point with none nearer is a stray, and judged as one
_LEAST_JUMP = 2.0  # from the neighbours' heights, in their own spread
_CLUSTER_GAP = 3.0  # in the others' relief: from this, even several neighbours together are pointed out
_MOST_NAMED = 4


def without_blunders(survey: Survey, source: Source) -> Survey:
    """They are left out and named. With --spikes keep, or on faces or breaklines, they are only named.

    A blunder lies well beyond all other heights, so that it would set the interval, and no neighbour leads up
    to it, as one does to a real summit or pit.
    """
    far, gap = _beyond_the_rest(survey.z)
    if not len(far):
        return survey
    is_alone = _stand_alone(survey, far)
    is_on_line = survey.breaklines is not None and np.isin(far[is_alone], survey.breaklines).any()
    if is_alone.any() and source.options.spikes != "keep" and survey.faces is None and not is_on_line:
        source.report.warn(f"Left out {_described(survey, far[is_alone], far)}. --spikes keep keeps spikes.")
        kept = np.ones(len(survey.z), np.bool_)
        kept[far[is_alone]] = False
        return replace(subset(survey, kept), points_read=survey.data_points)
    doubtful = far if gap > _CLUSTER_GAP else far[is_alone]
    if len(doubtful):
        worst = survey.z[_worst_first(survey, doubtful)[0]]
        source.report.warn(
            f"{source.name} has {_described(survey, doubtful, far)}. "
            f"To leave the worst out, give --nodata={worst:.10g}."
        )
    return survey


def _beyond_the_rest(z: Floats) -> tuple[Ints, float]:
    """The few points that a gap parts from all other heights, and the widest gap in the others' relief."""
    if len(z) < _FEWEST_POINTS:
        return np.empty(0, np.int64), 0.0
    few = max(min(int(_MOST_BLUNDER_SHARE * len(z)), 5 + len(z) // 1000), 1 if len(z) < 25 else 2)
    ends = np.partition(z, (few, -few - 1))
    downwards = np.sort(ends[: few + 1])[::-1]
    upwards = np.sort(ends[-few - 1 :])
    relief = upwards[0] - downwards[0]
    if relief == 0:
        return np.empty(0, np.int64), 0.0
    gaps = [np.abs(np.diff(heights)) / relief for heights in (downwards, upwards)]
    low, high = (
        heights[np.argmax(np.append(gap > _LEAST_GAP, True))]
        for heights, gap in zip((downwards, upwards), gaps, strict=True)
    )
    return np.flatnonzero((z < low) | (z > high)), float(np.max(gaps))


def _stand_alone(survey: Survey, far: Ints) -> Bools:
    """Which of the `far` points jump away from their neighbours, with at most one like them nearby."""
    from scipy.spatial import KDTree

    places = np.column_stack([survey.x, survey.y])
    places /= np.maximum(np.ptp(places, axis=0), 1e-300)  # x and y need not be in one unit
    distances, nearest = KDTree(places, balanced_tree=False).query(places[far], _NEIGHBOURS + 1)
    is_far = np.isin(nearest, far)
    around = np.ma.masked_array(survey.z[nearest], is_far)
    jump = np.abs(around - survey.z[far, None]).min(axis=1)
    has_no_flank = np.ma.filled(jump > _LEAST_JUMP * np.ma.ptp(around, axis=1), False)
    is_among_others = distances[:, 1] < _FARTHEST_NEIGHBOUR
    return has_no_flank & is_among_others & (np.count_nonzero(is_far, axis=1) <= 2)


def _worst_first(survey: Survey, points: Ints) -> Ints:
    return points[np.argsort(-np.abs(survey.z[points] - np.median(survey.z)), kind="stable")]


def _described(survey: Survey, points: Ints, far: Ints) -> str:
    others = np.delete(survey.z, far)
    named = [_named(survey, point) for point in _worst_first(survey, points)[:_MOST_NAMED].tolist()]
    if len(points) > _MOST_NAMED:
        named.append(f"and {len(points) - _MOST_NAMED:,} more")
    return (
        f"{counted(len(points), 'spike')} far from the other heights ({others.min():g} to {others.max():g}): "
        + "; ".join(named)
    )


def _named(survey: Survey, point: int) -> str:
    line = "" if survey.line_numbers is None else f" on line {survey.line_numbers[point]},"
    return f"{survey.z[point]:.10g}{line} at {survey.x[point]:.10g}, {survey.y[point]:.10g}"
