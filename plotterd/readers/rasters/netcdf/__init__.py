"""NetCDF in its classic and HDF5 forms. Both become the same variables, which are placed by CF's rules."""

from plotterd.readers.rasters.band import Band
from plotterd.readers.source import Source
from plotterd.readers.tables.rows import Table

_CLASSIC = (b"CDF\x01", b"CDF\x02")
_CDF5 = b"CDF\x05"
_HDF5 = b"\x89HDF\r\n\x1a\n"


def claims(source: Source) -> bool:
    return source.head.startswith((*_CLASSIC, _CDF5, _HDF5))


def read(source: Source) -> Band | Table:
    from plotterd.readers.rasters import gdal
    from plotterd.readers.rasters.netcdf import classic, hdf5
    from plotterd.readers.rasters.netcdf.fields import content_of, has_coordinates

    if source.head.startswith(_CDF5):
        raise source.error(
            "is in NetCDF's 64-bit data form (CDF-5), which is not read. Convert it: nccopy -4."
        )
    if source.head.startswith(_CLASSIC):
        return content_of(classic.variables_of(source), source)
    variables = hdf5.variables_of(source)
    if source.untrusted or has_coordinates(variables):
        return content_of(variables, source)
    return gdal.read(source)  # other uses of HDF5, such as BAG, have conventions of their own
