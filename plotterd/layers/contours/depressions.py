"""Ticks that point downhill from the rings of closed depressions."""

import numpy as np

from plotterd.paths import Bools, Floats, Ints, Paths
from plotterd.sheet.ink import Clearings, Complexes, Ink

# Distances in pen widths.
_APART = 8.0
_LENGTHS = (3.0, 2.0, 1.4)  # the longest that has room is drawn
_TANGENT_SPAN = 2.0


def depression_ticks(ink: Ink, rings: Ints, labels: Clearings, pen_width_mm: float) -> tuple[Paths, Ints]:
    """Ticks on the chosen lines of `ink`, and the line that each stands on. None touches other ink."""
    stations = ink.stations
    has_room_for_two = stations.paths.lengths()[rings] > 1.5 * _APART * pen_width_mm
    sites = stations.spread(rings[has_room_for_two], _APART * pen_width_mm)
    span_mm = _TANGENT_SPAN * pen_width_mm
    tangent = (
        stations.places[stations.ahead(sites, span_mm)] - stations.places[stations.ahead(sites, -span_mm)]
    )
    foot = stations.places[sites]
    downhill = -1j * np.exp(1j * np.angle(tangent))

    length_mm = np.zeros(len(sites))
    for tried_mm in np.multiply(sorted(_LENGTHS), pen_width_mm):
        # Twice the length is kept clear, since a tick from the far side may be coming the other way.
        reach_mm = np.full(len(sites), tried_mm + pen_width_mm / 4)
        room = Clearings(
            sites, foot + reach_mm * downhill, downhill, reach_mm, np.full(len(sites), pen_width_mm / 2)
        )
        firm_mm, other_mm = ink.within(room, np.full(len(sites), span_mm))
        length_mm[firm_mm + other_mm == 0] = tried_mm

    ends = np.column_stack([foot, foot + length_mm * downhill])
    drawn = length_mm > 0
    drawn[drawn] = _clear_of(labels, ends[drawn].mean(axis=1), length_mm[drawn] / 2 + pen_width_mm / 2)
    ticks = Paths(ends[drawn].view(np.float64).reshape(-1, 2), 2 * np.arange(drawn.sum() + 1))
    return ticks, stations.owner[sites[drawn]].astype(np.int64)


def _clear_of(labels: Clearings, middles: Complexes, radius_mm: Floats) -> Bools:
    clear = np.ones(len(middles), np.bool_)
    for _, centre, direction, half_length_mm, half_width_mm in zip(*labels, strict=True):
        local = (middles - centre) / direction
        clear &= np.maximum(abs(local.real) - half_length_mm, abs(local.imag) - half_width_mm) > radius_mm
    return clear
