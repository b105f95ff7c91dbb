"""Round coordinates along a side of the frame."""

import math
from typing import NamedTuple

import numpy as np

from plotterd.font import text_width_mm
from plotterd.readers.projections.web_mercator import (
    WEB_MERCATOR,
    WORLD_WIDTH_M,
    in_degrees_from_web,
    in_web_metres,
)
from plotterd.sheet.numerals import grouped, numerals, round_steps
from plotterd.sheet.placement import Placement

X_AXIS = 0
Y_AXIS = 1

_ARC_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1200, 1800)
DEGREE_STEPS = (*(seconds / 3600 for seconds in _ARC_SECONDS), 1, 2, 5, 10, 15, 30, 60, 90)
_HALF_TURN_S = 180 * 3600


class Tick(NamedTuple):
    at_mm: float
    text: str


class _Spacing(NamedTuple):
    """How far apart ticks are at the least, in the size of their lettering."""

    heights: float
    widths: float


_USUAL = _Spacing(heights=13.0, widths=1.5)
_CLOSE = _Spacing(heights=13.0 / 3, widths=1.2)


def axis_ticks(placement: Placement, axis: int) -> list[Tick]:
    """On a short side they close up, so that there are two."""
    usual = _ticks(placement, axis, _USUAL)
    if len(usual) > 1:
        return usual
    return max(usual, _ticks(placement, axis, _CLOSE), key=len)


def _ticks(placement: Placement, axis: int, spacing: _Spacing) -> list[Tick]:
    """At the least round step that gives their lettering room."""
    along = placement.along(axis)
    low, high = placement.window[along.data_axis], placement.window[along.data_axis + 2]
    mm_per_unit = abs(along.mm_per_unit)
    is_web_map = placement.ground.crs == WEB_MERCATOR.crs and not placement.is_projected_anew
    is_web_map = is_web_map and max(abs(low), abs(high)) <= WORLD_WIDTH_M
    if is_web_map:  # whose meridians and parallels are straight, and whose metres mean nothing to a reader
        low, high = in_degrees_from_web(np.array([low, high]), axis).tolist()
        mm_per_unit = placement.frame.size[axis] / (high - low)
    least = spacing.heights * placement.text_mm / mm_per_unit
    in_degrees = (placement.ground.geographic or is_web_map) and DEGREE_STEPS[0] / 2 < least <= DEGREE_STEPS[
        -1
    ]
    steps = [step for step in DEGREE_STEPS if step >= least] if in_degrees else round_steps(least)
    for step in steps:
        values = sorted(multiples(step, low, high), reverse=along.mm_per_unit < 0)
        texts = angle_texts(values, axis) if in_degrees else [grouped(text) for text in numerals(values)]
        widest_mm = max((text_width_mm(text, placement.text_mm) for text in texts), default=0.0)
        if spacing.widths * widest_mm < step * mm_per_unit:
            at_mm = along.on_page(in_web_metres(np.array(values), axis) if is_web_map else np.array(values))
            at_mm = np.clip(at_mm, placement.frame[axis], placement.frame[axis + 2])
            return [Tick(*tick) for tick in zip(at_mm.tolist(), texts, strict=True)]
    return []


def multiples(step: float, low: float, high: float) -> list[float]:
    first = math.ceil(low / step - 1e-9)
    last = math.floor(high / step + 1e-9)
    return [count * step for count in range(first, last + 1)]


def angle_texts(degrees: list[float], axis: int) -> list[str]:
    """Such as 33°30'E, with minutes and seconds only if some value needs them."""
    seconds = [round(3600 * value) for value in degrees]
    if axis == X_AXIS:  # from 180°W to 180°E
        seconds = [_HALF_TURN_S - (_HALF_TURN_S - value) % (2 * _HALF_TURN_S) for value in seconds]
    has_seconds = any(value % 60 for value in seconds)
    has_minutes = any(value % 3600 for value in seconds)
    texts = []
    for value in seconds:
        text = f"{abs(value) // 3600}°"
        if has_minutes:
            text += f"{abs(value) // 60 % 60:02}'"
        if has_seconds:
            text += f'{abs(value) % 60:02}"'
        texts.append(text + _hemisphere(value, axis))
    return texts


def _hemisphere(seconds: int, axis: int) -> str:
    if seconds in (0, _HALF_TURN_S):
        return ""
    if axis == X_AXIS:
        return "E" if seconds > 0 else "W"
    return "N" if seconds > 0 else "S"
