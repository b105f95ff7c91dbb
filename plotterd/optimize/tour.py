"""A round trip that can be changed, and changed back.

Between two stops lies a link. Changes are written to a journal and then made; making one replaces it in the
journal by its inverse. There are two kinds: an exchange (the 2-opt move), and a ring's change of port.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from plotterd.jit import inline
from plotterd.optimize.coordinates import Complexes, Indices
from plotterd.optimize.stops import Stops
from plotterd.paths import Ints

_END = np.dtype([("place", "c16"), ("link", "f8"), ("mate", "i4"), ("port", "i4")], align=True)
_JOURNAL_SIZE = 4096
_LONGEST_MOVE = 4  # lines of the journal
_WRITTEN, _MADE, _QUEUE_HEAD, _QUEUE_TAIL = range(4)


class Tour(NamedTuple):
    ports: Complexes
    ends: NDArray[Any]  # where each lies, its link's length, the end across that link, and its port
    entries: Indices  # the end by which each stop is entered, in turn
    slots: Indices  # for each stop, the position of its even end: twice its turn, plus 1 if it is the exit
    journal: Ints
    queue: Indices  # of ends whose links have changed since they were last looked at
    queued: Indices
    counters: Ints  # journal lines written and made; the queue's head and tail


def new_tour(stops: Stops, entries: Indices) -> Tour:
    ends = np.zeros(2 * len(stops), dtype=_END)
    exits, next_entries = entries ^ 1, np.roll(entries, -1)
    ends["place"], ends["port"] = stops.places, stops.chosen
    ends["mate"][exits], ends["mate"][next_entries] = next_entries, exits
    steps = ends["place"] - ends["place"][ends["mate"]]
    ends["link"] = np.nan_to_num(np.sqrt(steps.real**2 + steps.imag**2))
    slots = np.empty_like(entries)
    slots[entries >> 1] = 2 * np.arange(len(entries)) + (entries & 1)
    queue = np.zeros(1 << len(ends).bit_length(), dtype=np.int32)
    queue[: len(ends)] = np.column_stack([entries, exits]).ravel()
    journal, queued = np.zeros((_JOURNAL_SIZE, 2), dtype=np.int64), np.ones(len(ends), dtype=np.int32)
    counters = np.array([0, 0, 0, len(ends)], dtype=np.int64)
    return Tour(stops.ports, ends, entries.copy(), slots, journal, queue, queued, counters)


@inline
def distance(a: complex, b: complex) -> float:
    """Straight across, and 0 to or from anywhere."""
    x, y = a.real - b.real, a.imag - b.imag
    square = x * x + y * y
    return math.sqrt(square if square > 0 else 0.0)


@inline
def position(tour: Tour, end: int) -> int:
    """Counts ends along the trip: even at entries and odd at exits."""
    return tour.slots[end >> 1] ^ (end & 1)


@inline
def mate_of(tour: Tour, end: int) -> int:
    """The end across the link, widened, so that what it is passed to is compiled for one type."""
    return int(np.int64(tour.ends[end].mate))


@inline
def plan(tour: Tour, end: int, change: int) -> None:
    """Write down an exchange, which links `end` to the end `change`; or, for `~port`, a change of port."""
    written = tour.counters[_WRITTEN]
    tour.journal[written, 0], tour.journal[written, 1] = end, change
    tour.counters[_WRITTEN] = written + 1


@inline
def make_planned(tour: Tour) -> None:
    """Make the changes that have been written down, and queue the ends that they touch."""
    for line in range(tour.counters[_MADE], tour.counters[_WRITTEN]):
        end, change = tour.journal[line, 0], tour.journal[line, 1]
        other = change if change >= 0 else end ^ 1
        for touched in (end, other, mate_of(tour, end), mate_of(tour, other)):
            if not tour.queued[touched]:
                tour.queued[touched] = 1
                tour.queue[tour.counters[_QUEUE_TAIL] & len(tour.queue) - 1] = touched
                tour.counters[_QUEUE_TAIL] += 1
        tour.journal[line, 1] = _make(tour, end, change)
    tour.counters[_MADE] = tour.counters[_WRITTEN]


@inline
def undo(tour: Tour) -> None:
    for line in range(tour.counters[_MADE] - 1, -1, -1):
        _make(tour, tour.journal[line, 0], tour.journal[line, 1])


@inline
def clear_journal(tour: Tour) -> None:
    tour.counters[_WRITTEN] = tour.counters[_MADE] = 0


@inline
def journal_is_full(tour: Tour) -> bool:
    return tour.counters[_WRITTEN] > _JOURNAL_SIZE - _LONGEST_MOVE


@inline
def next_queued(tour: Tour) -> int:
    """Take an end from the queue, or -1 if it is empty."""
    if tour.counters[_QUEUE_HEAD] == tour.counters[_QUEUE_TAIL]:
        return -1
    end = tour.queue[tour.counters[_QUEUE_HEAD] & len(tour.queue) - 1]
    tour.counters[_QUEUE_HEAD] += 1
    tour.queued[end] = 0
    return end


@inline
def _make(tour: Tour, end: int, change: int) -> int:
    """Make one change, and return the one that undoes it."""
    mate = mate_of(tour, end)
    if change >= 0:
        inverse, other, other_mate = mate, mate, mate_of(tour, change)
        _reverse(tour, position(tour, end) + 1 >> 1, position(tour, change) + 1 >> 1)
        mate = change
    else:
        inverse, other, other_mate = -1 - tour.ends[end].port, end ^ 1, mate_of(tour, end ^ 1)
        tour.ends[end].port = tour.ends[other].port = ~change
        tour.ends[end].place = tour.ends[other].place = tour.ports[~change]
    _link(tour, end, mate)
    _link(tour, other, other_mate)
    return inverse


@inline
def _link(tour: Tour, a: int, b: int) -> None:
    tour.ends[a].mate, tour.ends[b].mate = b, a
    tour.ends[a].link = tour.ends[b].link = distance(tour.ends[a].place, tour.ends[b].place)


@inline
def _reverse(tour: Tour, one: int, other: int) -> None:
    """Turn round the stops from one turn up to another, or else all the rest if those are fewer."""
    size = len(tour.entries)
    i, j = (one, other - 1) if one < other else (other, one - 1)
    count = j - i + 1
    if 2 * count > size:
        i, j, count = j + 1, i - 1, size - count
    for _ in range(count + 1 >> 1):
        i, j = 0 if i == size else i, size - 1 if j < 0 else j
        a, b = tour.entries[np.uint64(j)] ^ 1, tour.entries[np.uint64(i)] ^ 1
        tour.entries[np.uint64(i)], tour.entries[np.uint64(j)] = a, b
        tour.slots[np.uint64(a >> 1)], tour.slots[np.uint64(b >> 1)] = 2 * i + (a & 1), 2 * j + (b & 1)
        i, j = i + 1, j - 1
