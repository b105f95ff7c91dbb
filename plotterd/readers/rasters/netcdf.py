"""Classic NetCDF, whose axes may be uneven or in either order. GDAL reads NetCDF-4."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plotterd.heights import Ground
from plotterd.paths import Floats
from plotterd.readers import ground
from plotterd.readers.headings import names_degrees, role_of
from plotterd.readers.rasters.band import Band, chosen_band, chosen_variable
from plotterd.readers.source import Source


def claims(source: Source) -> bool:
    return source.head[:4] in (b"CDF\x01", b"CDF\x02")


def read(source: Source) -> Band:
    with _variables(source) as variables:
        name = chosen_variable([name for name in variables if _is_grid(name, variables[name])], source)
        variable = variables[name]
        *stack, down, across = variable.dimensions
        plane = np.unravel_index(
            chosen_band(math.prod(variable.shape[:-2]), source), variable.shape[:-2] or 1
        )
        is_turned = role_of(down) == "x" or role_of(across) == "y"
        x_name, y_name = (down, across) if is_turned else (across, down)
        shape = variable.shape[-2:][:: -1 if is_turned else 1]
        x, y = _axis(variables, x_name, shape[1]), _axis(variables, y_name, shape[0])
        known = _ground(variables, name, x_name, y_name, y, source)
        is_unsigned = _text(variable, "_Unsigned") == "true" and variable.data.dtype.kind == "i"
        stored_type = np.dtype(variable.data.dtype.str.replace("i", "u" if is_unsigned else "i"))
        marks = [*_numbers(variable, "_FillValue"), *_numbers(variable, "missing_value")]
        nodata = tuple(mark % 256**stored_type.itemsize if is_unsigned else mark for mark in marks)
        scale, offset = (
            [*_numbers(variable, "scale_factor"), 1.0][0],
            [*_numbers(variable, "add_offset"), 0.0][0],
        )

    def window(rows: slice, columns: slice) -> NDArray[Any]:
        with _variables(source) as variables:
            z = variables[name].data[plane[: len(stack)]].view(stored_type)
            return np.array((z.T if is_turned else z)[rows, columns])

    return Band(window, shape, (x, y), known, nodata=nodata, scale=scale, offset=offset)


@contextmanager
def _variables(source: Source) -> Iterator[dict[str, Any]]:
    """The file's variables, mapped into memory for as long as anything refers to them."""
    from scipy.io import netcdf_file

    with (
        source.parsing("NetCDF"),
        warnings.catch_warnings(action="ignore", category=RuntimeWarning),
        source.path.open("rb") as file,
        netcdf_file(file, mmap=True) as dataset,
    ):
        yield dataset.variables


def _is_grid(name: str, variable: Any) -> bool:
    is_numeric = len(variable.shape) >= 2 and variable.typecode() != "c"
    return is_numeric and not name.endswith(("_bnds", "_bounds")) and not _is_coordinate(name)


def _is_coordinate(name: str) -> bool:
    return name.lower() in ("x", "y", "lon", "lat", "longitude", "latitude")


def _axis(variables: dict[str, Any], dimension: str, size: int) -> Floats:
    if dimension not in variables:
        return np.arange(float(size))
    return np.array(variables[dimension].data, dtype=np.float64)


def _ground(
    variables: dict[str, Any], name: str, x_name: str, y_name: str, y: Floats, source: Source
) -> Ground:
    mapping = variables.get(_text(variables[name], "grid_mapping"))
    x_units = _text(variables.get(x_name), "units")
    unit_m = ground.UNITS_M.get(ground.unit_in(x_units))
    wkt = _text(mapping, "crs_wkt") or _text(mapping, "spatial_ref")
    if wkt and x_units != "km":
        known = ground.from_wkt(wkt, float(y.mean()), source)
    else:
        in_degrees = y_name in variables and (names_degrees(y_name) or x_units.startswith("degree"))
        known = Ground(in_degrees, unit_m)
    if y_name not in variables:
        source.report.warn(f"{source.name} gives no coordinates along its axes; its first row is the bottom.")
    return replace(known, z_unit=ground.height_unit(_text(variables[name], "units")))


def _text(variable: Any, attribute: str) -> str:
    value = getattr(variable, attribute, b"")
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else ""


def _numbers(variable: Any, attribute: str) -> list[float]:
    return [float(value) for value in np.ravel(getattr(variable, attribute, ()))]
