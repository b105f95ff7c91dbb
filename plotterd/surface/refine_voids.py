"""Filling the pinholes of a grid, which would otherwise break its contours and its coast."""

import numpy as np

from plotterd.jit import kernel
from plotterd.paths import Bools, Floats, Ints


def without_pinholes(z: Floats, most_nodes: int) -> tuple[Floats, int]:
    """With each void of at most `most_nodes` filled from its rim inwards, and how many nodes that was."""
    void = np.isnan(z)
    if most_nodes < 1 or not void.any() or void.all():
        return z, 0
    row = z.shape[1] + 2
    around = np.array([down * row + right for down in (-1, 0, 1) for right in (-1, 0, 1) if down or right])
    holes = np.empty(np.count_nonzero(void), np.int64)
    count = _list_small_voids(np.pad(void, 1).ravel(), around, most_nodes, holes)
    if not count:
        return z, 0
    padded = np.pad(z, 1, constant_values=np.nan)
    flat = padded.ravel()
    holes = holes[:count]
    while len(holes):
        neighbours = flat[holes[:, None] + around]
        ready = ~np.isnan(neighbours).all(axis=1)
        mean = np.nanmean(neighbours[ready], axis=1)
        whole = not (neighbours % 1 > 0).any()  # whole numbers stay whole, and so a sea stays at 0
        flat[holes[ready]] = np.rint(mean) if whole else mean
        holes = holes[~ready]
    return np.ascontiguousarray(padded[1:-1, 1:-1]), count


@kernel
def _list_small_voids(void: Bools, around: Ints, most_nodes: int, holes: Ints) -> int:
    """Flood each void, with the end of `holes` for a queue, and keep it there if it is small."""
    count = 0
    for seed in range(len(void)):
        if not void[seed]:
            continue
        void[seed] = False
        holes[count] = seed
        visited = count
        end = count + 1
        while visited < end:
            for step in around:
                node = holes[visited] + step
                if void[node]:
                    void[node] = False
                    holes[end] = node
                    end += 1
            visited += 1
        if end - count <= most_nodes:
            count = end
    return count
