"""A terrain's surface on an even grid, as Akima's program gives it."""

import math

import numpy as np

from plotterd.errors import InputError
from plotterd.heights import Grid
from plotterd.paths import Floats
from plotterd.sheet.numerals import round_steps
from plotterd.terrain.terrain import Terrain

MOST_NODES = 25_000_000

_MOST_USUAL_STEPS = 500  # along the longer side, where the user gives no step
_NODES_AT_ONCE = 250_000
_ROUNDING = 1e-9  # of a step


def gridded(terrain: Terrain, step: tuple[float, ...] | None) -> Grid:
    """The surface that the contours follow, over the map's window, with NaN where it has no height.

    Nodes lie on multiples of `step`, which is one number or those for x and y. Without it, an even grid keeps
    its own nodes, and anything else gets a round step.
    """
    own_nodes = None if step else _own_even_nodes(terrain)
    x, y = own_nodes or _nodes_on_multiples(terrain, step or _round_steps(terrain))
    y = y[::-1]
    z = np.empty((len(y), len(x)))
    rows_at_once = max(_NODES_AT_ONCE // len(x), 1)
    for first in range(0, len(y), rows_at_once):
        rows = slice(first, first + rows_at_once)
        places = np.stack(np.meshgrid(x, y[rows]), axis=-1).reshape(-1, 2)
        z[rows] = terrain.heights_in_data(places).reshape(-1, len(x))
    if np.isnan(z).all():
        raise InputError("No node of the grid falls on the data. Give a smaller --grid-step.")
    return Grid(z, x, y, terrain.placement.ground)


def _own_even_nodes(terrain: Terrain) -> tuple[Floats, Floats] | None:
    nodes = terrain.nodes()
    if nodes is None:
        return None
    x, y = nodes
    if min(len(x), len(y)) < 2 or len(x) * len(y) > MOST_NODES:
        return None
    is_even = all(np.ptp(np.diff(axis)) <= 1e-6 * np.diff(axis).mean() for axis in nodes)
    return nodes if is_even else None


def _round_steps(terrain: Terrain) -> tuple[float, ...]:
    """Square cells, unless x and y are drawn at different scales."""
    placement = terrain.placement
    sides = placement.window.size if placement.is_stretched else (max(placement.window.size),)
    return tuple(round_steps(side / _MOST_USUAL_STEPS)[0] for side in sides)


def _nodes_on_multiples(terrain: Terrain, step: tuple[float, ...]) -> tuple[Floats, Floats]:
    window = terrain.placement.window
    dx, dy = step[0], step[-1]
    if (window.width / dx + 1) * (window.height / dy + 1) > MOST_NODES:
        raise InputError(f"--grid-step gives more than the limit of {MOST_NODES:,} nodes. Use a larger one.")
    x = _multiples(dx, window.left, window.right)
    y = _multiples(dy, window.bottom, window.top)
    if min(len(x), len(y)) < 2:
        raise InputError(
            f"--grid-step is too large for a map of {window.width:.6g} by {window.height:.6g}: "
            "a grid needs two nodes each way."
        )
    return x, y


def _multiples(step: float, low: float, high: float) -> Floats:
    return step * np.arange(math.ceil(low / step - _ROUNDING), math.floor(high / step + _ROUNDING) + 1.0)
