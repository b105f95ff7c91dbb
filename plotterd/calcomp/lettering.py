"""Characters and centred markers, as complex strokes for a height of 1."""

import numpy as np

from plotterd.errors import InputError, Report
from plotterd.font import missing_characters, text_paths

WIDEST = 0.75  # of the pitch, which equals the height

_NE, _NW, _SW, _SE = 1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j
_SQUARE: list[complex] = [_NE, _NW, _SW, _SE, _NE]
_PLUS: list[list[complex]] = [[-1, 1], [-1j, 1j]]
_CROSS = [[_SW, _NE], [_NW, _SE]]
_OCTAGON = [corner * 1j**quarter for quarter in (0, 1, 2, 3, 0) for corner in (1 - 0.414j, 1 + 0.414j)][:9]
_MARKERS: list[list[list[complex]]] = [
    [_SQUARE],
    [_OCTAGON],
    [[1j, -0.866 - 0.5j, 0.866 - 0.5j, 1j]],
    [*_PLUS],
    [*_CROSS],
    [[1j, -1, -1j, 1, 1j]],
    [[-1j, 1j, -1, 1, 1j]],  # an arrow
    [[_SW, _NE, _NW, _SE]],  # a cross with a bar on top
    [[_NW, _NE, _SW, _SE]],  # Z
    [[_NW, 0, _NE], [0, -1j]],  # Y
    [[corner / 2 for corner in _SQUARE], *([corner / 2, corner] for corner in _SQUARE[:4])],
    [*_PLUS, *_CROSS],
    [[_SW, _NE, _NW, _SE, _SW]],  # an hourglass
    [[-1j, 1j]],
]


def marker(number: str | int) -> list[np.ndarray]:
    if number not in range(len(_MARKERS)):
        raise InputError(
            f"symbol: {number!r} is not a marker. They are numbered from 0 to {len(_MARKERS) - 1}."
        )
    return [np.array(stroke, dtype=complex) / 2 for stroke in _MARKERS[int(number)]]


def text_strokes(text: str, report: Report) -> list[np.ndarray]:
    """Programs count on the fixed pitch, so each character is centred in its cell and narrowed to fit."""
    if missing := missing_characters(text):
        report.warn(f"The font lacks {missing!r}, so a question mark was drawn.")
    strokes = []
    for cell, character in enumerate(text):
        glyph = text_paths(character, 1.0)
        left, _, right, _ = glyph.bounds() or (0, 0, 0, 0)
        squeeze = WIDEST / max(right - left, WIDEST)
        strokes += [
            cell + WIDEST / 2 + (x - (left + right) / 2) * squeeze + 1j * y
            for x, y in map(np.transpose, glyph)
        ]
    return strokes
