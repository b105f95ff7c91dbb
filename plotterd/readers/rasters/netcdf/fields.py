"""From a file's variables to one placed band: the field is chosen, then its plane, then its coordinates."""

import math
from dataclasses import replace

import numpy as np

from plotterd.heights import EAST_NORTH, Ground, Numbers
from plotterd.paths import Floats
from plotterd.readers import ground
from plotterd.readers.axis_names import axis_names
from plotterd.readers.rasters.band import Band, check_shape, chosen_band, chosen_variable
from plotterd.readers.rasters.curvilinear import MAX_NODES, placed_by_nodes
from plotterd.readers.rasters.netcdf.axes import Axis, axes_of, holds_depths, is_in_degrees, kind_of
from plotterd.readers.rasters.netcdf.grid_mapping import mapped_ground
from plotterd.readers.rasters.netcdf.variables import Index, Variable, Variables
from plotterd.readers.source import Source, quotable
from plotterd.readers.tables.rows import Table

_SAMPLED_LINES = 64  # rows and columns from which the sign of depths is told


def has_coordinates(variables: Variables) -> bool:
    """Whether the file names its dimensions, or has both an x and a y."""
    kinds = {kind_of(each) for each in variables.values() if each.is_numeric and each.shape}
    return any(any(each.dimensions) for each in variables.values()) or {"x", "y"} <= kinds


def content_of(variables: Variables, source: Source) -> Band | Table:
    grids = [name for name, each in variables.items() if _is_field(each, variables, least_sides=2)]
    if not grids and (table := _scattered_points(variables, source)):
        return table
    field = variables[chosen_variable(grids, source)]
    check_shape(tuple(sorted(field.shape)[-2:]), source)
    axes = axes_of(field, variables)
    x_axis, y_axis = _plane_of(axes)
    band = _band(field, axes, x_axis, y_axis, source)
    band = _placed(band, field, x_axis, y_axis, variables, source)
    known = replace(
        band.ground,
        z_unit=ground.height_unit(field.text("units")) or band.ground.z_unit,
        positive_depths=holds_depths(field) and _is_mostly_positive(band, source),
    )
    return replace(band, ground=known)


def _is_field(variable: Variable, variables: Variables, least_sides: int) -> bool:
    """Whether it holds values, and neither the position nor the cell bounds of others."""
    if not variable.is_numeric or sum(size > 1 for size in variable.shape) < least_sides:
        return False
    if variable.name.endswith(("_bnds", "_bounds")) or _is_position(variable):
        return False
    return all(other.text("bounds") != variable.name for other in variables.values())


def _is_position(variable: Variable) -> bool:
    name = variable.name.lower()
    is_projected = variable.text("standard_name").startswith("projection_")
    return name in ("x", "y", "easting", "northing") or is_projected or is_in_degrees(variable)


def _plane_of(axes: list[Axis]) -> tuple[Axis, Axis]:
    """The axes that go across the page and up it: a map's, or else a section's."""
    long = [axis for axis in axes if axis.size > 1]
    across = [axis for axis in long if axis.kind == "x"]
    up = [axis for axis in long if axis.kind == "y"]
    if across and up:
        return across[-1], up[-1]
    timeless = [axis for axis in long if axis.kind != "time"]
    first, second = (timeless if len(timeless) > 1 else long)[-2:]
    if "vertical" in (first.kind, second.kind):
        return (second, first) if first.kind == "vertical" else (first, second)
    return (first, second) if first.kind == "x" or second.kind == "y" else (second, first)


def _band(field: Variable, axes: list[Axis], x_axis: Axis, y_axis: Axis, source: Source) -> Band:
    """The chosen plane of a stack of time steps, levels and the like, with x along its rows."""
    stack = [axis for axis in axes if axis not in (x_axis, y_axis)]
    sizes = [axis.size for axis in stack]
    chosen = np.unravel_index(chosen_band(math.prod(sizes), source), sizes) if stack else ()
    fixed = {axis: int(place) for axis, place in zip(stack, chosen, strict=True)}
    is_transposed = axes.index(x_axis) < axes.index(y_axis)

    def window(rows: slice, columns: slice) -> Numbers:
        places: dict[Axis, int | slice] = {**fixed, x_axis: columns, y_axis: rows}
        z = field.stored(tuple(places[axis] for axis in axes))
        return z.T if is_transposed else z

    return Band(
        window,
        (y_axis.size, x_axis.size),
        nodata=field.marks,
        scale=field.number("scale_factor", 1.0),
        offset=field.number("add_offset", 0.0),
    )


def _placed(
    band: Band, field: Variable, x_axis: Axis, y_axis: Axis, variables: Variables, source: Source
) -> Band:
    has_axes = x_axis.coordinate is not None and y_axis.coordinate is not None
    x, y = x_axis.values(), y_axis.values()
    if {x_axis.kind, y_axis.kind} & {"vertical", "time"}:
        return replace(band, axes=(x, y), ground=_section_ground(x_axis, y_axis, source))

    x_unit, y_unit = ground.unit_in(x_axis.units), ground.unit_in(y_axis.units)
    if x_unit and y_unit and x_unit != y_unit:
        y = y * (ground.UNITS_M[y_unit] / ground.UNITS_M[x_unit])
    known = _map_ground(field, x_axis, y_axis, variables, source) if has_axes else Ground()
    if not (known.geographic or known.unit_m) and (nodes := _nodes(field, x_axis, y_axis, variables, source)):
        node_x, node_y, node_ground = nodes
        return placed_by_nodes(replace(band, ground=node_ground), node_x, node_y, source)
    if not (x_axis.coordinate or y_axis.coordinate):
        if not any(field.dimensions):  # plain HDF5, which is laid out like a picture
            return band
        source.report.warn(f"{source.name} gives no coordinates along its axes; its first row is the bottom.")
        return replace(band, first_row_is_top=False)
    return replace(band, axes=(x, y), ground=known)


