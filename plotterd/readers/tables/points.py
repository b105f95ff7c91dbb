"""A table with one point a row: a survey, or a grid if the points form a lattice."""

from dataclasses import replace

import numpy as np

from plotterd.errors import counted
from plotterd.heights import Grid, Ground, Survey, WindowedGrid
from plotterd.paths import Bools, Floats
from plotterd.readers import ground
from plotterd.readers.axis_names import are_different_quantities, axis_names
from plotterd.readers.headings import names_degrees, names_depth
from plotterd.readers.rasters.grids import grid_from
from plotterd.readers.source import Source
from plotterd.readers.surveys import checks
from plotterd.readers.surveys.assembly import subset
from plotterd.readers.tables import axis_order
from plotterd.readers.tables.classified import rows_in_classes
from plotterd.readers.tables.columns import chosen_columns
from plotterd.readers.tables.lattice import lattice_of
from plotterd.readers.tables.rows import Table
from plotterd.readers.tables.units import in_one_unit, unit_column_of


def points_from(table: Table, source: Source) -> Survey | Grid | WindowedGrid:
    columns = chosen_columns(table, source)
    table.require_numbers(columns, "Correct it, or choose other columns with --columns.", source)
    position, xy_unit = in_one_unit(table, columns[:2], "coordinates", source)
    heights, z_unit = in_one_unit(table, columns[2:], "heights", source, unit_column_of(table, columns[2]))
    x, y = np.ascontiguousarray(position.T)
    z = checks.without_voids(heights[:, 0], source)

    is_placed = np.isfinite(x) & np.isfinite(y)
    in_classes = rows_in_classes(table, columns, source)
    is_kept = is_placed & ~np.isnan(z) & in_classes
    if not is_kept.any():
        raise source.error(f"has no row with a position and a height ({table.label(columns[2])}).")
    checks.check_range(x[is_placed], y[is_placed], source)

    kept = np.stack([x[is_kept], y[is_kept], z[is_kept]])
    known = _ground(table, columns, kept, xy_unit, z_unit)
    if _is_north_first(table, columns, kept, known, source):
        x, y = y, x
        columns = [columns[1], columns[0], columns[2]]
    x_label, y_label, z_label = map(table.label, columns)
    source.report.note(f"Read x (east) from {x_label}; y (north) from {y_label}; height from {z_label}.")
    _account_for_rows(table, is_placed, ~np.isnan(z), in_classes, source)

    rows = Survey(x, y, z, known, line_numbers=table.line_numbers)
    if source.options.layout == "auto" and (band := lattice_of(subset(rows, is_placed & in_classes))):
        source.report.note(f"The points form a grid of {band.shape[1]} x {band.shape[0]} (see --layout).")
        grid = grid_from(band, source)
        return replace(grid, points_read=int(is_kept.sum())) if isinstance(grid, Grid) else grid
    return checks.settled(subset(rows, is_kept), source)


def _ground(
    table: Table, columns: list[int], points: Floats, xy_unit: str | None, z_unit: str | None
) -> Ground:
    """What the headings and the numbers tell. `points` are the x, y and z columns, as rows."""
    x, y, z = points
    x_name, y_name, z_name = map(table.meaning, columns)
    known = Ground(
        z_unit=ground.height_unit(z_unit),
        positive_depths=names_depth(z_name) and bool(np.median(z) > 0),
        axis_names=axis_names(x_name, y_name),
    )
    if names_degrees(x_name) and names_degrees(y_name):
        return replace(known, geographic=True)
    if unit := ground.unit_in(xy_unit):
        return replace(known, unit_m=ground.UNITS_M[unit], xy_unit=unit)
    if known.axis_names and are_different_quantities(*known.axis_names):
        return known
    may_be_swapped = not axis_order.is_stated(table, columns)
    in_degrees = _look_like_degrees(x, y, z) or (may_be_swapped and _look_like_degrees(y, x, z))
    return replace(known, geographic=in_degrees and xy_unit is None)


def _look_like_degrees(x: Floats, y: Floats, z: Floats) -> bool:
    """Also if the points lie on both sides of 180 degrees."""
    if not ground.fits_globe(x, y):
        return False
    return ground.looks_like_degrees(checks.in_one_piece(x, Ground(geographic=True)), y, z)


def _is_north_first(table: Table, columns: list[int], points: Floats, known: Ground, source: Source) -> bool:
    choice = source.options.coordinates
    if source.options.columns or (known.axis_names and are_different_quantities(*known.axis_names)):
        return False
    if choice == "degrees" or (choice == "auto" and known.geographic):
        is_stated = axis_order.is_stated(table, columns)
        return not is_stated and axis_order.has_latitude_first(table, columns, points, source)
    in_feet = choice == "feet" or "ft" in (known.xy_unit, known.z_unit)
    return axis_order.has_northing_first(table, columns, points, in_feet, source)


def _account_for_rows(
    table: Table, is_placed: Bools, has_height: Bools, in_classes: Bools, source: Source
) -> None:
    """Say how many rows became points, and what became of each of the others."""
    no_position = in_classes & ~is_placed
    no_height = in_classes & is_placed & ~has_height
    losses = {
        "without a position": int(no_position.sum()),
        "without a height": int(no_height.sum()),
        "of other classes": int((~in_classes).sum()),
        "commented out": len(table.commented_lines),
    }
    rows = len(table.values) + len(table.commented_lines)
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in losses.items() if count)
    source.report.note(
        f"Read {counted(rows - sum(losses.values()), 'point')} from {counted(rows, 'row')}"
        + (f"; left out {reasons}." if reasons else ".")
    )
    is_dropped = no_position | no_height
    if is_dropped.any():
        lack = "a height or a position" if no_position.any() else "a height"
        source.report.warn(
            f"Dropped {counted(int(is_dropped.sum()), 'row')} of {rows:,} without {lack}"
            + (
                "."
                if table.line_numbers is None
                else f", the first on line {table.line_numbers[is_dropped][0]}."
            )
        )
