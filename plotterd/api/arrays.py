"""Heights that a caller holds in arrays. They go through the same checks as those from a file."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from plotterd.contour.grid_arguments import GridLike, LabelledArray, in_row_order
from plotterd.errors import InputError, Report
from plotterd.heights import Ground, Heights
from plotterd.paths import Floats
from plotterd.readers import ground
from plotterd.readers.axis_names import axis_names
from plotterd.readers.headings import names_degrees
from plotterd.readers.options import ReadOptions
from plotterd.readers.rasters.band import Band
from plotterd.readers.rasters.grids import grid_from
from plotterd.readers.source import Source
from plotterd.readers.tables.points import points_from
from plotterd.readers.tables.rows import Table
from plotterd.surface.mesh import as_column

_POINT_COLUMNS = ("x", "y", "z")


def heights_from_arrays(
    z: GridLike, x: GridLike | None, y: GridLike | None, options: ReadOptions, report: Report
) -> Heights:
    """A 2-D `z` is a grid. Without axes its first row is the top, as in a picture or a file."""
    source = Source(Path("z"), b"", options, report, untrusted=True)
    if _is_column(z):
        return points_from(_point_table(z, x, y), source)
    heights, x_axis, y_axis = in_row_order(z, x, y)
    if isinstance(heights, np.ma.MaskedArray):
        heights = np.ma.filled(heights.astype(np.float64), np.nan)
    axes = None
    if x_axis is not None or y_axis is not None:
        rows, columns = heights.shape
        axes = _or_counted(x_axis, columns), _or_counted(y_axis, rows)
    known = _ground_of(z, x_axis) if isinstance(z, LabelledArray) else Ground()
    return grid_from(Band.of(heights.copy(), axes=axes, ground=known), source)


def name_of(z: GridLike) -> str:
    """A `DataArray`'s or a `Series`' own name, if it has one."""
    name = getattr(z, "name", None)
    return name.replace("_", " ") if isinstance(name, str) else ""


def _is_column(z: GridLike) -> bool:
    try:
        return np.ndim(z.values if isinstance(z, LabelledArray) else z) == 1
    except ValueError:  # rows of different lengths, which `in_row_order` explains
        return False


def _point_table(z: GridLike, x: GridLike | None, y: GridLike | None) -> Table:
    if x is None or y is None:
        raise InputError("A 1-D z holds the heights of scattered points, so it needs x and y as well.")
    columns = [as_column(each.values if isinstance(each, LabelledArray) else each) for each in (x, y, z)]
    if len({len(column) for column in columns}) > 1:
        lengths = "{:,}, {:,} and {:,}".format(*map(len, columns))
        raise InputError(f"x, y and z must be equally long, not {lengths}.")
    if not len(columns[0]):
        raise InputError("x, y and z are empty.")
    return Table(np.column_stack(columns), _POINT_COLUMNS)


def _or_counted(axis: Floats | None, count: int) -> Floats:
    return np.arange(float(count)) if axis is None else axis


def _ground_of(z: LabelledArray, x_axis: Floats | None) -> Ground:
    """What the names and the `units` attributes of a labelled grid tell."""
    z_unit = ground.height_unit(_units(z))
    dims = [dim for dim in z.dims if dim in z.coords and np.asarray(z.coords[dim]).size > 1]
    if len(dims) != 2 or x_axis is None:
        return Ground(z_unit=z_unit)
    if not np.array_equal(np.asarray(z.coords[dims[1]]), x_axis):
        dims.reverse()
    y_name, x_name = map(str, dims)
    if names_degrees(x_name) and names_degrees(y_name):
        return Ground(geographic=True, z_unit=z_unit)
    y_units, x_units = (_units(z.coords[dim]) for dim in dims)
    names = axis_names(_with_units(x_name, x_units), _with_units(y_name, y_units))
    unit = ground.unit_in(x_units) if x_units == y_units else ""
    return Ground(unit_m=ground.UNITS_M.get(unit), xy_unit=unit, z_unit=z_unit, axis_names=names)


def _units(array: object) -> str:
    attributes = getattr(array, "attrs", None)
    return str(attributes.get("units", "")) if isinstance(attributes, Mapping) else ""


def _with_units(name: str, units: str) -> str:
    return f"{name} ({units})" if units else name
