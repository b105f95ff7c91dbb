"""Iterated local search: kick the trip in one place, repair it, and undo both if it has grown."""

import numpy as np

from plotterd.jit import inline, kernel
from plotterd.optimize.choices import Choices, choices_among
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
    undo,
)

_STEPS_BETWEEN_LINKS = 4  # of the random walk that picks a kick's links
_MAX_STEPS = 40
_ROUNDS_PER_CALL = 4096  # Ctrl-C is heard only between calls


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
        while True:
            make_planned(tour)
            if not number:
                clear_journal(tour)
            end = -1 if journal_is_full(tour) else next_queued(tour)
            if end < 0:
                break
            gain += (
                exchange_links(tour, choices, end)
                or adopt_ring(tour, choices, end)
                or reenter_ring(tour, choices, end)
            )
        if gain < 0:
            undo(tour)
        clear_journal(tour)


@inline
def _kick(tour: Tour, choices: Choices, seed: int) -> float:
    """Plan a double bridge on four links met in a random walk, and return its gain (mostly a loss)."""
    dice = _roll(_roll(seed))
    end = (dice >> 24 & 0x7FFFFFFF) % len(tour.ends)
    a = b = c = d = -1  # the turns after which the links come, rising
    for step in range(_MAX_STEPS):
        dice = _roll(dice)
        end = _wander(tour, choices, end, dice >> 32)
        turn = (position(tour, end) - 1) % len(tour.ends) >> 1
        if step % _STEPS_BETWEEN_LINKS == 0 and turn != b and turn != c and turn != d:
            a, b = (turn, b) if turn < b else (b, turn)
            b, c = (b, c) if b < c else (c, b)
            c, d = (c, d) if c < d else (d, c)
            if a >= 0:
                return _double_bridge(tour, _exit(tour, a), _exit(tour, b), _exit(tour, c), _exit(tour, d))
    return 0.0


@inline
def _roll(dice: int) -> int:
    """The next pseudo-random number; its high bits are the good ones."""
    return (dice ^ dice >> 29) * 0x2545F4914F6CDD1D + 1


@inline
def _wander(tour: Tour, choices: Choices, end: int, dice: int) -> int:
    """Step to a neighbour, and one time in four on across its link, which may lead out of a cluster."""
    k = 1 + (dice >> 3 & 0xFFFF) % (choices.near.shape[2] - 1)
    neighbour = choices.near[end & choices.directed, tour.ends[end].port, k]
    if neighbour.gap < np.inf:
        end = neighbour.end ^ (dice & choices.closed[neighbour.end >> 1])
    return end if dice >> 1 & 3 else tour.ends[end].mate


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
