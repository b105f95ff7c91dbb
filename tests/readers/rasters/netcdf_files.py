"""NetCDF files as the format's own library writes them."""

import netCDF4
import numpy as np

FORMATS = ("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF4_CLASSIC", "NETCDF4")
EAST = {"units": "degrees_east"}
NORTH = {"units": "degrees_north"}


def save_cf(path, variables, format="NETCDF4"):
    """Each variable is its dimensions, its values and its attributes."""
    with netCDF4.Dataset(path, "w", format=format) as dataset:
        for name, (dimensions, values, attributes) in variables.items():
            values = np.asanyarray(values)
            for dimension, size in zip(dimensions, values.shape, strict=True):
                if dimension not in dataset.dimensions:
                    dataset.createDimension(dimension, size)
            stored_type = "i2" if "scale_factor" in attributes else values.dtype.str[1:].replace("i8", "i4")
            variable = dataset.createVariable(name, stored_type, dimensions)
            variable.setncatts(attributes)
            variable[...] = values
    return path


def lopsided(east, north):
    """Over the unit square: a summit of 322 at 0.75, 0.8, and a lower hill to its west."""
    summit = 200 * np.exp(-((east - 0.75) ** 2 + (north - 0.8) ** 2) / 0.03)
    return 100 + 30 * east + summit + 60 * np.exp(-((east - 0.25) ** 2 + (north - 0.6) ** 2) / 0.02)
