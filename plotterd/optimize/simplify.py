"""Drop the points that a line does not need."""

from collections.abc import Sequence

import numpy as np

from plotterd.jit import in_threads
from plotterd.optimize.coordinates import FAR, read_only, require_amount, scaled, working_scale
from plotterd.optimize.crossings import CrossingGuard
from plotterd.optimize.sleeve import find_apexes, keep_within
from plotterd.paths import Bools, Floats, Ints, Lines, Paths, as_paths

_POINTS_PER_TASK = 1 << 18
_TRIANGLE_POINTS = 4  # with the first repeated last


def simplify(paths: Lines, tolerance: float, *, pen_width: float | None = None) -> Paths:
    """The same paths with fewer points: neither old line nor new is ever over `tolerance` from the other.

    Ends stay, and a ring stays at least a triangle. No new crossing is made, unless `tolerance` is at most
    half of `pen_width`: the ink then hides it, and the search is saved.
    """
    return simplify_together([as_paths(paths)], tolerance, pen_width=pen_width)[0]


def simplify_together(groups: Sequence[Paths], tolerance: float, *, pen_width: float | None) -> list[Paths]:
    """`simplify` for each group, with no new crossing between groups either."""
    require_amount(tolerance, "simplify tolerance")
    if pen_width is not None:
        require_amount(pen_width, "pen width")
    if pen_width is not None and tolerance <= pen_width / 2:
        return [_thinned(paths, tolerance, guarded=False) for paths in groups]
    together = _thinned(Paths.concatenate(groups), tolerance, guarded=True)
    cuts = np.cumsum([0, *map(len, groups)])
    offsets = [together.offsets[cut : cut + len(paths) + 1] for cut, paths in zip(cuts, groups, strict=False)]
    return [Paths(together.points[own[0] : own[-1]], own - own[0]) for own in offsets]


def _thinned(paths: Paths, tolerance: float, guarded: bool) -> Paths:
    scale = working_scale(paths)
    if not len(paths):
        return paths
    selection = _Selection(scaled(paths, scale), min(float(tolerance) * scale, FAR))
    selection.open_up_rings()
    if guarded:
        selection.undo_crossings()
    kept = np.flatnonzero(selection.keep)
    return Paths(paths.points.take(kept, axis=0), np.searchsorted(kept, paths.offsets))


class _Selection:
    """The points to keep. Every change leaves the line within the tolerance."""

    def __init__(self, paths: Paths, tolerance: float) -> None:
        self.paths = paths
        self.tolerance = tolerance
        self.points: Floats = read_only(paths.points)
        self.keep: Bools = np.zeros(len(paths.points), dtype=np.bool_)
        self._fit(paths.offsets[:-1].copy(), paths.offsets[1:] - 1)

    def open_up_rings(self) -> None:
        """Give a ring that has shrunk to a point or to a line its corners back."""
        rings = np.flatnonzero(self.paths.closed)
        while len(rings):
            kept = np.flatnonzero(self.keep)
            firsts = np.searchsorted(kept, self.paths.offsets[rings])
            counts = np.searchsorted(kept, self.paths.offsets[rings + 1]) - firsts
            flat = counts < np.minimum(self.paths.counts[rings], _TRIANGLE_POINTS)
            rings = rings[flat]
            firsts, lasts = firsts[flat], (firsts + counts - 1)[flat]
            second_is_longer = kept[lasts] - kept[lasts - 1] > kept[firsts + 1] - kept[firsts]
            longer = np.where(second_is_longer, firsts + 1, firsts)
            self._split(kept[longer], kept[longer + 1])

    def undo_crossings(self) -> None:
        """Split the segments that cross where the original lines did not, until there are none."""
        guard = CrossingGuard(self.points, self.paths.offsets, self.keep)
        firsts, lasts = guard.to_split()
        while len(firsts):
            self._split(firsts, lasts)
            firsts, lasts = guard.to_split_within(firsts, lasts)

    def _split(self, firsts: Ints, lasts: Ints) -> None:
        apexes = np.empty_like(firsts)
        find_apexes(self.points, firsts, lasts, apexes)
        self._fit(firsts, apexes)
        self._fit(apexes, lasts)

    def _fit(self, firsts: Ints, lasts: Ints) -> None:
        def fit(task: slice) -> None:
            keep_within(self.points, firsts[task], lasts[task], self.tolerance, self.keep)

        task_of_span = np.cumsum(lasts - firsts) // _POINTS_PER_TASK
        cuts = [0, *np.flatnonzero(np.diff(task_of_span)) + 1, len(firsts)]
        in_threads(fit, map(slice, cuts, cuts[1:]))
