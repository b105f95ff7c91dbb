"""Longitude comes round every 360 degrees. These bring things that belong together onto the same turn."""

import numpy as np

from plotterd.paths import Floats

TURN = 360.0

_WIDER_GAP_RATIO = 2.0  # data that goes right round the globe has many like gaps, and is left as it is
_LEAST_GAP_DEGREES = 30.0
_WIDEST_SHORT_WAY = 90.0


def in_one_piece(x: Floats) -> Floats:
    """Longitudes that run on across 180 degrees, or across 0, if they lie on both sides of it."""
    if np.ptp(x) <= TURN / 2:
        return x
    ordered = np.unique(x)
    gaps = np.diff(ordered)
    widest = gaps.argmax()
    next_widest = max(TURN - np.ptp(x), np.delete(gaps, widest).max(initial=0))  # the ends have a gap too
    if gaps[widest] < max(_WIDER_GAP_RATIO * next_widest, _LEAST_GAP_DEGREES):
        return x
    is_west_of_gap = x <= ordered[widest]
    if ordered[-1] > TURN / 2:  # counted from 0 to 360
        return np.where(is_west_of_gap, x, x - TURN)
    return np.where(is_west_of_gap, x + TURN, x)


def shift_towards(longitude: float, target: float) -> float:
    """The whole turns, in degrees, that bring a longitude nearest to another."""
    return TURN * round((target - longitude) / TURN)


def without_jumps(axis: Floats) -> Floats:
    """A grid's longitudes, running on where they jump by a turn, and starting from -180 to 360."""
    steps = np.diff(axis)
    if (steps > 0).all() or (steps < 0).all():
        return axis
    running = np.unwrap(axis, period=TURN)
    if running.max() > TURN:
        return running - TURN
    return running + TURN if running.min() < -TURN / 2 else running


def the_short_way(ring: Floats) -> Floats:
    """A small ring that crosses the antimeridian, as from 179 to -179, with its longitudes running on."""
    jumps = np.abs(np.diff(ring[:, 0], append=ring[0, 0]))
    if not (jumps > TURN / 2).any() or np.abs(ring[:, 0]).max() > TURN:
        return ring
    running = np.unwrap(np.append(ring[:, 0], ring[0, 0]), period=TURN)
    is_closed = abs(running[-1] - running[0]) < TURN / 2
    if not (is_closed and 0 < np.ptp(running) <= _WIDEST_SHORT_WAY):
        return ring
    return np.column_stack([without_jumps(running)[:-1], ring[:, 1]])


def shifts_into_one_piece(wests: Floats, easts: Floats, turn: float = TURN) -> Floats:
    """What to add to each of some spans of longitude, so that together they are as narrow as can be."""
    best = np.zeros(len(wests))
    narrowest = easts.max() - wests.min()
    margin = 0.01 * turn  # so that tiles which go right round stay as they are
    for first in np.unique(wests):
        shifts = turn * np.ceil((first - wests) / turn)
        width = (easts + shifts).max() - first
        if width < narrowest - margin:
            best = shifts - turn if (easts + shifts).max() > turn else shifts
            narrowest = width
    return best


def goes_round(axis: Floats) -> bool:
    """Whether a grid's longitudes close the circle, with one more cell at most."""
    return bool(np.ptp(axis) + 1.5 * np.abs(np.diff(axis)).max() >= TURN)
