"""NumPy's .npz: heights, with their coordinates in other arrays or none."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from plotterd.heights import Ground
from plotterd.paths import Floats
from plotterd.readers import ground
from plotterd.readers.headings import role_of
from plotterd.readers.rasters import npy
from plotterd.readers.rasters.band import Band, chosen_variable
from plotterd.readers.source import Source
from plotterd.readers.tables.rows import Table

_EXTENT = ("xmin", "xmax", "ymin", "ymax")


def claims(source: Source) -> bool:
    return any(name.endswith(".npy") for name in source.zip_members())


def read(source: Source) -> Band | Table:
    with source.parsing("arrays of numbers"), source.path.open("rb") as file:
        loaded = np.load(file, allow_pickle=False).items()
        arrays = {name: a for name, a in loaded if isinstance(a, np.ndarray) and a.dtype.kind in "biuf"}
    x_name, y_name = (next((name for name in arrays if role_of(name) == role), "") for role in "xy")
    others = [name for name in arrays if arrays[name].size > 1 and name not in (x_name, y_name)]
    z_name = chosen_variable([name for name in others if arrays[name].ndim > 1] or others, source)
    z = arrays[z_name]
    if not (x_name and y_name):
        return npy.as_table(z, source) or _within_extent(z[npy.plane_index(z.shape, source)], arrays)
    x, y = arrays[x_name], arrays[y_name]
    if x.shape == y.shape == z.shape:  # points, or the two halves of a meshgrid
        points = np.column_stack([x.ravel(), y.ravel(), z.ravel()]).astype(np.float64)
        return Table(points, (x_name, y_name, z_name))
    z, x, y = z[npy.plane_index(z.shape, source)], x.ravel(), y.ravel()
    if z.shape == (len(x), len(y)) != (len(y), len(x)):
        z = z.T
    return Band.of(z, axes=(x, y), ground=Ground(geographic=y_name.lower().startswith("lat")))


def _within_extent(z: NDArray[Any], arrays: dict[str, NDArray[Any]]) -> Band:
    """The grid with its first row at the top, between its outer edges if the file gives them."""
    if not all(name in arrays and arrays[name].size == 1 for name in _EXTENT):
        return Band.of(z)
    west, east, *edges = (float(arrays[name].item()) for name in _EXTENT)
    axes = _centres(west, east, z.shape[1]), _centres(max(edges), min(edges), z.shape[0])
    return Band.of(z, axes=axes, ground=ground.from_spacing(*axes) if z.size else Ground())


def _centres(first_edge: float, last_edge: float, count: int) -> Floats:
    return np.linspace(first_edge, last_edge, 2 * count + 1)[1::2]
