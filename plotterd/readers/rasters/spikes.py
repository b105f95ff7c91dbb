"""Spikes: a few nodes that stand far off ground which is otherwise smooth.

Everything is measured in the grid's own *steep step*, the difference between neighbours that only 2% exceed.
A grid is left alone unless it has a gross spike; once it has one, its lesser spikes are not trusted either.
"""

import numpy as np

from plotterd.errors import counted
from plotterd.heights import Numbers
from plotterd.paths import Bools, Floats, Ints
from plotterd.readers import voids
from plotterd.readers.source import Source

_GROSS_STEPS = 15.0
_GROSS_SHARE_OF_RELIEF = 0.25
_GROSS_SCATTERS = 12.0  # a narrow but real peak has flanks, which widen the scatter about it
_LESSER_STEPS = 3.0
_REACH = 3  # nodes on each side that make up a node's surroundings
_LEAST_SIDE = 16
_MOST_SHARE = 0.02  # of the nodes; if more are suspect, roughness is the data's nature
_FEW_NODES = 25  # so many may be suspect in a grid of any size
_SAMPLED_LINES = 128  # rows, and columns, by which roughness is judged
_STRIP_ROWS = 64
_FILL_REACH = 2


def despiked(z: Numbers, source: Source) -> Numbers:
    """The grid with its spikes pointed out, and treated as --spikes says."""
    rows, columns = _find(z)
    if not len(rows):
        return z
    spiky = np.zeros(z.shape, dtype=bool)
    spiky[rows, columns] = True
    choice = source.options.spikes or "repair"
    outcome = {
        "repair": "They were filled from their surroundings; --spikes keep leaves them in.",
        "void": "They were left blank.",
        "keep": "They were kept; --spikes repair fills them from their surroundings.",
    }[choice]
    source.report.warn(
        f"{source.name} has spikes at {counted(len(rows), 'node')}; "
        f"the worst is {z[rows[0], columns[0]]:.6g}, in row {rows[0] + 1}, column {columns[0] + 1}. {outcome}"
    )
    if choice == "keep":
        return z
    holed = voids.voided(z, spiky)
    return holed if choice == "void" else _filled(holed, rows, columns)


def _find(z: Numbers) -> tuple[Ints, Ints]:
    """The rows and columns of the spikes, the worst first."""
    none = np.empty(0, dtype=np.int64)
    step, relief = _roughness(z)
    gross = max(_GROSS_STEPS * step, _GROSS_SHARE_OF_RELIEF * relief)
    if not (step > 0 and _has_jump(z, gross)):
        return none, none
    rows, columns = np.nonzero(_beside_a_jump(z, _LESSER_STEPS * step))
    if len(rows) > max(_MOST_SHARE * z.size, _FEW_NODES):
        return none, none
    around = _surroundings(z, rows, columns, _REACH)
    median = np.nanmedian(around, axis=1)
    scatter = np.nanmedian(np.abs(around - median[:, None]), axis=1)
    excess = np.abs(z[rows, columns] - median)
    is_narrow = _stands_off_both_sides(around, _LESSER_STEPS * step)
    if not (is_narrow & (excess > np.maximum(gross, _GROSS_SCATTERS * scatter))).any():
        return none, none
    worst_first = np.argsort(-excess, kind="stable")
    spikes = worst_first[(is_narrow & (excess > _LESSER_STEPS * step))[worst_first]]
    return rows[spikes], columns[spikes]


def _roughness(z: Numbers) -> tuple[float, float]:
    """The steep step and the relief, from a sample of rows and columns; 0 if there is too little to judge."""
    across = z[:: z.shape[0] // _SAMPLED_LINES + 1]
    down = z[:, :: z.shape[1] // _SAMPLED_LINES + 1]
    steps = np.concatenate([_steps(across, 1).ravel(), _steps(down, 0).ravel()])
    steps = steps[np.isfinite(steps)]
    heights = across[np.isfinite(across)]
    if min(z.shape) < _LEAST_SIDE or min(len(steps), len(heights)) < _LEAST_SIDE**2:
        return 0.0, 0.0
    steps.sort()  # quicker than np.percentile, which imports numpy.ma
    heights.sort()
    steep_step = float(steps[-len(steps) // 50])
    one_percent = len(heights) // 100
    relief = float(heights[-one_percent - 1]) - float(heights[one_percent])
    return steep_step, relief


def _has_jump(z: Numbers, jump: float) -> bool:
    """Whether two neighbours in a row differ by more than that. Strips spare a copy of the whole grid."""
    strips = (z[row : row + _STRIP_ROWS] for row in range(0, len(z), _STRIP_ROWS))
    return any((_steps(strip, 1) > jump).any() for strip in strips)


def _steps(z: Numbers, axis: int) -> Numbers:
    return np.abs(np.diff(z.astype(np.promote_types(z.dtype, np.float32), copy=False), axis=axis))


def _beside_a_jump(z: Numbers, jump: float) -> Bools:
    beside = np.zeros(z.shape, dtype=bool)
    down = _steps(z, 0) > jump
    across = _steps(z, 1) > jump
    beside[1:] |= down
    beside[:-1] |= down
    beside[:, 1:] |= across
    beside[:, :-1] |= across
    return beside


def _surroundings(z: Numbers, rows: Ints, columns: Ints, reach: int) -> Floats:
    """A row for each node, of the square about it; NaN past the grid's edge."""
    down, across = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, 1, -1)
    j, i = rows[:, None] + down, columns[:, None] + across
    near_j, near_i = j.clip(0, z.shape[0] - 1), i.clip(0, z.shape[1] - 1)
    return np.where((j == near_j) & (i == near_i), z[near_j, near_i].astype(np.float64), np.nan)


def _stands_off_both_sides(around: Floats, height: float) -> Bools:
    """Whether the middle is above, or below, the ground on both sides, across and down. A cliff's is not."""
    square = around.reshape(-1, 2 * _REACH + 1, 2 * _REACH + 1)
    stands_off = np.zeros(len(around), dtype=bool)
    for line in (square[:, _REACH], square[:, :, _REACH]):
        for sign in (1, -1):
            lower = ~(sign * (line[:, _REACH, None] - line) <= height)  # a void or the edge counts as lower
            stands_off |= lower[:, :_REACH].any(axis=1) & lower[:, _REACH + 1 :].any(axis=1)
    return stands_off


def _filled(z: Numbers, rows: Ints, columns: Ints) -> Numbers:
    """Each listed void as the median of its neighbours, working inwards from good ground."""
    while len(rows):
        around = _surroundings(z, rows, columns, _FILL_REACH)
        ready = np.isfinite(around).any(axis=1)
        if not ready.any():
            break
        z[rows[ready], columns[ready]] = np.nanmedian(around[ready], axis=1)
        rows, columns = rows[~ready], columns[~ready]
    return z
