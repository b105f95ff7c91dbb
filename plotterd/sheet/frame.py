"""The frame around the map, with its ticks and coordinates."""

import math
from typing import NamedTuple

import numpy as np

from plotterd.font import text_paths, text_width_mm
from plotterd.paths import Box, Paths, affine
from plotterd.sheet.numerals import grouped, numerals, round_steps
from plotterd.sheet.options import SheetOptions
from plotterd.sheet.placement import TICK_BAND, Placement, numbered_sides

# Distances in heights of the small text.
_TICKS_APART = 13.0
_TEXTS_APART = 1.5
_TEXT_FROM_FRAME = 1.4

_ARC_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1200, 1800)
_DEGREE_STEPS = (*(seconds / 3600 for seconds in _ARC_SECONDS), 1, 2, 5, 10, 15, 30, 60, 90)
_AXIS_ALONG = {"bottom": 0, "top": 0, "left": 1, "right": 1}
_EDGE_IN_BOX = {"left": 0, "bottom": 1, "right": 2, "top": 3}


class Tick(NamedTuple):
    at_mm: float
    text: str


def frame_paths(placement: Placement, options: SheetOptions) -> Paths:
    parts = [_neatline(placement.frame, options.frame)]
    if options.frame_ticks and placement.lettered:
        ticks = [axis_ticks(placement, axis) for axis in (0, 1)]
        for side in dict.fromkeys(options.frame):
            parts.append(_tick_marks(ticks[_AXIS_ALONG[side]], side, placement))
        for side in numbered_sides(options):
            parts += _coordinates(ticks[_AXIS_ALONG[side]], side, placement)
    return Paths.concatenate(parts)


def axis_ticks(placement: Placement, axis: int) -> list[Tick]:
    """Round coordinates along x (axis 0) or y. On a short side they close up, so that there are two."""
    usual = _ticks(placement, axis, _TICKS_APART, 1.5)
    return usual if len(usual) > 1 else max(usual, _ticks(placement, axis, _TICKS_APART / 3, 1.2), key=len)


def _ticks(placement: Placement, axis: int, heights_apart: float, widths_apart: float) -> list[Tick]:
    """At the least round step that is so many heights, and so many widths, of their lettering."""
    low, high = placement.window[axis], placement.window[axis + 2]
    scale, shift = placement.to_paper[axis, axis], placement.to_paper[axis, 2]
    least = heights_apart * placement.text_mm / scale
    in_degrees = placement.ground.geographic and _DEGREE_STEPS[0] / 2 < least <= _DEGREE_STEPS[-1]
    for step in [step for step in _DEGREE_STEPS if step >= least] if in_degrees else round_steps(least):
        values = [n * step for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
        texts = _angles(values, axis) if in_degrees else [grouped(text) for text in numerals(values)]
        if all(widths_apart * text_width_mm(text, placement.text_mm) < step * scale for text in texts):
            at_mm = np.clip(
                np.multiply(values, scale) + shift, placement.frame[axis], placement.frame[axis + 2]
            )
            return [Tick(*tick) for tick in zip(at_mm.tolist(), texts, strict=True)]
    return []


def _angles(degrees: list[float], axis: int) -> list[str]:
    """Such as 33°30'E, with minutes and seconds only if some value needs them."""
    seconds = [round(3600 * value) for value in degrees]
    if axis == 0:
        seconds = [648_000 - (648_000 - value) % 1_296_000 for value in seconds]  # from 180°W to 180°E
    fields = 3 if any(value % 60 for value in seconds) else 2 if any(value % 3600 for value in seconds) else 1
    texts = []
    for value in seconds:
        parts = (f"{abs(value) // 3600}°", f"{abs(value) // 60 % 60:02}'", f'{abs(value) % 60:02}"')
        hemisphere = "" if value in (0, 648_000) else ("EW", "NS")[axis][value < 0]
        texts.append("".join(parts[:fields]) + hemisphere)
    return texts


def _neatline(frame: Box, sides: tuple[str, ...]) -> Paths:
    left, bottom, right, top = frame
    corners = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
    drawn = [k for k, side in enumerate(("bottom", "right", "top", "left")) if side in sides]
    return Paths.from_lines([corners] if len(drawn) == 4 else [corners[k : k + 2] for k in drawn])


def _outward(side: str) -> int:
    return -1 if side in ("left", "bottom") else 1


def _tick_marks(ticks: list[Tick], side: str, placement: Placement) -> Paths:
    edge = placement.frame[_EDGE_IN_BOX[side]]
    tip = edge + _outward(side) * TICK_BAND * placement.text_mm
    marks = np.array([[(tick.at_mm, edge), (tick.at_mm, tip)] for tick in ticks]).reshape(-1, 2, 2)
    return Paths.from_lines(marks[:, :, ::-1] if _AXIS_ALONG[side] else marks)


def _coordinates(ticks: list[Tick], side: str, placement: Placement) -> list[Paths]:
    """Each is centred on its tick, unless that would take it round a corner or into its neighbour."""
    axis, height_mm = _AXIS_ALONG[side], placement.text_mm
    low = max(placement.frame[axis] - height_mm, placement.usable[axis])
    high = min(placement.frame[axis + 2] + height_mm, placement.usable[axis + 2])
    widths_mm = [text_width_mm(tick.text, height_mm) for tick in ticks]
    starts, free_from = [], low
    for tick, width_mm in zip(ticks, widths_mm, strict=True):
        starts.append(max(tick.at_mm - width_mm / 2, free_from))
        free_from = starts[-1] + width_mm + _TEXTS_APART * height_mm
    texts, free_to = [], high
    for tick, width_mm, wanted in reversed(list(zip(ticks, widths_mm, starts, strict=True))):
        if (start := min(wanted, free_to - width_mm)) >= low:
            texts.append(_coordinate(tick.text, start, side, placement))
            free_to = start - _TEXTS_APART * height_mm
    return texts


def _coordinate(text: str, start: float, side: str, placement: Placement) -> Paths:
    """Read from below or from the right."""
    height_mm = placement.text_mm
    middle = placement.frame[_EDGE_IN_BOX[side]] + _outward(side) * (_TEXT_FROM_FRAME + 0.5) * height_mm
    if _AXIS_ALONG[side] == 0:
        return text_paths(text, height_mm).transformed(affine(1, 1, start, middle - height_mm / 2))
    turned = np.array([[0, -1, middle + height_mm / 2], [1, 0, start], [0, 0, 1]])
    return text_paths(text, height_mm).transformed(turned)
