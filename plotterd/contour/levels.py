"""Which heights to draw. Multiples are taken in exact arithmetic, so three steps of 0.1 make 0.3."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from plotterd.contour.options import MAX_LEVELS, LevelOptions
from plotterd.errors import InputError, Report
from plotterd.paths import Bools, Floats

DEFAULT_COUNT = 27
MOST_NAMED = 5  # levels, in a warning
ROUND_STEPS = (Fraction(1), Fraction(2), Fraction(5, 2), Fraction(5))
DEFAULT_STEPS = (Fraction(1), Fraction(2), Fraction(5))  # so that every fifth level is round too


@dataclass(frozen=True, eq=False)
class Levels:
    """Ascending heights. If they are evenly spaced, each is `base` plus a whole number of `interval`."""

    values: Floats
    interval: float | None = None
    base: float = 0.0
    suits_paper: bool = False  # the interval was chosen for the paper and the pen


class HeightRange(NamedTuple):
    low: float
    high: float
    has_sea: bool = False  # the ground at `low` is open water, which is drawn as if it lay just below

    def has_line_at(self, levels: Floats) -> Bools:
        """A level equal to `low` has none, since nothing is below it, unless it is the coast."""
        above_low = levels >= self.low if self.has_sea else levels > self.low
        return above_low & (levels <= self.high)

    def __str__(self) -> str:
        digits = 7 if f"{self.low:.7g}" != f"{self.high:.7g}" else 17
        return f"whose heights run from {self.low:.{digits}g} to {self.high:.{digits}g}"


def choose_levels(heights: HeightRange, options: LevelOptions, report: Report) -> Levels:
    """Those of the levels that `options` ask for which have a line."""
    if not (math.isfinite(heights.low) and math.isfinite(heights.high)):
        raise InputError("The data has no heights: every value is a void. Check its nodata value and band.")
    if heights.low >= heights.high:
        raise InputError(
            f"Every height in the data is {heights.low:.10g}, so it has no contours. Check the file."
        )
    if options.levels is not None:
        return _listed(heights, level_values(options.levels), report)
    base = _exact(options.base)
    if options.interval is not None:
        return _spaced(heights, _exact(options.interval), base)
    return _spaced(heights, _round_interval(heights, base, options.count), base)


def widened(levels: Levels, heights: HeightRange) -> Levels:
    """At the next default interval, from the same base. There may be none."""
    assert levels.interval
    interval = _exact(levels.interval)
    decade = Fraction(10) ** math.floor(math.log10(levels.interval) + 1e-9)
    wider = min(step * decade for step in (*DEFAULT_STEPS, Fraction(10)) if step * decade > interval)
    base = _exact(levels.base)
    if not _steps(heights, wider, base):
        return Levels(np.empty(0), float(wider), levels.base)
    return _spaced(heights, wider, base)


def level_values(levels: ArrayLike) -> Floats:
    """A caller's levels, checked: ascending, each once, and with no -0."""
    values = _ascending(levels)
    if not np.isfinite(values).all():
        raise InputError("A level is NaN or infinite. Give finite heights.")
    return values


def band_limits(levels: ArrayLike) -> Floats:
    """As `level_values`, for the limits of bands: at least two, which may be infinite."""
    values = _ascending(levels)
    if np.isnan(values).any():
        raise InputError("A level is NaN. Give heights, or -inf and inf for the outer bands.")
    if len(values) < 2:
        raise InputError(
            "A band lies between two levels, so give at least two different ones. "
            "For the ground below and above one level, give [-inf, level, inf]."
        )
    return values


def _ascending(levels: ArrayLike) -> Floats:
    try:
        values = np.unique(np.asarray(levels, dtype=np.float64)) + 0.0  # adding 0 makes -0 into 0
    except (TypeError, ValueError, OverflowError):
        raise InputError("levels must be a sequence of numbers.") from None
    if len(values) > MAX_LEVELS:
        raise InputError(f"{len(values):,} levels are more than the limit of {MAX_LEVELS:,}. Give fewer.")
    return values


def _listed(heights: HeightRange, values: Floats, report: Report) -> Levels:
    inside = heights.has_line_at(values)
    if not inside.any():
        raise InputError(f"No level lies inside the data, {heights}. Give --levels between those.")
    if not inside.all():
        outside = [f"{value:.10g}" for value in values[~inside]]
        named = ", ".join(outside[:MOST_NAMED])
        if len(outside) > MOST_NAMED:
            named += f" and {len(outside) - MOST_NAMED} more"
        report.warn(f"Left out the levels that are not inside the data, {heights}: {named}.")
    kept = values[inside]
    gaps = set(np.diff(np.array([_exact(value) for value in kept])))
    if len(kept) < 3 or len(gaps) > 1:
        return Levels(kept)
    interval = gaps.pop()
    return Levels(kept, float(interval), float(_exact(kept[0]) % interval))


def _spaced(heights: HeightRange, interval: Fraction, base: Fraction) -> Levels:
    steps = _steps(heights, interval, base)
    if not 1 <= steps.stop - steps.start <= MAX_LEVELS:
        outcome = f"more than {MAX_LEVELS:,} levels" if steps else "no level"
        better = _round_interval(heights, base, None)
        raise InputError(
            f"An interval of {float(interval):g} gives {outcome} in the data, {heights}. "
            f"Try --interval {float(better):g}."
        )
    values = np.unique([float(base + step * interval) for step in steps])
    values = values[heights.has_line_at(values)]  # as floats, some may have been rounded onto `low`
    return Levels(values if len(values) else np.array([heights.high]), float(interval), float(base))


def _round_interval(heights: HeightRange, base: Fraction, wanted: int | None) -> Fraction:
    """The round interval whose number of levels is nearest to `wanted`, as a ratio; of equals, the widest."""
    count = wanted or DEFAULT_COUNT
    steps = ROUND_STEPS if wanted else DEFAULT_STEPS
    span = _exact(heights.high) - _exact(heights.low)
    power = math.floor(math.log10(span.numerator) - math.log10(span.denominator * count))
    intervals = [step * Fraction(10) ** (power + shift) for shift in (-1, 0, 1) for step in steps]

    def misfit(interval: Fraction) -> float:
        levels = len(_steps(heights, interval, base))
        return max(levels / count, count / levels) if 1 <= levels <= MAX_LEVELS else math.inf

    return min(reversed(intervals), key=misfit)


def _steps(heights: HeightRange, interval: Fraction, base: Fraction) -> range:
    """Each k for which the level base + k * interval has a line."""
    to_low = (_exact(heights.low) - base) / interval
    first = math.ceil(to_low) if heights.has_sea else math.floor(to_low) + 1
    return range(first, (_exact(heights.high) - base) // interval + 1)


def _exact(value: float) -> Fraction:
    """The decimal that `value` prints as."""
    return Fraction(repr(float(value)))
