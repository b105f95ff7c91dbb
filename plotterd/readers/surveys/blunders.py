"""Single heights that cannot be right, such as a mistyped digit, or a 0 where nothing was measured."""

from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from plotterd.errors import counted
from plotterd.heights import Survey
from plotterd.paths import Bools, Floats, Ints
from plotterd.readers.source import Source
from plotterd.readers.surveys.assembly import subset

if TYPE_CHECKING:
    from scipy.spatial import KDTree

_FEWEST_POINTS = 8
_FEWEST_TO_LEAVE_OUT = 12  # among fewer, one point may well be all that was measured of a hill
_MOST_BLUNDER_SHARE = 0.05
_LEAST_GAP = 0.5  # from all other heights, in their own relief
_NEIGHBOURS = 6
_CLOSE_NEIGHBOURS = 2
_FARTHEST_NEIGHBOUR = 0.5  # of the survey's size; a point with none nearer is a stray, and judged as one
_LEAST_JUMP = 2.0  # from the neighbours' heights, in their own spread
_CLUSTER_GAP = 3.0  # in the others' relief: from this, even several neighbours together are pointed out
_SHEER_CLUSTER_GAP = 1.5  # the same, if the ground about them does not lead up to them
_FLANK = (0.1, 0.9)  # of the way up to a summit, between which a neighbour is on its flank
_FEWEST_ON_FLANKS = 2
_SLIPPED_POINT = (0.01, 0.1, 10.0, 100.0)  # factors that put a decimal point back
_MOST_NAMED = 4

# For a height that would be ordinary elsewhere in the survey.
_MOST_POINTS_SEARCHED = 50_000  # larger surveys are not typed, and searching them is slow
# From the heights of so many neighbours, in their own spread. The wider circle takes in more of a ditch.
_LEAST_LOCAL_JUMPS = {_NEIGHBOURS: 3.0, 24: 1.0}
_LEAST_LOCAL_SHARE = 0.2  # the same jump, in the survey's relief
_MOST_DROPOUT_SHARE = 0.2  # more zeros than this are a sea, or a quantity that is often 0
_POINTS_A_SQUARE = 400  # on average
_MOST_OFF_CENTRE = 0.6  # from the middle of its neighbours, in their mean distance


class _Verdict(NamedTuple):
    """For each of the points that lie beyond all other heights."""

    is_blunder: Bools
    has_no_flank: Bools  # among the ordinary heights about it
    is_on_hill: Bools  # or in a pit, that several such points show together


def without_blunders(survey: Survey, source: Source) -> Survey:
    """They are left out and named. With --spikes keep, or on faces or breaklines, they are only named.

    A blunder lies well beyond all other heights, so that it would set the interval, and no neighbour leads up
    to it, as one does to a real summit or pit. A height that is only doubtful is named and kept.
    """
    if len(survey.z) < _FEWEST_POINTS:
        return survey
    far, gap = _beyond_the_rest(survey.z)
    far_heights = survey.z[far]
    if len(far):
        survey = _without_far_blunders(survey, far, gap, source)
    is_model = survey.faces is not None or survey.breaklines is not None
    if is_model:
        return survey
    survey = _without_dropouts(survey, far_heights, source)
    if len(survey.z) <= _MOST_POINTS_SEARCHED:
        _name_local_spikes(survey, far_heights, source)
    return survey


def _without_far_blunders(survey: Survey, far: Ints, gap: float, source: Source) -> Survey:
    verdict = _judged(survey, far)
    is_on_line = survey.breaklines is not None and np.isin(far[verdict.is_blunder], survey.breaklines).any()
    is_needed = survey.faces is not None or is_on_line or len(survey.z) < _FEWEST_TO_LEAVE_OUT
    is_left_out = verdict.is_blunder & (source.options.spikes != "keep" and not is_needed)
    others = np.delete(survey.z, far)
    how = f"far from the other heights ({others.min():g} to {others.max():g})"
    if is_left_out.any():
        source.report.warn(
            f"Left out {_described(survey, far[is_left_out], how)}. --spikes keep keeps spikes."
        )
    is_out_of_reach = gap > np.where(verdict.has_no_flank, _SHEER_CLUSTER_GAP, _CLUSTER_GAP)
    is_doubtful = verdict.is_blunder | (is_out_of_reach & ~verdict.is_on_hill)
    if is_left_out.any():  # the gap was theirs
        is_doubtful &= verdict.has_no_flank
    _name_doubtful(survey, far[is_doubtful & ~is_left_out], how, source)
    return _without(survey, far[is_left_out]) if is_left_out.any() else survey


