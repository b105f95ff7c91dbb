"""GeoTIFF and the other rasters that GDAL opens."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from plotterd.heights import Ground
from plotterd.paths import Floats
from plotterd.readers import ground
from plotterd.readers.rasters import pictures
from plotterd.readers.rasters.band import (
    Band,
    check_shape,
    chosen_band,
)
from plotterd.readers.rasters.gdal_file import SELF_CONTAINED, GdalFile, has_palette
from plotterd.readers.rasters.terrain_rgb import decoded
from plotterd.readers.rasters.world_files import with_world_file
from plotterd.readers.source import Source

if TYPE_CHECKING:
    from rasterio.io import DatasetReader

_JUDGED_SIDE = 1024


def claims(source: Source) -> bool:
    """GeoTIFF and the like. GDAL is also offered whatever no other reader claims."""
    return SELF_CONTAINED.get(source.head[:4]) not in (None, "PNG")


def read(source: Source) -> Band:
    file = GdalFile(source)
    with file.opened() as dataset:
        check_shape(dataset.shape, source)
        is_picture = dataset.dtypes[0] == "uint8" and (dataset.count in (3, 4) or has_palette(dataset))
        packing = pictures.chosen_packing(file.pixels(*_middle(dataset)), source) if is_picture else None
        if packing:
            band = Band(lambda rows, columns: decoded(file.pixels(rows, columns), packing), dataset.shape)
            return pictures.with_packed_heights(_placed(band, dataset, source), source)
        pictures.refuse_packing(source)
        if is_picture and dataset.count > 1 and source.options.band is None:
            pictures.point_out_colours(file.pixels(*_middle(dataset)), source)
            band = Band(lambda rows, columns: pictures.brightness(file.pixels(rows, columns)), dataset.shape)
            return _placed(band, dataset, source)
        return _placed(_plain_band(dataset, file, source), dataset, source)


def _plain_band(dataset: DatasetReader, file: GdalFile, source: Source) -> Band:
    index = chosen_band(dataset.count, source)
    tags = dataset.tags(index + 1)
    known = Ground(
        z_unit=ground.height_unit(dataset.units[index] or tags.get("units")),
        positive_depths=tags.get("positive") == "down",
    )
    band = Band(
        partial(file.values, index + 1),
        dataset.shape,
        ground=known,
        nodata=() if dataset.nodatavals[index] is None else (dataset.nodatavals[index],),
        scale=dataset.scales[index],
        offset=dataset.offsets[index],
    )
    if has_palette(dataset):
        source.report.warn(
            f"{source.name} is a picture with a palette, so its values may number colours and not be "
            "heights. Use the elevation data that it shows."
        )
    elif dataset.colorinterp[index].name in ("red", "green", "blue") and source.options.band is None:
        source.report.warn(f"{source.name} is a colour picture; its values may not be heights.")
    elif dataset.dtypes[index] == "uint8" and band.scale == 1 and not known.z_unit:
        pictures.point_out_shading(band.stored(*_middle(dataset), source), source)
    return band


def _middle(dataset: DatasetReader) -> tuple[slice, slice]:
    """The rows and columns by which a picture is judged."""
    top, left = (max((size - _JUDGED_SIDE) // 2, 0) for size in dataset.shape)
    return slice(top, top + _JUDGED_SIDE), slice(left, left + _JUDGED_SIDE)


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
    if dataset.crs:
        with suppress(ValueError):  # a system of heights alone
            return ground.from_crs(dataset.crs)
    tags = dataset.tags()
    if "degrees_north" in tags.values() or any(key.lower().startswith(("lat#", "latitude#")) for key in tags):
        return Ground(geographic=ground.fits_globe(*axes))
    return ground.from_sidecar(source, *axes)
