"""The strokes of the frame: its sides, their ticks and their coordinates."""

from typing import NamedTuple

import numpy as np

from plotterd.errors import Report
from plotterd.font import text_paths, text_width_mm
from plotterd.layers.frame import TICK_BAND, FrameLayer
from plotterd.layers.frame.ticks import X_AXIS, Y_AXIS, Tick, axis_ticks
from plotterd.paths import Box, Paths, affine
from plotterd.sheet.lettering import fitted_text
from plotterd.sheet.placement import Placement

# Distances in heights of the small text.
_TEXTS_APART = 1.5
_FRAME_TO_COORDINATES = 1.9  # to their middle
_FRAME_TO_NAME = 4.0
_LEAST_NAME_HEIGHT = 0.75


class _Side(NamedTuple):
    axis: int  # that it runs along
    edge_mm: float  # where it lies on the other axis
    outward: int  # 1 or -1


def frame_paths(layer: FrameLayer, placement: Placement, report: Report) -> Paths:
    frame = placement.frame
    sides = {
        "left": _Side(Y_AXIS, frame.left, -1),
        "right": _Side(Y_AXIS, frame.right, 1),
        "bottom": _Side(X_AXIS, frame.bottom, -1),
        "top": _Side(X_AXIS, frame.top, 1),
    }
    parts = [_neatline(frame, layer.sides)]
    if layer.ticked_sides and placement.lettered:
        ticks = [axis_ticks(placement, axis) for axis in (X_AXIS, Y_AXIS)]
        for side in (sides[name] for name in layer.ticked_sides):
            parts.append(_tick_marks(ticks[side.axis], side, placement.text_mm))
        for side in (sides[name] for name in layer.numbered_sides):
            parts += _coordinates(ticks[side.axis], side, placement)
            if names := placement.frame_text.axis_names:
                parts.append(_name(names[side.axis], side, placement, report))
    return Paths.concatenate(parts)


def _neatline(frame: Box, sides: tuple[str, ...]) -> Paths:
    ring = [*frame.corners, frame.corners[0]]
    if len(sides) == 4:
        return Paths.from_lines([ring])
    anticlockwise = ("bottom", "right", "top", "left")
    return Paths.from_lines(ring[k : k + 2] for k, side in enumerate(anticlockwise) if side in sides)


def _tick_marks(ticks: list[Tick], side: _Side, text_mm: float) -> Paths:
    tip_mm = side.edge_mm + side.outward * TICK_BAND * text_mm
    marks = np.array([[(tick.at_mm, side.edge_mm), (tick.at_mm, tip_mm)] for tick in ticks]).reshape(-1, 2, 2)
    return Paths.from_lines(marks if side.axis == X_AXIS else marks[:, :, ::-1])


def _coordinates(ticks: list[Tick], side: _Side, placement: Placement) -> list[Paths]:
    """Each is centred on its tick, unless that would take it round a corner or into its neighbour."""
    height_mm = placement.text_mm
    room = placement.frame.grown(height_mm).intersection(placement.usable)
    low, high = room[side.axis], room[side.axis + 2]
    widths_mm = [text_width_mm(tick.text, height_mm) for tick in ticks]

    starts = []
    free_from = low
    for tick, width_mm in zip(ticks, widths_mm, strict=True):
        starts.append(max(tick.at_mm - width_mm / 2, free_from))
        free_from = starts[-1] + width_mm + _TEXTS_APART * height_mm

    texts = []
    free_to = high
    for tick, width_mm, wanted in reversed(list(zip(ticks, widths_mm, starts, strict=True))):
        start = min(wanted, free_to - width_mm)
        if start >= low:
            texts.append(
                _along_side(text_paths(tick.text, height_mm), start, _FRAME_TO_COORDINATES, side, height_mm)
            )
            free_to = start - _TEXTS_APART * height_mm
    return texts


def _name(name: str, side: _Side, placement: Placement, report: Report) -> Paths:
    """What an axis measures, at the middle of its side and beyond its coordinates."""
    height_mm = placement.text_mm
    low, high = placement.frame[side.axis], placement.frame[side.axis + 2]
    strokes = fitted_text(name, height_mm, _LEAST_NAME_HEIGHT * height_mm, high - low, report)
    bounds = strokes.bounds()
    start_mm = (low + high - bounds.right) / 2 if bounds else low
    return _along_side(strokes, start_mm, _FRAME_TO_NAME, side, height_mm)


def _along_side(text: Paths, start_mm: float, heights_out: float, side: _Side, height_mm: float) -> Paths:
    """Text whose middle is so many of its heights outside the frame, read from below or from the right."""
    middle_mm = side.edge_mm + side.outward * heights_out * height_mm
    if side.axis == X_AXIS:
        matrix = affine(1, 1, start_mm, middle_mm - height_mm / 2)
    else:
        matrix = np.array([[0, -1, middle_mm + height_mm / 2], [1, 0, start_mm], [0, 0, 1]])
    return text.transformed(matrix)
