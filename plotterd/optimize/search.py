"""Iterated local search: kick the trip in one place, repair it, and undo both if it has grown."""

import numpy as np

from plotterd.jit import inline, kernel
from plotterd.optimize.choices import Choices, choices_among, is_ring
from plotterd.optimize.coordinates import Indices
from plotterd.optimize.moves import adopt_ring, exchange_links, reenter_ring
from plotterd.optimize.stops import Stops, starting_with
from plotterd.optimize.tour import (
    Tour,
    clear_journal,
    distance,
    journal_is_full,
    make_planned,
    mate_of,
    new_tour,
    next_queued,
    plan,
    position,
    queue_is_empty,
    undo,
)

_STEPS_BETWEEN_LINKS = 4  # of the random walk that picks a kick's links
_MAX_STEPS = 40
_ROUNDS_PER_CALL = 4096  # Ctrl-C is heard only between calls
_NO_TURN = -1  # less than any turn


def search(stops: Stops, entries: Indices, kicks: int) -> Indices:
    """A trip no longer than `entries`, which begins with the same end. Changes the chosen ports."""
    tour = new_tour(stops, entries)
    choices = choices_among(stops, thorough=kicks > len(stops))
    for first in range(0, kicks + 1, _ROUNDS_PER_CALL):
        _iterate(tour, choices, first, min(first + _ROUNDS_PER_CALL, kicks + 1))
    stops.chosen[:] = tour.ends["port"]
    return starting_with(entries[0], tour.entries)


@kernel
def _iterate(tour: Tour, choices: Choices, first: int, stop: int) -> None:
    """Round 0 has no kick: every end is in the queue, and nothing will be undone."""
    for number in range(first, stop):
        gain = _kick(tour, choices, number) if number else 0.0
        gain = _repair(tour, choices, gain, number > 0)
        if gain < 0:
            undo(tour)
        clear_journal(tour)


@inline
def _repair(tour: Tour, choices: Choices, gain: float, may_undo: bool) -> float:
    """Make improving moves at the queued ends until there are none, and add what they save to `gain`."""
    while True:
        make_planned(tour)
        if not may_undo:
            clear_journal(tour)
        if journal_is_full(tour) or queue_is_empty(tour):
            return gain
        end = next_queued(tour)
        saved = exchange_links(tour, choices, end)
        if saved == 0:
            saved = adopt_ring(tour, choices, end)
        if saved == 0:
            saved = reenter_ring(tour, choices, end)
        gain += saved


@inline
def _kick(tour: Tour, choices: Choices, seed: int) -> float:
    """Plan a double bridge on four links met in a random walk, and return its gain (mostly a loss)."""
    random = _next_random(_next_random(seed))
    end = ((random >> 24) & 0x7FFFFFFF) % len(tour.ends)
    a = b = c = d = _NO_TURN  # the turns after which the links come, rising
    for step in range(_MAX_STEPS):
        random = _next_random(random)
        end = _random_step(tour, choices, end, random >> 32)
        turn = ((position(tour, end) - 1) % len(tour.ends)) >> 1
        if step % _STEPS_BETWEEN_LINKS == 0 and turn != b and turn != c and turn != d:
            a, b = min(turn, b), max(turn, b)
            b, c = min(b, c), max(b, c)
            c, d = min(c, d), max(c, d)
            if a != _NO_TURN:
                return _double_bridge(tour, _exit(tour, a), _exit(tour, b), _exit(tour, c), _exit(tour, d))
    return 0.0


@inline
def _next_random(random: int) -> int:
    """By a shift and a multiplication. The high bits are the good ones."""
    return (random ^ (random >> 29)) * 0x2545F4914F6CDD1D + 1


@inline
def _random_step(tour: Tour, choices: Choices, end: int, random: int) -> int:
    """Step to a neighbour, and one time in four on across its link, which may lead out of a cluster."""
    side_of_ring = random & 1
    crosses_link = (random >> 1) & 3 == 0
    k = 1 + ((random >> 3) & 0xFFFF) % (choices.near.shape[2] - 1)
    neighbour = choices.near[end & choices.role_mask, tour.ends[end].port, k]
    if neighbour.gap < np.inf:
        end = neighbour.end ^ (side_of_ring if is_ring(choices, neighbour.end) else 0)
    return tour.ends[end].mate if crosses_link else end


@inline
def _exit(tour: Tour, turn: int) -> int:
    return tour.entries[turn] ^ 1


@inline
def _double_bridge(tour: Tour, a: int, b: int, c: int, d: int) -> float:
    """Runs A B C D, which end at the exits given, become A D C B. No three-link exchange undoes that."""
    ends = tour.ends
    plan(tour, a, d)
    gain = 0.0
    for one, other in ((a, c), (d, b), (c, a), (b, d)):
        entry = mate_of(tour, other)
        gain += ends[one].link - distance(ends[one].place, ends[entry].place)
        if one != b:  # the last link comes with the one before
            plan(tour, one, entry)
    return gain
