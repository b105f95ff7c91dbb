"""Neighbour lists: the few links worth trying from each port."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plotterd.jit import inline
from plotterd.optimize.coordinates import Indices
from plotterd.optimize.neighbours import Owned, nearest
from plotterd.optimize.stops import Stops
from plotterd.paths import Bools, Ints


class _ListLengths(NamedTuple):
    ends: int
    rings: int


_SHORT_LISTS = _ListLengths(ends=7, rings=2)
_LONG_LISTS = _ListLengths(ends=12, rings=4)
_MORE_IF_DIRECTED = 4  # fewer kinds of move are allowed, so each must look farther
_NEIGHBOUR = np.dtype([("gap", "f8"), ("port", "i4"), ("end", "i4")], align=True)


class Choices(NamedTuple):
    """What the search may try. Lists run from the nearest outward, and short ones end in infinite gaps.

    Rings have lists of their own, since long ones pass close to everything and would crowd the ends out.
    An end's role is `end & role_mask`. If stops keep their direction, entries have role 0 and list only
    exits, and exits have role 1 and list only entries. Otherwise every end has role 0.
    """

    near: NDArray[np.void]  # [role, port]: the ends of other stops, with `ANYWHERE` first if it is among them
    rings: NDArray[np.void]  # [port]: the nearest port of each of the nearest rings
    cuts: Ints  # where each stop's ports begin
    ends_at_port: Indices  # for each stop: 2 if it is closed, and otherwise 1
    role_mask: int
    least_gain: float  # anything smaller may be rounding error


@inline
def is_directed(choices: Choices) -> bool:
    return choices.role_mask != 0


@inline
def is_ring(choices: Choices, end: int) -> bool:
    """Whether the stop of `end` is closed, which a dot is too."""
    return choices.ends_at_port[end >> 1] == 2


def choices_among(stops: Stops, thorough: bool) -> Choices:
    """Long lists are slow to make, and repay that only in a `thorough` search."""
    lengths = _LONG_LISTS if thorough else _SHORT_LISTS
    ports = _Ports(stops)
    anywhere = np.flatnonzero(~ports.is_real)
    in_use = np.zeros(len(stops.ports), np.bool_)
    in_use[stops.chosen] = True
    if stops.directed:
        goals_by_role = [in_use & (ports.is_closed | (ports.ends & 1 != role)) for role in (0, 1)]
        count = lengths.ends + _MORE_IF_DIRECTED
        near = np.stack([ports.lists(goals, count, anywhere) for goals in goals_by_role])
    else:
        near = ports.lists(in_use, lengths.ends, anywhere)[None]
    on_rings = ports.is_closed & (np.diff(stops.cuts)[ports.stop_of] > 1)
    places = stops.ports[ports.is_real]
    return Choices(
        near=near,
        rings=ports.lists(on_rings, lengths.rings, first=np.empty(0, np.int64)),
        cuts=stops.cuts,
        ends_at_port=np.where(stops.closed, 2, 1).astype(np.int32),
        role_mask=1 if stops.directed else 0,
        least_gain=1e-12 * float(np.ptp(places.real) + np.ptp(places.imag)),
    )


class _Ports:
    """What is known of each port of some stops."""

    def __init__(self, stops: Stops) -> None:
        self.places = stops.ports
        self.stop_of = np.repeat(np.arange(len(stops), dtype=np.int32), np.diff(stops.cuts))
        self.is_closed = stops.closed[self.stop_of]
        self.is_real = ~np.isnan(stops.ports)  # and not `ANYWHERE`
        is_second = ~self.is_closed & (np.arange(len(self.places)) > stops.cuts[self.stop_of])
        self.ends = np.where(is_second, 2 * self.stop_of + 1, 2 * self.stop_of)

    def lists(self, among: Bools, count: int, first: Ints) -> NDArray[np.void]:
        """For each port: the ports `first`, and then its `count` nearest `among` those of other stops."""
        real = self.is_real
        goals = np.flatnonzero(among & real)
        targets = Owned(self.places[goals], self.stop_of[goals])
        found, gaps = nearest(targets, Owned(self.places[real], self.stop_of[real]), count)
        table = np.zeros((len(real), len(first) + count), dtype=_NEIGHBOUR)
        table["port"][:, : len(first)] = first
        table["port"][real, len(first) :] = np.append(goals, 0)[found]
        table["gap"][~real] = np.inf
        table["gap"][real, len(first) :] = gaps
        table["end"] = self.ends[table["port"]]
        return table