def _without(survey: Survey, points: Ints) -> Survey:
    kept = np.ones(len(survey.z), np.bool_)
    kept[points] = False
    return replace(subset(survey, kept), points_read=survey.data_points)


def _without_dropouts(survey: Survey, already_judged: Floats, source: Source) -> Survey:
    """Zeros amid deep water or high ground, as a sounder writes when it loses the bottom.

    A shoreline of zeros has its other heights to one side, or they lead down to it.
    """
    zeros = np.flatnonzero(survey.z == 0)
    is_named = source.options.spikes == "keep" and 0 in already_judged
    has_few_zeros = 0 < len(zeros) <= _MOST_DROPOUT_SHARE * len(survey.z)
    if is_named or not has_few_zeros or len(survey.z) < _FEWEST_TO_LEAVE_OUT:
        return survey
    places = _places(survey)
    measured = np.flatnonzero((survey.z != 0) & _about(places, zeros))
    if len(measured) < _NEIGHBOURS:
        return survey
    distances, nearest = _tree(places[measured]).query(places[zeros], _NEIGHBOURS)
    is_dropout = _jump_from_middle(
        survey, places, zeros, measured[nearest], distances, _LEAST_LOCAL_JUMPS[_NEIGHBOURS]
    )
    if not is_dropout.any():
        return survey
    how = "of exactly 0 amid other heights"
    if source.options.spikes == "keep":
        _name_doubtful(survey, zeros[is_dropout], how, source)
        return survey
    source.report.warn(
        f"Left out {_described(survey, zeros[is_dropout], how)}. --spikes keep keeps spikes, and "
        "--nodata 0 leaves out every 0."
    )
    return _without(survey, zeros[is_dropout])


def _jump_from_middle(
    survey: Survey, places: Floats, points: Ints, nearest: Ints, distances: Floats, least_spreads: float
) -> Bools:
    """Which `points` lie in the middle of their `nearest`, and far from all their heights."""
    around = survey.z[nearest]
    jump = np.abs(around - survey.z[points, None]).min(axis=1)
    least_jump = np.maximum(least_spreads * np.ptp(around, axis=1), _LEAST_LOCAL_SHARE * np.ptp(survey.z))
    off_centre = np.hypot(*(places[nearest].mean(axis=1) - places[points]).T)
    return (jump > least_jump) & (off_centre < _MOST_OFF_CENTRE * distances.mean(axis=1))


def _name_doubtful(survey: Survey, points: Ints, how: str, source: Source) -> None:
    if len(points):
        worst = survey.z[_worst_first(survey, points)[0]]
        source.report.warn(
            f"{source.name} has {_described(survey, points, how)}. "
            f"To leave the worst out, give --nodata={worst:.10g}."
        )


def _name_local_spikes(survey: Survey, already_judged: Floats, source: Source) -> None:
    """Such as 108 typed for 180 on a hillside. Where there are many, the ground is just rough."""
    places = _places(survey)
    spikes = np.arange(len(places))
    for count, least_spreads in _LEAST_LOCAL_JUMPS.items():
        distances, nearest = _neighbours(places, spikes, min(count, len(places) - 1))
        spikes = spikes[_jump_from_middle(survey, places, spikes, nearest, distances, least_spreads)]
        if not len(spikes):
            return
    if len(spikes) <= _MOST_NAMED:
        spikes = spikes[~np.isin(survey.z[spikes], [0, *already_judged])]
        _name_doubtful(survey, spikes, "far from the heights nearby", source)


