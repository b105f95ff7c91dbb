"""A grid that is placed by the position of every node, as ocean and weather models are."""

import math
from dataclasses import replace

import numpy as np

from plotterd.heights import Ellipsoid
from plotterd.paths import Floats
from plotterd.readers import ground, voids
from plotterd.readers.projections.distortion import in_space
from plotterd.readers.projections.longitudes import in_one_piece
from plotterd.readers.rasters.band import Band, is_monotonic
from plotterd.readers.source import Source

MAX_NODES = 25_000_000

_MOST_MISFIT_CELLS = 0.02  # by which nodes may miss straight rows and columns; float32 degrees do by rounding
_LEAST_NEW_NODES = 250_000  # so that the edge of a small grid is no staircase
_MOST_NEW_NODES_A_NODE = 150
_MOST_NEW_NODES = 2_000_000
_NEWTON_STEPS = 4
_FARTHEST_OFF_CELLS = (
    0.1  # that a place may lie from the point found for it, as a flat cell does from a globe
)
_SPHERE = Ellipsoid(1.0, 0.0)
_ALL = slice(None)


def placed_by_nodes(band: Band, x: Floats, y: Floats, source: Source) -> Band:
    """On its own rows and columns if those are straight, or else resampled onto an even grid."""
    if band.ground.geographic:
        off_globe = (np.abs(x) > 2 * 360) | (np.abs(y) > ground.MOST_LATITUDE)
        x = np.where(off_globe, np.nan, x)
    is_placed = np.isfinite(x) & np.isfinite(y)
    if is_placed.all() and (straight := _on_straight_axes(band, x, y)):
        return straight
    if not (is_placed[1:, 1:] & is_placed[:-1, 1:] & is_placed[1:, :-1] & is_placed[:-1, :-1]).any():
        raise source.error("has 2-D coordinates that place none of its cells.")
    source.report.note(f"{source.name} has curved rows, so it was resampled onto an even grid.")
    return _resampled(band, np.where(is_placed, x, np.nan), np.where(is_placed, y, np.nan), source)


def _on_straight_axes(band: Band, x: Floats, y: Floats) -> Band | None:
    if band.ground.geographic:
        x = np.unwrap(np.unwrap(x, period=360, axis=0), period=360, axis=1)
    if _is_separable(x, y):
        return replace(band, axes=(x[0], y[:, 0]))
    if _is_separable(x.T, y.T):
        read = band.read
        return replace(band, read=lambda j, i: read(i, j).T, shape=band.shape[::-1], axes=(x[:, 0], y[0]))

    nodes = np.stack([x, y], axis=-1)
    rows, columns = np.arange(float(x.shape[0])), np.arange(float(x.shape[1]))
    across = (nodes[0, -1] - nodes[0, 0]) / columns[-1]
    down = (nodes[-1, 0] - nodes[0, 0]) / rows[-1]
    misfit = np.abs(nodes[0, 0] + columns[:, None] * across + rows[:, None, None] * down - nodes).max()
    cell_area = across[0] * down[1] - across[1] * down[0]
    if not (cell_area and misfit <= _MOST_MISFIT_CELLS * math.sqrt(abs(cell_area))):
        return None
    return band.on_lattice(np.column_stack([across, down, nodes[0, 0]]), columns, rows)


def _is_separable(x: Floats, y: Floats) -> bool:
    """Whether x follows the column alone, and y the row."""
    return all(
        is_monotonic(values[0])
        and np.abs(values - values[0]).max() <= _MOST_MISFIT_CELLS * np.abs(np.diff(values[0])).min()
        for values in (x, y.T)
    )


def _resampled(band: Band, x: Floats, y: Floats, source: Source) -> Band:
    """Degrees are searched as places on a globe, which has no seam and no pole."""
    z = band.scaled(voids.without_undeclared(band.stored(_ALL, _ALL, source), source))
    in_degrees = band.ground.geographic
    new_x, new_y = _even_axes(x, y, in_degrees)
    nodes = np.stack([x, y], axis=-1)
    places = np.stack(np.meshgrid(new_x, new_y), axis=-1).reshape(-1, 2)
    if in_degrees:
        nodes, places = in_space(nodes, _SPHERE), in_space(places, _SPHERE)
    column, row = _located(places, nodes)
    found = ~np.isnan(column)
    new_z = np.full(len(places), np.nan)
    new_z[found] = _in_cells(z.astype(np.float64)[..., None], column[found], row[found])[0][:, 0]
    return Band.of(new_z.reshape(len(new_y), len(new_x)), axes=(new_x, new_y), ground=band.ground)