def _map_ground(field: Variable, x_axis: Axis, y_axis: Axis, variables: Variables, source: Source) -> Ground:
    unit = ground.unit_in(x_axis.units) if ground.unit_in(y_axis.units) else ""
    unit_m = ground.UNITS_M.get(unit)
    in_degrees = x_axis.is_in_degrees and y_axis.is_in_degrees
    mapped = mapped_ground(field, variables, unit_m, source)
    # A mapping may describe other coordinates than the axes, such as 2-D longitudes beside an x in metres.
    if mapped and not (mapped.geographic and unit) and not (mapped.xy_unit and in_degrees):
        return mapped
    if in_degrees:
        return Ground(geographic=True)
    if x_axis.is_rotated:
        return Ground(axis_names=("rotated longitude", "rotated latitude"))
    is_position = (x_axis.kind, y_axis.kind) == ("x", "y")
    if is_position and not (x_axis.units or y_axis.units):
        return ground.from_spacing(x_axis.values(), y_axis.values())
    names = None if is_position else axis_names(x_axis.label, y_axis.label)
    return Ground(unit_m=unit_m, xy_unit=unit, axis_names=names)


def _section_ground(x_axis: Axis, y_axis: Axis, source: Source) -> Ground:
    downwards = y_axis.grows_downwards
    x_name, y_name = (
        " ".join(quotable(axis.label, 60).replace("_", " ").split()) for axis in (x_axis, y_axis)
    )
    direction = "downwards" if downwards else "upwards"
    source.report.note(f"{source.name} is a section, with {x_name} across and {y_name} {direction}.")
    return Ground(
        axis_names=(x_name, y_name),
        axis_directions=("east", "south") if downwards else EAST_NORTH,
        is_section=True,
    )


def _nodes(
    field: Variable, x_axis: Axis, y_axis: Axis, variables: Variables, source: Source
) -> tuple[Floats, Floats, Ground] | None:
    """The position of every node, from 2-D coordinates. Those that the field names come first."""
    plane = {x_axis.name or None: x_axis.size, y_axis.name or None: y_axis.size}
    named = field.text("coordinates").split()
    positions = sorted(filter(_is_position, variables.values()), key=lambda each: each.name not in named)
    over_plane = [
        each
        for each in positions
        if each.is_numeric
        and set(each.dimensions[-2:]) == set(plane)
        and sorted(each.shape[-2:]) == sorted((x_axis.size, y_axis.size))
    ]
    x, y = (next((each for each in over_plane if kind_of(each) == kind), None) for kind in ("x", "y"))
    if x is None or y is None:
        return None
    if x_axis.size * y_axis.size > MAX_NODES:
        raise source.error(f"has more than the limit of {MAX_NODES:,} nodes for a grid with 2-D coordinates.")

    def over_band(position: Variable) -> Floats:
        first_step: Index = (0,) * (len(position.shape) - 2)
        values = position.values(first_step)
        return values.T if y_axis.name and position.dimensions[-1] == y_axis.name else values

    return over_band(x), over_band(y), _ground_of_positions(field, x, variables, source)


def _ground_of_positions(field: Variable, x: Variable, variables: Variables, source: Source) -> Ground:
    if is_in_degrees(x):
        return Ground(geographic=True)
    unit = ground.unit_in(x.text("units"))
    mapped = mapped_ground(field, variables, ground.UNITS_M.get(unit), source)
    return mapped if mapped and mapped.xy_unit else Ground(unit_m=ground.UNITS_M.get(unit), xy_unit=unit)


def _scattered_points(variables: Variables, source: Source) -> Table | None:
    """Stations, or the nodes of a mesh: an x, a y and values along one dimension."""
    columns = [each for each in variables.values() if each.is_numeric and len(each.shape) == 1]
    positions = [each for each in columns if _is_position(each)]
    x, y = (next((each for each in positions if kind_of(each) == kind), None) for kind in ("x", "y"))
    if x is None or y is None or (x.dimensions, x.shape) != (y.dimensions, y.shape):
        return None
    if x.shape[0] > MAX_NODES:
        raise source.error(f"has more than the limit of {MAX_NODES:,} points.")
    beside = [each for each in columns if (each.dimensions, each.shape) == (x.dimensions, x.shape)]
    names = [each.name for each in beside if _is_field(each, variables, 1) and (each.name,) != x.dimensions]
    z = variables[chosen_variable(names, source)]
    unit = x.text("units")
    position = ("longitude", "latitude") if is_in_degrees(x) else (f"easting ({unit})", f"northing ({unit})")
    height = f"{'depth' if holds_depths(z) else 'z'} ({ground.height_unit(z.text('units'))})"
    headings = tuple(heading.removesuffix(" ()") for heading in (*position, height))
    return Table(np.column_stack([x.values(), y.values(), z.values()]), headings)


def _is_mostly_positive(band: Band, source: Source) -> bool:
    rows, columns = (slice(None, None, size // _SAMPLED_LINES + 1) for size in band.shape)
    z = band.scaled(band.stored(rows, columns, source))
    return bool(np.count_nonzero(z > 0) > np.count_nonzero(z < 0))