def _beyond_the_rest(z: Floats) -> tuple[Ints, float]:
    """The few points that a gap parts from all other heights, and the widest gap in the others' relief."""
    few = max(
        min(int(_MOST_BLUNDER_SHARE * len(z)), 5 + len(z) // 1000), 1 if len(z) < _FEWEST_TO_LEAVE_OUT else 2
    )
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


def _places(survey: Survey) -> Floats:
    """In a unit square, since x and y need not be in one unit."""
    return np.column_stack([(axis - axis.min()) / max(np.ptp(axis), 1e-300) for axis in (survey.x, survey.y)])


def _about(places: Floats, points: Ints) -> Bools:
    """Which places are in or beside the squares of those points, so that no others need be searched."""
    squares = int(np.sqrt(len(places) / _POINTS_A_SQUARE))
    columns, rows = (places * squares).astype(np.int32).T + 1
    is_near = np.zeros((squares + 3, squares + 3), np.bool_)
    for down, right in product((-1, 0, 1), repeat=2):
        is_near[rows[points] + down, columns[points] + right] = True
    return is_near[rows, columns]


def _tree(places: Floats) -> "KDTree":
    from scipy.spatial import KDTree

    return KDTree(places, balanced_tree=False)


def _neighbours(places: Floats, points: Ints, count: int) -> tuple[Floats, Ints]:
    """How far and which, nearest first, without the point itself."""
    distances, nearest = _tree(places).query(places[points], count + 1)
    itself_last = np.argsort(nearest == points[:, None], axis=1, kind="stable")[:, :-1]
    return np.take_along_axis(distances, itself_last, 1), np.take_along_axis(nearest, itself_last, 1)


def _judged(survey: Survey, far: Ints) -> _Verdict:
    """A blunder jumps away from its neighbours, and none close by bears it out."""
    distances, nearest = _neighbours(_places(survey), far, _NEIGHBOURS)
    z = survey.z[far, None]
    is_far = np.isin(nearest, far)
    around = np.ma.masked_array(survey.z[nearest], is_far)
    spread = np.ma.ptp(around, axis=1)
    has_no_flank = np.ma.filled(np.abs(around - z).min(axis=1) > _LEAST_JUMP * spread, False)
    has_no_flank &= distances[:, 0] < _FARTHEST_NEIGHBOUR

    ground = np.median(survey.z)
    way_up = np.where(is_far, (survey.z[nearest] - ground) / (z - ground), 0.0)
    is_summit = np.count_nonzero((way_up > _FLANK[0]) & (way_up < _FLANK[1]), axis=1) >= _FEWEST_ON_FLANKS
    hills = np.append(far[is_summit], nearest[is_summit][way_up[is_summit] > 0])
    is_on_hill = np.isin(far, hills) | (np.isin(nearest, hills) & (way_up > 1)).any(axis=1)

    is_borne_out = (way_up[:, :_CLOSE_NEIGHBOURS] > _FLANK[0]).any(axis=1) & (way_up != 1).all(axis=1)
    is_in_cluster = np.count_nonzero(way_up > 0, axis=1) > 1
    is_alone = ~(is_on_hill | is_borne_out | is_in_cluster)
    is_slip = (z[:, 0] == 0) | (_fits_with_point_moved(z, around) & ~is_on_hill)
    return _Verdict(has_no_flank & (is_alone | is_slip), has_no_flank, is_on_hill)


def _fits_with_point_moved(z: Floats, around: np.ma.MaskedArray) -> Bools:
    """Whether each height would lie among those `around` it, were its decimal point elsewhere."""
    misfit = np.abs(z * _SLIPPED_POINT - around.mean(axis=1)[:, None]).min(axis=1)
    return np.ma.filled(misfit <= np.ma.ptp(around, axis=1), False)


def _worst_first(survey: Survey, points: Ints) -> Ints:
    return points[np.argsort(-np.abs(survey.z[points] - np.median(survey.z)), kind="stable")]


def _described(survey: Survey, points: Ints, how: str) -> str:
    named = [_named(survey, point) for point in _worst_first(survey, points)[:_MOST_NAMED].tolist()]
    if len(points) > _MOST_NAMED:
        named.append(f"and {len(points) - _MOST_NAMED:,} more")
    return f"{counted(len(points), 'spike')} {how}: {'; '.join(named)}"


def _named(survey: Survey, point: int) -> str:
    line = "" if survey.line_numbers is None else f" on line {survey.line_numbers[point]},"
    return f"{survey.z[point]:.10g}{line} at {survey.x[point]:.10g}, {survey.y[point]:.10g}"