def _even_axes(x: Floats, y: Floats, in_degrees: bool) -> tuple[Floats, Floats]:
    """Square cells on the ground, about half as wide as the grid's own."""
    x, y = x[~np.isnan(x)], y[~np.isnan(y)]
    if in_degrees:
        x = in_one_piece(x)
    width = np.ptp(x) * (math.cos(math.radians(np.median(y))) if in_degrees else 1.0)
    aspect = float(np.clip(np.nan_to_num(width / np.ptp(y), nan=1.0), 1e-3, 1e3))
    count = min(max(4 * len(x), min(_LEAST_NEW_NODES, _MOST_NEW_NODES_A_NODE * len(x))), _MOST_NEW_NODES)
    return (
        np.linspace(x.min(), x.max(), round(math.sqrt(count * aspect))),
        np.linspace(y.min(), y.max(), round(math.sqrt(count / aspect))),
    )


def _located(places: Floats, nodes: Floats) -> tuple[Floats, Floats]:
    """The fractional column and row of each place, by Newton's method from the nearest node. NaN outside."""
    from scipy.spatial import KDTree

    rows, columns = nodes.shape[:2]
    flat = nodes.reshape(rows * columns, -1)
    placed = np.flatnonzero(~np.isnan(flat[:, 0]))
    reach = np.nanmax(np.linalg.norm(nodes[1:, 1:] - nodes[:-1, :-1], axis=-1))
    reach = max(reach, np.nanmax(np.linalg.norm(nodes[1:, :-1] - nodes[:-1, 1:], axis=-1)))
    distance, nearest = KDTree(flat[placed]).query(places, distance_upper_bound=reach)
    near = np.flatnonzero(np.isfinite(distance))
    row, column = np.array(np.divmod(placed[nearest[near]], columns), dtype=np.float64)
    for _ in range(_NEWTON_STEPS):
        at, across, down = _in_cells(nodes, column, row)
        miss = places[near] - at
        aa, ad, dd = _dot(across, across), _dot(across, down), _dot(down, down)
        am, dm = _dot(across, miss), _dot(down, miss)
        column += np.nan_to_num((dd * am - ad * dm) / (aa * dd - ad**2)).clip(-1, 1)
        row += np.nan_to_num((aa * dm - ad * am) / (aa * dd - ad**2)).clip(-1, 1)
    at, across, down = _in_cells(nodes, column, row)
    miss = places[near] - at
    is_met = _dot(miss, miss) <= _FARTHEST_OFF_CELLS**2 * (_dot(across, across) + _dot(down, down))
    is_met &= (np.abs(column.clip(0, columns - 1) - column) + np.abs(row.clip(0, rows - 1) - row)) < 1e-3
    located = np.full((2, len(places)), np.nan)
    located[:, near[is_met]] = column[is_met], row[is_met]
    return located[0], located[1]


def _in_cells(values: Floats, column: Floats, row: Floats) -> tuple[Floats, Floats, Floats]:
    """Bilinear values at fractional nodes, and their rates of change across and down."""
    i = np.floor(column).clip(0, values.shape[1] - 2).astype(np.int64)
    j = np.floor(row).clip(0, values.shape[0] - 2).astype(np.int64)
    u, v = (column - i)[:, None], (row - j)[:, None]
    corner = values[j, i]
    across = values[j, i + 1] - corner
    down = values[j + 1, i] - corner
    twist = values[j + 1, i + 1] - corner - across - down
    return corner + u * across + v * down + u * v * twist, across + v * twist, down + u * twist


def _dot(one: Floats, other: Floats) -> Floats:
    return np.einsum("ij,ij->i", one, other)
