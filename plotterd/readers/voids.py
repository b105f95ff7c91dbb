"""Values that stand for "no height", declared or not."""

from collections.abc import Iterable

import numpy as np

from plotterd.errors import counted
from plotterd.heights import Numbers
from plotterd.paths import Bools
from plotterd.readers.source import Source

_HUGE = 0.99e30
_EXACT_IN_FLOAT32 = 2**24
# Each mark, and how far it must lie from the other heights, as a share of their range, to be taken for one.
_MARKS = {
    **dict.fromkeys((-9999.0, -9999.9, -9999.99, -99999.0, -999999.0, -32768.0, -32767.0, -(2.0**31)), 0.05),
    **dict.fromkeys((-999.0, -999.25, -999.9, -999.99, 9999.0, 99999.0, 999999.0, 32767.0, 65535.0), 1.0),
    **dict.fromkeys((2.0**31 - 1, 2.0**32 - 1, -(2.0**31) + 1, -9999999.0, 1e20, -1e20), 1.0),
}


def extremes(z: Numbers) -> tuple[float, float]:
    """The least and the greatest value that is not NaN; NaN if there is none."""
    if not z.size:
        return np.nan, np.nan
    return float(np.fmin.reduce(z, axis=None)), float(np.fmax.reduce(z, axis=None))


def voided(z: Numbers, void: Bools) -> Numbers:
    """With NaN where `void` is set, in the narrowest type that changes no other value."""
    if not void.any():
        return z
    fits_float32 = z.dtype.kind in "iu" and max(map(abs, extremes(z[~void]))) <= _EXACT_IN_FLOAT32
    holed = z.astype(np.float32 if fits_float32 or z.dtype == np.float32 else np.float64)
    holed[void] = np.nan
    return holed


def without(z: Numbers, marks: Iterable[float]) -> Numbers:
    """With NaN in place of each mark."""
    for mark in marks:
        z = voided(z, _is_mark(z, mark))
    return z


def may_have_undeclared(z: Numbers) -> bool:
    """Whether the least or the greatest value is infinite, or is a customary mark."""
    return any(_clearance(value) is not None for value in extremes(z))


def without_undeclared(z: Numbers, source: Source, usual: tuple[float, float] | None = None) -> Numbers:
    """With NaN for infinities, and for the customary marks where they lie apart from the heights.

    `usual` is the range of the whole grid's heights, if `z` is only a part of it.
    """
    low, high = extremes(z)
    if np.isinf(low) or np.isinf(high):
        return without_undeclared(voided(z, np.isinf(z)), source, usual)
    if source.options.nodata is not None:
        return z
    for value in sorted((low, high), key=abs, reverse=True):
        clearance = _clearance(value)
        if clearance is None:
            continue
        void = z == value
        if _lies_apart(value, clearance, usual or extremes(z[~void])):
            how_many = "" if usual else f" in {counted(int(void.sum()), 'place')}"
            source.report.warn(
                f'{source.name} has the value {value:.10g}{how_many}, which was taken to mean "no height". '
                "If it is a real height, give --nodata none."
            )
            return without_undeclared(voided(z, void), source, usual)
    return z


def _is_mark(z: Numbers, mark: float) -> Bools:
    if abs(mark) >= _HUGE:  # headers round 3.4028235e38 to all sorts of lengths
        return np.abs(z / np.float64(mark) - 1) < 1e-3
    return z == mark


def _clearance(value: float) -> float | None:
    """How far from the heights a value must lie to be a mark; None if it is no customary mark."""
    if abs(value) >= _HUGE:
        return 0.0
    return next((share for mark, share in _MARKS.items() if value in (mark, float(np.float32(mark)))), None)


def _lies_apart(value: float, clearance: float, others: tuple[float, float]) -> bool:
    """Whether a value is far enough from the range of the others. Alone, only the surest marks count."""
    low, high = others
    if np.isnan(low):
        return clearance < 1
    if abs(value) >= _HUGE:  # unless all the data is of that size
        return low * high <= 0 or min(abs(low), abs(high)) < 1e20
    gap = max(low - value, value - high)
    return gap > clearance * (high - low) and (high > low or clearance < 1)
