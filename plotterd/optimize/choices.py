"""Neighbour lists: the few links worth trying from each port."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from plotterd.optimize.boxtree import nearest
from plotterd.optimize.coordinates import Indices
from plotterd.optimize.stops import Stops
from plotterd.paths import Bools, Ints

_SHORT_LISTS, _LONG_LISTS = (7, 2), (12, 4)  # so many ends, and so many rings
_MORE_IF_DIRECTED = 4  # fewer kinds of move are allowed, so each must look farther
_NEIGHBOUR = np.dtype([("gap", "f8"), ("port", "i4"), ("end", "i4")], align=True)


class Choices(NamedTuple):
    """What the search may try. Lists run from the nearest outward, and short ones end in infinite gaps.

    Rings have lists of their own, since long ones pass close to everything and would crowd the ends out.
    """

    near: NDArray[Any]  # [role, port]: the ends of other stops, with `ANYWHERE` first if it is among them
    rings: NDArray[Any]  # [port]: the nearest port of each of the nearest rings
    cuts: Ints  # where each stop's ports begin
    closed: Indices  # 1 for each closed stop
    directed: int  # if 1, exits have role 1 and list only entries, and the reverse; otherwise all have role 0
    least_gain: float  # anything smaller may be rounding error


def choices_among(stops: Stops, thorough: bool) -> Choices:
    """Long lists are slow to make, and repay that only in a `thorough` search."""
    end_count, ring_count = _LONG_LISTS if thorough else _SHORT_LISTS
    counts = np.diff(stops.cuts)
    owners = np.repeat(np.arange(len(stops), dtype=np.int32), counts)
    closed, real = stops.closed[owners], ~np.isnan(stops.ports)
    ends = 2 * owners + (~closed & (np.arange(len(owners)) > stops.cuts[owners]))
    in_use = np.zeros_like(real)
    in_use[stops.chosen] = True

    def lists(among: Bools, count: int, first: Ints) -> NDArray[Any]:
        goals = np.flatnonzero(among & real)
        found, gaps = nearest(stops.ports[goals], owners[goals], stops.ports[real], owners[real], count)
        table = np.zeros((len(owners), len(first) + count), dtype=_NEIGHBOUR)
        table["port"][:, : len(first)], table["gap"][~real] = first, np.inf
        table["port"][real, len(first) :], table["gap"][real, len(first) :] = np.append(goals, 0)[found], gaps
        table["end"] = ends[table["port"]]
        return table

    anywhere = np.flatnonzero(~real)
    if stops.directed:
        end_count += _MORE_IF_DIRECTED
        near = np.stack(
            [lists(in_use & (closed | (ends & 1 != role)), end_count, anywhere) for role in (0, 1)]
        )
    else:
        near = lists(in_use, end_count, anywhere)[None]
    rings = lists(closed & (counts[owners] > 1), ring_count, anywhere[:0])
    least_gain = 1e-12 * float(np.ptp(stops.ports[real].real) + np.ptp(stops.ports[real].imag))
    return Choices(near, rings, stops.cuts, stops.closed.astype(np.int32), int(stops.directed), least_gain)
