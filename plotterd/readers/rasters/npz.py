"""NumPy's .npz: heights, with their coordinates in other arrays or none."""

import numpy as np

from plotterd.heights import Ground, Numbers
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
    x_name = next((name for name in arrays if role_of(name) == "x"), None)
    y_name = next((name for name in arrays if role_of(name) == "y"), None)
    others = [name for name in arrays if arrays[name].size > 1 and name not in (x_name, y_name)]
    z_name = chosen_variable([name for name in others if arrays[name].ndim > 1] or others, source)
    z = arrays[z_name]
    if x_name is None or y_name is None:
        return npy.as_table(z, source) or _within_extent(z[npy.plane_index(z.shape, source)], arrays)
    x, y = arrays[x_name], arrays[y_name]
    if x.shape == y.shape == z.shape:  # points, or the two halves of a meshgrid
        points = np.column_stack([x.ravel(), y.ravel(), z.ravel()]).astype(np.float64)
        return Table(points, (x_name, y_name, z_name))
    z = z[npy.plane_index(z.shape, source)]
    x, y = x.ravel(), y.ravel()
    if len(x) != len(y) and z.shape == (len(x), len(y)):
        z = z.T
    return Band.of(z, axes=(x, y), ground=Ground(geographic=y_name.lower().startswith("lat")))


def _within_extent(z: Numbers, arrays: dict[str, Numbers]) -> Band:
    """The grid with its first row at the top, between its outer edges if the file gives them."""
    if not all(name in arrays and arrays[name].size == 1 for name in _EXTENT):
        return Band.of(z)
    west, east, *edges = (float(arrays[name].item()) for name in _EXTENT)
    x = _centres(west, east, z.shape[1])
    y = _centres(max(edges), min(edges), z.shape[0])
    return Band.of(z, axes=(x, y), ground=ground.from_spacing(x, y) if z.size else Ground())


def _centres(first_edge: float, last_edge: float, count: int) -> Floats:
    return np.linspace(first_edge, last_edge, 2 * count + 1)[1::2]
