"""The variables of a classic NetCDF file."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from plotterd.heights import Numbers
from plotterd.readers.rasters.netcdf.variables import Index, Variable, Variables
from plotterd.readers.source import Source

if TYPE_CHECKING:
    from scipy.io import netcdf_variable


def variables_of(source: Source) -> Variables:
    def read(name: str, index: Index) -> Numbers:
        with _mapped(source) as variables:
            return np.array(variables[name].data[index])

    with _mapped(source) as variables:
        return {
            name: Variable(
                name, each.dimensions, each.shape, each.data.dtype, each._attributes, partial(read, name)
            )
            for name, each in variables.items()
        }


@contextmanager
def _mapped(source: Source) -> Iterator[dict[str, netcdf_variable]]:
    """Mapping the file anew for each reading lets go of the pages that the last one touched."""
    from scipy.io import netcdf_file

    with (
        source.parsing("NetCDF"),
        warnings.catch_warnings(action="ignore", category=RuntimeWarning),
        source.path.open("rb") as file,
        netcdf_file(file, mmap=True) as dataset,
    ):
        yield dataset.variables
