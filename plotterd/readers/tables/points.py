"""A table with one point a row: a survey, or a grid if the points form a lattice."""

from dataclasses import replace

import numpy as np

from plotterd.errors import counted
from plotterd.heights import Ground, Survey
from plotterd.paths import Floats
from plotterd.readers import ground, voids
from plotterd.readers.headings import names_degrees, role_of
from plotterd.readers.rasters.band import Band
from plotterd.readers.source import Source
from plotterd.readers.tables.columns import chosen_columns
from plotterd.readers.tables.rows import Table

MAX_COORDINATE = 1e15

_LEAST_LATTICE_FILL = 0.6
_SPIKE_RELIEFS = 3.0


def points_from(table: Table, source: Source) -> Survey | Band:
    columns = chosen_columns(table, source)
    table.require_numbers(columns, "Correct it, or choose other columns with --columns.", source)
    x, y, z = (np.ascontiguousarray(table.values[:, column]) for column in columns)
    z = voids.without_undeclared(voids.without(z, source.options.nodata or ()), source)
    placed = np.isfinite(x) & np.isfinite(y)
    kept = placed & ~np.isnan(z)
    if not kept.any():
        raise source.error(f"has no row with a position and a height ({table.label(columns[2])}).")
    if max(np.abs(x[placed]).max(), np.abs(y[placed]).max()) > MAX_COORDINATE:
        raise source.error(f"has coordinates past the limit of {MAX_COORDINATE:g}. Remove those rows.")

    is_ordered = bool(source.options.columns) or any(role_of(table.name(k)) for k in columns[:2])
    known = _ground(table, columns, x[kept], y[kept], z[kept])
    if not is_ordered and _is_north_first(columns, x[kept], y[kept], known, source):
        x, y, columns = y, x, [columns[1], columns[0], columns[2]]
        known = replace(known, geographic=True)
    x_label, y_label, z_label = map(table.label, columns)
    source.report.note(f"Read x (east) from {x_label}; y (north) from {y_label}; height from {z_label}.")
    if not kept.all():
        dropped = counted(int((~kept).sum()), "row")
        lack = "a height" if placed.all() else "a height or a position"
        source.report.warn(f"Dropped {dropped} of {len(z):,} without {lack}.")
    if source.options.layout == "auto" and (band := _lattice(x[placed], y[placed], z[placed], known)):
        source.report.note(f"The points form a grid of {band.shape[1]} x {band.shape[0]} (see --layout).")
        return band
    x, y, z = x[kept], y[kept], z[kept]
    _point_out_spikes(x, y, z, source)
    return Survey(x, y, z, ground.settled(known, x, y, source))


def _ground(table: Table, columns: list[int], x: Floats, y: Floats, z: Floats) -> Ground:
    x_name, y_name, z_name = map(table.name, columns)
    xy_unit = ground.unit_in(x_name)
    in_degrees = names_degrees(x_name) and names_degrees(y_name)
    if not (in_degrees or xy_unit):
        in_degrees = ground.looks_like_degrees(x, y, z) or (
            not table.names and ground.looks_like_degrees(y, x, z)
        )
    z_unit = ground.height_unit(z_name)
    if in_degrees:
        return Ground(geographic=True, z_unit=z_unit)
    return Ground(unit_m=ground.UNITS_M.get(xy_unit), z_unit=z_unit, xy_unit=xy_unit)


def _is_north_first(columns: list[int], first: Floats, second: Floats, known: Ground, source: Source) -> bool:
    """For position columns that nothing names. East comes first unless the numbers show otherwise."""
    a, b, c = (column + 1 for column in columns)
    choice = source.options.coordinates
    if choice == "degrees" or (choice == "auto" and known.geographic):
        if ground.fits_globe(first, second) != ground.fits_globe(second, first):
            return ground.fits_globe(second, first)
        raise source.error(
            f"columns {a} and {b} look like degrees ({first[0]:g}, {second[0]:g}), and no heading says which "
            f"is the latitude. Give --columns {b},{a},{c} if latitude comes first, or --columns {a},{b},{c} "
            "if longitude does, or --coordinates plain if they are not degrees."
        )
    if first.min() > 1e6 and first.max() < 1e7 and second.min() > 1.6e5 and second.max() < 8.4e5:
        source.report.warn(
            f"Column {a} was taken as east, but looks like a UTM northing. If it is one, the map is "
            f"mirrored: give --columns {b},{a},{c}."
        )
    return False


def _lattice(x: Floats, y: Floats, z: Floats, known: Ground) -> Band | None:
    """The grid that the points fill, each node once at most. Only an even grid may have nodes missing."""
    xs, ys = np.unique(x), np.empty(0)
    if 2 * len(xs) * _LEAST_LATTICE_FILL <= len(x):
        ys = np.unique(y)
    nodes = len(xs) * len(ys)
    if min(len(xs), len(ys)) < 2 or not _LEAST_LATTICE_FILL * nodes <= len(z) <= nodes:
        return None
    if len(z) < nodes and not (min(len(xs), len(ys)) >= 10 and _is_even(xs) and _is_even(ys)):
        return None
    node = np.searchsorted(ys, y) * len(xs) + np.searchsorted(xs, x)
    if np.bincount(node).max() > 1:
        return None
    heights = np.full(nodes, np.nan)
    heights[node] = z
    return Band.of(heights.reshape(len(ys), len(xs)), axes=(xs, ys), ground=known)


def _is_even(axis: Floats) -> bool:
    steps = np.diff(axis)
    return bool(steps.max() < 1.2 * steps.min())


def _point_out_spikes(x: Floats, y: Floats, z: Floats, source: Source) -> None:
    """Warn of a few heights that lie several times the relief away from all the others."""
    if len(z) < 20:
        return
    few = min(len(z) // 20, 5 + len(z) // 1000)
    low, high = np.partition(z, (few, -few - 1))[[few, -few - 1]]
    excess = np.maximum(low - z, z - high)
    spiky, worst = excess > _SPIKE_RELIEFS * (high - low), excess.argmax()
    if spiky.any() and high > low:
        count, low, high = int(spiky.sum()), z[~spiky].min(), z[~spiky].max()
        source.report.warn(
            f"{source.name} has {counted(count, 'spike')} far from the other heights ({low:g} to {high:g}); "
            f"the worst is {z[worst]:.10g}, at {x[worst]:.10g}, {y[worst]:.10g}. To leave it out, give "
            f"--nodata={z[worst]:.10g}."
        )
