"""Iterated local search: kick the trip in one small region, repair it, and keep the result if it is shorter."""

import numpy as np

from plotterd.jit import inline, kernel
from plotterd.optimize.coordinates import Indices
from plotterd.optimize.moves import Choices, adopt_ring, choices_among, exchange_links, reenter_ring
from plotterd.optimize.stops import Stops
from plotterd.optimize.tour import (
    JOURNAL_SIZE,
    WRITTEN,
    Tour,
    clear_journal,
    distance,
    make_planned,
    new_tour,
    next_queued,
    plan,
    position,
    undo,
)


def search(stops: Stops, entries: Indices, kicks: int) -> Indices:
    """A trip no longer than `entries`, which begins with the same end. Changes the chosen ports."""
    tour = new_tour(stops, entries)
    _iterate(tour, choices_among(stops), kicks, 2, 0.0 * stops.travel(entries) / len(stops))
    stops.chosen[:] = tour.ends["port"]
    found = tour.entries if entries[0] in tour.entries else tour.entries[::-1] ^ 1
    return np.roll(found, -int(np.argmax(found == entries[0])))


@kernel
def _iterate(tour: Tour, choices: Choices, kicks: int, walk, temp) -> None:
    for kick in range(kicks + 1):
        gain = _kick(tour, choices, kick, walk) if kick else 0.0
        while tour.counters[WRITTEN] < JOURNAL_SIZE - 4:
            make_planned(tour)
            if not kick:
                clear_journal(tour)
            end = np.int64(next_queued(tour))
            if end < 0:
                break
            gain += (
                exchange_links(tour, choices, end)
                or adopt_ring(tour, choices, end)
                or reenter_ring(tour, choices, end)
            )
        if gain < -temp * (1 - kick / (kicks + 1)) or tour.counters[WRITTEN] >= JOURNAL_SIZE - 4:
            undo(tour)
        clear_journal(tour)


@inline
def _kick(tour: Tour, choices: Choices, number: int, walk) -> float:
    """Plan a double bridge among four links that lie near each other: runs A B C D become A D C B."""
    ends, dice = tour.ends, number * 0x5851F42D4C957F2D
    a = b = c = d = -1  # positions of exits, rising
    end = (dice >> 24 & 0x7FFFFFFF) % len(ends)
    for step in range(40):
        dice = (dice ^ dice >> 29) * 0x2545F4914F6CDD1D + 1
        neighbour = choices.near[
            end & choices.directed, ends[end].port, -1 - (dice >> 40 & 0xFFFF) % (choices.near.shape[2] - 1)
        ]
        if neighbour.gap < np.inf:
            end = neighbour.end ^ (dice >> 32 & choices.closed[neighbour.end >> 1])
        new = np.int64(position(tour, end if position(tour, end) & 1 else ends[end].mate))
        if dice >> 33 & 3 == 0:
            end = ends[end].mate
        if step % walk == 0 and new != b and new != c and new != d:
            a, b, c, d = new, b, c, d
            if a > b:
                a, b = b, a
            if b > c:
                b, c = c, b
            if c > d:
                c, d = d, c
            if a >= 0:
                break
    if a < 0:
        return 0.0
    a, b, c, d = (
        tour.entries[a >> 1] ^ 1,
        tour.entries[b >> 1] ^ 1,
        tour.entries[c >> 1] ^ 1,
        tour.entries[d >> 1] ^ 1,
    )
    plan(tour, a, d)
    plan(tour, a, np.int64(ends[c].mate))
    plan(tour, d, np.int64(ends[b].mate))
    plan(tour, c, np.int64(ends[a].mate))
    gain = 0.0
    for one, other in ((a, c), (b, d), (c, a), (d, b)):
        gain += ends[one].link - distance(ends[one].place, ends[ends[other].mate].place)
    return gain
