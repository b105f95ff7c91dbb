"""A round trip that can be changed, and changed back.

Between two stops lies a link. Changes are written to a journal and then made; making one replaces it in the
journal by its inverse. There are two kinds: an exchange (the 2-opt move), and a ring's change of port.
A journal line is an end and a change: the end to link it to, or `port_change(port)`, which is negative.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plotterd.jit import inline
from plotterd.optimize.coordinates import Complexes, Indices
from plotterd.optimize.stops import Stops
from plotterd.paths import Bools, Ints

_END = np.dtype([("place", "c16"), ("link", "f8"), ("mate", "i4"), ("port", "i4")], align=True)
_JOURNAL_SIZE = 4096
_LONGEST_MOVE = 4  # lines of the journal
_WRITTEN, _MADE, _QUEUE_HEAD, _QUEUE_TAIL = range(4)


class Tour(NamedTuple):
    ports: Complexes
    ends: NDArray[np.void]  # where each lies, its link's length, the end across that link, and its port
    entries: Indices  # the end by which each stop is entered, in turn
    slots: Indices  # for each stop, the position of its even end: twice its turn, plus 1 if it is the exit
    journal: Ints
    queue: Indices  # of ends whose links have changed since they were last looked at
    queued: Bools
    counters: Ints  # journal lines written and made; the queue's head and tail


def new_tour(stops: Stops, entries: Indices) -> Tour:
    ends = np.zeros(2 * len(stops), dtype=_END)
    exits = entries ^ 1
    next_entries = np.roll(entries, -1)
    ends["place"] = stops.places
    ends["port"] = stops.chosen
    ends["mate"][exits] = next_entries
    ends["mate"][next_entries] = exits
    steps = ends["place"] - ends["place"][ends["mate"]]
    ends["link"] = np.nan_to_num(np.sqrt(steps.real**2 + steps.imag**2))
    slots = np.empty_like(entries)
    slots[entries >> 1] = 2 * np.arange(len(entries)) + (entries & 1)
    queue = np.zeros(1 << len(ends).bit_length(), dtype=np.int32)
    queue[: len(ends)] = np.column_stack([entries, exits]).ravel()
    journal = np.zeros((_JOURNAL_SIZE, 2), dtype=np.int64)
    queued = np.ones(len(ends), dtype=np.bool_)
    counters = np.zeros(4, dtype=np.int64)
    counters[_QUEUE_TAIL] = len(ends)
    return Tour(stops.ports, ends, entries.copy(), slots, journal, queue, queued, counters)


@inline
def distance(a: complex, b: complex) -> float:
    """Straight across, and 0 to or from `ANYWHERE`, whose coordinates are not numbers."""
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
def port_change(port: int) -> int:
    """The change that moves a ring's start to `port`; and the port, given such a change."""
    return -1 - port


@inline
def plan(tour: Tour, end: int, change: int) -> None:
    """Write down an exchange, which links `end` to the end `change`, or else a `port_change`."""
    written = tour.counters[_WRITTEN]
    tour.journal[written, 0] = end
    tour.journal[written, 1] = change
    tour.counters[_WRITTEN] = written + 1


@inline
def make_planned(tour: Tour) -> None:
    """Make the changes that have been written down, and queue the ends that they touch."""
    for line in range(tour.counters[_MADE], tour.counters[_WRITTEN]):
        end, change = tour.journal[line, 0], tour.journal[line, 1]
        other = change if change >= 0 else end ^ 1
        for touched in (end, other, mate_of(tour, end), mate_of(tour, other)):
            _enqueue(tour, touched)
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
def _enqueue(tour: Tour, end: int) -> None:
    if not tour.queued[end]:
        tour.queued[end] = True
        tour.queue[_queue_index(tour, _QUEUE_TAIL)] = end
        tour.counters[_QUEUE_TAIL] += 1


@inline
def queue_is_empty(tour: Tour) -> bool:
    return tour.counters[_QUEUE_HEAD] == tour.counters[_QUEUE_TAIL]


@inline
def next_queued(tour: Tour) -> int:
    """Take the first end from the queue."""
    end = tour.queue[_queue_index(tour, _QUEUE_HEAD)]
    tour.counters[_QUEUE_HEAD] += 1
    tour.queued[end] = False
    return int(np.int64(end))


@inline
def _queue_index(tour: Tour, counter: int) -> int:
    """The queue is a ring, whose length is a power of two."""
    return tour.counters[counter] & (len(tour.queue) - 1)


@inline
def _make(tour: Tour, end: int, change: int) -> int:
    """Make one change, and return the one that undoes it."""
    if change >= 0:
        return _exchange(tour, end, change)
    return port_change(_move_to_port(tour, end, port_change(change)))


@inline
def _exchange(tour: Tour, end: int, other: int) -> int:
    """Link two ends to each other, and their mates likewise. Returns the mate that `end` had."""
    mate, other_mate = mate_of(tour, end), mate_of(tour, other)
    _reverse(tour, (position(tour, end) + 1) >> 1, (position(tour, other) + 1) >> 1)
    _link(tour, end, other)
    _link(tour, mate, other_mate)
    return mate


@inline
def _move_to_port(tour: Tour, end: int, port: int) -> int:
    """Put both ends of a ring at `port`. Returns the port that they had."""
    before = tour.ends[end].port
    other = end ^ 1
    tour.ends[end].port = tour.ends[other].port = port
    tour.ends[end].place = tour.ends[other].place = tour.ports[port]
    _link(tour, end, mate_of(tour, end))
    _link(tour, other, mate_of(tour, other))
    return before


@inline
def _link(tour: Tour, a: int, b: int) -> None:
    tour.ends[a].mate = b
    tour.ends[b].mate = a
    tour.ends[a].link = tour.ends[b].link = distance(tour.ends[a].place, tour.ends[b].place)


@inline
def _reverse(tour: Tour, one: int, other: int) -> None:
    """Turn round the stops from one turn up to another, or else all the rest if those are fewer."""
    size = len(tour.entries)
    low, high = min(one, other), max(one, other) - 1
    count = high - low + 1
    if 2 * count > size:
        low, high = high + 1, low - 1
        count = size - count
    for _ in range((count + 1) >> 1):
        low = 0 if low == size else low
        high = size - 1 if high < 0 else high
        high_exit, low_exit = tour.entries[np.uint64(high)] ^ 1, tour.entries[np.uint64(low)] ^ 1
        _enter(tour, low, high_exit)
        _enter(tour, high, low_exit)
        low += 1
        high -= 1


@inline
def _enter(tour: Tour, turn: int, end: int) -> None:
    """Make `end` the entry at `turn`. Unsigned indices spare numba's test for negative ones."""
    tour.entries[np.uint64(turn)] = end
    tour.slots[np.uint64(end >> 1)] = 2 * turn + (end & 1)
