"""The ways in which callers hold a grid, brought to one: `z[j, i]` at `(x[i], y[j])`, with 1-D axes."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from plotterd.errors import InputError
from plotterd.paths import Floats

X_NAMES = {"x", "lon", "long", "longitude", "rlon", "east", "easting", "projection_x_coordinate"}
Y_NAMES = {"y", "lat", "latitude", "rlat", "north", "northing", "projection_y_coordinate"}


@runtime_checkable
class LabelledArray(Protocol):
    """Anything shaped like an xarray `DataArray`."""

    @property
    def values(self) -> ArrayLike: ...

    @property
    def dims(self) -> tuple[Hashable, ...]: ...

    @property
    def coords(self) -> Mapping[Hashable, "GridLike"]: ...


GridLike: TypeAlias = ArrayLike | LabelledArray


class GridArguments(NamedTuple):
    """A grid with its rows along x. An axis that is None counts from 0."""

    z: np.ndarray
    x: Floats | None
    y: Floats | None


def in_row_order(z: GridLike, x: GridLike | None, y: GridLike | None) -> GridArguments:
    """Read a plain or labelled array, with axes that are 1-D, from `meshgrid`, or its own coordinates."""
    if isinstance(z, LabelledArray):
        return _from_labelled(z, x, y)
    return _from_plain(_as_heights(z), _as_coordinates("x", x), _as_coordinates("y", y))


def _from_plain(z: np.ndarray, x: Floats | None, y: Floats | None) -> GridArguments:
    if z.ndim != 2 or z.dtype.kind not in "biuf":
        raise InputError(f"z must be a 2-D array of real numbers, not {z.ndim}-D of {z.dtype}.")
    if _is_mesh_along_rows(x) and _is_mesh_along_rows(_transposed(y)):
        return GridArguments(z, _first_row("x", x, z.shape), _first_row("y", _transposed(y), z.shape[::-1]))
    if _is_mesh_along_rows(_transposed(x)) and _is_mesh_along_rows(y):  # indexing="ij"
        return GridArguments(z.T, _first_row("x", _transposed(x), z.shape[::-1]), _first_row("y", y, z.shape))
    raise InputError(
        "2-D x and y must be a meshgrid: x changes along one dimension only, and y along the other. "
        "For a curved or rotated grid, use contour_points."
    )


def _transposed(axis: Floats | None) -> Floats | None:
    return None if axis is None else axis.T


def _is_mesh_along_rows(axis: Floats | None) -> bool:
    """Whether all the rows of a 2-D axis are alike. Any other axis can be read either way."""
    if axis is None or axis.ndim != 2:
        return True
    return np.array_equal(axis, np.broadcast_to(axis[:1], axis.shape), equal_nan=True)


def _first_row(name: str, axis: Floats | None, shape: tuple[int, ...]) -> Floats | None:
    """A 2-D axis, full or sparse, as a 1-D one."""
    if axis is None or axis.ndim != 2:
        return axis
    if axis.shape not in (shape, (1, shape[1])) or not len(axis):
        raise InputError(f"A 2-D {name} must have the shape of z, or be a sparse meshgrid for it.")
    return axis[0].copy()


def _from_labelled(z: LabelledArray, x: GridLike | None, y: GridLike | None) -> GridArguments:
    heights, dims = _without_single_dimensions(_as_heights(z.values), list(z.dims))
    given_x = _as_coordinates("x", x)
    given_y = _as_coordinates("y", y)
    if given_x is not None and given_y is not None and given_x.ndim == given_y.ndim == 2:
        return _from_plain(heights, _in_order_of(dims, x, given_x), _in_order_of(dims, y, given_y))
    if _x_comes_first(z, dims, x, y):
        heights = heights.T
        dims.reverse()
    y_dim, x_dim = dims
    if x is None and x_dim in z.coords:
        x = z.coords[x_dim]
    if y is None and y_dim in z.coords:
        y = z.coords[y_dim]
    return _from_plain(
        heights,
        _in_order_of(dims, x, _as_coordinates("x", x)),
        _in_order_of(dims, y, _as_coordinates("y", y)),
    )


def _without_single_dimensions(
    heights: np.ndarray, dims: list[Hashable]
) -> tuple[np.ndarray, list[Hashable]]:
    """Drop the likes of a raster's one band or a model's one time, so that two dimensions are left."""
    while heights.ndim > 2 and 1 in heights.shape:
        single = heights.shape.index(1)
        heights = heights.squeeze(single)
        del dims[single]
    if heights.ndim != 2:
        names = ", ".join(map(str, dims))
        raise InputError(f"z must be 2-D, but its dimensions are ({names}). Select one 2-D slice of it.")
    return heights, dims


def _in_order_of(dims: list[Hashable], given: object, axis: Floats | None) -> Floats | None:
    """A labelled 2-D axis may list the two dimensions the other way round."""
    return _transposed(axis) if _dims_of(given) == dims[::-1] else axis


def _dims_of(array: object) -> list[Hashable]:
    return list(array.dims) if isinstance(array, LabelledArray) else []


def _x_comes_first(z: LabelledArray, dims: list[Hashable], x: object, y: object) -> bool:
    """By the dimensions of a labelled `x` or `y`, or else by the names. Failing both, x comes last."""
    first, last = dims
    if _dims_of(x) == [first] or _dims_of(y) == [last]:
        return True
    if _dims_of(x) == [last] or _dims_of(y) == [first]:
        return False
    return bool(_names_of(z, first) & X_NAMES or _names_of(z, last) & Y_NAMES)


def _names_of(z: LabelledArray, dim: Hashable) -> set[str]:
    """A dimension's own name, and those that the CF conventions give its coordinate."""
    attributes = getattr(z.coords[dim], "attrs", {}) if dim in z.coords else {}
    return {str(name).lower() for name in (dim, attributes.get("axis"), attributes.get("standard_name"))}


def _as_heights(z: ArrayLike) -> np.ndarray:
    """As an array, which keeps its mask if it has one."""
    try:
        heights = z if isinstance(z, np.ma.MaskedArray) else np.asarray(z)
        return heights.astype(np.float64) if heights.dtype == object else heights
    except (TypeError, ValueError, OverflowError):
        raise InputError("z must be rows of numbers, all of the same length.") from None


def _as_coordinates(name: str, axis: GridLike | None) -> Floats | None:
    if axis is None:
        return None
    try:
        return np.asarray(getattr(axis, "values", axis), dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a sequence of numbers.") from None
