"""Timed motion along a route, as moves of constant acceleration."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from plotterd.paths import Bools, Floats, Ints, ranks


@dataclass(frozen=True, eq=False)
class Moves:
    """Move `i` runs along chord `chord[i]` of the route, from point `chord[i]` towards the next."""

    chord: Ints
    seconds: Floats
    start_mm_s: Floats
    end_mm_s: Floats

    def __len__(self) -> int:
        return len(self.chord)

    @property
    def ends_chord(self) -> Bools:
        """Which moves are the last of their chord."""
        return np.diff(self.chord, append=-1) != 0

    def sliced(self, longest_s: float) -> Moves:
        """The same motion, with every longer move cut into equal pieces."""
        counts = np.ceil(self.seconds / longest_s).astype(np.int64)
        whole = np.repeat(np.arange(len(self)), counts)
        piece = ranks(counts)
        return self._parts(whole, piece / counts[whole], (piece + 1) / counts[whole])

    def cut(self, which: Ints, after_s: Floats) -> Moves:
        """The same motion, with each of the moves `which`, in rising order, cut in two."""
        share = after_s / self.seconds[which]
        whole = np.insert(np.arange(len(self)), which, which)
        start = np.insert(np.zeros(len(self)), which + 1, share)
        return self._parts(whole, start, np.insert(np.ones(len(self)), which, share))

    def ends(self, route: Floats) -> Floats:
        """Where each move ends. The last move of a chord ends exactly on its point."""
        covered = np.cumsum(self.seconds * (self.start_mm_s + self.end_mm_s) / 2)
        last = np.flatnonzero(self.ends_chord)
        counts = np.diff(last, prepend=-1)
        chord_mm = np.diff(covered[last], prepend=0.0)
        share_left = (np.repeat(covered[last], counts) - covered) / np.repeat(chord_mm, counts)
        start, end = route.take(self.chord, axis=0), route.take(self.chord + 1, axis=0)
        return end - (end - start) * share_left[:, None]

    def _parts(self, whole: Ints, start: Floats, stop: Floats) -> Moves:
        """Parts of moves, between two shares of their time."""
        speed = self.start_mm_s[whole]
        gain = (self.end_mm_s - self.start_mm_s)[whole]
        seconds = self.seconds[whole] * (stop - start)
        return Moves(self.chord[whole], seconds, speed + gain * start, speed + gain * stop)
