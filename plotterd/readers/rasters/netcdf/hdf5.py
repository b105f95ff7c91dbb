"""The variables of a NetCDF-4 file, which is HDF5 with named dimensions.

HDF5 can point to other files in three ways. Links are never followed, since only a file's own objects are
visited; an upload is refused if it has external storage or a virtual dataset.
"""

from __future__ import annotations

import math
from collections import Counter
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from plotterd.heights import Numbers
from plotterd.readers.rasters.band import MAX_UPLOAD_BLOCK_CELLS
from plotterd.readers.rasters.netcdf.variables import Index, Variable, Variables
from plotterd.readers.source import Source

if TYPE_CHECKING:
    from h5py import Dataset

MAX_VARIABLES = 10_000

_CHUNK_CACHE_BYTES = 128 * 2**20
_LAST_BUILT_IN_FILTER = 6  # HDF5 looks for a plug-in to undo any later one
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable"


def variables_of(source: Source) -> Variables:
    """Each goes by its own name or, where groups share that, by its path."""
    import h5py

    paths: list[str] = []

    def visit(path: str, member: object) -> None:
        if isinstance(member, h5py.Dataset) and member.shape is not None:
            paths.append(path)
        if len(paths) > MAX_VARIABLES:
            raise source.error(f"has more than the limit of {MAX_VARIABLES:,} variables.")

    with source.parsing("NetCDF-4"):
        file = h5py.File(source.path, "r", locking=False, rdcc_nbytes=_CHUNK_CACHE_BYTES)
        file.visititems(visit)
        uses = Counter(map(_last_part, paths))
        datasets = {_last_part(path) if uses[_last_part(path)] == 1 else path: file[path] for path in paths}
        if source.untrusted:
            for dataset in datasets.values():
                _require_self_contained(dataset, source)
        names = {dataset.id: name for name, dataset in datasets.items()}
        variables = [_variable(name, dataset, names, source) for name, dataset in datasets.items()]
    return {each.name: each for each in variables if not each.text("NAME").startswith(_BARE_DIMENSION)}


def _last_part(path: str) -> str:
    return path.rpartition("/")[2]


def _require_self_contained(dataset: Dataset, source: Source) -> None:
    if dataset.is_virtual or dataset.external:
        raise source.error("keeps its values in other files, which an upload may not do.")
    storage = dataset.id.get_create_plist()
    if any(storage.get_filter(k)[0] > _LAST_BUILT_IN_FILTER for k in range(storage.get_nfilters())):
        raise source.error("is packed by a method that needs a plug-in. Save it again with zlib.")
    if math.prod(dataset.chunks or ()) > MAX_UPLOAD_BLOCK_CELLS:
        raise source.error("is stored in chunks too large to unpack. Save it again with smaller ones.")


def _variable(name: str, dataset: Dataset, names: dict[object, str], source: Source) -> Variable:
    attributes = {}
    for key in dataset.attrs:
        with suppress(OSError, TypeError):  # of a type that NumPy lacks, which no convention uses
            attributes[key] = dataset.attrs[key]
    dimensions: list[str | None] = [None] * dataset.ndim
    if "DIMENSION_LIST" in attributes:
        scales = attributes["DIMENSION_LIST"]
        dimensions = [names.get(dataset.file[each[0]].id) if len(each) else None for each in scales]
    elif dataset.ndim == 1 and attributes.get("CLASS") == b"DIMENSION_SCALE":
        dimensions = [name]
    if len(dimensions) != dataset.ndim:
        raise ValueError("a variable has the wrong count of dimensions")
    read = partial(_read, dataset, source)
    return Variable(name, tuple(dimensions), dataset.shape, dataset.dtype, attributes, read)


def _read(dataset: Dataset, source: Source, index: Index) -> Numbers:
    with source.parsing("NetCDF-4"):
        return np.asarray(dataset[index])
