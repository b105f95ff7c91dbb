"""The moves that shorten a trip. Each function plans the first or best that it finds, and returns the gain.

Ends are named as Lin and Kernighan name them: the links t1-t2, t3-t4 and t5-t6 give way to t2-t3, t4-t5 and
t6-t1. Moving a run of stops elsewhere, either way round, is among these moves, and so is 2-opt.
"""

import numpy as np

from plotterd.jit import inline
from plotterd.optimize.choices import Choices, is_directed, is_ring
from plotterd.optimize.tour import Tour, distance, mate_of, plan, port_change, position


@inline
def exchange_links(tour: Tour, choices: Choices, t2: int) -> float:
    """Exchange two or three links, one of them at `t2`."""
    ends = tour.ends
    t1 = mate_of(tour, t2)
    for k in range(choices.near.shape[2]):
        neighbour = choices.near[t2 & choices.role_mask, ends[t2].port, k]
        if neighbour.gap >= ends[t2].link:
            break
        gain = ends[t2].link - distance(ends[t2].place, ends[neighbour.end].place)
        if gain <= 0:
            continue
        for t3 in range(neighbour.end, neighbour.end + choices.ends_at_port[neighbour.end >> 1]):
            reverses = _along(tour, t2, t3) & 1 == 0
            if (t3 == t1) | (t3 == t2) or (reverses and is_directed(choices)):
                continue
            total = gain + ends[t3].link - distance(ends[ends[t3].mate].place, ends[t1].place)
            if reverses and total > choices.least_gain:
                plan(tour, t2, t3)
                return total
            total = _exchange_third(tour, choices, t2, t3, gain + ends[t3].link)
            if total > 0:
                return total
    return 0.0


@inline
def _exchange_third(tour: Tour, choices: Choices, t2: int, t3: int, gain: float) -> float:
    """With t2-t3 made and t3-t4 broken for `gain`, find a t5 near t4 that closes the trip at a profit."""
    ends = tour.ends
    t1, t4 = ends[t2].mate, ends[t3].mate
    along_t3 = _along(tour, t2, t3)
    for k in range(choices.near.shape[2]):
        neighbour = choices.near[t4 & choices.role_mask, ends[t4].port, k]
        if neighbour.gap >= gain:
            break
        rest = gain - distance(ends[t4].place, ends[neighbour.end].place)
        for t5 in range(neighbour.end, neighbour.end + choices.ends_at_port[neighbour.end >> 1]):
            total = rest + ends[t5].link - distance(ends[ends[t5].mate].place, ends[t1].place)
            if total <= choices.least_gain or (t5 == t1) | (t5 == t2) | (t5 == t3) | (t5 == t4):
                continue
            if _leaves_one_loop(along_t3, _along(tour, t2, t5), is_directed(choices)):
                _plan_three(tour, t2, t3, t5)
                return total
    return 0.0


@inline
def _leaves_one_loop(along_t3: int, along_t5: int, directed: bool) -> bool:
    """Whether a three-link exchange gives a trip, from how far along it t3 and t5 lie."""
    t5_is_between = along_t5 < along_t3
    t5_is_exit = along_t5 & 1 == 1
    if along_t3 & 1 == 1:  # t2-t3 has cut off a loop, which t5 must open
        return t5_is_between and (t5_is_exit or not directed)
    return t5_is_between == t5_is_exit  # t2-t3 has turned round the stops between them


@inline
def _along(tour: Tour, origin: int, end: int) -> int:
    """How many ends come before `end`, setting out from `origin` through its own stop."""
    start = position(tour, origin)
    count = start - position(tour, end) if start & 1 else position(tour, end) - start
    return count + 2 * len(tour.entries) if count < 0 else count


@inline
def _plan_three(tour: Tour, t2: int, t3: int, t5: int) -> None:
    """A three-link exchange as two or three of two links."""
    t1, t4, t6 = mate_of(tour, t2), mate_of(tour, t3), mate_of(tour, t5)
    side = position(tour, t2) & 1
    if position(tour, t3) & 1 == side:
        plan(tour, t2, t3)
        plan(tour, t4, t5)
        return
    if position(tour, t5) & 1 != side:
        plan(tour, t1, t3)
    plan(tour, t1, t6)
    plan(tour, t2, t3)


@inline
def adopt_ring(tour: Tour, choices: Choices, t2: int) -> float:
    """Take a ring from wherever it is, and draw it on the way from `t2`, starting at a port near by."""
    ends = tour.ends
    t1 = ends[t2].mate
    best_gain = choices.least_gain
    best = 0
    for k in range(choices.rings.shape[1]):
        neighbour = choices.rings[ends[t2].port, k]
        if neighbour.gap < np.inf and neighbour.end >> 1 != t1 >> 1:
            detour = neighbour.gap + distance(tour.ports[neighbour.port], ends[t1].place) - ends[t2].link
            gain = _detour(tour, neighbour.end) - detour
            if gain > best_gain:
                best_gain = gain
                best = k
    if best_gain == choices.least_gain:
        return 0.0
    neighbour = choices.rings[ends[t2].port, best]
    _plan_move(tour, choices, neighbour.end, neighbour.port, t2)
    return best_gain


@inline
def _detour(tour: Tour, end: int) -> float:
    """What the trip would save by leaving out the stop of `end`."""
    a, b = tour.ends[end], tour.ends[end ^ 1]
    return a.link + b.link - distance(tour.ends[a.mate].place, tour.ends[b.mate].place)


@inline
def _plan_move(tour: Tour, choices: Choices, end: int, port: int, t2: int) -> None:
    """Move the ring of `end` into the link at `t2`."""
    # t3 is the ring's end on the same side as t2; or on the other, if the ring must not be turned round.
    same_side = end ^ ((position(tour, end) ^ position(tour, t2)) & 1)
    t3 = same_side ^ choices.role_mask
    _plan_three(tour, t2, t3, mate_of(tour, t3 ^ 1))
    plan(tour, t3, port_change(port))


@inline
def reenter_ring(tour: Tour, choices: Choices, end: int) -> float:
    """Start the ring of `end` at the port that suits the stops before and after it best."""
    if not is_ring(choices, end):
        return 0.0
    ends = tour.ends
    before, after = ends[ends[end].mate].place, ends[ends[end ^ 1].mate].place
    best_gain = choices.least_gain
    best = 0
    for port in range(choices.cuts[end >> 1], choices.cuts[(end >> 1) + 1]):
        place = tour.ports[port]
        gain = ends[end].link + ends[end ^ 1].link - distance(before, place) - distance(place, after)
        if gain > best_gain:
            best_gain = gain
            best = port
    if best_gain == choices.least_gain:
        return 0.0
    plan(tour, end, port_change(best))
    return best_gain
