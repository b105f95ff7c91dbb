"""NumPy's .npy: one array, which is never unpickled."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plotterd.readers.rasters.band import Band, chosen_band
from plotterd.readers.source import Source
from plotterd.readers.tables.rows import Table

_LEAST_POINTS = 10


def claims(source: Source) -> bool:
    return source.head.startswith(b"\x93NUMPY")


def read(source: Source) -> Band | Table:
    def mapped() -> NDArray[Any]:
        with source.parsing("an array of numbers"):
            return np.load(source.path, mmap_mode="r", allow_pickle=False)

    array = mapped()
    if table := as_table(array, source):
        return table
    plane = plane_index(array.shape, source)
    # Mapping the file anew for each window lets go of the pages that the last one touched.
    return Band(lambda rows, columns: np.array(mapped()[plane][rows, columns]), array[plane].shape)


def as_table(array: NDArray[Any], source: Source) -> Table | None:
    """The array as points, if it has named fields or three long columns, or if the user says so."""
    options = source.options
    if array.dtype.names and array.ndim == 1:
        names = [
            name for name in array.dtype.names if array[name].dtype.kind in "iuf" and array[name].ndim == 1
        ]
        return (
            Table(np.array([array[name] for name in names], dtype=np.float64).T, tuple(names))
            if names
            else None
        )
    if array.ndim != 2 or array.dtype.kind not in "iuf" or options.layout == "matrix":
        return None
    if options.columns or options.layout == "points" or (array.shape[1] == 3 and len(array) >= _LEAST_POINTS):
        return Table(np.array(array, dtype=np.float64))
    return None


def plane_index(shape: tuple[int, ...], source: Source) -> tuple[Any, ...]:
    """The index that takes the chosen band from a stack of grids. Bands come first, except a picture's."""
    if len(shape) < 2:
        raise source.error(f"holds an array of shape {shape}, and a grid needs rows and columns.")
    if len(shape) == 3 and shape[2] <= 4 < shape[0]:
        return ..., chosen_band(shape[2], source)
    band = chosen_band(math.prod(shape[:-2]), source)
    return *np.unravel_index(band, shape[:-2]), ...
