"""NumPy's .npy: one array, which is never unpickled."""

import math
from types import EllipsisType

import numpy as np
from numpy.typing import NDArray

from plotterd.heights import Numbers
from plotterd.readers.rasters.band import Band, chosen_band
from plotterd.readers.source import Source
from plotterd.readers.tables.rows import Table

_LEAST_POINTS = 10  # three columns with fewer rows are a small grid
_MOST_CHANNELS = 4  # of a picture, whose channels are its last axis


def claims(source: Source) -> bool:
    return source.head.startswith(b"\x93NUMPY")


def read(source: Source) -> Band | Table:
    def mapped() -> Numbers:
        with source.parsing("an array of numbers"):
            return np.load(source.path, mmap_mode="r", allow_pickle=False)

    array = mapped()
    if table := as_table(array, source):
        return table
    plane = plane_index(array.shape, source)
    # Mapping the file anew for each window lets go of the pages that the last one touched.
    return Band(lambda rows, columns: np.array(mapped()[plane][rows, columns]), array[plane].shape)


def as_table(array: NDArray[np.generic], source: Source) -> Table | None:
    """The array as points, if it has named fields or three long columns, or if the user says so."""
    options = source.options
    if array.dtype.names and array.ndim == 1:
        return _fields_as_table(array)
    if array.ndim != 2 or array.dtype.kind not in "iuf" or options.layout == "matrix":
        return None
    if options.columns or options.layout == "points" or (array.shape[1] == 3 and len(array) >= _LEAST_POINTS):
        return Table(np.array(array, dtype=np.float64))
    return None


def _fields_as_table(records: np.ndarray) -> Table | None:
    fields = {name: records[name] for name in records.dtype.names or ()}
    columns = {name: field for name, field in fields.items() if field.dtype.kind in "iuf" and field.ndim == 1}
    if not columns:
        return None
    return Table(np.array(list(columns.values()), dtype=np.float64).T, tuple(columns))


def plane_index(shape: tuple[int, ...], source: Source) -> tuple[int | np.intp | EllipsisType, ...]:
    """The index that takes the chosen band from a stack of grids. Bands come first, except a picture's."""
    if len(shape) < 2:
        raise source.error(f"holds an array of shape {shape}, and a grid needs rows and columns.")
    if len(shape) == 3 and shape[2] <= _MOST_CHANNELS < shape[0]:
        return ..., chosen_band(shape[2], source)
    band = chosen_band(math.prod(shape[:-2]), source)
    return *np.unravel_index(band, shape[:-2]), ...
