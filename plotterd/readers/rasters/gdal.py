"""GeoTIFF and the other rasters that GDAL opens."""

from __future__ import annotations

import mmap
import re
import threading
import warnings
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from plotterd.heights import Ground, Numbers
from plotterd.paths import Floats
from plotterd.readers import ground, voids
from plotterd.readers.rasters import pictures
from plotterd.readers.rasters.band import (
    MAX_UPLOAD_BLOCK_CELLS,
    Band,
    check_shape,
    chosen_band,
    chosen_variable,
)
from plotterd.readers.rasters.terrain_rgb import Pixels, decoded
from plotterd.readers.rasters.world_files import with_world_file
from plotterd.readers.source import Source

if TYPE_CHECKING:
    from rasterio.io import DatasetReader

# The formats that keep everything in one file, by their first bytes.
_SELF_CONTAINED = {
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
_JUDGED_SIDE = 1024
_FILE_IN_WKT = re.compile(rb"extension|file|geoidmodel|\+\w+=|\\|/\S", re.IGNORECASE)


def claims(source: Source) -> bool:
    """GeoTIFF and the like. GDAL is also offered whatever no other reader claims."""
    return _SELF_CONTAINED.get(source.head[:4]) not in (None, "PNG")


def read(source: Source) -> Band:
    with _gdal(source):
        dataset = _open(source)
        check_shape(dataset.shape, source)
        reader = _Reader(dataset, source)
        is_picture = dataset.dtypes[0] == "uint8" and (dataset.count in (3, 4) or _has_palette(dataset))
        packing = pictures.chosen_packing(reader.pixels(*_middle(dataset)), source) if is_picture else None
        if packing:
            band = Band(lambda rows, columns: decoded(reader.pixels(rows, columns), packing), dataset.shape)
            return pictures.with_packed_heights(_placed(band, dataset, source), source)
        pictures.refuse_packing(source)
        if is_picture and dataset.count > 1 and source.options.band is None:
            pictures.point_out_colours(reader.pixels(*_middle(dataset)), source)
            band = Band(
                lambda rows, columns: pictures.brightness(reader.pixels(rows, columns)), dataset.shape
            )
            return _placed(band, dataset, source)
        return _placed(_plain_band(dataset, reader, source), dataset, source)


def _plain_band(dataset: DatasetReader, reader: _Reader, source: Source) -> Band:
    index = chosen_band(dataset.count, source)
    tags = dataset.tags(index + 1)
    known = Ground(
        z_unit=ground.height_unit(dataset.units[index] or tags.get("units")),
        positive_depths=tags.get("positive") == "down",
    )
    band = Band(
        partial(reader.values, index + 1),
        dataset.shape,
        ground=known,
        nodata=() if dataset.nodatavals[index] is None else (dataset.nodatavals[index],),
        scale=dataset.scales[index],
        offset=dataset.offsets[index],
    )
    if _has_palette(dataset):
        source.report.warn(
            f"{source.name} is a picture with a palette, so its values may number colours and not be "
            "heights. Use the elevation data that it shows."
        )
    elif dataset.colorinterp[index].name in ("red", "green", "blue") and source.options.band is None:
        source.report.warn(f"{source.name} is a colour picture; its values may not be heights.")
    elif dataset.dtypes[index] == "uint8" and band.scale == 1 and not known.z_unit:
        pictures.point_out_shading(band.stored(*_middle(dataset), source), source)
    return band


def _has_palette(dataset: DatasetReader) -> bool:
    return dataset.colorinterp[0].name == "palette"


def _middle(dataset: DatasetReader) -> tuple[slice, slice]:
    """The rows and columns by which a picture is judged."""
    top, left = (max((size - _JUDGED_SIDE) // 2, 0) for size in dataset.shape)
    return slice(top, top + _JUDGED_SIDE), slice(left, left + _JUDGED_SIDE)


class _Reader:
    """Reads from an open dataset, one thread at a time, and closes it when no one needs it."""

    def __init__(self, dataset: DatasetReader, source: Source) -> None:
        self._dataset = dataset
        self._source = source
        self._lock = threading.Lock()
        weakref.finalize(self, dataset.close)

    def values(self, band: int, rows: slice, columns: slice) -> Numbers:
        window = self._window(rows, columns)
        with self._lock, _gdal(self._source):
            z = self._dataset.read(band, window=window)
            if any(flag.name == "per_dataset" for flag in self._dataset.mask_flag_enums[band - 1]):
                z = voids.voided(z, self._dataset.read_masks(band, window=window) == 0)
        return z[:: rows.step, :: columns.step]

    def pixels(self, rows: slice, columns: slice) -> Pixels:
        """A pixel is clear if it is masked, or if all its channels have the nodata value."""
        window = self._window(rows, columns)
        with self._lock, _gdal(self._source):
            if _has_palette(self._dataset):
                palette = self._dataset.colormap(1)
                colours = np.array([palette.get(value, (0, 0, 0, 0)) for value in range(256)], np.uint8)
                return colours[self._dataset.read(1, window=window)]
            opacity = self._dataset.read_masks([1, 2, 3], window=window).max(axis=0)
            return np.dstack([*self._dataset.read([1, 2, 3], window=window), opacity])

    def _window(self, rows: slice, columns: slice) -> tuple[tuple[int, int], tuple[int, int]]:
        return rows.indices(self._dataset.height)[:2], columns.indices(self._dataset.width)[:2]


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

    driver = _SELF_CONTAINED.get(source.head[:4])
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


def _placed(band: Band, dataset: DatasetReader, source: Source) -> Band:
    """At the centres of its cells. GDAL does not read an upload's world file, so that is done here."""
    if dataset.transform.is_identity:
        if dataset.gcps[0] or dataset.rpcs:
            source.report.warn(
                f"{source.name} is placed only by control points, so it was drawn as it is stored. Warp it "
                "first, with gdalwarp."
            )
        return with_world_file(band, source)
    matrix = np.reshape(dataset.transform[:6], (2, 3))
    band = band.on_lattice(matrix, np.arange(dataset.width) + 0.5, np.arange(dataset.height) + 0.5)
    assert band.axes is not None
    system = _system(dataset, band.axes, source)
    depths = band.ground.positive_depths or system.positive_depths
    return replace(band, ground=replace(ground.in_system(band.ground, system), positive_depths=depths))


def _system(dataset: DatasetReader, axes: tuple[Floats, Floats], source: Source) -> Ground:
    """From the coordinate system; failing that from NetCDF's attributes, a .prj file, or the spacing."""
    if dataset.driver == "netCDF":
        source.report.warn(
            f"{source.name} is in NetCDF's 64-bit data form, whose axes are taken to be even and in the "
            "usual order. To be sure of them, convert it with nccopy -4."
        )
    if dataset.crs:
        with suppress(ValueError):  # a system of heights alone
            return ground.from_crs(dataset.crs)
    tags = dataset.tags()
    if "degrees_north" in tags.values() or any(key.lower().startswith(("lat#", "latitude#")) for key in tags):
        return Ground(geographic=ground.fits_globe(*axes))
    return ground.from_sidecar(source, *axes)
