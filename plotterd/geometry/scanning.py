"""Passing along a line through an area, as the clipper and the hatcher both do."""

from plotterd.jit import inline, inner
from plotterd.paths import Floats, Ints


@inline
def is_filled(winding: int, evenodd: bool) -> bool:
    """Whether a point that an area's rings wind round so many times is inside it."""
    return winding % 2 != 0 if evenodd else winding != 0


@inner
def sort_run(keys: Floats, labels: Ints, first: int, stop: int) -> None:
    """Sort `keys[first:stop]` in place, and `labels` with them: Shell's method, with Knuth's gaps."""
    gap = 1
    while 9 * gap < stop - first:
        gap = 3 * gap + 1
    while gap:
        for unsorted in range(first + gap, stop):
            key, label = keys[unsorted], labels[unsorted]
            at = unsorted
            while at - gap >= first and keys[at - gap] > key:
                keys[at] = keys[at - gap]
                labels[at] = labels[at - gap]
                at -= gap
            keys[at] = key
            labels[at] = label
        gap //= 3
