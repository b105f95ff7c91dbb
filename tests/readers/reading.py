"""The readers' entry points, with flags as keywords, and writers for the files that tests read."""

import warnings
import zipfile

import numpy as np
import rasterio
from scipy.io import netcdf_file

from plotterd.errors import Report
from plotterd.readers.data import read_data
from plotterd.readers.drawings.fills.options import FillOptions
from plotterd.readers.drawings.formats import read_drawing
from plotterd.readers.drawings.options import DrawingOptions
from plotterd.readers.options import ReadOptions

TOLERANCE_MM = 0.005
OUTLINES = FillOptions()


def heights(path, untrusted=False, **options):
    report = Report()
    return read_data(path, ReadOptions(**options), report, untrusted=untrusted), report


def drawing(path, untrusted=False, fit_mm=0.0, fills=OUTLINES, **options):
    report = Report()
    fitting = (lambda box, _: fit_mm / (max(box.size) or 1)) if fit_mm else None
    limits = {"tolerance_mm": TOLERANCE_MM, "fitting": fitting, "untrusted": untrusted}
    return read_drawing(path, DrawingOptions(**options), report, fills=fills, **limits), report


def saved(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def zipped(path, *files, **members):
    """Files under their own names, and `members` as a mapping from a name to its content."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in ({file.name: file.read_bytes() for file in files} | members).items():
            archive.writestr(name, content)
    return path


def svg(body, size='width="100mm" height="100mm" viewBox="0 0 100 100"'):
    inkscape = 'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {inkscape} {size}>{body}</svg>'


def save_raster(path, z, driver="GTiff", **profile):
    bands = z.reshape(-1, *z.shape[-2:])
    shape = {"count": len(bands), "height": z.shape[-2], "width": z.shape[-1], "dtype": z.dtype}
    with (
        warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning),
        rasterio.open(path, "w", driver=driver, **shape, **profile) as dataset,
    ):
        dataset.write(bands)
    return path


def save_netcdf(path, axes, variables, wkt=None, **attributes):
    """`axes` names the dimensions of every variable, in order."""
    with netcdf_file(path, "w") as dataset:
        for name, values in axes.items():
            dataset.createDimension(name, len(values))
            dataset.createVariable(name, "d", (name,))[:] = values
        if wkt:
            dataset.createVariable("crs", "i", ()).crs_wkt = wkt
            attributes["grid_mapping"] = "crs"
        for name, values in variables.items():
            variable = dataset.createVariable(name, np.asarray(values).dtype, tuple(axes))
            variable[:] = values
            for key, value in attributes.items():
                setattr(variable, key, value)
    return path
