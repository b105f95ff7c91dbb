"""Which heights to draw. Multiples are taken in exact arithmetic, so three steps of 0.1 make 0.3."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from plotterd.contour.options import MAX_LEVELS, LevelOptions
from plotterd.errors import InputError, Report
from plotterd.paths import Floats

DEFAULT_COUNT = 27
ROUND_STEPS = (Fraction(1), Fraction(2), Fraction(5, 2), Fraction(5))
DEFAULT_STEPS = (Fraction(1), Fraction(2), Fraction(5))  # so that every fifth level is round too


@dataclass(frozen=True, eq=False)
class Levels:
    """Ascending heights. If they are evenly spaced, each is `base` plus a whole number of `interval`."""

    values: Floats
    interval: float | None = None
    base: float = 0.0


def choose_levels(low: float, high: float, options: LevelOptions, report: Report) -> Levels:
    """The levels that `options` ask for, in data whose heights run from `low` to `high`.

    A level equal to `low` is left out: nothing is below it, so it has no line.
    """
    low, high = float(low), float(high)
    if not (math.isfinite(low) and math.isfinite(high)):
        raise InputError("The data has no heights: every value is a void. Check its nodata value and band.")
    if low >= high:
        raise InputError(f"Every height in the data is {low:.10g}, so it has no contours. Check the file.")
    if options.levels is not None:
        return _listed(low, high, level_values(options.levels), report)
    base = _exact(options.base)
    if options.interval is not None:
        return _spaced(low, high, _exact(options.interval), base)
    return _spaced(low, high, _round_interval(low, high, base, options.count), base)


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


def _listed(low: float, high: float, values: Floats, report: Report) -> Levels:
    inside = (values > low) & (values <= high)
    if not inside.any():
        raise InputError(f"No level lies inside the data, {_span(low, high)}. Give --levels between those.")
    if not inside.all():
        outside = [f"{value:.10g}" for value in values[~inside]]
        named = ", ".join(outside[:5]) + (f" and {len(outside) - 5} more" if len(outside) > 5 else "")
        report.warn(f"Left out the levels that are not inside the data, {_span(low, high)}: {named}.")
    kept = values[inside]
    gaps = set(np.diff(np.array([_exact(value) for value in kept])))
    if len(kept) < 3 or len(gaps) > 1:
        return Levels(kept)
    interval = gaps.pop()
    return Levels(kept, float(interval), float(_exact(kept[0]) % interval))


def _spaced(low: float, high: float, interval: Fraction, base: Fraction) -> Levels:
    steps = _steps(low, high, interval, base)
    if not 1 <= steps.stop - steps.start <= MAX_LEVELS:
        outcome = f"more than {MAX_LEVELS:,} levels" if steps else "no level"
        better = _round_interval(low, high, base, None)
        raise InputError(
            f"An interval of {float(interval):g} gives {outcome} in the data, {_span(low, high)}. "
            f"Try --interval {float(better):g}."
        )
    values = np.unique([float(base + step * interval) for step in steps])
    return Levels(
        values[values > low] if values[-1] > low else np.array([high]), float(interval), float(base)
    )


def _round_interval(low: float, high: float, base: Fraction, wanted: int | None) -> Fraction:
    """The round interval whose number of levels is nearest to `wanted`, as a ratio; of equals, the widest."""
    count, steps = (wanted, ROUND_STEPS) if wanted else (DEFAULT_COUNT, DEFAULT_STEPS)
    span = _exact(high) - _exact(low)
    power = math.floor(math.log10(span.numerator) - math.log10(span.denominator * count))
    intervals = [step * Fraction(10) ** (power + shift) for shift in (-1, 0, 1) for step in steps]

    def misfit(interval: Fraction) -> float:
        levels = len(_steps(low, high, interval, base))
        return max(levels / count, count / levels) if 1 <= levels <= MAX_LEVELS else math.inf

    return min(reversed(intervals), key=misfit)


def _steps(low: float, high: float, interval: Fraction, base: Fraction) -> range:
    """Each k for which low < base + k * interval <= high."""
    return range((_exact(low) - base) // interval + 1, (_exact(high) - base) // interval + 1)


def _exact(value: float) -> Fraction:
    """The decimal that `value` prints as."""
    return Fraction(repr(float(value)))


def _span(low: float, high: float) -> str:
    digits = 7 if f"{low:.7g}" != f"{high:.7g}" else 17
    return f"whose heights run from {low:.{digits}g} to {high:.{digits}g}"
