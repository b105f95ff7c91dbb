"""Whether x and y are different quantities, which no one scale can show."""

import numpy as np

from plotterd.heights import Heights, Survey
from plotterd.paths import Floats
from plotterd.readers.axis_names import are_different_quantities

# How many times longer one axis must run than the other, in their own numbers, for that alone to decide.
_THIN_RATIO = 200.0  # about a millimetre across an A4 page
_HINTED_RATIO = 20.0  # where the axes' names, or the user, already suggest it

_MOST_POINTS_MEASURED = 10_000


def spans_of(heights: Heights) -> tuple[float, float]:
    """How far x and y run. A survey is measured without its outermost points, which may be strays."""
    if isinstance(heights, Survey):
        return _inner_span(heights.x), _inner_span(heights.y)
    return float(np.ptp(heights.x)), float(np.ptp(heights.y))


def _inner_span(values: Floats) -> float:
    sample = values[:: len(values) // _MOST_POINTS_MEASURED + 1]
    return float(np.ptp(np.percentile(sample, [5, 95])) or np.ptp(values))


def axes_differ(heights: Heights, *, is_hinted: bool = False) -> bool:
    """By their names, or by how unlike their spans are. `is_hinted`: the user has asked for two scales."""
    ground = heights.ground
    if ground.geographic or ground.crs:
        return False
    if ground.is_section:
        return True
    spans = spans_of(heights)
    if min(spans) <= 0:
        return False
    names = ground.axis_names
    ratio = max(spans) / min(spans)
    if ground.unit_m:  # both are lengths: only a section, such as depth against distance, is stretched
        return names is not None and are_different_quantities(*names) and ratio >= _HINTED_RATIO
    if names and are_different_quantities(*names):
        return True
    return ratio >= (_HINTED_RATIO if names or is_hinted else _THIN_RATIO)
