"""Small rasters and archives, as bytes for the fuzz test to damage."""

import io
import tempfile
from pathlib import Path

import numpy as np

from tests.readers.archives.test_archives import tarred
from tests.readers.rasters.netcdf_files import EAST, NORTH, lopsided, save_cf
from tests.readers.rasters.test_pictures import packed, save_picture
from tests.readers.reading import zipped

EASTS, NORTHS = np.meshgrid(np.linspace(0, 1, 8), np.linspace(0, 1, 8))
Z = lopsided(EASTS, NORTHS)


def _written(name, save):
    with tempfile.TemporaryDirectory() as folder:
        return save(Path(folder, name)).read_bytes()


def netcdf(format, curved=False):
    mapping = {"grid_mapping_name": "mercator", "standard_parallel": 20.0, "earth_radius": 6.371e6}
    variables = {
        "x": (("x",), 300 + EASTS[0], {"units": "km"}),
        "y": (("y",), 500 + NORTHS[:, 0], {"units": "km"}),
        "crs": ((), 0, mapping),
    }
    if curved:
        variables = {"lon": (("y", "x"), 10 + EASTS, EAST), "lat": (("y", "x"), 45 + NORTHS, NORTH)}
    variables["z"] = (("y", "x"), Z, {"grid_mapping": "crs", "scale_factor": 0.1, "units": "m"})
    return _written("a.nc", lambda path: save_cf(path, variables, format))


def terrarium():
    return _written("a.tif", lambda path: save_picture(path, packed(Z, "terrarium")))


def _tiles():
    header = "ncols 3\nnrows 2\nxllcorner {}\nyllcorner 0\ncellsize {}\n1 2 3\n4 5 6\n"
    return {"a/west.asc": header.format(0, 10).encode(), "east.asc": header.format(30, 10).encode()}


def zipped_tiles():
    return zipped(io.BytesIO(), **_tiles()).getvalue()


def tarred_tiles():
    return tarred(_tiles())
