"""A finer mesh by cubic interpolation that invents no hills or pits."""

from dataclasses import replace

import numpy as np

from plotterd.heights import Grid
from plotterd.paths import Floats


def subdivided(grid: Grid, parts_x: int, parts_y: int) -> Grid:
    """Each cell cut into equal parts. The grid's own nodes keep their heights, and a void cell stays void."""
    z = grid.z.astype(np.float64)
    fine_in_x = np.ascontiguousarray(_cubic_rows(z.T, grid.x, parts_x).T)
    fine = _cubic_rows(fine_in_x, grid.y, parts_y)
    highest = _over_cell(np.maximum, _over_cell(np.maximum, z.T, parts_x).T, parts_y)
    lowest = _over_cell(np.minimum, _over_cell(np.minimum, z.T, parts_x).T, parts_y)
    fine = _without_new_summits(fine, highest)
    fine = -_without_new_summits(-fine, -lowest)  # a pit is a summit upside down
    return replace(grid, z=fine, x=_fine_axis(grid.x, parts_x), y=_fine_axis(grid.y, parts_y))


def _fine_axis(axis: Floats, parts: int) -> Floats:
    return np.interp(np.arange((len(axis) - 1) * parts + 1) / parts, np.arange(len(axis)), axis)


def _cubic_rows(z: Floats, axis: Floats, parts: int) -> Floats:
    """With `parts` - 1 rows put between each two, on Hermite cubics."""
    if parts == 1:
        return z
    step = np.diff(axis)[:, None]
    rise = np.diff(z, axis=0)
    slope = _slopes(rise / step, step)
    leaving, arriving = slope[:-1] * step - rise, slope[1:] * step - rise
    fine = np.empty(((len(z) - 1) * parts + 1, z.shape[1]))
    fine[::parts] = z
    for part in range(1, parts):
        t = part / parts
        fine[part::parts] = z[:-1] + t * (rise + (1 - t) * ((1 - t) * leaving - t * arriving))
    return fine


def _slopes(secant: Floats, step: Floats) -> Floats:
    """At each node, the slope of the parabola through it and its neighbours, limited against overshoot.

    The limit is three times the gentler secant (Fritsch and Carlson's condition for a monotone cubic). It is
    lifted where three nodes in a row curve the same way, or every smooth summit would be flattened.
    """
    secant = np.pad(secant, ((2, 2), (0, 0)), constant_values=np.nan)
    step = np.pad(step, ((2, 2), (0, 0)), mode="edge")
    bend = np.diff(secant, axis=0) / (step[:-1] + step[1:])
    before, after = secant[1:-2], secant[2:-1]
    step_before, step_after = step[1:-2], step[2:-1]
    bend_before, bend_here, bend_after = bend[:-2], bend[1:-1], bend[2:]

    central = before + bend_here * step_before
    monotone_limit = 3 * np.abs(_minmod(before, after))
    steady_bend = _minmod(
        np.fmin(np.fmin(bend_before, bend_after), bend_here),
        np.fmax(np.fmax(bend_before, bend_after), bend_here),
    )
    limit = np.maximum(monotone_limit, 1.5 * np.abs(steady_bend * (step_before + step_after)))
    slope = np.clip(central, -limit, limit)

    forward = _minmod(after - np.nan_to_num(bend_after) * step_after, 3 * after)
    backward = _minmod(before + np.nan_to_num(bend_before) * step_before, 3 * before)
    return np.where(np.isnan(before), forward, np.where(np.isnan(after), backward, slope))


def _minmod(one: Floats, other: Floats) -> Floats:
    """Whichever is nearer 0, or 0 if their signs differ."""
    return np.clip(0.0, np.minimum(one, other), np.maximum(one, other))


def _over_cell(extreme: np.ufunc, z: Floats, parts: int) -> Floats:
    """For each fine row, the extreme of the coarse rows that it lies on or between."""
    fine = np.repeat(np.vstack([extreme(z[:-1], z[1:]), z[-1:]]), parts, axis=0)[: (len(z) - 1) * parts + 1]
    fine[::parts] = z
    return fine


def _without_new_summits(fine: Floats, highest: Floats) -> Floats:
    """Level off every summit that stands above the data around it.

    A node may exceed its cell's `highest` corner only as far as a way leads from it, never dropping, to
    ground that high: so a ridge may bulge between nodes, but no ring appears that holds none of them. This is
    morphological reconstruction, run on the overshooting nodes alone.
    """
    capped = np.pad(np.minimum(fine, highest), 1, constant_values=np.nan)
    j, i = np.nonzero(fine > highest)
    row = capped.shape[1]
    flat = capped.ravel()
    wanted = np.full(flat.shape, -np.inf)
    active = (j + 1) * row + i + 1
    wanted[active] = fine[j, i]
    around = np.array([-1, 1, -row, row])[:, None]
    while len(active):
        allowed = np.minimum(np.fmax.reduce(flat[active + around]), wanted[active])
        rising = allowed > flat[active]
        flat[active[rising]] = allowed[rising]
        neighbours = (active[rising] + around).ravel()
        active = np.unique(neighbours[wanted[neighbours] > flat[neighbours]])
    return capped[1:-1, 1:-1]
