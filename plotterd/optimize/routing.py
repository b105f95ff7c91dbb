"""From stops to a short trip: a greedy construction, then the search, from coarse to fine."""

from typing import NamedTuple

import numpy as np

from plotterd.optimize.boxtree import split_evenly
from plotterd.optimize.chains import FREE, Chains, entries_as_given, near_links, rising_order, steps_from
from plotterd.optimize.coordinates import Indices, as_points
from plotterd.optimize.search import search
from plotterd.optimize.stops import Stops, starting_with
from plotterd.paths import Bools, Ints, index_runs, ranks

_GREEDY_NEIGHBOURS = 3
_REGION_STOPS = 8000  # an exchange costs time in proportion to the stops in the search
_MAX_REGIONS = 16


class _Pass(NamedTuple):
    rarity: int  # it may change the longest link in so many
    share_of_kicks: float


_PASSES = _Pass(32, 0.08), _Pass(6, 0.14), _Pass(1, 0.7), _Pass(16, 0.08)


def greedy_trip(stops: Stops) -> Indices:
    """Make the shortest links first, either way round, never closing a loop. Home, stop 0, comes first."""
    chains = Chains(np.zeros(len(stops)))
    places = stops.places
    ends = np.arange(1, len(places), dtype=np.int32)
    while len(ends) > 1:
        owners = np.minimum(ends, chains.far[ends])
        links = near_links(places, ends, owners, directed=False, count=_GREEDY_NEIGHBOURS)
        chains.join(links.cheapest_first(links.gap))
        ends = ends[chains.mate[ends] == FREE]
    return chains.walk()[0]


def improve(stops: Stops, entries: Indices, kicks: float) -> Indices:
    """A trip no longer than `entries`, which begins with the same end. Changes the chosen ports.

    In a cluster of strokes, such as a word, an end's neighbours all lie in that cluster. So the long links
    get passes of their own, in which their ends have only each other for neighbours.
    """
    for rarity, share in _PASSES:
        count = len(stops) // rarity
        if rarity == 1:
            entries = _improve_all(stops, entries, share * kicks / count)
        elif count > 3:
            loose = np.zeros(len(stops), dtype=np.bool_)
            loose[rising_order(stops.links(entries))[-count:]] = True
            loose[0] = True  # the link to home
            entries = _improve_links(stops, entries, loose, share * kicks / count)
    return entries


def _improve_all(stops: Stops, entries: Indices, kicks_per_stop: float) -> Indices:
    """Search at once, or region by region if the stops are many."""
    if len(stops) <= _REGION_STOPS:
        return search(stops, entries, round(kicks_per_stop * len(stops)))
    regions = min(_MAX_REGIONS, 2 << (len(stops) // _REGION_STOPS).bit_length())
    ends, cuts = split_evenly(np.nan_to_num(as_points(stops.places)), regions)
    for region in np.split(ends, cuts[1:-1]):
        inside = np.zeros(2 * len(stops), dtype=np.bool_)
        inside[region] = True
        loose = inside[entries] | inside[np.roll(entries, 1) ^ 1]
        entries = _improve_links(stops, entries, loose, kicks_per_stop)
    return entries


def _improve_links(stops: Stops, entries: Indices, loose: Bools, kicks_per_stop: float) -> Indices:
    """Improve only the `loose` links, by making one stop of each run between them."""
    first_end = entries[0]
    heads = np.flatnonzero(loose)  # the turn at which each run begins
    entries = np.roll(entries, -heads[0])
    heads -= heads[0]
    counts = np.diff(heads, append=len(entries))
    runs, ports = _runs_as_stops(stops, entries[heads], entries[heads + counts - 1] ^ 1)
    found = _improve_all(runs, entries_as_given(len(runs)), kicks_per_stop)
    rings = entries[heads[runs.closed]]
    stops.chosen[rings] = stops.chosen[rings ^ 1] = ports[runs.chosen[::2][runs.closed]]
    return starting_with(first_end, _expanded(found, entries, heads, counts))


def _expanded(run_entries: Indices, entries: Indices, heads: Ints, counts: Ints) -> Indices:
    """The trip through the stops, given one through their runs. A run entered by its odd end is reversed."""
    heads, counts = heads[run_entries >> 1], counts[run_entries >> 1]
    firsts = np.where(run_entries & 1 == 1, heads + counts - 1, heads)
    turns = np.repeat(firsts, counts) + ranks(counts) * np.repeat(steps_from(run_entries), counts)
    return entries[turns] ^ np.repeat(run_entries & 1, counts)


def _runs_as_stops(stops: Stops, entries: Indices, exits: Indices) -> tuple[Stops, Ints]:
    """A stop for each entry and exit, and their ports' indices. A ring by itself keeps its choice of port."""
    closed = stops.closed[entries >> 1] & (entries ^ 1 == exits)
    firsts = np.where(closed, stops.cuts[entries >> 1], stops.chosen[entries])
    counts = np.where(closed, np.diff(stops.cuts)[entries >> 1], 2)
    ports = index_runs(firsts, counts)
    ports[np.cumsum(counts)[~closed] - 1] = stops.chosen[exits[~closed]]
    runs = Stops.with_first_ports(stops.ports[ports], counts, closed, stops.directed)
    runs.chosen[:] += np.repeat(stops.chosen[entries] - firsts, 2)
    return runs, ports
