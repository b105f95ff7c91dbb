"""The line under the title: what the contours are, and the scale."""

from itertools import pairwise

from plotterd.contour.levels import Levels
from plotterd.heights import Ground
from plotterd.sheet.numerals import grouped, numerals
from plotterd.sheet.placement import Placement
from plotterd.sheet.scales import INCHES_A_FOOT, is_in_feet

_MOST_LISTED_LEVELS = 6
_MOST_DEGREES_AT_ONE_SCALE = 1.5  # of latitude; beyond this the scale from west to east changes noticeably
_MOST_ERROR_AT_ONE_SCALE = 0.015


def caption_for(levels: Levels, placement: Placement) -> str:
    parts = (_about_levels(levels, placement.ground), _about_scale(placement))
    return "  \N{MIDDLE DOT}  ".join(filter(None, parts))


def _about_levels(levels: Levels, ground: Ground) -> str:
    """The contour interval or, for levels at uneven steps, what they are."""
    values = levels.values.tolist()
    texts = numerals(values)
    steps = set(numerals(high - low for low, high in pairwise(values)))
    if not values:
        return ""
    if levels.interval:
        words = f"Contour interval {numerals([levels.interval])[0]}"
    elif len(values) > 2 and len(steps) == 1:
        words = f"Contour interval {steps.pop()}"
    elif len(values) > _MOST_LISTED_LEVELS:
        words = f"{len(values)} contours from {texts[0]} to {texts[-1]}"
    elif len(values) > 1:
        words = f"Contours at {', '.join(texts)}"
    else:
        words = f"Contour at {texts[0]}"
    if ground.positive_depths:
        words = f"Depths, {words[0].lower()}{words[1:]}"
    return f"{words} {ground.z_unit}".rstrip()


def _about_scale(placement: Placement) -> str:
    measure = placement.measure
    if not placement.scale or (measure and not measure.is_true_at_centre):
        return ""
    x, y = placement.scale
    words = f"Scale {_ratio(x)}"
    if is_in_feet(placement.ground) and (x / INCHES_A_FOOT).is_integer():
        words += f" (1 in = {grouped(numerals([x / INCHES_A_FOOT])[0])} ft)"
    if placement.is_stretched:
        words = f"Scale {_ratio(float(f'{x:.4g}'))} across, {_ratio(float(f'{y:.4g}'))} up"
    if placement.ground.geographic and placement.window.height > _MOST_DEGREES_AT_ONE_SCALE:
        _, latitude = placement.window.centre
        words += f" at {_latitude(round(latitude, 1))}"
    elif measure and measure.error > _MOST_ERROR_AT_ONE_SCALE and not placement.ground.geographic:
        words += " at the centre"
    return words


def _ratio(denominator: float) -> str:
    return f"1:{grouped(numerals([denominator])[0])}"


def _latitude(degrees: float) -> str:
    if degrees == 0:
        return "0°"
    return f"{degrees:g}°N" if degrees > 0 else f"{-degrees:g}°S"
