"""GeoTIFF and the other rasters that GDAL opens."""

from __future__ import annotations

import mmap
import re
import threading
import warnings
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from plotterd.heights import Ground, Numbers
from plotterd.paths import Floats
from plotterd.readers import ground, voids
from plotterd.readers.rasters.band import Band, check_shape, chosen_band, chosen_variable
from plotterd.readers.source import Source

if TYPE_CHECKING:
    from rasterio.io import DatasetReader

# The formats that keep everything in one file, by their first bytes. NetCDF-4 and HDF5 are not among them:
# their data may be links into other files.
_SELF_CONTAINED = {
    **dict.fromkeys((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"), "GTiff"),
    b"\x89PNG": "PNG",
    b"DSBB": "GSBG",
    b"DSRB": "GS7BG",
    b"UHL1": "DTED",
}
_SETTINGS = {"GDAL_CACHEMAX": 128 * 2**20}
_NO_SIDECARS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_GEOREF_SOURCES": "INTERNAL",
}
_MAX_UPLOAD_BLOCK_CELLS = 100_000_000
_FILE_IN_WKT = re.compile(rb"extension|file|geoidmodel|\+\w+=|\\|/\S", re.IGNORECASE)


def claims(source: Source) -> bool:
    """GeoTIFF and the like. GDAL is also offered whatever no other reader claims."""
    return _SELF_CONTAINED.get(source.head[:4]) not in (None, "PNG")


def read(source: Source) -> Band:
    with _gdal(source):
        dataset = _open(source)
        check_shape(dataset.shape, source)
        index = chosen_band(dataset.count, source)
        axes, rotation = _placement(dataset)
        band = Band(
            _Windows(dataset, index + 1, source).read,
            dataset.shape,
            axes,
            replace(_ground(dataset, axes), z_unit=ground.height_unit(dataset.units[index])),
            rotation,
            nodata=() if dataset.nodatavals[index] is None else (dataset.nodatavals[index],),
            scale=dataset.scales[index],
            offset=dataset.offsets[index],
        )
        if dataset.colorinterp[index].name in ("palette", "red", "green", "blue"):
            source.report.warn(f"{source.name} is a colour picture; its values may not be heights.")
    return band


class _Windows:
    """Reads from an open dataset, one thread at a time, and closes it when no one needs it."""

    def __init__(self, dataset: DatasetReader, band: int, source: Source) -> None:
        self._dataset = dataset
        self._band = band
        self._source = source
        self._has_mask = any(flag.name == "per_dataset" for flag in dataset.mask_flag_enums[band - 1])
        self._lock = threading.Lock()
        weakref.finalize(self, dataset.close)

    def read(self, rows: slice, columns: slice) -> Numbers:
        window = (rows.indices(self._dataset.height)[:2], columns.indices(self._dataset.width)[:2])
        with self._lock, _gdal(self._source):
            z = self._dataset.read(self._band, window=window)
            if self._has_mask:
                z = voids.voided(z, self._dataset.read_masks(self._band, window=window) == 0)
        return z[:: rows.step, :: columns.step]


@contextmanager
def _gdal(source: Source) -> Iterator[None]:
    """Around every call into GDAL: it sets GDAL up for this file, and turns its errors into ours."""
    import rasterio

    settings = _SETTINGS | _NO_SIDECARS if source.untrusted else _SETTINGS
    with source.parsing("a raster"), rasterio.Env(**settings):
        yield


def _open(source: Source) -> DatasetReader:
    """The file's raster, or the chosen variable of a file that holds several."""
    import rasterio

    with warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning):
        if source.untrusted:
            return _open_self_contained(source)
        try:
            dataset = rasterio.open(source.path.absolute())
        except rasterio.RasterioIOError as error:
            if "not recognized as" not in str(error):
                raise
            raise source.error(
                "is not a raster or a table in a known format. If it is compressed, unpack it; "
                "if it is an old spreadsheet, save it as .xlsx or CSV."
            ) from None
        if dataset.count or not dataset.subdatasets:
            return dataset
        with dataset:
            listed = dataset.tags(ns="SUBDATASETS")
        parts = {
            name.rsplit(":")[-1].strip("/"): name for key, name in listed.items() if key.endswith("NAME")
        }
        names = [name for name in parts if not name.endswith(("_bnds", "_bounds"))]
        return rasterio.open(parts[chosen_variable(names, source)])


def _open_self_contained(source: Source) -> DatasetReader:
    """An upload, opened only by a driver that cannot be led to another file or an address."""
    import rasterio

    driver = _SELF_CONTAINED.get(source.head[:4])
    if driver is None:
        raise source.error(
            "is not in a format that can be uploaded. Formats that can refer to other files, such as VRT and "
            "NetCDF-4, are refused: convert it to GeoTIFF."
        )
    if _cites_files(source):
        raise source.error("has a coordinate system that names other files, which an upload may not do.")
    dataset = rasterio.open(source.path.absolute(), driver=driver)
    # GDAL follows this tag to any path or address as soon as it is asked for a mask.
    if dataset.tags(ns="OVERVIEWS"):
        dataset.close()
        raise source.error("refers to another file for its overviews, which an upload may not do.")
    if np.prod(dataset.block_shapes[0], dtype=float) * dataset.count > _MAX_UPLOAD_BLOCK_CELLS:
        dataset.close()
        raise source.error("is stored in blocks too large to unpack. Save it as a tiled GeoTIFF.")
    return dataset


def _cites_files(source: Source) -> bool:
    """GDAL gives a GeoTIFF's "ESRI PE String" to PROJ, which opens the datum grids that it names."""
    with source.path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return any(map(_FILE_IN_WKT.search, re.findall(rb"ESRI PE String =([^\0]*)", content)))


def _placement(dataset: DatasetReader) -> tuple[tuple[Floats, Floats] | None, Floats]:
    """The cell centres along each axis, and the matrix that turns those axes onto the ground."""
    a, b, c, d, e, f = dataset.transform[:6]  # x = a * column + b * row + c; y = d * column + e * row + f
    columns = np.arange(dataset.width) + 0.5
    rows = np.arange(dataset.height) + 0.5
    if dataset.transform.is_identity:
        return None, np.eye(3)
    if b == d == 0:
        return (c + a * columns, f + e * rows), np.eye(3)
    cell_area = a * e - b * d
    if not abs(cell_area) > 0:
        raise ValueError("its cells have no area")
    across = np.hypot(a, d)
    down = np.copysign(np.hypot(b, e), cell_area)  # signed, so that the matrix never mirrors
    rotation = np.array([[a / across, b / down, c], [d / across, e / down, f], [0.0, 0.0, 1.0]])
    return (across * columns, down * rows), rotation


def _ground(dataset: DatasetReader, axes: tuple[Floats, Floats] | None) -> Ground:
    """From the coordinate system; failing that from NetCDF's attributes, or else from the spacing."""
    if axes is None:
        return Ground()
    if dataset.crs:
        return ground.from_crs(dataset.crs)
    tags = dataset.tags()
    if "degrees_north" in tags.values() or any(key.lower().startswith(("lat#", "latitude#")) for key in tags):
        return Ground(geographic=ground.fits_globe(*axes))
    return ground.from_spacing(*axes)
