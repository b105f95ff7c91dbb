"""Classic NetCDF, whose axes may be uneven or in either order. GDAL reads NetCDF-4."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from plotterd.heights import Ground, Numbers
from plotterd.paths import Floats
from plotterd.readers import ground
from plotterd.readers.headings import names_degrees, role_of
from plotterd.readers.rasters.band import Band, chosen_band, chosen_variable
from plotterd.readers.source import Source

if TYPE_CHECKING:
    from scipy.io import netcdf_variable


def claims(source: Source) -> bool:
    return source.head[:4] in (b"CDF\x01", b"CDF\x02")


def read(source: Source) -> Band:
    with _variables(source) as variables:
        name = chosen_variable([name for name in variables if _is_grid(name, variables[name])], source)
        variable = variables[name]
        stack_shape = variable.shape[:-2]  # time steps, levels and the like
        band = chosen_band(math.prod(stack_shape), source)
        plane = np.unravel_index(band, stack_shape) if stack_shape else ()

        y_name, x_name = variable.dimensions[-2:]
        rows, columns = variable.shape[-2:]
        is_transposed = role_of(y_name) == "x" or role_of(x_name) == "y"
        if is_transposed:
            x_name, y_name = y_name, x_name
            rows, columns = columns, rows
        x = _axis(variables, x_name, columns)
        y = _axis(variables, y_name, rows)

        known = _ground(variables, name, x_name, y_name, y, source)
        stored_type, nodata = _storage(variable)
        scale = next(iter(_numbers(variable, "scale_factor")), 1.0)
        offset = next(iter(_numbers(variable, "add_offset")), 0.0)

    def window(rows: slice, columns: slice) -> Numbers:
        with _variables(source) as variables:
            z = variables[name].data[plane].view(stored_type)
            return np.array((z.T if is_transposed else z)[rows, columns])

    return Band(window, (rows, columns), (x, y), known, nodata=nodata, scale=scale, offset=offset)


def _storage(variable: netcdf_variable) -> tuple[np.dtype, tuple[float, ...]]:
    """The type of the stored values, and those that mark voids. The format itself has no unsigned types."""
    stored_type = variable.data.dtype
    marks = (*_numbers(variable, "_FillValue"), *_numbers(variable, "missing_value"))
    if _text(variable, "_Unsigned") != "true" or stored_type.kind != "i":
        return stored_type, marks
    unsigned_type = np.dtype(stored_type.str.replace("i", "u"))
    return unsigned_type, tuple(mark % 256**unsigned_type.itemsize for mark in marks)


@contextmanager
def _variables(source: Source) -> Iterator[dict[str, netcdf_variable]]:
    """The file's variables, mapped into memory for as long as anything refers to them."""
    from scipy.io import netcdf_file

    with (
        source.parsing("NetCDF"),
        warnings.catch_warnings(action="ignore", category=RuntimeWarning),
        source.path.open("rb") as file,
        netcdf_file(file, mmap=True) as dataset,
    ):
        yield dataset.variables


def _is_grid(name: str, variable: netcdf_variable) -> bool:
    is_numeric = len(variable.shape) >= 2 and variable.typecode() != "c"
    return is_numeric and not name.endswith(("_bnds", "_bounds")) and not _is_coordinate(name)


def _is_coordinate(name: str) -> bool:
    return name.lower() in ("x", "y", "lon", "lat", "longitude", "latitude")


def _axis(variables: dict[str, netcdf_variable], dimension: str, size: int) -> Floats:
    if dimension not in variables:
        return np.arange(float(size))
    return np.array(variables[dimension].data, dtype=np.float64)


def _ground(
    variables: dict[str, netcdf_variable], name: str, x_name: str, y_name: str, y: Floats, source: Source
) -> Ground:
    mapping = variables.get(_text(variables[name], "grid_mapping"))
    x_units = _text(variables.get(x_name), "units")
    xy_unit = ground.unit_in(x_units)
    wkt = _text(mapping, "crs_wkt") or _text(mapping, "spatial_ref")
    if wkt and x_units != "km":
        known = ground.from_wkt(wkt, source)
    else:
        in_degrees = y_name in variables and (names_degrees(y_name) or x_units.startswith("degree"))
        known = Ground(in_degrees, ground.UNITS_M.get(xy_unit), xy_unit=xy_unit)
    if y_name not in variables:
        source.report.warn(f"{source.name} gives no coordinates along its axes; its first row is the bottom.")
    return replace(known, z_unit=ground.height_unit(_text(variables[name], "units")))


def _text(variable: netcdf_variable | None, attribute: str) -> str:
    value = getattr(variable, attribute, b"")
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else ""


def _numbers(variable: netcdf_variable, attribute: str) -> list[float]:
    return [float(value) for value in np.ravel(getattr(variable, attribute, ()))]
