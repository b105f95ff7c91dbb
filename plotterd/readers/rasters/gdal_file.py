"""A file that GDAL has open: safely for an upload, and only so many at once."""

from __future__ import annotations

import mmap
import re
import threading
import warnings
import weakref
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from plotterd.heights import Numbers
from plotterd.readers import voids
from plotterd.readers.rasters.band import (
    MAX_UPLOAD_BLOCK_CELLS,
    chosen_variable,
)
from plotterd.readers.rasters.terrain_rgb import Pixels
from plotterd.readers.source import Source

if TYPE_CHECKING:
    from rasterio.io import DatasetReader

# The formats that keep everything in one file, by their first bytes.
SELF_CONTAINED = {
    **dict.fromkeys((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"), "GTiff"),
    b"\x89PNG": "PNG",
    b"DSBB": "GSBG",
    b"DSRB": "GS7BG",
    b"UHL1": "DTED",
}
_SETTINGS = {"GDAL_CACHEMAX": 128 * 2**20, "GTIFF_REPORT_COMPD_CS": "YES"}
_NO_SIDECARS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_GEOREF_SOURCES": "INTERNAL",
}
_MOST_OPEN = 100  # well within any system's limit, however many tiles a map has
_FILE_IN_WKT = re.compile(rb"extension|file|geoidmodel|\+\w+=|\\|/\S", re.IGNORECASE)

_lock = threading.RLock()  # GDAL's datasets serve one thread at a time
_open_datasets: OrderedDict[DatasetReader, None] = OrderedDict()  # the one that was used last is at the end


class GdalFile:
    """It is opened again if it had to make way for others, and is closed when no one needs it."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._dataset: DatasetReader | None = None

    @contextmanager
    def opened(self) -> Iterator[DatasetReader]:
        with _lock, _gdal(self._source):
            if self._dataset is None or self._dataset.closed:
                self._dataset = _open(self._source)
                weakref.finalize(self, _close, self._dataset)
            _open_datasets[self._dataset] = None
            _open_datasets.move_to_end(self._dataset)
            if len(_open_datasets) > _MOST_OPEN:
                _close(next(iter(_open_datasets)))
            yield self._dataset

    def values(self, band: int, rows: slice, columns: slice) -> Numbers:
        with self.opened() as dataset:
            window = _window(dataset, rows, columns)
            z = dataset.read(band, window=window)
            if any(flag.name == "per_dataset" for flag in dataset.mask_flag_enums[band - 1]):
                z = voids.voided(z, dataset.read_masks(band, window=window) == 0)
        return z[:: rows.step, :: columns.step]

    def pixels(self, rows: slice, columns: slice) -> Pixels:
        """A pixel is clear if it is masked, or if all its channels have the nodata value."""
        with self.opened() as dataset:
            window = _window(dataset, rows, columns)
            if has_palette(dataset):
                palette = dataset.colormap(1)
                colours = np.array([palette.get(value, (0, 0, 0, 0)) for value in range(256)], np.uint8)
                return colours[dataset.read(1, window=window)]
            opacity = dataset.read_masks([1, 2, 3], window=window).max(axis=0)
            return np.dstack([*dataset.read([1, 2, 3], window=window), opacity])


def has_palette(dataset: DatasetReader) -> bool:
    return dataset.colorinterp[0].name == "palette"


def _window(dataset: DatasetReader, rows: slice, columns: slice) -> tuple[tuple[int, int], tuple[int, int]]:
    return rows.indices(dataset.height)[:2], columns.indices(dataset.width)[:2]


def _close(dataset: DatasetReader) -> None:
    _open_datasets.pop(dataset, None)
    dataset.close()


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
                "is not a raster or a table in a known format. If it is compressed other than as .zip or "
                ".gz, unpack it; if it is an old spreadsheet, save it as .xlsx or CSV."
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

    driver = SELF_CONTAINED.get(source.head[:4])
    if driver is None:
        raise source.error(
            "is not in a format that can be uploaded. Formats that can refer to other files, such as VRT, "
            "are refused: convert it to GeoTIFF."
        )
    if _cites_files(source):
        raise source.error("has a coordinate system that names other files, which an upload may not do.")
    dataset = rasterio.open(source.path.absolute(), driver=driver)
    # GDAL follows this tag to any path or address as soon as it is asked for a mask.
    if dataset.tags(ns="OVERVIEWS"):
        dataset.close()
        raise source.error("refers to another file for its overviews, which an upload may not do.")
    if np.prod(dataset.block_shapes[0], dtype=float) * dataset.count > MAX_UPLOAD_BLOCK_CELLS:
        dataset.close()
        raise source.error("is stored in blocks too large to unpack. Save it as a tiled GeoTIFF.")
    return dataset


def _cites_files(source: Source) -> bool:
    """GDAL gives a GeoTIFF's "ESRI PE String" to PROJ, which opens the datum grids that it names."""
    with source.path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return any(map(_FILE_IN_WKT.search, re.findall(rb"ESRI PE String =([^\0]*)", content)))
