"""The ordering problem: a round trip through stops, each entered by one end and left by the other.

Ends are numbered as in `chains`. A port is a place where an end may lie. An open stop has two, one for each
end; a closed one (a ring or a dot) has one or more, and both its ends lie at whichever is chosen.

The pen need not come home. So that the trip is still a loop, one stop stands for home: it is entered
`ANYWHERE`, at no cost, and left where the pen starts.
"""

import math
from dataclasses import dataclass

import numpy as np

from plotterd.optimize.coordinates import Complexes, Indices
from plotterd.paths import Bools, Floats, Ints

ANYWHERE = complex(math.nan, math.nan)


@dataclass(frozen=True)
class Stops:
    """What a trip must visit."""

    ports: Complexes
    cuts: Ints  # where each stop's ports begin
    closed: Bools
    chosen: Ints  # for each end, its port; the search changes it
    directed: bool  # every stop must be entered by its even end

    @classmethod
    def with_first_ports(cls, ports: Complexes, counts: Ints, closed: Bools, directed: bool) -> "Stops":
        cuts = np.concatenate(([0], np.cumsum(counts)))
        firsts = cuts[:-1]
        chosen = np.column_stack([firsts, np.where(closed, firsts, firsts + 1)]).ravel()
        return cls(ports, cuts, closed, chosen, directed)

    def __len__(self) -> int:
        return len(self.closed)

    @property
    def places(self) -> Complexes:
        """Where each end lies."""
        return self.ports[self.chosen]

    def links(self, entries: Indices) -> Floats:
        """The length of the link to each of `entries`, in the trip that enters stops by them."""
        places = self.places
        return np.nan_to_num(np.abs(places[entries] - places[np.roll(entries, 1) ^ 1]))


def starting_with(end: int, entries: Indices) -> Indices:
    """The same trip, begun at `end` and run in the direction that enters by it."""
    if end not in entries:
        entries = entries[::-1] ^ 1
    return np.roll(entries, -int(np.argmax(entries == end)))
