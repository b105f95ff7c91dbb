"""Marlin's answers about its position, its soft limits and its steps, in the wordings of 2.0 and 2.1."""

import re
from typing import NamedTuple

from plotterd.devices.gcode.marlin.board import Board
from plotterd.paths import Box

_NUMBER = r"(-?\d{1,7}(?:\.\d+)?)"
_POSITION = re.compile(rf"X:{_NUMBER} ?Y:{_NUMBER}(?: ?Z:{_NUMBER})?")
_LIMITS = re.compile(rf"Min: +X{_NUMBER} Y{_NUMBER}.*Max: +X{_NUMBER} Y{_NUMBER}")
_LIMITS_OFF = re.compile(r"M211 S0|endstops: ?off", re.IGNORECASE)
_STEPS = re.compile(rf"M92 X{_NUMBER} Y{_NUMBER}")


class Position(NamedTuple):
    x_mm: float
    y_mm: float
    z_mm: float | None  # None on a board that was built without a Z axis


def position(board: Board, moving_s: float = 0.0) -> Position | None:
    """Where the queued moves end. Some builds answer only once they have, which may take `moving_s`."""
    found = _POSITION.search(_answer(board, "M114", moving_s))
    if not found:
        return None
    return Position(float(found[1]), float(found[2]), float(found[3]) if found[3] else None)


def soft_limits(board: Board) -> Box | None:
    """In the board's present coordinates. None if it has none, or they are switched off."""
    answer = _answer(board, "M211")
    found = _LIMITS.search(answer)
    if not found or _LIMITS_OFF.search(answer):
        return None
    return Box(*map(float, found.groups()))


def steps_per_mm(board: Board) -> dict[str, float | None] | None:
    found = _STEPS.search(_answer(board, "M92"))
    return {"X": float(found[1]), "Y": float(found[2])} if found else None


def _answer(board: Board, question: str, moving_s: float = 0.0) -> str:
    return "\n".join(board.ask(question, moving_s, optional=True))
